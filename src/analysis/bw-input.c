#include "analysis/bw-analysis.h"

#include "analysis/bw-assignment.h"
#include "analysis/bw-fit-record.h"
#include "base/bw-libraries.h"
#include "plot/bw-label.h"

static const char *const sweep_keys[] = { "vary", "vary2" };

static BwAnalysisFlags
flags_of (const BwSettings *settings)
{
  const BwAnalysis *analysis = bw_settings_get_analysis (settings);

  return analysis->get_flags != NULL ? analysis->get_flags (settings) : analysis->flags;
}

static BwSettings *
resolve_at (const BwSettings *settings, BwKernel *kernel, const double *parameters)
{
  const BwAnalysis *analysis = bw_settings_get_analysis (settings);
  BwSettings *resolved = bw_settings_copy (settings);
  g_autoptr (BwSystem) system =
      kernel != NULL && analysis->defaults != NULL ? bw_system_new (kernel, parameters) : NULL;

  for (const BwSettingSpec *spec = analysis->specs; spec != NULL && spec->key != NULL; spec++)
    if (spec->fallback != NULL && !bw_settings_has (resolved, spec->key))
      g_warn_if_fail (bw_settings_parse (resolved, spec->key, spec->fallback, NULL));
  if (system != NULL)
    analysis->defaults (resolved, system);
  if (bw_analysis_find_spec (analysis, "state") != NULL)
    bw_settings_default_index (resolved, "state", 0);
  return resolved;
}

/* The parameters with each swept one that does not matter at a value of its own: the model's, or the nearest in the
 * sweep. What is worked out from these stays the same while that parameter's slider moves. */
static double *
steady_parameters (const BwInput *input)
{
  double *parameters = g_new0 (double, input->model->n_parameters + 1);

  for (guint i = 0; i < input->model->n_parameters; i++)
    parameters[i] = input->parameters[i];
  for (guint i = 0; i < G_N_ELEMENTS (sweep_keys); i++)
    if ((flags_of (input->settings) & BW_ANALYSIS_IGNORES_SWEPT) != 0
        && bw_settings_has (input->settings, sweep_keys[i]))
      {
        BwSweep sweep = bw_settings_get_sweep (input->settings, sweep_keys[i]);

        parameters[sweep.parameter] = CLAMP (input->model->parameters[sweep.parameter].value, sweep.lo, sweep.hi);
      }
  return parameters;
}

static gboolean
check_sweeps (const BwSettings *settings, GError **error)
{
  if (!bw_settings_has (settings, "vary") || !bw_settings_has (settings, "vary2")
      || bw_settings_get_index (settings, "vary") != bw_settings_get_index (settings, "vary2"))
    return TRUE;
  g_set_error_literal (error, BW_ERROR, BW_ERROR_VALUE, _ ("The two sweeps must be of different parameters"));
  return FALSE;
}

static gboolean
take_model (BwInput *input, BwKernel *kernel, const double *parameters, const BwSettings *settings, GError **error)
{
  BwModel *model = bw_kernel_get_model (kernel);
  g_autoptr (BwModel) held = NULL;
  g_autoptr (BwSystem) system = NULL;
  g_autofree double *steady = NULL;

  if (!bw_analysis_applies (input->analysis, model, error))
    return FALSE;
  input->parameters = g_new0 (double, model->n_parameters + 1);
  for (guint i = 0; i < model->n_parameters; i++)
    input->parameters[i] = parameters != NULL ? parameters[i] : model->parameters[i].value;
  held = bw_assignments_apply (model, bw_settings_get_names (settings, "hold"), input->parameters, error);
  if (held == NULL)
    return FALSE;
  input->kernel = held == model ? bw_kernel_ref (kernel) : bw_kernel_new (held);
  input->model = held;

  /* The first pass chooses the sweeps, on which the values for the second depend. */
  input->settings = resolve_at (settings, input->kernel, input->parameters);
  steady = steady_parameters (input);
  if (memcmp (steady, input->parameters, model->n_parameters * sizeof (double)) != 0)
    {
      bw_settings_free (input->settings);
      input->settings = resolve_at (settings, input->kernel, steady);
    }
  system = bw_system_new (input->kernel, steady);
  return check_sweeps (input->settings, error) && bw_system_check (system, error);
}

