/* The equations of an equilibrium, F(u) = 0: F is f(u, …, u), less u for a map. */
#pragma once

#include "kernel/bw-system.h"

/* The linear algebra is dense, and its cost grows as the cube of the number of states. */
#define BW_MAX_STEADY_STATES 500
#define BW_MAX_STEADY_DERIVATIVES 2000000 /* n² (1 + m) */

/* A value is zero where it is within this many times its estimated rounding error. */
#define BW_ROUNDINGS 16

/* FALSE, with BW_ERROR_LIMIT, past those limits. A search then finds nothing, with BW_STATUS_MEMORY_LIMIT. */
gboolean bw_equilibria_affordable (const BwModel *model, GError **error);

/* As bw_system_jacobian (). Where the formula gives 0 × ∞, as that of u √u does at 0, it takes the limit from
 * positive states if there is one. */
void bw_residual_differentiate (BwSystem *system, const double *arguments, double *rate, double *jacobian);

/* Room for the next function, which leaves the arguments at its start. Free it with g_free (). */
double *bw_residual_new_work (const BwSystem *system);

/* F and its n × n derivative, which may be NULL. FALSE where either is not finite. */
gboolean bw_equilibrium_residual (BwSystem *system, const double *state, double *residual, double *jacobian,
                                  double *work);

/* As bw_system_rate_terms () and bw_system_slope_terms (), for F. */
void bw_residual_terms (BwSystem *system, const double *state, BwLeaves leaves, double *terms);
void bw_residual_slope_terms (BwSystem *system, const double *state, const double *direction, double *terms);

/* What to measure each component of a small disturbance of @state in, given the states' @sizes. */
void bw_residual_units (guint n, const double *state, const double *sizes, double *units);

/* Whether one of the @populations is below zero. */
gboolean bw_state_is_negative (guint n, const double *state, const gboolean *populations);

/* A factor just above 1 for the distance to @state, so that a tie goes to the equilibrium with more species. */
double bw_equilibria_handicap (guint n_states, const double *state);
