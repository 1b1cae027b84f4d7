#include "support/bw-test.h"

#include <math.h>

#define NUMBER(path) bw_json_path_number (json, path)

static const char lotka_volterra[] =
    "state u = 2 in [0, 10]\nstate v = 1 in [0, 10]\nu' = u*(1 - v)\nv' = v*(u - 1)";

static JsonArray *
array_at (JsonNode *root, const char *path)
{
  g_autoptr (JsonNode) node = bw_json_path_find (root, path);

  g_assert_nonnull (node);
  return json_node_get_array (node);
}

/* NaN for a null. */
static double
element (JsonArray *array, guint index)
{
  return json_array_get_null_element (array, index) ? NAN : json_array_get_double_element (array, index);
}

static const BwLayer *
find_layer (const BwFigure *figure, BwLayerKind kind)
{
  const BwLayer *layer;

  for (guint i = 0; (layer = bw_figure_get_layer (figure, i)) != NULL; i++)
    if (bw_layer_get_kind (layer) == kind)
      break;
  return layer;
}

/* 3u(1 − u/4) = u at u = 0 and 8/3. */
static void
test_line_crossings (void)
{
  g_autoptr (JsonNode) json = bw_test_json (
      "phase-line", "state u = 1 in [0, 9]\nlet growth = 3*u*(1 - u/4)\nlet loss = u\nu' = growth - loss",
      "show=growth,loss; range=0:4; samples=101");

  g_assert_cmpfloat (NUMBER ("crossings.length"), ==, 2);
  bw_assert_close (NUMBER ("crossings[1].value"), 8.0 / 3, 1e-12);
  bw_assert_close (NUMBER ("crossings[1].height"), 8.0 / 3, 1e-12);
  bw_assert_close (NUMBER ("curves.growth[50]"), 3, 1e-15);
  bw_assert_close (NUMBER ("equilibria[stable=true].state.u"), 8.0 / 3, 1e-9);
}

static void
test_line_half_stable (void)
{
  const char *const models[] = { "state u = 1 in [-3, 3]\nu' = u^2", "state u = 1 in [-3, 3]\nu' = -u^2" };

  for (guint i = 0; i < 2; i++)
    {
      g_autoptr (BwResult) result = bw_test_run ("phase-line", models[i], NULL);

      g_assert_cmpint (bw_layer_get_style (find_layer (result->figure, BW_LAYER_MARKERS))->fill, ==,
                       i == 0 ? BW_FILL_LEFT : BW_FILL_RIGHT);
    }
}

static void
test_line_pole (void)
{
  g_autoptr (BwResult) result =
      bw_test_run ("phase-line", "state u = 1 in [-3, 3]\nu' = 1/u", "range=-1:1; samples=100");
  gsize count;
  const double *points = bw_layer_get_points (find_layer (result->figure, BW_LAYER_LINE), &count);

  g_assert_cmpuint (count, ==, 101);
  g_assert_true (isnan (points[2 * 50 + 1]));
  g_assert_null (find_layer (result->figure, BW_LAYER_MARKERS));
}

static void
test_fan_logistic (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("fan", "state u = 1 in [0, 2]\nu' = u*(1 - u)",
                                            "count=4; range=0:2; starts=0.1; time=10; samples=11");

  g_assert_cmpfloat (NUMBER ("solutions.length"), ==, 5);
  g_assert_cmpfloat (NUMBER ("solutions[0].start"), ==, 0.25);
  bw_assert_close (NUMBER ("solutions[0].values[2]"), 1 / (1 + 3 * exp (-2)), 1e-5);
  bw_assert_close (NUMBER ("solutions[4].values[3]"), 1 / (1 + 9 * exp (-3)), 1e-5);
  bw_assert_close (NUMBER ("solutions[3].limit"), 1, 1e-9);
}

/* The automatic duration shows the solutions part, and gives the same numbers when it is asked for. */
static void
test_fan_bistable (void)
{
  const char *model = "state u = 1 in [0, 2]\nu' = u*(u - 0.3)*(1 - u)";
  g_autoptr (BwResult) result = bw_test_run ("fan", model, "count=10; range=0:1");
  g_autoptr (JsonNode) json = json_from_string (result->json_text, NULL);
  g_autofree char *options =
      g_strconcat ("count=10; range=0:1; time=", bw_settings_get_text (result->settings, "time"), NULL);
  g_autoptr (BwResult) again = bw_test_run ("fan", model, options);

  g_assert_cmpfloat (NUMBER ("solutions[limit<0.1].length"), ==, 3);
  g_assert_cmpfloat (NUMBER ("solutions[limit>0.9].length"), ==, 7);
  g_assert_cmpfloat (NUMBER ("settings.time"), <, 60);
  g_assert_cmpstr (again->json_text, ==, result->json_text);
}

