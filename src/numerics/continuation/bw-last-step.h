/* Looks inside the last step of a continuation, where a fraction runs from 0 at its start to 1 at its end. These
 * call the problem at other points, so what it has cached changes. @tangent may be NULL. */
#pragma once

#include "numerics/continuation/bw-problem.h"

/* The point of the curve at @fraction. On failure @x is the cubic interpolant, as a best guess. */
gboolean bw_continuation_inside (BwContinuation *self, double fraction, double *x, double *tangent);

/* The zero of @func between two fractions, where it has the values @at_from and @at_to of opposite sign. Returns
 * its fraction, or NaN. */
typedef double (*BwTestFunc) (gpointer data, const double *x, const double *tangent);
double bw_continuation_locate (BwContinuation *self, BwTestFunc func, gpointer data, double from, double at_from,
                               double to, double at_to, double *x, double *tangent);

/* The point between two fractions where @unknown is exactly @value. Returns its fraction, or NaN if the values at
 * @from and @to do not enclose it. Where the step passes a fold, look on each side of the fold. */
double bw_continuation_locate_value (BwContinuation *self, guint unknown, double value, double from, double to,
                                     double *x, double *tangent);

/* Gives the problem's found () the zeros of its tests, whose values at the two ends are @before and @after. */
void bw_continuation_report_zeros (BwContinuation *self, const double *before, const double *after);
