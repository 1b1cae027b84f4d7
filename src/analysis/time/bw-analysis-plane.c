#include "analysis/charts/bw-chart-figure.h"
#include "analysis/time/bw-raster.h"
#include "base/bw-number.h"
#include "numerics/time/bw-verdict.h"

#include <math.h>

/* The regime of a map also shows its periods up to this one, and that of a forced flow its seasons. */
#define LONGEST_NAMED 8

typedef enum
{
  COLOR_REGIME,
  COLOR_PERIOD,
  COLOR_AMPLITUDE,
  COLOR_EXPONENT,
  N_COLORS
} Color;

static const BwChoice colors[] = {
  { "regime", N_ ("Regime") },
  { "period", N_ ("Period") },
  { "amplitude", N_ ("Amplitude") },
  { "exponent", N_ ("Largest exponent") },
  { NULL },
};

static const BwSettingSpec specs[] = {
  BW_SPEC_VARY,
  BW_SPEC_VARY2,
  { "color", BW_SETTING_CHOICE, N_ ("Colour by"), N_ ("What the colours show"), 0, 0, "regime", colors },
  { "curves", BW_SETTING_BOOLEAN, N_ ("Curves"), N_ ("Draw the bifurcation curves over the colours"), 0, 0,
    "true" },
  BW_SPEC_STATE,
  BW_SPEC_STEPS (BW_MAX_PLANE_SIDE, NULL),
  BW_SPEC_TIME,
  BW_SPEC_TRANSIENT ("0.5"),
  BW_SPEC_TOLERANCE,
  BW_SPEC_GRID,
  { NULL },
};

typedef struct
{
  BwRaster parent;
  BwSweep x, y;
  double *grids[N_COLORS];
  double *counts;       /* the period in steps of a map or in seasons; NaN where it is neither */
  const BwChart *chart; /* may be NULL */
} Plane;

static gboolean
applies (const BwModel *model, GError **error)
{
  return bw_require (model->n_parameters >= 2, _ ("This view needs a model with two parameters"), error);
}

static void
defaults (BwSettings *settings, BwSystem *system)
{
  const BwModel *model = bw_system_get_model (system);

  bw_settings_default_sweep (settings, "vary");
  bw_settings_default_sweep (settings, "vary2");
  bw_settings_default_number (settings, "steps", bw_run_get_habits (model)->plane_side);
  bw_settings_default_number (settings, "tolerance", BW_BATCH_TOLERANCE);
}

static double
column_value (const Plane *plane, guint cell)
{
  return bw_number_spaced (plane->x.lo, plane->x.hi, cell % plane->parent.side, plane->parent.side);
}

static double
row_value (const Plane *plane, guint cell)
{
  return bw_number_spaced (plane->y.lo, plane->y.hi, cell / plane->parent.side, plane->parent.side);
}

static void
place (const BwRaster *raster, guint cell, double *parameters, double *start)
{
  const Plane *plane = (const Plane *) raster;

  parameters[plane->x.parameter] = column_value (plane, cell);
  parameters[plane->y.parameter] = row_value (plane, cell);
}

static gboolean
done (BwRaster *raster, guint cell, const BwLongTerm *late_run)
{
  Plane *plane = (Plane *) raster;
  BwPeriod judged;

  bw_verdict_judge (late_run, &judged);
  plane->grids[COLOR_REGIME][cell] = judged.verdict;
  plane->grids[COLOR_PERIOD][cell] = judged.period;
  plane->counts[cell] = late_run->pieces == NULL ? judged.period : judged.seasons > 0 ? judged.seasons : NAN;
  plane->grids[COLOR_AMPLITUDE][cell] = judged.verdict == BW_VERDICT_STEADY ? 0 : judged.max - judged.min;
  plane->grids[COLOR_EXPONENT][cell] = judged.exponent;
  return judged.verdict != BW_VERDICT_UNDECIDED;
}

/* The legend runs: steady, the named periods, then the other verdicts. */
#define CATEGORY(verdict) ((verdict) + LONGEST_NAMED)

static double
shown_value (const Plane *plane, Color color, guint cell)
{
  const double value = plane->grids[color][cell], count = plane->counts[cell];

  if (color != COLOR_REGIME || value == BW_VERDICT_STEADY)
    return value;
  return count <= LONGEST_NAMED ? count : CATEGORY (value);
}

