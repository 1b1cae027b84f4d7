/* Makes forced orbits: from a run, and from an orbit of the stretch before. */
#pragma once

#include "numerics/cycles/bw-cycle-seed.h"

/* The orbit that a run from @start settles on, at the parameters of @system. @start is NULL for the initial values.
 */
BwCycleSeed bw_forced_from_simulation (const BwSystem *system, BwSweep sweep, const double *start, double tolerance,
                                       guint64 most_steps, const BwJob *job);

/* Other constant states to start from: with every population scarce or abundant; or, if @absent, with each set of
 * them left out that then stays out. Of arrays of double. */
GPtrArray *bw_forced_list_starts (const BwSystem *system, const BwCycleTraits *traits, gboolean absent);

/* @cycle, at an end of its stretch, laid out for the next one. NULL where that has no timetable. */
BwCycle *bw_forced_carry_over (BwSystem *system, const BwCycle *cycle, double heading, double tolerance);
