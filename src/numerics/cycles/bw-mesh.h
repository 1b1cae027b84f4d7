/* Chooses the mesh of a flow's orbit, so that every interval has about the same error. */
#pragma once

#include "numerics/cycles/bw-cycle.h"

#define BW_MIN_INTERVALS 8
#define BW_MAX_INTERVALS 1200
#define BW_DEEPEST_TROUGH 1e-100 /* that is resolved, as a share of the swing */

/* The largest estimated error of an interval. It is relative to each state's swing, or for a state that keeps its
 * sign to its size there if that is less: the depth of a population's trough decides when it recovers. */
double bw_mesh_error (const BwCycle *cycle);

/* New knots, for an error near @tolerance as far as BW_MAX_INTERVALS allows. Their number is even, so that an
 * orbit that nearly repeats after half its period gets a mesh that does too. */
double *bw_mesh_choose (const BwCycle *cycle, double tolerance, guint *n_intervals);

/* @cycle on such knots. A map's orbit stays as it is. */
BwCycle *bw_mesh_adapt (const BwCycle *cycle, double tolerance);
