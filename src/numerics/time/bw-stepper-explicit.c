/* The pair of Dormand and Prince, for one flow. GSL's steppers have no dense output, which delayed values need. */
#include "numerics/time/bw-dormand-prince.h"
#include "numerics/time/bw-flow.h"

#include <math.h>
#include <string.h>

typedef struct
{
  BwStepper parent;
  double *k, *stage;
  guint stiff_steps, calm_steps;
} Explicit;

static void
restart (BwStepper *stepper, BwFlow *flow)
{
  bw_flow_rate (flow, flow->t, flow->y, ((Explicit *) stepper)->k);
}

G_ALWAYS_INLINE static inline double
attempt_sized (Explicit *self, BwFlow *flow, double h, gsize size)
{
  const double *y = flow->y;
  double *k = self->k, *c = flow->trial->terms;

#pragma GCC unroll 6
  for (guint s = 1; s < BW_STAGES; s++)
    {
      double *stage = s + 1 < BW_STAGES ? self->stage : flow->y_new;

      for (gsize i = 0; i < size; i++)
        {
          double sum = 0;

          /* The newest rate comes last and alone, since everything waits for it. */
          for (guint j = 0; j + 1 < s; j++)
            sum += bw_pair_tableau[s][j] * k[j * size + i];
          stage[i] = (y[i] + h * sum) + h * bw_pair_tableau[s][s - 1] * k[(s - 1) * size + i];
        }
      bw_flow_rate (flow, flow->t + bw_pair_nodes[s] * h, stage, k + s * size);
    }
  for (gsize i = 0; i < size; i++)
    {
      double error = 0, bulge = 0;

      for (guint j = 0; j < BW_STAGES; j++)
        {
          error += bw_pair_error_weights[j] * k[j * size + i];
          bulge += bw_pair_dense_weights[j] * k[j * size + i];
        }

      const BwPairArc arc = { .start = y[i],
                              .rise = flow->y_new[i] - y[i],
                              .first = h * k[i],
                              .last = h * k[6 * size + i],
                              .bulge = h * bulge };

      flow->scratch[i] = bw_pair_error (arc, h * error);
      bw_pair_expand (arc, c + i, size);
    }
  return bw_flow_norm (flow, flow->scratch);
}

static double
attempt (BwStepper *stepper, BwFlow *flow, double h)
{
  if (flow->size == 1)
    return attempt_sized ((Explicit *) stepper, flow, h, 1);
  if (flow->size == 2)
    return attempt_sized ((Explicit *) stepper, flow, h, 2);
  return attempt_sized ((Explicit *) stepper, flow, h, flow->size);
}

/* Factorising costs about the square of the entries in a row of the Jacobian, for each row. */
static double
steps_to_save (const BwFlow *flow)
{
  g_autoptr (BwLanes) jacobian = bw_lanes_new (bw_system_get_kernel (flow->system), BW_PROGRAM_JACOBIAN, 0, 1);
  guint entries;

  bw_lanes_entries (jacobian, &entries);
  return 500 + 10 * pow ((double) entries / flow->n_states, 2);
}

static gboolean
accept (BwStepper *stepper, BwFlow *flow)
{
  Explicit *self = (Explicit *) stepper;
  const gsize size = flow->size;
  const double h = flow->trial->h;
  double rates = 0, states = 0;

  for (gsize i = 0; i < size; i++)
    {
      rates += fabs (self->k[6 * size + i] - self->k[5 * size + i]);
      states += fabs (flow->y[i] - self->stage[i]);
      self->k[i] = self->k[6 * size + i];
    }
  if (bw_pair_is_held_back (h, rates, states))
    {
      self->stiff_steps++;
      self->calm_steps = 0;
    }
  else if (++self->calm_steps > BW_CALM_STEPS)
    self->stiff_steps = 0;
  if (self->stiff_steps < BW_STIFF_STEPS)
    return FALSE;
  self->stiff_steps = 0;
  return flow->options.duration - flow->t > h * steps_to_save (flow);
}

static void
free_stepper (BwStepper *stepper)
{
  g_free (((Explicit *) stepper)->k);
  g_free (((Explicit *) stepper)->stage);
  g_free (stepper);
}

BwStepper *
bw_stepper_new_explicit (BwFlow *flow)
{
  Explicit *self = g_new0 (Explicit, 1);

  self->parent =
      (BwStepper){ .order = 5, .restart = restart, .attempt = attempt, .accept = accept, .free = free_stepper };
  self->k = g_new0 (double, BW_STAGES * flow->size);
  self->stage = g_new0 (double, flow->size);
  return &self->parent;
}
