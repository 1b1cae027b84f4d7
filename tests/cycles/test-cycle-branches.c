#include "bw-cycle-models.h"
#include "support/bw-test.h"

#include <math.h>

#define AT(path) bw_json_path_number (json, path)
#define assert_text(path, want) g_assert_cmpstr (bw_test_string (json, path), ==, want)

static void
test_fold (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("cycles", BAUTIN, "at=-0.16,1e-7,-1e-7,1");

  g_assert_cmpfloat (AT ("branches.length"), ==, 1);
  assert_text ("branches[0].end", "range");
  g_assert_cmpfloat (AT ("points.length"), ==, 1);
  bw_assert_close (AT ("points[type=cycle-fold][0].value"), -0.25, 1e-9);
  assert_text ("branches[0].stretches[0].stability", "unstable");
  assert_text ("branches[0].stretches[1].stability", "stable");
  bw_assert_close (AT ("at[value=-0.16,unstable=1][0].max.x"), sqrt (0.2), 1e-8);
  bw_assert_close (AT ("at[value=-0.16,unstable=0][0].max.x"), sqrt (0.8), 1e-8);

  /* Beside the Hopf point, and on the edge of the range. */
  g_assert_cmpfloat (AT ("at.length"), ==, 6);
  bw_assert_close (AT ("at[max.x<0.1][0].max.x"), sqrt (1e-7), 1e-4);
  bw_assert_close (AT ("at[value=1][0].max.x"), sqrt ((1 + sqrt (5)) / 2), 1e-8);
}

/* On the orbit R = μ. The third state grows at R − 0.25, and the last two at R − 0.5 while turning at 0.3. */
static void
test_branch_point_and_torus (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("cycles",
                    "param mu = -0.1 in [-0.2, 1]\n" RADIAL (
                        "mu - R") "state z = 0 in [-1, 1]\nstate p = 0 in [-1, 1]\nstate q = 0 in [-1, 1]\n"
                                  "z' = z*(R - 0.25)\np' = p*(R - 0.5) - 0.3*q\nq' = q*(R - 0.5) + 0.3*p\n",
                    "at=0.4,0.9");

  g_assert_cmpfloat (AT ("points.length"), ==, 2);
  bw_assert_close (AT ("points[type=cycle-branch][0].value"), 0.25, 1e-6);
  bw_assert_close (AT ("points[type=torus][0].value"), 0.5, 1e-6);
  bw_assert_close (AT ("points[type=torus][0].theta"), 0.6 * G_PI, 1e-6);
  g_assert_cmpfloat (AT ("at[0].unstable"), ==, 1);
  g_assert_cmpfloat (AT ("at[1].unstable"), ==, 3);
}

static void
test_hopf_to_hopf (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("cycles", "param mu = 0.5 in [-1, 2]\n" RADIAL ("mu*(1 - mu) - R"), "at=0.99999");

  g_assert_cmpfloat (AT ("branches.length"), ==, 1);
  assert_text ("branches[0].end", "hopf");
  bw_assert_close (AT ("branches[0].from"), 0, 1e-9);
  bw_assert_close (AT ("branches[0].to"), 1, 1e-9);
  bw_assert_close (AT ("at[0].max.x"), sqrt (0.99999e-5), 1e-5);
}

/* No Hopf point leads to it. */
static void
test_closed_branch (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("cycles", "param mu = 0.1 in [-1, 1]\n" RADIAL ("0.25 - (R - 1)^2 - mu^2"), "at=0.1");

  assert_text ("branches[0].origin", "simulation");
  assert_text ("branches[0].end", "cycle");
  g_assert_cmpfloat (AT ("points[type=cycle-fold].length"), ==, 2);
  bw_assert_close (fabs (AT ("points[0].value")), 0.5, 1e-9);
  g_assert_cmpfloat (AT ("at.length"), ==, 2);
}

/* The Hopf point is at 470/19, and the homoclinic explosion at 13.926557. */
static void
test_lorenz (void)
{
  g_autoptr (JsonNode) json = bw_test_json (
      "cycles",
      "param r = 5 in [2, 30]\nstate x = 1 in [-50, 50]\nstate y = 1 in [-50, 50]\nstate z = 1 in [-10, 50]\n"
      "x' = 10*(y - x)\ny' = r*x - y - x*z\nz' = x*y - 8/3*z\n",
      NULL);

  g_assert_cmpfloat (AT ("branches[end=homoclinic].length"), ==, 2);
  bw_assert_close (AT ("branches[0].from"), 470.0 / 19, 1e-9);
  bw_assert_close (AT ("branches[0].to"), 13.926557, 1e-6);
  g_assert_cmpfloat (AT ("branches[0].stretches[stability=stable].length"), ==, 0);
  g_assert_cmpfloat (AT ("points.length"), ==, 0);
}

