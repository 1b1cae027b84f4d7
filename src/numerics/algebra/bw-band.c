/* Gaussian elimination with row exchanges inside the band, which skips the zeros at the ends of each row and
 * column. The borders are eliminated as a block. That loses digits where the band is nearly singular, and iterative
 * refinement wins them back. */
#include "numerics/algebra/bw-band.h"

#include "kernel/bw-lanes.h"
#include "numerics/algebra/bw-matrix.h"

#include <math.h>
#include <string.h>

/* A pivot is raised to this share of its row. Rounding error over it, and it over the least pivot that a grid
 * gives, are then both small, so each refinement gains about five digits. */
#define LEAST_PIVOT 1e-12
#define MOST_REFINEMENTS 3
/* After a correction below this share of the solution, the next would be below its square. */
#define REFINED 1e-6

typedef struct
{
  guint row, column; /* as places */
  double value;
} Entry;

struct _BwBand
{
  guint order, n_borders;
  guint *places;
  Entry *entries;
  gsize n_entries, capacity;

  /* By place. Row i of the upper factor has the columns from i to ends[i], and column k of the lower one the rows
   * from k + 1 to depths[k]. */
  guint below, stride;
  double *rows, *lower;
  guint *ends, *depths, *pivots;
  double *units, *scales; /* of the columns, and each row's largest entry in them */

  /* With the matrix as (A B; C D): A⁻¹B and C as [border][place], and the factors of D − CA⁻¹B. */
  double *columns, *borders, *corner;
  int *corner_pivots;

  double *work;
  gsize work_size;
  double factor_cost, solve_cost;
};

BwBand *
bw_band_new (guint order, const guint *places)
{
  BwBand *self = g_new0 (BwBand, 1);

  self->order = order;
  self->places = g_memdup2 (places, order * sizeof *places);
  self->ends = g_new (guint, order);
  self->depths = g_new (guint, order);
  self->pivots = g_new (guint, order);
  self->scales = g_new (double, order);
  return self;
}

void
bw_band_free (BwBand *self)
{
  if (self == NULL)
    return;
  g_free (self->places);
  g_free (self->entries);
  g_free (self->rows);
  g_free (self->lower);
  g_free (self->ends);
  g_free (self->depths);
  g_free (self->pivots);
  g_free (self->units);
  g_free (self->scales);
  g_free (self->columns);
  g_free (self->borders);
  g_free (self->corner);
  g_free (self->corner_pivots);
  g_free (self->work);
  g_free (self);
}

void
bw_band_begin (BwBand *self, guint n_borders)
{
  self->n_borders = n_borders;
  self->n_entries = 0;
}

static guint
place_of (const BwBand *self, gsize unknown)
{
  return unknown < self->order ? self->places[unknown] : (guint) unknown;
}

void
bw_band_add (BwBand *self, gsize row, gsize column, double value)
{
  if (value == 0)
    return;
  if (self->n_entries == self->capacity)
    {
      self->capacity = MAX (16 * (gsize) self->order, 2 * self->capacity);
      self->entries = g_renew (Entry, self->entries, self->capacity);
    }
  self->entries[self->n_entries++] =
      (Entry){ .row = place_of (self, row), .column = place_of (self, column), .value = value };
}

static double *
get_work (BwBand *self, gsize size)
{
  if (size > self->work_size)
    self->work = g_renew (double, self->work, self->work_size = size);
  return self->work;
}

static double *
renew_zeros (double *values, gsize count)
{
  return memset (g_renew (double, values, count + 1), 0, count * sizeof (double));
}

/* To be indexed by column. */
static double *
row_at (const BwBand *self, gsize row)
{
  return self->rows + row * self->stride - (row - MIN (row, self->below));
}

/* Exchanges can widen a row by the band's depth. */
static void
measure (BwBand *self)
{
  const guint order = self->order;
  guint above = 0;

  for (guint k = 0; k < order; k++)
    self->ends[k] = self->depths[k] = k;
  for (const Entry *entry = self->entries; entry < self->entries + self->n_entries; entry++)
    if (entry->row < order && entry->column < order)
      {
        self->ends[entry->row] = MAX (self->ends[entry->row], entry->column);
        self->depths[entry->column] = MAX (self->depths[entry->column], entry->row);
      }
  self->below = 0;
  for (guint k = 0; k < order; k++)
    {
      self->depths[k] = MAX (self->depths[k], self->depths[MAX (k, 1) - 1]);
      self->below = MAX (self->below, self->depths[k] - k);
      above = MAX (above, self->ends[k] - k);
    }
  self->stride = MIN (order, 2 * self->below + above + 1);
}

