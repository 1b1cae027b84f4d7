#include "base/bw-error.h"
#include "bw-steady-test.h"
#include "numerics/steady/bw-switches.h"

static BwSwitches *
compute (const char *model, const char *options, double hi, GError **error)
{
  g_autoptr (BwSystem) system = bw_test_system (model, options);
  return bw_switches_compute (system, 0, 0, hi, NULL, error);
}

static const BwSwitchFamily *
family_at (const BwSwitches *switches, guint index)
{
  g_assert_cmpuint (index, <, switches->families->len);
  return g_ptr_array_index (switches->families, index);
}

static const BwSwitchZero *
zero_at (const BwSwitchFamily *family, guint index)
{
  g_assert_cmpuint (index, <, family->zeros->len);
  return &g_array_index (family->zeros, BwSwitchZero, index);
}

/* The two methods share no root finding, so each checks the other. Returns the number of zeros. */
static guint
compare_with_branches (const char *model, const char *options, double hi)
{
  g_autoptr (BwSwitches) switches = compute (model, options, hi, NULL);
  g_autoptr (BwBranches) branches = compute_branches (model, options, "tau", 0, hi);
  guint count = 0;
  for (guint k = 0; k < switches->families->len; k++)
    for (guint i = 0; i < family_at (switches, k)->zeros->len; i++, count++)
      {
        const BwSwitchZero *zero = zero_at (family_at (switches, k), i);
        const BwSpecial *point = NULL;
        for (guint j = 0; (point = find_point (branches, BW_SPECIAL_HOPF, TRUE, j)); j++)
          if (point->mode == family_at (switches, k)->mode
              && fabs (point->value - zero->value) < 1e-8 * zero->value)
            break;
        g_assert_nonnull (point);
        g_assert_cmpint (point->crossing, ==, zero->crossing);
        bw_assert_close (point->omega, zero->omega, 1e-7);
      }
  g_assert_null (find_point (branches, BW_SPECIAL_HOPF, TRUE, count));
  return count;
}

static void
test_against_branches (void)
{
  g_assert_cmpuint (compare_with_branches ("stage-diffusion", NULL, 15), ==, 34);
  g_assert_cmpuint (compare_with_branches ("forest-delay", NULL, 10), ==, 2);
  g_assert_cmpuint (compare_with_branches (OSCILLATOR, NULL, 20), ==, 7);

  g_autoptr (GRand) random = g_rand_new_with_seed (2);
  for (int trial = 0; trial < 8; trial++)
    {
      int r1 = g_rand_int_range (random, 5, 30), r2 = g_rand_int_range (random, 100, 300),
          d = g_rand_int_range (random, 20, 200);
      g_autofree char *options = g_strdup_printf ("set r1=%de-2; set r2=%de-2; set d=%de-2", r1, r2, d);
      g_assert_cmpuint (compare_with_branches ("stage-diffusion", options, 15), >, 0);
    }
}

static void
test_intervals (void)
{
  static const double ends[] = { 10.76997713, 10.0310389, 8.467229383, 6.527, 4.141, 0.9364 };
  g_autoptr (BwSwitches) switches = compute ("stage-diffusion", NULL, 15, NULL);
  g_assert_cmpuint (switches->families->len, ==, 6);
  g_assert_cmpuint (switches->n_modes, ==, 7);
  for (guint n = 0; n < 6; n++)
    {
      g_assert_cmpuint (family_at (switches, n)->mode, ==, n);
      g_assert_cmpfloat (family_at (switches, n)->lo, ==, 0);
      bw_assert_close (family_at (switches, n)->hi, ends[n], n < 3 ? 1e-8 : 2e-4);
    }
  bw_assert_close (zero_at (family_at (switches, 0), 3)->value, 3.264288773, 1e-9);
  g_assert_cmpuint (zero_at (family_at (switches, 0), 3)->m, ==, 3);

  /* Past extinction the curves still belong to the positive state. */
  g_autoptr (BwSwitches) extinct = compute ("stage-diffusion", "set tau=15", 15, NULL);
  g_assert_cmpuint (extinct->families->len, ==, 6);
}

/* For u′ = −b u(t − τ), S⁰ = τ − π/2b. With b = (π/2 + ε) e^{1−τ} its arch passes zero by a hair, at τ = 1. */
static void
test_close_zeros (void)
{
  g_assert_cmpuint (
      compare_with_branches ("param tau = 1\nstate u = 0\nu' = -(pi/2 + 1e-8)*exp(1 - tau)*u(t - tau)", NULL, 5),
      ==, 2);
}

/* (λ + 1)² + 3e^{−2λτ} has ω = √2, and roots cross every π/√2 from 0.435. */
static void
test_doubled_delay (void)
{
  g_assert_cmpuint (
      compare_with_branches (
          "param tau = 1\nstate u = 0\nstate v = 0\nu' = -u + v(t - tau)\nv' = -v - 3*u(t - tau)", NULL, 6),
      ==, 3);
}

/* Half the carrying capacity is as near to extinction as to the state that matters. */
static void
test_tie (void)
{
  g_assert_cmpuint (
      compare_with_branches ("param tau = 1\nstate u = 5 in [0, 30]\nu' = u*(1 - u(t - tau)/10)", NULL, 10), ==, 2);
}

static void
test_not_applicable (void)
{
  static const char *const models[] = {
    "ludwig", "param tau = 1\nstate u = 0\nu' = -u(t - tau) - u(t - 1)",
    "param tau = 1\nstate u = 0\nstate v = 0\nu' = -u + v(t - tau)\nv' = -v(t - tau) - 3*u(t - tau)"
  };
  for (gsize i = 0; i < G_N_ELEMENTS (models); i++)
    {
      g_autoptr (GError) error = NULL;
      g_assert_null (compute (models[i], NULL, 1, &error));
      g_assert_error (error, BW_ERROR, BW_ERROR_NOT_APPLICABLE);
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/switches/against-branches", test_against_branches);
  g_test_add_func ("/switches/intervals", test_intervals);
  g_test_add_func ("/switches/close-zeros", test_close_zeros);
  g_test_add_func ("/switches/doubled-delay", test_doubled_delay);
  g_test_add_func ("/switches/tie", test_tie);
  g_test_add_func ("/switches/not-applicable", test_not_applicable);
  return g_test_run ();
}
