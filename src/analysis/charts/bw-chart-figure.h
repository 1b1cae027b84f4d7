/* Draws a two-parameter chart, also for other analyses to lay over their own planes. */
#pragma once

#include "analysis/bw-analysis.h"
#include "numerics/charts/bw-chart-search.h"

/* The highest spatial mode whose curves are followed by default. */
#define BW_CHART_MODES 6

gboolean bw_chart_applies (const BwModel *model, GError **error);

/* Adds the chart's regions if it has them, its curves and its points. With @in_ink the curves are drawn in the
 * colour of the text and told apart by their dashes, to stand out over a coloured plane. */
void bw_chart_draw (const BwChart *chart, const BwModel *model, gboolean in_ink, BwFigure *figure);

/* Notices on what the chart lacks, and the status where it is incomplete. */
void bw_chart_add_caveats (const BwChart *chart, const BwModel *model, BwResult *result);

/* Computes the curves over the sweeps @x and @y, quickly and without regions, for bw_chart_draw (). NULL for a
 * model that has no chart. */
BwChart *bw_chart_for_plane (const BwInput *input, BwSweep x, BwSweep y, const BwJob *job);

/* The translated name of a curve in the legend. */
char *bw_chart_curve_label (const BwCurve *curve, const BwModel *model);
