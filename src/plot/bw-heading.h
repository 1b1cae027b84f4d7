/* What stands over a plot: its tag and title, its subtitle and its notices. */
#pragma once

#include "plot/bw-painter.h"

/* Draws them at the top of @bounds, and returns the height that they take. */
double bw_heading_draw (const BwPainter *painter, const BwFigure *figure, const BwDrawOptions *options,
                        BwRect bounds);

/* The sign of a notice, @size across, with its top left corner at @corner. */
void bw_heading_draw_warning (const BwPainter *painter, BwPoint corner, double size);
