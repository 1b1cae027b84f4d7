/* The shapes of the branches of equilibria, without their stability. */
#pragma once

#include "numerics/steady/bw-equilibrium-problem.h"

typedef struct
{
  gboolean crossing; /* another branch crosses here */
  double *tangent;
  double x[];
} BwShapeNode;

typedef struct
{
  GPtrArray *nodes; /* of BwShapeNode, two or more */
  BwStop ends[2];
} BwBranchShape;

typedef struct
{
  BwStatus status; /* but for how the shapes end */
  BwMetric metric;
  GPtrArray *shapes; /* of BwBranchShape */
  gboolean narrowed; /* as in BwEquilibria */
} BwBranchShapes;

/* Follows every equilibrium that a search at several values of the parameter finds. @system outlives the result,
 * which is never NULL. */
BwBranchShapes *bw_branch_shapes_find (const BwSystem *system, guint parameter, double lo, double hi,
                                       const BwJob *job);
void bw_branch_shapes_free (BwBranchShapes *self);

/* Adds the branches that are not yet known through the branch point @x, where one has the tangent @tangent. */
void bw_branch_shapes_switch (BwBranchShapes *self, const double *x, const double *tangent, guint multiplicity,
                              const BwJob *job);

static inline const BwShapeNode *
bw_branch_shape_node (const BwBranchShape *shape, guint index)
{
  return g_ptr_array_index (shape->nodes, index);
}

/* Makes the step from node @index to the next the last step of the problem's continuation. */
void bw_branch_shape_recall (const BwBranchShape *shape, guint index, BwEquilibriumProblem *problem);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwBranchShapes, bw_branch_shapes_free)
