#include "structure/bw-expansion.h"

#include <math.h>

/* A sum or a product with more terms than this, or a higher power, stays whole as an atom. */
#define MAX_SUM_TERMS 1024
#define MAX_POWER 8

/* Past this many terms in all, every further node stays whole, which bounds the time and the memory. */
#define MAX_TERMS 400000

#define EMPTY_PRODUCT 0
#define NO_PRODUCT G_MAXUINT

typedef struct
{
  BwNode atom;
  int power;
} Factor;

struct _BwExpansion
{
  BwGraph *graph;
  GPtrArray *products; /* of GBytes, each with Factor by rising atom */
  GHashTable *numbers; /* from those to their index */
  GPtrArray *sums;     /* by node: a GArray of BwTerm, or NULL */
  gsize n_terms;
};

static guint
number_product (BwExpansion *self, const Factor *factors, gsize count)
{
  g_autoptr (GBytes) key = g_bytes_new (factors, count * sizeof *factors);
  gpointer number = NULL;
  if (g_hash_table_lookup_extended (self->numbers, key, NULL, &number))
    return GPOINTER_TO_UINT (number);
  g_hash_table_insert (self->numbers, key, GUINT_TO_POINTER (self->products->len));
  g_ptr_array_add (self->products, g_steal_pointer (&key));
  return self->products->len - 1;
}

static const Factor *
factors_of (const BwExpansion *self, guint product, gsize *count)
{
  const Factor *factors = g_bytes_get_data (g_ptr_array_index (self->products, product), count);
  *count /= sizeof *factors;
  return factors;
}

/* @first times @second to the power @sign, which is 1 or −1. NO_PRODUCT where a power would overflow. */
static guint
join_products (BwExpansion *self, guint first, guint second, int sign)
{
  gsize n_a, n_b, i = 0, j = 0, count = 0;
  const Factor *a = factors_of (self, first, &n_a), *b = factors_of (self, second, &n_b);
  g_autofree Factor *joined = g_new (Factor, n_a + n_b + 1);
  self->n_terms += (n_a + n_b) / 8;
  while (i < n_a || j < n_b)
    {
      Factor factor = { .atom = MIN (i < n_a ? a[i].atom : BW_NO_NODE, j < n_b ? b[j].atom : BW_NO_NODE) };
      if (i < n_a && a[i].atom == factor.atom)
        factor.power += a[i++].power;
      if (j < n_b && b[j].atom == factor.atom)
        factor.power += sign * b[j++].power;
      if (ABS (factor.power) > G_MAXINT / 2)
        return NO_PRODUCT;
      if (factor.power != 0)
        joined[count++] = factor;
    }
  return number_product (self, joined, count);
}

static BwNode
apply (BwExpansion *self, BwOp op, BwNode a, BwNode b)
{
  return bw_graph_apply (self->graph, op, a, b, BW_NO_NODE);
}

static GArray *
new_sum (void)
{
  return g_array_new (FALSE, FALSE, sizeof (BwTerm));
}

static void
add_term (BwExpansion *self, GArray *sum, BwTerm term)
{
  self->n_terms++;
  for (guint i = 0; i < sum->len; i++)
    {
      BwTerm *like = &g_array_index (sum, BwTerm, i);
      if (like->product == term.product)
        {
          like->coefficient = apply (self, BW_OP_ADD, like->coefficient, term.coefficient);
          return;
        }
    }
  g_array_append_val (sum, term);
}

static GArray *
whole (BwExpansion *self, BwNode node)
{
  GArray *sum = new_sum ();
  BwTerm term = { .product = EMPTY_PRODUCT, .coefficient = node };
  if ((bw_graph_node (self->graph, node)->uses & ~BW_USES_PARAMETER) != 0)
    term = (BwTerm){ .product = number_product (self, &(Factor){ .atom = node, .power = 1 }, 1),
                     .coefficient = bw_graph_constant (self->graph, 1) };
  g_array_append_val (sum, term);
  return sum;
}

/* @a, which may be NULL for zero, plus or minus @b. NULL where the result would be too large. */
static GArray *
add (BwExpansion *self, GArray *a, const GArray *b, gboolean minus)
{
  if (a && a->len + b->len > MAX_SUM_TERMS)
    return NULL;
  GArray *sum = a ? g_array_copy (a) : new_sum ();
  self->n_terms += sum->len / 8; /* copying is quick */
  for (guint i = 0; i < b->len; i++)
    {
      BwTerm term = g_array_index (b, BwTerm, i);
      if (minus)
        term.coefficient = apply (self, BW_OP_NEGATE, term.coefficient, BW_NO_NODE);
      add_term (self, sum, term);
    }
  return sum;
}

