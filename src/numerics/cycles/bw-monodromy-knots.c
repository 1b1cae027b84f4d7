/* Divides the cycle's mesh where a perturbation can change faster than the orbit does. */
#include "numerics/cycles/bw-monodromy-private.h"

#include "numerics/algebra/bw-matrix.h"

#include <gsl/gsl_poly.h>
#include <math.h>

#define MAX_PARTS 64          /* of one interval of the cycle */
#define REACH 2.5             /* the largest rate × step */
#define DIES_OUT (10 * REACH) /* a decay × step that leaves nothing to resolve */

/* Of rate × step. Above it the roots of a characteristic polynomial are too rough to tell a slow rate by. */
#define POLYNOMIAL_REACH 1e4

/* LAPACK takes many times as long. */
static void
eigenvalues_of_three (const double *a, double complex *values)
{
  const double minors[] = { a[4] * a[8] - a[5] * a[7], a[3] * a[8] - a[5] * a[6], a[3] * a[7] - a[4] * a[6] };
  gsl_complex roots[3];

  gsl_poly_complex_solve_cubic (
      -(a[0] + a[4] + a[8]), minors[0] + a[0] * a[8] - a[2] * a[6] + a[0] * a[4] - a[1] * a[3],
      -(a[0] * minors[0] - a[1] * minors[1] + a[2] * minors[2]), &roots[0], &roots[1], &roots[2]);
  for (guint i = 0; i < 3; i++)
    values[i] = CMPLX (GSL_REAL (roots[i]), GSL_IMAG (roots[i]));
}

/* The fastest growth or turning of A₀ + @sign Σ A_j at one of the @places that does not die out within @step. It
 * may be given as 0 where it is below @enough over the step. */
static double
frozen_rate (BwMonodromy *self, const Places *places, guint place, double sign, double step, double enough)
{
  const gsize n = self->n, lane = place / places->count;
  const BwOctet *entry = places->rates->jacobian + place % places->count;
  double complex values[BW_MAX_CYCLE_STATES];
  double *matrix = self->work, norm = 0, rate = 0;

  for (gsize a = 0; a < n; a++)
    {
      double *row = matrix + a * n, sum = 0;

      for (gsize block = 0; block < self->n_blocks; block++)
        for (gsize b = 0; b < n; b++, entry += BW_RATES_STRIDE)
          row[b] = block == 0 ? step * (*entry)[lane] : row[b] + sign * step * (*entry)[lane];
      for (gsize b = 0; b < n; b++)
        sum += fabs (row[b]) * self->scales[b];
      norm = MAX (norm, sum / self->scales[a]);
    }
  if (norm <= enough)
    return 0;
  if (n == 3 && norm < POLYNOMIAL_REACH)
    eigenvalues_of_three (matrix, values);
  else if (!bw_matrix_eigenvalues (n, matrix, values))
    return 0;
  for (guint a = 0; a < n; a++)
    if (creal (values[a]) > -DIES_OUT)
      rate = MAX (creal (values[a]) * creal (values[a]) + cimag (values[a]) * cimag (values[a]), rate);
    else
      self->stiff = TRUE;
  return sqrt (rate) / step;
}

/* Fills @rates with how fast v can change in each interval of the cycle. A delayed coupling may be huge for a
 * moment without making v fast, so there the mean over the cycle counts, which is returned. */
static double
find_rates (BwMonodromy *self, Places *places, double *rates)
{
  const BwCycle *cycle = places->cycle;
  double mean = 0;

  for (guint first = 0; first < cycle->n_intervals; first += BW_LANES)
    {
      const guint count = MIN (cycle->n_intervals - first, BW_LANES);

      places->count = (count + BW_OCTET - 1) / BW_OCTET;
      for (guint k = 0; k < places->count * BW_OCTET; k++)
        {
          const double *knot = cycle->knots + first + MIN (k, count - 1);

          places->phases[k] = knot[0] + (knot[1] - knot[0]) / 2;
          places->moments[k] = moment_at (self, places->phases[k], places->phases[k]);
        }
      bw_monodromy_linearise (self, places);
      for (guint k = 0; k < count; k++)
        {
          const double h = cycle->knots[first + k + 1] - cycle->knots[first + k], pace = places->moments[k].pace;

          if (places->moments[k].event >= 0)
            continue;
          rates[first + k] = frozen_rate (self, places, k, 0, h * pace, REACH);
          if (self->n_blocks > 1)
            mean += h * pace / self->period
                    * log1p (self->period
                             * fmax (frozen_rate (self, places, k, 1, h * self->period, 0),
                                     frozen_rate (self, places, k, -1, h * self->period, 0)));
        }
    }
  return expm1 (mean) / self->period;
}

double *
bw_monodromy_choose_knots (BwMonodromy *self, Places *places, guint refinement)
{
  const BwCycle *cycle = places->cycle;
  g_autofree double *rates = g_new0 (double, cycle->n_intervals);
  GArray *knots = g_array_sized_new (FALSE, FALSE, sizeof (double), refinement * cycle->n_intervals + 1);
  const double mean = cycle->is_map ? 0 : find_rates (self, places, rates);

  for (guint i = 0; i < cycle->n_intervals; i++)
    {
      double h = cycle->knots[i + 1] - cycle->knots[i];
      double pace = moment_at (self, cycle->knots[i] + h / 2, cycle->knots[i]).pace;
      double wanted = ceil (h * pace * fmax (rates[i], mean) / REACH);
      guint parts = cycle->is_map || bw_cycle_is_event (cycle, i)
                        ? 1
                        : refinement * (guint) fmin (fmax (wanted, 1), MAX_PARTS);

      for (guint k = 0; k < parts; k++)
        {
          double s = cycle->knots[i] + h * k / parts;
          g_array_append_val (knots, s);
        }
    }
  self->n_intervals = knots->len;
  g_array_append_val (knots, cycle->knots[cycle->n_intervals]);
  return (double *) g_array_free (knots, FALSE);
}
