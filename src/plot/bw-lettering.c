/* Label text → a Pango layout. Attributes are set directly, since markup cannot put a superscript over a subscript.
 */
#include "plot/bw-label-private.h"
#include "plot/bw-painter.h"

#include <string.h>

#define SCRIPT_SIZE 0.72
#define RAISED 0.38
#define LOWERED (-0.2)
/* In Helvetica and its like, τ and ν look like T and v. */
#define GREEK_FONTS "DejaVu Sans,Noto Sans,sans-serif"
/* No plot has room for more, and Pango's time grows with the length. */
#define MAX_CHARACTERS 1000

typedef struct
{
  const BwPainter *painter;
  BwTextFlags flags;
  GString *text;
  PangoAttrList *attributes;
} Builder;

typedef struct
{
  double size, rise;
  int depth;
} Level;

static BwLettering lay_out (const BwPainter *painter, const char *label, const char *end, Level level,
                            BwTextFlags flags);
static void append_label (Builder *builder, const char *label, const char *end, Level level);

/* Gives @attribute to the text from byte @start on. */
static void
apply (Builder *builder, gsize start, PangoAttribute *attribute)
{
  attribute->start_index = start;
  attribute->end_index = builder->text->len;
  pango_attr_list_change (builder->attributes, attribute);
}

static Level
script_level (Level level, gboolean raised)
{
  return (Level){ level.size * SCRIPT_SIZE, level.rise + level.size * (raised ? RAISED : LOWERED),
                  level.depth + 1 };
}

static gboolean
is_small_greek (gunichar character)
{
  return character >= 0x3b1 && character <= 0x3c9;
}

static void
append_character (Builder *builder, gunichar character, Level level, gboolean italic)
{
  gsize start = builder->text->len;
  g_string_append_unichar (builder->text, g_unichar_iscntrl (character) && character != '\n' ? ' ' : character);
  apply (builder, start, pango_attr_size_new_absolute (pango_units_from_double (level.size)));
  if (level.rise != 0)
    apply (builder, start, pango_attr_rise_new (pango_units_from_double (level.rise)));
  if (italic)
    apply (builder, start, pango_attr_style_new (PANGO_STYLE_ITALIC));
  if (is_small_greek (character) && !(builder->flags & BW_TEXT_ONE_FONT))
    apply (builder, start, pango_attr_family_new (GREEK_FONTS));
  else if (italic)
    apply (builder, start, pango_attr_letter_spacing_new (pango_units_from_double (0.09 * level.size)));
}

static gboolean
joins_word (gunichar character)
{
  gboolean spaced_script = character < 0x2e80;
  return (g_unichar_isalpha (character) && spaced_script) || character == '\'' || character == 0x2019;
}

/* A small Greek letter, or a Latin letter on its own that is not the article. */
static gboolean
is_variable (const char *label, const char *at, const char *end)
{
  gunichar character = g_utf8_get_char (at);
  const char *next = g_utf8_next_char (at);
  if (is_small_greek (character))
    return TRUE;
  if (!g_ascii_isalpha (*at) || (at > label && joins_word (g_utf8_get_char (g_utf8_prev_char (at)))))
    return FALSE;
  if (next >= end)
    return TRUE;
  return !joins_word (g_utf8_get_char (next))
         && !(g_ascii_tolower (*at) == 'a' && *next == ' ' && g_ascii_isalpha (next[1]));
}

/* Few fonts have all of Unicode's small digits, and a mixture looks ragged: they are set as scripts instead. */
static void
append_plain (Builder *builder, gunichar character, Level level, gboolean italic)
{
  static const char small[] = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻₀₁₂₃₄₅₆₇₈₉";
  const char *found = character > 0x7f ? g_utf8_strchr (small, -1, character) : NULL;
  if (found == NULL)
    {
      append_character (builder, character, level, italic);
      return;
    }
  glong index = g_utf8_pointer_to_offset (small, found);
  append_character (builder, index == 10 ? 0x2212 : '0' + index % 11, script_level (level, index <= 10), FALSE);
}

/* Sets two scripts one over the other: the narrower, a step back by its width, then the wider. */
static void
append_stacked (Builder *builder, const char *const open[2], const char *const close[2], Level level)
{
  double widths[2];
  Level levels[2];
  for (int i = 0; i < 2; i++)
    {
      levels[i] = script_level (level, *open[i] == '^');
      levels[i].rise += (*open[i] == '^' ? 0.05 : -0.06) * level.size;
      g_auto (BwLettering) alone = lay_out (builder->painter, open[i] + 2, close[i], levels[i], builder->flags);
      widths[i] = alone.width;
    }

  int first = widths[0] <= widths[1] ? 0 : 1;
  PangoRectangle back = { .width = -pango_units_from_double (widths[first]) };
  append_label (builder, open[first] + 2, close[first], levels[first]);
  append_character (builder, '.', level, FALSE);
  apply (builder, builder->text->len - 1, pango_attr_shape_new (&(PangoRectangle){ 0 }, &back));
  append_label (builder, open[1 - first] + 2, close[1 - first], levels[1 - first]);
}

