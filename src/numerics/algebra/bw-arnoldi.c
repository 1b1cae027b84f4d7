#include "numerics/algebra/bw-arnoldi.h"

#include "numerics/algebra/bw-matrix.h"
#include "numerics/algebra/bw-orthogonal.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

#define SMALL_OPERATOR 40 /* is written out in full, which also finds repeated eigenvalues */
#define MIN_STEPS 6
#define MAX_STEPS 160

/* A Ritz value has converged when its relative residual is below this: about the square root of rounding error. */
#define RESIDUAL 1e-8

/* With more than CROWD values outside the circle after CROWDED_STEPS, only those with a rough residual are kept. */
#define CROWD 10
#define CROWDED_STEPS 60
#define ROUGH_RESIDUAL 1e-4

/* A Ritz value is plainly outside the circle by so many times its residual, which allows for an operator that is
 * far from normal, and by this share besides. */
#define PLAIN_RESIDUALS 30
#define PLAIN_SHARE 0.01

/* Values of smaller modulus cannot change a verdict on stability, and need not converge. */
#define WELL_INSIDE 0.98

/* Past this squared length a Ritz vector has converged by any measure, and going on would overflow. */
#define LONGEST_VECTOR 1e60

typedef struct
{
  guint size, steps;
  double *vectors;    /* steps + 1 of them, orthonormal */
  double *h;          /* the Hessenberg matrix, packed by columns */
  gboolean exhausted; /* the vectors span an invariant subspace */
} Krylov;

static double *
column (const Krylov *krylov, guint j)
{
  return krylov->h + j * (j + 3) / 2;
}

static gboolean
extend (Krylov *krylov, BwOperatorFunc apply, gpointer data)
{
  guint size = krylov->size, k = krylov->steps++;
  double *next = krylov->vectors + (gsize) (k + 1) * size, *h = column (krylov, k);

  apply (data, next - size, next);
  bw_orthonormalise (krylov->vectors, size, k + 1, h);
  krylov->exhausted = krylov->steps == size || h[k + 1] <= 4 * DBL_EPSILON * sqrt (bw_dot (h, h, k + 1));
  return isfinite (h[k + 1]);
}

/* |Av − θv| for the unit Ritz vector v, whose coordinates follow from the last by back substitution. */
static double
ritz_residual (const Krylov *krylov, double complex theta)
{
  double complex y[MAX_STEPS], sums[MAX_STEPS] = { 0 };
  guint k = krylov->steps;
  double norm = 1;

  y[k - 1] = 1;
  for (guint j = k - 1; j > 0 && norm < LONGEST_VECTOR; j--)
    {
      const double *h = column (krylov, j);

      for (guint i = 0; i <= j; i++)
        sums[i] += h[i] * y[j];
      y[j - 1] = (theta * y[j] - sums[j]) / column (krylov, j - 1)[j];
      norm += creal (y[j - 1]) * creal (y[j - 1]) + cimag (y[j - 1]) * cimag (y[j - 1]);
    }
  return krylov->exhausted ? 0 : column (krylov, k - 1)[k] / sqrt (norm);
}

static int
by_falling_modulus (gconstpointer a, gconstpointer b)
{
  double complex x = *(const double complex *) a, y = *(const double complex *) b;
  double difference = conj (x) == y ? cimag (y) - cimag (x) : cabs (y) - cabs (x);

  return (difference > 0) - (difference < 0);
}

static gboolean
ritz_values (const Krylov *krylov, GArray *values)
{
  guint k = krylov->steps;
  g_autofree double *h = g_new0 (double, k *k);
  double re[MAX_STEPS], im[MAX_STEPS], work[MAX_STEPS];

  for (guint j = 0; j < k; j++)
    memcpy (h + j * k, column (krylov, j), MIN (j + 2, k) * sizeof *h);
  g_array_set_size (values, 0);
  if (LAPACKE_dhseqr_work (LAPACK_COL_MAJOR, 'E', 'N', k, 1, k, h, k, re, im, NULL, 1, work, MAX_STEPS) != 0)
    return FALSE;
  for (guint j = 0; j < k; j++)
    {
      double complex value = re[j] + I * im[j];
      g_array_append_val (values, value);
    }
  g_array_sort (values, by_falling_modulus);
  return TRUE;
}

/* Cuts @values at the first that has not converged. It is enough if that one lies well inside the circle, residual
 * and all, and a few more follow it. *@slack tells whether fewer steps would have done. */
