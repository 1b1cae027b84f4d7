/* A map of one state: its graph, the diagonal, and the path of the iterates between them. */
#include "analysis/phase/bw-phase.h"

#include "base/bw-number.h"
#include "numerics/time/bw-runs.h"

#include <math.h>

#define N_SAMPLES 1201

static const BwSettingSpec specs[] = {
  { "time", BW_SETTING_INTEGER, N_ ("Iterations"), N_ ("The number of iterations"), 1, 100000, "60" },
  { "iterate", BW_SETTING_INTEGER, N_ ("Iterate"),
    N_ ("Also draw the map applied this many times, whose crossings are the cycles of that period"), 1, 64, "1" },
  { "range", BW_SETTING_RANGE, N_ ("Range"), N_ ("The values of the state to cover") },
  { "starts", BW_SETTING_NUMBERS, N_ ("More starts"), N_ ("Further initial values") },
  { NULL },
};

static void
draw_graph (BwResult *result, BwSystem *system, BwInterval range, guint iterate)
{
  g_autofree char *label = iterate > 1 ? g_strdup_printf ("f^{%u}", iterate) : g_strdup ("f");
  double u[N_SAMPLES], next[N_SAMPLES];

  for (guint i = 0; i < N_SAMPLES; i++)
    {
      next[i] = u[i] = bw_number_spaced (range.lo, range.hi, i, N_SAMPLES);
      for (guint k = 0; k < iterate; k++)
        bw_phase_rate (system, (double[]){ next[i] }, &next[i]);
    }
  bw_figure_add_line (result->figure, u, next, N_SAMPLES,
                      BW_STYLE (.label = label, .color = iterate > 1 ? 3 : BW_COLOR_INK));
  bw_json_numbers (result->json, iterate > 1 ? "iterated" : "next", next, N_SAMPLES, 1);
  if (iterate == 1)
    bw_json_numbers (result->json, "values", u, N_SAMPLES, 1);
}

static void
draw_web (BwFigure *figure, const double *u, guint from, guint to, const BwStyle *style)
{
  BwLayer *web = bw_figure_add_line (figure, NULL, NULL, 0, style);

  for (guint i = from; i < to; i++)
    {
      bw_layer_add_point (web, u[i], u[i]);
      if (i + 1 < to)
        bw_layer_add_point (web, u[i], u[i + 1]);
    }
}

static void
add_orbit (BwResult *result, const BwModel *model, const BwTrajectory *orbit, guint index)
{
  g_autofree char *stop = bw_run_end_describe (&orbit->end, model);
  guint late = orbit->end.status == BW_STATUS_OK ? orbit->n_samples * 3 / 4 : orbit->n_samples;

  if (index == 0)
    bw_result_stop (result, orbit->end.status, stop);
  else if (stop != NULL)
    bw_result_add_notice (result, "%s", stop);
  draw_web (
      result->figure, orbit->values, 0, MIN (late + 1, orbit->n_samples),
      BW_STYLE (.label = _ ("first iterates"), .color = 0, .size = 0.6, .dash = BW_DASH_SOLID, .opacity = 0.7));
  draw_web (result->figure, orbit->values, late, orbit->n_samples,
            BW_STYLE (.label = _ ("last quarter"), .color = BW_COLOR_CYCLE, .dash = BW_DASH_SOLID));
  if (orbit->n_samples > 0)
    bw_figure_add_marker (result->figure, orbit->values[0], orbit->values[0],
                          BW_STYLE (.label = _ ("start"), .color = BW_COLOR_CURRENT, .shape = BW_SHAPE_PLUS));
  bw_json_begin_object (result->json, NULL);
  bw_json_string (result->json, "status", bw_status_name (orbit->end.status));
  bw_json_numbers (result->json, "values", orbit->values, orbit->n_samples, 1);
  bw_json_end (result->json);
  for (guint i = 0; i < orbit->n_samples; i++)
    bw_table_add_numbers (result->table, (double[]){ index + 1, i, orbit->values[i] }, 3);
}

