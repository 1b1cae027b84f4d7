#include "support/bw-test.h"

#include <math.h>

#define AT(path) bw_json_path_number (json, path)
#define PLANE "param a = 0 in [-1, 1]\nparam b = 0 in [-1, 1]\n"
#define XY "state x = 0 in [-3, 3]\nstate y = 0 in [-3, 3]\n"
#define QUICK "regions=false"

/* Every vertex of the curve at @path must make @equation zero. */
static void
check_curve (JsonNode *json, const char *path, const char *x, const char *y, double (*equation) (double, double))
{
  g_autoptr (JsonNode) curve = bw_json_path_find (json, path);
  JsonObject *values = json_object_get_object_member (json_node_get_object (curve), "values");
  JsonArray *xs = json_object_get_array_member (values, x), *ys = json_object_get_array_member (values, y);

  g_assert_cmpuint (json_array_get_length (xs), >, 10);
  for (guint i = 0; i < json_array_get_length (xs); i++)
    g_assert_cmpfloat_with_epsilon (
        equation (json_array_get_double_element (xs, i), json_array_get_double_element (ys, i)), 0, 1e-8);
}

/* Every cell of the regions that is not beside a curve must have the @count of stable equilibria. */
static void
check_regions (JsonNode *json, const char *x, const char *y, int (*count) (double, double))
{
  JsonObject *regions = json_object_get_object_member (json_node_get_object (json), "regions");
  JsonObject *values = json_object_get_object_member (regions, "values");
  JsonArray *xs = json_object_get_array_member (values, x), *ys = json_object_get_array_member (values, y);

  for (guint j = 0; j < json_array_get_length (ys); j++)
    for (guint i = 0; i < json_array_get_length (xs); i++)
      {
        double a = json_array_get_double_element (xs, i), b = json_array_get_double_element (ys, j);
        int want = count (a, b);

        if (count (a - 0.02, b) == want && count (a + 0.02, b) == want && count (a, b - 0.02) == want
            && count (a, b + 0.02) == want)
          g_assert_cmpint (
              json_array_get_int_element (
                  json_array_get_array_element (json_object_get_array_member (regions, "stable"), j), i),
              ==, want);
      }
}

static double
cusp_curve (double a, double b)
{
  return 27 * a * a - 4 * b * b * b;
}
static int
cusp_count (double a, double b)
{
  return cusp_curve (a, b) < 0 ? 2 : 1;
}

static void
test_cusp (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("curves", PLANE "state u = 0 in [-3, 3]\nu' = a + b*u - u^3\n", NULL);

  g_assert_cmpfloat (AT ("curves.length"), ==, 1);
  check_curve (json, "curves[type=fold][0]", "a", "b", cusp_curve);
  check_regions (json, "a", "b", cusp_count);
  g_assert_cmpfloat (AT ("points.length"), ==, 1);
  bw_assert_close (AT ("points[type=cusp][0].values.b"), 0, 1e-9);
}

static void
test_ludwig (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("curves", "ludwig", "vary=R=0.05:1; vary2=C=1:30");

  g_assert_cmpfloat (AT ("points.length"), ==, 1);
  bw_assert_close (AT ("points[type=cusp][0].values.R"), 3 * sqrt (3) / 8, 1e-9);
  bw_assert_close (AT ("points[type=cusp][0].values.C"), 3 * sqrt (3), 1e-9);
}

static double
takens_fold (double a, double b)
{
  return 4 * a - b * b;
}

static void
test_bogdanov_takens (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("curves", PLANE XY "x' = y\ny' = a + b*x + x^2 - x*y\n", QUICK);

  check_curve (json, "curves[type=fold][0]", "a", "b", takens_fold);
  g_assert_cmpstr (bw_test_string (json, "curves[type=hopf][0].end"), ==, "double-root");
  g_assert_cmpfloat (AT ("points.length"), ==, 1);
  bw_assert_close (AT ("points[type=bogdanov-takens][0].values.b"), 0, 1e-9);
}

