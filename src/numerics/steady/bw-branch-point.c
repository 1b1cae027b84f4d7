#include "numerics/steady/bw-branch-point.h"

#include "numerics/algebra/bw-matrix.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define MAX_ITERATIONS 40

/* Of the differences that give second derivatives: about √DBL_EPSILON. */
#define DIFFERENCE_STEP 1e-8

/* Two branches that miss each other by g have μ ≈ g² times the second derivatives. They cross where g is within the
 * error of a double solution. */
#define WIDEST_MISS (3 * BW_BRANCH_DOUBLE)

/* The equations with each row divided by its turnover, and each unknown measured in its scale. */
typedef struct
{
  BwEquilibriumProblem *problem;
  gsize n;
  double *turnover, *weights;
  double *rows; /* F′, above one more row */
} Scaled;

static void
scaled_init (Scaled *self, BwEquilibriumProblem *problem, const double *x)
{
  gsize n = problem->metric->n;
  *self = (Scaled){ .problem = problem,
                    .n = n,
                    .turnover = g_new (double, n),
                    .weights = g_new (double, n + 1),
                    .rows = g_new0 (double, (n + 1) * (n + 1)) };
  bw_equilibrium_problem_turnover (problem, x, self->turnover);
  bw_metric_weights (problem->metric, x, self->weights);
}

static void
scaled_clear (Scaled *self)
{
  g_free (self->turnover);
  g_free (self->weights);
  g_free (self->rows);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Scaled, scaled_clear)

static gboolean
linearise (Scaled *self, const double *x)
{
  gsize side = self->n + 1;
  if (!bw_equilibrium_problem_jacobian (self->problem, x, self->rows))
    return FALSE;
  for (gsize i = 0; i < self->n * side; i++)
    self->rows[i] /= self->weights[i % side] * self->turnover[i / side];
  return TRUE;
}

double
bw_branch_point_test (BwEquilibriumProblem *problem, const double *x, const double *direction, int *sign)
{
  gsize side = problem->metric->n + 1;
  g_autofree double *a = g_new (double, side *side);
  g_autofree double *units = g_new (double, side);
  g_autofree double *scales = g_new (double, side);
  g_autofree int *pivots = g_new (int, side);
  for (guint j = 0; j < side; j++)
    {
      units[j] = 1 / bw_metric_weight (problem->metric, x, j);
      a[(side - 1) * side + j] = direction[j] / units[j] / units[j];
    }

  double size = -INFINITY;
  *sign = 0;
  if (!bw_equilibrium_problem_jacobian (problem, x, a))
    return size;
  bw_matrix_scale_rows (side, a, units, scales);
  if (!bw_matrix_factor (side, a, pivots))
    return size;
  *sign = bw_matrix_determinant_sign (side, a, pivots, &size);
  for (gsize i = 0; i < side; i++)
    size -= log (scales[i]);
  return size;
}

/* Of F′ above a row that is zero, or with @level holds the parameter. */
static gboolean
decompose (Scaled *self, const double *x, gboolean level, double *left, double *right)
{
  gsize side = self->n + 1;
  g_autofree double *values = g_new (double, side);
  for (gsize j = 0; j < side; j++)
    self->rows[self->n * side + j] = level && j == self->n;
  return linearise (self, x) && bw_matrix_singular_values (side, self->rows, values, left, right);
}

gboolean
bw_branch_point_directions (BwEquilibriumProblem *problem, const double *x, gboolean level, guint count,
                            double *directions)
{
  gsize side = problem->metric->n + 1;
  g_autofree double *right = g_new (double, side *side);
  g_auto (Scaled) scaled = { 0 };
  scaled_init (&scaled, problem, x);
  if (!decompose (&scaled, x, level, NULL, right))
    return FALSE;
  for (gsize i = 0; i < count * side; i++)
    directions[i] = right[(side - count) * side + i] / scaled.weights[i % side];
  return TRUE;
}

/* ψᵀF′(x) */
static gboolean
gradient (Scaled *self, const double *x, const double *psi, double *out)
{
  gsize n = self->n;
  if (!linearise (self, x))
    return FALSE;
  for (gsize j = 0; j <= n; j++)
    {
      out[j] = 0;
      for (gsize i = 0; i < n; i++)
        out[j] += psi[i] * self->rows[i * (n + 1) + j];
    }
  return TRUE;
}

