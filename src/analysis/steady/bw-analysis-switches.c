/* The curves S_n^m, whose zeros are Hopf points, and the curves h − T_n that give their intervals. */
#include "analysis/steady/bw-mode-text.h"
#include "analysis/steady/bw-steady.h"
#include "base/bw-number.h"
#include "numerics/steady/bw-metric.h"
#include "numerics/steady/bw-switches.h"

#include <math.h>
#include <string.h>

#define MOST_NAMED 8 /* modes in the legend, and sentences */

typedef enum
{
  VIEW_SWITCHES,
  VIEW_INTERVALS,
  VIEW_FREQUENCIES,
} View;

static const BwChoice views[] = {
  { "switches", N_ ("Switching curves S") },
  { "intervals", N_ ("Intervals, from h − T") },
  { "frequencies", N_ ("Frequencies ω") },
  { NULL },
};

static const BwSettingSpec specs[] = {
  BW_SPEC_VARY,
  { "view", BW_SETTING_CHOICE, N_ ("Show"), N_ ("Which curves to draw"), .fallback = "switches", .choices = views },
  { NULL },
};

/* One S_n^m on one interval. */
typedef struct
{
  const BwSwitchFamily *family;
  guint m;
} Curve;

/* Every curve with a zero, and m = 0 of each family. */
static GArray *
list_curves (const BwSwitches *switches)
{
  GArray *curves = g_array_new (FALSE, FALSE, sizeof (Curve));
  for (guint k = 0; k < switches->families->len; k++)
    for (Curve curve = { g_ptr_array_index (switches->families, k), 0 }; curve.m != G_MAXUINT;)
      {
        guint next = G_MAXUINT;
        g_array_append_val (curves, curve);
        for (guint i = 0; i < curve.family->zeros->len; i++)
          {
            guint m = g_array_index (curve.family->zeros, BwSwitchZero, i).m;
            next = m > curve.m ? MIN (next, m) : next;
          }
        curve.m = next;
      }
  return curves;
}

static const BwSwitchSample *
sample_at (const BwSwitchFamily *family, guint index)
{
  return &g_array_index (family->samples, BwSwitchSample, index);
}

static void
write_curve (BwJson *json, const Curve *curve, const BwModel *model)
{
  const BwSwitchFamily *family = curve->family;
  guint count = 0, length = family->samples->len;
  g_autofree double *numbers = g_new (double, 3 * family->zeros->len + length);
  for (guint i = 0; i < family->zeros->len; i++)
    {
      const BwSwitchZero *zero = &g_array_index (family->zeros, BwSwitchZero, i);
      if (zero->m != curve->m)
        continue;
      numbers[count++] = zero->value;
      numbers[count++] = zero->omega;
      numbers[count++] = zero->crossing;
    }

  bw_json_begin_object (json, NULL);
  bw_json_mode (json, "n", model, family->mode);
  bw_json_number (json, "m", curve->m);
  bw_json_number (json, "family", family->rank);
  bw_json_numbers (json, "interval", (double[]){ family->lo, family->hi }, 2, 1);
  bw_json_numbers (json, "zeros", numbers, count / 3, 3);
  bw_json_numbers (json, "omega", numbers + 1, count / 3, 3);
  bw_json_numbers (json, "crossing", numbers + 2, count / 3, 3);
  bw_json_numbers (json, "values", &sample_at (family, 0)->value, length,
                   sizeof (BwSwitchSample) / sizeof (double));
  for (guint i = 0; i < length; i++)
    numbers[i] = bw_switch_function (sample_at (family, i), curve->m);
  bw_json_numbers (json, "s", numbers, length, 1);
  bw_json_end (json);
}

static BwNumberText
subscript_of (const BwModel *model, guint mode)
{
  BwNumberText subscript = bw_mode_text (model, mode);
  if (model->space->is_rectangle)
    g_snprintf (subscript.text, sizeof subscript.text, "%u,%u", bw_model_pair (model, mode).x,
                bw_model_pair (model, mode).y);
  return subscript;
}

