#include "xppaut/bw-probe.h"

void
bw_probe_init (BwProbe *probe, const BwModel *model, const double *parameters)
{
  g_autoptr (GArray) roots = g_array_new (FALSE, FALSE, sizeof (BwNode));
  g_array_append_vals (roots, model->delays, model->n_delays);
  for (guint i = 0; i < model->n_states; i++)
    {
      g_array_append_val (roots, model->states[i].rate);
      g_array_append_val (roots, model->states[i].initial);
    }
  *probe = (BwProbe){
    .model = model,
    .parameters = parameters,
    .arguments = g_new0 (double, (1 + model->n_delays) * model->n_states),
    .values = g_new0 (double, bw_graph_size (model->graph)),
    .order = bw_graph_reachable (model->graph, (const BwNode *) roots->data, roots->len),
  };
}

void
bw_probe_clear (BwProbe *probe)
{
  g_free (probe->arguments);
  g_free (probe->values);
  g_array_unref (probe->order);
}

void
bw_probe_run (BwProbe *probe, double t)
{
  for (guint i = 0; i < probe->order->len; i++)
    {
      BwNode index = g_array_index (probe->order, BwNode, i);
      const BwNodeInfo *node = bw_graph_node (probe->model->graph, index);
      double v[3] = { 0 };
      guint arity = bw_op_arity (node->op);
      for (guint k = 0; k < arity; k++)
        v[k] = probe->values[node->operands[k]];
      if (arity > 0)
        probe->values[index] = bw_op_evaluate (node->op, v[0], v[1], v[2]);
      else if (node->op == BW_OP_PARAMETER)
        probe->values[index] = probe->parameters[node->index];
      else if (node->op == BW_OP_ARGUMENT)
        probe->values[index] = probe->arguments[node->index];
      else
        probe->values[index] = node->op == BW_OP_TIME ? t : node->value;
    }
  probe->work += probe->order->len + (1 + probe->model->n_delays) * probe->model->n_states;
}
