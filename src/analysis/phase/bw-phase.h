/* What the views of the state space share. */
#pragma once

#include "analysis/steady/bw-steady.h"
#include "numerics/algebra/bw-bracket.h"

#define BW_MAX_STARTS 200

/* Passes over a value that is not finite. */
void bw_interval_add (BwInterval *interval, double value);
gboolean bw_interval_contains (BwInterval interval, double value);

/* With room on both sides, which it has even if it was a point or empty, and round ends. It does not leave
 * @bounds by more than it already does. */
BwInterval bw_interval_widen (BwInterval interval, double margin, BwInterval bounds);

/* The state's range. Where the model gives none, from zero up for a population, and else the whole line. */
BwInterval bw_phase_bounds (BwSystem *system, guint state);

/* The setting "range"; or else, reported there, one that holds the initial value and the equilibria. So that it
 * stays still while a slider moves, it also holds those at the model's own parameters.
 * @as_density keeps it from going below zero for the sake of a margin alone. */
BwInterval bw_phase_choose_range (BwResult *result, BwSystem *system, guint state, gboolean as_density,
                                  const BwEquilibria *equilibria, const BwJob *job);

/* Finds them, lists them in the JSON and reports any doubt. None where the model uses t or x. */
BwEquilibria *bw_phase_find_equilibria (BwResult *result, BwSystem *system, const BwJob *job);

/* Filled where stable, with a shape for each type. @by_type names types in the legend, not only stability. */
BwStyle bw_phase_marker_style (const BwEquilibrium *equilibrium, gboolean by_type);

/* In a new array, the arguments after the listed states have stood at @state for ever. */
double *bw_phase_arguments (BwSystem *system, const double *state);

/* The rates of the listed states there; for a map, their next values. */
void bw_phase_rate (BwSystem *system, const double *state, double *rate);

/* The model's initial values at t = 0 and x = 0, in a new array. */
double *bw_phase_initial (BwSystem *system);

/* The setting "starts", in groups of @size numbers. FALSE where they do not come out even, or are too many. */
gboolean bw_phase_get_starts (const BwInput *input, guint size, const double **starts, guint *count,
                              GError **error);

/* For applies (): solutions that are constant in space exist. */
gboolean bw_phase_require_uniform (const BwModel *model, GError **error);

/* Where @func, which is @fa at @a and has the other sign, @fb, at @b, passes through zero. NaN where it jumps
 * across instead, as at a pole.  */
double bw_phase_find_zero (BwScalarFunc func, gpointer user_data, double a, double b, double fa, double fb);
