/* The three views of a fit, with their tables. */
#include "analysis/fit/bw-fit-study.h"
#include "analysis/time/bw-time-view.h"
#include "base/bw-error.h"
#include "base/bw-number.h"

#include <glib/gi18n.h>
#include <math.h>

/* In the order of the choices of the setting "view". */
typedef enum
{
  VIEW_CURVE,
  VIEW_RESIDUALS,
  VIEW_PROFILES,
} View;

#define LEAST_TIMES 400
#define MOST_TIMES 4000
#define TIMES_A_ROW 8
#define MOST_MARKERS 1000
#define CURVE_TOLERANCE 1e-7
#define WIDE_BAND 3 /* times the curve, beyond which it may run out of the plot */
#define HIGHEST_RISE 6
#define WIDE_PROFILE 30 /* the ratio of its ends, beyond which it is drawn over a logarithm */

static gboolean
is_shown (const BwResult *result, const char *name)
{
  return !bw_settings_has (result->settings, "only")
         || g_str_equal (bw_settings_get_text (result->settings, "only"), name);
}

static BwFigure *
new_figure (const BwFitStudy *self, const char *title, const char *label)
{
  BwFigure *figure = bw_figure_new (title);

  bw_figure_set_axis (figure, BW_AXIS_X, &(BwAxis){ .label = self->observed->time_name });
  bw_figure_set_axis (figure, BW_AXIS_Y, &(BwAxis){ .label = label });
  return figure;
}

static BwLayer *
add_points (const BwFitStudy *self, BwFigure *figure, guint series)
{
  const gboolean are_few = self->problem.data->len <= MOST_MARKERS;

  return (are_few ? bw_figure_add_markers : bw_figure_add_dots) (
      figure, NULL, NULL, 0,
      BW_STYLE (.label = bw_fit_study_heading (self, series), .color = (int) series,
                .shape = series % BW_SHAPE_COUNT, .size = are_few ? 0.6 : 1));
}

static double
time_of (const BwFitStudy *self, const BwDatum *datum)
{
  return bw_fit_study_data_time (self, g_array_index (self->problem.times, double, datum->time));
}

static double
last_time (const BwFitStudy *self)
{
  return g_array_index (self->problem.times, double, self->problem.times->len - 1);
}

/* In the model's time, from the origin to the end of any forecast. */
static GArray *
choose_times (const BwFitStudy *self, const BwResult *result)
{
  const BwDynamics *dynamics = self->model->dynamics;
  const double end = bw_dynamics_nearest_time (
      dynamics, last_time (self) + bw_settings_get_number (result->settings, "forecast") * self->factor);
  const guint count = (guint) fmin (
      CLAMP (TIMES_A_ROW * self->problem.times->len * end / last_time (self), LEAST_TIMES, MOST_TIMES),
      end / dynamics->tick + 1);
  GArray *times = g_array_new (FALSE, FALSE, sizeof (double));

  for (guint i = 0; i < count; i++)
    g_array_append_vals (times,
                         &(double){ bw_dynamics_nearest_time (dynamics, bw_number_spaced (0, end, i, count)) }, 1);
  return times;
}

static BwReadings
predict (const BwFitStudy *self, const double *values, const GArray *times, gboolean with_slopes, BwRunEnd *end,
         const BwJob *job)
{
  const BwReadings readings =
      bw_fit_new_readings (&self->problem, &g_array_index (times, double, 0), times->len, with_slopes);

  BwEffort effort = bw_fit_full_effort (&self->problem);

  effort.tolerance = fmax (effort.tolerance, with_slopes ? 0 : CURVE_TOLERANCE);
  *end = bw_fit_predict (&self->problem, values, effort, &readings, job);
  return readings;
}

/* By [time][series]. The runs at the ends of the intervals show what the delta method misses along a ridge. */
static BwInterval *
find_bands (const BwFitStudy *self, const BwFit *fit, const BwReadings *best, const GArray *times, const BwJob *job)
{
  const gsize count = (gsize) best->n_times * best->n_series;
  BwInterval *bands = g_new0 (BwInterval, count);

  for (gsize at = 0; at < count; at++)
    bands[at] = fit != NULL ? bw_fit_band (fit, self->problem.errors, self->problem.errors != BW_ERRORS_NORMAL,
                                           best->values + at * best->width)
                            : bw_interval_point (NAN);
  for (guint first = 0; fit != NULL && first < fit->outskirts->len; first += fit->n_unknowns)
    {
      const BwReadings other =
          predict (self, &g_array_index (fit->outskirts, double, first), times, FALSE, &(BwRunEnd){ 0 }, job);

      for (gsize at = 0; at < count; at++)
        bands[at] = (BwInterval){ .lo = fmin (bands[at].lo, other.values[at]),
                                  .hi = fmax (bands[at].hi, other.values[at]) };
      g_free (other.values);
    }
  return bands;
}

