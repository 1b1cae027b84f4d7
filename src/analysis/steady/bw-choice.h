/* The one equilibrium that a view of roots is about. */
#pragma once

#include "analysis/bw-result.h"
#include "numerics/steady/bw-equilibria.h"

/* The one that the "equilibrium" setting names. By default it is the nearest to the initial state, or with "follow"
 * the nearest to where the run goes. NULL where there is none, and then the result says so. */
const BwEquilibrium *bw_equilibria_choose (const BwEquilibria *equilibria, BwSystem *system, BwResult *result,
                                           const BwJob *job);
