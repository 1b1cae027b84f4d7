#include "model/bw-derivative.h"

#include "model/bw-shorthand.h"

/* 4m/(1 + m)² with m = e^{−2|a|}, since 1 − tanh² a cancels. */
static BwNode
tanh_slope (BwGraph *graph, BwNode a)
{
  const BwNode m = CALL (EXP, OP (MULTIPLY, IF (OP (LESS, K (0), a), K (-2), K (2)), a));
  const BwNode sum = OP (ADD, K (1), m);

  return OP (DIVIDE, OP (MULTIPLY, K (4), m), OP (MULTIPLY, sum, sum));
}

/* g′(a), where y = g(a). */
static BwNode
outer_slope (BwGraph *graph, BwOp op, BwNode a, BwNode y)
{
  switch (op)
    {
    case BW_OP_NEGATE:
      return K (-1);
    case BW_OP_ABS:
      return CALL (SIGN, a);
    case BW_OP_SQRT:
      return OP (DIVIDE, K (0.5), y);
    case BW_OP_EXP:
      return y;
    case BW_OP_LOG:
      return OP (DIVIDE, K (1), a);
    case BW_OP_LOG10:
      return OP (DIVIDE, K (1 / G_LN10), a);
    case BW_OP_EXPM1:
      return CALL (EXP, a);
    case BW_OP_LOG1P:
      return OP (DIVIDE, K (1), OP (ADD, K (1), a));
    case BW_OP_SIN:
      return CALL (COS, a);
    case BW_OP_COS:
      return CALL (NEGATE, CALL (SIN, a));
    case BW_OP_TAN:
      return OP (ADD, K (1), OP (MULTIPLY, y, y));
    case BW_OP_ASIN:
    case BW_OP_ACOS:
      return OP (DIVIDE, K (op == BW_OP_ASIN ? 1 : -1), CALL (SQRT, OP (SUBTRACT, K (1), OP (MULTIPLY, a, a))));
    case BW_OP_ATAN:
      return OP (DIVIDE, K (1), OP (ADD, K (1), OP (MULTIPLY, a, a)));
    case BW_OP_SINH:
      return CALL (COSH, a);
    case BW_OP_COSH:
      return CALL (SINH, a);
    case BW_OP_TANH:
      return tanh_slope (graph, a);
    case BW_OP_ERF:
      return OP (MULTIPLY, K (1.1283791670955125739), CALL (EXP, CALL (NEGATE, OP (MULTIPLY, a, a)))); /* 2/√π */
    default:
      return K (0); /* steps are flat between their jumps */
    }
}

/* The guards keep 0 × ∞ out of u^p at u = 0, where population models have an equilibrium. */
static BwNode
power_slope (BwGraph *graph, BwNode a, BwNode b, BwNode y, BwNode da, BwNode db)
{
  BwNode by_base = IF (b, OP (MULTIPLY, b, OP (POWER, a, OP (SUBTRACT, b, K (1)))), K (0));
  BwNode by_exponent = IF (a, OP (MULTIPLY, y, CALL (LOG, a)), K (0));

  by_base = OP (MULTIPLY, by_base, da);
  return OP (ADD, by_base, IF (db, OP (MULTIPLY, by_exponent, db), K (0)));
}

static BwNode
slope (BwGraph *graph, const BwNodeInfo *info, BwNode y, const BwNode *d)
{
  const BwNode a = info->operands[0], b = info->operands[1];

  switch (info->op)
    {
    case BW_OP_ADD:
      return OP (ADD, d[0], d[1]);
    case BW_OP_SUBTRACT:
      return OP (SUBTRACT, d[0], d[1]);
    case BW_OP_MULTIPLY:
      return OP (ADD, OP (MULTIPLY, d[0], b), OP (MULTIPLY, a, d[1]));
    /* Through 1/b, so that all the derivatives of a quotient share one division. */
    case BW_OP_DIVIDE:
      return OP (MULTIPLY, OP (SUBTRACT, d[0], OP (MULTIPLY, y, d[1])), OP (DIVIDE, K (1), b));
    case BW_OP_POWER:
      return power_slope (graph, a, b, y, d[0], d[1]);
    case BW_OP_ATAN2:
      return OP (DIVIDE, OP (SUBTRACT, OP (MULTIPLY, b, d[0]), OP (MULTIPLY, a, d[1])),
                 OP (ADD, OP (MULTIPLY, a, a), OP (MULTIPLY, b, b)));
    case BW_OP_MIN:
      return IF (OP (LESS_EQUAL, a, b), d[0], d[1]);
    case BW_OP_MAX:
      return IF (OP (LESS_EQUAL, b, a), d[0], d[1]);
    case BW_OP_IF:
      return IF (a, d[1], d[2]);
    default:
      return OP (MULTIPLY, outer_slope (graph, info->op, a, y), d[0]);
    }
}

