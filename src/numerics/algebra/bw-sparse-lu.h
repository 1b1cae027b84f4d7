/* LU factors of sparse square matrices that share one pattern, by KLU. It holds one real and one complex
 * factorisation at a time. */
#pragma once

#include <complex.h>
#include <glib.h>

typedef struct _BwSparseLu BwSparseLu;

typedef enum
{
  /* Prefers the diagonal, and scales the rows: for matrices such as γI − J. */
  BW_PIVOTING_DIAGONAL,
  /* Always takes the largest entry of a column, as the caller has scaled it. Collocation along a canard loses all
   * its digits with anything less. */
  BW_PIVOTING_LARGEST,
} BwPivoting;

/* Column j has its entries in the rows @rows[@starts[j]] to @rows[@starts[j + 1] − 1]. Both are copied. */
BwSparseLu *bw_sparse_lu_new (guint size, const int *starts, const int *rows, BwPivoting pivoting);

/* The same from @count entries in any order, of which several may share a place. @places gets each one's index
 * among the values, of which there are then bw_sparse_lu_n_values (). */
BwSparseLu *bw_sparse_lu_new_from_entries (guint size, const guint *rows, const guint *columns, guint count,
                                           guint *places);
guint bw_sparse_lu_n_values (const BwSparseLu *self);

/* Room for another factorisation on the pattern of @original, which must outlive it. */
BwSparseLu *bw_sparse_lu_new_like (const BwSparseLu *original);
void bw_sparse_lu_free (BwSparseLu *self);

/* @values follow the pattern. FALSE where the matrix is singular. */
gboolean bw_sparse_lu_factor (BwSparseLu *self, const double *values);
gboolean bw_sparse_lu_factor_complex (BwSparseLu *self, const double complex *values);

/* In place, for @count right sides that follow one another. */
gboolean bw_sparse_lu_solve (BwSparseLu *self, double *rhs, guint count);
gboolean bw_sparse_lu_solve_complex (BwSparseLu *self, double complex *rhs, guint count);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwSparseLu, bw_sparse_lu_free)
