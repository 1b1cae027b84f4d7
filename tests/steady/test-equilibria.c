#include "bw-steady-test.h"
#include "numerics/steady/bw-equilibria.h"

static BwEquilibria *
find (const char *model, const char *options)
{
  g_autoptr (BwSystem) system = bw_test_system (model, options);
  return bw_equilibria_find (system, 2, NULL);
}

static const BwEquilibrium *
equilibrium_at (const BwEquilibria *equilibria, guint index)
{
  g_assert_cmpuint (index, <, equilibria->points->len);
  return g_ptr_array_index (equilibria->points, index);
}

static double complex
rightmost (const BwEquilibrium *point)
{
  return g_array_index (point->spectrum->roots, BwRoot, 0).value;
}

static void
test_ludwig (void)
{
  static const struct
  {
    const char *options;
    guint count;
    double top;
  } cases[] = { { "set R=0.22; set C=3", 2, 0.2136594534 },
                { "set R=0.8; set C=8", 2, 6.496291612 },
                { "set R=0.22", 2, 0.2269568725 },
                { "set R=0.32", 2, 0.34842954 },
                { "set R=0.45", 4, 9.106615002 },
                { "set R=0.548", 2, 9.785302986 },
                { "set R=0.6", 2, 10.02455716 } };
  for (gsize k = 0; k < G_N_ELEMENTS (cases); k++)
    {
      g_autoptr (BwEquilibria) found = find ("ludwig", cases[k].options);
      g_assert_cmpuint (found->points->len, ==, cases[k].count);
      bw_assert_close (equilibrium_at (found, cases[k].count - 1)->state[0], cases[k].top, 1e-8);
      for (guint i = 0; i < found->points->len; i++)
        g_assert_cmpint (equilibrium_at (found, i)->stable, ==, i % 2);
    }
}

static void
test_papers (void)
{
  g_autoptr (BwEquilibria) forest = find ("forest-delay", NULL);
  g_assert_cmpuint (forest->points->len, ==, 2);
  bw_assert_close (equilibrium_at (forest, 1)->state[0], 0.03938888832, 1e-9);
  bw_assert_close (equilibrium_at (forest, 1)->state[1], 0.7310320573, 1e-9);
  g_assert_cmpfloat (cabs (rightmost (equilibrium_at (forest, 1)) - CMPLX (0.008173577377, 0.9758642749)), <, 1e-9);

  g_autoptr (BwEquilibria) map = find ("forest-map", NULL);
  g_assert_cmpuint (map->points->len, ==, 2);
  g_assert_cmpuint (map->undefined->len, ==, 1);
  g_assert_cmpmem (g_ptr_array_index (map->undefined, 0), 2 * sizeof (double), (double[2]){ 0 },
                   2 * sizeof (double));

  g_autoptr (BwEquilibria) stage = find ("stage-delay", NULL);
  bw_assert_close (creal (rightmost (equilibrium_at (stage, 0))), 23.08708735, 1e-9);
  g_autoptr (BwEquilibria) three = find ("stage-delay", "set A=0.05; set B=0.5; set C=0.1");
  g_assert_cmpuint (three->points->len, ==, 4);

  g_autoptr (BwEquilibria) tangent = find ("harvest-constant", "set H=4.8");
  g_assert_cmpuint (tangent->points->len, ==, 1);
  bw_assert_close (equilibrium_at (tangent, 0)->state[0], 6, 1e-12);
  g_assert_cmpint (equilibrium_at (tangent, 0)->type, ==, BW_EQUILIBRIUM_HALF_STABLE);
  g_autoptr (BwEquilibria) none = find ("harvest-constant", "set H=4.8000001");
  g_assert_cmpuint (none->points->len, ==, 0);
}

