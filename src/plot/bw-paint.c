#include "plot/bw-paint.h"

#include "plot/bw-path.h"

/* cairo's time to stroke a path grows faster than its crossings, so an image gets a long line in pieces. */
#define PIECE_POINTS 48
/* Past these, a layer goes into an SVG or PDF as an image. */
#define MAX_VECTOR_POINTS 60000
#define MAX_VECTOR_MARKERS 4000
/* How far a drawn line may stray, in device pixels. */
#define TOLERANCE 0.6

/* Where marks are kept: far enough outside the axes that no cut end shows. */
static BwRect
surroundings (const BwCanvas *canvas, const BwFrame *frame)
{
  return bw_rect_grow (frame->area, canvas->em);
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

static void
stroke_in_pieces (cairo_t *cr, const GArray *path)
{
  for (guint i = 0; i < path->len; i++)
    {
      BwPoint point = g_array_index (path, BwPoint, i);
      if (isnan (point.x))
        {
          cairo_new_sub_path (cr);
          continue;
        }
      cairo_line_to (cr, point.x, point.y);
      if (i % PIECE_POINTS == PIECE_POINTS - 1)
        {
          cairo_stroke (cr);
          cairo_move_to (cr, point.x, point.y);
        }
    }
  cairo_stroke (cr);
}

static double
segment_length (const GArray *path, guint end)
{
  BwPoint a = g_array_index (path, BwPoint, end - 1), b = g_array_index (path, BwPoint, end);
  return fmax (hypot (b.x - a.x, b.y - a.y), 0); /* 0 across a gap */
}

static void
paint_line_arrows (const BwCanvas *canvas, const GArray *path, const BwStyle *style)
{
  double total = 0, head = 0.7 * canvas->em * sqrt (style->size);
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
          bw_canvas_add_arrowhead (canvas, (BwPoint){ a.x + ahead * direction.x, a.y + ahead * direction.y },
                                   direction, head);
          ahead += spacing;
        }
      ahead -= length;
    }
  cairo_fill (canvas->cr);
}

/* A canvas that draws on @raster as @canvas would on the page. The caller destroys its cairo context. */
static BwCanvas
divert (const BwCanvas *canvas, const BwRaster *raster)
{
  BwCanvas image = *canvas;
  image.vector = FALSE;
  image.cr = cairo_create (raster->surface);
  cairo_scale (image.cr, raster->scale, raster->scale);
  cairo_translate (image.cr, -raster->x, -raster->y);
  return image;
}

static void
stroke_line (const BwCanvas *canvas, const GArray *path, const BwStyle *style)
{
  bw_canvas_set_pen (canvas, style, BW_LINE_WEIGHT);
  if (!canvas->vector && cairo_get_dash_count (canvas->cr) == 0)
    stroke_in_pieces (canvas->cr, path);
  else
    {
      add_path (canvas->cr, path);
      cairo_stroke (canvas->cr);
    }
  if (style->arrows > 0)
    paint_line_arrows (canvas, path, style);
}

static void
paint_line (const BwCanvas *canvas, const BwLayer *layer, const BwFrame *frame)
{
  g_autoptr (GArray) path = bw_path_trace (layer, frame, surroundings (canvas, frame), TOLERANCE / canvas->scale);
  BwRaster raster;
  if (canvas->vector && path->len > MAX_VECTOR_POINTS && bw_raster_begin (&raster, canvas, frame->area))
    {
      BwCanvas image = divert (canvas, &raster);
      stroke_line (&image, path, &layer->style);
      cairo_destroy (image.cr);
      bw_raster_finish (&raster, canvas);
    }
  else
    stroke_line (canvas, path, &layer->style);
}

/* A marker on the axes is drawn whole, and one outside them not at all. One that would cover the last is skipped.
 */
static void
stamp_markers (const BwCanvas *canvas, const BwLayer *layer, const BwFrame *frame)
{
  BwPoint last = { -INFINITY, 0 };
  for (guint i = 0; i < layer->points->len; i++)
    {
      BwPoint at = bw_frame_project (frame, bw_layer_points (layer)[i]);
      if (!bw_rect_contains (bw_rect_grow (frame->area, 0.5), at)
          || hypot (at.x - last.x, at.y - last.y) * canvas->scale < 0.25)
        continue;
      bw_canvas_draw_marker (canvas, at, &layer->style);
      last = at;
    }
}

