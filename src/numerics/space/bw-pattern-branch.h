/* Follows one branch of steady states that may vary in space, and refines its grid on the way. */
#pragma once

#include "numerics/space/bw-pattern.h"

typedef enum
{
  BW_PATTERN_FOLD,
  BW_PATTERN_BRANCH,
  BW_PATTERN_HOPF,
} BwPatternEvent;

/* A direction from a special point, scaled to length 1: the change at some places, [state][place], and then that of
 * the parameter. */
#define BW_ARM_PLACES 65

typedef struct
{
  BwPatternEvent type;
  BwPattern *pattern;
  double omega;
  double error;            /* of its value, from a finer grid; or NaN */
  guint n_unstable;        /* on the side that has fewer */
  gboolean is_end;         /* the branch goes on from here as its own mirror image or shift, so it stops */
  gboolean is_unconfirmed; /* it has no error, though it is neither a tip nor in a draft */
  double *shape;   /* of the branch that crosses, as a vector of the field and then the parameter; or NULL */
  GPtrArray *arms; /* along which branches have been followed */
} BwPatternPoint;

void bw_pattern_point_free (BwPatternPoint *point);

typedef struct
{
  GPtrArray *patterns; /* along it */
  GPtrArray *points;   /* of BwPatternPoint */
  GPtrArray *samples;  /* the patterns at the values that were asked for */
  BwStop stops[2];     /* at its first and last pattern; BW_STOP_PROBLEM at a branch point */
  gboolean is_coarse;  /* it ends where the finest grid no longer resolves it */
  gboolean is_ill_posed;
  gboolean has_lost_crossing; /* roots crossed where no point could be located */
} BwPatternBranch;

void bw_pattern_branch_free (BwPatternBranch *branch);

static inline const BwPattern *
bw_pattern_branch_at (const BwPatternBranch *branch, guint k)
{
  return g_ptr_array_index (branch->patterns, k);
}

/* Of the step that ends at pattern @k. A special point is critical, and leaves it to the other end. */
static inline BwStability
bw_pattern_branch_stability (const BwPatternBranch *branch, guint k)
{
  const BwStability first = bw_pattern_branch_at (branch, k - 1)->stability,
                    second = bw_pattern_branch_at (branch, k)->stability;

  return second == BW_STABILITY_CRITICAL || first == BW_STABILITY_UNKNOWN ? first : second;
}

typedef struct
{
  const BwHabitat *habitat;
  const double *values;
  guint n_values;
  double work; /* left, as BwSteadyField counts it */
  const BwJob *job;
  gboolean is_draft; /* its points are not checked on a finer grid */
} BwPatternTask;

/* bw-pattern-follower.c. Both ways from @seed. NULL where it cannot start. */
BwPatternBranch *bw_pattern_branch_through (BwPatternTask *task, const BwPattern *seed);

/* From a branch @point, along its shape times @side, and adds that arm to it. NULL where it has the arm already or
 * that leaves the ranges; and also, with *@failed set, where it cannot start. */
BwPatternBranch *bw_pattern_branch_from (BwPatternTask *task, BwPatternPoint *point, int side, gboolean *failed);
