/* Draws a figure with cairo, on any thread, and relates the picture to the data. Lengths are in cairo's user units:
 * logical pixels on a screen, points in an export. */
#pragma once

#include "plot/bw-figure.h"
#include "plot/bw-theme.h"

#include <cairo.h>

typedef struct
{
  double x, y, width, height;
} BwRect;

/* Equal ends, as when zeroed, leave both to the figure; NaN leaves one. */
typedef struct
{
  double lo, hi;
} BwRange;

/* A current value. It is marked on each axis that is bound to it: by a line, or by a point when both axes are. */
typedef struct
{
  BwBind bind;
  const char *name; /* not compared for time and position */
  double value;
} BwCurrent;

/* All borrowed, and all zero by default. */
typedef struct
{
  BwTheme theme;
  double font_size;        /* 0 for 13. Lines and markers grow with it */
  const char *font_family; /* NULL for "sans-serif" */
  double scale;            /* of images, in pixels a unit; 0 for that of the cairo context and its surface */
  BwRange view[2];         /* by BwAxisId: zoom and pan */
  const char *title;       /* NULL for the figure's own, "" for none; the same for the next two */
  const char *subtitle;
  const char *labels[2];
  const char *tag;    /* "(a)", before the title */
  gboolean thumbnail; /* the data alone, filling the space */
  gboolean no_legend;
  gboolean no_notices;       /* only where the user has seen them and asked for this */
  const BwFigure *reference; /* drawn faintly underneath, if its axes stand for the same things */
  const BwCurrent *current;
  guint current_count;
} BwDrawOptions;

/* Where a figure was drawn. A plain value. */
typedef struct
{
  BwRect area; /* inside the axes; of no width if none were drawn */
  BwRange range[2];
  gboolean log[2];
  double font_size;
} BwFrame;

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

double bw_frame_to_pixel (const BwFrame *frame, BwAxisId axis, double value);
double bw_frame_to_data (const BwFrame *frame, BwAxisId axis, double pixel);
gboolean bw_frame_contains (const BwFrame *frame, double pixel_x, double pixel_y);

/* The view of @axis between two pixels, in either order; after zooming in by @factor about a pixel; and after
 * dragging the picture by @pixels. Each gives the frame's own range rather than one that doubles cannot hold. */
BwRange bw_frame_select (const BwFrame *frame, BwAxisId axis, double from, double to);
BwRange bw_frame_zoom (const BwFrame *frame, BwAxisId axis, double pixel, double factor);
BwRange bw_frame_pan (const BwFrame *frame, BwAxisId axis, double pixels);

/* The datum nearest to a pixel, within @radius: a marker before a line or a dot, and those before a heatmap's cell.
 */
gboolean bw_figure_find (const BwFigure *figure, const BwFrame *frame, double pixel_x, double pixel_y,
                         double radius, BwHit *hit);

/* The read-out, as label text of one or two lines: "Hopf, mode 0\nτ = 0.18937, u = 1". The caller frees it. */
char *bw_figure_describe_hit (const BwFigure *figure, const BwFrame *frame, const BwHit *hit);