/* θ̇ = μ − sin θ has the period 2π/√(μ² − 1). */
static void
test_saddle_node_on_cycle (void)
{
  g_autoptr (JsonNode) json = bw_test_json (
      "cycles",
      "param mu = 2 in [0.5, 3]\nstate x = 1 in [-2, 2]\nstate y = 0 in [-2, 2]\nlet g = 1 - x^2 - y^2\n"
      "x' = x*g - y*(mu - y)\ny' = y*g + x*(mu - y)\n",
      "at=1.001");

  assert_text ("branches[0].end", "homoclinic");
  assert_text ("branches[0].start", "range");
  bw_assert_close (AT ("branches[0].to"), 1, 1e-5);
  bw_assert_close (AT ("at[0].period"), 2 * G_PI / sqrt (1.001 * 1.001 - 1), 1e-7);
}

/* The explosion is at a = 1 − ε/8 − 3ε²/32 − 173ε³/1024 − …, and is not a homoclinic end. */
static void
test_canard (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("cycles",
                    "param a = 1.1 in [0.9, 1.2]\nstate x = 1 in [-3, 3]\nstate y = 0 in [-3, 3]\n"
                    "x' = y - x^3/3 + x\ny' = 0.02*(a - x)\n",
                    "at=0.9974605,0.9974617");

  assert_text ("branches[0].end", "range");
  g_assert_cmpfloat (AT ("points.length"), ==, 0);
  g_assert_cmpfloat (AT ("at[0].min.x"), <, -1); /* it jumps to the far branch */
  g_assert_cmpfloat (AT ("at[1].min.x"), >, 0);
}

static void
test_rossler_cascade (void)
{
  static const double doublings[] = { 2.832445, 3.837358, 4.124215, 4.186997 };
  g_autoptr (JsonNode) json = bw_test_json (
      "cycles",
      "param c = 2.5 in [2.4, 4.2]\nstate x = 1 in [-20, 20]\nstate y = 1 in [-50, 50]\nstate z = 0 in [-50, 50]\n"
      "x' = -y - z\ny' = x + 0.2*y\nz' = 0.2 + z*(x - c)\n",
      NULL);

  g_assert_cmpfloat (AT ("branches.length"), ==, 4);
  g_assert_cmpfloat (AT ("points.length"), ==, 4);
  for (guint i = 0; i < 4; i++)
    {
      g_autofree char *path = g_strdup_printf ("points[type=period-doubling][%u].value", i);

      bw_assert_close (AT (path), doublings[i], 1e-6);
    }

  /* Feigenbaum's ratio. */
  bw_assert_close ((AT ("points[2].value") - AT ("points[1].value"))
                       / (AT ("points[3].value") - AT ("points[2].value")),
                   4.669, 0.03);
}

/* The one stable orbit at the parameter in @options must be the one that a run settles on. */
static void
compare_with_run (const char *model, const char *options, const char *run_options)
{
  g_autoptr (JsonNode) json = bw_test_json ("cycles", model, options);
  g_autoptr (JsonNode) run = bw_test_json ("period", model, run_options);

  g_assert_cmpfloat (AT ("at[stability=stable].length"), ==, 1);
  bw_assert_close (AT ("at[stability=stable][0].period"), bw_json_path_number (run, "period"), 1e-5);
  bw_assert_close (AT ("at[stability=stable][0].max.u"), bw_json_path_number (run, "max"), 1e-4);
  bw_assert_close (AT ("at[stability=stable][0].min.u"), bw_json_path_number (run, "min"), 1e-4);
}

static void
test_agrees_with_simulation (void)
{
  compare_with_run (HUTCHINSON, "vary=r=1:3.1; at=3; simulation=false", "set r=3; tolerance=1e-10");
  compare_with_run (
      "param tau = 14.5 in [1, 15]\nstate u = 0.5 in [0, 3]\nu' = 0.2*u(t - tau)/(1 + u(t - tau)^10) - 0.1*u\n",
      "at=14.5", "tolerance=1e-10; time=6000");
  compare_with_run ("param tau = 1.2 in [0, 3]\nstate u = 0.3 in [-2, 2]\nu' = -0.5*u - 2*tanh(u(t - 1)) - "
                    "0.6*tanh(u(t - tau))\n",
                    "at=1.2", "tolerance=1e-10");
}

