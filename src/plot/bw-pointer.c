/* What joins a drawn figure to the user: the marks of the current values, and the datum under the pointer. */
#include "base/bw-number.h"
#include "plot/bw-draw.h"
#include "plot/bw-marks.h"

#include <string.h>

static double
current_value (const BwAxis *axis, const BwDrawOptions *options)
{
  gboolean named = axis->bind == BW_BIND_PARAMETER || axis->bind == BW_BIND_STATE;
  for (guint i = 0; i < options->current_count && axis->bind != BW_BIND_NONE; i++)
    if (options->current[i].bind == axis->bind && (!named || g_strcmp0 (options->current[i].name, axis->name) == 0))
      return options->current[i].value;
  return NAN;
}

/* Each mark has a rim of paper, to show against any colour of a heatmap. */
static void
draw_current_point (const BwPainter *painter, const BwFrame *frame, BwPoint point)
{
  BwPoint at = bw_frame_project (frame, point);
  if (!bw_rect_contains (bw_rect_grow (frame->area, 0.5), at))
    return;
  for (int pass = 0; pass < 2; pass++)
    {
      bw_painter_set_pen (painter, BW_STYLE (.color = pass == 0 ? BW_COLOR_PAPER : BW_COLOR_CURRENT),
                          pass == 0 ? 4.2 : 2);
      cairo_arc (painter->cr, at.x, at.y, 0.42 * painter->em, 0, 2 * G_PI);
      cairo_move_to (painter->cr, at.x, at.y);
      cairo_close_path (painter->cr);
      cairo_stroke (painter->cr);
    }
}

static void
draw_current_line (const BwPainter *painter, const BwFrame *frame, BwAxisId axis, double value)
{
  if (!(value >= frame->range[axis].lo && value <= frame->range[axis].hi))
    return;
  for (int pass = 0; pass < 2; pass++)
    {
      bw_painter_set_pen (
          painter,
          BW_STYLE (.color = pass == 0 ? BW_COLOR_PAPER : BW_COLOR_CURRENT, .opacity = pass == 0 ? 0.45 : 1),
          pass == 0 ? 3 : 1);
      cairo_set_line_cap (painter->cr, CAIRO_LINE_CAP_BUTT);
      bw_marks_draw_rule (painter, frame, axis, value);
    }
  double at = bw_painter_snap (painter, bw_frame_to_pixel (frame, axis, value)), size = 0.65 * painter->em;
  if (axis == BW_AXIS_X)
    bw_painter_add_arrowhead (painter, (BwPoint){ at, frame->area.y + size / 2 }, (BwPoint){ 0, 1 }, size);
  else
    bw_painter_add_arrowhead (painter, (BwPoint){ frame->area.x + size / 2, at }, (BwPoint){ 1, 0 }, size);
  cairo_fill (painter->cr);
}

void
bw_figure_draw_current (const BwFigure *figure, cairo_t *cr, const BwFrame *frame, const BwDrawOptions *options)
{
  if (options == NULL || options->current_count == 0 || !(frame->area.width > 0))
    return;
  BwPoint point = { current_value (&figure->axes[BW_AXIS_X], options),
                    current_value (&figure->axes[BW_AXIS_Y], options) };
  g_auto (BwPainter) painter = { 0 };
  bw_painter_init (&painter, cr, options, frame->font_size);

  cairo_save (cr);
  cairo_new_path (cr);
  if (!isnan (point.x) && !isnan (point.y) && figure->axes[BW_AXIS_X].bind == figure->axes[BW_AXIS_Y].bind)
    draw_current_point (&painter, frame, point);
  else
    {
      draw_current_line (&painter, frame, BW_AXIS_X, point.x);
      if (figure->axes[BW_AXIS_Y].bind != BW_BIND_STATE)
        draw_current_line (&painter, frame, BW_AXIS_Y, point.y);
    }
  cairo_restore (cr);
}

typedef struct
{
  const BwFrame *frame;
  BwPoint pointer;
  double best; /* the square of the distance to beat */
  BwHit *hit;
  gboolean found;
} Search;

