/* Takes a flow from start to end while an observer watches. */
#pragma once

#include "numerics/time/bw-exponents.h"
#include "numerics/time/bw-flow.h"

/* An observer puts this at the head of its own state. */
typedef struct _BwObserver BwObserver;
struct _BwObserver
{
  /* Called again, to start over, if the run moves to a finer grid. */
  void (*begin) (BwObserver *observer, BwFlow *flow);
  /* Where the flow has jumped, its y is no longer the end of @segment. */
  void (*step) (BwObserver *observer, BwFlow *flow, const BwSegment *segment);
  gboolean has_enough; /* it sets this to end the run */
};

/* The first @n_exponents Lyapunov exponents are measured from the time @from. @options has every default filled
 * in but the grid. */
BwRunEnd bw_run_flow (BwSystem *system, const BwRunOptions *options, BwObserver *observer, double from,
                      BwExponent *exponents, guint n_exponents, const BwJob *job);

/* One state's quartic at one place. */
void bw_run_probe (const BwFlow *flow, const BwSegment *segment, guint state, const BwGridStencil *stencil,
                   double terms[BW_TERMS]);
