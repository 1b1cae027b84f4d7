/* Where a function of two states is zero: a rate, or the level of a switch. */
#pragma once

#include "analysis/phase/bw-phase.h"

typedef double (*BwPlaneFunc) (const double *state, gpointer user_data);

/* Points x, y, with a pair of NaN after each piece. @states says which state each axis of @box shows. A rate that
 * changes sign across a pole has no nullcline there. */
GArray *bw_nullcline_trace (BwPlaneFunc func, gpointer user_data, const guint states[2], const BwInterval box[2],
                            guint cells, const BwJob *job);
