/* Models on a rectangle, against closed forms and against the same models on a line. */
#include "support/bw-test.h"

#include "numerics/time/bw-flow.h"
#include "numerics/time/bw-runs.h"

#include <math.h>

#define NUMBER(json, path) bw_json_path_number (json, path)

#define BRUSSELATOR                                                                                                \
  "state u = 2 + 0.1*cos(pi*x/4) in [0, 10]\nstate v = b/2 in [0, 10]\n"                                           \
  "u' = laplacian(u) + 2 - (b + 1)*u + u^2*v\nv' = 8*laplacian(v) + b*u - u^2*v\n"

static BwTrajectory *
run (const char *model, BwRunOptions options, guint positions, guint threads)
{
  g_autoptr (BwSystem) system = bw_test_system (model, NULL);

  return bw_trajectory_compute (system, &options, 0, 1, positions, &(BwJob){ .threads = threads });
}

static gboolean
mentions (const BwResult *result, const char *words)
{
  for (guint i = 0; i < result->notices->len; i++)
    if (strstr (result->notices->pdata[i], words) != NULL)
      return TRUE;
  return FALSE;
}

/* Two modes, on sides of 3 and 2. */
typedef struct
{
  const char *boundary, *wave;
  double (*shape) (double angle);
  double turns;
} Boundary;

static const Boundary boundaries[] = { { "neumann", "cos", cos, 1 },
                                       { "dirichlet", "sin", sin, 1 },
                                       { "periodic", "sin", sin, 2 } };

/* With u′ = Δu/50 − u(t − 1) and a constant history, a mode with μ = k²/50 is known by steps. */
static double
delayed_decay (double mu, double t)
{
  const double early = (1 + 1 / mu) * exp (-mu) - 1 / mu, late = t - 1;

  return 1 / (mu * mu) + (early - 1 / (mu * mu) - (1 + 1 / mu) * late) * exp (-mu * late);
}

static void
test_decay (gconstpointer data)
{
  const Boundary *boundary = data;
  const double kx = boundary->turns * 2 * G_PI / 3, ky = boundary->turns * 3 * G_PI / 2,
               mu = (kx * kx + ky * ky) / 50;

  for (int is_delayed = 0; is_delayed <= 1; is_delayed++)
    {
      g_autofree char *model = g_strdup_printf ("domain x in [0, 3], y in [0, 2] %s\nstate u = "
                                                "%s(%g*2*pi*x/3)*%s(%g*3*pi*y/2)\nu' = laplacian(u)/50 - %s",
                                                boundary->boundary, boundary->wave, boundary->turns, boundary->wave,
                                                boundary->turns, is_delayed ? "u(t - 1)" : "u");
      g_autoptr (BwTrajectory) last =
          run (model, (BwRunOptions){ .duration = 1.7, .tolerance = 1e-8, .grid = 45 }, 8, 1);
      const double left = is_delayed ? delayed_decay (mu, 1.7) : exp (-(mu + 1) * 1.7);

      g_assert_cmpint (last->end.status, ==, BW_STATUS_OK);
      for (guint j = 0; j < last->n_positions; j++)
        g_assert_cmpfloat_with_epsilon (
            last->values[j], left * boundary->shape (kx * last->x[j % 8]) * boundary->shape (ky * last->y[j / 8]),
            1e-7);
    }
}

/* u = 1 + w sin t, with w = cos x cos 2y, solves these. */
#define MADE_UP(LAG)                                                                                               \
  "domain x in [0, pi], y in [0, pi] neumann\nlet w = cos(x)*cos(2*y)\nstate u = 1 + w*sin(t)\n"                   \
  "u' = laplacian(u) - u*u(t - " LAG ") + (1 + w*sin(t))*(1 + w*sin(t - " LAG ")) + w*(cos(t) + 5*sin(t))"

static double
fixed_step_error (const char *model, guint steps)
{
  g_autoptr (BwSystem) system = bw_test_system (model, NULL);
  g_autoptr (BwFlow) flow = bw_flow_new (system, &(BwRunOptions){ .duration = 2, .tolerance = 1e-6, .grid = 8 }, 0);
  const double h = 2.0 / steps, first = G_PI / 16;

  for (guint k = 0; k < steps; k++)
    {
      bw_flow_try (flow, h);
      g_assert_nonnull (bw_flow_commit (flow, h, FALSE));
    }
  return fabs (flow->y[0] - (1 + cos (first) * cos (2 * first) * sin (2)));
}

