/* Searches inside a bracket, for a function of one variable: a zero, a maximum, and the edge of a condition.
 *
 * GSL's solvers would evaluate both ends again, where one evaluation can be a whole Newton solution, and its
 * minimisers refuse a bracket whose best value is at an end. */
#pragma once

#include <glib.h>

typedef double (*BwScalarFunc) (double x, gpointer data);
typedef gboolean (*BwConditionFunc) (double x, gpointer data);

/* @at_a and @at_b are the values at @a and @b, of opposite signs. The result is within @tolerance of a change of
 * sign, and is NaN if the function stops being a number. It is always an end or the last point tried. */
double bw_bracket_zero (BwScalarFunc func, gpointer data, double a, double at_a, double b, double at_b,
                        double tolerance);

/* Where @func, which has one peak from @a to @b or none, is greatest. Each of the @steps takes one evaluation and
 * shortens the bracket by the golden ratio. */
double bw_bracket_maximum (BwScalarFunc func, gpointer data, double a, double b, guint steps);

/* The last value at which @holds is true on the way from @inside, where it is, to @outside, where it is not.
 * Each of the @halvings gains a bit. */
double bw_bracket_edge (BwConditionFunc holds, gpointer data, double inside, double outside, guint halvings);
