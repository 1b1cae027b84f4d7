/* Follows one branch of cycles. */
#pragma once

#include "numerics/cycles/bw-cycle-problem.h"

/* Never NULL. */
BwCycleBranch *bw_cycle_branch_follow (const BwCycleTask *task, const BwCycleStart *start, const BwJob *job);
