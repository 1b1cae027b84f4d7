/* Red noise is fitted to the series, and many such series are drawn at the same times. Each is treated as the data
 * was, fit included, and gives the largest ratio of its periodogram to its own background. Ranking the data's peak
 * among these allows at once for the sampling, the fit and the search over frequencies. */
#include "numerics/observed/bw-rhythm.h"

#include "numerics/algebra/bw-bracket.h"
#include "numerics/observed/bw-lomb.h"

#include <complex.h>
#include <gsl/gsl_fit.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics.h>
#include <math.h>

#define MAX_CYCLES (1 << 18) /* of the shortest period in the record */
#define MIN_CYCLES 1.9
#define N_GAPS 24
#define N_NODES 128

/* In median steps: gaps that differ by less are one, and repeated counts at one time are taken to be this far
 * apart, since they would otherwise have to be equal. */
#define SAME_GAP 1e-6
#define LEAST_GAP 1e-3

/* What a straight line leaves of values of size 1 that lie on it to twelve digits, as a mean square. */
#define FLAT_SHARE 1e-24

/* Times are in units of the median step, from 0. */
typedef struct
{
  guint n;
  double *t, *y;
  double unit;
  guint count, first; /* of frequencies, and the first that fits MIN_CYCLES times */
  double step;
  double gaps[N_GAPS];   /* quantiles of the steps */
  double complex *turns; /* e^{iω gap} for each of them, at N_NODES + 1 frequencies from 0 to the highest */
  BwLomb *lomb;
} Series;

static void
clear_series (Series *series)
{
  g_clear_pointer (&series->lomb, bw_lomb_free);
  g_free (series->t);
  g_free (series->y);
  g_free (series->turns);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Series, clear_series)

/* Leaves out what is missing, averages replicates, and scales the values to at most 1. */
static void
gather (Series *series, const double *t, const double *values, guint count)
{
  double largest = G_MINDOUBLE;
  guint replicates = 0;
  series->t = g_new (double, count + 1);
  series->y = g_new (double, count + 1);
  for (guint i = 0; i < count; i++)
    largest = fmax (largest, fabs (values[i]));
  for (guint i = 0; i < count; i++)
    {
      if (isnan (values[i]))
        continue;
      if (series->n == 0 || t[i] != series->t[series->n - 1])
        {
          series->t[series->n] = t[i];
          series->y[series->n++] = replicates = 0;
        }
      series->y[series->n - 1] += (values[i] / largest - series->y[series->n - 1]) / ++replicates;
    }
}

static gboolean
scale_time (Series *series)
{
  g_autofree double *steps = g_new (double, series->n - 1);
  for (guint i = 1; i < series->n; i++)
    steps[i - 1] = series->t[i] - series->t[i - 1];
  double start = series->t[0], span = series->t[series->n - 1] - start;
  gsl_sort (steps, 1, series->n - 1);
  series->unit = fmax (gsl_stats_median_from_sorted_data (steps, 1, series->n - 1), span / (20.0 * series->n));
  for (guint g = 0; g < N_GAPS; g++)
    series->gaps[g] = steps[(guint) ((g + 0.5) / N_GAPS * (series->n - 1))] / series->unit;
  for (guint i = 0; i < series->n; i++)
    series->t[i] = (series->t[i] - start) / series->unit;
  return isnormal (span) && isnormal (series->unit);
}

/* Up to the Nyquist frequency of the median step, and several to a peak's width. */
static void
choose_frequencies (Series *series)
{
  double span = series->t[series->n - 1], cycles = fmin (span / 2, MAX_CYCLES);
  series->count = (guint) ceil (cycles * CLAMP (MAX_CYCLES / (2 * cycles), 2, 6));
  series->step = cycles / span / series->count;
  series->first = (guint) ceil (MIN_CYCLES / span / series->step) - 1;
  series->lomb = bw_lomb_new (series->t, series->n, series->step, series->count);
  series->turns = g_new (double complex, N_GAPS *(N_NODES + 1));
  for (guint g = 0; g < N_GAPS; g++)
    for (guint node = 0; node <= N_NODES; node++)
      series->turns[g * (N_NODES + 1) + node] =
          cexp (2 * G_PI * I * series->gaps[g] * cycles / span * node / N_NODES);
}

/* Returns the mean square that is left. */
static double
remove_trend (const Series *series, double *y)
{
  double intercept, slope, c00, c01, c11, squares;
  gsl_fit_linear (series->t, 1, y, 1, series->n, &intercept, &slope, &c00, &c01, &c11, &squares);
  for (guint i = 0; i < series->n; i++)
    y[i] -= intercept + slope * series->t[i];
  return squares / series->n;
}

/* Values at the series' times, in a search for the best of something. */
typedef struct
{
  const Series *series;
  const double *y;
  const BwJob *job;
} Trial;

