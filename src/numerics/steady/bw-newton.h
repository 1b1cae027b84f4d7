/* Newton's method for one equilibrium, and the tests that decide whether what it found is one. */
#pragma once

#include "base/bw-job.h"
#include "kernel/bw-system.h"

typedef enum
{
  BW_NEWTON_PLAIN,
  BW_NEWTON_PER_CAPITA, /* on f_i / u_i, so that a population is not drawn to zero */
  BW_NEWTON_RELAXED,    /* implicit Euler steps of growing length, which follow the flow at first */
} BwNewtonStyle;

typedef enum
{
  BW_NEWTON_FAILED,
  BW_NEWTON_FOUND,
  BW_NEWTON_UNDEFINED, /* closed in on a point where the model has no value */
} BwNewtonOutcome;

typedef struct
{
  BwSystem *system;
  const BwJob *job;
  guint n;
  double *lo, *hi; /* iterates stay inside; infinite for a state without a range */
  double *size;    /* a large value of each state */

  /* private */
  double *f, *jacobian, *lu, *step, *trial, *simplified, *noise, *probe, *work;
  int *pivots;
} BwNewton;

/* Takes the ranges at the system's present parameters. @system and @job outlive it. */
BwNewton *bw_newton_new (BwSystem *system, const BwJob *job);
void bw_newton_free (BwNewton *self);

/* In place. FALSE where the iteration went nowhere; else bw_newton_confirm () has the last word. */
gboolean bw_newton_iterate (BwNewton *self, BwNewtonStyle style, double *state);

/* Sets to zero the values that are zero but for rounding, and checks that the rates vanish within theirs. */
BwNewtonOutcome bw_newton_confirm (BwNewton *self, double *state);
gboolean bw_newton_is_root (BwNewton *self, const double *state);
gboolean bw_newton_in_range (const BwNewton *self, const double *state);

/* Whether a root is multiple within rounding error; if so it is moved to the singular point. @direction gets the
 * direction in which the rates change least, and @twin how far along it the quadratic terms put a second root. */
gboolean bw_newton_is_singular (BwNewton *self, double *state, double *direction, double *twin);

/* Whether @other is only the multiple root @root, blurred by rounding. */
gboolean bw_newton_is_blur (BwNewton *self, const double *root, const double *other);

/* A multiple root is found to half the digits or fewer. This zeroes its tiny states, if it then stays one. */
void bw_newton_settle_at_zero (BwNewton *self, double *state);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwNewton, bw_newton_free)