static BwLayer *
start_line (BwFigure *figure, const BwModel *model, guint mode, guint rank, const char *tag)
{
  gboolean spatial = model->space->has_domain;
  g_autofree char *label = g_strdup_printf ("n = %s", bw_mode_text (model, mode).text);
  return bw_figure_add_line (figure, NULL, NULL, 0,
                             BW_STYLE (.label = spatial && mode < MOST_NAMED ? label : NULL, .color = mode,
                                       .hover = tag, .dash = rank % 2 ? BW_DASH_DASHED : BW_DASH_AUTO,
                                       .text = mode == model->space->first_mode ? tag : NULL));
}

/* θ is kept in [0, 2π), so a curve jumps where θ wraps round. */
static void
show_curve (BwResult *result, const Curve *curve, const BwModel *model, View view)
{
  const BwSwitchFamily *family = curve->family;
  g_autofree char *tag = view == VIEW_SWITCHES
                             ? g_strdup_printf ("S_{%s}^{%u}", subscript_of (model, family->mode).text, curve->m)
                             : g_strdup_printf ("ω_{%s}", subscript_of (model, family->mode).text);
  BwLayer *line = start_line (result->figure, model, family->mode, family->rank, tag);
  for (guint i = 0; i < family->samples->len; i++)
    {
      const BwSwitchSample *sample = sample_at (family, i);
      double s = bw_switch_function (sample, curve->m);
      if (view == VIEW_SWITCHES && i > 0 && fabs (sample->theta - sample[-1].theta) > G_PI)
        bw_layer_add_break (line);
      bw_layer_add_point (line, sample->value, view == VIEW_SWITCHES ? s : sample->omega);
      bw_table_add_number (result->table, sample->value);
      bw_table_add_mode (result->table, model, family->mode);
      bw_table_add_numbers (result->table, (double[]){ curve->m, family->rank, s, sample->omega, sample->theta },
                            5);
    }
}

static void
draw_zeros (BwFigure *figure, const BwSwitchFamily *family, const BwModel *model, View view)
{
  for (guint i = 0; i < family->zeros->len; i++)
    {
      const BwSwitchZero *zero = &g_array_index (family->zeros, BwSwitchZero, i);
      g_autofree char *hover =
          g_strdup_printf ("S_{%s}^{%u} = 0", subscript_of (model, family->mode).text, zero->m);
      bw_figure_add_marker (figure, zero->value, view == VIEW_SWITCHES ? 0 : zero->omega,
                            BW_STYLE (.color = family->mode, .size = 0.7, .hover = hover, .pick = "special"));
    }
}

/* The curves fall without bound at the ends of their intervals, so the axis shows their tops. */
static void
show_curves (BwResult *result, const BwSwitches *switches, const GArray *curves, const BwModel *model, View view)
{
  static const char *const names[][2] = {
    { "m", "m" }, { "family", N_ ("family") }, { "s", "S" }, { "omega", "ω" }, { "theta", "θ" }
  };
  bw_table_add_mode_columns (result->table, model, "n", "n");
  for (gsize i = 0; i < G_N_ELEMENTS (names); i++)
    bw_table_add_column (result->table, names[i][0], _ (names[i][1]));

  double top = -INFINITY;
  for (guint k = 0; k < curves->len; k++)
    {
      const Curve *curve = &g_array_index (curves, Curve, k);
      if (view == VIEW_SWITCHES || curve->m == 0)
        show_curve (result, curve, model, view);
      if (curve->m == 0)
        draw_zeros (result->figure, curve->family, model, view);
      for (guint i = 0; i < curve->family->samples->len; i++)
        top = fmax (top, bw_switch_function (sample_at (curve->family, i), curve->m));
    }

  BwAxis axis = { .label = view == VIEW_SWITCHES ? "S_{n}^{m}" : "ω_{n}", .zero = TRUE };
  if (view == VIEW_SWITCHES && isnormal (top))
    {
      axis.lo = top > 0 ? -0.5 * top : 4 * top;
      axis.hi = top > 0 ? 1.08 * top : -0.5 * top;
    }
  bw_figure_set_axis (result->figure, BW_AXIS_Y, &axis);
  bw_figure_set_empty_message (
      result->figure, switches->n_values
                          ? _ ("No root can reach the imaginary axis in this range, so the delay changes nothing.")
                          : _ ("There is no equilibrium in the states’ ranges."));
}

