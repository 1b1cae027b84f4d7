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

/* For i below @count, takes Σ_p shared[p × across] × others[i × apart + p × along] over p below @depth from
 * out[i × apart]. Four sums at a time share their loads, and none is stored before it is complete. */
G_ALWAYS_INLINE static inline void
subtract_products (BwOctet *out, gsize count, gsize apart, const BwOctet *shared, gsize across,
                   const BwOctet *others, gsize along, gsize depth)
{
  for (; count >= 4; count -= 4, out += 4 * apart, others += 4 * apart)
    {
      BwOctet first = out[0], second = out[apart], third = out[2 * apart], fourth = out[3 * apart];

      for (gsize p = 0; p < depth; p++)
        {
          const BwOctet factor = shared[p * across], *other = others + p * along;

          first -= factor * other[0];
          second -= factor * other[apart];
          third -= factor * other[2 * apart];
          fourth -= factor * other[3 * apart];
        }
      out[0] = first;
      out[apart] = second;
      out[2 * apart] = third;
      out[3 * apart] = fourth;
    }
  for (; count > 0; count--, out += apart, others += apart)
    {
      BwOctet sum = *out;

      for (gsize p = 0; p < depth; p++)
        sum -= shared[p * across] * others[p * along];
      *out = sum;
    }
}

/* In Crout's order: column k and then row k get all their updates at once. */
BW_VECTORISED void
bw_octet_eliminate (BwOctetShape shape, BwOctet *a, guint *order)
{
  const gsize width = shape.columns;

  for (guint i = 0; order != NULL && i < shape.candidates; i++)
    for (guint lane = 0; lane < BW_OCTET; lane++)
      order[i * BW_OCTET + lane] = i;
  for (gsize k = 0; k < shape.pivots; k++)
    {
      BwOctet *row = a + k * width;
      double rows[BW_OCTET];

      subtract_products (row + k, shape.rows - k, width, a + k, width, row, 1, k);
      find_pivots (shape, a, k, rows);
      for (guint lane = 0; lane < BW_OCTET; lane++)
        if (rows[lane] != (int) k)
          exchange (shape, a, k, (guint) rows[lane], rows, order);

      const BwOctet reciprocal = row[k] = 1 / row[k];

      subtract_products (row + k + 1, width - k - 1, 1, row, 1, a + k + 1, width, k);
      for (gsize i = k + 1; i < shape.rows; i++)
        a[i * width + k] *= reciprocal;
    }
  for (gsize i = shape.pivots; i < shape.rows; i++)
    subtract_products (a + i * width + shape.pivots, width - shape.pivots, 1, a + i * width, 1, a + shape.pivots,
                       width, shape.pivots);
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
      BwOctet *row = a + k * shape.columns, *sides = row + shape.pivots;

      if (k + 1 < shape.pivots)
        subtract_products (sides, shape.columns - shape.pivots, 1, row + k + 1, 1, sides + shape.columns,
                           shape.columns, shape.pivots - k - 1);
      for (gsize j = shape.pivots; j < shape.columns; j++)
        row[j] *= row[k];
    }
}
