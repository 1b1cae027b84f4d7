#include "numerics/algebra/bw-sparse.h"

#include "numerics/algebra/bw-sparse-lu.h"

#include <math.h>
#include <string.h>

/* A dense row is scaled down by this, so that it is a pivot only when no other will do: it fills all after it. */
#define DENSE_PENALTY 100

struct _BwSparse
{
  guint size, n_rows, n_entries, capacity;
  int *starts, *columns;
  int *slots; /* each column's latest entry */
  double *values, *column_scales, *row_scales;
  BwSparseLu *lu;
};

BwSparse *
bw_sparse_new (void)
{
  return g_new0 (BwSparse, 1);
}

void
bw_sparse_free (BwSparse *sparse)
{
  if (sparse == NULL)
    return;
  g_clear_pointer (&sparse->lu, bw_sparse_lu_free);
  g_free (sparse->starts);
  g_free (sparse->columns);
  g_free (sparse->slots);
  g_free (sparse->values);
  g_free (sparse->column_scales);
  g_free (sparse->row_scales);
  g_free (sparse);
}

void
bw_sparse_begin (BwSparse *sparse, guint size, const double *scales)
{
  g_clear_pointer (&sparse->lu, bw_sparse_lu_free);
  sparse->size = size;
  sparse->n_rows = sparse->n_entries = 0;
  sparse->starts = g_renew (int, sparse->starts, size + 1);
  sparse->slots = g_renew (int, sparse->slots, size);
  sparse->column_scales = g_renew (double, sparse->column_scales, size);
  sparse->row_scales = g_renew (double, sparse->row_scales, size);
  sparse->starts[0] = 0;
  memcpy (sparse->column_scales, scales, size * sizeof *scales);
  for (guint i = 0; i < size; i++)
    sparse->slots[i] = -1;
}

void
bw_sparse_add (BwSparse *sparse, guint column, double value)
{
  if (value == 0)
    return;
  if (sparse->slots[column] >= sparse->starts[sparse->n_rows])
    {
      sparse->values[sparse->slots[column]] += value;
      return;
    }
  if (sparse->n_entries == sparse->capacity)
    {
      sparse->capacity = MAX (1024, 2 * sparse->capacity);
      sparse->columns = g_renew (int, sparse->columns, sparse->capacity);
      sparse->values = g_renew (double, sparse->values, sparse->capacity);
    }
  sparse->slots[column] = sparse->n_entries;
  sparse->columns[sparse->n_entries] = column;
  sparse->values[sparse->n_entries++] = value;
}

static void
end_row (BwSparse *sparse, double penalty)
{
  guint start = sparse->starts[sparse->n_rows];
  double sum = 0;

  for (guint k = start; k < sparse->n_entries; k++)
    {
      sparse->values[k] *= sparse->column_scales[sparse->columns[k]];
      sum += fabs (sparse->values[k]);
    }
  sparse->row_scales[sparse->n_rows] = 1 / (penalty * sum);
  sparse->starts[++sparse->n_rows] = sparse->n_entries;
}

void
bw_sparse_end_row (BwSparse *sparse)
{
  end_row (sparse, 1);
}

void
bw_sparse_add_dense_row (BwSparse *sparse, const double *row)
{
  for (guint i = 0; i < sparse->size; i++)
    bw_sparse_add (sparse, i, row[i]);
  end_row (sparse, DENSE_PENALTY);
}

/* KLU reads a matrix by columns. @starts has room for two more than the size, and is zero. */
static void
sort_by_columns (const BwSparse *sparse, int *starts, int *rows, double *values)
{
  for (guint k = 0; k < sparse->n_entries; k++)
    starts[sparse->columns[k] + 2]++;
  for (guint j = 2; j < sparse->size + 2; j++)
    starts[j] += starts[j - 1];
  for (guint i = 0; i < sparse->size; i++)
    for (int k = sparse->starts[i]; k < sparse->starts[i + 1]; k++)
      {
        int place = starts[sparse->columns[k] + 1]++;

        rows[place] = i;
        values[place] = sparse->values[k] * sparse->row_scales[i];
      }
}

gboolean
bw_sparse_factor (BwSparse *sparse)
{
  g_return_val_if_fail (sparse->n_rows == sparse->size, FALSE);

  for (guint i = 0; i < sparse->size; i++)
    if (!isnormal (sparse->row_scales[i]))
      return FALSE;

  g_autofree int *starts = g_new0 (int, sparse->size + 2);
  g_autofree int *rows = g_new (int, sparse->n_entries);
  g_autofree double *values = g_new (double, sparse->n_entries);

  sort_by_columns (sparse, starts, rows, values);
  sparse->lu = bw_sparse_lu_new (sparse->size, starts, rows, BW_PIVOTING_LARGEST);
  return bw_sparse_lu_factor (sparse->lu, values);
}

gboolean
bw_sparse_solve (BwSparse *sparse, double *rhs)
{
  gboolean finite = TRUE;

  for (guint i = 0; i < sparse->size; i++)
    rhs[i] *= sparse->row_scales[i];
  if (!bw_sparse_lu_solve (sparse->lu, rhs, 1))
    return FALSE;
  for (guint i = 0; i < sparse->size; i++)
    {
      rhs[i] *= sparse->column_scales[i];
      finite = finite && isfinite (rhs[i]);
    }
  return finite;
}
