#include "numerics/observed/bw-lomb.h"

#include "kernel/bw-lanes.h"
#include "numerics/algebra/bw-bracket.h"
#include "numerics/algebra/bw-matrix.h"
#include "numerics/algebra/bw-octet.h"
#include "numerics/time/bw-fftw.h"

#include <math.h>
#include <string.h>

#define ORDER 6       /* grid points over which a sample is spread */
#define GRID_FACTOR 4 /* grid points in the shortest period */
#define N_PARTS 8

/* Near one frequency the sums over each of so many stretches of the record are power series, of which so many terms
 * leave about 1e-10. */
#define N_STRETCHES 1024
#define N_TERMS 4

#define PEAK_STEPS 24 /* of the golden section, which find a peak to 1e-5 of its width */

/* The power is a quadratic form in the mean of y e^{−iωt}. */
typedef struct
{
  double real, mixed, imaginary;
} Form;

struct _BwLomb
{
  const double *t;
  guint n, count, size;
  double step;
  Form *forms;    /* of the grid's transform, at each frequency */
  double *window; /* likewise */
  fftw_plan plan;
};

double *
bw_lomb_new_room (const BwLomb *lomb)
{
  return g_aligned_alloc (lomb->size + BW_OCTET, sizeof (double), sizeof (BwOctet));
}

/* Adds each sample to the @grid round its place, with the weights of a B-spline of degree 5. Neighbours would each
 * wait for the other's sums, so the samples are taken in turn from several parts of the record. */
BW_VECTORISED static void
spread (const BwLomb *lomb, const double *y, double pace, double *grid)
{
  static const BwOctet spline[ORDER] = { { -1, 5, -10, 10, -5, 1 }, { 5, -20, 30, -20, 5 }, { -10, 20, 0, -20, 10 },
                                         { 10, 20, -60, 20, 10 },   { -5, -50, 0, 50, 5 },  { 1, 26, 66, 26, 1 } };
  const double *t = lomb->t;
  const gsize n = lomb->n, size = lomb->size, part = n / N_PARTS + 1;

  for (gsize first = 0; first < part; first++)
    for (gsize i = first; i < n; i += part)
      {
        const double place = pace * t[i];
        const gint64 left = (gint64) place;
        BwOctet weights = spline[0];

        for (guint power = 1; power < ORDER; power++)
          weights = weights * (place - (double) left) + spline[power];
        *(BwOctet *) (grid + ((left + size - 2) & (size - 1))) += weights * (y ? y[i] : 1);
      }
}

/* The sum of y e^{−i k ωt} at every frequency, times blur (), in the room of the @grid. What folds back from beyond
 * the grid's own frequencies is below 3⁻⁶. @y is NULL for ones. */
static const double complex *
transform (const BwLomb *lomb, const double *y, double k, double *grid)
{
  memset (grid, 0, (lomb->size + BW_OCTET) * sizeof (double));
  spread (lomb, y, k * lomb->step * lomb->size, grid);
  for (guint j = 0; j < ORDER; j++)
    grid[j] += grid[lomb->size + j];
  fftw_execute_dft_r2c (lomb->plan, grid, (double complex *) grid);
  return (const double complex *) grid + 1;
}

/* The transform of that spline, whose weights add up to 5!, at the frequency @index. */
static double
blur (const BwLomb *lomb, guint index)
{
  const double angle = G_PI * (index + 1) / lomb->size, sinc = sin (angle) / angle, square = sinc * sinc;
  return 120 * square * square * square;
}

static double
norm (double complex z)
{
  return creal (z) * creal (z) + cimag (z) * cimag (z);
}

/* With z = e^{−iωt}, the covariance of its two parts has the eigenvalues (a ± |b|)/2, where a = 1 − |z̄|² and
 * b = mean z² − z̄², and the series' projections on their eigenvectors are (|s|² ± Re s² b̄/|b|)/2. At the Nyquist
 * frequency an eigenvalue vanishes, and the floor keeps noise from being divided by it. The form is for s/@scale.
 */
static Form
form_of (double complex once, double complex twice, double scale)
{
  const double complex b = twice - once * once;
  const double a = 1 - norm (once), size = sqrt (norm (b));
  const double along = scale * scale / MAX (a + size, 0.05), across = scale * scale / MAX (a - size, 0.05);
  const double turn = size > 0 ? (along - across) / size : 0;
  return (Form){ .real = along + across + turn * creal (b),
                 .mixed = 2 * turn * cimag (b),
                 .imaginary = along + across - turn * creal (b) };
}

static double
explained (Form form, double complex sum)
{
  return (form.real * creal (sum) + form.mixed * cimag (sum)) * creal (sum)
         + form.imaginary * cimag (sum) * cimag (sum);
}