static void
test_order_in_time (void)
{
  const char *const models[] = { MADE_UP ("0"), MADE_UP ("0.5") };

  for (gsize k = 0; k < G_N_ELEMENTS (models); k++)
    g_assert_cmpfloat (log2 (fixed_step_error (models[k], 32) / fixed_step_error (models[k], 64)), >, 3.7);
}

/* w has every mode along both sides, each a fixed share of the one before. */
static void
test_spectral_in_space (void)
{
  double errors[2];

  for (guint k = 0; k < 2; k++)
    {
      g_autoptr (BwTrajectory) last =
          run ("domain x in [0, pi], y in [0, pi] neumann\nlet f(s) = 1/(2 - cos(s))\n"
               "let g(s) = cos(s)*f(s)^2 - 2*sin(s)^2*f(s)^3\nlet w = f(x)*f(y)\nstate u = w\n"
               "u' = laplacian(u) + g(x)*f(y) + f(x)*g(y) + w - u",
               (BwRunOptions){ .duration = 5, .tolerance = 1e-10, .grid = 8 << k }, (16 << k) + 1, 1);

      /* In the middle of the first cell. */
      errors[k] = fabs (last->values[last->side + 1] - pow (2 - cos (last->x[1]), -2));
    }
  g_assert_cmpfloat (errors[1], <, errors[0] / 1000);
}

static double
total_of (const BwFlow *flow)
{
  double sum = 0;

  for (gsize at = 0; at < flow->size; at++)
    sum += flow->y[at];
  return sum / flow->n_points;
}

/* The disc's area also shows that a step in the initial values is averaged over its cells. */
static void
test_totals (void)
{
  for (gsize k = 0; k < G_N_ELEMENTS (boundaries); k += 2)
    {
      g_autofree char *model = g_strdup_printf (
          "domain x in [0, 4], y in [0, 3] %s\nstate u = 1 + if((x - 2)^2 + (y - 1.2)^2 < 1, 1, 0)\nstate v = 0\n"
          "u' = laplacian(u) - y*u^2 + v\nv' = 0.1*laplacian(v) + y*u^2 - v",
          boundaries[k].boundary);
      g_autoptr (BwSystem) system = bw_test_system (model, NULL);
      g_autoptr (BwFlow) flow =
          bw_flow_new (system, &(BwRunOptions){ .duration = 2, .tolerance = 1e-4, .grid = 24 }, 0);
      const double total = total_of (flow);

      bw_assert_close (total, 1 + G_PI / 12, 2e-4);
      while (flow->t < 2)
        g_assert_nonnull (bw_flow_step (flow));
      bw_assert_close (total_of (flow), total, 1e-13);
    }
}

/* With an event, a memory, a window and noise, along either side. */
static void
test_like_a_line (void)
{
#define EQUATIONS(S)                                                                                               \
  " neumann\nnoise w\nstate u = 1 + cos(pi*" S "/4)/2\nevery 1.5: u = u*(0.8 + cos(pi*" S                          \
  "/2)/10)\nlet seen = u(t - 0.7)*" S "\n"                                                                         \
  "u' = laplacian(u)/4 + u*(3 - u(t - 0.7) - memory(u, 1, 2) - window(u, 0.2, 0.6)) + u*w/10"
  const char *options =
      "time=3; samples=4; positions=4; grid=20; tolerance=1e-7; noise-step=0.125; seed=3; show=seen";
  g_autoptr (JsonNode) line = bw_test_json ("simulate", "domain x in [0, 4]" EQUATIONS ("x"), options);
  g_autoptr (JsonNode) along =
      bw_test_json ("simulate", "domain x in [0, 4], y in [0, 1]" EQUATIONS ("x"), options);
  g_autoptr (JsonNode) across =
      bw_test_json ("simulate", "domain x in [0, 1], y in [0, 4]" EQUATIONS ("y"), options);

  bw_assert_close (NUMBER (along, "states.u[3][2][1]"), NUMBER (line, "states.u[3][1]"), 1e-6);
  bw_assert_close (NUMBER (across, "states.u[3][1][2]"), NUMBER (line, "states.u[3][1]"), 1e-6);
  bw_assert_close (NUMBER (across, "expressions.seen[2][1][0]"), NUMBER (line, "expressions.seen[2][1]"), 1e-6);
  bw_assert_close (NUMBER (along, "extremes.u.max"), NUMBER (line, "extremes.u.max"), 1e-2);
  g_assert_cmpfloat (NUMBER (across, "y[3]"), ==, 4);
}

