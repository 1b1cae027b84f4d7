#include "structure/bw-structure.h"

#include <math.h>

struct _BwStructure
{
  BwModel *model;
  GPtrArray *nodes;  /* by state */
  GPtrArray *inputs; /* by state */

  GArray *switches;
  gboolean has_roots;
};

static void
free_array (gpointer array)
{
  g_array_unref (array);
}

static GArray *
find_inputs (const BwModel *model, const GArray *nodes)
{
  g_autofree guint8 *is_read = g_new0 (guint8, model->n_states);
  GArray *inputs = g_array_new (FALSE, FALSE, sizeof (guint));

  for (guint k = 0; k < nodes->len; k++)
    {
      const BwNodeInfo *info = bw_graph_node (model->graph, g_array_index (nodes, BwNode, k));

      if (info->op == BW_OP_ARGUMENT)
        is_read[info->index % model->n_states] = TRUE;
    }
  for (guint state = 0; state < model->n_states; state++)
    if (is_read[state])
      g_array_append_val (inputs, state);
  return inputs;
}

static gboolean
jumps (BwOp op)
{
  return op == BW_OP_HEAVISIDE || op == BW_OP_SIGN || op == BW_OP_FLOOR || op == BW_OP_LESS
         || op == BW_OP_LESS_EQUAL;
}

static void
find_switches (BwStructure *self)
{
  const BwModel *model = self->model;
  g_autofree BwNode *rates = g_new (BwNode, model->n_states);
  g_autoptr (GArray) nodes = NULL;

  for (guint state = 0; state < model->n_states; state++)
    rates[state] = model->states[state].rate;
  nodes = bw_graph_reachable (model->graph, rates, model->n_states);
  for (guint k = 0; k < nodes->len; k++)
    {
      const BwNode node = g_array_index (nodes, BwNode, k);
      const BwNodeInfo *info = bw_graph_node (model->graph, node);
      const BwSwitch found = { .node = node, .uses = info->uses, .is_jump = jumps (info->op) };
      const gboolean is_corner = info->op == BW_OP_ABS || info->op == BW_OP_MIN || info->op == BW_OP_MAX;

      self->has_roots = self->has_roots || bw_graph_takes_root (model->graph, node);
      if ((found.is_jump || is_corner) && (info->uses & ~BW_USES_PARAMETER) != 0)
        g_array_append_val (self->switches, found);
    }
}

BwStructure *
bw_structure_new (BwModel *model)
{
  BwStructure *self = g_new (BwStructure, 1);

  *self = (BwStructure){
    .model = bw_model_ref (model),
    .nodes = g_ptr_array_new_with_free_func (free_array),
    .inputs = g_ptr_array_new_with_free_func (free_array),

    .switches = g_array_new (FALSE, FALSE, sizeof (BwSwitch)),
  };
  for (guint state = 0; state < model->n_states; state++)
    {
      GArray *nodes = bw_graph_reachable (model->graph, &model->states[state].rate, 1);

      g_ptr_array_add (self->nodes, nodes);
      g_ptr_array_add (self->inputs, find_inputs (model, nodes));
    }

  find_switches (self);
  return self;
}

void
bw_structure_free (BwStructure *self)
{
  if (self == NULL)
    return;
  bw_model_unref (self->model);
  g_ptr_array_unref (self->nodes);
  g_ptr_array_unref (self->inputs);

  g_array_unref (self->switches);
  g_free (self);
}

const BwModel *
bw_structure_get_model (const BwStructure *self)
{
  return self->model;
}

const GArray *
bw_structure_get_nodes (const BwStructure *self, guint state)
{
  return g_ptr_array_index (self->nodes, state);
}

const GArray *
bw_structure_get_inputs (const BwStructure *self, guint state)
{
  return g_ptr_array_index (self->inputs, state);
}

const GArray *
bw_structure_get_switches (const BwStructure *self)
{
  return self->switches;
}

gboolean
bw_structure_has_roots (const BwStructure *self)
{
  return self->has_roots;
}

gboolean
bw_structure_jumps_with (const BwStructure *self, BwUses uses)
{
  for (guint k = 0; k < self->switches->len; k++)
    if (g_array_index (self->switches, BwSwitch, k).is_jump
        && (g_array_index (self->switches, BwSwitch, k).uses & uses) != 0)
      return TRUE;
  return FALSE;
}
