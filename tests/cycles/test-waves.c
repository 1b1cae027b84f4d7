/* Cycles that vary in space: against closed forms, independent values and simulations. */
#include "numerics/algebra/bw-gmres.h"
#include "numerics/waves/bw-wave-floquet.h"
#include "numerics/waves/bw-wave-mesh.h"
#include "numerics/waves/bw-wave-search.h"
#include "support/bw-test-cases.h"

#include <math.h>

/* z′ = 0.1 Δz + (m + 2i) z − (1 + iβ)|z|² z has the waves r e^{i(ωt − nx)}, with r² = m − 0.1 n² and ω = 2 − βr².
 */
#define RING(beta)                                                                                                 \
  "param m = 0.5\ndomain x in [0, 2*pi] periodic\nstate u = 0.1*cos(x) in [-5, 5]\nstate v = 0 in [-5, 5]\n"       \
  "u' = 0.1*laplacian(u) + m*u - 2*v - (u^2 + v^2)*(u - " beta "*v)\n"                                             \
  "v' = 0.1*laplacian(v) + 2*u + m*v - (u^2 + v^2)*(v + " beta "*u)"
#define STRIP(size)                                                                                                \
  "param tau = 1.7\ndomain x in [0, pi] dirichlet\nstate u = 0.5*" size "*sin(x)\n"                                \
  "u' = laplacian(u) + 2*u*(1 - u(t - tau)/" size ")"
#define EXCHANGE                                                                                                   \
  "param N = 3\ndomain x in [0, 2] neumann\nstate u = 1 + 0.1*cos(pi*x/2)\nstate v = N - 1\n"                      \
  "u' = 0.1*laplacian(u) + u*(1 + 0.2*v - 1.2*u(t - 1.9))\n"                                                       \
  "v' = 0.5*laplacian(v) - u*(1 + 0.2*v - 1.2*u(t - 1.9))"
#define NONLOCAL                                                                                                   \
  "param K = 1.75\ndomain x in [0, pi] neumann\nstate u = 1 + 0.2*cos(x) in [0, 10]\nstate v = 0.8 in [0, 10]\n"   \
  "u' = 0.1*laplacian(u) + u*(1 - mean(u)/K) - u*v/(1 + u)\nv' = 0.1*laplacian(v) + v*(u/(1 + u) - 0.5)"
#define BRUSSELATOR(spread)                                                                                        \
  "param B = 5.5\ndomain x in [0, 6] neumann\nstate u = 2.1\nstate v = 1.5\n"                                      \
  "u' = " spread " + 2 - (B + 1)*u + u^2*v\nv' = laplacian(v) + B*u - u^2*v"
/* The same without β between hostile edges. Mode 1 grows for m from 0 to 1, and at both ends the cubic term is q.
 */
#define BUBBLE(q)                                                                                                  \
  "param m = 0.5\ndomain x in [0, pi] dirichlet\nstate u = 0.1*sin(x)\nstate v = 0\n"                              \
  "u' = laplacian(u) + (1 + m*(1 - m) + " q "*(u^2 + v^2) - (u^2 + v^2)^2)*u - 2*v\n"                              \
  "v' = laplacian(v) + (1 + m*(1 - m) + " q "*(u^2 + v^2) - (u^2 + v^2)^2)*v + 2*u"
/* The patch has the half-width a. */
#define PATCH                                                                                                      \
  "param a = 0.9\ndomain x in [0, 6] neumann\nstate u = 0.5\n"                                                     \
  "u' = laplacian(u) + u*(if(abs(x - 2.6) < a, 2, -1) - u(t - 2))"
#define SEVEN_DIGITS(path, value) NEAR (path, value, 1e-7 * (value))

