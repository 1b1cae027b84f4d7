/* A rectangle's grid of cells, with a point in the middle of each, and its pairs of modes.
 *
 * A field's values are [row][column], with x along a row. Its coefficients are as many, and are [along x][along y].
 * The transform between them is orthogonal but for a factor: a field's mean square is the sum of the squares of its
 * coefficients, and a constant's coefficient is that constant. */
#pragma once

#include "base/bw-team.h"
#include "model/bw-space.h"

#define BW_RECTANGLE_ALIGNMENT 64 /* in bytes: vectors are quickest on whole lines of the cache */

typedef struct _BwRectangle BwRectangle;

typedef enum
{
  BW_ALONG_X,
  BW_ALONG_Y,
} BwAlong;

/* The cells along each side, where the longer has @grid. They are about square, unless the rectangle is a strip. */
void bw_rectangle_count_cells (guint grid, const double lengths[2], guint cells[2]);

/* It borrows @team, which may be NULL. */
BwRectangle *bw_rectangle_new (const BwSpace *space, guint grid, const double lengths[2], BwTeam *team);
void bw_rectangle_free (BwRectangle *self);

guint bw_rectangle_n_cells (const BwRectangle *self, BwAlong side);

/* Along a side: the place of each cell, and k² for each coefficient. */
const double *bw_rectangle_places (const BwRectangle *self, BwAlong side);
const double *bw_rectangle_squares (const BwRectangle *self, BwAlong side);

/* That of the finest wave along a side. */
double bw_rectangle_finest_square (const BwRectangle *self, BwAlong side);

/* Of @n_fields fields that follow one another. */
void bw_rectangle_to_modes (BwRectangle *self, guint n_fields, const double *values, double *coefficients);
void bw_rectangle_to_points (BwRectangle *self, guint n_fields, const double *coefficients, double *values);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwRectangle, bw_rectangle_free)
