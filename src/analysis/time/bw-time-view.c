#include "analysis/time/bw-time-view.h"

#include "base/bw-locale.h"
#include "base/bw-number.h"
#include "kernel/bw-calendar.h"
#include "numerics/chance/bw-ensemble.h"
#include "numerics/chance/bw-noise-step.h"
#include "numerics/time/bw-flow.h"

#include <math.h>

#define DOUBTFUL_TAIL 1e-4 /* the share in the finest modes at which ripples begin to show */
#define DRAFT_TOLERANCE 1e-5
#define RECTANGLE_DRAFT_TOLERANCE 3e-3
#define RECTANGLE_DRAFT_GRID 128
#define PATH_STEPS 1000 /* at least, so that a noisy path looks as rough as it is */

/* The work that goes into lengthening a sweep's runs: a few seconds, and for a draft a small part of one. */
#define PATIENCE 6e7
#define DRAFT_PATIENCE 1e6

gboolean
bw_time_view_require_domain (const BwModel *model, GError **error)
{
  return bw_require (model->space->has_domain, _ ("This view needs a model with a domain in space"), error);
}

gboolean
bw_time_view_require_season (BwSystem *system, double *season, GError **error)
{
  *season = bw_calendar_season (system);
  return bw_require (*season > 0 && bw_dynamics_is_continuous (bw_system_get_model (system)->dynamics),
                     _ ("Showing a solution once a season needs a differential equation whose forcing repeats"),
                     error);
}

double
bw_time_view_duration (BwSystem *system)
{
  g_autoptr (BwSystem) own = bw_system_new (bw_system_get_kernel (system), NULL);
  double duration = bw_run_guess_duration (own);
  const double season = bw_system_get_model (system)->has_events ? bw_calendar_season (system) : 0;

  for (guint doublings = 0; doublings < 60
                            && duration < fmax (12 * bw_system_longest_delay (system),
                                                fmax (4 * season, bw_calendar_last_opening (system)));
       doublings++)
    duration *= 2;
  return duration;
}

BwRunOptions
bw_time_view_options (const BwInput *input)
{
  BwRunOptions options = {
    .duration = bw_settings_get_number (input->settings, "time"),
    .tolerance = bw_settings_get_number (input->settings, "tolerance"),
    .grid = (guint) bw_settings_get_integer (input->settings, "grid"),
  };

  if (options.duration > 0)
    options.duration =
        fmax (bw_dynamics_nearest_time (input->model->dynamics, options.duration), input->model->dynamics->tick);
  if ((input->wants & BW_WANT_DRAFT) != 0)
    options.tolerance = fmax (options.tolerance, DRAFT_TOLERANCE);
  if ((input->wants & BW_WANT_DRAFT) != 0 && input->model->space->is_rectangle)
    {
      options.tolerance = fmax (options.tolerance, RECTANGLE_DRAFT_TOLERANCE);
      options.grid = options.grid <= RECTANGLE_DRAFT_GRID / 2 ? options.grid : 0;
      options.finest_grid = RECTANGLE_DRAFT_GRID;
      options.is_hasty = TRUE;
    }
  return options;
}

guint
bw_time_view_steps (const BwInput *input, guint fewest)
{
  const guint steps = (guint) bw_settings_get_integer (input->settings, "steps");

  return (input->wants & BW_WANT_DRAFT) != 0 ? MIN (steps, MAX (steps / 4, fewest)) : steps;
}

guint
bw_time_view_samples (const BwInput *input, BwSystem *system, double duration, guint most)
{
  const double tick = input->model->dynamics->tick,
               span = duration - bw_settings_get_number (input->settings, "from");

  if (bw_settings_has (input->settings, "samples"))
    return (guint) bw_settings_get_integer (input->settings, "samples");
  if (tick > 0)
    return (guint) CLAMP (round (span / tick) + 1, 2, BW_MAX_RESULT_VALUES);
  return 1 + (guint) MIN (2000 * ceil (fmax (span / bw_time_view_duration (system), 1)), most);
}

gboolean
bw_time_view_check_size (double values, GError **error)
{
  if (values <= BW_MAX_RESULT_VALUES)
    return TRUE;
  g_set_error (error, BW_ERROR, BW_ERROR_LIMIT,
               _ ("The result would hold %s numbers, and the limit is %s: ask for fewer samples or steps"),
               bw_number_rounded (values, 3).text, bw_number_rounded (BW_MAX_RESULT_VALUES, 3).text);
  return FALSE;
}

