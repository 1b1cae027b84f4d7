/* Events, switches and delays that are spread or vary, against closed forms. */
#include "numerics/time/bw-flow.h"
#include "support/bw-test.h"

#include <math.h>
#include <string.h>

typedef struct
{
  const char *name, *model, *options;
  double exact; /* u at the end */
} Run;

static const Run runs[] = {
  { "every", "state u = 1\nu' = -u\nevery 0.3: u = 2*u", "time=1", 8 * 0.36787944117144233 },
  { "sample-after", "state u = 1\nu' = 0\nevery 0.1: u = u + 1", "time=0.3", 4 },
  { "from", "state u = 0\nu' = 0\nevery 2 from 0.5: u = u + t", "time=5", 7.5 },
  { "from-zero", "state u = 0\nu' = 0\nevery 2 from 0: u = u + 1", "time=3", 2 },
  { "at-once", "state u = 1\nstate v = 2\nu' = 0\nv' = 0\nat 1: u = v, v = u\nat 2: u = 10*u + v", "time=3", 21 },
  { "when", "state u = 1\nu' = u\nwhen u > 2: u = 1", "time=2", 7.38905609893065 / 4 },
  { "brief-condition", "state u = 0\nu' = 0\nwhen t > 3 && t < 3.0001: u = u + 1", "time=100", 1 },
  { "chain", "state u = 0\nstate v = 0\nu' = 0\nv' = 1\nwhen u > 1: u = 7\nwhen v > 1: u = 2", "time=2", 7 },
  { "delay-after-a-jump", "state u = 0\nu' = u(t - 1)\nat 0.5: u = 1", "time=3", 2.625 },
  { "map", "state u = 1\nnext u = 2*u\nevery 2: u = u + 1", "time=4", 21 },
  { "across-a-switch", "state u = 1\nu' = if(u < 4, 2, 1)*u", "time=2", 2 * 7.38905609893065 },
  { "sliding", "state u = 1\nu' = 0.3 - sign(u - t/2)", "time=9", 4.5 },
  { "leaves-the-switch", "state u = 0\nu' = t/2 - sign(u)", "time=4", 1 },
  { "memory", "state u = 0\nstate v = t\nu' = memory(v, 2, 3)\nv' = 1", "time=6", 6 },
  { "window", "state u = 0\nstate v = t^2\nu' = window(v, 1, 3)\nv' = 2*t", "time=3", 4 },
  { "pantograph", "state u = 1\nu' = u(t/2)^2", "time=2", 7.38905609893065 },
  { "delay-in-the-state", "state u = t + 1\nu' = 1 + u(t - u/2) - (t + 1)/2", "time=5", 6 },
};

static double
last_value (JsonNode *json, const char *state)
{
  g_autofree char *path = g_strdup_printf ("states.%s[1]", state);

  return bw_json_path_number (json, path);
}

static void
test_run (gconstpointer data)
{
  const Run *run = data;
  g_autofree char *options = g_strconcat (run->options, "; samples=2", NULL);
  g_autoptr (JsonNode) json = bw_test_json ("simulate", run->model, options);

  g_assert_cmpstr (bw_test_string (json, "status"), ==, "ok");
  bw_assert_close (last_value (json, "u"), run->exact, 1e-6);
}

/* The error of the first state at t = 4, after steps that are no longer than @h whatever their error. */
static double
error_with_step (const char *model, double exact, double h)
{
  g_autoptr (BwSystem) system = bw_test_system (model, NULL);
  g_autoptr (BwFlow) flow = bw_flow_new (system, &(BwRunOptions){ .duration = 4, .tolerance = 1e-3 }, 0);

  flow->longest_step = h;
  while (flow->t < 4)
    {
      flow->h = h;
      g_assert_nonnull (bw_flow_step (flow));
    }
  return fabs (flow->y[0] - exact);
}

