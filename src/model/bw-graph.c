#include "model/bw-graph.h"

#include <math.h>
#include <string.h>

struct _BwGraph
{
  guint n_states;
  GArray *nodes;
  BwNode *slots; /* open addressing, at most half full */
  guint n_slots;
};

static const char *const op_names[BW_N_OPS] = {
  [BW_OP_NEGATE] = "-",
  [BW_OP_ABS] = "abs",
  [BW_OP_SQRT] = "sqrt",
  [BW_OP_SIGN] = "sign",
  [BW_OP_HEAVISIDE] = "heaviside",
  [BW_OP_FLOOR] = "floor",
  [BW_OP_NOT] = "!",
  [BW_OP_EXP] = "exp",
  [BW_OP_LOG] = "log",
  [BW_OP_LOG10] = "log10",
  [BW_OP_EXPM1] = "expm1",
  [BW_OP_LOG1P] = "log1p",
  [BW_OP_SIN] = "sin",
  [BW_OP_COS] = "cos",
  [BW_OP_TAN] = "tan",
  [BW_OP_ASIN] = "asin",
  [BW_OP_ACOS] = "acos",
  [BW_OP_ATAN] = "atan",
  [BW_OP_SINH] = "sinh",
  [BW_OP_COSH] = "cosh",
  [BW_OP_TANH] = "tanh",
  [BW_OP_ERF] = "erf",
  [BW_OP_POWER] = "^",
  [BW_OP_ATAN2] = "atan2",
  [BW_OP_RANDOM] = "random",
  [BW_OP_ADD] = "+",
  [BW_OP_SUBTRACT] = "-",
  [BW_OP_MULTIPLY] = "*",
  [BW_OP_DIVIDE] = "/",
  [BW_OP_MIN] = "min",
  [BW_OP_MAX] = "max",
  [BW_OP_LESS] = "<",
  [BW_OP_LESS_EQUAL] = "<=",
  [BW_OP_EQUAL] = "==",
  [BW_OP_NOT_EQUAL] = "!=",
  [BW_OP_AND] = "&&",
  [BW_OP_OR] = "||",
  [BW_OP_IF] = "if",
};

guint
bw_op_arity (BwOp op)
{
  if (op < BW_OP_NEGATE)
    return 0;
  if (op < BW_OP_POWER)
    return 1;
  return op < BW_OP_IF ? 2 : 3;
}

const char *
bw_op_name (BwOp op)
{
  return op_names[op];
}

double
bw_op_evaluate (BwOp op, double a, double b, double c)
{
  switch (op)
    {
#define ARITHMETIC(name, formula)                                                                                  \
  case BW_OP_##name:                                                                                               \
    return (formula);
#define FUNCTION1(name, function)                                                                                  \
  case BW_OP_##name:                                                                                               \
    return function (a);
#define FUNCTION2(name, function)                                                                                  \
  case BW_OP_##name:                                                                                               \
    return function (a, b);
#include "model/bw-ops.inc"
    default:
      g_return_val_if_reached (NAN);
    }
}

static guint
hash_node (const BwNodeInfo *info)
{
  guint64 hash;

  memcpy (&hash, &info->value, sizeof hash);
  hash ^= hash >> 32;
  hash += (guint64) info->op * 0x10001 + ((guint64) info->index << 20);
  for (guint i = 0; i < 3; i++)
    hash = (hash ^ (hash >> 29) ^ info->operands[i]) * 0x9e3779b97f4a7c15;
  return (guint) (hash >> 32);
}

static gboolean
same_node (const BwNodeInfo *a, const BwNodeInfo *b)
{
  return a->op == b->op && a->index == b->index && memcmp (a->operands, b->operands, sizeof a->operands) == 0
         && (a->value == b->value || (isnan (a->value) && isnan (b->value)));
}

