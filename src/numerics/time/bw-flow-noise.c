/* Drives a flow by noise that is constant over each of its steps. As those shrink, the solution tends to that of
 * Stratonovich's equation (Wong and Zakai, 1965), into which the model's form has turned any of Itô's. */
#include "numerics/time/bw-flow.h"

#include <math.h>

typedef struct
{
  BwInterlude parent;
  BwBrownian *paths;
  guint64 count; /* of the steps that have begun */
  double step;
} Noise;

static double
next_stop (BwInterlude *interlude, const BwFlow *flow)
{
  const Noise *self = (Noise *) interlude;

  return (double) self->count * self->step;
}

static void
act (BwInterlude *interlude, BwFlow *flow)
{
  Noise *self = (Noise *) interlude;
  const gsize stride = flow->grid != NULL ? BW_LANES : 1;

  for (gsize at = 0; flow->clamped != NULL && at < flow->size; at++)
    if (flow->clamped[at / flow->n_points] && flow->y[at] < 0)
      {
        flow->y[at] = 0;
        flow->stale = TRUE;
      }
  if (next_stop (interlude, flow) > flow->t + bw_flow_slack (flow))
    return;

  const double *increments = bw_brownian_next (self->paths);

  for (gsize at = 0; at < flow->model->n_noises * stride; at++)
    bw_lanes_noises (flow->rates)[at] = increments[at / stride] / self->step;
  self->count++;
  flow->stale = TRUE;
}

static void
free_noise (BwInterlude *interlude)
{
  bw_brownian_free (((Noise *) interlude)->paths);
  g_free (interlude);
}

BwInterlude *
bw_interlude_new_noise (BwFlow *flow)
{
  Noise *self;

  if ((flow->model->form & BW_FORM_NOISE) == 0)
    return NULL;
  self = g_new (Noise, 1);
  *self = (Noise){ .parent = { .next_stop = next_stop, .act = act, .free = free_noise },
                   .paths = bw_brownian_new (flow->options.noise, bw_system_get_seed (flow->system),
                                             flow->model->n_noises, flow->options.run, 1),
                   .step = bw_noise_step (flow->options.noise) };
  return &self->parent;
}
