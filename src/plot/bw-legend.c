#include "plot/bw-legend.h"

#include <glib/gi18n-lib.h>

/* In ems. */
#define TEXT_SIZE 0.85
#define ROW_HEIGHT 1.25
#define SPACING 0.9
#define PADDING 0.35
#define MAX_ENTRIES 60

typedef struct
{
  BwLayerKind kind;
  BwStyle style;
  const BwStyle *marker; /* on the line, when markers share its label and colour */
  BwLettering text;
  double key_width; /* of the sample, with the gap after it */
  BwPoint at;
} Entry;

struct _BwLegend
{
  Entry entries[MAX_ENTRIES];
  guint count, total, shown;
  double spacing;
  BwLettering more;
  BwPoint more_at;
  double box_width, box_height; /* 0 for rows without a box */
  double box_key_width;
};

static double
entry_width (const Entry *entry)
{
  return entry->key_width + entry->text.width;
}

static void
add_entry (BwLegend *legend, const BwPainter *painter, GHashTable *seen, BwLayerKind kind, const BwStyle *style)
{
  gpointer found;
  if (style->label == NULL || *style->label == '\0')
    return;
  if (g_hash_table_lookup_extended (seen, style->label, NULL, &found))
    {
      Entry *first = found;
      if (first != NULL && first->kind == BW_LAYER_LINE && kind == BW_LAYER_MARKERS && first->marker == NULL
          && first->style.color == style->color)
        first->marker = style;
      return;
    }

  Entry *entry = legend->total++ < MAX_ENTRIES ? &legend->entries[legend->count++] : NULL;
  g_hash_table_insert (seen, (gpointer) style->label, entry);
  if (entry != NULL)
    *entry = (Entry){ kind, *style, .text = bw_lettering_new (painter, style->label, TEXT_SIZE, BW_TEXT_MATH),
                      .key_width = (kind == BW_LAYER_LINE || kind == BW_LAYER_RULE ? 2 : 1.2) * painter->em };
}

static void
add_categories (BwLegend *legend, const BwPainter *painter, GHashTable *seen, const BwLayer *layer)
{
  const BwHeatmap *heatmap = &layer->heatmap;
  for (guint i = 0; i < heatmap->category_count; i++)
    if (layer->occurs[i])
      add_entry (legend, painter, seen, BW_LAYER_HEATMAP,
                 BW_STYLE (.label = heatmap->categories[i].label, .color = heatmap->categories[i].color,
                           .opacity = heatmap->opacity));
  if (layer->has_blanks)
    add_entry (legend, painter, seen, BW_LAYER_HEATMAP,
               BW_STYLE (.label = heatmap->nan_label, .color = BW_COLOR_PAPER));
}

BwLegend *
bw_legend_new (const BwPainter *painter, const BwFigure *figure, gboolean pinned)
{
  g_autoptr (GHashTable) seen = g_hash_table_new (g_str_hash, g_str_equal);
  g_autoptr (BwLegend) legend = g_new0 (BwLegend, 1);
  legend->spacing = SPACING * painter->em;
  for (guint i = 0; i < figure->layers->len; i++)
    {
      const BwLayer *layer = bw_figure_get_layer (figure, i);
      if (layer->kind == BW_LAYER_HEATMAP)
        add_categories (legend, painter, seen, layer);
      else if (layer->points->len > 0 && layer->kind != BW_LAYER_TEXT)
        add_entry (legend, painter, seen, layer->kind, &layer->style);
    }
  if (pinned)
    /* Translators: in a legend, the faint curves that were kept for comparison. */
    add_entry (legend, painter, seen, BW_LAYER_LINE,
               BW_STYLE (.label = _ ("pinned (faint)"), .color = BW_COLOR_INK, .opacity = 0.3));
  return legend->count > 0 ? g_steal_pointer (&legend) : NULL;
}

void
bw_legend_free (BwLegend *legend)
{
  for (guint i = 0; i < legend->count; i++)
    bw_lettering_clear (&legend->entries[i].text);
  bw_lettering_clear (&legend->more);
  g_free (legend);
}

