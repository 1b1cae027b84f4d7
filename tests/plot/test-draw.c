/* The right colours on the right pixels. */
#include "plot/bw-draw.h"
#include "plot/bw-marks.h"
#include "samples.h"

#include <math.h>

typedef struct
{
  cairo_surface_t *image;
  BwFrame frame;
  double scale;
} Picture;

static void
picture_clear (Picture *picture)
{
  cairo_surface_destroy (picture->image);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Picture, picture_clear)

static Picture
draw (const BwFigure *figure, BwDrawOptions options)
{
  Picture picture = { .scale = fmax (options.scale, 1) };
  picture.image = bw_figure_draw_image (figure, 400, 300, &options, &picture.frame);
  g_assert_cmpint (cairo_surface_status (picture.image), ==, CAIRO_STATUS_SUCCESS);
  return picture;
}

/* How far the colour at a datum is from @expected, in the channel that differs most. */
static double
miss (const Picture *picture, double x, double y, BwRgb expected)
{
  int column = (int) (bw_frame_to_pixel (&picture->frame, BW_AXIS_X, x) * picture->scale);
  int row = (int) (bw_frame_to_pixel (&picture->frame, BW_AXIS_Y, y) * picture->scale);
  guint32 pixel = ((const guint32 *) cairo_image_surface_get_data (
      picture->image))[row * cairo_image_surface_get_width (picture->image) + column];
  return fmax (
      fmax (fabs ((pixel >> 16 & 255) / 255.0 - expected.red), fabs ((pixel >> 8 & 255) / 255.0 - expected.green)),
      fabs ((pixel & 255) / 255.0 - expected.blue));
}

static BwFigure *
new_square (void)
{
  BwFigure *figure = bw_figure_new (NULL);
  bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis){ .lo = 0, .hi = 10, .bind = BW_BIND_PARAMETER, .name = "r" });
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .lo = 0, .hi = 10 });
  return figure;
}

static void
test_layers (void)
{
  g_autoptr (BwFigure) figure = new_square ();
  bw_figure_add_line (figure, (double[]){ -1e12, 4, NAN, 6, 1e12 }, (double[]){ 5, 5, 5, 5, 5 }, 5,
                      BW_STYLE (.color = 1, .size = 2));
  bw_figure_add_marker (figure, 2, 8, BW_STYLE (.color = 2));
  bw_figure_add_marker (figure, 2, 5, BW_STYLE (.fill = BW_FILL_HOLLOW));
  bw_figure_add_dots (figure, (double[]){ 7 }, (double[]){ 2 }, 1, BW_STYLE (.color = 3));

  for (BwTheme theme = BW_THEME_LIGHT; theme <= BW_THEME_HIGH_CONTRAST_DARK; theme++)
    {
      g_auto (Picture) picture = draw (figure, (BwDrawOptions){ .theme = theme, .scale = 1 + theme % 2 });
      g_assert_cmpfloat (miss (&picture, 1, 5, bw_theme_color (theme, 1)), <, 0.02);
      g_assert_cmpfloat (miss (&picture, 9, 5, bw_theme_color (theme, 1)), <, 0.02);
      g_assert_cmpfloat (miss (&picture, 5, 5, bw_theme_color (theme, BW_COLOR_PAPER)), <, 0.02);
      g_assert_cmpfloat (miss (&picture, 2, 8, bw_theme_color (theme, 2)), <, 0.02);
      g_assert_cmpfloat (miss (&picture, 2, 5, bw_theme_color (theme, BW_COLOR_PAPER)), <, 0.02);
      g_assert_cmpfloat (miss (&picture, 7, 2, bw_theme_color (theme, 3)), <, 0.2);
    }
}

static void
test_heatmap (void)
{
  const double cells[] = { 1, 10, 100, NAN }, signs[] = { -8, 0, 1, 2 };
  g_autoptr (BwFigure) figure = new_square ();
  g_autoptr (BwFigure) signed_figure = new_square ();
  bw_figure_add_heatmap (figure, &(BwHeatmap){ cells, 2, 2, 0, 10, 0, 10, .edges = TRUE, .log = TRUE });
  bw_figure_add_heatmap (signed_figure,
                         &(BwHeatmap){ signs, 4, 1, 0, 10, 0, 10, .edges = TRUE, .map = BW_MAP_DIVERGING });

  g_auto (Picture) picture = draw (figure, (BwDrawOptions){ 0 });
  for (int i = 0; i < 3; i++)
    g_assert_cmpfloat (miss (&picture, i == 1 ? 5.1 : 4.9, i == 2 ? 5.1 : 4.9,
                             bw_theme_map (BW_THEME_LIGHT, BW_MAP_SEQUENTIAL, i / 2.0)),
                       <, 0.02);
  g_assert_cmpfloat (miss (&picture, 7, 7, (BwRgb){ 1, 1, 1 }), <, 0.01);

  const double fractions[] = { 0, 0.5, 0.75, 1 };
  g_auto (Picture) signed_picture = draw (signed_figure, (BwDrawOptions){ 0 });
  for (int i = 0; i < 4; i++)
    g_assert_cmpfloat (
        miss (&signed_picture, 1 + 2.5 * i, 5, bw_theme_map (BW_THEME_LIGHT, BW_MAP_DIVERGING, fractions[i])), <,
        0.02);
}