static void
paint_markers (const BwCanvas *canvas, const BwLayer *layer, const BwFrame *frame)
{
  BwRaster raster;
  if (canvas->vector && layer->points->len > MAX_VECTOR_MARKERS
      && bw_raster_begin (&raster, canvas, surroundings (canvas, frame)))
    {
      BwCanvas image = divert (canvas, &raster);
      stamp_markers (&image, layer, frame);
      cairo_destroy (image.cr);
      bw_raster_finish (&raster, canvas);
    }
  else
    stamp_markers (canvas, layer, frame);
}

/* The pixel of @value, held within the axes. What a logarithmic axis cannot show lies at its lower end. */
static double
pixel_within (const BwFrame *frame, BwAxisId axis, double value)
{
  return bw_frame_to_pixel (frame, axis, CLAMP (value, frame->range[axis].lo, frame->range[axis].hi));
}

static void
paint_stalks (const BwCanvas *canvas, const BwLayer *layer, const BwFrame *frame)
{
  bw_canvas_set_pen (canvas, &layer->style, 1.2);
  for (guint i = 0; i < layer->points->len; i++)
    {
      BwPoint point = bw_layer_points (layer)[i];
      if (!(point.x >= frame->range[BW_AXIS_X].lo && point.x <= frame->range[BW_AXIS_X].hi) || isnan (point.y))
        continue;
      double x = bw_frame_to_pixel (frame, BW_AXIS_X, point.x);
      cairo_move_to (canvas->cr, x, pixel_within (frame, BW_AXIS_Y, 0));
      cairo_line_to (canvas->cr, x, pixel_within (frame, BW_AXIS_Y, point.y));
    }
  cairo_stroke (canvas->cr);
}

/* The unit vector on the page of a direction in the data, or NaN. */
static BwPoint
page_direction (const BwFrame *frame, BwPoint point, BwPoint direction)
{
  double dx = direction.x * bw_frame_scale (frame, BW_AXIS_X).slope / (frame->log[BW_AXIS_X] ? point.x : 1);
  double dy = direction.y * bw_frame_scale (frame, BW_AXIS_Y).slope / (frame->log[BW_AXIS_Y] ? point.y : 1);
  double length = hypot (dx, dy);
  return (BwPoint){ dx / length, dy / length };
}

static void
paint_arrows (const BwCanvas *canvas, const BwLayer *layer, const BwFrame *frame)
{
  gboolean field = layer->kind == BW_LAYER_FIELD;
  double spacing = fmin (frame->area.width, frame->area.height) / sqrt (MAX (layer->points->len, 1));
  double half = fmin (0.4 * spacing, 0.7 * canvas->em) * layer->style.size;
  double head = field ? fmin (0.8 * half, 0.4 * canvas->em) : 0.8 * canvas->em * layer->style.size;

  bw_canvas_set_pen (canvas, &layer->style, 0.7);
  cairo_set_dash (canvas->cr, NULL, 0, 0);
  cairo_set_line_cap (canvas->cr, CAIRO_LINE_CAP_BUTT);
  for (guint i = 0; i < MIN (layer->points->len, layer->directions->len); i++)
    {
      BwPoint point = bw_layer_points (layer)[i], at = bw_frame_project (frame, point);
      BwPoint way = page_direction (frame, point, g_array_index (layer->directions, BwPoint, i));
      if (!bw_rect_contains (frame->area, at) || !isfinite (way.x + way.y))
        continue;
      if (field)
        {
          cairo_move_to (canvas->cr, at.x - half * way.x, at.y - half * way.y);
          at = (BwPoint){ at.x + (half - head / 2) * way.x, at.y + (half - head / 2) * way.y };
          cairo_line_to (canvas->cr, at.x, at.y);
          cairo_stroke (canvas->cr);
        }
      bw_canvas_add_arrowhead (canvas, at, way, head);
      cairo_fill (canvas->cr);
    }
}

