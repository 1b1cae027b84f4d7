#include "numerics/time/bw-verdict.h"

#include <float.h>
#include <glib/gi18n.h>
#include <math.h>

#define CHAOTIC_GROWTH 10
#define LONGEST_PATTERN 1024
/* A drift smaller than this share of the amplitude, over the whole late run, counts as none. */
#define DRIFT 1e-3

/* An oscillation has died down below this share of the largest value, and a state is lost in its rounding below
 * that. */
#define DIED_DOWN 1e-3
#define LOST (512 * DBL_EPSILON)

/* One oscillation of a flow, from one upward crossing of the middle level to the next. */
typedef struct
{
  double start, length;
  BwExtent extent;
} Cycle;

/* What may repeat: a map's iterates or a flow's oscillations. */
typedef struct
{
  gsize count;
  const double *values;
  const Cycle *cycles;
  double amplitude, noise;
} Sequence;

typedef enum
{
  TREND_LEVEL,
  TREND_DYING,
  TREND_UNCLEAR
} Trend;

static const struct
{
  const char *name, *word;
} verdicts[] = {
  [BW_VERDICT_STEADY] = { "steady", N_ ("steady") },
  [BW_VERDICT_PERIODIC] = { "periodic", N_ ("periodic") },
  [BW_VERDICT_QUASIPERIODIC] = { "quasiperiodic", N_ ("quasiperiodic") },
  [BW_VERDICT_APERIODIC] = { "aperiodic", N_ ("aperiodic") },
  [BW_VERDICT_DIVERGED] = { "diverged", N_ ("diverged") },
  [BW_VERDICT_UNDECIDED] = { "undecided", N_ ("undecided") },
  [BW_VERDICT_NOISY] = { "noisy", N_ ("noisy") },
};

const char *
bw_verdict_name (BwVerdict verdict)
{
  return verdicts[verdict].name;
}

const char *
bw_verdict_describe (BwVerdict verdict)
{
  return _ (verdicts[verdict].word);
}

static double
tail_length (const BwLongTerm *late_run)
{
  return late_run->pieces != NULL ? late_run->pieces[late_run->count - 1].t
                                        + late_run->pieces[late_run->count - 1].h - late_run->pieces[0].t
                                  : (double) late_run->count;
}

/* The extent in each sixth of the late run. */
static void
measure_blocks (const BwLongTerm *late_run, BwExtent blocks[BW_BLOCKS])
{
  const double scale = BW_BLOCKS / tail_length (late_run);

  for (gsize b = 0; b < BW_BLOCKS; b++)
    {
      blocks[b] = BW_EXTENT_EMPTY;
      for (gsize i = b * late_run->count / BW_BLOCKS;
           late_run->pieces == NULL && i < (b + 1) * late_run->count / BW_BLOCKS; i++)
        blocks[b] = bw_extent_join (blocks[b], (BwExtent){ late_run->values[i], late_run->values[i] });
    }
  for (gsize i = 0; late_run->pieces != NULL && i < late_run->count; i++)
    {
      const BwPiece *piece = &late_run->pieces[i];
      const BwExtent extent = bw_piece_extent (piece);
      const double from = (piece->t - late_run->pieces[0].t) * scale;

      for (guint b = (guint) from; b < BW_BLOCKS && b <= from + piece->h * scale; b++)
        blocks[b] = bw_extent_join (blocks[b], extent);
    }
}

/* Near a Hopf or flip point z = 1/A² obeys z′ = −2μz + 2l, so equal times change z by amounts in the ratio
 * e^{−2μΔ}: above 1 the oscillation dies out, below 1 it settles on a cycle, however slowly either goes. */
static Trend
find_trend (const double amplitudes[BW_BLOCKS])
{
  const double first = amplitudes[1], last = amplitudes[BW_BLOCKS - 1];
  double middle, ratio;

  for (guint b = 1; b < BW_BLOCKS; b++)
    if (amplitudes[b] >= amplitudes[b - 1])
      return TREND_LEVEL;
  if (last > (1 - DRIFT) * first)
    return TREND_LEVEL;
  middle = pow (first / amplitudes[3], 2);
  ratio = (pow (first / last, 2) - middle) / (middle - 1);
  if (ratio < 0.9)
    return TREND_LEVEL;
  return ratio < 1.1 || last > 0.95 * first ? TREND_UNCLEAR : TREND_DYING;
}