static void
add_curve (const BwFitStudy *self, guint series, const BwReadings *best, const BwInterval *bands, BwResult *result)
{
  const guint count = best->n_times;
  g_autofree double *t = g_new (double, count), *curve = g_new (double, count), *lo = g_new (double, count),
                    *hi = g_new (double, count);
  double curve_size = 0, band_size = 0;

  for (guint i = 0; i < count; i++)
    {
      t[i] = bw_fit_study_data_time (self, best->times[i]);
      curve[i] = *bw_readings_at (best, i, series);
      lo[i] = bands[i * best->n_series + series].lo;
      hi[i] = bands[i * best->n_series + series].hi;
      curve_size = fmax (curve_size, fabs (curve[i]));
      band_size = fmax (band_size, fmax (fabs (lo[i]), fabs (hi[i])));
    }
  bw_json_begin_object (result->json, NULL);
  bw_json_string (result->json, "name", bw_fit_study_heading (self, series));
  bw_json_numbers (result->json, "t", t, count, 1);
  bw_json_numbers (result->json, "fit", curve, count, 1);
  bw_json_numbers (result->json, "lower", lo, count, 1);
  bw_json_numbers (result->json, "upper", hi, count, 1);
  bw_json_end (result->json);
  if (!is_shown (result, bw_fit_study_heading (self, series)))
    return;

  BwLayer *points = add_points (self, result->figure, series);

  for (const BwDatum *datum = bw_fit_datum (&self->problem, 0);
       datum < bw_fit_datum (&self->problem, self->problem.data->len); datum++)
    if (datum->series == series)
      bw_layer_add_point (points, time_of (self, datum), datum->value);
  bw_figure_add_line (result->figure, t, curve, count,
                      BW_STYLE (.color = (int) series, .hover = bw_fit_study_heading (self, series)));
  if (best->width > 1)
    bw_figure_add_band (result->figure, t, lo, hi, count,
                        BW_STYLE (.label = _ ("confidence band"), .color = (int) series,
                                  .no_fit = band_size > WIDE_BAND * curve_size));
}

static void
tabulate_curves (const BwFitStudy *self, const BwReadings *best, const BwInterval *bands, BwTable *table)
{
  static const char *const endings[] = { "fit", "lower", "upper" };

  bw_table_add_column (table, self->observed->time_name, NULL);
  for (gsize at = 0; at < best->n_series * G_N_ELEMENTS (endings); at++)
    {
      g_autofree char *name = g_strconcat (bw_fit_study_heading (self, at / G_N_ELEMENTS (endings)), "_",
                                           endings[at % G_N_ELEMENTS (endings)], NULL);

      bw_table_add_column (table, name, NULL);
    }
  for (guint i = 0; i < best->n_times; i++)
    {
      bw_table_add_number (table, bw_fit_study_data_time (self, best->times[i]));
      for (guint series = 0; series < best->n_series; series++, bands++)
        bw_table_add_numbers (table, (double[]){ *bw_readings_at (best, i, series), bands->lo, bands->hi }, 3);
    }
}

static void
report_run (const BwFitStudy *self, const BwRunEnd *end, BwResult *result)
{
  g_autofree char *cause = bw_run_end_describe (end, self->model);

  bw_result_stop (result, end->status, cause);
  bw_time_view_report_doubts (result, end);
}

