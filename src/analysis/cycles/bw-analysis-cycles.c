/* The bifurcation diagram with its branches of periodic orbits. */
#include "analysis/cycles/bw-cycles-study.h"
#include "base/bw-number.h"
#include "kernel/bw-sizes.h"

#define MAX_AT 1000

#define SEASON_PROBES 64
#define SAME_RATES 1e-6 /* forgives a season typed to seven digits */

static const BwChoice shows[] = { { "extremes", N_ ("Minimum and maximum") },
                                  { "period", N_ ("Period") },
                                  { NULL } };

static const BwSettingSpec specs[] = {
  BW_SPEC_VARY,
  BW_SPEC_STATE,
  { "show", BW_SETTING_CHOICE, N_ ("Show"), N_ ("What to plot of each orbit"), .choices = shows },
  { "bounds", BW_SETTING_BOOLEAN, N_ ("Period bounds"),
    N_ ("With one delay τ, draw τ/m for m = 1, 2, … among the periods"), .fallback = "false" },
  BW_SPEC_SIMULATION,
  { "at", BW_SETTING_NUMBERS, N_ ("List orbits at"), N_ ("Values of the parameter at which to list every orbit") },
  BW_SPEC_DOUBLINGS,
  BW_SPEC_MODES,
  BW_SPEC_CYCLE_TOLERANCE,
  { NULL },
};

static gboolean
require_season (const BwModel *model, GError **error)
{
  return bw_require (bw_dynamics_is_continuous (model->dynamics),
                     _ ("Forced cycles are followed only in differential equations"), error)
         && bw_require_constant_delays (model, error)
         && bw_require (bw_model_count_events (model, BW_EVENT_EVERY) == model->events->len,
                        _ ("Cycles are followed across “every”, but not across “at” or “when”. The period and the "
                           "orbit diagram show them."),
                        error)
         && bw_require (bw_model_is_seasonal (model),
                        _ ("An equation uses t in a way that does not seem to repeat. If it does, add a line such "
                           "as: season 1"),
                        error);
}

/* A season that the text declares may be wrong. Two times at which the rates differ prove that. */
static gboolean
repeats (BwSystem *system, double season)
{
  const BwModel *model = bw_system_get_model (system);
  g_autofree double *sizes = bw_system_find_sizes (system),
                    *arguments = g_new (double, bw_system_n_arguments (system));
  double now[BW_MAX_CYCLE_STATES], later[BW_MAX_CYCLE_STATES], gaps[BW_MAX_CYCLE_STATES] = { 0 },
                                                               sums[BW_MAX_CYCLE_STATES] = { 0 };
  gboolean same = TRUE;

  bw_system_repeat_state (system, sizes, arguments);
  for (guint k = 0; k < SEASON_PROBES; k++)
    {
      bw_system_set_place (system, season * (k + G_SQRT2) / SEASON_PROBES, 0);
      bw_system_rate (system, arguments, now);
      bw_system_set_place (system, season * ((k + G_SQRT2) / SEASON_PROBES + 1), 0);
      bw_system_rate (system, arguments, later);
      for (guint i = 0; i < model->n_states; i++)
        {
          gaps[i] += fabs (later[i] - now[i]);
          sums[i] += fabs (now[i]);
        }
    }
  bw_system_set_place (system, 0, 0);
  for (guint i = 0; i < model->n_states; i++)
    same = same && !(gaps[i] > SAME_RATES * sums[i]);
  for (guint e = 0; e < model->events->len; e++)
    same = same
           && fabs (remainder (season, bw_system_time (system, bw_model_event (model, e)->period)))
                  <= SAME_RATES * season;
  return same;
}

BwBranches *
bw_cycles_prepare (BwSystem *system, BwSweep sweep, const BwJob *job, GError **error)
{
  if (!bw_model_is_seasonal (bw_system_get_model (system)))
    return bw_branches_compute (system, sweep.parameter, sweep.lo, sweep.hi, job);

  g_autoptr (BwSystem) own = bw_system_copy (system);
  BwTimetable timetable;

  bw_system_set_parameter (own, sweep.parameter, sweep.lo + (sweep.hi - sweep.lo) / G_SQRT2);
  bw_timetable_init (&timetable, own);
  if (!bw_system_check (own, error)
      || !bw_require (
          timetable.season > 0,
          _ ("The periods of the forcing have no common multiple over this sweep, so no solution repeats"), error)
      || !bw_require (repeats (own, timetable.season),
                      _ ("The model does not repeat after the season that it declares"), error))
    return NULL;
  if (timetable.count > 0)
    return bw_branches_new_empty (system, sweep);
  g_set_error (error, BW_ERROR, BW_ERROR_LIMIT, _ ("A season has more than the limit of %d events or switches"),
               BW_MAX_PIECES / 2);
  return NULL;
}

