#include "plot/bw-marks.h"

/* The images inside an SVG or PDF keep to this, which holds a cloud of dots, even pure noise, under 5 MB. */
#define MAX_EMBEDDED_PIXELS 2.5e6
#define MAP_COLORS 256
/* Few tones of dots, so that their image compresses well. */
#define TONES 16
#define MAX_DOT_PIXELS 24
#define PLACES_ACROSS 512

gboolean
bw_raster_begin (BwPixels *raster, const BwPainter *painter, BwRect area)
{
  if (!(area.width > 0 && area.height > 0))
    return FALSE;
  double scale = painter->vector ? fmin (painter->scale, sqrt (MAX_EMBEDDED_PIXELS / (area.width * area.height)))
                                 : painter->scale;
  double left = floor (area.x * scale), top = floor (area.y * scale);
  *raster = (BwPixels){
    .width = (int) (ceil ((area.x + area.width) * scale) - left),
    .height = (int) (ceil ((area.y + area.height) * scale) - top),
    .x = left / scale,
    .y = top / scale,
    .scale = scale,
  };
  raster->surface = cairo_image_surface_create (CAIRO_FORMAT_ARGB32, raster->width, raster->height);
  cairo_surface_flush (raster->surface);
  raster->pixels = (guint32 *) cairo_image_surface_get_data (raster->surface);
  if (raster->pixels == NULL)
    cairo_surface_destroy (raster->surface);
  return raster->pixels != NULL;
}

void
bw_raster_finish (BwPixels *raster, const BwPainter *painter)
{
  cairo_surface_mark_dirty (raster->surface);
  cairo_save (painter->cr);
  cairo_translate (painter->cr, raster->x, raster->y);
  cairo_scale (painter->cr, 1 / raster->scale, 1 / raster->scale);
  cairo_set_source_surface (painter->cr, raster->surface, 0, 0);
  cairo_pattern_set_filter (cairo_get_source (painter->cr), CAIRO_FILTER_NEAREST);
  cairo_paint (painter->cr);
  cairo_restore (painter->cr);
  g_clear_pointer (&raster->surface, cairo_surface_destroy);
}

guint32
bw_raster_pack (BwRgb rgb, double opacity)
{
  double full = 255 * opacity;
  return (guint32) lround (full) << 24 | (guint32) lround (rgb.red * full) << 16
         | (guint32) lround (rgb.green * full) << 8 | (guint32) lround (rgb.blue * full);
}

/* From data to the raster's own pixels. */
static BwMapping
raster_mapping (const BwPixels *raster, const BwFrame *frame, BwAxisId axis)
{
  BwMapping scale = bw_frame_mapping (frame, axis);
  scale.origin = (scale.origin - (axis == BW_AXIS_X ? raster->x : raster->y)) * raster->scale;
  scale.slope *= raster->scale;
  return scale;
}

/* Adds a disc with a soft edge; a small one is spread over the four nearest pixels. */
static void
add_dot (float *cover, const BwPixels *raster, double x, double y, double radius)
{
  double reach = radius + 0.5;
  if (!(x > -reach && x < raster->width + reach && y > -reach && y < raster->height + reach))
    return;
  int left = MAX ((int) (x - reach + 0.5), 0), right = MIN ((int) (x + reach + 0.5), raster->width);
  int top = MAX ((int) (y - reach + 0.5), 0), bottom = MIN ((int) (y + reach + 0.5), raster->height);
  for (int row = top; row < bottom; row++)
    for (int column = left; column < right; column++)
      {
        double dx = column + 0.5 - x, dy = row + 0.5 - y;
        double part = radius <= 0.5 ? (1 - fabs (dx)) * (1 - fabs (dy)) : reach - sqrt (dx * dx + dy * dy);
        cover[(gsize) row * raster->width + column] += (float) CLAMP (part, 0, 1);
      }
}

/* A lone dot is plain to see, and a pile darkens with its logarithm, so that a chaotic band shows its density. */
static void
shade_dots (BwPixels *raster, const float *cover, guint places, BwRgb rgb, double opacity)
{
  gsize count = (gsize) raster->width * raster->height, covered = 0;
  double total = 0;
  for (gsize i = 0; i < count; i++)
    {
      covered += cover[i] > 0;
      total += MIN (cover[i], 100);
    }
  double mean = total / (double) MAX (covered, 1);
  float lone = (float) CLAMP (1.5 - 0.1 * log (places), 0.55, 0.9),
        per_log = (1 - lone) / (float) log (2 + 3 * mean);

  guint32 tones[TONES + 1];
  for (int i = 0; i <= TONES; i++)
    tones[i] = bw_raster_pack (rgb, opacity * i / TONES);
  for (gsize i = 0; i < count; i++)
    if (cover[i] > 0)
      {
        float tone = cover[i] <= 1 ? lone * cover[i] : lone + per_log * logf (cover[i]);
        raster->pixels[i] = tones[lrintf (MIN (tone, 1) * TONES)];
      }
}

