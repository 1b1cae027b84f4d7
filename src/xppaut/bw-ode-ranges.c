/* Chooses ranges for the parameters, which an .ode file lacks. States get none: the search for equilibria needs
 * none, and any guess would hide those beyond it. */
#include "xppaut/bw-ode.h"

#include <float.h>
#include <math.h>

/* The next of 1, 2, 5, 10, … */
static double
round_up (double value)
{
  double clamped = CLAMP (value, DBL_MIN, DBL_MAX / 10);
  int power = (int) floor (log10 (clamped));
  double leading = clamped / pow (10, power) * (1 - 16 * DBL_EPSILON);
  char text[16];
  g_snprintf (text, sizeof text, "%de%d", leading <= 1 ? 1 : leading <= 2 ? 2 : leading <= 5 ? 5 : 10, power);
  return g_ascii_strtod (text, NULL);
}

static BwOdeRange
parameter_range (const BwOde *ode, const BwModel *model, guint parameter)
{
  double value = model->parameters[parameter].value, size = value == 0 ? 1 : round_up (2 * fabs (value));
  BwOdeRange range = { value > 0 ? 0 : -size, size };
  /* AUTO's limits are for the first parameter. */
  BwOdeRange given = { bw_ode_option (ode, "parmin", 0), bw_ode_option (ode, "parmax", NAN) };
  if (parameter == 0 && given.lo < given.hi && given.lo <= value && value <= given.hi)
    return given;
  for (guint j = 0; value == 0 && j < model->n_delays; j++)
    if (bw_model_depends_on (model, model->delays[j], parameter))
      range.lo = 0;
  return range;
}

void
bw_ode_choose_ranges (BwOde *ode, const BwModel *model)
{
  for (guint p = 0; p < model->n_parameters; p++)
    bw_ode_find_alias (ode, model->parameters[p].name)->range = parameter_range (ode, model, p);
}
