/* Draws the layers of a figure inside its axes. */
#pragma once

#include "plot/bw-painter.h"

/* The layers of the kinds from @first to @last, without their tags and text. */
void bw_marks_draw_layers (const BwPainter *painter, const BwFigure *figure, const BwFrame *frame,
                           BwLayerKind first, BwLayerKind last);

/* A line across the plot, with the current pen. */
void bw_marks_draw_rule (const BwPainter *painter, const BwFrame *frame, BwAxisId axis, double value);

/* The layers that are images. */
void bw_marks_draw_dots (const BwPainter *painter, const BwLayer *layer, const BwFrame *frame);
void bw_marks_draw_heatmap (const BwPainter *painter, const BwLayer *layer, const BwFrame *frame);
void bw_marks_draw_color_bar (const BwPainter *painter, const BwLayer *layer, BwRect bar);

/* Strokes a traced path (bw-path.h) with the current pen, whose ends and corners are round. */
void bw_marks_stroke_as_image (const BwPainter *painter, const GArray *path);

/* An image over a rectangle, whose pixels are the device's. */
typedef struct
{
  cairo_surface_t *surface;
  guint32 *pixels; /* premultiplied ARGB, transparent at first */
  int width, height;
  double x, y;  /* of the top left corner */
  double scale; /* pixels to a unit of length */
} BwPixels;

/* FALSE if there is no memory or no area. */
gboolean bw_raster_begin (BwPixels *raster, const BwPainter *painter, BwRect area);
guint32 bw_raster_pack (BwRgb rgb, double opacity);
/* Draws the image and frees it. */
void bw_raster_finish (BwPixels *raster, const BwPainter *painter);
