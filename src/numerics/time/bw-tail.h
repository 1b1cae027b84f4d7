/* Reading the end of a run. */
#pragma once

#include "numerics/time/bw-survey.h"

/* The least and the largest value in a piece. */
BwExtent bw_piece_extent (const BwPiece *piece);

/* The size of change, at values of this @size, that is only the integrator's or the arithmetic's error. */
double bw_tail_noise (const BwTail *tail, double size);

/* The distinct points of the attractor, ascending: a map's iterates, or the last @most local extrema of a flow. A
 * flow that has none gives its last value. */
GArray *bw_tail_points (const BwTail *tail, guint most);

/* @count values at even times, and the time between two. A map's iterates are already that. */
double bw_tail_sample (const BwTail *tail, double *values, gsize count);

/* How much the state's range changes through the tail, with its sign, where it changes steadily as in a transient
 * that has not ended; else 0. */
double bw_tail_drift (const BwTail *tail);
