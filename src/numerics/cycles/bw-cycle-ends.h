/* The ends of a branch of cycles. */
#pragma once

#include "numerics/cycles/bw-cycle-problem.h"

/* Whether the step from @from to @to goes through an end of the branch, or too near it. */
gboolean bw_cycle_problem_overshoots (const BwCycleProblem *self, const double *from, const double *to);

/* Whether the branch ends at @to, the orbit after the latest. Sets the end and the reason if so. */
gboolean bw_cycle_problem_has_ended (BwCycleProblem *self, const BwCycle *to);

/* Whether the period has been growing while the parameter moved less than @share of its range. */
gboolean bw_cycle_problem_is_homoclinic (const BwCycleProblem *self, double share);
