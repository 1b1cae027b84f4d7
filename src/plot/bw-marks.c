#include "plot/bw-marks.h"

#include "plot/bw-path.h"

/* Past this, cairo is slow to stroke a line on an image. */
#define MAX_STROKED_POINTS 500
/* Past these, a layer goes into an SVG or PDF as an image. */
#define MAX_VECTOR_POINTS 60000
#define MAX_VECTOR_MARKERS 4000
/* How far a drawn line may stray, in device pixels. */
#define TOLERANCE 0.6

/* Where marks are kept: far enough outside the axes that no cut end shows. */
static BwRect
surroundings (const BwPainter *painter, const BwFrame *frame)
{
  return bw_rect_grow (frame->area, painter->em);
}

static void
add_path (cairo_t *cr, const GArray *path)
{
  for (guint i = 0; i < path->len; i++)
    {
      BwPoint point = g_array_index (path, BwPoint, i);
      if (isnan (point.x))
        cairo_new_sub_path (cr);
      else
        cairo_line_to (cr, point.x, point.y);
    }
}

static double
segment_length (const GArray *path, guint end)
{
  BwPoint a = g_array_index (path, BwPoint, end - 1), b = g_array_index (path, BwPoint, end);
  return fmax (hypot (b.x - a.x, b.y - a.y), 0); /* 0 across a gap */
}

static void
paint_line_arrows (const BwPainter *painter, const GArray *path, const BwStyle *style)
{
  double total = 0, head = 0.7 * painter->em * sqrt (style->size);
  for (guint i = 1; i < path->len; i++)
    total += segment_length (path, i);
  double count = fmin (style->arrows, floor (total / (3 * head)));
  if (count < 1)
    return;

  double spacing = total / count, ahead = spacing / 2;
  for (guint i = 1; i < path->len; i++)
    {
      BwPoint a = g_array_index (path, BwPoint, i - 1), b = g_array_index (path, BwPoint, i);
      double length = segment_length (path, i);
      while (ahead < length)
        {
          BwPoint direction = { (b.x - a.x) / length, (b.y - a.y) / length };
          bw_painter_add_arrowhead (painter, (BwPoint){ a.x + ahead * direction.x, a.y + ahead * direction.y },
                                    direction, head);
          ahead += spacing;
        }
      ahead -= length;
    }
  cairo_fill (painter->cr);
}

/* A painter that draws on @raster as @painter would on the page. The caller destroys its cairo context. */
static BwPainter
divert (const BwPainter *painter, const BwPixels *raster)
{
  BwPainter image = *painter;
  image.vector = FALSE;
  image.cr = cairo_create (raster->surface);
  cairo_scale (image.cr, raster->scale, raster->scale);
  cairo_translate (image.cr, -raster->x, -raster->y);
  return image;
}

static void
paint_line (const BwPainter *painter, const BwLayer *layer, const BwFrame *frame)
{
  g_autoptr (GArray) path = bw_path_trace (layer, frame, surroundings (painter, frame), TOLERANCE / painter->scale);
  bw_painter_set_pen (painter, &layer->style, BW_LINE_WEIGHT);
  if (path->len > (painter->vector ? MAX_VECTOR_POINTS : MAX_STROKED_POINTS))
    bw_marks_stroke_as_image (painter, path);
  else
    {
      add_path (painter->cr, path);
      cairo_stroke (painter->cr);
    }
  if (layer->style.arrows > 0)
    paint_line_arrows (painter, path, &layer->style);
}

/* A marker on the axes is drawn whole, and one outside them not at all. One that would cover the last is skipped.
 */
static void
stamp_markers (const BwPainter *painter, const BwLayer *layer, const BwFrame *frame)
{
  BwPoint last = { -INFINITY, 0 };
  for (guint i = 0; i < layer->points->len; i++)
    {
      BwPoint at = bw_frame_project (frame, bw_layer_points (layer)[i]);
      if (!bw_rect_contains (bw_rect_grow (frame->area, 0.5), at)
          || hypot (at.x - last.x, at.y - last.y) * painter->scale < 0.25)
        continue;
      bw_painter_draw_marker (painter, at, &layer->style);
      last = at;
    }
}

