/* The linear equations of a ring of N links, each of which joins n unknowns to the next n, with two more unknowns p
 * and two more equations that may hold them all:
 *
 *   A_i u_i + B_i u_{i+1} + C_i p = r_i,  with u_N = u_0;     Σ D_i u_i + E p = r.
 *
 * They are solved by reflections, link after link, at a cost in proportion to N. That is stable however fast the
 * links grow or decay, where elimination with partial pivoting is not. The caller scales the rows to a like size.
 */
#pragma once

#include <glib.h>

#define BW_RING_BORDER 2

typedef struct _BwRing BwRing;

BwRing *bw_ring_new (guint n);
void bw_ring_free (BwRing *self);

/* Starts again with at least two links, and with D and E at zero. */
void bw_ring_begin (BwRing *self, guint n_links);

/* To be filled: the n rows (A_i B_i C_i) of a link; and a row of the border, (D_0 … D_{N−1} E). */
double *bw_ring_link (BwRing *self, guint link);
double *bw_ring_border (BwRing *self, guint row);

/* FALSE where the matrix is singular or not finite. */
gboolean bw_ring_factor (BwRing *self);

/* Turns (r_0 … r_{N−1} r) into (u_0 … u_{N−1} p). */
void bw_ring_solve (BwRing *self, double *rhs);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwRing, bw_ring_free)
