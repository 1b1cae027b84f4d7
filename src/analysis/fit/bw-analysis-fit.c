/* `fit` searches for a fit. `fitted` shows the one that a session holds, and never searches. */
#include "analysis/bw-analysis.h"
#include "analysis/fit/bw-fit-report.h"
#include "analysis/fit/bw-fit-study.h"
#include "base/bw-error.h"
#include "base/bw-number.h"

#include <glib/gi18n.h>
#include <math.h>

/* In the order of BwErrors. */
static const BwChoice error_kinds[] = { { "normal", N_ ("Normal") },
                                        { "lognormal", N_ ("Lognormal") },
                                        { "poisson", N_ ("Poisson") },
                                        { "negative-binomial", N_ ("Negative binomial") },
                                        { NULL } };

static const BwChoice views[] = { { "curve", N_ ("Data and fit") },
                                  { "residuals", N_ ("Residuals") },
                                  { "profiles", N_ ("Profile likelihoods") },
                                  { NULL } };

/* clang-format off */
#define VIEW_SPECS \
  { "view", BW_SETTING_CHOICE, N_ ("View"), N_ ("What to plot of the fit"), .fallback = "curve", .choices = views }, \
  { "only", BW_SETTING_TEXT, N_ ("Show only"), N_ ("One column, or among the profiles one unknown") }, \
  { "forecast", BW_SETTING_NUMBER, N_ ("Forecast"), N_ ("How far to run on past the data, in its units"), 0, 1e12 }
/* clang-format on */

static const BwSettingSpec search_specs[] = {
  { "observe", BW_SETTING_ITEMS, N_ ("Columns"),
    N_ ("What a column measures, as in count=rho*u; may be repeated") },
  { "fit", BW_SETTING_TEXT, N_ ("Unknowns"),
    N_ ("The parameters, and the states whose initial values are wanted, as in r,K,u") },
  { "errors", BW_SETTING_CHOICE, N_ ("Errors"), N_ ("How the values scatter about the model"), .fallback = "normal",
    .choices = error_kinds },
  { "own-sigmas", BW_SETTING_BOOLEAN, N_ ("A σ for each column"),
    N_ ("Give each column its own σ, under normal or lognormal errors"), .fallback = "false" },
  { "origin", BW_SETTING_TEXT, N_ ("Origin"),
    N_ ("The data’s time at which the model starts; by default the first row’s") },
  { "starts", BW_SETTING_INTEGER, N_ ("Starts"), N_ ("The number of places from which the search starts"), 2,
    100000 },
  BW_SPEC_TOLERANCE,
  BW_SPEC_GRID,
  VIEW_SPECS,
  { NULL },
};

static const BwSettingSpec view_specs[] = { VIEW_SPECS, { NULL } };

static gboolean
require_data (const BwInput *input, GError **error)
{
  return bw_require (input->observed != NULL,
                     _ ("A fit needs field data: open a table of counts, or name one with --data"), error);
}

static gboolean
check_unknowns (const BwFitStudy *study, GError **error)
{
  const BwFitProblem *problem = &study->problem;
  const guint count = problem->n_unknowns + bw_likelihood_count_spreads (problem);

  if (!bw_require (problem->n_unknowns > 0, _ ("A fit needs unknowns: tick some, or name them with --fit"), error))
    return FALSE;
  if (problem->data->len >= MAX (count, problem->n_unknowns + 1))
    return TRUE;
  g_set_error (error, BW_ERROR, BW_ERROR_VALUE,
               _ ("A fit needs more values than unknowns, but has %u values for %u unknowns"), problem->data->len,
               problem->data->len <= problem->n_unknowns ? problem->n_unknowns : count);
  return FALSE;
}

static BwResult *
new_result (const BwInput *input, const BwFitStudy *study)
{
  BwResult *result = bw_input_new_result (input);

  for (guint i = 0; i < study->notices->len; i++)
    bw_result_add_notice (result, "%s", (const char *) study->notices->pdata[i]);
  return result;
}

typedef struct
{
  const BwInput *input;
  const BwFitStudy *study;
  const BwJob *job;
} Watcher;

