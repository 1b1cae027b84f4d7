#include "bw-steady-test.h"
#include "numerics/time/bw-runs.h"
#include "numerics/time/bw-trajectory.h"

#include <string.h>

#define N_SAMPLES 4000

static void
test_papers (void)
{
  static const struct
  {
    const char *model;
    double hi;
    guint index;
    double re, im, mu2, t2;
  } cases[] = {
    { "forest-delay", 3, 0, -0.4403164836, -0.4463587444, 1.458436204, 1.062170826 },
    { "stage-delay", 3, 0, -183.3721452, -208.0891944, 11.06541502, 64.71818206 },
    { "stage-delay", 3, 3, -25.00059238, -9.868041784, 160.6489535, 64.71818206 },
    { "stage-diffusion", 15, 0, -199.6454299, -228.5616771, 10.66056169, 66.89006787 },
    { "stage-diffusion", 15, 33, -2.192053851, -0.3086375085, -46.44458262, -4.159847664 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (BwBranches) branches = compute_branches (cases[i].model, NULL, "tau", 0, cases[i].hi);
      const BwSpecial *point = find_point (branches, BW_SPECIAL_HOPF, TRUE, cases[i].index);
      bw_assert_close (creal (point->form.cubic), cases[i].re, 1e-8);
      bw_assert_close (cimag (point->form.cubic), cases[i].im, 1e-8);
      bw_assert_close (point->mu2, cases[i].mu2, 1e-8);
      bw_assert_close (point->t2, cases[i].t2, 1e-8);
      g_assert_cmpint (point->form.criticality, ==, BW_CRITICALITY_SUPERCRITICAL);
    }

  g_autoptr (BwBranches) flip = compute_branches ("forest-map", NULL, "h", 0.01, 0.6);
  bw_assert_close (creal (find_point (flip, BW_SPECIAL_FLIP, TRUE, 0)->form.cubic), 1.981384967, 1e-8);
  g_autoptr (BwBranches) circle = compute_branches (
      "forest-map", "set k=5000; set eta=1.54; set beta=5.77; set rho=5; set S_max=10; set delta=1; set r=0.9", "h",
      0.01, 0.6);
  const BwSpecial *point = find_point (circle, BW_SPECIAL_NEIMARK_SACKER, TRUE, 0);
  bw_assert_close (point->value, 0.08759329484, 1e-9);
  bw_assert_close (point->omega, 0.08124958337, 1e-9);
  bw_assert_close (creal (point->form.cubic), -0.004354208574, 1e-8);
}

static void
test_verdicts (void)
{
  static const struct
  {
    const char *model;
    BwCriticality criticality;
    guint resonance;
  } cases[] = {
    { "state u = 0\nu' = p*u + u^3", BW_CRITICALITY_SUBCRITICAL },
    { "state u = 0\nu' = p*u - u^5", BW_CRITICALITY_DEGENERATE },
    { "state u = 0\nu' = p*u - u^2", BW_CRITICALITY_NONE },
    { "state x = 0\nstate y = 0\nx' = y\ny' = p*(1 - x^2)*y - x", BW_CRITICALITY_DEGENERATE },
    { "state x = 0\nstate y = 0\nx' = y\ny' = (p + x^2)*y - x", BW_CRITICALITY_SUBCRITICAL },

    /* The quadratic terms cancel the cubic one: a Bautin point. */
    { "state x = 0 in [-0.5, 0.5]\nstate y = 0\nx' = p*x - y + x^2 + x*y - x^3/3\ny' = x + p*y",
      BW_CRITICALITY_DEGENERATE },
    { "state u = 0 in [-0.5, 0.5]\nnext u = -(1 + p)*u + u^2 - u^3", BW_CRITICALITY_DEGENERATE },

    /* A flip of u ↦ −u + au² + bu³ has c = a² + b. */
    { "state u = 0 in [-0.1, 0.1]\nnext u = -(1 + p)*u + u^2 - 0.9*u^3", BW_CRITICALITY_SUPERCRITICAL },
    { "state u = 0 in [-0.1, 0.1]\nnext u = -(1 + p)*u + u^2 - 1.1*u^3", BW_CRITICALITY_SUBCRITICAL },

    /* Two pairs cross together, each supercritical by itself. No one normal form holds. */
    { "state a = 0 in [-0.1, 0.1]\nstate b = 0 in [-0.1, 0.1]\nstate c = 0 in [-0.1, 0.1]\nstate d = 0 in [-0.1, "
      "0.1]\na' = p*a - b - a^3\nb' = a + p*b\nc' = p*c - d - c^3\nd' = c + p*d",
      BW_CRITICALITY_DEGENERATE },
    { "state x = 0 in [-1, 1]\nstate y = 0 in [-1, 1]\nnext x = -(1 + p)*y + x^2*y\nnext y = x",
      BW_CRITICALITY_DEGENERATE, 4 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autofree char *model = g_strconcat ("param p = 0\n", cases[i].model, NULL);
      g_autoptr (BwBranches) branches = compute_branches (model, NULL, "p", -0.1, 0.13);
      g_test_message ("%s", cases[i].model);
      g_assert_cmpuint (branches->points->len, ==, 1);
      g_assert_cmpint (point_at (branches, 0)->form.criticality, ==, cases[i].criticality);
      g_assert_cmpuint (point_at (branches, 0)->form.resonance, ==, cases[i].resonance);
    }

  /* Lorenz's origin has quadratic terms, but a symmetry: ż = … − (15/88) z³ on the centre manifold. */
  g_autoptr (BwBranches) lorenz = compute_branches (LORENZ, NULL, "r", 0, 50);
  g_assert_true (point_at (lorenz, 0)->pitchfork);
  bw_assert_close (creal (point_at (lorenz, 0)->form.cubic), -15.0 / 88, 1e-10);
  g_assert_cmpint (point_at (lorenz, 1)->form.criticality, ==, BW_CRITICALITY_SUBCRITICAL);

  /* u′ = 1.6u (1 − u/12) − H */
  g_autoptr (BwBranches) harvest = compute_branches ("harvest-constant", NULL, "H", 0, 6);
  bw_assert_close (point_at (harvest, 0)->form.quadratic, -1.6 / 12, 1e-10);
}

/* A run just past a special point, from near its equilibrium. */
typedef struct
{
  const char *name, *model, *options, *parameter;
  double lo, hi;
  BwSpecialType type;
  guint index;
  double growth; /* of the critical root in the run */
  double tolerance;
} Trial;

#define WAVE(BOUNDARY, START)                                                                                      \
  "param r = 2\ndomain x in [0, 2*pi] " BOUNDARY "\nstate u = " START " in [-0.5, 0.5]\n"                          \
  "u' = 0.1*laplacian(u) - r*u(t - 1)*(1 + u)\n"

/* Without delay or diffusion w is stable. Mode 1 alone oscillates, as the inhibitor v spreads too fast for it. */
#define WAVE_FIRST(BOUNDARY, START)                                                                                \
  "param r = 1\ndomain x in [0, " BOUNDARY "\nstate u = " START " in [-0.3, 0.3]\nstate w = 0 in [-0.3, 0.3]\n"    \
  "state v = 0 in [-0.3, 0.3]\nu' = 0.3*laplacian(u) + r*u - 2*w - 6*v + u^2 + u*w - 3*u^3\n"                      \
  "w' = 2*u - 0.5*w\nv' = 100*laplacian(v) + 10*(u - v)\n"

static const Trial trials[] = {
  { "hopf",
    "param K = 2\nstate u = 1.05 in [0, 9]\nstate v = 1.33 in [0, 9]\nu' = u*(1 - u/K) - u*v/(1 + u)\nv' = u*v/(1 "
    "+ u) - v/2",
    NULL, "K", 2, 4, BW_SPECIAL_HOPF, 0, 2e-4, 0.02 },
  { "delay", "forest-delay", NULL, "tau", 1, 2, BW_SPECIAL_HOPF, 0, 2e-4, 0.02 },
  { "moving-equilibrium", "stage-field", "init u=79700", "tau", 0.05, 0.3, BW_SPECIAL_HOPF, 0, 0.02, 0.02 },
  { "two-delays", "param p = 1\nstate u = 0.02 in [-0.5, 0.5]\nu' = -p*(u(t - 1) + u(t - 2))*(1 + u)", NULL, "p",
    0.1, 1, BW_SPECIAL_HOPF, 0, 5e-4, 0.02 },
  { "zero-boundaries", WAVE ("dirichlet", "0.1*sin(x/2)"), NULL, "r", 1, 2, BW_SPECIAL_HOPF, 0, 2e-3, 0.03 },
  { "standing-wave", WAVE_FIRST ("pi] neumann", "0.02*cos(x)"), NULL, "r", 0, 1.6, BW_SPECIAL_HOPF, 0, 2e-3, 0.03 },
  { "turing", BRUSSELATOR ("neumann"), NULL, "b", 2, 3, BW_SPECIAL_BRANCH, 0, 1e-3, 0.02 },
  { "strip", "ludwig-diffusion", "init u=0.001*sin(pi*x/L)", "L", 4, 5, BW_SPECIAL_BRANCH, 0, 2e-3, 0.02 },
  { "flip", "forest-map", "init N=1.5; init S=0.00160165", "h", 0.2, 0.3, BW_SPECIAL_FLIP, 0, 2e-4, 0.02 },
  { "neimark-sacker",
    "param r = 2\nstate x = 0.51 in [0, 1]\nstate y = 0.5 in [0, 1]\nnext x = r*x*(1 - y)\nnext y = x", NULL, "r",
    1.5, 2.5, BW_SPECIAL_NEIMARK_SACKER, 0, 2e-4, 0.02 },
};

/* The coefficient of the critical mode in the first state, at each sample. */
static double *
project_on_mode (const BwTrajectory *run, BwSystem *system, guint mode)
{
  double *series = g_new0 (double, run->n_samples), k = bw_system_wavenumber (system, mode);
  gboolean sine = !bw_system_get_model (system)->space->has_constant_states;
  guint last = run->n_positions - 1;
  for (gsize i = 0; i < run->n_samples; i++)
    for (guint j = 0; j <= last; j++)
      series[i] +=
          run->values[i * run->n_states * run->n_positions + j]
          * (mode == 0 ? 1
                       : G_SQRT2 * (sine ? sin (k * run->x[j]) : cos (k * run->x[j])) / last / (j % last ? 1 : 2));
  return series;
}

/* The amplitude from the variance, and the period from the rising passes through the mean. */
static void
measure_wave (const BwTrajectory *run, const double *series, double *amplitude, double *period)
{
  double mean = 0, square = 0, first = NAN, last = NAN, passes = -1;
  for (guint i = 0; i < run->n_samples; i++)
    mean += series[i] / run->n_samples;
  for (guint i = 1; i < run->n_samples; i++)
    {
      square += pow (series[i] - mean, 2) / (run->n_samples - 1);
      if (series[i - 1] >= mean || series[i] < mean)
        continue;
      last = run->t[i] - (run->t[i] - run->t[i - 1]) * (series[i] - mean) / (series[i] - series[i - 1]);
      first = passes++ < 0 ? last : first;
    }
  *amplitude = sqrt (square);
  *period = (last - first) / passes;
}

static void
test_against_simulation (gconstpointer data)
{
  const Trial *trial = data;
  g_autoptr (BwBranches) branches =
      compute_branches (trial->model, trial->options, trial->parameter, trial->lo, trial->hi);
  g_autoptr (BwSystem) system = bw_test_system (trial->model, trial->options);
  const BwModel *model = bw_system_get_model (system);
  const BwSpecial *point = find_point (branches, trial->type, strcmp (trial->name, "strip") != 0, trial->index);
  g_assert_nonnull (point);
  g_assert_cmpint (point->other_unstable, ==, 0);

  double offset =
      trial->growth
      / creal (!bw_dynamics_is_continuous (model->dynamics) ? point->speed / point->root : point->speed);
  double window = !bw_dynamics_is_continuous (model->dynamics) ? N_SAMPLES - 1
                  : point->omega > 0                           ? 40 * 2 * G_PI / point->omega
                                                               : 1;
  BwRunOptions options = { .duration = round (8 / trial->growth) + window, .tolerance = 1e-7, .grid = 32 };
  bw_system_set_parameter (system, branches->parameter, point->value + offset);
  g_autoptr (BwTrajectory) run =
      bw_trajectory_compute (system, &options, options.duration - window, N_SAMPLES, point->mode ? 33 : 1, NULL);
  g_assert_cmpint (run->end.status, ==, BW_STATUS_OK);

  g_autofree double *series = project_on_mode (run, system, point->mode);
  double z = fabs (point->form.quadratic) > 0 ? trial->growth / fabs (point->form.quadratic)
                                              : sqrt (trial->growth / fabs (creal (point->form.cubic)));
  double amplitude, period;
  measure_wave (run, series, &amplitude, &period);
  if (trial->type == BW_SPECIAL_BRANCH)
    amplitude = fabs (series[N_SAMPLES - 1]);
  bw_assert_close (amplitude, z * cabs (point->q[0]) * (point->omega > 0 ? G_SQRT2 : 1), trial->tolerance);
  if (trial->type == BW_SPECIAL_HOPF)
    bw_assert_close (period * point->omega / (2 * G_PI) - 1, point->t2 * offset / point->mu2, 2 * trial->tolerance);
}

/* For w_t = (p + i) w + w_xx − |w|²w on a ring, with w = u + iv and |q| = 1, a travelling wave has c₁ = −2 and a
 * standing one 3/2 of that. */
static void
test_ring (void)
{
  g_autoptr (BwBranches) branches =
      compute_branches ("param p = 0\ndomain x in [0, 2*pi] periodic\nstate u = 0\nstate v = 0\n"
                        "u' = laplacian(u) + p*u - v - u*(u^2 + v^2)\nv' = laplacian(v) + u + p*v - v*(u^2 + v^2)",
                        NULL, "p", 0.5, 1.5);
  g_assert_cmpuint (point_at (branches, 0)->mode, ==, 1);
  bw_assert_close (creal (point_at (branches, 0)->form.travelling), -2, 1e-10);
  bw_assert_close (creal (point_at (branches, 0)->form.cubic), -3, 1e-10);
}

/* A travelling wave is zq e^{ikx} and its conjugate, so its part along √2 cos kx has the root mean square |zq|. */
static void
test_travelling_wave (void)
{
  static const char *const text = WAVE_FIRST ("2*pi] periodic", "0.02*cos(x)");
  const double growth = 2e-3;
  g_autoptr (BwBranches) branches = compute_branches (text, NULL, "r", 0, 1.6);
  g_autoptr (BwSystem) system = bw_test_system (text, "init w=0.02*sin(x)");
  const BwSpecial *point = find_point (branches, BW_SPECIAL_HOPF, TRUE, 0);
  const double window = 40 * 2 * G_PI / point->omega;
  BwRunOptions options = { .duration = 16 / growth + window, .tolerance = 1e-7, .grid = 32 };
  double amplitude, period;

  bw_system_set_parameter (system, branches->parameter, point->value + growth / creal (point->speed));
  g_autoptr (BwTrajectory) run =
      bw_trajectory_compute (system, &options, options.duration - window, N_SAMPLES, 33, NULL);
  g_autofree double *series = project_on_mode (run, system, point->mode);
  measure_wave (run, series, &amplitude, &period);
  bw_assert_close (amplitude, sqrt (-growth / creal (point->form.travelling)) * cabs (point->q[0]), 0.03);
}

/* Just past a fold ż = s + az², and a run stays within twice its least speed s for the time π/(2√(as)). */
static void
test_bottleneck (void)
{
  static const char *const text =
      "param R = 0.5\nstate u = 1 in [0.1, 3]\nu' = R*u*(1 - u(t - 2)/12) - u^2/(1 + u^2)";
  g_autoptr (BwBranches) branches = compute_branches (text, NULL, "R", 0.5, 0.6);
  g_autoptr (BwSystem) system = bw_test_system (text, NULL);
  const BwSpecial *point = find_point (branches, BW_SPECIAL_FOLD, TRUE, 0);
  BwRunOptions options = { .duration = 4000, .tolerance = 1e-11 };
  const double step = options.duration / (N_SAMPLES - 1);
  double least = INFINITY, stay = 0;

  bw_system_set_parameter (system, branches->parameter, point->value + 1e-5);
  g_autoptr (BwTrajectory) run = bw_trajectory_compute (system, &options, 0, N_SAMPLES, 1, NULL);
  for (guint i = 1; i < N_SAMPLES && run->values[i] < 2; i++)
    least = fmin (least, (run->values[i] - run->values[i - 1]) / step);
  for (guint i = 1; i < N_SAMPLES && run->values[i] < 2; i++)
    stay += run->values[i] - run->values[i - 1] < 2 * least * step ? step : 0;
  bw_assert_close (stay, G_PI_2 / sqrt (fabs (point->form.quadratic) * least), 0.01);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/normal-forms/papers", test_papers);
  g_test_add_func ("/normal-forms/verdicts", test_verdicts);
  g_test_add_func ("/normal-forms/ring", test_ring);
  g_test_add_func ("/normal-forms/simulation/travelling-wave", test_travelling_wave);
  g_test_add_func ("/normal-forms/simulation/fold", test_bottleneck);
  for (gsize i = 0; i < G_N_ELEMENTS (trials); i++)
    {
      g_autofree char *path = g_strconcat ("/normal-forms/simulation/", trials[i].name, NULL);
      g_test_add_data_func (path, &trials[i], test_against_simulation);
    }
  return g_test_run ();
}