static void
paint_markers (const BwPainter *painter, const BwLayer *layer, const BwFrame *frame)
{
  BwPixels raster;
  if (painter->vector && layer->points->len > MAX_VECTOR_MARKERS
      && bw_raster_begin (&raster, painter, surroundings (painter, frame)))
    {
      BwPainter image = divert (painter, &raster);
      stamp_markers (&image, layer, frame);
      cairo_destroy (image.cr);
      bw_raster_finish (&raster, painter);
    }
  else
    stamp_markers (painter, layer, frame);
}

/* The pixel of @value, held within the axes. What a logarithmic axis cannot show lies at its lower end. */
static double
pixel_within (const BwFrame *frame, BwAxisId axis, double value)
{
  return bw_frame_to_pixel (frame, axis, CLAMP (value, frame->range[axis].lo, frame->range[axis].hi));
}

static void
paint_stalks (const BwPainter *painter, const BwLayer *layer, const BwFrame *frame)
{
  bw_painter_set_pen (painter, &layer->style, 1.2);
  for (guint i = 0; i < layer->points->len; i++)
    {
      BwPoint point = bw_layer_points (layer)[i];
      if (!(point.x >= frame->range[BW_AXIS_X].lo && point.x <= frame->range[BW_AXIS_X].hi) || isnan (point.y))
        continue;
      double x = bw_frame_to_pixel (frame, BW_AXIS_X, point.x);
      cairo_move_to (painter->cr, x, pixel_within (frame, BW_AXIS_Y, 0));
      cairo_line_to (painter->cr, x, pixel_within (frame, BW_AXIS_Y, point.y));
    }
  cairo_stroke (painter->cr);
}

/* The unit vector on the page of a direction in the data, or NaN. */
static BwPoint
page_direction (const BwFrame *frame, BwPoint point, BwPoint direction)
{
  double dx = direction.x * bw_frame_mapping (frame, BW_AXIS_X).slope / (frame->log[BW_AXIS_X] ? point.x : 1);
  double dy = direction.y * bw_frame_mapping (frame, BW_AXIS_Y).slope / (frame->log[BW_AXIS_Y] ? point.y : 1);
  double length = hypot (dx, dy);
  return (BwPoint){ dx / length, dy / length };
}

static void
paint_arrows (const BwPainter *painter, const BwLayer *layer, const BwFrame *frame)
{
  gboolean field = layer->kind == BW_LAYER_FIELD;
  double spacing = fmin (frame->area.width, frame->area.height) / sqrt (MAX (layer->points->len, 1));
  double half = fmin (0.4 * spacing, 0.7 * painter->em) * layer->style.size;
  double head = field ? fmin (0.8 * half, 0.4 * painter->em) : 0.8 * painter->em * layer->style.size;

  bw_painter_set_pen (painter, &layer->style, 0.7);
  cairo_set_dash (painter->cr, NULL, 0, 0);
  cairo_set_line_cap (painter->cr, CAIRO_LINE_CAP_BUTT);
  for (guint i = 0; i < MIN (layer->points->len, layer->directions->len); i++)
    {
      BwPoint point = bw_layer_points (layer)[i], at = bw_frame_project (frame, point);
      BwPoint way = page_direction (frame, point, g_array_index (layer->directions, BwPoint, i));
      if (!bw_rect_contains (frame->area, at) || !isfinite (way.x + way.y))
        continue;
      if (field)
        {
          cairo_move_to (painter->cr, at.x - half * way.x, at.y - half * way.y);
          at = (BwPoint){ at.x + (half - head / 2) * way.x, at.y + (half - head / 2) * way.y };
          cairo_line_to (painter->cr, at.x, at.y);
          cairo_stroke (painter->cr);
        }
      bw_painter_add_arrowhead (painter, at, way, head);
      cairo_fill (painter->cr);
    }
}

static void
paint_rule (const BwPainter *painter, const BwFrame *frame, BwAxisId axis, double value, double reach)
{
  if (!(value >= frame->range[axis].lo && value <= frame->range[axis].hi))
    return;
  BwRect area = frame->area;
  double at = bw_painter_snap (painter, bw_frame_to_pixel (frame, axis, value));
  cairo_move_to (painter->cr, axis == BW_AXIS_X ? at : area.x,
                 axis == BW_AXIS_X ? area.y + (1 - reach) * area.height : at);
  cairo_rel_line_to (painter->cr, axis == BW_AXIS_X ? 0 : reach * area.width,
                     axis == BW_AXIS_X ? reach * area.height : 0);
  cairo_stroke (painter->cr);
}