static void
show_curves (const BwFitStudy *self, const BwFit *fit, const double *values, BwResult *result, const BwJob *job)
{
  g_autoptr (GArray) times = choose_times (self, result);
  BwRunEnd end;
  const BwReadings best = predict (self, values, times, fit != NULL, &end, job);
  g_autofree BwInterval *bands = find_bands (self, fit, &best, times, job);

  result->figure = new_figure (self, _ ("Data and fit"),
                               self->problem.n_series == 1 ? bw_fit_study_heading (self, 0)
                                                           : bw_settings_get_text (result->settings, "only"));
  bw_json_begin_array (result->json, "curves");
  for (guint series = 0; series < self->problem.n_series; series++)
    add_curve (self, series, &best, bands, result);
  bw_json_end (result->json);
  if (bw_settings_get_number (result->settings, "forecast") > 0)
    bw_figure_add_rule (result->figure, BW_AXIS_X, bw_fit_study_data_time (self, last_time (self)),
                        BW_STYLE (.color = BW_COLOR_MUTED, .dash = BW_DASH_DASHED, .text = _ ("forecast")));
  tabulate_curves (self, &best, bands, result->table);
  report_run (self, &end, result);
  g_free (best.values);
}

void
bw_fit_study_show_beside (const BwFitStudy *other, BwResult *result, const BwJob *job)
{
  double values[BW_MAX_UNKNOWNS];

  if (bw_settings_get_index (result->settings, "view") != VIEW_CURVE)
    return;
  bw_fit_study_get_present (other, values);

  g_autoptr (GArray) times = choose_times (other, result);
  const BwReadings run = predict (other, values, times, FALSE, &(BwRunEnd){ 0 }, job);

  for (guint series = 0; series < run.n_series; series++)
    {
      if (!is_shown (result, bw_fit_study_heading (other, series)))
        continue;

      BwLayer *line = bw_figure_add_line (result->figure, NULL, NULL, 0,
                                          BW_STYLE (.label = _ ("at the sliders"), .color = BW_COLOR_MUTED,
                                                    .dash = BW_DASH_DOTTED, .size = 0.7, .no_fit = TRUE));

      for (guint i = 0; i < run.n_times; i++)
        bw_layer_add_point (line, bw_fit_study_data_time (other, run.times[i]), *bw_readings_at (&run, i, series));
    }
  g_free (run.values);
}

static void
show_residuals (const BwFitStudy *self, const double *values, BwResult *result, const BwJob *job)
{
  const BwFitProblem *problem = &self->problem;
  g_auto (BwComparison) run =
      bw_fit_compare (problem, values, problem->data->len, bw_fit_full_effort (problem), FALSE, job);
  BwLayer *layers[BW_MAX_FIT_SERIES] = { NULL };

  result->figure = new_figure (self, _ ("Residuals"),
                               bw_errors_count (problem->errors) ? _ ("deviance residual")
                                                                 : _ ("residual, in standard deviations"));
  bw_figure_set_empty_message (result->figure, _ ("The model cannot give the data at these values."));
  for (int level = -2; level <= 2; level += 2)
    bw_figure_add_rule (result->figure, BW_AXIS_Y, level,
                        BW_STYLE (.color = BW_COLOR_MUTED, .dash = level == 0 ? BW_DASH_SOLID : BW_DASH_DOTTED));
  bw_table_add_column (result->table, self->observed->time_name, NULL);
  bw_table_add_column (result->table, "column", _ ("Column"));
  bw_table_add_column (result->table, "observed", _ ("observed"));
  bw_table_add_column (result->table, "fit", _ ("fit"));
  bw_table_add_column (result->table, "residual", _ ("residual"));
  bw_json_begin_array (result->json, "residuals");
  for (guint i = 0; i < problem->data->len && isfinite (run.likelihood.cost); i++)
    {
      const BwDatum *datum = bw_fit_datum (problem, i);
      const char *heading = bw_fit_study_heading (self, datum->series);

      bw_table_add_number (result->table, time_of (self, datum));
      bw_table_add_text (result->table, heading);
      bw_table_add_numbers (result->table,
                            (double[]){ datum->value, run.misfits[i].predicted, run.misfits[i].residual }, 3);
      bw_json_begin_object (result->json, NULL);
      bw_json_number (result->json, "t", time_of (self, datum));
      bw_json_string (result->json, "name", heading);
      bw_json_number (result->json, "residual", run.misfits[i].residual);
      bw_json_end (result->json);
      if (!is_shown (result, heading))
        continue;
      if (layers[datum->series] == NULL)
        layers[datum->series] = add_points (self, result->figure, datum->series);
      bw_layer_add_point (layers[datum->series], time_of (self, datum), run.misfits[i].residual);
    }
  bw_json_end (result->json);
  report_run (self, &run.end, result);
}

