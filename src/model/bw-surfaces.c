#include "model/bw-surfaces.h"

#include "model/bw-shorthand.h"

/* The difference whose sign a node tests, in one order however it was typed, or BW_NO_NODE. *@rises says whether
 * the node is greater where that is positive. */
static BwNode
level_of (BwGraph *graph, BwNode node, gboolean *rises)
{
  const BwNodeInfo info = *bw_graph_node (graph, node);
  BwNode upper = info.operands[1], lower = info.operands[0];

  if ((info.uses & BW_USES_STATE) == 0)
    return BW_NO_NODE;
  if (info.op == BW_OP_HEAVISIDE || info.op == BW_OP_SIGN)
    {
      const BwNodeInfo inner = *bw_graph_node (graph, info.operands[0]);

      upper = inner.op == BW_OP_SUBTRACT ? inner.operands[0] : info.operands[0];
      lower = inner.op == BW_OP_SUBTRACT ? inner.operands[1] : K (0);
    }
  else if (info.op != BW_OP_LESS && info.op != BW_OP_LESS_EQUAL)
    return BW_NO_NODE;
  *rises = upper > lower;
  return OP (SUBTRACT, MAX (upper, lower), MIN (upper, lower));
}

void
bw_surfaces_find (BwModel *model)
{
  g_autofree BwNode *rates = g_new (BwNode, model->n_states);
  g_autoptr (GHashTable) known = g_hash_table_new (NULL, NULL);

  if (!bw_dynamics_is_continuous (model->dynamics))
    return;
  for (guint i = 0; i < model->n_states; i++)
    rates[i] = model->states[i].rate;

  g_autoptr (GArray) nodes = bw_graph_reachable (model->graph, rates, model->n_states);

  for (guint k = 0; k < nodes->len; k++)
    {
      gboolean rises = FALSE;
      const BwNode level = level_of (model->graph, g_array_index (nodes, BwNode, k), &rises);

      if (level != BW_NO_NODE && g_hash_table_add (known, GUINT_TO_POINTER (level)))
        bw_model_add_formula (model, BW_FORMULAS_SURFACES, level);
    }
}

BwNode
bw_surfaces_choose_side (BwGraph *graph, BwNode node, BwNode level, gboolean positive)
{
  gboolean rises = FALSE;

  if (level_of (graph, node, &rises) != level)
    return BW_NO_NODE;
  if (!rises == !positive)
    return K (1);
  return K (bw_graph_node (graph, node)->op == BW_OP_SIGN ? -1 : 0);
}
