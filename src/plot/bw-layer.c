#include "plot/bw-figure-private.h"

#include <math.h>

#define CIRCLE_SIDES 360

void
bw_extent_add (BwDataExtent *extent, double value)
{
  if (!isfinite (value))
    return;
  extent->lo = MIN (extent->lo, value);
  extent->hi = MAX (extent->hi, value);
  if (value > 0)
    extent->least_positive = MIN (extent->least_positive, value);
}

static BwLayer *
add_layer (BwFigure *figure, BwLayerKind kind, const BwStyle *style)
{
  g_warn_if_fail (figure->parent == NULL);
  BwLayer *layer = g_new0 (BwLayer, 1);
  layer->kind = kind;
  layer->points = g_array_new (FALSE, FALSE, sizeof (BwPoint));
  layer->extent[BW_AXIS_X] = layer->extent[BW_AXIS_Y] = layer->values = BW_DATA_EXTENT_EMPTY;
  if (style != NULL)
    layer->style = *style;
  layer->style.label = bw_figure_keep_text (figure, layer->style.label);
  layer->style.text = bw_figure_keep_text (figure, layer->style.text);
  layer->style.hover = bw_figure_keep_text (figure, layer->style.hover);
  layer->style.pick = bw_figure_keep_text (figure, layer->style.pick);
  if (!(layer->style.size > 0))
    layer->style.size = 1;
  g_ptr_array_add (figure->layers, layer);
  return layer;
}

void
bw_layer_add_points (BwLayer *layer, const double *x, gsize x_stride, const double *y, gsize y_stride, gsize count)
{
  guint first = layer->points->len;
  g_array_set_size (layer->points, first + count);
  for (gsize i = 0; i < count; i++)
    {
      BwPoint point = { x[i * x_stride], y[i * y_stride] };
      g_array_index (layer->points, BwPoint, first + i) = point;
      if (isfinite (point.x) && isfinite (point.y))
        {
          bw_extent_add (&layer->extent[BW_AXIS_X], point.x);
          bw_extent_add (&layer->extent[BW_AXIS_Y], point.y);
        }
    }
}

void
bw_layer_add_point (BwLayer *layer, double x, double y)
{
  bw_layer_add_points (layer, &x, 0, &y, 0, 1);
}

void
bw_layer_add_break (BwLayer *layer)
{
  bw_layer_add_point (layer, NAN, NAN);
}

static BwLayer *
add_series (BwFigure *figure, BwLayerKind kind, const double *x, const double *y, gsize count, const BwStyle *style)
{
  BwLayer *layer = add_layer (figure, kind, style);
  bw_layer_add_points (layer, x, 1, y, 1, count);
  return layer;
}

BwLayer *
bw_figure_add_line (BwFigure *figure, const double *x, const double *y, gsize count, const BwStyle *style)
{
  return add_series (figure, BW_LAYER_LINE, x, y, count, style);
}

BwLayer *
bw_figure_add_markers (BwFigure *figure, const double *x, const double *y, gsize count, const BwStyle *style)
{
  return add_series (figure, BW_LAYER_MARKERS, x, y, count, style);
}

BwLayer *
bw_figure_add_dots (BwFigure *figure, const double *x, const double *y, gsize count, const BwStyle *style)
{
  return add_series (figure, BW_LAYER_DOTS, x, y, count, style);
}

BwLayer *
bw_figure_add_stems (BwFigure *figure, const double *x, const double *y, gsize count, const BwStyle *style)
{
  return add_series (figure, BW_LAYER_STEMS, x, y, count, style);
}

BwLayer *
bw_figure_add_polygon (BwFigure *figure, const double *x, const double *y, gsize count, const BwStyle *style)
{
  return add_series (figure, BW_LAYER_POLYGON, x, y, count, style);
}

void
bw_figure_add_marker (BwFigure *figure, double x, double y, const BwStyle *style)
{
  bw_figure_add_markers (figure, &x, &y, 1, style);
}

static const BwStyle *
or_muted (const BwStyle *style)
{
  static const BwStyle muted = { .color = BW_COLOR_MUTED };
  return style != NULL ? style : &muted;
}

static BwLayer *
add_directed (BwFigure *figure, BwLayerKind kind, const BwStyle *style)
{
  BwLayer *layer = add_layer (figure, kind, or_muted (style));
  layer->directions = g_array_new (FALSE, FALSE, sizeof (BwPoint));
  return layer;
}

BwLayer *
bw_figure_add_field (BwFigure *figure, const BwStyle *style)
{
  return add_directed (figure, BW_LAYER_FIELD, style);
}

BwLayer *
bw_figure_add_arrows (BwFigure *figure, const BwStyle *style)
{
  return add_directed (figure, BW_LAYER_ARROWS, style);
}