static GArray *
find_cycles (const BwLongTerm *late_run, BwExtent extent)
{
  GArray *cycles = g_array_new (FALSE, FALSE, sizeof (Cycle));
  const double level = 0.5 * (extent.lo + extent.hi);
  Cycle cycle = { .start = NAN, .extent = { level, level } };
  gboolean armed = FALSE;

  for (gsize i = 0; i + 1 < late_run->count; i++)
    {
      const BwPiece *piece = &late_run->pieces[i];
      const BwExtent own = bw_piece_extent (piece);

      /* A shallow dip may fall between two steps in one cycle and not in the next. */
      armed |= own.lo < level - 0.0731 * (extent.hi - extent.lo);
      cycle.extent.lo = MIN (cycle.extent.lo, own.lo);
      const gboolean ends_above = bw_quartic (piece->terms, 1, 1) >= level;

      /* It may also jump across the level. */
      if (armed && (ends_above ? piece[0].terms[0] < level : piece[1].terms[0] >= level))
        {
          const double t = ends_above ? bw_piece_find_level (piece, level) : piece[1].t;

          cycle.length = t - cycle.start;
          if (!isnan (cycle.start))
            g_array_append_val (cycles, cycle);
          cycle = (Cycle){ .start = t, .extent = { level, level } };
          armed = FALSE;
        }
      cycle.extent.hi = MAX (cycle.extent.hi, own.hi);
    }
  return cycles;
}

static inline double
distance (const Sequence *sequence, gsize i, gsize j)
{
  const Cycle *a, *b;

  if (sequence->cycles == NULL)
    return fabs (sequence->values[i] - sequence->values[j]) / sequence->amplitude;
  a = &sequence->cycles[i];
  b = &sequence->cycles[j];
  return (fabs (a->extent.hi - b->extent.hi) + fabs (a->extent.lo - b->extent.lo)) / sequence->amplitude
         + fabs (a->length - b->length) / (a->length + b->length);
}

/* The largest difference between items @lag apart, in each of @n_blocks parts. FALSE, early, if the last is large.
 */
static gboolean
mismatches (const Sequence *sequence, gsize lag, guint n_blocks, double limit, double *out)
{
  const gsize pairs = sequence->count - lag;

  for (gsize b = n_blocks; b-- > 0;)
    {
      out[b] = 0;
      for (gsize i = (b + 1) * pairs / n_blocks; i-- > b * pairs / n_blocks;)
        {
          out[b] = MAX (out[b], distance (sequence, i, i + lag));
          if (b + 1 == n_blocks && out[b] > limit)
            return FALSE;
        }
    }
  return TRUE;
}

/* Whether the sequence repeats after @lag items, or is closing in on doing so at a rate that does not slacken. */
static gboolean
repeats (const Sequence *sequence, gsize lag)
{
  const guint n_blocks = MIN (BW_BLOCKS, sequence->count / lag - 1);
  double d[BW_BLOCKS] = { 0 };

  if (!mismatches (sequence, lag, n_blocks, 0.02, d))
    return FALSE;
  if (d[n_blocks - 1] <= sequence->noise)
    return TRUE;
  for (guint b = 1; b < n_blocks; b++)
    if (d[b] >= d[b - 1])
      return FALSE;
  if (n_blocks < BW_BLOCKS)
    return n_blocks > 2 && d[n_blocks - 1] < 0.01 * d[0];
  return d[5] < 0.5 * d[0] && log (d[5] / d[3]) < 0.7 * log (d[2] / d[0]);
}

static void
report_period (const Sequence *sequence, gsize lag, BwPeriod *out)
{
  const gsize last = sequence->count - 1, earlier = last - lag * MAX (last / lag / 2, 1);
  const Cycle *cycles = sequence->cycles;
  BwExtent extent = { INFINITY, -INFINITY };
  double drift = 0;

  out->period = out->period_error = 0;
  for (gsize k = 0; k < lag; k++)
    {
      extent = bw_extent_join (extent, cycles != NULL
                                           ? cycles[last - k].extent
                                           : (BwExtent){ sequence->values[last - k], sequence->values[last - k] });
      out->period += cycles != NULL ? cycles[last - k].length : 1;
      if (k > earlier)
        continue;
      drift = MAX (drift, distance (sequence, last - k, earlier - k));
      if (cycles != NULL)
        out->period_error += fabs (cycles[last - k].length - cycles[earlier - k].length);
    }
  out->verdict = BW_VERDICT_PERIODIC;
  out->settled = drift < MAX (0.02 * DRIFT, sequence->noise);
  out->min = extent.lo;
  out->max = extent.hi;
}

