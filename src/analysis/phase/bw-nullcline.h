/* Where one rate of a two-state model is zero, or one state of a map is unchanged. */
#pragma once

#include "analysis/phase/bw-phase.h"

/* Points x, y, with a pair of NaN after each piece. @states says which state each axis of @box shows. A rate that
 * changes sign across a pole has no nullcline there. */
GArray *bw_nullcline_trace (BwSystem *system, guint rate, const guint states[2], const BwInterval box[2],
                            guint cells, const BwJob *job);
