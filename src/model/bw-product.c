#include "model/bw-product.h"

#include "model/bw-shorthand.h"

/* The graph multiplies out powers up to 32, which takes at most this many levels. */
#define DEEPEST_POWER 9

static gboolean
is_square (const BwGraph *graph, BwNode node)
{
  const BwNodeInfo *info = bw_graph_node (graph, node);

  return info->op == BW_OP_MULTIPLY && info->operands[0] == info->operands[1];
}

static guint
whole_power (const BwGraph *graph, BwNode node, BwNode *base, guint depth)
{
  const BwNodeInfo *info = bw_graph_node (graph, node);

  if (depth < DEEPEST_POWER && is_square (graph, node))
    return 2 * whole_power (graph, info->operands[0], base, depth + 1);
  /* A base comes before its square. */
  if (depth < DEEPEST_POWER && info->op == BW_OP_MULTIPLY && is_square (graph, info->operands[1]))
    {
      const guint even = whole_power (graph, info->operands[1], base, depth + 1);

      if (*base == info->operands[0])
        return even + 1;
    }
  *base = node;
  return 1;
}

guint
bw_product_whole_power (const BwGraph *graph, BwNode node, BwNode *base)
{
  return whole_power (graph, node, base, 0);
}

static gboolean
gather (const BwGraph *graph, BwNode node, gboolean below, guint depth, BwProduct *product)
{
  const BwNodeInfo *info = bw_graph_node (graph, node);
  BwFactors *side = below ? &product->below : &product->above;
  BwNode base;

  if (depth > BW_MOST_FACTORS)
    return FALSE;
  if (info->op == BW_OP_NEGATE)
    {
      product->negative = !product->negative;
      return gather (graph, info->operands[0], below, depth + 1, product);
    }
  if (info->op == BW_OP_DIVIDE
      || (info->op == BW_OP_MULTIPLY && bw_product_whole_power (graph, node, &base) < BW_STEEP_POWER))
    return gather (graph, info->operands[0], below, depth + 1, product)
           && gather (graph, info->operands[1], below != (info->op == BW_OP_DIVIDE), depth + 1, product);
  if (side->count == BW_MOST_FACTORS)
    return FALSE;
  if (!bw_graph_is_constant (graph, node, 1))
    side->nodes[side->count++] = node;
  return TRUE;
}

gboolean
bw_product_split (const BwGraph *graph, BwNode node, BwProduct *product)
{
  *product = (BwProduct){ .negative = FALSE };
  return gather (graph, node, FALSE, 0, product);
}

static BwNode
multiply (BwGraph *graph, const BwFactors *factors)
{
  BwNode node = K (1);

  for (guint k = 0; k < factors->count; k++)
    node = OP (MULTIPLY, node, factors->nodes[k]);
  return node;
}

BwNode
bw_product_join (BwGraph *graph, const BwProduct *product)
{
  const BwNode above = multiply (graph, &product->above);
  const BwNode node = OP (DIVIDE, above, multiply (graph, &product->below));

  return product->negative ? CALL (NEGATE, node) : node;
}

gboolean
bw_factors_remove (BwFactors *factors, BwNode node)
{
  for (guint k = 0; k < factors->count; k++)
    if (factors->nodes[k] == node)
      {
        factors->nodes[k] = factors->nodes[--factors->count];
        return TRUE;
      }
  return FALSE;
}

gboolean
bw_product_divide_out (BwProduct *product, const BwProduct *divisor)
{
  product->negative ^= divisor->negative;
  for (guint k = 0; k < divisor->above.count; k++)
    if (!bw_factors_remove (&product->above, divisor->above.nodes[k]))
      return FALSE;
  for (guint k = 0; k < divisor->below.count; k++)
    if (!bw_factors_remove (&product->below, divisor->below.nodes[k]))
      return FALSE;
  return TRUE;
}