static BwNode *
find_slot (const BwGraph *graph, const BwNodeInfo *info)
{
  guint slot = hash_node (info) & (graph->n_slots - 1);

  while (graph->slots[slot] != BW_NO_NODE && !same_node (bw_graph_node (graph, graph->slots[slot]), info))
    slot = (slot + 1) & (graph->n_slots - 1);
  return &graph->slots[slot];
}

static void
resize (BwGraph *graph, guint n_slots)
{
  g_free (graph->slots);
  graph->n_slots = n_slots;
  graph->slots = g_new (BwNode, n_slots);
  memset (graph->slots, 0xff, n_slots * sizeof (BwNode));
  for (BwNode node = 0; node < graph->nodes->len; node++)
    *find_slot (graph, bw_graph_node (graph, node)) = node;
}

static BwNode
intern (BwGraph *graph, const BwNodeInfo *info)
{
  BwNode *slot;

  if (2 * graph->nodes->len >= graph->n_slots)
    resize (graph, 2 * graph->n_slots);
  slot = find_slot (graph, info);
  if (*slot == BW_NO_NODE)
    {
      *slot = graph->nodes->len;
      g_array_append_vals (graph->nodes, info, 1);
    }
  return *slot;
}

BwGraph *
bw_graph_new (guint n_states)
{
  BwGraph *graph = g_new0 (BwGraph, 1);

  graph->n_states = n_states;
  graph->nodes = g_array_new (FALSE, FALSE, sizeof (BwNodeInfo));
  resize (graph, 256);
  return graph;
}

BwGraph *
bw_graph_copy (const BwGraph *graph)
{
  BwGraph *copy = g_memdup2 (graph, sizeof *graph);

  copy->nodes = g_array_copy (graph->nodes);
  copy->slots = g_memdup2 (graph->slots, graph->n_slots * sizeof (BwNode));
  return copy;
}

void
bw_graph_free (BwGraph *graph)
{
  if (graph == NULL)
    return;
  g_array_unref (graph->nodes);
  g_free (graph->slots);
  g_free (graph);
}

guint
bw_graph_size (const BwGraph *graph)
{
  return graph->nodes->len;
}

const BwNodeInfo *
bw_graph_node (const BwGraph *graph, BwNode node)
{
  return &g_array_index (graph->nodes, BwNodeInfo, node);
}

BwNode
bw_graph_constant (BwGraph *graph, double value)
{
  BwNodeInfo info = { BW_OP_CONSTANT, { BW_NO_NODE, BW_NO_NODE, BW_NO_NODE }, 0, value == 0 ? 0 : value, 0 };

  return intern (graph, &info);
}

BwNode
bw_graph_leaf (BwGraph *graph, BwOp op, guint index)
{
  static const BwUses uses[] = {
    [BW_OP_PARAMETER] = BW_USES_PARAMETER, [BW_OP_ARGUMENT] = BW_USES_STATE,      [BW_OP_TIME] = BW_USES_TIME,
    [BW_OP_POSITION] = BW_USES_POSITION,   [BW_OP_DIRECTION] = BW_USES_DIRECTION, [BW_OP_TERM] = BW_USES_TERM,
    [BW_OP_SEED] = BW_USES_SEED,           [BW_OP_NOISE] = BW_USES_NOISE,
  };
  BwNodeInfo info = { op, { BW_NO_NODE, BW_NO_NODE, BW_NO_NODE }, index, 0, uses[op] };

  if (op == BW_OP_ARGUMENT && index >= graph->n_states)
    info.uses |= BW_USES_DELAYED;
  return intern (graph, &info);
}

gboolean
bw_graph_is_constant (const BwGraph *graph, BwNode node, double value)
{
  return bw_graph_node (graph, node)->op == BW_OP_CONSTANT && bw_graph_node (graph, node)->value == value;
}

static BwNode
negate (BwGraph *graph, BwNode a)
{
  return bw_graph_apply (graph, BW_OP_NEGATE, a, BW_NO_NODE, BW_NO_NODE);
}

