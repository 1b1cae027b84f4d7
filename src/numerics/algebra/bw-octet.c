#include "numerics/algebra/bw-octet.h"

#include "kernel/bw-lanes.h"

#include <math.h>

#define GROUP 4 /* sums that stay in registers together */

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

G_ALWAYS_INLINE static inline void
subtract_product (double *sums, const double *first, const double *second)
{
#pragma omp simd
  for (gsize lane = 0; lane < BW_OCTET; lane++)
    sums[lane] -= first[lane] * second[lane];
}

/* For i below @count, which is at most GROUP, takes Σ_p shared[p × across] × others[i × apart + p × along] over p
 * below @depth from out[i × apart]. The sums share their loads, and none is stored before it is complete. */
G_ALWAYS_INLINE static inline void
subtract_group (BwOctet *out, gsize count, gsize apart, const BwOctet *shared, gssize across, const BwOctet *others,
                gssize along, gsize depth)
{
  double sums[GROUP][BW_OCTET];

#pragma GCC unroll 4
  for (gsize i = 0; i < count; i++)
    bw_octet_copy (sums[i], (const double *) &out[i * apart]);
  for (gsize p = 0; p < depth; p++, shared += across, others += along)
    {
#pragma GCC unroll 4
      for (gsize i = 0; i < count; i++)
        subtract_product (sums[i], (const double *) shared, (const double *) &others[i * apart]);
    }
#pragma GCC unroll 4
  for (gsize i = 0; i < count; i++)
    bw_octet_copy ((double *) &out[i * apart], sums[i]);
}

/* The same for any @count. */
G_ALWAYS_INLINE static inline void
subtract_products (BwOctet *out, gsize count, gsize apart, const BwOctet *shared, gssize across,
                   const BwOctet *others, gssize along, gsize depth)
{
  for (; count >= GROUP; count -= GROUP, out += GROUP * apart, others += GROUP * apart)
    subtract_group (out, GROUP, apart, shared, across, others, along, depth);
  for (; count > 0; count--, out += apart, others += apart)
    subtract_group (out, 1, apart, shared, across, others, along, depth);
}

/* Multiplies @count entries that lie @apart by @factor. */
G_ALWAYS_INLINE static inline void
scale (BwOctet *out, gsize count, gsize apart, const BwOctet *factor)
{
  for (gsize i = 0; i < count; i++)
    out[i * apart] *= *factor;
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

      row[k] = 1 / row[k];
      subtract_products (row + k + 1, width - k - 1, 1, row, 1, a + k + 1, width, k);
      if (k + 1 < shape.rows)
        scale (row + width + k, shape.rows - k - 1, width, row + k);
    }
  for (gsize i = shape.pivots; i < shape.rows; i++)
    subtract_products (a + i * width + shape.pivots, width - shape.pivots, 1, a + i * width, 1, a + shape.pivots,
                       width, shape.pivots);
}

BW_VECTORISED void
bw_octet_forward (BwOctetShape shape, const BwOctet *a, BwOctet *b)
{
  for (gsize i = 1; i < shape.rows; i++)
    subtract_group (b + i, 1, 0, a + i * shape.columns, 1, b, 1, MIN (i, shape.pivots));
}

BW_VECTORISED void
bw_octet_backward (BwOctetShape shape, const BwOctet *a, BwOctet *x)
{
  const gsize last = shape.columns - 1;

  for (gsize k = shape.pivots; k-- > 0;)
    {
      const BwOctet *row = a + k * shape.columns;

      subtract_group (x + k, 1, 0, row + last, -1, x + last, -1, last - k);
      scale (x + k, 1, 0, row + k);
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
      scale (sides, shape.columns - shape.pivots, 1, row + k);
    }
}
