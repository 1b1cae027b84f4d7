/* Equilibria as a problem for the continuation core. A point x is the n states, then the parameter. */
#pragma once

#include "kernel/bw-system.h"
#include "numerics/continuation/bw-continuation.h"

/* What is varied, and how distances are measured. */
typedef struct
{
  const BwSystem *system;
  guint n, parameter;
  double lo, hi;
  double *floors;   /* above its floor a state is measured relative to itself */
  double *ceilings; /* where a state without a range is no longer followed */
} BwMetric;

/* One thread uses a problem. The problem's data is the problem, so a struct that starts with one may add hooks. */
typedef struct
{
  const BwMetric *metric;
  BwSystem *system;
  BwProblem methods;
  BwContinuation *continuation;
  double *state; /* of the last point loaded */

  /* private */
  double *f, *square, *weights, *work;
} BwEquilibriumProblem;

/* Whether the range spans so many powers of ten that it is better seen on a logarithmic scale. */
gboolean bw_metric_is_logarithmic (const BwMetric *metric);
void bw_metric_weights (const BwMetric *metric, const double *x, double *weights);
double bw_metric_distance (const BwMetric *metric, const double *x, const double *y);

/* The share of a tangent's length that lies along the parameter, with its sign. */
double bw_metric_heading (const BwMetric *metric, const double *x, const double *tangent);

void bw_equilibrium_problem_init (BwEquilibriumProblem *self, const BwMetric *metric);
void bw_equilibrium_problem_clear (BwEquilibriumProblem *self);

/* Sets the system's parameter, and the state, in which a value that is zero but for rounding becomes zero. */
void bw_equilibrium_problem_load (BwEquilibriumProblem *self, const double *x);

/* How far a state is inside its range, in scaled length; negative outside. */
double bw_equilibrium_problem_margin (BwEquilibriumProblem *self, const double *x, guint state);

/* Whether the curve really passes through zero wherever a state changes sign in a step. N/S, or u/(A + u) with a
 * small A, turns it so sharply just before zero that a step can pass over the pole to another curve. */
gboolean bw_equilibrium_problem_passes_zeros (BwEquilibriumProblem *self, const double *from, const double *to);

/* log |det| of F′(x) above the row @direction, and in @sign its sign, which changes at a branch point. */
double bw_equilibrium_problem_orientation (BwEquilibriumProblem *self, const double *x, const double *direction,
                                           int *sign);

/* Moves @x to the point where two branches cross, if there is one within @reach. */
gboolean bw_equilibrium_problem_find_crossing (BwEquilibriumProblem *self, double *x, double reach);

/* The @count directions in which the residual changes least, as rows of @directions, each of length one. */
gboolean bw_equilibrium_problem_null_directions (BwEquilibriumProblem *self, const double *x, guint count,
                                                 double *directions);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (BwEquilibriumProblem, bw_equilibrium_problem_clear)