static void
test_threads_and_seeds (void)
{
  const char *model =
      "domain x in [0, 30], y in [0, 25] periodic\nstate u = random()\nu' = laplacian(u) + u*(1 - u) + sin(x*y)/10";
  const BwRunOptions options = { .duration = 1, .grid = 72, .tolerance = 1e-3 };
  g_autoptr (BwTrajectory) one = run (model, options, 9, 1);
  g_autoptr (BwTrajectory) three = run (model, options, 9, 3);
  g_autoptr (JsonNode) first = bw_test_json ("picture", model, "at=0; positions=4; grid=8");
  g_autoptr (JsonNode) second = bw_test_json ("picture", model, "at=0; positions=4; grid=8; seed=1");

  g_assert_cmpmem (one->values, 81 * sizeof (double), three->values, 81 * sizeof (double));
  g_assert_cmpfloat (NUMBER (first, "values[0][1][1]"), !=, NUMBER (first, "values[0][2][1]"));
  g_assert_cmpfloat (NUMBER (first, "values[0][1][1]"), !=, NUMBER (first, "values[0][1][2]"));
  g_assert_cmpfloat (NUMBER (first, "values[0][1][1]"), !=, NUMBER (second, "values[0][1][1]"));
}

/* On a grid that lacks the growing waves, the ripples die away and all looks smooth. */
static void
test_automatic_grid (void)
{
  const char *model = "domain x in [0, 200], y in [0, 4] neumann\nstate u = (random() - 0.5)/100\nstate v = 0\n"
                      "u' = laplacian(u) + u - u^3 - v\nv' = 12*laplacian(v) + 3*u - 2*v";
  g_autoptr (BwResult) coarse = bw_test_run ("picture", model, "time=60; grid=16; positions=5");
  g_autoptr (JsonNode) chosen = bw_test_json ("simulate", model, "time=60; samples=2; from=59; tolerance=1e-3");
  g_autoptr (BwResult) rough = bw_test_run (
      "picture",
      "domain x in [0, 1], y in [0, 1] neumann\nstate u = tanh(40*(y - 0.5))\nu' = laplacian(u)/1e5 + u - u^3",
      "time=1; grid=16; positions=5");

  g_assert_true (mentions (coarse, "lacks waves"));
  g_assert_cmpfloat (NUMBER (chosen, "extremes.u.max"), >, 0.4);
  g_assert_true (mentions (rough, "does not resolve"));
}

/* On the first grid the peak lies between the points, and the wave looks like a long one. Both soon smooth out. */
static void
test_fine_start (void)
{
  const BwRunOptions options = { .duration = 100, .tolerance = 1e-4 };
  g_autoptr (BwTrajectory) peak = run ("domain x in [0, 100], y in [0, 25] neumann\nstate u = exp(-((x - 50)^2 + "
                                       "(y - 12.5)^2))\nu' = 1000*laplacian(u)",
                                       options, 2, 1);
  g_autoptr (BwTrajectory) wave = run (
      "domain x in [0, pi], y in [0, 0.1] neumann\nstate u = 1 + cos(63*x)\nu' = laplacian(u)/100", options, 2, 1);

  bw_assert_close (peak->values[0], G_PI / 2500, 1e-3);
  bw_assert_close (wave->values[0], 1, 1e-3);
}

/* Ripples ahead of a front must neither found colonies nor blow up below zero. */
static void
test_invasion (void)
{
  g_autoptr (BwResult) result = bw_test_run ("picture",
                                             "domain x in [0, 120], y in [0, 8] neumann\nstate u = if(x^2 + y^2 < "
                                             "25, 1, 0)\nu' = laplacian(u) + u*(1 - u)",
                                             "at=40; grid=128; tolerance=1e-4; positions=13");

  g_assert_cmpint (result->status, ==, BW_STATUS_OK);
  g_assert_true (mentions (result, "too thin"));
  g_assert_cmpfloat (bw_table_get_number (result->table, 6, 3), >, 0.99);
  g_assert_cmpfloat (fabs (bw_table_get_number (result->table, 11, 3)), <, 1e-9);
}

