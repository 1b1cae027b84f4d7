/* Gaussian elimination on eight small matrices at once, one in each lane of the processor's vectors. Every lane
 * chooses its own pivots, and its numbers do not depend on its neighbours or on the instruction set. */
#pragma once

#include <glib.h>

#define BW_OCTET 8

/* One entry of each matrix. It may lie anywhere in an array of double. */
typedef double BwOctet
    __attribute__ ((vector_size (BW_OCTET * sizeof (double)), aligned (sizeof (double)), may_alias));

/* Matrices are stored row by row. The first @pivots columns are eliminated, with partial pivoting among the first
 * @candidates rows. */
typedef struct
{
  guint rows, columns, candidates, pivots;
} BwOctetShape;

/* Not zeroed. Free it with g_aligned_free (). */
BwOctet *bw_octet_new (gsize count);

/* Leaves the factors in @a: L below the diagonal, the reciprocal pivots on it, and the rest of U. What is left of
 * the other rows and columns is their Schur complement. @order, which may be NULL, gets for each candidate row and
 * each lane the row that it came from. A singular matrix leaves numbers that are not finite. */
void bw_octet_eliminate (BwOctetShape shape, BwOctet *a, guint *order);

/* Does to the column @b, which is already in that order, what the elimination did to the others. */
void bw_octet_forward (BwOctetShape shape, const BwOctet *a, BwOctet *b);

/* @x has an entry for each column: the right sides of the pivots' rows, and then the values of the other unknowns.
 * The first become the values of their unknowns. */
void bw_octet_backward (BwOctetShape shape, const BwOctet *a, BwOctet *x);

/* After the elimination of square matrices, turns each column past the pivots into the solution for it, as far as
 * its last @count rows. */
void bw_octet_solve_columns (BwOctetShape shape, BwOctet *a, guint count);

/* Adds @weight × @values to @sums, lane by lane. Without vectors of an octet's width GCC passes a BwOctet variable
 * through memory in pieces, so an inner loop keeps its sums in arrays of double. */
G_ALWAYS_INLINE static inline void
bw_octet_accumulate (double *sums, double weight, const double *values)
{
#pragma omp simd
  for (gsize lane = 0; lane < BW_OCTET; lane++)
    sums[lane] += weight * values[lane];
}

G_ALWAYS_INLINE static inline void
bw_octet_copy (double *to, const double *from)
{
#pragma omp simd
  for (gsize lane = 0; lane < BW_OCTET; lane++)
    to[lane] = from[lane];
}

/* Each lane takes the number of @values at its own one of the @places. */
static inline void
bw_octet_gather (BwOctet *out, const double *values, const gsize *places)
{
  *out = (BwOctet){ values[places[0]], values[places[1]], values[places[2]], values[places[3]],
                    values[places[4]], values[places[5]], values[places[6]], values[places[7]] };
}

/* Adds |@value| to @sum. */
static inline void
bw_octet_add_size (BwOctet *sum, const BwOctet *value)
{
  typedef gint64 Bits __attribute__ ((vector_size (sizeof (BwOctet))));

  *sum += (BwOctet) ((Bits) *value & G_MAXINT64);
}