static const BwTestCase cases[] = {
  { "travelling",
    "cycles",
    RING ("0.5"),
    "vary=m=0.05:0.15; modes=1; at=0.14; simulation=false",
    { IS ("status", "ok"), SEVEN_DIGITS ("branches[1].from", 0.1), SEVEN_DIGITS ("at[1].max.u", 0.2),
      SEVEN_DIGITS ("at[1].period", 2 * G_PI / 1.98), IS ("at[1].stability", "unstable") } },
  /* Eckhaus's threshold on a ring, 0.1 (3n² − 1/2). */
  { "eckhaus",
    "cycles",
    RING ("0"),
    "vary=m=0.05:0.3; modes=1; simulation=false",
    { NEAR ("branches[1].stretches[stability=stable][0].from", 0.25, 1e-5) } },
  /* The values of these two are from a harmonic balance on cosines. */
  { "figure-4",
    "cycles",
    "stage-diffusion",
    "vary=tau=0.18:0.22; modes=1; at=0.205; simulation=false",
    { SEVEN_DIGITS ("at[1].period", 0.7741826771), SEVEN_DIGITS ("at[1].max.u", 1.234547932),
      SEVEN_DIGITS ("at[2].period", 0.7929178369), SEVEN_DIGITS ("at[2].min.u", 1.073119414),
      IS ("at[2].stability", "stable") } },
  { "born",
    "cycle",
    "stage-diffusion",
    "set tau=1.75; vary=tau=0.9:1.8; modes=1; born=1; simulation=false",
    { NEAR ("count", 1, 0.5), SEVEN_DIGITS ("period", 1.3979627), SEVEN_DIGITS ("max.u", 1.602607885),
      IS ("stability", "unstable") } },
  /* A constant state, whose disturbances are held at one end. */
  { "held-end",
    "cycles",
    "param tau = 2\ndomain x in [0, 3] neumann\nboundary left: u = 1\nstate u = 0.5\n"
    "u' = laplacian(u) + u*(1 - u(t - tau))",
    "vary=tau=1.8:2; modes=1",
    { NEAR ("branches[0].mode", 1, 0.5) } },
  { "absent-predator",
    "cycle",
    STRIP ("1") " - u*p\nstate p = 0.1\np' = laplacian(p) + p*(0.1*u - 1)",
    "vary=tau=1.5:1.7; modes=1",
    { IS ("stability", "stable"), NEAR ("max.p", 0, 1e-9) } },
  { "not-sought",
    "cycles",
    STRIP ("1"),
    "vary=tau=1:2",
    { IS ("findings[0]", "The cycles of this model can only be found as waves. Raise the number of modes to 1 or "
                         "more to look for those.") } },
};

typedef struct
{
  BwBranches *equilibria;
  BwCycles *cycles;
  BwWaveSet *waves;
} Study;

static void
study_clear (Study *study)
{
  bw_wave_set_free (study->waves);
  bw_cycles_free (study->cycles);
  bw_branches_free (study->equilibria);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Study, study_clear)

/* Over the model's first parameter, with no multipliers. */
static Study
follow (const char *model, BwInterval sweep, BwWaveOptions options, double at, double tolerance, guint threads)
{
  g_autoptr (BwSystem) system = bw_test_system (model, NULL);
  const BwCyclesOptions shared = {
    .tolerance = tolerance, .at = &at, .n_at = 1, .no_simulation = TRUE, .samples_only = TRUE
  };
  Study study = { .equilibria = bw_branches_compute (system, 0, sweep.lo, sweep.hi, NULL) };

  options.has_modes = TRUE;
  study.cycles = bw_cycles_compute (system, study.equilibria, &shared, NULL);
  study.waves = bw_wave_set_compute (system, study.equilibria, study.cycles, &shared, &options,
                                     &(BwJob){ .threads = threads });
  return study;
}

static const BwWaveBranch *
branch_at (const Study *study, guint index)
{
  g_assert_cmpuint (index, <, study->waves->branches->len);
  return g_ptr_array_index (study->waves->branches, index);
}

static const BwWave *
sample_of (const Study *study, guint index)
{
  g_assert_cmpuint (branch_at (study, index)->samples->len, ==, 1);
  return g_array_index (branch_at (study, index)->samples, BwWaveSample, 0).wave;
}

/* With `born` the far Hopf point is no starting point, so the end is the branch's own estimate of it. */
static void
test_tip (void)
{
  g_auto (Study) study = follow ("stage-diffusion", (BwInterval){ .lo = 1.5, .hi = 3.6 },
                                 (BwWaveOptions){ .modes = 4, .born = 1.6 }, 1.5, 1e-6, 1);
  const BwCycleBranch *branch = branch_at (&study, 0)->course;
  const BwSpecial *last = NULL;

  for (guint i = 0; i < study.equilibria->points->len; i++)
    {
      const BwSpecial *point = g_ptr_array_index (study.equilibria->points, i);

      last = point->mode == 4 && point->interior ? point : last;
    }
  g_assert_nonnull (last);
  g_assert_cmpint (branch->ends[1], ==, BW_CYCLE_END_HOPF);
  bw_assert_close (bw_cycle_branch_end (branch, 1)->value, last->value, 1e-6);
  bw_assert_close (bw_cycle_branch_end (branch, 1)->period, 2 * G_PI / last->omega, 1e-6);

  /* Theorem 4.5, with m = 1. */
  for (guint i = 0; i < branch->outlines->len; i++)
    {
      const BwCycleOutline *outline = bw_cycle_branch_outline (branch, i);

      g_assert_cmpfloat (outline->period, >, outline->value / 2);
      g_assert_cmpfloat (outline->period, <, outline->value);
    }
}