static void
test_one_state (void)
{
  static const struct
  {
    const char *rate;
    guint count;
    double last;
    BwEquilibriumType type;
    gboolean stable;
  } cases[] = {
    { "1/u", 0 },
    { "1/(u - 1.1)", 0 },
    { "exp(-u^2)", 0 },
    { "1.001 + sin(u)", 0 },
    { "1.00001 + sin(u)", 0 },
    { "sqrt(u - 1)", 1, 1, BW_EQUILIBRIUM_UNSTABLE },
    { "-u^5", 1, 0, BW_EQUILIBRIUM_NON_HYPERBOLIC, TRUE },
    { "exp(u) - 1 - u", 1, 0, BW_EQUILIBRIUM_HALF_STABLE },
    { "0.027 - 0.27*u + 0.9*u^2 - u^3", 1, 0.3, BW_EQUILIBRIUM_NON_HYPERBOLIC, TRUE },
    { "(u - 1)*(u - 1.000001)", 2, 1.000001, BW_EQUILIBRIUM_SOURCE },
    { "u*(1 - u/1e7)*(u/1e-3 - 1)", 3, 1e7, BW_EQUILIBRIUM_SINK, TRUE },
    { "heaviside(u - 1) - u/2", 2, 2, BW_EQUILIBRIUM_SINK, TRUE },
    { "u*log(u)", 1, 1, BW_EQUILIBRIUM_SOURCE },
    { "tan(u)", 63, 31 * G_PI, BW_EQUILIBRIUM_SOURCE },
  };
  for (gsize k = 0; k < G_N_ELEMENTS (cases); k++)
    {
      g_autofree char *model = g_strdup_printf ("state u = 1\nu' = %s", cases[k].rate);
      g_autoptr (BwEquilibria) found = find (model, NULL);
      g_test_message ("%s", cases[k].rate);
      g_assert_cmpint (found->status, ==, BW_STATUS_OK);
      g_assert_cmpuint (found->points->len, ==, cases[k].count);
      g_assert_cmpint (found->narrowed, ==, cases[k].count > 10);
      if (cases[k].count == 0)
        continue;
      const BwEquilibrium *last = equilibrium_at (found, cases[k].count - 1);
      bw_assert_close (last->state[0], cases[k].last, 1e-7);
      g_assert_cmpint (last->type, ==, cases[k].type);
      g_assert_cmpint (last->stable, ==, cases[k].stable);
    }
}

static void
test_types (void)
{
  g_autoptr (BwEquilibria) lorenz = find (LORENZ, NULL);
  g_assert_cmpuint (lorenz->points->len, ==, 3);
  bw_assert_close (equilibrium_at (lorenz, 2)->state[0], sqrt (72), 1e-13);
  g_assert_cmpint (equilibrium_at (lorenz, 2)->type, ==, BW_EQUILIBRIUM_SADDLE_FOCUS);
  g_assert_cmpint (equilibrium_at (lorenz, 1)->type, ==, BW_EQUILIBRIUM_SADDLE);

  g_autoptr (BwEquilibria) centre =
      find ("state x = 1 in [0, 9]\nstate y = 1 in [0, 9]\nx' = x - 0.7*x*y\ny' = 0.3*x*y - 0.9*y", NULL);
  g_assert_cmpint (equilibrium_at (centre, 1)->type, ==, BW_EQUILIBRIUM_NON_HYPERBOLIC);
  g_assert_false (equilibrium_at (centre, 1)->stable);

  g_autoptr (BwEquilibria) touch =
      find ("state x = 1 in [-2, 2]\nstate y = 0 in [-2, 2]\nx' = y - x^2\ny' = y - 1.4*x + 0.49", NULL);
  g_assert_cmpuint (touch->points->len, ==, 1);
  g_assert_cmpint (equilibrium_at (touch, 0)->type, ==, BW_EQUILIBRIUM_HALF_STABLE);

  g_autoptr (BwEquilibria) hopf = find (HUTCHINSON, "set r=1.5707963267948966");
  g_assert_cmpint (equilibrium_at (hopf, 1)->type, ==, BW_EQUILIBRIUM_NON_HYPERBOLIC);
  g_assert_true (equilibrium_at (hopf, 1)->stable);
}

