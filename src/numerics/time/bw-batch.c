#include "numerics/time/bw-batch.h"

#include <string.h>

static void
set_parameters (BwSystem *system, const double *parameters)
{
  for (guint i = 0; i < bw_system_get_model (system)->n_parameters; i++)
    bw_system_set_parameter (system, i, parameters[i]);
}

void
bw_batch_place (const BwBatch *batch, const BwRunOptions *options, guint index, BwSystem *system, double *start)
{
  const BwModel *model = bw_system_get_model (system);
  g_autofree double *parameters =
      g_memdup2 (bw_system_get_parameters (system), model->n_parameters * sizeof (double));

  bw_system_set_place (system, 0, 0);
  if (batch->place != NULL)
    {
      batch->place (index, parameters, batch->sets_start ? start : NULL, batch->user_data);
      set_parameters (system, parameters);
    }
  if (options->start != NULL)
    memcpy (start, options->start, model->n_states * sizeof (double));
  else
    bw_system_initial (system, start);

  /* The model's own start may depend on the run's parameters, so it is changed only now that they are set. */
  if (batch->place != NULL && batch->sets_start)
    batch->place (index, parameters, start, batch->user_data);
}
