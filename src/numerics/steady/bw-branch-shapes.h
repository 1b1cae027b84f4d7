/* The shapes of the branches of equilibria, without their stability. */
#pragma once

#include "numerics/steady/bw-branch-shape.h"

typedef struct
{
  BwStatus status;   /* but for how the shapes end */
  BwMetric metric;   /* its system holds the totals */
  GArray *totals;    /* of BwTotal */
  GPtrArray *shapes; /* of BwBranchShape */
  gboolean narrowed; /* as in BwEquilibria */
} BwBranchShapes;

/* Follows every equilibrium that a search at several values of the parameter finds. Never NULL. */
BwBranchShapes *bw_branch_shapes_find (const BwSystem *system, BwSweep sweep, const BwJob *job);
void bw_branch_shapes_free (BwBranchShapes *self);

/* Adds the branches that are not yet known through the branch point @x, where one has the tangent @tangent. */
void bw_branch_shapes_switch (BwBranchShapes *self, const double *x, const double *tangent, guint multiplicity,
                              const BwJob *job);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwBranchShapes, bw_branch_shapes_free)