/* At a Bogdanov–Takens point the Jacobian has neither trace nor determinant. */
static void
test_bazykin (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("curves",
                                            "param a = 0.3 in [0.01, 1]\nparam d = 0.1 in [0.001, 0.3]\nstate x = "
                                            "5 in [0, 120]\nstate y = 2 in [0, 100]\n"
                                            "x' = x - x*y/(1 + a*x) - 0.01*x^2\ny' = -y + x*y/(1 + a*x) - d*y^2\n",
                                            QUICK);

  g_assert_cmpstr (bw_test_string (json, "status"), ==, "ok");
  g_assert_cmpfloat (AT ("points[type=cusp].length"), ==, 1);
  g_assert_cmpfloat (AT ("points[type=bogdanov-takens].length"), ==, 2);
  for (guint i = 0; i < 2; i++)
    {
      g_autoptr (JsonNode) point =
          bw_json_path_find (json, i == 0 ? "points[type=bogdanov-takens][0]" : "points[type=bogdanov-takens][1]");
      double x = bw_json_path_number (point, "state.x"), y = bw_json_path_number (point, "state.y");
      double s = 1 + bw_json_path_number (point, "values.a") * x;
      double fx = 1 - y / (s * s) - 0.02 * x, gy = x / s - 1 - 2 * bw_json_path_number (point, "values.d") * y;

      bw_assert_close (fx + gy, 0, 1e-8);
      bw_assert_close (fx * gy + x * y / (s * s * s), 0, 1e-8);
    }
}

static void
test_bautin (void)
{
  g_autoptr (JsonNode) json = bw_test_json (
      "curves", PLANE XY "let g = a - 0.5*b + (b - 0.3)*(x^2 + y^2) - (x^2 + y^2)^2\nx' = x*g - y\ny' = y*g + x\n",
      QUICK);

  g_assert_cmpfloat (AT ("points.length"), ==, 1);
  bw_assert_close (AT ("points[type=bautin][0].values.a"), 0.15, 1e-8);
  bw_assert_close (AT ("points[type=bautin][0].values.b"), 0.3, 1e-8);
}

/* The Lyapunov coefficient changes sign here through a pole, which is no Bautin point. */
static void
test_zero_hopf (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("curves",
                    PLANE XY "state z = 0 in [-3, 3]\nx' = x*(b - 0.2 + z) - y\ny' = y*(b - 0.2 + z) + x\n"
                             "z' = a - 0.1 + z^2 + x^2 + y^2\n",
                    QUICK);

  g_assert_cmpfloat (AT ("points.length"), ==, 1);
  bw_assert_close (AT ("points[type=zero-hopf][0].values.a"), 0.1, 1e-8);
  bw_assert_close (AT ("points[type=zero-hopf][0].values.b"), 0.2, 1e-8);
}

/* u′ = −r u(t − 1) loses stability at r = π/2, and v′ = −v(t − τ) at τ = π/2. */
static void
test_double_hopf (void)
{
  g_autoptr (JsonNode) json = bw_test_json (
      "curves",
      "param tau = 1 in [1, 3]\nparam r = 1 in [1, 2]\nstate u = 0 in [-1, 1]\nstate v = 0 in [-1, 1]\n"
      "u' = -r*u(t - 1) - u^3\nv' = -v(t - tau) - v^3\n",
      QUICK);

  g_assert_cmpfloat (AT ("points.length"), ==, 1);
  bw_assert_close (AT ("points[type=double-hopf][0].values.tau"), G_PI / 2, 1e-9);
  bw_assert_close (AT ("points[type=double-hopf][0].values.r"), G_PI / 2, 1e-9);
  bw_assert_close (AT ("points[0].omegas[0]") * AT ("points[0].omegas[1]"), G_PI / 2, 1e-8);
}

