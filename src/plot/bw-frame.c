#include "plot/bw-frame-private.h"

/* An axis stays within these, so that differences and ratios of its values are finite. */
#define LARGEST 1e300
#define SMALLEST 1e-290
/* The narrowest range, relative to its ends, to which one may zoom, and to which data is fitted. Narrower data is
 * a constant with a solver's errors, which must not look like an oscillation. */
#define NARROWEST_VIEW 1e-13
#define NARROWEST_FIT 1e-6
#define MARGIN 0.045

BwMapping
bw_mapping_new (BwRange range, gboolean logarithmic, double from, double to)
{
  double lo = logarithmic ? log (range.lo) : range.lo, hi = logarithmic ? log (range.hi) : range.hi;
  return (BwMapping){ from, (to - from) / (hi - lo), lo, logarithmic };
}

BwMapping
bw_frame_mapping (const BwFrame *frame, BwAxisId axis)
{
  BwRect area = frame->area;
  if (axis == BW_AXIS_X)
    return bw_mapping_new (frame->range[axis], frame->log[axis], area.x, area.x + area.width);
  return bw_mapping_new (frame->range[axis], frame->log[axis], area.y + area.height, area.y);
}

double
bw_mapping_invert (const BwMapping *scale, double pixel)
{
  double value = scale->start + (pixel - scale->origin) / scale->slope;
  return scale->log ? exp (value) : value;
}

double
bw_frame_to_pixel (const BwFrame *frame, BwAxisId axis, double value)
{
  BwMapping scale = bw_frame_mapping (frame, axis);
  return bw_mapping_apply (&scale, value);
}

double
bw_frame_to_data (const BwFrame *frame, BwAxisId axis, double pixel)
{
  BwMapping scale = bw_frame_mapping (frame, axis);
  return bw_mapping_invert (&scale, pixel);
}

BwPoint
bw_frame_project (const BwFrame *frame, BwPoint point)
{
  return (BwPoint){ bw_frame_to_pixel (frame, BW_AXIS_X, point.x), bw_frame_to_pixel (frame, BW_AXIS_Y, point.y) };
}

gboolean
bw_frame_contains (const BwFrame *frame, double pixel_x, double pixel_y)
{
  return frame->area.width > 0 && bw_rect_contains (frame->area, (BwPoint){ pixel_x, pixel_y });
}

static gboolean
is_wider (BwRange range, double relative)
{
  return range.hi - range.lo > fmax (relative * fmax (fabs (range.lo), fabs (range.hi)), SMALLEST);
}

gboolean
bw_range_is_usable (BwRange range, gboolean logarithmic)
{
  return range.lo >= (logarithmic ? SMALLEST : -LARGEST) && range.hi <= LARGEST
         && is_wider (range, logarithmic ? 100 * NARROWEST_VIEW : NARROWEST_VIEW);
}

BwRange
bw_frame_select (const BwFrame *frame, BwAxisId axis, double from, double to)
{
  double a = bw_frame_to_data (frame, axis, from), b = bw_frame_to_data (frame, axis, to);
  BwRange range = { MIN (a, b), MAX (a, b) };
  return bw_range_is_usable (range, frame->log[axis]) ? range : frame->range[axis];
}

static BwRange
pixel_range (const BwFrame *frame, BwAxisId axis)
{
  BwRect area = frame->area;
  return axis == BW_AXIS_X ? (BwRange){ area.x, area.x + area.width } : (BwRange){ area.y, area.y + area.height };
}

BwRange
bw_frame_zoom (const BwFrame *frame, BwAxisId axis, double pixel, double factor)
{
  BwRange ends = pixel_range (frame, axis);
  return bw_frame_select (frame, axis, pixel + (ends.lo - pixel) / factor, pixel + (ends.hi - pixel) / factor);
}

BwRange
bw_frame_pan (const BwFrame *frame, BwAxisId axis, double pixels)
{
  BwRange ends = pixel_range (frame, axis);
  return bw_frame_select (frame, axis, ends.lo - pixels, ends.hi - pixels);
}

static BwRange
confine (BwRange range, gboolean logarithmic)
{
  return (BwRange){ fmax (range.lo, logarithmic ? SMALLEST : -LARGEST), fmin (range.hi, LARGEST) };
}

static BwRange
around (double value, gboolean logarithmic)
{
  value = CLAMP (value, logarithmic ? 100 * SMALLEST : -LARGEST / 2, LARGEST / 2);
  if (logarithmic)
    return (BwRange){ value / 2, value * 2 };
  double half = fabs (value) > 100 * SMALLEST ? 0.1 * fabs (value) : 1;
  return (BwRange){ value - half, value + half };
}

static BwRange
fit_data (BwDataExtent extent, const BwAxis *axis)
{
  BwRange range = confine ((BwRange){ axis->log ? extent.least_positive : extent.lo, extent.hi }, axis->log);
  if (range.lo > range.hi)
    return axis->log ? (BwRange){ 1, 10 } : (BwRange){ 0, 1 };
  if (axis->zero && !axis->log)
    range = (BwRange){ fmin (range.lo, 0), fmax (range.hi, 0) };
  if (!is_wider (range, NARROWEST_FIT))
    return around (range.lo, axis->log);
  if (axis->tight)
    return range;

  BwMapping scale = bw_mapping_new (range, axis->log, 0, 1);
  return confine ((BwRange){ bw_mapping_invert (&scale, -MARGIN), bw_mapping_invert (&scale, 1 + MARGIN) },
                  axis->log);
}

