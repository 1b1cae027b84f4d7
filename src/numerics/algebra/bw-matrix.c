#include "numerics/algebra/bw-matrix.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

/* Stands for a pivot of zero in inverse iteration: far below rounding error, yet its powers do not overflow. */
#define LEAST_PIVOT (DBL_EPSILON * DBL_EPSILON)

/* Up to this size, calling LAPACK takes several times as long as the arithmetic. */
#define SMALL_MATRIX 6

/* LAPACK stores by columns, and so sees the transpose. It aborts on NaN, so nothing reaches it unchecked. */

gboolean
bw_all_finite (const double *values, gsize count)
{
  for (gsize i = 0; i < count; i++)
    if (!isfinite (values[i]))
      return FALSE;
  return TRUE;
}

/* @width is 1 for real entries and 2 for complex ones. */
static void
transpose (guint n, double *a, guint width)
{
  for (gsize i = 0; i < n; i++)
    for (gsize j = 0; j < i; j++)
      for (guint k = 0; k < width; k++)
        {
          double kept = a[(i * n + j) * width + k];
          a[(i * n + j) * width + k] = a[(j * n + i) * width + k];
          a[(j * n + i) * width + k] = kept;
        }
}

/* The factors as LAPACK lays them out: by columns, with the pivots counted from 1. */
static gboolean
factor_small (gsize n, double *a, int *pivots)
{
  gboolean regular = TRUE;
  for (gsize k = 0; k < n; k++)
    {
      double *column = a + k * n;
      gsize best = k;
      for (gsize i = k + 1; i < n; i++)
        best = fabs (column[i]) > fabs (column[best]) ? i : best;
      pivots[k] = (int) best + 1;
      for (double *other = a; other < a + n * n; other += n)
        {
          double kept = other[k];
          other[k] = other[best];
          other[best] = kept;
        }

      const double pivot = column[k], reciprocal = 1 / pivot;
      regular = regular && pivot != 0;
      for (gsize i = k + 1; i < n && pivot != 0; i++)
        {
          column[i] = fabs (pivot) >= DBL_MIN ? column[i] * reciprocal : column[i] / pivot;
          for (double *other = column + n; other < a + n * n; other += n)
            other[i] -= column[i] * other[k];
        }
    }
  return regular;
}

static void
solve_small (gsize n, const double *lu, const int *pivots, double *rhs)
{
  for (gsize k = 0; k < n; k++)
    {
      double sum = rhs[pivots[k] - 1];
      rhs[pivots[k] - 1] = rhs[k];
      for (gsize j = 0; j < k; j++)
        sum -= lu[j * n + k] * rhs[j];
      rhs[k] = sum;
    }
  for (gsize k = n; k-- > 0;)
    {
      double sum = rhs[k];
      for (gsize j = n - 1; j > k; j--)
        sum -= lu[j * n + k] * rhs[j];
      rhs[k] = sum == 0 ? sum : sum / lu[k * n + k];
    }
}

gboolean
bw_matrix_factor (guint n, double *a, int *pivots)
{
  transpose (n, a, 1);
  return (n <= SMALL_MATRIX ? factor_small (n, a, pivots)
                            : LAPACKE_dgetf2_work (LAPACK_COL_MAJOR, n, n, a, n, pivots) == 0)
         && bw_all_finite (a, (gsize) n * n);
}

void
bw_matrix_solve_factored (guint n, const double *lu, const int *pivots, double *rhs)
{
  if (n <= SMALL_MATRIX)
    solve_small (n, lu, pivots, rhs);
  else
    LAPACKE_dgetrs_work (LAPACK_COL_MAJOR, 'N', n, 1, lu, n, pivots, rhs, n);
}

gboolean
bw_complex_factor (guint n, double complex *a, int *pivots)
{
  transpose (n, (double *) a, 2);
  return LAPACKE_zgetf2_work (LAPACK_COL_MAJOR, n, n, a, n, pivots) == 0
         && bw_all_finite ((double *) a, (gsize) 2 * n * n);
}

void
bw_complex_solve_factored (guint n, const double complex *lu, const int *pivots, double complex *rhs)
{
  LAPACKE_zgetrs_work (LAPACK_COL_MAJOR, 'N', n, 1, lu, n, pivots, rhs, n);
}