/* Moore's system F + μψ = 0, ψᵀF′ = 0, ψ·ψ = 1 in y = (x, ψ, μ), which is regular where two branches cross and
 * has μ = 0 there. Leaves the Newton step in @step, and returns the size of the second derivatives or NaN. */
static double
step_to_crossing (Scaled *self, double *y, double *step)
{
  gsize n = self->n, side = 2 * n + 2;
  g_autofree double *a = g_new0 (double, side *side);
  g_autofree double *beside = g_new (double, n + 1);
  const double *psi = y + n + 1;
  double mu = y[side - 1], bend = 0;

  if (!gradient (self, y, psi, step + n))
    return NAN;
  step[side - 1] = -0.5;
  for (gsize i = 0; i < n; i++)
    {
      step[i] = self->problem->f[i] / self->turnover[i] + mu * psi[i];
      step[side - 1] += psi[i] * psi[i] / 2;
      a[i * side + n + 1 + i] = mu;
      a[i * side + side - 1] = a[(side - 1) * side + n + 1 + i] = psi[i];
      for (gsize j = 0; j <= n; j++)
        a[i * side + j] = a[(n + j) * side + n + 1 + i] = self->rows[i * (n + 1) + j];
    }
  for (gsize k = 0; k <= n; k++)
    {
      double kept = y[k];
      y[k] += DIFFERENCE_STEP / self->weights[k];
      double h = (y[k] - kept) * self->weights[k];
      gboolean defined = gradient (self, y, psi, beside);
      y[k] = kept;
      for (gsize j = 0; j <= n; j++)
        {
          a[(n + j) * side + k] = defined ? (beside[j] - step[n + j]) / h : NAN;
          bend = fmax (bend, fabs (a[(n + j) * side + k]));
        }
    }
  return bw_matrix_solve (side, a, step) ? bend : NAN;
}

/* The row of zeros gives one of the last two left vectors; ψ is what remains of them without it. */
static gboolean
guess_left_vector (Scaled *self, const double *x, double *psi)
{
  gsize n = self->n;
  g_autofree double *left = g_new (double, (n + 1) * (n + 1));
  if (!decompose (self, x, FALSE, left, NULL))
    return FALSE;

  const double *last = left + n * (n + 1), *second = last - (n + 1);
  for (gsize i = 0; i < n; i++)
    psi[i] = last[n] * second[i] - second[n] * last[i];
  return TRUE;
}

gboolean
bw_branch_point_find (BwEquilibriumProblem *problem, double *x, double reach)
{
  const BwMetric *metric = problem->metric;
  gsize n = metric->n, side = 2 * n + 2;
  g_autofree double *y = g_new0 (double, side);
  g_autofree double *step = g_new (double, side);
  g_auto (Scaled) scaled = { 0 };
  double before = INFINITY;
  scaled_init (&scaled, problem, x);
  memcpy (y, x, (n + 1) * sizeof *x);
  if (!bw_system_get_model (problem->system)->space->has_constant_states
      || !guess_left_vector (&scaled, x, y + n + 1))
    return FALSE;

  for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++)
    {
      double bend = step_to_crossing (&scaled, y, step), length = 0;
      if (isnan (bend))
        return FALSE;
      for (gsize i = 0; i < side; i++)
        {
          y[i] -= i <= n ? step[i] / scaled.weights[i] : step[i];
          length = i <= n ? hypot (length, step[i]) : length;
        }
      if (bw_metric_distance (metric, x, y) > 2 * reach)
        return FALSE;
      if (iteration > 0 && (length < 64 * DBL_EPSILON || (length < BW_BRANCH_SLACK && length > 0.9 * before)))
        {
          if (fabs (y[side - 1]) > WIDEST_MISS * WIDEST_MISS * bend || bw_metric_distance (metric, x, y) > reach)
            return FALSE;
          for (gsize i = 0; i <= n; i++)
            x[i] = fabs (y[i]) * scaled.weights[i] < BW_BRANCH_TOLERANCE ? 0 : y[i];
          return TRUE;
        }
      before = length;
    }
  return FALSE;
}
