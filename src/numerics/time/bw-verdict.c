#include "numerics/time/bw-verdict.h"

#include "numerics/time/bw-tail.h"

#include <glib/gi18n.h>
#include <math.h>

#define BLOCKS 6
#define CHAOTIC_GROWTH 10
#define LONGEST_PATTERN 1024
/* A drift smaller than this share of the amplitude, over the whole tail, counts as none. */
#define DRIFT 1e-3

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

static BwExtent
join (BwExtent a, BwExtent b)
{
  return (BwExtent){ MIN (a.lo, b.lo), MAX (a.hi, b.hi) };
}

static double
tail_length (const BwTail *tail)
{
  return tail->pieces != NULL
             ? tail->pieces[tail->count - 1].t + tail->pieces[tail->count - 1].h - tail->pieces[0].t
             : (double) tail->count;
}

/* The extent in each sixth of the tail. */
static void
measure_blocks (const BwTail *tail, BwExtent blocks[BLOCKS])
{
  const double scale = BLOCKS / tail_length (tail);

  for (gsize b = 0; b < BLOCKS; b++)
    {
      blocks[b] = (BwExtent){ INFINITY, -INFINITY };
      for (gsize i = b * tail->count / BLOCKS; tail->pieces == NULL && i < (b + 1) * tail->count / BLOCKS; i++)
        blocks[b] = join (blocks[b], (BwExtent){ tail->values[i], tail->values[i] });
    }
  for (gsize i = 0; tail->pieces != NULL && i < tail->count; i++)
    {
      const BwPiece *piece = &tail->pieces[i];
      const BwExtent extent = bw_piece_extent (piece);
      const double from = (piece->t - tail->pieces[0].t) * scale;

      for (guint b = (guint) from; b < BLOCKS && b <= from + piece->h * scale; b++)
        blocks[b] = join (blocks[b], extent);
    }
}

/* Near a Hopf or flip point z = 1/A² obeys z′ = −2μz + 2l, so equal times change z by amounts in the ratio
 * e^{−2μΔ}: above 1 the oscillation dies out, below 1 it settles on a cycle, however slowly either goes. */
