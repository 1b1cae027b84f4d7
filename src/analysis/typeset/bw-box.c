#include "analysis/typeset/bw-box.h"

/* In ems. */
#define RULE 0.055
#define LETTER_HEIGHT 0.76
#define LETTER_DEPTH 0.22

typedef enum
{
  MARK_TEXT,
  MARK_RULE,
  MARK_ROOT,
  MARK_FENCE,
} MarkKind;

/* Drawn from its top left corner at (x, y), enlarged by its scale. */
typedef struct
{
  MarkKind kind;
  double x, y, scale;
  double width, height, em;
  BwFence fence;
  BwLettering text;
} Mark;

BwBox *
bw_box_new_space (double width)
{
  BwBox *box = g_new0 (BwBox, 1);
  box->width = width;
  box->marks = g_array_new (FALSE, FALSE, sizeof (Mark));
  return box;
}

void
bw_box_free (BwBox *box)
{
  if (box == NULL)
    return;
  for (guint i = 0; i < box->marks->len; i++)
    bw_lettering_clear (&g_array_index (box->marks, Mark, i).text);
  g_array_unref (box->marks);
  g_free (box);
}

static void
add_mark (BwBox *box, Mark mark)
{
  mark.scale = 1;
  g_array_append_val (box->marks, mark);
  box->width = fmax (box->width, mark.x + mark.width);
  box->height = fmax (box->height, -mark.y);
  box->depth = fmax (box->depth, mark.y + mark.height);
}

void
bw_box_place (BwBox *box, BwBox *part, double x, double y)
{
  for (guint i = 0; i < part->marks->len; i++)
    {
      Mark mark = g_array_index (part->marks, Mark, i);
      mark.x += x;
      mark.y += y;
      g_array_append_val (box->marks, mark);
    }
  box->width = fmax (box->width, x + part->width);
  box->height = fmax (box->height, part->height - y);
  box->depth = fmax (box->depth, part->depth + y);
  g_array_set_size (part->marks, 0);
  bw_box_free (part);
}

void
bw_box_shrink (BwBox *box, double factor)
{
  for (guint i = 0; i < box->marks->len; i++)
    {
      Mark *mark = &g_array_index (box->marks, Mark, i);
      mark->x *= factor;
      mark->y *= factor;
      mark->scale *= factor;
    }
  box->width *= factor;
  box->height *= factor;
  box->depth *= factor;
}

BwBox *
bw_box_new_text (const BwPainter *painter, const char *label, double size, gboolean italic)
{
  BwBox *box = bw_box_new_space (0);
  BwLettering text =
      bw_lettering_new (painter, label, size, BW_TEXT_ONE_FONT | (italic ? BW_TEXT_MATH : BW_TEXT_PLAIN));
  if (text.layout == NULL)
    return box;

  PangoRectangle ink;
  pango_layout_get_extents (text.layout, &ink, NULL);
  add_mark (box, (Mark){ MARK_TEXT, 0, -text.baseline, .width = text.width, .text = text });
  box->height = fmax (LETTER_HEIGHT * size * painter->em, text.baseline - pango_units_to_double (ink.y));
  box->depth = fmax (LETTER_DEPTH * size * painter->em, pango_units_to_double (ink.y + ink.height) - text.baseline);
  return box;
}

BwBox *
bw_box_new_fence (const BwPainter *painter, BwFence fence, double size, double height, double depth)
{
  double em = size * painter->em;
  if (fence != BW_FENCE_BRACE && height + depth < 1.35 * em)
    return bw_box_new_text (painter,
                            fence == BW_FENCE_OPEN    ? "("
                            : fence == BW_FENCE_CLOSE ? ")"
                                                      : "|",
                            size, FALSE);

  BwBox *box = bw_box_new_space (0);
  double width = fence == BW_FENCE_BAR ? 0.35 * em : 0.4 * em + 0.06 * fmin (height + depth, 4 * em);
  add_mark (box, (Mark){ MARK_FENCE, 0, -height - 0.05 * em, .width = width, .height = height + depth + 0.1 * em,
                         .em = em, .fence = fence });
  return box;
}

