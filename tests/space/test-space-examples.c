/* The stable patterns and the fronts of the examples, against runs that start near them. */
#include "support/bw-test.h"

#include <math.h>

typedef struct
{
  const char *name, *model, *options;
  guint n_stable;  /* at least, at the example's own parameters */
  double duration; /* in which the slowest of them damps a disturbance a thousandfold */
} Example;

static const Example examples[] = {
  { "strip", "strip-diagram", "vary=L=10:12.5", 2, 60 },
  { "river", "river", "vary=L=9:11", 1, 20 },
  { "turing", "turing-pattern", "vary=D=11.95:12.05", 2, 100 },
  { "nonlocal", "nonlocal-competition", "vary=d=0.0079:0.0081", 1, 60 },
};

/* As a share of the peak. */
static double
find_gap (JsonNode *pattern, JsonNode *profile)
{
  double gap = 0;

  for (guint k = 0; k <= 256; k += 4)
    {
      g_autofree char *path = g_strdup_printf ("states.u[%u]", k);

      gap = fmax (gap, fabs (bw_json_path_number (pattern, path) - bw_json_path_number (profile, path)));
    }
  return gap / bw_json_path_number (pattern, "max.u");
}

/* They share the kernel, and so one diagram. */
static JsonNode *
find_pattern (const BwInput *first, const char *key, guint number)
{
  g_autoptr (BwSettings) settings = bw_settings_copy (first->settings);

  bw_settings_set_number (settings, key, number);

  g_autoptr (BwInput) input = bw_input_new (first->kernel, first->parameters, settings, NULL, BW_WANT_JSON, NULL);
  g_autoptr (BwResult) result = bw_input_run (input, &(BwJob){ 0 }, NULL);

  return json_from_string (result->json_text, NULL);
}

/* Each run starts a hundredth above the state's own start. */
static void
test_patterns (gconstpointer data)
{
  const Example *example = data;
  g_autoptr (BwInput) input = bw_test_input ("pattern", example->model, example->options);
  guint n_stable = 0;

  for (guint number = 1, count = 1; number <= count; number++)
    {
      g_autoptr (JsonNode) pattern = find_pattern (input, "number", number);

      count = (guint) bw_json_path_number (pattern, "count");
      if (g_strcmp0 (bw_test_string (pattern, "stability"), "stable") != 0)
        continue;

      g_autofree char *options = g_strdup_printf ("at=%g; tolerance=1e-6; hold=%s*1.01", example->duration,
                                                  bw_test_string (pattern, "start"));
      g_autoptr (JsonNode) profile = bw_test_json ("profile", example->model, options);

      g_assert_cmpfloat (find_gap (pattern, profile), <, 2e-5);
      n_stable++;
    }
  g_assert_cmpuint (n_stable, >=, example->n_stable);
}

/* Another seed draws another total, which the diagram of the first does not hold. */
static void
test_seed (void)
{
  static const char model[] = "domain x in [0, 1] neumann\nparam D = 1 in [1, 2]\nstate u = 1 + random()\n"
                              "u' = D*laplacian(u)\n";
  g_autoptr (BwInput) input = bw_test_input ("pattern", model, "");
  g_autoptr (JsonNode) first = find_pattern (input, "seed", 1), second = find_pattern (input, "seed", 2),
                       afresh = bw_test_json ("pattern", model, "seed=2");

  g_assert_cmpfloat (bw_json_path_number (first, "mean.u"), !=, bw_json_path_number (afresh, "mean.u"));
  bw_assert_close (bw_json_path_number (second, "mean.u"), bw_json_path_number (afresh, "mean.u"), 1e-12);
}

/* What drifts in at the ends gathers in the middle, so a small constant grows at the rate a − m. */
static void
test_inflow (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("patterns",
                                            "domain x in [0, 1] neumann\nparam a = 2\nstate u = 0.01 in [0, 5]\n"
                                            "u' = 0.01*laplacian(u) + grad(a*(x - 0.5)*u) - 0.5*u - u^2\n",
                                            "vary=a=1.9:2.1; at=2");

  g_assert_cmpfloat (bw_json_path_number (json, "at[0].max.u"), ==, 0);
  g_assert_cmpstr (bw_test_string (json, "at[0].stability"), ==, "unstable");
}

/* The same with a weak delayed loss, which leaves a rate of about a. */
static void
test_delayed_inflow (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("patterns",
                                            "domain x in [0, 1] neumann\nparam a = 8\nstate u = 0.01 in [0, 5]\n"
                                            "u' = 0.01*laplacian(u) + grad(a*(x - 0.5)*u) - 0.05*u(t-1) - u^2\n",
                                            "vary=a=7.9:8.1; at=8");

  bw_assert_close (1 + bw_json_path_number (json, "at[0].max.u"), 1, 1e-9);
  g_assert_cmpstr (bw_test_string (json, "at[0].stability"), ==, "unstable");
}

/* Diffusion levels e^{−x} to its mean over the length at hand. */
static void
test_swept_length (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("patterns", "domain x in [0, L] neumann\nparam L = 2\nstate u = exp(-x)\nu' = laplacian(u)\n",
                    "vary=L=1:10; at=8");

  bw_assert_close (bw_json_path_number (json, "at[0].max.u"), (1 - exp (-8)) / 8, 1e-6);
}

static double
find_total (const char *model, const char *options)
{
  g_autoptr (JsonNode) profile = bw_test_json ("profile", model, options);
  double sum = 0;

  for (guint k = 0; k <= 256; k++)
    {
      g_autofree char *path = g_strdup_printf ("states.u[%u]", k);

      sum += bw_json_path_number (profile, path) / (k % 256 == 0 ? 2 : 1);
    }
  return sum * bw_json_path_number (profile, "x[1]");
}

/* The total grows by the speed times the height of the step. */
static void
test_front (void)
{
  g_autoptr (JsonNode) front = bw_test_json ("front", "outbreak-front", "vary=");
  const double height = bw_json_path_number (front, "left.u") - bw_json_path_number (front, "right.u");

  bw_assert_close ((find_total ("outbreak-front", "at=100") - find_total ("outbreak-front", "at=70")) / 30 / height,
                   bw_json_path_number (front, "speed"), 1e-4);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (gsize k = 0; k < G_N_ELEMENTS (examples); k++)
    {
      g_autofree char *path = g_strconcat ("/examples/", examples[k].name, NULL);

      g_test_add_data_func (path, &examples[k], test_patterns);
    }
  g_test_add_func ("/examples/seed", test_seed);
  g_test_add_func ("/examples/inflow", test_inflow);
  g_test_add_func ("/examples/delayed-inflow", test_delayed_inflow);
  g_test_add_func ("/examples/swept-length", test_swept_length);
  g_test_add_func ("/examples/front", test_front);
  return g_test_run ();
}