static double
square_distance (BwPoint a, BwPoint b)
{
  return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

static double
square_distance_to_segment (BwPoint point, BwPoint a, BwPoint b)
{
  double part = ((point.x - a.x) * (b.x - a.x) + (point.y - a.y) * (b.y - a.y)) / square_distance (a, b);
  part = part > 0 ? MIN (part, 1) : 0;
  return square_distance (point, (BwPoint){ a.x + part * (b.x - a.x), a.y + part * (b.y - a.y) });
}

static void
offer (Search *search, const BwLayer *layer, guint index, BwPoint at, double distance)
{
  if (!(distance <= search->best) || !bw_rect_contains (bw_rect_grow (search->frame->area, 0.5), at))
    return;
  BwPoint datum = bw_layer_points (layer)[index];
  *search->hit = (BwHit){ layer, &layer->style, layer->kind, index, datum.x, datum.y, NAN, at.x, at.y };
  search->best = distance;
  search->found = TRUE;
}

/* A line is hit anywhere along it, and gives the nearer end of the segment. */
static void
search_points (Search *search, const BwLayer *layer)
{
  BwMapping x = bw_frame_mapping (search->frame, BW_AXIS_X), y = bw_frame_mapping (search->frame, BW_AXIS_Y);
  BwPoint previous = { NAN, NAN };
  for (guint i = 0; i < layer->points->len; i++)
    {
      BwPoint at = { bw_mapping_apply (&x, bw_layer_points (layer)[i].x),
                     bw_mapping_apply (&y, bw_layer_points (layer)[i].y) };
      double distance = square_distance (search->pointer, at);
      if (layer->kind == BW_LAYER_LINE && isfinite (previous.x + previous.y + at.x + at.y))
        {
          gboolean back = square_distance (search->pointer, previous) < distance;
          offer (search, layer, i - back, back ? previous : at,
                 square_distance_to_segment (search->pointer, previous, at));
        }
      else
        offer (search, layer, i, at, distance);
      previous = at;
    }
}

static void
search_cells (Search *search, const BwLayer *layer)
{
  const BwHeatmap *heatmap = &layer->heatmap;
  BwMapping x = bw_heatmap_mapping (heatmap, BW_AXIS_X), y = bw_heatmap_mapping (heatmap, BW_AXIS_Y);
  double column = floor (bw_mapping_apply (&x, bw_frame_to_data (search->frame, BW_AXIS_X, search->pointer.x)));
  double row = floor (bw_mapping_apply (&y, bw_frame_to_data (search->frame, BW_AXIS_Y, search->pointer.y)));
  if (!(column >= 0 && column < heatmap->columns && row >= 0 && row < heatmap->rows)
      || !bw_rect_contains (search->frame->area, search->pointer))
    return;

  gsize index = (gsize) row * heatmap->columns + (gsize) column;
  BwPoint centre = { bw_mapping_invert (&x, column + 0.5), bw_mapping_invert (&y, row + 0.5) },
          at = bw_frame_project (search->frame, centre);
  if (search->found && isnan (heatmap->values[index]))
    return;
  *search->hit =
      (BwHit){ layer, &layer->style, layer->kind, index, centre.x, centre.y, heatmap->values[index], at.x, at.y };
  search->found = TRUE;
}

/* The order in which kinds of layer are tried; −1 for those that hold no data. */
static int
rank_of (const BwLayer *layer)
{
  if (layer->kind == BW_LAYER_MARKERS || layer->kind == BW_LAYER_STEMS)
    return 0;
  if (layer->kind == BW_LAYER_LINE || layer->kind == BW_LAYER_DOTS)
    return 1;
  return layer->kind == BW_LAYER_HEATMAP ? 2 : -1;
}

gboolean
bw_figure_find (const BwFigure *figure, const BwFrame *frame, double pixel_x, double pixel_y, double radius,
                BwHit *hit)
{
  Search search = { frame, { pixel_x, pixel_y }, radius * radius, hit, FALSE };
  for (int rank = 0; rank < 3 && !search.found && frame->area.width > 0; rank++)
    for (guint i = 0; i < figure->layers->len; i++)
      {
        const BwLayer *layer = bw_figure_get_layer (figure, i);
        if (rank_of (layer) == rank)
          (layer->kind == BW_LAYER_HEATMAP ? search_cells : search_points) (&search, layer);
      }
  return search.found;
}

static void
append_value (GString *text, const char *label, double value, int digits)
{
  if (text->len > 0 && text->str[text->len - 1] != '\n')
    g_string_append (text, ", ");
  if (label != NULL && *label != '\0')
    g_string_append_printf (text, "%s = ", label);
  g_string_append (text, bw_number_rounded (value, digits).text);
}

/* What a read-out calls the value on @axis. Of "N, P" it is the part that names @series, and of "Prey, N" on an
 * axis that is bound to one quantity, the symbol. Commas inside brackets part nothing. */
static char *
name_on_axis (const BwAxis *axis, const char *series)
{
  if (axis->label == NULL)
    return NULL;
  const char *part = axis->label;
  int depth = 0;
  for (const char *c = part;; c++)
    {
      depth += (*c == '(' || *c == '{') - (*c == ')' || *c == '}');
      if (*c != '\0' && (depth != 0 || !g_str_has_prefix (c, ", ")))
        continue;
      gsize length = c - part;
      if (series != NULL && strncmp (series, part, length) == 0
          && (series[length] == '\0' || series[length] == ','))
        return g_strndup (part, length);
      if (*c == '\0')
        return g_strdup (axis->name != NULL ? part : axis->label);
      part = c + 2;
    }
}

/* Six digits, or as many as tell one pixel from the next. */
static int
digits_for (const BwFrame *frame, BwAxisId axis, double value)
{
  double needed = ceil (log10 (fabs (value) / (frame->range[axis].hi - frame->range[axis].lo))) + 4;
  return (int) fmin (fmax (needed, 6), 16);
}

char *
bw_figure_describe_hit (const BwFigure *figure, const BwFrame *frame, const BwHit *hit)
{
  const BwHeatmap *heatmap = &hit->layer->heatmap;
  const char *name = hit->style->hover != NULL ? hit->style->hover : hit->style->label;
  gboolean cell = hit->kind == BW_LAYER_HEATMAP;
  if (cell && isnan (hit->value))
    name = heatmap->nan_label;
  else if (cell && heatmap->category_count > 0)
    name = heatmap->categories[(guint) hit->value].label;

  GString *text = g_string_new (name);
  if (cell && heatmap->category_count == 0 && !isnan (hit->value))
    append_value (text, heatmap->label, hit->value, 6);
  if (text->len > 0)
    g_string_append_c (text, '\n');
  g_autofree char *x_name = name_on_axis (&figure->axes[BW_AXIS_X], NULL);
  g_autofree char *y_name = name_on_axis (&figure->axes[BW_AXIS_Y], hit->style->label);
  append_value (text, x_name, hit->x, digits_for (frame, BW_AXIS_X, hit->x));
  append_value (text, y_name, hit->y, digits_for (frame, BW_AXIS_Y, hit->y));
  return g_string_free (text, FALSE);
}
