#include "analysis/space/bw-patterns-report.h"

#include "base/bw-error.h"
#include "base/bw-number.h"
#include "numerics/continuation/bw-continuation.h"
#include "numerics/space/bw-pattern-error.h"

#include <math.h>

const BwChoice bw_pattern_shows[] = { { "peak", N_ ("Peak") }, { "mean", N_ ("Mean") }, { NULL } };

gboolean
bw_require_steady_space (const BwModel *model, GError **error)
{
  return bw_require (model->space->has_domain, _ ("This analysis needs a model with a domain"), error)
         && bw_require (!model->has_events, _ ("This analysis needs a model without events"), error)
         && bw_require_constant_delays (model, error)
         && bw_require (!model->uses_time,
                        _ ("This analysis needs an autonomous model, but an equation uses t outside a delay"),
                        error);
}

gboolean
bw_patterns_apply (const BwModel *model, GError **error)
{
  const guint most = BW_MAX_PATTERN_STATES;

  if (!bw_require_steady_space (model, error)
      || !bw_require (model->n_parameters > 0, _ ("This analysis needs a model with a parameter to sweep"), error))
    return FALSE;
  if (model->n_states > most)
    g_set_error (error, BW_ERROR, BW_ERROR_NOT_APPLICABLE,
                 _ ("Patterns are followed for at most %u states, and this model has %u."), most, model->n_states);
  return model->n_states <= most;
}

static int
by_peak (gconstpointer a, gconstpointer b)
{
  const double gap = (*(BwPattern *const *) a)->max[0] - (*(BwPattern *const *) b)->max[0];

  return (gap > 0) - (gap < 0);
}

void
bw_patterns_sort (GPtrArray *patterns)
{
  g_ptr_array_sort (patterns, by_peak);
}

GPtrArray *
bw_patterns_at (const BwPatterns *patterns, double value)
{
  GPtrArray *found = g_ptr_array_new ();

  for (guint k = 0; k < patterns->samples->len; k++)
    if (((const BwPattern *) patterns->samples->pdata[k])->value == value)
      g_ptr_array_add (found, patterns->samples->pdata[k]);
  bw_patterns_sort (found);
  return found;
}

const char *
bw_pattern_stability_name (const BwPattern *pattern)
{
  static const char *const names[] = { "stable", "unstable", "neutral", "unknown" };

  return names[pattern->stability];
}

guint
bw_pattern_first_present (const BwPattern *pattern, const BwModel *model)
{
  guint i = 0;

  while (i < model->n_listed && pattern->min[i] == 0 && pattern->max[i] == 0)
    i++;
  return i;
}

/* A special point has no count of its own. */
double
bw_pattern_count_unstable (const BwPattern *pattern)
{
  return pattern->stability == BW_STABILITY_UNKNOWN || pattern->is_crowded
                 || (pattern->stability == BW_STABILITY_CRITICAL && pattern->roots->len == 0)
             ? NAN
             : (double) pattern->n_unstable;
}

void
bw_pattern_write (const BwPattern *pattern, const BwModel *model, BwJson *json)
{
  bw_json_number (json, "value", pattern->value);
  bw_json_boolean (json, "constant", pattern->is_constant);
  bw_json_state (json, "min", model, pattern->min);
  bw_json_state (json, "max", model, pattern->max);
  bw_json_state (json, "mean", model, pattern->mean);
  bw_json_number (json, "grid", pattern->elements.n_nodes - 1);
}

