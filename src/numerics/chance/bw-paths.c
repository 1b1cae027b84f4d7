#include "numerics/chance/bw-paths.h"

#include "base/bw-number.h"

#include <math.h>
#include <string.h>

/* A chance below e to minus this is less than any uniform draw but 0. */
#define HOPELESS 23

BwPaths *
bw_paths_new (const BwModel *model, const BwPathsPlan *plan, guint capacity)
{
  BwPaths *self = g_new (BwPaths, 1);
  const gsize count = (gsize) plan->n_samples * model->n_listed * capacity;

  *self = (BwPaths){ .plan = *plan,
                     .n_states = model->n_listed,
                     .capacity = capacity,
                     .t = g_new (double, plan->n_samples),
                     .values = g_new (double, count),
                     .passages = g_new (double, capacity),
                     .ends = g_new0 (BwRunEnd, capacity) };
  for (guint k = 0; k < plan->n_samples; k++)
    self->t[k] =
        bw_dynamics_nearest_time (model->dynamics, bw_number_spaced (0, plan->run.duration, k, plan->n_samples));
  for (gsize k = 0; k < count; k++)
    self->values[k] = NAN;
  for (guint run = 0; run < capacity; run++)
    self->passages[run] = NAN;
  return self;
}

void
bw_paths_free (BwPaths *self)
{
  if (self == NULL)
    return;
  g_free (self->t);
  g_free (self->values);
  g_free (self->passages);
  g_free (self->ends);
  g_free (self);
}

void
bw_paths_begin_with (BwPaths *self, const BwPaths *first)
{
  g_return_if_fail (self->n_runs == 0 && first->n_runs <= self->capacity);

  self->n_runs = first->n_runs;
  for (guint sample = 0; sample < self->plan.n_samples; sample++)
    for (guint state = 0; state < self->n_states; state++)
      memcpy (bw_paths_row (self, sample, state), bw_paths_row (first, sample, state),
              self->n_runs * sizeof (double));
  memcpy (self->passages, first->passages, self->n_runs * sizeof (double));
  memcpy (self->ends, first->ends, self->n_runs * sizeof (BwRunEnd));
}

double
bw_paths_find_passage (guint seed, guint run, guint64 step, double h, double before, double after, double variance)
{
  if (after > 0)
    return before / (before - after);

  const double unlikeliness = 2 * before * after / (variance * h);

  return unlikeliness < HOPELESS && bw_brownian_draw_for_step (seed, run, step) < exp (-unlikeliness)
             ? before / (before + after)
             : NAN;
}