BwInput *
bw_input_new (BwKernel *kernel, const double *parameters, const BwSettings *settings, BwObserved *observed,
              BwWants wants, GError **error)
{
  g_autoptr (BwInput) input = g_atomic_rc_box_new0 (BwInput);
  BwAnalysisFlags flags = flags_of (settings);

  input->analysis = bw_settings_get_analysis (settings);
  input->wants = wants;
  input->notices = g_ptr_array_new_with_free_func (g_free);
  g_return_val_if_fail (kernel != NULL || (flags & BW_ANALYSIS_NEEDS_OBSERVED) != 0, NULL);
  if (!bw_require (observed != NULL || (flags & BW_ANALYSIS_NEEDS_OBSERVED) == 0,
                   _ ("This analysis needs observed data: open a table of counts first"), error))
    return NULL;
  if (observed != NULL && (flags & (BW_ANALYSIS_USES_OBSERVED | BW_ANALYSIS_NEEDS_OBSERVED)) != 0)
    input->observed = bw_observed_ref (observed);
  if (kernel == NULL)
    input->settings = resolve_at (settings, NULL, NULL);
  else if (!take_model (input, kernel, parameters, settings, error))
    return NULL;
  if ((flags_of (input->settings) & BW_ANALYSIS_HAS_DRAFT) == 0)
    input->wants &= ~BW_WANT_DRAFT;
  return g_steal_pointer (&input);
}

BwInput *
bw_input_ref (BwInput *input)
{
  return g_atomic_rc_box_acquire (input);
}

static void
clear_input (gpointer data)
{
  BwInput *input = data;

  g_clear_pointer (&input->kernel, bw_kernel_unref);
  g_clear_pointer (&input->observed, bw_observed_unref);
  g_clear_pointer (&input->fit, bw_fit_record_unref);
  bw_settings_free (input->fit_setup);
  bw_settings_free (input->settings);
  g_free (input->parameters);
  g_ptr_array_unref (input->notices);
}

void
bw_input_unref (BwInput *input)
{
  g_atomic_rc_box_release_full (input, clear_input);
}

void
bw_input_watch (BwInput *input, BwPartialFunc partial, gpointer user_data)
{
  input->partial = partial;
  input->partial_data = user_data;
}

void
bw_input_add_notice (BwInput *input, const char *notice)
{
  g_ptr_array_add (input->notices, g_strdup (notice));
}

void
bw_input_offer_fit (BwInput *input, const BwSettings *setup, BwFitRecord *fit)
{
  if ((flags_of (input->settings) & BW_ANALYSIS_USES_FIT) == 0)
    return;
  input->fit_setup = bw_settings_copy (setup);
  input->fit = fit != NULL ? bw_fit_record_ref (fit) : NULL;
}

static void
digest_text (GChecksum *sum, const char *text)
{
  text = text != NULL ? text : "";
  g_checksum_update (sum, (const guchar *) text, strlen (text) + 1);
}

static void
digest_numbers (GChecksum *sum, const double *numbers, gsize count)
{
  g_checksum_update (sum, (const guchar *) numbers, count * sizeof (double));
}

/* The main thread has no time to read a long series. A series never changes, so its address and a sample of its
 * rows stand for it. */
static void
digest_observed (GChecksum *sum, const BwObserved *observed)
{
  const double *values = observed->columns[observed->column].values;

  g_checksum_update (sum, (const guchar *) &values, sizeof values);
  digest_text (sum, observed->name);
  digest_numbers (sum, (double[]){ observed->n_rows, observed->scale, observed->shift }, 3);
  for (guint i = 0; i < observed->n_rows; i += 1 + observed->n_rows / 1000)
    digest_numbers (sum, (double[]){ observed->t[i], values[i] }, 2);
}

char *
bw_input_fingerprint (const BwInput *input)
{
  g_autoptr (GChecksum) sum = g_checksum_new (G_CHECKSUM_MD5);

  digest_text (sum, input->analysis->name);
  digest_text (sum, bw_settings_get_text (input->settings, "hold"));
  digest_text (sum, bw_settings_get_text (input->settings, "seed"));
  digest_text (sum, bw_settings_get_text (input->settings, "noise-step"));
  for (const BwSettingSpec *spec = input->analysis->specs; spec != NULL && spec->key != NULL; spec++)
    if (!spec->only_presents)
      digest_text (sum, bw_settings_get_text (input->settings, spec->key));
  if (input->model != NULL)
    {
      g_autofree double *parameters = steady_parameters (input);

      digest_text (sum, input->model->text);
      digest_numbers (sum, parameters, input->model->n_parameters);

      for (guint i = 0; i < input->model->n_listed; i++)
        digest_text (sum, input->model->states[i].initial_text);
    }
  if (input->observed != NULL)
    digest_observed (sum, input->observed);
  if (input->fit != NULL)
    digest_numbers (sum, &(double){ input->fit->serial }, 1);
  for (guint i = 0;
       input->fit_setup != NULL && input->observed != NULL && bw_settings_get_spec (input->fit_setup, i) != NULL;
       i++)
    digest_text (sum, bw_settings_get_text (input->fit_setup, bw_settings_get_spec (input->fit_setup, i)->key));
  return g_strdup (g_checksum_get_string (sum));
}

