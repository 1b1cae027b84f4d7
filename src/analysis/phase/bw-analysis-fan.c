/* Solutions from many initial values of one state, coloured by where they end. */
#include "analysis/phase/bw-bundle.h"

#include "base/bw-number.h"

#include <math.h>

#define MAX_SWINGS 12
#define MOST_OUTLINED 40 /* solutions that are drawn with all their peaks */
#define MAX_SHORTENINGS 4

static const BwSettingSpec specs[] = {
  BW_SPEC_STATE,
  { "count", BW_SETTING_INTEGER, N_ ("Solutions"), N_ ("The number of evenly spaced initial values"), 1,
    BW_MAX_STARTS, "20" },
  { "range", BW_SETTING_RANGE, N_ ("Range"), N_ ("The range that the initial values cover") },
  { "starts", BW_SETTING_NUMBERS, N_ ("More starts"), N_ ("Further initial values") },
  BW_SPEC_TIME,
  BW_SPEC_TOLERANCE,
  { "samples", BW_SETTING_INTEGER, N_ ("Samples"), N_ ("Times on each solution, both ends included"), 2, 100000,
    "601" },
  { NULL },
};

typedef struct
{
  BwResult *result;
  const BwModel *model;
  const BwEquilibria *equilibria;
  guint state;
  guint n_even; /* the starts that are evenly spaced come first, and the user's after them */
  BwInterval range;
} Fan;

/* The sample after which nothing new is seen: the run has settled, left the picture, or swung often enough. */
static guint
last_news (const Fan *fan, const BwTrajectory *run)
{
  double near = 0.01 * (fan->range.hi - fan->range.lo), extreme = NAN, direction = 0;
  guint last = 0, swings = 0;

  for (guint i = 0; i < run->n_samples && swings < MAX_SWINGS; i++)
    {
      double value = bw_run_value (run, i, fan->state), end = bw_run_value (run, run->n_samples - 1, fan->state);

      if (bw_interval_contains (fan->range, value) && fabs (value - end) > near)
        last = i + 1;
      if (i == 0 || (value - extreme) * direction > 0)
        extreme = value;
      else if (fabs (value - extreme) > near)
        {
          direction = value > extreme ? 1 : -1;
          extreme = value;
          swings++;
        }
    }
  return run->n_samples > 0 ? MIN (last, run->n_samples - 1) : 0;
}

/* A duration that shows the solutions part, rather than the long time after it. 0 where the runs do not tell. */
static double
telling_duration (const Fan *fan, const GPtrArray *runs)
{
  double longest = 0;

  for (guint i = 0; i < MIN (runs->len, fan->n_even); i++)
    {
      const BwTrajectory *run = runs->pdata[i];

      if (run->n_samples > 0)
        longest = fmax (longest, run->n_samples > 1 ? run->t[last_news (fan, run)] : run->end.time);
    }
  return longest > 0 ? bw_interval_widen ((BwInterval){ 0, longest }, 0.25, (BwInterval){ 0, INFINITY }).hi : 0;
}

static GPtrArray *
compute_runs (const Fan *fan, BwSystem *system, const GPtrArray *starts, const BwJob *job)
{
  BwSettings *settings = fan->result->settings;
  gboolean automatic = !bw_settings_has (settings, "time");
  BwBundleOptions options = { system,
                              { automatic ? bw_run_choose_duration (system, &(BwRunOptions){ .uniform = TRUE },
                                                                    bw_run_guess_duration (system), job)
                                          : bw_settings_get_number (settings, "time"),
                                bw_settings_get_number (settings, "tolerance") },
                              0,
                              bw_settings_get_integer (settings, "samples") };
  GPtrArray *runs;

  options.options.with_extremes = options.options.with_outline = starts->len <= MOST_OUTLINED;
  runs = bw_bundle_compute (&options, starts, job);
  for (guint i = 0; automatic && i < MAX_SHORTENINGS; i++)
    {
      double duration = telling_duration (fan, runs);

      duration = duration > 0 ? fmax (bw_dynamics_next_time (fan->model->dynamics, duration),
                                      10 * fan->model->dynamics->tick)
                              : 0;
      if (!(duration > 0 && duration < 0.7 * options.options.duration))
        break;
      options.options.duration = duration;
      g_ptr_array_unref (runs);
      runs = bw_bundle_compute (&options, starts, job);
    }
  bw_settings_set_number (settings, "time", options.options.duration);
  return runs;
}

