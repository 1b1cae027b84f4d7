/* The key to a figure's layers. */
#pragma once

#include "plot/bw-room.h"

typedef struct _BwLegend BwLegend;

/* NULL if no layer has a label. With @pinned, there is an entry for the reference figure. */
BwLegend *bw_legend_new (const BwPainter *painter, const BwFigure *figure, gboolean pinned);
void bw_legend_free (BwLegend *legend);

/* Sets the entries in rows across @width, and returns the height. Those past @most_rows are counted, as "+3 more".
 */
double bw_legend_flow (BwLegend *legend, const BwPainter *painter, double width, guint most_rows);
/* Whether the entries fit in one row. */
gboolean bw_legend_fits_row (const BwLegend *legend, double width);
/* Sets the entries in a box, at a place along the edge of @area that hides no data, and claims it. */
gboolean bw_legend_find_place (BwLegend *legend, const BwPainter *painter, BwRoom *room, BwRect area,
                               BwPoint *corner);

void bw_legend_draw (const BwLegend *legend, const BwPainter *painter, BwPoint corner);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwLegend, bw_legend_free)
