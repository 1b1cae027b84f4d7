#include "bw-steady-test.h"

#include <gsl/gsl_sf_lambert.h>

static BwLinear *
linearise (const char *model, const char *options, const double *state)
{
  g_autoptr (BwSystem) system = bw_test_system (model, options);
  BwLinear *linear = bw_linear_new (bw_system_get_model (system));
  g_assert_true (bw_linear_update (linear, system, state));
  return linear;
}

static BwSpectrum *
spectrum_at_zero (const char *model, guint wanted)
{
  g_autoptr (BwLinear) linear = linearise (model, NULL, (double[4]){ 0 });
  return bw_spectrum_compute (linear, wanted, NULL);
}

static const BwRoot *
root_at (const BwSpectrum *spectrum, guint index)
{
  g_assert_cmpuint (index, <, spectrum->roots->len);
  return &g_array_index (spectrum->roots, BwRoot, index);
}

/* The roots of λ = a + b e^{−λτ} are a + W_k(bτ e^{−aτ})/τ. */
static void
test_lambert (void)
{
  g_autoptr (BwSpectrum) two = spectrum_at_zero ("state u = 0\nu' = -0.1*u(t - 2)", 8);
  bw_assert_close (creal (root_at (two, 0)->value), gsl_sf_lambert_W0 (-0.2) / 2, 1e-12);
  bw_assert_close (creal (root_at (two, 1)->value), gsl_sf_lambert_Wm1 (-0.2) / 2, 1e-12);
  g_assert_cmpint (two->stability, ==, BW_STABILITY_STABLE);

  /* None is skipped: the k-th pair lies in the k-th strip of height 2π/τ. */
  for (guint k = 1; k <= 3; k++)
    g_assert_cmpfloat (floor (cimag (root_at (two, 2 * k)->value) / G_PI), ==, k);

  g_autoptr (BwSpectrum) violent = spectrum_at_zero ("state u = 0\nu' = -u + 1e6*u(t - 3)", 1);
  bw_assert_close (creal (root_at (violent, 0)->value), gsl_sf_lambert_W0 (3e6 * exp (3)) / 3 - 1, 1e-12);
  g_assert_cmpint (violent->stability, ==, BW_STABILITY_UNSTABLE);
  g_assert_false (violent->complete);

  g_autoptr (BwSpectrum) brief = spectrum_at_zero ("state u = 0\nu' = -u - 2*u(t - 1e-7)", 1);
  bw_assert_close (creal (root_at (brief, 0)->value), gsl_sf_lambert_W0 (-2e-7 * exp (1e-7)) / 1e-7 - 1, 1e-10);
}

/* For u′ = −a u − b u(t − τ) with b > |a|, a pair crosses at each τ = (arccos (−a/b) + 2kπ)/√(b² − a²). */
static void
test_counts (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autoptr (BwSystem) system =
      bw_test_system ("param a = 0\nparam b = 0\nparam tau = 1\nstate u = 0\nu' = -a*u - b*u(t - tau)", NULL);
  g_autoptr (BwLinear) linear = bw_linear_new (bw_system_get_model (system));
  for (int trial = 0; trial < 300; trial++)
    {
      double b = pow (10, g_rand_double_range (random, -4, 4)), a = b * g_rand_double_range (random, -0.99, 0.99);
      double tau = pow (10, g_rand_double_range (random, -2, 2.3)) / b;
      int expected = 2 * (int) ceil ((tau * sqrt (b * b - a * a) - acos (-a / b)) / (2 * G_PI));
      bw_system_set_parameter (system, 0, a);
      bw_system_set_parameter (system, 1, b);
      bw_system_set_parameter (system, 2, tau);
      g_assert_true (bw_linear_update (linear, system, (double[]){ 0 }));
      g_assert_cmpint (bw_roots_count_unstable (linear, 1000), ==, expected);
      g_assert_cmpint (bw_roots_count_unstable (linear, 1), ==, MIN (expected, 1));

      g_autoptr (BwSpectrum) spectrum = bw_spectrum_compute (linear, 4, NULL);
      g_assert_true (spectrum->complete);
      g_assert_cmpint (spectrum->n_unstable, ==, expected);
    }
}

