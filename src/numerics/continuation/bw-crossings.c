#include "numerics/continuation/bw-crossings.h"

#include "numerics/algebra/bw-bracket.h"
#include "numerics/continuation/bw-continuation.h"
#include "numerics/continuation/bw-root-tracks.h"

#include <math.h>

/* The share of a step below which a stretch is not halved: its ends then differ by the corrector's error. */
#define NARROWEST 1e-9

/* Samples for one mode in one step. Roots that are paired by rank are costly. */
#define MAX_SAMPLES 400
#define MAX_RANKED_SAMPLES 20

/* At a located crossing the growth has fallen to this share of its change over the stretch; else it has jumped. */
#define SETTLED_SHARE 1e-6

/* Roots that are paired by rank are too rough for that. Theirs is a growth per period, and must be below this. */
#define SETTLED_RANKED_GROWTH 0.05

/* Where roots meet on the boundary they move like the square root of the parameter. So over the narrowest stretch
 * one gets about √NARROWEST of its drift away, and its error is about the root of the usual. */
#define MEETING_DRIFTS 1e-5
#define MEETING_TOLERANCES 1e7

typedef struct
{
  const BwRootSource *source;
  gboolean by_rank;
  guint mode;
  int budget;
  GPtrArray *crossings;
  double *x;
} Inquiry;

BwCrossing *
bw_crossing_new (guint n_unknowns, const double *x, const double *tangent)
{
  BwCrossing *crossing = g_new0 (BwCrossing, 1);
  crossing->x = g_memdup2 (x, n_unknowns * sizeof *x);
  crossing->tangent = g_memdup2 (tangent, n_unknowns * sizeof *tangent);
  return crossing;
}

void
bw_crossing_free (BwCrossing *crossing)
{
  if (!crossing)
    return;
  g_free (crossing->x);
  g_free (crossing->tangent);
  g_free (crossing);
}

static void
measure_reach (const Inquiry *self, BwStretchEnd *a, BwStretchEnd *b)
{
  const double *w = bw_continuation_weights (self->source->continuation);
  double square = 0, along_a = 0, along_b = 0;
  for (guint i = 0; i < self->source->n_unknowns; i++)
    {
      double chord = w[i] * (b->sample->x[i] - a->sample->x[i]);
      square += chord * chord;
      along_a += chord * w[i] * a->sample->tangent[i];
      along_b += chord * w[i] * b->sample->tangent[i];
    }
  a->reach = along_a > 0 ? square / along_a : 0;
  b->reach = along_b > 0 ? square / along_b : 0;
}

static double
parameter_change (const Inquiry *self, const BwStretchEnd *a, const BwStretchEnd *b)
{
  guint last = self->source->n_unknowns - 1;
  return b->sample->x[last] - a->sample->x[last];
}

typedef struct
{
  Inquiry *inquiry;
  const BwStretchEnd *a, *b;
  BwTrack track;
  double complex root; /* at the latest trial */
  double growth;
} Pursuit;

static double
growth_at (double fraction, gpointer data)
{
  Pursuit *self = data;
  Inquiry *inquiry = self->inquiry;
  const BwRootSource *source = inquiry->source;
  bw_continuation_inside (source->continuation, fraction, inquiry->x, NULL);
  if (bw_job_is_cancelled (source->job))
    return NAN;
  self->root = bw_track_guess (self->track, self->a, self->b, fraction);
  self->growth = source->methods->follow (source->data, inquiry->x, inquiry->mode, self->track.rank, &self->root);
  return self->growth;
}

static BwCrossing *
record (Inquiry *self, const BwStretchEnd *end, const BwMover *mover, int change)
{
  BwCrossing *crossing = bw_crossing_new (self->source->n_unknowns, end->sample->x, end->sample->tangent);
  crossing->fraction = end->fraction;
  crossing->mode = self->mode;
  crossing->change = change;
  crossing->weight = mover ? mover->weight : 0;
  crossing->root = mover ? mover->root : 0;
  g_ptr_array_add (self->crossings, crossing);
  return crossing;
}

/* Moves @crossing to the zero of the growth. FALSE where the root only jumps across. */
static gboolean
solve (Pursuit *pursuit, BwCrossing *crossing)
{
  const Inquiry *self = pursuit->inquiry;
  const BwRootSource *source = self->source;
  const BwMover *from = pursuit->track.from, *to = pursuit->track.to;
  double rise = fabs (to->growth - from->growth);
  double fraction = bw_bracket_zero (growth_at, pursuit, pursuit->a->fraction, from->growth, pursuit->b->fraction,
                                     to->growth, source->precision);
  if (isnan (fraction)
      || !(fabs (pursuit->growth)
           <= (self->by_rank ? SETTLED_RANKED_GROWTH : SETTLED_SHARE * rise + to->tolerance)))
    return FALSE;

  gboolean corrected = bw_continuation_inside (source->continuation, fraction, crossing->x, crossing->tangent);
  crossing->fraction = fraction;
  crossing->root = pursuit->root;
  if (self->by_rank)
    return TRUE;

  /* Only at a branch point may the corrector fail. */
  return (cimag (pursuit->root) == 0) == (cimag (to->root) == 0)
         && (corrected || (self->mode == 0 && cabs (pursuit->root - source->still_root) <= rise));
}