/* @op multiplies or divides; a divisor has one term. NULL likewise. */
static GArray *
multiply (BwExpansion *self, BwOp op, const GArray *a, const GArray *b)
{
  if ((gsize) a->len * b->len > MAX_SUM_TERMS)
    return NULL;
  g_autoptr (GArray) sum = new_sum ();
  for (guint i = 0; i < a->len; i++)
    for (guint j = 0; j < b->len; j++)
      {
        BwTerm first = g_array_index (a, BwTerm, i), second = g_array_index (b, BwTerm, j);
        guint product = join_products (self, first.product, second.product, op == BW_OP_DIVIDE ? -1 : 1);
        if (product == NO_PRODUCT)
          return NULL;
        add_term (
            self, sum,
            (BwTerm){ .product = product, .coefficient = apply (self, op, first.coefficient, second.coefficient) });
      }
  return g_steal_pointer (&sum);
}

static GArray *
sum_of (const BwExpansion *self, BwNode node)
{
  return g_ptr_array_index (self->sums, node);
}

/* A divisor with several terms is one atom, but its factors are parted, as in 1/(Y·(K + S)). */
static GArray *
divide (BwExpansion *self, const GArray *dividend, BwNode divisor, guint depth)
{
  BwNodeInfo info = *bw_graph_node (self->graph, divisor);
  if (sum_of (self, divisor)->len == 1)
    return multiply (self, BW_OP_DIVIDE, dividend, sum_of (self, divisor));
  if (info.op == BW_OP_MULTIPLY && depth < MAX_POWER)
    {
      g_autoptr (GArray) part = divide (self, dividend, info.operands[0], depth + 1);
      return part ? divide (self, part, info.operands[1], depth + 1) : NULL;
    }
  g_autoptr (GArray) atom = whole (self, divisor);
  return multiply (self, BW_OP_DIVIDE, dividend, atom);
}

static GArray *
raise_to (BwExpansion *self, GArray *base, BwNode exponent)
{
  const BwNodeInfo *info = bw_graph_node (self->graph, exponent);
  double power = info->value;
  if (info->op != BW_OP_CONSTANT || power != floor (power) || power < 1 || power > MAX_POWER)
    return NULL;
  GArray *result = g_array_copy (base);
  for (int i = 1; i < power && result; i++)
    {
      GArray *before = result;
      result = multiply (self, BW_OP_MULTIPLY, before, base);
      g_array_unref (before);
    }
  return result;
}

/* e^a − 1, which another rate may have in the other form. */
static GArray *
part_exponential (BwExpansion *self, BwNode operand)
{
  g_autoptr (GArray) exponential = whole (self, apply (self, BW_OP_EXP, operand, BW_NO_NODE));
  g_autoptr (GArray) one = whole (self, bw_graph_constant (self->graph, 1));
  return add (self, exponential, one, TRUE);
}

/* NULL where the node stays whole. */
static GArray *
expand (BwExpansion *self, BwNode node)
{
  BwNodeInfo info = *bw_graph_node (self->graph, node);
  const BwNode *operands = info.operands;
  if ((info.uses & ~BW_USES_PARAMETER) == 0 || self->n_terms > MAX_TERMS)
    return NULL;
  switch (info.op)
    {
    case BW_OP_NEGATE:
      return add (self, NULL, sum_of (self, operands[0]), TRUE);
    case BW_OP_ADD:
    case BW_OP_SUBTRACT:
      return add (self, sum_of (self, operands[0]), sum_of (self, operands[1]), info.op == BW_OP_SUBTRACT);
    case BW_OP_MULTIPLY:
      return multiply (self, BW_OP_MULTIPLY, sum_of (self, operands[0]), sum_of (self, operands[1]));
    case BW_OP_DIVIDE:
      return divide (self, sum_of (self, operands[0]), operands[1], 0);
    case BW_OP_POWER:
      return raise_to (self, sum_of (self, operands[0]), operands[1]);
    case BW_OP_EXPM1:
      return part_exponential (self, operands[0]);
    default:
      return NULL;
    }
}

static void
free_sum (gpointer sum)
{
  if (sum)
    g_array_unref (sum);
}

BwExpansion *
bw_expansion_new (BwGraph *graph, const BwNode *roots, guint n_roots)
{
  g_autoptr (GArray) nodes = bw_graph_reachable (graph, roots, n_roots);
  BwExpansion *self = g_new (BwExpansion, 1);
  *self = (BwExpansion){ .graph = graph,
                         .products = g_ptr_array_new_with_free_func ((GDestroyNotify) g_bytes_unref),
                         .numbers = g_hash_table_new (g_bytes_hash, g_bytes_equal),
                         .sums = g_ptr_array_new_with_free_func (free_sum) };
  number_product (self, NULL, 0);
  g_ptr_array_set_size (self->sums, (int) bw_graph_size (graph));
  for (guint i = 0; i < nodes->len; i++)
    {
      BwNode node = g_array_index (nodes, BwNode, i);
      GArray *sum = expand (self, node);
      self->sums->pdata[node] = sum ? sum : whole (self, node);
    }
  return self;
}

void
bw_expansion_free (BwExpansion *self)
{
  if (!self)
    return;
  g_hash_table_unref (self->numbers);
  g_ptr_array_unref (self->products);
  g_ptr_array_unref (self->sums);
  g_free (self);
}

const GArray *
bw_expansion_get_terms (const BwExpansion *self, BwNode root)
{
  return sum_of (self, root);
}

guint
bw_expansion_count_products (const BwExpansion *self)
{
  return self->products->len;
}
