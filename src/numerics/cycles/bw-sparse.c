#include "numerics/cycles/bw-sparse.h"

#include <math.h>
#include <string.h>
#include <suitesparse/klu.h>

/* A dense row is scaled down by this, so that it is a pivot only when no other will do: it fills all after it. */
#define DENSE_PENALTY 100

struct _BwSparse
{
  guint size, n_rows, n_entries, capacity;
  int *starts, *columns;
  int *slots; /* each column's latest entry */
  double *values, *column_scales, *row_scales;
  klu_common common;
  klu_symbolic *symbolic;
  klu_numeric *numeric;
};

BwSparse *
bw_sparse_new (void)
{
  BwSparse *sparse = g_new0 (BwSparse, 1);

  klu_defaults (&sparse->common);
  sparse->common.btf = 0;
  sparse->common.scale = -1;

  /* Along a canard anything less than full partial pivoting loses all the digits. COLAMD orders the columns so
   * that the fill is small whichever rows that picks. */
  sparse->common.tol = 1;
  sparse->common.ordering = 1;
  return sparse;
}

static void
drop_factors (BwSparse *sparse)
{
  klu_free_numeric (&sparse->numeric, &sparse->common);
  klu_free_symbolic (&sparse->symbolic, &sparse->common);
}

void
bw_sparse_free (BwSparse *sparse)
{
  if (sparse == NULL)
    return;
  drop_factors (sparse);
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
  drop_factors (sparse);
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
  sparse->symbolic = klu_analyze (sparse->size, starts, rows, &sparse->common);
  if (sparse->symbolic != NULL)
    sparse->numeric = klu_factor (starts, rows, values, sparse->symbolic, &sparse->common);
  return sparse->numeric != NULL;
}

gboolean
bw_sparse_solve (BwSparse *sparse, double *rhs)
{
  gboolean finite = TRUE;

  for (guint i = 0; i < sparse->size; i++)
    rhs[i] *= sparse->row_scales[i];
  if (!klu_solve (sparse->symbolic, sparse->numeric, sparse->size, 1, rhs, &sparse->common))
    return FALSE;
  for (guint i = 0; i < sparse->size; i++)
    {
      rhs[i] *= sparse->column_scales[i];
      finite = finite && isfinite (rhs[i]);
    }
  return finite;
}
