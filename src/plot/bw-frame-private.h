/* The limits of a figure's axes, and the way from data to pixels. */
#pragma once

#include "plot/bw-figure-private.h"
#include "plot/bw-frame.h"

#include <math.h>

/* pixel = origin + slope × (value − start), with the logarithms of both on a logarithmic axis. */
typedef struct
{
  double origin, slope, start;
  gboolean log;
} BwMapping;

/* Takes range.lo to pixel @from and range.hi to pixel @to. */
BwMapping bw_mapping_new (BwRange range, gboolean log, double from, double to);
BwMapping bw_frame_mapping (const BwFrame *frame, BwAxisId axis);
double bw_mapping_invert (const BwMapping *scale, double pixel);

/* Not finite for a value that the axis cannot show. */
static inline double
bw_mapping_apply (const BwMapping *scale, double value)
{
  return scale->origin + scale->slope * ((scale->log ? log (value) : value) - scale->start);
}

BwPoint bw_frame_project (const BwFrame *frame, BwPoint point);

/* Whether an axis can be drawn over @range, with ticks that differ. */
gboolean bw_range_is_usable (BwRange range, gboolean log);

/* Limits for data within @extent, as @axis asks. Always usable. */
BwRange bw_range_fit (BwDataExtent extent, const BwAxis *axis);

/* The limits of one axis of @figure, given the view in @options. @reference may be NULL. */
BwRange bw_figure_find_range (const BwFigure *figure, const BwFigure *reference, BwAxisId id, BwRange view);

/* Widens one range until a unit is as long on both axes. */
void bw_frame_equalize (BwFrame *frame);

/* Takes a value on @axis to its place among the cells of @heatmap, where cell i covers i to i + 1. */
BwMapping bw_heatmap_mapping (const BwHeatmap *heatmap, BwAxisId axis);

/* The limits of the colour bar. */
BwRange bw_heatmap_range (const BwLayer *layer);

static inline BwRect
bw_rect_grow (BwRect rect, double margin)
{
  return (BwRect){ rect.x - margin, rect.y - margin, rect.width + 2 * margin, rect.height + 2 * margin };
}

static inline gboolean
bw_rect_contains (BwRect rect, BwPoint point)
{
  return point.x >= rect.x && point.x <= rect.x + rect.width && point.y >= rect.y
         && point.y <= rect.y + rect.height;
}