BwResult *
bw_input_new_result (const BwInput *input)
{
  return bw_result_new (input->settings, (input->wants & BW_WANT_TABLE) != 0, (input->wants & BW_WANT_JSON) != 0);
}

BwSystem *
bw_input_new_system (const BwInput *input)
{
  BwSystem *system = bw_system_new (input->kernel, input->parameters);

  bw_system_set_seed (system, (guint) bw_settings_get_integer (input->settings, "seed"));
  return system;
}

static void
write_sentence (BwJson *json, const char *key, const char *sentence)
{
  g_autofree char *plain = bw_label_to_plain (sentence);

  bw_json_string (json, key, plain);
}

static void
write_sentences (BwJson *json, const char *key, const GPtrArray *sentences)
{
  bw_json_begin_array (json, key);
  for (guint i = 0; i < sentences->len; i++)
    write_sentence (json, NULL, sentences->pdata[i]);
  bw_json_end (json);
}

static BwJson *
write_head (const BwInput *input, const BwResult *result)
{
  BwJson *json = bw_json_new ();

  bw_json_string (json, "analysis", input->analysis->name);
  bw_json_string (json, "status", bw_status_name (result->status));
  if (result->message != NULL)
    write_sentence (json, "message", result->message);
  write_sentences (json, "notices", result->notices);
  write_sentences (json, "findings", result->findings);
  bw_json_begin_object (json, "parameters");
  for (guint i = 0; input->model != NULL && i < input->model->n_parameters; i++)
    bw_json_number (json, input->model->parameters[i].name, input->parameters[i]);
  bw_json_end (json);
  bw_settings_write_json (result->settings, FALSE, json, "settings");
  return json;
}

/* The status is known last but read first, so the two objects are joined into one. */
static void
finish_json (const BwInput *input, BwResult *result)
{
  result->json_text = bw_json_join (write_head (input, result), g_steal_pointer (&result->json));
}

static void
note_model (const BwInput *input, BwResult *result)
{
  if (input->model->n_noises > 0
      && (input->analysis->flags & (BW_ANALYSIS_USES_NOISE | BW_ANALYSIS_NEEDS_OBSERVED)) == 0)
    bw_result_add_notice (result, "%s", _ ("This is the model without its noise."));
  if (input->model->uses_time_test)
    bw_result_add_notice (result, "%s",
                          _ ("A rate that acts only when t equals a number lasts no time, and so does nothing. For "
                             "a sudden change write an event, such as: at 5: u = u/2"));
}

BwResult *
bw_input_run (const BwInput *input, const BwJob *job, GError **error)
{
  BwResult *result;

  bw_libraries_prepare_thread ();
  result = input->analysis->run (input, job, error);
  if (result == NULL)
    return NULL;
  if (bw_job_is_cancelled (job))
    {
      /* Whatever else went wrong may have followed from the cancel. */
      g_clear_pointer (&result->message, g_free);
      result->status = BW_STATUS_OK;
      bw_result_stop (result, BW_STATUS_CANCELLED, NULL);
    }
  for (guint i = 0; i < input->notices->len; i++)
    g_ptr_array_insert (result->notices, (int) i, g_strdup (input->notices->pdata[i]));
  if (input->model != NULL)
    note_model (input, result);
  if (input->fit != NULL && result->figure != NULL)
    bw_fit_record_shade (input->fit, input->model, result->figure);
  result->draft = (input->wants & BW_WANT_DRAFT) != 0;
  if (result->json != NULL)
    finish_json (input, result);
  return result;
}

void
bw_input_publish (const BwInput *input, BwResult *partial)
{
  partial->draft = TRUE;
  g_clear_pointer (&partial->json, bw_json_free);
  if (input->partial != NULL)
    input->partial (partial, input->partial_data);
  bw_result_unref (partial);
}
