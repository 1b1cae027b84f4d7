#include "bw-cycle-models.h"
#include "numerics/algebra/bw-ring.h"
#include "numerics/cycles/bw-collocation.h"
#include "numerics/cycles/bw-cycle-seed.h"
#include "numerics/cycles/bw-mesh.h"
#include "support/bw-test.h"

#include <math.h>

/* The delayed terms cancel on the orbit (cos t, sin t), for any delays. */
#define DELAYED_CIRCLE                                                                                             \
  "param tau = 1.3\nstate x = 1\nstate y = 0\nlet g = 1 - x^2 - y^2\n"                                             \
  "x' = x*g - y + 0.3*(cos(tau)*x(t - tau) - sin(tau)*y(t - tau) - x)\n"                                           \
  "y' = y*g + x + 0.2*(sin(9)*x(t - 9) + cos(9)*y(t - 9) - y)\n"

static BwCycle *
ellipse (guint degree, guint n_intervals, double radius, double value)
{
  BwCycle *cycle = bw_cycle_new (&(BwCycleTraits){ .n_states = 2, .sizes = { 1, 1 } }, degree, n_intervals, NULL);

  for (guint node = 0; node < cycle->n_nodes; node++)
    {
      cycle->x[2 * node] = radius * cos (2 * G_PI * bw_cycle_node_phase (cycle, node));
      cycle->x[2 * node + 1] = fabs (radius) * sin (2 * G_PI * bw_cycle_node_phase (cycle, node));
    }
  bw_cycle_set (cycle, 6.4, value);
  return cycle;
}

static void
solve (BwSystem *system, BwCycle *cycle)
{
  g_autoptr (BwCollocation) collocation = bw_collocation_new (system, 0);

  bw_collocation_refer (collocation, cycle, (const double[]){ 1, 1 }, 1);
  g_assert_true (bw_collocation_correct (collocation, cycle->x, NULL));
}

static void
test_quadrature (void)
{
  for (guint degree = 1; degree <= BW_MAX_DEGREE; degree++)
    {
      BwBasis gauss = bw_basis_gauss (degree), radau = bw_basis_radau (degree);
      double by_gauss = 0, by_radau = 0;

      for (guint k = 0; k < degree; k++)
        {
          by_gauss += gauss.weights[k] * pow (gauss.points[k], 2 * degree - 1);
          by_radau += radau.weights[k] * pow (radau.points[k], 2 * degree - 2);
        }
      bw_assert_close (by_gauss, 1.0 / (2 * degree), 1e-13);
      bw_assert_close (by_radau, 1.0 / (2 * degree - 1), 1e-13);
    }
}

static double
circle_error (BwSystem *system, guint degree, guint n_intervals)
{
  g_autoptr (BwCycle) cycle = ellipse (degree, n_intervals, 1.05, 1.3);
  double error = 0, state[2];

  solve (system, cycle);
  for (guint i = 0; i < 997; i++)
    {
      bw_cycle_evaluate (cycle, cycle->x, i / 997.0, state);
      error = fmax (error, fabs (hypot (state[0], state[1]) - 1));
    }
  return error;
}

/* With delays, one of them longer than the period, the profile has order degree + 1. */
static void
test_order_of_profile (void)
{
  g_autoptr (BwSystem) system = bw_test_system (DELAYED_CIRCLE, NULL);

  for (guint degree = 2; degree <= 5; degree++)
    g_assert_cmpfloat (log2 (circle_error (system, degree, 12) / circle_error (system, degree, 48)) / 2, >,
                       degree + 0.8);
  g_assert_cmpfloat (circle_error (system, 5, 24), <, 1e-9);
}

/* Without them the period has order 2 × degree. */
static void
test_order_of_period (void)
{
  g_autoptr (BwSystem) system = bw_test_system (VAN_DER_POL, NULL);

  for (guint degree = 2; degree <= 3; degree++)
    {
      double errors[2];

      for (guint k = 0; k < 2; k++)
        {
          g_autoptr (BwCycle) cycle = ellipse (degree, 50 << k, -2, 1);

          solve (system, cycle);
          errors[k] = fabs (bw_cycle_period (cycle) - 6.6632868593231);
        }
      g_assert_cmpfloat_with_epsilon (log2 (errors[0] / errors[1]), 2 * degree, 0.3);
    }
}