gboolean
bw_legend_fits_row (const BwLegend *legend, double width)
{
  for (guint i = 0; i < legend->count; i++)
    width -= entry_width (&legend->entries[i]) + (i > 0) * legend->spacing;
  return width >= 0;
}

/* Takes entries off the end of the last row until their count fits after it. */
static void
count_the_rest (BwLegend *legend, const BwPainter *painter, double width)
{
  for (;;)
    {
      guint rest = legend->total - legend->shown;
      /* Translators: ends a legend that has no room for all its entries. */
      g_autofree char *text = g_strdup_printf (g_dngettext (GETTEXT_PACKAGE, "+%u more", "+%u more", rest), rest);
      bw_lettering_clear (&legend->more);
      legend->more = bw_lettering_new (painter, text, TEXT_SIZE, BW_TEXT_PLAIN);
      if (legend->shown == 0 || legend->more_at.x + legend->more.width <= width || legend->more_at.x == 0)
        return;
      legend->more_at = legend->entries[--legend->shown].at;
    }
}

double
bw_legend_flow (BwLegend *legend, const BwPainter *painter, double width, guint most_rows)
{
  BwPoint at = { 0, 0 };
  guint rows = 1;
  legend->box_width = legend->box_height = 0;
  bw_lettering_clear (&legend->more);
  for (legend->shown = 0; legend->shown < legend->count; legend->shown++)
    {
      Entry *entry = &legend->entries[legend->shown];
      bw_lettering_confine (&entry->text, width - entry->key_width, 1);
      if (at.x > 0 && at.x + entry_width (entry) > width)
        {
          if (rows >= most_rows)
            break;
          at = (BwPoint){ 0, rows++ * ROW_HEIGHT * painter->em };
        }
      entry->at = at;
      at.x += entry_width (entry) + legend->spacing;
    }
  legend->more_at = at;
  if (legend->shown < legend->total)
    count_the_rest (legend, painter, width);
  return rows * ROW_HEIGHT * painter->em;
}

static void
set_in_columns (BwLegend *legend, const BwPainter *painter, guint columns)
{
  guint rows = (legend->count + columns - 1) / columns;
  double padding = PADDING * painter->em, left = padding, right = 0, key_width = 0;
  for (guint i = 0; i < legend->count; i++)
    key_width = fmax (key_width, legend->entries[i].key_width);
  for (guint i = 0; i < legend->count; i++)
    {
      Entry *entry = &legend->entries[i];
      if (i > 0 && i % rows == 0)
        left = right + legend->spacing;
      entry->at = (BwPoint){ left, padding + (i % rows) * ROW_HEIGHT * painter->em };
      right = fmax (right, left + key_width + entry->text.width);
    }
  legend->shown = legend->count;
  legend->box_width = right + padding;
  legend->box_height = rows * ROW_HEIGHT * painter->em + 2 * padding;
  legend->box_key_width = key_width;
}

gboolean
bw_legend_find_place (BwLegend *legend, const BwPainter *painter, BwRoom *room, BwRect area, BwPoint *corner)
{
  static const BwPoint places[] = { { 1, 0 },   { 0, 0 },   { 1, 1 },   { 0, 1 },
                                    { 0.5, 0 }, { 1, 0.5 }, { 0, 0.5 }, { 0.5, 1 } };
  BwRect inner = bw_rect_grow (area, -0.5 * painter->em);
  for (guint columns = 1; columns <= 4 && legend->count == legend->total; columns++)
    {
      set_in_columns (legend, painter, columns);
      double spare_x = inner.width - legend->box_width, spare_y = inner.height - legend->box_height;
      for (guint i = 0; i < G_N_ELEMENTS (places) && spare_x >= 0 && spare_y >= 0; i++)
        {
          BwRect box = { inner.x + places[i].x * spare_x, inner.y + places[i].y * spare_y, legend->box_width,
                         legend->box_height };
          if (bw_room_cost (room, bw_rect_grow (box, 0.2 * painter->em)) > 0)
            continue;
          bw_room_claim (room, box);
          *corner = (BwPoint){ box.x, box.y };
          return TRUE;
        }
    }
  return FALSE;
}

