#include "analysis/observed/bw-overlay.h"
#include "analysis/time/bw-time-view.h"
#include "base/bw-number.h"

#include <math.h>

#define MOST_SHOWN 8
#define RECTANGLE_SAMPLES 400
#define MOST_MARKED 1000 /* iterates; more are drawn as dots */
#define EVENT_MARK 0.025 /* of the plot's height */
#define MOST_DECADES 8   /* that a series may span on a logarithmic axis */

/* A state or a named expression: its value at a sample and a position is values[sample × stride + position]. */
typedef struct
{
  const char *name, *symbol;
  const double *values;
  gsize stride;
} Series;

static const BwSettingSpec specs[] = {
  BW_SPEC_TIME,
  BW_SPEC_FROM,
  { "show", BW_SETTING_NAMES, N_ ("Show"), N_ ("The states and named expressions to draw") },
  BW_SPEC_SAMPLES,
  BW_SPEC_POSITIONS,
  BW_SPEC_TOLERANCE,
  BW_SPEC_GRID,
  { NULL },
};

static Series
state_series (const BwModel *model, const BwTrajectory *run, gsize i)
{
  return (Series){ model->states[i].name, model->states[i].symbol, run->values + i * run->n_positions,
                   (gsize) model->n_states * run->n_positions };
}

static Series
find_series (const BwModel *model, const BwTrajectory *run, const char *name)
{
  const int state = bw_model_find_state (model, name, NULL), k = bw_model_find_named (model, name, NULL);

  if (state >= 0)
    return state_series (model, run, state);
  return (Series){ model->named[k].name, model->named[k].symbol, run->named + (gsize) k * run->n_positions,
                   (gsize) model->n_named * run->n_positions };
}

static void
write_series (BwJson *json, const char *key, const BwTrajectory *run, const Series *series, guint count)
{
  bw_json_begin_object (json, key);
  for (const Series *one = series; json != NULL && one < series + count; one++)
    if (run->n_positions == 1)
      bw_json_numbers (json, one->name, one->values, run->n_samples, one->stride);
    else
      {
        bw_json_begin_array (json, one->name);
        for (gsize k = 0; k < run->n_samples; k++)
          bw_time_view_write_field (json, run, one->values + k * one->stride);
        bw_json_end (json);
      }
  bw_json_end (json);
}

static void
fill_table (BwTable *table, const BwTrajectory *run, const GArray *all)
{
  bw_table_add_column (table, "t", NULL);
  if (run->n_positions > 1)
    bw_table_add_column (table, "x", NULL);
  if (run->side > 0)
    bw_table_add_column (table, "y", NULL);
  for (guint i = 0; i < all->len; i++)
    bw_table_add_column (table, g_array_index (all, Series, i).name, g_array_index (all, Series, i).symbol);
  for (gsize k = 0; table != NULL && k < run->n_samples; k++)
    for (gsize j = 0; j < run->n_positions; j++)
      {
        bw_table_add_number (table, run->t[k]);
        if (run->side > 0)
          bw_table_add_numbers (table, (double[]){ run->x[j % run->side], run->y[j / run->side] }, 2);
        else if (run->n_positions > 1)
          bw_table_add_number (table, run->x[j]);
        for (guint i = 0; i < all->len; i++)
          bw_table_add_number (
              table, g_array_index (all, Series, i).values[k * g_array_index (all, Series, i).stride + j]);
      }
}

static char *
name_place (const BwTrajectory *run, const Series *series, guint place)
{
  if (run->side > 0)
    return g_strdup_printf ("%s, x = %s, y = %s", series->symbol, bw_number_rounded (run->x[place], 3).text,
                            bw_number_rounded (run->y[place], 3).text);
  return run->n_positions > 1
             ? g_strdup_printf ("%s, x = %s", series->symbol, bw_number_rounded (run->x[place], 3).text)
             : g_strdup (series->symbol);
}

