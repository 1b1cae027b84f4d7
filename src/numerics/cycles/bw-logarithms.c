#include "numerics/cycles/bw-logarithms.h"

#include <math.h>

#define VERY_DEEP 1e6 /* as DEEP, for a state that has a source */
#define ABSENT 0.01   /* as a share of its floor */
#define SCARCE 1e-7   /* a peak below this share of its size calls for a logarithm too */
#define DEEP 100      /* a peak over a trough that calls for a logarithm; a tenth of it keeps one */

static void
exponentiate (BwSystem *system, const BwCycle *cycle, double *arguments)
{
  for (guint i = cycle->logarithms != 0 ? bw_system_n_arguments (system) : 0; i-- > 0;)
    if (bw_cycle_is_logarithm (cycle, i % cycle->n_states))
      arguments[i] = exp (arguments[i]);
}

static void
per_head (const BwCycle *cycle, const double *state, double *rate)
{
  for (guint a = 0; a < cycle->n_states; a++)
    if (bw_cycle_is_logarithm (cycle, a))
      rate[a] /= state[a];
}

void
bw_logarithms_rate (BwSystem *system, const BwCycle *cycle, double *arguments, double *rate)
{
  exponentiate (system, cycle, arguments);
  bw_system_rate (system, arguments, rate);
  per_head (cycle, arguments, rate);
}

void
bw_logarithms_jacobian (BwSystem *system, const BwCycle *cycle, double *arguments, double *rate, double *jacobian,
                        guint parameter, double *by_parameter)
{
  guint n = cycle->n_states, width = bw_system_n_arguments (system);

  exponentiate (system, cycle, arguments);
  bw_system_jacobian (system, arguments, rate, jacobian);
  per_head (cycle, arguments, rate);
  if (by_parameter != NULL)
    {
      bw_system_parameter_derivative (system, arguments, parameter, by_parameter);
      per_head (cycle, arguments, by_parameter);
    }
  for (guint a = 0; a < n && cycle->logarithms != 0; a++)
    {
      double *row = jacobian + a * width, own = bw_cycle_is_logarithm (cycle, a) ? arguments[a] : 1;

      for (guint j = 0; j < width; j++)
        row[j] *= (bw_cycle_is_logarithm (cycle, j % n) ? arguments[j] : 1) / own;
      if (bw_cycle_is_logarithm (cycle, a))
        row[a] -= rate[a];
    }
}

void
bw_logarithms_jump (BwSystem *system, const BwCycle *cycle, guint event, double *arguments, double *change,
                    double *jacobian)
{
  const guint n = cycle->n_states, width = bw_system_n_arguments (system);
  g_autofree double *direction = g_new0 (double, width);
  double slopes[BW_MAX_CYCLE_STATES];

  exponentiate (system, cycle, arguments);
  bw_system_evaluate (system, BW_FORMULAS_JUMPS + event, arguments, change);
  for (guint j = 0; j < width && jacobian != NULL; j++)
    {
      direction[j] = bw_cycle_is_logarithm (cycle, j % n) ? arguments[j] : 1;
      bw_system_differentiate (system, BW_FORMULAS_JUMPS + event, arguments, direction, 0, slopes);
      direction[j] = 0;
      per_head (cycle, change, slopes);
      for (guint a = 0; a < n; a++)
        jacobian[a * width + j] = slopes[a] - (a == j);
    }
  for (guint a = 0; a < n; a++)
    change[a] = bw_cycle_is_logarithm (cycle, a) ? log (change[a] / arguments[a]) : change[a] - arguments[a];
}

/* Whether the branch does little but scale the whole state, as where it nears an orbit on which that is absent. A
 * logarithm would never get there. */
static gboolean
is_fading (const BwCycle *cycle, const double *tangent, guint state)
{
  guint trough = state, peak = state;

  /* At these two a shift in phase changes nothing. */
  for (guint i = state; i + 2 < cycle->size; i += cycle->n_states)
    {
      trough = cycle->x[i] < cycle->x[trough] ? i : trough;
      peak = cycle->x[i] > cycle->x[peak] ? i : peak;
    }

  const gboolean is_logarithm = bw_cycle_is_logarithm (cycle, state);
  const double at_trough = tangent[trough] / (is_logarithm ? 1 : cycle->x[trough]),
               at_peak = tangent[peak] / (is_logarithm ? 1 : cycle->x[peak]);

  return fabs (at_peak - at_trough) < -0.1 * at_peak && fabs (tangent[cycle->size - 2]) < -0.01 * at_peak;
}

static gboolean
suits (const BwCycle *cycle, const double *tangent, guint state, double floor)
{
  const double size = cycle->traits.sizes[state];
  double lo, hi;

  bw_cycle_node_range (cycle, state, &lo, &hi);
  if (bw_cycle_is_logarithm (cycle, state))
    return (hi - lo > log (DEEP / 10.0) || exp (hi) < 10 * SCARCE * size) && !is_fading (cycle, tangent, state);
  if ((cycle->traits.one_sided >> state & 1) == 0 || !(lo > 0 && hi > ABSENT * floor)
      || is_fading (cycle, tangent, state))
    return FALSE;
  return hi > VERY_DEEP * lo
         || ((cycle->traits.vanishing >> state & 1) != 0 && (hi > DEEP * lo || hi < SCARCE * size));
}

gboolean
bw_logarithms_choose (const double *floors, BwCycle *cycle, double *tangent)
{
  guint64 before = cycle->logarithms;

  for (guint a = 0; a < cycle->n_states; a++)
    {
      gboolean wanted = suits (cycle, tangent, a, floors[a]);

      if (wanted == bw_cycle_is_logarithm (cycle, a))
        continue;
      for (guint i = a; i + 2 < cycle->size; i += cycle->n_states)
        {
          double u = wanted ? cycle->x[i] : exp (cycle->x[i]);

          tangent[i] *= wanted ? 1 / u : u;
          cycle->x[i] = wanted ? log (u) : u;
        }
      cycle->logarithms ^= (guint64) 1 << a;
    }
  return cycle->logarithms != before;
}
