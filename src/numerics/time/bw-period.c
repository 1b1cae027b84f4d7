#include "numerics/time/bw-period.h"

#include "numerics/time/bw-fftw.h"
#include "numerics/time/bw-runs.h"

#include <math.h>

#define MOST_KEPT (1 << 19)
#define MOST_FREQUENCIES 4096
#define FIRST_LENGTH 5 /* times that of a time series */
#define MOST_EXTENSIONS 3
#define FAINTEST_LINE 1e-7 /* as a share of the strongest power, where the listed spectrum ends */

double *
bw_period_find_power (const double *series, gsize count, double mean)
{
  double *values = fftw_alloc_real (count + 2), *power = g_new (double, count / 2 + 1), own_mean = 0;
  fftw_plan plan;

  bw_fftw_lock ();
  plan = fftw_plan_dft_r2c_1d ((int) count, values, (fftw_complex *) values, FFTW_ESTIMATE);
  bw_fftw_unlock ();

  for (gsize k = 0; k < count; k++)
    own_mean += series[k] * (1 - cos (2 * G_PI * (double) k / (double) count)) / (double) count;
  for (gsize k = 0; k < count; k++)
    values[k] = (series[k] - (isnan (mean) ? own_mean : mean)) * (1 - cos (2 * G_PI * (double) k / (double) count))
                / (double) count;
  fftw_execute (plan);
  for (gsize k = 0; k <= count / 2; k++)
    power[k] = (2 * k < count ? 2 : 1) * (values[2 * k] * values[2 * k] + values[2 * k + 1] * values[2 * k + 1]);
  bw_fftw_lock ();
  fftw_destroy_plan (plan);
  bw_fftw_unlock ();
  fftw_free (values);
  return power;
}

/* For a Hann window, a line's place between two bins follows from the ratio of their amplitudes. */
static double
locate_line (const double *power, gsize peak, gsize last)
{
  const gboolean above = peak < last && power[peak + 1] > power[peak - 1];
  const double ratio = sqrt (power[above ? peak + 1 : peak - 1] / power[peak]);

  return (double) peak + (peak < last ? (above ? 1 : -1) * (2 * ratio - 1) / (ratio + 1) : 0);
}

static void
add_spectrum (const BwLongTerm *late_run, BwPeriod *period)
{
  const gsize count = late_run->pieces != NULL
                          ? (gsize) 1 << g_bit_storage (CLAMP (2 * late_run->count, 2048, MOST_KEPT))
                          : late_run->count & ~(gsize) 1;
  g_autofree double *power = NULL;
  gsize peak = 1, last = count / 2, group;
  double spacing, unit;

  if (late_run->count == 0 || count < 8)
    return;
  g_autofree double *series = g_new (double, count);

  spacing = bw_long_term_sample (late_run, series, count);
  power = bw_period_find_power (series, count, NAN);
  unit = 1 / (spacing * (double) count);
  for (gsize k = 2; k <= last; k++)
    if (power[k] > power[peak])
      peak = k;
  if (power[peak] > 0 && peak > 1 && period->max - period->min > 10 * bw_long_term_noise (late_run, period->max))
    period->dominant = 1 / (unit * locate_line (power, peak, last));
  while (late_run->pieces != NULL && last > MAX (4 * peak, 64) && power[last] < FAINTEST_LINE * power[peak])
    last--;
  /* Each listed frequency is the strongest of its group, so that no line is lost. */
  group = (last + MOST_FREQUENCIES - 1) / MOST_FREQUENCIES;
  period->frequencies = g_new (double, last / group + 1);
  period->power = g_new (double, last / group + 1);
  for (gsize first = 1; first <= last; first += group)
    {
      gsize best = first;

      for (gsize k = first; k < first + group && k <= last; k++)
        if (power[k] > power[best])
          best = k;
      period->frequencies[period->n_frequencies] = unit * (double) best;
      period->power[period->n_frequencies++] = power[best];
    }
}

static gboolean
judge (guint index, const BwLongTerm *late_run, gpointer data)
{
  BwPeriod *period = data;

  g_free (period->frequencies);
  g_free (period->power);
  bw_verdict_judge (late_run, period);
  if (late_run->end.status == BW_STATUS_OK)
    add_spectrum (late_run, period);
  return TRUE;
}

BwPeriod *
bw_period_measure (BwSystem *system, const BwRunOptions *options, guint state, const BwJob *job)
{
  BwPeriod *period = g_new0 (BwPeriod, 1);
  BwBatch batch = { .count = 1,
                    .state = state,
                    .transient = 0.5,
                    .keep = MOST_KEPT,
                    .track = TRUE,
                    .done = judge,
                    .user_data = period };
  BwRunOptions run = *options;

  if (!(options->duration > 0))
    run.duration = FIRST_LENGTH * bw_run_choose_duration (system, options, bw_run_guess_duration (system), job);
  /* Left to itself, it runs for longer while the answer is unsure. The tangent is added only where it is needed. */
  for (guint extensions = options->duration > 0 ? 0 : MOST_EXTENSIONS;;)
    {
      bw_batch_run (system, &run, &batch, job);
      period->duration = run.duration;
      run.grid = period->end.grid;
      /* A long cycle of a map looks like a torus until it has come round a few times. */
      if (period->verdict == BW_VERDICT_QUASIPERIODIC && extensions > 0)
        period->settled =
            period->settled && run.duration > bw_run_get_habits (bw_system_get_model (system))->shortest_torus;
      /* Rounding can put a solution exactly on an unstable state, which only a tangent shows. */
      if (period->verdict == BW_VERDICT_STEADY && period->min == period->max && batch.n_exponents == 0)
        {
          batch.n_exponents = 1;
          continue;
        }
      if (period->settled || period->end.status != BW_STATUS_OK || period->end.underflow)
        return period;
      if (period->verdict == BW_VERDICT_UNDECIDED && batch.n_exponents == 0)
        batch.n_exponents = 1;
      else if (extensions-- > 0)
        run.duration *= 4;
      else
        return period;
    }
}

void
bw_period_free (BwPeriod *period)
{
  if (period == NULL)
    return;
  g_free (period->frequencies);
  g_free (period->power);
  g_free (period);
}