static void
test_continua (void)
{
  static const char *const models[] = {
    "state u = 1 in [0, 2]\nu' = max(0, u - 1)",
    "state x = 1 in [-2, 2]\nstate y = 0 in [-2, 2]\nx' = x*(1 - x^2 - y^2)\ny' = y*(1 - x^2 - y^2)",
    ("state S = 1 in [0, 1]\nstate I = 0.1 in [0, 1]\nstate R = 0 in [0, 1]\nS' = -2*S*I\nI' = 2*S*I - I\nR' = I"),
  };
  for (gsize k = 0; k < G_N_ELEMENTS (models); k++)
    {
      g_autoptr (BwEquilibria) found = find (models[k], NULL);
      g_assert_cmpint (found->status, ==, BW_STATUS_SINGULAR);
      g_assert_cmpuint (found->points->len, <, 20);
      g_assert_cmpint (equilibrium_at (found, 0)->type, ==, BW_EQUILIBRIUM_NON_ISOLATED);
    }
}

/* Weak competitors coexist in every combination, and only all of them together are stable. */
static BwEquilibria *
find_competitors (guint n)
{
  g_autoptr (GString) model = g_string_new (NULL);
  for (guint i = 0; i < n; i++)
    g_string_append_printf (model, "state u%u = 1 in [0, 1e%u]\nu%u' = u%u*(1 - u%u/1e%u - 0.1*u%u/1e%u)\n", i,
                            i % 8, i, i, i, i % 8, (i + 1) % n, (i + 1) % n % 8);
  return find (model->str, NULL);
}

static void
test_many_states (void)
{
  g_autoptr (BwEquilibria) six = find_competitors (6);
  g_assert_cmpint (six->status, ==, BW_STATUS_OK);
  g_assert_cmpuint (six->points->len, ==, 64);
  guint stable = 0;
  for (guint i = 0; i < 64; i++)
    stable += equilibrium_at (six, i)->stable;
  g_assert_cmpuint (stable, ==, 1);

  g_autoptr (BwEquilibria) sixty = find_competitors (60);
  g_assert_cmpint (sixty->status, ==, BW_STATUS_STEP_LIMIT);
  g_autoptr (BwEquilibria) too_many = find_competitors (BW_MAX_STEADY_STATES + 1);
  g_assert_cmpint (too_many->status, ==, BW_STATUS_MEMORY_LIMIT);
}

static void
test_zero_boundaries (void)
{
  g_autoptr (BwEquilibria) strip = find ("ludwig-diffusion", "set L=4");
  g_assert_cmpuint (strip->points->len, ==, 1);
  bw_assert_close (creal (rightmost (equilibrium_at (strip, 0))), 0.5 - G_PI * G_PI / 16, 1e-12);
  g_autoptr (BwEquilibria) fed = find (BRUSSELATOR ("dirichlet"), NULL);
  g_assert_cmpuint (fed->points->len, ==, 0);
}

/* Exactly at a branch point, where terms cancel over a whole neighbourhood of the root. */
static void
test_multiple_roots (void)
{
  static const char *const models[] = {
    "state u = 1 in [0, 3]\nu' = 0.1*u/(1 + u^4) - 0.1*u", "state u = 1 in [0, 2]\nu' = u*(1 - u^2) - u",
    "state u = 1 in [0, 1000]\nnext u = u/(1 + u^4)",
    "state x = 1\nstate y = 1\nstate z = 1\nx' = 10*(y - x)\ny' = x*(1 - z) - y\nz' = x*y - 8/3*z"
  };
  for (gsize i = 0; i < G_N_ELEMENTS (models); i++)
    {
      g_autoptr (BwEquilibria) found = find (models[i], NULL);
      g_assert_cmpuint (found->points->len, ==, 1);
      g_assert_cmpfloat (equilibrium_at (found, 0)->state[0], ==, 0);
    }

  g_autoptr (BwEquilibria) close = find ("state u = 1 in [0, 100]\nu' = -u^2*(u - 0.01)^2", NULL);
  g_assert_cmpuint (close->points->len, ==, 2);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/equilibria/ludwig", test_ludwig);
  g_test_add_func ("/equilibria/papers", test_papers);
  g_test_add_func ("/equilibria/one-state", test_one_state);
  g_test_add_func ("/equilibria/multiple-roots", test_multiple_roots);
  g_test_add_func ("/equilibria/types", test_types);
  g_test_add_func ("/equilibria/continua", test_continua);
  g_test_add_func ("/equilibria/many-states", test_many_states);
  g_test_add_func ("/equilibria/zero-boundaries", test_zero_boundaries);
  return g_test_run ();
}
