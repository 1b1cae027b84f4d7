#include "numerics/algebra/bw-orthogonal.h"

#include "kernel/bw-lanes.h"

#include <math.h>
#include <string.h>

/* So many sums at once, whatever the processor, so that the additions need not wait for each other. */
#define SUMS 16

BW_VECTORISED static double
dot_in_blocks (const double *a, const double *b, gsize n_blocks)
{
  double sums[SUMS] = { 0 }, sum = 0;

  for (gsize i = 0; i < n_blocks * SUMS; i += SUMS)
#pragma omp simd
    for (gsize k = 0; k < SUMS; k++)
      sums[k] += a[i + k] * b[i + k];
  for (gsize k = 0; k < SUMS; k++)
    sum += sums[k];
  return sum;
}

double
bw_dot (const double *a, const double *b, gsize size)
{
  double sum = size >= SUMS ? dot_in_blocks (a, b, size / SUMS) : 0;

  for (gsize i = size / SUMS * SUMS; i < size; i++)
    sum += a[i] * b[i];
  return sum;
}

BW_VECTORISED void
bw_add_multiple (double *restrict a, double factor, const double *restrict b, gsize size)
{
  for (gsize i = 0; i < size; i++)
    a[i] += factor * b[i];
}

void
bw_orthonormalise (double *vectors, gsize size, guint index, double *parts)
{
  double *vector = vectors + index * size;
  memset (parts, 0, index * sizeof *parts);
  for (guint pass = 0; pass < 2; pass++)
    for (guint j = 0; j < index; j++)
      {
        double part = bw_dot (vectors + j * size, vector, size);
        bw_add_multiple (vector, -part, vectors + j * size, size);
        parts[j] += part;
      }

  double length = sqrt (bw_dot (vector, vector, size));
  for (gsize i = 0; i < size && length > 0; i++)
    vector[i] /= length;
  parts[index] = length;
}
