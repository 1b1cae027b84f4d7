/* Finds the curves of a chart. Bifurcation diagrams along a few lines of each direction give seeds, and so do the
 * special points of the curves. Every seed that lies on no known curve starts a new one. */
#pragma once

#include "numerics/charts/bw-chart.h"

typedef struct
{
  guint highest_mode; /* a curve of a higher mode is followed only where it bounds stability */
  gboolean regions;
  gboolean draft; /* fewer lines and coarser regions */
} BwChartOptions;

/* @system, which has at most BW_MAX_CHART_STATES states, gives the other parameters. Never NULL. */
BwChart *bw_chart_compute (const BwSystem *system, const BwChartAxis axes[2], const BwChartOptions *options,
                           const BwJob *job);