static gboolean
attracts (const BwEquilibrium *point)
{
  return !point->negative && (point->stable || point->type == BW_EQUILIBRIUM_HALF_STABLE);
}

/* The equilibrium that the last tenth of the run stays beside, or −1. */
static int
find_limit (const Fan *fan, const BwTrajectory *run)
{
  const BwEquilibrium *nearest = NULL;
  guint index;

  if (run->end.status == BW_STATUS_OK && run->n_samples > 0)
    nearest = bw_equilibria_nearest (fan->equilibria, run->n_states,
                                     &run->values[(gsize) (run->n_samples - 1) * run->n_states]);
  if (nearest == NULL || !attracts (nearest))
    return -1;
  for (guint i = run->n_samples * 9 / 10; i < run->n_samples; i++)
    if (!(fabs (bw_run_value (run, i, fan->state) - nearest->state[fan->state])
          < 0.02 * (fan->range.hi - fan->range.lo)))
      return -1;
  return g_ptr_array_find (fan->equilibria->points, nearest, &index) ? (int) index : -1;
}

/* Those that reach no equilibrium are grey, where others might. */
static int
color_of_limit (const Fan *fan, int limit)
{
  int before = 0;

  for (int i = 0; i < (limit >= 0 ? limit : (int) fan->equilibria->points->len); i++)
    before += attracts (fan->equilibria->points->pdata[i]);
  if (limit < 0 && before > 0)
    return BW_COLOR_MUTED;

  /* The palette's second colour means "unstable" elsewhere. */
  return before + (before > 0);
}

static void
add_run (const Fan *fan, const BwTrajectory *run, guint index, double start)
{
  BwResult *result = fan->result;
  int limit = find_limit (fan, run);
  double value =
      limit >= 0 ? ((const BwEquilibrium *) fan->equilibria->points->pdata[limit])->state[fan->state] : NAN;
  g_autofree char *label =
      limit >= 0 ? g_strdup_printf (_ ("ends near %s"), bw_number_rounded (value, 4).text) : NULL;
  gboolean even = index < fan->n_even;
  BwLayer *line = bw_figure_add_line (result->figure, NULL, NULL, 0,
                                      BW_STYLE (.label = even ? label : _ ("chosen start"),
                                                .color = even ? color_of_limit (fan, limit) : BW_COLOR_CURRENT,
                                                .size = even ? 0.75 : 1.3, .dash = BW_DASH_SOLID,
                                                .no_fit = run->end.status != BW_STATUS_OK));

  const BwTrajectory *drawn = bw_trajectory_for_drawing (run);

  bw_layer_add_points (line, drawn->t, 1, drawn->values + fan->state, drawn->n_states, drawn->n_samples);
  bw_json_begin_object (result->json, NULL);
  bw_json_number (result->json, "start", start);
  bw_json_string (result->json, "status", bw_status_name (run->end.status));
  bw_json_number (result->json, "limit", value);
  bw_json_numbers (result->json, "t", run->t, run->n_samples, 1);
  bw_json_numbers (result->json, "values", run->values + fan->state, run->n_samples, run->n_states);
  bw_json_end (result->json);
  for (guint i = 0; i < run->n_samples; i++)
    bw_table_add_numbers (result->table, (double[]){ start, run->t[i], bw_run_value (run, i, fan->state) }, 3);
}

/* The range of the starts, and of the solutions that finish without running far away. */
static BwInterval
shown_range (const Fan *fan, const GPtrArray *runs)
{
  double width = fan->range.hi - fan->range.lo;
  BwInterval shown = fan->range, reach = { fan->range.lo - width, fan->range.hi + width };

  for (guint i = 0; i < runs->len; i++)
    {
      const BwTrajectory *run = runs->pdata[i];
      gboolean returns = FALSE;

      for (guint k = run->n_samples; run->end.status == BW_STATUS_OK && k-- > 0;)
        {
          returns |=
              bw_interval_contains (k > run->n_samples / 2 ? reach : fan->range, bw_run_value (run, k, fan->state))
              && k > run->n_samples / 4;
          if (returns)
            bw_interval_add (&shown, bw_run_value (run, k, fan->state));
        }
    }
  return (BwInterval){ shown.lo - 0.03 * (shown.hi - shown.lo), shown.hi + 0.03 * (shown.hi - shown.lo) };
}