static void
append_label (Builder *builder, const char *label, const char *end, Level level)
{
  for (const char *c = label; c < end; c = g_utf8_next_char (c))
    {
      const char *close = bw_label_find_script_end (c, end, level.depth);
      const char *second =
          close != NULL && close[1] != *c ? bw_label_find_script_end (close + 1, end, level.depth) : NULL;
      if (second != NULL)
        {
          append_stacked (builder, (const char *[]){ c, close + 1 }, (const char *[]){ close, second }, level);
          c = second;
        }
      else if (close != NULL)
        {
          append_label (builder, c + 2, close, script_level (level, *c == '^'));
          c = close;
        }
      else
        append_plain (builder, g_utf8_get_char (c), level,
                      (builder->flags & BW_TEXT_MATH) && is_variable (label, c, end));
    }
}

static void
measure (BwLettering *text)
{
  PangoRectangle logical;
  pango_layout_get_extents (text->layout, NULL, &logical);
  text->left = pango_units_to_double (logical.x);
  text->width = pango_units_to_double (logical.width);
  text->height = pango_units_to_double (logical.height);
  text->baseline = pango_units_to_double (pango_layout_get_baseline (text->layout));
}

static BwLettering
lay_out (const BwPainter *painter, const char *label, const char *end, Level level, BwTextFlags flags)
{
  Builder builder = { painter, flags, g_string_new (NULL), pango_attr_list_new () };
  append_label (&builder, label, end, level);
  apply (&builder, 0, pango_attr_insert_hyphens_new (FALSE));
  if (flags & BW_TEXT_BOLD)
    apply (&builder, 0, pango_attr_weight_new (PANGO_WEIGHT_BOLD));

  BwLettering text = { pango_layout_new (painter->pango) };
  pango_layout_set_text (text.layout, builder.text->str, -1);
  pango_layout_set_attributes (text.layout, builder.attributes);
  pango_layout_set_alignment (text.layout, flags & BW_TEXT_CENTRED ? PANGO_ALIGN_CENTER : PANGO_ALIGN_LEFT);
  pango_attr_list_unref (builder.attributes);
  g_string_free (builder.text, TRUE);
  measure (&text);
  return text;
}

BwLettering
bw_lettering_new (const BwPainter *painter, const char *label, double size, BwTextFlags flags)
{
  if (label == NULL || *label == '\0')
    return (BwLettering){ 0 };
  g_autofree char *valid = g_utf8_make_valid (label, -1);
  const char *end = g_utf8_offset_to_pointer (valid, MIN (g_utf8_strlen (valid, -1), MAX_CHARACTERS));
  return lay_out (painter, valid, end, (Level){ size * painter->em, 0, 0 }, flags);
}

void
bw_lettering_confine (BwLettering *text, double width, int lines)
{
  if (text->layout == NULL || (text->width <= width && pango_layout_get_line_count (text->layout) <= lines))
    return;

  /* Pango counts lines by paragraph, so too many paragraphs are run together. */
  pango_layout_set_single_paragraph_mode (text->layout, pango_layout_get_line_count (text->layout) > lines);
  pango_layout_set_width (text->layout, pango_units_from_double (fmax (width, 1)));
  pango_layout_set_wrap (text->layout, PANGO_WRAP_WORD_CHAR);
  pango_layout_set_ellipsize (text->layout, PANGO_ELLIPSIZE_END);
  pango_layout_set_height (text->layout, -MAX (lines, 1));
  measure (text);
}

void
bw_lettering_draw (const BwLettering *text, const BwPainter *painter, double x, double y)
{
  if (text->layout == NULL)
    return;
  cairo_move_to (painter->cr, x - text->left, y);
  pango_cairo_show_layout (painter->cr, text->layout);
  cairo_new_path (painter->cr);
}

void
bw_lettering_draw_rimmed (const BwLettering *text, const BwPainter *painter, double x, double y, int color)
{
  if (text->layout == NULL)
    return;
  cairo_move_to (painter->cr, x - text->left, y);
  pango_cairo_layout_path (painter->cr, text->layout);
  bw_painter_set_pen (painter, BW_STYLE (.color = BW_COLOR_PAPER, .opacity = 0.85), 2.6);
  cairo_stroke (painter->cr);
  bw_painter_set_color (painter, color, 1);
  bw_lettering_draw (text, painter, x, y);
}

void
bw_lettering_clear (BwLettering *text)
{
  g_clear_object (&text->layout);
  *text = (BwLettering){ 0 };
}
