#include "model/bw-stable-quotient.h"

#include "model/bw-product.h"
#include "model/bw-shorthand.h"

/* f (z)/z is summed as a series within this distance of zero. Outside it the quotient's third derivative loses
 * 6ε/z³ = 5·10⁻¹². Inside, this degree leaves it 10⁻¹² off for the slowest series, the logarithm's. */
#define SERIES_RADIUS 0.0625
#define SERIES_DEGREE 14

/* The coefficient of z^k in f (z)/z, over that of z^(k − 1). */
static double
series_ratio (BwOp op, guint k)
{
  return op == BW_OP_EXPM1 ? 1.0 / (k + 1) : -(double) k / (k + 1);
}

/* expm1 (z)/z or log1p (z)/z, which is 1 at zero. */
static BwNode
over_operand (BwGraph *graph, BwOp op, BwNode call, BwNode z)
{
  BwNode series = K (1);

  for (guint k = SERIES_DEGREE; k > 0; k--)
    series = OP (ADD, K (1), OP (MULTIPLY, OP (MULTIPLY, K (series_ratio (op, k)), z), series));
  return IF (OP (LESS, CALL (ABS, z), K (SERIES_RADIUS)), series, OP (DIVIDE, call, z));
}

/* Writes a factor f (z) as z · f (z)/z, where a factor of z then cancels one on the @opposite side. */
static gboolean
cancel_zero (BwGraph *graph, BwNode *factor, BwFactors *opposite)
{
  const BwNodeInfo info = *bw_graph_node (graph, *factor);
  gboolean cancelled = FALSE;
  BwProduct z;

  if ((info.op != BW_OP_EXPM1 && info.op != BW_OP_LOG1P) || !bw_product_split (graph, info.operands[0], &z))
    return FALSE;
  for (guint k = 0; k < z.above.count; k++)
    if (bw_graph_node (graph, z.above.nodes[k])->uses != 0 && bw_factors_remove (opposite, z.above.nodes[k]))
      {
        z.above.nodes[k] = K (1);
        cancelled = TRUE;
      }
  if (cancelled)
    *factor = OP (MULTIPLY, bw_product_join (graph, &z), over_operand (graph, info.op, *factor, info.operands[0]));
  return cancelled;
}

/* A term that may overflow: coefficient × steep, where steep is base^exponent, or e^exponent without a base. */
typedef struct
{
  BwNode coefficient, steep, base, exponent;
} Term;

/* Where it has no steep factor, that is 1 and the exponent is BW_NO_NODE. */
static Term
split_term (BwGraph *graph, BwNode node)
{
  BwProduct product;

  if (bw_product_split (graph, node, &product))
    for (guint k = 0; k < product.above.count; k++)
      {
        const BwNodeInfo info = *bw_graph_node (graph, product.above.nodes[k]);
        Term term = { .steep = product.above.nodes[k], .base = BW_NO_NODE, .exponent = info.operands[0] };

        if (info.op == BW_OP_POWER)
          {
            term.base = info.operands[0];
            term.exponent = info.operands[1];
          }
        else if (info.op == BW_OP_MULTIPLY)
          term.exponent = K (bw_product_whole_power (graph, term.steep, &term.base));
        else if (info.op != BW_OP_EXP)
          continue;
        bw_factors_remove (&product.above, term.steep);
        term.coefficient = bw_product_join (graph, &product);
        return term;
      }
  return (Term){ .coefficient = node, .steep = K (1), .base = BW_NO_NODE, .exponent = BW_NO_NODE };
}

/* Two steep factors, and each over the larger of them. */
typedef struct
{
  BwNode steep[2], scaled[2];
} Scaling;

static void
set_scaled (BwGraph *graph, BwNode second_leads, BwNode lesser, Scaling *scaling)
{
  scaling->scaled[0] = IF (second_leads, lesser, K (1));
  scaling->scaled[1] = IF (second_leads, K (1), lesser);
}

/* The second is e^z times the first. */
static void
scale_exponentials (BwGraph *graph, BwNode z, Scaling *scaling)
{
  const BwNode leads = OP (LESS, K (0), z);

  set_scaled (graph, leads, CALL (EXP, IF (leads, CALL (NEGATE, z), z)), scaling);
}

/* The two are in the ratio aⁿ : bⁿ. */
static void
scale_powers (BwGraph *graph, BwNode a, BwNode b, BwNode n, Scaling *scaling)
{
  const BwNode larger = OP (LESS, CALL (ABS, a), CALL (ABS, b));
  const BwNode leads = IF (OP (LESS, n, K (0)), CALL (NOT, larger), larger);

  set_scaled (graph, leads, OP (POWER, OP (DIVIDE, IF (leads, a, b), IF (leads, b, a)), n), scaling);
}

