#include "session/bw-default-panes.h"

typedef struct
{
  guint count;           /* of panes at first */
  const char *names[8];  /* best first; with four panes, the third is under the first */
  gboolean has_envelope; /* its diagram draws the periodic orbits */
} Views;

static gboolean
applies (const char *name, const BwModel *model)
{
  return bw_analysis_applies (bw_analysis_find (name, NULL), model, NULL);
}

/* In space the diagram leaves out the orbits, since only the uniform ones could be drawn. */
static const Views *
views_for (const BwModel *model)
{
  static const Views one_map = { .count = 4,
                                 .names = { "orbits", "cobweb", "lyapunov", "simulate", "bifurcations" } };
  static const Views map = { .count = 4,
                             .names = { "orbits", "phase-plane", "lyapunov", "simulate", "bifurcations" } };
  static const Views delayed_space = {
    .count = 4, .names = { "bifurcations", "switches", "spacetime", "period", "profile", "modes" }
  };
  static const Views space = { .count = 4,
                               .names = { "bifurcations", "dispersion", "spacetime", "profile", "modes" } };
  static const Views rectangle = { .count = 3,
                                   .names = { "picture", "bifurcations", "dispersion", "simulate", "roots" } };
  static const Views forced = { .count = 4, .names = { "orbits", "phase-plane", "simulate", "period", "fan" } };
  static const Views seasonal = { .count = 4,
                                  .names = { "cycles", "orbits", "simulate", "period", "phase-plane", "fan" } };
  static const Views noisy = { .count = 4,
                               .names = { "ensemble", "bifurcations", "simulate", "period", "orbits" } };
  static const Views noisy_space = { .count = 3, .names = { "spacetime", "profile", "simulate", "ensemble" } };
  static const Views spatial_map = { .count = 3, .names = { "spacetime", "profile", "simulate" } };
  static const Views transport = { .count = 3,
                                   .names = { "patterns", "spacetime", "profile", "simulate", "period" } };
  static const Views one_flow = { .count = 3, .names = { "bifurcations", "phase-line", "fan", "simulate" } };
  static const Views flow = { .count = 4,
                              .names = { "bifurcations", "phase-plane", "simulate", "period", "roots" },
                              .has_envelope = TRUE };

  if (model->space->is_rectangle)
    return &rectangle;
  if (model->space->has_domain && !bw_dynamics_is_continuous (model->dynamics))
    return &spatial_map;
  if (model->space->has_domain && !bw_require_uniform (model, NULL) && model->n_noises == 0)
    return &transport;
  if (model->n_noises > 0)
    return model->space->has_domain ? &noisy_space : &noisy;
  if (!bw_dynamics_is_continuous (model->dynamics))
    return applies ("cobweb", model) ? &one_map : &map;
  if (model->space->has_domain)
    return model->n_delays > 0 ? &delayed_space : &space;
  if (!applies ("equilibria", model))
    return applies ("cycles", model) ? &seasonal : &forced;
  return applies ("phase-line", model) && model->n_delays == 0 && model->n_states == 1 ? &one_flow : &flow;
}

static const BwAnalysis *
next_view (const BwSnapshot *snapshot, const char *const *names)
{
  for (; *names != NULL; names++)
    if (bw_snapshot_find_pane (snapshot, *names) < 0 && applies (*names, snapshot->written))
      return bw_analysis_find (*names, NULL);
  return NULL;
}

/* Exponents are swept where there is an orbit diagram to read them against. */
static gboolean
takes_sweep (const BwSnapshot *snapshot, const BwAnalysis *analysis)
{
  if (g_str_equal (analysis->name, "lyapunov"))
    return bw_snapshot_find_pane (snapshot, "orbits") >= 0;
  return bw_analysis_find_spec (analysis, "vary") != NULL && (analysis->flags & BW_ANALYSIS_OPTIONAL_SWEEP) == 0;
}

BwSettings *
bw_snapshot_suggest_settings (const BwSnapshot *snapshot, const BwAnalysis *analysis)
{
  BwSettings *settings = bw_settings_new (analysis, snapshot->written);
  const BwSettings *first = bw_snapshot_find_setting (snapshot, "vary");
  const BwSettings *second = bw_snapshot_find_setting (snapshot, "vary2");

  if (bw_analysis_find_spec (analysis, "follow") != NULL)
    bw_settings_set_number (settings, "follow", TRUE);
  /* A forced diagram starts from runs all across its sweep, and so need not follow the slider. */
  if (bw_model_is_seasonal (snapshot->written) && g_str_equal (analysis->name, "cycles"))
    bw_settings_set_number (settings, "simulation", FALSE);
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
  if (bw_analysis_find_spec (analysis, "cycles") != NULL && views_for (snapshot->written)->has_envelope
      && applies ("cycles", snapshot->written))
    bw_settings_set_number (settings, "cycles", TRUE);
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
  snapshot->panes_origin = BW_PANES_GUESSED;
}

/* The view to show in place of @name, or NULL for none. Where equilibria fill a line, as after an epidemic, the
 * start decides where a solution ends: so the runs themselves are swept. */
static const char *
substitute (const char *name, const BwModel *model, const BwFirstLook *look)
{
  if (g_str_equal (name, "bifurcations") && look->lacks_diagram)
    return model->space->has_domain ? NULL : "orbits";
  if (g_str_equal (name, "period") && look->is_at_rest)
    return look->lacks_diagram ? NULL : "roots";
  return g_str_equal (name, "roots") && look->lacks_diagram ? NULL : name;
}

static GPtrArray *
list_informed_views (const BwModel *model, const BwFirstLook *look)
{
  const Views *views = views_for (model);
  GPtrArray *names = g_ptr_array_new_null_terminated (BW_MAX_PANES, NULL, TRUE);

  for (const char *const *listed = views->names; *listed != NULL && names->len < views->count; listed++)
    {
      const char *name = substitute (*listed, model, look);

      if (name != NULL && applies (name, model)
          && !g_ptr_array_find_with_equal_func (names, name, g_str_equal, NULL))
        g_ptr_array_add (names, (gpointer) name);
    }
  return names;
}

void
bw_snapshot_follow_first_look (BwSnapshot *snapshot, const BwFirstLook *look)
{
  g_autoptr (GPtrArray) wanted = list_informed_views (snapshot->written, look);
  g_autoptr (BwSnapshot) before = bw_snapshot_copy (snapshot);
  const char *const *names = (const char *const *) wanted->pdata;
  guint count = 0;

  for (guint i = 0; i < BW_MAX_PANES; i++)
    {
      const BwSettings *old = i < before->n_panes ? before->panes[i] : NULL;
      const gboolean stays = old != NULL && g_strv_contains (names, bw_settings_get_analysis (old)->name);
      const BwAnalysis *other = stays ? NULL : next_view (snapshot, names);

      if (!stays && other == NULL)
        continue;

      BwSettings *pane = stays ? bw_settings_copy (old) : bw_snapshot_suggest_settings (snapshot, other);

      if (look->has_sweep && bw_settings_has (pane, "vary"))
        bw_settings_set_sweep (pane, "vary", look->sweep);
      bw_settings_free (snapshot->panes[count]);
      snapshot->panes[count++] = pane;
      snapshot->n_panes = MAX (snapshot->n_panes, count);
    }
  for (; snapshot->n_panes > count; snapshot->n_panes--)
    g_clear_pointer (&snapshot->panes[snapshot->n_panes - 1], bw_settings_free);
  snapshot->panes_origin = BW_PANES_INFORMED;
}
