/* Where roots cross the boundary of stability inside one step of a branch.
 *
 * Each root that could reach the boundary is matched from one end of the step to the other, and its path taken as
 * a cubic. The step is halved until every such path is clear and the crossings add up to the change in the number
 * of unstable roots. So a root that crosses and comes back is seen, and a neutral saddle is never in question. */
#pragma once

#include "numerics/steady/bw-root-sampler.h"

typedef struct
{
  double fraction; /* of the step */
  guint mode;
  int change;          /* in the number of unstable roots, along the step */
  guint weight;        /* how many roots cross; 0 where the number changes with no root on the boundary */
  double complex root; /* the upper one */
  int direction;       /* the sign of the change in its growth along the step */
  double error;        /* of the parameter */
  double *tangent;
  double x[];
} BwCrossing;

/* The sampler's continuation holds the step; @from and @to are samples of all modes at two of its fractions, and
 * have counts. Returns BwCrossing in the order of the step. */
GPtrArray *bw_crossings_find (BwSampler *sampler, const BwSample *from, double from_fraction, const BwSample *to,
                              double to_fraction);

/* At a fraction of the step, for a stretch that is the fraction @width of it. */
BwSample *bw_sample_inside (BwSampler *sampler, double fraction, double width, guint mode);
BwCrossing *bw_crossing_new (guint side, const double *x, const double *tangent);