void
bw_paint_rule (const BwCanvas *canvas, const BwFrame *frame, BwAxisId axis, double value)
{
  if (!(value >= frame->range[axis].lo && value <= frame->range[axis].hi))
    return;
  BwRect area = frame->area;
  double at = bw_canvas_snap (canvas, bw_frame_to_pixel (frame, axis, value));
  cairo_move_to (canvas->cr, axis == BW_AXIS_X ? at : area.x, axis == BW_AXIS_X ? area.y : at);
  cairo_rel_line_to (canvas->cr, axis == BW_AXIS_X ? 0 : area.width, axis == BW_AXIS_X ? area.height : 0);
  cairo_stroke (canvas->cr);
}

static void
paint_shading (const BwCanvas *canvas, const BwLayer *layer, const BwFrame *frame)
{
  if (layer->kind == BW_LAYER_POLYGON)
    {
      g_autoptr (GArray) path = bw_path_outline (layer, frame, surroundings (canvas, frame));
      add_path (canvas->cr, path);
    }
  else
    {
      BwRect area = frame->area;
      double from = pixel_within (frame, layer->axis, bw_layer_points (layer)[0].x);
      double to = pixel_within (frame, layer->axis, bw_layer_points (layer)[1].x);
      if (isnan (from + to))
        return;
      if (layer->axis == BW_AXIS_X)
        cairo_rectangle (canvas->cr, from, area.y, to - from, area.height);
      else
        cairo_rectangle (canvas->cr, area.x, from, area.width, to - from);
    }
  bw_canvas_set_color (canvas, layer->style.color, bw_style_opacity (&layer->style, BW_SHADE_OPACITY));
  cairo_fill (canvas->cr);
}

static void
paint_layer (const BwCanvas *canvas, const BwLayer *layer, const BwFrame *frame)
{
  switch (layer->kind)
    {
    case BW_LAYER_HEATMAP:
      bw_paint_heatmap (canvas, layer, frame);
      break;
    case BW_LAYER_SPAN:
    case BW_LAYER_POLYGON:
      paint_shading (canvas, layer, frame);
      break;
    case BW_LAYER_FIELD:
    case BW_LAYER_ARROWS:
      paint_arrows (canvas, layer, frame);
      break;
    case BW_LAYER_RULE:
      bw_canvas_set_pen (canvas, &layer->style, 1);
      bw_paint_rule (canvas, frame, layer->axis, bw_layer_points (layer)[0].x);
      break;
    case BW_LAYER_DOTS:
      bw_paint_dots (canvas, layer, frame);
      break;
    case BW_LAYER_LINE:
      paint_line (canvas, layer, frame);
      break;
    case BW_LAYER_STEMS:
      paint_stalks (canvas, layer, frame);
      paint_markers (canvas, layer, frame);
      break;
    case BW_LAYER_MARKERS:
      paint_markers (canvas, layer, frame);
      break;
    case BW_LAYER_TEXT:
    default:
      break;
    }
}

/* A line along an axis keeps its whole width, and a marker its whole shape. The clip lies between pixels, where
 * cairo need not make a mask of it. */
static void
clip_for (const BwCanvas *canvas, const BwFrame *frame, BwLayerKind kind)
{
  BwRect clip = bw_rect_grow (frame->area, kind > BW_LAYER_LINE    ? canvas->em
                                           : kind == BW_LAYER_LINE ? canvas->unit
                                                                   : 0);
  double scale = canvas->scale, left = floor (clip.x * scale) / scale, top = floor (clip.y * scale) / scale;
  cairo_rectangle (canvas->cr, left, top, ceil ((clip.x + clip.width) * scale) / scale - left,
                   ceil ((clip.y + clip.height) * scale) / scale - top);
  cairo_clip (canvas->cr);
}

void
bw_paint_layers (const BwCanvas *canvas, const BwFigure *figure, const BwFrame *frame, BwLayerKind first,
                 BwLayerKind last)
{
  for (BwLayerKind kind = first; kind <= last; kind++)
    {
      cairo_save (canvas->cr);
      clip_for (canvas, frame, kind);
      for (guint i = 0; i < figure->layers->len; i++)
        if (bw_figure_get_layer (figure, i)->kind == kind)
          paint_layer (canvas, bw_figure_get_layer (figure, i), frame);
      cairo_restore (canvas->cr);
    }
}
