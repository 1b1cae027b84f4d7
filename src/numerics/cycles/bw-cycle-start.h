/* The first step of a branch of cycles. */
#pragma once

#include "numerics/cycles/bw-cycle-problem.h"

/* Puts @continuation on the first orbit of a branch from a Hopf point, a flip or a doubling. */
gboolean bw_cycle_problem_leave (BwCycleProblem *self, const BwCycleStart *start, BwContinuation *continuation);
