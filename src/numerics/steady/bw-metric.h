/* What is varied along a branch of equilibria, and how distances are measured. A point x is the n states, then the
 * parameter. */
#pragma once

#include "kernel/bw-system.h"

/* Scaled lengths. The corrector's last step is below the first. */
#define BW_BRANCH_TOLERANCE 1e-12
#define BW_BRANCH_NOISE (10 * BW_BRANCH_TOLERANCE)   /* two computations of one point differ by less */
#define BW_BRANCH_SLACK (1000 * BW_BRANCH_TOLERANCE) /* and by less than this where rounding allows no better */
#define BW_BRANCH_DOUBLE 1e-7                        /* the error where two solutions meet: about √DBL_EPSILON */
#define BW_BRANCH_BLUR 1e-4                          /* and where three do: the cube root of the tolerance */
#define BW_BRANCH_STEP 0.02                          /* the longest step */

typedef struct
{
  BwSystem *system;
  guint n, parameter;
  double lo, hi;
  gboolean *populations; /* as from bw_system_find_populations () */
  double *floors;        /* above its floor a state is measured relative to itself */
  double *ceilings;      /* where a state without a range is no longer followed */
} BwMetric;

/* Whether the range spans so many powers of ten that it is better seen on a logarithmic scale. */
gboolean bw_metric_is_logarithmic (const BwMetric *metric);

/* One over the scale of unknown @i, and all n + 1 of those. */
double bw_metric_weight (const BwMetric *metric, const double *x, guint i);
void bw_metric_weights (const BwMetric *metric, const double *x, double *weights);
double bw_metric_distance (const BwMetric *metric, const double *x, const double *y);

/* The share of a tangent's length that lies along the parameter, with its sign. */
double bw_metric_heading (const BwMetric *metric, const double *x, const double *tangent);

/* The distance of a value from the nearer end of the sweep, as a share of the sweep. */
double bw_metric_share_from_end (const BwMetric *metric, double value);

/* Whether @state is a population that is below zero by more than its error; and whether any is. */
gboolean bw_metric_is_below_zero (const BwMetric *metric, const double *x, guint state);
gboolean bw_metric_is_negative (const BwMetric *metric, const double *x);