/* A disturbance of the travelling wave's amplitude alone has the multiplier e^{−2r²T}. */
static void
test_order_of_march (void)
{
  g_auto (Study) study = follow (RING ("0"), (BwInterval){ .lo = 0.05, .hi = 0.15 },
                                 (BwWaveOptions){ .modes = 1, .born = NAN }, 0.14, 1e-8, 1);
  const double exact = exp (-2 * 0.04 * G_PI), scales[] = { 1, 1 };
  double errors[2] = { INFINITY, INFINITY };

  for (guint k = 0; k < 2; k++)
    {
      BwWaveFloquetOptions options = { .count = BW_WAVE_COUNT_THOROUGH, .refinement = k + 1, .is_fixed = TRUE };
      g_autoptr (BwFloquet) floquet =
          bw_wave_floquet_compute (study.waves->habitat, sample_of (&study, 1), scales, &options, NULL);

      for (guint i = 0; i < floquet->multipliers->len; i++)
        errors[k] = fmin (errors[k], cabs (g_array_index (floquet->multipliers, BwRoot, i).value - exact));
    }
  g_assert_cmpfloat (errors[0], <, 1e-3);
  g_assert_cmpfloat (log2 (errors[0] / errors[1]), >, 4.5);
}

/* The harmonics of a smooth wave fall geometrically, and the error keeps below the tolerance. */
static void
test_convergence (void)
{
  const double tolerances[] = { 1e-3, 1e-5, 1e-8 };
  double periods[G_N_ELEMENTS (tolerances)];
  guint harmonics[G_N_ELEMENTS (tolerances)];

  for (gsize k = 0; k < G_N_ELEMENTS (tolerances); k++)
    {
      g_auto (Study) study = follow ("stage-diffusion", (BwInterval){ .lo = 0.9, .hi = 1.8 },
                                     (BwWaveOptions){ .modes = 1, .born = 1 }, 1.75, tolerances[k], 1);

      periods[k] = bw_wave_period (sample_of (&study, 0));
      harmonics[k] = sample_of (&study, 0)->n_harmonics;
    }
  bw_assert_close (periods[0], periods[2], tolerances[0] / 100);
  bw_assert_close (periods[1], periods[2], tolerances[1] / 100);
  g_assert_cmpuint (harmonics[2], >, harmonics[0]);
  g_assert_cmpuint (harmonics[2], <=, 4 * harmonics[0]);
}

/* The total is the parameter. */
static void
test_total (void)
{
  g_auto (Study) study =
      follow (EXCHANGE, (BwInterval){ .lo = 1, .hi = 2 }, (BwWaveOptions){ .modes = 1, .born = NAN }, 2, 1e-6, 1);
  const BwWave *wave = sample_of (&study, 0);
  g_autofree double *y = g_new (double, 2 * (gsize) wave->elements.n_nodes);
  g_autoptr (BwFloquet) floquet = bw_wave_floquet_list (study.waves->habitat, wave, NULL);

  for (guint j = 0; j < 7; j++)
    {
      bw_wave_field (wave, j / 7.0, y);
      bw_assert_close (bw_elements_mean (&wave->elements, y)
                           + bw_elements_mean (&wave->elements, y + wave->elements.n_nodes),
                       2, 1e-9);
    }

  /* The total's own multiplier, which is 1, is not among them. */
  g_assert_true (floquet->complete);
}

/* From Hopf point to Hopf point, once: where they are degenerate, and in a sweep that is far too wide. */
static void
test_bubble (void)
{
  const BwWaveOptions options = { .modes = 1, .born = NAN };
  g_auto (Study) flat = follow (BUBBLE ("0"), (BwInterval){ .lo = -0.5, .hi = 1.5 }, options, 0.5, 1e-4, 1);
  g_auto (Study) wide = follow (BUBBLE ("-1"), (BwInterval){ .lo = -5000, .hi = 10000 }, options, 0.5, 1e-4, 1);

  for (guint k = 0; k < 2; k++)
    {
      const Study *study = k == 0 ? &flat : &wide;
      const BwCycleBranch *branch = branch_at (study, 0)->course;

      g_assert_cmpuint (study->waves->branches->len, ==, 1);
      g_assert_cmpint (branch->ends[1], ==, BW_CYCLE_END_HOPF);
      bw_assert_close (fabs (bw_cycle_branch_end (branch, 1)->value - bw_cycle_branch_end (branch, 0)->value), 1,
                       1e-6);
      bw_assert_close (bw_wave_period (sample_of (study, 0)), G_PI, 1e-6);
    }
}

