#include "analysis/time/bw-time-view.h"
#include "base/bw-number.h"
#include "model/bw-symbol.h"

#include <math.h>

#define LEAST_GROWTH 0.01
#define FEW_UNSETTLED 0.05 /* of a sweep: runs right beside a bifurcation never settle */

static const BwSettingSpec specs[] = {
  BW_SPEC_VARY,
  { "count", BW_SETTING_INTEGER, N_ ("Exponents"), N_ ("How many exponents to compute, largest first"), 1,
    BW_MAX_EXPONENTS, "1" },
  BW_SPEC_STEPS (BW_MAX_SWEEP, NULL),
  BW_SPEC_TIME,
  BW_SPEC_TRANSIENT ("0.2"),
  BW_SPEC_TOLERANCE,
  BW_SPEC_GRID,
  { NULL },
};

typedef struct
{
  BwSweep sweep;
  guint steps, count;
  BwRunEnd *ends;
  gboolean *unsettled;
  double *values, *errors; /* [step][exponent] */
  BwExponent *whole;       /* of a single run */
} Estimates;

static void
defaults (BwSettings *settings, BwSystem *system)
{
  const BwModel *model = bw_system_get_model (system);

  if (bw_settings_has (settings, "vary"))
    bw_settings_default_number (settings, "steps", bw_run_get_habits (model)->exponent_steps);
  bw_settings_default_number (settings, "tolerance", BW_BATCH_TOLERANCE);
}

static void
place (guint index, double *parameters, double *start, gpointer data)
{
  const Estimates *estimates = data;

  parameters[estimates->sweep.parameter] =
      bw_number_spaced (estimates->sweep.lo, estimates->sweep.hi, index, estimates->steps);
}

static gboolean
done (guint index, const BwLongTerm *late_run, gpointer data)
{
  const Estimates *estimates = data;

  estimates->ends[index] = late_run->end;
  for (gsize k = 0; k < estimates->count; k++)
    {
      estimates->values[(gsize) index * estimates->count + k] = late_run->exponents[k].value;
      estimates->errors[(gsize) index * estimates->count + k] = late_run->exponents[k].error;
      if (estimates->steps == 1)
        estimates->whole[k] = late_run->exponents[k];
    }
  estimates->unsettled[index] = late_run->end.status == BW_STATUS_OK && !bw_long_term_has_settled (late_run);
  return !estimates->unsettled[index];
}

static BwLayer *
add_curve (BwResult *result, guint k, guint count)
{
  g_autofree char *name = g_strdup_printf ("lambda%u", k + 1), *symbol = bw_symbol_from_name (name),
                  *error = g_strdup_printf ("error%u", k + 1);
  g_autofree char *error_label = g_strdup_printf (_ ("error of %s"), symbol);

  bw_table_add_column (result->table, name, symbol);
  if (bw_settings_has (result->settings, "vary"))
    bw_table_add_column (result->table, error, error_label);
  return bw_figure_add_line (result->figure, NULL, NULL, 0,
                             BW_STYLE (.label = count > 1 ? symbol : NULL, .color = (int) k, .size = 0.8));
}

static void
write_rows (BwJson *json, const char *key, const double *values, const Estimates *estimates)
{
  bw_json_begin_array (json, key);
  for (gsize i = 0; i < estimates->steps; i++)
    bw_json_numbers (json, NULL, values + i * estimates->count, estimates->count, 1);
  bw_json_end (json);
}

static void
present_sweep (BwResult *result, const BwModel *model, const Estimates *estimates)
{
  const BwParameter *parameter = &model->parameters[estimates->sweep.parameter];
  BwLayer *curves[BW_MAX_EXPONENTS];

  bw_time_view_finish_sweep (result, model, estimates->sweep, estimates->ends, estimates->steps);
  write_rows (result->json, "exponents", estimates->values, estimates);
  write_rows (result->json, "errors", estimates->errors, estimates);
  bw_table_add_column (result->table, parameter->name, parameter->symbol);
  for (guint k = 0; k < estimates->count; k++)
    curves[k] = add_curve (result, k, estimates->count);
  for (gsize i = 0, at = 0; i < estimates->steps; i++)
    {
      const double value = bw_number_spaced (estimates->sweep.lo, estimates->sweep.hi, i, estimates->steps);

      bw_table_add_number (result->table, value);
      for (guint k = 0; k < estimates->count; k++, at++)
        {
          bw_layer_add_point (curves[k], value, estimates->values[at]);
          bw_table_add_numbers (result->table, (double[]){ estimates->values[at], estimates->errors[at] }, 2);
        }
    }
}

