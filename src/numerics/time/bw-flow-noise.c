/* Drives a flow by noise that is constant over each of its steps. As those shrink, the solution tends to that of
 * Stratonovich's equation (Wong and Zakai, 1965), into which the model's form has turned any of Itô's.
 *
 * Rates that are read as Itô's are followed without their noise, which instead kicks the states at each step's end.
 */
#include "numerics/time/bw-flow.h"

#include <math.h>

typedef struct
{
  BwInterlude parent;
  BwBrownian *paths;
  guint64 count; /* of the steps that have begun */
  double step;
  double *debts;  /* how far below zero the kicks have put each value, which its growth must first make up */
  double *shaken; /* the rates with the noise */
} Noise;

static double
next_stop (BwInterlude *interlude, const BwFlow *flow)
{
  const Noise *self = (Noise *) interlude;

  return (double) self->count * self->step;
}

static void
set_noises (const Noise *self, const BwFlow *flow, const double *increments)
{
  const gsize stride = flow->grid != NULL ? BW_LANES : 1;

  for (gsize at = 0; at < flow->model->n_noises * stride; at++)
    bw_lanes_noises (flow->rates)[at] = increments != NULL ? increments[at / stride] / self->step : 0;
}

static void
set_with_debt (const Noise *self, BwFlow *flow, gsize at, double value)
{
  self->debts[at] = flow->clamped != NULL && flow->clamped[at / flow->n_points] && value < 0 ? -value : 0;
  flow->y[at] = value + self->debts[at];
}

static void
kick (const Noise *self, BwFlow *flow)
{
  for (gsize at = 0; at < flow->size; at++)
    set_with_debt (self, flow, at, flow->y[at] - self->debts[at]);
  set_noises (self, flow, bw_brownian_next (self->paths));
  bw_flow_rate (flow, flow->t, flow->y, self->shaken);
  set_noises (self, flow, NULL);
  bw_flow_rate (flow, flow->t, flow->y, flow->scratch);
  for (gsize at = 0; at < flow->size; at++)
    set_with_debt (self, flow, at,
                   flow->y[at] - self->debts[at] + self->step * (self->shaken[at] - flow->scratch[at]));
}

static void
act (BwInterlude *interlude, BwFlow *flow)
{
  Noise *self = (Noise *) interlude;

  for (gsize at = 0; flow->clamped != NULL && at < flow->size; at++)
    if (flow->clamped[at / flow->n_points] && flow->y[at] < 0)
      {
        flow->y[at] = 0;
        flow->stale = TRUE;
      }
  if (next_stop (interlude, flow) > flow->t + bw_flow_slack (flow))
    return;
  if (!flow->model->is_ito)
    set_noises (self, flow, bw_brownian_next (self->paths));
  else if (self->count > 0)
    kick (self, flow);
  self->count++;
  flow->stale = TRUE;
}

static void
free_noise (BwInterlude *interlude)
{
  Noise *self = (Noise *) interlude;

  bw_brownian_free (self->paths);
  g_free (self->debts);
  g_free (self->shaken);
  g_free (self);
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
                   .step = bw_noise_step (flow->options.noise),
                   .debts = g_new0 (double, flow->size),
                   .shaken = g_new (double, flow->size) };
  return &self->parent;
}
