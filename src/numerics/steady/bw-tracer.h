/* Follows one branch of equilibria both ways, to the edges of the ranges. */
#pragma once

#include "numerics/steady/bw-paths.h"

/* From the guess @x, corrected across @direction by no more than @reach. NULL where that is on one of @known or
 * out of range, or where there is no branch to follow; *@lost says whether it was the last. */
BwPath *bw_path_trace (const BwPaths *known, const double *x, const double *direction, double reach, gboolean *lost,
                       const BwJob *job);
void bw_path_free (BwPath *path);
