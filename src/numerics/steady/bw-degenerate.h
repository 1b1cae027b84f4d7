/* Where roots stay at zero over some length, rounding makes them seem to cross many times. These functions leave
 * one special point for each such place. @sightings holds BwSighting, and @jumps is as in BwBranches. */
#pragma once

#include "numerics/steady/bw-branch-shapes.h"

/* Symmetry makes several roots cross together. Many branches meet there, so flatly that none can be followed
 * through, and their roots are zero within rounding some way before. They have arrived, and have not folded. */
void bw_degenerate_settle_multiple (BwBranchShapes *shapes, GPtrArray *sightings, GArray *jumps);

/* With a high power, as in u/(1 + u¹⁰), a branch leaves a branch point so flatly that its root is zero within
 * rounding for a long way. A fold or a jump on that stretch is the branch point itself. */
void bw_degenerate_settle_flat (const BwBranchShapes *shapes, GPtrArray *sightings, GArray *jumps);

/* Where different roots of one equilibrium cross together, as at a double Hopf point, the form of each alone does
 * not tell whether what is born is stable. */
void bw_degenerate_mark_coincident (const BwMetric *metric, GPtrArray *sightings);

/* At one value of the parameter the equilibria may fill a line. No normal form holds on it, and the points at which
 * branches meet it are one event. Returns the lines, as BwBranchShape. */
GPtrArray *bw_degenerate_settle_lines (BwBranchShapes *shapes, GPtrArray *sightings, GArray *jumps,
                                       const BwJob *job);
