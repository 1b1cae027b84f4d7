/* Bifurcation curves over two parameters. */
#include "analysis/charts/bw-chart-figure.h"
#include "analysis/steady/bw-mode-text.h"
#include "base/bw-number.h"
#include "numerics/charts/bw-condition.h"

#include <math.h>

#define MAX_DESCRIBED 12 /* points */
#define REPORTED_SIDE 40 /* of the regions in JSON */

static const BwSettingSpec specs[] = {
  BW_SPEC_VARY,
  BW_SPEC_VARY2,
  { "regions", BW_SETTING_BOOLEAN, N_ ("Shade regions"),
    N_ ("Shade each region by how many equilibria are stable in it"), .fallback = "true" },
  { "modes", BW_SETTING_INTEGER, N_ ("Highest mode"),
    N_ ("Curves of higher spatial modes are shown only where they bound stability"), 0, 50,
    G_STRINGIFY (BW_CHART_MODES) },
  { NULL },
};

static void
defaults (BwSettings *settings, BwSystem *system)
{
  bw_settings_default_delay_sweep (settings, "vary");
  bw_settings_default_sweep (settings, "vary2");
}

static const BwParameter *
parameter_of (const BwChart *chart, const BwModel *model, guint axis)
{
  return &model->parameters[chart->axes[axis].parameter];
}

static const char *
frequency_key (const BwModel *model)
{
  return model->dynamics->words->frequency_keys[0];
}

static guint
n_roots (const BwChartPoint *point)
{
  return point->type == BW_CHART_DOUBLE_HOPF || point->type == BW_CHART_ZERO_HOPF ? 2 : 1;
}

static void
write_point (BwJson *json, const BwChart *chart, const BwModel *model, const BwChartPoint *point)
{
  bw_json_begin_object (json, NULL);
  bw_json_string (json, "type", bw_chart_point_name (point->type));
  if (point->type == BW_CHART_ZERO_HOPF && model->space->has_domain)
    bw_json_boolean (json, "turing", bw_chart_point_is_turing_hopf (point));
  bw_json_begin_object (json, "values");
  for (guint k = 0; k < 2; k++)
    bw_json_number (json, parameter_of (chart, model, k)->name,
                    bw_chart_axis_value (&chart->axes[k], point->place[k]));
  bw_json_end (json);
  bw_json_state (json, "state", model, point->state);
  if (point->omegas[0] > 0)
    bw_json_numbers (json, model->dynamics->words->frequency_keys[1], point->omegas, n_roots (point), 1);
  for (guint k = 0; k < n_roots (point) && model->space->is_rectangle; k++)
    bw_json_mode_pair (json, k == 0 ? "modes" : "modes2", bw_model_pair (model, point->modes[k]));
  if (model->space->has_domain && !model->space->is_rectangle)
    bw_json_numbers (json, "modes", (const double[]){ point->modes[0], point->modes[1] }, n_roots (point), 1);
  bw_json_boolean (json, "bounds_stability", point->bounds_stability);
  bw_json_end (json);
}

/* A row a vertex: the two parameters, the frequency and the states. */
static double *
curve_rows (const BwChart *chart, const BwCurve *curve)
{
  guint width = 3 + chart->n_states;
  double *rows = g_new (double, curve->vertices->len *width);

  for (guint i = 0; i < curve->vertices->len; i++)
    {
      const BwVertex *vertex = bw_curve_vertex (curve, i);

      for (guint k = 0; k < width; k++)
        rows[i * width + k] = k < 2               ? bw_chart_axis_value (&chart->axes[k], vertex->place[k])
                              : k > 2             ? vertex->state[k - 3]
                              : vertex->omega > 0 ? vertex->omega
                                                  : NAN;
    }
  return rows;
}

static void
write_curve (BwJson *json, const BwChart *chart, const BwModel *model, const BwCurve *curve)
{
  guint count = curve->vertices->len, width = 3 + chart->n_states;
  g_autofree double *rows = curve_rows (chart, curve);

  bw_json_begin_object (json, NULL);
  bw_json_string (json, "type", bw_special_type_name (curve->type));
  if (model->space->has_domain)
    bw_json_mode (json, "mode", model, curve->mode);
  bw_json_string (json, "start", bw_curve_end_name (curve->ends[0]));
  bw_json_string (json, "end", bw_curve_end_name (curve->ends[1]));
  bw_json_begin_object (json, "values");
  for (guint k = 0; k < 2; k++)
    bw_json_numbers (json, parameter_of (chart, model, k)->name, rows + k, count, width);
  bw_json_end (json);
  if (bw_type_has_frequency (curve->type))
    bw_json_numbers (json, frequency_key (model), rows + 2, count, width);
  bw_json_begin_object (json, "states");
  for (guint a = 0; a < model->n_listed; a++)
    bw_json_numbers (json, model->states[a].name, rows + 3 + a, count, width);
  bw_json_end (json);
  bw_json_end (json);
}

