#include "numerics/time/bw-piece.h"

#include "numerics/algebra/bw-bracket.h"

#include <float.h>
#include <math.h>

/* At a turn the value is flat: half the digits of θ give all of its own. */
#define TURN_TOLERANCE 1e-8

static double
slope (double theta, gpointer data)
{
  const double *c = data;

  return c[1] + theta * (2 * c[2] + theta * (3 * c[3] + 4 * theta * c[4]));
}

guint
bw_piece_find_turns (const BwPiece *piece, double turns[BW_MOST_TURNS])
{
  gpointer c = (gpointer) piece->terms;
  guint count = 0;

  if (bw_quartic_is_monotone (piece->terms, 1))
    return 0;
  for (guint k = 0; k < BW_MOST_TURNS; k++)
    {
      const double lo = (double) k / BW_MOST_TURNS, hi = (k + 1.0) / BW_MOST_TURNS;
      const double at_lo = slope (lo, c), at_hi = slope (hi, c);

      if ((at_lo > 0) != (at_hi > 0))
        turns[count++] = bw_bracket_zero (slope, c, lo, at_lo, hi, at_hi, TURN_TOLERANCE);
    }
  return count;
}

BwExtent
bw_piece_extent (const BwPiece *piece)
{
  const double end = bw_quartic (piece->terms, 1, 1);
  BwExtent extent = { .lo = MIN (piece->terms[0], end), .hi = MAX (piece->terms[0], end) };
  double turns[BW_MOST_TURNS];

  for (guint k = bw_piece_find_turns (piece, turns); k-- > 0;)
    {
      const double value = bw_quartic (piece->terms, 1, turns[k]);

      extent = bw_extent_join (extent, (BwExtent){ .lo = value, .hi = value });
    }
  return extent;
}

static double
height (double theta, gpointer terms)
{
  return bw_quartic (terms, 1, theta);
}

double
bw_piece_find_level (const BwPiece *piece, double level)
{
  BwPiece lowered = *piece;

  lowered.terms[0] -= level;
  return piece->t
         + piece->h
               * bw_bracket_zero (height, lowered.terms, 0, lowered.terms[0], 1,
                                  fmax (height (1, lowered.terms), 0), 16 * DBL_EPSILON);
}
