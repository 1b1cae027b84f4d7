/* Points where two branches of equilibria cross. */
#pragma once

#include "numerics/steady/bw-equilibrium-problem.h"

/* log |det| of F′(x) above the row @direction, and in @sign its sign, which changes at a branch point. */
double bw_branch_point_test (BwEquilibriumProblem *problem, const double *x, const double *direction, int *sign);

/* Moves @x to the point where two branches cross, if there is one within @reach. */
gboolean bw_branch_point_find (BwEquilibriumProblem *problem, double *x, double reach);

/* The @count directions in which the residual changes least, as rows of @directions, each of length one. With
 * @level, only among those that leave the parameter as it is. */
gboolean bw_branch_point_directions (BwEquilibriumProblem *problem, const double *x, gboolean level, guint count,
                                     double *directions);