/* With one state the equation is λ + T_n + h e^{−λτ} = 0, and I_n is where |h| > |T_n|. */
static void
show_intervals (BwResult *result, const BwSwitches *switches, const BwModel *model)
{
  gboolean plain = model->n_states == 1;
  for (gsize i = 0; i < (gsize) switches->n_modes * switches->n_values; i++)
    plain = plain && !(switches->q0[i] + switches->p0[i] < -BW_BRANCH_SLACK * fabs (switches->p0[i]));
  const char *label = plain ? "h − T_{n}" : model->n_states == 1 ? "|h| − |T_{n}|" : "|Q_{n}(0)| − |P_{n}(0)|";
  bw_figure_set_axis (result->figure, BW_AXIS_Y, &(BwAxis){ .label = label, .zero = TRUE });
  bw_table_add_mode_columns (result->table, model, "n", "n");
  bw_table_add_column (result->table, "margin", label);

  for (guint k = 0; k < switches->n_modes; k++)
    {
      BwLayer *line = start_line (result->figure, model, switches->first_mode + k, 0, NULL);
      for (gsize i = 0; i < switches->n_values; i++)
        {
          double p = switches->p0[(gsize) k * switches->n_values + i],
                 q = switches->q0[(gsize) k * switches->n_values + i];
          double margin = plain ? q - p : fabs (q) - fabs (p);
          bw_layer_add_point (line, switches->values[i], margin);
          bw_table_add_number (result->table, switches->values[i]);
          bw_table_add_mode (result->table, model, switches->first_mode + k);
          bw_table_add_number (result->table, margin);
        }
    }
  for (guint k = 0; k < 2 * switches->families->len && model->n_states == 1; k++)
    {
      const BwSwitchFamily *family = g_ptr_array_index (switches->families, k / 2);
      double end = k % 2 ? family->hi : family->lo;
      if (end > switches->values[0] && end < switches->values[switches->n_values - 1])
        bw_figure_add_marker (
            result->figure, end, 0,
            BW_STYLE (.color = family->mode, .size = 0.7, .text = bw_number_rounded (end, 4).text));
    }
}

static void
list_zeros (BwResult *result, const BwSwitches *switches, const BwModel *model, const BwParameter *parameter)
{
  result->points = bw_table_new ();
  bw_table_add_column (result->points, parameter->name, parameter->symbol);
  bw_table_add_mode_columns (result->points, model, "n", "n");
  bw_table_add_column (result->points, "m", "m");
  bw_table_add_column (result->points, "omega", "ω");
  bw_table_add_column (result->points, "crossing", _ ("crossing"));
  for (guint k = 0; k < switches->families->len; k++)
    {
      const BwSwitchFamily *family = g_ptr_array_index (switches->families, k);
      for (guint i = 0; i < family->zeros->len; i++)
        {
          const BwSwitchZero *zero = &g_array_index (family->zeros, BwSwitchZero, i);
          bw_table_add_number (result->points, zero->value);
          bw_table_add_mode (result->points, model, family->mode);
          bw_table_add_numbers (result->points, (double[]){ zero->m, zero->omega, zero->crossing }, 3);
        }
      if (k < MOST_NAMED)
        bw_result_add_finding (
            result,
            ngettext ("On I_{%s}, for %s from %s to %s, there is %u Hopf point.",
                      "On I_{%s}, for %s from %s to %s, there are %u Hopf points.", family->zeros->len),
            subscript_of (model, family->mode).text, parameter->symbol, bw_number_rounded (family->lo, 4).text,
            bw_number_rounded (family->hi, 4).text, family->zeros->len);
    }
  if (switches->families->len == 0 && switches->n_values > 0)
    bw_result_add_finding (result,
                           _ ("No root can reach the imaginary axis in this range, so the delay changes nothing."));
}

