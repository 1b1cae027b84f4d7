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

void
bw_sparse_lu_free (BwSparseLu *self)
{
  if (!self)
    return;
  klu_free_numeric (&self->real_factors, &self->common);
  klu_z_free_numeric (&self->complex_factors, &self->common);
  klu_free_symbolic (&self->symbolic, &self->common);
  g_free (self->starts);
  g_free (self->rows);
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
