/* The solution over space: as a heatmap against time, and as a profile at one time. */
#include "analysis/time/bw-time-view.h"
#include "base/bw-number.h"

#include <math.h>

static const BwSettingSpec spacetime_specs[] = {
  BW_SPEC_STATE,     BW_SPEC_TIME, BW_SPEC_FROM, BW_SPEC_LOG_COLOURS, BW_SPEC_SAMPLES, BW_SPEC_POSITIONS,
  BW_SPEC_TOLERANCE, BW_SPEC_GRID, { NULL },
};

static const BwSettingSpec profile_specs[] = {
  { "at", BW_SETTING_NUMBER, N_ ("Time"), N_ ("The time at which the profile is taken"), 0, 1e100 },
  BW_SPEC_POSITIONS,
  BW_SPEC_TOLERANCE,
  BW_SPEC_GRID,
  { NULL },
};

static void
spacetime_defaults (BwSettings *settings, BwSystem *system)
{

  bw_settings_default_number (settings, "positions", 65);
}

static void
profile_defaults (BwSettings *settings, BwSystem *system)
{

  bw_settings_default_number (settings, "positions", 257);
}

static void
set_position_axis (BwFigure *figure, BwAxisId id, const BwTrajectory *run)
{
  bw_figure_set_axis (
      figure, id, &(BwAxis){ .label = "x", .lo = 0, .hi = run->x[run->n_positions - 1], .bind = BW_BIND_POSITION });
}

static BwResult *
run_spacetime (const BwInput *input, const BwJob *job, GError **error)
{
  const BwModel *model = input->model;
  const guint state = bw_settings_get_index (input->settings, "state"),
              positions = (guint) bw_settings_get_integer (input->settings, "positions");

  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autoptr (BwResult) result = bw_input_new_result (input);
  const BwRunOptions options = bw_time_view_choose_options (input, result, job);
  g_autoptr (BwTrajectory) run = bw_time_view_run (
      input, result, options, bw_time_view_samples (input, system, options.duration, 8000), positions, job, error);

  if (run == NULL)
    return NULL;
  bw_json_numbers (result->json, "t", run->t, run->n_samples, 1);
  bw_json_numbers (result->json, "x", run->x, positions, 1);
  bw_json_begin_array (result->json, "values");
  bw_table_add_column (result->table, "t", NULL);
  bw_table_add_column (result->table, "x", NULL);
  bw_table_add_column (result->table, model->states[state].name, model->states[state].symbol);
  /* The chosen state's rows are packed at the front, where the heatmap reads them. */
  for (gsize k = 0; k < run->n_samples; k++)
    {
      const double *row =
          memmove (run->values + k * positions, run->values + (k * model->n_states + state) * positions,
                   positions * sizeof (double));

      bw_json_numbers (result->json, NULL, row, positions, 1);
      for (gsize j = 0; result->table != NULL && j < positions; j++)
        bw_table_add_numbers (result->table, (double[]){ run->t[k], run->x[j], row[j] }, 3);
    }
  bw_json_end (result->json);
  result->figure = bw_figure_new (_ ("Space and time"));
  if (run->n_samples > 1)
    bw_figure_add_heatmap (result->figure, &(BwHeatmap){ .values = run->values,
                                                         .columns = run->n_samples,
                                                         .rows = positions,
                                                         .x0 = run->t[0],
                                                         .x1 = run->t[run->n_samples - 1],
                                                         .y1 = run->x[positions - 1],
                                                         .transposed = TRUE,
                                                         .smooth = TRUE,
                                                         .label = model->states[state].symbol,
                                                         .log = bw_settings_get_boolean (input->settings, "log") });
  bw_time_view_set_time_axis (result->figure, BW_AXIS_X, model, run->t[0], options.duration);
  set_position_axis (result->figure, BW_AXIS_Y, run);
  return g_steal_pointer (&result);
}

static BwResult *
run_profile (const BwInput *input, const BwJob *job, GError **error)
{
  const BwModel *model = input->model;
  const guint positions = (guint) bw_settings_get_integer (input->settings, "positions");
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  const guint grid = (guint) bw_settings_get_integer (input->settings, "grid");
  const double at =
      bw_settings_has (input->settings, "at")
          ? bw_settings_get_number (input->settings, "at")
          : bw_run_choose_duration (system, &(BwRunOptions){ .grid = grid }, bw_time_view_duration (system), job);
  const BwRunOptions options = { .duration = fmax (at, sqrt (BW_VANISHED)),
                                 .tolerance = bw_settings_get_number (input->settings, "tolerance"),
                                 .grid = grid };
  g_autoptr (BwTrajectory) run = bw_trajectory_compute (system, &options, 0, 1, positions, job);
  g_autofree char *when = bw_time_view_format_time (model, at, 5);
  BwResult *result = bw_input_new_result (input);

  bw_settings_set_number (result->settings, "at", at);
  bw_time_view_report (result, model, &run->end);
  result->figure = bw_figure_new (_ ("Profile"));
  bw_figure_set_subtitle (result->figure, "t = %s", when);
  set_position_axis (result->figure, BW_AXIS_X, run);
  bw_figure_set_axis (result->figure, BW_AXIS_Y,
                      &(BwAxis){ .label = model->n_listed == 1 ? model->states->symbol : NULL });
  bw_json_number (result->json, "t", at);
  bw_json_numbers (result->json, "x", run->x, positions, 1);
  bw_json_begin_object (result->json, "states");
  bw_table_add_column (result->table, "x", NULL);
  for (gsize i = 0; i < model->n_listed && run->n_samples > 0; i++)
    {
      const BwState *state = &model->states[i];

      bw_json_numbers (result->json, state->name, run->values + i * positions, positions, 1);
      bw_table_add_column (result->table, state->name, state->symbol);
      bw_figure_add_line (result->figure, run->x, run->values + i * positions, positions,
                          BW_STYLE (.label = model->n_listed > 1 ? state->symbol : NULL, .color = (int) i));
    }
  bw_json_end (result->json);
  for (gsize j = 0; j < positions && run->n_samples > 0; j++)
    {
      bw_table_add_number (result->table, run->x[j]);
      for (gsize i = 0; i < model->n_listed; i++)
        bw_table_add_number (result->table, run->values[i * positions + j]);
    }
  return result;
}

const BwAnalysis bw_analysis_spacetime = {
  .name = "spacetime",
  .title = N_ ("Space and time"),
  .help = N_ ("One state over the whole domain as time goes on. Upright stripes are a uniform cycle, a chequered "
              "pattern is a standing wave, and slanted stripes are travelling waves."),
  .specs = spacetime_specs,
  .flags = BW_ANALYSIS_USES_NOISE | BW_ANALYSIS_TAKES_SPATIAL_MAPS,
  .applies = bw_time_view_require_domain,
  .defaults = spacetime_defaults,
  .run = run_spacetime,
};

const BwAnalysis bw_analysis_profile = {
  .name = "profile",
  .title = N_ ("Profile"),
  .help = N_ ("Every state along the domain at one time. Drag along a plot of space and time to move that time."),
  .specs = profile_specs,
  .flags = BW_ANALYSIS_USES_NOISE | BW_ANALYSIS_TAKES_SPATIAL_MAPS,
  .applies = bw_time_view_require_domain,
  .defaults = profile_defaults,
  .run = run_profile,
};
