/* A sparse square matrix that is written row by row, and its LU factors . */
#pragma once

#include <glib.h>

typedef struct _BwSparse BwSparse;

BwSparse *bw_sparse_new (void);
void bw_sparse_free (BwSparse *sparse);

/* Starts again, with @size rows to come. Pivots are chosen as if unknown i were measured in units of @scales[i]. */
void bw_sparse_begin (BwSparse *sparse, guint size, const double *scales);

/* Adds to an entry of the current row. */
void bw_sparse_add (BwSparse *sparse, guint column, double value);
void bw_sparse_end_row (BwSparse *sparse);

/* A whole row that has few zeros. */
void bw_sparse_add_dense_row (BwSparse *sparse, const double *row);

/* FALSE where the matrix is singular or not finite. */
gboolean bw_sparse_factor (BwSparse *sparse);
gboolean bw_sparse_solve (BwSparse *sparse, double *rhs);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwSparse, bw_sparse_free)