int
bw_matrix_determinant_sign (guint n, const double *lu, const int *pivots, double *log_size)
{
  int sign = 1;
  *log_size = 0;
  for (gsize i = 0; i < n; i++)
    {
      gboolean swapped = pivots[i] != (int) i + 1;
      if ((lu[i * n + i] < 0) != swapped)
        sign = -sign;
      *log_size += log (fabs (lu[i * n + i]));
    }
  return sign;
}

gboolean
bw_matrix_invert (guint n, double *a, int *pivots)
{
  g_autofree double *work = g_new (double, n);
  gboolean inverted =
      bw_matrix_factor (n, a, pivots) && LAPACKE_dgetri_work (LAPACK_COL_MAJOR, n, a, n, pivots, work, n) == 0;
  transpose (n, a, 1);
  return inverted && bw_all_finite (a, (gsize) n * n);
}

static double
scale_for (double largest)
{
  GDoubleIEEE754 power = { .v_double = largest };
  power.mpn.mantissa_high = power.mpn.mantissa_low = 0;
  return isnormal (largest) ? 1 / power.v_double : 1;
}

void
bw_matrix_scale_rows (guint n, double *a, const double *units, double *scales)
{
  for (gsize i = 0; i < n; i++)
    {
      double largest = 0;
      for (gsize j = 0; j < n; j++)
        largest = MAX (largest, fabs (a[i * n + j]) * (units ? units[j] : 1));
      scales[i] = scale_for (largest);
      for (gsize j = 0; j < n; j++)
        a[i * n + j] *= scales[i];
    }
}

void
bw_complex_scale_rows (guint n, double complex *a, const double *units, double *scales)
{
  for (gsize i = 0; i < n; i++)
    {
      double largest = 0;
      for (gsize j = 0; j < n; j++)
        largest =
            MAX (largest, (fabs (creal (a[i * n + j])) + fabs (cimag (a[i * n + j]))) * (units ? units[j] : 1));
      scales[i] = scale_for (largest);
      for (gsize j = 0; j < n; j++)
        a[i * n + j] *= scales[i];
    }
}

void
bw_complex_change_units (guint n, double complex *a, const double *units)
{
  for (gsize i = 0; i < n; i++)
    for (gsize j = 0; j < n; j++)
      a[i * n + j] *= units[j] / units[i];
}

gboolean
bw_matrix_solve (guint n, double *a, double *rhs)
{
  g_autofree int *pivots = g_new (int, n);
  g_autofree double *scales = g_new (double, n);
  bw_matrix_scale_rows (n, a, NULL, scales);
  if (!bw_matrix_factor (n, a, pivots))
    return FALSE;
  for (guint i = 0; i < n; i++)
    rhs[i] *= scales[i];
  bw_matrix_solve_factored (n, a, pivots, rhs);
  return bw_all_finite (rhs, n);
}

gboolean
bw_complex_solve (guint n, double complex *a, const double *units, double complex *rhs)
{
  g_autofree int *pivots = g_new (int, n);
  g_autofree double *scales = g_new (double, n);
  bw_complex_scale_rows (n, a, units, scales);
  if (!bw_complex_factor (n, a, pivots))
    return FALSE;
  for (guint i = 0; i < n; i++)
    rhs[i] *= scales[i];
  bw_complex_solve_factored (n, a, pivots, rhs);
  return bw_all_finite ((double *) rhs, (gsize) 2 * n);
}

/* Thousands of spatial modes of a two-state model each need this. FALSE where it overflows. */
static gboolean
eigenvalues_of_two (const double *a, double complex *values)
{
  double mean = (a[0] + a[3]) / 2, half = (a[0] - a[3]) / 2, product = a[1] * a[2];
  double discriminant = half * half + product;
  if (discriminant < 0)
    {
      values[0] = CMPLX (mean, sqrt (-discriminant));
      values[1] = conj (values[0]);
    }
  else
    {
      double far = half + copysign (sqrt (discriminant), half), shift = far == 0 ? 0 : product / far;
      values[0] = a[0] + shift;
      values[1] = a[3] - shift;
    }
  return isfinite (discriminant);
}

