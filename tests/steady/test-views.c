#include "bw-steady-test.h"
#include "numerics/steady/bw-equilibria.h"

#include <string.h>

static gboolean
says (const GPtrArray *sentences, const char *words)
{
  for (guint i = 0; i < sentences->len; i++)
    if (strstr (g_ptr_array_index (sentences, i), words))
      return TRUE;
  return FALSE;
}

static guint
count_points (const BwFigure *figure, BwLayerKind kind)
{
  const BwLayer *layer;
  gsize total = 0, count = 0;
  for (guint i = 0; (layer = bw_figure_get_layer (figure, i)); i++)
    if (bw_layer_get_kind (layer) == kind && bw_layer_get_points (layer, &count))
      total += count;
  return total;
}

static void
test_bifurcations (void)
{
  g_autoptr (BwResult) result = bw_test_run ("bifurcations", "stage-diffusion", NULL);
  g_assert_cmpint (result->status, ==, BW_STATUS_OK);
  g_assert_true (says (result->findings, "is unstable for τ from 0.1894 to 10.62."));
  g_assert_true (says (result->findings,
                       "A stable cycle of period 0.7242 is born at τ = 0.1894 (supercritical Hopf, mode 0)."));
  g_assert_true (says (result->findings, "u = 0 has too many unstable roots"));
  g_assert_cmpuint (result->notices->len, ==, 0);

  g_autoptr (JsonNode) json = bw_test_json ("bifurcations", "stage-diffusion", NULL);

  /* The Hopf points of u = 0, which is unstable anyway, are listed but not drawn. */
  g_assert_cmpfloat (bw_table_n_rows (result->points), ==, bw_json_path_number (json, "points.length"));
  g_assert_cmpfloat (count_points (result->figure, BW_LAYER_MARKERS), ==,
                     bw_json_path_number (json, "points.length")
                         - bw_json_path_number (json, "points[type=hopf,state.u=0].length"));
  bw_assert_close (bw_json_path_number (json, "points[0].c1_scaled.re"), -37.812, 2e-5);
  bw_assert_close (bw_json_path_number (json, "points[1].mode"), 1, 1e-15);

  g_autoptr (BwResult) early =
      bw_test_run ("bifurcations", "param p = 1\nstate u = 0\nu' = -u(t - p)", "vary=p=-1:1");
  g_assert_cmpint (early->status, ==, BW_STATUS_UNRESOLVED);
}

static void
test_equilibria_and_roots (void)
{
  g_autoptr (BwResult) map = bw_test_run ("equilibria", "forest-map", NULL);
  g_assert_true (says (map->findings, "undefined at (N, S) = (0, 0)"));
  g_assert_cmpuint (bw_table_n_rows (map->table), ==, 2);

  g_autoptr (JsonNode) nearest = bw_test_json ("roots", "ludwig", NULL);
  bw_assert_close (bw_json_path_number (nearest, "state.u"), 2.327144515, 1e-9);
  g_autoptr (JsonNode) first = bw_test_json ("roots", "ludwig", "equilibrium=1");
  bw_assert_close (bw_json_path_number (first, "roots[0].re"), 0.45, 1e-14);

  g_autoptr (BwResult) modes = bw_test_run ("roots", "stage-diffusion", "count=50");
  g_assert_cmpuint (count_points (modes->figure, BW_LAYER_MARKERS), ==, 50);
  g_autoptr (BwResult) none = bw_test_run ("roots", "harvest-constant", "set H=5");
  g_assert_true (says (none->notices, "no equilibrium"));
}

/* The pair is -1e-17 ± i: it belongs on the imaginary axis, in the picture and in words. */
static void
test_roots_at_hopf (void)
{
  g_autoptr (BwResult) result = bw_test_run ("roots",
                                             "state u = 0 in [-1, 1]\nstate v = 0 in [-1, 1]\n"
                                             "u' = -1e-17*u - v - u^3\nv' = u - 1e-17*v - v^3",
                                             NULL);
  const BwAxis *axis = bw_figure_get_axis (result->figure, BW_AXIS_X);
  g_assert_cmpfloat (axis->lo, <, -0.1);
  g_assert_cmpfloat (axis->hi, >, 0.1);
  g_assert_true (says (result->findings, "root is 0 ± 1i."));
}

static void
test_dispersion (void)
{
  g_autoptr (BwResult) result = bw_test_run ("dispersion", "ludwig-diffusion", "modes=10");
  g_assert_cmpuint (bw_table_n_rows (result->table), ==, 10);
  for (guint i = 0; i < 10; i++)
    bw_assert_close (bw_table_get_number (result->table, i, 2), 0.5 - pow ((i + 1) * G_PI / 20, 2), 1e-12);
  g_autoptr (BwResult) turing = bw_test_run ("dispersion", BRUSSELATOR ("neumann"), NULL);
  g_assert_true (says (turing->findings, "The fastest is mode 3"));

  /* High modes of a violently unstable state, whose roots lie on a nearly vertical line. The rightmost is real. */
  g_autoptr (BwResult) violent = bw_test_run (
      "dispersion", "domain x in [0, pi] neumann\nstate u = 0\nu' = laplacian(u) + 1e6*u(t - 5)", "modes=150");
  double rate = bw_table_get_number (violent->table, 150, 2);
  bw_assert_close (rate + 150 * 150, 1e6 * exp (-5 * rate), 1e-10);
}