static void
explain (BwResult *result, const BwExponent *largest, double duration)
{
  /* To the decimal place of its error. Over a whole run, the steps' errors add up to about LEAST_GROWTH. */
  const double doubt = fmax (largest->error, LEAST_GROWTH / duration), unit = pow (10, floor (log10 (doubt)));
  const BwNumberText value = bw_number_rounded (unit * round (largest->value / unit), 6),
                     error = bw_number_rounded (doubt, 1);

  if (largest->value == -INFINITY)
    {
      bw_result_add_notice (result, "%s", _ ("The exponent is minus infinity: the orbit is superstable."));
      return;
    }
  if (!isfinite (largest->value))
    {
      bw_result_stop (result, BW_STATUS_UNDEFINED, _ ("The model has no derivative somewhere along this orbit."));
      return;
    }
  bw_figure_set_subtitle (result->figure, "λ₁ = %s ± %s", value.text, error.text);
  if (largest->value > 3 * doubt)
    bw_result_add_finding (result, _ ("The largest exponent is %s ± %s: nearby solutions part."), value.text,
                           error.text);
  else if (largest->value < -3 * doubt)
    bw_result_add_finding (result, _ ("The largest exponent is %s ± %s: nearby solutions close in."), value.text,
                           error.text);
  else
    bw_result_add_finding (result, _ ("The largest exponent is %s ± %s: zero, within its error."), value.text,
                           error.text);
}

/* The running mean, which shows whether the estimate has settled. */
static void
present_point (BwResult *result, const BwModel *model, const Estimates *estimates, double duration)
{
  double growth[BW_MAX_EXPONENTS] = { 0 }, total = 0, span = 0;
  BwLayer *curves[BW_MAX_EXPONENTS];

  bw_time_view_report (result, model, estimates->ends);
  bw_json_numbers (result->json, "exponents", estimates->values, estimates->count, 1);
  bw_json_numbers (result->json, "errors", estimates->errors, estimates->count, 1);
  bw_time_view_set_time_axis (result->figure, BW_AXIS_X, model, 0, duration);
  if (estimates->ends->status != BW_STATUS_OK)
    return;
  explain (result, estimates->whole, duration);
  bw_table_add_column (result->table, "t", NULL);
  for (guint k = 0; k < estimates->count; k++)
    curves[k] = add_curve (result, k, estimates->count);
  for (guint part = 0; part < BW_EXPONENT_PARTS; part++)
    total += estimates->whole->span[part];
  for (guint part = 0; part < BW_EXPONENT_PARTS; part++)
    {
      if (estimates->whole->span[part] == 0)
        continue;
      span += estimates->whole->span[part];
      bw_table_add_number (result->table, duration - total + span);
      for (guint k = 0; k < estimates->count; k++)
        {
          growth[k] += estimates->whole[k].growth[part];
          bw_layer_add_point (curves[k], duration - total + span, growth[k] / span);
          bw_table_add_number (result->table, growth[k] / span);
        }
    }
}

