/* Fits against closed forms and seeded data: the estimates, the intervals, the doubts and the refusals. */
#include "analysis/fit/bw-fit-study.h"
#include "session/bw-json-path.h"
#include "session/bw-session-file.h"
#include "session/bw-session-fits.h"
#include "support/bw-test.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

#define LINE "param a = 1 in [-9, 9]\nparam b = 1 in [-9, 9]\nstate u = a\nu' = b"
#define LOGISTIC "param r = 1\nparam K = 10\nstate u = 5\nu' = r*u*(1 - u/K)"

typedef double (*Curve) (double t);

static double
logistic (double t)
{
  return 200 / (1 + 39 * exp (-0.3 * t));
}

static double
scatter (gsl_rng *random, BwErrors errors, double mean)
{
  if (errors == BW_ERRORS_NORMAL)
    return mean + gsl_ran_gaussian (random, 8);
  if (errors == BW_ERRORS_LOGNORMAL)
    return mean * gsl_ran_lognormal (random, 0, 0.15);
  return errors == BW_ERRORS_POISSON ? gsl_ran_poisson (random, mean)
                                     : gsl_ran_negative_binomial (random, 12 / (12 + mean), 12);
}

/* The column "y" at the times 0, 1, …, with "z" beside it and empty. */
static BwObserved *
new_table (const double *values, guint count)
{
  BwObserved *observed = bw_observed_new (count, 2);

  observed->name = g_strdup ("table");
  observed->time_name = g_strdup ("t");
  observed->columns[0].name = g_strdup ("y");
  observed->columns[1].name = g_strdup ("z");
  for (guint row = 0; row < count; row++)
    {
      observed->t[row] = row;
      observed->columns[0].values[row] = values[row];
      observed->columns[1].values[row] = NAN;
    }
  return observed;
}

static BwObserved *
draw_table (Curve curve, guint count, BwErrors errors, guint seed)
{
  g_autofree double *values = g_new (double, count);
  gsl_rng *random = gsl_rng_alloc (gsl_rng_mt19937);

  gsl_rng_set (random, seed);
  for (guint row = 0; row < count; row++)
    values[row] = scatter (random, errors, curve (row));
  gsl_rng_free (random);
  return new_table (values, count);
}

/* @options are settings with "|" between them. */
static BwResult *
try_analysis (BwSession *session, const char *name, const char *options, guint threads, GError **error)
{
  g_autoptr (BwSettings) settings = bw_settings_new (bw_analysis_find (name, NULL), bw_session_get_model (session));
  g_auto (GStrv) items = g_strsplit (options, "|", -1);

  g_assert_true (bw_settings_assign (settings, (const char *const *) items, NULL));

  g_autoptr (BwInput) input =
      bw_session_new_input (session, settings, BW_WANT_JSON | BW_WANT_FIGURE | BW_WANT_TABLE, error);

  return bw_input_run (input, &(BwJob){ .threads = threads }, error);
}

/* Takes @observed. */
static BwSession *
new_session (const char *model, BwObserved *observed)
{
  BwSession *session = bw_test_session (model);

  bw_session_set_observed (session, observed);
  bw_observed_unref (observed);
  return session;
}

static JsonNode *
run_json (BwSession *session, const char *name, const char *options)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (BwResult) result = try_analysis (session, name, options, 0, &error);

  g_assert_no_error (error);
  if (result->fit != NULL)
    {
      bw_session_add_fit (session, result->fit, NULL);
      bw_session_apply_fit (session);
    }
  return json_from_string (result->json_text, NULL);
}

static JsonNode *
fit (const char *model, BwObserved *observed, const char *options)
{
  g_autoptr (BwSession) session = new_session (model, observed);

  return run_json (session, "fit", options);
}

static gboolean
holds (JsonNode *json, const char *path, const char *text)
{
  g_autoptr (JsonNode) node = bw_json_path_find (json, path);
  g_autofree char *printed = json_to_string (node, FALSE);

  return strstr (printed, text) != NULL;
}

#define NUMBER(path) bw_json_path_number (json, path)