/* The stepper has order 5. An event falls anywhere in its step, so the slope is taken over three halvings. */
static void
test_order (void)
{
  const Run cases[] = {
    { .model = "state u = 1\nu' = -2*u\nevery 0.7: u = 3*u", .exact = pow (3, 5) * exp (-8) },
    { .model = "state u = 1\nu' = 2*u\nwhen u > 5: u = 1", .exact = exp (8) / pow (5, 4) },

  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    g_assert_cmpfloat (log2 (error_with_step (cases[i].model, cases[i].exact, 0.1)
                             / error_with_step (cases[i].model, cases[i].exact, 0.1 / 8))
                           / 3,
                       >, 4.5);
}

static void
test_exponents (void)
{
  g_autoptr (JsonNode) kicked =
      bw_test_json ("lyapunov", "state u = 0.3\nu' = -u/9\nevery 2: u = u/2 + 1", "time=400");
  g_autoptr (JsonNode) fired = bw_test_json (
      "lyapunov", "state u = 0.1\nstate z = 1\nu' = 1.5 - u\nz' = -z/4\nwhen u > 1: u = 0, z = z/2 + 1", "count=2");
  g_autoptr (JsonNode) delayed =
      bw_test_json ("lyapunov", "state u = 1\nu' = 0.2*u + u(t - 0.3)\nwhen u > 3: u = 1", NULL);
  g_autoptr (JsonNode) relay = bw_test_json ("lyapunov", "state u = 0.3\nu' = -u - sign(u(t - 1))", NULL);

  bw_assert_close (bw_json_path_number (kicked, "exponents[0]"), -1.0 / 9 - G_LN2 / 2, 1e-2);
  bw_assert_close (bw_json_path_number (fired, "exponents[1]"), -0.25 - G_LN2 / log (3), 1e-3);

  /* Along a cycle that no clock drives, a shift in time neither grows nor fades. */
  g_assert_cmpfloat_with_epsilon (bw_json_path_number (fired, "exponents[0]"), 0, 1e-3);
  g_assert_cmpfloat_with_epsilon (bw_json_path_number (delayed, "exponents[0]"), 0, 1e-3);
  g_assert_cmpfloat_with_epsilon (bw_json_path_number (relay, "exponents[0]"), 0, 1e-3);
}

static void
test_stops (void)
{
  g_autoptr (JsonNode) ball =
      bw_test_json ("simulate", "state h = 1\nstate v = 0\nh' = v\nv' = -1\nwhen h < 0: v = -0.8*v", "time=30");
  g_autoptr (JsonNode) ahead = bw_test_json ("simulate", "state u = 1\nu' = -u(t - (1 - t/3))", "time=5");

  g_assert_cmpstr (bw_test_string (ball, "stopped.cause"), ==, "chatter");
  bw_assert_close (bw_json_path_number (ball, "stopped.time"), 9 * G_SQRT2, 1e-5);
  g_assert_cmpstr (bw_test_string (ahead, "stopped.cause"), ==, "negative-delay");
  bw_assert_close (bw_json_path_number (ahead, "stopped.time"), 3, 1e-6);
}

static void
test_notices (void)
{
  g_autoptr (JsonNode) held = bw_test_json ("simulate", "state u = 3\nu' = u\nwhen u > 2: u = 1", "time=1");
  g_autoptr (JsonNode) instant = bw_test_json ("simulate", "state u = 3\nu' = if(t == 5, 9, 0)", "time=9");

  g_assert_nonnull (strstr (bw_test_string (held, "notices[0]"), "line 3"));
  g_assert_nonnull (strstr (bw_test_string (instant, "notices[0]"), "at "));
}

/* Between sprays the population grows, but it is gone for good. One that is spared should have come back. */
static void
test_eradication (void)
{
  g_autoptr (JsonNode) gone = bw_test_json ("simulate", "state u = 1\nu' = u\nevery 1: u = u/20", "time=1000");
  g_autoptr (JsonNode) map =
      bw_test_json ("simulate", "state u = 1\nnext u = 1.5*u\nevery 2: u = u/20", "time=2000");
  g_autoptr (JsonNode) spared =
      bw_test_json ("simulate", "state u = 1\nu' = u\nevery 1: u = if(t < 400, u/20, u/2)", "time=2000");

  g_assert_cmpstr (bw_test_string (gone, "status"), ==, "ok");
  g_assert_cmpstr (bw_test_string (map, "status"), ==, "ok");
  g_assert_cmpstr (bw_test_string (spared, "status"), ==, "unresolved");
}

static void
test_in_space (void)
{
  g_autoptr (JsonNode) json =
      bw_test_json ("simulate", "domain x in [0, pi] neumann\nstate u = 1\nu' = laplacian(u)\nat 1: u = u + cos(x)",
                    "time=2; samples=2; positions=2");

  bw_assert_close (bw_json_path_number (json, "states.u[1][0]"), 1 + exp (-1), 1e-6);
}

static void
test_rest_on_a_switch (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("equilibria",
                                            "state u = 1 in [0.1, 20]\nstate v = 0.1 in [0.01, 20]\nu' = u*(1 - "
                                            "u/10) - u*v/2 - if(u > 2, 2, 0)*u\nv' = v*(u/4 - 0.2 - v)",
                                            NULL);

  bw_assert_close (bw_json_path_number (json, "equilibria[sliding=true,stable=true].state.u"), 2, 1e-9);
  bw_assert_close (bw_json_path_number (json, "equilibria[sliding=true,stable=true].state.v"), 0.3, 1e-9);
}

/* Each analysis of a distributed delay agrees with another: the cycle past the Hopf point with a run. */
static void
test_kernel (gconstpointer data)
{
  const Run *kernel = data;
  g_autoptr (JsonNode) diagram = bw_test_json ("bifurcations", kernel->model, "vary=m=0:5");
  g_autoptr (JsonNode) cycles = bw_test_json ("cycles", kernel->model, "vary=m=1:5; at=4.5");
  g_autoptr (JsonNode) run = bw_test_json ("period", kernel->model, NULL);

  bw_assert_close (bw_json_path_number (diagram, "points[type=hopf][0].value"), kernel->exact, 1e-8);
  bw_assert_close (bw_json_path_number (cycles, "at[unstable=0].period"), bw_json_path_number (run, "period"),
                   1e-5);
  bw_assert_close (bw_json_path_number (cycles, "at[unstable=0].max.u"), bw_json_path_number (run, "max"), 1e-4);
}

int
main (int argc, char **argv)
{
  static const Run kernels[] = {
    { .name = "/events/kernel/memory",
      .model = "param m = 4.5\nstate u = 0.5\nu' = u*(1 - memory(u, m, 2))",
      .exact = 4 },
    { .name = "/events/kernel/window",
      .model = "param m = 4.5\nstate u = 0.5\nu' = 0.6*u*(1 - window(u, 0, 2*m))",
      .exact = G_PI * G_PI / 2.4 },
  };

  g_test_init (&argc, &argv, NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (runs); i++)
    {
      g_autofree char *path = g_strconcat ("/events/run/", runs[i].name, NULL);

      g_test_add_data_func (path, &runs[i], test_run);
    }
  for (gsize i = 0; i < G_N_ELEMENTS (kernels); i++)
    g_test_add_data_func (kernels[i].name, &kernels[i], test_kernel);
  g_test_add_func ("/events/order", test_order);
  g_test_add_func ("/events/exponents", test_exponents);
  g_test_add_func ("/events/stops", test_stops);
  g_test_add_func ("/events/notices", test_notices);
  g_test_add_func ("/events/eradication", test_eradication);
  g_test_add_func ("/events/in-space", test_in_space);
  g_test_add_func ("/events/rest-on-a-switch", test_rest_on_a_switch);
  return g_test_run ();
}