BwLomb *
bw_lomb_new (const double *t, guint n, double step, guint count)
{
  BwLomb *lomb = g_new (BwLomb, 1);
  *lomb = (BwLomb){ .t = t,
                    .n = n,
                    .count = count,
                    .size = 1u << g_bit_storage (GRID_FACTOR * MAX (count, ORDER) - 1),
                    .step = step,
                    .forms = g_new (Form, count),
                    .window = g_new (double, count) };
  double *grid = bw_lomb_new_room (lomb);
  bw_fftw_lock ();
  lomb->plan = fftw_plan_dft_r2c_1d ((int) lomb->size, grid, (double complex *) grid, FFTW_ESTIMATE);
  bw_fftw_unlock ();

  g_autofree double complex *once = g_memdup2 (transform (lomb, NULL, 1, grid), count * sizeof (double complex));
  const double complex *twice = transform (lomb, NULL, 2, grid);
  for (guint k = 0; k < count; k++)
    {
      const double scale = 1 / (n * blur (lomb, k));
      lomb->forms[k] = form_of (scale * once[k], scale * twice[k], scale);
      lomb->window[k] = scale * sqrt (norm (once[k]));
    }
  g_aligned_free (grid);
  return lomb;
}

void
bw_lomb_free (BwLomb *lomb)
{
  bw_fftw_lock ();
  fftw_destroy_plan (lomb->plan);
  bw_fftw_unlock ();
  g_free (lomb->forms);
  g_free (lomb->window);
  g_free (lomb);
}

static double
variance (const double *y, guint n)
{
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (guint i = 0; i < n; i++)
    sum += y[i] * y[i];
  return sum / n;
}

void
bw_lomb_run (const BwLomb *lomb, const double *y, double *room, double *power)
{
  const double share = 1 / variance (y, lomb->n);
  const double complex *sums = transform (lomb, y, 1, room);
  for (guint k = 0; k < lomb->count; k++)
    power[k] = explained (lomb->forms[k], sums[k]) * share;
}

/* The sums of z, z² and y z over a stretch, times each power of the time since its start. */
typedef struct
{
  double start;
  double complex once[N_TERMS], twice[N_TERMS], sum[N_TERMS];
} Stretch;

/* The record as it is seen near one frequency. */
typedef struct
{
  guint n, n_stretches;
  double frequency, variance;
  Stretch *stretches;
} Closeup;

static double complex
turn_by (double cycles)
{
  const double angle = 2 * G_PI * (cycles - (double) (gint64) cycles);
  return CMPLX (cos (angle), -sin (angle));
}

static void
add_stretches (Closeup *closeup, const BwLomb *lomb, const double *y)
{
  const double width = lomb->t[lomb->n - 1] / N_STRETCHES;
  for (guint i = 0; i < lomb->n; closeup->n_stretches++)
    {
      Stretch stretch = { .start = lomb->t[i] };
      for (; i < lomb->n && lomb->t[i] <= stretch.start + width; i++)
        {
          const double complex z = turn_by (closeup->frequency * lomb->t[i]);
          const double complex square =
              CMPLX (creal (z) * creal (z) - cimag (z) * cimag (z), 2 * creal (z) * cimag (z));
          double power = 1;
          for (guint k = 0; k < N_TERMS; k++)
            {
              stretch.once[k] += power * z;
              stretch.twice[k] += power * square;
              stretch.sum[k] += power * y[i] * z;
              power *= lomb->t[i] - stretch.start;
            }
        }
      closeup->stretches[closeup->n_stretches] = stretch;
    }
}

/* Σ moments[k] rate^k / k! */
static double complex
series (const double complex *moments, double complex rate)
{
  double complex sum = moments[N_TERMS - 1];
  for (guint k = N_TERMS - 1; k > 0; k--)
    sum = moments[k - 1] + sum * rate / k;
  return sum;
}

static double
power_at (double frequency, gpointer data)
{
  const Closeup *closeup = data;
  const double offset = frequency - closeup->frequency;
  const double complex rate = -2 * G_PI * I * offset;
  double complex once = 0, twice = 0, sum = 0;
  for (const Stretch *stretch = closeup->stretches; stretch < closeup->stretches + closeup->n_stretches; stretch++)
    {
      const double complex z = turn_by (offset * stretch->start);
      once += z * series (stretch->once, rate);
      twice += z * z * series (stretch->twice, 2 * rate);
      sum += z * series (stretch->sum, rate);
    }
  return explained (form_of (once / closeup->n, twice / closeup->n, 1.0 / closeup->n), sum) / closeup->variance;
}

double
bw_lomb_find_peak (const BwLomb *lomb, const double *y, double lo, double hi, double *power)
{
  g_autofree Stretch *stretches = g_new (Stretch, MIN (lomb->n, N_STRETCHES + 1));
  Closeup closeup = {
    .n = lomb->n, .frequency = (lo + hi) / 2, .variance = variance (y, lomb->n), .stretches = stretches
  };
  add_stretches (&closeup, lomb, y);

  const double frequency = bw_bracket_maximum (power_at, &closeup, lo, hi, PEAK_STEPS);
  *power = power_at (frequency, &closeup);
  return frequency;
}

double
bw_lomb_window (const BwLomb *lomb, guint index)
{
  return lomb->window[index];
}
