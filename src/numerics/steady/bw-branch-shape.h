/* Follows one branch of equilibria both ways, to the edges of the ranges. */
#pragma once

#include "numerics/steady/bw-branch-shapes.h"

/* From the guess @x, corrected across @direction by no more than @reach. NULL where that is on one of @known or
 * out of range, or where there is no branch to follow; *@lost says whether it was the last. */
BwBranchShape *bw_branch_shape_follow (const BwBranchShapes *known, const double *x, const double *direction,
                                       double reach, gboolean *lost, const BwJob *job);
void bw_branch_shape_free (BwBranchShape *shape);