static void
draw_profile (BwFigure *figure, const BwEstimate *estimate, const char *symbol)
{
  const BwProfilePoint *points = &g_array_index (estimate->profile, BwProfilePoint, 0);
  const double first = points->value, last = points[estimate->profile->len - 1].value;

  bw_figure_set_axis (figure, BW_AXIS_X,
                      &(BwAxis){ .label = symbol, .log = first > 0 && last > WIDE_PROFILE * first, .tight = TRUE });
  bw_figure_set_axis (figure, BW_AXIS_Y,
                      &(BwAxis){ .label = "−2 Δ ln L", .lo = -HIGHEST_RISE / 20.0, .hi = HIGHEST_RISE });
  bw_figure_add_span (figure, BW_AXIS_X, fmax (estimate->interval.lo, first), fmin (estimate->interval.hi, last),
                      BW_STYLE (.color = 0, .opacity = 0.12));
  bw_figure_add_rule (figure, BW_AXIS_Y, BW_PROFILE_LEVEL,
                      BW_STYLE (.color = BW_COLOR_MUTED, .dash = BW_DASH_DASHED));
  bw_layer_add_points (bw_figure_add_line (figure, NULL, NULL, 0, NULL), &points->value, 2, &points->rise, 2,
                       estimate->profile->len);
  bw_figure_add_marker (figure, estimate->value, 0, BW_STYLE (.size = 0.7));
}

static void
show_profiles (const BwFitStudy *self, const BwFit *fit, BwResult *result)
{
  const gboolean is_single = self->names->len == 1 || bw_settings_has (result->settings, "only");

  result->figure = bw_figure_new (_ ("Profile likelihoods"));
  bw_figure_set_empty_message (result->figure, _ ("There is no fit yet."));
  bw_table_add_column (result->table, "unknown", _ ("Unknown"));
  bw_table_add_column (result->table, "value", _ ("Value"));
  bw_table_add_column (result->table, "rise", "−2 Δ ln L");
  for (guint k = 0; fit != NULL && k < fit->n_unknowns; k++)
    {
      const BwFitName name = g_array_index (self->names, BwFitName, k);
      const GArray *profile = fit->estimates[k].profile;
      g_autofree char *symbol = bw_fit_name_symbol (self->model, name);

      for (guint i = 0; i < profile->len; i++)
        {
          bw_table_add_text (result->table, bw_fit_name_text (self->model, name));
          bw_table_add_numbers (result->table,
                                (double[]){ g_array_index (profile, BwProfilePoint, i).value,
                                            g_array_index (profile, BwProfilePoint, i).rise },
                                2);
        }
      if (!is_shown (result, bw_fit_name_text (self->model, name)))
        continue;

      BwFigure *own = is_single ? result->figure : bw_figure_new (NULL);

      draw_profile (own, &fit->estimates[k], symbol);
      if (!is_single)
        bw_figure_take_tile (result->figure, own);
    }
}

gboolean
bw_fit_study_check_view (const BwFitStudy *self, const BwSettings *settings, GError **error)
{
  const gboolean is_profile = bw_settings_get_index (settings, "view") == VIEW_PROFILES;
  g_autoptr (GString) names = g_string_new (NULL);

  for (guint i = 0; i < (is_profile ? self->names->len : self->problem.n_series); i++)
    {
      const char *name = is_profile ? bw_fit_name_text (self->model, g_array_index (self->names, BwFitName, i))
                                    : bw_fit_study_heading (self, i);

      if (g_strcmp0 (bw_settings_get_text (settings, "only"), name) == 0)
        return TRUE;
      g_string_append_printf (names, i > 0 ? ", %s" : "%s", name);
    }
  if (!bw_settings_has (settings, "only"))
    return TRUE;
  g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("“%s” is not one of the choices: %s"),
               bw_settings_get_text (settings, "only"), names->str);
  return FALSE;
}

void
bw_fit_study_show (const BwFitStudy *self, const BwFit *fit, const double *values, BwResult *result,
                   const BwJob *job)
{
  const View view = bw_settings_get_index (result->settings, "view");

  if (view == VIEW_CURVE)
    show_curves (self, fit, values, result, job);
  else if (view == VIEW_RESIDUALS)
    show_residuals (self, values, result, job);
  else
    show_profiles (self, fit, result);
  if (fit != NULL)
    bw_figure_set_subtitle (result->figure, "AIC %s", bw_number_rounded (fit->aic, 5).text);
}
