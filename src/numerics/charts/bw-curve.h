/* Follows one curve of a chart, both ways from a point on it. Private to this folder. */
#pragma once

#include "numerics/charts/bw-chart.h"

typedef struct
{
  BwSpecialType type;
  guint mode;
  guint axis;      /* along which it was found */
  BwVertex vertex; /* its state is borrowed */
} BwSeed;

/* Appends its special points to @points. NULL where no curve passes through the seed. */
BwCurve *bw_curve_follow (const BwSystem *system, const BwChartAxis axes[2], const BwSeed *seed, GArray *points,
                          const BwJob *job);
void bw_curve_free (BwCurve *curve);

/* Whether the seed lies on the curve. */
gboolean bw_curve_holds (const BwCurve *curve, guint n_states, const BwSeed *seed);

/* The largest difference between two states, each as a share of its size. */
double bw_states_differ (guint n_states, const double *a, const double *b);

/* bw-curve-crossings.c: appends the double-Hopf points, and the zero-Hopf points of modes n ≥ 1, that lie where the
 * curves cross. FALSE where there are more than @limit crossings. */
gboolean bw_curves_cross (const BwSystem *system, const BwChart *chart, guint limit, GArray *points,
                          const BwJob *job);

/* bw-regions.c: sets the chart's regions. Appends to @gaps the places, as pairs, of a few borders between regions
 * that no curve explains. */
void bw_chart_shade (const BwSystem *system, BwChart *chart, gboolean draft, GArray *gaps, const BwJob *job);
