#include "plot/bw-path.h"

/* Farther than this, differences of coordinates could overflow. */
#define FAR 1e150

static const BwPoint gap = { NAN, NAN };

/* Points pass two sieves. Of a run within one narrow column, the first keeps the ends and the extremes. Of a run
 * along one straight strip, the second keeps the ends (Reumann and Witkam). */
typedef struct
{
  GArray *out;
  double tolerance;

  guint in_column;
  BwPoint first, last, top, bottom;
  gboolean top_is_later;

  guint in_strip;
  BwPoint anchor, direction, tip;
  double reach;
} Sieve;

static void
strip_add (Sieve *sieve, BwPoint point)
{
  if (sieve->in_strip == 2)
    {
      double dx = point.x - sieve->anchor.x, dy = point.y - sieve->anchor.y;
      double along = dx * sieve->direction.x + dy * sieve->direction.y;
      if (along >= sieve->reach && fabs (dx * sieve->direction.y - dy * sieve->direction.x) <= sieve->tolerance)
        {
          sieve->tip = point;
          sieve->reach = along;
          return;
        }
      g_array_append_val (sieve->out, sieve->tip);
      sieve->anchor = sieve->tip;
    }
  else if (sieve->in_strip == 0)
    {
      g_array_append_val (sieve->out, point);
      sieve->anchor = point;
    }

  double dx = point.x - sieve->anchor.x, dy = point.y - sieve->anchor.y;
  sieve->tip = point;
  sieve->reach = sqrt (dx * dx + dy * dy);
  sieve->in_strip = sieve->reach > sieve->tolerance ? 2 : 1;
  if (sieve->in_strip == 2)
    sieve->direction = (BwPoint){ dx / sieve->reach, dy / sieve->reach };
}

static void
column_flush (Sieve *sieve)
{
  if (sieve->in_column > 0)
    strip_add (sieve, sieve->first);
  if (sieve->in_column > 2)
    {
      strip_add (sieve, sieve->top_is_later ? sieve->bottom : sieve->top);
      strip_add (sieve, sieve->top_is_later ? sieve->top : sieve->bottom);
    }
  if (sieve->in_column > 1)
    strip_add (sieve, sieve->last);
  sieve->in_column = 0;
}

static void
sieve_add (Sieve *sieve, BwPoint point)
{
  if (sieve->in_column > 0 && fabs (point.x - sieve->first.x) > 4 * sieve->tolerance)
    column_flush (sieve);
  if (sieve->in_column++ == 0)
    sieve->first = sieve->top = sieve->bottom = point;
  else if (point.y < sieve->top.y)
    {
      sieve->top = point;
      sieve->top_is_later = TRUE;
    }
  else if (point.y > sieve->bottom.y)
    {
      sieve->bottom = point;
      sieve->top_is_later = FALSE;
    }
  sieve->last = point;
}

static void
sieve_lift (Sieve *sieve)
{
  column_flush (sieve);
  if (sieve->in_strip == 0)
    return;
  g_array_append_val (sieve->out, sieve->tip);
  g_array_append_val (sieve->out, gap);
  sieve->in_strip = 0;
}

/* The sides of a rectangle are numbered left, right, top, bottom. */
static double
side_position (BwRect rect, int side)
{
  return side < 2 ? rect.x + side * rect.width : rect.y + (side - 2) * rect.height;
}

static gboolean
is_beyond (BwRect rect, int side, BwPoint point)
{
  double offset = (side < 2 ? point.x : point.y) - side_position (rect, side);
  return side % 2 == 0 ? offset < 0 : offset > 0;
}

/* Where a segment crosses a side. It is measured from the nearer end, which keeps the digits that matter. */
static BwPoint
cross (BwRect rect, int side, BwPoint a, BwPoint b)
{
  double at = side_position (rect, side);
  BwPoint near = (side < 2 ? fabs (a.x - at) < fabs (b.x - at) : fabs (a.y - at) < fabs (b.y - at)) ? a : b;
  if (side < 2)
    return (BwPoint){ at, near.y + (at - near.x) / (b.x - a.x) * (b.y - a.y) };
  return (BwPoint){ near.x + (at - near.y) / (b.y - a.y) * (b.x - a.x), at };
}