static gboolean
check_count (const BwInput *input, BwSystem *system, const Estimates *estimates, GError **error)
{
  const BwModel *model = input->model;
  const guint grid = (guint) bw_settings_get_integer (input->settings, "grid");
  const guint most = model->n_states * (!model->space->has_domain ? 1 : grid > 0 ? grid - 1 : BW_MAX_EXPONENTS);
  const gboolean delayed = estimates->steps > 1 || bw_model_has_varying_delay (model)
                               ? model->n_delays > 0
                               : bw_system_longest_delay (system) > 0;

  if (estimates->count <= most || delayed)
    return bw_time_view_check_size (2.0 * estimates->steps * estimates->count, error);
  g_set_error (
      error, BW_ERROR, BW_ERROR_VALUE,
      ngettext ("This model has only %u Lyapunov exponent", "This model has only %u Lyapunov exponents", most),
      most);
  return FALSE;
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  const gboolean swept = bw_settings_has (input->settings, "vary"),
                 automatic = !bw_settings_has (input->settings, "time");
  const BwRunHabits *habits = bw_run_get_habits (input->model);
  Estimates estimates = { .steps = swept ? bw_time_view_steps (input, habits->draft_steps) : 1,
                          .count = (guint) bw_settings_get_integer (input->settings, "count") };
  BwBatch batch = { .count = estimates.steps,
                    .transient = bw_settings_get_number (input->settings, "transient"),
                    .n_exponents = estimates.count,
                    .track = automatic,
                    .keep = automatic ? habits->basin_keep : 0,
                    .place = swept ? place : NULL,
                    .done = done,
                    .user_data = &estimates };
  const BwRunOptions options =
      bw_time_view_batch_options (input, swept ? habits->sweep_exponent_length : habits->exponent_length, &batch);
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  BwResult *result;
  guint unsettled = 0;
  double duration;

  if (!check_count (input, system, &estimates, error))
    return NULL;
  if (swept)
    estimates.sweep = bw_settings_get_sweep (input->settings, "vary");
  estimates.ends = g_new0 (BwRunEnd, estimates.steps);
  estimates.values = g_new0 (double, (gsize) estimates.steps *estimates.count);
  estimates.errors = g_new0 (double, (gsize) estimates.steps *estimates.count);
  estimates.unsettled = g_new0 (gboolean, estimates.steps);
  estimates.whole = g_new0 (BwExponent, estimates.count);
  duration = bw_batch_run (system, &options, &batch, job);
  result = bw_input_new_result (input);
  bw_settings_set_number (result->settings, "time", duration);
  result->figure = bw_figure_new (estimates.count > 1 ? _ ("Lyapunov exponents") : _ ("Largest Lyapunov exponent"));
  bw_figure_set_axis (result->figure, BW_AXIS_Y,
                      &(BwAxis){ .label = estimates.count > 1 ? "λ" : "λ₁", .zero = TRUE });
  bw_figure_add_rule (result->figure, BW_AXIS_Y, 0, NULL);
  if (swept)
    present_sweep (result, input->model, &estimates);
  else
    present_point (result, input->model, &estimates, duration);
  for (guint k = 0; k < estimates.steps && estimates.count > 1; k++)
    if (estimates.ends[k].slid)
      bw_result_add_notice (result, "%s",
                            _ ("A switch holds the solution, and so flattens one direction at once. That exponent "
                               "is minus infinity, whatever number stands for it."));
  for (guint k = 0; k < estimates.steps; k++)
    unsettled += estimates.unsettled[k];
  if (unsettled > FEW_UNSETTLED * estimates.steps)
    bw_time_view_report_unsettled (result, input, unsettled, estimates.steps);
  g_free (estimates.ends);
  g_free (estimates.values);
  g_free (estimates.errors);
  g_free (estimates.unsettled);
  g_free (estimates.whole);
  return result;
}

const BwAnalysis bw_analysis_lyapunov = {
  .name = "lyapunov",
  .title = N_ ("Lyapunov exponents"),
  .help =
      N_ ("The mean rates at which nearby solutions part or close in. A positive exponent on a bounded attractor "
          "is chaos. The largest is zero on a cycle of a flow or on a torus, and negative at a stable state. With "
          "a sweep the exponents are drawn against the parameter; without one, as running means."),
  .specs = specs,
  .flags = BW_ANALYSIS_IGNORES_SWEPT | BW_ANALYSIS_HAS_DRAFT | BW_ANALYSIS_OPTIONAL_SWEEP,
  .defaults = defaults,
  .run = run,
};
