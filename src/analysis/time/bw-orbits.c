#include "analysis/time/bw-time-view.h"
#include "base/bw-number.h"
#include "numerics/time/bw-tail.h"

#include <math.h>

static const BwSettingSpec specs[] = {
  BW_SPEC_VARY,
  BW_SPEC_STATE,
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
  BwRunEnd *ends;
  GArray **points;
  double *drifts;
} Diagram;

static gboolean
applies (const BwModel *model, GError **error)
{
  return bw_require (model->n_parameters > 0, _ ("This view needs a model with a parameter"), error);
}

static void
defaults (BwSettings *settings, BwSystem *system)
{
  const BwModel *model = bw_system_get_model (system);

  bw_settings_default_sweep (settings, "vary");
  bw_settings_default_number (settings, "steps",
                              !bw_dynamics_is_continuous (model->dynamics) ? 1200
                              : model->space->has_domain                   ? 100
                                                                           : 400);
  bw_settings_default_number (
      settings, "time",
      !bw_dynamics_is_continuous (model->dynamics) ? 16000 : bw_time_view_sweep_duration (settings, system));
  bw_settings_default_number (settings, "tolerance", 1e-7);
}

static void
place (guint index, double *parameters, double *start, gpointer data)
{
  const Diagram *diagram = data;

  parameters[diagram->sweep.parameter] =
      bw_number_spaced (diagram->sweep.lo, diagram->sweep.hi, index, diagram->count);
}

static void
done (guint index, const BwTail *tail, gpointer data)
{
  const Diagram *diagram = data;

  diagram->ends[index] = tail->end;
  diagram->drifts[index] = bw_tail_drift (tail);
  diagram->points[index] = bw_tail_points (tail, diagram->keep);
}

/* Chaos makes the range wander at one value here and there. A transient moves it the same way at a neighbour. */
static gboolean
is_drifting (const Diagram *diagram, guint i, double visible)
{
  const double *drift = &diagram->drifts[i];

  return fabs (*drift) > visible
         && (diagram->count < 50 || (i > 0 && drift[-1] * *drift > 0)
             || (i + 1 < diagram->count && drift[1] * *drift > 0));
}

/* A thousandth of the diagram's height. */
static double
visible_size (const Diagram *diagram)
{
  double lo = INFINITY, hi = -INFINITY;

  for (GArray *const *points = diagram->points; points < diagram->points + diagram->count; points++)
    if (*points != NULL && (*points)->len > 0)
      {
        lo = fmin (lo, g_array_index (*points, double, 0));
        hi = fmax (hi, g_array_index (*points, double, (*points)->len - 1));
      }
  return 1e-3 * fmax (hi - lo, 1e-3 * fabs (hi));
}

static void
present (BwResult *result, const BwInput *input, const Diagram *diagram)
{
  const BwState *state = &input->model->states[bw_settings_get_index (input->settings, "state")];
  const BwParameter *parameter = &input->model->parameters[diagram->sweep.parameter];
  BwLayer *dots =
      bw_figure_add_dots (result->figure, NULL, NULL, 0, BW_STYLE (.size = diagram->count < 800 ? 1.6 : 0));

  BwLayer *drifting = NULL;
  const double visible = visible_size (diagram);

  if (bw_dynamics_is_continuous (input->model->dynamics))
    bw_figure_set_subtitle (result->figure, "%s", _ ("local maxima and minima"));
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
      if (drifting == NULL && is_drifting (diagram, i, visible))
        drifting = bw_figure_add_dots (result->figure, NULL, NULL, 0,
                                       BW_STYLE (.label = _ ("not yet settled"), .color = BW_COLOR_UNSTABLE,
                                                 .size = bw_layer_get_style (dots)->size));
      if ((input->wants & BW_WANT_FIGURE) != 0)
        bw_layer_add_points (is_drifting (diagram, i, visible) ? drifting : dots, &value, 0, points, 1, count);
      for (guint k = 0; result->table != NULL && k < count; k++)
        bw_table_add_numbers (result->table, (double[]){ value, points[k] }, 2);
    }
  bw_json_end (result->json);
  bw_json_begin_array (result->json, "settled");
  for (guint i = 0; i < diagram->count; i++)
    bw_json_boolean (result->json, NULL,
                     diagram->ends[i].status == BW_STATUS_OK && !is_drifting (diagram, i, visible));
  bw_json_end (result->json);
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  const BwRunOptions options = bw_time_view_options (input);
  Diagram diagram = { bw_settings_get_sweep (input->settings, "vary"),
                      bw_time_view_steps (input, !bw_dynamics_is_continuous (input->model->dynamics) ? 320 : 16),
                      (guint) bw_settings_get_integer (input->settings, "keep") };
  const BwSurvey survey = { .count = diagram.count,
                            .state = bw_settings_get_index (input->settings, "state"),
                            .transient = bw_settings_get_number (input->settings, "transient"),
                            .keep = !bw_dynamics_is_continuous (input->model->dynamics) ? MAX (diagram.keep, 3072)
                                                                                        : 1 << 17,
                            .place = place,
                            .done = done,
                            .user_data = &diagram };
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  BwResult *result;

  if (!bw_time_view_check_size ((double) diagram.count * diagram.keep, error))
    return NULL;
  diagram.ends = g_new0 (BwRunEnd, diagram.count);
  diagram.drifts = g_new0 (double, diagram.count);
  diagram.points = g_new0 (GArray *, diagram.count);
  bw_survey_run (system, &options, &survey, job);
  result = bw_result_new (input);
  result->figure = bw_figure_new (_ ("Orbit diagram"));
  bw_time_view_finish_sweep (result, input->model, diagram.sweep, diagram.ends, diagram.count);
  present (result, input, &diagram);
  for (guint i = 0; i < diagram.count; i++)
    g_clear_pointer (&diagram.points[i], g_array_unref);
  g_free (diagram.points);
  g_free (diagram.drifts);
  g_free (diagram.ends);
  return result;
}

const BwAnalysis bw_analysis_orbits = {
  .name = "orbits",
  .title = N_ ("Orbit diagram"),
  .help = N_ ("What a run settles on, at each value of a parameter: the iterates of a map, or the peaks and "
              "troughs of a flow. Every run starts from the initial state. Near a bifurcation transients die "
              "slowly and thicken the lines; a longer duration thins them."),
  .specs = specs,
  .flags = BW_ANALYSIS_IGNORES_SWEPT | BW_ANALYSIS_HAS_DRAFT,
  .applies = applies,
  .defaults = defaults,
  .run = run,
};