/* A ring of three has the roots of u′ = −u + 2a u(t − 1) once and of u′ = −u − a u(t − 1) twice, in any units. */
static void
test_symmetric (void)
{
  g_autoptr (BwSpectrum) ring =
      spectrum_at_zero ("state x = 0\nstate y = 0\nstate z = 0\nx' = -x + 3e-6*y(t - 1) + 3*z(t - 1)\n"
                        "y' = -y + 3e6*x(t - 1) + 3e6*z(t - 1)\nz' = -z + 3*x(t - 1) + 3e-6*y(t - 1)",
                        1);
  g_autoptr (BwSpectrum) together = spectrum_at_zero ("state u = 0\nu' = -u + 6*u(t - 1)", 1);
  g_autoptr (BwSpectrum) apart = spectrum_at_zero ("state u = 0\nu' = -u - 3*u(t - 1)", 1);
  g_assert_true (ring->complete);
  g_assert_cmpuint (apart->n_unstable, ==, 2);
  g_assert_cmpuint (ring->n_unstable, ==, together->n_unstable + 4);
  g_assert_cmpfloat (cabs (root_at (ring, 0)->value - root_at (together, 0)->value), <, 1e-10);
}

static void
test_finite_spectrum (void)
{
  g_autoptr (BwSpectrum) spectrum =
      spectrum_at_zero ("state u = 0\nstate v = 0\nu' = -u + v(t - 1)\nv' = -2*v", 10);
  g_assert_cmpuint (spectrum->roots->len, ==, 2);
  bw_assert_close (creal (root_at (spectrum, 1)->value), -2, 1e-12);
}

/* Mode n of u_t = u_xx + 10u on [0, π] grows at 10 − n², or on a ring at 10 − 4n². */
static void
test_modes (void)
{
  static const struct
  {
    const char *boundary;
    guint unstable, first;
    double second;
  } cases[] = { { "neumann", 4, 0, 9 }, { "dirichlet", 3, 1, 6 }, { "periodic", 2, 0, 6 } };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autofree char *model =
          g_strdup_printf ("domain x in [0, pi] %s\nstate u = 0\nu' = laplacian(u) + 10*u", cases[i].boundary);
      g_autoptr (BwSpectrum) spectrum = spectrum_at_zero (model, 6);
      g_assert_true (spectrum->complete);
      g_assert_cmpuint (spectrum->n_unstable, ==, cases[i].unstable);
      g_assert_cmpuint (root_at (spectrum, 0)->mode, ==, cases[i].first);
      bw_assert_close (creal (root_at (spectrum, 1)->value), cases[i].second, 1e-12);
    }

  /* Only a narrow band of modes near 268 grows here, and all high ones where the activator does not diffuse. */
  g_autoptr (BwLinear) wide = linearise (BRUSSELATOR ("neumann"), "set L=1000; set b=2.92", (double[]){ 2, 1.46 });
  g_assert_cmpint (bw_roots_count_unstable (wide, 1), ==, 1);
  g_autoptr (BwSpectrum) endless = spectrum_at_zero (
      "domain x in [0, 1] neumann\nstate u = 0\nstate v = 0\nu' = u - 3*v\nv' = laplacian(v) + u - 2*v", 1);
  g_assert_cmpint (endless->stability, ==, BW_STABILITY_UNSTABLE);
  g_assert_false (endless->complete);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/roots/lambert", test_lambert);
  g_test_add_func ("/roots/counts", test_counts);
  g_test_add_func ("/roots/symmetric", test_symmetric);
  g_test_add_func ("/roots/finite-spectrum", test_finite_spectrum);
  g_test_add_func ("/roots/modes", test_modes);
  return g_test_run ();
}
