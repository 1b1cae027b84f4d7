#include "analysis/observed/bw-overlay.h"
#include "support/bw-test.h"
#include "text/bw-csv.h"

#include <math.h>
#include <string.h>

/* Sixty years of a cycle of 7.5, with a gap, and a column that has almost nothing. */
static BwObserved *
new_series (void)
{
  g_autoptr (GString) text = g_string_new ("year,=larvae,few\n");
  for (int i = 0; i < 60; i++)
    if (i < 20 || i > 25)
      g_string_append_printf (text, "%d,%d,%s\n", 1950 + i, (int) round (100 + 80 * sin (2 * G_PI * i / 7.5)),
                              i < 2 ? "1" : "");
  return bw_csv_parse (text->str, "plot.csv", NULL, NULL, NULL);
}

static void
test_analysis (void)
{
  g_autoptr (BwObserved) observed = new_series ();
  g_autoptr (BwSettings) settings = bw_settings_new (bw_analysis_find ("data", NULL), NULL);
  g_autoptr (BwInput) input =
      bw_input_new (NULL, NULL, settings, observed, BW_WANT_JSON | BW_WANT_FIGURE | BW_WANT_TABLE, NULL);
  g_autoptr (BwResult) result = bw_input_run (input, NULL, NULL);
  g_autoptr (JsonNode) json = json_from_string (result->json_text, NULL);
  g_assert_cmpfloat (bw_json_path_number (json, "t[20]"), ==, 1976);
  bw_assert_close (bw_json_path_number (json, "columns[0].period"), 7.5, 2e-3);
  g_assert_cmpstr (bw_test_string (json, "columns[0].verdict"), ==, "significant");
  g_assert_cmpstr (bw_test_string (json, "columns[1].verdict"), ==, "too-short");
  g_assert_nonnull (strstr (result->json_text, "[1, 1, null, "));
  g_assert_nonnull (strstr (bw_figure_get_subtitle (result->figure), "7.5 years"));

  g_autofree char *csv = bw_table_format (result->table, BW_TABLE_CSV, NULL);
  g_assert_nonnull (strstr (csv, "'=larvae"));
}

/* A unit of this model's time is 36.525 days, so that a year is ten. */
static void
test_overlay (void)
{
  g_autoptr (BwObserved) read = new_series ();
  g_autoptr (BwObserved) observed = bw_observed_with_view (read, 0, 0.5, -1948);
  g_autoptr (BwModel) model = bw_test_model ("timescale 36.525 \"days\"\nstate u = 1\nu' = -u\n");
  g_autoptr (BwFigure) series = bw_figure_new (NULL);
  gsize count, peak = 0;
  bw_overlay_series (series, observed, model, 0, 105);
  const double *points = bw_layer_get_points (bw_figure_get_layer (series, 0), &count);
  g_assert_cmpuint (count, ==, 9);
  bw_assert_close (points[0], 20, 1e-12);
  g_assert_cmpfloat (points[1], ==, 50);
  g_assert_nonnull (strstr (bw_figure_get_notice (series, 0), "45 of 54"));

  g_autoptr (BwFigure) spectrum = bw_figure_new (NULL);
  bw_overlay_spectrum (spectrum, observed, model, 3, NULL);
  points = bw_layer_get_points (bw_figure_get_layer (spectrum, 0), &count);
  for (gsize i = 0; i < count; i++)
    peak = points[2 * i + 1] > points[2 * peak + 1] ? i : peak;
  bw_assert_close (points[2 * peak], 1 / 75.0, 0.02);
  g_assert_cmpfloat (points[2 * peak + 1], ==, 3);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/data/analysis", test_analysis);
  g_test_add_func ("/data/overlay", test_overlay);
  return g_test_run ();
}