static gboolean
fill (BwBand *self)
{
  const gsize order = self->order, r = self->n_borders;
  gboolean is_finite = TRUE;

  self->rows = renew_zeros (self->rows, order * self->stride);
  self->lower = g_renew (double, self->lower, order * self->below + 1);
  self->columns = renew_zeros (self->columns, r * order);
  self->borders = renew_zeros (self->borders, r * order);
  self->corner = renew_zeros (self->corner, r * r);
  self->corner_pivots = g_renew (int, self->corner_pivots, r + 1);
  memset (self->scales, 0, order * sizeof (double));
  for (const Entry *entry = self->entries; entry < self->entries + self->n_entries; entry++)
    {
      const gsize row = entry->row, column = entry->column;

      is_finite &= isfinite (entry->value) != 0;
      if (row < order && column < order)
        self->scales[row] = MAX (self->scales[row], fabs (entry->value) * self->units[column]);
      if (row < order && column < order)
        row_at (self, row)[column] += entry->value;
      else if (row < order)
        self->columns[(column - order) * order + row] += entry->value;
      else if (column < order)
        self->borders[(row - order) * order + column] += entry->value;
      else
        self->corner[(row - order) * r + column - order] += entry->value;
    }
  /* A row with nothing in the band is measured by its borders. */
  for (gsize row = 0; row < order; row++)
    {
      for (gsize j = 0; j < r && self->scales[row] == 0; j++)
        self->scales[row] = fabs (self->columns[j * order + row]) * self->units[order + j];
      is_finite &= self->scales[row] > 0;
    }
  return is_finite;
}

static inline void
subtract (double *restrict values, double factor, const double *restrict other, gsize count)
{
#pragma omp simd
  for (gsize k = 0; k < count; k++)
    values[k] -= factor * other[k];
}

static inline void
exchange (double *restrict a, double *restrict b, gsize count)
{
  for (gsize k = 0; k < count; k++)
    {
      const double kept = a[k];

      a[k] = b[k];
      b[k] = kept;
    }
}

static void
choose_pivot (BwBand *self, guint k)
{
  double *top = row_at (self, k), largest = fabs (top[k]) / self->scales[k];
  guint best = k;

  for (guint row = k + 1; row <= self->depths[k]; row++)
    if (fabs (row_at (self, row)[k]) > largest * self->scales[row])
      largest = fabs (row_at (self, best = row)[k]) / self->scales[row];
  self->pivots[k] = best;
  if (best != k)
    {
      const guint end = self->ends[best];

      exchange (top + k, row_at (self, best) + k, MAX (end, self->ends[k]) - k + 1);
      exchange (self->scales + k, self->scales + best, 1);
      self->ends[best] = MAX (self->ends[k], best);
      self->ends[k] = end;
    }
  if (largest * self->units[k] < LEAST_PIVOT)
    top[k] = copysign (LEAST_PIVOT * self->scales[k] / self->units[k], top[k]);
}

/* Leaves the reciprocal of each pivot in its place. */
BW_VECTORISED static void
eliminate (BwBand *self)
{
  self->factor_cost = self->solve_cost = 0;
  for (guint k = 0; k < self->order; k++)
    {
      double *top = row_at (self, k), *factors = self->lower + (gsize) k * self->below;

      choose_pivot (self, k);
      top[k] = 1 / top[k];
      for (guint row = k + 1; row <= self->depths[k]; row++)
        {
          double *values = row_at (self, row);
          const double factor = factors[row - k - 1] = values[k] * top[k];

          if (factor == 0)
            continue;
          subtract (values + k + 1, factor, top + k + 1, self->ends[k] - k);
          self->ends[row] = MAX (self->ends[row], self->ends[k]);
        }
      self->factor_cost += (double) (self->depths[k] - k) * (self->ends[k] - k);
      self->solve_cost += self->depths[k] + self->ends[k] - 2 * k + 1;
    }
}

