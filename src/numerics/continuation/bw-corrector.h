/* The inside of a BwContinuation, and its Newton corrector. For the continuation core alone. */
#pragma once

#include "numerics/continuation/bw-problem.h"

typedef struct
{
  guint from_end; /* 1 for the last unknown */
  double lo, hi;
} BwBound;

struct _BwContinuation
{
  const BwProblem *problem;
  gpointer data;
  BwContinuationOptions options;
  guint n;
  GArray *bounds;
  guint bound_reached;

  double *x, *tangent;               /* the current point */
  double *x_before, *tangent_before; /* the start of the last step */
  double *x_start, *tangent_start;   /* the start of the curve */
  double *x_trial, *tangent_trial;   /* the end of the step being tried */
  double *curvature;                 /* of the last step, for the predictor */
  double *weights;
  double *border; /* the normal of the plane in which a point is corrected */
  double *rhs;
  double *guess;
  double *test_values; /* at the current point */
  double last_step, next_step;

  double unfactored;  /* how far the last correction moved after its last factorisation; infinite if it made none */
  guint iterations;   /* of that correction */
  gboolean undefined; /* it failed because the residual had no value */

  double *matrix, *row_scales; /* of the dense solver */
  int *pivots;
};

double bw_corrector_dot (const BwContinuation *self, const double *u, const double *v);
double bw_corrector_distance (const BwContinuation *self, const double *u, const double *v);

/* Scales @v to length one, and returns the length that it had. */
double bw_corrector_normalize (const BwContinuation *self, double *v);

/* Chooses the plane of the next corrections: normal to @direction, or where one unknown keeps its value. */
void bw_corrector_hold_direction (BwContinuation *self, const double *direction);
void bw_corrector_hold_unknown (BwContinuation *self, guint unknown, double sign);

/* Newton's method in that plane, in place. */
gboolean bw_corrector_correct (BwContinuation *self, double *x);

/* The tangent at @x that points through that plane. @tangent is left alone on failure. */
gboolean bw_corrector_tangent (BwContinuation *self, const double *x, double *tangent);

/* The same where the matrix was last factored. */
gboolean bw_corrector_last_tangent (BwContinuation *self, double *tangent);