static void
draw_box (const BwPainter *painter, BwRect box, int color, double opacity, double faintness)
{
  double left = bw_painter_snap (painter, box.x), top = bw_painter_snap (painter, box.y);
  cairo_rectangle (painter->cr, left, top, bw_painter_snap (painter, box.x + box.width) - left,
                   bw_painter_snap (painter, box.y + box.height) - top);
  bw_painter_set_color (painter, color, opacity);
  cairo_fill_preserve (painter->cr);
  bw_painter_set_hairline (painter);
  bw_painter_set_faint (painter, faintness);
  cairo_stroke (painter->cr);
}

static void
draw_key (const Entry *entry, const BwPainter *painter, BwPoint centre)
{
  BwStyle style = entry->marker != NULL ? *entry->marker : entry->style;
  double em = painter->em;
  style.size = CLAMP (style.size, 0.6, 1.1);
  switch (entry->kind)
    {
    case BW_LAYER_LINE:
    case BW_LAYER_RULE:
      bw_painter_set_pen (painter, &entry->style, entry->kind == BW_LAYER_LINE ? BW_LINE_WEIGHT : 1);
      cairo_move_to (painter->cr, centre.x - 0.8 * em, centre.y);
      cairo_rel_line_to (painter->cr, 1.6 * em, 0);
      cairo_stroke (painter->cr);
      if (entry->marker != NULL)
        bw_painter_draw_marker (painter, centre, &style);
      break;
    case BW_LAYER_HEATMAP:
    case BW_LAYER_SPAN:
    case BW_LAYER_POLYGON:
      draw_box (painter, bw_rect_grow ((BwRect){ centre.x, centre.y, 0, 0 }, 0.4 * em), style.color,
                bw_style_opacity (&style, entry->kind == BW_LAYER_HEATMAP ? 1 : BW_SHADE_OPACITY), 0.6);
      break;
    case BW_LAYER_FIELD:
    case BW_LAYER_ARROWS:
      bw_painter_set_color (painter, style.color, 1);
      bw_painter_add_arrowhead (painter, centre, (BwPoint){ 1, 0 }, 0.7 * em);
      cairo_fill (painter->cr);
      break;
    case BW_LAYER_DOTS:
      bw_painter_draw_marker (painter, centre, BW_STYLE (.color = style.color, .size = 0.5));
      break;
    default:
      bw_painter_draw_marker (painter, centre, &style);
    }
}

void
bw_legend_draw (const BwLegend *legend, const BwPainter *painter, BwPoint corner)
{
  double middle = corner.y + ROW_HEIGHT * painter->em / 2, baseline = middle + 0.33 * TEXT_SIZE * painter->em;
  if (legend->box_width > 0)
    draw_box (painter, (BwRect){ corner.x, corner.y, legend->box_width, legend->box_height }, BW_COLOR_PAPER, 0.92,
              0.8);
  for (guint i = 0; i < legend->shown; i++)
    {
      const Entry *entry = &legend->entries[i];
      double x = corner.x + entry->at.x,
             key_width = legend->box_width > 0 ? legend->box_key_width : entry->key_width;
      draw_key (entry, painter, (BwPoint){ x + (key_width - 0.3 * painter->em) / 2, middle + entry->at.y });
      bw_painter_set_color (painter, BW_COLOR_INK, 1);
      bw_lettering_draw (&entry->text, painter, x + key_width, baseline + entry->at.y - entry->text.baseline);
    }
  bw_painter_set_faint (painter, 0.3);
  bw_lettering_draw (&legend->more, painter, corner.x + legend->more_at.x,
                     baseline + legend->more_at.y - legend->more.baseline);
}
