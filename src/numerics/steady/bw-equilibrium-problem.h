/* Equilibria as a problem for the continuation core. */
#pragma once

#include "numerics/continuation/bw-continuation.h"
#include "numerics/steady/bw-metric.h"

/* One thread uses a problem. The problem's data is the problem, so a struct that starts with one may add hooks. */
typedef struct
{
  const BwMetric *metric;
  BwSystem *system;
  BwProblem methods;
  BwContinuation *continuation;
  gboolean negative; /* the populations may go below zero */
  double *state;     /* of the last point loaded */
  double *f;         /* the residual where the last Jacobian was taken */

  /* private */
  double *square, *push, *work;
} BwEquilibriumProblem;

void bw_equilibrium_problem_init (BwEquilibriumProblem *self, const BwMetric *metric);
void bw_equilibrium_problem_clear (BwEquilibriumProblem *self);

/* Sets the system's parameter, and the state, in which a value that is zero but for rounding becomes zero. */
void bw_equilibrium_problem_load (BwEquilibriumProblem *self, const double *x);

/* F′(x): n rows of n + 1. */
gboolean bw_equilibrium_problem_jacobian (BwEquilibriumProblem *self, const double *x, double *rows);

/* How far a state is inside its range, in scaled length; negative outside. */
double bw_equilibrium_problem_margin (BwEquilibriumProblem *self, const double *x, guint state);

/* Whether every state is clearly inside its range, and every population above zero. */
gboolean bw_equilibrium_problem_is_interior (BwEquilibriumProblem *self, const double *x);

/* The usual size of each equation near @x, which unlike its derivatives does not vanish at a special point. */
void bw_equilibrium_problem_turnover (BwEquilibriumProblem *self, const double *x, double *turnover);

/* Whether the curve really passes through zero wherever a state changes sign in a step. N/S, or u/(A + u) with a
 * small A, turns it so sharply just before zero that a step can pass over the pole to another curve. */
gboolean bw_equilibrium_problem_passes_zeros (BwEquilibriumProblem *self, const double *from, const double *to);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (BwEquilibriumProblem, bw_equilibrium_problem_clear)
