/* Relates a drawn figure to its data. */
#pragma once

#include "plot/bw-figure.h"

typedef struct
{
  double x, y, width, height;
} BwRect;

/* Equal ends, as when zeroed, leave both to the figure; NaN leaves one. */
typedef struct
{
  double lo, hi;
} BwRange;

/* Where a figure was drawn. A plain value. */
typedef struct
{
  BwRect area; /* inside the axes; of no width if none were drawn */
  BwRange range[2];
  gboolean log[2];
  double font_size;
} BwFrame;

double bw_frame_to_pixel (const BwFrame *frame, BwAxisId axis, double value);
double bw_frame_to_data (const BwFrame *frame, BwAxisId axis, double pixel);
gboolean bw_frame_contains (const BwFrame *frame, double pixel_x, double pixel_y);

/* The view of @axis between two pixels, in either order; after zooming in by @factor about a pixel; and after
 * dragging the picture by @pixels. Each gives the frame's own range rather than one that doubles cannot hold. */
BwRange bw_frame_select (const BwFrame *frame, BwAxisId axis, double from, double to);
BwRange bw_frame_zoom (const BwFrame *frame, BwAxisId axis, double pixel, double factor);
BwRange bw_frame_pan (const BwFrame *frame, BwAxisId axis, double pixels);
