#include "analysis/bw-envelope.h"

BwAnalysisFlags
bw_envelope_get_flags (const BwSettings *settings)
{
  return bw_settings_get_analysis (settings)->flags
         | (bw_settings_get_boolean (settings, "cycles") ? BW_ANALYSIS_HAS_DRAFT : 0);
}

/* The search for orbits starts from the swept parameter's value. That is the model's own here, so that the diagram
 * stays as it is while the parameter's slider moves. */
static BwInput *
new_cycles_input (const BwInput *input, GError **error)
{
  const BwSweep sweep = bw_settings_get_sweep (input->settings, "vary");
  g_autoptr (BwSettings) settings =
      bw_settings_new (bw_analysis_find ("cycles", NULL), bw_settings_get_model (input->settings));
  g_autofree double *parameters = g_memdup2 (input->parameters, input->model->n_parameters * sizeof (double));

  parameters[sweep.parameter] = CLAMP (input->model->parameters[sweep.parameter].value, sweep.lo, sweep.hi);
  bw_settings_set_sweep (settings, "vary", sweep);
  bw_settings_set_index (settings, "state", bw_settings_get_index (input->settings, "state"));
  return bw_input_new (input->kernel, parameters, settings, NULL, BW_WANT_TABLE | (input->wants & BW_WANT_FIGURE),
                       error);
}

static void
forward_partial (BwResult *cycles, gpointer user_data)
{
  const BwInput *input = user_data;
  BwResult *partial = bw_input_new_result (input);

  partial->figure = bw_figure_ref (cycles->figure);
  bw_input_publish (input, partial);
}

void
bw_envelope_add (BwResult *diagram, const BwInput *input, const BwJob *job)
{
  if (!bw_settings_get_boolean (input->settings, "cycles") || (input->wants & BW_WANT_DRAFT) != 0
      || bw_job_is_cancelled (job))
    return;

  g_autoptr (GError) error = NULL;
  g_autoptr (BwInput) inner = new_cycles_input (input, &error);

  if (inner != NULL && input->partial != NULL)
    bw_input_watch (inner, forward_partial, (gpointer) input);

  g_autoptr (BwResult) cycles = inner != NULL ? bw_input_run (inner, job, &error) : NULL;

  if (cycles == NULL)
    {
      bw_result_add_notice (diagram, "%s", error->message);
      return;
    }
  bw_result_take_sentences (diagram, cycles);
  if (diagram->figure != NULL && bw_table_n_rows (cycles->table) > 0)
    {
      BwFigure *both = bw_figure_derive (cycles->figure);

      bw_figure_set_title (both, bw_figure_get_title (diagram->figure));
      bw_figure_unref (diagram->figure);
      diagram->figure = both;
    }
}
