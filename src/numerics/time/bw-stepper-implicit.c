/* Radau IIA collocation of order 5, for stiff equations, as in Hairer and Wanner, Solving Ordinary Differential
 * Equations II, section IV.8. In the eigenvectors of its matrix, Newton's step is one real and one complex system.
 */
#include "numerics/time/bw-shifted.h"

#include <math.h>

#define ROOT6 2.449489742783178
#define GAMMA 3.637834252744496
#define SIGMA (2.681082873627752 - 3.050430199247411 * I)
#define MOST_ITERATIONS 8
/* On a grid, factors cost about as much as three iterations. They are kept while a step needs no more than this. */
#define QUICK_ITERATIONS 3

static const double nodes[3] = { (4 - ROOT6) / 10, (4 + ROOT6) / 10, 1 };
static const double from_eigen[3][3] = {
  { 0.09443876248897524, -0.14125529502095421, 0.03002919410514742 },
  { 0.25021312296533332, 0.20412935229379994, -0.38294211275726192 },
  { 1, 1, 0 },
};
static const double to_eigen[3][3] = {
  { 4.17871859155190428, 0.32768282076106237, 0.52337644549944951 },
  { -4.17871859155190428, -0.32768282076106237, 0.47662355450055044 },
  { 0.50287263494578682, -2.57192694985560522, 0.59603920482822492 },
};
static const double error_weights[3] = { (-13 - 7 * ROOT6) / 3, (-13 + 7 * ROOT6) / 3, -1.0 / 3 };
/* The cubic's terms in θ, θ² and θ³ from the stages. */
static const double dense_weights[3][3] = {
  { (13 + 7 * ROOT6) / 3, (13 - 7 * ROOT6) / 3, 1.0 / 3 },
  { (-23 - 22 * ROOT6) / 3, (-23 + 22 * ROOT6) / 3, -8.0 / 3 },
  { 10.0 / 3 + 5 * ROOT6, 10.0 / 3 - 5 * ROOT6, 10.0 / 3 },
};

typedef struct
{
  BwStepper parent;
  BwShifted *shifted;
  double *rate, *real_side, *z, *f; /* z and f hold three stages */
  double complex *complex_side;
  double stiffness; /* a bound on the largest eigenvalue */
  guint calm_steps;
  double kept_step; /* for which the factors can serve again, or 0 */
} Implicit;

static double
mix (const double weights[3], const double *stages, gsize size)
{
  return weights[0] * stages[0] + weights[1] * stages[size] + weights[2] * stages[2 * size];
}

/* Every attempt evaluates the rate afresh, to leave the delayed arguments in place for the Jacobian. */
static void
restart (BwStepper *stepper, BwFlow *flow)
{
  ((Implicit *) stepper)->stiffness = 0;
  ((Implicit *) stepper)->kept_step = 0;
}

/* One simplified Newton step on the stages. Returns its size over the tolerance. */
static double
improve (Implicit *self, BwFlow *flow, double h)
{
  const gsize size = flow->size;

  for (guint s = 0; s < 3; s++)
    {
      for (gsize i = 0; i < size; i++)
        flow->scratch[i] = flow->y[i] + self->z[s * size + i];
      bw_flow_rate (flow, flow->t + nodes[s] * h, flow->scratch, self->f + s * size);
    }
  for (gsize i = 0; i < size; i++)
    {
      const double *f = self->f + i, *z = self->z + i;

      self->real_side[i] = mix (to_eigen[0], f, size) - GAMMA / h * mix (to_eigen[0], z, size);
      self->complex_side[i] = mix (to_eigen[1], f, size) + I * mix (to_eigen[2], f, size)
                              - SIGMA / h * (mix (to_eigen[1], z, size) + I * mix (to_eigen[2], z, size));
    }
  bw_shifted_solve_real (self->shifted, self->real_side);
  bw_shifted_solve_complex (self->shifted, self->complex_side);
  for (gsize i = 0; i < size; i++)
    {
      const double change[3] = { self->real_side[i], creal (self->complex_side[i]), cimag (self->complex_side[i]) };

      flow->scratch[i] = 0;
      for (guint s = 0; s < 3; s++)
        {
          self->z[s * size + i] += mix (from_eigen[s], change, 1);
          flow->scratch[i] += fabs (mix (from_eigen[s], change, 1));
        }
      flow->y_new[i] = flow->y[i] + self->z[2 * size + i];
    }
  return bw_flow_norm (flow, flow->scratch);
}

/* Radau's own estimate is filtered to be small on stiff components, whose ends are indeed accurate. The cubic
 * between the ends is not, and samples and delays read it: so its defect in the widest gap is estimated too. */
