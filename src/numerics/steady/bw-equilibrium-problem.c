#include "numerics/steady/bw-equilibrium-problem.h"

#include "numerics/algebra/bw-matrix.h"
#include "numerics/steady/bw-residual.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define MAX_STEPS 20000
#define MAX_ANGLE 0.12

void
bw_equilibrium_problem_load (BwEquilibriumProblem *self, const double *x)
{
  const BwMetric *metric = self->metric;
  if (bw_system_get_parameters (self->system)[metric->parameter] != x[metric->n])
    bw_system_set_parameter (self->system, metric->parameter, x[metric->n]);
  for (guint i = 0; i < metric->n; i++)
    self->state[i] = fabs (x[i]) < BW_BRANCH_TOLERANCE / 10 * metric->floors[i] ? 0 : x[i];
}

/* Under zero boundaries the only constant state is zero, so there the equations are u = 0. */
static gboolean
is_pinned (const BwEquilibriumProblem *self)
{
  return !bw_system_get_model (self->system)->space->has_constant_states;
}

/* Whether the rates vanish where every state does. */
static gboolean
rests_at_zero (BwEquilibriumProblem *self, const double *f)
{
  gboolean has_terms = FALSE;
  for (guint i = 0; i < self->metric->n; i++)
    {
      if (f[i] != 0 && !has_terms)
        bw_residual_terms (self->system, self->state, BW_LEAVES_ROUNDED, self->push);
      has_terms = has_terms || f[i] != 0;
      if (f[i] != 0 && !(fabs (f[i]) <= BW_ROUNDINGS * DBL_EPSILON * self->push[i]))
        return FALSE;
    }
  return TRUE;
}

static gboolean
residual (gpointer data, const double *x, double *f)
{
  BwEquilibriumProblem *self = data;
  bw_equilibrium_problem_load (self, x);
  gboolean defined = bw_equilibrium_residual (self->system, self->state, f, NULL, self->work);
  if (!is_pinned (self))
    return defined;
  defined = defined && rests_at_zero (self, f);
  memcpy (f, self->state, self->metric->n * sizeof *f);
  return defined;
}

gboolean
bw_equilibrium_problem_jacobian (BwEquilibriumProblem *self, const double *x, double *rows)
{
  gsize n = self->metric->n;
  bw_equilibrium_problem_load (self, x);
  if (is_pinned (self))
    {
      for (gsize i = 0; i < n * (n + 1); i++)
        rows[i] = i % (n + 2) == 0;
      return TRUE;
    }

  gboolean defined = bw_equilibrium_residual (self->system, self->state, self->f, self->square, self->work);
  double *push = self->push;
  bw_system_parameter_derivative (self->system, self->work, self->metric->parameter, push);
  for (gsize i = 0; i < n; i++)
    {
      memcpy (rows + i * (n + 1), self->square + i * n, n * sizeof (double));
      rows[i * (n + 1) + n] = push[i];
    }
  return defined && bw_all_finite (push, n);
}

static gboolean
jacobian (gpointer data, const double *x, double *rows)
{
  return bw_equilibrium_problem_jacobian (data, x, rows);
}

static void
weights (gpointer data, const double *x, double *out)
{
  bw_metric_weights (((const BwEquilibriumProblem *) data)->metric, x, out);
}

void
bw_equilibrium_problem_init (BwEquilibriumProblem *self, const BwMetric *metric)
{
  static const BwContinuationOptions options = { .max_step = BW_BRANCH_STEP,
                                                 .max_angle = MAX_ANGLE,
                                                 .tolerance = BW_BRANCH_TOLERANCE,
                                                 .max_steps = MAX_STEPS,
                                                 .detect_loops = TRUE,
                                                 .pass_corners = TRUE };
  gsize n = metric->n;
  self->metric = metric;
  self->system = bw_system_copy (metric->system);
  self->methods = (BwProblem){ .residual = residual, .jacobian = jacobian, .weights = weights };
  self->continuation = bw_continuation_new (&self->methods, self, n + 1, &options);
  bw_continuation_bound (self->continuation, n, metric->lo, metric->hi);
  self->negative = FALSE;
  self->state = g_new0 (double, n);
  self->f = g_new0 (double, n);
  self->square = g_new (double, n *n);
  self->push = g_new (double, n);
  self->work = bw_residual_new_work (self->system);
}

