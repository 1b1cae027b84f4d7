/* cairo's time to stroke a path grows with its crossings, and a chaotic trajectory has millions. Here each pixel
 * takes its cover from the nearest segment instead, in a time that grows only with the length. */
#include "plot/bw-marks.h"

#define MAX_DASHES 8

typedef struct
{
  BwPixels raster; /* holds the cover, from 0 to 255, until the end */
  double reach;    /* from the middle of the line to where its cover ends, in pixels */
  double dashes[MAX_DASHES];
  int dash_count, dash; /* the pen is down in the even ones */
  double dash_left;
} Stroke;

static void
cover_segment (Stroke *stroke, BwPoint a, BwPoint b)
{
  const BwPixels *raster = &stroke->raster;
  double reach = stroke->reach, dx = b.x - a.x, dy = b.y - a.y, square = dx * dx + dy * dy;
  double per_square = square > 1e-12 ? 1 / square : 0, slant = fabs (dy) > 1e-6 ? dx / dy : 0;
  double spread = fabs (dy) > 1e-6 ? reach * sqrt (square) / fabs (dy) : INFINITY;
  double least = MAX (MIN (a.x, b.x) - reach, 0), most = MIN (MAX (a.x, b.x) + reach, raster->width);
  int bottom = MIN ((int) (MAX (a.y, b.y) + reach + 0.5), raster->height);

  for (int row = MAX ((int) (MIN (a.y, b.y) - reach + 0.5), 0); row < bottom; row++)
    {
      guint32 *pixels = raster->pixels + (gsize) row * raster->width;
      double y = row + 0.5 - a.y, middle = a.x + y * slant;
      double from = MAX (middle - spread, least), to = MIN (middle + spread, most);
      for (int column = (int) (MIN (from, most) + 0.5); column + 0.5 < to; column++)
        {
          if (pixels[column] == 255)
            continue;
          double x = column + 0.5 - a.x, along = CLAMP ((x * dx + y * dy) * per_square, 0, 1);
          double off_x = x - along * dx, off_y = y - along * dy,
                 cover = reach - sqrt (off_x * off_x + off_y * off_y);
          guint32 level = (guint32) (255 * CLAMP (cover, 0, 1));
          pixels[column] = MAX (pixels[column], level);
        }
    }
}

static void
cover_dashes (Stroke *stroke, BwPoint a, BwPoint b)
{
  double length = hypot (b.x - a.x, b.y - a.y), done = 0;
  BwPoint from = a;
  while (length - done > stroke->dash_left)
    {
      done += stroke->dash_left;
      BwPoint to = { a.x + (b.x - a.x) * done / length, a.y + (b.y - a.y) * done / length };
      if (stroke->dash % 2 == 0)
        cover_segment (stroke, from, to);
      from = to;
      stroke->dash = (stroke->dash + 1) % stroke->dash_count;
      stroke->dash_left = stroke->dashes[stroke->dash];
    }
  if (stroke->dash % 2 == 0)
    cover_segment (stroke, from, b);
  stroke->dash_left -= length - done;
}

static BwRect
bounding_box (const GArray *path)
{
  BwDataExtent x = BW_DATA_EXTENT_EMPTY, y = BW_DATA_EXTENT_EMPTY;
  for (guint i = 0; i < path->len; i++)
    {
      bw_extent_add (&x, g_array_index (path, BwPoint, i).x);
      bw_extent_add (&y, g_array_index (path, BwPoint, i).y);
    }
  return (BwRect){ x.lo, y.lo, x.hi - x.lo, y.hi - y.lo };
}

static void
apply_color (BwPixels *raster, cairo_t *cr)
{
  BwRgb rgb;
  double opacity;
  guint32 tones[256];
  cairo_pattern_get_rgba (cairo_get_source (cr), &rgb.red, &rgb.green, &rgb.blue, &opacity);
  for (int i = 0; i < 256; i++)
    tones[i] = bw_raster_pack (rgb, opacity * i / 255);
  for (gsize i = 0; i < (gsize) raster->width * raster->height; i++)
    raster->pixels[i] = tones[raster->pixels[i]];
}

void
bw_marks_stroke_as_image (const BwPainter *painter, const GArray *path)
{
  double width = cairo_get_line_width (painter->cr);
  Stroke stroke = { .dash_count = cairo_get_dash_count (painter->cr) };
  g_return_if_fail (stroke.dash_count <= MAX_DASHES);
  if (!bw_raster_begin (&stroke.raster, painter, bw_rect_grow (bounding_box (path), width + 1)))
    return;

  double scale = stroke.raster.scale;
  stroke.reach = width * scale / 2 + 0.5;
  cairo_get_dash (painter->cr, stroke.dashes, NULL);
  for (int i = 0; i < stroke.dash_count; i++)
    stroke.dashes[i] *= scale;
  stroke.dash_left = stroke.dashes[0];

  BwPoint previous = { NAN, NAN };
  for (guint i = 0; i < path->len; i++)
    {
      BwPoint point = g_array_index (path, BwPoint, i);
      point = (BwPoint){ (point.x - stroke.raster.x) * scale, (point.y - stroke.raster.y) * scale };
      if (!isnan (previous.x + point.x))
        (stroke.dash_count > 0 ? cover_dashes : cover_segment) (&stroke, previous, point);
      previous = point;
    }
  apply_color (&stroke.raster, painter->cr);
  bw_raster_finish (&stroke.raster, painter);
}