/* What @node is the negative of, or BW_NO_NODE. */
static BwNode
negated (const BwGraph *graph, BwNode node)
{
  return bw_graph_node (graph, node)->op == BW_OP_NEGATE ? bw_graph_node (graph, node)->operands[0] : BW_NO_NODE;
}

static BwNode
whole_power (BwGraph *graph, BwNode base, int exponent)
{
  BwNode half, square;

  if (exponent == 0)
    return bw_graph_constant (graph, 1);
  if (exponent < 0)
    return bw_graph_apply (graph, BW_OP_DIVIDE, bw_graph_constant (graph, 1), whole_power (graph, base, -exponent),
                           BW_NO_NODE);
  half = whole_power (graph, base, exponent / 2);
  square = bw_graph_apply (graph, BW_OP_MULTIPLY, half, half, BW_NO_NODE);
  return exponent % 2 == 0 ? square : bw_graph_apply (graph, BW_OP_MULTIPLY, square, base, BW_NO_NODE);
}

static BwNode
simplify_power (BwGraph *graph, BwNode a, BwNode b)
{
  const BwNodeInfo exponent = *bw_graph_node (graph, b);

  if (exponent.op != BW_OP_CONSTANT)
    return BW_NO_NODE;
  if (exponent.value == 0.5)
    return bw_graph_apply (graph, BW_OP_SQRT, a, BW_NO_NODE, BW_NO_NODE);
  if (fabs (exponent.value) <= 32 && exponent.value == floor (exponent.value))
    return whole_power (graph, a, (int) exponent.value);
  return BW_NO_NODE;
}

static BwNode
simplify_sum (BwGraph *graph, BwOp op, BwNode a, BwNode b)
{
  if (bw_graph_is_constant (graph, b, 0))
    return a;
  if (bw_graph_is_constant (graph, a, 0))
    return op == BW_OP_ADD ? b : negate (graph, b);
  if (negated (graph, b) != BW_NO_NODE)
    return bw_graph_apply (graph, op == BW_OP_ADD ? BW_OP_SUBTRACT : BW_OP_ADD, a, negated (graph, b), BW_NO_NODE);
  if (op == BW_OP_ADD && negated (graph, a) != BW_NO_NODE)
    return bw_graph_apply (graph, BW_OP_SUBTRACT, b, negated (graph, a), BW_NO_NODE);
  return BW_NO_NODE;
}

/* An equal node that is simpler, or BW_NO_NODE. */
static BwNode
simplify (BwGraph *graph, BwOp op, BwNode a, BwNode b, BwNode c)
{
  switch (op)
    {
    case BW_OP_NEGATE:
      return negated (graph, a);
    case BW_OP_ADD:
    case BW_OP_SUBTRACT:
      return simplify_sum (graph, op, a, b);
    case BW_OP_MULTIPLY:
      if (bw_graph_is_constant (graph, b, 0) || bw_graph_is_constant (graph, a, 1))
        return b;
      if (bw_graph_is_constant (graph, a, -1))
        return negate (graph, b);
      G_GNUC_FALLTHROUGH;
    case BW_OP_DIVIDE:
      if (bw_graph_is_constant (graph, a, 0) || bw_graph_is_constant (graph, b, 1))
        return a;
      return bw_graph_is_constant (graph, b, -1) ? negate (graph, a) : BW_NO_NODE;
    case BW_OP_POWER:
      return simplify_power (graph, a, b);
    case BW_OP_IF:
      if (bw_graph_node (graph, a)->op == BW_OP_CONSTANT)
        return bw_graph_is_constant (graph, a, 0) ? c : b;
      return b == c ? b : BW_NO_NODE;
    default:
      return BW_NO_NODE;
    }
}