/* Summed in four parts, so that the additions need not wait for each other. */
static inline double
dot (const double *a, const double *b, gsize count)
{
  double sums[4] = { 0 };
  gsize k = 0;

  for (; k + 4 <= count; k += 4)
    for (gsize part = 0; part < 4; part++)
      sums[part] += a[k + part] * b[k + part];
  for (; k < count; k++)
    sums[0] += a[k] * b[k];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

static void
substitute (const BwBand *self, double *x)
{
  for (guint k = 0; k < self->order; k++)
    {
      const double value = x[self->pivots[k]], *factors = self->lower + (gsize) k * self->below;

      x[self->pivots[k]] = x[k];
      x[k] = value;
      subtract (x + k + 1, value, factors, self->depths[k] - k);
    }
  for (guint k = self->order; k-- > 0;)
    x[k] = (x[k] - dot (row_at (self, k) + k + 1, x + k + 1, self->ends[k] - k)) * row_at (self, k)[k];
}

gboolean
bw_band_factor (BwBand *self, const double *units)
{
  const gsize order = self->order, r = self->n_borders;

  self->units = g_renew (double, self->units, order + r);
  for (gsize k = 0; k < order + r; k++)
    self->units[place_of (self, k)] = units[k];
  measure (self);
  if (!fill (self))
    return FALSE;
  eliminate (self);
  for (gsize j = 0; j < r; j++)
    {
      substitute (self, self->columns + j * order);
      for (gsize i = 0; i < r; i++)
        self->corner[i * r + j] -= dot (self->borders + i * order, self->columns + j * order, order);
    }
  return r == 0 || bw_matrix_factor (self->n_borders, self->corner, self->corner_pivots);
}

static void
solve_placed (const BwBand *self, double *x)
{
  const gsize order = self->order;

  substitute (self, x);
  if (self->n_borders == 0)
    return;
  for (gsize i = 0; i < self->n_borders; i++)
    x[order + i] -= dot (self->borders + i * order, x, order);
  bw_matrix_solve_factored (self->n_borders, self->corner, self->corner_pivots, x + order);
  for (gsize i = 0; i < self->n_borders; i++)
    subtract (x, x[order + i], self->columns + i * order, order);
}

static double
largest_of (const BwBand *self, const double *x)
{
  double largest = 0;

  for (gsize k = 0; k < self->order + self->n_borders; k++)
    largest = MAX (largest, fabs (x[k]) / self->units[k]);
  return largest;
}

gboolean
bw_band_solve (BwBand *self, double *rhs)
{
  const gsize size = self->order + self->n_borders;
  double *x = get_work (self, 2 * size), *error = x + size;

  for (gsize k = 0; k < size; k++)
    x[place_of (self, k)] = rhs[k];
  solve_placed (self, x);
  for (guint pass = 0; pass < MOST_REFINEMENTS && self->n_borders > 0; pass++)
    {
      for (gsize k = 0; k < size; k++)
        error[place_of (self, k)] = -rhs[k];
      for (const Entry *entry = self->entries; entry < self->entries + self->n_entries; entry++)
        error[entry->row] += entry->value * x[entry->column];
      solve_placed (self, error);
      subtract (x, 1, error, size);
      if (largest_of (self, error) <= REFINED * largest_of (self, x))
        break;
    }
  for (gsize k = 0; k < size; k++)
    rhs[k] = x[place_of (self, k)];
  return bw_all_finite (rhs, size);
}

BW_VECTORISED static void
substitute_block (const BwBand *self, double *x)
{
  for (gsize k = 0; k < self->order; k++)
    {
      const double *factors = self->lower + k * self->below;
      double own[BW_BAND_BLOCK];

      if (self->pivots[k] != k)
        exchange (x + k * BW_BAND_BLOCK, x + (gsize) self->pivots[k] * BW_BAND_BLOCK, BW_BAND_BLOCK);
      memcpy (own, x + k * BW_BAND_BLOCK, sizeof own);
      for (gsize row = k + 1; row <= self->depths[k]; row++)
        subtract (x + row * BW_BAND_BLOCK, factors[row - k - 1], own, BW_BAND_BLOCK);
    }
  for (gsize k = self->order; k-- > 0;)
    {
      const double *values = row_at (self, k);
      double own[BW_BAND_BLOCK], other[BW_BAND_BLOCK] = { 0 };
      gsize column = self->ends[k];

      memcpy (own, x + k * BW_BAND_BLOCK, sizeof own);
      for (; column > k + 1; column -= 2)
        {
          subtract (other, values[column], x + column * BW_BAND_BLOCK, BW_BAND_BLOCK);
          subtract (own, values[column - 1], x + (column - 1) * BW_BAND_BLOCK, BW_BAND_BLOCK);
        }
      if (column > k)
        subtract (own, values[column], x + column * BW_BAND_BLOCK, BW_BAND_BLOCK);
#pragma omp simd
      for (gsize side = 0; side < BW_BAND_BLOCK; side++)
        x[k * BW_BAND_BLOCK + side] = (own[side] + other[side]) * values[k];
    }
}

BW_VECTORISED static void
remove_borders (const BwBand *self, double *x, double *work)
{
  const gsize order = self->order, r = self->n_borders;
  double *parts = work + r;

  for (gsize i = 0; i < r; i++)
    {
      double sums[BW_BAND_BLOCK] = { 0 };

      for (gsize k = 0; k < order; k++)
        subtract (sums, self->borders[i * order + k], x + k * BW_BAND_BLOCK, BW_BAND_BLOCK);
      memcpy (parts + i * BW_BAND_BLOCK, sums, sizeof sums);
    }
  for (gsize side = 0; side < BW_BAND_BLOCK; side++)
    {
      for (gsize i = 0; i < r; i++)
        work[i] = parts[i * BW_BAND_BLOCK + side];
      bw_matrix_solve_factored (self->n_borders, self->corner, self->corner_pivots, work);
      for (gsize i = 0; i < r; i++)
        parts[i * BW_BAND_BLOCK + side] = work[i];
    }
  for (gsize i = 0; i < r; i++)
    for (gsize k = 0; k < order; k++)
      subtract (x + k * BW_BAND_BLOCK, self->columns[i * order + k], parts + i * BW_BAND_BLOCK, BW_BAND_BLOCK);
}

void
bw_band_solve_block (BwBand *self, double *rhs)
{
  substitute_block (self, rhs);
  if (self->n_borders > 0)
    remove_borders (self, rhs, get_work (self, (gsize) self->n_borders * (1 + BW_BAND_BLOCK)));
}

const guint *
bw_band_get_places (const BwBand *self)
{
  return self->places;
}

double
bw_band_factor_cost (const BwBand *self)
{
  return self->factor_cost;
}

double
bw_band_solve_cost (const BwBand *self)
{
  return self->solve_cost;
}