static void
draw (const Plane *plane, BwFigure *figure, guint stride)
{
  static const int period_colors[LONGEST_NAMED] = { 10, 4, 3, 7, 6, 11, 12, 14 };
  const BwInput *input = plane->parent.input;
  const Color color = (Color) bw_settings_get_index (input->settings, "color");
  const guint side = plane->parent.side;
  const gboolean counts = input->model->dynamics->tick > 0; /* periods are whole numbers */
  const gboolean seasonal = bw_model_is_seasonal (input->model);
  g_autofree double *values = g_new (double, (gsize) side *side);
  g_autofree char *amplitude = g_strdup_printf (
      _ ("range of %s"), input->model->states[bw_settings_get_index (input->settings, "state")].symbol);
  g_autoptr (GPtrArray) labels = g_ptr_array_new_with_free_func (g_free);
  const char *const bars[N_COLORS] = { NULL, _ ("period"), amplitude, "λ₁" };
  BwCategory categories[CATEGORY (BW_VERDICT_UNDECIDED) + 1] = {
    [BW_VERDICT_STEADY] = { _ ("steady"), 2 },
    [CATEGORY (BW_VERDICT_PERIODIC)] = { counts     ? _ ("longer period")
                                         : seasonal ? _ ("another period")
                                                    : _ ("periodic"),
                                         counts || seasonal ? 0 : 4 },
    [CATEGORY (BW_VERDICT_QUASIPERIODIC)] = { _ ("quasiperiodic"), 5 },
    [CATEGORY (BW_VERDICT_APERIODIC)] = { _ ("chaotic"), 1 },
    [CATEGORY (BW_VERDICT_DIVERGED)] = { _ ("diverged"), BW_COLOR_PAPER },
    [CATEGORY (BW_VERDICT_UNDECIDED)] = { _ ("undecided"), BW_COLOR_MUTED },
  };

  for (guint period = 1; period <= LONGEST_NAMED; period++)
    {
      g_ptr_array_add (
          labels,
          g_strdup_printf (counts ? _ ("period %u") : ngettext ("%u season", "%u seasons", period), period));
      categories[period] = (BwCategory){ g_ptr_array_index (labels, period - 1), period_colors[period - 1] };
    }
  for (guint cell = 0; cell < side * side; cell++)
    values[cell] = shown_value (plane, color, bw_raster_source (&plane->parent, cell, stride));
  bw_figure_add_heatmap (
      figure,
      &(BwHeatmap){ .values = values,
                    .columns = side,
                    .rows = side,
                    .x0 = plane->x.lo,
                    .x1 = plane->x.hi,
                    .y0 = plane->y.lo,
                    .y1 = plane->y.hi,
                    .label = bars[color],
                    .log = color == COLOR_PERIOD && counts,
                    .map = color == COLOR_EXPONENT ? BW_MAP_DIVERGING : BW_MAP_SEQUENTIAL,
                    .categories = color == COLOR_REGIME ? categories : NULL,
                    .category_count = color == COLOR_REGIME ? G_N_ELEMENTS (categories) : 0,
                    .nan_label = color == COLOR_PERIOD ? _ ("no period") : _ ("diverged or not finished") });
  bw_time_view_set_parameter_axis (figure, BW_AXIS_X, input->model, plane->x);
  bw_time_view_set_parameter_axis (figure, BW_AXIS_Y, input->model, plane->y);
}

static void
write_axis (BwJson *json, const char *key, const BwModel *model, BwSweep sweep, guint side)
{
  g_autofree double *values = g_new (double, side);

  for (guint i = 0; i < side; i++)
    values[i] = bw_number_spaced (sweep.lo, sweep.hi, i, side);
  bw_json_begin_object (json, key);
  bw_json_string (json, "parameter", model->parameters[sweep.parameter].name);
  bw_json_numbers (json, "values", values, side, 1);
  bw_json_end (json);
}

static void
write_numbers (const Plane *plane, BwResult *result)
{
  const BwModel *model = plane->parent.input->model;
  const guint side = plane->parent.side;

  write_axis (result->json, "x", model, plane->x, side);
  write_axis (result->json, "y", model, plane->y, side);
  bw_json_begin_array (result->json, "regime");
  for (guint row = 0; result->json != NULL && row < side; row++)
    {
      bw_json_begin_array (result->json, NULL);
      for (guint cell = row * side; cell < (row + 1) * side; cell++)
        bw_json_string (result->json, NULL, bw_verdict_name ((BwVerdict) plane->grids[COLOR_REGIME][cell]));
      bw_json_end (result->json);
    }
  bw_json_end (result->json);
  bw_table_add_column (result->table, model->parameters[plane->x.parameter].name,
                       model->parameters[plane->x.parameter].symbol);
  bw_table_add_column (result->table, model->parameters[plane->y.parameter].name,
                       model->parameters[plane->y.parameter].symbol);
  for (Color color = COLOR_REGIME; color < N_COLORS; color++)
    {
      bw_table_add_column (result->table, colors[color].name, _ (colors[color].label));
      if (color != COLOR_REGIME)
        bw_raster_write (&plane->parent, result->json, colors[color].name, plane->grids[color]);
    }
  if (bw_model_is_seasonal (model) && bw_dynamics_is_continuous (model->dynamics))
    bw_raster_write (&plane->parent, result->json, "seasons", plane->counts);
  for (guint cell = 0; result->table != NULL && cell < side * side; cell++)
    {
      bw_table_add_numbers (result->table, (double[]){ column_value (plane, cell), row_value (plane, cell) }, 2);
      bw_table_add_text (result->table, bw_verdict_name ((BwVerdict) plane->grids[COLOR_REGIME][cell]));
      for (Color color = COLOR_PERIOD; color < N_COLORS; color++)
        bw_table_add_number (result->table, plane->grids[color][cell]);
    }
}

