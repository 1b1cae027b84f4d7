/* Differences from 1, and logarithms near 1. */
#include "model/bw-stable.h"

#include "model/bw-product.h"
#include "model/bw-shorthand.h"
#include "model/bw-stable-quotient.h"

/* How deep into an expression a difference from 1 is followed: enough for (1 + x)^−32. */
#define DEEPEST 8

/* Beyond this distance from 1, subtracting 1 loses at most a bit. */
#define NEAR_ONE 0.5

static BwNode minus_one (BwGraph *graph, BwNode node, guint depth);

/* If @sum is @term + b or @term − b, then ±b; else BW_NO_NODE. */
static BwNode
other_term (BwGraph *graph, BwNode sum, BwNode term)
{
  const BwNodeInfo info = *bw_graph_node (graph, sum);

  if (info.op == BW_OP_SUBTRACT && info.operands[0] == term)
    return CALL (NEGATE, info.operands[1]);
  if (info.op == BW_OP_ADD && (info.operands[0] == term || info.operands[1] == term))
    return info.operands[info.operands[0] == term];
  return BW_NO_NODE;
}

/* @node − 1, which is @near while the @excess of one of its parts is small. */
static BwNode
while_near (BwGraph *graph, BwNode excess, BwNode near, BwNode node)
{
  return IF (OP (LESS, CALL (ABS, excess), K (NEAR_ONE)), near, OP (SUBTRACT, node, K (1)));
}

static BwNode
quotient_minus_one (BwGraph *graph, BwNode node, BwNode a, BwNode b, guint depth)
{
  const BwNodeInfo below = *bw_graph_node (graph, b);
  BwNode rest = other_term (graph, b, a);

  /* a/(a + c) − 1 = −c/(a + c) */
  if (rest != BW_NO_NODE)
    return CALL (NEGATE, OP (DIVIDE, rest, b));
  if (a != K (1))
    return BW_NO_NODE;
  if (below.op == BW_OP_EXP)
    return CALL (EXPM1, CALL (NEGATE, below.operands[0]));
  rest = minus_one (graph, b, depth);
  return rest == BW_NO_NODE ? rest : while_near (graph, rest, CALL (NEGATE, OP (DIVIDE, rest, b)), node);
}

/* @node − 1 with no cancellation, or BW_NO_NODE where no such form is known. */
static BwNode
minus_one (BwGraph *graph, BwNode node, guint depth)
{
  const BwNodeInfo info = *bw_graph_node (graph, node);
  const BwNode a = info.operands[0], b = info.operands[1];
  BwNode first, second;

  if (depth++ > DEEPEST)
    return BW_NO_NODE;
  switch (info.op)
    {
    case BW_OP_ADD:
    case BW_OP_SUBTRACT:
      return other_term (graph, node, K (1));
    case BW_OP_EXP:
      return CALL (EXPM1, a);
    case BW_OP_COS:
      first = CALL (SIN, OP (MULTIPLY, K (0.5), a));
      return OP (MULTIPLY, K (-2), OP (MULTIPLY, first, first));
    case BW_OP_DIVIDE:
      return quotient_minus_one (graph, node, a, b, depth);
    case BW_OP_SQRT:
      first = minus_one (graph, a, depth);
      return first == BW_NO_NODE ? first : OP (DIVIDE, first, OP (ADD, node, K (1)));
    case BW_OP_POWER:
      first = minus_one (graph, a, depth);
      return first == BW_NO_NODE
                 ? first
                 : while_near (graph, first, CALL (EXPM1, OP (MULTIPLY, b, CALL (LOG1P, first))), node);
    case BW_OP_MULTIPLY:
      /* ab − 1 = (a − 1) + a (b − 1) */
      first = minus_one (graph, a, depth);
      second = first == BW_NO_NODE || a == b ? first : minus_one (graph, b, depth);
      return second == BW_NO_NODE ? second
                                  : while_near (graph, first, OP (ADD, first, OP (MULTIPLY, a, second)), node);
    default:
      return BW_NO_NODE;
    }
}

