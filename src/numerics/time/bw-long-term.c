#include "numerics/time/bw-long-term.h"

#include <math.h>
#include <string.h>

/* A run's error, in tolerances of a step; and that of a map's arithmetic over its transient. */
#define NOISE_TOLERANCES 30
#define LEAST_NOISE 1e-11

/* A range has settled where it creeps by less than this share of the state: about a pixel of a diagram. */
#define CREEP 1e-3

/* Chaos fills its range only roughly, but two halves of it differ by less than this share. */
#define WANDER 0.25

/* A state below this share of its peak has died out, unless it is growing. */
#define FADED 1e-4

double
bw_long_term_noise (const BwLongTerm *late_run, double size)
{
  return fmax (NOISE_TOLERANCES * late_run->tolerance, LEAST_NOISE) * fabs (size)
         + (late_run->tolerance > 0 ? BW_VANISHED : 0);
}

/* A turn counts once the solution has moved back from it by more than the noise. */
static void
find_extrema (const BwLongTerm *late_run, GArray *points)
{
  double turn = late_run->pieces[0].terms[0];
  int direction = 0;

  for (gsize i = 0; i < late_run->count; i++)
    {
      double values[BW_MOST_TURNS + 2] = { 0 };
      guint count = 1 + bw_piece_find_turns (&late_run->pieces[i], values + 1);

      values[count++] = 1;
      for (guint k = 0; k < count; k++)
        values[k] = bw_quartic (late_run->pieces[i].terms, 1, values[k]);

      for (guint k = 0; k < count; k++)
        if ((values[k] - turn) * direction > 0)
          turn = values[k];
        else if (fabs (values[k] - turn) > bw_long_term_noise (late_run, turn))
          {
            if (direction != 0)
              g_array_append_val (points, turn);
            direction = values[k] > turn ? 1 : -1;
            turn = values[k];
          }
    }
  if (points->len > 0)
    return;
  turn = bw_quartic (late_run->pieces[late_run->count - 1].terms, 1, 1);
  g_array_append_val (points, turn);
}

static int
ascending (gconstpointer a, gconstpointer b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

static GArray *
keep_distinct (const BwLongTerm *late_run, GArray *points)
{
  guint kept = MIN (points->len, 1);

  g_array_sort (points, ascending);
  for (guint i = 1; i < points->len; i++)
    {
      const double value = g_array_index (points, double, i);

      if (value - g_array_index (points, double, kept - 1) > 0.3 * bw_long_term_noise (late_run, value))
        g_array_index (points, double, kept++) = value;
    }
  return g_array_set_size (points, kept);
}

GArray *
bw_long_term_seasonal_points (const BwLongTerm *late_run, guint most)
{
  GArray *points = g_array_new (FALSE, FALSE, sizeof (double));

  if (late_run->count == 0 || late_run->end.status != BW_STATUS_OK || !(late_run->season > 0))
    return points;

  const BwPiece *piece = late_run->pieces + late_run->count - 1;
  const double slack = LEAST_NOISE * late_run->end.time,
               last = floor ((late_run->end.time + slack) / late_run->season);

  for (guint k = 0; k < most && (last - k) * late_run->season - slack > late_run->pieces[0].t; k++)
    {
      const double t = (last - k) * late_run->season;

      while (piece->t > t - slack)
        piece--;
      g_array_append_vals (points, &(double){ bw_quartic (piece->terms, 1, fmin ((t - piece->t) / piece->h, 1)) },
                           1);
    }
  return keep_distinct (late_run, points);
}

GArray *
bw_long_term_points (const BwLongTerm *late_run, guint most)
{
  GArray *points = g_array_new (FALSE, FALSE, sizeof (double));

  if (late_run->count == 0 || late_run->end.status != BW_STATUS_OK)
    return points;
  if (late_run->pieces != NULL)
    find_extrema (late_run, points);
  else
    g_array_append_vals (points, late_run->values + late_run->count - MIN (late_run->count, most),
                         MIN (late_run->count, most));
  if (points->len > most)
    g_array_remove_range (points, 0, points->len - most);
  return keep_distinct (late_run, points);
}

double
bw_long_term_sample (const BwLongTerm *late_run, double *values, gsize count)
{
  const BwPiece *piece = late_run->pieces, *last;
  double from, spacing;

  if (piece == NULL)
    {
      memcpy (values, late_run->values + late_run->count - count, count * sizeof (double));
      return 1;
    }
  last = piece + late_run->count - 1;
  from = piece->t;
  spacing = (last->t + last->h - from) / (double) count;
  for (gsize k = 0; k < count; k++)
    {
      const double t = from + spacing * (double) k;

      while (piece < last && t > piece->t + piece->h)
        piece++;
      values[k] = bw_quartic (piece->terms, 1, (t - piece->t) / piece->h);
    }
  return spacing;
}

void
bw_long_term_start (BwLongTerm *late_run, guint n_tracked)
{
  late_run->n_tracked = MIN (n_tracked, BW_TRACKED_STATES);
  for (guint i = 0; i < late_run->n_tracked; i++)
    for (guint block = 0; block < BW_BLOCKS; block++)
      late_run->extents[i][block] = BW_EXTENT_EMPTY;
}

BwExtent
bw_long_term_half (const BwLongTerm *late_run, guint state, guint half)
{
  BwExtent extent = BW_EXTENT_EMPTY;

  for (guint block = half * BW_BLOCKS / 2; block < (half + 1) * BW_BLOCKS / 2; block++)
    extent = bw_extent_join (extent, late_run->extents[state][block]);
  return extent;
}

/* How far one edge of the range has moved, if it moved the same way from each block to the next; else 0. Chance
 * does that to a chaotic run once in 360 times. */
static double
find_creep (const BwExtent blocks[BW_BLOCKS], gboolean upper)
{
  const double whole = upper ? blocks[BW_BLOCKS - 1].hi - blocks[0].hi : blocks[BW_BLOCKS - 1].lo - blocks[0].lo;

  for (guint b = 1; b < BW_BLOCKS; b++)
    if (!((upper ? blocks[b].hi - blocks[b - 1].hi : blocks[b].lo - blocks[b - 1].lo) * copysign (1, whole) > 0))
      return 0;
  return whole;
}

static gboolean
state_has_settled (const BwLongTerm *late_run, guint state)
{
  const BwExtent early = bw_long_term_half (late_run, state, 0), late = bw_long_term_half (late_run, state, 1);
  const BwExtent whole = bw_extent_join (early, late), *blocks = late_run->extents[state];
  const double size = fmax (fabs (late.lo), fabs (late.hi)), before = fmax (fabs (early.lo), fabs (early.hi));
  const double shift = fmax (fabs (late.lo - early.lo), fabs (late.hi - early.hi));
  const double creep = fmax (fabs (find_creep (blocks, FALSE)), fabs (find_creep (blocks, TRUE)));

  if (size <= before && size < FADED * late_run->peaks[state])
    return TRUE;
  return !(creep > CREEP * size) && !(shift > CREEP * size && shift > WANDER * (whole.hi - whole.lo));
}

gboolean
bw_long_term_has_settled (const BwLongTerm *late_run)
{
  for (guint i = 0; i < late_run->n_tracked; i++)
    if (!state_has_settled (late_run, i))
      return FALSE;
  return TRUE;
}