static Trend
find_trend (const double amplitudes[BLOCKS])
{
  const double first = amplitudes[1], last = amplitudes[BLOCKS - 1];
  double middle, ratio;

  for (guint b = 1; b < BLOCKS; b++)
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

static double
crossing_time (const BwPiece *piece, double level)
{
  double lo = 0, hi = 1;

  for (guint halvings = 0; halvings < 40; halvings++)
    *(bw_quartic (piece->terms, 1, 0.5 * (lo + hi)) < level ? &lo : &hi) = 0.5 * (lo + hi);
  return piece->t + piece->h * lo;
}

static GArray *
find_cycles (const BwTail *tail, BwExtent extent)
{
  GArray *cycles = g_array_new (FALSE, FALSE, sizeof (Cycle));
  const double level = 0.5 * (extent.lo + extent.hi);
  Cycle cycle = { NAN, 0, { level, level } };
  gboolean armed = FALSE;

  for (gsize i = 0; i + 1 < tail->count; i++)
    {
      const BwPiece *piece = &tail->pieces[i];
      const BwExtent own = bw_piece_extent (piece);

      /* A shallow dip may fall between two steps in one cycle and not in the next. */
      armed |= own.lo < level - 0.0731 * (extent.hi - extent.lo);
      cycle.extent.lo = MIN (cycle.extent.lo, own.lo);
      if (armed && piece[0].terms[0] < level && piece[1].terms[0] >= level)
        {
          const double t = crossing_time (piece, level);

          cycle.length = t - cycle.start;
          if (!isnan (cycle.start))
            g_array_append_val (cycles, cycle);
          cycle = (Cycle){ t, 0, { level, level } };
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
  const guint n_blocks = MIN (BLOCKS, sequence->count / lag - 1);
  double d[BLOCKS] = { 0 };

  if (!mismatches (sequence, lag, n_blocks, 0.02, d))
    return FALSE;
  if (d[n_blocks - 1] <= sequence->noise)
    return TRUE;
  for (guint b = 1; b < n_blocks; b++)
    if (d[b] >= d[b - 1])
      return FALSE;
  if (n_blocks < BLOCKS)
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
      extent = join (extent, cycles != NULL ? cycles[last - k].extent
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

/* The logarithm of how much a tangent grew in the tail; NaN without one. */
static double
tangent_growth (const BwTail *tail)
{
  double growth = tail->n_exponents > 0 ? 0 : NAN;

  for (guint k = 0; tail->n_exponents > 0 && k < BW_EXPONENT_PARTS; k++)
    growth += tail->exponents->growth[k];
  return growth;
}

static double
height (const Sequence *sequence, gsize i)
{
  return sequence->cycles != NULL ? sequence->cycles[i].extent.hi : sequence->values[i];
}

/* Whether every phase of some short pattern moves one way through the whole tail, as in a slow transient. */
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
judge_irregular (const BwTail *tail, const Sequence *sequence, BwPeriod *out)
{
  const double growth = tangent_growth (tail);
  double d[3];

  if (tail->n_exponents == 0 || sequence->count < 12)
    return;

  mismatches (sequence, 1, 3, INFINITY, d);
  if (growth > CHAOTIC_GROWTH && tail->exponents->value > 2 * tail->exponents->error && d[2] > 0.01)
    out->verdict = BW_VERDICT_APERIODIC;
  else if (fabs (growth) < 4 && sequence->count >= 30 && fabs (d[2] - d[0]) < 0.1 * d[0]
           && d[2] > 30 * sequence->noise && !creeps (sequence))
    out->verdict = BW_VERDICT_QUASIPERIODIC;
  out->settled = out->verdict != BW_VERDICT_UNDECIDED;
}

static void
judge_sequence (const BwTail *tail, const Sequence *sequence, BwPeriod *out)
{
  for (gsize lag = sequence->cycles != NULL ? 1 : 2;
       lag <= LONGEST_PATTERN && (lag == 1 ? 2 : 3 * lag) <= sequence->count; lag++)
    if (repeats (sequence, lag))
      {
        report_period (sequence, lag, out);
        return;
      }
  judge_irregular (tail, sequence, out);
}

/* A state may lie low while another creeps towards the next outbreak, or while it grows back from almost nothing.
 */
static gboolean
others_are_still (const BwTail *tail)
{
  for (guint i = 0; i < tail->n_tracked; i++)
    {
      const BwExtent early = tail->extents[0][i], late = tail->extents[1][i];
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
judge_steady (const BwTail *tail, const BwExtent blocks[BLOCKS], BwPeriod *out)
{
  const BwExtent last = blocks[BLOCKS - 1];
  const double size = fmax (fabs (last.lo), fabs (last.hi)),
               reach = fmax (tail->peak, fmax (fabs (out->min), fabs (out->max)));
  double a[BLOCKS];
  gboolean flat, faded;
  Trend trend;

  for (guint b = 0; b < BLOCKS; b++)
    a[b] = blocks[b].hi - blocks[b].lo;
  trend = find_trend (a);
  flat = a[5] <= 10 * bw_tail_noise (tail, size) || (size < 1e-13 * reach && a[5] <= 10 * a[0]) || size < 1e-240;
  faded = a[5] < 1e-3 * reach && a[5] < 0.03 * a[0] && a[5] < a[4] && a[5] < 0.5 * a[3] && a[3] < 0.5 * a[1];
  /* Quiet just after a large excursion may only be the wait for the next. */
  if ((flat || faded) && out->max - out->min > 0.3 * reach && reach > 1e-100)
    return TRUE;
  /* One slow slope may be the quiet part of a cycle that is longer than the run. */
  if (!flat && trend == TREND_DYING && a[5] > 1e-3 * reach
      && (last.lo >= blocks[4].lo) == (last.hi >= blocks[4].hi))
    return TRUE;
  if (!flat && !faded && trend != TREND_DYING)
    return trend == TREND_UNCLEAR;
  out->settled = (flat || a[5] < 1e-3 * reach) && others_are_still (tail);
  out->verdict = others_are_still (tail) ? BW_VERDICT_STEADY : BW_VERDICT_UNDECIDED;
  return TRUE;
}

/* Growth by many powers of ten, block after block, separates neighbours as chaos does. */
static gboolean
runs_away (const BwExtent blocks[BLOCKS])
{
  for (guint b = 1; b < BLOCKS; b++)
    if (!(blocks[b].hi - blocks[b].lo > 2 * (blocks[b - 1].hi - blocks[b - 1].lo)))
      return FALSE;
  return TRUE;
}

void
bw_verdict_judge (const BwTail *tail, BwPeriod *out)
{
  g_autoptr (GArray) cycles = NULL;
  BwExtent blocks[BLOCKS], whole, late;
  Sequence sequence = { tail->count, tail->values };

  *out = (BwPeriod){ tail->end,
                     tail->end.status == BW_STATUS_DIVERGED ? BW_VERDICT_DIVERGED : BW_VERDICT_UNDECIDED,
                     tail->end.status == BW_STATUS_DIVERGED,
                     NAN,
                     NAN,
                     NAN,
                     NAN,
                     NAN,
                     tail->n_exponents > 0 ? tail->exponents->value : NAN };
  if (tail->end.status != BW_STATUS_OK || tail->end.underflow
      || tail->count < (tail->pieces != NULL ? 1 : 2 * BLOCKS))
    return;
  measure_blocks (tail, blocks);
  late = join (blocks[3], join (blocks[4], blocks[5]));
  whole = join (late, join (blocks[0], join (blocks[1], blocks[2])));
  out->min = whole.lo;
  out->max = whole.hi;
  if (judge_steady (tail, blocks, out))
    {
      /* It lingers on an unstable state, and has yet to leave. */
      if (tangent_growth (tail) > CHAOTIC_GROWTH && out->max > out->min)
        *out =
            (BwPeriod){ out->end, BW_VERDICT_UNDECIDED, FALSE, NAN, NAN, out->min, out->max, NAN, out->exponent };
      return;
    }
  sequence.amplitude = late.hi - late.lo;
  sequence.noise = 10 * bw_tail_noise (tail, fmax (fabs (late.lo), fabs (late.hi))) / sequence.amplitude;
  if (tail->pieces != NULL)
    {
      cycles = find_cycles (tail, late);
      sequence.count = cycles->len;
      sequence.cycles = (const Cycle *) (gconstpointer) cycles->data;
    }
  judge_sequence (tail, &sequence, out);
  /* An oscillation that is still growing repeats closely from one cycle to the next, and has not settled. */
  if ((out->verdict == BW_VERDICT_QUASIPERIODIC
       && fabs ((blocks[5].hi - blocks[5].lo) / (blocks[0].hi - blocks[0].lo) - 1) > 0.1)
      || (out->verdict == BW_VERDICT_APERIODIC && runs_away (blocks)))
    {
      out->verdict = BW_VERDICT_UNDECIDED;
      out->settled = FALSE;
    }
}
