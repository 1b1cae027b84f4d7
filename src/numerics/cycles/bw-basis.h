/* Lagrange polynomials on [0, 1], and the points at which they are collocated. */
#pragma once

#include "numerics/algebra/bw-octet.h"

#define BW_MAX_DEGREE 7

typedef struct
{
  guint degree;
  double nodes[BW_MAX_DEGREE + 1];   /* from 0 to 1 */
  double leading[BW_MAX_DEGREE + 1]; /* each polynomial's coefficient of θ^degree */
  double points[BW_MAX_DEGREE];      /* of collocation */
  double weights[BW_MAX_DEGREE];     /* of quadrature at those points */
} BwBasis;

/* Chebyshev nodes, collocated at the Gauss points: the most accurate choice for a periodic solution. */
BwBasis bw_basis_gauss (guint degree);

/* Collocated at the Radau points, which with 0 are also the nodes. This choice damps what decays too fast for the
 * mesh, where Gauss points would leave a false multiplier near the unit circle. */
BwBasis bw_basis_radau (guint degree);

/* The degree + 1 polynomials at @theta, and their @slopes, which may be NULL. */
void bw_basis_evaluate (const BwBasis *basis, double theta, double *values, double *slopes);
void bw_basis_evaluate_octet (const BwBasis *basis, const BwOctet *theta, BwOctet *values, BwOctet *slopes);

/* The interval of @knots, which rise through @count + 1 values, that holds @s. */
guint bw_knots_find (const double *knots, guint count, double s);