gboolean
bw_cycles_apply (const BwModel *model, GError **error)
{
  const gboolean is_forced = model->has_events || model->uses_time || bw_model_is_seasonal (model);

  if (is_forced && !require_season (model, error))
    return FALSE;
  if (!bw_require_constant_delays (model, error)
      || !bw_require (model->n_parameters > 0, _ ("This analysis needs a model with a parameter to sweep"), error)
      || (!bw_cycles_can_vary_in_space (model) && !bw_require_uniform (model, error)))
    return FALSE;
  if (model->n_states > BW_MAX_CYCLE_STATES)
    {
      g_set_error (error, BW_ERROR, BW_ERROR_NOT_APPLICABLE,
                   _ ("Periodic orbits are followed for at most %d states, and this model has %u."),
                   BW_MAX_CYCLE_STATES, model->n_states);
      return FALSE;
    }
  return TRUE;
}

static void
defaults (BwSettings *settings, BwSystem *system)
{
  bw_settings_default_delay_sweep (settings, "vary");
  bw_settings_default_index (settings, "show",
                             bw_settings_get_boolean (settings, "bounds") ? BW_SHOW_PERIOD : BW_SHOW_EXTREMES);
}

static BwAnalysisFlags
get_flags (const BwSettings *settings)
{
  gboolean simulates =
      !bw_settings_has (settings, "simulation") || bw_settings_get_boolean (settings, "simulation");

  return BW_ANALYSIS_USES_FIT | (simulates ? 0 : BW_ANALYSIS_IGNORES_SWEPT)
         | (bw_settings_get_integer (settings, "modes") > 0 ? BW_ANALYSIS_HAS_DRAFT : 0);
}

static gboolean
check_at (const BwCyclesStudy *study, const BwCyclesOptions *options, GError **error)
{
  if (options->n_at > MAX_AT)
    {
      g_set_error (error, BW_ERROR, BW_ERROR_LIMIT, _ ("Orbits can be listed at no more than %d values."), MAX_AT);
      return FALSE;
    }
  for (guint i = 0; i < options->n_at; i++)
    if (options->at[i] < study->sweep.lo || options->at[i] > study->sweep.hi)
      {
        g_set_error (error, BW_ERROR, BW_ERROR_VALUE,
                     _ ("Orbits cannot be listed at %s = %s, which is outside the sweep from %s to %s."),
                     study->parameter->name, bw_number_exact (options->at[i]).text,
                     bw_number_exact (study->sweep.lo).text, bw_number_exact (study->sweep.hi).text);
        return FALSE;
      }
  return TRUE;
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  g_auto (BwCyclesStudy) study = { 0 };

  bw_cycles_study_init (&study, input);
  study.options.at = bw_settings_get_numbers (input->settings, "at", &study.options.n_at);

  /* A draft is the diagram up to its waves, which take seconds. */
  study.is_draft = (input->wants & BW_WANT_DRAFT) != 0;
  if (!check_at (&study, &study.options, error)
      || !bw_cycles_study_compute (&study, input->partial != NULL && (input->wants & BW_WANT_FIGURE), job, error))
    return NULL;

  BwResult *result = bw_input_new_result (input);

  bw_cycles_add_caveats (&study, result);
  bw_cycles_add_findings (&study, result);
  bw_cycles_report (&study, result);
  if (input->wants & BW_WANT_FIGURE)
    result->figure = bw_cycles_figure (&study);
  return result;
}

const BwAnalysis bw_analysis_cycles = {
  .name = "cycles",
  .title = N_ ("Periodic orbits"),
  .help = N_ ("Follows the periodic orbits born at Hopf and flip points, and the one that the simulation settles "
              "on, as a parameter varies. Solid lines are stable and dashed lines unstable. Click an orbit to see "
              "its profile and its Floquet multipliers. In space, raise the number of modes to follow standing and "
              "travelling waves too."),
  .specs = specs,
  .applies = bw_cycles_apply,
  .defaults = defaults,
  .run = run,
  .get_flags = get_flags,
};
