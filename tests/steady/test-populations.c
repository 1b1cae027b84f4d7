/* Models as people type them: with totals, natural units, no ranges, and lines of equilibria. */
#include "support/bw-test.h"

#include <math.h>

#define NUMBER(path) bw_json_path_number (json, path)

static const char sirs[] = "param beta = 0.5\nparam N = 1e6\nstate S = N - 10\nstate I = 10\nstate R = 0\n"
                           "S' = -beta*S*I/N + 0.01*R\nI' = I*(beta*S/N - 0.1)\nR' = 0.1*I - 0.01*R";

static guint
count_with (JsonNode *json, const char *list, const char *key, const char *value)
{
  JsonArray *items = json_object_get_array_member (json_node_get_object (json), list);
  guint count = 0;

  for (guint i = 0; i < json_array_get_length (items); i++)
    {
      JsonNode *member = json_object_get_member (json_array_get_object_element (items, i), key);
      g_autofree char *text = member != NULL ? json_to_string (member, FALSE) : NULL;

      count += g_strcmp0 (text, value) == 0;
    }
  return count;
}

static void
test_total (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("equilibria", sirs, NULL);

  g_assert_cmpstr (bw_test_string (json, "status"), ==, "ok");
  g_assert_cmpfloat (NUMBER ("conserved[0].weights.R"), ==, 1);
  bw_assert_close (NUMBER ("conserved[0].total"), 1e6, 1e-15);
  g_assert_cmpfloat (NUMBER ("equilibria.length"), ==, 2);
  bw_assert_close (NUMBER ("equilibria[0].state.I"), 8e5 / 11, 1e-12);
  g_assert_cmpstr (bw_test_string (json, "equilibria[0].type"), ==, "spiral-sink");
  g_assert_cmpfloat (NUMBER ("equilibria[1].roots.length"), ==, 2);
  bw_assert_close (NUMBER ("equilibria[1].roots[0].re"), 0.4, 1e-12);
  bw_assert_close (NUMBER ("equilibria[1].roots[1].re"), -0.01, 1e-12);
}

static void
test_total_threshold (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("bifurcations", sirs, "vary=beta=0.01:1");

  g_assert_cmpstr (bw_test_string (json, "status"), ==, "ok");
  g_assert_cmpfloat (NUMBER ("points.length"), ==, 1);
  bw_assert_close (NUMBER ("points[0].value"), 0.1, 1e-12);
  g_assert_cmpuint (count_with (json, "branches", "negative", "true"), ==, 1);
}

/* A + B ⇌ C keeps A + C and B + C, so C² − (3 + K) C + 2 = 0. */
static void
test_two_totals (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("equilibria",
                                            "param K = 1.5\nstate A = 1\nstate B = 2\nstate C = 0\n"
                                            "A' = K*C - A*B\nB' = K*C - B*A\nC' = A*B - K*C",
                                            NULL);

  g_assert_cmpfloat (NUMBER ("conserved.length"), ==, 2);
  g_assert_cmpuint (count_with (json, "equilibria", "negative", "false"), ==, 1);
  bw_assert_close (NUMBER ("equilibria[type=sink].state.C"), 0.5, 1e-12);
  g_assert_cmpfloat (NUMBER ("equilibria[type=sink].roots.length"), ==, 1);
  bw_assert_close (NUMBER ("equilibria[type=sink].roots[0].re"), -3.5, 1e-12);
}

/* The total is that of the initial fields, with a step in one and the swept parameter in the other. */
static void
test_total_of_fields (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("bifurcations",
                    "param N = 1\ndomain x in [0, 10] neumann\nstate S = N*(1 + 0.1*cos(pi*x/10))\n"
                    "state I = if(x < 1, 1, 0)\nS' = laplacian(S) + I - S*I/2\nI' = laplacian(I) + S*I/2 - I",
                    "vary=N=0.5:3");

  bw_assert_close (NUMBER ("conserved[0].total"), 1.1, 1e-4);
  bw_assert_close (NUMBER ("points[mode=0][0].value"), 1.9, 1e-4);
}

/* Only mode 0 keeps the total. In mode 1 it spreads at the rate D. */
static void
test_total_in_space (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("dispersion",
                                            "domain x in [0, pi] neumann\nstate u = 1 + cos(x)\nstate v = 2\n"
                                            "u' = 0.1*laplacian(u) + v - 2*u\nv' = 0.1*laplacian(v) + 2*u - v",
                                            NULL);

  bw_assert_close (NUMBER ("state.u"), 1, 1e-12);
  bw_assert_close (NUMBER ("growth[0]"), -3, 1e-12);
  bw_assert_close (NUMBER ("growth[1]"), -0.1, 1e-12);
}

static void
test_negative (void)
{
  const char *rates = "N1' = N1*(1 - N1 - 0.8*N2 - 1.3*N3)\nN2' = N2*(1 - 1.3*N1 - N2 - 0.8*N3)\n"
                      "N3' = N3*(1 - 0.8*N1 - 1.3*N2 - N3)";
  g_autofree char *bare = g_strconcat ("state N1 = 0.5\nstate N2 = 0.3\nstate N3 = 0.1\n", rates, NULL);
  g_autofree char *ranged = g_strconcat (
      "state N1 = 0.5 in [-9, 9]\nstate N2 = 0.3 in [-9, 9]\nstate N3 = 0.1 in [-9, 9]\n", rates, NULL);
  g_autoptr (JsonNode) json = bw_test_json ("equilibria", bare, NULL);
  g_autoptr (JsonNode) overridden = bw_test_json ("equilibria", ranged, NULL);

  g_assert_cmpuint (count_with (json, "equilibria", "negative", "false"), ==, 5);
  g_assert_cmpuint (count_with (json, "equilibria", "negative", "true"), ==, 3);
  g_assert_cmpuint (count_with (overridden, "equilibria", "negative", "false"), ==, 8);
}

