/* Exact derivatives, as more nodes of the same graph. */
#pragma once

#include "model/bw-graph.h"

/* The derivative of a leaf. */
typedef BwNode (*BwSeedFunc) (BwGraph *graph, const BwNodeInfo *leaf, gconstpointer user_data);

/* Carries the leaves' derivatives forward through @nodes, a list from bw_graph_reachable (). @slopes is indexed by
 * node, and gets the derivative of each node listed. */
void bw_derivative_forward (BwGraph *graph, const GArray *nodes, BwSeedFunc seed, gconstpointer user_data,
                            BwNode *slopes);

/* Replaces each of @roots by its derivative. */
void bw_derivative_of (BwGraph *graph, BwNode *roots, guint n_roots, BwSeedFunc seed, gconstpointer user_data);

/* The derivative of @node by one @leaf. */
BwNode bw_derivative_by (BwGraph *graph, BwNode node, BwNode leaf);

/* Writes @node as @rest + @factor × @leaf, where neither holds a leaf of that kind. FALSE if it is not of that
 * form. */
gboolean bw_derivative_split_linear (BwGraph *graph, BwNode node, BwNode leaf, BwNode *factor, BwNode *rest);