/* The Brusselator's mode n has a zero root where B = (1 + k²)(1 + A²/dk²), and mode 0 a Hopf point at 1 + A². */
static double
turing_curve (double b, double d)
{
  return b - 2 * (1 + 4 / d);
}

static void
test_turing_hopf (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("curves",
                    "param B = 3 in [3, 5.5]\nparam d = 2 in [2, 4]\ndomain x in [0, pi] neumann\nstate u = 2 in "
                    "[0, 10]\nstate v = 3 in [0, 10]\n"
                    "u' = laplacian(u) + 2 - (B + 1)*u + u^2*v\nv' = d*laplacian(v) + B*u - u^2*v\n",
                    QUICK);

  check_curve (json, "curves[type=branch,mode=1][0]", "B", "d", turing_curve);
  g_assert_cmpfloat (AT ("points.length"), ==, 1);
  bw_assert_close (AT ("points[type=zero-hopf][0].values.d"), 8.0 / 3, 1e-9);
  g_assert_cmpfloat (AT ("points[0].modes[1]"), ==, 1);
}

static double
invasion_curve (double a, double b)
{
  return a - b * b;
}

/* The fold curve a = b² − (b − 0.2)²/4 touches the curve of branch points at b = 0.2, in no cusp. */
static void
test_branch_curve (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("curves", PLANE "state u = 0 in [-3, 3]\nu' = u*(a - b^2 + (b - 0.2)*u - u^2)\n", QUICK);

  g_assert_cmpfloat (AT ("curves[type=branch].length"), ==, 1);
  check_curve (json, "curves[type=branch][0]", "a", "b", invasion_curve);
  g_assert_cmpfloat (AT ("points.length"), ==, 0);
}

/* Hopf curves end on the line a + b = 0, where two equilibria cross and neither folds. */
static void
test_double_root_on_branch_curve (void)
{
  g_autoptr (JsonNode) json = bw_test_json (
      "curves",
      "param a = 1 in [-2, 2]\nparam b = 0 in [-3, 1]\nstate u = 0 in [-1, 1]\nu' = a*u + b*u(t - 1) - u^2\n",
      QUICK);

  g_assert_cmpstr (bw_test_string (json, "status"), ==, "ok");
  g_assert_cmpfloat (AT ("curves[type=fold].length"), ==, 0);
  bw_assert_close (AT ("points[type=bogdanov-takens][0].values.a"), 1, 1e-8);
}

static double
island_curve (double a, double b)
{
  return 0.012 - pow (a - 0.2, 2) - pow (b + 0.18, 2);
}
static int
island_count (double a, double b)
{
  return island_curve (a, b) < 0;
}

/* It lies between the lines of the first search, and only the shading shows it. */
static void
test_small_closed_curve (void)
{
  g_autoptr (JsonNode) json = bw_test_json (
      "curves", PLANE XY "let g = 0.012 - (a - 0.2)^2 - (b + 0.18)^2 - x^2 - y^2\nx' = x*g - y\ny' = y*g + x\n",
      NULL);

  g_assert_cmpfloat (AT ("curves.length"), ==, 1);
  g_assert_cmpstr (bw_test_string (json, "curves[0].end"), ==, "closed");
  check_curve (json, "curves[0]", "a", "b", island_curve);
  check_regions (json, "a", "b", island_count);
}

static double
henon_fold (double a, double b)
{
  return 4 * a + (1 - b) * (1 - b);
}
static double
henon_flip (double a, double b)
{
  return 4 * a - 3 * (1 - b) * (1 - b);
}
static double
henon_torus (double a, double b)
{
  return b + 1;
}