gboolean
bw_matrix_eigenvalues (guint n, double *a, double complex *values)
{
  if (!bw_all_finite (a, (gsize) n * n))
    return FALSE;
  if (n == 1)
    {
      values[0] = a[0];
      return TRUE;
    }
  if (n == 2 && eigenvalues_of_two (a, values))
    return TRUE;

  int size = 12 * n;
  g_autofree double *re = g_new (double, n);
  g_autofree double *im = g_new (double, n);
  g_autofree double *work = g_new (double, size);
  if (LAPACKE_dgeev_work (LAPACK_COL_MAJOR, 'N', 'N', n, a, n, re, im, NULL, 1, NULL, 1, work, size) != 0)
    return FALSE;
  for (guint i = 0; i < n; i++)
    values[i] = CMPLX (re[i], im[i]);
  return TRUE;
}

gboolean
bw_complex_eigenvalues (guint n, double complex *a, double complex *values)
{
  int size = 4 * n;
  g_autofree double complex *work = g_new (double complex, size);
  g_autofree double *real_work = g_new (double, 2 * n);
  return bw_all_finite ((double *) a, (gsize) 2 * n * n)
         && LAPACKE_zgeev_work (LAPACK_COL_MAJOR, 'N', 'N', n, a, n, values, NULL, 1, NULL, 1, work, size,
                                real_work)
                == 0;
}

gboolean
bw_matrix_singular_values (guint n, double *a, double *values, double *left, double *right)
{
  if (!bw_all_finite (a, (gsize) n * n))
    return FALSE;

  /* aᵀ = V Σ Uᵀ: the columns of LAPACK's first factor are the rows of @right. */
  int size = 8 * n;
  g_autofree double *work = g_new (double, size);
  if (LAPACKE_dgesvd_work (LAPACK_COL_MAJOR, right ? 'A' : 'N', left ? 'A' : 'N', n, n, a, n, values, right, n,
                           left, n, work, size)
      != 0)
    return FALSE;
  if (left)
    transpose (n, left, 1);
  return TRUE;
}

/* Inverse iteration with the factors of a nearly singular matrix, or with their transpose. */
static gboolean
iterate_inverse (guint n, const double complex *lu, const int *pivots, char trans, double complex *v)
{
  /* The first solution is with U alone (Wilkinson), as no fixed start is safe from being orthogonal. */
  for (guint i = 0; i < n; i++)
    v[i] = 1 + 0.37 * sin (1.0 + 2.3 * i);
  if (trans == 'N')
    LAPACKE_ztrtrs_work (LAPACK_COL_MAJOR, 'U', 'N', 'N', n, 1, lu, n, v, n);
  else
    LAPACKE_zgetrs_work (LAPACK_COL_MAJOR, 'T', n, 1, lu, n, pivots, v, n);

  for (int pass = 0;; pass++)
    {
      double length = 0;
      for (guint i = 0; i < n; i++)
        length = hypot (length, cabs (v[i]));
      if (!(length > 0) || !isfinite (length))
        return FALSE;
      for (guint i = 0; i < n; i++)
        v[i] /= length;
      if (pass == 1)
        return TRUE;

      /* A step on aᴴa, which unlike one on a also converges where the zero eigenvalue is defective. */
      for (guint i = 0; i < n; i++)
        v[i] = conj (v[i]);
      LAPACKE_zgetrs_work (LAPACK_COL_MAJOR, trans == 'N' ? 'T' : 'N', n, 1, lu, n, pivots, v, n);
      for (guint i = 0; i < n; i++)
        v[i] = conj (v[i]);
      LAPACKE_zgetrs_work (LAPACK_COL_MAJOR, trans, n, 1, lu, n, pivots, v, n);
    }
}

gboolean
bw_complex_null_vectors (guint n, const double complex *a, double complex *q, double complex *p)
{
  gsize size = (gsize) n * n;
  if (!bw_all_finite ((const double *) a, 2 * size))
    return FALSE;

  g_autofree double complex *lu = g_memdup2 (a, size * sizeof *a);
  g_autofree int *pivots = g_new (int, n);
  double largest = 0;
  for (gsize i = 0; i < size; i++)
    largest = fmax (largest, fabs (creal (a[i])) + fabs (cimag (a[i])));
  for (gsize i = 0; i < size && largest > 0; i++)
    lu[i] /= largest;
  bw_complex_factor (n, lu, pivots);
  for (gsize i = 0; i < size; i += n + 1)
    if (cabs (lu[i]) < LEAST_PIVOT)
      lu[i] = LEAST_PIVOT;
  return (!q || iterate_inverse (n, lu, pivots, 'N', q)) && (!p || iterate_inverse (n, lu, pivots, 'T', p));
}
