/* Single orbits at a fixed parameter: the one that a simulation settles on, and a better copy of a known one. */
#pragma once

#include "base/bw-job.h"
#include "kernel/bw-system.h"
#include "numerics/cycles/bw-cycle.h"

/* @cycle, corrected on a mesh for @tolerance. NULL where Newton's method fails or leaves it. */
BwCycle *bw_cycle_refine (const BwSystem *system, guint parameter, const BwCycle *cycle, double tolerance,
                          const BwJob *job);

typedef enum
{
  BW_SEED_NONE, /* the run does not repeat, or comes to rest */
  BW_SEED_CYCLE,
  BW_SEED_LOST,    /* it repeats, but Newton's method could not take the cycle up */
  BW_SEED_NEUTRAL, /* it repeats on one of a family of cycles, as round a centre */
} BwCycleSeedKind;

typedef struct
{
  BwCycleSeedKind kind;
  BwCycle *cycle; /* for BW_SEED_CYCLE, and the caller's to free; else NULL */
} BwCycleSeed;

/* What the spatially homogeneous run from the initial values settles on. @most_steps is as in BwRunOptions. */
BwCycleSeed bw_cycle_from_simulation (const BwSystem *system, guint parameter, guint degree, double tolerance,
                                      guint64 most_steps, const BwJob *job);
