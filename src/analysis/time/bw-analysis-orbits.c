#include "analysis/time/bw-time-view.h"
#include "base/bw-number.h"

#include <math.h>

/* Runs right beside a bifurcation never settle. Up to this share of all, their colour says enough. */
#define FEW_UNSETTLED 0.05

static const BwSettingSpec specs[] = {
  BW_SPEC_VARY,
  BW_SPEC_STATE,
  BW_SPEC_STROBE,
  BW_SPEC_STEPS (BW_MAX_SWEEP, NULL),
  BW_SPEC_TIME,
  BW_SPEC_TRANSIENT ("0.5"),
  { "keep", BW_SETTING_INTEGER, N_ ("Points"), N_ ("The most points to keep for each value"), 1, 100000, "256" },
  BW_SPEC_TOLERANCE,
  BW_SPEC_GRID,
  { NULL },
};

typedef struct
{
  BwSweep sweep;
  guint count, keep;
  gboolean strobes;
  BwRunEnd *ends;
  GArray **points;
  gboolean *unsettled;
} Diagram;

static gboolean
applies (const BwModel *model, GError **error)
{
  return bw_require (model->n_parameters > 0, _ ("This view needs a model with a parameter"), error);
}

static void
defaults (BwSettings *settings, BwSystem *system)
{
  bw_settings_default_sweep (settings, "vary");
  bw_settings_default_number (settings, "steps", bw_run_get_habits (bw_system_get_model (system))->sweep_steps);
  bw_settings_default_number (settings, "tolerance", BW_ORBIT_TOLERANCE);
}

static void
place (guint index, double *parameters, double *start, gpointer data)
{
  const Diagram *diagram = data;

  parameters[diagram->sweep.parameter] =
      bw_number_spaced (diagram->sweep.lo, diagram->sweep.hi, index, diagram->count);
}

static gboolean
done (guint index, const BwLongTerm *late_run, gpointer data)
{
  const Diagram *diagram = data;

  g_clear_pointer (&diagram->points[index], g_array_unref);
  diagram->ends[index] = late_run->end;
  diagram->points[index] =
      (diagram->strobes ? bw_long_term_seasonal_points : bw_long_term_points) (late_run, diagram->keep);
  diagram->unsettled[index] = late_run->end.status == BW_STATUS_OK && !bw_long_term_has_settled (late_run);
  return !diagram->unsettled[index];
}

static void
present (BwResult *result, const BwInput *input, const Diagram *diagram)
{
  const BwState *state = &input->model->states[bw_settings_get_index (input->settings, "state")];
  const BwParameter *parameter = &input->model->parameters[diagram->sweep.parameter];
  BwLayer *dots =
      bw_figure_add_dots (result->figure, NULL, NULL, 0, BW_STYLE (.size = diagram->count < 800 ? 1.6 : 0));

  BwLayer *waiting = NULL;
  guint n_unsettled = 0;

  if (bw_dynamics_is_continuous (input->model->dynamics))
    bw_figure_set_subtitle (result->figure, "%s",
                            diagram->strobes ? _ ("once a season") : _ ("local maxima and minima"));
  bw_figure_set_axis (result->figure, BW_AXIS_Y, &(BwAxis){ .label = state->symbol });
  bw_table_add_column (result->table, parameter->name, parameter->symbol);
  bw_table_add_column (result->table, state->name, state->symbol);
  bw_json_begin_array (result->json, "points");
  for (guint i = 0; i < diagram->count; i++)
    {
      const double value = bw_number_spaced (diagram->sweep.lo, diagram->sweep.hi, i, diagram->count);
      const double *points =
          diagram->points[i] != NULL ? (const double *) (gconstpointer) diagram->points[i]->data : NULL;
      const guint count = points != NULL ? diagram->points[i]->len : 0;

      bw_json_numbers (result->json, NULL, points, count, 1);
      n_unsettled += diagram->unsettled[i];
      if (waiting == NULL && diagram->unsettled[i])
        waiting = bw_figure_add_dots (result->figure, NULL, NULL, 0,
                                      BW_STYLE (.label = _ ("not yet settled"), .color = BW_COLOR_UNSTABLE,
                                                .size = bw_layer_get_style (dots)->size));
      if ((input->wants & BW_WANT_FIGURE) != 0)
        bw_layer_add_points (diagram->unsettled[i] ? waiting : dots, &value, 0, points, 1, count);
      for (guint k = 0; result->table != NULL && k < count; k++)
        bw_table_add_numbers (result->table, (double[]){ value, points[k] }, 2);
    }
  bw_json_end (result->json);
  bw_json_begin_array (result->json, "settled");
  for (guint i = 0; i < diagram->count; i++)
    bw_json_boolean (result->json, NULL, diagram->ends[i].status == BW_STATUS_OK && !diagram->unsettled[i]);
  bw_json_end (result->json);
  if (n_unsettled > FEW_UNSETTLED * diagram->count)
    bw_time_view_report_unsettled (result, input, n_unsettled, diagram->count);
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  const BwRunHabits *habits = bw_run_get_habits (input->model);
  Diagram diagram = { .sweep = bw_settings_get_sweep (input->settings, "vary"),
                      .count = bw_time_view_steps (input, habits->draft_steps),
                      .strobes = bw_settings_get_boolean (input->settings, "strobe"),
                      .keep = (guint) bw_settings_get_integer (input->settings, "keep") };
  BwBatch batch = { .count = diagram.count,
                    .state = bw_settings_get_index (input->settings, "state"),
                    .transient = bw_settings_get_number (input->settings, "transient"),
                    .keep = MAX (diagram.keep, habits->orbit_keep),
                    .only_turns = !diagram.strobes,
                    .track = TRUE,
                    .place = place,
                    .done = done,
                    .user_data = &diagram };
  const BwRunOptions options = bw_time_view_batch_options (input, habits->orbit_length, &batch);
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  BwResult *result;

  if (!bw_time_view_check_size ((double) diagram.count * diagram.keep, error))
    return NULL;
  if (diagram.strobes && !bw_time_view_require_season (system, &(double){ 0 }, error))
    return NULL;
  diagram.ends = g_new0 (BwRunEnd, diagram.count);
  diagram.unsettled = g_new0 (gboolean, diagram.count);
  diagram.points = g_new0 (GArray *, diagram.count);
  result = bw_input_new_result (input);
  bw_settings_set_number (result->settings, "time", bw_batch_run (system, &options, &batch, job));
  result->figure = bw_figure_new (_ ("Orbit diagram"));
  bw_time_view_finish_sweep (result, input->model, diagram.sweep, diagram.ends, diagram.count);
  present (result, input, &diagram);
  for (guint i = 0; i < diagram.count; i++)
    g_clear_pointer (&diagram.points[i], g_array_unref);
  g_free (diagram.points);
  g_free (diagram.unsettled);
  g_free (diagram.ends);
  return result;
}

const BwAnalysis bw_analysis_orbits = {
  .name = "orbits",
  .title = N_ ("Orbit diagram"),
  .help = N_ ("What a run settles on, at each value of a parameter: the iterates of a map, or the peaks and "
              "troughs of a flow. Every run starts from the initial state. Without a duration, each is lengthened "
              "until it has "
              "settled. Near a bifurcation transients die slowly, and what has not settled is marked."),
  .specs = specs,
  .flags = BW_ANALYSIS_IGNORES_SWEPT | BW_ANALYSIS_HAS_DRAFT | BW_ANALYSIS_USES_FIT,
  .applies = applies,
  .defaults = defaults,
  .run = run,
};
