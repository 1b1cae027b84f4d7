#include "numerics/algebra/bw-subspace.h"

#include "kernel/bw-lanes.h"
#include "numerics/algebra/bw-matrix.h"

#include <math.h>
#include <string.h>

/* Solutions between two looks at the Ritz values. */
#define POWER 8
#define MOST_ROUNDS 25
/* The block must hold this many values that are so many times as far from σ as any that is wanted. A round then
 * cuts the error twentyfold at least, so the last change bounds it, and a value that is wanted cannot stay hidden.
 */
#define GUARDS 3
#define GUARD_DISTANCE 1.5
/* Where more vectors push the guards out by less than the first factor, the second distance will do, with more
 * rounds.
 */
#define LITTLE_GAIN 1.02
#define CROWDED_DISTANCE 1.1
#define ROUGH_SHARE 1e-3
#define SHARP_SHARE 1e-8
/* Past these, as a share of the order and outright, all eigenvalues cost less. */
#define LARGEST_SHARE 0.5
#define MOST_VECTORS 128
/* All eigenvalues of a small matrix take as long as this many vector multiplications for each cube of its order. */
#define DENSE_COST 100

#define WIDTH BW_BAND_BLOCK

/* Vectors are kept in bundles, as [bundle][place][vector]. */
typedef struct
{
  gsize order, count;
  double *weights; /* by place */
  double *vectors, *images;
} Block;

static void
block_clear (Block *self)
{
  g_free (self->weights);
  g_free (self->vectors);
  g_free (self->images);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Block, block_clear)

/* The new vectors are a fixed scatter with no symmetry. */
static void
widen (Block *self, gsize count)
{
  guint64 state = count;

  self->vectors = g_renew (double, self->vectors, self->order *count);
  self->images = g_renew (double, self->images, self->order *count);
  for (; self->count < count; self->count += WIDTH)
    for (gsize row = 0; row < self->order; row++)
      {
        const double unit = 1 / sqrt (self->weights[row]);

        for (gsize k = 0; k < WIDTH; k++)
          {
            state = state * G_GUINT64_CONSTANT (6364136223846793005) + G_GUINT64_CONSTANT (1442695040888963407);
            self->vectors[self->count * self->order + row * WIDTH + k] =
                unit * ((double) (guint32) (state >> 32) - G_MAXINT32) / G_MAXUINT32;
          }
      }
}

/* The inner products of two bundles. */
BW_VECTORISED static void
multiply (const Block *self, const double *left, const double *right, double products[WIDTH][WIDTH])
{
  double sums[WIDTH][WIDTH] = { 0 };

  for (gsize row = 0; row < self->order; row++)
    {
      double weighed[WIDTH];

#pragma omp simd
      for (gsize j = 0; j < WIDTH; j++)
        weighed[j] = self->weights[row] * right[row * WIDTH + j];
#pragma GCC unroll 8
      for (gsize i = 0; i < WIDTH; i++)
#pragma omp simd
        for (gsize j = 0; j < WIDTH; j++)
          sums[i][j] += left[row * WIDTH + i] * weighed[j];
    }
  memcpy (products, sums, sizeof sums);
}

/* Takes from a @bundle its part along an @earlier one. */
BW_VECTORISED static void
project_out (const Block *self, const double *restrict earlier, double *restrict bundle)
{
  double parts[WIDTH][WIDTH];

  multiply (self, earlier, bundle, parts);
  for (gsize row = 0; row < self->order; row++)
#pragma GCC unroll 8
    for (gsize i = 0; i < WIDTH; i++)
#pragma omp simd
      for (gsize j = 0; j < WIDTH; j++)
        bundle[row * WIDTH + j] -= earlier[row * WIDTH + i] * parts[i][j];
}

/* Modified Gram–Schmidt. */
BW_VECTORISED static void
orthonormalise_bundle (const Block *self, double *bundle)
{
  for (gsize k = 0; k < WIDTH; k++)
    {
      double parts[WIDTH] = { 0 }, kept[WIDTH];

      for (gsize row = 0; row < self->order; row++)
        {
          const double own = self->weights[row] * bundle[row * WIDTH + k];

#pragma omp simd
          for (gsize j = 0; j < WIDTH; j++)
            parts[j] += own * bundle[row * WIDTH + j];
        }

      const double square = parts[k];

      for (gsize j = 0; j < WIDTH; j++)
        {
          parts[j] = j > k ? parts[j] / square : 0;
          kept[j] = j == k ? 1 / sqrt (square) : 1;
        }
      for (double *row = bundle; row < bundle + self->order * WIDTH; row += WIDTH)
        {
          const double own = row[k];

#pragma omp simd
          for (gsize j = 0; j < WIDTH; j++)
            row[j] = row[j] * kept[j] - own * parts[j];
        }
    }
}