static void
test_options (void)
{
  g_autoptr (BwFigure) figure = new_square ();
  g_autoptr (BwFigure) reference = new_square ();
  bw_figure_add_marker (figure, 1, 1, NULL);
  bw_figure_add_marker (reference, 3, 8, BW_STYLE (.color = BW_COLOR_INK));
  const BwCurrent current[] = { { BW_BIND_PARAMETER, "other", 2 }, { BW_BIND_PARAMETER, "r", 4 } };
  const BwRgb white = { 1, 1, 1 };

  g_auto (Picture) picture = draw (
      figure, (BwDrawOptions){
                  .view[BW_AXIS_X] = { NAN, 5 }, .reference = reference, .current = current, .current_count = 2 });
  g_assert_cmpfloat (picture.frame.range[BW_AXIS_X].hi, ==, 5);
  g_assert_cmpfloat (miss (&picture, 4, 5, bw_theme_color (BW_THEME_LIGHT, BW_COLOR_CURRENT)), <, 0.02);
  g_assert_cmpfloat (miss (&picture, 2, 5, white), <, 0.01);
  g_assert_cmpfloat_with_epsilon (miss (&picture, 3, 8, white), 0.3, 0.15);

  /* Curves over another parameter are no reference for these. */
  bw_figure_set_axis (reference, BW_AXIS_X, &(BwAxis){ .bind = BW_BIND_PARAMETER, .name = "other" });
  g_auto (Picture) unrelated = draw (figure, (BwDrawOptions){ .reference = reference });
  g_assert_cmpfloat (miss (&unrelated, 3, 8, white), <, 0.01);

  bw_figure_set_equal_aspect (figure, TRUE);
  g_auto (Picture) equal = draw (figure, (BwDrawOptions){ 0 });
  g_assert_cmpfloat_with_epsilon (
      bw_frame_to_pixel (&equal.frame, BW_AXIS_X, 1) - bw_frame_to_pixel (&equal.frame, BW_AXIS_X, 0),
      bw_frame_to_pixel (&equal.frame, BW_AXIS_Y, 0) - bw_frame_to_pixel (&equal.frame, BW_AXIS_Y, 1), 1e-6);
}

/* The quick way to stroke a long line gives cairo's picture, solid or dashed. */
static void
test_long_lines (void)
{
  g_autoptr (GArray) path = g_array_new (FALSE, FALSE, sizeof (BwPoint));
  const BwPoint corners[] = { { 10, 10 }, { 90, 10 }, { 90, 80.3 }, { 20.5, 78 },
                              { 23, 20 }, { 70, 60 }, { NAN, NAN } };
  g_array_append_vals (path, corners, G_N_ELEMENTS (corners));
  for (BwDash dash = BW_DASH_SOLID; dash <= BW_DASH_DASH_DOT; dash++)
    {
      cairo_surface_t *images[2];
      for (int way = 0; way < 2; way++)
        {
          images[way] = cairo_image_surface_create (CAIRO_FORMAT_A8, 200, 200);
          cairo_t *cr = cairo_create (images[way]);
          g_auto (BwPainter) painter = { 0 };
          cairo_scale (cr, 2, 2);
          bw_painter_init (&painter, cr, &(BwDrawOptions){ 0 }, 13);
          bw_painter_set_pen (&painter, BW_STYLE (.dash = dash), BW_LINE_WEIGHT);
          for (guint i = 0; way == 0 && i + 1 < path->len; i++)
            cairo_line_to (cr, corners[i].x, corners[i].y);
          cairo_stroke (cr);
          if (way == 1)
            bw_marks_stroke_as_image (&painter, path);
          cairo_destroy (cr);
        }
      int worst = 0;
      for (int i = 0; i < 200 * 200; i++)
        worst = MAX (
            worst, ABS (cairo_image_surface_get_data (images[0])[i] - cairo_image_surface_get_data (images[1])[i]));
      g_assert_cmpint (worst, <, 80);
      cairo_surface_destroy (images[0]);
      cairo_surface_destroy (images[1]);
    }
}

