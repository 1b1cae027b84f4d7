/* Single orbits at a fixed parameter: the one that a simulation settles on, and a better copy of a known one. */
#pragma once

#include "base/bw-job.h"
#include "kernel/bw-system.h"
#include "numerics/cycles/bw-cycle.h"

/* @cycle, corrected on a mesh for @tolerance. NULL where Newton's method fails or leaves it. */
BwCycle *bw_cycle_refine (const BwSystem *system, guint parameter, const BwCycle *cycle, double tolerance,
                          const BwJob *job);

/* The cycle that the spatially homogeneous run from the initial values settles on, or NULL. *@lost is set where
 * there is one, but it could not be corrected. */
BwCycle *bw_cycle_from_simulation (const BwSystem *system, guint parameter, guint degree, double tolerance,
                                   gboolean *lost, const BwJob *job);
