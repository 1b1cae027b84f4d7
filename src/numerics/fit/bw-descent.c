#include "numerics/fit/bw-descent.h"

#include "numerics/algebra/bw-matrix.h"

#include <math.h>
#include <string.h>

/* A gain of this size moves an estimate by 10⁻⁵ of its error. */
#define EXACT_ENOUGH 1e-10
#define MOST_EXACT_STEPS 200
#define MOST_WORK 1e7

/* Damping, as a share of the curvature. The least only keeps unknowns that cannot be told apart from a division by
 * zero. */
#define FIRST_FAR_DAMPING 1e-2
#define FIRST_DAMPING 1e-5
#define LEAST_DAMPING 1e-11
#define MOST_DAMPING 1e8

#define LONGEST_STEP 2.0 /* in a logarithm */

/* Where the runs' errors hide any gain, so many steps follow the gradient alone. */
#define MOST_BLIND_STEPS 12
#define NOISE_FACTOR 10

BwComparison
bw_fit_compare (const BwFitProblem *problem, const double *values, guint count, BwEffort effort,
                gboolean with_slopes, const BwJob *job)
{
  BwComparison self = { .readings = bw_fit_new_readings (problem, &g_array_index (problem->times, double, 0),
                                                         bw_fit_datum (problem, count - 1)->time + 1, with_slopes),
                        .misfits = g_new0 (BwMisfit, count) };

  self.end = bw_fit_predict (problem, values, effort, &self.readings, job);
  for (guint i = 0; i < count; i++)
    self.misfits[i].predicted =
        *bw_readings_at (&self.readings, bw_fit_datum (problem, i)->time, bw_fit_datum (problem, i)->series);
  self.likelihood = bw_likelihood_measure (problem, count, effort.tolerance, self.misfits);
  return self;
}

void
bw_comparison_clear (BwComparison *self)
{
  g_clear_pointer (&self->readings.values, g_free);
  g_clear_pointer (&self->misfits, g_free);
}

BwDescent
bw_descent_exact (const BwFitProblem *problem, const BwJob *job)
{
  return (BwDescent){ .problem = problem,
                      .job = job,
                      .count = problem->data->len,
                      .effort = bw_fit_full_effort (problem),
                      .enough = EXACT_ENOUGH,
                      .most_steps = MOST_EXACT_STEPS,
                      .held = -1,
                      .most_work = MOST_WORK };
}

gboolean
bw_descent_may_go_on (const BwDescent *self)
{
  return self->work < self->most_work && !bw_job_is_cancelled (self->job);
}

void
bw_fit_point_values (const BwFitProblem *problem, const BwFitPoint *point, double *values)
{
  for (guint k = 0; k < problem->n_unknowns; k++)
    values[k] = bw_unknown_value (&problem->unknowns[k], point->z[k]);
}

void
bw_descent_evaluate (BwDescent *self, BwFitPoint *point)
{
  const BwFitProblem *problem = self->problem;
  const guint p = problem->n_unknowns;
  double values[BW_MAX_UNKNOWNS], slopes[BW_MAX_UNKNOWNS], row[BW_MAX_UNKNOWNS];

  bw_fit_point_values (problem, point, values);

  g_auto (BwComparison) run = bw_fit_compare (problem, values, self->count, self->effort, TRUE, self->job);

  self->work += (double) run.end.work;
  point->cost = run.likelihood.cost;
  point->noise = 4 * DBL_EPSILON * self->count * fabs (point->cost);
  point->has_converged = FALSE;
  memset (point->gradient, 0, p * sizeof (double));
  memset (point->curvature, 0, (gsize) p * p * sizeof (double));
  for (guint k = 0; k < p; k++)
    slopes[k] = bw_unknown_slope (&problem->unknowns[k], values[k]);
  for (guint i = 0; i < self->count && isfinite (point->cost); i++)
    {
      const BwMisfit *misfit = &run.misfits[i];
      const double *reading =
          bw_readings_at (&run.readings, bw_fit_datum (problem, i)->time, bw_fit_datum (problem, i)->series);
      const double blur = NOISE_FACTOR * self->effort.tolerance * fabs (misfit->weight * misfit->predicted);

      point->noise += blur * (fabs (misfit->residual) + blur) / sqrt (self->count);
      for (guint j = 0; j < p; j++)
        {
          row[j] = misfit->weight * reading[1 + j] * slopes[j];
          point->gradient[j] -= misfit->residual * row[j];
          for (guint k = 0; k <= j; k++)
            point->curvature[k * p + j] = point->curvature[j * p + k] += row[j] * row[k];
        }
    }
  if (!bw_all_finite (point->curvature, (gsize) p * p))
    point->cost = INFINITY;
}

/* Solves (H + damping) step = @force for the unknowns that are free: not held, felt at all, and not pressed against
 * an end of their range. The others get no step. */