/* Regression through (0, 1), (1, 3), (2, 2), (3, 5), (4, 4): b = 0.8, rss = 3.6 and Σ(t − 2)² = 10. */
static void
test_line (void)
{
  g_autoptr (JsonNode) json = fit (LINE, new_table ((double[]){ 1, 3, 2, 5, 4 }, 5), "fit=a,b");
  const double reach = sqrt (3.6 * expm1 (BW_PROFILE_LEVEL / 5) / 10),
               log_likelihood = -2.5 * (log (2 * G_PI * 3.6 / 5) + 1);

  bw_assert_close (NUMBER ("estimates.b.value"), 0.8, 1e-5);
  bw_assert_close (NUMBER ("estimates.b.error"), sqrt (3.6 / 3 / 10), 1e-6);
  bw_assert_close (NUMBER ("estimates.b.interval[0]"), 0.8 - reach, 1e-3);
  bw_assert_close (NUMBER ("estimates.b.interval[1]"), 0.8 + reach, 1e-4);
  bw_assert_close (NUMBER ("correlations[0][1]"), -2 / sqrt (6), 1e-6);
  bw_assert_close (NUMBER ("log_likelihood"), log_likelihood, 1e-8);
  bw_assert_close (NUMBER ("aic"), 6 - 2 * log_likelihood, 1e-8);
  g_assert_true (holds (json, "notices", "so few values"));

  /* At t = 0 the band is that of a, with Student's quantile for three degrees of freedom. */
  bw_assert_close (NUMBER ("curves[0].upper[0]"), 1.4 + 3.182446 * sqrt (1.2 * 0.6), 1e-5);
}

/* The likeliest level is the mean, or for lognormal errors the geometric mean. The densities are GSL's. */
static void
test_likelihoods (void)
{
  static const double counts[] = { 2, 9, 1, 14, 6, 4 };
  const char *level = "param c = 1\nstate u = c\nu' = 0";
  g_autoptr (JsonNode) poisson = fit (level, new_table (counts, 6), "fit=c|errors=poisson"),
                       logs = fit (level, new_table (counts, 6), "fit=c|errors=lognormal"),
                       json = fit (level, new_table (counts, 6), "fit=c|errors=negative-binomial");
  const double size = NUMBER ("size");
  double sums[5] = { 0 };

  for (gsize i = 0; i < G_N_ELEMENTS (counts); i++)
    {
      sums[0] += log (gsl_ran_poisson_pdf ((guint) counts[i], 6));
      sums[1] +=
          log (gsl_ran_lognormal_pdf (counts[i], log (6048) / 6, sqrt (bw_json_path_number (logs, "rss") / 6)));
      for (int k = -1; k <= 1; k++)
        {
          const double near = size * (1 + 0.01 * k);

          sums[3 + k] += log (gsl_ran_negative_binomial_pdf ((guint) counts[i], near / (near + 6), near));
        }
    }
  bw_assert_close (bw_json_path_number (poisson, "log_likelihood"), sums[0], 1e-9);
  bw_assert_close (bw_json_path_number (poisson, "estimates.c.error"), 1, 1e-5);
  g_assert_true (holds (poisson, "notices", "variance of Poisson"));
  bw_assert_close (bw_json_path_number (logs, "log_likelihood"), sums[1], 1e-9);
  bw_assert_close (NUMBER ("log_likelihood"), sums[3], 1e-9);
  g_assert_cmpfloat (sums[3], >, fmax (sums[2], sums[4]));
}

#define TRIALS 60

/* Of 120 intervals, 114 ± 2.4 should hold the truth under each kind of error, and of all 480, 456 ± 4.8. */
static void
test_coverage (void)
{
  g_autoptr (BwModel) model = bw_test_model (LOGISTIC);
  const double truth[] = { 0.3, 200 };
  guint total = 0;

  for (BwErrors errors = BW_ERRORS_NORMAL; errors <= BW_ERRORS_NEGATIVE_BINOMIAL; errors++)
    {
      g_autoptr (BwSettings) setup = bw_settings_new (bw_analysis_find ("fit", NULL), model);
      guint covered = 0;

      bw_settings_parse (setup, "fit", "r,K", NULL);
      bw_settings_set_index (setup, "errors", errors);
      bw_settings_set_number (setup, "tolerance", 1e-6);
      for (guint trial = 1; trial <= TRIALS; trial++)
        {
          g_autoptr (BwObserved) observed = draw_table (logistic, 40, errors, trial + TRIALS * errors);
          g_autoptr (BwFitStudy) study = bw_fit_study_new (model, (double[]){ 1, 100 }, setup, observed, NULL);
          g_autoptr (BwFit) found = bw_fit_find (&study->problem, &(BwFitPlan){ .n_starts = 2 }, NULL);

          for (guint k = 0; k < 2; k++)
            covered += found->estimates[k].interval.lo < truth[k] && truth[k] < found->estimates[k].interval.hi;
        }
      g_test_message ("errors of kind %d: %u of %d covered", errors, covered, 2 * TRIALS);
      g_assert_cmpuint (covered, >=, 107);
      total += covered;
    }
  g_assert_cmpuint (total, >=, 442);
  g_assert_cmpuint (total, <=, 470);
}

