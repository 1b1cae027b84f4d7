#include "numerics/cycles/bw-cycle-problem.h"

#include "numerics/cycles/bw-mesh.h"

#include <math.h>

#define PARAMETER_WEIGHT 4 /* at least 25 steps across the range */

/* Two solutions on different meshes differ by up to so many tolerances, and by the second where a run gave one. */
#define SAME_TOLERANCES 100
#define LEAST_SAMENESS 1e-4

void
bw_cycle_problem_refer (BwCycleProblem *self, const BwCycle *cycle)
{
  BwCycle *copy = bw_cycle_with (cycle, cycle->x);

  bw_cycle_free (self->cycle);
  self->cycle = copy;
  for (guint a = 0; a < copy->n_states; a++)
    {
      double lo, hi;

      bw_cycle_node_range (copy, a, &lo, &hi);
      self->scales[a] = bw_cycle_is_logarithm (copy, a) ? fmax (hi - lo, 2)
                                                        : fmax (fmax (hi - lo, 0.1 * fabs (hi)), self->floors[a]);
    }
  self->mesh_error = copy->is_map ? 0 : bw_mesh_error (copy);
  bw_collocation_refer (self->collocation, copy, self->scales, self->task->hi - self->task->lo);
}

/* Every node counts the same, so a front, where they crowd, is not outweighed by a long rest. */
void
bw_cycle_problem_weights (const BwCycleProblem *self, double *weights)
{
  const BwCycle *cycle = self->cycle;
  double share = 2 / sqrt (cycle->size - 2);

  for (guint a = 0; a < cycle->n_states; a++)
    {
      const double weight = share / self->scales[a];

      for (guint i = a; i + 2 < cycle->size; i += cycle->n_states)
        weights[i] = weight;
    }
  weights[cycle->size - 2] = 1;
  weights[cycle->size - 1] = PARAMETER_WEIGHT / (self->task->hi - self->task->lo);
}

gboolean
bw_cycle_task_asks_between (const BwCycleTask *task, double a, double b)
{
  for (guint i = 0; i < task->at->len; i++)
    {
      double value = g_array_index (task->at, double, i);

      if ((value - a) * (value - b) < 0)
        return TRUE;
    }
  return FALSE;
}

gboolean
bw_cycle_task_asks_at (const BwCycleTask *task, double value)
{
  for (guint i = 0; i < task->at->len; i++)
    if (g_array_index (task->at, double, i) == value)
      return TRUE;
  return FALSE;
}

double
bw_cycle_task_sameness (const BwCycleTask *task)
{
  return fmax (LEAST_SAMENESS, SAME_TOLERANCES * task->tolerance);
}
