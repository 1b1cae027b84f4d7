#include "analysis/observed/bw-overlay.h"
#include "analysis/time/bw-time-view.h"
#include "base/bw-number.h"
#include "numerics/chance/bw-ensemble.h"
#include "numerics/chance/bw-noise-spectrum.h"
#include "numerics/chance/bw-noise-step.h"
#include "numerics/time/bw-period.h"

#include <math.h>

#define FAINTEST_POWER 1e-8 /* that is drawn, as a share of the strongest */

/* Beyond so many multiples of the strongest line the others merge on the page; beside data, fewer are of use. */
#define MOST_HARMONICS 15
#define HARMONICS_WITH_DATA 8

#define MOST_DIGITS 6 /* of a period */

/* A noisy spectrum is the mean over so many runs, each of so many times the length of a time series. */
#define NOISY_RUNS 64
#define NOISY_LENGTH 50

static const BwSettingSpec specs[] = { BW_SPEC_STATE, BW_SPEC_TIME, BW_SPEC_TOLERANCE, BW_SPEC_GRID, { NULL } };

static void
explain (BwResult *result, const BwModel *model, const char *symbol, const BwPeriod *period, const char *length)
{
  const BwNumberText lo = bw_number_rounded (period->min, 4), hi = bw_number_rounded (period->max, 4);

  switch (period->verdict)
    {
    case BW_VERDICT_STEADY:
      bw_result_add_finding (result, _ ("%s comes to rest."), symbol);
      if (period->exponent * period->duration > 20)
        bw_result_add_notice (result, "%s",
                              _ ("The solution rests where a disturbance would grow. It may be there only through "
                                 "rounding, or through its exact start."));
      else if (!period->settled)
        bw_result_add_notice (result, "%s", _ ("The oscillation is dying out, but has not yet died."));
      break;
    case BW_VERDICT_PERIODIC:
      bw_result_add_finding (result, _ ("%s repeats every %s, between %s and %s."), symbol, length, lo.text,
                             hi.text);
      if (!period->settled)
        bw_result_add_notice (result, "%s",
                              _ ("The cycle is still drifting: a longer run may change these numbers."));
      break;
    case BW_VERDICT_QUASIPERIODIC:
      bw_result_add_finding (result, _ ("%s oscillates between %s and %s without repeating, and is not chaotic."),
                             symbol, lo.text, hi.text);
      break;
    case BW_VERDICT_APERIODIC:
      bw_result_add_finding (result, _ ("%s is chaotic between %s and %s, with a largest exponent near %s."),
                             symbol, lo.text, hi.text, bw_number_rounded (period->exponent, 2).text);
      break;
    case BW_VERDICT_UNDECIDED:
      bw_result_stop (result, BW_STATUS_UNRESOLVED,
                      _ ("The run is too short to tell what the solution settles on. Give it a longer duration."));
      break;
    case BW_VERDICT_NOISY:
      if (isnan (period->dominant))
        bw_result_add_finding (result,
                               _ ("Under noise %s lies mostly between %s and %s, and its spectrum has no peak."),
                               symbol, lo.text, hi.text);
      else
        bw_result_add_finding (
            result,
            _ ("Under noise %s lies mostly between %s and %s, and its spectrum peaks at a period of about %s."),
            symbol, lo.text, hi.text, length);
      break;
    case BW_VERDICT_DIVERGED:
      break;
    }
}

/* The end of the frequency axis, or 0 for all of the spectrum. */
static double
highest_shown (const BwInput *input, const BwPeriod *period)
{
  if (!bw_dynamics_is_continuous (input->model->dynamics) || !(period->dominant > 0))
    return 0;
  if (input->observed != NULL)
    return HARMONICS_WITH_DATA / period->dominant;
  return period->frequencies[period->n_frequencies - 1] * period->dominant > MOST_HARMONICS
             ? MOST_HARMONICS / period->dominant
             : 0;
}

static BwFigure *
draw (const BwInput *input, const BwPeriod *period, const char *symbol, const char *length, const BwJob *job)
{
  BwFigure *figure = bw_figure_new (_ ("Spectrum"));
  g_autofree char *label = g_strdup_printf (_ ("power of %s"), symbol);
  double highest = 0;

  if (period->verdict == BW_VERDICT_PERIODIC)
    bw_figure_set_subtitle (figure, _ ("period %s"), length);
  else if (period->verdict == BW_VERDICT_NOISY)
    bw_figure_set_subtitle (figure, "%s", _ ("mean over noisy runs"));
  else
    bw_figure_set_subtitle (figure, "%s", bw_verdict_describe (period->verdict));
  bw_figure_set_empty_message (figure, period->verdict == BW_VERDICT_STEADY
                                           ? _ ("The solution is at rest, so it has no spectrum.")
                                           : _ ("There is no spectrum to show."));
  for (guint k = 0; k < period->n_frequencies; k++)
    highest = fmax (highest, period->power[k]);
  if (period->verdict == BW_VERDICT_STEADY && isnan (period->dominant))
    highest = 0;
  if (highest > 0)
    bw_figure_add_line (figure, period->frequencies, period->power, period->n_frequencies,
                        BW_STYLE (.label = input->observed != NULL ? _ ("model") : NULL, .size = 0.8));
  if (period->verdict == BW_VERDICT_PERIODIC)
    bw_figure_add_rule (figure, BW_AXIS_X, 1 / period->period,
                        BW_STYLE (.color = BW_COLOR_SPECIAL, .dash = BW_DASH_DOTTED, .label = _ ("1 / period")));
  if (period->verdict == BW_VERDICT_NOISY && !isnan (period->dominant))
    bw_figure_add_rule (
        figure, BW_AXIS_X, 1 / period->dominant,
        BW_STYLE (.color = BW_COLOR_SPECIAL, .dash = BW_DASH_DOTTED, .label = _ ("peak"), .text = length));
  bw_overlay_spectrum (figure, input->observed, input->model, highest > 0 ? highest : 1, job);
  bw_figure_set_axis (figure, BW_AXIS_X,
                      &(BwAxis){ .label = _ ("frequency"),
                                 .hi = highest_shown (input, period),
                                 .log = period->verdict == BW_VERDICT_NOISY && input->observed == NULL
                                        && bw_dynamics_is_continuous (input->model->dynamics),
                                 .zero = TRUE,
                                 .tight = bw_dynamics_is_continuous (input->model->dynamics) });
  bw_figure_set_axis (figure, BW_AXIS_Y,
                      &(BwAxis){ .label = label,
                                 .log = TRUE,
                                 .lo = period->verdict == BW_VERDICT_NOISY ? NAN : FAINTEST_POWER * highest,
                                 .hi = 10 * highest });
  return figure;
}

