/* From one start to the nearest best fit, by Levenberg and Marquardt's method within the ranges.
 * GSL's least squares has no bounds, and cannot be told that a trial run has failed. */
#pragma once

#include "numerics/fit/bw-likelihood.h"

/* The cost at one place, with Gauss and Newton's model of it. All is in the coordinates z. */
typedef struct
{
  double z[BW_MAX_UNKNOWNS];
  double cost;  /* infinite at a bad point */
  double noise; /* how far the error of the run may move it */
  double gradient[BW_MAX_UNKNOWNS], curvature[BW_MAX_UNKNOWNS * BW_MAX_UNKNOWNS];
  gboolean has_converged;
} BwFitPoint;

/* One thread's way down. */
typedef struct
{
  const BwFitProblem *problem;
  const BwJob *job;
  guint count; /* the values that are fitted, from the first */
  BwEffort effort;
  double enough; /* it has converged once no more than this is to be gained */
  guint most_steps;
  int held;               /* an unknown that stays where it is, or −1 */
  gboolean is_far;        /* from any fit: unknowns that matter little are then moved little */
  double work, most_work; /* as in BwRunEnd */
} BwDescent;

/* To all the data, and as exactly as the results need. */
BwDescent bw_descent_exact (const BwFitProblem *problem, const BwJob *job);

/* Each starts from the z of @point, and fills in the rest. */
void bw_descent_evaluate (BwDescent *self, BwFitPoint *point);
void bw_descent_run (BwDescent *self, BwFitPoint *point);

/* Sets the held unknown to @z, and moves the others to where the curvature says that they then fit best. */
void bw_descent_slide (const BwDescent *self, BwFitPoint *point, double z);

gboolean bw_descent_may_go_on (const BwDescent *self);

void bw_fit_point_values (const BwFitProblem *problem, const BwFitPoint *point, double *values);

/* One run beside the data. */
typedef struct
{
  BwRunEnd end;
  BwReadings readings;
  BwMisfit *misfits;
  BwLikelihood likelihood;
} BwComparison;

/* With the first @count values. */
BwComparison bw_fit_compare (const BwFitProblem *problem, const double *values, guint count, BwEffort effort,
                             gboolean with_slopes, const BwJob *job);
void bw_comparison_clear (BwComparison *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (BwComparison, bw_comparison_clear)
