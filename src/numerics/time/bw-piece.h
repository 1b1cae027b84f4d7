/* One step of one component of a flow, as a polynomial. */
#pragma once

#include "numerics/time/bw-history.h"
#include "numerics/time/bw-run.h"

#include <math.h>
#include <stdbool.h>

#define BW_MOST_TURNS 4

/* Σ terms[k] θ^k at the time t + θh. */
typedef struct
{
  double t, h, terms[BW_TERMS];
} BwPiece;

/* Whether a quartic is sure not to turn. @c is as for bw_quartic (). */
static inline bool
bw_quartic_is_monotone (const double *c, gsize size)
{
  return fabs (c[size]) > 2 * fabs (c[2 * size]) + 3 * fabs (c[3 * size]) + 4 * fabs (c[4 * size]);
}

/* The θ of its turning points, in order. Returns how many. */
guint bw_piece_find_turns (const BwPiece *piece, double turns[BW_MOST_TURNS]);

/* Its least and largest value. */
BwExtent bw_piece_extent (const BwPiece *piece);

/* When it passes through @level, which lies between its values at the ends. */
double bw_piece_find_level (const BwPiece *piece, double level);
