#include "app/bw-views.h"

#include "app/bw-widgets.h"
#include "plot/bw-label.h"

/* An analysis that no section names goes in the last. */
static const struct
{
  const char *title;
  const char *names[14];
} sections[] = {
  { N_ ("Solutions"),
    { "simulate", "ensemble", "period", "picture", "spacetime", "profile", "modes", "front", "fan", "phase-line",
      "phase-plane", "cobweb", "basins" } },
  { N_ ("Stability"), { "equilibria", "roots", "dispersion", "cycle", "pattern" } },
  { N_ ("Over One Parameter"), { "bifurcations", "patterns", "cycles", "switches", "orbits", "lyapunov" } },
  { N_ ("Over Two Parameters"), { "curves", "plane" } },
  { NULL },
};

static gboolean
is_offered (BwSession *session, const BwAnalysis *analysis)
{
  const BwAnalysisFlags of_fits = BW_ANALYSIS_USES_OBSERVED | BW_ANALYSIS_USES_FIT;
  const gboolean needs_data =
      analysis != NULL
      && ((analysis->flags & BW_ANALYSIS_NEEDS_OBSERVED) != 0 || (analysis->flags & of_fits) == of_fits);

  return analysis != NULL && analysis != bw_settings_get_analysis (bw_session_get_findings (session))
         && (analysis->flags & BW_ANALYSIS_SEARCHES) == 0
         && (!needs_data || bw_session_get_observed (session) != NULL)
         && bw_analysis_applies (analysis, bw_session_get_model (session), NULL);
}

static gboolean
is_placed (const BwAnalysis *analysis)
{
  for (gsize i = 0; i < G_N_ELEMENTS (sections); i++)
    if (g_strv_contains (sections[i].names, analysis->name))
      return TRUE;
  return FALSE;
}

static void
offer (GMenu *menu, BwSession *session, const BwAnalysis *analysis, const char *action)
{
  if (!is_offered (session, analysis))
    return;
  g_autofree char *title = bw_label_to_plain (_ (analysis->title));
  bw_menu_append (menu, title, action, analysis->name);
}

GMenuModel *
bw_views_new_menu (BwSession *session, const char *action)
{
  GMenu *menu = g_menu_new ();
  for (gsize i = 0; i < G_N_ELEMENTS (sections); i++)
    {
      g_autoptr (GMenu) section = g_menu_new ();
      for (const char *const *name = sections[i].names; *name != NULL; name++)
        offer (section, session, bw_analysis_find (*name, NULL), action);
      for (const BwAnalysis *const *analysis = bw_analysis_list (); sections[i].title == NULL && *analysis != NULL;
           analysis++)
        if (!is_placed (*analysis))
          offer (section, session, *analysis, action);
      if (g_menu_model_get_n_items (G_MENU_MODEL (section)) > 0)
        g_menu_append_section (menu, sections[i].title != NULL ? _ (sections[i].title) : NULL,
                               G_MENU_MODEL (section));
    }
  return G_MENU_MODEL (menu);
}
