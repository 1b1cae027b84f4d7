/* Takes a flow on a rectangle from start to end, on a grid that resolves it. */
#pragma once

#include "numerics/time/bw-flow-run.h"

/* As bw_run_flow (). The job's threads share each step. */
BwRunEnd bw_run_rectangle (BwSystem *system, const BwRunOptions *options, BwObserver *observer, const BwJob *job);

/* By how much a wave with k² of at least @square outgrows a uniform disturbance, at the most, were the field
 * everywhere as it is at one of a few places. Delays count as nothing, which keeps the sign of a real root. */
double bw_rectangle_find_growth (BwFlow *flow, double square);

/* A state that was drawn at random and does not diffuse has no values between its cells. */
gboolean bw_rectangle_is_grainy (BwFlow *flow, guint state);