static BwResult *
present (BwRaster *raster, guint stride, const BwJob *job)
{
  const Plane *plane = (const Plane *) raster;
  BwResult *result = bw_input_new_result (raster->input);
  guint undecided = 0;

  result->figure = bw_figure_new (_ ("Parameter plane"));
  draw (plane, result->figure, stride);
  if (plane->chart != NULL)
    bw_chart_draw (plane->chart, raster->input->model, TRUE, result->figure);
  if (stride > 1)
    return result;
  if (plane->chart != NULL)
    bw_chart_add_caveats (plane->chart, raster->input->model, result);
  write_numbers (plane, result);
  for (guint cell = 0; cell < raster->side * raster->side; cell++)
    undecided += plane->grids[COLOR_REGIME][cell] == BW_VERDICT_UNDECIDED
                 && raster->ends[cell].status == BW_STATUS_OK && !raster->ends[cell].underflow;
  if (20 * undecided > raster->side * raster->side)
    bw_result_add_notice (
        result, _ ("%u%% of the runs were too short to judge. A longer duration would settle more of them."),
        (guint) lround (100.0 * undecided / raster->side / raster->side));
  return result;
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  const BwRunHabits *habits = bw_run_get_habits (input->model);
  Plane plane = { .parent = { .input = input,
                              .side = bw_time_view_steps (input, 6),
                              .place = place,
                              .done = done,
                              .present = present },
                  .x = bw_settings_get_sweep (input->settings, "vary"),
                  .y = bw_settings_get_sweep (input->settings, "vary2") };
  const gsize total = (gsize) plane.parent.side * plane.parent.side;
  BwBatch batch = { .state = bw_settings_get_index (input->settings, "state"),
                    .transient = bw_settings_get_number (input->settings, "transient"),
                    .track = habits->basin_keep == 0,
                    .n_exponents = 1 };
  const BwRunOptions options = bw_time_view_batch_options (input, habits->plane_length, &batch);
  g_autofree double *grids = NULL, *counts = NULL;
  g_autoptr (BwChart) chart = NULL;

  if (plane.x.parameter == plane.y.parameter)
    {
      g_set_error_literal (error, BW_ERROR, BW_ERROR_VALUE, _ ("The two sweeps must be of different parameters"));
      return NULL;
    }
  if (bw_settings_get_boolean (input->settings, "curves")
      && (input->wants & (BW_WANT_FIGURE | BW_WANT_DRAFT)) == BW_WANT_FIGURE)
    plane.chart = chart = bw_chart_for_plane (
        input, plane.x, plane.y, &(BwJob){ job != NULL ? job->cancellable : NULL, job != NULL ? job->threads : 1 });
  batch.keep = habits->basin_keep > 0
                   ? (guint) CLAMP (options.duration / 6, habits->basin_keep / 2.0, habits->orbit_keep)
                   : habits->orbit_keep;
  grids = g_new0 (double, N_COLORS *total);
  counts = plane.counts = g_new0 (double, total);
  for (Color color = COLOR_REGIME; color < N_COLORS; color++)
    plane.grids[color] = grids + color * total;
  return bw_raster_run (&plane.parent, &options, batch, job);
}

const BwAnalysis bw_analysis_plane = {
  .name = "plane",
  .title = N_ ("Parameter plane"),
  .help = N_ (
      "What a run from the initial state settles on, at each pair of values of two parameters. Where two "
      "attractors coexist, the colour shows only the one that this start reaches. Click to set both parameters."),
  .specs = specs,
  .flags = BW_ANALYSIS_IGNORES_SWEPT | BW_ANALYSIS_HAS_DRAFT,
  .applies = applies,
  .defaults = defaults,
  .run = run,
};