static void
solve (const BwDescent *self, const BwFitPoint *point, const double *force, double damping, gboolean evenly,
       double *step)
{
  const guint p = self->problem->n_unknowns;
  double matrix[BW_MAX_UNKNOWNS * BW_MAX_UNKNOWNS], units[BW_MAX_UNKNOWNS], solution[BW_MAX_UNKNOWNS], steepest = 0;
  guint free[BW_MAX_UNKNOWNS], n = 0;
  int pivots[BW_MAX_UNKNOWNS];

  for (guint k = 0; k < p; k++)
    {
      const BwInterval bounds = bw_unknown_bounds (&self->problem->unknowns[k]);
      const double own = point->curvature[k * p + k];

      step[k] = 0;
      if ((int) k == self->held || !isnormal (own) || (point->z[k] <= bounds.lo && point->gradient[k] > 0)
          || (point->z[k] >= bounds.hi && point->gradient[k] < 0))
        continue;
      steepest = fmax (steepest, own * pow (fmin (bw_interval_width (bounds), 1), 2));
      units[n] = 1 / sqrt (own);
      free[n++] = k;
    }
  for (guint j = 0; j < n; j++)
    {
      const double width = fmin (bw_interval_width (bw_unknown_bounds (&self->problem->unknowns[free[j]])), 1);

      for (guint k = 0; k < n; k++)
        matrix[j * n + k] = units[j] * point->curvature[free[j] * p + free[k]] * units[k];
      matrix[j * n + j] += damping * (evenly ? fmin (steepest * pow (units[j] / width, 2), BW_DIVERGED) : 1);
      solution[j] = units[j] * force[free[j]];
    }
  if (n == 0 || !bw_matrix_factor (n, matrix, pivots))
    return;
  bw_matrix_solve_factored (n, matrix, pivots, solution);
  for (guint j = 0; j < n; j++)
    step[free[j]] = units[j] * solution[j];
}

/* Cuts @step down to what is allowed, and takes it. */
static void
move (const BwDescent *self, const double *from, double *step, double *to)
{
  for (guint k = 0; k < self->problem->n_unknowns; k++)
    {
      const BwInterval bounds = bw_unknown_bounds (&self->problem->unknowns[k]);
      const double start = from[k], end = start + CLAMP (step[k], -LONGEST_STEP, LONGEST_STEP);

      to[k] = CLAMP (end, bounds.lo, bounds.hi);
      step[k] = to[k] - start;
    }
}

static double
expected_gain (const BwFitPoint *point, guint p, const double *step)
{
  double gain = 0;

  for (guint j = 0; j < p; j++)
    {
      gain -= point->gradient[j] * step[j];
      for (guint k = 0; k < p; k++)
        gain -= 0.5 * step[j] * point->curvature[j * p + k] * step[k];
    }
  return gain;
}

void
bw_descent_run (BwDescent *self, BwFitPoint *point)
{
  const guint p = self->problem->n_unknowns;
  double damping = self->is_far ? FIRST_FAR_DAMPING : FIRST_DAMPING, growth = 4;
  g_autofree BwFitPoint *trial = g_new0 (BwFitPoint, 1);
  guint n_blind = 0;

  bw_descent_evaluate (self, point);
  for (guint steps = 0; isfinite (point->cost) && steps < self->most_steps && bw_descent_may_go_on (self); steps++)
    {
      double force[BW_MAX_UNKNOWNS] = { 0 }, step[BW_MAX_UNKNOWNS];

      for (guint k = 0; k < p; k++)
        force[k] = -point->gradient[k];
      solve (self, point, force, LEAST_DAMPING, FALSE, step);

      /* No step gains anything also at a corner, or where the curvature misses what bends the cost. */
      point->has_converged =
          expected_gain (point, p, step) <= self->enough || n_blind == MOST_BLIND_STEPS || damping > MOST_DAMPING;
      if (point->has_converged)
        return;
      solve (self, point, force, damping, self->is_far, step);
      move (self, point->z, step, trial->z);

      const double expected = expected_gain (point, p, step);
      const gboolean is_blind = expected < point->noise;

      if (expected > 0)
        bw_descent_evaluate (self, trial);

      const double gain = expected > 0 ? point->cost - trial->cost : -INFINITY;

      n_blind += is_blind && expected > 0;
      if (gain > (is_blind ? -point->noise : 0))
        {
          /* Nielsen's rule, but quicker to let go. */
          damping = fmax (
              damping * (is_blind && gain > 0 ? 0.1 : fmax (0.1, 1 - pow (2 * fmax (gain / expected, 0) - 1, 3))),
              self->is_far ? 0 : LEAST_DAMPING);
          growth = 4;
          *point = *trial;
        }
      else
        {
          damping *= growth;
          growth *= 2;
        }
    }
}

void
bw_descent_slide (const BwDescent *self, BwFitPoint *point, double z)
{
  const guint p = self->problem->n_unknowns;
  double force[BW_MAX_UNKNOWNS] = { 0 }, step[BW_MAX_UNKNOWNS];

  for (guint k = 0; k < p; k++)
    force[k] = -point->curvature[k * p + (guint) self->held] * (z - point->z[self->held]);
  solve (self, point, force, sqrt (LEAST_DAMPING), FALSE, step);
  move (self, point->z, step, point->z);
  point->z[self->held] = z;
}