/* In space each series is drawn at two places that are not mirror images; on a rectangle, along its diagonal. */
static void
draw_series (BwFigure *figure, const BwModel *model, const BwTrajectory *run, const Series *series, int index,
             guint count)
{
  const guint last = (run->side > 0 ? run->side : run->n_positions) - 1;
  const gboolean ticks = model->dynamics->tick > 0;
  const guint places[2] = { (guint) (last * model->space->probes[0]), (guint) (last * model->space->probes[1]) };

  for (guint k = 0; k < (last > 0 ? 2 : 1); k++)
    {
      g_autofree char *label = name_place (run, series, places[k]);
      const BwStyle style = { .label = count > 1 || last > 0 ? label : NULL,
                              .color = count > 1 ? index : (int) k,
                              .dash = k > 0 ? BW_DASH_DASHED : BW_DASH_AUTO,
                              .size = ticks ? 0.5 : 0 };

      if (!ticks || run->n_samples <= MOST_MARKED)
        bw_layer_add_points (bw_figure_add_line (figure, NULL, NULL, 0, &style), run->t, 1,
                             series->values + (gsize) places[k] * (run->side + 1), series->stride, run->n_samples);
      if (ticks)
        bw_layer_add_points ((run->n_samples <= MOST_MARKED ? bw_figure_add_markers : bw_figure_add_dots) (
                                 figure, NULL, NULL, 0,
                                 BW_STYLE (.label = style.label, .color = style.color,
                                           .size = run->n_samples <= MOST_MARKED ? 0.45 : 0)),
                             run->t, 1, series->values, series->stride, run->n_samples);
    }
}

/* Positive series of very different sizes share a logarithmic axis, or the small ones would be flat lines. */
static gboolean
wants_log (const BwTrajectory *run, const GArray *shown)
{
  double least = INFINITY, most = 0;

  for (guint i = 0; i < shown->len; i++)
    {
      const Series *series = &g_array_index (shown, Series, i);
      double lo = INFINITY, hi = 0;

      for (gsize k = 0; k < run->n_samples; k++)
        {
          lo = fmin (lo, series->values[k * series->stride]);
          hi = fmax (hi, series->values[k * series->stride]);
        }
      if (!(lo > pow (10, -MOST_DECADES) * hi))
        return FALSE;
      least = fmin (least, hi);
      most = fmax (most, hi);
    }
  return most > 100 * least;
}

static void
write_extremes (BwJson *json, const BwModel *model, const BwTrajectory *run)
{
  bw_json_begin_object (json, "extremes");
  for (guint i = 0; i < model->n_listed; i++)
    {
      bw_json_begin_object (json, model->states[i].name);
      bw_json_number (json, "min", run->extremes[i].min);
      bw_json_number (json, "max", run->extremes[i].max);
      bw_json_number (json, "t_min", run->extremes[i].t_min);
      bw_json_number (json, "t_max", run->extremes[i].t_max);
      bw_json_end (json);
    }
  bw_json_end (json);
}

/* The series of these @names, or else the first few states. */
static GArray *
list_shown (const BwModel *model, const BwTrajectory *run, const char *const *names)
{
  GArray *shown = g_array_new (FALSE, FALSE, sizeof (Series));

  for (guint i = 0; names != NULL && names[i] != NULL; i++)
    g_array_append_vals (shown, (Series[]){ find_series (model, run, names[i]) }, 1);
  for (guint i = 0, count = shown->len == 0 ? MIN (model->n_listed, MOST_SHOWN) : 0; i < count; i++)
    g_array_append_vals (shown, (Series[]){ state_series (model, run, i) }, 1);
  return shown;
}

static BwFigure *
draw (const BwInput *input, const BwTrajectory *run, double to)
{
  const double from = bw_settings_get_number (input->settings, "from");
  g_autoptr (GArray) shown = list_shown (input->model, run, bw_settings_get_names (input->settings, "show"));
  g_autoptr (GString) label = g_string_new (NULL);
  BwFigure *figure = bw_figure_new (_ ("Time series"));

  for (guint i = 0; i < shown->len; i++)
    {
      draw_series (figure, input->model, run, &g_array_index (shown, Series, i), (int) i, shown->len);
      if (shown->len <= 4)
        g_string_append_printf (label, i > 0 ? ", %s" : "%s", g_array_index (shown, Series, i).symbol);
    }
  if (run->end.status != BW_STATUS_OK)
    bw_figure_add_span (figure, BW_AXIS_X, run->end.time, to,
                        BW_STYLE (.label = _ ("not computed"), .color = BW_COLOR_MUTED));
  bw_time_view_set_time_axis (figure, BW_AXIS_X, input->model, from, to);
  bw_figure_set_axis (figure, BW_AXIS_Y,
                      &(BwAxis){ .label = label->str, .log = input->observed == NULL && wants_log (run, shown) });
  bw_overlay_series (figure, input->observed, input->model, from, to);
  return figure;
}