static void
test_stiff (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("simulate",
                                            "domain x in [0, 1], y in [0, 1] neumann\nstate u = 0.5\nstate v = "
                                            "0\nu' = laplacian(u) + u*(1 - v)\nv' = 1e8*(u - v)",
                                            "time=50; grid=8; samples=2");

  g_assert_cmpstr (bw_test_string (json, "stopped.cause"), ==, "stiff");
  g_assert_cmpstr (bw_test_string (json, "stopped.state"), ==, "v");
}

static void
test_frames (void)
{
  const char *model = "domain x in [0, 2], y in [0, 1] neumann\nstate u = 1\nu' = laplacian(u) - u";
  g_autoptr (BwResult) film = bw_test_run ("picture", model, "time=10; frame=2.52; positions=3; grid=4");
  g_autoptr (BwFigure) shown = bw_result_present (film, NULL);
  g_autoptr (JsonNode) row = bw_test_json ("picture", model, "at=2 0.3; positions=3; grid=4");
  g_autoptr (BwInput) early = bw_test_input ("picture", model, "frame=1"),
                      late = bw_test_input ("picture", model, "frame=2");
  g_autofree char *first = bw_input_fingerprint (early), *second = bw_input_fingerprint (late);

  g_assert_cmpstr (bw_figure_get_subtitle (shown), ==, "t = 2.5");
  g_assert_cmpstr (first, ==, second);
  bw_assert_close (NUMBER (row, "values[0][1][1]"), exp (-0.3), 1e-5);
  bw_assert_close (NUMBER (row, "values[1][2][0]"), exp (-2), 1e-5);
}

static void
assert_modes (JsonNode *json, guint point, guint n, guint m)
{
  g_autofree char *along_x = g_strdup_printf ("points[%u].modes[0]", point),
                  *along_y = g_strdup_printf ("points[%u].modes[1]", point);

  g_assert_cmpfloat (NUMBER (json, along_x), ==, n);
  g_assert_cmpfloat (NUMBER (json, along_y), ==, m);
}

/* The sides are far from those for which the pairs were numbered. */
static void
test_thresholds (void)
{
  const char *model = "param r = 1\nparam L = 1\nparam M = 1\ndomain x in [0, L], y in [0, M] dirichlet\nstate u = "
                      "0 in [-0.1, 0.1]\nu' = laplacian(u) + r*u*(1 - u)";
  g_autoptr (JsonNode) json = bw_test_json ("bifurcations", model, "set L=40; set M=2; vary=r=0:3");
  g_autoptr (JsonNode) wide = bw_test_json ("bifurcations", model, "set L=5; vary=M=1:5");
  g_autoptr (JsonNode) roots = bw_test_json ("roots", model, "set L=2; set M=40; count=8");
  const double least = G_PI / sqrt (1 - pow (G_PI / 5, 2)), first = pow (G_PI / 40, 2) + pow (G_PI / 2, 2);

  bw_assert_close (NUMBER (json, "points[0].value"), first, 1e-9);
  bw_assert_close (NUMBER (json, "points[0].coefficient"), -first * pow (8 * G_SQRT2 / (3 * G_PI), 2), 1e-9);
  bw_assert_close (NUMBER (json, "points[8].value"), pow (9 * G_PI / 40, 2) + pow (G_PI / 2, 2), 1e-9);
  assert_modes (json, 8, 9, 1);
  bw_assert_close (NUMBER (wide, "points[0].value"), least, 1e-9);
  bw_assert_close (NUMBER (wide, "points[0].transversality"), 2 * G_PI * G_PI / pow (least, 3), 1e-7);
  g_assert_cmpfloat (NUMBER (roots, "roots[7].modes[1]"), ==, 8);
}

