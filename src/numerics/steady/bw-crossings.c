#include "numerics/steady/bw-crossings.h"

#include "numerics/algebra/bw-bracket.h"

#include <math.h>
#include <string.h>

#define NARROWEST 1e-9  /* of a step */
#define MAX_SAMPLES 400 /* for one mode in one step */

typedef struct
{
  const BwSample *sample;
  double fraction;
  BwModeRoots roots;
  double reach; /* the multiple of its tangent that spans the stretch */
} End;

typedef struct
{
  BwSampler *sampler;
  guint mode, side;
  int budget;
  GPtrArray *crossings;
  double *x;
} Inquiry;

/* One root at both ends of a stretch. */
typedef struct
{
  const BwMover *from, *to;
} Track;

BwCrossing *
bw_crossing_new (guint side, const double *x, const double *tangent)
{
  BwCrossing *crossing = g_malloc0 (sizeof (BwCrossing) + (gsize) 2 * side * sizeof (double));
  crossing->tangent = crossing->x + side;
  memcpy (crossing->x, x, side * sizeof *x);
  memcpy (crossing->tangent, tangent, side * sizeof *x);
  return crossing;
}

/* A velocity must be taken over much less than the stretch on which it is used. */
static double
nudge_for (const BwSampler *sampler, double width)
{
  return CLAMP (1e-3 * width * bw_continuation_last_step (sampler->problem.continuation), 1e-11, BW_USUAL_NUDGE);
}

BwSample *
bw_sample_inside (BwSampler *sampler, double fraction, double width, guint mode)
{
  gsize side = sampler->linear->n + 1;
  g_autofree double *x = g_new (double, 2 * side);
  gboolean on_branch = bw_continuation_inside (sampler->problem.continuation, fraction, x, x + side);
  BwSample *sample = bw_sample_take (sampler, x, x + side, nudge_for (sampler, width), mode, FALSE);
  sample->n_unstable = on_branch ? sample->n_unstable : BW_ROOTS_UNKNOWN;
  return sample;
}

static const BwMover *
mover_at (const End *end, guint index)
{
  return &g_array_index (end->sample->movers, BwMover, end->roots.first + index);
}

static void
measure_reach (const Inquiry *self, End *a, End *b)
{
  double square = 0, along_a = 0, along_b = 0, *w = self->x;
  bw_metric_weights (self->sampler->problem.metric, a->sample->x, w);
  for (guint i = 0; i < self->side; i++)
    {
      double chord = w[i] * (b->sample->x[i] - a->sample->x[i]);
      square += chord * chord;
      along_a += chord * w[i] * a->sample->tangent[i];
      along_b += chord * w[i] * b->sample->tangent[i];
    }
  a->reach = along_a > 0 ? square / along_a : 0;
  b->reach = along_b > 0 ? square / along_b : 0;
}

/* Whether a root could reach the boundary within @reach, which is negative for the way back. */
static gboolean
is_threat (const BwMover *mover, double reach)
{
  double change = mover->drift * reach;
  return mover->sign == 0 || fabs (mover->growth) < (change * mover->growth < 0 ? 3 : 1.5) * fabs (change);
}

static const BwMover *
find_partner (const BwMover *mover, double reach, const End *other, double other_reach)
{
  const BwMover *best = NULL;
  double least = INFINITY;
  for (guint i = 0; i < other->roots.count; i++)
    {
      const BwMover *candidate = mover_at (other, i);
      double miss =
          cabs (candidate->root - mover->root - (mover->velocity * reach + candidate->velocity * other_reach) / 2);
      if (miss < least)
        {
          least = miss;
          best = candidate;
        }
    }
  return best;
}

static double complex
cubic (double complex from, double complex from_slope, double complex to, double complex to_slope, double s)
{
  double complex chord = to - from;
  return from + s * chord + s * (1 - s) * ((1 - s) * (from_slope - chord) - s * (to_slope - chord));
}

/* Whether the cubic can be trusted to cross once, or not at all. */
static gboolean
is_clear (Track track, const End *a, const End *b)
{
  const BwMover *from = track.from, *to = track.to;
  if (from->sign == 0 && to->sign == 0)
    return TRUE;

  double noise =
      (from->tolerance + to->tolerance) * (1 + 0.02 * a->reach / fmin (a->sample->nudge, b->sample->nudge));
  double complex first = from->velocity * a->reach, last = to->velocity * b->reach;
  if (from->weight != to->weight
      || cabs (to->root - from->root - (first + last) / 2) > 0.1 * (cabs (first) + cabs (last)) + noise)
    return FALSE;

  double rise = to->growth - from->growth, start = from->drift * a->reach, end = to->drift * b->reach;
  if (from->sign != to->sign)
    {
      /* A root that starts on the boundary may leave it flat, as on the side branch of a pitchfork. */
      double slack = noise / fabs (rise), flat = from->sign * to->sign == 0 ? 0.02 : -0.05;
      return fmin (start / rise, end / rise) >= -flat - slack && fmax (start / rise, end / rise) <= 2.5 + slack;
    }

  double doubt = 2 * fabs (rise - (start + end) / 2) + 0.05 * (fabs (start) + fabs (end));
  for (int i = 1; i < 8; i++)
    if (from->sign * creal (cubic (from->growth, start, to->growth, end, i / 8.0))
        < doubt * i * (8 - i) / 16 - noise)
      return FALSE;
  return TRUE;
}