/* @a − @b, where @a is @b times something near 1, as in H e^{−aP} − H. */
static BwNode
difference (BwGraph *graph, BwNode a, BwNode b)
{
  BwProduct whole, common;
  BwNode excess;

  if (b == K (1))
    return minus_one (graph, a, 0);
  if (!bw_product_split (graph, a, &whole) || !bw_product_split (graph, b, &common)
      || !bw_product_divide_out (&whole, &common) || whole.negative)
    return BW_NO_NODE;
  excess = minus_one (graph, bw_product_join (graph, &whole), 0);
  return excess == BW_NO_NODE ? excess : OP (MULTIPLY, b, excess);
}

static BwNode
logarithm (BwGraph *graph, BwNode a)
{
  const BwNode excess = other_term (graph, a, K (1));
  BwNodeInfo info;
  BwNode rising;

  if (excess == BW_NO_NODE)
    return excess;
  info = *bw_graph_node (graph, excess);
  if (info.op != BW_OP_EXP)
    return CALL (LOG1P, excess);

  /* log (1 + e^z) = max (z, 0) + log (1 + e^{−|z|}) */
  rising = OP (LESS, K (0), info.operands[0]);
  return OP (ADD, IF (rising, info.operands[0], K (0)),
             CALL (LOG1P, CALL (EXP, IF (rising, CALL (NEGATE, info.operands[0]), info.operands[0]))));
}

static gboolean
is_one_plus_exponential (BwGraph *graph, BwNode node)
{
  const BwNode excess = other_term (graph, node, K (1));

  return excess != BW_NO_NODE && bw_graph_node (graph, excess)->op == BW_OP_EXP;
}

/* A better form of @node, whose operands already have theirs, or BW_NO_NODE. */
static BwNode
improve (BwGraph *graph, BwNode node)
{
  const BwNodeInfo info = *bw_graph_node (graph, node);
  const BwNode a = info.operands[0], b = info.operands[1];
  BwNode better;

  switch (info.op)
    {
    case BW_OP_SUBTRACT:
      better = difference (graph, a, b);
      if (better != BW_NO_NODE)
        return better;
      better = difference (graph, b, a);
      return better == BW_NO_NODE ? better : CALL (NEGATE, better);
    case BW_OP_ADD:
      return a == K (-1) ? minus_one (graph, b, 0) : b == K (-1) ? minus_one (graph, a, 0) : BW_NO_NODE;
    case BW_OP_LOG:
      return logarithm (graph, a);
    case BW_OP_POWER:
      /* Richards's curve. */
      return is_one_plus_exponential (graph, a) ? CALL (EXP, OP (MULTIPLY, b, logarithm (graph, a))) : BW_NO_NODE;
    case BW_OP_MULTIPLY:
    case BW_OP_DIVIDE:
      return bw_stable_quotient (graph, node);
    default:
      return BW_NO_NODE;
    }
}

void
bw_stable_rewrite (BwGraph *graph, BwNode *roots, guint n_roots)
{
  g_autoptr (GArray) nodes = bw_graph_reachable (graph, roots, n_roots);
  g_autofree BwNode *rewritten = g_new (BwNode, bw_graph_size (graph));

  for (guint k = 0; k < nodes->len; k++)
    {
      const BwNode node = g_array_index (nodes, BwNode, k);
      BwNodeInfo info = *bw_graph_node (graph, node);
      BwNode better;

      rewritten[node] = node;
      if (bw_op_arity (info.op) == 0)
        continue;
      for (guint j = 0; j < bw_op_arity (info.op); j++)
        info.operands[j] = rewritten[info.operands[j]];
      rewritten[node] = bw_graph_apply (graph, info.op, info.operands[0], info.operands[1], info.operands[2]);
      better = improve (graph, rewritten[node]);
      if (better != BW_NO_NODE)
        rewritten[node] = better;
    }
  for (guint i = 0; i < n_roots; i++)
    roots[i] = rewritten[roots[i]];
}
