#include "numerics/algebra/bw-sparse-lu.h"

#include <suitesparse/klu.h>

/* A diagonal entry is the pivot while it is at least this share of the largest in its column. */
#define DIAGONAL_THRESHOLD 0.1

#define KLU_ORDERING_COLAMD 1
#define KLU_NO_SCALING (-1)

struct _BwSparseLu
{
  int size;
  int *starts;
  int *rows;
  gboolean is_borrowed; /* the pattern and its analysis are another's */
  klu_common common;
  klu_symbolic *symbolic;
  klu_numeric *real_factors;
  klu_numeric *complex_factors;
};

BwSparseLu *
bw_sparse_lu_new (guint size, const int *starts, const int *rows, BwPivoting pivoting)
{
  BwSparseLu *self = g_new0 (BwSparseLu, 1);
  self->size = (int) size;
  self->starts = g_memdup2 (starts, (size + 1) * sizeof *starts);
  self->rows = g_memdup2 (rows, starts[size] * sizeof *rows);
  klu_defaults (&self->common);
  self->common.btf = FALSE;
  self->common.tol = DIAGONAL_THRESHOLD;
  if (pivoting == BW_PIVOTING_LARGEST)
    {
      /* COLAMD orders the columns so that the fill is small whichever rows are picked. */
      self->common.tol = 1;
      self->common.scale = KLU_NO_SCALING;
      self->common.ordering = KLU_ORDERING_COLAMD;
    }
  self->symbolic = klu_analyze (self->size, self->starts, self->rows, &self->common);
  return self;
}

/* Sorts the entries in @order by their @keys, which are below @size, and keeps the order of equal ones. */
static guint *
sort_entries (guint size, const guint *keys, const guint *order, guint count)
{
  g_autofree guint *next = g_new0 (guint, size + 1);
  guint *sorted = g_new0 (guint, count + 1);

  for (guint e = 0; e < count; e++)
    next[keys[e] + 1]++;
  for (guint key = 0; key < size; key++)
    next[key + 1] += next[key];
  for (guint k = 0; k < count; k++)
    {
      const guint e = order != NULL ? order[k] : k;

      sorted[next[keys[e]]++] = e;
    }
  return sorted;
}

BwSparseLu *
bw_sparse_lu_new_from_entries (guint size, const guint *rows, const guint *columns, guint count, guint *places)
{
  g_autofree guint *by_row = sort_entries (size, rows, NULL, count);
  g_autofree guint *order = sort_entries (size, columns, by_row, count);
  g_autofree int *starts = g_new0 (int, size + 1), *kept = g_new (int, count + 1);
  guint n_kept = 0;

  for (guint k = 0; k < count; k++)
    {
      const guint e = order[k];

      if (k == 0 || rows[e] != rows[order[k - 1]] || columns[e] != columns[order[k - 1]])
        {
          kept[n_kept++] = (int) rows[e];
          starts[columns[e] + 1]++;
        }
      places[e] = n_kept - 1;
    }
  for (guint column = 0; column < size; column++)
    starts[column + 1] += starts[column];
  return bw_sparse_lu_new (size, starts, kept, BW_PIVOTING_DIAGONAL);
}

guint
bw_sparse_lu_n_values (const BwSparseLu *self)
{
  return (guint) self->starts[self->size];
}

BwSparseLu *
bw_sparse_lu_new_like (const BwSparseLu *original)
{
  BwSparseLu *self = g_memdup2 (original, sizeof *original);
  self->is_borrowed = TRUE;
  self->real_factors = NULL;
  self->complex_factors = NULL;
  return self;
}

void
bw_sparse_lu_free (BwSparseLu *self)
{
  if (!self)
    return;
  klu_free_numeric (&self->real_factors, &self->common);
  klu_z_free_numeric (&self->complex_factors, &self->common);
  if (!self->is_borrowed)
    {
      klu_free_symbolic (&self->symbolic, &self->common);
      g_free (self->starts);
      g_free (self->rows);
    }
  g_free (self);
}

/* KLU only reads the values, though its prototypes do not say so. */
gboolean
bw_sparse_lu_factor (BwSparseLu *self, const double *values)
{
  klu_free_numeric (&self->real_factors, &self->common);
  if (self->symbolic)
    self->real_factors = klu_factor (self->starts, self->rows, (double *) values, self->symbolic, &self->common);
  return self->real_factors != NULL;
}

gboolean
bw_sparse_lu_factor_complex (BwSparseLu *self, const double complex *values)
{
  klu_z_free_numeric (&self->complex_factors, &self->common);
  if (self->symbolic)
    self->complex_factors =
        klu_z_factor (self->starts, self->rows, (double *) values, self->symbolic, &self->common);
  return self->complex_factors != NULL;
}

gboolean
bw_sparse_lu_solve (BwSparseLu *self, double *rhs, guint count)
{
  return klu_solve (self->symbolic, self->real_factors, self->size, (int) count, rhs, &self->common);
}

gboolean
bw_sparse_lu_solve_complex (BwSparseLu *self, double complex *rhs, guint count)
{
  return klu_z_solve (self->symbolic, self->complex_factors, self->size, (int) count, (double *) rhs,
                      &self->common);
}
