#include "numerics/chance/bw-noise-spectrum.h"

#include "numerics/chance/bw-ensemble.h"
#include "numerics/time/bw-period.h"

#include <math.h>

#define STRETCHES 8 /* in the second half of a run */
#define STRETCH_SAMPLES 1024
#define LEAST_STRETCH 8

/* A peak stands out from the lowest frequencies by this many standard errors of the power. Its place is the mean of
 * the frequencies at which the power is above the second share of it. */
#define SURE 5
#define NEAR_PEAK 0.7

BwPathsPlan
bw_noise_spectrum_plan (const BwModel *model, double duration)
{
  const double tick = model->dynamics->tick;
  BwPathsPlan plan = { .run.duration = duration, .n_samples = 2 * STRETCHES * STRETCH_SAMPLES + 1 };

  /* A map is read at every step, or its fast swings would pass for slow ones. */
  if (tick > 0)
    {
      plan.n_samples = (guint) CLAMP (round (duration / tick), 2 * LEAST_STRETCH, 4 * (plan.n_samples - 1)) + 1;
      plan.run.duration = (plan.n_samples - 1) * tick;
    }
  return plan;
}

static double
find_peak (const BwPeriod *period, guint n_averaged)
{
  const double *power = period->power;
  double weight = 0, sum = 0;
  guint peak = 0, first, end;

  for (guint k = 1; k < period->n_frequencies; k++)
    peak = power[k] > power[peak] ? k : peak;
  if (!(power[peak] > power[0] * (1 + SURE / sqrt (n_averaged))))
    return NAN;
  for (first = peak; first > 0 && power[first - 1] > NEAR_PEAK * power[peak];)
    first--;
  for (end = peak; end < period->n_frequencies && power[end] > NEAR_PEAK * power[peak];)
    end++;
  for (guint k = first; k < end; k++)
    {
      weight += power[k] - NEAR_PEAK * power[peak];
      sum += (power[k] - NEAR_PEAK * power[peak]) * period->frequencies[k];
    }
  return weight / sum;
}

BwPeriod *
bw_noise_spectrum_measure (const BwPaths *paths, guint state)
{
  const guint half = (paths->plan.n_samples - 1) / 2, first = paths->plan.n_samples - half;
  const guint length = CLAMP (half / STRETCHES, LEAST_STRETCH, STRETCH_SAMPLES) & ~1u, n_stretches = half / length;
  g_autofree double *values = g_new (double, (gsize) half * paths->n_runs + 1);
  BwPeriod *period = g_new (BwPeriod, 1);

  *period = (BwPeriod){ .verdict = BW_VERDICT_UNDECIDED,
                        .period = NAN,
                        .period_error = NAN,
                        .min = NAN,
                        .max = NAN,
                        .dominant = NAN,
                        .exponent = NAN,
                        .duration = paths->plan.run.duration,
                        .end.status = paths->n_runs > 0 ? BW_STATUS_OK : BW_STATUS_CANCELLED };
  for (guint run = 0; run < paths->n_runs && period->end.status == BW_STATUS_OK; run++)
    period->end = paths->ends[run];
  if (period->end.status != BW_STATUS_OK)
    {
      period->verdict = bw_run_end_has_diverged (&period->end) ? BW_VERDICT_DIVERGED : BW_VERDICT_UNDECIDED;
      return period;
    }
  for (gsize run = 0; run < paths->n_runs; run++)
    for (guint k = 0; k < half; k++)
      values[run * half + k] = bw_paths_row (paths, first + k, state)[run];

  const BwSummary summary = bw_summarise (values, half * paths->n_runs);

  period->verdict = BW_VERDICT_NOISY;
  period->settled = TRUE;
  period->min = summary.quantiles[0];
  period->max = summary.quantiles[BW_N_QUANTILES - 1];
  period->n_frequencies = length / 2;
  period->frequencies = g_new (double, period->n_frequencies);
  period->power = g_new0 (double, period->n_frequencies);
  for (guint k = 0; k < period->n_frequencies; k++)
    period->frequencies[k] = (k + 1) / (length * paths->t[1]);
  for (gsize run = 0; run < paths->n_runs; run++)
    for (gsize stretch = 0; stretch < n_stretches; stretch++)
      {
        g_autofree double *power =
            bw_period_find_power (values + run * half + stretch * length, length, summary.mean);

        for (guint k = 0; k < period->n_frequencies; k++)
          period->power[k] += power[k + 1] / (paths->n_runs * n_stretches);
      }
  period->dominant = find_peak (period, paths->n_runs * n_stretches);
  return period;
}