static void
show_progress (const double *values, gpointer data)
{
  const Watcher *watcher = data;
  BwResult *partial = bw_input_new_result (watcher->input);

  bw_settings_parse (partial->settings, "view", "curve", NULL);
  bw_settings_parse (partial->settings, "only", NULL, NULL);
  bw_fit_study_show (watcher->study, NULL, values, partial, watcher->job);
  bw_input_publish (watcher->input, partial);
}

/* Every start failed, and the one from the present values shows why. */
static void
explain_failure (const BwFitStudy *study, const double *values, BwResult *result, const BwJob *job)
{
  const BwFitProblem *problem = &study->problem;
  g_auto (BwComparison) run =
      bw_fit_compare (problem, values, problem->data->len, bw_fit_full_effort (problem), FALSE, job);
  g_autofree char *cause = bw_run_end_describe (&run.end, study->model);

  if (cause == NULL && run.likelihood.impossible < problem->data->len)
    {
      const BwDatum *datum = bw_fit_datum (problem, run.likelihood.impossible);

      cause = g_strdup_printf (
          _ ("It gives %s for “%s” at %s, where the value %s is then impossible."),
          bw_number_rounded (run.misfits[run.likelihood.impossible].predicted, 4).text,
          bw_fit_study_heading (study, datum->series),
          bw_number_rounded (bw_fit_study_data_time (study, g_array_index (problem->times, double, datum->time)), 8)
              .text,
          bw_number_rounded (datum->value, 8).text);
    }

  g_autofree char *message =
      g_strdup_printf (_ ("The model could not be fitted from any start. %s"),
                       cause != NULL ? cause : _ ("Its derivatives by the unknowns are not finite."));

  bw_result_stop (result, BW_STATUS_NO_CONVERGENCE, message);
}

/* Takes @fit. The settings get their automatic values, so that the record does not change with the table's view. */
static BwFitRecord *
new_record (const BwInput *input, const BwFitStudy *study, BwFit *fit, BwSettings *settings)
{
  bw_fit_setup_set_measures (settings, study->measures, study->observed);
  bw_settings_parse (settings, "origin", bw_number_exact (study->origin).text, NULL);

  BwFitRecord *record = bw_fit_record_new (bw_kernel_get_model (input->kernel), input->parameters, settings, NULL);

  for (guint series = 0; series < fit->n_series; series++)
    g_ptr_array_add (record->headings, g_strdup (bw_fit_study_heading (study, series)));
  record->digest = g_strdup (study->digest);
  record->fit = fit;
  return record;
}

static BwResult *
search (const BwInput *input, const BwJob *job, GError **error)
{
  g_autoptr (BwFitStudy) study = require_data (input, error)
                                     ? bw_fit_study_new (bw_kernel_get_model (input->kernel), input->parameters,
                                                         input->settings, input->observed, error)
                                     : NULL;

  if (study == NULL || !check_unknowns (study, error) || !bw_fit_study_check_view (study, input->settings, error))
    return NULL;

  Watcher watcher = { .input = input, .study = study, .job = job };
  const BwFitPlan plan = { .n_starts = (guint) bw_settings_get_integer (input->settings, "starts"),
                           .watch = input->partial != NULL ? show_progress : NULL,
                           .user_data = &watcher };
  BwResult *result = new_result (input, study);
  BwFit *fit = bw_fit_find (&study->problem, &plan, job);
  double values[BW_MAX_UNKNOWNS];

  bw_fit_study_get_present (study, values);
  if (fit == NULL)
    explain_failure (study, values, result, job);
  else
    {
      bw_fit_get_values (fit, values);
      result->fit = new_record (input, study, fit, result->settings);
      bw_fit_record_report (result->fit, result);
    }
  bw_fit_study_show (study, fit, values, result, job);
  return result;
}

