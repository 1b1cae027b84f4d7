#include "numerics/time/bw-pulses.h"

#include <math.h>

#define FIRST_PARTS 256
#define MOST_HALVINGS 30
#define MOST_EVALUATIONS 1e5 /* of nodes, in one stretch */

struct _BwPulses
{
  const BwGraph *graph;
  const double *parameters;
  GArray *nodes; /* those that the conditions need */
  double *values;
  double budget, duration;
  double start, reached; /* of the present stretch; the search is complete up to there */
  GArray *times;         /* of the present stretch */
  guint next;
};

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
read_at (BwPulses *self, double t)
{
  Reading reading = { .t = t };

  for (guint i = 0; i < self->nodes->len; i++)
    {
      const BwNode node = g_array_index (self->nodes, BwNode, i);
      const BwNodeInfo *info = bw_graph_node (self->graph, node);
      const guint arity = bw_op_arity (info->op);
      double x[3] = { 0 }, *value = &self->values[node];

      for (guint k = 0; k < MIN (arity, 3); k++)
        x[k] = self->values[info->operands[k]];
      *value = arity > 0                     ? bw_op_evaluate (info->op, x[0], x[1], x[2])
               : info->op == BW_OP_PARAMETER ? self->parameters[info->index]
               : info->op == BW_OP_TIME      ? t
                                             : info->value;
      reading.conditions += is_condition (info->op) ? *value / (i + G_PI) : 0;
      reading.turns += stretch_of (info->op, x[0]) / (i + G_PI);
    }
  self->budget -= self->nodes->len;
  return reading;
}

static void
search (BwPulses *self, Reading from, Reading to, guint halvings)
{
  const gboolean switches = fabs (to.conditions - from.conditions) > 0;

  if (self->budget < 0 && from.t > self->start)
    return;
  if (halvings < MOST_HALVINGS && (switches || fabs (to.turns - from.turns) > 0))
    {
      const Reading middle = read_at (self, 0.5 * (from.t + to.t));

      search (self, from, middle, halvings + 1);
      search (self, middle, to, halvings + 1);
      return;
    }
  if (switches)
    g_array_append_vals (self->times, ((double[]){ from.t, to.t }), 2);
  self->reached = to.t;
}

static GArray *
find_conditions (const BwSystem *system)
{
  const GArray *switches = bw_structure_get_switches (bw_system_get_structure (system));
  g_autoptr (GArray) conditions = g_array_new (FALSE, FALSE, sizeof (BwNode));

  for (guint i = 0; i < switches->len; i++)
    {
      const BwSwitch *found = &g_array_index (switches, BwSwitch, i);

      if (found->is_jump && (found->uses & ~BW_USES_PARAMETER) == BW_USES_TIME)
        g_array_append_val (conditions, found->node);
    }
  return conditions->len > 0 ? bw_graph_reachable (bw_system_get_model (system)->graph,
                                                   &g_array_index (conditions, BwNode, 0), conditions->len)
                             : NULL;
}

BwPulses *
bw_pulses_new (const BwSystem *system, double duration)
{
  const BwModel *model = bw_system_get_model (system);
  GArray *nodes = model->uses_time ? find_conditions (system) : NULL;
  BwPulses *self;

  if (nodes == NULL)
    return NULL;
  self = g_new (BwPulses, 1);
  *self = (BwPulses){ .graph = model->graph,
                      .parameters = bw_system_get_parameters (system),
                      .nodes = nodes,
                      .values = g_new0 (double, bw_graph_size (model->graph)),
                      .duration = duration,
                      .times = g_array_new (FALSE, FALSE, sizeof (double)) };
  return self;
}

void
bw_pulses_free (BwPulses *self)
{
  if (self == NULL)
    return;
  g_array_unref (self->nodes);
  g_array_unref (self->times);
  g_free (self->values);
  g_free (self);
}

double
bw_pulses_next (BwPulses *self, double t)
{
  while (TRUE)
    {
      for (; self->next < self->times->len; self->next++)
        if (g_array_index (self->times, double, self->next) > t)
          return g_array_index (self->times, double, self->next);
      if (self->reached >= self->duration)
        return INFINITY;
      if (self->budget < 0 && self->reached > t)
        return self->reached;

      const double end = fmin (self->reached + self->duration / FIRST_PARTS, self->duration);

      self->start = self->reached;
      self->budget = MOST_EVALUATIONS;
      self->next = 0;
      g_array_set_size (self->times, 0);
      search (self, read_at (self, self->start), read_at (self, end), 0);
    }
}
