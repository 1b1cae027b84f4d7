/* Drawing for a page of several figures, whose axes line up. */
#pragma once

#include "plot/bw-draw.h"

/* Draws as bw_figure_draw() does, with the axes inside @limit if that is not NULL. With @only_plan, the frame is
 * found but the data is not drawn. */
BwFrame bw_figure_draw_within (const BwFigure *figure, cairo_t *cr, double width, double height,
                               const BwDrawOptions *options, const BwRect *limit, gboolean only_plan);