static int
change_of (Track track)
{
  return (track.to->sign > 0 ? (int) track.to->weight : 0) - (track.from->sign > 0 ? (int) track.from->weight : 0);
}

/* Adds a track unless it is there. FALSE where it is unclear or claims a root that another has. */
static gboolean
add_track (GArray *tracks, Track track, const End *a, const End *b)
{
  if (!track.from || !track.to)
    return FALSE;
  if (track.from->sign == 0 && track.to->sign == 0)
    return TRUE;
  for (guint i = 0; i < tracks->len; i++)
    {
      Track other = g_array_index (tracks, Track, i);
      if (other.from == track.from || other.to == track.to)
        return other.from == track.from && other.to == track.to;
    }
  g_array_append_val (tracks, track);
  return is_clear (track, a, b);
}

static gboolean
plan_tracks (const End *a, const End *b, GArray *tracks)
{
  for (guint i = 0; i < a->roots.count; i++)
    if (is_threat (mover_at (a, i), a->reach)
        && !add_track (tracks, (Track){ mover_at (a, i), find_partner (mover_at (a, i), a->reach, b, b->reach) }, a,
                       b))
      return FALSE;
  for (guint i = 0; i < b->roots.count; i++)
    if (is_threat (mover_at (b, i), -b->reach)
        && !add_track (tracks, (Track){ find_partner (mover_at (b, i), -b->reach, a, -a->reach), mover_at (b, i) },
                       a, b))
      return FALSE;

  int change = 0;
  for (guint i = 0; i < tracks->len; i++)
    change += change_of (g_array_index (tracks, Track, i));
  return change == b->roots.n_unstable - a->roots.n_unstable;
}

typedef struct
{
  Inquiry *inquiry;
  const End *a, *b;
  Track track;
  double complex root;
  double growth;
} Pursuit;

static double
growth_at (double fraction, gpointer data)
{
  Pursuit *self = data;
  Inquiry *inquiry = self->inquiry;
  BwSampler *sampler = inquiry->sampler;
  const BwMover *from = self->track.from, *to = self->track.to;
  bw_continuation_inside (sampler->problem.continuation, fraction, inquiry->x, NULL);
  if (bw_job_is_cancelled (sampler->job) || !bw_sampler_linearise (sampler, inquiry->x))
    return NAN;

  self->root = cubic (from->root, from->velocity * self->a->reach, to->root, to->velocity * self->b->reach,
                      (fraction - self->a->fraction) / (self->b->fraction - self->a->fraction));
  bw_roots_follow (sampler->linear, inquiry->mode, &self->root, 1);
  return self->growth = bw_linear_growth (sampler->linear, self->root);
}

static BwCrossing *
record (Inquiry *self, const End *end, const BwMover *mover, int change)
{
  BwCrossing *crossing = bw_crossing_new (self->side, end->sample->x, end->sample->tangent);
  crossing->fraction = end->fraction;
  crossing->mode = self->mode;
  crossing->change = change;
  crossing->weight = mover ? mover->weight : 0;
  crossing->root = mover ? mover->root : 0;
  g_ptr_array_add (self->crossings, crossing);
  return crossing;
}

static gboolean
locate (Inquiry *self, Track track, const End *a, const End *b)
{
  const BwMover *from = track.from, *to = track.to, *nearer = from->sign == 0 ? from : to;
  double rise = to->growth - from->growth, run = b->sample->x[self->side - 1] - a->sample->x[self->side - 1];
  Pursuit pursuit = { self, a, b, track, nearer->root, nearer->growth };
  BwCrossing *crossing = record (self, from->sign == 0 ? a : b, nearer, change_of (track));

  if (nearer->sign != 0)
    {
      crossing->fraction =
          bw_bracket_zero (growth_at, &pursuit, a->fraction, from->growth, b->fraction, to->growth, 1e-13);
      if (isnan (crossing->fraction) || fabs (pursuit.growth) > 1e-6 * fabs (rise) + nearer->tolerance
          || (cimag (pursuit.root) == 0) != (cimag (nearer->root) == 0))
        return FALSE;

      /* Only at a branch point may the corrector fail. */
      if (!bw_continuation_inside (self->sampler->problem.continuation, crossing->fraction, crossing->x,
                                   crossing->tangent)
          && (self->mode > 0 || cabs (pursuit.root - bw_linear_still_root (self->sampler->linear)) > fabs (rise)))
        return FALSE;
      crossing->root = pursuit.root;
    }
  crossing->direction = rise > 0 ? 1 : -1;
  crossing->error = (fabs (pursuit.growth) + 0.01 * nearer->tolerance) * fabs (run / rise);
  return TRUE;
}