gboolean
bw_time_view_check_grid (const BwInput *input, GError **error)
{
  g_autoptr (BwSystem) plain = bw_input_new_system (input);
  const BwRunOptions options = { .grid = (guint) bw_settings_get_integer (input->settings, "grid") };
  g_autoptr (BwSystem) system = bw_run_new_system (plain, &options);

  if (!input->model->space->is_rectangle || options.grid == 0 || bw_flow_fits (system, &options, 1))
    return TRUE;
  g_set_error (error, BW_ERROR, BW_ERROR_LIMIT,
               _ ("A grid of %u on this rectangle would need more than the limit of %d GB of memory"), options.grid,
               BW_MAX_WORK_BYTES >> 30);
  return FALSE;
}

void
bw_time_view_write_field (BwJson *json, const BwTrajectory *run, const double *values)
{
  if (run->side == 0)
    {
      bw_json_numbers (json, NULL, values, run->n_positions, 1);
      return;
    }
  bw_json_begin_array (json, NULL);
  for (gsize row = 0; row < run->side; row++)
    bw_json_numbers (json, NULL, values + row * run->side, run->side, 1);
  bw_json_end (json);
}

double
bw_time_view_noise_step (const BwInput *input, BwResult *result, double duration, const BwJob *job)
{
  g_autoptr (BwSystem) plain = bw_input_new_system (input);
  g_autoptr (BwSystem) system = bw_ensemble_new_system (plain, NULL, NULL);
  gboolean is_fine = TRUE;
  const double step = bw_settings_has (input->settings, "noise-step")
                          ? bw_settings_get_number (input->settings, "noise-step")
                          : bw_noise_choose_step (system, duration, &is_fine, job);

  if (!is_fine)
    bw_result_add_notice (result, "%s",
                          _ ("Paths still change when the step of the noise is halved, as they do in chaos. Trust "
                             "their kind, and not their details."));
  return step;
}

void
bw_time_view_add_noise (const BwInput *input, BwResult *result, BwRunOptions *options, const BwJob *job)
{
  if (input->model->n_noises == 0)
    return;

  const double step = bw_time_view_noise_step (input, result, options->duration, job);

  options->noise = bw_noise_steps_for_path (
      bw_settings_has (input->settings, "noise-step") ? step : fmin (step, options->duration / PATH_STEPS));
  if (!(options->tolerance > 0))
    options->tolerance = BW_BATCH_TOLERANCE;
  if (bw_dynamics_is_continuous (input->model->dynamics))
    bw_settings_set_number (result->settings, "noise-step", bw_noise_step (options->noise));
}

BwTrajectory *
bw_time_view_run (const BwInput *input, BwResult *result, BwRunOptions options, guint samples, guint positions,
                  const BwJob *job, GError **error)
{
  const BwModel *model = input->model;
  const double from = bw_settings_get_number (input->settings, "from");
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  BwTrajectory *trajectory;

  if (from >= options.duration)
    {
      g_set_error (error, BW_ERROR, BW_ERROR_VALUE,
                   _ ("The picture starts at %s, which is not before the run ends at %s"),
                   bw_number_rounded (from, 6).text, bw_number_rounded (options.duration, 6).text);
      return NULL;
    }
  if (!bw_time_view_check_size ((double) samples
                                    * (1.0
                                       + pow (positions, model->space->is_rectangle ? 2 : 1)
                                             * (model->n_states + (options.with_named ? model->n_named : 0))),
                                error))
    return NULL;
  bw_time_view_add_noise (input, result, &options, job);
  trajectory = bw_trajectory_compute (system, &options, from, samples, positions, job);
  bw_time_view_report (result, model, &trajectory->end);
  return trajectory;
}