/* Wherever the work runs out, an orbit that is listed is the one that was asked for. */
static void
test_budget (void)
{
  g_autoptr (BwSystem) system = bw_test_system (RING ("0"), NULL);
  g_autoptr (BwBranches) equilibria = bw_branches_compute (system, 0, 0.05, 0.15, NULL);
  g_autoptr (BwHabitat) habitat = bw_habitat_new (system, (BwSweep){ .lo = 0.05, .hi = 0.15 });
  g_autoptr (GArray) at = g_array_new (FALSE, FALSE, sizeof (double));
  BwWaveStart *start = bw_wave_start_from_hopf (habitat, g_ptr_array_index (equilibria->points, 0), TRUE);
  BwWaveTask task = { .cycles = { .system = system,
                                  .n_states = 2,
                                  .lo = 0.05,
                                  .hi = 0.15,
                                  .tolerance = 1e-4,
                                  .at = at,
                                  .samples_only = TRUE },
                      .habitat = habitat,
                      .populations = (const gboolean[]){ FALSE, FALSE } };
  guint n_listed = 0;

  for (guint k = 0; k < 40; k++)
    g_array_append_vals (at, &(double){ 0.1 + 1e-6 * pow (1.3, k) }, 1);
  for (guint k = 0; k < 4; k++)
    {
      task.cycles.budget = 12000000 + 1500000 * (gsize) k;

      BwWaveBranch *branch = bw_wave_branch_follow (&task, start, NULL);

      g_assert_cmpint (branch->course->reasons[1], ==, BW_STATUS_STEP_LIMIT);
      for (guint i = 0; i < branch->samples->len; i++, n_listed++)
        {
          const BwWave *wave = g_array_index (branch->samples, BwWaveSample, i).wave;
          double min[2], max[2];

          bw_wave_extremes (wave, min, max);
          bw_assert_close (max[0] / sqrt (bw_wave_value (wave) - 0.1), 1, 1e-5);
        }
      bw_wave_branch_free (branch);
    }
  g_assert_cmpuint (n_listed, >, 0);
  bw_wave_start_free (start);
}

/* An even mode leaves a homogeneous cycle with its crest at the ends, and with its trough there. */
static void
test_sides (void)
{
  g_autoptr (JsonNode) both = bw_test_json ("cycles",
                                            "param tau = 1.7\ndomain x in [0, 10] neumann\nstate u = 0.5\n"
                                            "u' = 0.1*laplacian(u) + u*(1 - u(t - tau))",
                                            "vary=tau=1.64:1.65; modes=2; tolerance=1e-4");

  for (guint k = 0; k < 2; k++)
    {
      g_autofree char *path = g_strdup_printf ("branches[origin=cycle-branch][%u].from", k);

      bw_assert_close (bw_json_path_number (both, path), bw_json_path_number (both, "points[mode=2][0].value"),
                       1e-9);
    }
}

static void
test_threads (void)
{
  const BwInterval sweep = { .lo = 0.05, .hi = 0.12 };
  g_auto (Study) one = follow (RING ("0.5"), sweep, (BwWaveOptions){ .modes = 1, .born = NAN }, 0.11, 1e-6, 1);
  g_auto (Study) two = follow (RING ("0.5"), sweep, (BwWaveOptions){ .modes = 1, .born = NAN }, 0.11, 1e-6, 2);

  for (guint k = 0; k < 2; k++)
    g_assert_cmpmem (sample_of (&one, k)->x, sample_of (&one, k)->size * sizeof (double), sample_of (&two, k)->x,
                     sample_of (&two, k)->size * sizeof (double));
}

static void
test_units (void)
{
  g_autoptr (JsonNode) plain = bw_test_json ("cycles", STRIP ("1"), "vary=tau=1.5:1.7; modes=1; at=1.7");
  g_autoptr (JsonNode) counts = bw_test_json ("cycles", STRIP ("1e7"), "vary=tau=1.5:1.7; modes=1; at=1.7");

  bw_assert_close (bw_json_path_number (counts, "at[0].max.u"), 1e7 * bw_json_path_number (plain, "at[0].max.u"),
                   1e-7);
  g_assert_cmpstr (bw_test_string (counts, "at[0].stability"), ==, "stable");
}

typedef struct
{
  const char *name, *model, *options, *run;
} Agreement;

