/* Follows one curve of a chart, both ways from a point on it. Private to this folder. */
#pragma once

#include "numerics/charts/bw-chart.h"

#define BW_ON_CURVE 1.5e-3 /* more than a chord can stray from its arc */

typedef struct
{
  BwSpecialType type;
  guint mode;
  guint axis;       /* along which it was found */
  BwVertex vertex;  /* its state is borrowed */
  gboolean on_axis; /* it is a double real root, from which a pair is to leave */
} BwSeed;

/* Appends its special points to @points. NULL where no curve passes through the seed. */
BwCurve *bw_curve_follow (const BwSystem *system, const BwChart *chart, const BwSeed *seed, GArray *points,
                          const BwJob *job);

/* Whether the seed lies on the curve: by its place alone unless @with_state. */
gboolean bw_curve_holds (const BwCurve *curve, const BwChart *chart, gboolean with_state, const BwSeed *seed);

/* The largest difference between two states, each as a share of its size. */
double bw_states_differ (const BwChart *chart, const double *a, const double *b);
