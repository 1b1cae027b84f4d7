/* Which parts of a plot are taken, so that the legend and the tags can go where the data is not. */
#pragma once

#include "plot/bw-painter.h"

typedef struct _BwRoom BwRoom;

BwRoom *bw_room_new (const BwPainter *painter, const BwFigure *figure, const BwFrame *frame);
void bw_room_free (BwRoom *room);

/* From 0 to 1, the part of @rect that holds data. Infinite if it leaves the plot, or meets a marker or a claim. */
double bw_room_cost (const BwRoom *room, BwRect rect);
void bw_room_claim (BwRoom *room, BwRect rect);

/* Draws the figure's tags and text where each has room, and claims it. */
void bw_room_draw_tags (BwRoom *room, const BwPainter *painter, const BwFigure *figure, const BwFrame *frame);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwRoom, bw_room_free)
