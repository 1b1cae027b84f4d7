/* Pseudo-arclength continuation of a curve F(x) = 0, with N unknowns and N − 1 equations. Equilibria, cycles and
 * two-parameter curves are all problems for this one core.
 *
 * Lengths are measured by |v|² = Σ (w_i v_i)² with the problem's weights w, so steps and tolerances are relative:
 * choose w so that the whole curve has a length of order one. Tangents have length one. */
#pragma once

#include "base/bw-job.h"
#include "base/bw-status.h"
#include "numerics/continuation/bw-last-step.h"

/* @problem and @data outlive the continuation. @options may be NULL. */
BwContinuation *bw_continuation_new (const BwProblem *problem, gpointer data, guint n_unknowns,
                                     const BwContinuationOptions *options);
void bw_continuation_free (BwContinuation *self);

/* For a problem that changes its size: call it inside adapt (), in place of writing through the arguments, and
 * return TRUE. Bounds keep their distance from the last unknown, so put the parameters last. */
void bw_continuation_resize (BwContinuation *self, guint n_unknowns, const double *x, const double *tangent);

/* The curve ends where @unknown leaves [@lo, @hi]. */
void bw_continuation_bound (BwContinuation *self, guint unknown, double lo, double hi);

/* Corrects the guess @x, in the plane through it normal to @direction, and makes that the start, with the tangent
 * on the side of @direction. To leave a singular point along v, start from it plus a small multiple of v. */
gboolean bw_continuation_start (BwContinuation *self, const double *x, const double *direction);

/* Follows the curve from the start until it stops. A continuation can be started and run again. */
BwStop bw_continuation_run (BwContinuation *self, const BwJob *job);

/* From visit () or adapt (): the next step is at most @length. */
void bw_continuation_limit_step (BwContinuation *self, double length);

/* Makes a step of a curve that was followed before the last step, so as to look inside it. */
void bw_continuation_recall (BwContinuation *self, const double *from, const double *from_tangent, const double *to,
                             const double *to_tangent);

/* The current point, tangent and weights; the length of the last step, which is 0 at the start; and after
 * BW_STOP_BOUND the unknown that stopped it. */
const double *bw_continuation_point (const BwContinuation *self);
const double *bw_continuation_tangent (const BwContinuation *self);
const double *bw_continuation_weights (const BwContinuation *self);
double bw_continuation_last_step (const BwContinuation *self);
guint bw_continuation_bound_reached (const BwContinuation *self);

/* From visit (): the value of one of the problem's tests at the current point; NaN where its sign is not sure. */
double bw_continuation_test_value (const BwContinuation *self, guint test);

/* The name in JSON, and the status of a result that a stop leads to: OK for a bound, a loop or the problem's. */
const char *bw_stop_name (BwStop stop);
BwStatus bw_stop_status (BwStop stop);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwContinuation, bw_continuation_free)