/* How many places of a grid over the plot hold a dot. A million dots on one cycle take up only a few. */
static guint
count_places (const BwLayer *layer, const BwFrame *frame)
{
  BwMapping x = bw_mapping_new (frame->range[BW_AXIS_X], frame->log[BW_AXIS_X], 0.5, PLACES_ACROSS - 0.5);
  BwMapping y = bw_mapping_new (frame->range[BW_AXIS_Y], frame->log[BW_AXIS_Y], 0.5, PLACES_ACROSS - 0.5);
  g_autofree guint8 *taken = g_malloc0 ((gsize) PLACES_ACROSS * PLACES_ACROSS);
  guint count = 0;
  for (guint i = 0; i < layer->points->len; i++)
    {
      double column = bw_mapping_apply (&x, bw_layer_points (layer)[i].x),
             row = bw_mapping_apply (&y, bw_layer_points (layer)[i].y);
      if (!(column >= 0 && column < PLACES_ACROSS && row >= 0 && row < PLACES_ACROSS))
        continue;
      guint8 *place = &taken[(int) row * PLACES_ACROSS + (int) column];
      count += !*place;
      *place = TRUE;
    }
  return count;
}

void
bw_marks_draw_dots (const BwPainter *painter, const BwLayer *layer, const BwFrame *frame)
{
  BwPixels raster;
  guint places = count_places (layer, frame);
  if (places == 0 || !bw_raster_begin (&raster, painter, frame->area))
    return;

  /* The fewer the dots, the larger: from 4 thin lines across down to 0.7. */
  double diameter = CLAMP (7.5 * pow (places, -0.22), 0.7, 4) * painter->unit * layer->style.size;
  double radius = CLAMP (diameter * raster.scale, 1, MAX_DOT_PIXELS) / 2;
  BwMapping x = raster_mapping (&raster, frame, BW_AXIS_X), y = raster_mapping (&raster, frame, BW_AXIS_Y);
  g_autofree float *cover = g_new0 (float, (gsize) raster.width *raster.height);
  for (guint i = 0; i < layer->points->len; i++)
    add_dot (cover, &raster, bw_mapping_apply (&x, bw_layer_points (layer)[i].x),
             bw_mapping_apply (&y, bw_layer_points (layer)[i].y), radius);

  BwRgb rgb = bw_theme_color (painter->theme, layer->style.color);
  shade_dots (&raster, cover, places, rgb, bw_style_opacity (&layer->style, 1) * (1 - painter->fade));
  bw_raster_finish (&raster, painter);
}

typedef struct
{
  BwMapping below, above; /* from a value to an index of the colours, under and over the pivot */
  double pivot;
  guint32 colors[MAP_COLORS];
} Colors;

static void
colors_init (Colors *colors, const BwPainter *painter, const BwLayer *layer)
{
  const BwHeatmap *heatmap = &layer->heatmap;
  BwRange range = bw_heatmap_range (layer);
  double opacity = bw_style_opacity (&layer->style, 1);

  colors->pivot = -INFINITY;
  colors->below = colors->above = bw_mapping_new (range, heatmap->log, 0, MAP_COLORS);
  if (heatmap->category_count > 0)
    {
      colors->below = colors->above = bw_mapping_new ((BwRange){ 0, 1 }, FALSE, 0, 1);
      for (guint i = 0; i < MAP_COLORS; i++)
        colors->colors[i] = bw_raster_pack (
            bw_theme_color (painter->theme, heatmap->categories[MIN (i, heatmap->category_count - 1)].color),
            opacity);
      return;
    }
  if (heatmap->map == BW_MAP_DIVERGING && !heatmap->log)
    {
      colors->pivot = 0;
      colors->below = bw_mapping_new ((BwRange){ range.lo < 0 ? range.lo : -1, 0 }, FALSE, 0, MAP_COLORS / 2.0);
      colors->above =
          bw_mapping_new ((BwRange){ 0, range.hi > 0 ? range.hi : 1 }, FALSE, MAP_COLORS / 2.0, MAP_COLORS);
    }
  for (int i = 0; i < MAP_COLORS; i++)
    colors->colors[i] =
        bw_raster_pack (bw_theme_map (painter->theme, heatmap->map, i / (MAP_COLORS - 1.0)), opacity);
}

/* A value that is not positive takes the lowest colour of a logarithmic bar. */
static guint32
color_of (const Colors *colors, double value)
{
  if (isnan (value))
    return 0;
  double index = bw_mapping_apply (value < colors->pivot ? &colors->below : &colors->above, value);
  return colors->colors[index > 0 ? (int) MIN (index, MAP_COLORS - 1) : 0];
}

/* The cells behind one row or column of pixels: the mean of @count from @first on, or two of them blended. */
typedef struct
{
  guint first, count;
  double blend;
} Tap;

