/* Each exact derivative against a difference of the one below it, on random models. */
#include "kernel/bw-lanes.h"
#include "kernel/bw-system.h"
#include "model/random-expression.h"

#include <math.h>

#define WIDTH 4 /* u and v, now and a delay ago */
#define STEP 1e-5

static BwSystem *
random_system (GRand *random)
{
  g_autofree char *first = random_expression (random, 3, TRUE), *second = random_expression (random, 2, TRUE);
  g_autofree char *text = g_strdup_printf (
      "param a = 0.7\nparam tau = 1\nstate u = 1\nstate v = 1\nu' = %s\nv' = %s + u(t - tau)", first, second);
  g_autoptr (BwModel) model = bw_model_parse (text, "random", NULL, NULL);
  g_autoptr (BwKernel) kernel = bw_kernel_new (model);

  return bw_system_new (kernel, NULL);
}

/* The derivative of this order, on the first so many of the directions. */
static double complex
form (BwSystem *system, const double *at, guint order, double complex d[3][WIDTH])
{
  double rate[2], jacobian[2 * WIDTH];
  double complex out[2] = { 0 };

  bw_system_jacobian (system, at, rate, jacobian);
  if (order == 0)
    return rate[0];
  if (order == 2)
    bw_system_second (system, at, d[0], d[1], out);
  if (order == 3)
    bw_system_third (system, at, d[0], d[1], d[2], out);
  for (guint j = 0; order == 1 && j < WIDTH; j++)
    out[0] += jacobian[j] * d[0][j];
  return out[0];
}

static void
assert_near (double complex exact, double complex difference)
{
  g_assert_cmpfloat (cabs (exact - difference), <, 1e-6 * (1 + cabs (exact)));
}

static void
check_order (BwSystem *system, double *at, guint order, double complex d[3][WIDTH])
{
  double complex difference = 0;

  for (guint j = 0; j < WIDTH; j++)
    {
      const double centre = at[j];

      for (int side = -1; side <= 1; side += 2)
        {
          at[j] = centre + side * STEP;
          difference += d[order - 1][j] * side * form (system, at, order - 1, d) / (2 * STEP);
        }
      at[j] = centre;
    }
  assert_near (form (system, at, order, d), difference);
}

static void
check_parameter (BwSystem *system, const double *at, double complex d[3][WIDTH])
{
  double complex mixed[2], differences[2] = { 0 };
  double slope[2];

  bw_system_parameter_derivative (system, at, 0, slope);
  bw_system_mixed (system, at, 0, d[0], mixed);
  for (int side = -1; side <= 1; side += 2)
    {
      bw_system_set_parameter (system, 0, 0.7 + side * STEP);
      for (guint order = 0; order < 2; order++)
        differences[order] += side * form (system, at, order, d) / (2 * STEP);
    }
  bw_system_set_parameter (system, 0, 0.7);
  assert_near (slope[0], differences[0]);
  assert_near (mixed[0], differences[1]);
}

static void
check_tangent (BwSystem *system, const double *at, double complex d[3][WIDTH])
{
  g_autoptr (BwLanes) lanes = bw_lanes_new (bw_system_get_kernel (system), BW_PROGRAM_RATE, 2, BW_LANES);
  const gsize lane = 13;

  bw_lanes_set_parameters (lanes, bw_system_get_parameters (system));
  for (gsize j = 0; j < WIDTH; j++)
    {
      bw_lanes_arguments (lanes)[j * BW_LANES + lane] = at[j];
      bw_lanes_arguments (lanes)[(WIDTH + j) * BW_LANES + lane] = creal (d[0][j]);
      bw_lanes_arguments (lanes)[(WIDTH + WIDTH + j) * BW_LANES + lane] = cimag (d[0][j]);
    }
  bw_lanes_run (lanes, lane + 1);
  g_assert_cmpfloat (cabs (bw_lanes_outputs (lanes)[0][lane] - form (system, at, 0, d)), <, 1e-12);
  g_assert_cmpfloat (
      cabs (bw_lanes_outputs (lanes)[2][lane] + I * bw_lanes_outputs (lanes)[4][lane] - form (system, at, 1, d)), <,
      1e-12);
}

static void
test_against_differences (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (3);

  for (guint trial = 0; trial < 300; trial++)
    {
      g_autoptr (BwSystem) system = random_system (random);
      double complex d[3][WIDTH];
      double at[WIDTH];

      for (guint j = 0; j < WIDTH; j++)
        {
          at[j] = g_rand_double_range (random, -1, 1);
          for (guint k = 0; k < 3; k++)
            d[k][j] = g_rand_double_range (random, -1, 1) + I * g_rand_double_range (random, -1, 1);
        }
      for (guint order = 1; order <= 3; order++)
        check_order (system, at, order, d);
      check_parameter (system, at, d);
      check_tangent (system, at, d);
    }
}

static void
test_power_at_zero (void)
{
  g_autoptr (BwModel) model =
      bw_model_parse ("param n = 2\nstate u = 1\nu' = u^n + max(u, -1) + abs(u - 1)", "m", NULL, NULL);
  g_autoptr (BwKernel) kernel = bw_kernel_new (model);
  g_autoptr (BwSystem) system = bw_system_new (kernel, NULL);
  const double complex one = 1;
  const double zero = 0;
  double complex out;
  double slope;

  bw_system_jacobian (system, &zero, NULL, &slope);
  g_assert_cmpfloat (slope, ==, 0);
  bw_system_parameter_derivative (system, &zero, 0, &slope);
  g_assert_cmpfloat (slope, ==, 0);
  bw_system_second (system, &zero, &one, &one, &out);
  g_assert_cmpfloat (creal (out), ==, 2);
  bw_system_third (system, &zero, &one, &one, &one, &out);
  g_assert_cmpfloat (creal (out), ==, 0);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/derivatives/against-differences", test_against_differences);
  g_test_add_func ("/derivatives/power-at-zero", test_power_at_zero);
  return g_test_run ();
}
