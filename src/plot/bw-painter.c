#include "plot/bw-painter.h"

static gboolean
is_high_contrast (BwTheme theme)
{
  return theme == BW_THEME_HIGH_CONTRAST || theme == BW_THEME_HIGH_CONTRAST_DARK;
}

static PangoContext *
create_context (const char *family, double em, gboolean crisp)
{
  /* Pango keeps one font map for each thread. */
  PangoContext *context = pango_font_map_create_context (pango_cairo_font_map_get_default ());
  cairo_font_options_t *options = cairo_font_options_create ();
  cairo_font_options_set_antialias (options, CAIRO_ANTIALIAS_GRAY);
  cairo_font_options_set_hint_style (options, crisp ? CAIRO_HINT_STYLE_SLIGHT : CAIRO_HINT_STYLE_NONE);
  cairo_font_options_set_hint_metrics (options, CAIRO_HINT_METRICS_OFF);
  pango_cairo_context_set_font_options (context, options);
  cairo_font_options_destroy (options);
  pango_context_set_round_glyph_positions (context, crisp);

  PangoFontDescription *font = pango_font_description_new ();
  pango_font_description_set_family (font, family != NULL ? family : "sans-serif");
  pango_font_description_set_absolute_size (font, em * PANGO_SCALE);
  pango_context_set_font_description (context, font);
  pango_font_description_free (font);
  return context;
}

void
bw_painter_init (BwPainter *painter, cairo_t *cr, const BwDrawOptions *options, double em)
{
  cairo_surface_type_t type = cairo_surface_get_type (cairo_get_target (cr));
  cairo_matrix_t matrix;
  double device_x, device_y;
  cairo_get_matrix (cr, &matrix);
  cairo_surface_get_device_scale (cairo_get_target (cr), &device_x, &device_y);

  *painter = (BwPainter){
    .cr = cr,
    .theme = options->theme,
    .em = em,
    .unit = em / 13 * (is_high_contrast (options->theme) ? 1.3 : 1),
    .scale = options->scale > 0 ? options->scale : device_x * hypot (matrix.xx, matrix.yx),
    .vector = type == CAIRO_SURFACE_TYPE_PDF || type == CAIRO_SURFACE_TYPE_SVG,
  };
  painter->crisp = !painter->vector && matrix.xx == 1 && matrix.yy == 1;
  painter->pango = create_context (options->font_family, em, painter->crisp && painter->scale < 1.5);
}

void
bw_painter_clear (BwPainter *painter)
{
  g_clear_object (&painter->pango);
}

void
bw_painter_set_rgb (const BwPainter *painter, BwRgb rgb, double opacity)
{
  rgb = bw_rgb_mix (rgb, bw_theme_color (painter->theme, BW_COLOR_PAPER), painter->fade);
  cairo_set_source_rgba (painter->cr, rgb.red, rgb.green, rgb.blue, opacity);
}

void
bw_painter_set_color (const BwPainter *painter, int color, double opacity)
{
  bw_painter_set_rgb (painter, bw_theme_color (painter->theme, color), opacity);
}

void
bw_painter_set_faint (const BwPainter *painter, double fraction)
{
  BwRgb ink = bw_theme_color (painter->theme, BW_COLOR_INK),
        paper = bw_theme_color (painter->theme, BW_COLOR_PAPER);
  bw_painter_set_rgb (
      painter, bw_rgb_mix (ink, paper, is_high_contrast (painter->theme) ? fraction * fraction : fraction), 1);
}

void
bw_painter_set_pen (const BwPainter *painter, const BwStyle *style, double weight)
{
  /* In line widths, before the round caps add half a width at each end of a dash. */
  static const struct
  {
    int count;
    double lengths[6];
  } patterns[] = {
    { 0 },
    { 2, { 2.8, 3 } },
    { 2, { 0.01, 2.2 } },
    { 4, { 4, 2.4, 0.01, 2.4 } },
    { 2, { 7, 3 } },
    { 6, { 4, 2.2, 0.01, 2.2, 0.01, 2.2 } },
    { 2, { 1, 4 } },
  };
  guint pattern = style->dash > BW_DASH_SOLID ? style->dash - BW_DASH_SOLID : 0;
  if (style->dash == BW_DASH_AUTO && painter->patterns && style->color >= 0)
    pattern = style->color % G_N_ELEMENTS (patterns);

  double width = weight * painter->unit * (style->size > 0 ? style->size : 1), lengths[6];
  for (int i = 0; i < patterns[pattern].count; i++)
    lengths[i] = patterns[pattern].lengths[i] * fmax (width, 1.2 * painter->unit);
  bw_painter_set_color (painter, style->color, bw_style_opacity (style, 1));
  cairo_set_line_width (painter->cr, width);
  cairo_set_dash (painter->cr, lengths, patterns[pattern].count, 0);
  cairo_set_line_cap (painter->cr, CAIRO_LINE_CAP_ROUND);
  cairo_set_line_join (painter->cr, CAIRO_LINE_JOIN_ROUND);
}