static void
test_henon_map (void)
{
  g_autoptr (JsonNode) json = bw_test_json (
      "curves",
      "param a = 0 in [-1.5, 4]\nparam b = 0 in [-1.2, 0.3]\nstate x = 0 in [-5, 5]\nstate y = 0 in [-5, 5]\n"
      "next x = 1 - a*x^2 + b*y\nnext y = x\n",
      QUICK);

  check_curve (json, "curves[type=fold][0]", "a", "b", henon_fold);
  check_curve (json, "curves[type=flip][0]", "a", "b", henon_flip);
  check_curve (json, "curves[type=neimark-sacker][0]", "a", "b", henon_torus);
  g_assert_cmpstr (bw_test_string (json, "status"), ==, "ok");
  bw_assert_close (AT ("points[type=bogdanov-takens][0].values.a"), -1, 1e-8);
}

static void
test_degenerate_flip (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("curves", PLANE "state u = 0 in [-0.1, 0.1]\nnext u = -(1 + a/2)*u + 0.5*u^2 + b*u^3\n", QUICK);

  g_assert_cmpfloat (AT ("points.length"), ==, 1);
  bw_assert_close (AT ("points[type=degenerate-flip][0].values.b"), -0.25, 1e-8);
}

/* Diffusion enters as n²d, so the curves of mode 2 are those of mode 1 with a quarter of d. */
static void
test_stage_diffusion (void)
{
  g_autoptr (BwInput) input =
      bw_test_input ("curves", "stage-diffusion", "vary=tau=0:15; vary2=d=0.3:1.2; modes=2");
  g_autoptr (BwResult) one = bw_input_run (input, &(BwJob){ .threads = 1 }, NULL);
  g_autoptr (BwResult) many = bw_input_run (input, &(BwJob){ .threads = 3 }, NULL);
  g_autoptr (JsonNode) json = json_from_string (one->json_text, NULL);

  g_assert_cmpstr (one->json_text, ==, many->json_text);
  g_assert_cmpint (one->status, ==, BW_STATUS_OK);
  g_assert_cmpfloat (AT ("curves[type=hopf,mode=0].length"), ==, 8);
  bw_assert_close (AT ("curves[type=hopf,mode=0][0].values.tau[0]"), 0.189394, 1e-5);
  bw_assert_close (AT ("curves[type=hopf,mode=2][0].values.tau[0]"),
                   AT ("curves[type=hopf,mode=1][0].values.tau[-1]"), 1e-8);
  g_assert_cmpfloat (AT ("regions.stable[20][10]"), ==, 0);
  g_assert_cmpfloat (AT ("regions.stable[20][30]"), ==, 1);
}

static void
test_cancelled (void)
{
  g_autoptr (BwInput) input = bw_test_input ("curves", "ludwig", NULL);
  g_autoptr (GCancellable) cancellable = g_cancellable_new ();

  g_cancellable_cancel (cancellable);

  g_autoptr (BwResult) result = bw_input_run (input, &(BwJob){ cancellable }, NULL);

  g_assert_cmpint (result->status, ==, BW_STATUS_CANCELLED);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/curves/cusp", test_cusp);
  g_test_add_func ("/curves/ludwig", test_ludwig);
  g_test_add_func ("/curves/bogdanov-takens", test_bogdanov_takens);
  g_test_add_func ("/curves/bazykin", test_bazykin);
  g_test_add_func ("/curves/bautin", test_bautin);
  g_test_add_func ("/curves/zero-hopf", test_zero_hopf);
  g_test_add_func ("/curves/double-hopf", test_double_hopf);
  g_test_add_func ("/curves/turing-hopf", test_turing_hopf);
  g_test_add_func ("/curves/branch-curve", test_branch_curve);
  g_test_add_func ("/curves/double-root-on-branch-curve", test_double_root_on_branch_curve);
  g_test_add_func ("/curves/small-closed-curve", test_small_closed_curve);
  g_test_add_func ("/curves/henon-map", test_henon_map);
  g_test_add_func ("/curves/degenerate-flip", test_degenerate_flip);
  g_test_add_func ("/curves/stage-diffusion", test_stage_diffusion);
  g_test_add_func ("/curves/cancelled", test_cancelled);
  return g_test_run ();
}
