#include "analysis/phase/bw-findings.h"

#include "analysis/phase/bw-phase.h"
#include "analysis/space/bw-space-findings.h"
#include "analysis/time/bw-time-view.h"
#include "base/bw-locale.h"
#include "base/bw-number.h"
#include "kernel/bw-calendar.h"
#include "kernel/bw-sizes.h"
#include "numerics/time/bw-period.h"

#include <math.h>

#define VANISHING 1e-10 /* of a state's size: no run tells less from zero */
#define MAX_LISTED 6
#define MAX_THRESHOLDS 20
#define NUMBER(value) bw_number_rounded (value, BW_FINDINGS_DIGITS).text

static void
describe_steady (BwResult *result, const char *symbol, double usual_size, const BwPeriod *period)
{
  double size = fmax (fabs (period->min), fabs (period->max));

  if (size < VANISHING * usual_size)
    bw_result_add_finding (result, _ ("From its initial value, %s tends to 0."), symbol);
  else if (period->max - period->min < pow (10, -BW_FINDINGS_DIGITS) * size)
    bw_result_add_finding (result, _ ("From its initial value, %s settles at %s."), symbol,
                           NUMBER ((period->min + period->max) / 2));
  else
    bw_result_add_finding (
        result, _ ("From its initial value, %s is settling down; late in the run it lies between %s and %s."),
        symbol, NUMBER (period->min), NUMBER (period->max));
}

static void
describe_run (BwResult *result, const BwModel *model, const char *symbol, double usual_size, const BwPeriod *period)
{
  g_autofree char *duration = bw_time_view_format_time (model, period->period, BW_FINDINGS_DIGITS);
  g_autofree char *stop = bw_run_end_describe (&period->end, model);
  BwNumberText min = bw_number_rounded (period->min, BW_FINDINGS_DIGITS),
               max = bw_number_rounded (period->max, BW_FINDINGS_DIGITS);

  if (period->end.status != BW_STATUS_DIVERGED)
    bw_time_view_report (result, model, &period->end);
  if (period->end.slid)
    bw_result_add_finding (result, "%s", _ ("The solution slides along a switch."));
  if (stop != NULL)
    bw_result_add_finding (result, "%s", stop);
  else if (period->verdict == BW_VERDICT_STEADY)
    describe_steady (result, symbol, usual_size, period);
  else if (period->verdict == BW_VERDICT_PERIODIC)
    {
      g_autofree char *sentence = model->dynamics->words->describe_cycle (symbol, duration, min.text, max.text);

      bw_result_add_finding (result, "%s", sentence);
    }
  else if (period->verdict == BW_VERDICT_QUASIPERIODIC)
    bw_result_add_finding (result, _ ("From its initial value, %s oscillates quasiperiodically between %s and %s."),
                           symbol, min.text, max.text);
  else if (period->verdict == BW_VERDICT_APERIODIC && period->exponent > 0)
    bw_result_add_finding (result,
                           _ ("From its initial value, %s varies irregularly between %s and %s, with a largest "
                              "Lyapunov exponent of about %s."),
                           symbol, min.text, max.text, bw_number_rounded (period->exponent, 2).text);
  else if (period->verdict == BW_VERDICT_APERIODIC)
    bw_result_add_finding (result, _ ("From its initial value, %s varies between %s and %s without repeating."),
                           symbol, min.text, max.text);
  else if (period->verdict == BW_VERDICT_DIVERGED)
    bw_result_add_finding (result, _ ("From its initial value, %s grows without bound."), symbol);
  else if (!period->end.underflow)
    bw_result_add_finding (result, _ ("The run was too short to tell what %s settles on."), symbol);
  if (stop == NULL && !period->settled && period->verdict != BW_VERDICT_STEADY
      && period->verdict < BW_VERDICT_DIVERGED)
    bw_result_add_finding (result, "%s", _ ("The run had not quite settled, so these figures may still drift."));
}

/* "u", or in space "u(x = 0)" with the place at which a run is judged. */
static char *
name_watched (BwSystem *system, guint state)
{
  const BwModel *model = bw_system_get_model (system);
  double x = model->space->probes[0] * bw_system_length (system);

  if (!model->space->has_domain)
    return g_strdup (model->states[state].symbol);
  return g_strdup_printf ("%s(x = %s)", model->states[state].symbol, NUMBER (x));
}