static void
test_tangled (void)
{
  g_autoptr (JsonNode) json =
      fit ("param a = 1\nparam b = 1\nparam K = 10\nparam idle = 1\nlet r = a*b\nstate u = 5\nu' = r*u*(1 - u/K)",
           draw_table (logistic, 30, BW_ERRORS_NORMAL, 1), "fit=a,b,K,idle");
  g_autoptr (JsonNode) plain = fit (LOGISTIC, draw_table (logistic, 30, BW_ERRORS_NORMAL, 1), "fit=r,K");

  g_assert_true (holds (json, "notices", "is known: a, b."));
  g_assert_true (holds (json, "notices", "does not determine idle"));
  g_assert_true (holds (json, "estimates.K.identifiable", "true"));
  bw_assert_close (NUMBER ("estimates.K.error"), bw_json_path_number (plain, "estimates.K.error"), 1e-4);
  bw_assert_close (NUMBER ("derived.r.interval[1]"), bw_json_path_number (plain, "estimates.r.interval[1]"), 1e-2);
  g_assert_cmpfloat (json_array_get_length (json_object_get_array_member (json_node_get_object (plain), "notices")),
                     ==, 0);
}

/* Growth that has not begun to slow puts no bound on K, nor on a forecast. */
static void
test_unbounded (void)
{
  g_autoptr (JsonNode) json =
      fit (LOGISTIC, draw_table (logistic, 6, BW_ERRORS_LOGNORMAL, 2), "fit=r,K|errors=lognormal|forecast=60");

  g_assert_true (holds (json, "estimates.K.identifiable", "false"));
  g_assert_true (holds (json, "estimates.K.interval[1]", "null"));
  g_assert_cmpfloat (NUMBER ("curves[0].upper[-1]"), >, 20 * NUMBER ("curves[0].lower[-1]"));
}

static void
test_edge (void)
{
  g_autoptr (JsonNode) json = fit ("param r = 0.1 in [0, 0.2]\nparam K = 10\nstate u = 5\nu' = r*u*(1 - u/K)",
                                   draw_table (logistic, 40, BW_ERRORS_NORMAL, 3), "fit=r,K");

  g_assert_cmpfloat (NUMBER ("estimates.r.value"), ==, 0.2);
  g_assert_true (holds (json, "estimates.r.interval[1]", "null"));
  g_assert_true (holds (json, "notices", "r rests on the edge"));
  g_assert_true (holds (json, "notices", "autocorrelated"));
}

static double
wave (double t)
{
  return 50 * cos (0.9 * t);
}

/* Each slip of a cycle is a false fit, and the opposite frequency a true one. */
static void
test_oscillation (void)
{
  g_autoptr (JsonNode) json = fit ("param w = 0.1 in [-2, 2]\nstate u = 50\nstate v = 0\nu' = w*v\nv' = -w*u",
                                   draw_table (wave, 120, BW_ERRORS_NORMAL, 4), "fit=w");

  bw_assert_close (NUMBER ("estimates.w.value"), 0.9, 2e-3);
  bw_assert_close (NUMBER ("other_fits[0].values.w"), -NUMBER ("estimates.w.value"), 1e-6);
  g_assert_true (holds (json, "notices", "cannot choose"));
}

static double
ricker (double t)
{
  return t == 0 ? 30 : ricker (t - 1) * exp (2.9 * (1 - ricker (t - 1) / 500));
}

static void
test_chaos (void)
{
  g_autoptr (JsonNode) json =
      fit ("param r = 1 in [0, 4]\nparam K = 100\nstate u = 10\nnext u = u*exp(r*(1 - u/K))",
           draw_table (ricker, 16, BW_ERRORS_LOGNORMAL, 5), "fit=r,K,u|errors=lognormal");

  bw_assert_close (NUMBER ("estimates.r.value"), 2.9, 0.03);
  g_assert_true (holds (json, "notices", "chaotic"));
}

