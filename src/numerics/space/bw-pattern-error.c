/* The point itself may be singular. So the finer grid is solved a little to each side of it, and the root and the
 * parameter are interpolated between those. */
#include "numerics/space/bw-pattern-error.h"

#include "numerics/continuation/bw-continuation.h"
#include "numerics/space/bw-field-roots.h"

#include <math.h>

#define ALLOWED 1e-6
/* A value nearer to zero than this share of the sweep is measured against that. */
#define NEAR_ZERO 1e-2
/* To each side, as a share of the step. Interpolation errs by a fraction of its square. */
#define ASIDE 3e-4
/* Newton's method has converged below the first share of the states' sizes; and below the second where rounding
 * error keeps it from doing better. */
#define CONVERGED 1e-10
#define NOISE 1e-6
#define MOST_ITERATIONS 8

double
bw_pattern_allowed_error (const BwHabitat *habitat, double value)
{
  return ALLOWED * fmax (fabs (value), NEAR_ZERO * (habitat->sweep.hi - habitat->sweep.lo));
}

static void
carry_over (BwSteadyField *from, const double *vector, BwSteadyField *to, double *out)
{
  g_autofree double *y = g_new (double, from->field->size);

  bw_steady_field_expand (from, vector, y);
  bw_steady_field_import (to, &from->field->elements, y, out);
  out[to->size] = vector[from->size];
}

/* In the plane through @x with the normal @border. */
static gboolean
correct (BwSteadyField *steady, const double *border, double *x)
{
  const BwHabitat *habitat = steady->habitat;
  g_autofree double *change = g_new (double, steady->size + 1);
  double before = INFINITY;

  for (guint k = 0; k < MOST_ITERATIONS; k++)
    {
      change[steady->size] = 0;
      if (!bw_steady_field_residual (steady, x, change) || !bw_steady_field_factor (steady, x, 0, border)
          || !bw_steady_field_solve (steady, change))
        return FALSE;

      double largest = fabs (change[steady->size]) / (habitat->sweep.hi - habitat->sweep.lo);

      for (guint at = 0; at < steady->size; at++)
        largest = fmax (largest, fabs (change[at]) / fmax (fabs (x[at]), habitat->sizes[at / steady->n_own]));
      for (guint at = 0; at <= steady->size; at++)
        x[at] -= change[at];
      if (largest < CONVERGED || (largest < NOISE && largest > before / 2))
        return TRUE;
      before = largest;
    }
  return FALSE;
}

/* The real part of the root nearest to @root, or NaN. */
static double
find_growth (BwSteadyField *steady, const double *x, gboolean is_static, double complex root, const BwJob *job)
{
  g_autoptr (GArray) roots = g_array_new (FALSE, FALSE, sizeof (double complex));
  double growth = NAN, least = INFINITY;

  bw_steady_field_linearise (steady, x);
  if (!(is_static ? bw_field_roots_static (steady, roots) : bw_field_roots_dynamic (steady, roots, job)))
    return NAN;
  for (guint k = 0; k < roots->len; k++)
    if (cabs (g_array_index (roots, double complex, k) - root) < least)
      {
        least = cabs (g_array_index (roots, double complex, k) - root);
        growth = creal (g_array_index (roots, double complex, k));
      }
  return growth;
}

double
bw_pattern_find_error (BwSteadyField *steady, BwContinuation *continuation, const BwCrossing *crossing,
                       gboolean is_static, const BwJob *job)
{
  const guint count = steady->field->elements.count, size = steady->size;
  const double value = crossing->x[size], *weights = bw_continuation_weights (continuation);
  g_autoptr (BwSteadyField) finer = bw_steady_field_new (
      steady->habitat, count + MAX (1, count / 2 / BW_LEAST_ELEMENTS) * BW_LEAST_ELEMENTS, value);
  g_autofree double *aside = g_new (double, 2 * ((gsize) size + 1)), *x = g_new (double, finer->size + 1),
                    *border = g_new (double, finer->size + 1);
  double *chord = aside + size + 1, values[2], growths[2];

  /* The tangent at a branch point may be either branch's, so the direction is the step's. */
  bw_continuation_inside (continuation, 0, aside, NULL);
  bw_continuation_inside (continuation, 1, chord, NULL);
  for (guint at = 0; at <= size; at++)
    chord[at] = (chord[at] - aside[at]) * weights[at] * weights[at];
  carry_over (steady, chord, finer, border);
  border[finer->size] *= (double) finer->size / size;
  finer->plans[!is_static] = steady->plans[!is_static];
  for (guint side = 0; side < 2; side++)
    {
      bw_continuation_inside (continuation, crossing->fraction + (side == 0 ? -ASIDE : ASIDE), aside, NULL);
      carry_over (steady, aside, finer, x);
      growths[side] = correct (finer, border, x) ? find_growth (finer, x, is_static, crossing->root, job) : NAN;
      values[side] = x[finer->size];
    }
  steady->work += finer->work;

  /* The finer grid's own error is a small part of the difference, which is doubled to cover it. */
  const double share = growths[0] / (growths[0] - growths[1]);

  return isfinite (share) ? 2 * fabs (values[0] + share * (values[1] - values[0]) - value) : NAN;
}