static void
test_switches (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("switches", "forest-delay", "vary=tau=0:10");
  bw_assert_close (bw_json_path_number (json, "curves[1].zeros[0]"), 7.906699484, 1e-9);
  g_autoptr (BwResult) arches = bw_test_run ("switches", "stage-diffusion", NULL);
  g_assert_cmpuint (count_points (arches->figure, BW_LAYER_MARKERS), ==, 34);
  g_autoptr (BwResult) intervals = bw_test_run ("switches", "stage-diffusion", "view=intervals");
  g_assert_cmpstr (bw_figure_get_axis (intervals->figure, BW_AXIS_Y)->label, ==, "h − T_{n}");
  g_assert_cmpuint (count_points (intervals->figure, BW_LAYER_MARKERS), ==, 6);
}

/* How many equilibria, and how many stable ones, the diagram has at @value. */
static void
read_diagram (const BwBranches *branches, double value, guint *count, guint *stable)
{
  *count = *stable = 0;
  for (guint k = 0; k < branches->branches->len; k++)
    {
      const BwBranch *branch = g_ptr_array_index (branches->branches, k);
      for (guint i = 0; i + 1 < branch->n_points; i++)
        if ((branch->values[i] < value) != (branch->values[i + 1] < value))
          {
            (*count)++;
            *stable += branch->stability[i] == BW_STABILITY_STABLE;
          }
    }
}

static double
draw (GRand *random, const BwParameter *parameter)
{
  double share = g_rand_double (random), lo = parameter->lo, hi = parameter->hi;
  return lo > 0 && g_rand_boolean (random) ? lo * pow (hi / lo, share) : lo + share * (hi - lo);
}

/* At any slider position, the diagram and the list of equilibria tell the same story. */
static void
test_random_sliders (void)
{
  static const char *const names[] = {
    "forest-delay",     "forest-map", "harvest-constant", "harvest-proportional", "ludwig",
    "ludwig-diffusion", "pitchfork",  "stage-delay",      "stage-diffusion",      "stage-field"
  };
  g_autoptr (GRand) random = g_rand_new_with_seed (3);
  for (guint trial = 0; trial < (g_test_thorough () ? 6000 : 60); trial++)
    {
      g_autoptr (BwSystem) system = bw_test_system (names[trial % G_N_ELEMENTS (names)], NULL);
      const BwModel *model = bw_system_get_model (system);
      g_autoptr (GString) settings = g_string_new (names[trial % G_N_ELEMENTS (names)]);
      for (guint i = 0; i < model->n_parameters; i++)
        {
          bw_system_set_parameter (system, i, draw (random, &model->parameters[i]));
          g_string_append_printf (settings, " --set %s=%.17g", model->parameters[i].name,
                                  bw_system_get_parameters (system)[i]);
        }

      guint varied = g_rand_int_range (random, 0, model->n_parameters), count, stable;
      g_test_message ("%s --vary %s", settings->str, model->parameters[varied].name);
      g_autoptr (BwBranches) branches =
          bw_branches_compute (system, varied, model->parameters[varied].lo, model->parameters[varied].hi, NULL);
      g_autoptr (BwEquilibria) equilibria = bw_equilibria_find (system, 1, NULL);
      read_diagram (branches, bw_system_get_parameters (system)[varied], &count, &stable);
      for (guint i = 0; i < equilibria->points->len; i++)
        stable -= ((const BwEquilibrium *) g_ptr_array_index (equilibria->points, i))->stable;
      if (branches->status != BW_STATUS_OK || branches->jumps->len > 0 || count != equilibria->points->len
          || stable != 0)
        {
          g_test_fail ();
          g_test_message ("status %s, %u jumps, %u against %u equilibria, %d more stable",
                          bw_status_name (branches->status), branches->jumps->len, count, equilibria->points->len,
                          (int) stable);
        }
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/views/bifurcations", test_bifurcations);
  g_test_add_func ("/views/equilibria-and-roots", test_equilibria_and_roots);
  g_test_add_func ("/views/roots-at-hopf", test_roots_at_hopf);
  g_test_add_func ("/views/dispersion", test_dispersion);
  g_test_add_func ("/views/switches", test_switches);
  g_test_add_func ("/views/random-sliders", test_random_sliders);
  return g_test_run ();
}
