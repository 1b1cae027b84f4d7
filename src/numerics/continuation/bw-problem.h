/* What the continuation core asks of a curve F(x) = 0, with N unknowns and N − 1 equations. */
#pragma once

#include <glib.h>

typedef struct _BwContinuation BwContinuation;

typedef enum
{
  BW_STOP_NONE,           /* not stopped */
  BW_STOP_BOUND,          /* an unknown reached one of its bounds; the last point lies on it */
  BW_STOP_REGION,         /* the problem's margin reached zero */
  BW_STOP_CLOSED,         /* came back to the start */
  BW_STOP_PROBLEM,        /* the problem's own reason: visit () asked */
  BW_STOP_STEP_TOO_SMALL, /* Newton's method failed at the smallest step */
  BW_STOP_UNDEFINED,      /* the residual has no value just ahead */
  BW_STOP_STEP_LIMIT,
  BW_STOP_CANCELLED,
} BwStop;

/* A change of sign of one of the problem's tests. It may be a pole, which the value there shows. */
typedef struct
{
  guint test;
  double before, after; /* at the ends of the step */
  const double *x, *tangent;
} BwZero;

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

  /* Positive where the curve is wanted. It ends with BW_STOP_REGION where this turns negative. */
  double (*margin) (gpointer data, const double *x, const double *tangent);

  /* One of the options' n_tests test functions, or NaN where it does not apply. *@noise, which starts at 0, gets
   * the size below which its sign means nothing. The zeros in a step are located and given to found () in the
   * order of the curve, before visit () sees the step's end. */
  double (*test) (gpointer data, guint test, const double *x, double *noise);
  void (*found) (gpointer data, BwContinuation *continuation, const BwZero *zero);

  /* Sees the start, then the end of each step. It may look inside the step with bw-last-step.h. FALSE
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
  double min_step;        /* 10⁻⁹ */
  double max_step;        /* 0.02 */
  double max_angle;       /* between successive tangents, in radians: 0.2 */
  double tolerance;       /* the length of the last Newton correction: 10⁻¹⁰ */
  guint max_steps;        /* 5000 */
  guint n_tests;          /* 0 */
  gboolean detect_loops;  /* stop on coming back to the start; not for problems that remesh */
  gboolean reuse_factors; /* keep a factorisation while Newton's method converges quickly with it */
  gboolean pass_corners;  /* let a very short step turn by any angle, for equations with min, max or abs */
} BwContinuationOptions;
