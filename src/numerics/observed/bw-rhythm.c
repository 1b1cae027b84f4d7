/* Red noise is fitted to the series, and many such series are drawn at the same times. Each is treated as the data
 * was, fit included, and gives the largest ratio of its periodogram to its own background. Ranking the data's peak
 * among these allows at once for the sampling, the fit and the search over frequencies. */
#include "numerics/observed/bw-rhythm.h"

#include "numerics/algebra/bw-bracket.h"
#include "numerics/observed/bw-lomb.h"

#include <complex.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics.h>
#include <math.h>

#define MAX_CYCLES (1 << 18) /* of the shortest period in the record */
#define MIN_CYCLES 1.9
#define N_GAPS 24
#define N_NODES 128

/* In median steps: repeated counts at one time are taken to be this far apart, since they would otherwise have to
 * be equal. */
#define LEAST_GAP 1e-3

/* Gaps that agree in so many bits, or to 0.4%, count as their mean. They lie within so many octaves of the median.
 */
#define GAP_BITS 8
#define GAP_OCTAVES 30

/* The surrogates of a long record are drawn in so many streams, which threads can share. Each needs memory for a
 * series and its transform. */
#define N_STREAMS 4

/* What a straight line leaves of values of size 1 that lie on it to twelve digits, as a mean square. */
#define FLAT_SHARE 1e-24

/* The steps of one length. */
typedef struct
{
  double gap;
  guint count;
} Kind;

