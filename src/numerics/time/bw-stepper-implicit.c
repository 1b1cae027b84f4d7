/* Radau IIA collocation of order 5, for stiff equations, as in Hairer and Wanner, Solving Ordinary Differential
 * Equations II, section IV.8. In the eigenvectors of its matrix, Newton's step is one real and one complex system.
 */
#include "numerics/time/bw-flow.h"

#include <lapacke.h>
#include <math.h>

#define ROOT6 2.449489742783178
#define GAMMA 3.637834252744496
#define SIGMA (2.681082873627752 - 3.050430199247411 * I)
#define MOST_ITERATIONS 8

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
  double *jacobian, *real_lu, *rate, *real_side, *z, *f; /* z and f hold three stages */
  double complex *complex_lu, *complex_side;
  lapack_int *pivots;
  double stiffness; /* a bound on the largest eigenvalue */
  guint calm_steps;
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
}

/* Tangents obey the same Jacobian as the solution, so they share its factors. The matrices are stored by rows,
 * which LAPACK sees as their transposes. */
static gboolean
factorise (Implicit *self, BwFlow *flow, double h)
{
  const lapack_int n = (lapack_int) flow->n_states;
  const gsize width = bw_system_n_arguments (flow->system);

  bw_flow_rate (flow, flow->t, flow->y, self->rate);
  bw_system_set_place (flow->system, flow->t, 0);
  bw_system_jacobian (flow->system, flow->arguments, NULL, self->jacobian);
  self->stiffness = 0;
  for (lapack_int i = 0; i < n; i++)
    {
      double row = 0;

      for (lapack_int j = 0; j < n; j++)
        {
          double slope = self->jacobian[i * width + j];

          for (guint k = 0; k < flow->n_lags; k++)
            if (flow->lags[k].tiny || flow->lags[k].length == 0)
              slope += self->jacobian[i * width + (gsize) (k + 1) * n + j];
          slope = isfinite (slope) ? slope : 0;
          row += fabs (slope);
          self->real_lu[i * n + j] = (i == j) * GAMMA / h - slope;
          self->complex_lu[i * n + j] = (i == j) * SIGMA / h - slope;
        }
      self->stiffness = fmax (self->stiffness, row);
    }
  return LAPACKE_dgetrf_work (LAPACK_COL_MAJOR, n, n, self->real_lu, n, self->pivots) == 0
         && LAPACKE_zgetrf_work (LAPACK_COL_MAJOR, n, n, self->complex_lu, n, self->pivots + n) == 0;
}

static void
solve_real (Implicit *self, const BwFlow *flow)
{
  const lapack_int n = (lapack_int) flow->n_states;

  LAPACKE_dgetrs_work (LAPACK_COL_MAJOR, 'T', n, (lapack_int) flow->n_copies, self->real_lu, n, self->pivots,
                       self->real_side, n);
}

/* One simplified Newton step on the stages. Returns its size over the tolerance. */
static double
improve (Implicit *self, BwFlow *flow, double h)
{
  const lapack_int n = (lapack_int) flow->n_states;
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
  solve_real (self, flow);
  LAPACKE_zgetrs_work (LAPACK_COL_MAJOR, 'T', n, (lapack_int) flow->n_copies, self->complex_lu, n, self->pivots + n,
                       self->complex_side, n);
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
  solve_real (self, flow);
  at_end = 0.1 * bw_flow_norm (flow, self->real_side);
  for (gsize i = 0; i < size; i++)
    flow->scratch[i] = bw_quartic (c + i, size, theta);
  bw_flow_rate (flow, flow->t + theta * h, flow->scratch, self->real_side);
  for (gsize i = 0; i < size; i++)
    self->real_side[i] -= (c[size + i] + theta * (2 * c[2 * size + i] + 3 * theta * c[3 * size + i])) / h;
  solve_real (self, flow);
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

static double
attempt (BwStepper *stepper, BwFlow *flow, double h)
{
  Implicit *self = (Implicit *) stepper;
  const gsize size = flow->size;
  double change = INFINITY;

  if (!factorise (self, flow, h))
    return 100;
  predict (self, flow, h);
  for (guint iteration = 0; change > 0.03; iteration++)
    {
      const double before = change;

      change = improve (self, flow, h);
      if (isnan (change))
        return change;
      if (change > 0.3 && (iteration >= MOST_ITERATIONS || (iteration > 1 && change > before)))
        return 16;
      if (iteration >= MOST_ITERATIONS)
        break;
    }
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

  g_free (self->jacobian);
  g_free (self->real_lu);
  g_free (self->rate);
  g_free (self->complex_lu);
  g_free (self->pivots);
  g_free (self);
}

BwStepper *
bw_stepper_new_implicit (BwFlow *flow)
{
  const gsize n = flow->n_states, size = flow->size;
  Implicit *self = g_new0 (Implicit, 1);

  self->parent = (BwStepper){ 4, restart, attempt, accept, free_stepper };
  self->jacobian = g_new (double, n *bw_system_n_arguments (flow->system));
  self->real_lu = g_new (double, n *n);
  self->rate = g_new (double, 8 * size);
  self->real_side = self->rate + size;
  self->z = self->rate + 2 * size;
  self->f = self->rate + 5 * size;
  self->complex_lu = g_new (double complex, n *n + size);
  self->complex_side = self->complex_lu + n * n;
  self->pivots = g_new (lapack_int, 2 * n);
  return &self->parent;
}