static double
hairline_width (const BwPainter *painter)
{
  return painter->crisp ? fmax (round (painter->unit * painter->scale), 1) / painter->scale : 0.85 * painter->unit;
}

void
bw_painter_set_hairline (const BwPainter *painter)
{
  cairo_set_line_width (painter->cr, hairline_width (painter));
  cairo_set_dash (painter->cr, NULL, 0, 0);
  cairo_set_line_cap (painter->cr, CAIRO_LINE_CAP_BUTT);
  cairo_set_line_join (painter->cr, CAIRO_LINE_JOIN_MITER);
}

double
bw_painter_snap (const BwPainter *painter, double position)
{
  double half = hairline_width (painter) / 2;
  return painter->crisp ? round ((position - half) * painter->scale) / painter->scale + half : position;
}

double
bw_painter_marker_radius (const BwPainter *painter, const BwStyle *style)
{
  return 0.27 * painter->em * (style->size > 0 ? style->size : 1);
}

/* A regular polygon or star, with @outer and @inner as the radii of alternate corners. */
static void
add_corners (cairo_t *cr, BwPoint at, int corners, double degrees, double outer, double inner)
{
  cairo_new_sub_path (cr);
  for (int i = 0; i < corners; i++)
    {
      double angle = G_PI * (degrees / 180 + 2.0 * i / corners), radius = i % 2 == 0 ? outer : inner;
      cairo_line_to (cr, at.x + radius * sin (angle), at.y - radius * cos (angle));
    }
  cairo_close_path (cr);
}

/* The radii give the shapes about the same weight. */
static void
add_shape (cairo_t *cr, BwPoint at, BwShape shape, double r)
{
  switch (shape)
    {
    case BW_SHAPE_SQUARE:
      add_corners (cr, at, 4, 45, 1.22 * r, 1.22 * r);
      break;
    case BW_SHAPE_DIAMOND:
      add_corners (cr, at, 4, 0, 1.25 * r, 1.25 * r);
      break;
    case BW_SHAPE_TRIANGLE:
      add_corners (cr, at, 3, 0, 1.3 * r, 1.3 * r);
      break;
    case BW_SHAPE_TRIANGLE_DOWN:
      add_corners (cr, at, 3, 180, 1.3 * r, 1.3 * r);
      break;
    case BW_SHAPE_STAR:
      add_corners (cr, at, 10, 0, 1.45 * r, 0.6 * r);
      break;
    case BW_SHAPE_CROSS:
      add_corners (cr, at, 8, 45, 1.2 * r, 0);
      break;
    case BW_SHAPE_PLUS:
      add_corners (cr, at, 8, 0, 1.2 * r, 0);
      break;
    case BW_SHAPE_CIRCLE:
    default:
      cairo_new_sub_path (cr);
      cairo_arc (cr, at.x, at.y, r, 0, 2 * G_PI);
      cairo_close_path (cr);
    }
}

void
bw_painter_draw_marker (const BwPainter *painter, BwPoint at, const BwStyle *style)
{
  cairo_t *cr = painter->cr;
  double radius = bw_painter_marker_radius (painter, style), opacity = bw_style_opacity (style, 1);
  gboolean has_inside = style->shape != BW_SHAPE_CROSS && style->shape != BW_SHAPE_PLUS;

  add_shape (cr, at, style->shape, radius);
  if (has_inside)
    {
      bw_painter_set_color (painter, style->fill == BW_FILL_SOLID ? style->color : BW_COLOR_PAPER, opacity);
      cairo_fill_preserve (cr);
    }
  bw_painter_set_hairline (painter);
  bw_painter_set_color (painter, style->color, opacity);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  cairo_set_line_width (cr, fmin ((has_inside ? 1.2 : 1.6) * painter->unit, 0.6 * radius));
  cairo_stroke (cr);

  if (style->fill == BW_FILL_LEFT || style->fill == BW_FILL_RIGHT)
    {
      cairo_save (cr);
      cairo_rectangle (cr, at.x, at.y - 2 * radius, style->fill == BW_FILL_LEFT ? -2 * radius : 2 * radius,
                       4 * radius);
      cairo_clip (cr);
      add_shape (cr, at, style->shape, radius);
      cairo_fill (cr);
      cairo_restore (cr);
    }
}

void
bw_painter_add_arrowhead (const BwPainter *painter, BwPoint at, BwPoint direction, double length)
{
  double x = direction.x * length / 2, y = direction.y * length / 2, spread = 0.75;
  cairo_move_to (painter->cr, at.x + x, at.y + y);
  cairo_line_to (painter->cr, at.x - x - spread * y, at.y - y + spread * x);
  cairo_line_to (painter->cr, at.x - 0.6 * x, at.y - 0.6 * y);
  cairo_line_to (painter->cr, at.x - x + spread * y, at.y - y - spread * x);
  cairo_close_path (painter->cr);
}
