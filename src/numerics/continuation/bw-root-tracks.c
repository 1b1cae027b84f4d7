#include "numerics/continuation/bw-root-tracks.h"

#include <math.h>

const BwMover *
bw_stretch_end_mover (const BwStretchEnd *end, guint index)
{
  return &g_array_index (end->sample->movers, BwMover, end->roots.first + index);
}

/* Whether a root could reach the boundary within @reach, which is negative for the way back. */
static gboolean
is_threat (const BwMover *mover, double reach)
{
  double change = mover->drift * reach;
  return mover->sign == 0 || fabs (mover->growth) < (change * mover->growth < 0 ? 3 : 1.5) * fabs (change);
}

static const BwMover *
find_partner (const BwMover *mover, double reach, const BwStretchEnd *other, double other_reach)
{
  const BwMover *best = NULL;
  double least = INFINITY;
  for (guint i = 0; i < other->roots.count; i++)
    {
      const BwMover *candidate = bw_stretch_end_mover (other, i);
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
is_clear (BwTrack track, const BwStretchEnd *a, const BwStretchEnd *b)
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

int
bw_track_change (BwTrack track)
{
  return (track.to->sign > 0 ? (int) track.to->weight : 0) - (track.from->sign > 0 ? (int) track.from->weight : 0);
}

/* Adds a track unless it is there. FALSE where it is unclear or claims a root that another has. */
static gboolean
add_track (GArray *tracks, BwTrack track, const BwStretchEnd *a, const BwStretchEnd *b)
{
  if (!track.from || !track.to)
    return FALSE;
  if (track.from->sign == 0 && track.to->sign == 0)
    return TRUE;
  for (guint i = 0; i < tracks->len; i++)
    {
      BwTrack other = g_array_index (tracks, BwTrack, i);
      if (other.from == track.from || other.to == track.to)
        return other.from == track.from && other.to == track.to;
    }
  g_array_append_val (tracks, track);
  return is_clear (track, a, b);
}

gboolean
bw_tracks_by_velocity (const BwStretchEnd *a, const BwStretchEnd *b, GArray *tracks)
{
  for (guint i = 0; i < a->roots.count; i++)
    {
      const BwMover *mover = bw_stretch_end_mover (a, i);
      if (is_threat (mover, a->reach)
          && !add_track (tracks, (BwTrack){ .from = mover, .to = find_partner (mover, a->reach, b, b->reach) }, a,
                         b))
        return FALSE;
    }
  for (guint i = 0; i < b->roots.count; i++)
    {
      const BwMover *mover = bw_stretch_end_mover (b, i);
      if (is_threat (mover, -b->reach)
          && !add_track (tracks, (BwTrack){ .from = find_partner (mover, -b->reach, a, -a->reach), .to = mover }, a,
                         b))
        return FALSE;
    }

  int change = 0;
  for (guint i = 0; i < tracks->len; i++)
    change += bw_track_change (g_array_index (tracks, BwTrack, i));
  return change == b->roots.n_unstable - a->roots.n_unstable;
}

double complex
bw_track_guess (BwTrack track, const BwStretchEnd *a, const BwStretchEnd *b, double fraction)
{
  return cubic (track.from->root, track.from->velocity * a->reach, track.to->root, track.to->velocity * b->reach,
                (fraction - a->fraction) / (b->fraction - a->fraction));
}

/* Whether an odd number of the unstable roots are real and have this @sign. */
static gboolean
has_odd_real (const BwStretchEnd *end, int sign)
{
  gboolean odd = FALSE;
  for (int i = 0; i < end->roots.n_unstable; i++)
    {
      double complex root = bw_stretch_end_mover (end, i)->root;
      odd ^= cimag (root) == 0 && sign * creal (root) > 0;
    }
  return odd;
}

/* Past the last mover, that one stands for every rank. */
static const BwMover *
mover_of_rank (const BwStretchEnd *end, guint rank)
{
  return bw_stretch_end_mover (end, MIN (rank, end->roots.count - 1));
}

gboolean
bw_tracks_by_rank (const BwStretchEnd *a, const BwStretchEnd *b, GArray *tracks)
{
  /* The count hides a crossing where a root has left on one side and another has come in on the other. */
  if (has_odd_real (a, 1) != has_odd_real (b, 1) && has_odd_real (a, -1) != has_odd_real (b, -1))
    return FALSE;

  for (int rank = MIN (a->roots.n_unstable, b->roots.n_unstable);
       rank < MAX (a->roots.n_unstable, b->roots.n_unstable); rank++)
    {
      BwTrack track = { .from = mover_of_rank (a, rank), .to = mover_of_rank (b, rank), .rank = rank };
      if (fabs (track.from->growth) >= track.from->tolerance || fabs (track.to->growth) >= track.to->tolerance)
        g_array_append_val (tracks, track);
    }
  return TRUE;
}