/* The logarithm of how much a tangent grew in the late run; NaN without one. */
static double
tangent_growth (const BwLongTerm *late_run)
{
  double growth = late_run->n_exponents > 0 ? 0 : NAN;

  for (guint k = 0; late_run->n_exponents > 0 && k < BW_EXPONENT_PARTS; k++)
    growth += late_run->exponents->growth[k];
  return growth;
}

static double
height (const Sequence *sequence, gsize i)
{
  return sequence->cycles != NULL ? sequence->cycles[i].extent.hi : sequence->values[i];
}

/* Whether every phase of some short pattern moves one way through the whole late run, as in a slow transient. */
static gboolean
creeps (const Sequence *sequence)
{
  for (gsize lag = 1; lag <= MIN (sequence->count / 12, 32); lag++)
    {
      gsize i = 2 * lag;

      while (i < sequence->count
             && (height (sequence, i) > height (sequence, i - lag))
                    == (height (sequence, i - lag) > height (sequence, i - 2 * lag)))
        i++;
      if (i == sequence->count)
        return TRUE;
    }
  return FALSE;
}

/* On a torus a tangent's length only wavers, and the step from one item to the next keeps its size. */
static void
judge_irregular (const BwLongTerm *late_run, const Sequence *sequence, BwPeriod *out)
{
  const double growth = tangent_growth (late_run);
  double d[3];

  if (late_run->n_exponents == 0 || sequence->count < 12)
    return;

  mismatches (sequence, 1, 3, INFINITY, d);
  if (growth > CHAOTIC_GROWTH && late_run->exponents->value > 2 * late_run->exponents->error && d[2] > 0.01)
    out->verdict = BW_VERDICT_APERIODIC;
  else if (fabs (growth) < 4 && sequence->count >= 30 && fabs (d[2] - d[0]) < 0.1 * d[0]
           && d[2] > 30 * sequence->noise && !creeps (sequence))
    out->verdict = BW_VERDICT_QUASIPERIODIC;
  out->settled = out->verdict != BW_VERDICT_UNDECIDED;
}

static void
judge_sequence (const BwLongTerm *late_run, const Sequence *sequence, BwPeriod *out)
{
  for (gsize lag = sequence->cycles != NULL ? 1 : 2;
       lag <= LONGEST_PATTERN && (lag == 1 ? 2 : 3 * lag) <= sequence->count; lag++)
    if (repeats (sequence, lag))
      {
        report_period (sequence, lag, out);
        return;
      }
  judge_irregular (late_run, sequence, out);
}

/* A state may lie low while another creeps towards the next outbreak, or while it grows back from almost nothing.
 */
static gboolean
others_are_still (const BwLongTerm *late_run)
{
  for (guint i = 0; i < late_run->n_tracked; i++)
    {
      const BwExtent early = bw_long_term_half (late_run, i, 0), late = bw_long_term_half (late_run, i, 1);
      const double shift = fabs (late.lo + late.hi - early.lo - early.hi) / 2;

      if (early.lo > 0 && late.lo >= early.lo && late.hi > 3 * early.hi)
        return FALSE;
      if (shift > 0.01 * fabs (late.hi) && shift > 0.3 * (late.hi - late.lo)
          && late.hi - late.lo > 0.3 * (early.hi - early.lo))
        return FALSE;
    }
  return TRUE;
}

static gboolean
judge_steady (const BwLongTerm *late_run, const BwExtent blocks[BW_BLOCKS], BwPeriod *out)
{
  const BwExtent last = blocks[BW_BLOCKS - 1];
  const double size = fmax (fabs (last.lo), fabs (last.hi)),
               reach = fmax (late_run->peak, fmax (fabs (out->min), fabs (out->max)));
  double a[BW_BLOCKS];
  gboolean flat, faded;
  Trend trend;

  for (guint b = 0; b < BW_BLOCKS; b++)
    a[b] = blocks[b].hi - blocks[b].lo;
  trend = find_trend (a);
  flat = a[5] <= 10 * bw_long_term_noise (late_run, size) || (size < LOST * reach && a[5] <= 10 * a[0])
         || size < BW_VANISHED / LOST;
  faded = a[5] < DIED_DOWN * reach && a[5] < 0.03 * a[0] && a[5] < a[4] && a[5] < 0.5 * a[3] && a[3] < 0.5 * a[1];
  /* Quiet just after a large excursion may only be the wait for the next. */
  if ((flat || faded) && out->max - out->min > 0.3 * reach && reach > sqrt (BW_VANISHED))
    return TRUE;
  /* One slow slope may be the quiet part of a cycle that is longer than the run. */
  if (!flat && trend == TREND_DYING && a[5] > DIED_DOWN * reach
      && (last.lo >= blocks[4].lo) == (last.hi >= blocks[4].hi))
    return TRUE;
  if (!flat && !faded && trend != TREND_DYING)
    return trend == TREND_UNCLEAR;
  out->settled = (flat || a[5] < DIED_DOWN * reach) && others_are_still (late_run);
  out->verdict = others_are_still (late_run) ? BW_VERDICT_STEADY : BW_VERDICT_UNDECIDED;
  return TRUE;
}

