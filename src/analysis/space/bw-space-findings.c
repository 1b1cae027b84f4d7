#include "analysis/space/bw-space-findings.h"

#include "analysis/space/bw-patterns-report.h"
#include "base/bw-number.h"

#include <math.h>

#define MOST_LISTED 6
/* The search needs a sweep, though it stays at one value. This is its length, as a share of the slider. */
#define SHORT_SWEEP 1e-3
/* A step is level near each end: over the first share of the domain, to the second share of its height. */
#define NEAR_END 0.02
#define LEVEL 1e-4

gboolean
bw_findings_need_patterns (const BwModel *model)
{
  return bw_analysis_applies (bw_analysis_find ("patterns", NULL), model, NULL)
         && (!bw_require_uniform (model, NULL) || !model->space->has_constant_states);
}

static void
describe (BwResult *result, const BwModel *model, const BwPattern *pattern)
{
  const guint i = bw_pattern_first_present (pattern, model);

  if (i < model->n_listed)
    bw_result_add_finding (result,
                           pattern->stability == BW_STABILITY_STABLE
                               ? _ ("A stable steady state has %s between %s and %s.")
                           : pattern->stability == BW_STABILITY_UNSTABLE
                               ? _ ("An unstable steady state has %s between %s and %s.")
                               : _ ("A steady state of uncertain stability has %s between %s and %s."),
                           model->states[i].symbol, bw_number_rounded (pattern->min[i], 4).text,
                           bw_number_rounded (pattern->max[i], 4).text);
  else if (pattern->stability == BW_STABILITY_STABLE || pattern->stability == BW_STABILITY_UNSTABLE)
    bw_result_add_finding (result, pattern->stability == BW_STABILITY_STABLE ? _ ("The empty state is stable.")
                                                                             : _ ("The empty state is unstable."));
}

void
bw_findings_add_patterns (BwResult *result, BwSystem *system, const BwJob *job)
{
  const BwModel *model = bw_system_get_model (system);
  const double value = bw_system_get_parameters (system)[0];
  g_autoptr (BwHabitat) habitat = bw_habitat_new (
      system,
      (BwSweep){ .lo = value, .hi = value + SHORT_SWEEP * (model->parameters->hi - model->parameters->lo) });
  g_autoptr (GPtrArray) found = bw_pattern_search (habitat, value, job);

  bw_patterns_sort (found);
  bw_json_begin_array (result->json, "patterns");
  for (guint k = 0; k < MIN (found->len, MOST_LISTED) && !bw_job_is_cancelled (job); k++)
    {
      g_autoptr (BwPattern) pattern = bw_pattern_new_judged (habitat, found->pdata[k], job);

      /* The equilibria have that one. */
      if (!bw_require_uniform (model, NULL) || !pattern->is_constant)
        describe (result, model, pattern);
      bw_json_begin_object (result->json, NULL);
      bw_json_state (result->json, "min", model, pattern->min);
      bw_json_state (result->json, "max", model, pattern->max);
      bw_json_string (result->json, "stability", bw_pattern_stability_name (pattern));
      bw_json_end (result->json);
    }
  bw_json_end (result->json);
  if (found->len > MOST_LISTED)
    bw_result_add_finding (result, _ ("These are %d of the %u steady states that were found."), MOST_LISTED,
                           found->len);
}

gboolean
bw_findings_need_front (const BwInput *input)
{
  static const double shares[] = { 0, NEAR_END, 1 - NEAR_END, 1 };
  const gsize n = input->model->n_states;

  if (!bw_analysis_applies (bw_analysis_find ("front", NULL), input->model, NULL))
    return FALSE;

  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autofree double *values = g_new (double, G_N_ELEMENTS (shares) * n);

  for (gsize k = 0; k < G_N_ELEMENTS (shares); k++)
    {
      bw_system_set_place (system, 0, shares[k] * bw_system_length (system));
      bw_system_initial (system, values + k * n);
    }
  for (gsize i = 0; i < n; i++)
    if (fabs (values[n + i] - values[i]) + fabs (values[3 * n + i] - values[2 * n + i])
        < LEVEL * fabs (values[3 * n + i] - values[i]))
      return TRUE;
  return FALSE;
}