void
bw_derivative_forward (BwGraph *graph, const GArray *nodes, BwSeedFunc seed, gconstpointer user_data,
                       BwNode *slopes)
{
  const BwNode zero = K (0);

  for (guint i = 0; i < nodes->len; i++)
    {
      const BwNode node = g_array_index (nodes, BwNode, i);
      const BwNodeInfo info = *bw_graph_node (graph, node);
      const guint arity = bw_op_arity (info.op);
      BwNode d[3] = { zero, zero, zero };

      for (guint j = 0; j < arity; j++)
        d[j] = slopes[info.operands[j]];
      if (arity == 0 && info.op != BW_OP_CONSTANT)
        slopes[node] = seed (graph, &info, user_data);
      else if (d[0] == zero && d[1] == zero && d[2] == zero)
        slopes[node] = zero;
      else
        slopes[node] = slope (graph, &info, node, d);
    }
}

void
bw_derivative_of (BwGraph *graph, BwNode *roots, guint n_roots, BwSeedFunc seed, gconstpointer user_data)
{
  g_autoptr (GArray) nodes = bw_graph_reachable (graph, roots, n_roots);
  g_autofree BwNode *slopes = g_new (BwNode, bw_graph_size (graph));

  bw_derivative_forward (graph, nodes, seed, user_data, slopes);
  for (guint i = 0; i < n_roots; i++)
    roots[i] = slopes[roots[i]];
}

static BwNode
seed_one (BwGraph *graph, const BwNodeInfo *leaf, gconstpointer data)
{
  return K (bw_graph_leaf (graph, leaf->op, leaf->index) == *(const BwNode *) data);
}

BwNode
bw_derivative_by (BwGraph *graph, BwNode node, BwNode leaf)
{
  bw_derivative_of (graph, &node, 1, seed_one, &leaf);
  return node;
}

typedef struct
{
  BwNode factor, rest;
} Linear;

static gboolean
combine (BwGraph *graph, BwOp op, Linear a, Linear b, Linear *out)
{
  switch (op)
    {
    case BW_OP_NEGATE:
      *out = (Linear){ CALL (NEGATE, a.factor), CALL (NEGATE, a.rest) };
      return TRUE;
    case BW_OP_ADD:
    case BW_OP_SUBTRACT:
      out->factor = bw_graph_apply (graph, op, a.factor, b.factor, BW_NO_NODE);
      out->rest = bw_graph_apply (graph, op, a.rest, b.rest, BW_NO_NODE);
      return TRUE;
    case BW_OP_MULTIPLY:
      *out = (Linear){ OP (ADD, OP (MULTIPLY, a.factor, b.rest), OP (MULTIPLY, a.rest, b.factor)),
                       OP (MULTIPLY, a.rest, b.rest) };
      return a.factor == K (0) || b.factor == K (0);
    case BW_OP_DIVIDE:
      *out = (Linear){ OP (DIVIDE, a.factor, b.rest), a.rest == K (0) ? a.rest : OP (DIVIDE, a.rest, b.rest) };
      return b.factor == K (0);
    default:
      return FALSE;
    }
}

gboolean
bw_derivative_split_linear (BwGraph *graph, BwNode node, BwNode leaf, BwNode *factor, BwNode *rest)
{
  g_autoptr (GArray) nodes = bw_graph_reachable (graph, &node, 1);
  g_autofree Linear *parts = g_new (Linear, node + 1);
  const BwUses kind = bw_graph_node (graph, leaf)->uses;

  for (guint i = 0; i < nodes->len; i++)
    {
      const BwNode at = g_array_index (nodes, BwNode, i);
      const BwNodeInfo info = *bw_graph_node (graph, at);
      const guint arity = bw_op_arity (info.op);

      if (at == leaf)
        parts[at] = (Linear){ K (1), K (0) };
      else if ((info.uses & kind) == 0)
        parts[at] = (Linear){ K (0), at };
      else if (arity == 0
               || !combine (graph, info.op, parts[info.operands[0]], parts[info.operands[arity - 1]], &parts[at]))
        return FALSE;
    }
  *factor = parts[node].factor;
  *rest = parts[node].rest;
  return TRUE;
}
