#include "numerics/algebra/bw-orthogonal.h"

#include <math.h>
#include <string.h>

/* Four sums at once, so that the additions need not wait for each other. */
double
bw_dot (const double *a, const double *b, gsize size)
{
  double sums[4] = { 0 };
  gsize i = 0;
  for (; i + 4 <= size; i += 4)
    for (gsize k = 0; k < 4; k++)
      sums[k] += a[i + k] * b[i + k];
  for (; i < size; i++)
    sums[0] += a[i] * b[i];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

static void
subtract (double *restrict a, double factor, const double *restrict b, gsize size)
{
  gsize i = 0;
  for (; i + 4 <= size; i += 4)
    for (gsize k = 0; k < 4; k++)
      a[i + k] -= factor * b[i + k];
  for (; i < size; i++)
    a[i] -= factor * b[i];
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
        subtract (vector, part, vectors + j * size, size);
        parts[j] += part;
      }

  double length = sqrt (bw_dot (vector, vector, size));
  for (gsize i = 0; i < size && length > 0; i++)
    vector[i] /= length;
  parts[index] = length;
}