static void
report_branch (const BwPatternBranch *branch, const char *name, guint most_unknowns, BwResult *result)
{
  for (guint k = 0; k < branch->patterns->len; k++)
    if (((const BwPattern *) branch->patterns->pdata[k])->stability == BW_STABILITY_UNKNOWN)
      {
        const char *message =
            branch->is_ill_posed
                ? _ ("On the dotted stretches the equation is ill-posed: diffusion runs backward, or a drift lacks "
                     "its boundary condition.")
                : _ ("On the dotted stretches there are too many roots to tell stability or to find Hopf points.");

        bw_result_stop (result, BW_STATUS_UNRESOLVED, message);
        bw_result_add_notice (result, "%s", message);
      }
  for (guint k = 0; k < branch->patterns->len; k++)
    if (((const BwPattern *) branch->patterns->pdata[k])->is_crowded)
      bw_result_add_notice (
          result, "%s",
          _ ("Where a state has too many unstable roots to count, no special points are sought on it."));
  if (branch->has_lost_crossing)
    {
      const char *message = _ ("The number of unstable roots changes at a point that could not be located.");

      bw_result_stop (result, BW_STATUS_UNRESOLVED, message);
      bw_result_add_notice (result, "%s", message);
    }
  if (branch->is_coarse)
    {
      g_autofree char *message = g_strdup_printf (
          _ ("A branch is missing or stops where it needs more than the limit of %d values in space."),
          (int) most_unknowns);

      bw_result_stop (result, BW_STATUS_UNRESOLVED, message);
      bw_result_add_notice (result, "%s", message);
    }
  for (guint end = 0; end < 2 && branch->patterns->len > 0; end++)
    if (bw_stop_status (branch->stops[end]) != BW_STATUS_OK)
      {
        const BwPattern *last = branch->patterns->pdata[end == 0 ? 0 : branch->patterns->len - 1];

        bw_result_stop (result, bw_stop_status (branch->stops[end]), NULL);
        bw_result_add_notice (result, _ ("A branch could not be followed past %s = %s."), name,
                              bw_number_rounded (last->value, 5).text);
      }
}

void
bw_patterns_report (const BwPatterns *patterns, const BwModel *model, double lowest, BwResult *result)
{
  const BwSweep sweep = patterns->habitat->sweep;

  if (sweep.lo > lowest)
    bw_result_add_notice (result,
                          _ ("The sweep starts at %s = %s, since at its end the domain or a diffusion coefficient "
                             "vanishes, or a rate has no value."),
                          model->parameters[sweep.parameter].symbol, bw_number_rounded (sweep.lo, 4).text);
  if (patterns->n_waiting > 0)
    bw_result_stop (result, BW_STATUS_STEP_LIMIT,
                    _ ("The budget ran out before every branch was followed. A shorter sweep has fewer."));
  if (patterns->n_failed > 0)
    {
      const char *message = _ ("No branch could be started from some steady states or branch points.");

      bw_result_stop (result, BW_STATUS_NO_CONVERGENCE, message);
      bw_result_add_notice (result, "%s", message);
    }
  for (guint k = 0; k < patterns->branches->len; k++)
    report_branch (patterns->branches->pdata[k], model->parameters[patterns->habitat->sweep.parameter].symbol,
                   patterns->habitat->most_unknowns, result);
  for (guint k = 0; k < patterns->points->len; k++)
    {
      const BwPatternPoint *point = patterns->points->pdata[k];

      if (point->is_unconfirmed)
        bw_result_add_notice (
            result, _ ("The point at %s = %s could not be confirmed on a finer grid, so its error is unknown."),
            model->parameters[patterns->habitat->sweep.parameter].symbol,
            bw_number_rounded (point->pattern->value, 6).text);
      else if (point->error > bw_pattern_allowed_error (patterns->habitat, point->pattern->value))
        bw_result_add_notice (result, _ ("The point at %s = %s is known only to ± %s."),
                              model->parameters[patterns->habitat->sweep.parameter].symbol,
                              bw_number_rounded (point->pattern->value, 6).text,
                              bw_number_rounded (point->error, 1).text);
    }
  if (patterns->habitat->ignores_patches)
    bw_result_add_notice (result,
                          _ ("The grid cannot follow the jumps in x, since there is a kernel or there are over %d. "
                             "Only the first digits hold."),
                          BW_MOST_CUTS);
  if (patterns->habitat->n_totals > 0)
    bw_result_add_notice (
        result,
        _ ("The equations conserve a total. Its mean over the domain is held at that of the initial values."));
  if (model->space->wraps && model->is_mirrored)
    bw_result_add_notice (result, _ ("On a circle only patterns with a mirror symmetry are followed."));
}
