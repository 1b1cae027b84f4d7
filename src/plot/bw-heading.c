#include "plot/bw-heading.h"

#include <glib/gi18n-lib.h>

#define SMALL_SIZE 0.85
/* The part of the height that notices may take from a plot. */
#define NOTICE_SHARE 0.3
#define AMBER 4

void
bw_heading_draw_warning (const BwPainter *painter, BwPoint corner, double size)
{
  cairo_t *cr = painter->cr;
  cairo_move_to (cr, corner.x + size / 2, corner.y + 0.05 * size);
  cairo_rel_line_to (cr, size / 2, 0.9 * size);
  cairo_rel_line_to (cr, -size, 0);
  cairo_close_path (cr);
  bw_painter_set_color (painter, AMBER, 1);
  cairo_fill (cr);

  cairo_rectangle (cr, corner.x + 0.44 * size, corner.y + 0.34 * size, 0.12 * size, 0.32 * size);
  cairo_rectangle (cr, corner.x + 0.44 * size, corner.y + 0.74 * size, 0.12 * size, 0.12 * size);
  bw_painter_set_color (painter, BW_COLOR_PAPER, 1);
  cairo_fill (cr);
}

static double
draw_notice (const BwPainter *painter, const BwLettering *text, BwRect bounds, double top)
{
  double em = painter->em, height = text->height + 0.3 * em;
  cairo_rectangle (painter->cr, bounds.x, top, bounds.width, height);
  bw_painter_set_color (painter, AMBER, 0.14);
  cairo_fill (painter->cr);
  bw_heading_draw_warning (painter, (BwPoint){ bounds.x + 0.3 * em, top + 0.2 * em }, 0.9 * em);
  bw_painter_set_color (painter, BW_COLOR_INK, 1);
  bw_lettering_draw (text, painter, bounds.x + 1.5 * em, top + 0.15 * em);
  return height;
}

/* Whether a logarithmic axis has dropped some of the data, which a reader could not tell from the plot. */
static gboolean
hides_points (const BwFigure *figure)
{
  for (guint i = 0; i < figure->layers->len; i++)
    {
      const BwLayer *layer = bw_figure_get_layer (figure, i);
      for (BwAxisId id = BW_AXIS_X; id <= BW_AXIS_Y && layer->kind >= BW_LAYER_DOTS && !layer->style.no_fit; id++)
        if (figure->axes[id].log && layer->extent[id].lo <= 0)
          return TRUE;
    }
  return FALSE;
}

/* Notices share the lines that there is room for. Those left with none are counted. */
static double
draw_notices (const BwPainter *painter, const BwFigure *figure, BwRect bounds, double top)
{
  int count = (int) figure->notices->len;
  double share = bw_figure_is_empty (figure) ? 2 * NOTICE_SHARE : NOTICE_SHARE;
  int lines = MAX ((int) (share * bounds.height / (1.15 * painter->em)), MIN (count, 2));
  double height = 0;

  for (int i = 0; i < count && lines > 0; i++)
    {
      int rest = count - i;
      g_autofree char *summary =
          lines == 1 && rest > 1
              ? g_strdup_printf (g_dngettext (GETTEXT_PACKAGE, "%d more notice", "%d more notices", rest), rest)
              : NULL;
      g_auto (BwLettering) text = bw_lettering_new (
          painter, summary != NULL ? summary : bw_figure_get_notice (figure, i), SMALL_SIZE, BW_TEXT_PLAIN);
      if (text.layout == NULL)
        continue;
      bw_lettering_confine (&text, bounds.width - 1.8 * painter->em, MAX (lines - rest + 1, 1));
      lines -= pango_layout_get_line_count (text.layout);
      height += draw_notice (painter, &text, bounds, top + height);
    }
  return height > 0 ? height + 0.25 * painter->em : 0;
}

double
bw_heading_draw (const BwPainter *painter, const BwFigure *figure, const BwDrawOptions *options, BwRect bounds)
{
  g_auto (BwLettering) tag = bw_lettering_new (painter, options->tag, 1, BW_TEXT_BOLD);
  g_auto (BwLettering) title = bw_lettering_new (painter, options->title != NULL ? options->title : figure->title,
                                                 1, options->tag != NULL ? BW_TEXT_PLAIN : BW_TEXT_BOLD);
  g_auto (BwLettering) subtitle = bw_lettering_new (
      painter, options->subtitle != NULL ? options->subtitle : figure->subtitle, SMALL_SIZE, BW_TEXT_PLAIN);
  double indent = tag.layout != NULL ? tag.width + 0.4 * painter->em : 0;
  int lines = bounds.height > 12 * painter->em ? 2 : 1;

  bw_lettering_confine (&title, bounds.width - indent, lines);
  double baseline = bounds.y + fmax (tag.baseline, title.baseline);
  double height = fmax (tag.height, title.height);
  bw_painter_set_color (painter, BW_COLOR_INK, 1);
  bw_lettering_draw (&tag, painter, bounds.x, baseline - tag.baseline);
  bw_lettering_draw (&title, painter, bounds.x + indent, baseline - title.baseline);

  height += height > 0 && subtitle.layout != NULL ? 0.15 * painter->em : 0;
  bw_lettering_confine (&subtitle, bounds.width, lines);
  bw_painter_set_faint (painter, 0.2);
  bw_lettering_draw (&subtitle, painter, bounds.x, bounds.y + height);
  height += subtitle.height;
  if (!options->no_notices && hides_points (figure))
    {
      g_auto (BwLettering) remark = bw_lettering_new (painter, _ ("Values ≤ 0 are left off the logarithmic axis."),
                                                      SMALL_SIZE, BW_TEXT_PLAIN);
      bw_lettering_confine (&remark, bounds.width, 1);
      bw_lettering_draw (&remark, painter, bounds.x, bounds.y + height);
      height += remark.height;
    }
  height += height > 0 ? 0.3 * painter->em : 0;
  return options->no_notices ? height : height + draw_notices (painter, figure, bounds, bounds.y + height);
}
