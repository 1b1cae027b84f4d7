/* What is proved about a model from its graph, never from a sample. TRUE means proved; FALSE means false or not
 * proved. This header has what holds at all parameters, and bw-signs.h what depends on them.
 *
 * A structure never changes, so threads share it. bw_kernel_get_structure () keeps one for each model. */
#pragma once

#include "model/bw-model.h"

typedef struct _BwStructure BwStructure;

/* A place where a rate jumps or has a corner. */
typedef struct
{
  BwNode node;      /* a comparison, heaviside, sign, floor, abs, min or max */
  BwUses uses;      /* never parameters alone */
  gboolean is_jump; /* else a corner: the node's value is continuous across it */
} BwSwitch;

BwStructure *bw_structure_new (BwModel *model);
void bw_structure_free (BwStructure *self);
const BwModel *bw_structure_get_model (const BwStructure *self);

/* The nodes that a state's rate needs, as from bw_graph_reachable (). */
const GArray *bw_structure_get_nodes (const BwStructure *self, guint state);

/* The Jacobian's sparsity: the states that a state's rate reads, now or delayed, ascending. Of guint. */
const GArray *bw_structure_get_inputs (const BwStructure *self, guint state);

/* The switching surfaces of all the rates. Of BwSwitch. */
const GArray *bw_structure_get_switches (const BwStructure *self);

/* Whether some rate takes a root or a power of a state that may not be whole. */
gboolean bw_structure_has_roots (const BwStructure *self);

/* Whether some rate jumps on a condition that uses any of @uses. */
gboolean bw_structure_jumps_with (const BwStructure *self, BwUses uses);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwStructure, bw_structure_free)
