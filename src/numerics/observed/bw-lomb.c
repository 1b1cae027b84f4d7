#include "numerics/observed/bw-lomb.h"

#include "numerics/time/bw-fftw.h"

#include <math.h>
#include <string.h>

#define ORDER 6       /* grid points over which a sample is spread */
#define GRID_FACTOR 8 /* grid points in the shortest period */

struct _BwLomb
{
  const double *t;
  guint n, count, size;
  double step;
  double complex *once, *twice; /* the means of e^{−iωt} and e^{−2iωt} */
  double *grid;
  double complex *sums;
  fftw_plan plan;
};

/* The mean of y e^{−i k ωt} at every frequency. Each sample is spread over the grid with Lagrange's weights, so
 * that the grid's transform interpolates the exponential at the sample's time. @y is NULL for ones. */
static void
transform (BwLomb *lomb, const double *y, double k)
{
  static const double denominators[ORDER] = { -120, 24, -12, 12, -24, 120 };
  memset (lomb->grid, 0, lomb->size * sizeof (double));
  for (guint i = 0; i < lomb->n; i++)
    {
      double place = k * lomb->t[i] * lomb->step * lomb->size, left = floor (place);
      guint first = (guint) left + lomb->size - 2;
      for (guint j = 0; j < ORDER; j++)
        {
          double weight = (y ? y[i] : 1) / (denominators[j] * lomb->n);
          for (guint m = 0; m < ORDER; m++)
            weight *= m == j ? 1 : place - left + 2 - m;
          lomb->grid[(first + j) & (lomb->size - 1)] += weight;
        }
    }
  fftw_execute (lomb->plan);
}

BwLomb *
bw_lomb_new (const double *t, guint n, double step, guint count)
{
  BwLomb *lomb = g_new (BwLomb, 1);
  *lomb = (BwLomb){
    .t = t, .n = n, .count = count, .size = 1u << g_bit_storage (GRID_FACTOR * count - 1), .step = step
  };
  bw_fftw_lock ();
  lomb->grid = fftw_alloc_real (lomb->size);
  lomb->sums = fftw_alloc_complex (lomb->size / 2 + 1);
  lomb->plan = fftw_plan_dft_r2c_1d ((int) lomb->size, lomb->grid, lomb->sums, FFTW_ESTIMATE);
  bw_fftw_unlock ();
  transform (lomb, NULL, 1);
  lomb->once = g_memdup2 (lomb->sums + 1, count * sizeof (double complex));
  transform (lomb, NULL, 2);
  lomb->twice = g_memdup2 (lomb->sums + 1, count * sizeof (double complex));
  return lomb;
}

void
bw_lomb_free (BwLomb *lomb)
{
  bw_fftw_lock ();
  fftw_destroy_plan (lomb->plan);
  fftw_free (lomb->grid);
  fftw_free (lomb->sums);
  bw_fftw_unlock ();
  g_free (lomb->once);
  g_free (lomb->twice);
  g_free (lomb);
}

static double
norm (double complex z)
{
  return creal (z) * creal (z) + cimag (z) * cimag (z);
}

/* With z = e^{−iωt}, the covariance of its two parts has the eigenvalues (a ± |b|)/2, where a = 1 − |z̄|² and
 * b = mean z² − z̄², and the series' projections on their eigenvectors are (|s|² ± Re s² b̄/|b|)/2. At the Nyquist
 * frequency an eigenvalue vanishes, and the floor keeps noise from being divided by it. */
static double
explained (double complex once, double complex twice, double complex sum)
{
  double complex b = twice - once * once;
  double a = 1 - norm (once), size = sqrt (norm (b));
  double turn = size > 0 ? creal (sum * sum * conj (b)) / size : 0;
  return (norm (sum) + turn) / MAX (a + size, 0.05) + (norm (sum) - turn) / MAX (a - size, 0.05);
}

static double
variance (const double *y, guint n)
{
  double sum = 0;
  for (guint i = 0; i < n; i++)
    sum += y[i] * y[i];
  return sum / n;
}

void
bw_lomb_run (BwLomb *lomb, const double *y, double *power)
{
  double total = variance (y, lomb->n);
  transform (lomb, y, 1);
  for (guint k = 0; k < lomb->count; k++)
    power[k] = explained (lomb->once[k], lomb->twice[k], lomb->sums[k + 1]) / total;
}

double
bw_lomb_at (const BwLomb *lomb, const double *y, double frequency)
{
  double complex once = 0, twice = 0, sum = 0;
  for (guint i = 0; i < lomb->n; i++)
    {
      double complex z = cexp (-2 * G_PI * I * frequency * lomb->t[i]);
      once += z;
      twice += z * z;
      sum += y[i] * z;
    }
  return explained (once / lomb->n, twice / lomb->n, sum / lomb->n) / variance (y, lomb->n);
}

double
bw_lomb_window (const BwLomb *lomb, guint index)
{
  return cabs (lomb->once[index]);
}