void
bw_time_view_report_doubts (BwResult *result, const BwRunEnd *end)
{
  if (end->held_line > 0)
    bw_result_add_notice (
        result, _ ("The condition on line %u holds at the start, so its event comes only after it has been false."),
        end->held_line);
  if (end->lacks_waves)
    bw_result_add_notice (result, _ ("A grid of %u lacks waves that would grow into a pattern. Use a finer grid."),
                          end->grid);
  else if (end->is_grainy)
    bw_result_add_notice (result,
                          _ ("A state is drawn at random in each cell and does not diffuse, so the result depends "
                             "on the grid, here %u."),
                          end->grid);
  else if (end->spatial_tail > DOUBTFUL_TAIL)
    bw_result_add_notice (result,
                          _ ("A grid of %u does not resolve this solution: its finest waves reach %s of the "
                             "largest. Use a finer grid."),
                          end->grid, bw_number_rounded (end->spatial_tail, 1).text);
  if (end->blurs_patches)
    bw_result_add_notice (result,
                          _ ("A rate jumps from place to place, and a grid of %u knows where only to half a cell. "
                             "A finer grid shows how much that matters."),
                          end->grid);
  if (end->underflow)
    bw_result_stop (result, BW_STATUS_UNRESOLVED,
                    _ ("A population fell below 10⁻²⁵⁰, where it cannot be followed, and should have grown back. "
                       "What comes after is not reliable."));
  if (end->faint)
    bw_result_add_notice (result, "%s",
                          _ ("In part of the domain a population is too thin for the grid to resolve, yet could "
                             "grow. An invading front’s timing is only approximate."));
}

void
bw_time_view_report (BwResult *result, const BwModel *model, const BwRunEnd *end)
{
  g_autofree char *message = bw_run_end_describe (end, model);

  bw_result_stop (result, end->status, message);
  bw_time_view_report_doubts (result, end);
  if (end->grid > 0)
    bw_settings_set_number (result->settings, "grid", end->grid);
  if (end->status == BW_STATUS_OK)
    return;
  bw_json_begin_object (result->json, "stopped");
  bw_json_number (result->json, "time", end->time);
  bw_json_string (result->json, "cause",
                  end->cause != BW_RUN_CAUSE_NONE     ? bw_run_cause_name (end->cause)
                  : end->status != BW_STATUS_DIVERGED ? bw_status_name (end->status)
                  : end->undefined                    ? "not-a-number"
                                                      : "blow-up");
  bw_json_string (result->json, "state",
                  end->state >= 0 && (guint) end->state < model->n_states ? model->states[end->state].name : NULL);
  bw_json_end (result->json);
}

void
bw_time_view_report_many (BwResult *result, const BwModel *model, const BwRunEnd *ends, gsize count)
{
  BwRunEnd worst = { .status = BW_STATUS_OK };
  const BwRunEnd *failure = NULL;
  guint diverged = 0, failed = 0;

  for (const BwRunEnd *end = ends; end < ends + count; end++)
    {
      diverged += bw_run_end_has_diverged (end);
      if (end->status != BW_STATUS_OK && end->status != BW_STATUS_DIVERGED && failed++ == 0)
        failure = end;
      worst.underflow |= end->underflow;
      if (end->status != BW_STATUS_OK)
        continue;
      worst.faint |= end->faint;
      worst.blurs_patches |= end->blurs_patches;
      worst.held_line = MAX (worst.held_line, end->held_line);
      worst.grid = end->spatial_tail > worst.spatial_tail || worst.grid == 0 ? end->grid : worst.grid;
      worst.spatial_tail = fmax (worst.spatial_tail, end->spatial_tail);
    }
  bw_time_view_report_doubts (result, &worst);
  if (failure != NULL)
    {
      g_autofree char *cause = bw_run_end_describe (failure, model);
      g_autofree char *message =
          g_strdup_printf (_ ("Runs that did not finish: %u of %u. The first: %s"), failed, (guint) count, cause);

      bw_result_stop (result, failure->status, message);
    }
  if (diverged == count)
    bw_result_stop (result, BW_STATUS_DIVERGED, _ ("Every run diverged."));
}

void
bw_time_view_finish_sweep (BwResult *result, const BwModel *model, BwSweep sweep, const BwRunEnd *ends, guint count)
{
  g_autofree double *values = g_new (double, count);
  const double half = 0.5 * (sweep.hi - sweep.lo) / (count - 1);
  guint diverged = 0;

  bw_time_view_set_parameter_axis (result->figure, BW_AXIS_X, model, sweep);
  bw_time_view_report_many (result, model, ends, count);
  bw_json_string (result->json, "parameter", model->parameters[sweep.parameter].name);
  bw_json_begin_array (result->json, "statuses");
  for (guint i = 0, first = 0; i < count; i++)
    {
      values[i] = bw_number_spaced (sweep.lo, sweep.hi, i, count);
      bw_json_string (result->json, NULL, bw_status_name (ends[i].status));
      diverged += ends[i].status == BW_STATUS_DIVERGED;
      if (ends[i].status != ends[first].status)
        first = i;
      if (ends[i].status != BW_STATUS_OK && (i + 1 == count || ends[i + 1].status != ends[i].status))
        bw_figure_add_span (
            result->figure, BW_AXIS_X, values[first] - half, values[i] + half,
            BW_STYLE (.label = ends[i].status == BW_STATUS_DIVERGED ? _ ("diverged") : _ ("not finished"),
                      .color = ends[i].status == BW_STATUS_DIVERGED ? BW_COLOR_MUTED : BW_COLOR_UNSTABLE));
    }
  bw_json_end (result->json);
  bw_json_numbers (result->json, "values", values, count, 1);
  if (diverged > 0)
    bw_result_add_finding (result, _ ("Runs that diverged: %u of %u."), diverged, count);
}

