/* The eigenvalues of a large matrix A that lie near a real number σ, by iterating a block of vectors under
 * (σ − A)⁻¹. Unlike Arnoldi's method it finds each copy of a repeated eigenvalue. */
#pragma once

#include "numerics/algebra/bw-band.h"

#include <complex.h>

typedef struct
{
  guint count;         /* of vectors */
  gboolean is_crowded; /* values gather just outside the disc, so more vectors would not help */
} BwSubspacePlan;

typedef struct
{
  BwBand *band;          /* σ − A, factored */
  guint order;           /* without its borders */
  const double *weights; /* of an inner product; the nearer A is to symmetric in it, the faster */
  double shift, radius;  /* σ, and the distance from it within which all are wanted */
  double error;          /* each is right to this, or to a small share of its real part */
  guint n_sharp;         /* and so many of the nearest are wanted too, to a share that is far smaller */
  BwSubspacePlan plan;   /* to start with, or zeros; it is set to what a similar matrix needs */
  double cost;           /* grows by the multiplications that are done */
} BwSubspace;

/* Sets @values, of double complex, in no order. FALSE where that would take about as long as finding all. */
gboolean bw_subspace_eigenvalues (BwSubspace *self, GArray *values);