static gboolean
keep_converged (const Krylov *krylov, gboolean rough, GArray *values, gboolean *slack)
{
  guint count = values->len;

  *slack = TRUE;
  for (guint j = 0; j < count; j++)
    {
      double complex theta = g_array_index (values, double complex, j);
      double residual = ritz_residual (krylov, theta), size = cabs (theta);

      if (size > WELL_INSIDE && residual > RESIDUAL / 100 * size)
        *slack = FALSE;
      if (!(residual <= RESIDUAL * size))
        {
          g_array_set_size (values, j + (rough && size < WELL_INSIDE ? 1 : 0));
          *slack = *slack && size + 20 * residual < WELL_INSIDE;
          return size + 5 * residual < WELL_INSIDE && j + 3 <= count;
        }
    }
  return krylov->exhausted || cabs (g_array_index (values, double complex, count - 1)) < WELL_INSIDE;
}

/* With very many eigenvalues outside the circle, their exact number is not worth its cost. Then keeps those that
 * are plainly there. */
static gboolean
keep_if_crowded (const Krylov *krylov, GArray *values)
{
  guint count = 0;

  if (krylov->steps < CROWDED_STEPS || cabs (g_array_index (values, double complex, CROWD)) < 1)
    return FALSE;
  while (count < values->len
         && ritz_residual (krylov, g_array_index (values, double complex, count)) < ROUGH_RESIDUAL)
    count++;
  if (count == 0 || cabs (g_array_index (values, double complex, 0)) < 1.1)
    return FALSE;
  g_array_set_size (values, count);
  return TRUE;
}

/* When to stop short of a full count. */
typedef struct
{
  gboolean rough;
  guint few;
  double far;
} Patience;

static gboolean
keep_if_plain (const Krylov *krylov, Patience patience, GArray *values)
{
  guint count = 0;

  for (; count < values->len; count++)
    {
      const double complex theta = g_array_index (values, double complex, count);

      if (!(cabs (theta) - PLAIN_RESIDUALS * ritz_residual (krylov, theta) > 1 + PLAIN_SHARE))
        break;
    }
  if (count == 0 || (count <= patience.few && cabs (g_array_index (values, double complex, 0)) < patience.far))
    return FALSE;
  g_array_set_size (values, count);
  return TRUE;
}

static gboolean
all_eigenvalues (BwOperatorFunc apply, gpointer data, guint size, GArray *values)
{
  g_autofree double *matrix = g_new (double, size *size);
  double unit[SMALL_OPERATOR] = { 0 };

  for (guint j = 0; j < size; j++)
    {
      unit[j] = 1;
      apply (data, unit, matrix + j * size);
      unit[j] = 0;
    }
  g_array_set_size (values, size);
  if (!bw_matrix_eigenvalues (size, matrix, &g_array_index (values, double complex, 0)))
    {
      g_array_set_size (values, 0);
      return FALSE;
    }
  g_array_sort (values, by_falling_modulus);
  return TRUE;
}

static gboolean
iterate (BwOperatorFunc apply, gpointer data, guint size, Patience patience, guint *steps, GArray *values,
         const BwJob *job)
{
  const gboolean rough = patience.rough;

  if (size <= SMALL_OPERATOR)
    return all_eigenvalues (apply, data, size, values);

  g_autofree double *vectors = g_new (double, (gsize) (MAX_STEPS + 1) * size);
  g_autofree double *h = g_new (double, MAX_STEPS *(MAX_STEPS + 3) / 2);
  Krylov krylov = { .size = size, .vectors = vectors, .h = h };

  /* A fixed start with no symmetry. */
  g_array_set_size (values, 0);
  for (guint i = 0; i < size; i++)
    vectors[i] = fmod (0.6180339887 * (i + 1) * (i + 1), 1) - 0.4;
  bw_orthonormalise (vectors, size, 0, h);
  for (guint target = MAX (*steps, MIN_STEPS);; target += 2 + target / 4)
    {
      gboolean slack;

      while (krylov.steps < MIN (target, MAX_STEPS) && !krylov.exhausted)
        if (bw_job_is_cancelled (job) || !extend (&krylov, apply, data))
          return FALSE;
      if (!ritz_values (&krylov, values))
        return FALSE;
      *steps = krylov.steps;
      if ((rough && keep_if_crowded (&krylov, values))
          || (patience.far > 0 && keep_if_plain (&krylov, patience, values)))
        return FALSE;
      if (keep_converged (&krylov, rough, values, &slack))
        {
          *steps -= slack ? 1 : 0;
          return TRUE;
        }
      if (krylov.steps == MAX_STEPS || krylov.exhausted)
        return FALSE;
    }
}

gboolean
bw_arnoldi_eigenvalues (BwOperatorFunc apply, gpointer data, guint size, gboolean rough, guint *steps,
                        GArray *values, const BwJob *job)
{
  return iterate (apply, data, size, (Patience){ .rough = rough }, steps, values, job);
}

gboolean
bw_arnoldi_eigenvalues_if_few (BwOperatorFunc apply, gpointer data, guint size, guint few, double far, guint *steps,
                               GArray *values, const BwJob *job)
{
  return iterate (apply, data, size, (Patience){ .rough = TRUE, .few = few, .far = far }, steps, values, job);
}
