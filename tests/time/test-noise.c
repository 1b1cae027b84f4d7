/* Noise: orders of convergence, known moments and waiting times, and the same numbers on any threads. */
#include "numerics/chance/bw-ensemble.h"
#include "support/bw-test.h"

#include <math.h>
#include <string.h>

/* An event that does nothing sends a model from the lanes to the general stepper. */
#define AS_A_FLOW "\nat 100: u = u"

static BwPaths *
make_paths (const char *model, guint depth, guint n_runs)
{
  g_autoptr (BwSystem) plain = bw_test_system (model, NULL);
  g_autoptr (BwSystem) system = bw_ensemble_new_system (plain, NULL, NULL);
  const BwPathsPlan plan = { .run = { .duration = 1, .tolerance = 1e-9, .noise = { .root = 1, .depth = depth } },
                             .n_samples = 2 };
  BwPaths *paths = bw_paths_new (bw_system_get_model (plain), &plan, n_runs);

  bw_ensemble_extend (paths, system, n_runs, &(BwJob){ 0 });
  return paths;
}

/* Against runs with a far shorter step on the same Brownian paths. */
static void
measure_orders (const char *model, guint n_runs, double *strong, double *weak)
{
  g_autoptr (BwPaths) reference = make_paths (model, 8, n_runs);
  double sizes[2] = { 0 }, biases[2] = { 0 };

  for (guint k = 0; k < 2; k++)
    {
      g_autoptr (BwPaths) paths = make_paths (model, 2 + 2 * k, n_runs);

      for (guint run = 0; run < n_runs; run++)
        {
          const double have = bw_paths_row (paths, 1, 0)[run], want = bw_paths_row (reference, 1, 0)[run];

          sizes[k] += fabs (have - want);
          biases[k] += have * have - want * want;
        }
    }
  *strong = log2 (sizes[0] / sizes[1]) / 2;
  *weak = log2 (fabs (biases[0] / biases[1])) / 2;
  g_test_message ("strong order %.2f, weak order %.2f", *strong, *weak);
}

/* The slower flows make fewer runs, so their model has a bias that stands out from the sampling error.
 * With one noise both orders are 1. With two that do not commute, or with one under a root, the strong one is ½. */
