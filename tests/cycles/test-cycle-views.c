#include "bw-cycle-models.h"
#include "support/bw-test.h"

#include <math.h>
#include <string.h>

static const BwLayer *
find_layer (const BwFigure *figure, const char *label)
{
  const BwLayer *layer;

  for (guint i = 0; (layer = bw_figure_get_layer (figure, i)) != NULL; i++)
    if (g_strcmp0 (bw_layer_get_style (layer)->label, label) == 0)
      break;
  return layer;
}

/* A click gives the datum's x to the parameter and its y to "near". */
static void
test_click_opens_that_orbit (void)
{
  g_autoptr (BwResult) diagram = bw_test_run ("cycles", BAUTIN, NULL);
  const BwLayer *layer = find_layer (diagram->figure, "unstable cycle");
  gsize count;
  const double *point = bw_layer_get_points (layer, &count) + 2 * (count / 2);
  g_autofree char *options = g_strdup_printf ("set mu=%.17g; near=%.17g", point[0], point[1]);
  g_autoptr (JsonNode) json = bw_test_json ("cycle", BAUTIN, options);

  g_assert_true (g_str_has_prefix (bw_layer_get_style (layer)->pick, "cycle near={y}"));
  g_assert_cmpfloat (bw_json_path_number (json, "count"), ==, 2);
  g_assert_cmpstr (bw_test_string (json, "stability"), ==, "unstable");
  bw_assert_close (bw_json_path_number (json, "max.x"), point[1], 1e-6);
  bw_assert_close (bw_json_path_number (json, "t[-1]"), 2 * G_PI, 1e-8);
}

static void
test_views_of_one_orbit (void)
{
  g_autoptr (JsonNode) stable = bw_test_json ("cycle", BAUTIN, "set mu=-0.16; view=phase");
  g_autoptr (JsonNode) none = bw_test_json ("cycle", BAUTIN, "set mu=-0.5");
  g_autoptr (BwResult) map = bw_test_run ("cycle", LOGISTIC, "set r=3.5; view=multipliers; orbit=2");

  bw_assert_close (bw_json_path_number (stable, "max.x"), sqrt (0.8), 1e-7);
  g_assert_cmpfloat (bw_json_path_number (none, "count"), ==, 0);
  bw_assert_close (bw_table_get_number (map->table, 0, 0), 4 + 2 * 3.5 - 3.5 * 3.5, 1e-9);
  g_assert_nonnull (find_layer (map->figure, "outside"));
}

static void
test_periods_and_bounds (void)
{
  g_autoptr (BwResult) result = bw_test_run (
      "cycles", "param tau = 1 in [0.5, 9]\nstate u = 0 in [-1, 1]\nu' = -tanh(u(t - tau))\n", "bounds=true");
  gsize count;
  const double *slow = bw_layer_get_points (find_layer (result->figure, "stable cycle"), &count);

  /* An odd feedback gives the periods 4τ/(4m + 1). */
  for (gsize i = 0; i < count; i++)
    bw_assert_close (slow[2 * i + 1], 4 * slow[2 * i], 1e-6);

  const double *fast = bw_layer_get_points (find_layer (result->figure, "unstable cycle"), &count);

  bw_assert_close (fast[2 * count - 1], 0.8 * 9, 1e-6);
  g_assert_nonnull (find_layer (result->figure, "bounds τ/m"));
}

static void
test_findings (void)
{
  g_autoptr (BwResult) result = bw_test_run ("cycles", BAUTIN, NULL);

  g_assert_nonnull (strstr (g_ptr_array_index (result->findings, 0), "It is stable from −0.25 to 1."));
  g_assert_cmpuint (bw_table_n_rows (result->points), ==, 1);
}

static void
test_value_outside_the_sweep (void)
{
  g_autoptr (BwInput) input = bw_test_input ("cycles", BAUTIN, "at=2");
  g_autoptr (GError) error = NULL;

  g_assert_null (bw_input_run (input, NULL, &error));
  g_assert_error (error, BW_ERROR, BW_ERROR_VALUE);
}

static void
test_threads (void)
{
  g_autoptr (BwInput) input = bw_test_input ("cycles", "stage-field", "vary=tau=0.1:1.5; set tau=0.5; at=1.4");
  g_autoptr (BwResult) one = bw_input_run (input, &(BwJob){ .threads = 1 }, NULL);
  g_autoptr (BwResult) many = bw_input_run (input, &(BwJob){ .threads = 4 }, NULL);

  g_assert_cmpstr (one->json_text, ==, many->json_text);
}

static void
cancel_on_partial (BwResult *partial, gpointer cancellable)
{
  g_assert_nonnull (find_layer (partial->figure, "stable cycle"));
  g_cancellable_cancel (cancellable);
}

static void
test_partial_then_cancel (void)
{
  g_autoptr (BwInput) input = bw_test_input ("cycles", LOGISTIC, NULL);
  g_autoptr (GCancellable) cancellable = g_cancellable_new ();

  bw_input_watch (input, cancel_on_partial, cancellable);

  g_autoptr (BwResult) result = bw_input_run (input, &(BwJob){ cancellable, 1 }, NULL);

  g_assert_cmpint (result->status, ==, BW_STATUS_CANCELLED);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/cycle-views/click-opens-that-orbit", test_click_opens_that_orbit);
  g_test_add_func ("/cycle-views/views-of-one-orbit", test_views_of_one_orbit);
  g_test_add_func ("/cycle-views/periods-and-bounds", test_periods_and_bounds);
  g_test_add_func ("/cycle-views/findings", test_findings);
  g_test_add_func ("/cycle-views/value-outside-the-sweep", test_value_outside_the_sweep);
  g_test_add_func ("/cycle-views/threads", test_threads);
  g_test_add_func ("/cycle-views/partial-then-cancel", test_partial_then_cancel);
  return g_test_run ();
}
