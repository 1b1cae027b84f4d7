#include "numerics/algebra/bw-subspace.h"

#include "kernel/bw-lanes.h"
#include "numerics/algebra/bw-matrix.h"

#include <math.h>
#include <string.h>

/* Solutions between two looks at the Ritz values. */
#define POWER 8
#define MOST_ROUNDS 10
/* The block must hold this many values that are so many times as far from σ as any that is wanted. A round then
 * cuts the error twentyfold at least, so the last change bounds it, and a value that is wanted cannot stay hidden.
 */
#define GUARDS 3
#define GUARD_DISTANCE 1.5
#define ROUGH_SHARE 1e-3
#define SHARP_SHARE 1e-8
/* Past these, as a share of the order and outright, all eigenvalues cost less. */
#define LARGEST_SHARE 0.5
#define MOST_VECTORS 128
/* All eigenvalues of a small matrix take as long as this many vector multiplications for each cube of its order. */
#define DENSE_COST 100

/* Vectors are kept as [unknown][vector]. */
typedef struct
{
  gsize order, count;
  const double *weights;
  double *vectors, *images;
} Block;

static void
block_clear (Block *self)
{
  g_free (self->vectors);
  g_free (self->images);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Block, block_clear)

/* The new vectors are a fixed scatter with no symmetry. */
static void
widen (Block *self, gsize count)
{
  double *vectors = g_new (double, self->order *count);
  guint64 state = count;

  for (gsize row = 0; row < self->order; row++)
    for (gsize k = 0; k < count; k++)
      {
        state = state * G_GUINT64_CONSTANT (6364136223846793005) + G_GUINT64_CONSTANT (1442695040888963407);
        vectors[row * count + k] = k < self->count
                                       ? self->vectors[row * self->count + k]
                                       : ((double) (state >> 32) / G_MAXUINT32 - 0.5) / sqrt (self->weights[row]);
      }
  g_free (self->vectors);
  self->vectors = vectors;
  self->images = g_renew (double, self->images, self->order *count);
  self->count = count;
}

/* The inner products of vector @k with all of @others from @first on. */
BW_VECTORISED static void
find_products (const Block *self, gsize k, const double *others, gsize first, double *products)
{
  for (gsize start = first; start < self->count; start += BW_BAND_BLOCK)
    {
      double sums[BW_BAND_BLOCK] = { 0 };

      for (gsize row = 0; row < self->order; row++)
        {
          const double factor = self->weights[row] * self->vectors[row * self->count + k];

#pragma omp simd
          for (gsize j = 0; j < BW_BAND_BLOCK; j++)
            sums[j] += factor * others[row * self->count + start + j];
        }
      memcpy (products + start, sums, sizeof sums);
    }
}

/* Modified Gram–Schmidt. */
BW_VECTORISED static void
orthonormalise (Block *self)
{
  for (gsize k = 0; k < self->count; k++)
    {
      const gsize first = k - k % BW_BAND_BLOCK;
      double parts[MOST_VECTORS], kept[MOST_VECTORS];

      find_products (self, k, self->vectors, first, parts);

      const double square = parts[k];

      for (gsize j = first; j < self->count; j++)
        {
          parts[j] = j > k ? parts[j] / square : 0;
          kept[j] = j == k ? 1 / sqrt (square) : 1;
        }
      for (double *row = self->vectors; row < self->vectors + self->order * self->count; row += self->count)
        {
          const double own = row[k];

          for (gsize start = first; start < self->count; start += BW_BAND_BLOCK)
#pragma omp simd
            for (gsize j = start; j < start + BW_BAND_BLOCK; j++)
              row[j] = row[j] * kept[j] - own * parts[j];
        }
    }
}

static int
by_falling_modulus (gconstpointer a, gconstpointer b)
{
  const double gap = cabs (*(const double complex *) b) - cabs (*(const double complex *) a);

  return (gap > 0) - (gap < 0);
}

