#include "numerics/time/bw-run.h"

#include "base/bw-number.h"

#include <glib/gi18n.h>
#include <math.h>

char *
bw_run_end_describe (const BwRunEnd *end, const BwModel *model)
{
  const BwNumberText time = bw_number_rounded (end->time, 7);
  const char *state = model->states[MAX (end->state, 0)].symbol;

  switch (end->status)
    {
    case BW_STATUS_OK:
      return NULL;
    case BW_STATUS_DIVERGED:
      if (end->undefined)
        return g_strdup_printf (_ ("Diverged at t = %s: %s stopped being a number."), time.text, state);
      return g_strdup_printf (_ ("Diverged at t = %s: %s grew without bound."), time.text, state);
    case BW_STATUS_STEP_TOO_SMALL:
      return g_strdup_printf (
          _ ("Stopped at t = %s: no step is small enough for %s, whose equation may be singular there."), time.text,
          state);
    case BW_STATUS_STEP_LIMIT:
      return g_strdup_printf (
          _ ("Stopped at t = %s: the run would take too many steps. Shorten it or loosen the tolerance."),
          time.text);
    case BW_STATUS_UNDEFINED:
      return g_strdup (
          _ ("Not run: a delay, a diffusion coefficient or the domain’s length is negative or undefined."));
    default:
      return g_strdup_printf (_ ("Stopped at t = %s: %s."), time.text, bw_status_describe (end->status));
    }
}

gboolean
bw_run_would_regrow (BwSystem *system, double t, const double *state, guint i)
{
  const BwModel *model = bw_system_get_model (system);
  const double few = sqrt (BW_VANISHED);
  g_autofree double *arguments = g_new (double, bw_system_n_arguments (system));
  g_autofree double *rate = g_memdup2 (state, model->n_states * sizeof (double));

  rate[i] = few;
  bw_system_repeat_state (system, rate, arguments);
  bw_system_set_place (system, t, 0);
  bw_system_rate (system, arguments, rate);
  return fabs (rate[i]) > model->dynamics->still_root * few && rate[i] > 0;
}
