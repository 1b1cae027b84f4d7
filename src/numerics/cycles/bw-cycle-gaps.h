/* The stretches of a sweep over which nothing that is known attracts. */
#pragma once

#include "numerics/cycles/bw-cycle-branch.h"
#include "numerics/space/bw-patterns.h"
#include "numerics/steady/bw-branches.h"
#include "structure/bw-interval.h"

/* A new array of BwInterval, rising. @cycles holds BwCycleBranch. What is stable or neutral closes a gap, unless it
 * has a negative population. @equilibria and @patterns may be NULL. */
GArray *bw_cycle_gaps_find (const BwBranches *equilibria, const BwPatterns *patterns, const GPtrArray *cycles,
                            BwInterval sweep);
