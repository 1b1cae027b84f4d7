/* One equilibrium as a function of the parameter: the stretch of a branch between its folds or ends.
 * A place on it is the index of a node of the shape, plus a fraction of the step that follows. */
#pragma once

#include "numerics/steady/bw-branch-shapes.h"

typedef struct
{
  const BwBranchShape *shape; /* NULL where there is no equilibrium in the range */
  double from, to;            /* the parameter rises from one to the other */
} BwMonotoneStretch;

/* That of the equilibrium nearest the initial state, at the system's own parameters. Where that is on an edge of
 * the ranges, as extinction is, or there is none, the stretch that comes nearest anywhere. */
BwMonotoneStretch bw_monotone_stretch_choose (const BwBranchShapes *shapes, BwEquilibriumProblem *problem);

void bw_monotone_stretch_point (const BwMonotoneStretch *stretch, BwEquilibriumProblem *problem, double place,
                                double *x);