void
bw_marks_draw_rule (const BwPainter *painter, const BwFrame *frame, BwAxisId axis, double value)
{
  paint_rule (painter, frame, axis, value, 1);
}

static void
paint_shading (const BwPainter *painter, const BwLayer *layer, const BwFrame *frame)
{
  if (layer->kind == BW_LAYER_POLYGON)
    {
      g_autoptr (GArray) path = bw_path_outline (layer, frame, surroundings (painter, frame));
      add_path (painter->cr, path);
    }
  else
    {
      BwRect area = frame->area;
      double from = pixel_within (frame, layer->axis, bw_layer_points (layer)[0].x);
      double to = pixel_within (frame, layer->axis, bw_layer_points (layer)[1].x);
      if (isnan (from + to))
        return;
      if (layer->axis == BW_AXIS_X)
        cairo_rectangle (painter->cr, from, area.y, to - from, area.height);
      else
        cairo_rectangle (painter->cr, area.x, from, area.width, to - from);
    }
  bw_painter_set_color (painter, layer->style.color, bw_style_opacity (&layer->style, BW_SHADE_OPACITY));
  cairo_fill (painter->cr);
}

static void
paint_layer (const BwPainter *painter, const BwLayer *layer, const BwFrame *frame)
{
  switch (layer->kind)
    {
    case BW_LAYER_HEATMAP:
      bw_marks_draw_heatmap (painter, layer, frame);
      break;
    case BW_LAYER_SPAN:
    case BW_LAYER_POLYGON:
      paint_shading (painter, layer, frame);
      break;
    case BW_LAYER_FIELD:
    case BW_LAYER_ARROWS:
      paint_arrows (painter, layer, frame);
      break;
    case BW_LAYER_RULE:
      bw_painter_set_pen (painter, &layer->style, 1);
      paint_rule (painter, frame, layer->axis, bw_layer_points (layer)[0].x,
                  layer->style.reach > 0 ? layer->style.reach : 1);
      break;
    case BW_LAYER_DOTS:
      bw_marks_draw_dots (painter, layer, frame);
      break;
    case BW_LAYER_LINE:
      paint_line (painter, layer, frame);
      break;
    case BW_LAYER_STEMS:
      paint_stalks (painter, layer, frame);
      paint_markers (painter, layer, frame);
      break;
    case BW_LAYER_MARKERS:
      paint_markers (painter, layer, frame);
      break;
    case BW_LAYER_TEXT:
    default:
      break;
    }
}

/* A line along an axis keeps its whole width, and a marker its whole shape. The clip lies between pixels, where
 * cairo need not make a mask of it. */
static void
clip_for (const BwPainter *painter, const BwFrame *frame, BwLayerKind kind)
{
  BwRect clip = bw_rect_grow (frame->area, kind > BW_LAYER_LINE    ? painter->em
                                           : kind == BW_LAYER_LINE ? painter->unit
                                                                   : 0);
  double scale = painter->scale, left = floor (clip.x * scale) / scale, top = floor (clip.y * scale) / scale;
  cairo_rectangle (painter->cr, left, top, ceil ((clip.x + clip.width) * scale) / scale - left,
                   ceil ((clip.y + clip.height) * scale) / scale - top);
  cairo_clip (painter->cr);
}

void
bw_marks_draw_layers (const BwPainter *painter, const BwFigure *figure, const BwFrame *frame, BwLayerKind first,
                      BwLayerKind last)
{
  for (BwLayerKind kind = first; kind <= last; kind++)
    {
      cairo_save (painter->cr);
      clip_for (painter, frame, kind);
      for (guint i = 0; i < figure->layers->len; i++)
        if (bw_figure_get_layer (figure, i)->kind == kind)
          paint_layer (painter, bw_figure_get_layer (figure, i), frame);
      cairo_restore (painter->cr);
    }
}
