#include "numerics/time/bw-run.h"

#include "base/bw-number.h"

#include <glib/gi18n.h>
#include <math.h>

const char *
bw_run_cause_name (BwRunCause cause)
{
  static const char *const names[] = { NULL,        "chatter",  "negative-delay", "switches",
                                       "ill-posed", "boundary", "stiff" };

  return names[cause];
}

char *
bw_run_end_describe (const BwRunEnd *end, const BwModel *model)
{
  const BwNumberText time = bw_number_rounded (end->time, 7);
  const char *state = model->states[MIN ((guint) MAX (end->state, 0), model->n_states - 1)].symbol;

  if (end->cause == BW_RUN_CAUSE_CHATTER)
    return g_strdup_printf (_ ("Stopped at t = %s: the event on line %u comes ever faster, without end."),
                            time.text, end->line);
  if (end->cause == BW_RUN_CAUSE_NEGATIVE_DELAY)
    return g_strdup_printf (_ ("Stopped at t = %s: a delay turns negative, and would read the future."), time.text);
  if (end->cause == BW_RUN_CAUSE_BACKWARD)
    return g_strdup_printf (_ ("Stopped at t = %s: the diffusion runs backward, so the equation is ill-posed and "
                               "has no solution to follow."),
                            time.text);
  if (end->cause == BW_RUN_CAUSE_WRONG_END)
    return g_strdup_printf (_ ("Stopped at t = %s: a state that only drifts needs its value at the end where it "
                               "comes in, and none where it leaves."),
                            time.text);
  if (end->cause == BW_RUN_CAUSE_SWITCHES)
    return g_strdup_printf (_ ("Stopped at t = %s: the solution is caught where switches meet, and the model does "
                               "not say how it slides there."),
                            time.text);
  if (end->cause == BW_RUN_CAUSE_STIFF)
    return g_strdup_printf (_ ("Stopped at t = %s: the reaction of %s is stiff, and on a rectangle every step must "
                               "follow it. Shorten the run, or put that state’s balance in its place."),
                            time.text, state);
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

double
bw_run_when_rare (BwSystem *system, int event, double t, const double *state, guint i)
{
  const BwModel *model = bw_system_get_model (system);
  const double few = sqrt (BW_VANISHED);
  g_autofree double *arguments = g_new (double, bw_system_n_arguments (system));
  g_autofree double *rate = g_memdup2 (state, model->n_states * sizeof (double));

  rate[i] = few;
  bw_system_repeat_state (system, rate, arguments);
  bw_system_set_place (system, t, 0);
  if (event < 0)
    bw_system_rate (system, arguments, rate);
  else
    bw_system_evaluate (system, BW_FORMULAS_JUMPS + event, arguments, rate);
  return rate[i] / few;
}

gboolean
bw_run_would_regrow (BwSystem *system, double t, const double *state, guint i)
{
  return bw_run_when_rare (system, -1, t, state, i) > bw_system_get_model (system)->dynamics->still_root;
}

static BwSystem *
copy_in_form (const BwSystem *system, BwForm form)
{
  BwKernel *kernel = bw_system_get_kernel (system);
  const BwModel *model = bw_kernel_get_model (kernel);

  if (form != model->form && model->unheld == NULL)
    kernel = bw_kernel_get_in_form (kernel, form);
  return bw_system_copy_onto (system, kernel != NULL ? kernel : bw_system_get_kernel (system));
}

BwSystem *
bw_run_new_system (const BwSystem *system, const BwRunOptions *options)
{
  const BwModel *model = bw_system_get_model (system);

  return copy_in_form (system, model->form | (model->has_windows ? BW_FORM_INTEGRALS : 0)
                                   | (model->n_noises > 0 && options->noise.root > 0 ? BW_FORM_NOISE : 0));
}

gboolean *
bw_run_find_nonnegative (const BwSystem *system)
{
  const BwForm form = bw_system_get_model (system)->form;
  g_autoptr (BwSystem) typed = copy_in_form (system, (form & BW_FORM_NOISE) != 0 ? form | BW_FORM_AS_TYPED : form);

  return bw_system_find_nonnegative (typed);
}