static void
write_regions (BwJson *json, const BwChart *chart, const BwModel *model)
{
  guint stride = chart->side / REPORTED_SIDE, offset = stride / 2;
  double row[REPORTED_SIDE];

  bw_json_begin_object (json, "regions");
  bw_json_begin_object (json, "values");
  for (guint k = 0; k < 2; k++)
    {
      for (guint i = 0; i < REPORTED_SIDE; i++)
        row[i] = bw_chart_axis_value (&chart->axes[k], (i * stride + offset + 0.5) / chart->side);
      bw_json_numbers (json, parameter_of (chart, model, k)->name, row, REPORTED_SIDE, 1);
    }
  bw_json_end (json);
  bw_json_begin_array (json, "stable");
  for (guint j = 0; j < REPORTED_SIDE; j++)
    {
      for (guint i = 0; i < REPORTED_SIDE; i++)
        {
          guint8 count = chart->regions[(j * stride + offset) * chart->side + i * stride + offset];
          row[i] = count == BW_REGION_UNKNOWN ? NAN : count;
        }
      bw_json_numbers (json, NULL, row, REPORTED_SIDE, 1);
    }
  bw_json_end (json);
  bw_json_end (json);
}

static void
write_json (BwJson *json, const BwChart *chart, const BwModel *model)
{
  bw_json_begin_array (json, "points");
  for (guint i = 0; i < chart->points->len; i++)
    write_point (json, chart, model, &g_array_index (chart->points, BwChartPoint, i));
  bw_json_end (json);
  bw_json_begin_array (json, "curves");
  for (guint i = 0; i < chart->curves->len; i++)
    write_curve (json, chart, model, g_ptr_array_index (chart->curves, i));
  bw_json_end (json);
  if (chart->side > 0)
    write_regions (json, chart, model);
}

static void
add_columns (BwTable *table, const BwChart *chart, const BwModel *model)
{
  bw_table_add_column (table, "type", _ ("Type"));
  for (guint k = 0; k < 2; k++)
    bw_table_add_column (table, parameter_of (chart, model, k)->name, parameter_of (chart, model, k)->symbol);
  bw_table_add_column (table, frequency_key (model), model->dynamics->words->frequency_symbols[0]);
  for (guint a = 0; a < model->n_listed; a++)
    bw_table_add_column (table, model->states[a].name, model->states[a].symbol);
  if (model->space->has_domain)
    bw_table_add_mode_columns (table, model, "mode", _ ("Mode"));
}

static void
fill_table (BwTable *table, const BwChart *chart, const BwModel *model)
{
  guint width = 3 + chart->n_states;

  add_columns (table, chart, model);
  bw_table_add_column (table, "criticality", _ ("Criticality"));
  bw_table_add_column (table, "curve", _ ("Curve"));
  for (guint i = 0; i < chart->curves->len; i++)
    {
      const BwCurve *curve = g_ptr_array_index (chart->curves, i);
      g_autofree double *rows = curve_rows (chart, curve);

      for (guint k = 0; k < curve->vertices->len; k++)
        {
          bw_table_add_text (table, bw_special_type_name (curve->type));
          bw_table_add_numbers (table, rows + k * width, 3 + model->n_listed);
          if (model->space->has_domain)
            bw_table_add_mode (table, model, curve->mode);
          bw_table_add_text (table, bw_criticality_name (bw_curve_vertex (curve, k)->criticality));
          bw_table_add_number (table, i);
        }
    }
}

static BwTable *
points_table (const BwChart *chart, const BwModel *model)
{
  BwTable *table = bw_table_new ();
  gboolean spatial = model->space->has_domain;

  add_columns (table, chart, model);
  bw_table_add_column (table, model->dynamics->words->frequency_keys[2],
                       model->dynamics->words->frequency_symbols[1]);
  if (spatial)
    bw_table_add_mode_columns (table, model, "mode2", _ ("Second mode"));
  for (guint i = 0; i < chart->points->len; i++)
    {
      const BwChartPoint *point = &g_array_index (chart->points, BwChartPoint, i);

      bw_table_add_text (table, bw_chart_point_describe (point, model->dynamics));
      for (guint k = 0; k < 2; k++)
        bw_table_add_number (table, bw_chart_axis_value (&chart->axes[k], point->place[k]));
      for (guint k = 0; k < n_roots (point); k++)
        {
          bw_table_add_number (table, point->omegas[k] > 0 ? point->omegas[k] : NAN);
          if (k == 0)
            bw_table_add_numbers (table, point->state, model->n_listed);
          if (spatial)
            bw_table_add_mode (table, model, point->modes[k]);
        }
      if (n_roots (point) == 1)
        bw_table_end_row (table);
    }
  return table;
}

