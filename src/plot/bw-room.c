#include "plot/bw-room.h"

#include "plot/bw-path.h"

#define MAX_CELLS_ACROSS 400
#define MAX_TAGS 300
#define TAG_SIZE 0.82
/* With more tagged markers than this, lines to their tags would be a thicket. */
#define MAX_LEADERS 12

enum
{
  FREE,
  DATA,
  CLAIMED
};

struct _BwRoom
{
  BwRect area;
  double cell;
  int columns, rows;
  guint8 *cells;
  GArray *tagged; /* BwPoint: the markers that have a tag */
};

typedef struct
{
  int left, top, right, bottom; /* all included */
} Block;

static Block
block_of (const BwRoom *room, BwRect rect)
{
  double x = (rect.x - room->area.x) / room->cell, y = (rect.y - room->area.y) / room->cell;
  return (Block){ MAX ((int) x, 0), MAX ((int) y, 0), MIN ((int) (x + rect.width / room->cell), room->columns - 1),
                  MIN ((int) (y + rect.height / room->cell), room->rows - 1) };
}

static void
mark (BwRoom *room, BwPoint point)
{
  if (!bw_rect_contains (room->area, point))
    return;
  Block block = block_of (room, (BwRect){ point.x, point.y, 0, 0 });
  guint8 *cell = &room->cells[block.bottom * room->columns + block.right];
  *cell = MAX (*cell, DATA);
}

static void
mark_segment (BwRoom *room, BwPoint a, BwPoint b)
{
  double length = fmax (fabs (b.x - a.x), fabs (b.y - a.y));
  if (!isfinite (a.x + a.y + b.x + b.y))
    return;
  int steps = (int) fmin (length / room->cell, 4 * MAX_CELLS_ACROSS) + 1;
  for (int i = 0; i <= steps; i++)
    mark (room, (BwPoint){ a.x + (b.x - a.x) * i / steps, a.y + (b.y - a.y) * i / steps });
}

void
bw_room_claim (BwRoom *room, BwRect rect)
{
  Block block = block_of (room, rect);
  for (int row = block.top; row <= block.bottom; row++)
    for (int column = block.left; column <= block.right; column++)
      room->cells[row * room->columns + column] = CLAIMED;
}

static void
mark_layer (BwRoom *room, const BwPainter *painter, const BwLayer *layer, const BwFrame *frame)
{
  if (layer->kind == BW_LAYER_LINE)
    {
      g_autoptr (GArray) path = bw_path_trace (layer, frame, room->area, room->cell);
      for (guint i = 1; i < path->len; i++)
        mark_segment (room, g_array_index (path, BwPoint, i - 1), g_array_index (path, BwPoint, i));
      return;
    }

  BwMapping x = bw_frame_mapping (frame, BW_AXIS_X), y = bw_frame_mapping (frame, BW_AXIS_Y);
  double radius = bw_painter_marker_radius (painter, &layer->style);
  for (guint i = 0; i < layer->points->len; i++)
    {
      BwPoint at = { bw_mapping_apply (&x, bw_layer_points (layer)[i].x),
                     bw_mapping_apply (&y, bw_layer_points (layer)[i].y) };
      if (layer->kind == BW_LAYER_DOTS || layer->kind == BW_LAYER_TEXT)
        mark (room, at);
      else if (bw_rect_contains (bw_rect_grow (room->area, 0.5), at))
        bw_room_claim (room, bw_rect_grow ((BwRect){ at.x, at.y, 0, 0 }, radius));
      if (layer->kind == BW_LAYER_MARKERS && layer->style.text != NULL && room->tagged->len < MAX_TAGS
          && bw_rect_contains (bw_rect_grow (room->area, 0.5), at))
        g_array_append_val (room->tagged, at);
      if (layer->kind == BW_LAYER_STEMS)
        mark_segment (room, at,
                      (BwPoint){ at.x, bw_mapping_apply (&y, CLAMP (0, frame->range[BW_AXIS_Y].lo,
                                                                    frame->range[BW_AXIS_Y].hi)) });
    }
}

BwRoom *
bw_room_new (const BwPainter *painter, const BwFigure *figure, const BwFrame *frame)
{
  BwRoom *room = g_new0 (BwRoom, 1);
  room->area = frame->area;
  room->tagged = g_array_new (FALSE, FALSE, sizeof (BwPoint));
  room->cell = fmax (painter->em / 6, fmax (frame->area.width, frame->area.height) / MAX_CELLS_ACROSS);
  room->columns = (int) (frame->area.width / room->cell) + 1;
  room->rows = (int) (frame->area.height / room->cell) + 1;
  room->cells = g_new0 (guint8, (gsize) room->columns * room->rows);
  for (guint i = 0; i < figure->layers->len; i++)
    if (bw_figure_get_layer (figure, i)->kind >= BW_LAYER_DOTS)
      mark_layer (room, painter, bw_figure_get_layer (figure, i), frame);
  return room;
}

