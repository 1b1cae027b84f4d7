/* Every equilibrium, with its type and its rightmost roots. */
#include "analysis/steady/bw-steady.h"

#include <math.h>

#define MOST_SENTENCES 12

static const BwSettingSpec specs[] = {
  BW_SPEC_STATE,
  { "count", BW_SETTING_INTEGER, N_ ("Roots"),
    N_ ("How many roots to give at least, where a delay or a domain makes them endless"), 1, 200, "6" },
  { NULL },
};

static double complex
leading_root (const BwEquilibrium *point)
{
  const GArray *roots = point->spectrum->roots;
  return roots->len ? g_array_index (roots, BwRoot, 0).value : CMPLX (NAN, NAN);
}

static BwFigure *
make_figure (const BwEquilibria *equilibria, const BwModel *model, guint state)
{
  BwFigure *figure = bw_figure_new (_ (model->dynamics->words->equilibria));
  bw_figure_set_state_axis (figure, BW_AXIS_X, model, state, (BwInterval){ 0 });
  bw_figure_set_axis (figure, BW_AXIS_Y,
                      &(BwAxis){ .label = _ (model->dynamics->words->leading_size), .zero = TRUE });
  bw_figure_set_empty_message (
      figure, equilibria->points->len ? NULL : _ ("There is no equilibrium in the states’ ranges."));
  bw_figure_add_rule (figure, BW_AXIS_Y, model->dynamics->still_root, NULL);
  for (guint i = 0; i < equilibria->points->len; i++)
    {
      const BwEquilibrium *point = g_ptr_array_index (equilibria->points, i);
      g_autofree char *number = g_strdup_printf ("%u", i + 1);
      g_autofree char *name = bw_state_describe (model, point->state);
      BwStyle style = bw_equilibrium_style (point);
      style.text = number;
      style.hover = name;
      bw_figure_add_marker (figure, point->state[state], model->dynamics->size (leading_root (point)), &style);
    }
  return figure;
}

static void
fill_table (BwTable *table, const BwEquilibria *equilibria, const BwModel *model)
{
  for (guint i = 0; i < model->n_listed; i++)
    bw_table_add_column (table, model->states[i].name, model->states[i].symbol);
  bw_table_add_column (table, "type", _ ("type"));
  bw_table_add_column (table, "unstable", _ ("unstable roots"));
  bw_table_add_column (table, "re", model->dynamics->words->root_symbols[0]);
  bw_table_add_column (table, "im", model->dynamics->words->root_symbols[1]);
  bw_table_add_column (table, "negative", _ ("negative"));
  for (guint i = 0; i < equilibria->points->len; i++)
    {
      const BwEquilibrium *point = g_ptr_array_index (equilibria->points, i);
      bw_table_add_numbers (table, point->state, model->n_listed);
      bw_table_add_text (table, bw_equilibrium_type_name (point->type));
      bw_table_add_number (table, point->spectrum->complete ? (double) point->spectrum->n_unstable : NAN);
      bw_table_add_number (table, creal (leading_root (point)));
      bw_table_add_number (table, cimag (leading_root (point)));
      bw_table_add_number (table, point->negative);
    }
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  const BwModel *model = input->model;
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autoptr (BwEquilibria) equilibria =
      bw_equilibria_find (system, bw_settings_get_integer (input->settings, "count"), job);
  BwResult *result = bw_input_new_result (input);
  bw_equilibria_describe (equilibria, model, MOST_SENTENCES, result);
  bw_equilibria_report (equilibria, model, result);

  bw_equilibria_write (equilibria, model, result->json);
  bw_json_begin_array (result->json, "undefined");
  for (guint i = 0; i < equilibria->undefined->len; i++)
    bw_json_state (result->json, NULL, model, g_ptr_array_index (equilibria->undefined, i));
  bw_json_end (result->json);
  bw_json_number (result->json, "starts", equilibria->n_starts);

  fill_table (result->table, equilibria, model);
  if (input->wants & BW_WANT_FIGURE)
    result->figure = make_figure (equilibria, model, bw_settings_get_index (input->settings, "state"));
  return result;
}

const BwAnalysis bw_analysis_equilibria = {
  .name = "equilibria",
  .title = N_ ("Equilibria"),
  .help = N_ ("Every equilibrium in the states’ ranges, against the growth rate of its least stable disturbance. "
              "Those below the line are stable. With a domain these are the constant states, judged over all "
              "spatial modes."),
  .specs = specs,
  .flags = BW_ANALYSIS_TAKES_RECTANGLES,
  .applies = bw_require_equilibria,
  .run = run,
};
