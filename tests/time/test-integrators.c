/* The integrators against closed forms, and the order of each. */
#include "numerics/time/bw-flow.h"
#include "numerics/time/bw-runs.h"
#include "support/bw-test.h"

#include <math.h>

typedef struct
{
  const char *name, *model;
  double duration, exact, error; /* of the first state at the end; in space, a third of the way along */
} Case;

#define BERNOULLI "state u = 0.5\nu' = u*(cos(t) - u*exp(-sin(t)))"                 /* u = e^{sin t}/(2 + t) */
#define DELAYED "state u = 2 + sin(t)\nu' = cos(t) + u*(2 + sin(t - 1) - u(t - 1))" /* u = 2 + sin t */
#define FORCED_HEAT(wave, boundary)                                                                                \
  "domain x in [0, 2*pi] " boundary "\nlet w = (2 + sin(t))*" wave "\nstate u = w\n"                               \
  "u' = 3*laplacian(u) + 3*w + cos(t)*" wave " + w^2 - u^2 + u(t - 1) - (2 + sin(t - 1))*" wave /* u = w */

static const Case cases[] = {
  { "logistic", "state u = 0.1\nu' = u*(1 - u)", 5, 0.9428256185740149, 1e-7 },
  { "oscillator", "state u = 1\nstate v = 0\nu' = v\nv' = -u", 100, 0.8623188722876839, 2e-6 },
  { "crash-and-return", "state u = 1\nu' = (t - 20)*u", 40, 1, 1e-5 },
  { "jump-in-the-rate", "state u = 0\nu' = heaviside(t - 10)", 12, 2, 1e-7 },
  { "stiff", "state u = 0\nu' = -1e9*(u - cos(t)) - sin(t)", 10, -0.8390715290764524, 1e-7 },
  /* Robertson's kinetics, as tabulated by Hairer and Wanner. */
  { "robertson",
    "state a = 1\nstate b = 0\nstate c = 0\na' = -0.04*a + 1e4*b*c\nb' = 0.04*a - 1e4*b*c - 3e7*b^2\nc' = 3e7*b^2",
    40, 0.7158270687, 1e-7 },
  { "method-of-steps", "state u = 1\nu' = -u(t - 1)", 4, 5.0 / 24, 1e-10 },
  { "history-with-a-jump", "state u = if(t < 0, 0, 1)\nu' = u(t - 1)", 3, 3.5, 1e-10 },
  { "two-delays", "state u = exp(t)\nu' = (exp(0.3)*u(t - 0.3) + exp(sqrt(2))*u(t - sqrt(2)))/2", 6,
    403.4287934927351, 1e-7 },
  { "zero-delay", "param d = 0\nstate u = 1\nu' = -u(t - d)", 2, 0.1353352832366127, 1e-7 },
  { "delay-below-the-step", "state u = exp(-t)\nu' = -exp(-0.01)*u(t - 0.01)", 20, 2.061153622438558e-9, 1e-6 },
  { "stiff-with-a-tiny-delay", "state u = cos(t)\nu' = -1e6*(u(t - 1e-8) - cos(t - 1e-8)) - sin(t)", 10,
    -0.8390715290764524, 1e-6 },
  { "stiff-with-a-delay", "state u = cos(t)\nu' = -1e7*(u - cos(t) + (u(t - 1) - cos(t - 1))/2) - sin(t)", 10,
    -0.8390715290764524, 1e-6 },
  { "heat", "domain x in [0, pi] dirichlet\nstate u = sin(x) + sin(2*x)\nu' = laplacian(u)", 1, 0.3344547501486779,
    1e-7 },
  { "neumann", FORCED_HEAT ("cos(x)", "neumann"), 1, -1.4207354924039482, 1e-6 },
  { "dirichlet", FORCED_HEAT ("sin(x)", "dirichlet"), 1, 2.4607860569600253, 1e-6 },
  { "periodic", FORCED_HEAT ("cos(x - 1)", "periodic"), 1, 1.3030534041771333, 1e-6 },
};

static void
test_closed_form (gconstpointer data)
{
  const Case *one = data;
  g_autoptr (BwSystem) system = bw_test_system (one->model, NULL);
  g_autoptr (BwTrajectory) run = bw_trajectory_compute (
      system, &(BwRunOptions){ .duration = one->duration, .most_steps = 100000 }, 0, 2, 4, NULL);

  g_assert_cmpint (run->end.status, ==, BW_STATUS_OK);
  bw_assert_close (run->values[run->n_states * run->n_positions + run->n_positions / 3], one->exact, one->error);
}

