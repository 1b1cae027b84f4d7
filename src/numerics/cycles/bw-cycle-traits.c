#include "numerics/cycles/bw-cycle-traits.h"

#include "kernel/bw-sizes.h"

BwCycleTraits
bw_cycle_traits_find (const BwSystem *system)
{
  const BwModel *model = bw_system_get_model (system);

  /* The pull on a total hides the signs of the model's own rates. */
  g_autoptr (BwKernel) unheld = model->unheld != NULL ? bw_kernel_new (model->unheld) : NULL;
  g_autoptr (BwSystem) own =
      unheld != NULL ? bw_system_new (unheld, bw_system_get_parameters (system)) : bw_system_copy (system);
  g_autofree double *sizes = bw_system_find_sizes (own);
  g_autofree gboolean *vanishing = bw_system_find_vanishing (own);
  g_autofree gboolean *nonnegative = bw_system_find_nonnegative (own);
  BwCycleTraits traits = { .n_states = model->n_states };

  for (guint a = 0; a < model->n_states; a++)
    {
      traits.sizes[a] = sizes[a];
      traits.vanishing |= (guint64) (vanishing[a] != FALSE) << a;
      traits.one_sided |= (guint64) (vanishing[a] || nonnegative[a]) << a;
    }
  return traits;
}
