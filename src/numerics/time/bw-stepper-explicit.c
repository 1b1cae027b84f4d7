/* The Runge–Kutta pair of orders 5 and 4 of Dormand and Prince, with its dense output of order 4. GSL's steppers
 * have no dense output, which delayed values need. */
#include "numerics/time/bw-flow.h"

#include <math.h>
#include <string.h>

#define STAGES 7

static const double nodes[STAGES] = { 0, 1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1 };
static const double tableau[STAGES][STAGES - 1] = {
  { 0 },
  { 1.0 / 5 },
  { 3.0 / 40, 9.0 / 40 },
  { 44.0 / 45, -56.0 / 15, 32.0 / 9 },
  { 19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729 },
  { 9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656 },
  { 35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84 },
};
static const double error_weights[STAGES] = { 71.0 / 57600,      0,          -71.0 / 16695, 71.0 / 1920,
                                              -17253.0 / 339200, 22.0 / 525, -1.0 / 40 };
static const double dense_weights[STAGES] = { -12715105075.0 / 11282082432,  0,
                                              87487479700.0 / 32700410799,   -10690763975.0 / 1880347072,
                                              701980252875.0 / 199316789632, -1453857185.0 / 822651844,
                                              69997945.0 / 29380423 };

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
  for (guint s = 1; s < STAGES; s++)
    {
      double *stage = s + 1 < STAGES ? self->stage : flow->y_new;

      for (gsize i = 0; i < size; i++)
        {
          double sum = 0;

          /* The newest rate comes last and alone, since everything waits for it. */
          for (guint j = 0; j + 1 < s; j++)
            sum += tableau[s][j] * k[j * size + i];
          stage[i] = (y[i] + h * sum) + h * tableau[s][s - 1] * k[(s - 1) * size + i];
        }
      bw_flow_rate (flow, flow->t + nodes[s] * h, stage, k + s * size);
    }
  for (gsize i = 0; i < size; i++)
    {
      const double rise = flow->y_new[i] - y[i], first = h * k[i], last = h * k[6 * size + i];
      double error = 0, bulge = 0;

      for (guint j = 0; j < STAGES; j++)
        {
          error += error_weights[j] * k[j * size + i];
          bulge += dense_weights[j] * k[j * size + i];
        }
      /* The pair's estimate passes through zero now and then, and lets a bad step by. So the θ⁵ term is also
       * guessed from how the θ³ and θ⁴ terms fall off. */
      const double quartic = fabs (h * bulge), lower = fabs (first + last - 2 * rise) + quartic;

      flow->scratch[i] = fabs (h * error) + (lower > 0 ? 0.003 * quartic * (quartic / lower) : 0);
      /* Hermite's cubic, plus a multiple of θ²(1 − θ)². */
      c[i] = y[i];
      c[size + i] = first;
      c[2 * size + i] = 3 * rise - 2 * first - last + h * bulge;
      c[3 * size + i] = first + last - 2 * rise - 2 * h * bulge;
      c[4 * size + i] = h * bulge;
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

/* The last two stages share a time, so their rates differ by the Jacobian times their distance. Where h|λ| stays
 * near the edge of stability, 3.3, it is stability that sets the step. At tight tolerances error control stops
 * short of that edge, hence the lower bar. */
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
  if (h * rates > 1.5 * states)
    {
      self->stiff_steps++;
      self->calm_steps = 0;
    }
  else if (++self->calm_steps > 5)
    self->stiff_steps = 0;
  if (self->stiff_steps < 30)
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
  self->k = g_new0 (double, STAGES * flow->size);
  self->stage = g_new0 (double, flow->size);
  return &self->parent;
}