typedef struct
{
  const char *name, *model;
  BwStepper *(*method) (BwFlow *flow);
  double exact, order; /* at t = 4 and x = 0 */
  guint steps;
} Order;

static const Order orders[] = {
  { "explicit", BERNOULLI, bw_stepper_new_explicit, 0.07819403097900013, 5, 40 },
  { "explicit-delay", DELAYED, bw_stepper_new_explicit, 1.2431975046920718, 5, 40 },
  { "implicit", BERNOULLI, bw_stepper_new_implicit, 0.07819403097900013, 5, 16 },
  { "implicit-delay", DELAYED, bw_stepper_new_implicit, 1.2431975046920718, 4, 32 },
  { "exponential",
    "domain x in [0, pi] neumann\nstate u = w(t)\nlet w(s) = 2 + cos(3*s)*cos(x)\n"
    "u' = laplacian(u) + (cos(3*t) - 3*sin(3*t))*cos(x) + (w(t - 1) - u(t - 1))*w(t)",
    NULL, 2.8438539587324921, 6, 16 },
};

/* Steps of one length, whatever their error. */
static double
fixed_step_error (const Order *order, guint steps)
{
  g_autoptr (BwSystem) system = bw_test_system (order->model, NULL);
  g_autoptr (BwFlow) flow =
      bw_flow_new (system, &(BwRunOptions){ .duration = 4, .tolerance = 1e-13, .grid = 16 }, 0);
  const double h = 4.0 / steps;

  if (order->method != NULL)
    {
      flow->stepper->free (flow->stepper);
      flow->stepper = order->method (flow);
    }
  for (guint i = 0; i < flow->n_states; i++)
    flow->floors[i] = 1;
  for (guint k = 0; k < steps; k++)
    {
      flow->t = k * h;
      bw_flow_try (flow, h);
      g_assert_nonnull (bw_flow_commit (flow, h, FALSE));
    }
  return fabs (flow->y[0] - order->exact);
}

static void
test_order (gconstpointer data)
{
  const Order *order = data;
  const double coarse = fixed_step_error (order, order->steps), fine = fixed_step_error (order, 2 * order->steps);

  g_assert_cmpfloat (log2 (coarse / fine), >, order->order - 0.35);
}

/* u = 1/(a − cos x) has every mode, each a fixed share of the one before. */
static void
test_spectral_in_space (void)
{
  g_autoptr (BwSystem) system = bw_test_system ("domain x in [0, pi] neumann\nlet w = 1/(1.5 - cos(x))\nstate u = "
                                                "w\nu' = laplacian(u) + cos(x)*w^2 - 2*sin(x)^2*w^3 + w - u",
                                                NULL);
  double errors[2];

  for (guint k = 0; k < 2; k++)
    {
      g_autoptr (BwTrajectory) run = bw_trajectory_compute (
          system, &(BwRunOptions){ .duration = 10, .grid = 10 << k, .tolerance = 1e-11 }, 0, 1, 2, NULL);

      errors[k] = fabs (run->values[0] - 2);
      g_assert_true ((run->end.spatial_tail > 1e-4) == (k == 0));
    }
  g_assert_cmpfloat (errors[1], <, 1e-3 * errors[0]);
}

static void
test_stops (void)
{
  static const struct
  {
    const char *model;
    BwStatus status;
    gboolean undefined;
    double time;
  } stops[] = {
    { "state u = 1\nu' = u^2", BW_STATUS_DIVERGED, FALSE, 1 },
    { "state u = 1\nu' = u^5", BW_STATUS_DIVERGED, FALSE, 0.25 },
    { "state u = 0\nu' = sqrt(2 - t)", BW_STATUS_DIVERGED, TRUE, 2 },
    { "state u = log(-1)\nu' = 1", BW_STATUS_DIVERGED, TRUE, 0 },
    { "state u = 1\nu' = -1/u", BW_STATUS_STEP_TOO_SMALL, FALSE, 0.5 },
    { "state u = 10\nnext u = u^2", BW_STATUS_DIVERGED, FALSE, 8 },
    { "domain x in [0, 1] neumann\nstate u = 1\nu' = laplacian(u) + u^2", BW_STATUS_DIVERGED, FALSE, 1 },
  };

  for (guint i = 0; i < G_N_ELEMENTS (stops); i++)
    {
      g_autoptr (BwSystem) system = bw_test_system (stops[i].model, NULL);
      g_autoptr (BwTrajectory) run =
          bw_trajectory_compute (system, &(BwRunOptions){ .duration = 10.01 }, 0, 101, 2, NULL);

      g_test_message ("%s", stops[i].model);
      g_assert_cmpint (run->end.status, ==, stops[i].status);
      g_assert_cmpint (run->end.undefined, ==, stops[i].undefined);
      g_assert_cmpfloat_with_epsilon (run->end.time, stops[i].time, 1e-6);
      g_assert_cmpfloat (run->t[run->n_samples], >=, stops[i].time - 0.5);
    }
}