static void
test_survivor_is_named (void)
{
  g_autoptr (BwResult) result =
      bw_test_run ("equilibria",
                   "state a = 1\nstate b = 1\nstate c = 1\nstate d = 1\nstate f = 1\nstate g = 1\n"
                   "a' = -a\nb' = -b\nc' = -c\nd' = -d\nf' = -f\ng' = 7 - g",
                   NULL);

  g_assert_nonnull (strstr (result->findings->pdata[0], "g = 7"));
}

static void
test_large_units (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("equilibria",
                    "state S = 0.5 in [0, 1]\nstate N = 1e6 in [0, 1e12]\nlet growth = 0.8*S/(1e-4 + S)\n"
                    "S' = 0.3*(0.5 - S) - growth*N/1e12\nN' = (growth - 0.3)*N",
                    NULL);

  bw_assert_close (NUMBER ("equilibria[type=sink].roots[0].re"), -0.3, 1e-10);
  bw_assert_close (NUMBER ("equilibria[type=sink].roots[1].re"), -1562.3125, 1e-10);
}

static void
test_rates_far_apart (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("bifurcations",
                    "param K = 2.5\nstate N = 1\nstate P = 1\nstate F = 0.5 in [0, 1]\n"
                    "N' = 0.01*(N*(1 - N/K) - F*P)\nP' = 0.01*P*(F - 0.5)\nF' = 1e10*(N*(1 - F) - F)",
                    "vary=K=2:4");

  g_assert_cmpfloat (NUMBER ("points.length"), ==, 1);
  bw_assert_close (NUMBER ("points[type=hopf].value"), 3, 1e-9);
}

static void
test_steep (void)
{
  g_autoptr (JsonNode) json = bw_test_json (
      "equilibria",
      "state c = 0.4\nstate T = 0.4\nc' = -c + 0.15*(1 - c)*exp(T)\nT' = -1.74*T + 7.06*0.15*(1 - c)*exp(T)", NULL);
  g_autoptr (JsonNode) sigmoid =
      bw_test_json ("equilibria", "state u = 1\nu' = 1.5 - u + 1/(1 + exp(1000*(u - 0.5)))", NULL);

  g_assert_cmpfloat (NUMBER ("equilibria.length"), ==, 1);
  bw_assert_close (NUMBER ("equilibria[0].state.c"), 0.781146, 1e-6);
  bw_assert_close (bw_json_path_number (sigmoid, "equilibria[0].roots[0].re"), -1, 1e-12);
}

static void
test_lines (void)
{
  static const struct
  {
    const char *model, *sweep;
    guint n_points;
  } cases[] = {
    { "param R = 2\nstate H = 25 in [0, 500]\nstate P = 10 in [0, 500]\nnext H = R*H*exp(-0.068*P)\n"
      "next P = H*(1 - exp(-0.068*P))",
      "vary=R=0.1:3", 1 },
    { "param k = 8\nstate X = 5\nstate Y = 2\nX' = 2*k*Y - X^2 - X*Y - 1.5*X\nY' = X^2 - k*Y", "vary=k=0:16", 0 },
    { "param r = 1\nstate u = 0.5\nnext u = u*exp(r*(1 - u))", "vary=r=-1:1.5", 1 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (JsonNode) json = bw_test_json ("bifurcations", cases[i].model, cases[i].sweep);

      g_assert_cmpstr (bw_test_string (json, "status"), ==, "ok");
      g_assert_cmpuint (count_with (json, "points", "criticality", "\"supercritical\""), ==, 0);
      g_assert_cmpuint (count_with (json, "points", "continuum", "true"), ==, cases[i].n_points);
    }
}

static void
test_neutral_centre (void)
{
  g_autoptr (JsonNode) json = bw_test_json (
      "bifurcations", "param a = 0.55\nstate H = 30\nstate L = 4\nH' = a*H - 0.028*H*L\nL' = 0.026*H*L - 0.84*L",
      "vary=a=0.1:2");

  g_autofree char *text = json_to_string (json, FALSE);

  g_assert_cmpfloat (NUMBER ("points.length"), ==, 0);
  g_assert_nonnull (strstr (text, "neutral to first order"));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/totals/equilibria", test_total);
  g_test_add_func ("/totals/threshold", test_total_threshold);
  g_test_add_func ("/totals/two", test_two_totals);
  g_test_add_func ("/totals/space", test_total_in_space);
  g_test_add_func ("/populations/negative", test_negative);
  g_test_add_func ("/populations/survivor-is-named", test_survivor_is_named);
  g_test_add_func ("/scales/large-units", test_large_units);
  g_test_add_func ("/scales/rates-far-apart", test_rates_far_apart);
  g_test_add_func ("/scales/steep", test_steep);
  g_test_add_func ("/degenerate/lines", test_lines);
  g_test_add_func ("/degenerate/neutral-centre", test_neutral_centre);
  g_test_add_func ("/totals/fields", test_total_of_fields);
  return g_test_run ();
}
