#include "numerics/steady/bw-equilibrium-problem.h"

#include "numerics/algebra/bw-matrix.h"
#include "numerics/steady/bw-equilibria.h"

#include <math.h>
#include <string.h>

gboolean
bw_metric_is_logarithmic (const BwMetric *metric)
{
  return metric->lo > 0 && metric->hi > 200 * metric->lo;
}

/* A step of the usual greatest length changes the states by a tenth, or the parameter by a fiftieth of its range.
 */
static double
weight (const BwMetric *metric, const double *x, guint i)
{
  if (i < metric->n)
    return 0.2 / ((fabs (x[i]) + metric->floors[i]) * sqrt (metric->n));

  /* In a very narrow range, rounding error and the sharpness of a fold would grow out of all proportion. */
  double even = 1 / fmax (metric->hi - metric->lo, 0.05 * fabs (metric->lo));
  return bw_metric_is_logarithmic (metric)
             ? fmax (even, 1 / (fmax (x[i], metric->lo) * log (metric->hi / metric->lo)))
             : even;
}

void
bw_metric_weights (const BwMetric *metric, const double *x, double *weights)
{
  for (guint i = 0; i <= metric->n; i++)
    weights[i] = weight (metric, x, i);
}

double
bw_metric_distance (const BwMetric *metric, const double *x, const double *y)
{
  double sum = 0;
  for (guint i = 0; i <= metric->n; i++)
    {
      double part = weight (metric, x, i) * (x[i] - y[i]);
      sum += part * part;
    }
  return sqrt (sum);
}

double
bw_metric_heading (const BwMetric *metric, const double *x, const double *tangent)
{
  double length = 0;
  for (guint i = 0; i <= metric->n; i++)
    length = hypot (length, weight (metric, x, i) * tangent[i]);
  return weight (metric, x, metric->n) * tangent[metric->n] / length;
}

void
bw_equilibrium_problem_load (BwEquilibriumProblem *self, const double *x)
{
  const BwMetric *metric = self->metric;
  if (bw_system_get_parameters (self->system)[metric->parameter] != x[metric->n])
    bw_system_set_parameter (self->system, metric->parameter, x[metric->n]);
  for (guint i = 0; i < metric->n; i++)
    self->state[i] = fabs (x[i]) < 1e-13 * metric->floors[i] ? 0 : x[i];
}

/* Under zero boundaries the only constant state is zero, so there the equations are u = 0. */
static gboolean
is_pinned (const BwEquilibriumProblem *self)
{
  return bw_system_get_model (self->system)->boundary == BW_BOUNDARY_DIRICHLET;
}

static gboolean
residual (gpointer data, const double *x, double *f)
{
  BwEquilibriumProblem *self = data;
  bw_equilibrium_problem_load (self, x);
  gboolean defined = bw_equilibrium_residual (self->system, self->state, f, NULL, self->work);
  for (guint i = 0; i < self->metric->n && is_pinned (self); i++)
    {
      defined = defined && fabs (f[i]) < 1e-12;
      f[i] = self->state[i];
    }
  return defined;
}

static gboolean
jacobian (gpointer data, const double *x, double *rows)
{
  BwEquilibriumProblem *self = data;
  gsize n = self->metric->n;
  bw_equilibrium_problem_load (self, x);
  if (is_pinned (self))
    {
      for (gsize i = 0; i < n * (n + 1); i++)
        rows[i] = i % (n + 2) == 0;
      return TRUE;
    }

  gboolean defined = bw_equilibrium_residual (self->system, self->state, self->f, self->square, self->work);
  double *push = self->f + n;
  bw_system_parameter_derivative (self->system, self->work, self->metric->parameter, push);
  for (gsize i = 0; i < n; i++)
    {
      memcpy (rows + i * (n + 1), self->square + i * n, n * sizeof (double));
      rows[i * (n + 1) + n] = push[i];
    }
  return defined && bw_all_finite (push, n);
}

static void
weights (gpointer data, const double *x, double *out)
{
  bw_metric_weights (((const BwEquilibriumProblem *) data)->metric, x, out);
}