static void
draw (const Fan *fan, const GPtrArray *starts, const GPtrArray *runs)
{
  BwResult *result = fan->result;
  const BwState *state = &fan->model->states[fan->state];

  result->figure = bw_figure_new (_ ("Fan of solutions"));
  bw_time_view_set_time_axis (result->figure, BW_AXIS_X, fan->model, 0,
                              bw_settings_get_number (result->settings, "time"));
  bw_figure_set_state_axis (result->figure, BW_AXIS_Y, fan->model, fan->state, shown_range (fan, runs));
  if (fan->model->space->has_domain)
    bw_figure_set_subtitle (result->figure, "%s", _ ("constant in space"));
  for (guint i = 0; i < fan->equilibria->points->len; i++)
    {
      const BwEquilibrium *point = fan->equilibria->points->pdata[i];
      BwDash dash = point->stable                               ? BW_DASH_SOLID
                    : point->type == BW_EQUILIBRIUM_HALF_STABLE ? BW_DASH_DASH_DOT
                                                                : BW_DASH_DASHED;

      if (!point->negative)
        bw_figure_add_rule (
            result->figure, BW_AXIS_Y, point->state[fan->state],
            BW_STYLE (.label = bw_phase_marker_style (point, FALSE).label, .color = BW_COLOR_INK, .dash = dash));
    }
  bw_table_add_column (result->table, "start", _ ("Start"));
  bw_table_add_column (result->table, "t", NULL);
  bw_table_add_column (result->table, state->name, state->symbol);
  bw_json_begin_array (result->json, "solutions");
  for (guint i = 0; i < runs->len; i++)
    add_run (fan, runs->pdata[i], i, ((const double *) starts->pdata[i])[fan->state]);
  bw_json_end (result->json);
  bw_bundle_report (result, fan->model, runs, 0);
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autoptr (GPtrArray) starts = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (BwEquilibria) equilibria = NULL;
  g_autoptr (GPtrArray) runs = NULL;
  Fan fan = { .model = input->model,
              .state = bw_settings_get_index (input->settings, "state"),
              .n_even = bw_settings_get_integer (input->settings, "count") };
  const double *chosen;
  guint n_chosen;

  if (!bw_phase_get_starts (input, 1, &chosen, &n_chosen, error)
      || !bw_bundle_check_size (input->model, fan.n_even + n_chosen,
                                bw_settings_get_integer (input->settings, "samples"), error))
    return NULL;
  fan.result = bw_input_new_result (input);
  fan.equilibria = equilibria = bw_phase_find_equilibria (fan.result, system, job);
  fan.range = bw_phase_choose_range (fan.result, system, fan.state, TRUE, equilibria, job);
  for (guint i = 0; i < fan.n_even + n_chosen; i++)
    {
      double *start = bw_phase_initial (system);

      start[fan.state] = i < fan.n_even
                             ? bw_number_spaced (fan.range.lo, fan.range.hi, 2 * i + 1, 2 * fan.n_even + 1)
                             : chosen[i - fan.n_even];
      g_ptr_array_add (starts, start);
    }
  runs = compute_runs (&fan, system, starts, job);
  draw (&fan, starts, runs);
  return fan.result;
}

const BwAnalysis bw_analysis_fan = {
  .name = "fan",
  .title = N_ ("Fan of solutions"),
  .help = N_ ("Solutions from many initial values of one state; the other states start as usual, and a history is "
              "constant. "
              "Those that end near the same equilibrium share a colour. Level lines mark the equilibria: solid if "
              "stable, dashed if not."),
  .specs = specs,
  .applies = bw_phase_require_uniform,
  .run = run,
};