/* Times are in units of the median step, from 0. */
typedef struct
{
  guint n;
  double *t, *y;
  double unit;
  double mean_time, time_squares; /* the sum of them, about that mean */
  guint n_kinds;
  Kind *kinds;
  guint16 *kind_of;   /* of the step to each time */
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
  g_free (series->kinds);
  g_free (series->kind_of);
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
    largest = MAX (fabs (values[i]), largest);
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

/* Finds the quantiles from @first to before @end, which lie among the @steps from @lo to before
 * @hi. Sorting them all would take longer. */
static void
find_quantiles (Series *series, double *steps, guint first, guint end, gsize lo, gsize hi)
{
  if (first == end)
    return;
  const guint g = (first + end) / 2;
  const gsize place = (gsize) ((g + 0.5) / N_GAPS * (series->n - 1));
  series->gaps[g] = gsl_stats_select (steps + lo, 1, hi - lo, place - lo) / series->unit;
  find_quantiles (series, steps, first, g, lo, place + 1);
  find_quantiles (series, steps, g + 1, end, place, hi);
}

static gboolean
scale_time (Series *series)
{
  g_autofree double *steps = g_new (double, series->n - 1);
  for (guint i = 1; i < series->n; i++)
    steps[i - 1] = series->t[i] - series->t[i - 1];
  double start = series->t[0], span = series->t[series->n - 1] - start;
  series->unit = fmax (gsl_stats_median (steps, 1, series->n - 1), span / (20.0 * series->n));
  find_quantiles (series, steps, 0, N_GAPS, 0, series->n - 1);
  for (guint i = 0; i < series->n; i++)
    {
      series->t[i] = (series->t[i] - start) / series->unit;
      series->mean_time += series->t[i] / series->n;
    }
  for (guint i = 0; i < series->n; i++)
    series->time_squares += pow (series->t[i] - series->mean_time, 2);
  return isnormal (span) && isnormal (series->unit);
}

/* Sorts the steps into kinds, so that a long record needs no more powers and logarithms than a short one. */
static void
find_kinds (Series *series)
{
  const guint n_keys = (2 * GAP_OCTAVES + 1) << GAP_BITS;
  g_autofree guint16 *numbers = g_new0 (guint16, n_keys); /* of each key's kind, from 1 */
  series->kinds = g_new0 (Kind, MIN (series->n, n_keys));
  series->kind_of = g_new0 (guint16, series->n);
  for (guint i = 1; i < series->n; i++)
    {
      const double gap = series->t[i] - series->t[i - 1];
      int octave;
      const double fraction = frexp (CLAMP (gap, 1.0 / (1 << GAP_OCTAVES), 1 << GAP_OCTAVES), &octave);
      const guint key = ((octave + GAP_OCTAVES - 1) << GAP_BITS) + (guint) ((2 * fraction - 1) * (1 << GAP_BITS));
      if (numbers[key] == 0)
        numbers[key] = (guint16) ++series->n_kinds;
      series->kind_of[i] = numbers[key] - 1;
      series->kinds[series->kind_of[i]].gap += gap;
      series->kinds[series->kind_of[i]].count++;
    }
  for (guint k = 0; k < series->n_kinds; k++)
    series->kinds[k].gap /= series->kinds[k].count;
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
  const double *t = series->t, middle = series->mean_time, start = y[0];
  double sum = 0, moment = 0, squares = 0;
  for (guint i = 0; i < series->n; i++)
    {
      sum += y[i] - start;
      moment += (y[i] - start) * (t[i] - middle);
    }
  const double mean = start + sum / series->n, slope = moment / series->time_squares;
  for (guint i = 0; i < series->n; i++)
    {
      y[i] -= mean + slope * (t[i] - middle);
      squares += y[i] * y[i];
    }
  return squares / series->n;
}

/* Over the steps of one kind, the sums of products of the value before each and its change. */
typedef struct
{
  double changes, mixed, values;
} Products;

typedef struct
{
  const Series *series;
  double first; /* value */
  const Products *products;
} Trial;

/* Twice the log-likelihood of y_i = r y_{i−1} + √(1 − r²) ε, where r = ρ^Δt and ρ = 1 − e^{−x}, at the best
 * variance. */
static double
likelihood (double x, gpointer data)
{
  const Trial *trial = data;
  const Series *series = trial->series;
  double decay = log1p (-exp (-x)), squares = trial->first * trial->first, logs = 0;
  for (guint k = 0; k < series->n_kinds; k++)
    {
      const Products *sums = &trial->products[k];
      const double lost = -expm1 (decay * MAX (series->kinds[k].gap, LEAST_GAP)), fresh = lost * (2 - lost);
      squares += (sums->changes + lost * (2 * sums->mixed + lost * sums->values)) / fresh;
      logs += series->kinds[k].count * log (fresh);
    }
  return -(series->n * log (squares) + logs);
}

static double
fit_red_noise (const Series *series, const double *y)
{
  g_autofree Products *products = g_new0 (Products, series->n_kinds);
  Trial trial = { .series = series, .first = y[0], .products = products };
  for (guint i = 1; i < series->n; i++)
    {
      Products *sums = &products[series->kind_of[i]];
      const double before = y[i - 1], change = y[i] - before;
      sums->changes += change * change;
      sums->mixed += change * before;
      sums->values += before * before;
    }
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

typedef struct
{
  const Series *series;
  guint count, n_streams;
  double *kept, *fresh; /* for each kind of step: r, and √(1 − r²) */
  double *ratios;       /* of each surrogate */
  const BwJob *job;     /* for the progress of a single stream */
} Surrogates;

/* @y is room for a series, and @power for a spectrum. */
static double
surrogate_ratio (const Surrogates *surrogates, gsl_rng *random, double *y, double *room, double *power)
{
  const Series *series = surrogates->series;
  double largest = 0, *background = room;
  y[0] = gsl_ran_gaussian_ziggurat (random, 1);
  for (guint i = 1; i < series->n; i++)
    y[i] = surrogates->kept[series->kind_of[i]] * y[i - 1]
           + gsl_ran_gaussian_ziggurat (random, surrogates->fresh[series->kind_of[i]]);
  remove_trend (series, y);
  bw_lomb_run (series->lomb, y, room, power);
  fill_background (series, fit_red_noise (series, y), background);
  for (guint k = series->first; k < series->count; k++)
    if (power[k] > largest * background[k])
      largest = power[k] / background[k];
  return largest;
}

static void
draw_stream (guint stream, const BwJob *job, gpointer data)
{
  const Surrogates *surrogates = data;
  const Series *series = surrogates->series;
  g_autofree double *y = g_new (double, series->n);
  g_autofree double *power = g_new (double, series->count);
  double *room = bw_lomb_new_room (series->lomb);
  gsl_rng *random = gsl_rng_alloc (gsl_rng_taus2);
  gsl_rng_set (random, 1 + stream);
  for (guint s = stream; s < surrogates->count && !bw_job_is_cancelled (job); s += surrogates->n_streams)
    {
      surrogates->ratios[s] = surrogate_ratio (surrogates, random, y, room, power);
      bw_job_report (surrogates->job, (s + 1.0) / surrogates->count);
    }
  gsl_rng_free (random);
  g_aligned_free (room);
}

/* A new array with the ratios of @count series of the red noise @rho. It is not filled after a cancel. */
static double *
draw_surrogates (const Series *series, double rho, guint count, const BwJob *job)
{
  g_autofree double *kept = g_new (double, series->n_kinds), *fresh = g_new (double, series->n_kinds);
  const gboolean is_long = series->n >= BW_RHYTHM_LONG_RECORD;
  Surrogates surrogates = { .series = series,
                            .count = count,
                            .n_streams = is_long ? N_STREAMS : 1,
                            .kept = kept,
                            .fresh = fresh,
                            .ratios = g_new0 (double, count),
                            .job = is_long ? NULL : job };
  for (guint k = 0; k < series->n_kinds; k++)
    {
      kept[k] = pow (rho, series->kinds[k].gap);
      fresh[k] = sqrt (1 - kept[k] * kept[k]);
    }
  bw_job_for_each (job, surrogates.n_streams, draw_stream, &surrogates);
  return surrogates.ratios;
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
peak_frequency (const Series *series, guint k, double *power)
{
  return bw_lomb_find_peak (series->lomb, series->y, k * series->step, MIN (k + 2, series->count) * series->step,
                            power);
}

static void
describe_peak (const Series *series, BwRhythm *rhythm, guint k)
{
  double frequency = peak_frequency (series, k, &rhythm->peak);
  guint lo = k, hi = k;
  while (lo > 0 && rhythm->power[lo] > rhythm->power[k] / 2)
    lo--;
  while (hi + 1 < series->count && rhythm->power[hi] > rhythm->power[k] / 2)
    hi++;
  rhythm->verdict = BW_RHYTHM_UNTESTED;
  rhythm->period = series->unit / frequency;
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
  g_autofree double *ratios = draw_surrogates (series, rhythm->autocorrelation, count, job);
  if (bw_job_is_cancelled (job))
    return;

  guint allowed = (guint) round (BW_RHYTHM_LEVEL * (count + 1));
  for (guint s = 0; s < count; s++)
    higher += ratios[s] >= rhythm->power[k] / rhythm->background[k];
  gsl_sort (ratios, 1, count);
  rhythm->n_surrogates = count;
  rhythm->threshold = ratios[count - allowed];
  rhythm->p_value = (higher + 1.0) / (count + 1);
  rhythm->verdict = higher < allowed ? BW_RHYTHM_SIGNIFICANT : BW_RHYTHM_NOT_SIGNIFICANT;
  int other = find_peak (series, rhythm, rhythm->threshold);
  if (other >= 0 && other != (int) k && rhythm->power[other] > rhythm->power[k] / 5)
    rhythm->other_period = series->unit / peak_frequency (series, other, &(double){ 0 });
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

  find_kinds (&series);
  choose_frequencies (&series);
  rhythm->verdict = BW_RHYTHM_NO_PEAK;
  rhythm->autocorrelation = fit_red_noise (&series, series.y);
  rhythm->n_frequencies = series.count;
  rhythm->frequencies = g_new (double, series.count);
  rhythm->power = g_new (double, series.count);
  rhythm->background = g_new (double, series.count);
  double *room = bw_lomb_new_room (series.lomb);
  bw_lomb_run (series.lomb, series.y, room, rhythm->power);
  g_aligned_free (room);
  for (guint k = 0; k < series.count; k++)
    rhythm->frequencies[k] = (k + 1) * series.step / series.unit;
  fill_background (&series, rhythm->autocorrelation, rhythm->background);
  int peak = find_peak (&series, rhythm, 0);
  if (peak >= 0)
    describe_peak (&series, rhythm, peak);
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