/* Twice the log-likelihood of y_i = r y_{i−1} + √(1 − r²) ε, where r = ρ^Δt and ρ = 1 − e^{−x}, at the best
 * variance. */
static double
likelihood (double x, gpointer data)
{
  const Trial *trial = data;
  const Series *series = trial->series;
  const double *y = trial->y;

  if (bw_job_is_cancelled (trial->job))
    return 0;

  double decay = log1p (-exp (-x)), squares = y[0] * y[0], logs = 0, gap = NAN, r = 0, fresh = 1, log_fresh = 0;
  for (guint i = 1; i < series->n; i++)
    {
      if (!(fabs (series->t[i] - series->t[i - 1] - gap) < SAME_GAP))
        {
          gap = series->t[i] - series->t[i - 1];
          r = exp (decay * fmax (gap, LEAST_GAP));
          fresh = 1 - r * r;
          log_fresh = log (fresh);
        }
      squares += (y[i] - r * y[i - 1]) * (y[i] - r * y[i - 1]) / fresh;
      logs += log_fresh;
    }
  return -(series->n * log (squares) + logs);
}

static double
fit_red_noise (const Series *series, const double *y, const BwJob *job)
{
  Trial trial = { .series = series, .y = y, .job = job };

  return -expm1 (-bw_bracket_maximum (likelihood, &trial, 0, log (series->t[series->n - 1]) + 1, 12));
}

/* The mean periodogram of red noise at these times, (2/n) (1 − |φ|²)/|1 − φ|², where φ is the mean of ρ^Δt e^{iωΔt}
 * over the steps. For even steps this is the familiar spectrum; uneven ones leak power to high frequencies. */
static void
fill_background (const Series *series, double rho, double *background)
{
  double complex phi[N_NODES + 2] = { 0 };
  for (guint g = 0; g < N_GAPS; g++)
    {
      double weight = pow (rho, fmax (series->gaps[g], LEAST_GAP)) / N_GAPS;
      for (guint node = 0; node <= N_NODES; node++)
        phi[node] += weight * series->turns[g * (N_NODES + 1) + node];
    }
  for (guint k = 0; k < series->count; k++)
    {
      double place = (k + 1.0) * N_NODES / series->count;
      guint node = (guint) place;
      double complex z = phi[node] + (place - node) * (phi[node + 1] - phi[node]);
      double square = creal (z) * creal (z) + cimag (z) * cimag (z);
      background[k] = 2.0 / series->n * (1 - square) / (1 - 2 * creal (z) + square);
    }
}

/* @y is room for a series, and @power for two spectra. */
static double
surrogate_ratio (const Series *series, double rho, gsl_rng *random, double *y, double *power, const BwJob *job)
{
  double largest = 0;
  y[0] = gsl_ran_gaussian_ziggurat (random, 1);
  for (guint i = 1; i < series->n; i++)
    {
      double r = pow (rho, series->t[i] - series->t[i - 1]);
      y[i] = r * y[i - 1] + gsl_ran_gaussian_ziggurat (random, sqrt (1 - r * r));
    }
  remove_trend (series, y);
  double own = fit_red_noise (series, y, job);
  if (bw_job_is_cancelled (job))
    return 0;
  bw_lomb_run (series->lomb, y, power);
  double *background = power + series->count;
  fill_background (series, own, background);
  for (guint k = series->first; k < series->count; k++)
    largest = MAX (largest, power[k] / background[k]);
  return largest;
}

/* The highest peak that passes @threshold times the background, or −1. */
static int
find_peak (const Series *series, const BwRhythm *rhythm, double threshold)
{
  const double *power = rhythm->power;
  int best = -1;
  for (guint k = MAX (series->first, 1); k < series->count; k++)
    if (power[k] > power[k - 1] && (k + 1 == series->count || power[k] >= power[k + 1])
        && power[k] > threshold * rhythm->background[k] && (best < 0 || power[k] > power[best]))
      best = (int) k;
  return best;
}

static double
power_at (double frequency, gpointer data)
{
  const Trial *trial = data;

  return bw_job_is_cancelled (trial->job) ? 0 : bw_lomb_at (trial->series->lomb, trial->y, frequency);
}

static double
peak_frequency (const Series *series, guint k, const BwJob *job)
{
  Trial trial = { .series = series, .y = series->y, .job = job };

  return bw_bracket_maximum (power_at, &trial, k * series->step, MIN (k + 2, series->count) * series->step, 24);
}

