/* Plain sentences on what holds now, and over a range of one parameter. */
#include "analysis/bw-analysis.h"

#include "base/bw-number.h"

static const BwSettingSpec specs[] = { BW_SPEC_VARY, { NULL } };

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autofree double *values = g_new (double, input->model->n_named + 1);
  BwResult *result = bw_result_new (input);

  bw_system_named (system, NULL, values);
  for (guint i = 0; i < input->model->n_named; i++)
    if ((input->model->named[i].uses & ~BW_USES_PARAMETER) == 0)
      bw_result_add_finding (result, "%s = %s", input->model->named[i].symbol,
                             bw_number_rounded (values[i], 6).text);
  return result;
}

const BwAnalysis bw_analysis_findings = {
  .name = "findings", .title = N_ ("Findings"), .help = N_ ("What holds now."), .specs = specs, .run = run
};