/* Records the crossing on a track, with a weight of 0 if it cannot be located. */
static BwCrossing *
locate (Inquiry *self, BwTrack track, const BwStretchEnd *a, const BwStretchEnd *b)
{
  const BwMover *from = track.from, *to = track.to, *nearer = from->sign == 0 ? from : to;
  double rise = to->growth - from->growth;
  Pursuit pursuit = {
    .inquiry = self, .a = a, .b = b, .track = track, .root = nearer->root, .growth = nearer->growth
  };
  BwCrossing *crossing = record (self, from->sign == 0 ? a : b, nearer, bw_track_change (track));
  if (nearer->sign != 0 && !solve (&pursuit, crossing))
    crossing->weight = 0;
  else if (self->by_rank && cimag (crossing->root) != 0)
    {
      crossing->weight *= 2;
      crossing->change *= 2;
    }
  crossing->direction = rise > 0 ? 1 : -1;
  crossing->error = (fabs (pursuit.growth) + nearer->tolerance / 100) * fabs (parameter_change (self, a, b) / rise);
  return crossing;
}

/* FALSE where a shorter stretch may do better. A track by rank is continuous, so there it would not; unless a pair
 * has crossed where the count allows for one root, and so another has crossed the other way. */
static gboolean
locate_all (Inquiry *self, const GArray *tracks, const BwStretchEnd *a, const BwStretchEnd *b)
{
  guint next_rank = 0;
  for (guint i = 0; i < tracks->len; i++)
    {
      BwTrack track = g_array_index (tracks, BwTrack, i);
      if (track.from->sign == track.to->sign || track.rank < next_rank)
        continue;
      const BwCrossing *crossing = locate (self, track, a, b);
      if (self->by_rank)
        next_rank = track.rank + crossing->weight;
      else if (crossing->weight == 0)
        return FALSE;
    }
  return next_rank <= (guint) MAX (a->roots.n_unstable, b->roots.n_unstable);
}

/* Halving has not helped: roots meet on the boundary, or the equations have a corner and they jump across it. */
static void
give_up (Inquiry *self, const BwStretchEnd *a, const BwStretchEnd *b)
{
  int change = b->roots.n_unstable - a->roots.n_unstable;
  const BwMover *best = NULL;
  if (change == 0 && !self->by_rank)
    return;

  const BwStretchEnd *unstable = change > 0 ? b : a;
  for (guint i = 0; i < unstable->roots.count && b->fraction - a->fraction <= NARROWEST; i++)
    {
      const BwMover *mover = bw_stretch_end_mover (unstable, i);
      if (mover->sign > 0
          && mover->growth < MEETING_TOLERANCES * mover->tolerance + MEETING_DRIFTS * fabs (mover->drift)
          && (!best || mover->growth < best->growth))
        best = mover;
    }
  BwCrossing *crossing = record (self, unstable, best, change);
  crossing->weight = best ? MAX (best->weight, (guint) ABS (change)) : 0;
  crossing->direction = change > 0 ? 1 : -1;
  crossing->error = fabs (parameter_change (self, a, b));
}

/* Takes an end's sample again where its velocities are too coarse for the stretch. Returns the new one, or NULL. */
static BwSample *
sharpen (Inquiry *self, BwStretchEnd *end, double width)
{
  const BwSample *old = end->sample;
  double nudge = bw_sample_nudge (self->source, width);
  if (self->by_rank || old->nudge < 16 * nudge)
    return NULL;

  BwSample *sample = bw_sample_take (self->source, old->x, old->tangent, nudge, self->mode, old->singular);
  if (sample->n_unstable == end->roots.n_unstable)
    *end =
        (BwStretchEnd){ .sample = sample, .fraction = end->fraction, .roots = bw_sample_mode (sample, self->mode) };
  return sample;
}

static void
resolve (Inquiry *self, BwStretchEnd a, BwStretchEnd b)
{
  double width = b.fraction - a.fraction;
  G_GNUC_UNUSED g_autoptr (BwSample) first = sharpen (self, &a, width);
  G_GNUC_UNUSED g_autoptr (BwSample) last = sharpen (self, &b, width);
  g_autoptr (GArray) tracks = g_array_new (FALSE, FALSE, sizeof (BwTrack));
  guint kept = self->crossings->len;
  measure_reach (self, &a, &b);
  gboolean clear = self->by_rank ? bw_tracks_by_rank (&a, &b, tracks) : bw_tracks_by_velocity (&a, &b, tracks);
  if (clear && locate_all (self, tracks, &a, &b))
    return;

  g_ptr_array_set_size (self->crossings, (int) kept);
  BwStretchEnd middle = { .fraction = (a.fraction + b.fraction) / 2 };
  g_autoptr (BwSample) sample = NULL;
  if (width > NARROWEST && --self->budget >= 0)
    middle.sample = sample = bw_sample_inside (self->source, middle.fraction, width, self->mode);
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
bw_crossings_find (const BwRootSource *source, const BwSample *from, double from_fraction, const BwSample *to,
                   double to_fraction)
{
  g_autofree double *x = g_new (double, source->n_unknowns);
  Inquiry inquiry = { .source = source,
                      .by_rank = source->methods->matching == BW_MATCH_BY_RANK,
                      .crossings = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_crossing_free),
                      .x = x };
  for (guint i = 0; i < MAX (from->modes->len, to->modes->len); i++)
    {
      inquiry.mode = from->first_mode + i;
      inquiry.budget = inquiry.by_rank ? MAX_RANKED_SAMPLES : MAX_SAMPLES;
      BwStretchEnd a = { .sample = from, .fraction = from_fraction, .roots = bw_sample_mode (from, inquiry.mode) };
      BwStretchEnd b = { .sample = to, .fraction = to_fraction, .roots = bw_sample_mode (to, inquiry.mode) };
      if (a.roots.n_unstable >= 0 && b.roots.n_unstable >= 0)
        resolve (&inquiry, a, b);
    }
  g_ptr_array_sort (inquiry.crossings, compare_crossings);
  return inquiry.crossings;
}
