/* A square matrix that is banded in some order of its unknowns, but for a few last rows and columns, and its LU
 * factors. It serves grids in one dimension, where it is several times faster than a general sparse matrix. */
#pragma once

#include <glib.h>

/* Right sides that are solved for together. */
#define BW_BAND_BLOCK 8

typedef struct _BwBand BwBand;

/* @places gives each of the @order unknowns before the borders its place in the band. It is copied. */
BwBand *bw_band_new (guint order, const guint *places);
void bw_band_free (BwBand *self);

/* Starts again, with no entries and @n_borders more rows and columns. */
void bw_band_begin (BwBand *self, guint n_borders);
void bw_band_add (BwBand *self, gsize row, gsize column, double value);

/* Pivots are chosen as if unknown i were measured in @units[i]. The band alone may be singular. FALSE where the
 * matrix is not finite, or is plainly singular as a whole. */
gboolean bw_band_factor (BwBand *self, const double *units);

/* In place. FALSE where the solution is not finite. */
gboolean bw_band_solve (BwBand *self, double *rhs);

/* The same for a block of right sides as [place][side], with zeros in the borders' rows, which are left out. The
 * band alone must be far from singular. */
void bw_band_solve_block (BwBand *self, double *rhs);
const guint *bw_band_get_places (const BwBand *self);

/* The multiplications in the last factorisation, and in each solution with it. */
double bw_band_factor_cost (const BwBand *self);
double bw_band_solve_cost (const BwBand *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwBand, bw_band_free)