void
bw_equilibrium_problem_init (BwEquilibriumProblem *self, const BwMetric *metric)
{
  static const BwContinuationOptions options = {
    .max_angle = 0.12, .tolerance = 1e-12, .max_steps = 20000, .detect_loops = TRUE, .pass_corners = TRUE
  };
  gsize n = metric->n;
  self->metric = metric;
  self->system = bw_system_copy (metric->system);
  self->methods = (BwProblem){ .residual = residual, .jacobian = jacobian, .weights = weights };
  self->continuation = bw_continuation_new (&self->methods, self, n + 1, &options);
  bw_continuation_bound (self->continuation, n, metric->lo, metric->hi);
  self->state = g_new0 (double, 4 * n + 1 + n * n + bw_system_n_arguments (self->system) * (n + 1));
  self->f = self->state + n;
  self->weights = self->f + 2 * n;
  self->square = self->weights + n + 1;
  self->work = self->square + n * n;
}

void
bw_equilibrium_problem_clear (BwEquilibriumProblem *self)
{
  g_clear_pointer (&self->continuation, bw_continuation_free);
  g_clear_pointer (&self->system, bw_system_free);
  g_clear_pointer (&self->state, g_free);
}

double
bw_equilibrium_problem_margin (BwEquilibriumProblem *self, const double *x, guint state)
{
  double lo = -self->metric->ceilings[state], hi = -lo;
  bw_equilibrium_problem_load (self, x);
  if (isinf (hi))
    bw_system_state_range (self->system, state, &lo, &hi);
  return fmin (x[state] - lo, hi - x[state]) * weight (self->metric, x, state);
}

/* The rates at @x are no more than a step's bend can explain. */
static gboolean
is_near_curve (BwEquilibriumProblem *self, const double *x, const double *from, const double *to)
{
  gsize n = self->metric->n;
  g_autofree double *rows = g_new (double, 2 * n * (n + 1));
  double *other = rows + n * (n + 1), length = bw_metric_distance (self->metric, from, to);
  if (!jacobian (self, from, rows) || !jacobian (self, to, other) || !residual (self, x, self->f))
    return FALSE;
  for (gsize i = 0; i < n && length > 1e-7; i++)
    {
      double slope = 0;
      for (gsize j = 0; j <= n; j++)
        slope += (fabs (rows[i * (n + 1) + j]) + fabs (other[i * (n + 1) + j])) / weight (self->metric, from, j);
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
      if (from[k] * to[k] >= 0 || fabs (from[k] - to[k]) < 1e-11 * self->metric->floors[k])
        continue;
      for (guint i = 0; i <= n; i++)
        x[i] = i == k ? 0 : from[i] + (to[i] - from[i]) * from[k] / (from[k] - to[k]);
      if (!is_near_curve (self, x, from, to))
        return FALSE;
    }
  return TRUE;
}

double
bw_equilibrium_problem_orientation (BwEquilibriumProblem *self, const double *x, const double *direction, int *sign)
{
  gsize side = self->metric->n + 1;
  g_autofree double *a = g_new (double, side *side);
  g_autofree int *pivots = g_new (int, side);
  for (guint j = 0; j < side; j++)
    a[(side - 1) * side + j] = pow (weight (self->metric, x, j), 2) * direction[j];

  double size = 0;
  *sign = jacobian (self, x, a) && bw_matrix_factor (side, a, pivots);
  for (gsize i = 0; i < side && *sign != 0; i++)
    {
      *sign *= (a[i * side + i] < 0) == (pivots[i] == (int) i + 1) ? -1 : 1;
      size += log (fabs (a[i * side + i]));
    }
  return *sign != 0 ? size : -INFINITY;
}

/* F′ in scaled unknowns, above a row of zeros. */
static gboolean
decompose (BwEquilibriumProblem *self, const double *x, double *left, double *right)
{
  gsize side = self->metric->n + 1;
  g_autofree double *a = g_new0 (double, side *side + side);
  if (!jacobian (self, x, a))
    return FALSE;
  bw_metric_weights (self->metric, x, self->weights);
  for (gsize i = 0; i < side * side; i++)
    a[i] /= self->weights[i % side];
  return bw_matrix_singular_values (side, a, a + side * side, left, right);
}

gboolean
bw_equilibrium_problem_null_directions (BwEquilibriumProblem *self, const double *x, guint count,
                                        double *directions)
{
  gsize side = self->metric->n + 1;
  g_autofree double *right = g_new (double, side *side);
  if (!decompose (self, x, NULL, right))
    return FALSE;
  for (gsize i = 0; i < count * side; i++)
    directions[i] = right[(side - count) * side + i] / self->weights[i % side];
  return TRUE;
}

