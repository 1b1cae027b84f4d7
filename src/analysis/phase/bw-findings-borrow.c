#include "analysis/phase/bw-findings.h"

void
bw_findings_borrow (BwResult *result, const BwInput *input, const char *name, const BwJob *job)
{
  const BwAnalysis *analysis = bw_analysis_find (name, NULL);
  g_autoptr (BwSettings) settings =
      bw_settings_convert (input->settings, analysis, bw_settings_get_model (input->settings));
  g_autoptr (GError) error = NULL;

  bw_settings_parse (settings, "hold", NULL, NULL);
  bw_settings_parse (settings, "tolerance", NULL, NULL);
  if ((analysis->flags & BW_ANALYSIS_OPTIONAL_SWEEP) != 0)
    bw_settings_parse (settings, "vary", NULL, NULL);
  else
    bw_settings_parse (settings, "simulation", "false", NULL);

  g_autoptr (BwInput) inner =
      bw_input_new (input->kernel, input->parameters, settings, NULL, BW_WANT_TABLE, &error);
  g_autoptr (BwResult) other = inner != NULL ? bw_input_run (inner, job, &error) : NULL;

  if (other == NULL)
    {
      bw_result_add_notice (result, "%s", error->message);
      return;
    }
  bw_result_take_sentences (result, other);
  if (result->points == NULL)
    result->points = g_steal_pointer (&other->points);
}
