#include "numerics/algebra/bw-octet.h"

#include "kernel/bw-lanes.h"

#include <math.h>

BwOctet *
bw_octet_new (gsize count)
{
  return g_aligned_alloc (MAX (count, 1), sizeof (BwOctet), sizeof (BwOctet));
}

/* For each lane, the candidate from row @k on that has the largest entry in column @k. */
G_ALWAYS_INLINE static inline void
find_pivots (BwOctetShape shape, const BwOctet *a, gsize k, double *rows)
{
  double largest[BW_OCTET] = { 0 };

  for (guint lane = 0; lane < BW_OCTET; lane++)
    rows[lane] = (int) k;
  for (gsize i = k; i < shape.candidates; i++)
    {
      const double *entries = (const double *) &a[i * shape.columns + k], row = (int) i;

#pragma omp simd
      for (guint lane = 0; lane < BW_OCTET; lane++)
        {
          const double size = fabs (entries[lane]), before = largest[lane], best = rows[lane];

          rows[lane] = size > before ? row : best;
          largest[lane] = size > before ? size : before;
        }
    }
}

/* Exchanges row @k with row @other in the lanes that chose it in @rows, and marks those as done. */
G_ALWAYS_INLINE static inline void
exchange (BwOctetShape shape, BwOctet *a, gsize k, gsize other, double *rows, guint *order)
{
  const double chosen = (int) other;

  for (gsize j = 0; j < shape.columns; j++)
    {
      double *upper = (double *) &a[k * shape.columns + j], *lower = (double *) &a[other * shape.columns + j];

#pragma omp simd
      for (guint lane = 0; lane < BW_OCTET; lane++)
        {
          const double first = upper[lane], second = lower[lane];

          upper[lane] = rows[lane] == chosen ? second : first;
          lower[lane] = rows[lane] == chosen ? first : second;
        }
    }
  for (guint lane = 0; lane < BW_OCTET; lane++)
    if (rows[lane] == chosen)
      {
        rows[lane] = (int) k;
        if (order == NULL)
          continue;

        const guint kept = order[k * BW_OCTET + lane];

        order[k * BW_OCTET + lane] = order[other * BW_OCTET + lane];
        order[other * BW_OCTET + lane] = kept;
      }
}

BW_VECTORISED void
bw_octet_eliminate (BwOctetShape shape, BwOctet *a, guint *order)
{
  for (guint i = 0; order != NULL && i < shape.candidates * BW_OCTET; i++)
    order[i] = i / BW_OCTET;
  for (gsize k = 0; k < shape.pivots; k++)
    {
      BwOctet *pivot = a + k * shape.columns;
      double rows[BW_OCTET];

      find_pivots (shape, a, k, rows);
      for (guint lane = 0; lane < BW_OCTET; lane++)
        if (rows[lane] != (int) k)
          exchange (shape, a, k, (guint) rows[lane], rows, order);

      const BwOctet reciprocal = pivot[k] = 1 / pivot[k];

      for (gsize i = k + 1; i < shape.rows; i++)
        {
          BwOctet *row = a + i * shape.columns;
          const BwOctet factor = row[k] *= reciprocal;

          for (gsize j = k + 1; j < shape.columns; j++)
            row[j] -= factor * pivot[j];
        }
    }
}

BW_VECTORISED void
bw_octet_forward (BwOctetShape shape, const BwOctet *a, BwOctet *b)
{
  for (gsize i = 1; i < shape.rows; i++)
    {
      BwOctet sum = b[i];

      for (gsize k = 0; k < MIN (i, shape.pivots); k++)
        sum -= a[i * shape.columns + k] * b[k];
      b[i] = sum;
    }
}

BW_VECTORISED void
bw_octet_backward (BwOctetShape shape, const BwOctet *a, BwOctet *x)
{
  for (gsize k = shape.pivots; k-- > 0;)
    {
      const BwOctet *row = a + k * shape.columns;
      BwOctet sum = x[k];

      for (gsize j = shape.columns - 1; j > k; j--)
        sum -= row[j] * x[j];
      x[k] = sum * row[k];
    }
}

BW_VECTORISED void
bw_octet_solve_columns (BwOctetShape shape, BwOctet *a, guint count)
{
  for (gsize k = shape.pivots; k-- > shape.pivots - count;)
    {
      BwOctet *row = a + k * shape.columns;

      for (gsize j = shape.pivots; j < shape.columns; j++)
        {
          BwOctet sum = row[j];

          for (gsize i = shape.pivots - 1; i > k; i--)
            sum -= row[i] * a[i * shape.columns + j];
          row[j] = sum * row[k];
        }
    }
}
