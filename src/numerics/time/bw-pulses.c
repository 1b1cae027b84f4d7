#include "numerics/time/bw-pulses.h"

#include <math.h>

#define FIRST_PARTS 256
#define MOST_HALVINGS 30
#define MOST_EVALUATIONS 4e6 /* of nodes */

typedef struct
{
  const BwGraph *graph;
  const double *parameters;
  GArray *nodes; /* those that the conditions need */
  double *values;
  double budget, duration;
  GArray *times;
} Scan;

/* Sums over the nodes, with weights that do not cancel. A narrow pulse lies around a corner or a crest, so the
 * stretches where @turns changes are searched too. */
typedef struct
{
  double t, conditions, turns;
} Reading;

static gboolean
is_condition (BwOp op)
{
  return op == BW_OP_HEAVISIDE || op == BW_OP_SIGN || op == BW_OP_FLOOR || op == BW_OP_LESS
         || op == BW_OP_LESS_EQUAL;
}

static double
stretch_of (BwOp op, double operand)
{
  if (op == BW_OP_SIN || op == BW_OP_COS)
    return floor (operand / G_PI + (op == BW_OP_SIN ? 0.5 : 0));
  return op == BW_OP_ABS && operand > 0;
}

static Reading
read_at (Scan *scan, double t)
{
  Reading reading = { t };

  for (guint i = 0; i < scan->nodes->len; i++)
    {
      const BwNode node = g_array_index (scan->nodes, BwNode, i);
      const BwNodeInfo *info = bw_graph_node (scan->graph, node);
      const guint arity = bw_op_arity (info->op);
      double x[3] = { 0 }, *value = &scan->values[node];

      for (guint k = 0; k < MIN (arity, 3); k++)
        x[k] = scan->values[info->operands[k]];
      *value = arity > 0                     ? bw_op_evaluate (info->op, x[0], x[1], x[2])
               : info->op == BW_OP_PARAMETER ? scan->parameters[info->index]
               : info->op == BW_OP_TIME      ? t
                                             : info->value;
      reading.conditions += is_condition (info->op) ? *value / (i + G_PI) : 0;
      reading.turns += stretch_of (info->op, x[0]) / (i + G_PI);
    }
  scan->budget -= scan->nodes->len;
  return reading;
}

static void
search (Scan *scan, Reading from, Reading to, guint halvings)
{
  const gboolean switches = fabs (to.conditions - from.conditions) > 0;

  if (scan->budget < 0 || !(switches || fabs (to.turns - from.turns) > 0))
    return;
  if (halvings < MOST_HALVINGS)
    {
      const Reading middle = read_at (scan, 0.5 * (from.t + to.t));

      search (scan, from, middle, halvings + 1);
      search (scan, middle, to, halvings + 1);
    }
  else if (switches)
    {
      g_array_append_val (scan->times, from.t);
      if (to.t < scan->duration)
        g_array_append_val (scan->times, to.t);
    }
}

static GArray *
find_conditions (const BwModel *model)
{
  g_autofree BwNode *rates = g_new (BwNode, model->n_states);
  g_autoptr (GArray) nodes = NULL;
  guint count = 0;

  for (guint i = 0; i < model->n_states; i++)
    rates[i] = model->states[i].rate;
  nodes = bw_graph_reachable (model->graph, rates, model->n_states);
  for (guint i = 0; i < nodes->len; i++)
    {
      const BwNodeInfo *info = bw_graph_node (model->graph, g_array_index (nodes, BwNode, i));

      if (is_condition (info->op) && (info->uses & ~BW_USES_PARAMETER) == BW_USES_TIME)
        g_array_index (nodes, BwNode, count++) = g_array_index (nodes, BwNode, i);
    }
  return bw_graph_reachable (model->graph, (const BwNode *) (gconstpointer) nodes->data, count);
}

void
bw_pulses_find (const BwSystem *system, double duration, GArray *times)
{
  const BwModel *model = bw_system_get_model (system);
  g_autoptr (GArray) nodes = model->uses_time ? find_conditions (model) : NULL;

  if (nodes == NULL || nodes->len == 0)
    return;

  g_autofree double *values = g_new0 (double, bw_graph_size (model->graph));
  Scan scan = { model->graph, bw_system_get_parameters (system), nodes, values, MOST_EVALUATIONS, duration, times };
  Reading from = read_at (&scan, 0);

  for (guint part = 1; part <= FIRST_PARTS; part++)
    {
      const Reading to = read_at (&scan, duration * part / FIRST_PARTS);

      search (&scan, from, to, 0);
      from = to;
    }
}
