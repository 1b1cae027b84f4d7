/* Every branch of equilibria in the states' ranges as one parameter varies, with its special points. */
#pragma once

#include "base/bw-status.h"
#include "kernel/bw-totals.h"
#include "numerics/continuation/bw-continuation.h"
#include "numerics/steady/bw-roots.h"
#include "numerics/steady/bw-special.h"

/* Special points are among a branch's points, so that stability changes only at a point. */
typedef struct
{
  guint n_points;
  double *values;         /* of the parameter */
  double *states;         /* [point][state] */
  BwStability *stability; /* of the stretch from each point to the next; the last repeats */
  int *n_unstable;        /* likewise; −1 where they were not counted */
  BwStop ends[2];         /* BW_STOP_BOUND at the edge of a range; BW_STOP_PROBLEM where it joins another */
  gboolean negative;      /* a population is below zero, so it decides nothing */
} BwBranch;

typedef struct
{
  BwStatus status;
  guint parameter, n_states;
  double lo, hi;
  GPtrArray *branches; /* of BwBranch */
  GPtrArray *points;   /* of BwSpecial, each once, by rising value */
  GPtrArray *lines;    /* of BwBranch: lines of equilibria at one value of the parameter, with no stability */
  GArray *totals;      /* of BwTotal, as in BwEquilibria */
  GArray *jumps;       /* of double: values at which the number of unstable roots changes with no point found */
  gboolean narrowed;   /* as in BwEquilibria */
} BwBranches;

/* The other parameters are those of @system, which is left as it was. Never NULL. */
BwBranches *bw_branches_compute (const BwSystem *system, guint parameter, double lo, double hi, const BwJob *job);

/* With no branch and no point, as a forced model has. */
BwBranches *bw_branches_new_empty (const BwSystem *system, BwSweep sweep);
void bw_branches_free (BwBranches *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwBranches, bw_branches_free)
