/* Pseudo-arclength continuation of a curve F(x) = 0, with N unknowns and N − 1 equations. Equilibria, cycles and
 * two-parameter curves are all problems for this one core.
 *
 * Lengths are measured by |v|² = Σ (w_i v_i)² with the problem's weights w, so steps and tolerances are relative:
 * choose w so that the whole curve has a length of order one. Tangents have length one. */
#pragma once

#include "base/bw-job.h"
#include "base/bw-status.h"

typedef struct _BwContinuation BwContinuation;

typedef enum
{
  BW_STOP_NONE,           /* not stopped */
  BW_STOP_BOUND,          /* an unknown reached one of its bounds; the last point lies on it */
  BW_STOP_CLOSED,         /* came back to the start */
  BW_STOP_PROBLEM,        /* the problem's own reason: visit () asked */
  BW_STOP_STEP_TOO_SMALL, /* Newton's method failed at the smallest step */
  BW_STOP_UNDEFINED,      /* the residual has no value just ahead */
  BW_STOP_STEP_LIMIT,
  BW_STOP_CANCELLED,
} BwStop;

/* Every member but residual may be NULL. Those that return a gboolean give FALSE where they have no answer, and
 * the core then tries a shorter step. */
typedef struct
{
  /* The N − 1 equations. */
  gboolean (*residual) (gpointer data, const double *x, double *f);

  /* For the dense solver: N − 1 rows of N. Central differences by default. */
  gboolean (*jacobian) (gpointer data, const double *x, double *jacobian);

  /* In place of the dense solver: factor the N × N matrix of F′(x) above the row @border, then solve with it in
   * place, any number of times. The last residual () before factor () was at the same @x. */
  gboolean (*factor) (gpointer data, const double *x, const double *border);
  gboolean (*solve) (gpointer data, double *rhs);

  /* One over the scale of each unknown, asked for at the start of each step. All 1 by default. */
  void (*weights) (gpointer data, const double *x, double *weights);

  /* A last word on a step that converged, before anything is located in it. FALSE halves it. */
  gboolean (*approve) (gpointer data, const double *from, const double *to);

  /* The values of the options' n_tests test functions; NaN for one that does not apply here. The zeros in a step
   * are located and given to found () in the order of the curve, before visit () sees the step's end. */
  void (*tests) (gpointer data, const double *x, const double *tangent, double *values);
  void (*found) (gpointer data, guint test, const double *x, const double *tangent);

  /* Sees the start, then the end of each step. It may look inside the step with the functions below. FALSE
   * stops. */
  gboolean (*visit) (gpointer data, BwContinuation *continuation, const double *x, const double *tangent);

  /* After visit (), may change the equations for the next step (a phase condition, bordering vectors). If it also
   * rewrites @x and @tangent (a new mesh) it returns TRUE, and the core corrects them. */
  gboolean (*adapt) (gpointer data, double *x, double *tangent);
} BwProblem;

/* A field left at zero takes its default. */
typedef struct
{
  double first_step;      /* max_step / 4 */
  double min_step;        /* 1e-9 */
  double max_step;        /* 0.02 */
  double max_angle;       /* between successive tangents, in radians: 0.2 */
  double tolerance;       /* the length of the last Newton correction: 1e-10 */
  guint max_steps;        /* 5000 */
  guint n_tests;          /* 0 */
  gboolean detect_loops;  /* stop on coming back to the start; not for problems that remesh */
  gboolean reuse_factors; /* keep a factorisation while Newton's method converges quickly with it */
  gboolean pass_corners;  /* let a very short step turn by any angle, for equations with min, max or abs */
} BwContinuationOptions;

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

/* The current point and tangent; the length of the last step, which is 0 at the start; and after BW_STOP_BOUND the
 * unknown that stopped it. */
const double *bw_continuation_point (const BwContinuation *self);
const double *bw_continuation_tangent (const BwContinuation *self);
double bw_continuation_last_step (const BwContinuation *self);
guint bw_continuation_bound_reached (const BwContinuation *self);

/* Inside the last step, where a fraction runs from 0 at its start to 1 at its end. @tangent may be NULL. These
 * call the problem at other points, so what it has cached changes. */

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

/* The name in JSON, and the status of a result that a stop leads to: OK for a bound, a loop or the problem's. */
const char *bw_stop_name (BwStop stop);
BwStatus bw_stop_status (BwStop stop);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwContinuation, bw_continuation_free)
