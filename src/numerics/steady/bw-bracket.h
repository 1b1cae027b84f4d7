/* The zero of a function of one variable inside a bracket. */
#pragma once

#include <glib.h>

typedef double (*BwScalarFunc) (double x, gpointer data);

/* @at_a and @at_b are the values at @a and @b, of opposite signs. The result is within @tolerance of a change of
 * sign, and is NaN if the function stops being a number. It is always an end or the last point tried.
 *
 * GSL's solvers would evaluate both ends again, and here one evaluation can be a whole Newton solution. */
double bw_bracket_zero (BwScalarFunc func, gpointer data, double a, double at_a, double b, double at_b,
                        double tolerance);
