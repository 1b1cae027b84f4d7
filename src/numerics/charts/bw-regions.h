/* How many equilibria are stable in each part of a chart. */
#pragma once

#include "numerics/charts/bw-chart.h"

/* Sets the chart's regions. Appends to @gaps the places, as pairs, of a few borders between regions
 * that no curve explains. */
void bw_chart_shade (const BwSystem *system, BwChart *chart, gboolean draft, GArray *gaps, const BwJob *job);