static void
describe_regions (const BwChart *chart, BwResult *result)
{
  guint cells[3] = { 0 }, total = chart->side * chart->side;

  for (guint i = 0; i < total; i++)
    if (chart->regions[i] != BW_REGION_UNKNOWN)
      cells[MIN (chart->regions[i], 2)]++;
  if (total > 0)
    bw_result_add_finding (
        result,
        _ ("One equilibrium is stable over %.0f%% of the chart, several over %.0f%%, and none over %.0f%%."),
        100.0 * cells[1] / total, 100.0 * cells[2] / total, 100.0 * cells[0] / total);
}

static void
add_findings (const BwChart *chart, const BwModel *model, BwResult *result)
{
  guint described = 0, count = chart->points->len;

  if (chart->curves->len == 0)
    bw_result_add_finding (result, _ ("No bifurcation curve was found in these ranges."));
  describe_regions (chart, result);
  for (guint i = 0; i < count && described < MAX_DESCRIBED; i++)
    {
      const BwChartPoint *point = &g_array_index (chart->points, BwChartPoint, i);

      if (!point->bounds_stability && count > MAX_DESCRIBED)
        continue;
      described++;
      bw_result_add_finding (result, _ ("There is a special point (%s) at %s = %s, %s = %s."),
                             bw_chart_point_describe (point, model->dynamics),
                             parameter_of (chart, model, 0)->symbol,
                             bw_number_rounded (bw_chart_axis_value (&chart->axes[0], point->place[0]), 6).text,
                             parameter_of (chart, model, 1)->symbol,
                             bw_number_rounded (bw_chart_axis_value (&chart->axes[1], point->place[1]), 6).text);
    }
  if (described < count)
    bw_result_add_finding (result, _ ("The table lists all %u special points."), count);
}

static BwFigure *
draw (const BwChart *chart, const BwModel *model)
{
  BwFigure *figure = bw_figure_new (_ ("Bifurcation curves"));

  for (guint k = 0; k < 2; k++)
    {
      const BwParameter *parameter = parameter_of (chart, model, k);

      bw_figure_set_axis (figure, k == 0 ? BW_AXIS_X : BW_AXIS_Y,
                          &(BwAxis){ parameter->symbol, chart->axes[k].lo, chart->axes[k].hi, chart->axes[k].log,
                                     .bind = BW_BIND_PARAMETER, .name = parameter->name });
    }
  bw_figure_set_empty_message (figure, _ ("No bifurcation curve was found in these ranges."));
  bw_chart_draw (chart, model, FALSE, figure);
  return figure;
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  BwSweep x = bw_settings_get_sweep (input->settings, "vary"), y = bw_settings_get_sweep (input->settings, "vary2");
  BwChartAxis axes[] = { bw_chart_axis (x.parameter, x.lo, x.hi), bw_chart_axis (y.parameter, y.lo, y.hi) };
  BwChartOptions options = { bw_settings_get_integer (input->settings, "modes"),
                             bw_settings_get_boolean (input->settings, "regions"),
                             (input->wants & BW_WANT_DRAFT) != 0 };

  if (x.parameter == y.parameter)
    {
      g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("The two sweeps must be of different parameters."));
      return NULL;
    }

  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autoptr (BwChart) chart = bw_chart_compute (system, axes, &options, job);
  BwResult *result = bw_input_new_result (input);

  bw_chart_add_caveats (chart, input->model, result);
  if (chart->status == BW_STATUS_OK)
    add_findings (chart, input->model, result);
  if (result->json != NULL)
    write_json (result->json, chart, input->model);
  if (result->table != NULL)
    fill_table (result->table, chart, input->model);
  result->points = points_table (chart, input->model);
  if (input->wants & BW_WANT_FIGURE)
    result->figure = draw (chart, input->model);
  return result;
}

const BwAnalysis bw_analysis_curves = {
  .name = "curves",
  .title = N_ ("Bifurcation curves"),
  .help = N_ ("Shows where equilibria bifurcate as two parameters vary, over regions shaded by how many equilibria "
              "are stable. Dashed stretches are subcritical. Marks show where curves meet or change their kind. "
              "Click to set both parameters."),
  .specs = specs,
  .flags = BW_ANALYSIS_IGNORES_SWEPT | BW_ANALYSIS_HAS_DRAFT | BW_ANALYSIS_TAKES_RECTANGLES,
  .applies = bw_chart_applies,
  .defaults = defaults,
  .run = run,
};