/* Growth by many powers of ten, block after block, separates neighbours as chaos does. */
static gboolean
runs_away (const BwExtent blocks[BW_BLOCKS])
{
  for (guint b = 1; b < BW_BLOCKS; b++)
    if (!(blocks[b].hi - blocks[b].lo > 2 * (blocks[b - 1].hi - blocks[b - 1].lo)))
      return FALSE;
  return TRUE;
}

/* What repeats under forcing does so in a whole number of seasons. */
static void
lock_to_season (const BwLongTerm *late_run, BwPeriod *out)
{
  const double seasons = round (out->period / late_run->season);

  if (!(late_run->season > 0 && seasons >= 1
        && fabs (out->period - seasons * late_run->season) < DRIFT * out->period + 3 * out->period_error))
    return;
  out->seasons = (guint) seasons;
  out->period = seasons * late_run->season;
}

void
bw_verdict_judge (const BwLongTerm *late_run, BwPeriod *out)
{
  g_autoptr (GArray) cycles = NULL;
  BwExtent blocks[BW_BLOCKS], whole, late;
  Sequence sequence = { .count = late_run->count, .values = late_run->values };

  *out =
      (BwPeriod){ .end = late_run->end,
                  .verdict = bw_run_end_has_diverged (&late_run->end) ? BW_VERDICT_DIVERGED : BW_VERDICT_UNDECIDED,
                  .settled = bw_run_end_has_diverged (&late_run->end),
                  .period = NAN,
                  .period_error = NAN,
                  .min = NAN,
                  .max = NAN,
                  .dominant = NAN,
                  .exponent = late_run->n_exponents > 0 ? late_run->exponents->value : NAN };
  if (late_run->end.status != BW_STATUS_OK || late_run->end.underflow
      || late_run->count < (late_run->pieces != NULL ? 1 : 2 * BW_BLOCKS))
    return;
  measure_blocks (late_run, blocks);
  late = bw_extent_join (blocks[3], bw_extent_join (blocks[4], blocks[5]));
  whole = bw_extent_join (late, bw_extent_join (blocks[0], bw_extent_join (blocks[1], blocks[2])));
  out->min = whole.lo;
  out->max = whole.hi;
  if (judge_steady (late_run, blocks, out))
    {
      /* It lingers on an unstable state, and has yet to leave. */
      if (tangent_growth (late_run) > CHAOTIC_GROWTH && out->max > out->min)
        {
          out->verdict = BW_VERDICT_UNDECIDED;
          out->settled = FALSE;
        }
      return;
    }
  sequence.amplitude = late.hi - late.lo;
  sequence.noise = 10 * bw_long_term_noise (late_run, fmax (fabs (late.lo), fabs (late.hi))) / sequence.amplitude;
  if (late_run->pieces != NULL)
    {
      cycles = find_cycles (late_run, late);
      sequence.count = cycles->len;
      sequence.cycles = (const Cycle *) (gconstpointer) cycles->data;
    }
  judge_sequence (late_run, &sequence, out);
  lock_to_season (late_run, out);
  /* An oscillation that is still growing repeats closely from one cycle to the next, and has not settled. */
  if ((out->verdict == BW_VERDICT_QUASIPERIODIC
       && fabs ((blocks[5].hi - blocks[5].lo) / (blocks[0].hi - blocks[0].lo) - 1) > 0.1)
      || (out->verdict == BW_VERDICT_APERIODIC && runs_away (blocks)))
    {
      out->verdict = BW_VERDICT_UNDECIDED;
      out->settled = FALSE;
    }
}
