/* Plain sentences on what holds now, and over a range of one parameter. */
#include "analysis/phase/bw-findings.h"
#include "analysis/space/bw-space-findings.h"

typedef enum
{
  PART_ALL,
  PART_NOW,
  PART_RANGE,
} Part;

static const BwChoice parts[] = {
  { "all", N_ ("Both") }, { "now", N_ ("At the present values") }, { "range", N_ ("Over the sweep") }, { NULL }
};

static const BwSettingSpec specs[] = {
  { "part", BW_SETTING_CHOICE, N_ ("Part"), N_ ("What holds now, over the sweep, or both"), .fallback = "all",
    .choices = parts },
  BW_SPEC_VARY,
  BW_SPEC_STATE,
  BW_SPEC_TIME,
  BW_SPEC_TOLERANCE,
  BW_SPEC_GRID,
  { NULL },
};

/* The findings have no plot, so a pane or an export shows the sentences. */
static BwFigure *
new_figure (const BwResult *result)
{
  BwFigure *figure = bw_figure_new (_ ("Findings"));
  g_autoptr (GString) text = g_string_new (NULL);

  for (guint i = 0; i < result->findings->len; i++)
    g_string_append_printf (text, "%s%s", i > 0 ? "\n" : "", (const char *) result->findings->pdata[i]);
  bw_figure_set_empty_message (figure, text->str);
  return figure;
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  Part part = bw_settings_get_index (input->settings, "part");
  BwJob first = bw_job_stage (job, 0, part == PART_ALL ? 0.5 : 1),
        second = bw_job_stage (job, part == PART_ALL ? 0.5 : 0, 1);
  BwResult *result = bw_input_new_result (input);

  const gboolean is_spatial_map =
      input->model->space->has_domain && !bw_dynamics_is_continuous (input->model->dynamics);

  if (is_spatial_map)
    bw_result_add_finding (result, "%s", _ ("A map with a domain has only simulations and fronts"));
  else if (part != PART_RANGE)
    bw_findings_add_now (result, input, &first);
  if (part != PART_RANGE && bw_findings_need_front (input))
    bw_findings_borrow (result, input, "front",
                        &(BwJob){ .cancellable = first.cancellable, .threads = first.threads });

  const gboolean has_patterns =
      part != PART_NOW && bw_settings_has (input->settings, "vary") && bw_findings_need_patterns (input->model);

  if (part != PART_NOW && !is_spatial_map && bw_settings_has (input->settings, "vary")
      && bw_require_parameters (input->model, 1, NULL))
    bw_findings_add_range (result, input, &second);
  else if (part != PART_NOW && !has_patterns && bw_settings_has (input->settings, "vary")
           && bw_analysis_applies (bw_analysis_find ("cycles", NULL), input->model, NULL))
    bw_findings_borrow (result, input, "cycles", &second);
  if (has_patterns)
    bw_findings_borrow (result, input, "patterns", &second);
  result->figure = new_figure (result);
  if (result->points == NULL)
    {
      bw_table_add_column (result->table, "finding", _ ("Finding"));
      for (guint i = 0; i < result->findings->len; i++)
        bw_table_add_text (result->table, result->findings->pdata[i]);
    }
  return result;
}

static void
defaults (BwSettings *settings, BwSystem *system)
{
  if (bw_settings_get_index (settings, "part") != PART_NOW)
    bw_settings_default_delay_sweep (settings, "vary");
}

static BwAnalysisFlags
get_flags (const BwSettings *settings)
{
  return bw_settings_get_index (settings, "part") == PART_RANGE ? BW_ANALYSIS_IGNORES_SWEPT | BW_ANALYSIS_USES_FIT
                                                                : BW_ANALYSIS_USES_FIT;
}

const BwAnalysis bw_analysis_findings = {
  .name = "findings",
  .title = N_ ("Findings"),
  .help = N_ ("What holds at the present values: the equilibria and their stability, what the solution settles on, "
              "and the model’s thresholds. "
              "Then what happens over the sweep, with a table of its special points. Only equilibria within the "
              "states’ ranges are considered."),
  .specs = specs,
  .flags = BW_ANALYSIS_TAKES_SPATIAL_MAPS | BW_ANALYSIS_TAKES_RECTANGLES,
  .defaults = defaults,
  .run = run,
  .get_flags = get_flags,
};