/* @fallback with the ends that @wanted fixes. Where one fixed end lies past the other, that one gives way. */
static BwRange
override (BwRange fallback, BwRange wanted, gboolean logarithmic)
{
  if (wanted.lo == wanted.hi)
    return fallback;
  if (wanted.lo > wanted.hi)
    wanted = (BwRange){ wanted.hi, wanted.lo };

  gboolean has_lo = isfinite (wanted.lo) && (!logarithmic || wanted.lo > 0);
  gboolean has_hi = isfinite (wanted.hi) && (!logarithmic || wanted.hi > 0);
  BwRange range = { has_lo ? wanted.lo : fallback.lo, has_hi ? wanted.hi : fallback.hi };
  if (range.lo >= range.hi && has_lo)
    range.hi = around (range.lo, logarithmic).hi;
  else if (range.lo >= range.hi)
    range.lo = around (range.hi, logarithmic).lo;
  return bw_range_is_usable (range, logarithmic) ? range : fallback;
}

BwRange
bw_range_fit (BwDataExtent extent, const BwAxis *axis)
{
  return override (fit_data (extent, axis), (BwRange){ axis->lo, axis->hi }, axis->log);
}

static gboolean
has_limits (const BwAxis *axis)
{
  return axis->lo < axis->hi;
}

/* Adds the layers to @extent. Only the points within the fixed limits of x count towards those of y. */
static void
gather (BwDataExtent *extent, const BwFigure *figure, BwAxisId id, const BwAxis *x_axis)
{
  for (guint i = 0; i < figure->layers->len; i++)
    {
      const BwLayer *layer = figure->layers->pdata[i];
      BwDataExtent own = layer->extent[id], across = layer->extent[BW_AXIS_X];
      if (layer->style.no_fit || own.lo > own.hi)
        continue;
      if (id == BW_AXIS_Y && layer->kind == BW_LAYER_STEMS)
        bw_extent_add (extent, 0);
      if (id == BW_AXIS_Y && layer->kind == BW_LAYER_MARKERS && has_limits (x_axis)
          && (across.lo < x_axis->lo || across.hi > x_axis->hi))
        {
          for (guint k = 0; k < layer->points->len; k++)
            if (bw_layer_points (layer)[k].x >= x_axis->lo && bw_layer_points (layer)[k].x <= x_axis->hi)
              bw_extent_add (extent, bw_layer_points (layer)[k].y);
          continue;
        }
      extent->lo = fmin (extent->lo, own.lo);
      extent->hi = fmax (extent->hi, own.hi);
      extent->least_positive = fmin (extent->least_positive, own.least_positive);
    }
}

BwRange
bw_figure_find_range (const BwFigure *figure, const BwFigure *reference, BwAxisId id, BwRange view)
{
  BwAxis axis = figure->axes[id];
  BwDataExtent extent = BW_DATA_EXTENT_EMPTY;
  gather (&extent, figure, id, &figure->axes[BW_AXIS_X]);
  if (reference != NULL)
    gather (&extent, reference, id, &figure->axes[BW_AXIS_X]);

  for (guint i = 0; i < figure->layers->len; i++)
    axis.tight |= bw_figure_get_layer (figure, i)->kind == BW_LAYER_HEATMAP;
  axis.tight |= id == BW_AXIS_X && (axis.bind == BW_BIND_TIME || axis.bind == BW_BIND_POSITION);
  return override (bw_range_fit (extent, &axis), view, axis.log);
}

void
bw_frame_equalize (BwFrame *frame)
{
  if (frame->log[BW_AXIS_X] || frame->log[BW_AXIS_Y])
    return;
  double ratio = fabs (bw_frame_mapping (frame, BW_AXIS_X).slope / bw_frame_mapping (frame, BW_AXIS_Y).slope);
  BwAxisId axis = ratio > 1 ? BW_AXIS_X : BW_AXIS_Y;
  BwRange ends = pixel_range (frame, axis);
  frame->range[axis] = bw_frame_zoom (frame, axis, (ends.lo + ends.hi) / 2, fmin (ratio, 1 / ratio));
}

BwMapping
bw_heatmap_mapping (const BwHeatmap *heatmap, BwAxisId axis)
{
  gboolean across = axis == BW_AXIS_X, logarithmic = across ? heatmap->log_x : heatmap->log_y;
  guint cells = across ? heatmap->columns : heatmap->rows;
  BwRange range = across ? (BwRange){ heatmap->x0, heatmap->x1 } : (BwRange){ heatmap->y0, heatmap->y1 };
  double inset = heatmap->edges || cells == 1 ? 0 : 0.5;
  return bw_mapping_new (range.lo == range.hi ? around (range.lo, logarithmic) : range, logarithmic, inset,
                         cells - inset);
}

BwRange
bw_heatmap_range (const BwLayer *layer)
{
  const BwHeatmap *heatmap = &layer->heatmap;
  BwAxis axis = { .lo = heatmap->lo,
                  .hi = heatmap->hi,
                  .log = heatmap->log,
                  .tight = TRUE,
                  .zero = heatmap->map == BW_MAP_DIVERGING };
  return bw_range_fit (layer->values, &axis);
}