static void
describe_peak (const Series *series, BwRhythm *rhythm, guint k, const BwJob *job)
{
  double frequency = peak_frequency (series, k, job);
  guint lo = k, hi = k;
  while (lo > 0 && rhythm->power[lo] > rhythm->power[k] / 2)
    lo--;
  while (hi + 1 < series->count && rhythm->power[hi] > rhythm->power[k] / 2)
    hi++;
  rhythm->verdict = BW_RHYTHM_UNTESTED;
  rhythm->period = series->unit / frequency;
  rhythm->peak = bw_lomb_at (series->lomb, series->y, frequency);
  rhythm->period_lo = 1 / rhythm->frequencies[hi];
  rhythm->period_hi = 1 / rhythm->frequencies[lo];
  for (guint i = 0; i < series->count; i++)
    {
      rhythm->slower |= i < series->first && rhythm->power[i] > rhythm->power[k];
      rhythm->aliased |= i >= 4 * series->first && bw_lomb_window (series->lomb, i) > 0.9;
    }
}

static void
test_peak (const Series *series, BwRhythm *rhythm, guint k, const BwJob *job)
{
  guint size = MAX (series->n, series->count / 3),
        count = size <= 1000    ? 999
                : size <= 10000 ? 199
                : size <= 50000 ? 39
                                : 19,
        higher = 0;
  g_autofree double *ratios = g_new (double, count);
  g_autofree double *y = g_new (double, series->n);
  g_autofree double *power = g_new (double, 2 * series->count);
  gsl_rng *random = gsl_rng_alloc (gsl_rng_taus2);
  gsl_rng_set (random, 1);
  for (guint s = 0; s < count && !bw_job_is_cancelled (job); s++)
    {
      ratios[s] = surrogate_ratio (series, rhythm->autocorrelation, random, y, power, job);
      higher += ratios[s] >= rhythm->power[k] / rhythm->background[k];
      bw_job_report (job, (s + 1.0) / count);
    }
  gsl_rng_free (random);
  if (bw_job_is_cancelled (job))
    return;

  guint allowed = (guint) round (BW_RHYTHM_LEVEL * (count + 1));
  gsl_sort (ratios, 1, count);
  rhythm->n_surrogates = count;
  rhythm->threshold = ratios[count - allowed];
  rhythm->p_value = (higher + 1.0) / (count + 1);
  rhythm->verdict = higher < allowed ? BW_RHYTHM_SIGNIFICANT : BW_RHYTHM_NOT_SIGNIFICANT;
  int other = find_peak (series, rhythm, rhythm->threshold);
  if (other >= 0 && other != (int) k && rhythm->power[other] > rhythm->power[k] / 5)
    rhythm->other_period = series->unit / peak_frequency (series, other, job);
}

BwRhythm *
bw_rhythm_measure (const double *t, const double *values, guint count, gboolean test, const BwJob *job)
{
  g_auto (Series) series = { 0 };
  gather (&series, t, values, count);
  BwRhythm *rhythm = g_new (BwRhythm, 1);
  *rhythm = (BwRhythm){ .verdict = BW_RHYTHM_TOO_SHORT,
                        .n_samples = series.n,
                        .period = NAN,
                        .period_lo = NAN,
                        .period_hi = NAN,
                        .peak = NAN,
                        .p_value = NAN,
                        .other_period = NAN,
                        .autocorrelation = NAN,
                        .threshold = NAN };
  if (series.n < BW_RHYTHM_MIN_SAMPLES || !scale_time (&series))
    return rhythm;
  rhythm->verdict = BW_RHYTHM_FLAT;
  if (!(remove_trend (&series, series.y) > FLAT_SHARE))
    return rhythm;

  choose_frequencies (&series);
  rhythm->verdict = BW_RHYTHM_NO_PEAK;
  rhythm->autocorrelation = fit_red_noise (&series, series.y, job);
  rhythm->n_frequencies = series.count;
  rhythm->frequencies = g_new (double, series.count);
  rhythm->power = g_new (double, series.count);
  rhythm->background = g_new (double, series.count);
  bw_lomb_run (series.lomb, series.y, rhythm->power);
  for (guint k = 0; k < series.count; k++)
    rhythm->frequencies[k] = (k + 1) * series.step / series.unit;
  fill_background (&series, rhythm->autocorrelation, rhythm->background);
  int peak = find_peak (&series, rhythm, 0);
  if (peak >= 0)
    describe_peak (&series, rhythm, peak, job);
  if (peak >= 0 && test)
    test_peak (&series, rhythm, peak, job);
  return rhythm;
}

void
bw_rhythm_free (BwRhythm *rhythm)
{
  g_free (rhythm->frequencies);
  g_free (rhythm->power);
  g_free (rhythm->background);
  g_free (rhythm);
}

const char *
bw_rhythm_verdict_name (BwRhythmVerdict verdict)
{
  static const char *const names[] = {
    [BW_RHYTHM_SIGNIFICANT] = "significant",
    [BW_RHYTHM_NOT_SIGNIFICANT] = "not-significant",
    [BW_RHYTHM_UNTESTED] = "untested",
    [BW_RHYTHM_NO_PEAK] = "no-peak",
    [BW_RHYTHM_FLAT] = "flat",
    [BW_RHYTHM_TOO_SHORT] = "too-short",
  };
  return names[verdict];
}
