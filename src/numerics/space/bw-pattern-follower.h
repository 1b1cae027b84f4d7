/* What follows a branch of steady states in space. Private to bw-pattern-follower.c, which starts it and chooses
 * its grids, and bw-pattern-steps.c, which looks at each step. */
#pragma once

#include "numerics/continuation/bw-continuation.h"
#include "numerics/space/bw-pattern-branch.h"

typedef struct
{
  BwPatternTask *task;
  BwSteadyField *steady;
  BwContinuation *continuation;
  BwPatternBranch *branch;
  BwSample *last;
  GArray *roots;
  gboolean is_complete, is_coarse, is_spent;
  gboolean is_resumed;      /* on a finer grid, from a pattern that the branch has already */
  gboolean retraces;        /* it has come back to a fold of its own, or to a mirror image of that */
  double reserve;           /* of the work, which it leaves to other branches */
  gboolean has_new_patches; /* at its last point, so that the elements must be shared out again */
  guint n_retries;          /* of this step */
  double *x, *tangent;
} BwPatternFollower;

/* As in BwProblem. It records the step's patterns and points, or else asks for a finer grid. */
gboolean bw_pattern_follower_visit (gpointer data, BwContinuation *continuation, const double *x,
                                    const double *tangent);

/* The arm along @tangent times @sign. */
double *bw_pattern_follower_new_arm (const BwPatternFollower *self, const double *tangent, double sign);
