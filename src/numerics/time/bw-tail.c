#include "numerics/time/bw-tail.h"

#include <math.h>
#include <string.h>

#define CHECKS 4

static double
slope (const double *c, double theta)
{
  return c[1] + theta * (2 * c[2] + theta * (3 * c[3] + 4 * theta * c[4]));
}

/* The values at the piece's turning points, in order, and then at its end. Returns how many. */
static guint
turning_values (const BwPiece *piece, double values[CHECKS + 1])
{
  const double *c = piece->terms;
  guint count = 0;

  for (guint k = 0; k < CHECKS && fabs (c[1]) <= 2 * fabs (c[2]) + 3 * fabs (c[3]) + 4 * fabs (c[4]); k++)
    {
      double lo = (double) k / CHECKS, hi = (k + 1.0) / CHECKS;
      const gboolean rising = slope (c, lo) > 0;

      if (rising == (slope (c, hi) > 0))
        continue;
      /* The value is flat here: half the digits of θ give all of its own. */
      for (guint halvings = 0; halvings < 24; halvings++)
        *((slope (c, 0.5 * (lo + hi)) > 0) == rising ? &lo : &hi) = 0.5 * (lo + hi);
      values[count++] = bw_quartic (c, 1, lo);
    }
  values[count++] = bw_quartic (c, 1, 1);
  return count;
}

BwExtent
bw_piece_extent (const BwPiece *piece)
{
  BwExtent extent = { piece->terms[0], piece->terms[0] };
  double values[CHECKS + 1];

  for (guint k = turning_values (piece, values); k-- > 0;)
    extent = (BwExtent){ MIN (extent.lo, values[k]), MAX (extent.hi, values[k]) };
  return extent;
}

double
bw_tail_noise (const BwTail *tail, double size)
{
  return fmax (30 * tail->tolerance, 1e-11) * fabs (size);
}

/* A turn counts once the solution has moved back from it by more than the noise. */
static void
find_extrema (const BwTail *tail, GArray *points)
{
  double turn = tail->pieces[0].terms[0];
  int direction = 0;

  for (gsize i = 0; i < tail->count; i++)
    {
      double values[CHECKS + 1];
      const guint count = turning_values (&tail->pieces[i], values);

      for (guint k = 0; k < count; k++)
        if ((values[k] - turn) * direction > 0)
          turn = values[k];
        else if (fabs (values[k] - turn) > bw_tail_noise (tail, turn))
          {
            if (direction != 0)
              g_array_append_val (points, turn);
            direction = values[k] > turn ? 1 : -1;
            turn = values[k];
          }
    }
  if (points->len > 0)
    return;
  turn = bw_quartic (tail->pieces[tail->count - 1].terms, 1, 1);
  g_array_append_val (points, turn);
}

static int
ascending (gconstpointer a, gconstpointer b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

GArray *
bw_tail_points (const BwTail *tail, guint most)
{
  GArray *points = g_array_new (FALSE, FALSE, sizeof (double));
  guint kept = 1;

  if (tail->count == 0 || tail->end.status != BW_STATUS_OK)
    return points;
  if (tail->pieces != NULL)
    find_extrema (tail, points);
  else
    g_array_append_vals (points, tail->values + tail->count - MIN (tail->count, most), MIN (tail->count, most));
  if (points->len > most)
    g_array_remove_range (points, 0, points->len - most);
  g_array_sort (points, ascending);
  for (guint i = 1; i < points->len; i++)
    {
      const double value = g_array_index (points, double, i);

      if (value - g_array_index (points, double, kept - 1) > 0.3 * bw_tail_noise (tail, value))
        g_array_index (points, double, kept++) = value;
    }
  return g_array_set_size (points, kept);
}

double
bw_tail_sample (const BwTail *tail, double *values, gsize count)
{
  const BwPiece *piece = tail->pieces, *last;
  double from, spacing;

  if (piece == NULL)
    {
      memcpy (values, tail->values + tail->count - count, count * sizeof (double));
      return 1;
    }
  last = piece + tail->count - 1;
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

double
bw_tail_drift (const BwTail *tail)
{
  BwExtent thirds[3] = { { INFINITY, -INFINITY }, { INFINITY, -INFINITY }, { INFINITY, -INFINITY } };
  const BwPiece *pieces = tail->pieces;
  double first, second, width;

  if (tail->count < 12)
    return 0;
  for (gsize i = 0; i < tail->count; i++)
    {
      const double place = pieces != NULL ? (pieces[i].t - pieces->t) / (pieces[tail->count - 1].t - pieces->t)
                                          : (double) i / (double) tail->count;
      const BwExtent own =
          pieces != NULL ? bw_piece_extent (&pieces[i]) : (BwExtent){ tail->values[i], tail->values[i] };
      BwExtent *third = &thirds[MIN ((guint) (3 * place), 2)];

      *third = (BwExtent){ MIN (third->lo, own.lo), MAX (third->hi, own.hi) };
    }
  width = thirds[2].hi - thirds[2].lo;
  first = (thirds[1].hi - thirds[1].lo) - (thirds[0].hi - thirds[0].lo);
  second = width - (thirds[1].hi - thirds[1].lo);
  return second / first > 0.1 && second / first < 2.5 && fabs (first + second) > 0.02 * width ? first + second : 0;
}