static void
test_sliding (void)
{
  g_autoptr (BwSystem) system = bw_test_system ("state u = 1\nu' = 0.3 - sign(u)", NULL);
  g_autoptr (BwTrajectory) run =
      bw_trajectory_compute (system, &(BwRunOptions){ .duration = 100 }, 0, 101, 1, NULL);

  g_assert_cmpint (run->end.status, ==, BW_STATUS_OK);
  g_assert_true (run->end.slid);
  bw_assert_close (run->values[1], 0.3, 1e-9);
  bw_assert_close (run->values[100], 0, 1e-9);
}

/* A harvest that starts at a threshold, and is more than the growth there. The stock reaches it at log 9. */
static void
test_threshold_harvest (void)
{
  g_autoptr (BwSystem) system = bw_test_system ("state u = 0.1\nu' = u*(1 - u) - 0.4*heaviside(u - 0.5)", NULL);
  g_autoptr (BwTrajectory) run =
      bw_trajectory_compute (system, &(BwRunOptions){ .duration = 100 }, 0, 101, 1, NULL);

  g_assert_cmpint (run->end.status, ==, BW_STATUS_OK);
  bw_assert_close (run->values[100], 0.5, 1e-9);
  bw_assert_close (run->values[2], 1 / (1 + 9 * exp (-2)), 1e-7);
}

static void
test_history_is_bounded (void)
{
  g_autoptr (BwSystem) system = bw_test_system ("stage-delay", NULL);
  g_autoptr (BwFlow) flow = bw_flow_new (system, &(BwRunOptions){ .duration = 2000, .tolerance = 1e-6 }, 0);

  while (flow->t < 2000)
    g_assert_nonnull (bw_flow_step (flow));
  g_assert_cmpuint (flow->steps, >, 10000);
  g_assert_cmpuint (flow->history.capacity, <=, 64);
}

/* Fisher's front is at 2t − (3/2) ln t plus a constant. Rounding errors ahead of it must not start colonies. */
static void
test_rounding_ahead_of_a_front (void)
{
  g_autoptr (BwSystem) system =
      bw_test_system ("domain x in [0, 200] neumann\nstate u = x < 5\nu' = laplacian(u) + u*(1 - u)", NULL);
  g_autoptr (BwTrajectory) run =
      bw_trajectory_compute (system, &(BwRunOptions){ .duration = 80, .tolerance = 1e-6 }, 40, 2, 401, NULL);
  double advance = 0;

  for (guint j = 0; j < 401; j++)
    advance += 0.5 * (run->values[401 + j] - run->values[j]);
  bw_assert_close (advance, 80 - 1.5 * G_LN2, 0.01);
  g_assert_cmpfloat (fabs (run->values[801]), <, 1e-10);
  g_assert_true (run->end.faint);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autofree char *path = g_strconcat ("/closed-form/", cases[i].name, NULL);

      g_test_add_data_func (path, &cases[i], test_closed_form);
    }
  for (guint i = 0; i < G_N_ELEMENTS (orders); i++)
    {
      g_autofree char *path = g_strconcat ("/order/", orders[i].name, NULL);

      g_test_add_data_func (path, &orders[i], test_order);
    }
  g_test_add_func ("/order/space", test_spectral_in_space);
  g_test_add_func ("/run/stops", test_stops);
  g_test_add_func ("/run/sliding", test_sliding);
  g_test_add_func ("/run/threshold-harvest", test_threshold_harvest);
  g_test_add_func ("/run/bounded-history", test_history_is_bounded);
  g_test_add_func ("/run/front", test_rounding_ahead_of_a_front);
  return g_test_run ();
}