static double
wild (GRand *random)
{
  static const double values[] = { 0,           -0.0,     1,         -1,  5e-324,   1e-300, 1e300, -G_MAXDOUBLE,
                                   G_MAXDOUBLE, INFINITY, -INFINITY, NAN, 1 + 1e-15 };
  guint index = g_rand_int_range (random, 0, 2 * G_N_ELEMENTS (values));
  return index < G_N_ELEMENTS (values) ? values[index] : g_rand_double_range (random, -3, 3);
}

static BwFigure *
new_wild_figure (GRand *random)
{
  double v[24];
  for (guint i = 0; i < G_N_ELEMENTS (v); i++)
    v[i] = wild (random);
  BwFigure *figure = bw_figure_new ("\xff_{^{");
  const BwStyle *style = BW_STYLE (.label = "a", .text = "b", .arrows = 3, .dash = g_rand_int_range (random, 0, 5));
  for (BwAxisId id = BW_AXIS_X; id <= BW_AXIS_Y; id++)
    bw_figure_set_axis (figure, id,
                        &(BwAxis){ "x", v[id], v[2 + id], g_rand_boolean (random), g_rand_boolean (random),
                                   .second_scale = v[4 + id] });
  bw_figure_set_equal_aspect (figure, g_rand_boolean (random));
  bw_figure_add_line (figure, v + 6, v + 12, 6, style);
  bw_figure_add_dots (figure, v + 7, v + 12, 6, style);
  bw_figure_add_stems (figure, v + 8, v + 12, 6, style);
  bw_figure_add_polygon (figure, v + 9, v + 12, 6, style);
  bw_figure_add_span (figure, BW_AXIS_X, v[18], v[19], style);
  bw_figure_add_rule (figure, BW_AXIS_Y, v[20], style);
  bw_figure_add_text (figure, v[20], v[21], "c", NULL);
  bw_layer_add_arrow (bw_figure_add_field (figure, style), v[20], v[21], v[22], v[23]);
  if (g_rand_boolean (random))
    bw_figure_add_heatmap (figure, &(BwHeatmap){ v, 3, 2, v[6], v[7], v[8], v[9], .log_x = g_rand_boolean (random),
                                                 .smooth = TRUE, .log = g_rand_boolean (random),
                                                 .map = g_rand_int_range (random, 0, 2) });
  return figure;
}

static void
test_wild_numbers (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (4);
  for (int round = 0; round < 300; round++)
    {
      g_autoptr (BwFigure) figure = new_wild_figure (random);
      cairo_surface_t *image = cairo_image_surface_create (CAIRO_FORMAT_RGB24, 300, 200);
      cairo_t *cr = cairo_create (image);
      BwFrame frame = bw_figure_draw (figure, cr, round % 5 == 0 ? round / 5.0 : 300, 200, NULL);
      BwHit hit;
      g_assert_cmpint (cairo_status (cr), ==, CAIRO_STATUS_SUCCESS);
      g_assert_true (frame.area.width == 0 || isfinite (bw_frame_to_data (&frame, BW_AXIS_Y, frame.area.y)));
      if (bw_figure_find (figure, &frame, 150, 100, 50, &hit))
        g_free (bw_figure_describe_hit (figure, &frame, &hit));
      cairo_destroy (cr);
      cairo_surface_destroy (image);
    }
}

static gpointer
digest_picture (gpointer figure)
{
  g_auto (Picture) picture = draw (figure, (BwDrawOptions){ 0 });
  return g_compute_checksum_for_data (G_CHECKSUM_MD5, cairo_image_surface_get_data (picture.image),
                                      (gsize) 400 * 300 * 4);
}

static void
test_threads (void)
{
  g_autoptr (BwFigure) figure = sample_new (0);
  g_autofree char *expected = digest_picture (figure);
  GThread *threads[4];
  for (guint i = 0; i < G_N_ELEMENTS (threads); i++)
    threads[i] = g_thread_new ("draw", digest_picture, figure);
  for (guint i = 0; i < G_N_ELEMENTS (threads); i++)
    {
      g_autofree char *digest = g_thread_join (threads[i]);
      g_assert_cmpstr (digest, ==, expected);
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/draw/layers", test_layers);
  g_test_add_func ("/draw/heatmap", test_heatmap);
  g_test_add_func ("/draw/long-lines", test_long_lines);
  g_test_add_func ("/draw/options", test_options);
  g_test_add_func ("/draw/wild-numbers", test_wild_numbers);
  g_test_add_func ("/draw/threads", test_threads);
  return g_test_run ();
}