static void
add_run (BwResult *result, const BwInput *input, BwSystem *system, const BwJob *job)
{
  const BwSettings *settings = input->settings;
  BwRunOptions options = { bw_settings_get_number (settings, "time"),
                           bw_settings_get_number (settings, "tolerance"),
                           bw_settings_get_integer (settings, "grid") };
  guint state = bw_settings_get_index (settings, "state");
  g_autofree double *sizes = bw_system_find_sizes (system);
  g_autofree char *symbol = name_watched (system, state);
  g_autoptr (BwPeriod) period = bw_period_measure (system, &options, state, job);

  describe_run (result, input->model, symbol, sizes[state], period);
  bw_json_begin_object (result->json, "run");
  bw_json_string (result->json, "verdict", bw_verdict_name (period->verdict));
  bw_json_number (result->json, "period", period->period);
  bw_json_number (result->json, "min", period->min);
  bw_json_number (result->json, "max", period->max);
  bw_json_end (result->json);
}

static void
add_thresholds (BwResult *result, BwSystem *system)
{
  const BwModel *model = bw_system_get_model (system);
  g_autofree double *values = g_new (double, model->n_named + 1);
  guint listed = 0;

  bw_system_named (system, NULL, values);
  bw_json_begin_object (result->json, "thresholds");
  for (guint i = 0; i < model->n_named; i++)
    {
      const BwNamed *named = &model->named[i];

      if ((named->uses & ~BW_USES_PARAMETER) != 0)
        continue;
      bw_json_number (result->json, named->name, values[i]);
      if (listed++ >= MAX_THRESHOLDS)
        continue;
      if (!isfinite (values[i]))
        bw_result_add_finding (result, _ ("%s has no value at these parameters."), named->symbol);
      else if (named->description != NULL)
        bw_result_add_finding (result, _ ("%s: %s = %s."), bw_locale_translate (named->description), named->symbol,
                               bw_number_rounded (values[i], 6).text);
      else
        bw_result_add_finding (result, _ ("%s = %s."), named->symbol, bw_number_rounded (values[i], 6).text);
    }
  bw_json_end (result->json);
}

void
bw_findings_add_now (BwResult *result, const BwInput *input, const BwJob *job)
{
  g_autoptr (BwSystem) system = bw_input_new_system (input);
  g_autoptr (BwEquilibria) equilibria = bw_phase_find_equilibria (result, system, job);
  const gboolean has_patterns = bw_findings_need_patterns (input->model);

  if (bw_require_autonomous (input->model, NULL))
    bw_equilibria_describe (equilibria, input->model, MAX_LISTED, result);
  else if (input->model->has_events)
    bw_result_add_finding (result, "%s", _ ("The model has events, so no equilibria are sought."));
  else if (input->model->uses_time || input->model->uses_position || bw_model_has_varying_delay (input->model))
    bw_result_add_finding (result, "%s",
                           has_patterns
                               ? _ ("The equations depend on place, so steady states are sought in space.")
                               : _ ("The equations depend on time or on place, so no equilibria are sought."));
  else
    bw_result_add_finding (
        result, "%s",
        _ ("A drift or a boundary condition mixes the spatial modes, so constant states are not sought."));
  if (has_patterns)
    bw_findings_add_patterns (result, system, job);
  if (bw_calendar_season (system) > 0)
    {
      g_autofree char *season =
          bw_time_view_format_time (input->model, bw_calendar_season (system), BW_FINDINGS_DIGITS);

      bw_result_add_finding (result, _ ("The forcing repeats with a season of %s."), season);
    }
  if (input->model->space->is_rectangle)
    bw_findings_borrow (result, input, "picture", job);
  else
    add_run (result, input, system, job);
  if (input->model->n_noises > 0 && !input->model->space->has_domain)
    {
      bw_result_add_finding (result, "%s", _ ("With the noise:"));
      bw_findings_borrow (result, input, "ensemble", job);
    }
  add_thresholds (result, system);
}