static void
test_fan_blow_up (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("fan", "state u = 1 in [-2, 2]\nu' = u^2 - 1", "count=4; range=-2:2; time=10");

  g_assert_cmpstr (bw_test_string (json, "status"), ==, "ok");
  g_assert_cmpfloat (NUMBER ("solutions[status=diverged].length"), ==, 1);
  g_assert_cmpfloat (NUMBER ("notices.length"), ==, 1);
}

/* u − ln u + v − ln v is conserved. */
static void
test_plane_trajectory (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("phase-plane", lotka_volterra, "time=30; samples=301; starts=1,3; tolerance=1e-9");
  JsonArray *x = array_at (json, "trajectories[role=chosen].x"),
            *y = array_at (json, "trajectories[role=chosen].y");

  g_assert_cmpuint (json_array_get_length (x), ==, 301);
  for (guint i = 0; i < 301; i++)
    bw_assert_close (element (x, i) - log (element (x, i)) + element (y, i) - log (element (y, i)), 4 - log (3),
                     1e-6);
  g_assert_cmpstr (bw_test_string (json, "equilibria[0].type"), ==, "saddle");
}

/* The unit circle is one closed piece, and the pole along v = 0.2 is no nullcline. */
static void
test_plane_nullclines (void)
{
  g_autoptr (JsonNode) json = bw_test_json (
      "phase-plane", "state u = 0 in [-2, 2]\nstate v = 1 in [-2, 2]\nu' = 1 - u^2 - v^2\nv' = 1/(v - 0.2)",
      "time=1; samples=11; x-range=-2.01:2; y-range=-2.01:2");
  JsonArray *x = array_at (json, "nullclines[state=u].x"), *y = array_at (json, "nullclines[state=u].y");
  guint count = json_array_get_length (x) - 1;

  g_assert_cmpfloat (NUMBER ("nullclines.length"), ==, 1);
  g_assert_cmpuint (count, >, 100);
  g_assert_cmpfloat (element (x, 0), ==, element (x, count - 1));
  for (guint i = 0; i < count; i++)
    bw_assert_close (hypot (element (x, i), element (y, i)), 1, 1e-9);
}

/* cos t solves u′ = −u(t − π/2), and lies on a circle against its own past. */
static void
test_plane_lag (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("phase-plane", "state u = cos(t) in [-2, 2]\nu' = -u(t - pi/2)",
                                            "time=20; samples=51; tolerance=1e-9");
  JsonArray *t = array_at (json, "trajectories[role=main].t");

  for (guint i = 0; i < 51; i++)
    {
      g_assert_cmpfloat_with_epsilon (element (array_at (json, "trajectories[role=main].x"), i),
                                      sin (element (t, i)), 1e-6);
      g_assert_cmpfloat_with_epsilon (element (array_at (json, "trajectories[role=main].y"), i),
                                      cos (element (t, i)), 1e-6);
    }
}

/* The logistic map's cycle of period 2 is at (r + 1 ± √((r − 3)(r + 1))) / 2r. */
static void
test_cobweb (void)
{
  g_autoptr (JsonNode) json = bw_test_json (
      "cobweb", "param r = 3.2\nstate u = 0.2 in [0, 1]\nnext u = r*u*(1 - u)", "time=200; range=0:1; iterate=2");

  bw_assert_close (NUMBER ("orbits[0].values[1]"), 0.512, 1e-15);
  bw_assert_close (NUMBER ("orbits[0].values[200]"), (4.2 + sqrt (0.84)) / 6.4, 1e-9);
  bw_assert_close (NUMBER ("next[600]"), 0.8, 1e-15);
  bw_assert_close (NUMBER ("iterated[600]"), 0.512, 1e-14);
  g_assert_cmpfloat (NUMBER ("equilibria[stable=false].length"), ==, 2);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/phase-line/crossings", test_line_crossings);
  g_test_add_func ("/phase-line/half-stable", test_line_half_stable);
  g_test_add_func ("/phase-line/pole", test_line_pole);
  g_test_add_func ("/fan/logistic", test_fan_logistic);
  g_test_add_func ("/fan/bistable", test_fan_bistable);
  g_test_add_func ("/fan/blow-up", test_fan_blow_up);
  g_test_add_func ("/phase-plane/trajectory", test_plane_trajectory);
  g_test_add_func ("/phase-plane/nullclines", test_plane_nullclines);
  g_test_add_func ("/phase-plane/lag", test_plane_lag);
  g_test_add_func ("/cobweb/period-two", test_cobweb);
  return g_test_run ();
}
