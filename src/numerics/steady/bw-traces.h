/* The shapes of the branches of equilibria, without their stability. */
#pragma once

#include "numerics/steady/bw-locus.h"

typedef struct
{
  gboolean crossing; /* another branch crosses here */
  double *tangent;
  double x[];
} BwTraceNode;

typedef struct
{
  GPtrArray *nodes; /* of BwTraceNode, two or more */
  BwStop ends[2];
} BwTrace;

typedef struct
{
  BwStatus status; /* but for how the traces end */
  BwMetric metric;
  GPtrArray *traces; /* of BwTrace */
  gboolean narrowed; /* as in BwEquilibria */
} BwTraces;

/* Follows every equilibrium that a search at several values of the parameter finds. @system outlives the result,
 * which is never NULL. */
BwTraces *bw_traces_find (const BwSystem *system, guint parameter, double lo, double hi, const BwJob *job);
void bw_traces_free (BwTraces *self);

/* Adds the branches that are not yet known through the branch point @x, where one has the tangent @tangent. */
void bw_traces_switch (BwTraces *self, const double *x, const double *tangent, guint multiplicity,
                       const BwJob *job);

static inline const BwTraceNode *
bw_trace_node (const BwTrace *trace, guint index)
{
  return g_ptr_array_index (trace->nodes, index);
}

/* Makes the step from node @index to the next the last step of the locus's continuation. */
void bw_trace_recall (const BwTrace *trace, guint index, BwLocus *locus);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwTraces, bw_traces_free)
