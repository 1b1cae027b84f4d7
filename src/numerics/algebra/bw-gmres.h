/* Linear systems whose operator is known by its action, by least residuals over a growing space (GMRES).
 *
 * The space is kept from one right side to the next, so that it serves as a factorisation does: later solutions
 * cost few applications. */
#pragma once

#include "numerics/algebra/bw-arnoldi.h"

typedef struct _BwGmres BwGmres;

/* With room for @capacity directions of @size numbers. */
BwGmres *bw_gmres_new (guint size, guint capacity);
void bw_gmres_free (BwGmres *self);

/* For a new operator. */
void bw_gmres_forget (BwGmres *self);

/* In place, until the residual is the share @tolerance of the right side. FALSE where the operator is singular or
 * the room runs out, and after a cancel. */
gboolean bw_gmres_solve (BwGmres *self, BwOperatorFunc apply, gpointer data, double tolerance, double *rhs,
                         const BwJob *job);

guint bw_gmres_n_directions (const BwGmres *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwGmres, bw_gmres_free)
