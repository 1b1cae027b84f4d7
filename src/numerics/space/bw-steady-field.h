/* The equations of a steady state on spectral elements, with one parameter free.
 *
 * The unknowns are [state][node], and then the parameter. On a circle where no place is special they are those of
 * one half, and the other half is its mirror image: that fixes the shift. A total that the equations conserve is
 * pulled to its initial value, which turns its root at zero into a stable one. */
#pragma once

#include "numerics/algebra/bw-subspace.h"
#include "numerics/space/bw-field.h"

/* What all grids share. It does not change, so threads share it too. */
typedef struct
{
  BwSystem *system;
  BwSweep sweep;
  guint n;
  double *sizes;
  BwInterval *ranges; /* in which states are wanted */
  guint n_totals;
  double *weights, *pushes; /* [total][state]: of the means in the sum, and of its error in the rates */
  double *totals;
  gboolean totals_move;     /* with the parameter, on which the length or an initial value depends */
  double hold;              /* the rate of that pull */
  guint most_unknowns;      /* on any grid */
  gboolean ignores_patches; /* its equations jump inside elements */
} BwHabitat;

BwHabitat *bw_habitat_new (const BwSystem *system, BwSweep sweep);

/* The low end of a @sweep at which steady states can be sought. It is a little higher where the domain or a
 * diffusion coefficient vanishes there, since no grid resolves that. */
double bw_habitat_find_low_end (const BwSystem *system, BwSweep sweep);
void bw_habitat_free (BwHabitat *self);

typedef struct
{
  const BwHabitat *habitat;
  BwField *field;
  gboolean is_even;
  guint n_own, size;  /* nodes of a state among the unknowns; and equations */
  double *y, *rate;   /* as the field lays them out */
  double *units;      /* of each state, where it was last linearised */
  double scale;       /* the fastest rate of reaction there, or the slowest of diffusion if that is more */
  double *gauge;      /* by node, as bw_field_find_gauge () gives it there */
  double slowest;     /* that rate of diffusion */
  BwFieldReach reach; /* where it was last asked for */
  double work;        /* done so far; all eigenvalues of a matrix count as the cube of its order */

  /* Private. The pairs are without and with `is_whole`. */
  guint *rows[2], *columns[2]; /* of each item of a vector of the field; a row may be G_MAXUINT, for none */
  BwBand *newton;
  gboolean is_bordered, knows_reach;
  double *linearised;      /* the unknowns there; a NaN parameter once the field has moved on */
  BwSubspacePlan plans[2]; /* what the last search for roots needed */
} BwSteadyField;

BwSteadyField *bw_steady_field_new (const BwHabitat *habitat, guint n_elements, double value);
void bw_steady_field_free (BwSteadyField *self);

/* Fills the field's vector @y with the model's initial values. */
void bw_field_read_initial (BwField *field, double *y);

/* Between unknowns and a vector of the field. Neither touches the parameter. */
void bw_steady_field_expand (const BwSteadyField *self, const double *x, double *y);
void bw_steady_field_reduce (const BwSteadyField *self, const double *y, double *x);

/* Unknowns from a vector on other @elements. */
void bw_steady_field_import (BwSteadyField *self, const BwElements *elements, const double *y, double *x);

gboolean bw_steady_field_residual (BwSteadyField *self, const double *x, double *f);

/* ∂F/∂p, by differences. */
void bw_steady_field_differentiate (BwSteadyField *self, const double *x, double *slope);

/* What follows is at the @x of the last call to this. */
void bw_steady_field_linearise (BwSteadyField *self, const double *x);

/* Sets self->reach, unless it is known. */
void bw_steady_field_find_reach (BwSteadyField *self);

/* bw-steady-matrix.c. The order of a matrix: over the unknowns, or with @is_whole over all of a circle. */
guint bw_steady_field_order (const BwSteadyField *self, gboolean is_whole);

/* Σ factors[j] A_j, where A₀ is the derivative by the present and the rest by each delay. NULL stands for ones. */
void bw_steady_field_matrix (BwSteadyField *self, gboolean is_whole, const double *factors, double *matrix);

/* A band with the places of one or two @copies of those unknowns. */
BwBand *bw_steady_field_new_band (const BwSteadyField *self, gboolean is_whole, guint copies);

/* Adds that sum to the block of @band that starts at @row and @column. It leaves out the pull on the totals. */
void bw_steady_field_add_block (BwSteadyField *self, gboolean is_whole, const double *factors, BwBand *band,
                                gsize row, gsize column);

/* Factors @shift I less that sum, with a border for each total. A right side has zeros there. */
gboolean bw_steady_field_factor_shifted (BwSteadyField *self, gboolean is_whole, const double *factors,
                                         double shift, BwBand *band);

/* Linearises, and factors F′ − @shift I above the row @border. With no @border the parameter is held. */
gboolean bw_steady_field_factor (BwSteadyField *self, const double *x, double shift, const double *border);
gboolean bw_steady_field_solve (BwSteadyField *self, double *rhs);

/* Whether so many equal elements resolve every disturbance that its reactions could make grow. */
gboolean bw_steady_field_holds_waves (BwSteadyField *self, double n_elements);

/* Whether its own grid resolves the state; and both. */
gboolean bw_steady_field_holds_state (const BwSteadyField *self);
gboolean bw_steady_field_is_resolved (BwSteadyField *self);

/* The next number of elements, or 0 past the limit. */
guint bw_habitat_refine (const BwHabitat *self, guint n_elements);

/* How far inside the states' ranges it is, in their sizes. */
double bw_steady_field_margin (const BwSteadyField *self, const double *x);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwHabitat, bw_habitat_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwSteadyField, bw_steady_field_free)
