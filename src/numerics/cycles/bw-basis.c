#include "numerics/cycles/bw-basis.h"

#include "kernel/bw-lanes.h"

#include <gsl/gsl_integration.h>
#include <math.h>

static void
set_leading (BwBasis *basis)
{
  for (guint j = 0; j <= basis->degree; j++)
    {
      double product = 1;
      for (guint k = 0; k <= basis->degree; k++)
        if (k != j)
          product *= basis->nodes[j] - basis->nodes[k];
      basis->leading[j] = 1 / product;
    }
}

/* Gauss quadrature on [0, 1] with the weight (1 − θ)^power. */
static void
set_points (BwBasis *basis, guint count, double power)
{
  gsl_integration_fixed_workspace *rule =
      gsl_integration_fixed_alloc (gsl_integration_fixed_jacobi, count, 0, 1, power, 0);

  for (guint k = 0; k < count; k++)
    {
      basis->points[k] = gsl_integration_fixed_nodes (rule)[k];
      basis->weights[k] = gsl_integration_fixed_weights (rule)[k];
    }
  gsl_integration_fixed_free (rule);
}

BwBasis
bw_basis_gauss (guint degree)
{
  BwBasis basis = { .degree = degree };

  g_assert (degree >= 1 && degree <= BW_MAX_DEGREE);
  set_points (&basis, degree, 0);
  for (guint j = 0; j <= degree; j++)
    basis.nodes[j] = (1 - cos (G_PI * j / degree)) / 2;
  set_leading (&basis);
  return basis;
}

BwBasis
bw_basis_radau (guint degree)
{
  BwBasis basis = { .degree = degree };

  g_assert (degree >= 1 && degree <= BW_MAX_DEGREE);
  if (degree > 1)
    set_points (&basis, degree - 1, 1);
  for (guint k = 0; k + 1 < degree; k++)
    basis.weights[k] /= 1 - basis.points[k];
  basis.points[degree - 1] = 1;
  basis.weights[degree - 1] = 1.0 / (degree * degree);
  for (guint j = 1; j <= degree; j++)
    basis.nodes[j] = basis.points[j - 1];
  set_leading (&basis);
  return basis;
}

void
bw_basis_evaluate (const BwBasis *basis, double theta, double *values, double *slopes)
{
  double before[BW_MAX_DEGREE + 1], before_slope[BW_MAX_DEGREE + 1];
  double after = 1, after_slope = 0;

  /* Polynomial j is the product of θ − node over the nodes before j, times that over the nodes after it. */
  before[0] = 1;
  before_slope[0] = 0;
  for (guint j = 0; j < basis->degree; j++)
    {
      before[j + 1] = before[j] * (theta - basis->nodes[j]);
      before_slope[j + 1] = before_slope[j] * (theta - basis->nodes[j]) + before[j];
    }
  for (guint j = basis->degree + 1; j-- > 0;)
    {
      values[j] = basis->leading[j] * before[j] * after;
      if (slopes != NULL)
        slopes[j] = basis->leading[j] * (before_slope[j] * after + before[j] * after_slope);
      after_slope = after_slope * (theta - basis->nodes[j]) + after;
      after *= theta - basis->nodes[j];
    }
}

BW_VECTORISED void
bw_basis_evaluate_octet (const BwBasis *basis, const BwOctet *theta, BwOctet *values, BwOctet *slopes)
{
  const BwOctet zero = { 0 }, one = zero + 1;
  BwOctet product = one, slope = zero;

  for (guint j = 0; j <= basis->degree; j++)
    {
      values[j] = product;
      if (slopes != NULL)
        slopes[j] = slope;
      slope = slope * (*theta - basis->nodes[j]) + product;
      product *= *theta - basis->nodes[j];
    }
  product = one;
  slope = zero;
  for (guint j = basis->degree + 1; j-- > 0;)
    {
      if (slopes != NULL)
        slopes[j] = basis->leading[j] * (slopes[j] * product + values[j] * slope);
      values[j] = basis->leading[j] * values[j] * product;
      slope = slope * (*theta - basis->nodes[j]) + product;
      product *= *theta - basis->nodes[j];
    }
}

guint
bw_knots_find (const double *knots, guint count, double s)
{
  guint lo = 0, hi = count;

  while (hi - lo > 1)
    {
      guint middle = (lo + hi) / 2;
      if (s < knots[middle])
        hi = middle;
      else
        lo = middle;
    }
  return lo;
}