/* Most of the range blows up before the data ends. A model that is zero cannot give a count from any start. */
static void
test_failing_runs (void)
{
  g_autoptr (JsonNode) json = fit ("param a = 5 in [0, 9]\nstate u = 1\nu' = a*u^2",
                                   new_table ((double[]){ 1, 1 / 0.9, 1 / 0.8, 1 / 0.7 }, 4), "fit=a");
  g_autoptr (JsonNode) none =
      fit ("param a = 1\nstate u = 0\nu' = a*u", new_table ((double[]){ 0, 2, 3 }, 3), "fit=a|errors=poisson");

  bw_assert_close (NUMBER ("estimates.a.value"), 0.1, 1e-6);
  g_assert_cmpfloat (NUMBER ("search.failed"), >, 0);
  g_assert_cmpstr (bw_test_string (none, "status"), ==, "no-convergence");
  g_assert_true (holds (none, "message", "It gives 0 for “y” at 1"));
}

/* Two rows share a time and one has a gap. Half a year is 182.625 days, and the model's unit is two days. */
static void
test_dates_and_columns (void)
{
  BwObserved *observed = new_table ((double[]){ 1, 3, 5, NAN, 7 }, 5);

  memcpy (observed->t, (double[]){ 2000, 2000.5, 2000.5, 2000.7, 2001 }, 5 * sizeof (double));
  memcpy (observed->columns[1].values, (double[]){ 60, 70, 40, 30, NAN }, 5 * sizeof (double));
  observed->in_years = TRUE;

  g_autoptr (JsonNode) json = fit ("timescale 2 \"days\"\nparam c = 1\nnoise w\n" LINE " + w", observed,
                                   "observe=y=u; z=c|fit=a,b,c|own-sigmas=true");

  bw_assert_close (NUMBER ("estimates.b.value"), 6 / 182.625, 1e-5);
  bw_assert_close (NUMBER ("columns[0].sigma"), sqrt (0.5), 1e-6);
  bw_assert_close (NUMBER ("columns[1].sigma"), sqrt (250), 1e-6);
  g_assert_true (holds (json, "notices", "without its noise"));
}