/* Gives the Ritz values, nearest to σ first. */
static gboolean
run_round (BwSubspace *self, Block *block, GArray *values)
{
  const gsize count = block->count, size = block->order * count;
  const double scale = pow (self->shift, POWER);
  g_autofree double *matrix = g_new (double, count *count);

  for (gsize at = 0; at < size; at++)
    block->vectors[at] *= scale;
  for (guint k = 1; k < POWER; k++)
    bw_band_solve_block (self->band, block->vectors, (guint) count);
  orthonormalise (block);
  orthonormalise (block);
  bw_band_solve_block (self->band, memcpy (block->images, block->vectors, size * sizeof (double)), (guint) count);
  for (gsize k = 0; k < count; k++)
    find_products (block, k, block->images, 0, matrix + k * count);
  memcpy (block->vectors, block->images, size * sizeof (double));
  self->cost +=
      (double) count * (POWER * bw_band_solve_cost (self->band) + (double) (3 * size + DENSE_COST * count * count));
  g_array_set_size (values, (guint) count);
  if (!bw_matrix_eigenvalues ((guint) count, matrix, &g_array_index (values, double complex, 0)))
    return FALSE;
  g_array_sort (values, by_falling_modulus);
  for (guint k = 0; k < count; k++)
    g_array_index (values, double complex, k) = self->shift - 1 / g_array_index (values, double complex, k);
  return TRUE;
}

static double
distance_of (const BwSubspace *self, const GArray *values, guint k)
{
  return cabs (g_array_index (values, double complex, k) - self->shift);
}

/* How many lie within @factor times the distance of the farthest that is wanted. */
static guint
count_within (const BwSubspace *self, const GArray *values, double factor)
{
  const double radius =
      fmax (self->radius, self->n_sharp > 0 ? distance_of (self, values, MIN (self->n_sharp, values->len) - 1) : 0);
  guint count = 0;

  while (count < values->len && distance_of (self, values, count) <= factor * radius)
    count++;
  return count;
}

/* Each value takes the nearest of those @before, which it uses up. */
static gboolean
has_settled (const BwSubspace *self, const GArray *values, guint n_wanted, GArray *before)
{
  for (guint k = 0; k < n_wanted; k++)
    {
      const double complex value = g_array_index (values, double complex, k),
                           *others = &g_array_index (before, double complex, 0);
      guint nearest = 0;

      for (guint j = 1; j < MIN (before->len, n_wanted - k + GUARDS); j++)
        nearest = cabs (others[j] - value) < cabs (others[nearest] - value) ? j : nearest;
      if (!(cabs (others[nearest] - value)
            <= fmax (self->error, (k < self->n_sharp ? SHARP_SHARE : ROUGH_SHARE) * fabs (creal (value)))))
        return FALSE;
      g_array_remove_index (before, nearest);
    }
  return TRUE;
}

static guint
round_up (guint count)
{
  return (count + BW_BAND_BLOCK - 1) / BW_BAND_BLOCK * BW_BAND_BLOCK;
}

gboolean
bw_subspace_eigenvalues (BwSubspace *self, GArray *values)
{
  g_auto (Block) block = { .order = self->order, .weights = self->weights };
  g_autoptr (GArray) before = g_array_new (FALSE, FALSE, sizeof (double complex));
  guint count = round_up (MAX (self->count, self->n_sharp + GUARDS));

  for (guint round = 0; round < MOST_ROUNDS && count <= fmin (MOST_VECTORS, LARGEST_SHARE * self->order); round++)
    {
      if (count > block.count)
        widen (&block, count);
      if (!run_round (self, &block, values))
        return FALSE;

      const guint n_wanted = count_within (self, values, 1),
                  needed = count_within (self, values, GUARD_DISTANCE) + GUARDS;

      if (needed > count)
        {
          count = round_up (count + count / 3);
          g_array_set_size (values, 0);
          round = 0;
        }
      else if (before->len > 0 && has_settled (self, values, n_wanted, before))
        {
          self->count = needed;
          g_array_set_size (values, n_wanted);
          return TRUE;
        }
      g_array_set_size (before, 0);
      g_array_append_vals (before, values->data, values->len);
    }
  self->count = block.count > 0 ? (guint) block.count : self->count;
  return FALSE;
}
