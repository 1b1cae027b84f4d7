/* What one run does after its transient. */
#pragma once

#include "numerics/time/bw-exponents.h"
#include "numerics/time/bw-piece.h"

#define BW_TRACKED_STATES 8
#define BW_BLOCKS 6 /* equal parts of that time */

typedef struct
{
  BwRunEnd end;
  double tolerance; /* 0 for a map */
  double season;    /* of a flow's forcing; not positive where there is none */
  gsize count;
  const double *values;  /* a map's last iterates, or NULL */
  const BwPiece *pieces; /* a flow's last steps, or NULL */
  double peak;           /* the watched state's largest size in the whole run */
  guint n_tracked;       /* the first few states, over each block: */
  BwExtent extents[BW_TRACKED_STATES][BW_BLOCKS];
  double peaks[BW_TRACKED_STATES];
  guint n_exponents;
  const BwExponent *exponents;
} BwLongTerm;

/* Empties the extents of @n_tracked states. */
void bw_long_term_start (BwLongTerm *late_run, guint n_tracked);

/* A tracked state's extent over the first half for @half 0, and the second for 1. */
BwExtent bw_long_term_half (const BwLongTerm *late_run, guint state, guint half);

/* The size of change, at values of this @size, that is only the integrator's or the arithmetic's error. */
double bw_long_term_noise (const BwLongTerm *late_run, double size);

/* The distinct points of the attractor, ascending: a map's iterates, or the last @most local extrema of a flow. A
 * flow that has none gives its last value. */
GArray *bw_long_term_points (const BwLongTerm *late_run, guint most);

/* The same for its values at the last @most whole numbers of seasons, just before any event then. */
GArray *bw_long_term_seasonal_points (const BwLongTerm *late_run, guint most);

/* @count values at even times, and the time between two. A map's iterates are already that. */
double bw_long_term_sample (const BwLongTerm *late_run, double *values, gsize count);

/* Whether the range of no tracked state is still on its way somewhere. */
gboolean bw_long_term_has_settled (const BwLongTerm *late_run);