/* In w = log u the same orbit has no trough. Its least value is about e⁻¹⁴⁰. */
static void
test_deep_trough (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("cycles", HUTCHINSON, "vary=r=1:5; simulation=false");
  g_autoptr (JsonNode) logs =
      bw_test_json ("cycles", "param r = 1 in [1, 5]\nstate w = 0 in [-3, 3]\nw' = r*(1 - exp(w(t - 1)))\n", NULL);

  bw_assert_close (AT ("branches[0].periods[-1]"), bw_json_path_number (logs, "branches[0].periods[-1]"), 1e-5);
  bw_assert_close (log (AT ("branches[0].min.u[-1]")), bw_json_path_number (logs, "branches[0].min.w[-1]"), 1e-5);
}

/* The third species has troughs 10⁵ times below its peaks. It can invade where μ passes 0.5, and past that the
 * branch goes on with negative numbers of it. */
static void
test_through_an_absent_species (void)
{
  g_autoptr (JsonNode) json = bw_test_json (
      "cycles",
      "param mu = 0.7 in [0.45, 0.8]\n" RADIAL ("1 - R") "state z = 0.1 in [0, 10]\nz' = z*(mu - 0.5 + 6*x - z)\n",
      NULL);

  assert_text ("status", "ok");
  bw_assert_close (AT ("points[type=cycle-branch][0].value"), 0.5, 1e-5);
  g_assert_cmpfloat (AT ("branches[0].min.z[0]"), <, 0);
}

static void
test_failures_are_named (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("cycles", "param mu = -0.1 in [-1, 2]\n" RADIAL ("mu - R + 1e-9*log(1 - R)"), "at=0.5");
  g_autoptr (JsonNode) linear = bw_test_json ("cycles", "param mu = -0.1 in [-1, 2]\n" RADIAL ("mu"), NULL);

  assert_text ("branches[0].end", "failed");
  g_assert_cmpstr (bw_test_string (json, "status"), !=, "ok");
  bw_assert_close (AT ("branches[0].to"), 1, 1e-3);
  bw_assert_close (AT ("at[0].max.x"), sqrt (0.5), 1e-7);
  g_assert_cmpstr (bw_test_string (linear, "branches[0].reason"), ==, "diverged");
  g_assert_cmpstr (bw_test_string (linear, "branches[0].stretches[0].stability"), ==, "critical");
}

/* Wright's equation has one stable cycle for every a > π/2, but rounding loses 1 + x in its trough. */
static void
test_no_fold_from_rounding (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("cycles", "param a = 2 in [1, 5]\nstate x = 0.1\nx' = -a*x(t - 1)*(1 + x)\n", NULL);

  g_assert_cmpfloat (AT ("points.length"), ==, 0);
  g_assert_cmpfloat (AT ("branches[0].stretches[stability=unstable].length"), ==, 0);
  g_assert_cmpfloat (AT ("branches[0].stretches[0].to"), >, 2.9);
}

static void
test_logistic_map (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("cycles", LOGISTIC, "set r=3.835; at=3.2");

  bw_assert_close (AT ("points[period=2][0].value"), 1 + sqrt (6), 1e-8);
  bw_assert_close (AT ("points[period=4][0].value"), 3.544090359552, 1e-8);
  bw_assert_close (AT ("points[period=8][0].value"), 3.564407266095, 1e-8);
  bw_assert_close (AT ("points[type=cycle-fold,period=3][0].value"), 1 + sqrt (8), 1e-9);
  bw_assert_close (AT ("at[0].max.u"), (4.2 + sqrt (0.2 * 4.2)) / 6.4, 1e-10);
  bw_assert_close (AT ("at[0].multipliers[0].re"), 4 + 2 * 3.2 - 3.2 * 3.2, 1e-9);
}

/* r = 3.5 − s² passes 3 and 1 + √6 on the way up and again on the way down. */
static void
test_bubbles (void)
{
  g_autoptr (JsonNode) json = bw_test_json (
      "cycles", "param s = 0 in [-1, 1]\nstate u = 0.5 in [0, 1]\nnext u = (3.5 - s^2)*u*(1 - u)\n", NULL);

  g_assert_cmpfloat (AT ("branches.length"), ==, 2);
  g_assert_cmpfloat (AT ("branches[end=cycle].length"), ==, 2);
  bw_assert_close (AT ("branches[0].to"), sqrt (0.5), 1e-8);
  bw_assert_close (AT ("branches[1].to"), sqrt (2.5 - sqrt (6)), 1e-7);
}