/* Halving has not helped: roots meet on the boundary, or the equations have a corner and they jump across it. */
static void
give_up (Inquiry *self, const End *a, const End *b)
{
  int change = b->roots.n_unstable - a->roots.n_unstable;
  const BwMover *best = NULL;
  if (change == 0)
    return;

  const End *unstable = change > 0 ? b : a;
  for (guint i = 0; i < unstable->roots.count && b->fraction - a->fraction <= NARROWEST; i++)
    {
      const BwMover *mover = mover_at (unstable, i);
      if (mover->sign > 0 && mover->growth < 1e7 * mover->tolerance + 1e-5 * fabs (mover->drift)
          && (!best || mover->growth < best->growth))
        best = mover;
    }
  BwCrossing *crossing = record (self, unstable, best, change);
  crossing->weight = best ? MAX (best->weight, (guint) ABS (change)) : 0;
  crossing->direction = change > 0 ? 1 : -1;
  crossing->error = fabs (b->sample->x[self->side - 1] - a->sample->x[self->side - 1]);
}

/* Takes an end's sample again where its velocities are too coarse for the stretch. Returns the new one, or NULL. */
static BwSample *
sharpen (Inquiry *self, End *end, double width)
{
  const BwSample *old = end->sample;
  double nudge = nudge_for (self->sampler, width);
  if (old->nudge < 16 * nudge)
    return NULL;

  BwSample *sample = bw_sample_take (self->sampler, old->x, old->tangent, nudge, self->mode, old->singular);
  if (sample->n_unstable == end->roots.n_unstable)
    *end = (End){ sample, end->fraction, bw_sample_mode (sample, self->mode) };
  return sample;
}

static void
resolve (Inquiry *self, End a, End b)
{
  G_GNUC_UNUSED g_autoptr (BwSample) first = sharpen (self, &a, b.fraction - a.fraction);
  G_GNUC_UNUSED g_autoptr (BwSample) last = sharpen (self, &b, b.fraction - a.fraction);
  g_autoptr (GArray) tracks = g_array_new (FALSE, FALSE, sizeof (Track));
  guint kept = self->crossings->len;
  measure_reach (self, &a, &b);
  gboolean clear = plan_tracks (&a, &b, tracks);
  for (guint i = 0; clear && i < tracks->len; i++)
    {
      Track track = g_array_index (tracks, Track, i);
      clear = track.from->sign == track.to->sign || locate (self, track, &a, &b);
    }
  if (clear)
    return;

  g_ptr_array_set_size (self->crossings, kept);
  End middle = { .fraction = (a.fraction + b.fraction) / 2 };
  g_autoptr (BwSample) sample = NULL;
  if (b.fraction - a.fraction > NARROWEST && --self->budget >= 0)
    middle.sample = sample = bw_sample_inside (self->sampler, middle.fraction, b.fraction - a.fraction, self->mode);
  if (!sample || sample->n_unstable < 0)
    {
      give_up (self, &a, &b);
      return;
    }
  middle.roots = bw_sample_mode (sample, self->mode);
  resolve (self, a, middle);
  resolve (self, middle, b);
}

static int
compare_crossings (gconstpointer a, gconstpointer b)
{
  double first = (*(BwCrossing *const *) a)->fraction, second = (*(BwCrossing *const *) b)->fraction;
  return (first > second) - (first < second);
}

GPtrArray *
bw_crossings_find (BwSampler *sampler, const BwSample *from, double from_fraction, const BwSample *to,
                   double to_fraction)
{
  guint side = sampler->linear->n + 1;
  g_autofree double *x = g_new (double, side);
  Inquiry inquiry = { sampler, .side = side, .crossings = g_ptr_array_new_with_free_func (g_free), .x = x };
  for (guint i = 0; i < MAX (from->modes->len, to->modes->len); i++)
    {
      inquiry.mode = from->first_mode + i;
      inquiry.budget = MAX_SAMPLES;
      resolve (&inquiry, (End){ from, from_fraction, bw_sample_mode (from, inquiry.mode) },
               (End){ to, to_fraction, bw_sample_mode (to, inquiry.mode) });
    }
  g_ptr_array_sort (inquiry.crossings, compare_crossings);
  return inquiry.crossings;
}
