/* Follows one branch of equilibria both ways, to the edges of the ranges. */
#pragma once

#include "numerics/steady/bw-traces.h"

/* From the guess @x, corrected across @direction by no more than @reach. NULL where that is on one of @known or
 * out of range, or where there is no branch to follow; *@lost says whether it was the last. */
BwTrace *bw_trace_follow (const BwTraces *known, const double *x, const double *direction, double reach,
                          gboolean *lost, const BwJob *job);
void bw_trace_free (BwTrace *trace);