void
bw_equilibrium_problem_clear (BwEquilibriumProblem *self)
{
  g_clear_pointer (&self->continuation, bw_continuation_free);
  g_clear_pointer (&self->system, bw_system_free);
  g_clear_pointer (&self->state, g_free);
  g_clear_pointer (&self->f, g_free);
  g_clear_pointer (&self->square, g_free);
  g_clear_pointer (&self->push, g_free);
  g_clear_pointer (&self->work, g_free);
}

double
bw_equilibrium_problem_margin (BwEquilibriumProblem *self, const double *x, guint state)
{
  const BwMetric *metric = self->metric;
  double hi = metric->ceilings[state], lo = metric->populations[state] && !self->negative ? 0 : -hi;
  bw_equilibrium_problem_load (self, x);
  if (isinf (hi))
    bw_system_state_range (self->system, state, &lo, &hi);
  return fmin (x[state] - lo, hi - x[state]) * bw_metric_weight (metric, x, state);
}

gboolean
bw_equilibrium_problem_is_interior (BwEquilibriumProblem *self, const double *x)
{
  for (guint i = 0; i < self->metric->n; i++)
    if (!(bw_equilibrium_problem_margin (self, x, i) > 10 * BW_BRANCH_SLACK))
      return FALSE;
  return TRUE;
}

/* Its terms with every state moved away from zero by its floor, and the parameter a tenth of the way inwards. */
void
bw_equilibrium_problem_turnover (BwEquilibriumProblem *self, const double *x, double *turnover)
{
  const BwMetric *metric = self->metric;
  guint n = metric->n;
  g_autofree double *usual = g_new (double, n + 1);
  for (guint i = 0; i < n; i++)
    usual[i] = x[i] + (bw_metric_weight (metric, x, i) * x[i] < -BW_BRANCH_BLUR ? -1 : 1) * metric->floors[i];
  usual[n] = x[n] + copysign (0.1, metric->lo + metric->hi - 2 * x[n]) / bw_metric_weight (metric, x, n);
  bw_equilibrium_problem_load (self, usual);
  bw_residual_terms (self->system, self->state, BW_LEAVES_ROUNDED, turnover);
  for (guint i = 0; i < n; i++)
    turnover[i] = isnormal (turnover[i]) ? turnover[i] : 1;
  bw_equilibrium_problem_load (self, x);
}

/* The rates at @x are no more than a step's bend can explain. */
static gboolean
is_near_curve (BwEquilibriumProblem *self, const double *x, const double *from, const double *to)
{
  gsize n = self->metric->n;
  g_autofree double *rows = g_new (double, n *(n + 1));
  g_autofree double *other = g_new (double, n *(n + 1));
  double length = bw_metric_distance (self->metric, from, to);
  if (!jacobian (self, from, rows) || !jacobian (self, to, other) || !residual (self, x, self->f))
    return FALSE;
  for (gsize i = 0; i < n && length > BW_BRANCH_DOUBLE; i++)
    {
      double slope = 0;
      for (gsize j = 0; j <= n; j++)
        slope += (fabs (rows[i * (n + 1) + j]) + fabs (other[i * (n + 1) + j]))
                 / bw_metric_weight (self->metric, from, j);
      if (fabs (self->f[i]) > 0.05 * slope * length)
        return FALSE;
    }
  return TRUE;
}

gboolean
bw_equilibrium_problem_passes_zeros (BwEquilibriumProblem *self, const double *from, const double *to)
{
  guint n = self->metric->n;
  g_autofree double *x = g_new (double, n + 1);
  for (guint k = 0; k < n; k++)
    {
      if (from[k] * to[k] >= 0 || fabs (from[k] - to[k]) < BW_BRANCH_NOISE * self->metric->floors[k])
        continue;
      for (guint i = 0; i <= n; i++)
        x[i] = i == k ? 0 : from[i] + (to[i] - from[i]) * from[k] / (from[k] - to[k]);
      if (!is_near_curve (self, x, from, to))
        return FALSE;
    }
  return TRUE;
}
