/* Newton's method for one equilibrium. bw-verify.h decides whether what it found is one. */
#pragma once

#include "base/bw-job.h"
#include "numerics/steady/bw-residual.h"

typedef enum
{
  BW_NEWTON_PLAIN,
  BW_NEWTON_PER_CAPITA, /* on f_i / u_i, so that a population is not drawn to zero */
  BW_NEWTON_RELAXED,    /* implicit Euler steps of growing length, which follow the flow at first */
} BwNewtonStyle;

typedef struct
{
  BwSystem *system;
  const BwJob *job;
  guint n;
  double *lo, *hi; /* iterates stay inside; infinite for a state without a range */
  double *size;    /* a large value of each state */

  /* From the last bw_newton_linearise (). */
  double *f, *jacobian, *units;

  /* private */
  double *lu, *row_scales, *step, *trial, *simplified, *work;
  int *pivots;
} BwNewton;

/* Takes the ranges at the system's present parameters. @system and @job outlive it. */
BwNewton *bw_newton_new (BwSystem *system, const BwJob *job);
void bw_newton_free (BwNewton *self);

/* F, and F with its derivative. FALSE where they are not finite. */
gboolean bw_newton_residual (BwNewton *self, const double *state, double *f);
gboolean bw_newton_linearise (BwNewton *self, const double *state);

/* Replaces @f by the step that would remove it, at the point last linearised. FALSE if that is singular, unless
 * @may_shift. */
gboolean bw_newton_solve (BwNewton *self, double *f, gboolean may_shift);

/* In place. FALSE where the iteration went nowhere; else bw_verify_root () has the last word. */
gboolean bw_newton_iterate (BwNewton *self, BwNewtonStyle style, double *state);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwNewton, bw_newton_free)