static void
write_json (BwJson *json, const BwModel *model, const BwPeriod *period)
{
  bw_json_string (json, "verdict", bw_verdict_name (period->verdict));
  bw_json_boolean (json, "settled", period->settled);
  bw_json_number (json, "period", period->period);
  bw_json_number (json, "period_error", period->period_error);
  if (bw_model_is_seasonal (model))
    bw_json_number (json, "seasons", period->seasons > 0 ? (double) period->seasons : NAN);
  if (model->timescale > 0)
    bw_json_number (json, "real_period", period->period * model->timescale);
  bw_json_number (json, "min", period->min);
  bw_json_number (json, "max", period->max);
  bw_json_number (json, "dominant_period", period->dominant);
  bw_json_number (json, "exponent", period->exponent);
  bw_json_begin_object (json, "spectrum");
  bw_json_numbers (json, "frequency", period->frequencies, period->n_frequencies, 1);
  bw_json_numbers (json, "power", period->power, period->n_frequencies, 1);
  bw_json_end (json);
}

static int
trusted_digits (const BwPeriod *period)
{
  return (int) fmax (3, -log10 (fmax (period->period_error / period->period, 0.9 * pow (10, -MOST_DIGITS))));
}

static BwPeriod *
measure_with_noise (const BwInput *input, BwResult *result, guint state, const BwJob *job)
{
  g_autoptr (BwSystem) plain = bw_input_new_system (input);
  g_autoptr (BwSystem) system = bw_ensemble_new_system (plain, NULL, NULL);
  const BwRunOptions options = bw_time_view_options (input);
  BwPathsPlan plan = bw_noise_spectrum_plan (
      input->model, options.duration > 0 ? options.duration : NOISY_LENGTH * bw_time_view_duration (plain));

  plan.run.grid = options.grid;
  plan.run.noise = bw_noise_steps_for_plan (input->model, &plan,
                                            bw_time_view_noise_step (input, result, plan.run.duration, job));

  const guint wanted = bw_paths_suit_lanes (system, &plan.run)
                           ? NOISY_RUNS
                           : NOISY_RUNS / ((input->wants & BW_WANT_DRAFT) != 0 ? 64 : 8);
  const guint count =
      (guint) CLAMP (BW_MAX_RESULT_VALUES / ((double) plan.n_samples * input->model->n_listed), 1, wanted);
  g_autoptr (BwPaths) paths = bw_paths_new (input->model, &plan, count);

  bw_ensemble_extend (paths, system, count, job);
  return bw_noise_spectrum_measure (paths, state);
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  const guint state = bw_settings_get_index (input->settings, "state");
  const char *symbol = input->model->states[state].symbol;
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  BwRunOptions options = bw_time_view_options (input);
  BwResult *result = bw_input_new_result (input);
  g_autoptr (BwPeriod) period = NULL;
  g_autofree char *length = NULL;

  if ((input->wants & BW_WANT_DRAFT) != 0 && options.duration == 0)
    options.duration = 3 * bw_time_view_duration (system);
  period = input->model->n_noises > 0 ? measure_with_noise (input, result, state, job)
                                      : bw_period_measure (system, &options, state, job);
  if (period->verdict == BW_VERDICT_NOISY)
    length = bw_time_view_format_time (input->model, period->dominant, 3);
  else
    length = bw_time_view_format_time (
        input->model, period->period,
        period->settled && (input->wants & BW_WANT_DRAFT) == 0 ? trusted_digits (period) : 3);
  bw_settings_set_number (result->settings, "time", period->duration);
  bw_time_view_report (result, input->model, &period->end);
  explain (result, input->model, symbol, period, length);
  write_json (result->json, input->model, period);
  bw_table_add_column (result->table, "frequency", _ ("frequency"));
  bw_table_add_column (result->table, "period", _ ("period"));
  bw_table_add_column (result->table, "power", _ ("power"));
  for (guint k = 0; k < period->n_frequencies; k++)
    bw_table_add_numbers (result->table,
                          (double[]){ period->frequencies[k], 1 / period->frequencies[k], period->power[k] }, 3);
  if ((input->wants & BW_WANT_FIGURE) != 0)
    result->figure = draw (input, period, symbol, length, job);
  return result;
}

const BwAnalysis bw_analysis_period = {
  .name = "period",
  .title = N_ ("Spectrum and period"),
  .help = N_ ("The power spectrum of the second half of a run, and what the solution settles on: a steady state, a "
              "cycle, a torus or chaos. The period is measured in time, since the strongest line may be a "
              "harmonic. Without a duration, the run is lengthened until the answer is settled."),
  .specs = specs,
  .flags = BW_ANALYSIS_USES_OBSERVED | BW_ANALYSIS_HAS_DRAFT | BW_ANALYSIS_USES_NOISE,
  .run = run,
};
