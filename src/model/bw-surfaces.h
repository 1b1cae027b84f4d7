/* The surfaces on which a flow's rates jump as the state crosses them. Several nodes may switch on one, as u > a
 * and heaviside (u − a) do. */
#pragma once

#include "model/bw-model.h"

/* Fills BW_FORMULAS_SURFACES of a finished @model. */
void bw_surfaces_find (BwModel *model);

/* The value of @node on one side of @level, or BW_NO_NODE if it does not switch there. */
BwNode bw_surfaces_choose_side (BwGraph *graph, BwNode node, BwNode level, gboolean positive);
