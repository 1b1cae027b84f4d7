#include "support/bw-test.h"

#include <math.h>

static const char hutchinson[] = "param r = 1 in [0, 3]\nparam tau = 1 in [0, 4]\nstate u = 0.5 in [0, 5]\nlet "
                                 "tau_c = pi/(2*r)\nu' = r*u*(1 - u(t - tau))";

static void
assert_finds (const char *model, const char *options, const char *sentence)
{
  g_autoptr (BwResult) result = bw_test_run ("findings", model, options);

  if (!g_ptr_array_find_with_equal_func (result->findings, sentence, g_str_equal, NULL))
    g_test_fail_printf ("%s lacks “%s”", result->json_text, sentence);
}

static void
test_now (void)
{
  /* A circle of radius 1, passed round in 2π. */
  const char *circle = "state u = 0.1 in [-2, 2]\nstate v = 0 in [-2, 2]\ntimescale 2 \"days\"\nu' = u - v - "
                       "u*(u^2 + v^2)\nv' = u + v - v*(u^2 + v^2)";

  assert_finds (circle, NULL,
                "From its initial value, u comes to repeat every 6.283 (12.6 days), between −1 and 1.");
  assert_finds (hutchinson, "part=now", "From its initial value, u settles at 1.");
  assert_finds (hutchinson, "part=now; set r=2", "τ_{c} = 0.785398.");
  assert_finds (hutchinson, "part=now; set r=0", "τ_{c} has no value at these parameters.");
  assert_finds ("state u = 1 in [-9, 9]\nu' = 1 + u^2", NULL, "There is no equilibrium in the states’ ranges.");
  assert_finds ("state u = 0\nu' = cos(t) - u", NULL,
                "From its initial value, u comes to repeat every 6.283, between −0.7071 and 0.7071.");
}

/* u′ = a + u − u³ has folds at a = ±2/√27. */
static void
test_range (void)
{
  const char *model = "param a = 0 in [-1, 1]\nstate u = 1 in [-2, 2]\nu' = a + u - u^3";
  g_autoptr (BwResult) result = bw_test_run ("findings", model, "part=range");
  g_autoptr (JsonNode) json = json_from_string (result->json_text, NULL);

  g_assert_cmpfloat (bw_json_path_number (json, "regimes.length"), ==, 3);
  bw_assert_close (bw_json_path_number (json, "regimes[stable=2].interval[0]"), -2 / sqrt (27), 1e-8);
  bw_assert_close (bw_json_path_number (json, "regimes[stable=2].interval[1]"), 2 / sqrt (27), 1e-8);
  g_assert_cmpuint (bw_table_n_rows (result->points), ==, 2);
  assert_finds (hutchinson, "part=range", "For τ from 1.571 to 4, no equilibrium in the states’ ranges is stable.");
}

static char *
fingerprint (const char *options)
{
  g_autoptr (BwInput) input = bw_test_input ("findings", hutchinson, options);

  return bw_input_fingerprint (input);
}

static void
test_slider_leaves_range (void)
{
  const char *const parts[] = { "part=now", "part=range" };

  for (guint i = 0; i < G_N_ELEMENTS (parts); i++)
    {
      g_autofree char *options = g_strconcat (parts[i], "; set tau=2", NULL);
      g_autofree char *before = fingerprint (parts[i]);
      g_autofree char *after = fingerprint (options);

      g_assert_cmpint (g_str_equal (before, after), ==, i == 1);
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/findings/now", test_now);
  g_test_add_func ("/findings/range", test_range);
  g_test_add_func ("/findings/slider-leaves-range", test_slider_leaves_range);
  return g_test_run ();
}