void
bw_time_view_set_time_axis (BwFigure *figure, BwAxisId id, const BwModel *model, double from, double to)
{
  const char *unit = model->timescale > 0 ? bw_locale_translate (model->time_unit) : NULL;
  g_autofree char *label = model->timescale == 1 ? g_strdup_printf ("t (%s)", unit) : g_strdup ("t");

  bw_figure_set_axis (figure, id,
                      &(BwAxis){ .label = label,
                                 .lo = from,
                                 .hi = to,
                                 .integer = model->dynamics->tick > 0,
                                 .bind = BW_BIND_TIME,
                                 .second_label = unit,
                                 .second_scale = model->timescale == 1 ? 0 : model->timescale });
}

void
bw_time_view_set_parameter_axis (BwFigure *figure, BwAxisId id, const BwModel *model, BwSweep sweep)
{
  const BwParameter *parameter = &model->parameters[sweep.parameter];

  bw_figure_set_axis (figure, id,
                      &(BwAxis){ .label = parameter->symbol,
                                 .lo = sweep.lo,
                                 .hi = sweep.hi,
                                 .bind = BW_BIND_PARAMETER,
                                 .name = parameter->name });
}

char *
bw_time_view_format_time (const BwModel *model, double time, int digits)
{
  if (model->timescale == 0)
    return g_strdup (bw_number_rounded (time, digits).text);
  if (model->timescale == 1)
    return g_strdup_printf ("%s %s", bw_number_rounded (time, digits).text, bw_locale_translate (model->time_unit));
  return g_strdup_printf ("%s (%s %s)", bw_number_rounded (time, digits).text,
                          bw_number_rounded (time * model->timescale, 3).text,
                          bw_locale_translate (model->time_unit));
}

BwRunOptions
bw_time_view_choose_options (const BwInput *input, BwResult *result, const BwJob *job)
{
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  BwRunOptions options = bw_time_view_options (input);
  const double guess = bw_time_view_duration (system), from = bw_settings_has (input->settings, "from")
                                                                  ? bw_settings_get_number (input->settings, "from")
                                                                  : 0;

  if (options.duration > 0)
    return options;
  options.duration = bw_run_choose_duration (system, &options, guess, job);
  /* Noise keeps going what would come to rest. */
  if (options.duration <= from || input->model->n_noises > 0)
    options.duration = fmax (guess, options.duration);
  bw_settings_set_number (result->settings, "time", options.duration);
  return options;
}

BwRunOptions
bw_time_view_batch_options (const BwInput *input, double length, BwBatch *batch)
{
  static const char *const keys[] = { "vary", "vary2" };
  g_autoptr (BwSystem) furthest = bw_input_new_system (input);
  BwRunOptions options = bw_time_view_options (input);

  if (options.duration > 0)
    return options;
  for (guint k = 0; k < G_N_ELEMENTS (keys); k++)
    if (bw_settings_has (input->settings, keys[k]))
      bw_system_set_parameter (furthest, bw_settings_get_sweep (input->settings, keys[k]).parameter,
                               bw_settings_get_sweep (input->settings, keys[k]).hi);
  options.duration = length * bw_time_view_duration (furthest);
  batch->patience = (input->wants & BW_WANT_DRAFT) != 0 ? DRAFT_PATIENCE : PATIENCE;
  return options;
}

void
bw_time_view_report_unsettled (BwResult *result, const BwInput *input, guint unsettled, guint count)
{
  if (unsettled > 0 && (input->wants & BW_WANT_DRAFT) == 0)
    bw_result_add_notice (result,
                          _ ("Runs that had not settled: %u of %u. A longer duration would settle more of them."),
                          unsettled, count);
}
