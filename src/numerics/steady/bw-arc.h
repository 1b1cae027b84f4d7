/* One equilibrium as a function of the parameter: the stretch of a branch between its folds or ends.
 * A place on it is the index of a node of the trace, plus a fraction of the step that follows. */
#pragma once

#include "numerics/steady/bw-traces.h"

typedef struct
{
  const BwTrace *trace; /* NULL where there is no equilibrium in the range */
  double from, to;      /* the parameter rises from one to the other */
} BwArc;

/* That of the equilibrium nearest the initial state, at the system's own parameters. Where that is on an edge of
 * the ranges, as extinction is, or there is none, the arc that comes nearest anywhere. */
BwArc bw_arc_choose (const BwTraces *traces, BwLocus *locus);

void bw_arc_point (const BwArc *arc, BwLocus *locus, double place, double *x);