static void
add_events (BwResult *result, const BwTrajectory *run)
{
  const double *times = (const double *) (gconstpointer) run->events->data;

  bw_json_numbers (result->json, "events", times, run->events->len, 1);
  if (run->events->len == BW_MOST_MARKED_EVENTS)
    bw_result_add_notice (result, _ ("Only the first %d events are listed."), BW_MOST_MARKED_EVENTS);
  for (guint k = 0; result->figure != NULL && k < run->events->len && run->events->len <= MOST_MARKED; k++)
    bw_figure_add_rule (result->figure, BW_AXIS_X, times[k],
                        BW_STYLE (.label = _ ("event"), .color = BW_COLOR_INK, .reach = EVENT_MARK));
}

static BwResult *
run_simulate (const BwInput *input, const BwJob *job, GError **error)
{
  const BwModel *model = input->model;
  const char *const *names = bw_settings_get_names (input->settings, "show");
  const gboolean spatial = model->space->has_domain;
  const guint positions = !spatial ? 1
                          : bw_settings_has (input->settings, "positions")
                              ? (guint) bw_settings_get_integer (input->settings, "positions")
                              : 17;

  if (!bw_time_view_check_grid (input, error))
    return NULL;

  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autoptr (BwResult) result = bw_input_new_result (input);
  g_autoptr (GArray) all = g_array_new (FALSE, FALSE, sizeof (Series));
  BwRunOptions options = bw_time_view_choose_options (input, result, job);
  const guint samples = bw_time_view_samples (
      input, system, options.duration,
      model->space->is_rectangle ? RECTANGLE_SAMPLES : MAX (200000 / (positions * model->n_states), 2000));
  g_autoptr (BwTrajectory) run = NULL;

  for (guint i = 0; names != NULL && names[i] != NULL; i++)
    options.with_named |= bw_model_find_state (model, names[i], NULL) < 0;
  options.with_extremes = TRUE;
  options.with_outline = (input->wants & BW_WANT_FIGURE) != 0;
  run = bw_time_view_run (input, result, options, samples, positions, job, error);
  if (run == NULL)
    return NULL;
  bw_settings_set_number (result->settings, "samples", samples);
  for (guint i = 0; i < model->n_listed; i++)
    g_array_append_vals (all, (Series[]){ state_series (model, run, i) }, 1);
  for (guint i = 0; names != NULL && names[i] != NULL; i++)
    if (bw_model_find_state (model, names[i], NULL) < 0)
      g_array_append_vals (all, (Series[]){ find_series (model, run, names[i]) }, 1);

  bw_json_numbers (result->json, "t", run->t, run->n_samples, 1);
  if (spatial)
    bw_json_numbers (result->json, "x", run->x, positions, 1);
  if (run->side > 0)
    bw_json_numbers (result->json, "y", run->y, positions, 1);
  write_series (result->json, "states", run, &g_array_index (all, Series, 0), model->n_listed);
  if (options.with_named)
    write_series (result->json, "expressions", run, &g_array_index (all, Series, model->n_listed),
                  all->len - model->n_listed);
  write_extremes (result->json, model, run);
  fill_table (result->table, run, all);
  if ((input->wants & BW_WANT_FIGURE) != 0)
    result->figure = draw (input, bw_trajectory_for_drawing (run), options.duration);
  if (model->events->len > 0)
    add_events (result, run);
  if (result->figure != NULL && names == NULL && model->n_listed > MOST_SHOWN)
    bw_figure_set_subtitle (result->figure, _ ("the first %d of %u states"), MOST_SHOWN, model->n_listed);
  return g_steal_pointer (&result);
}

const BwAnalysis bw_analysis_simulate = {
  .name = "simulate",
  .title = N_ ("Time series"),
  .help = N_ ("The solution from the initial state, against time. With a domain it is drawn at two places, which "
              "coincide while the solution is uniform. A run that blows up keeps what came before."),
  .specs = specs,
  .flags = BW_ANALYSIS_USES_OBSERVED | BW_ANALYSIS_USES_NOISE | BW_ANALYSIS_TAKES_SPATIAL_MAPS
           | BW_ANALYSIS_TAKES_RECTANGLES,
  .run = run_simulate,
};
