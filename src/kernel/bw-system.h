/* A model at given parameters, evaluated one point at a time. One thread uses a system; copies are cheap.
 *
 * With n states and m delays, the "arguments" are (1 + m) n numbers: the state now, then the state each delay
 * ago. The rate f is the right-hand side without diffusion, or for a map the next state. Where the model is
 * undefined the results are NaN or infinite: the caller checks. */
#pragma once

#include "kernel/bw-kernel.h"
#include "structure/bw-rounding.h"
#include "structure/bw-signs.h"

#include <complex.h>

typedef struct _BwSystem BwSystem;

/* @parameters is NULL for the model's own. */
BwSystem *bw_system_new (BwKernel *kernel, const double *parameters);
BwSystem *bw_system_copy (const BwSystem *system);

/* A copy that runs on another @kernel, of a form of its model or of one derived from it. */
BwSystem *bw_system_copy_onto (const BwSystem *system, BwKernel *kernel);
void bw_system_free (BwSystem *system);

const BwModel *bw_system_get_model (const BwSystem *system);
BwKernel *bw_system_get_kernel (const BwSystem *system);
const double *bw_system_get_parameters (const BwSystem *system);
void bw_system_set_parameter (BwSystem *system, guint parameter, double value);

const BwStructure *bw_system_get_structure (const BwSystem *system);

/* As in bw-signs.h, at the system's parameters: a new array with an item for each state. */
gboolean *bw_system_find_vanishing (const BwSystem *system);
gboolean *bw_system_find_nonnegative (const BwSystem *system);

/* The states that have no range and are proved to stay non-negative, with each of the swept parameters at the
 * model's own value or the nearest in its sweep. Below zero such a state means nothing. */
gboolean *bw_system_find_populations (const BwSystem *system, const BwSweep *sweeps, guint n_sweeps);

/* For random () in the initial values. It starts at 0, and copies keep it. */
void bw_system_set_seed (BwSystem *system, guint seed);
guint bw_system_get_seed (const BwSystem *system);

/* The t and x of later evaluations; both start at 0. */
void bw_system_set_place (BwSystem *system, double t, double x);
void bw_system_set_y (BwSystem *system, double y); /* on a rectangle */

/* The values of the noises in later evaluations, for the caller to change. They start at 0. */
double *bw_system_get_noises (BwSystem *system);

/* FALSE, with BW_ERROR_VALUE, where a delay, a time or a diffusion coefficient is negative, or the domain is empty.
 */
gboolean bw_system_check (BwSystem *system, GError **error);

double bw_system_delay (BwSystem *system, guint delay);
double bw_system_time (BwSystem *system, guint index); /* of BW_FORMULAS_TIMES */
double bw_system_longest_delay (BwSystem *system);
double bw_system_diffusion (BwSystem *system, guint state);
double bw_system_length (BwSystem *system);
double bw_system_breadth (BwSystem *system); /* of a rectangle, along y */
void bw_system_state_range (BwSystem *system, guint state, double *lo, double *hi);

/* k_n: nπ/L, or 2nπ/L on a periodic domain; 0 without a domain. On a rectangle, that along x. */
double bw_system_wavenumber (BwSystem *system, guint mode);

/* The derivatives by one parameter of the m delays, the n diffusion coefficients and the length. Any may be NULL.
 */
void bw_system_constant_derivatives (BwSystem *system, guint parameter, double *delays, double *diffusion,
                                     double *length);
double bw_system_breadth_derivative (BwSystem *system, guint parameter);

guint bw_system_n_arguments (const BwSystem *system);

/* Fills @arguments with @state in every block, as at an equilibrium. */
void bw_system_repeat_state (const BwSystem *system, const double *state, double *arguments);

/* The initial values, or the history, at the current place. */
void bw_system_initial (BwSystem *system, double *state);

/* The value of every named expression. @arguments may be NULL, which leaves NaN in those that use a state. */
void bw_system_named (BwSystem *system, const double *arguments, double *values);

/* One of the model's lists of formulas; and its derivatives while the arguments move along @direction, and t at the
 * rate @clock. */
void bw_system_evaluate (BwSystem *system, guint list, const double *arguments, double *values);
void bw_system_differentiate (BwSystem *system, guint list, const double *arguments, const double *direction,
                              double clock, double *slopes);

/* The same while one of the model's unknowns also moves, at the rate 1; none for −1. */
void bw_system_differentiate_by (BwSystem *system, guint list, int unknown, const double *arguments,
                                 const double *direction, double clock, double *slopes);

/* Sets the hidden states to what they hold after the listed ones have stood still for ever. */
void bw_system_settle_hidden (BwSystem *system, double *state);

void bw_system_rate (BwSystem *system, const double *arguments, double *rate);

/* The sum of the sizes of the terms in each rate, at a @state that has not changed for as long as the delays: the
 * rate's rounding error over DBL_EPSILON. And the same for the derivatives along @direction. Both are slow. */
void bw_system_rate_terms (BwSystem *system, const double *state, BwLeaves leaves, double *terms);
void bw_system_slope_terms (BwSystem *system, const double *state, const double *direction, double *terms);

/* @jacobian has n rows of (1 + m) n: ∂f_i/∂argument_j. @rate may be NULL. */
void bw_system_jacobian (BwSystem *system, const double *arguments, double *rate, double *jacobian);

/* ∂f/∂p with the arguments held still. */
void bw_system_parameter_derivative (BwSystem *system, const double *arguments, guint parameter, double *out);

/* ∂²f/∂p∂arguments applied to @v. */
void bw_system_mixed (BwSystem *system, const double *arguments, guint parameter, const double complex *v,
                      double complex *out);

/* B(u, v) and C(u, v, w): the second and third derivatives, on directions laid out as the arguments are. */
void bw_system_second (BwSystem *system, const double *arguments, const double complex *u, const double complex *v,
                       double complex *out);
void bw_system_third (BwSystem *system, const double *arguments, const double complex *u, const double complex *v,
                      const double complex *w, double complex *out);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwSystem, bw_system_free)
