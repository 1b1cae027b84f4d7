/* The rate of one state, or named expressions, against that state, over the line on which it flows. */
#include "analysis/phase/bw-phase.h"

#include "analysis/phase/bw-switching.h"
#include "base/bw-locale.h"
#include "base/bw-number.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>

#define N_ARROWS 20
#define MAX_CURVES 16
#define SAME_PLACE 1e-6 /* as a share of a size: well above the error of a double root, and below a pixel */

enum
{
  RATE = -1,
  STATE = -2,
  ZERO = -3
}; /* beside the indices of named expressions */

static const BwSettingSpec specs[] = {
  { "show", BW_SETTING_NAMES, N_ ("Curves"), N_ ("Named expressions to draw in place of the rate") },
  { "range", BW_SETTING_RANGE, N_ ("Range"), N_ ("The values of the state to cover") },
  { "samples", BW_SETTING_INTEGER, N_ ("Samples"), N_ ("Points on each curve"), 2, 100000, "801" },
  { NULL },
};

typedef struct
{
  BwResult *result;
  BwSystem *system;
  const BwModel *model;
  BwEquilibria *equilibria;
  BwInterval range;
  guint n_samples, n_curves;
  int sources[MAX_CURVES];
  double *u, *values; /* values[curve][sample] */
  double *named;
} Line;

typedef struct
{
  Line *line;
  int first, second;
} Difference;

static double
evaluate (Line *line, int source, double u)
{
  double rate;

  if (source == STATE || source == ZERO)
    return source == STATE ? u : 0;
  if (source != RATE)
    {
      g_autofree double *arguments = bw_phase_arguments (line->system, &u);

      bw_system_named (line->system, arguments, line->named);
      return line->named[source];
    }
  bw_phase_rate (line->system, &u, &rate);
  return rate;
}

static double
difference (double u, gpointer data)
{
  const Difference *pair = data;

  return evaluate (pair->line, pair->first, u) - evaluate (pair->line, pair->second, u);
}

static const char *
curve_name (const Line *line, guint curve)
{
  int source = line->sources[curve];

  return source == RATE ? "rate" : source == STATE ? line->model->states[0].name : line->model->named[source].name;
}

static char *
curve_label (const Line *line, guint curve)
{
  int source = line->sources[curve];

  if (source == RATE)
    return g_strdup_printf ("d%s/dt", line->model->states[0].symbol);
  if (source == STATE)
    return g_strdup (line->model->states[0].symbol);
  return g_strdup (bw_locale_translate (line->model->named[source].description != NULL
                                            ? line->model->named[source].description
                                            : line->model->named[source].symbol));
}

/* The pen is lifted across a pole. */
static void
draw_curve (Line *line, guint curve)
{
  const double *values = line->values + (gsize) curve * line->n_samples;
  g_autofree char *label = curve_label (line, curve);
  BwLayer *layer = bw_figure_add_line (line->result->figure, NULL, NULL, 0,
                                       BW_STYLE (.label = line->n_curves > 1 ? label : NULL, .hover = label,
                                                 .color = line->n_curves > 1 ? (int) curve + 2 : BW_COLOR_INK));
  Difference height = { line, line->sources[curve], ZERO };

  for (guint i = 0; i < line->n_samples; i++)
    {
      if (i > 0 && values[i - 1] * values[i] < 0
          && isnan (bw_phase_find_zero (difference, &height, line->u[i - 1], line->u[i], values[i - 1], values[i])))
        bw_layer_add_break (layer);
      bw_layer_add_point (layer, line->u[i], values[i]);
    }
}

static void
draw_flow (Line *line)
{
  BwLayer *arrows = bw_figure_add_arrows (line->result->figure, BW_STYLE (.color = BW_COLOR_INK));
  double width = line->range.hi - line->range.lo, from = line->range.lo;

  for (guint i = 0; i <= line->equilibria->points->len; i++)
    {
      const BwEquilibrium *next = i < line->equilibria->points->len ? line->equilibria->points->pdata[i] : NULL;
      double to = next != NULL ? CLAMP (next->state[0], from, line->range.hi) : line->range.hi;
      guint count = (guint) (0.5 * N_ARROWS * (to - from) / width + 0.65);

      for (guint k = 1; k <= count; k++)
        {
          double u = from + (to - from) * k / (count + 1), rate = evaluate (line, RATE, u);

          if (isfinite (rate) && rate != 0)
            bw_layer_add_arrow (arrows, u, 0, rate > 0 ? 1 : -1, 0);
        }
      from = to;
    }
}

