/* Each node that uses t is written as slope × t + something periodic. sin, cos and floor turn a slope into a
 * period, and mod (t, T) = t − T floor (t/T) is left with none. The forcing repeats if no rate is left with a
 * slope. */
#include "model/bw-season.h"

#include "model/bw-lower.h"
#include "model/bw-shorthand.h"
#include "model/bw-transport.h"

#include <float.h>
#include <glib/gi18n.h>
#include <math.h>

/* Two slopes cancel if they do so to a few roundings, at parameters that have nothing special about them. */
#define CANCELLED (16 * DBL_EPSILON)

typedef struct
{
  BwModel *model;
  BwNode *slopes;     /* by node; BW_NO_NODE where it is not of that form */
  GArray *periods;    /* of BwNode */
  double *parameters; /* irregular ones */
} Reading;

void
bw_season_declare (BwScope *scope, BwModel *model, const BwStatement *statement)
{
  const BwNode node =
      bw_lower_using (scope, statement->value, BW_USES_PARAMETER, _ ("a season may depend only on parameters"));
  const guint index = bw_model_add_formula (model, BW_FORMULAS_TIMES, node);

  if (bw_graph_node (scope->graph, node)->op == BW_OP_CONSTANT && !(bw_graph_node (scope->graph, node)->value > 0))
    bw_scope_fail (scope, statement->value->place, BW_ERROR_VALUE, _ ("a season must be positive"));
  g_array_append_val (model->periods, index);
}

gboolean
bw_season_is_clock (const BwGraph *graph, const BwNodeInfo *comparison)
{
  if ((comparison->uses & ~BW_USES_PARAMETER) != BW_USES_TIME)
    return FALSE;
  for (guint k = 0; k < 2; k++)
    {
      const BwNodeInfo *side = bw_graph_node (graph, comparison->operands[k]);

      if (side->op == BW_OP_TIME
          || (side->op == BW_OP_SUBTRACT && bw_graph_node (graph, side->operands[0])->op == BW_OP_TIME))
        return TRUE;
    }
  return FALSE;
}

static void
add_period (Reading *self, BwNode period)
{
  for (guint k = 0; k < self->periods->len; k++)
    if (g_array_index (self->periods, BwNode, k) == period)
      return;
  g_array_append_val (self->periods, period);
}

static BwNode
add_slopes (const Reading *self, BwOp op, BwNode a, BwNode b)
{
  BwGraph *graph = self->model->graph;
  const BwNode sum = bw_graph_apply (graph, op, a, b, BW_NO_NODE);
  const double left = fabs (bw_model_value (self->model, sum, self->parameters));

  return left <= CANCELLED * fabs (bw_model_value (self->model, a, self->parameters)) ? K (0) : sum;
}

static gboolean
is_fixed (const BwGraph *graph, BwNode node)
{
  return (bw_graph_node (graph, node)->uses & ~BW_USES_PARAMETER) == 0;
}

/* Of a node with an operand that has a slope. */
static BwNode
carry_slope (Reading *self, const BwNodeInfo *info)
{
  BwGraph *graph = self->model->graph;
  const BwNode a = info->operands[0], b = info->operands[1], slope = self->slopes[a];

  switch (info->op)
    {
    case BW_OP_NEGATE:
      return CALL (NEGATE, slope);
    case BW_OP_ADD:
    case BW_OP_SUBTRACT:
      return add_slopes (self, info->op, slope, self->slopes[b]);
    case BW_OP_MULTIPLY:
      if (is_fixed (graph, a))
        return OP (MULTIPLY, a, self->slopes[b]);
      return is_fixed (graph, b) ? OP (MULTIPLY, slope, b) : BW_NO_NODE;
    case BW_OP_DIVIDE:
      return is_fixed (graph, b) ? OP (DIVIDE, slope, b) : BW_NO_NODE;
    case BW_OP_FLOOR:
      add_period (self, OP (DIVIDE, K (1), CALL (ABS, slope)));
      return slope;
    case BW_OP_SIN:
    case BW_OP_COS:
    case BW_OP_TAN:
      add_period (self, OP (DIVIDE, K (info->op == BW_OP_TAN ? G_PI : 2 * G_PI), CALL (ABS, slope)));
      return K (0);
    default:
      return BW_NO_NODE;
    }
}

static BwNode
slope_of (Reading *self, BwNode node)
{
  BwGraph *graph = self->model->graph;
  const BwNodeInfo info = *bw_graph_node (graph, node);
  gboolean is_level = TRUE;

  if (info.op == BW_OP_TIME)
    return K (1);
  for (guint j = 0; j < bw_op_arity (info.op); j++)
    {
      if (self->slopes[info.operands[j]] == BW_NO_NODE)
        return BW_NO_NODE;
      is_level = is_level && self->slopes[info.operands[j]] == K (0);
    }
  return is_level ? K (0) : carry_slope (self, &info);
}

/* All that decides how the model moves. */
static GArray *
list_roots (const BwModel *model)
{
  GArray *roots = g_array_new (FALSE, FALSE, sizeof (BwNode));

  for (guint i = 0; i < model->n_states; i++)
    g_array_append_val (roots, model->states[i].rate);
  for (guint list = 0; list < model->formulas->len; list++)
    if (list == BW_FORMULAS_LAGS || list == BW_FORMULAS_TRIGGERS || list >= BW_FORMULAS_JUMPS)
      g_array_append_vals (roots, bw_model_formulas (model, list)->data, bw_model_formulas (model, list)->len);
  bw_transport_list_roots (model, roots);
  return roots;
}

void
bw_season_find (BwModel *model)
{
  if (model->periods->len > 0 || bw_model_count_events (model, BW_EVENT_AT) > 0)
    return;

  g_autoptr (GArray) roots = list_roots (model);
  g_autoptr (GArray) nodes = bw_graph_reachable (model->graph, &g_array_index (roots, BwNode, 0), roots->len);
  g_autoptr (GArray) periods = g_array_new (FALSE, FALSE, sizeof (BwNode));
  g_autofree BwNode *slopes = g_new (BwNode, bw_graph_size (model->graph));
  g_autofree double *parameters = g_new (double, model->n_parameters + 1);
  Reading reading = { .model = model, .slopes = slopes, .periods = periods, .parameters = parameters };

  for (guint i = 0; i < model->n_parameters; i++)
    parameters[i] =
        model->parameters[i].lo + (model->parameters[i].hi - model->parameters[i].lo) * fmod (G_SQRT2 * (i + 1), 1);
  for (guint k = 0; k < nodes->len; k++)
    slopes[g_array_index (nodes, BwNode, k)] = slope_of (&reading, g_array_index (nodes, BwNode, k));
  for (guint k = 0; k < roots->len; k++)
    if (slopes[g_array_index (roots, BwNode, k)] != bw_graph_constant (model->graph, 0))
      return;
  for (guint e = 0; e < model->events->len; e++)
    if (bw_model_event (model, e)->kind == BW_EVENT_EVERY)
      g_array_append_val (model->periods, bw_model_event (model, e)->period);
  for (guint k = 0; k < periods->len; k++)
    g_array_append_vals (
        model->periods,
        &(guint){ bw_model_add_formula (model, BW_FORMULAS_TIMES, g_array_index (periods, BwNode, k)) }, 1);
}