static gboolean
find_scaling (BwGraph *graph, Term first, Term second, Scaling *scaling)
{
  if (second.exponent == BW_NO_NODE)
    return first.exponent != BW_NO_NODE && find_scaling (graph, second, first, scaling);
  scaling->steep[0] = first.steep;
  scaling->steep[1] = second.steep;
  if (first.steep == second.steep)
    return FALSE;
  if (second.base == BW_NO_NODE && first.base == BW_NO_NODE)
    scale_exponentials (
        graph, first.exponent == BW_NO_NODE ? second.exponent : OP (SUBTRACT, second.exponent, first.exponent),
        scaling);
  else if (first.exponent == BW_NO_NODE)
    {
      const BwNodeInfo base = *bw_graph_node (graph, second.base);

      if (base.op == BW_OP_DIVIDE)
        scale_powers (graph, base.operands[1], base.operands[0], second.exponent, scaling);
      else
        scale_powers (graph, K (1), second.base, second.exponent, scaling);
    }
  else if (first.exponent == second.exponent && first.base != BW_NO_NODE && second.base != BW_NO_NODE)
    scale_powers (graph, first.base, second.base, second.exponent, scaling);
  else
    return FALSE;
  return TRUE;
}

static BwNode
scale_term (BwGraph *graph, Term term, const Scaling *scaling)
{
  for (guint k = 0; k < 2; k++)
    if (term.steep == scaling->steep[k])
      return OP (MULTIPLY, term.coefficient, scaling->scaled[k]);
  return BW_NO_NODE;
}

/* @factor over the larger steep factor, if it is one of them or a sum of multiples of them; else BW_NO_NODE. */
static BwNode
scale_factor (BwGraph *graph, BwNode factor, const Scaling *scaling)
{
  const BwNodeInfo info = *bw_graph_node (graph, factor);
  const gboolean is_sum = info.op == BW_OP_ADD || info.op == BW_OP_SUBTRACT;
  const Term first = split_term (graph, is_sum ? info.operands[0] : factor);
  const Term second = is_sum ? split_term (graph, info.operands[1]) : first;
  BwNode a, b;

  if (first.exponent == BW_NO_NODE && second.exponent == BW_NO_NODE)
    return BW_NO_NODE;
  a = scale_term (graph, first, scaling);
  b = scale_term (graph, second, scaling);
  if (a == BW_NO_NODE || b == BW_NO_NODE)
    return BW_NO_NODE;
  return is_sum ? bw_graph_apply (graph, info.op, a, b, BW_NO_NODE) : a;
}

static gboolean
append (BwFactors *factors, BwNode node)
{
  if (factors->count == BW_MOST_FACTORS)
    return FALSE;
  factors->nodes[factors->count++] = node;
  return TRUE;
}

/* A sigmoid or a Hill function: divides a sum below, and something above, by the larger of the sum's steep factors.
 */
static gboolean
scale_sum (BwGraph *graph, BwNode *sum, BwFactors *above)
{
  const BwNodeInfo info = *bw_graph_node (graph, *sum);
  const Term first = split_term (graph, info.operands[0]);
  const Term second = split_term (graph, info.operands[1]);
  gboolean matched = FALSE;
  Scaling scaling;

  if (!find_scaling (graph, first, second, &scaling))
    return FALSE;
  for (guint k = 0; k < above->count && !matched; k++)
    {
      const BwNode scaled = scale_factor (graph, above->nodes[k], &scaling);

      matched = scaled != BW_NO_NODE;
      if (matched)
        above->nodes[k] = scaled;
    }
  if (!matched && !(scaling.steep[0] == K (1) && append (above, scaling.scaled[0])))
    return FALSE;
  *sum = scale_factor (graph, *sum, &scaling);
  return TRUE;
}

static gboolean
tame_divisor (BwGraph *graph, BwNode *divisor, BwFactors *above)
{
  const BwNodeInfo info = *bw_graph_node (graph, *divisor);
  const BwNode z = info.operands[0];
  BwNode lesser;

  switch (info.op)
    {
    case BW_OP_ADD:
      return scale_sum (graph, divisor, above);
    case BW_OP_EXP:
      if (!bw_factors_remove (above, *divisor) && !append (above, CALL (EXP, CALL (NEGATE, z))))
        return FALSE;
      *divisor = K (1);
      return TRUE;
    case BW_OP_COSH:
      /* 1/cosh z = 2m/(1 + m²), with m = e^{−|z|} */
      lesser = CALL (EXP, IF (OP (LESS, K (0), z), CALL (NEGATE, z), z));
      if (!append (above, OP (MULTIPLY, K (2), lesser)))
        return FALSE;
      *divisor = OP (ADD, K (1), OP (MULTIPLY, lesser, lesser));
      return TRUE;
    default:
      return FALSE;
    }
}

BwNode
bw_stable_quotient (BwGraph *graph, BwNode node)
{
  gboolean changed = FALSE;
  BwProduct product;

  if (!bw_product_split (graph, node, &product) || product.below.count == 0)
    return BW_NO_NODE;
  for (guint k = 0; k < product.above.count; k++)
    changed |= cancel_zero (graph, &product.above.nodes[k], &product.below);
  for (guint k = 0; k < product.below.count; k++)
    changed |= cancel_zero (graph, &product.below.nodes[k], &product.above)
               || tame_divisor (graph, &product.below.nodes[k], &product.above);
  return changed ? bw_product_join (graph, &product) : BW_NO_NODE;
}