/* Where two of the curves meet at @u, or NaN. */
static double
meeting_height (Line *line, double u)
{
  for (guint a = 0; a < line->n_curves; a++)
    for (guint b = a + 1; b < line->n_curves; b++)
      {
        double first = evaluate (line, line->sources[a], u), second = evaluate (line, line->sources[b], u);

        if (fabs (first - second) <= SAME_PLACE * fabs (first))
          return first;
      }
  return NAN;
}

static void
draw_equilibria (Line *line)
{
  BwFigure *figure = line->result->figure;

  for (guint i = 0; i < line->equilibria->points->len; i++)
    {
      const BwEquilibrium *equilibrium = line->equilibria->points->pdata[i];
      double u = equilibrium->state[0], height = meeting_height (line, u);
      BwStyle style = bw_phase_marker_style (equilibrium, FALSE);

      /* The filled half is on the side from which solutions come. */
      if (style.fill == BW_FILL_LEFT
          && evaluate (line, RATE, u - sqrt (SAME_PLACE) * (line->range.hi - line->range.lo)) < 0)
        style.fill = BW_FILL_RIGHT;
      bw_figure_add_marker (figure, u, 0, &style);
      if (isfinite (height) && height != 0)
        {
          bw_figure_add_line (
              figure, (double[]){ u, u }, (double[]){ 0, height }, 2,
              BW_STYLE (.color = BW_COLOR_MUTED, .dash = BW_DASH_DOTTED, .size = 0.7, .no_fit = TRUE));
          style.size = 0.9;
          bw_figure_add_marker (figure, u, height, &style);
        }
    }
}

static gboolean
is_equilibrium (const Line *line, double u)
{
  const BwEquilibrium *nearest = bw_equilibria_nearest (line->equilibria, 1, &u);

  return nearest != NULL && fabs (nearest->state[0] - u) <= SAME_PLACE * (line->range.hi - line->range.lo);
}

static void
add_crossing (Line *line, guint a, guint b, double u)
{
  BwJson *json = line->result->json;
  double height = evaluate (line, line->sources[a], u);

  if (!is_equilibrium (line, u))
    bw_figure_add_marker (line->result->figure, u, height,
                          BW_STYLE (.label = _ ("crossing"), .color = BW_COLOR_INK, .shape = BW_SHAPE_CROSS));
  bw_json_begin_object (json, NULL);
  bw_json_number (json, "value", u);
  bw_json_number (json, "height", height);
  bw_json_string (json, "first", curve_name (line, a));
  bw_json_string (json, "second", curve_name (line, b));
  bw_json_end (json);
}

static void
find_crossings (Line *line, guint a, guint b)
{
  const double *first = line->values + (gsize) a * line->n_samples,
               *second = line->values + (gsize) b * line->n_samples;
  Difference pair = { line, line->sources[a], line->sources[b] };

  for (guint i = 0; i < line->n_samples; i++)
    {
      double before = i > 0 ? first[i - 1] - second[i - 1] : NAN, here = first[i] - second[i];
      double after = i + 1 < line->n_samples ? first[i + 1] - second[i + 1] : NAN;
      double u = here == 0 && before != 0 && after != 0 ? line->u[i] : NAN;

      if (here * after < 0)
        u = bw_phase_find_zero (difference, &pair, line->u[i], line->u[i + 1], here, after);
      if (!isnan (u))
        add_crossing (line, a, b, u);
    }
}

/* Automatic limits, unless a pole or a steep end would flatten all the rest. */
static void
set_height_axis (const Line *line)
{
  g_autofree double *sizes = g_new (double, (gsize) line->n_curves * line->n_samples);
  g_autofree char *label = line->n_curves == 1 ? curve_label (line, 0) : g_strdup (_ ("Value"));
  BwAxis axis = { .label = label, .zero = TRUE };
  BwInterval all = BW_INTERVAL_EMPTY;
  gsize count = 0;

  for (gsize i = 0; i < (gsize) line->n_curves * line->n_samples; i++)
    if (isfinite (line->values[i]))
      {
        sizes[count++] = fabs (line->values[i]);
        bw_interval_add (&all, line->values[i]);
      }
  gsl_sort (sizes, 1, count);
  if (count > 0 && sizes[count * 4 / 5] > 0)
    {
      double most = 4 * sizes[count * 4 / 5];

      axis.lo = all.lo < -most ? -most : NAN;
      axis.hi = all.hi > 5 * most ? most : NAN;
    }
  bw_figure_set_axis (line->result->figure, BW_AXIS_Y, &axis);
  if (count == 0)
    bw_result_stop (line->result, BW_STATUS_UNDEFINED, _ ("The model has no value anywhere in this range."));
}