static void
test_refusals (void)
{
  static const char *const cases[][3] = {
    { LINE, "fit=a|errors=lognormal", "“y” is 0 at 0" },
    { LINE, "fit=a|errors=poisson", "“y” is 1.5 at 1" },
    { LINE, "fit=a,b,u", "3 values for 3 unknowns" },
    { LINE, "fit=a|observe=q=u", "no column “q”" },
    { LINE, "fit=a|origin=1", "before the origin" },
    { LINE, "fit=a|origin=soon", "not “soon”" },
    { LINE, "fit=a|observe=z=u", "“z” has no values" },
    { LINE, "fit=a|observe=y=v", "What “y” measures: unknown name “v”" },
    { LINE, "fit=a|observe=y=u\nparam q = 1", "What “y” measures" },
    { LINE, "fit=a|observe=y=u; y=a", "named twice" },
    { LINE, "fit=a|observe=y", "COLUMN=EXPR" },
    { LINE, "fit=c", "No such parameter" },
    { LINE, "errors=normal", "needs unknowns" },
    { LINE, "fit=a|only=b", "not one of the choices" },
    { "state u = t\nu' = -u(t - 1)", "fit=u", "not a constant" },
    { "domain x in [0, 1] neumann\n" LINE, "fit=a|observe=y=log(mean(u))", "added and scaled" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (BwSession) session = new_session (cases[i][0], new_table ((double[]){ 0, 1.5, 2 }, 3));
      g_autoptr (GError) error = NULL;

      g_assert_null (try_analysis (session, "fit", cases[i][1], 1, &error));
      if (strstr (error->message, cases[i][2]) == NULL)
        g_test_fail_printf ("%s: %s", cases[i][1], error->message);
    }
}

static double
decline (double t)
{
  return 100 * exp (-0.1 * t);
}

static double
level (double t)
{
  return 100;
}

/* The population persists where b > d. The data tells only their difference, and that is enough. */
static void
test_sides (void)
{
  const char *model = "param b = 1 in [0.5, 2]\nparam d = 1 in [0.8, 1.2]\nstate u = 100\nu' = (b - d)*u - u^2/1e6";
  g_autoptr (BwSession) falling = new_session (model, draw_table (decline, 20, BW_ERRORS_NORMAL, 6)),
                        steady = new_session (model, draw_table (level, 20, BW_ERRORS_NORMAL, 7));

  json_node_unref (run_json (falling, "fit", "fit=b,d"));
  json_node_unref (run_json (steady, "fit", "fit=b"));

  g_autoptr (JsonNode) json = run_json (falling, "findings", "part=range|vary=b"),
                       unsure = run_json (steady, "findings", "part=range|vary=b");
  g_autoptr (BwResult) diagram = try_analysis (steady, "bifurcations", "vary=b", 1, NULL);
  guint n_spans = 0;

  g_assert_cmpstr (bw_test_string (json, "sides[0].side"), ==, "below");
  g_assert_cmpfloat (NUMBER ("sides[0].gap[0]"), <, -0.1);
  g_assert_cmpfloat (NUMBER ("sides[0].gap[1]"), >, -0.1);
  g_assert_cmpstr (bw_test_string (unsure, "sides[0].side"), ==, "unknown");
  for (guint i = 0; bw_figure_get_layer (diagram->figure, i) != NULL; i++)
    n_spans += bw_layer_get_kind (bw_figure_get_layer (diagram->figure, i)) == BW_LAYER_SPAN;
  g_assert_cmpuint (n_spans, ==, 1);
}

/* A session gives the same fit when it is opened, and applying one is a single step. */
static void
test_session (void)
{
  g_autoptr (BwSession) session = new_session (LOGISTIC, draw_table (logistic, 30, BW_ERRORS_POISSON, 8));
  g_autoptr (JsonNode) json = run_json (session, "fit", "fit=r,K,u|errors=negative-binomial");
  g_autofree char *text = bw_session_to_text (session);
  g_autoptr (BwSession) opened = bw_session_from_text (text, "saved", NULL);
  g_autofree char *again = bw_session_to_text (opened);
  g_autoptr (BwResult) before = try_analysis (session, "fitted", "view=curve", 1, NULL),
                       after = try_analysis (opened, "fitted", "view=curve", 1, NULL);

  g_assert_cmpstr (text, ==, again);
  g_assert_cmpstr (before->json_text, ==, after->json_text);
  g_assert_cmpfloat (bw_session_get_parameters (session)[1], ==, NUMBER ("estimates.K.value"));
  bw_session_undo (session);
  g_assert_cmpfloat (bw_session_get_parameters (session)[1], ==, 10);
  g_assert_cmpstr (bw_session_get_initial (session, 0), ==, "5");
  g_assert_nonnull (bw_session_get_fit (session, 0));
  g_assert_true (bw_session_set_text (opened, "param r = 1\nstate u = 5\nu' = r*u", NULL, NULL));
  bw_session_apply_fit (opened);
  g_assert_cmpstr (bw_session_get_model (opened)->text, ==, LOGISTIC);
  strstr (text, "\"covariance\"")[1] = 'k';

  g_autoptr (GError) error = NULL;

  g_assert_null (bw_session_from_text (text, "saved", &error));
  g_assert_nonnull (strstr (error->message, "fits[0]: The fit is damaged: “covariance”"));
}

static void
test_second_format (void)
{
  g_autoptr (BwSession) session =
      bw_session_open (g_test_get_filename (G_TEST_DIST, "session", "format-2.budworm", NULL), NULL, NULL);
  g_autoptr (JsonNode) json = run_json (session, "fitted", "view=residuals");

  bw_assert_close (NUMBER ("rss"), 8.056522934, 1e-8);
  g_assert_true (isfinite (NUMBER ("residuals[8].residual")));
  g_assert_cmpstr (bw_settings_get_text (bw_session_get_fit_setup (session), "fit"), ==, "r,K,u");
}

static void
test_threads (void)
{
  g_autoptr (BwSession) session = new_session (LOGISTIC, draw_table (logistic, 20, BW_ERRORS_NORMAL, 9));
  g_autoptr (BwResult) one = try_analysis (session, "fit", "fit=r,K|starts=10", 1, NULL),
                       several = try_analysis (session, "fit", "fit=r,K|starts=10", 3, NULL);

  g_assert_cmpstr (one->json_text, ==, several->json_text);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/fit/line", test_line);
  g_test_add_func ("/fit/likelihoods", test_likelihoods);
  g_test_add_func ("/fit/coverage", test_coverage);
  g_test_add_func ("/fit/tangled", test_tangled);
  g_test_add_func ("/fit/unbounded", test_unbounded);
  g_test_add_func ("/fit/edge", test_edge);
  g_test_add_func ("/fit/oscillation", test_oscillation);
  g_test_add_func ("/fit/chaos", test_chaos);
  g_test_add_func ("/fit/failing-runs", test_failing_runs);
  g_test_add_func ("/fit/dates-and-columns", test_dates_and_columns);
  g_test_add_func ("/fit/refusals", test_refusals);
  g_test_add_func ("/fit/sides", test_sides);
  g_test_add_func ("/fit/session", test_session);
  g_test_add_func ("/fit/second-format", test_second_format);
  g_test_add_func ("/threads/fit", test_threads);
  return g_test_run ();
}