static void
test_orders (void)
{
  const struct
  {
    const char *model;
    guint n_runs;
    double strong;
  } cases[] = {
    { "noise w\nstate u = 0.5\nu' = 2*u*(1 - u) + 0.8*u*w", 20000, 1 },
    { "noise w\nstate u = 0.5\nu' = -2*u + (2 + sin(u))*w", 20000, 1 },
    { "noise w\nstate u = 0.5\nu' = -6*u + (2 + sin(u))*w" AS_A_FLOW, 2000, 1 },
    { "noise w\nstate u = 0.5\nu' = -2*u + sqrt(1 + u^2)*w", 20000, 0.5 },
    { "noise w\nnoise z\nstate u = 0\nstate v = 0\nu' = v*z\nv' = w", 20000, 0.5 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      double strong, weak;

      measure_orders (cases[i].model, cases[i].n_runs, &strong, &weak);
      g_assert_cmpfloat (strong, >, cases[i].strong - 0.12);
      g_assert_cmpfloat (weak, >, 0.75);
    }
}

/* Within four of the sampling errors that the analysis itself gives. */
static void
test_moments (void)
{
  const struct
  {
    const char *model;
    double mean;
  } cases[] = {
    { "noise w\nstate u = 1e9\nu' = 0.1*u + 0.5*u*w", 1e9 * exp (0.2) },
    { "noise w stratonovich\nstate u = 1\nu' = 0.1*u + 0.5*u*w", exp (0.45) },
    { "noise w\nstate u = 1\nu' = 0.1*u + 0.5*u*w\nevery 0.7: u = u/2", exp (0.2) / 4 },
    { "noise w\nstate u = 1\nu' = -u(t - 1) + 0.3*w", -0.5 },
    { "noise w\nstate u = 1\nu' = 1 - 2*u + sqrt(u)*w", 0.5 + 0.5 * exp (-4) },
    { "noise w\nstate u = 1\nnext u = u*exp(0.5*w)", exp (0.25) },
    { "noise w\nstate u = 1\nu' = 0\nevery 1: u = u*exp(0.5*w)", exp (0.25) },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (JsonNode) json = bw_test_json ("ensemble", cases[i].model, "time=2; samples=2; runs=2000");

      g_assert_cmpstr (bw_test_string (json, "status"), ==, "ok");
      g_assert_cmpfloat_with_epsilon (bw_json_path_number (json, "mean.u[1]"), cases[i].mean,
                                      4 * bw_json_path_number (json, "error.u[1]"));
      g_assert_cmpfloat (bw_json_path_number (json, "error.u[1]"), <, 0.03 * fabs (cases[i].mean));
    }
}

/* Brownian motion leaves (−1, 1) after a mean time of 1. Without the crossings between steps it would be 12% more.
 */
static void
test_wait (void)
{
  const char *const models[] = { "noise w\nstate u = 0\nu' = w", "noise w\nstate u = 0\nu' = w" AS_A_FLOW };

  for (gsize i = 0; i < G_N_ELEMENTS (models); i++)
    {
      g_autoptr (JsonNode) json =
          bw_test_json ("ensemble", models[i], "time=10; samples=2; runs=2000; noise-step=0.01; until=abs(u) > 1");

      g_assert_cmpfloat_with_epsilon (bw_json_path_number (json, "passage.mean"), 1,
                                      3.5 * bw_json_path_number (json, "passage.error"));
    }
}

static void
test_not_negative (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("simulate", "noise w\nstate u = 1\nu' = 0.1 - u + 2*sqrt(u)*w", "time=30");

  g_assert_cmpstr (bw_test_string (json, "status"), ==, "ok");
  g_assert_cmpfloat (bw_json_path_number (json, "extremes.u.min"), >=, 0);
}

/* u' = a − u + 2 √u w touches zero and leaves it again, and its mean follows the equation without the noise. An
 * event that changes nothing takes the runs out of the lanes. */
static void
test_root_at_zero (void)
{
  const char *models[] = {
    "noise w\nstate u = 1\nu' = 0.3 - u + 2*sqrt(u)*w",
    "noise w\nstate u = 1\nu' = 0.3 - u + 2*sqrt(u)*w\nat 1: u = u",
  };

  for (gsize i = 0; i < G_N_ELEMENTS (models); i++)
    {
      g_autoptr (JsonNode) json =
          bw_test_json ("ensemble", models[i], "time=3; runs=2000; samples=2; noise-step=0.004");

      g_assert_cmpfloat_with_epsilon (bw_json_path_number (json, "mean.u[1]"), 0.3 + 0.7 * exp (-3),
                                      4 * sqrt (0.75 / 2000));
    }
}

static void
test_heavy_tail (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("ensemble", "noise w\nstate u = 1\nu' = u*w", "time=100; runs=200");

  g_assert_nonnull (strstr (bw_test_string (json, "notices[0]"), "extreme runs"));
}

/* The power of a damped oscillator peaks at ω² = 1 − c²/2. */
static void
test_spectrum (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("period", "noise w\nstate u = 1\nstate v = 0\nu' = v\nv' = -u - 0.3*v + w", NULL);

  g_assert_cmpstr (bw_test_string (json, "verdict"), ==, "noisy");
  bw_assert_close (bw_json_path_number (json, "dominant_period"), 2 * G_PI / sqrt (1 - 0.045), 0.03);
}

static double
path_at_one (const char *options)
{
  g_autoptr (JsonNode) json = bw_test_json ("simulate", "param s = 1\nnoise w\nstate u = 0\nu' = s*w", options);

  return bw_json_path_number (json, "states.u[1]");
}

static void
test_same_path (void)
{
  const double first = path_at_one ("time=1; samples=2");

  bw_assert_close (path_at_one ("time=1; samples=2; set s=3"), 3 * first, 1e-9);
  bw_assert_close (path_at_one ("time=4; samples=5"), first, 1e-9);
  g_assert_cmpfloat (fabs (path_at_one ("time=1; samples=2; seed=5") - first), >, 1e-3);
}

static void
test_threads (void)
{
  const char *const cases[][3] = {
    { "ensemble", "noise-tips-refuge", "time=30; runs=300; until=u > 1" },
    { "ensemble", "noise w\nstate u = 1\nu' = u*(1 - u + w/3)\nevery 1: u = u/2", "time=3; runs=40" },
    { "cycles", "released-enemies", "vary=R=0.1:1" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (BwInput) input = bw_test_input (cases[i][0], cases[i][1], cases[i][2]);
      g_autoptr (BwResult) one = bw_input_run (input, &(BwJob){ .threads = 1 }, NULL);
      g_autoptr (BwResult) several = bw_input_run (input, &(BwJob){ .threads = 3 }, NULL);

      g_assert_cmpstr (one->json_text, ==, several->json_text);
    }
}

/* The logarithm of geometric growth is stepped exactly, whether a step changes it by little or by much. */
static void
test_logarithm (void)
{
  g_autoptr (BwPaths) walk = make_paths ("noise w\nstate u = 0\nu' = w", 0, 200);

  for (guint depth = 0; depth <= 6; depth += 3)
    {
      g_autoptr (BwPaths) growth = make_paths ("noise w\nstate u = 1\nu' = 0.5*u + u*w", depth, 200);

      for (guint run = 0; run < growth->n_runs; run++)
        bw_assert_close (bw_paths_row (growth, 1, 0)[run], exp (bw_paths_row (walk, 1, 0)[run]), 2e-14);
    }
}

static void
test_quantiles (void)
{
  const guint prime = 211;
  double values[210];

  /* Multiples of a number, modulo a prime, are a shuffle of the numbers below it. */
  for (guint count = 1; count <= G_N_ELEMENTS (values); count += count < 8 ? 1 : 101)
    {
      for (guint k = 1, filled = 0; k < prime; k++)
        if (k * 57 % prime <= count)
          values[filled++] = k * 57 % prime;

      const BwSummary summary = bw_summarise (values, count);

      for (guint q = 0; q < BW_N_QUANTILES; q++)
        g_assert_cmpfloat (summary.quantiles[q], ==, 1 + round (bw_quantile_levels[q] * (count - 1)));
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/noise/orders", test_orders);
  g_test_add_func ("/noise/moments", test_moments);
  g_test_add_func ("/noise/wait", test_wait);
  g_test_add_func ("/noise/not-negative", test_not_negative);
  g_test_add_func ("/noise/root-at-zero", test_root_at_zero);
  g_test_add_func ("/noise/heavy-tail", test_heavy_tail);
  g_test_add_func ("/noise/spectrum", test_spectrum);
  g_test_add_func ("/noise/same-path", test_same_path);
  g_test_add_func ("/noise/logarithm", test_logarithm);
  g_test_add_func ("/noise/quantiles", test_quantiles);
  g_test_add_func ("/threads/noise", test_threads);
  return g_test_run ();
}