static const Agreement agreements[] = {
  { "standing-wave", "diffusion-standing-wave", "vary=tau=0.19:0.21; modes=1; born=0.2", "time=600" },
  { "alternating-wave", "diffusion-wave-branches", "set tau=0.2015; vary=tau=0.19:0.202; modes=1; born=0.194",
    "set tau=0.2015; init u=1.14 + 0.05*cos(x); time=4000" },
  { "strip", STRIP ("1"), "vary=tau=1.5:1.7; modes=1", "time=1500" },
  { "mean", NONLOCAL, "vary=K=1.6:1.75; modes=1", "time=1500" },
  { "patch", PATCH, "vary=a=0.6:0.9; modes=1", "time=600" },
  { "memory", "movement-by-memory", "vary=tau=1.8:2.2; modes=2", "time=600" },
};

/* A run settles on the stable wave. */
static void
test_agreement (gconstpointer data)
{
  const Agreement *test = data;
  g_autofree char *options = g_strconcat (test->run, "; tolerance=1e-8", NULL);
  g_autoptr (JsonNode) wave = bw_test_json ("cycle", test->model, test->options);
  g_autoptr (JsonNode) run = bw_test_json ("period", test->model, options);

  g_assert_cmpstr (bw_test_string (wave, "stability"), ==, "stable");
  bw_assert_close (bw_json_path_number (run, "period"), bw_json_path_number (wave, "period"), 1e-5);
}

/* The same equation, written so that it takes the path of transport, has the same crossings in each mode. */
static void
test_transport (void)
{
  g_autoptr (JsonNode) plain = bw_test_json ("cycles", BRUSSELATOR ("0.3*laplacian(u)"), "vary=B=5:6");
  g_autoptr (JsonNode) other =
      bw_test_json ("cycles", BRUSSELATOR ("0.3*laplacian(u + 0*v) + 1e-20*mean(u)"), "vary=B=5:6");

  for (guint k = 0; k < 7; k++)
    {
      g_autofree char *value = g_strdup_printf ("points[%u].value", k),
                      *mode = g_strdup_printf ("points[%u].mode", k);

      bw_assert_close (bw_json_path_number (other, value), bw_json_path_number (plain, value), 1e-6);
      g_assert_cmpfloat (bw_json_path_number (other, mode), ==, bw_json_path_number (plain, mode));
    }
}

#define ORDER 60

/* The identity plus a matrix of rank three. */
static void
apply_low_rank (gpointer count, const double *in, double *out)
{
  ++*(guint *) count;
  for (guint i = 0; i < ORDER; i++)
    {
      out[i] = in[i];
      for (guint j = 0; j < ORDER; j++)
        out[i] += (sin (i + 2.0 * j) + 1) * in[j];
    }
}

static void
test_gmres (void)
{
  g_autoptr (BwGmres) gmres = bw_gmres_new (ORDER, ORDER);
  g_autoptr (BwGmres) cramped = bw_gmres_new (ORDER, 2);
  double solution[ORDER], rhs[ORDER];

  for (guint round = 0; round < 2; round++)
    {
      guint count = 0;

      for (guint i = 0; i < ORDER; i++)
        solution[i] = cos (i * i + round);
      apply_low_rank (&count, solution, rhs);
      g_assert_true (bw_gmres_solve (gmres, apply_low_rank, &count, 1e-11, rhs, NULL));
      g_assert_cmpuint (count, <=, 1 + 4);
      for (guint i = 0; i < ORDER; i++)
        g_assert_cmpfloat_with_epsilon (rhs[i], solution[i], 1e-9);
      g_assert_false (bw_gmres_solve (cramped, apply_low_rank, &count, 1e-11, rhs, NULL));
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  bw_test_add_cases (cases, G_N_ELEMENTS (cases));
  g_test_add_func ("/waves/gmres", test_gmres);
  g_test_add_func ("/waves/tip", test_tip);
  g_test_add_func ("/waves/order-of-march", test_order_of_march);
  g_test_add_func ("/waves/convergence", test_convergence);
  g_test_add_func ("/waves/total", test_total);
  g_test_add_func ("/waves/bubble", test_bubble);
  g_test_add_func ("/waves/budget", test_budget);
  g_test_add_func ("/waves/sides", test_sides);
  g_test_add_func ("/waves/threads", test_threads);
  g_test_add_func ("/waves/transport", test_transport);
  g_test_add_func ("/waves/units", test_units);
  for (gsize i = 0; i < G_N_ELEMENTS (agreements); i++)
    {
      g_autofree char *path = g_strconcat ("/agreement/", agreements[i].name, NULL);

      g_test_add_data_func (path, &agreements[i], test_agreement);
    }
  return g_test_run ();
}