/* Twice, since the powers leave the vectors nearly parallel. */
static void
orthonormalise (Block *self)
{
  for (gsize first = 0; first < self->count; first += WIDTH)
    for (guint pass = 0; pass < 2; pass++)
      {
        for (gsize earlier = 0; earlier < first; earlier += WIDTH)
          project_out (self, self->vectors + earlier * self->order, self->vectors + first * self->order);
        orthonormalise_bundle (self, self->vectors + first * self->order);
      }
}

/* Of the vectors with their images. */
static void
find_products (const Block *self, double *matrix)
{
  for (gsize row = 0; row < self->count; row += WIDTH)
    for (gsize column = 0; column < self->count; column += WIDTH)
      {
        double products[WIDTH][WIDTH];

        multiply (self, self->vectors + row * self->order, self->images + column * self->order, products);
        for (gsize i = 0; i < WIDTH; i++)
          memcpy (matrix + (row + i) * self->count + column, products[i], sizeof products[i]);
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
  for (gsize first = 0; first < count; first += WIDTH)
    for (guint k = 1; k < POWER; k++)
      bw_band_solve_block (self->band, block->vectors + first * block->order);
  orthonormalise (block);
  memcpy (block->images, block->vectors, size * sizeof (double));
  for (gsize first = 0; first < count; first += WIDTH)
    bw_band_solve_block (self->band, block->images + first * block->order);
  find_products (block, matrix);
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

static guint
count_within (const BwSubspace *self, const GArray *values, double radius)
{
  guint count = 0;

  while (count < values->len && distance_of (self, values, count) <= radius)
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
  return (count + WIDTH - 1) / WIDTH * WIDTH;
}

gboolean
bw_subspace_eigenvalues (BwSubspace *self, GArray *values)
{
  g_auto (Block) block = { .order = self->order, .weights = g_new (double, self->order) };
  g_autoptr (GArray) before = g_array_new (FALSE, FALSE, sizeof (double complex));
  guint count = round_up (MAX (self->plan.count, self->n_sharp + GUARDS));
  double narrower = 0,
         emerged = 1; /* the guards' distance with fewer vectors; and how far a hidden value has grown */

  for (guint k = 0; k < self->order; k++)
    block.weights[bw_band_get_places (self->band)[k]] = self->weights[k];
  for (guint round = 0; round < MOST_ROUNDS && count <= fmin (MOST_VECTORS, LARGEST_SHARE * self->order); round++)
    {
      widen (&block, count);
      if (!run_round (self, &block, values))
        return FALSE;
      self->plan.count = count;

      const double radius =
                       fmax (self->radius, self->n_sharp > 0 ? distance_of (self, values, self->n_sharp - 1) : 0),
                   distance = distance_of (self, values, count - GUARDS) / radius;
      const guint n_wanted = count_within (self, values, radius);

      self->plan.is_crowded =
          distance < GUARD_DISTANCE && (self->plan.is_crowded || distance < LITTLE_GAIN * narrower);
      emerged *= distance;
      if (!(distance >= (self->plan.is_crowded ? CROWDED_DISTANCE : GUARD_DISTANCE)))
        {
          count = round_up (count + count / 3);
          g_array_set_size (values, 0);
          narrower = distance;
          emerged = 1;
          round = 0;
        }
      else if (before->len > 0 && emerged >= GUARD_DISTANCE * GUARD_DISTANCE
               && has_settled (self, values, n_wanted, before))
        {
          self->plan.count =
              count_within (self, values, radius * (self->plan.is_crowded ? CROWDED_DISTANCE : GUARD_DISTANCE))
              + GUARDS;
          g_array_set_size (values, n_wanted);
          return TRUE;
        }
      g_array_set_size (before, 0);
      g_array_append_vals (before, values->data, values->len);
    }
  return FALSE;
}