/* Says which equilibrium the curves belong to, by its state at the present value or the nearest that it reaches. */
static void
name_equilibrium (BwResult *result, const BwSwitches *switches, BwSystem *system, guint parameter)
{
  const BwModel *model = bw_system_get_model (system);
  double value = CLAMP (bw_system_get_parameters (system)[parameter], switches->values[0],
                        switches->values[switches->n_values - 1]);
  gsize nearest = 0, size = model->n_states * sizeof (double);
  for (gsize i = 0; i < switches->n_values; i++)
    if (fabs (switches->values[i] - value) < fabs (switches->values[nearest] - value))
      nearest = i;

  g_autofree double *state = g_memdup2 (switches->states + nearest * model->n_states, size);
  g_autoptr (BwSystem) held = bw_totals_hold (system, NULL, 0, NULL);
  if (value != switches->values[nearest] && !bw_equilibrium_refine (held, state))
    {
      memcpy (state, switches->states + nearest * model->n_states, size);
      value = switches->values[nearest];
    }

  g_autofree char *name = bw_state_describe (model, state);
  bw_figure_set_subtitle (result->figure, _ ("the equilibrium with %s at %s = %s"), name,
                          model->parameters[parameter].symbol, bw_number_rounded (value, 4).text);
  bw_json_begin_object (result->json, "equilibrium");
  bw_json_number (result->json, "value", value);
  bw_json_state (result->json, "state", model, state);
  bw_json_end (result->json);
}

static gboolean
applies (const BwModel *model, GError **error)
{
  return bw_switches_apply (model, error) && bw_require_autonomous (model, error)
         && bw_require_parameters (model, 1, error);
}

static void
defaults (BwSettings *settings, BwSystem *system)
{
  bw_settings_default_delay_sweep (settings, "vary");
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  const BwModel *model = input->model;
  BwSweep sweep = bw_settings_get_sweep (input->settings, "vary");
  const BwParameter *parameter = &model->parameters[sweep.parameter];
  View view = bw_settings_get_index (input->settings, "view");
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autoptr (BwSwitches) switches = bw_switches_compute (system, sweep.parameter, sweep.lo, sweep.hi, job, error);
  if (!switches)
    return NULL;

  g_autoptr (GArray) curves = list_curves (switches);
  BwResult *result = bw_input_new_result (input);
  BwAxis across = bw_sweep_axis (model, sweep);
  bw_result_stop (
      result, switches->status,
      switches->status == BW_STATUS_STEP_LIMIT ? _ ("There are too many modes or zeros to list them all.") : NULL);
  result->figure = bw_figure_new (_ ("Stability switches"));
  bw_figure_set_axis (result->figure, BW_AXIS_X, &across);
  bw_figure_add_rule (result->figure, BW_AXIS_Y, 0, NULL);
  bw_table_add_column (result->table, parameter->name, parameter->symbol);
  if (switches->n_values > 0)
    name_equilibrium (result, switches, system, sweep.parameter);
  if (view == VIEW_INTERVALS)
    show_intervals (result, switches, model);
  else
    show_curves (result, switches, curves, model, view);
  list_zeros (result, switches, model, parameter);

  bw_json_begin_array (result->json, "curves");
  for (guint k = 0; result->json && k < curves->len; k++)
    write_curve (result->json, &g_array_index (curves, Curve, k), model);
  bw_json_end (result->json);
  return result;
}

const BwAnalysis bw_analysis_switches = {
  .name = "switches",
  .title = N_ ("Stability switches"),
  .help = N_ ("The curves S of Beretta and Kuang for the equilibrium nearest the initial state, one for each "
              "spatial mode n "
              "and each number m of whole turns. Every zero is a Hopf point. Where a solid curve rises through "
              "zero a pair of "
              "roots becomes unstable; for a dashed curve it is the other way round."),
  .specs = specs,
  .flags = BW_ANALYSIS_TAKES_RECTANGLES,
  .applies = applies,
  .defaults = defaults,
  .run = run,
};
