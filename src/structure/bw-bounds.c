#include "structure/bw-bounds.h"

/* How a value behaves where the box pins something to zero. Zero times a logarithm tends to zero, as in Gompertz's
 * u log (K/u). Zero times a pole may tend to anything. */
typedef enum
{
  GROWTH_FINITE,
  GROWTH_LOGARITHMIC,
  GROWTH_POLE,
} Growth;

typedef struct
{
  BwInterval value;
  Growth growth;
  gboolean has_factor;
  BwInterval cofactor;
} Bound;

struct _BwBounds
{
  const BwGraph *graph;
  Bound *by_node;
};

BwBounds *
bw_bounds_new (const BwGraph *graph)
{
  BwBounds *self = g_new (BwBounds, 1);

  *self = (BwBounds){ .graph = graph, .by_node = g_new (Bound, bw_graph_size (graph)) };
  return self;
}

void
bw_bounds_free (BwBounds *self)
{
  if (self == NULL)
    return;
  g_free (self->by_node);
  g_free (self);
}

static BwInterval
bound_leaf (const BwNodeInfo *info, const BwLeafBounds *box)
{
  switch (info->op)
    {
    case BW_OP_CONSTANT:
      return isnan (info->value) ? BW_INTERVAL_ANY : bw_interval_point (info->value);
    case BW_OP_PARAMETER:
      return box->parameters[info->index];
    case BW_OP_ARGUMENT:
      return box->arguments[info->index];
    case BW_OP_TIME:
      return box->time;
    case BW_OP_POSITION:
      return box->position;
    default:
      return BW_INTERVAL_ANY;
    }
}

static Growth
find_growth (BwOp op, const Bound *a, const Bound *b, const Bound *c)
{
  const Growth worst = MAX (a->growth, MAX (b->growth, c->growth));
  const gboolean vanishes = bw_interval_is_zero (a->value);

  switch (op)
    {
    case BW_OP_DIVIDE:
      return bw_interval_is_zero (b->value) ? GROWTH_POLE : worst;
    case BW_OP_POWER:
      return (vanishes && b->value.lo < 0) || b->growth != GROWTH_FINITE ? GROWTH_POLE : worst;
    case BW_OP_LOG:
    case BW_OP_LOG10:
      return vanishes || worst != GROWTH_FINITE ? GROWTH_LOGARITHMIC : GROWTH_FINITE;
    case BW_OP_MULTIPLY:
      return worst == GROWTH_LOGARITHMIC && (vanishes || bw_interval_is_zero (b->value)) ? GROWTH_FINITE : worst;
    case BW_OP_ADD:
    case BW_OP_SUBTRACT:
    case BW_OP_NEGATE:
      return worst;
    case BW_OP_IF:
      if (vanishes)
        return c->growth;
      return a->value.lo > 0 || a->value.hi < 0 ? b->growth : MAX (b->growth, c->growth);
    default:
      return worst != GROWTH_FINITE ? GROWTH_POLE : GROWTH_FINITE;
    }
}

/* Whether a quotient is a/(a + b) with neither negative, as a Holling or a Hill term is. It is then at most 1. */
static gboolean
is_share (const BwBounds *self, const BwNodeInfo *quotient)
{
  const BwNodeInfo *sum = bw_graph_node (self->graph, quotient->operands[1]);

  return sum->op == BW_OP_ADD
         && (sum->operands[0] == quotient->operands[0] || sum->operands[1] == quotient->operands[0])
         && self->by_node[sum->operands[0]].value.lo >= 0 && self->by_node[sum->operands[1]].value.lo >= 0;
}

static Bound
bound_operation (const BwBounds *self, const BwNodeInfo *info)
{
  const guint arity = bw_op_arity (info->op);
  const Bound *a = &self->by_node[info->operands[0]];
  const Bound *b = arity > 1 ? &self->by_node[info->operands[1]] : a;
  const Bound *c = arity > 2 ? &self->by_node[info->operands[2]] : a;
  Bound result = { .value = BW_INTERVAL_ANY, .growth = find_growth (info->op, a, b, c) };

  if (result.growth != GROWTH_FINITE)
    return result;
  if (info->op == BW_OP_MULTIPLY && a == b)
    result.value = bw_interval_square (a->value);
  else
    result.value = bw_interval_apply (info->op, a->value, b->value, c->value);
  if (info->op == BW_OP_DIVIDE && is_share (self, info))
    result.value.hi = fmin (result.value.hi, 1);
  return result;
}

void
bw_bounds_compute (BwBounds *self, const GArray *nodes, const BwLeafBounds *box)
{
  for (guint k = 0; k < nodes->len; k++)
    {
      const BwNode node = g_array_index (nodes, BwNode, k);
      const BwNodeInfo *info = bw_graph_node (self->graph, node);

      if (bw_op_arity (info->op) == 0)
        self->by_node[node] = (Bound){ .value = bound_leaf (info, box) };
      else
        self->by_node[node] = bound_operation (self, info);
    }
}

BwInterval
bw_bounds_get (const BwBounds *self, BwNode node)
{
  return self->by_node[node].value;
}

static void
carry_factor (const BwBounds *self, const BwNodeInfo *info, Bound *result)
{
  const Bound *a = &self->by_node[info->operands[0]];
  const Bound *b = bw_op_arity (info->op) > 1 ? &self->by_node[info->operands[1]] : a;

  switch (info->op)
    {
    case BW_OP_NEGATE:
    case BW_OP_ADD:
    case BW_OP_SUBTRACT:
      result->has_factor = a->has_factor && b->has_factor;
      result->cofactor = bw_interval_apply (info->op, a->cofactor, b->cofactor, a->cofactor);
      break;
    case BW_OP_MULTIPLY:
    case BW_OP_DIVIDE:
      result->has_factor = a->has_factor || (info->op == BW_OP_MULTIPLY && b->has_factor);
      result->cofactor = a->has_factor ? bw_interval_apply (info->op, a->cofactor, b->value, a->value)
                                       : bw_interval_apply (info->op, a->value, b->cofactor, a->value);
      break;
    default:
      break;
    }
}

BwInterval
bw_bounds_divide_out (BwBounds *self, const GArray *nodes, BwNode factor)
{
  const Bound *last = &self->by_node[g_array_index (nodes, BwNode, nodes->len - 1)];

  for (guint k = 0; k < nodes->len; k++)
    {
      const BwNode node = g_array_index (nodes, BwNode, k);
      const BwNodeInfo *info = bw_graph_node (self->graph, node);
      Bound *result = &self->by_node[node];

      result->has_factor = node == factor;
      result->cofactor = bw_interval_point (1);
      if (bw_op_arity (info->op) > 0 && result->growth == GROWTH_FINITE)
        carry_factor (self, info, result);
    }
  return last->has_factor ? last->cofactor : BW_INTERVAL_ANY;
}