/* The automatic range also holds the first orbit, unless that escapes. */
static BwInterval
choose_range (const BwInput *input, BwResult *result, BwSystem *system, const BwEquilibria *equilibria,
              const BwTrajectory *orbit, const BwJob *job)
{
  BwInterval chosen = bw_phase_choose_range (result, system, 0, TRUE, equilibria, job), range = chosen;

  if (bw_settings_has (input->settings, "range") || orbit->end.status != BW_STATUS_OK)
    return chosen;
  for (guint i = 0; i < orbit->n_samples; i++)
    bw_interval_add (&range, orbit->values[i]);
  if (range.lo < chosen.lo || range.hi > chosen.hi)
    range = bw_interval_widen (range, 0.03, bw_phase_bounds (system, 0));
  bw_settings_set_range (result->settings, "range", range.lo, range.hi);
  return range;
}

static void
draw_frame (BwResult *result, BwSystem *system, const BwEquilibria *equilibria, BwInterval range)
{
  const BwState *state = &bw_system_get_model (system)->states[0];
  g_autofree char *now = g_strdup_printf ("%s(t)", state->symbol);
  g_autofree char *next = g_strdup_printf ("%s(t + 1)", state->symbol);
  const double ends[] = { range.lo, range.hi };

  result->figure = bw_figure_new (_ ("Cobweb"));
  bw_figure_set_axis (
      result->figure, BW_AXIS_X,
      &(BwAxis){ .label = now, .lo = range.lo, .hi = range.hi, .bind = BW_BIND_STATE, .name = state->name });
  bw_figure_set_axis (result->figure, BW_AXIS_Y, &(BwAxis){ .label = next, .lo = range.lo, .hi = range.hi });
  bw_figure_add_line (result->figure, ends, ends, 2,
                      BW_STYLE (.color = BW_COLOR_MUTED, .size = 0.7, .dash = BW_DASH_SOLID));
  draw_graph (result, system, range, 1);
  if (bw_settings_get_integer (result->settings, "iterate") > 1)
    draw_graph (result, system, range, bw_settings_get_integer (result->settings, "iterate"));
  for (guint i = 0; i < equilibria->points->len; i++)
    {
      const BwEquilibrium *point = equilibria->points->pdata[i];
      BwStyle style = bw_phase_marker_style (point, FALSE);

      bw_figure_add_marker (result->figure, point->state[0], point->state[0], &style);
    }
  bw_table_add_column (result->table, "orbit", _ ("Orbit"));
  bw_table_add_column (result->table, "t", NULL);
  bw_table_add_column (result->table, state->name, state->symbol);
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autoptr (BwEquilibria) equilibria = NULL;
  guint iterations = bw_settings_get_integer (input->settings, "time"), n_starts;
  const double *starts;
  BwResult *result;

  if (!bw_phase_get_starts (input, 1, &starts, &n_starts, error))
    return NULL;
  result = bw_input_new_result (input);
  equilibria = bw_phase_find_equilibria (result, system, job);
  for (guint i = 0; i <= n_starts; i++)
    {
      BwRunOptions options = { .duration = iterations, .start = i > 0 ? &starts[i - 1] : NULL };
      g_autoptr (BwTrajectory) orbit = bw_trajectory_compute (system, &options, 0, iterations + 1, 1, job);

      if (i == 0)
        {
          draw_frame (result, system, equilibria, choose_range (input, result, system, equilibria, orbit, job));
          bw_json_begin_array (result->json, "orbits");
        }
      add_orbit (result, input->model, orbit, i);
    }
  bw_json_end (result->json);
  return result;
}

static gboolean
applies (const BwModel *model, GError **error)
{
  return bw_require (!bw_dynamics_is_continuous (model->dynamics) && model->n_states == 1 && model->n_delays == 0,
                     _ ("A cobweb needs a map with one state and no delay"), error)
         && bw_require_autonomous (model, error);
}

const BwAnalysis bw_analysis_cobweb = {
  .name = "cobweb",
  .title = N_ ("Cobweb"),
  .help = N_ ("The next value against the present one. An orbit steps up or down to the curve, then across to the "
              "diagonal. "
              "Fixed points lie where the two meet, and are stable where the curve’s slope is between −1 and 1."),
  .specs = specs,
  .applies = applies,
  .run = run,
};