/* ψᵀF′(x), in scaled unknowns. */
static gboolean
gradient (BwEquilibriumProblem *self, const double *x, const double *psi, double *rows, double *out)
{
  gsize n = self->metric->n;
  if (!jacobian (self, x, rows))
    return FALSE;
  for (gsize j = 0; j <= n; j++)
    {
      out[j] = 0;
      for (gsize i = 0; i < n; i++)
        out[j] += psi[i] * rows[i * (n + 1) + j] / self->weights[j];
    }
  return TRUE;
}

/* Moore's system F + μψ = 0, ψᵀF′ = 0, ψ·ψ = 1 in y = (x, ψ, μ), which is regular where two branches cross and
 * has μ = 0 there. Leaves the Newton step in @step, and returns the size of the second derivatives or NaN. */
static double
step_to_crossing (BwEquilibriumProblem *self, double *y, double *step)
{
  gsize n = self->metric->n, side = 2 * n + 2;
  g_autofree double *a = g_new0 (double, side *side + (n + 1) * (n + 1));
  double *rows = a + side * side, *beside = rows + n * (n + 1), *psi = y + n + 1, mu = y[side - 1], bend = 0;

  if (!gradient (self, y, psi, rows, step + n))
    return NAN;
  step[side - 1] = -0.5;
  for (gsize i = 0; i < n; i++)
    {
      step[i] = self->f[i] + mu * psi[i];
      step[side - 1] += psi[i] * psi[i] / 2;
      a[i * side + n + 1 + i] = mu;
      a[i * side + side - 1] = a[(side - 1) * side + n + 1 + i] = psi[i];
      for (gsize j = 0; j <= n; j++)
        a[i * side + j] = a[(n + j) * side + n + 1 + i] = rows[i * (n + 1) + j] / self->weights[j];
    }
  for (gsize k = 0; k <= n; k++)
    {
      double kept = y[k];
      y[k] += 1e-8 / self->weights[k];
      double h = (y[k] - kept) * self->weights[k];
      gboolean defined = gradient (self, y, psi, rows, beside);
      y[k] = kept;
      for (gsize j = 0; j <= n; j++)
        {
          a[(n + j) * side + k] = defined ? (beside[j] - step[n + j]) / h : NAN;
          bend = fmax (bend, fabs (a[(n + j) * side + k]));
        }
    }
  return bw_matrix_solve (side, a, step) ? bend : NAN;
}

gboolean
bw_equilibrium_problem_find_crossing (BwEquilibriumProblem *self, double *x, double reach)
{
  const BwMetric *metric = self->metric;
  gsize n = metric->n, side = 2 * n + 2;
  g_autofree double *y = g_new0 (double, 2 * side + (n + 1) * (n + 1));
  double *step = y + side, *left = step + side, before = INFINITY;
  if (is_pinned (self) || !decompose (self, x, left, NULL))
    return FALSE;

  /* The row of zeros gives one of the last two left vectors; ψ is what remains of them without it. */
  const double *last = left + n * (n + 1), *second = last - (n + 1);
  memcpy (y, x, (n + 1) * sizeof *x);
  for (gsize i = 0; i < n; i++)
    y[n + 1 + i] = last[n] * second[i] - second[n] * last[i];

  for (int iteration = 0; iteration < 40; iteration++)
    {
      double bend = step_to_crossing (self, y, step), length = 0;
      if (isnan (bend))
        return FALSE;
      for (gsize i = 0; i < side; i++)
        {
          y[i] -= i <= n ? step[i] / self->weights[i] : step[i];
          length = i <= n ? hypot (length, step[i]) : length;
        }
      if (bw_metric_distance (metric, x, y) > 2 * reach)
        return FALSE;
      if (iteration > 0 && (length < 1e-14 || (length < 1e-9 && length > 0.9 * before)))
        {
          if (fabs (y[side - 1]) > 1e-13 * bend || bw_metric_distance (metric, x, y) > reach)
            return FALSE;
          for (gsize i = 0; i <= n; i++)
            x[i] = fabs (y[i]) * self->weights[i] < 1e-12 ? 0 : y[i];
          return TRUE;
        }
      before = length;
    }
  return FALSE;
}