/* The square of mode (1, 1) feeds (0, 0), (2, 0), (0, 2) and (2, 2). */
static void
test_normal_forms (void)
{
  g_autoptr (JsonNode) scalar = bw_test_json ("bifurcations",
                                              "param r = 1\ndomain x in [0, pi], y in [0, pi/1.2] neumann\nstate u "
                                              "= 0 in [-0.1, 0.1]\nu' = laplacian(u) + r*u + u^2 - u^3",
                                              "vary=r=2:3");
  g_autoptr (JsonNode) line =
      bw_test_json ("bifurcations", "param b = 3\ndomain x in [0, 4] neumann\n" BRUSSELATOR, "vary=b=2:3");
  g_autoptr (JsonNode) strip = bw_test_json (
      "bifurcations", "param b = 3\ndomain x in [0, 1], y in [0, 4] neumann\n" BRUSSELATOR, "vary=b=2:3");
  g_autoptr (JsonNode) square = bw_test_json (
      "bifurcations", "param b = 3\ndomain x in [0, 4], y in [0, 4] neumann\n" BRUSSELATOR, "vary=b=2:3");
  const double r = 1 + 1.44;

  assert_modes (scalar, 0, 1, 1);
  bw_assert_close (NUMBER (scalar, "points[0].coefficient"),
                   -2.25 + 2 * (-1 / r + 0.5 / (4 - r) + 0.5 / (4 * 1.44 - r) + 0.25 / (3 * r)), 1e-9);
  assert_modes (strip, 0, 0, 1);
  bw_assert_close (NUMBER (strip, "points[0].coefficient"), NUMBER (line, "points[0].coefficient"), 1e-8);

  /* On a square (1, 0) and (0, 1) cross together, and neither's form holds. */
  bw_assert_close (NUMBER (square, "points[1].value"), NUMBER (line, "points[0].value"), 1e-9);
  g_assert_cmpfloat (NUMBER (square, "points[1].unstable"), ==, 0);
  g_assert_null (bw_test_string (square, "points[0].criticality"));
  g_assert_null (bw_test_string (square, "points[1].kind"));
}

/* λ + μ + e^{−λτ} = 0 has λ = iω at τ = acos(−μ)/ω, with ω² = 1 − μ². */
static void
test_delayed_modes (void)
{
  const char *model = "param tau = 1 in [1, 3]\nparam d = 0.2 in [0.15, 0.25]\ndomain x in [0, pi], y in [0, pi] "
                      "neumann\nstate u = 1 in [0.5, 2]\nu' = d*laplacian(u) + u*(1 - u(t - tau))";
  g_autoptr (JsonNode) switches = bw_test_json ("switches", model, NULL);
  g_autoptr (JsonNode) growth = bw_test_json ("dispersion", model, "set tau=0; modes=2");
  g_autoptr (JsonNode) curves = bw_test_json ("curves", model, "modes=3; regions=false");

  g_assert_cmpfloat (NUMBER (switches, "curves[3].modes[1]"), ==, 1);
  bw_assert_close (NUMBER (switches, "curves[3].zeros[0]"), acos (-0.4) / sqrt (1 - 0.16), 1e-8);
  bw_assert_close (NUMBER (growth, "growth[3]"), -1.4, 1e-12);
  g_assert_cmpfloat (NUMBER (growth, "modes[5][1]"), ==, 2);

  const double mu = 2 * NUMBER (curves, "curves[3].values.d[0]");

  bw_assert_close (NUMBER (curves, "curves[3].values.tau[0]"), acos (-mu) / sqrt (1 - mu * mu), 1e-7);
  g_assert_null (bw_test_string (curves, "points[0].type"));
}

static void
test_refusals (void)
{
#define PLANE "domain x in [0, 1], y in [0, 1] neumann\nstate u = 1\n"
  static const char *const refused[][2] = {
    { PLANE "u' = -grad(u)", "m:3:7: “grad” needs one dimension" },
    { PLANE "u' = u - mean(u)", "m:3:10: “mean” needs one dimension" },
    { PLANE "u' = y*laplacian(u)", "m:3:1: on a rectangle" },
    { PLANE "u' = laplacian(u)\nboundary left: u = 1", "m:4:1: “boundary” needs one dimension" },
    { PLANE "next u = u", "m:3:6: a map needs" },
    { PLANE "param y = 1\nu' = u", "m:3:7: “y” is reserved" },
    { "domain x in [0, 1], y in [1, 2] neumann\nstate u = 1\nu' = u", "m:1:27: the domain starts at 0" },
  };
  static const char *const taken[] = { "simulate", "picture", "equilibria", "roots", "dispersion", "bifurcations",
                                       "switches", "curves",  "findings",   "data",  NULL };
  g_autoptr (BwModel) line = bw_test_model ("domain x in [0, 1] neumann\nstate y = 1\ny' = laplacian(y)");
  g_autoptr (BwModel) model = bw_test_model ("param a = 1\nparam b = 1\n" PLANE "u' = laplacian(u) - a*u(t - b)");
  g_autoptr (BwInput) huge = bw_test_input ("picture", PLANE "u' = u", "grid=4096");
  g_autoptr (GError) limit = NULL;

  for (gsize k = 0; k < G_N_ELEMENTS (refused); k++)
    {
      g_autoptr (GError) error = NULL;

      g_assert_null (bw_model_parse (refused[k][0], "m", NULL, &error));
      g_test_message ("%s", error->message);
      g_assert_true (g_str_has_prefix (error->message, refused[k][1]));
    }
  for (const BwAnalysis *const *analysis = bw_analysis_list (); *analysis != NULL; analysis++)
    g_assert_cmpint (bw_analysis_applies (*analysis, model, NULL), ==, g_strv_contains (taken, (*analysis)->name));
  g_assert_cmpstr (line->states->name, ==, "y");
  g_assert_null (bw_input_run (huge, NULL, &limit));
  g_assert_error (limit, BW_ERROR, BW_ERROR_LIMIT);
}

