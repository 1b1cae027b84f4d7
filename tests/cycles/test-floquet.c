#include "bw-cycle-models.h"
#include "numerics/algebra/bw-arnoldi.h"
#include "numerics/cycles/bw-floquet.h"
#include "support/bw-test.h"

#include <gsl/gsl_sf_lambert.h>
#include <math.h>

/* The first two states go round a circle in the time 2π, and the others stay at 0. */
static BwFloquet *
on_circle (const char *model, double radius, guint n_intervals)
{
  g_autoptr (BwSystem) system = bw_test_system (model, NULL);
  guint n = bw_system_get_model (system)->n_states;
  const BwCycleTraits traits = bw_cycle_traits_find (system);
  g_autoptr (BwCycle) cycle = bw_cycle_new (&traits, 5, n_intervals, NULL);

  for (guint node = 0; node < cycle->n_nodes; node++)
    {
      cycle->x[n * node] = radius * cos (2 * G_PI * bw_cycle_node_phase (cycle, node));
      cycle->x[n * node + 1] = radius * sin (2 * G_PI * bw_cycle_node_phase (cycle, node));
    }
  bw_cycle_set (cycle, 2 * G_PI, 0);
  return bw_floquet_compute (system, cycle, BW_ALL_MODES, &(BwFloquetOptions){ .thorough = TRUE }, NULL);
}

static void
apply_rotations (gpointer data, const double *in, double *out)
{
  for (guint k = 0; k < 100; k++)
    {
      double complex image = 3 * pow (0.7, k) * cexp (I * (1.0 + k)) * (in[2 * k] + I * in[2 * k + 1]);

      out[2 * k] = creal (image);
      out[2 * k + 1] = cimag (image);
    }
}

static void
test_arnoldi (void)
{
  g_autoptr (GArray) values = g_array_new (FALSE, FALSE, sizeof (double complex));
  guint steps = 0;

  g_assert_true (bw_arnoldi_eigenvalues (apply_rotations, NULL, 200, FALSE, &steps, values, NULL));
  g_assert_cmpuint (values->len, >=, 8);
  g_assert_cmpuint (steps, <, 60);
  for (guint i = 0; i < 8; i++)
    {
      guint k = i / 2;

      bw_assert_close (creal (g_array_index (values, double complex, i)), 3 * pow (0.7, k) * cos (1.0 + k), 1e-7);
    }
}

static void
test_ordinary (void)
{
  g_autoptr (BwFloquet) planar = on_circle ("param a = 0\n" RADIAL ("-0.16 + R - R^2"), sqrt (0.2), 16);
  g_autoptr (BwFloquet) wider =
      on_circle ("param a = 0\n" RADIAL ("0.1*(1 - R)") "state z = 0\nz' = z*(x + 0.05)\n", 1, 16);

  bw_assert_close (creal (bw_floquet_get (planar, 0, 0)), exp (4 * G_PI * 0.2 * 0.6), 1e-7);
  g_assert_cmpuint (planar->n_unstable, ==, 1);
  g_assert_cmpuint (wider->multipliers->len, ==, 2);
  bw_assert_close (creal (bw_floquet_get (wider, 0, 0)), exp (0.1 * G_PI), 1e-7);
  bw_assert_close (creal (bw_floquet_get (wider, 0, 1)), exp (-0.4 * G_PI), 1e-7);
  g_assert_cmpfloat (wider->error, <, 1e-7);
}

/* z′ = bz(t − τ) has the real root W(bτ)/τ. The delays are below a step, below the period, and above it. */
static void
test_delayed (void)
{
  static const double delays[] = { 0.01, 2, 15 };

  for (guint i = 0; i < G_N_ELEMENTS (delays); i++)
    {
      g_autofree char *model =
          g_strdup_printf ("param tau = %g\n" RADIAL ("1 - R") "state z = 0\nz' = 0.1*z(t - tau)\n", delays[i]);
      g_autoptr (BwFloquet) floquet = on_circle (model, 1, 16);

      bw_assert_close (creal (bw_floquet_get (floquet, 0, 0)),
                       exp (2 * G_PI * gsl_sf_lambert_W0 (0.1 * delays[i]) / delays[i]), 1e-6);
      g_assert_cmpuint (floquet->n_unstable, ==, 1);
      g_assert_true (floquet->complete);
    }
}

/* Mode n multiplies z by exp (2π (0.5 − 0.1 k²)). */
static void
test_modes (void)
{
  static const struct
  {
    const char *domain;
    guint unstable;
  } cases[] = { { "[0, pi] neumann", 3 }, { "[0, 2*pi] periodic", 5 } };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autofree char *model = g_strdup_printf (
          "param a = 0\ndomain x in %s\nstate u = 1\nstate v = 0\nstate z = 0\nlet g = 1 - u^2 - v^2\n"
          "u' = laplacian(u) + u*g - v\nv' = laplacian(v) + v*g + u\nz' = 0.1*laplacian(z) + z*(0.5 + u)\n",
          cases[i].domain);
      g_autoptr (BwFloquet) floquet = on_circle (model, 1, 16);

      for (guint mode = 0; mode < 3; mode++)
        bw_assert_close (creal (bw_floquet_get (floquet, mode, 0)), exp (2 * G_PI * (0.5 - 0.1 * mode * mode)),
                         1e-6);
      g_assert_cmpuint (floquet->n_unstable, ==, cases[i].unstable);
      g_assert_true (floquet->complete);
    }
}

/* A fast decay must not leave a multiplier near the unit circle. */
static void
test_stiff (void)
{
  g_autoptr (BwFloquet) floquet = on_circle ("param a = 0\n" RADIAL ("1 - R") "state z = 0\nz' = -1e9*z\n", 1, 16);

  g_assert_cmpint (floquet->stability, ==, BW_STABILITY_STABLE);
  bw_assert_close (cabs (bw_floquet_get (floquet, 0, 0)), exp (-4 * G_PI), 1e-5);
}

static void
test_no_verdict_without_grounds (void)
{
  g_autoptr (BwFloquet) wrong =
      on_circle ("param a = 0\n" RADIAL ("1 - R") "state z = 0\nz' = -z(t - 1)\n", 1.3, 16);
  g_autoptr (BwFloquet) neutral = on_circle ("param a = 0\n" RADIAL ("0"), 1, 16);

  g_assert_cmpint (wrong->stability, ==, BW_STABILITY_UNKNOWN);
  g_assert_cmpint (neutral->stability, ==, BW_STABILITY_CRITICAL);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/floquet/arnoldi", test_arnoldi);
  g_test_add_func ("/floquet/ordinary", test_ordinary);
  g_test_add_func ("/floquet/delayed", test_delayed);
  g_test_add_func ("/floquet/modes", test_modes);
  g_test_add_func ("/floquet/stiff", test_stiff);
  g_test_add_func ("/floquet/no-verdict-without-grounds", test_no_verdict_without_grounds);
  return g_test_run ();
}
