#include "numerics/cycles/bw-cycle-transport.h"

#include <math.h>

void
bw_cycle_transport_change (const BwCycleTransport *self, const BwSystem *system, const BwCycle *cycle, double t,
                           const double *arguments, double *change)
{
  const guint n = cycle->n_states, width = bw_system_n_arguments (system);
  g_autofree double *own = g_new (double, width), *units = g_new (double, width);
  g_autofree double *uniform = g_new (double, (gsize) n *width);

  for (guint j = 0; j < width; j++)
    {
      units[j] = bw_cycle_is_logarithm (cycle, j % n) ? exp (arguments[j]) : 1;
      own[j] = bw_cycle_is_logarithm (cycle, j % n) ? units[j] : arguments[j];
    }
  bw_system_set_place (self->waves->system, t, 0);
  bw_waves_update_moving (self->waves, system, own);
  bw_waves_jacobian (self->waves, 0, uniform);
  bw_waves_jacobian (self->waves, I * self->wavenumber, change);
  for (guint at = 0; at < n * width; at++)
    change[at] = (change[at] - uniform[at]) * units[at % width] / units[at / width];
}
