#include "analysis/bw-analysis.h"

#include "bw-analysis-names.h"
#include "model/bw-symbol.h"

#define DECLARE(name) extern const BwAnalysis bw_analysis_##name;
#define ADDRESS(name) &bw_analysis_##name,

BW_FOR_EACH_ANALYSIS (DECLARE)

static const BwAnalysis *const analyses[] = { BW_FOR_EACH_ANALYSIS (ADDRESS) NULL };

const BwAnalysis *const *
bw_analysis_list (void)
{
  return analyses;
}

const BwAnalysis *
bw_analysis_find (const char *name, GError **error)
{
  const char *names[G_N_ELEMENTS (analyses)] = { NULL };
  const char *nearest;

  for (guint i = 0; analyses[i] != NULL; i++)
    {
      if (g_str_equal (analyses[i]->name, name))
        return analyses[i];
      names[i] = analyses[i]->name;
    }
  nearest = bw_symbol_nearest (name, names);
  if (nearest != NULL)
    g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("There is no analysis “%s”. Did you mean “%s”?"), name,
                 nearest);
  else
    g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("There is no analysis “%s”"), name);
  return NULL;
}

gboolean
bw_analysis_applies (const BwAnalysis *analysis, const BwModel *model, GError **error)
{
  const gboolean is_spatial_map = model->space->has_domain && !bw_dynamics_is_continuous (model->dynamics);

  return bw_require (!is_spatial_map
                         || (analysis->flags & (BW_ANALYSIS_TAKES_SPATIAL_MAPS | BW_ANALYSIS_NEEDS_OBSERVED)) != 0,
                     _ ("A map with a domain has only simulations and fronts"), error)
         && bw_require (!model->space->is_rectangle
                            || (analysis->flags & (BW_ANALYSIS_TAKES_RECTANGLES | BW_ANALYSIS_NEEDS_OBSERVED)) != 0,
                        _ ("This analysis needs one dimension, but the domain is a rectangle"), error)
         && (analysis->applies == NULL || analysis->applies (model, error));
}

gboolean
bw_require (gboolean condition, const char *reason, GError **error)
{
  if (!condition)
    g_set_error_literal (error, BW_ERROR, BW_ERROR_NOT_APPLICABLE, reason);
  return condition;
}

gboolean
bw_require_constant_delays (const BwModel *model, GError **error)
{
  return bw_require (!bw_model_has_varying_delay (model),
                     _ ("This analysis needs constant delays, but one varies with t or a state"), error);
}

gboolean
bw_require_uniform (const BwModel *model, GError **error)
{
  return bw_require (
             !model->uses_position,
             model->space->is_rectangle
                 ? _ ("This analysis needs a model that is the same everywhere, but an equation uses x or y")
                 : _ ("This analysis needs a model that is the same everywhere, but an equation uses x. "
                      "“patterns” follows its steady states."),
             error)
         && bw_require (!model->has_transport || (model->is_mirrored && model->space->has_constant_states),
                        _ ("This analysis needs spatial modes that do not mix, but a drift or a boundary condition "
                           "mixes them here. “patterns” follows the steady states of this model."),
                        error);
}

gboolean
bw_require_autonomous (const BwModel *model, GError **error)
{
  return bw_require (!model->has_events, _ ("This analysis needs a model without events"), error)
         && bw_require_constant_delays (model, error)
         && bw_require (!model->uses_time,
                        _ ("This analysis needs an autonomous model, but an equation uses t outside a delay"),
                        error)
         && bw_require_uniform (model, error);
}

gboolean
bw_require_parameters (const BwModel *model, guint count, GError **error)
{
  return bw_require_autonomous (model, error)
         && bw_require (model->n_parameters >= count,
                        count > 1 ? _ ("This analysis needs a model with two parameters to sweep")
                                  : _ ("This analysis needs a model with a parameter to sweep"),
                        error);
}
