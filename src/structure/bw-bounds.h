/* Bounds on the nodes of a graph, while its leaves range over a box. */
#pragma once

#include "structure/bw-interval.h"

typedef struct
{
  const BwInterval *parameters;
  const BwInterval *arguments; /* may be NULL for nodes that use no state */
  BwInterval time;
  BwInterval position;
} BwLeafBounds;

typedef struct _BwBounds BwBounds;

/* @graph must outlive the bounds. */
BwBounds *bw_bounds_new (const BwGraph *graph);
void bw_bounds_free (BwBounds *self);

/* Bounds each of @nodes, a list from bw_graph_reachable (). */
void bw_bounds_compute (BwBounds *self, const GArray *nodes, const BwLeafBounds *box);

/* Of a node of the last list. Where it divides by something that is zero all over the box, nothing is known. */
BwInterval bw_bounds_get (const BwBounds *self, BwNode node);

/* Writes the last of @nodes, the list just computed, as @factor times something, and bounds that something. It sees
 * that u − d·u has the sign of 1 − d. BW_INTERVAL_ANY where some term lacks the factor. */
BwInterval bw_bounds_divide_out (BwBounds *self, const GArray *nodes, BwNode factor);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwBounds, bw_bounds_free)