void
bw_room_free (BwRoom *room)
{
  g_array_unref (room->tagged);
  g_free (room->cells);
  g_free (room);
}

double
bw_room_cost (const BwRoom *room, BwRect rect)
{
  if (!bw_rect_contains (room->area, (BwPoint){ rect.x, rect.y })
      || !bw_rect_contains (room->area, (BwPoint){ rect.x + rect.width, rect.y + rect.height }))
    return INFINITY;

  Block block = block_of (room, rect);
  int taken = 0;
  for (int row = block.top; row <= block.bottom; row++)
    for (int column = block.left; column <= block.right; column++)
      {
        if (room->cells[row * room->columns + column] == CLAIMED)
          return INFINITY;
        taken += room->cells[row * room->columns + column] == DATA;
      }
  return taken / ((block.right - block.left + 1.0) * (block.bottom - block.top + 1.0));
}

typedef struct
{
  const BwLettering *text;
  BwRect rect;
  double cost;
  gboolean of_marker;
} Choice;

/* Whether a reader would take a tag in @rect to belong to another marker than the one at @own. */
static gboolean
misleads (const BwRoom *room, BwRect rect, BwPoint own)
{
  BwPoint centre = { rect.x + rect.width / 2, rect.y + rect.height / 2 };
  double distance = hypot (own.x - centre.x, own.y - centre.y);
  for (guint i = 0; i < room->tagged->len; i++)
    {
      BwPoint other = g_array_index (room->tagged, BwPoint, i);
      if (hypot (other.x - centre.x, other.y - centre.y) < 0.97 * distance)
        return TRUE;
    }
  return FALSE;
}

/* Tries the tag @distance from @at, towards (@dx, @dy). Of two places as clear as each other, the first wins. */
static void
consider (Choice *choice, const BwRoom *room, BwPoint at, double distance, int dx, int dy)
{
  double width = choice->text->width, height = choice->text->height;
  BwRect rect = { at.x + dx * distance + (dx - 1) * width / 2, at.y + dy * distance + (dy - 1) * height / 2, width,
                  height };
  double cost = bw_room_cost (room, rect);
  if (cost < choice->cost - 0.01 && !(choice->of_marker && misleads (room, rect, at)))
    {
      choice->rect = rect;
      choice->cost = cost;
    }
}

static void
consider_around (Choice *choice, const BwRoom *room, BwPoint at, double distance)
{
  static const int ways[][2] = { { 0, -1 }, { 1, -1 }, { -1, -1 }, { 0, 1 },
                                 { 1, 1 },  { -1, 1 }, { 1, 0 },   { -1, 0 } };
  if (!bw_rect_contains (bw_rect_grow (room->area, 0.5), at))
    return;
  for (guint i = 0; i < G_N_ELEMENTS (ways); i++)
    consider (choice, room, at, distance, ways[i][0], ways[i][1]);
}

/* Where there is no room beside a marker, its tag stands further up or down, at the end of a thin line. That is
 * never level, or it would read as a minus sign. */
static void
lead_away (Choice *choice, const BwRoom *room, const BwPainter *painter, BwPoint at, double radius)
{
  if (!bw_rect_contains (bw_rect_grow (room->area, 0.5), at))
    return;
  choice->of_marker = FALSE;
  for (int step = 1; step <= 3 && choice->cost > 0; step++)
    for (int way = 0; way < 6; way++)
      {
        int dy = way < 3 ? -1 : 1;
        BwPoint end = { at.x, at.y + dy * (radius + 0.7 * step * painter->em) };
        consider (choice, room, end, 0, (way + 1) % 3 - 1, dy);
      }
  if (isinf (choice->cost))
    return;

  BwRect rect = choice->rect;
  BwPoint end = { CLAMP (at.x, rect.x, rect.x + rect.width), CLAMP (at.y, rect.y, rect.y + rect.height) };
  double start = radius / hypot (end.x - at.x, end.y - at.y);
  bw_painter_set_pen (painter, BW_STYLE (.color = BW_COLOR_INK), 0.6);
  cairo_move_to (painter->cr, at.x + start * (end.x - at.x), at.y + start * (end.y - at.y));
  cairo_line_to (painter->cr, end.x, end.y);
  cairo_stroke (painter->cr);
}