static void
test_forest (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("cycles", "forest-delay", "vary=tau=1:1.7; at=1.57");
  g_autoptr (JsonNode) map = bw_test_json ("cycles", "forest-map", "vary=h=0.2:0.33");

  bw_assert_close (AT ("at[0].period"), 6.494370613, 1e-8);
  bw_assert_close (AT ("at[0].min.z"), 0.02338560247, 1e-7);
  bw_assert_close (AT ("at[0].max.z"), 0.04952838475, 1e-7);
  bw_assert_close (bw_json_path_number (map, "points[period=2][0].value"), 0.3125440416, 1e-8);
  bw_assert_close (bw_json_path_number (map, "points[period=4][0].value"), 0.3252543046, 1e-8);
}

static void
test_global_branches (void)
{
  static const double orbits[][3] = { { 22.57277541, 0.3879450507, 228.2275732 },
                                      { 1.418759874, 0.8680644683, 1.430714321 },
                                      { 27.96902497, 0.2367863933, 439.5874388 },
                                      { 2.274076622, 0.7282311555, 1.868391857 },
                                      { 1.219192612, 0.8070418682, 1.127021127 } };
  g_autoptr (JsonNode) json = bw_test_json ("cycles", "stage-diffusion", "vary=tau=0:15; at=1.75,2.75");

  assert_text ("status", "ok");
  g_assert_cmpfloat (AT ("branches.length"), ==, 4);
  g_assert_cmpfloat (AT ("branches[end=hopf].length"), ==, 4);
  bw_assert_close (AT ("branches[0].to"), 10.622277, 1e-6);
  bw_assert_close (AT ("branches[1].from"), 0.97931464, 1e-7);
  bw_assert_close (AT ("branches[1].to"), 9.77685596, 1e-7);
  bw_assert_close (AT ("branches[2].to"), 8.65121046, 1e-7);
  g_assert_cmpfloat (AT ("not_followed[reason=spatial].length"), ==, 26);
  g_assert_cmpfloat (AT ("at.length"), ==, 5);
  for (guint i = 0; i < 5; i++)
    {
      g_autofree char *path = g_strdup_printf ("at[%u]", i);
      g_autoptr (JsonNode) orbit = bw_json_path_find (json, path);

      bw_assert_close (bw_json_path_number (orbit, "period"), orbits[i][0], 1e-7);
      bw_assert_close (bw_json_path_number (orbit, "min.u"), orbits[i][1], 1e-6);
      bw_assert_close (bw_json_path_number (orbit, "max.u"), orbits[i][2], 1e-6);
      g_assert_cmpstr (bw_test_string (orbit, "stability"), ==, orbits[i][0] > 20 ? "stable" : "unstable");
    }

  /* The slow cycle gives way to mode 1 between τ = 0.200 and 0.205. */
  g_assert_cmpfloat (AT ("points[0].mode"), ==, 1);
  g_assert_cmpfloat_with_epsilon (AT ("points[0].value"), 0.2025, 0.0025);
  g_assert_cmpfloat (AT ("branches[0].stretches[0].to"), ==, AT ("points[0].value"));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/cycles/fold", test_fold);
  g_test_add_func ("/cycles/branch-point-and-torus", test_branch_point_and_torus);
  g_test_add_func ("/cycles/hopf-to-hopf", test_hopf_to_hopf);
  g_test_add_func ("/cycles/closed-branch", test_closed_branch);
  g_test_add_func ("/cycles/lorenz", test_lorenz);
  g_test_add_func ("/cycles/saddle-node-on-cycle", test_saddle_node_on_cycle);
  g_test_add_func ("/cycles/canard", test_canard);
  g_test_add_func ("/cycles/rossler-cascade", test_rossler_cascade);
  g_test_add_func ("/cycles/agrees-with-simulation", test_agrees_with_simulation);
  g_test_add_func ("/cycles/deep-trough", test_deep_trough);
  g_test_add_func ("/cycles/through-an-absent-species", test_through_an_absent_species);
  g_test_add_func ("/cycles/failures-are-named", test_failures_are_named);
  g_test_add_func ("/cycles/no-fold-from-rounding", test_no_fold_from_rounding);
  g_test_add_func ("/cycles/logistic-map", test_logistic_map);
  g_test_add_func ("/cycles/bubbles", test_bubbles);
  g_test_add_func ("/cycles/forest", test_forest);
  g_test_add_func ("/cycles/global-branches", test_global_branches);
  return g_test_run ();
}
