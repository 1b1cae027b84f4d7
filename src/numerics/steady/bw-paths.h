/* The shapes of the branches of equilibria, without their stability. */
#pragma once

#include "numerics/steady/bw-locus.h"

typedef struct
{
  gboolean crossing; /* another branch crosses here */
  double *tangent;
  double x[];
} BwPathNode;

typedef struct
{
  GPtrArray *nodes; /* of BwPathNode, two or more */
  BwStop ends[2];
} BwPath;

typedef struct
{
  BwStatus status;
  BwMetric metric;
  GPtrArray *paths;  /* of BwPath */
  gboolean narrowed; /* as in BwEquilibria */
} BwPaths;

/* Follows every equilibrium that a search at several values of the parameter finds. @system outlives the result,
 * which is never NULL. */
BwPaths *bw_paths_trace (const BwSystem *system, guint parameter, double lo, double hi, const BwJob *job);
void bw_paths_free (BwPaths *paths);

/* Adds the branches that are not yet known through the branch point @x, where one has the tangent @tangent. */
void bw_paths_switch (BwPaths *paths, const double *x, const double *tangent, guint multiplicity, const BwJob *job);

static inline const BwPathNode *
bw_path_node (const BwPath *path, guint index)
{
  return g_ptr_array_index (path->nodes, index);
}

/* Makes the step from node @index to the next the last step of the locus's continuation. */
void bw_path_recall (const BwPath *path, guint index, BwLocus *locus);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwPaths, bw_paths_free)