static void
write_numbers (const Line *line)
{
  BwResult *result = line->result;

  bw_json_numbers (result->json, "values", line->u, line->n_samples, 1);
  bw_table_add_column (result->table, line->model->states[0].name, line->model->states[0].symbol);
  bw_json_begin_object (result->json, "curves");
  for (guint curve = 0; curve < line->n_curves; curve++)
    {
      g_autofree char *label = curve_label (line, curve);

      bw_json_numbers (result->json, curve_name (line, curve), line->values + (gsize) curve * line->n_samples,
                       line->n_samples, 1);
      bw_table_add_column (result->table, curve_name (line, curve), label);
    }
  bw_json_end (result->json);
  for (guint i = 0; i < line->n_samples; i++)
    {
      bw_table_add_number (result->table, line->u[i]);
      for (guint curve = 0; curve < line->n_curves; curve++)
        bw_table_add_number (result->table, line->values[(gsize) curve * line->n_samples + i]);
    }
}

static void
draw (Line *line)
{
  BwResult *result = line->result;

  result->figure = bw_figure_new (_ ("Phase line"));
  bw_figure_set_state_axis (result->figure, BW_AXIS_X, line->model, 0, line->range);
  set_height_axis (line);
  bw_figure_add_rule (result->figure, BW_AXIS_Y, 0, NULL);
  for (guint curve = 0; curve < line->n_curves; curve++)
    draw_curve (line, curve);
  if (bw_system_longest_delay (line->system) > 0 || line->model->n_states > 1)
    bw_figure_set_subtitle (result->figure, "%s", _ ("for a constant history"));
  else
    draw_flow (line);
  draw_equilibria (line);
  bw_switching_add_to_line (result, line->system, line->u, line->n_samples);
  bw_json_begin_array (result->json, "crossings");
  for (guint a = 0; a < line->n_curves; a++)
    for (guint b = a + 1; b < line->n_curves; b++)
      find_crossings (line, a, b);
  bw_json_end (result->json);
}

static gboolean
choose_curves (Line *line, const char *const *names, GError **error)
{
  for (; names != NULL && *names != NULL; names++)
    {
      int named = bw_model_find_named (line->model, *names, NULL);

      if (line->n_curves == MAX_CURVES)
        {
          g_set_error (error, BW_ERROR, BW_ERROR_LIMIT, _ ("There may be at most %d curves"), MAX_CURVES);
          return FALSE;
        }
      line->sources[line->n_curves++] = named >= 0 ? named : STATE;
    }
  if (line->n_curves == 0)
    line->sources[line->n_curves++] = RATE;
  return TRUE;
}

static void
line_clear (Line *line)
{
  g_clear_pointer (&line->equilibria, bw_equilibria_free);
  bw_system_free (line->system);
  g_free (line->u);
  g_free (line->values);

  g_free (line->named);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Line, line_clear)

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  g_auto (Line) line = { .system = bw_input_new_system (input),
                         .model = input->model,
                         .n_samples = bw_settings_get_integer (input->settings, "samples") };

  if (!choose_curves (&line, bw_settings_get_names (input->settings, "show"), error))
    return NULL;
  line.result = bw_input_new_result (input);
  line.equilibria = bw_phase_find_equilibria (line.result, line.system, job);
  line.range = bw_phase_choose_range (line.result, line.system, 0, FALSE, line.equilibria, job);
  line.u = g_new (double, line.n_samples);
  line.values = g_new (double, (gsize) line.n_curves *line.n_samples);

  line.named = g_new (double, input->model->n_named);
  for (guint i = 0; i < line.n_samples; i++)
    {
      if (bw_job_is_cancelled (job))
        return line.result;
      line.u[i] = bw_number_spaced (line.range.lo, line.range.hi, i, line.n_samples);
      for (guint curve = 0; curve < line.n_curves; curve++)
        line.values[(gsize) curve * line.n_samples + i] = evaluate (&line, line.sources[curve], line.u[i]);
    }
  draw (&line);
  write_numbers (&line);
  return line.result;
}

static gboolean
applies (const BwModel *model, GError **error)
{
  return bw_require (model->n_listed == 1 && bw_dynamics_is_continuous (model->dynamics),
                     _ ("A phase line needs a differential equation with one state"), error)
         && bw_require_autonomous (model, error) && bw_phase_require_uniform (model, error);
}

const BwAnalysis bw_analysis_phase_line = {
  .name = "phase-line",
  .title = N_ ("Phase line"),
  .help = N_ (
      "The rate of change against the state. Where the curve is above zero the state grows, and the arrows point "
      "right. "
      "A filled circle is a stable equilibrium, a hollow one is unstable, and a half-filled one attracts from the "
      "filled side only. "
      "Named expressions, such as growth and predation, can be drawn in place of the rate, with their crossings."),
  .specs = specs,
  .applies = applies,
  .run = run,
};
