/* A grid of N + 1 points, both ends included, and its cosine, sine or Fourier modes. */
#pragma once

#include "kernel/bw-system.h"
#include "model/bw-model.h"
#include "numerics/space/bw-elements.h"
#include "numerics/time/bw-rectangle.h"

#define BW_GRID_STENCIL 12

typedef struct _BwGrid BwGrid;

/* The grid points, and their weights, that give a field's value at one place. */
typedef struct
{
  guint count;
  guint points[BW_GRID_STENCIL];
  double weights[BW_GRID_STENCIL];
} BwGridStencil;

BwGrid *bw_grid_new (const BwSpace *space, guint intervals);

/* One whose points are the nodes of @elements. It has no modes. */
BwGrid *bw_grid_new_on_elements (const BwSpace *space, const BwElements *elements);

/* One whose points are the cells of a @rectangle, which it takes. Of the functions below, it has only the next two
 * and bw_grid_average_jumps (). */
BwGrid *bw_grid_new_on_rectangle (BwRectangle *rectangle);
void bw_grid_free (BwGrid *grid);

/* NULL for any other grid. */
BwRectangle *bw_grid_get_rectangle (const BwGrid *grid);

guint bw_grid_n_points (const BwGrid *grid);

/* A point's place from 0 to 1, and its weight in a mean: the trapezoidal rule's, or the elements'. */
double bw_grid_place (const BwGrid *grid, guint point);
double bw_grid_weight (const BwGrid *grid, guint point);

/* bw-grid-jumps.c. Point values would move a step in an initial profile by up to half an interval, and change the
 * total with it. This gives the point nearest the step the mean over its cell instead. */
void bw_grid_average_jumps (const BwGrid *grid, BwSystem *system, double *y);

#define BW_CELL_SIDE 8

/* The points over which a cell's mean is taken: so many to a side, or as many that place a straight step better. */
typedef enum
{
  BW_CELL_SQUARE,
  BW_CELL_SLANTED,
} BwCellPoints;

/* Replaces each value of @field by the mean of a state's initial value over that cell, where there is one. */
void bw_grid_average_cells (const BwRectangle *rectangle, BwSystem *system, guint state, BwCellPoints points,
                            double *field);

/* The real coefficients of a field, and the mode n to which each belongs. A periodic mode has two. */
guint bw_grid_n_coefficients (const BwGrid *grid);
guint bw_grid_mode (const BwGrid *grid, guint coefficient);

/* A coefficient is its wave's amplitude: u = Σ c_n cos (nπx/L), for instance. */
void bw_grid_to_modes (BwGrid *grid, const double *values, double *coefficients);
void bw_grid_to_points (BwGrid *grid, const double *coefficients, double *values);

/* @fraction runs from 0 to 1 along the domain. With @grid NULL, the one point of a model without a domain. */
BwGridStencil bw_grid_stencil (const BwGrid *grid, double fraction);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwGrid, bw_grid_free)
