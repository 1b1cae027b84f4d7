/* The bifurcation diagram of equilibria. */
#include "analysis/bw-envelope.h"
#include "analysis/steady/bw-diagram.h"
#include "analysis/steady/bw-steady.h"

#include <math.h>

static const BwSettingSpec specs[] = { BW_SPEC_VARY, BW_SPEC_STATE, BW_SPEC_ENVELOPE, { NULL } };

static BwFigure *
make_figure (const BwBranches *branches, const BwModel *model, BwSweep sweep, guint state)
{
  BwFigure *figure = bw_figure_new (_ ("Bifurcation diagram"));
  BwAxis across = bw_sweep_axis (model, sweep);

  bw_figure_set_axis (figure, BW_AXIS_X, &across);
  bw_figure_set_state_axis (figure, BW_AXIS_Y, model, state, bw_diagram_limits (branches, model, state));
  if (branches->status == BW_STATUS_OK)
    bw_figure_set_empty_message (figure, _ ("There is no equilibrium in the states’ ranges."));
  bw_diagram_draw (figure, branches, model, state);
  return figure;
}

static void
fill_table (BwTable *table, const BwBranches *branches, const BwModel *model)
{
  static const char *const stabilities[] = { "stable", "unstable", "neutral", "unknown" };
  const BwParameter *parameter = &model->parameters[branches->parameter];
  bw_table_add_column (table, "branch", _ ("branch"));
  bw_table_add_column (table, parameter->name, parameter->symbol);
  for (guint i = 0; i < model->n_listed; i++)
    bw_table_add_column (table, model->states[i].name, model->states[i].symbol);
  bw_table_add_column (table, "stability", _ ("stability"));
  bw_table_add_column (table, "unstable", _ ("unstable roots"));
  bw_table_add_column (table, "negative", _ ("negative"));
  for (guint k = 0; k < branches->branches->len; k++)
    {
      const BwBranch *branch = g_ptr_array_index (branches->branches, k);
      for (gsize i = 0; i < branch->n_points; i++)
        {
          bw_table_add_numbers (table, (double[]){ k, branch->values[i] }, 2);
          bw_table_add_numbers (table, branch->states + i * model->n_states, model->n_listed);
          bw_table_add_text (table, stabilities[branch->stability[i]]);
          bw_table_add_number (table, branch->n_unstable[i] < 0 ? NAN : (double) branch->n_unstable[i]);
          bw_table_add_number (table, branch->negative);
        }
    }
}

static gboolean
applies (const BwModel *model, GError **error)
{
  return bw_require_equilibria (model, error) && bw_require_parameters (model, 1, error);
}

static void
defaults (BwSettings *settings, BwSystem *system)
{
  bw_settings_default_delay_sweep (settings, "vary");
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  const BwModel *model = input->model;
  BwSweep sweep = bw_settings_get_sweep (input->settings, "vary");
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autoptr (BwBranches) branches = bw_branches_compute (system, sweep.parameter, sweep.lo, sweep.hi, job);
  BwResult *result = bw_input_new_result (input);

  bw_diagram_report (result, branches, model);
  bw_steady_report_sliding (result, system, sweep, job);
  bw_diagram_add_findings (result, branches, model);
  bw_diagram_write (result->json, branches, model);
  fill_table (result->table, branches, model);
  result->points = bw_diagram_list_points (branches, model);
  if (input->wants & BW_WANT_FIGURE)
    result->figure = make_figure (branches, model, sweep, bw_settings_get_index (input->settings, "state"));
  bw_envelope_add (result, input, job);
  return result;
}

const BwAnalysis bw_analysis_bifurcations = {
  .name = "bifurcations",
  .title = N_ ("Bifurcation diagram"),
  .help = N_ (
      "Every branch of equilibria as one parameter varies, solid where it is stable and dashed where it is not. "
      "Large markers show where stability changes; small ones, where more roots of an unstable state cross."),
  .specs = specs,
  .flags = BW_ANALYSIS_IGNORES_SWEPT | BW_ANALYSIS_USES_FIT | BW_ANALYSIS_TAKES_RECTANGLES,
  .applies = applies,
  .defaults = defaults,
  .run = run,
  .get_flags = bw_envelope_get_flags,
};
