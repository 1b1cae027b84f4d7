#include "numerics/continuation/bw-corrector.h"

#include "numerics/algebra/bw-matrix.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* In scaled length. About the cube root of rounding error, at which a central difference is best. */
#define DIFFERENCE_STEP 1e-6

double
bw_corrector_dot (const BwContinuation *self, const double *u, const double *v)
{
  double sum = 0;
  for (guint i = 0; i < self->n; i++)
    sum += (self->weights[i] * u[i]) * (self->weights[i] * v[i]);
  return sum;
}

double
bw_corrector_distance (const BwContinuation *self, const double *u, const double *v)
{
  double sum = 0;
  for (guint i = 0; i < self->n; i++)
    {
      double part = self->weights[i] * (u[i] - v[i]);
      sum += part * part;
    }
  return sqrt (sum);
}

double
bw_corrector_normalize (const BwContinuation *self, double *v)
{
  double length = sqrt (bw_corrector_dot (self, v, v));
  for (guint i = 0; i < self->n; i++)
    v[i] /= length;
  return length;
}

void
bw_corrector_hold_direction (BwContinuation *self, const double *direction)
{
  for (guint i = 0; i < self->n; i++)
    self->border[i] = self->weights[i] * self->weights[i] * direction[i];
}

void
bw_corrector_hold_unknown (BwContinuation *self, guint unknown, double sign)
{
  memset (self->border, 0, self->n * sizeof (double));
  self->border[unknown] = copysign (self->weights[unknown], sign);
}

static gboolean
jacobian_by_differences (BwContinuation *self, const double *x)
{
  guint n = self->n;
  g_autofree double *moved = g_memdup2 (x, n * sizeof *x);
  g_autofree double *above = g_new (double, n);
  g_autofree double *below = g_new (double, n);

  for (guint j = 0; j < n; j++)
    {
      double h = DIFFERENCE_STEP / self->weights[j];
      moved[j] = x[j] + h;
      gboolean has_above = self->problem->residual (self->data, moved, above);
      moved[j] = x[j] - h;
      gboolean has_below = self->problem->residual (self->data, moved, below);
      moved[j] = x[j];
      if (!(has_above && has_below)
          && (has_above == has_below || !self->problem->residual (self->data, x, has_above ? below : above)))
        return FALSE;
      for (guint i = 0; i + 1 < n; i++)
        self->matrix[(gsize) i * n + j] = (above[i] - below[i]) / (has_above && has_below ? 2 * h : h);
    }
  return TRUE;
}

static gboolean
factor (BwContinuation *self, const double *x)
{
  const BwProblem *problem = self->problem;
  gsize n = self->n;
  if (problem->factor)
    return problem->factor (self->data, x, self->border);
  if (!(problem->jacobian ? problem->jacobian (self->data, x, self->matrix) : jacobian_by_differences (self, x)))
    return FALSE;

  /* Rows of like size, in scaled unknowns, let partial pivoting choose well. */
  memcpy (self->matrix + (n - 1) * n, self->border, n * sizeof (double));
  for (gsize i = 0; i < n; i++)
    {
      double *row = self->matrix + i * n, largest = 0;
      for (gsize j = 0; j < n; j++)
        largest = MAX (largest, fabs (row[j]) / self->weights[j]);
      self->row_scales[i] = largest >= DBL_MIN ? 1 / largest : 1;
      for (gsize j = 0; j < n; j++)
        row[j] *= self->row_scales[i];
    }
  return bw_matrix_factor (n, self->matrix, self->pivots);
}

static gboolean
solve (BwContinuation *self)
{
  if (self->problem->factor)
    return self->problem->solve (self->data, self->rhs) && bw_all_finite (self->rhs, self->n);
  for (guint i = 0; i < self->n; i++)
    self->rhs[i] *= self->row_scales[i];
  bw_matrix_solve_factored (self->n, self->matrix, self->pivots, self->rhs);
  return bw_all_finite (self->rhs, self->n);
}

static gboolean
evaluate (BwContinuation *self, const double *x)
{
  self->undefined = !self->problem->residual (self->data, x, self->rhs) || !bw_all_finite (self->rhs, self->n - 1);
  return !self->undefined;
}

static gboolean
all_zero (const double *values, guint count)
{
  for (guint i = 0; i < count; i++)
    if (values[i] != 0)
      return FALSE;
  return TRUE;
}

gboolean
bw_corrector_correct (BwContinuation *self, double *x)
{
  double tolerance = self->options.tolerance, before = INFINITY;
  gboolean stale = TRUE;
  guint budget = self->options.reuse_factors ? 16 : 10;

  self->unfactored = INFINITY;
  for (self->iterations = 0; self->iterations < budget; self->iterations++)
    {
      if (!evaluate (self, x))
        return FALSE;
      if (all_zero (self->rhs, self->n - 1))
        return TRUE;
      gboolean fresh = stale;
      self->rhs[self->n - 1] = 0;
      if ((stale && !factor (self, x)) || !solve (self))
        return FALSE;

      double length = sqrt (bw_corrector_dot (self, self->rhs, self->rhs)), ratio = length / before;
      self->unfactored = length + (fresh ? 0 : self->unfactored);
      if (ratio > 0.9 && before < 1000 * tolerance)
        return TRUE; /* rounding error allows no better */
      if (ratio > 1.5 && fresh)
        return FALSE;
      stale = !self->options.reuse_factors || ratio > 0.2;
      if (ratio > 1 && !fresh)
        continue;
      for (guint i = 0; i < self->n; i++)
        x[i] -= self->rhs[i];
      if (length <= tolerance || (self->iterations > 0 && ratio < 0.1 && ratio * length <= tolerance / 10))
        return TRUE;
      before = length;
    }
  return FALSE;
}

gboolean
bw_corrector_tangent (BwContinuation *self, const double *x, double *tangent)
{
  return evaluate (self, x) && factor (self, x) && bw_corrector_last_tangent (self, tangent);
}

gboolean
bw_corrector_last_tangent (BwContinuation *self, double *tangent)
{
  memset (self->rhs, 0, self->n * sizeof (double));
  self->rhs[self->n - 1] = 1;
  if (!solve (self) || !isnormal (bw_corrector_normalize (self, self->rhs)))
    return FALSE;
  memcpy (tangent, self->rhs, self->n * sizeof (double));
  return TRUE;
}
