/* Figures as data: label text, limits, the frame and what lies under the pointer. */
#include "plot/bw-draw.h"
#include "plot/bw-frame-private.h"
#include "plot/bw-label.h"

#include <pango/pango.h>

#define SUB(text) "<span size='smaller' rise='-2400'>" text "</span>"
#define SUP(text) "<span size='smaller' rise='4200'>" text "</span>"

static void
test_label (void)
{
  static const char *const cases[][3] = {
    { "S_{n}^{m}", "S" SUB ("n") SUP ("m"), "Sₙᵐ" },
    { "τ_{max}", "τ" SUB ("max"), "τ_max" },
    { "e^{−r_{2}τ}", "e" SUP ("−r" SUB ("2") "τ"), "e^(−r₂τ)" },
    { "<b>&", "&#60;b&#62;&#38;", "<b>&" },
    { "a_b^c_{", "a_b^c_{", "a_b^c_{" },
    { "\xff", "\xef\xbf\xbd", "\xef\xbf\xbd" },
    { NULL, "", "" },
  };
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autofree char *markup = bw_label_to_markup (cases[i][0]), *plain = bw_label_to_plain (cases[i][0]);
      g_assert_cmpstr (markup, ==, cases[i][1]);
      g_assert_cmpstr (plain, ==, cases[i][2]);
    }
}

static void
test_any_label_is_valid_markup (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  for (int round = 0; round < 2000; round++)
    {
      char label[24] = "";
      for (guint i = 0; i + 1 < sizeof label; i++)
        label[i] = "_^{{}}<&a\1\xce\xb1"[g_rand_int_range (random, 0, 12)];
      g_autofree char *markup = bw_label_to_markup (label);
      g_assert_true (pango_parse_markup (markup, -1, 0, NULL, NULL, NULL, NULL));
    }
}

static BwRange
fitted (const double *y, gsize count, BwAxis axis)
{
  g_autoptr (BwFigure) figure = bw_figure_new (NULL);
  bw_figure_set_axis (figure, BW_AXIS_Y, &axis);
  bw_layer_add_points (bw_figure_add_line (figure, NULL, NULL, 0, NULL), &(double){ 1 }, 0, y, 1, count);
  bw_figure_add_marker (figure, 1, 1e9, BW_STYLE (.no_fit = TRUE));
  bw_figure_add_rule (figure, BW_AXIS_Y, -1e9, NULL);
  return bw_figure_find_range (figure, NULL, BW_AXIS_Y, (BwRange){ 0 });
}

static void
assert_range (BwRange range, double lo, double hi)
{
  g_assert_cmpfloat_with_epsilon (range.lo, lo, 1e-12 * (1 + fabs (lo)));
  g_assert_cmpfloat_with_epsilon (range.hi, hi, 1e-12 * (1 + fabs (hi)));
}

static void
test_limits (void)
{
  const double y[] = { 2, NAN, 6, INFINITY, -1 };
  assert_range (fitted (y, 4, (BwAxis){ .tight = TRUE }), 2, 6);
  assert_range (fitted (y, 4, (BwAxis){ .tight = TRUE, .zero = TRUE }), 0, 6);
  assert_range (fitted (y, 5, (BwAxis){ .tight = TRUE, .log = TRUE }), 2, 6);
  assert_range (fitted (y, 5, (BwAxis){ .tight = TRUE, .lo = NAN, .hi = 3 }), -1, 3);
  assert_range (fitted (y, 5, (BwAxis){ .tight = TRUE, .log = TRUE, .lo = 0, .hi = 30 }), 2, 30);
  assert_range (fitted (y, 0, (BwAxis){ 0 }), 0, 1);
  g_assert_cmpfloat (fitted (y, 4, (BwAxis){ .lo = 10, .hi = NAN }).hi, >, 10);

  /* Rounding errors on a constant are not blown up to fill the plot. */
  assert_range (fitted ((double[]){ 1, 1 + 1e-14 }, 2, (BwAxis){ 0 }), 0.9, 1.1);
  for (gboolean log = FALSE; log <= TRUE; log++)
    {
      g_assert_true (bw_range_is_usable (
          fitted ((double[]){ -G_MAXDOUBLE, 5e-324, G_MAXDOUBLE }, 3, (BwAxis){ .log = log }), log));
      g_assert_true (bw_range_is_usable (fitted ((double[]){ 5e-324 }, 1, (BwAxis){ .log = log }), log));
    }
}

static const BwFrame frame = { { 50, 10, 400, 300 }, { { 0, 4 }, { 1, 1000 } }, { FALSE, TRUE }, 13 };