static Tap *
make_taps (const BwHeatmap *heatmap, const BwPixels *raster, const BwFrame *frame, BwAxisId axis)
{
  BwMapping to_pixel = raster_mapping (raster, frame, axis), to_cell = bw_heatmap_mapping (heatmap, axis);
  int pixels = axis == BW_AXIS_X ? raster->width : raster->height;
  double cells = axis == BW_AXIS_X ? heatmap->columns : heatmap->rows;
  gboolean continuous = heatmap->category_count == 0;
  Tap *taps = g_new0 (Tap, pixels);

  for (int i = 0; i < pixels; i++)
    {
      double a = bw_mapping_apply (&to_cell, bw_mapping_invert (&to_pixel, i)),
             b = bw_mapping_apply (&to_cell, bw_mapping_invert (&to_pixel, i + 1));
      double from = fmax (fmin (a, b), 0), to = fmin (fmax (a, b), cells), middle = (from + to) / 2;
      if (!(isfinite (a + b) && from <= to && from < cells))
        continue;
      if (continuous && to - from >= 2)
        taps[i] = (Tap){ lround (from), lround (to) - lround (from), 0 };
      else if (continuous && heatmap->smooth && middle > 0.5 && middle < cells - 0.5)
        taps[i] = (Tap){ (guint) (middle - 0.5), 1, fmod (middle - 0.5, 1) };
      else
        taps[i] = (Tap){ (guint) middle, 1, 0 };
    }
  return taps;
}

/* Blank cells do not spread into their neighbours. */
static inline double
sample (const double *values, gsize stride, Tap tap)
{
  const double *cell = values + tap.first * stride;
  if (tap.blend > 0)
    {
      double blended = cell[0] + tap.blend * (cell[stride] - cell[0]);
      return isnan (blended) ? cell[tap.blend < 0.5 ? 0 : stride] : blended;
    }
  if (tap.count == 1)
    return cell[0];

  double sum = 0;
  guint known = 0;
  for (guint i = 0; i < tap.count; i++)
    if (!isnan (cell[i * stride]))
      {
        sum += cell[i * stride];
        known++;
      }
  return known > 0 ? sum / known : NAN;
}

void
bw_marks_draw_heatmap (const BwPainter *painter, const BwLayer *layer, const BwFrame *frame)
{
  const BwHeatmap *heatmap = &layer->heatmap;
  BwPixels raster;
  Colors colors;
  if (!bw_raster_begin (&raster, painter, frame->area))
    return;
  colors_init (&colors, painter, layer);

  /* Each row of cells is first brought to the width of the image, when a row of pixels first needs it. */
  g_autofree Tap *across = make_taps (heatmap, &raster, frame, BW_AXIS_X);
  g_autofree Tap *down = make_taps (heatmap, &raster, frame, BW_AXIS_Y);
  g_autoptr (GArray) strip = g_array_new (FALSE, FALSE, sizeof (double));
  guint held_first = 0, held_count = 0;
  for (int row = 0; row < raster.height; row++)
    {
      Tap tap = down[row];
      guint needed = tap.count + (tap.blend > 0);
      if (needed == 0)
        continue;
      if (tap.first != held_first || needed != held_count)
        {
          g_array_set_size (strip, needed * raster.width);
          for (gsize k = 0; k < needed; k++)
            for (int column = 0; column < raster.width; column++)
              g_array_index (strip, double, k *raster.width + column) =
                  sample (heatmap->values + (tap.first + k) * heatmap->columns, 1, across[column]);
          held_first = tap.first;
          held_count = needed;
        }
      tap.first = 0;
      for (int column = 0; column < raster.width; column++)
        raster.pixels[(gsize) row * raster.width + column] =
            color_of (&colors, sample (&g_array_index (strip, double, column), raster.width, tap));
    }
  bw_raster_finish (&raster, painter);
}

void
bw_marks_draw_color_bar (const BwPainter *painter, const BwLayer *layer, BwRect bar)
{
  BwPixels raster;
  Colors colors;
  if (!bw_raster_begin (&raster, painter, bar))
    return;
  colors_init (&colors, painter, layer);

  BwFrame frame = { .area = bar,
                    .range[BW_AXIS_Y] = bw_heatmap_range (layer),
                    .log[BW_AXIS_Y] = layer->heatmap.log };
  BwMapping scale = raster_mapping (&raster, &frame, BW_AXIS_Y);
  for (int row = 0; row < raster.height; row++)
    for (int column = 0; column < raster.width; column++)
      raster.pixels[(gsize) row * raster.width + column] =
          color_of (&colors, bw_mapping_invert (&scale, row + 0.5));

  cairo_save (painter->cr);
  cairo_rectangle (painter->cr, bar.x, bar.y, bar.width, bar.height);
  cairo_clip (painter->cr);
  bw_raster_finish (&raster, painter);
  cairo_restore (painter->cr);
}