/* Beside a rule, or inside a span, near either end. */
static void
consider_across (Choice *choice, const BwRoom *room, const BwLayer *layer, const BwFrame *frame, double gap)
{
  BwRect area = frame->area;
  BwRange range = frame->range[layer->axis];
  double first = bw_layer_points (layer)[0].x, last = bw_layer_points (layer)[layer->points->len - 1].x;
  double from = MAX (MIN (first, last), range.lo), to = MIN (MAX (first, last), range.hi);
  if (!(from <= to) || isnan (first + last))
    return;

  double at = (bw_frame_to_pixel (frame, layer->axis, from) + bw_frame_to_pixel (frame, layer->axis, to)) / 2;
  for (int end = 0; end < 2; end++)
    for (int i = layer->kind == BW_LAYER_SPAN ? 0 : 1; i < 3; i++)
      {
        int side = i == 2 ? -1 : i;
        if (layer->axis == BW_AXIS_X)
          consider (choice, room, (BwPoint){ at, area.y + end * area.height }, gap, side, 1 - 2 * end);
        else
          consider (choice, room, (BwPoint){ area.x + (1 - end) * area.width, at }, gap, 2 * end - 1, -side);
      }
}

/* Over the top of the line if that is clear. Otherwise on the line itself, where it cannot be taken for another's.
 */
static void
consider_along (Choice *choice, const BwRoom *room, const BwLayer *layer, const BwFrame *frame, double gap)
{
  g_autoptr (GArray) path = bw_path_trace (layer, frame, room->area, room->cell);
  const BwPoint *points = (const BwPoint *) path->data;
  if (path->len == 0)
    return;
  guint top = 0;
  for (guint i = 1; i < path->len; i++)
    top = points[i].y < points[top].y ? i : top;
  consider (choice, room, points[top], gap, 0, -1);
  if (choice->cost < 0.02)
    return;

  choice->cost = INFINITY;
  consider (choice, room, points[top], 0, 0, 0);
  for (guint k = 1; k < 8 && choice->cost > 0.3; k++)
    {
      guint index = (path->len - 2) * k / 8;
      BwPoint middle = { (points[index].x + points[index + 1].x) / 2, (points[index].y + points[index + 1].y) / 2 };
      consider (choice, room, middle, 0, 0, 0);
    }
}

static void
draw_tag (BwRoom *room, const BwPainter *painter, const BwLayer *layer, const BwFrame *frame)
{
  g_auto (BwLettering) text = bw_lettering_new (
      painter, layer->style.text, layer->kind == BW_LAYER_TEXT ? 0.9 * layer->style.size : TAG_SIZE, BW_TEXT_PLAIN);
  Choice choice = { &text, .cost = INFINITY, .of_marker = layer->kind == BW_LAYER_MARKERS };
  BwPoint at = bw_frame_project (frame, bw_layer_points (layer)[0]);
  double gap = 1.01 * room->cell;

  if (layer->kind == BW_LAYER_RULE || layer->kind == BW_LAYER_SPAN)
    consider_across (&choice, room, layer, frame, 2 * gap);
  else if (layer->kind == BW_LAYER_LINE)
    consider_along (&choice, room, layer, frame, gap);
  else if (layer->kind != BW_LAYER_TEXT)
    consider_around (&choice, room, at, bw_painter_marker_radius (painter, &layer->style) + gap);
  else
    {
      consider (&choice, room, at, 0, 0, 0);
      if (isinf (choice.cost))
        consider_around (&choice, room, at, gap);
    }
  if (isinf (choice.cost) && choice.of_marker && room->tagged->len <= MAX_LEADERS)
    lead_away (&choice, room, painter, at, bw_painter_marker_radius (painter, &layer->style));
  if (isinf (choice.cost))
    return;

  gboolean own_color =
      layer->kind == BW_LAYER_TEXT || (layer->kind == BW_LAYER_LINE && painter->theme != BW_THEME_GREYSCALE);
  bw_room_claim (room, choice.rect);
  bw_lettering_draw_rimmed (&text, painter, choice.rect.x, choice.rect.y,
                            own_color ? layer->style.color : BW_COLOR_INK);
}

void
bw_room_draw_tags (BwRoom *room, const BwPainter *painter, const BwFigure *figure, const BwFrame *frame)
{
  guint budget = MAX_TAGS;
  for (int kind = BW_LAYER_TEXT; kind > BW_LAYER_HEATMAP; kind--)
    for (guint i = 0; i < figure->layers->len && budget > 0; i++)
      {
        const BwLayer *layer = bw_figure_get_layer (figure, i);
        if ((int) layer->kind != kind || layer->style.text == NULL || layer->points->len == 0)
          continue;
        draw_tag (room, painter, layer, frame);
        budget--;
      }
}
