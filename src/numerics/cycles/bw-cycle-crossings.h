/* What is kept of each step of a branch of cycles. */
#pragma once

#include "numerics/cycles/bw-cycle-problem.h"

/* Records the last step up to the fraction @end, where it has the orbit @to: special points, samples and outlines.
 */
void bw_cycle_problem_record_step (BwCycleProblem *self, BwContinuation *continuation, double end,
                                   const BwCycle *to);

/* Keeps @cycle among the branch's samples, refined and with its multipliers. */
void bw_cycle_problem_sample (BwCycleProblem *self, const BwCycle *cycle);