BwNode
bw_graph_apply (BwGraph *graph, BwOp op, BwNode a, BwNode b, BwNode c)
{
  BwNodeInfo info = { op, { a, b, c }, 0, 0, 0 };
  double values[3] = { 0 };
  BwNode simpler;

  for (guint i = 0; i < bw_op_arity (op); i++)
    {
      info.uses |= bw_graph_node (graph, info.operands[i])->uses;
      values[i] = bw_graph_node (graph, info.operands[i])->value;
    }
  if (info.uses == 0)
    return bw_graph_constant (graph, bw_op_evaluate (op, values[0], values[1], values[2]));
  simpler = simplify (graph, op, a, b, c);
  if (simpler != BW_NO_NODE)
    return simpler;
  if ((op == BW_OP_ADD || op == BW_OP_MULTIPLY) && a > b)
    {
      info.operands[0] = b;
      info.operands[1] = a;
    }
  return intern (graph, &info);
}

static int
compare_nodes (gconstpointer a, gconstpointer b)
{
  return (*(const BwNode *) a > *(const BwNode *) b) - (*(const BwNode *) a < *(const BwNode *) b);
}

static void
visit (GArray *found, guint8 *seen, BwNode node)
{
  if (node == BW_NO_NODE || (seen[node / 8] & (1u << node % 8)) != 0)
    return;
  seen[node / 8] |= 1u << node % 8;
  g_array_append_val (found, node);
}

GArray *
bw_graph_reachable (const BwGraph *graph, const BwNode *roots, guint n_roots)
{
  GArray *found = g_array_new (FALSE, FALSE, sizeof (BwNode));
  g_autofree guint8 *seen = g_malloc0 (graph->nodes->len / 8 + 1);

  for (guint i = 0; i < n_roots; i++)
    visit (found, seen, roots[i]);
  for (guint i = 0; i < found->len; i++)
    for (guint j = 0; j < 3; j++)
      visit (found, seen, bw_graph_node (graph, g_array_index (found, BwNode, i))->operands[j]);
  g_array_sort (found, compare_nodes);
  return found;
}

void
bw_graph_substitute (BwGraph *graph, BwNode *roots, guint n_roots, BwReplaceFunc replace, gpointer user_data)
{
  g_autoptr (GArray) nodes = bw_graph_reachable (graph, roots, n_roots);
  g_autofree BwNode *rewritten = g_new (BwNode, bw_graph_size (graph));

  for (guint k = 0; k < nodes->len; k++)
    {
      const BwNode node = g_array_index (nodes, BwNode, k), other = replace (graph, node, user_data);
      BwNodeInfo info = *bw_graph_node (graph, node);

      rewritten[node] = other != BW_NO_NODE ? other : node;
      if (other != BW_NO_NODE || bw_op_arity (info.op) == 0)
        continue;
      for (guint j = 0; j < bw_op_arity (info.op); j++)
        info.operands[j] = rewritten[info.operands[j]];
      rewritten[node] = bw_graph_apply (graph, info.op, info.operands[0], info.operands[1], info.operands[2]);
    }
  for (guint i = 0; i < n_roots; i++)
    roots[i] = rewritten[roots[i]];
}

gboolean
bw_graph_takes_root (const BwGraph *graph, BwNode node)
{
  const BwNodeInfo *info = bw_graph_node (graph, node);
  const BwNodeInfo *power = info->op == BW_OP_POWER ? bw_graph_node (graph, info->operands[1]) : NULL;

  return (info->uses & BW_USES_STATE) != 0
         && (info->op == BW_OP_SQRT
             || (power != NULL && (power->op != BW_OP_CONSTANT || power->value != floor (power->value))));
}

gboolean
bw_graph_jumps_in_space (const BwGraph *graph, BwNode root)
{
  g_autoptr (GArray) nodes = bw_graph_reachable (graph, &root, 1);

  for (guint k = 0; k < nodes->len; k++)
    {
      const BwNodeInfo *info = bw_graph_node (graph, g_array_index (nodes, BwNode, k));

      if ((info->uses & BW_USES_POSITION) != 0
          && (info->op == BW_OP_HEAVISIDE || info->op == BW_OP_SIGN || info->op == BW_OP_FLOOR
              || info->op == BW_OP_LESS || info->op == BW_OP_LESS_EQUAL))
        return TRUE;
    }
  return FALSE;
}