static BwResult *
show_unfitted (const BwInput *input, const BwJob *job, GError **error)
{
  g_autoptr (BwSettings) setup = input->fit_setup != NULL ? bw_settings_copy (input->fit_setup)
                                                          : bw_settings_new (bw_analysis_find ("fit", NULL), NULL);

  bw_fit_setup_tidy (setup, input->model, input->observed);

  bw_settings_parse (setup, "fit", NULL, NULL);

  g_autoptr (BwFitStudy) study =
      bw_fit_study_new (bw_kernel_get_model (input->kernel), input->parameters, setup, input->observed, error);

  if (study == NULL || !bw_fit_study_check_view (study, input->settings, error))
    return NULL;

  BwResult *result = new_result (input, study);

  bw_fit_study_show (study, NULL, NULL, result, job);
  bw_figure_set_subtitle (result->figure, "%s", _ ("not fitted yet: the model as it stands"));
  return result;
}

/* Whether the session's model is the record's at its estimates. */
static gboolean
is_applied (const BwFitRecord *record, const BwInput *input)
{
  g_autofree double *parameters = g_new0 (double, record->model->n_parameters + 1);
  g_autoptr (BwModel) fitted = bw_fit_record_apply (record, NULL, parameters);
  gboolean is_same = g_str_equal (fitted->text, input->model->text);

  for (guint i = 0; is_same && i < fitted->n_parameters; i++)
    is_same = parameters[i] == input->parameters[i];
  for (guint i = 0; is_same && i < fitted->n_listed; i++)
    is_same = g_strcmp0 (fitted->states[i].initial_text, input->model->states[i].initial_text) == 0;
  return is_same;
}

static void
show_sliders (const BwInput *input, BwResult *result, const BwJob *job)
{
  g_autoptr (BwSettings) setup = bw_settings_copy (input->fit->setup);

  bw_settings_parse (setup, "fit", NULL, NULL);

  g_autoptr (BwFitStudy) study =
      bw_fit_study_new (bw_kernel_get_model (input->kernel), input->parameters, setup, input->observed, NULL);

  if (study != NULL)
    bw_fit_study_show_beside (study, result, job);
  if (!g_str_equal (input->fit->model->text, input->model->text))
    bw_result_add_notice (result, "%s", _ ("This fit is of an earlier version of the equations."));
}

static BwResult *
show (const BwInput *input, const BwJob *job, GError **error)
{
  const BwFitRecord *record = input->fit;
  double values[BW_MAX_UNKNOWNS];

  if (record == NULL)
    return require_data (input, error) ? show_unfitted (input, job, error) : NULL;

  g_autoptr (BwFitStudy) study = input->observed != NULL ? bw_fit_study_new (record->model, record->parameters,
                                                                             record->setup, input->observed, NULL)
                                                         : NULL;
  const gboolean has_data = study != NULL && g_str_equal (study->digest, record->digest);

  if (has_data && !bw_fit_study_check_view (study, input->settings, error))
    return NULL;

  BwResult *result = has_data ? new_result (input, study) : bw_input_new_result (input);

  bw_fit_record_report (record, result);
  if (!has_data)
    {
      bw_result_add_notice (result, "%s", _ ("The data of this fit is no longer open."));
      return result;
    }
  bw_fit_get_values (record->fit, values);
  bw_fit_study_show (study, record->fit, values, result, job);
  if (!is_applied (record, input))
    show_sliders (input, result, job);
  return result;
}

const BwAnalysis bw_analysis_fit = {
  .name = "fit",
  .title = N_ ("Search for a fit"),
  .help = N_ ("Finds the unknowns that fit field data best, over the whole of their ranges and with no starting "
              "guess. It gives their errors and profile-likelihood intervals, and says what to doubt."),
  .specs = search_specs,
  .flags = BW_ANALYSIS_USES_OBSERVED | BW_ANALYSIS_SEARCHES,
  .run = search,
};

const BwAnalysis bw_analysis_fitted = {
  .name = "fitted",
  .title = N_ ("Fit to the data"),
  .help = N_ (
      "The data beside the session’s fit, with a band that holds the true curve 95 times in 100; or the residuals, "
      "which should show no pattern; or each unknown’s profile, whose interval lies under the dashed line."),
  .specs = view_specs,
  .flags = BW_ANALYSIS_USES_OBSERVED | BW_ANALYSIS_USES_FIT,
  .run = show,
};
