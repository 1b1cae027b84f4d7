/* Draws a figure with cairo, on any thread, and relates the picture to the data. Lengths are in cairo's user units:
 * logical pixels on a screen, points in an export. */
#pragma once

#include "plot/bw-draw-options.h"

#include <cairo.h>

typedef struct
{
  const BwLayer *layer; /* the figure's own */
  const BwStyle *style; /* the layer's: hover, pick and pick_id */
  BwLayerKind kind;
  gsize index;             /* of the point or cell in the layer */
  double x, y;             /* the datum, exactly as it was given */
  double value;            /* of a heatmap's cell, or else NaN */
  double pixel_x, pixel_y; /* where it is drawn */
} BwHit;

/* Paints the rectangle from (0, 0) to (@width, @height). @options may be NULL. */
BwFrame bw_figure_draw (const BwFigure *figure, cairo_t *cr, double width, double height,
                        const BwDrawOptions *options);

/* The same on a new image, of @width × options->scale pixels across and with that device scale. The caller destroys
 * it. @frame may be NULL. */
cairo_surface_t *bw_figure_draw_image (const BwFigure *figure, double width, double height,
                                       const BwDrawOptions *options, BwFrame *frame);

/* Only the marks of options->current, to go over a picture that was drawn without them. It takes microseconds. */
void bw_figure_draw_current (const BwFigure *figure, cairo_t *cr, const BwFrame *frame,
                             const BwDrawOptions *options);

/* The datum nearest to a pixel, within @radius: a marker before a line or a dot, and those before a heatmap's cell.
 */
gboolean bw_figure_find (const BwFigure *figure, const BwFrame *frame, double pixel_x, double pixel_y,
                         double radius, BwHit *hit);

/* The read-out, as label text of one or two lines: "Hopf, mode 0\nτ = 0.18937, u = 1". The caller frees it. */
char *bw_figure_describe_hit (const BwFigure *figure, const BwFrame *frame, const BwHit *hit);

/* The height that a row of frames needs at a @width, with lettering of the size @em; 0 for any other figure. */
double bw_figure_suggest_height (const BwFigure *figure, double width, double em);