static double
mean_at_the_end (const char *model, double duration, guint positions)
{
  g_autoptr (BwTrajectory) last =
      run (model, (BwRunOptions){ .duration = duration, .tolerance = 1e-4 }, positions, 1);
  double sum = 0;

  g_assert_cmpint (last->end.status, ==, BW_STATUS_OK);
  for (guint j = 0; j < last->n_positions; j++)
    sum += last->values[j];
  return sum / last->n_positions;
}

/* Each lies between the points of the first grid. Nothing leaves, so the mean is what was put in. */
static void
test_narrow (void)
{
  const double patch = mean_at_the_end ("domain x in [0, 100], y in [0, 100] periodic\n"
                                        "state u = if((x - 40)^2 + (y - 30)^2 < 0.25, 1, 0)\nu' = 100*laplacian(u)",
                                        100, 4),
               on_a_line = mean_at_the_end ("domain x in [0, 100] periodic\nstate u = 1\n"
                                            "u' = 1e7*laplacian(u) + 100*exp(-(x - 40)^2/0.02)",
                                            1, 4),
               on_a_plane = mean_at_the_end ("domain x in [0, 100], y in [0, 100] periodic\nstate u = 1\n"
                                             "u' = 1e7*laplacian(u) + 1e4*exp(-((x - 50)^2 + (y - 50)^2)/0.3)",
                                             1, 4);

  g_assert_cmpfloat_with_epsilon (patch / (G_PI * 0.25e-4), 1, 0.02);
  g_assert_cmpfloat_with_epsilon ((on_a_line - 1) / sqrt (G_PI * 0.02), 1, 0.02);
  g_assert_cmpfloat_with_epsilon ((on_a_plane - 1) / (G_PI * 0.3), 1, 0.02);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (gsize k = 0; k < G_N_ELEMENTS (boundaries); k++)
    {
      g_autofree char *path = g_strconcat ("/rectangle/decay/", boundaries[k].boundary, NULL);

      g_test_add_data_func (path, &boundaries[k], test_decay);
    }
  g_test_add_func ("/rectangle/order-in-time", test_order_in_time);
  g_test_add_func ("/rectangle/spectral-in-space", test_spectral_in_space);
  g_test_add_func ("/rectangle/totals", test_totals);
  g_test_add_func ("/rectangle/like-a-line", test_like_a_line);
  g_test_add_func ("/threads/rectangle", test_threads_and_seeds);
  g_test_add_func ("/rectangle/automatic-grid", test_automatic_grid);
  g_test_add_func ("/rectangle/fine-start", test_fine_start);
  g_test_add_func ("/rectangle/narrow", test_narrow);
  g_test_add_func ("/rectangle/invasion", test_invasion);
  g_test_add_func ("/rectangle/stiff", test_stiff);
  g_test_add_func ("/rectangle/frames", test_frames);
  g_test_add_func ("/rectangle/thresholds", test_thresholds);
  g_test_add_func ("/rectangle/normal-forms", test_normal_forms);
  g_test_add_func ("/rectangle/delayed-modes", test_delayed_modes);
  g_test_add_func ("/rectangle/refusals", test_refusals);
  return g_test_run ();
}
