/* No text meets another or leaves the picture, at any size. */
#include "lettering-spy.h"
#include "samples.h"

#include <math.h>

static GArray *
letter (const BwFigure *figure, double width, double height, const BwDrawOptions *options, BwFrame *frame)
{
  spy_start ();
  cairo_surface_destroy (bw_figure_draw_image (figure, width, height, options, frame));
  return spy_stop ();
}

static gboolean
overlap (BwRect a, BwRect b)
{
  return fmin (a.x + a.width, b.x + b.width) - fmax (a.x, b.x) > 0.5
         && fmin (a.y + a.height, b.y + b.height) - fmax (a.y, b.y) > 0.5;
}

static void
assert_clear (const GArray *texts, double width, double height)
{
  for (guint i = 0; i < texts->len; i++)
    {
      const SpiedText *text = &g_array_index (texts, SpiedText, i);
      if (text->ink.x < 0 || text->ink.y < 0 || text->ink.x + text->ink.width > width
          || text->ink.y + text->ink.height > height)
        g_test_fail_printf ("“%s” is clipped at %g × %g", text->text, width, height);
      for (guint k = 0; k < i; k++)
        if (overlap (text->ink, g_array_index (texts, SpiedText, k).ink))
          g_test_fail_printf ("“%s” meets “%s” at %g × %g", text->text, g_array_index (texts, SpiedText, k).text,
                              width, height);
    }
}

static void
test_any_size (void)
{
  static const char wordy[] =
      "A label that runs on and on, as a model's description of its state may do, well past the end of its axis";
  g_autoptr (GRand) random = g_rand_new_with_seed (5);
  for (guint index = 0; index < SAMPLE_COUNT; index++)
    {
      g_autoptr (BwFigure) figure = sample_new (index);
      for (int round = 0; round < 30 && !g_test_failed (); round++)
        {
          double width = floor (60 * pow (14, g_rand_double (random))),
                 height = floor (50 * pow (10, g_rand_double (random)));
          BwDrawOptions options = { .font_size = round % 4 == 0 ? 18 : 0, .tag = round % 2 == 0 ? "(a)" : NULL };
          if (round % 3 == 0)
            options.title = options.labels[BW_AXIS_X] = options.labels[BW_AXIS_Y] = wordy;
          if (round % 5 == 0)
            options.view[BW_AXIS_X] = options.view[BW_AXIS_Y] = (BwRange){ 1, 1 + 1e-7 };
          g_autoptr (GArray) texts = letter (figure, width, height, &options, NULL);
          assert_clear (texts, width, height);
        }
    }
}

static void
test_everything_is_said (void)
{
  g_autoptr (BwFigure) figure = sample_new (0);
  g_autoptr (GArray) texts = letter (figure, 400, 260, NULL, NULL);
  const char *const parts[] = {
    "Bifurcation diagram", "unstable roots <&>.", "delay τ", "stable cycle", "Hopf", "100"
  };
  for (guint i = 0; i < G_N_ELEMENTS (parts); i++)
    {
      g_assert_nonnull (spy_find (texts, parts[i]));
      g_assert_false (spy_find (texts, parts[i])->cut_short);
    }

  g_autoptr (GArray) quiet = letter (figure, 400, 260, &(BwDrawOptions){ .no_notices = TRUE }, NULL);
  g_assert_null (spy_find (quiet, "unstable roots"));
}

static void
test_overflow_is_counted (void)
{
  g_autoptr (BwFigure) figure = bw_figure_new (NULL);
  for (int i = 0; i < 100; i++)
    {
      g_autofree char *label = g_strdup_printf ("entry %d", i);
      bw_figure_add_marker (figure, i, i, BW_STYLE (.label = label));
      bw_figure_add_notice (figure, "Notice %d.", i);
    }
  g_autoptr (GArray) texts = letter (figure, 400, 300, NULL, NULL);
  guint entries = 0, notices = 0;
  for (guint i = 0; i < texts->len; i++)
    {
      entries += g_str_has_prefix (g_array_index (texts, SpiedText, i).text, "entry");
      notices += g_str_has_prefix (g_array_index (texts, SpiedText, i).text, "Notice");
    }
  g_autofree char *more_entries = g_strdup_printf ("+%u more", 100 - entries),
                  *more_notices = g_strdup_printf ("%u more notices", 100 - notices);
  g_assert_nonnull (spy_find (texts, more_entries));
  g_assert_nonnull (spy_find (texts, more_notices));
  assert_clear (texts, 400, 300);
}

/* The data fills all but the lower right of the plot. */
static void
test_legend_avoids_data (void)
{
  g_autoptr (BwFigure) figure = bw_figure_new (NULL);
  for (int i = 0; i < 8; i++)
    {
      g_autofree char *label = g_strdup_printf ("the curve %d", i);
      bw_figure_add_line (figure, (double[]){ 0, 1 }, (double[]){ i / 7.0, 1 }, 2, BW_STYLE (.label = label));
    }
  BwFrame frame;
  g_autoptr (GArray) texts = letter (figure, 600, 450, NULL, &frame);
  BwRect first = spy_find (texts, "the curve 0")->ink;
  g_assert_true (bw_frame_contains (&frame, first.x, first.y));
  g_assert_cmpfloat (bw_frame_to_data (&frame, BW_AXIS_Y, first.y), <,
                     bw_frame_to_data (&frame, BW_AXIS_X, first.x));
}

static void
test_empty (void)
{
  g_autoptr (BwFigure) figure = bw_figure_new (NULL);
  bw_figure_set_empty_message (figure, "No equilibrium was found.");
  BwFrame frame;
  g_autoptr (GArray) before = letter (figure, 400, 300, NULL, &frame);
  g_assert_nonnull (spy_find (before, "No equilibrium"));
  g_assert_false (bw_frame_contains (&frame, 0, 0));

  bw_figure_add_marker (figure, 1, -1, NULL);
  g_autoptr (GArray) after = letter (figure, 400, 300, NULL, NULL);
  g_assert_null (spy_find (after, "No equilibrium"));

  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .log = TRUE });
  g_autoptr (GArray) hidden = letter (figure, 400, 300, NULL, NULL);
  g_assert_nonnull (spy_find (hidden, "logarithmic"));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/layout/any-size", test_any_size);
  g_test_add_func ("/layout/everything-is-said", test_everything_is_said);
  g_test_add_func ("/layout/overflow-is-counted", test_overflow_is_counted);
  g_test_add_func ("/layout/legend-avoids-data", test_legend_avoids_data);
  g_test_add_func ("/layout/empty", test_empty);
  return g_test_run ();
}
