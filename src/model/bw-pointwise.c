#include "model/bw-pointwise.h"

#include "model/bw-transport.h"

#include <math.h>

typedef struct
{
  guint n, wide;     /* states before, and after */
  const GArray *all; /* terms */
  GArray *kept;
  int *numbers; /* among those, by term; −1 for one that is not needed */
} Renumbering;

/* Terms are kept in an order in which each follows what it needs. The slope in a flux needs its boundary
 * conditions. */
static void
keep_terms (Renumbering *self, const BwGraph *graph, BwNode root)
{
  g_autoptr (GArray) nodes = bw_graph_reachable (graph, &root, 1);

  for (guint k = 0; k < nodes->len; k++)
    {
      const BwNodeInfo *info = bw_graph_node (graph, g_array_index (nodes, BwNode, k));

      if (info->op != BW_OP_TERM || self->numbers[info->index] >= 0)
        continue;
      keep_terms (self, graph, g_array_index (self->all, BwSpaceTerm, info->index).operand);
      self->numbers[info->index] = (int) self->kept->len;
      g_array_append_val (self->kept, g_array_index (self->all, BwSpaceTerm, info->index));
    }
}

static BwNode
renumber (BwGraph *graph, BwNode node, gpointer data)
{
  const Renumbering *self = data;
  const BwNodeInfo info = *bw_graph_node (graph, node);

  if (info.op == BW_OP_TERM)
    return bw_graph_leaf (graph, BW_OP_ARGUMENT, bw_pointwise_term (self->n, (guint) self->numbers[info.index]));
  return info.op == BW_OP_ARGUMENT
             ? bw_graph_leaf (graph, BW_OP_ARGUMENT, info.index / self->n * self->wide + info.index % self->n)
             : BW_NO_NODE;
}

static BwNode
equation_of (const BwState *state, guint index, BwGraph *graph, GArray *terms)
{
  if (state->equation != BW_NO_NODE || state->order == 0)
    return state->equation != BW_NO_NODE ? state->equation : state->rate;
  return bw_graph_apply (
      graph, BW_OP_ADD, state->rate,
      bw_graph_apply (graph, BW_OP_MULTIPLY, state->diffusion,
                      bw_transport_laplacian (graph, terms, bw_graph_leaf (graph, BW_OP_ARGUMENT, index)),
                      BW_NO_NODE),
      BW_NO_NODE);
}

/* The sum of the switches on x among the @roots. Their weights are such that no two sums are alike. */
static BwNode
label_patches (BwGraph *graph, const GArray *roots)
{
  g_autoptr (GArray) nodes = bw_graph_reachable (graph, &g_array_index (roots, BwNode, 0), roots->len);
  BwNode label = bw_graph_constant (graph, 0);

  for (guint k = 0; k < nodes->len; k++)
    {
      const BwNode node = g_array_index (nodes, BwNode, k);
      const BwNodeInfo info = *bw_graph_node (graph, node);

      if ((info.uses & ~BW_USES_PARAMETER) == BW_USES_POSITION
          && (info.op == BW_OP_HEAVISIDE || info.op == BW_OP_SIGN || info.op == BW_OP_FLOOR || info.op == BW_OP_LESS
              || info.op == BW_OP_LESS_EQUAL))
        label = bw_graph_apply (
            graph, BW_OP_ADD, label,
            bw_graph_apply (graph, BW_OP_MULTIPLY, bw_graph_constant (graph, 2 + sin (k)), node, BW_NO_NODE),
            BW_NO_NODE);
    }
  return label;
}

gboolean
bw_pointwise_has_patches (const BwModel *pointwise)
{
  return (bw_graph_node (pointwise->graph, pointwise->states[pointwise->n_states - 1].rate)->uses
          & BW_USES_POSITION)
         != 0;
}

BwModel *
bw_pointwise_derive (BwModel *model)
{
  BwModel *derived = bw_model_derive (model, bw_graph_copy (model->graph));
  BwGraph *graph = derived->graph;
  const guint n = model->n_states;
  g_autoptr (GArray) all = g_array_copy (model->terms), rates = g_array_new (FALSE, FALSE, sizeof (BwNode));

  for (guint i = 0; i < n; i++)
    g_array_append_vals (rates, &(BwNode){ equation_of (&model->states[i], i, graph, all) }, 1);

  g_autofree int *numbers = g_new (int, all->len + 1);
  Renumbering self = {
    .n = n, .all = all, .kept = g_array_new (FALSE, FALSE, sizeof (BwSpaceTerm)), .numbers = numbers
  };

  for (guint k = 0; k < all->len; k++)
    numbers[k] = -1;
  for (guint at = 0; at < 2 * n; at++)
    keep_terms (&self, graph, model->states[at / 2].ends[at % 2].value);
  for (guint i = 0; i < n; i++)
    keep_terms (&self, graph, g_array_index (rates, BwNode, i));
  for (guint k = 0; k < self.kept->len; k++)
    g_array_append_val (rates, g_array_index (self.kept, BwSpaceTerm, k).operand);
  for (guint k = 0; k < self.kept->len; k++)
    g_array_append_val (rates, g_array_index (self.kept, BwSpaceTerm, k).reach);
  for (guint at = 0; at < 2 * n; at++)
    g_array_append_val (rates, model->states[at / 2].ends[at % 2].value);
  g_array_append_vals (rates, &(BwNode){ label_patches (graph, rates) }, 1);
  self.wide = rates->len;
  bw_graph_substitute (graph, &g_array_index (rates, BwNode, 0), rates->len, renumber, &self);
  derived->n_states = self.wide;
  derived->states = g_renew (BwState, derived->states, self.wide);
  for (guint i = 0; i < self.wide; i++)
    {
      derived->states[i] = model->states[MIN (i, n - 1)];
      derived->states[i].rate = g_array_index (rates, BwNode, i);
    }
  for (guint k = 0; k < self.kept->len; k++)
    g_array_index (self.kept, BwSpaceTerm, k).operand = derived->states[bw_pointwise_term (n, k)].rate;
  g_array_unref (derived->terms);
  derived->terms = self.kept;
  return derived;
}
