/* Which views, and which sweep, show something worth seeing for each kind of model. */
#include "session/bw-snapshot.h"

typedef struct
{
  guint count;          /* of panes at first */
  const char *names[8]; /* best first; with four panes, the third is under the first */
} Views;

static const Views *
views_for (const BwModel *model)
{
  static const Views one_map = { 4, { "orbits", "cobweb", "lyapunov", "simulate", "bifurcations" } };
  static const Views map = { 4, { "orbits", "phase-plane", "lyapunov", "simulate", "bifurcations" } };
  static const Views delayed_space = { 4,
                                       { "bifurcations", "switches", "spacetime", "period", "profile", "modes" } };
  static const Views space = { 4, { "bifurcations", "dispersion", "spacetime", "profile", "modes" } };
  static const Views delayed = { 4, { "bifurcations", "phase-plane", "simulate", "period", "roots" } };
  static const Views one_flow = { 3, { "bifurcations", "phase-line", "fan", "simulate" } };
  static const Views flow = { 4, { "bifurcations", "phase-plane", "simulate", "roots", "period" } };

  if (model->is_map)
    return model->n_states == 1 ? &one_map : &map;
  if (model->space->has_domain)
    return model->n_delays > 0 ? &delayed_space : &space;
  if (model->n_delays > 0)
    return &delayed;
  return model->n_states == 1 ? &one_flow : &flow;
}

static gboolean
is_shown (const BwSnapshot *snapshot, const BwAnalysis *analysis)
{
  for (guint i = 0; i < snapshot->n_panes; i++)
    if (bw_settings_get_analysis (snapshot->panes[i]) == analysis)
      return TRUE;
  return FALSE;
}

static const BwAnalysis *
next_view (const BwSnapshot *snapshot, const char *const *names)
{
  for (; *names != NULL; names++)
    {
      const BwAnalysis *analysis = bw_analysis_find (*names, NULL);

      if (!is_shown (snapshot, analysis) && bw_analysis_applies (analysis, snapshot->written, NULL))
        return analysis;
    }
  return NULL;
}

/* Exponents are swept where there is an orbit diagram to read them against. */
static gboolean
takes_sweep (const BwSnapshot *snapshot, const BwAnalysis *analysis)
{
  if (g_str_equal (analysis->name, "lyapunov"))
    return is_shown (snapshot, bw_analysis_find ("orbits", NULL));
  return bw_analysis_find_spec (analysis, "vary") != NULL && (analysis->flags & BW_ANALYSIS_OPTIONAL_SWEEP) == 0;
}

BwSettings *
bw_snapshot_suggest_settings (const BwSnapshot *snapshot, const BwAnalysis *analysis)
{
  BwSettings *settings = bw_settings_new (analysis, snapshot->written);
  const BwSettings *first = bw_snapshot_find_setting (snapshot, "vary");
  const BwSettings *second = bw_snapshot_find_setting (snapshot, "vary2");

  if (!takes_sweep (snapshot, analysis))
    return settings;
  if (second != NULL && bw_settings_has (second, "vary") && bw_analysis_find_spec (analysis, "vary2") != NULL)
    {
      bw_settings_set_sweep (settings, "vary2", bw_settings_get_sweep (second, "vary2"));
      first = second;
    }
  if (first != NULL)
    bw_settings_set_sweep (settings, "vary", bw_settings_get_sweep (first, "vary"));
  bw_settings_default_delay_sweep (settings, "vary");
  return settings;
}

BwSettings *
bw_snapshot_suggest_pane (const BwSnapshot *snapshot)
{
  static const char *const general[] = { "simulate", "period", "phase-plane", "roots", "fan", NULL };
  const BwAnalysis *analysis = next_view (snapshot, views_for (snapshot->written)->names);

  if (analysis == NULL)
    analysis = next_view (snapshot, general);
  if (analysis == NULL)
    analysis = bw_analysis_find (general[0], NULL);
  return bw_snapshot_suggest_settings (snapshot, analysis);
}

void
bw_snapshot_add_default_panes (BwSnapshot *snapshot)
{
  const Views *views = views_for (snapshot->written);

  do
    {
      BwSettings *pane = bw_snapshot_suggest_pane (snapshot);

      snapshot->panes[snapshot->n_panes++] = pane;
    }
  while (snapshot->n_panes < views->count && next_view (snapshot, views->names) != NULL);
}