static gboolean
clip_segment (BwRect rect, BwPoint *a, BwPoint *b)
{
  for (int side = 0; side < 4; side++)
    {
      gboolean a_beyond = is_beyond (rect, side, *a), b_beyond = is_beyond (rect, side, *b);
      if (a_beyond && b_beyond)
        return FALSE;
      if (a_beyond || b_beyond)
        *(a_beyond ? a : b) = cross (rect, side, *a, *b);
    }
  return TRUE;
}

static BwPoint
project (const BwMapping scales[2], BwPoint point)
{
  if (!isfinite (point.x) || !isfinite (point.y) || (scales[0].log && point.x <= 0)
      || (scales[1].log && point.y <= 0))
    return gap;
  double x = bw_mapping_apply (&scales[0], point.x), y = bw_mapping_apply (&scales[1], point.y);
  return (BwPoint){ CLAMP (x, -FAR, FAR), CLAMP (y, -FAR, FAR) };
}

GArray *
bw_path_trace (const BwLayer *layer, const BwFrame *frame, BwRect clip, double tolerance)
{
  BwMapping scales[] = { bw_frame_mapping (frame, BW_AXIS_X), bw_frame_mapping (frame, BW_AXIS_Y) };
  Sieve sieve = { g_array_new (FALSE, FALSE, sizeof (BwPoint)), tolerance / 6 };
  BwPoint previous = gap;
  gboolean was_inside = FALSE;

  for (guint i = 0; i < layer->points->len; i++)
    {
      BwPoint point = project (scales, bw_layer_points (layer)[i]), from = previous, to = point;
      gboolean inside = bw_rect_contains (clip, point);
      if (inside && (was_inside || isnan (previous.x)))
        sieve_add (&sieve, point);
      else if (!isnan (previous.x) && !isnan (point.x) && clip_segment (clip, &from, &to))
        {
          if (!was_inside)
            sieve_add (&sieve, from);
          sieve_add (&sieve, to);
        }
      if (!inside)
        sieve_lift (&sieve);
      previous = point;
      was_inside = inside;
    }
  sieve_lift (&sieve);
  return sieve.out;
}

/* Sutherland and Hodgman's clipping, of one ring that is then emptied. */
static void
append_clipped (GArray *out, GArray *ring, BwRect clip)
{
  for (int side = 0; side < 4 && ring->len > 0; side++)
    {
      guint count = ring->len;
      for (guint i = 0; i < count; i++)
        {
          BwPoint a = g_array_index (ring, BwPoint, (i + count - 1) % count), b = g_array_index (ring, BwPoint, i);
          if (is_beyond (clip, side, a) != is_beyond (clip, side, b))
            {
              BwPoint crossing = cross (clip, side, a, b);
              g_array_append_val (ring, crossing);
            }
          if (!is_beyond (clip, side, b))
            g_array_append_val (ring, b);
        }
      g_array_remove_range (ring, 0, count);
    }
  if (ring->len == 0)
    return;
  g_array_append_vals (out, ring->data, ring->len);
  g_array_append_val (out, gap);
  g_array_set_size (ring, 0);
}

GArray *
bw_path_outline (const BwLayer *layer, const BwFrame *frame, BwRect clip)
{
  BwMapping scales[] = { bw_frame_mapping (frame, BW_AXIS_X), bw_frame_mapping (frame, BW_AXIS_Y) };
  GArray *out = g_array_new (FALSE, FALSE, sizeof (BwPoint));
  g_autoptr (GArray) ring = g_array_new (FALSE, FALSE, sizeof (BwPoint));

  for (guint i = 0; i < layer->points->len; i++)
    {
      /* A region that reaches down to 0 covers a logarithmic axis to its end. */
      BwPoint point = bw_layer_points (layer)[i];
      point.x = scales[0].log && point.x <= 0 ? G_MINDOUBLE : point.x;
      point.y = scales[1].log && point.y <= 0 ? G_MINDOUBLE : point.y;
      point = project (scales, point);
      if (isnan (point.x))
        append_clipped (out, ring, clip);
      else
        g_array_append_val (ring, point);
    }
  append_clipped (out, ring, clip);
  return out;
}