static void
test_frame (void)
{
  g_assert_cmpfloat_with_epsilon (bw_frame_to_pixel (&frame, BW_AXIS_X, 1), 150, 1e-9);
  g_assert_cmpfloat_with_epsilon (bw_frame_to_pixel (&frame, BW_AXIS_Y, 10), 210, 1e-9);
  g_assert_cmpfloat_with_epsilon (bw_frame_to_data (&frame, BW_AXIS_Y, 110), 100, 1e-9);
  assert_range (bw_frame_select (&frame, BW_AXIS_Y, 110, 210), 10, 100);
  assert_range (bw_frame_zoom (&frame, BW_AXIS_X, 150, 2), 0.5, 2.5);
  assert_range (bw_frame_pan (&frame, BW_AXIS_Y, 100), 10, 10000);

  /* Zooming without end stops where doubles do. */
  for (int way = 0; way < 2; way++)
    {
      BwFrame zoomed = frame;
      for (int i = 0; i < 2000; i++)
        for (BwAxisId axis = BW_AXIS_X; axis <= BW_AXIS_Y; axis++)
          zoomed.range[axis] = bw_frame_zoom (&zoomed, axis, 200, way == 0 ? 2 : 0.5);
      g_assert_true (bw_range_is_usable (zoomed.range[BW_AXIS_X], FALSE));
      g_assert_true (bw_range_is_usable (zoomed.range[BW_AXIS_Y], TRUE));
    }
}

static void
test_find (void)
{
  g_autoptr (BwFigure) figure = bw_figure_new (NULL);
  bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis){ .label = "τ" });
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = "u" });
  bw_figure_add_marker (figure, 1.01, 10, BW_STYLE (.hover = "Hopf", .pick = "point", .pick_id = 7));
  bw_figure_add_line (figure, (double[]){ 0, 1, 2, NAN, 4 }, (double[]){ 10, 10, 10, NAN, 10 }, 5, NULL);
  BwHit hit;

  g_assert_true (bw_figure_find (figure, &frame, 150, 210, 8, &hit));
  g_assert_cmpint (hit.style->pick_id, ==, 7);
  g_assert_cmpfloat (hit.x, ==, 1.01);
  g_autofree char *text = bw_figure_describe_hit (figure, &frame, &hit);
  g_assert_cmpstr (text, ==, "Hopf\nτ = 1.01, u = 10");

  g_assert_true (bw_figure_find (figure, &frame, 220, 215, 8, &hit));
  g_assert_cmpuint (hit.index, ==, 2);
  g_assert_false (bw_figure_find (figure, &frame, 350, 210, 8, &hit));

  const double cells[] = { 1, 2, 3, 4, 5, 6 };
  bw_figure_add_heatmap (figure, &(BwHeatmap){ cells, 3, 2, 0, 4, 1, 1000, .log_y = TRUE, .transposed = TRUE });
  g_assert_true (bw_figure_find (figure, &frame, 440, 170, 8, &hit));
  g_assert_cmpfloat (hit.value, ==, 5);
  g_assert_cmpfloat_with_epsilon (hit.x, 4, 1e-12);
  g_assert_cmpfloat_with_epsilon (hit.y, 1, 1e-12);
}

static void
test_read_out (void)
{
  g_autoptr (BwFigure) figure = bw_figure_new (NULL);
  bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis){ .label = "Prey, u(x, t)", .bind = BW_BIND_STATE, .name = "u" });
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = "N, P" });
  bw_figure_add_marker (figure, 1, 10, BW_STYLE (.label = "N"));
  BwHit hit;
  g_assert_true (bw_figure_find (figure, &frame, 150, 210, 8, &hit));
  g_autofree char *text = bw_figure_describe_hit (figure, &frame, &hit);
  g_assert_cmpstr (text, ==, "N\nu(x, t) = 1, N = 10");
}

static void
test_derive (void)
{
  BwFigure *figure = bw_figure_new ("first");
  bw_figure_add_notice (figure, "stopped at %d", 3);
  bw_figure_add_rule (figure, BW_AXIS_X, 0, NULL);
  g_assert_true (bw_figure_is_empty (figure));
  bw_figure_add_marker (figure, 1, 2, BW_STYLE (.label = "point"));

  g_autoptr (BwFigure) derived = bw_figure_derive (figure);
  bw_figure_set_title (derived, "second");
  bw_figure_add_notice (derived, "stopped at 3");
  bw_figure_add_notice (derived, "more");
  g_assert_cmpstr (bw_figure_get_title (figure), ==, "first");
  g_assert_null (bw_figure_get_notice (figure, 1));
  bw_figure_unref (figure);
  g_assert_cmpstr (bw_figure_get_notice (derived, 1), ==, "more");
  g_assert_cmpstr (bw_layer_get_style (bw_figure_get_layer (derived, 1))->label, ==, "point");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/label/cases", test_label);
  g_test_add_func ("/label/any-is-valid-markup", test_any_label_is_valid_markup);
  g_test_add_func ("/figure/limits", test_limits);
  g_test_add_func ("/figure/frame", test_frame);
  g_test_add_func ("/figure/find", test_find);
  g_test_add_func ("/figure/read-out", test_read_out);
  g_test_add_func ("/figure/derive", test_derive);
  return g_test_run ();
}
