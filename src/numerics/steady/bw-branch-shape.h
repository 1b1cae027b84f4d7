/* The shape of one branch of equilibria, without its stability. It runs both ways to the edges of the ranges, or to
 * where a population passes through zero. */
#pragma once

#include "numerics/steady/bw-equilibrium-problem.h"

typedef struct
{
  gboolean crossing; /* another branch crosses here */
  double *x, *tangent;
} BwShapeNode;

typedef struct
{
  GPtrArray *nodes; /* of BwShapeNode, two or more */
  BwStop ends[2];   /* BW_STOP_PROBLEM where it joins another */
  gboolean negative;
} BwBranchShape;

/* From the guess @x, corrected across @direction by no more than @reach. NULL where that is on one of the @known
 * shapes or out of range, or where there is no branch to follow; *@lost says whether it was the last. */
BwBranchShape *bw_branch_shape_follow (const BwMetric *metric, const GPtrArray *known, const double *x,
                                       const double *direction, double reach, gboolean *lost, const BwJob *job);

/* The line of equilibria through @x on which the parameter does not change, or NULL if there is none. */
BwBranchShape *bw_branch_shape_follow_line (const BwMetric *metric, const double *x, const BwJob *job);
void bw_branch_shape_free (BwBranchShape *shape);

static inline const BwShapeNode *
bw_branch_shape_node (const BwBranchShape *shape, guint index)
{
  return g_ptr_array_index (shape->nodes, index);
}

/* The first node for @end 0, and the last for 1. */
static inline const BwShapeNode *
bw_branch_shape_end (const BwBranchShape *shape, guint end)
{
  return bw_branch_shape_node (shape, end == 0 ? 0 : shape->nodes->len - 1);
}

/* The index of the node that is nearest @x. */
guint bw_branch_shape_find_nearest (const BwBranchShape *shape, const BwMetric *metric, const double *x);

/* Makes the step from node @index to the next the last step of the problem's continuation. */
void bw_branch_shape_recall (const BwBranchShape *shape, guint index, BwEquilibriumProblem *problem);
