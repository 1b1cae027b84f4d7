#include "numerics/algebra/bw-graded.h"

#include "numerics/algebra/bw-matrix.h"

#include <lapacke.h>
#include <math.h>

/* An eigenvalue this far below the size that a method resolves has lost four digits, and is sought again. */
#define GRADE 1e-4

/* Each shift resolves 1/GRADE on both sides of it, so three reach down to 10⁻²⁸ of the largest value. */
#define MAX_SHIFTS 3

/* Makes a shift irregular, so that it meets no eigenvalue. */
#define IRREGULAR 0.8719

static int
by_distance (gconstpointer a, gconstpointer b, gpointer centre)
{
  double lead = cabs (*(const double complex *) a - *(double *) centre)
                - cabs (*(const double complex *) b - *(double *) centre);
  return (lead > 0) - (lead < 0);
}

/* Replaces the @count of @values that are nearest @shift. */
static void
refine (guint n, const double *a, double shift, guint count, double complex *values)
{
  g_autofree double *inverse = g_memdup2 (a, (gsize) n * n * sizeof *a);
  g_autofree double *scales = g_new (double, n);
  g_autofree int *pivots = g_new (int, n);
  g_autofree double complex *better = g_new (double complex, n);
  for (gsize i = 0; i < n; i++)
    inverse[i * n + i] -= shift;
  bw_matrix_scale_rows (n, inverse, NULL, scales);
  if (!bw_matrix_invert (n, inverse, pivots))
    return;
  for (gsize i = 0; i < (gsize) n * n; i++)
    inverse[i] *= scales[i % n];
  if (!bw_matrix_eigenvalues (n, inverse, better))
    return;

  for (guint i = 0; i < n; i++)
    better[i] = better[i] == 0 ? INFINITY : shift + 1 / better[i];
  g_qsort_with_data (better, (int) n, sizeof *better, by_distance, &shift);
  g_qsort_with_data (values, (int) n, sizeof *values, by_distance, &shift);
  if (count < n && cimag (better[count]) != 0 && better[count] == conj (better[count - 1]))
    return;
  for (guint i = 0; i < count; i++)
    values[i] = better[i];
}

static gboolean
solve_block (guint n, const double *a, double complex *values)
{
  g_autofree double *copy = g_memdup2 (a, (gsize) n * n * sizeof *a);
  if (!bw_matrix_eigenvalues (n, copy, values))
    return FALSE;

  double resolved = 0;
  for (guint i = 0; i < n; i++)
    resolved = fmax (resolved, cabs (values[i]));
  for (int level = 0; level < MAX_SHIFTS && n > 2; level++)
    {
      double shift = IRREGULAR * GRADE * GRADE * resolved;
      guint count = 0;
      for (guint i = 0; i < n; i++)
        count += cabs (values[i] - shift) < GRADE * resolved;
      if (count == 0)
        break;
      refine (n, a, shift, count, values);
      resolved = shift;
    }
  return TRUE;
}

/* Balancing undoes the states' units, and sets apart the eigenvalues that stand on the diagonal. */
gboolean
bw_graded_eigenvalues (guint n, const double *a, double complex *values)
{
  if (n <= 2 || !bw_all_finite (a, (gsize) n * n))
    return solve_block (n, a, values);

  g_autofree double *balanced = g_memdup2 (a, (gsize) n * n * sizeof *a);
  g_autofree double *scales = g_new (double, n);
  int low = 0, high = 0;
  if (LAPACKE_dgebal_work (LAPACK_COL_MAJOR, 'B', n, balanced, n, &low, &high, scales) != 0)
    return FALSE;

  gsize first = low - 1, size = high - first;
  g_autofree double *block = g_new (double, size *size);
  for (gsize i = 0; i < n; i++)
    values[i] = balanced[i * n + i];
  for (gsize i = 0; i < size; i++)
    for (gsize j = 0; j < size; j++)
      block[i * size + j] = balanced[(first + i) * n + first + j];
  return solve_block (size, block, values + first);
}