BwBox *
bw_box_new_fraction (const BwPainter *painter, double size, BwBox *over, BwBox *under)
{
  double em = size * painter->em, axis = -BW_BOX_AXIS * em, side = 0.1 * em;
  BwBox *box = bw_box_new_space (fmax (over->width, under->width) + 4 * side);
  add_mark (box,
            (Mark){ MARK_RULE, side, axis - RULE * em / 2, .width = box->width - 2 * side, .height = RULE * em });
  bw_box_place (box, over, (box->width - over->width) / 2, axis - 0.12 * em - over->depth);
  bw_box_place (box, under, (box->width - under->width) / 2, axis + 0.17 * em + under->height);
  return box;
}

BwBox *
bw_box_new_root (const BwPainter *painter, double size, BwBox *inside)
{
  double em = size * painter->em, top = inside->height + 0.18 * em;
  BwBox *box = bw_box_new_space (0);
  add_mark (box, (Mark){ MARK_ROOT, 0, -top, .width = inside->width + 0.8 * em, .height = top + inside->depth,
                         .em = em });
  bw_box_place (box, inside, 0.7 * em, 0);
  return box;
}

BwBox *
bw_box_new_row (GPtrArray *row, guint first, guint end)
{
  BwBox *box = bw_box_new_space (0);
  for (guint i = first; i < end; i++)
    bw_box_place (box, g_steal_pointer (&row->pdata[i]), box->width, 0);
  return box;
}

static void
draw_root (cairo_t *cr, const Mark *mark)
{
  double em = mark->em, hook = mark->height - 0.45 * em;
  cairo_move_to (cr, 0.05 * em, hook + 0.08 * em);
  cairo_line_to (cr, 0.17 * em, hook);
  cairo_line_to (cr, 0.36 * em, mark->height - RULE * em);
  cairo_line_to (cr, 0.64 * em, RULE * em);
  cairo_line_to (cr, mark->width, RULE * em);
  cairo_stroke (cr);
}

static void
draw_fence (cairo_t *cr, const Mark *mark)
{
  double w = mark->width, h = mark->height, em = mark->em;
  if (mark->fence == BW_FENCE_BAR)
    {
      cairo_move_to (cr, w / 2, 0);
      cairo_line_to (cr, w / 2, h);
    }
  else if (mark->fence == BW_FENCE_BRACE)
    {
      cairo_move_to (cr, 0.9 * w, 0);
      cairo_curve_to (cr, 0.1 * w, 0, 0.9 * w, h / 2, 0.1 * w, h / 2);
      cairo_curve_to (cr, 0.9 * w, h / 2, 0.1 * w, h, 0.9 * w, h);
    }
  else
    {
      /* A crescent, thicker in the middle, as in type. */
      double way = mark->fence == BW_FENCE_OPEN ? -1 : 1, tip = w / 2 - way * 0.35 * w,
             bulge = tip + way * 0.85 * w;
      cairo_move_to (cr, tip, 0);
      cairo_curve_to (cr, bulge, 0.22 * h, bulge, 0.78 * h, tip, h);
      cairo_curve_to (cr, bulge - way * 0.07 * em, 0.78 * h, bulge - way * 0.07 * em, 0.22 * h, tip, 0);
      cairo_set_line_width (cr, 0.6 * RULE * em);
      cairo_fill_preserve (cr);
    }
  cairo_stroke (cr);
}

/* A rule covers whole pixels, or it would be a grey smear beside the letters. */
static void
draw_rule (const BwPainter *painter, const Mark *mark)
{
  double top = mark->y, thickness = mark->height * mark->scale;
  if (painter->crisp)
    {
      top = round (top * painter->scale) / painter->scale;
      thickness = fmax (round (thickness * painter->scale), 1) / painter->scale;
    }
  cairo_rectangle (painter->cr, mark->x, top, mark->width * mark->scale, thickness);
  cairo_fill (painter->cr);
}

void
bw_box_draw (const BwBox *box, const BwPainter *painter)
{
  cairo_t *cr = painter->cr;
  for (guint i = 0; i < box->marks->len; i++)
    {
      const Mark *mark = &g_array_index (box->marks, Mark, i);
      if (mark->kind == MARK_RULE)
        {
          draw_rule (painter, mark);
          continue;
        }
      cairo_save (cr);
      cairo_translate (cr, mark->x, mark->y);
      cairo_scale (cr, mark->scale, mark->scale);
      cairo_set_line_width (cr, 1.1 * RULE * mark->em);
      cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
      if (mark->kind == MARK_TEXT)
        bw_lettering_draw (&mark->text, painter, 0, 0);
      else
        (mark->kind == MARK_ROOT ? draw_root : draw_fence) (cr, mark);
      cairo_restore (cr);
    }
}