static double
estimate_error (Implicit *self, BwFlow *flow, double h)
{
  const gsize size = flow->size;
  const double theta = 0.4, *c = flow->trial->terms;
  double at_end;

  for (gsize i = 0; i < size; i++)
    self->real_side[i] = self->rate[i] + mix (error_weights, self->z + i, size) / h;
  bw_shifted_solve_real (self->shifted, self->real_side);
  at_end = 0.1 * bw_flow_norm (flow, self->real_side);
  for (gsize i = 0; i < size; i++)
    flow->scratch[i] = bw_quartic (c + i, size, theta);
  bw_flow_rate (flow, flow->t + theta * h, flow->scratch, self->real_side);
  for (gsize i = 0; i < size; i++)
    self->real_side[i] -= (c[size + i] + theta * (2 * c[2 * size + i] + 3 * theta * c[3 * size + i])) / h;
  bw_shifted_solve_real (self->shifted, self->real_side);
  return at_end + 0.5 * bw_flow_norm (flow, self->real_side);
}

/* The stages start from the last step's polynomial, unless this step is much longer. */
static void
predict (Implicit *self, const BwFlow *flow, double h)
{
  const BwSegment *last = flow->t > 0 ? bw_history_at (&flow->history, flow->history.end - 1) : flow->guess;

  for (gsize s = 0, at = 0; s < 3; s++)
    for (gsize i = 0; i < flow->size; i++)
      self->z[at++] = h < 3 * last->h ? bw_quartic (last->terms + i, flow->size, 1 + nodes[s] * h / last->h)
                                            - bw_quartic (last->terms + i, flow->size, 1)
                                      : 0;
}

/* Solves for the stages. Returns 0, or else the error to give for the step. */
static double
iterate (Implicit *self, BwFlow *flow, double h)
{
  double change = INFINITY;
  guint iteration = 0;

  bw_flow_rate (flow, flow->t, flow->y, self->rate);
  if (h != self->kept_step && !bw_shifted_factorise (self->shifted, flow, GAMMA / h, SIGMA / h, &self->stiffness))
    return 100;
  self->kept_step = 0;
  predict (self, flow, h);
  for (; change > 0.03 && iteration <= MOST_ITERATIONS; iteration++)
    {
      const double before = change;

      change = improve (self, flow, h);
      if (isnan (change))
        return change;
      if (change > 0.3 && (iteration >= MOST_ITERATIONS || (iteration > 1 && change > before)))
        return 16;
    }
  self->kept_step = flow->field != NULL && iteration <= QUICK_ITERATIONS ? h : 0;
  return 0;
}

static double
attempt (BwStepper *stepper, BwFlow *flow, double h)
{
  Implicit *self = (Implicit *) stepper;
  const gsize size = flow->size;
  const gboolean is_kept = h == self->kept_step;

  self->kept_step = is_kept ? h : 0;

  double failure = iterate (self, flow, h);

  if (failure != 0 && is_kept)
    failure = iterate (self, flow, h);
  if (failure != 0)
    return failure;
  for (gsize i = 0; i < size; i++)
    {
      flow->trial->terms[i] = flow->y[i];
      for (guint k = 0; k < 3; k++)
        flow->trial->terms[(k + 1) * size + i] = mix (dense_weights[k], self->z + i, size);
      flow->trial->terms[4 * size + i] = 0;
    }
  return estimate_error (self, flow, h);
}

static gboolean
accept (BwStepper *stepper, BwFlow *flow)
{
  Implicit *self = (Implicit *) stepper;

  self->calm_steps = flow->trial->h * self->stiffness < 1 ? self->calm_steps + 1 : 0;
  if (self->calm_steps < 20)
    return FALSE;
  self->calm_steps = 0;
  return TRUE;
}

static void
free_stepper (BwStepper *stepper)
{
  Implicit *self = (Implicit *) stepper;

  bw_shifted_free (self->shifted);
  g_free (self->rate);
  g_free (self->complex_side);
  g_free (self);
}

BwStepper *
bw_stepper_new_implicit (BwFlow *flow)
{
  const gsize size = flow->size;
  Implicit *self = g_new0 (Implicit, 1);

  self->parent =
      (BwStepper){ .order = 4, .restart = restart, .attempt = attempt, .accept = accept, .free = free_stepper };
  self->shifted = bw_shifted_new (flow);
  self->rate = g_new (double, 8 * size);
  self->real_side = self->rate + size;
  self->z = self->rate + 2 * size;
  self->f = self->rate + 5 * size;
  self->complex_side = g_new (double complex, size);
  return &self->parent;
}