void
bw_layer_add_arrow (BwLayer *layer, double x, double y, double dx, double dy)
{
  g_return_if_fail (layer->directions != NULL);
  BwPoint direction = { dx, dy };
  bw_layer_add_point (layer, x, y);
  g_array_append_val (layer->directions, direction);
}

void
bw_figure_add_band (BwFigure *figure, const double *x, const double *lo, const double *hi, gsize count,
                    const BwStyle *style)
{
  BwLayer *layer = add_layer (figure, BW_LAYER_POLYGON, style);
  gsize start = 0;
  for (gsize end = 0; end <= count; end++)
    {
      if (end < count && isfinite (x[end]) && isfinite (lo[end]) && isfinite (hi[end]))
        continue;
      for (gsize i = start; i < end; i++)
        bw_layer_add_point (layer, x[i], lo[i]);
      for (gsize i = end; i > start; i--)
        bw_layer_add_point (layer, x[i - 1], hi[i - 1]);
      if (end > start)
        bw_layer_add_break (layer);
      start = end + 1;
    }
}

static void
add_across (BwFigure *figure, BwLayerKind kind, BwAxisId axis, double from, double to, const BwStyle *style)
{
  BwLayer *layer = add_layer (figure, kind, or_muted (style));
  BwPoint ends[] = { { from, from }, { to, to } };
  layer->axis = axis;
  g_array_append_vals (layer->points, ends, kind == BW_LAYER_RULE ? 1 : 2);
}

void
bw_figure_add_rule (BwFigure *figure, BwAxisId axis, double value, const BwStyle *style)
{
  add_across (figure, BW_LAYER_RULE, axis, value, value, style);
}

void
bw_figure_add_span (BwFigure *figure, BwAxisId axis, double from, double to, const BwStyle *style)
{
  add_across (figure, BW_LAYER_SPAN, axis, from, to, style);
}

void
bw_figure_add_circle (BwFigure *figure, double x, double y, double radius, const BwStyle *style)
{
  BwLayer *layer = add_layer (figure, BW_LAYER_LINE, or_muted (style));
  for (int i = 0; i <= CIRCLE_SIDES; i++)
    {
      double angle = 2 * G_PI * i / CIRCLE_SIDES;
      bw_layer_add_point (layer, x + radius * cos (angle), y + radius * sin (angle));
    }
}

void
bw_figure_add_text (BwFigure *figure, double x, double y, const char *text, const BwStyle *style)
{
  BwStyle own = style != NULL ? *style : (BwStyle){ .color = BW_COLOR_INK };
  own.text = text;
  add_series (figure, BW_LAYER_TEXT, &x, &y, 1, &own);
}

static void
copy_categories (BwFigure *figure, BwLayer *layer, const BwHeatmap *source)
{
  BwCategory *categories = g_new (BwCategory, source->category_count);
  for (guint i = 0; i < source->category_count; i++)
    categories[i] =
        (BwCategory){ bw_figure_keep_text (figure, source->categories[i].label), source->categories[i].color };
  layer->heatmap.categories = categories;
  layer->occurs = g_new0 (gboolean, source->category_count);
}

static void
copy_cells (BwLayer *layer, const BwHeatmap *source)
{
  double *values = g_new (double, (gsize) source->columns * source->rows);
  for (gsize row = 0; row < source->rows; row++)
    for (gsize column = 0; column < source->columns; column++)
      {
        double value =
            source->values[source->transposed ? column * source->rows + row : row * source->columns + column];
        if (source->category_count > 0 && value >= 0 && value < source->category_count)
          layer->occurs[(guint) value] = TRUE;
        else if (source->category_count > 0)
          value = NAN;
        layer->has_blanks |= isnan (value) != 0;
        bw_extent_add (&layer->values, value);
        values[row * source->columns + column] = value;
      }
  layer->heatmap.values = values;
  layer->heatmap.transposed = FALSE;
}

void
bw_figure_add_heatmap (BwFigure *figure, const BwHeatmap *heatmap)
{
  if (heatmap->columns == 0 || heatmap->rows == 0)
    return;

  BwLayer *layer = add_layer (figure, BW_LAYER_HEATMAP, BW_STYLE (.opacity = heatmap->opacity));
  layer->heatmap = *heatmap;
  layer->heatmap.label = bw_figure_keep_text (figure, heatmap->label);
  layer->heatmap.nan_label = bw_figure_keep_text (figure, heatmap->nan_label);
  copy_categories (figure, layer, heatmap);
  copy_cells (layer, heatmap);
  bw_layer_add_point (layer, heatmap->x0, heatmap->y0);
  bw_layer_add_point (layer, heatmap->x1, heatmap->y1);
}

BwLayerKind
bw_layer_get_kind (const BwLayer *layer)
{
  return layer->kind;
}

const BwStyle *
bw_layer_get_style (const BwLayer *layer)
{
  return &layer->style;
}

const double *
bw_layer_get_points (const BwLayer *layer, gsize *count)
{
  *count = layer->points->len;
  return (const double *) layer->points->data;
}
