/* Derivatives in x, means and kernels in a model's equations, and its boundary conditions. Private to this folder.
 */
#pragma once

#include "model/bw-scope.h"

/* The arguments that the operator of this name takes; 0 if there is none. */
guint bw_transport_arity (const char *name);

/* @operands are the call's, lowered. */
BwNode bw_transport_lower (BwScope *scope, const BwExpr *call, const BwNode *operands);

/* The leaf of a term, which is added to @terms unless it is there. */
BwNode bw_transport_term (BwGraph *graph, GArray *terms, BwTermKind kind, BwNode operand, BwNode reach);
BwNode bw_transport_laplacian (BwGraph *graph, GArray *terms, BwNode argument);

/* The highest derivative in @node. With an @argument, only those of something that holds it count. */
guint bw_transport_order (const BwGraph *graph, const GArray *terms, BwNode node, BwNode argument);

/* From a state's equation: its rate, and its diffusion if that is all that space adds. */
void bw_transport_split (BwScope *scope, BwModel *model, guint index);

/* Appends what a model with transport evaluates besides its rates. */
void bw_transport_list_roots (const BwModel *model, GArray *roots);

/* bw-transport-ends.c. For a statement `boundary`; and once all statements are built. */
void bw_transport_add_boundary (BwScope *scope, BwModel *model, const BwStatement *statement);
void bw_transport_complete (BwScope *scope, BwModel *model);

gboolean bw_model_takes_means (const BwModel *model);