/* J⁻¹ (F(x + hv) − F(x − hv)) / 2h = v, on a mesh that moves. */
static void
check_jacobian (const char *model, guint64 logarithms)
{
  g_autoptr (BwSystem) system = bw_test_system (model, NULL);
  g_autoptr (BwCollocation) collocation = bw_collocation_new (system, 0);
  g_autoptr (BwCycle) cycle = ellipse (4, 9, 1.3, 1.3);
  guint size = cycle->size;
  g_autofree double *v = g_new (double, 5 * size);
  double *x = v + size, *f = v + 2 * size, *weights = v + 4 * size, h = 1e-5;

  cycle->logarithms = logarithms;
  bw_collocation_refer (collocation, cycle, (const double[]){ 1, 1 }, 1);
  for (guint i = 0; i < size; i++)
    {
      weights[i] = 1;
      v[i] = i + 2 < size ? (i % 2 == 0 ? -1 : 1) * cycle->x[i ^ 1] * (1 + 0.5 * cycle->x[i & ~1U]) : 1;
    }
  bw_collocation_take_motion (collocation, bw_mesh_motion_new (cycle, weights, v));
  g_assert_nonnull (bw_collocation_get_motion (collocation));
  for (guint i = 0; i < size; i++)
    v[i] = sin (1.0 + i * i);
  for (guint side = 0; side < 2; side++)
    {
      for (guint i = 0; i < size; i++)
        x[i] = cycle->x[i] + (side == 0 ? h : -h) * v[i];
      g_assert_true (bw_collocation_residual (collocation, x, f + side * size));
    }
  for (guint i = 0; i < size; i++)
    {
      f[i] = i + 1 < size ? (f[i] - f[size + i]) / (2 * h) : v[i];
      weights[i] = i + 1 == size;
    }
  g_assert_true (bw_collocation_factor (collocation, cycle->x, weights));
  g_assert_true (bw_collocation_solve (collocation, f));
  for (guint i = 0; i < size; i++)
    g_assert_cmpfloat_with_epsilon (f[i], v[i], 1e-6);
}

/* With the delay as the parameter; and condensed, with each state in its logarithm or not. */
static void
test_jacobian (void)
{
  check_jacobian (DELAYED_CIRCLE, 0);
  for (guint64 logarithms = 0; logarithms < 4; logarithms++)
    check_jacobian (VAN_DER_POL, logarithms);
}

/* Every link is a saddle, on which elimination with partial pivoting doubles its entries every few links. */
static void
test_ring (void)
{
  const guint count = 300;

  for (guint n = 1; n <= 5; n++)
    {
      const guint size = count * n + BW_RING_BORDER, width = 2 * n + BW_RING_BORDER;
      g_autoptr (BwRing) ring = bw_ring_new (n);
      g_autofree double *u = g_new (double, size), *rhs = g_new0 (double, size);

      bw_ring_begin (ring, count);
      for (guint i = 0; i < size; i++)
        u[i] = sin (1.0 + i * i);
      for (guint row = 0; row < count * n; row++)
        for (guint j = 0, link = row / n, a = row % n; j < width; j++)
          {
            const double entry = j < n ? (j == a ? -0.99 : -0.29) : j < 2 * n ? j == n + a : cos (row * j) / 10;

            bw_ring_link (ring, link)[a * width + j] = entry;
            rhs[row] += entry * u[j < 2 * n ? (link * n + j) % (count * n) : size - width + j];
          }
      for (guint d = 0; d < BW_RING_BORDER; d++)
        for (guint i = 0; i < size; i++)
          {
            bw_ring_border (ring, d)[i] = cos ((d + 2.0) * i * i);
            rhs[count * n + d] += bw_ring_border (ring, d)[i] * u[i];
          }
      g_assert_true (bw_ring_factor (ring));
      bw_ring_solve (ring, rhs);
      for (guint i = 0; i < size; i++)
        g_assert_cmpfloat_with_epsilon (rhs[i], u[i], 1e-11);
    }
}

/* The relaxation oscillation at μ = 100 has the period 162.83707 and the amplitude 2.00132. */
static void
test_adaptive_mesh (void)
{
  g_autoptr (BwSystem) system = bw_test_system (VAN_DER_POL, "set mu=100");

  g_autoptr (BwCycle) cycle = bw_cycle_from_simulation (system, 0, 5, 1e-7, 0, NULL).cycle;
  double min[2], max[2];

  g_assert_nonnull (cycle);
  bw_cycle_extremes (cycle, min, max);
  bw_assert_close (bw_cycle_period (cycle), 162.83707, 1e-7);
  bw_assert_close (max[0], 2.00132, 3e-6);
  g_assert_cmpuint (cycle->n_intervals, <, 150);
  g_assert_cmpfloat (bw_mesh_error (cycle), <, 1e-6);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/collocation/quadrature", test_quadrature);
  g_test_add_func ("/collocation/order-of-profile", test_order_of_profile);
  g_test_add_func ("/collocation/order-of-period", test_order_of_period);
  g_test_add_func ("/collocation/jacobian", test_jacobian);
  g_test_add_func ("/collocation/ring", test_ring);
  g_test_add_func ("/collocation/adaptive-mesh", test_adaptive_mesh);
  return g_test_run ();
}
