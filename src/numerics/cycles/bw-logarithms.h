/* A population that crashes is followed in w = log u, with w′ = f/u. A trough of a hundred powers of ten is then
 * two straight lines, where in u it needs hundreds of intervals and tiny steps. Periods and multipliers are the
 * same. */
#pragma once

#include "kernel/bw-system.h"
#include "numerics/cycles/bw-cycle.h"

/* The rate of the coordinates of @cycle, and its derivatives. Each turns @arguments from those coordinates into the
 * model's own. @by_parameter may be NULL. */
void bw_logarithms_rate (BwSystem *system, const BwCycle *cycle, double *arguments, double *rate);
void bw_logarithms_jacobian (BwSystem *system, const BwCycle *cycle, double *arguments, double *rate,
                             double *jacobian, guint parameter, double *by_parameter);

/* Changes the coordinates of a flow's @cycle, and of a @tangent on its mesh, to those that suit it; TRUE if any
 * changed. A logarithm suits a state that cannot cross 0 and has a deep trough or is very scarce. One far below its
 * entry in @floors is taken to be absent. */
gboolean bw_logarithms_choose (const double *floors, BwCycle *cycle, double *tangent);

/* In place of the rate, the change that an @event makes; and its @jacobian, which may be NULL. */
void bw_logarithms_jump (BwSystem *system, const BwCycle *cycle, guint event, double *arguments, double *change,
                         double *jacobian);
