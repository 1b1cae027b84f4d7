#include "structure/bw-rounding.h"

#include <math.h>

/* The relative step of the difference that stands for a function's slope. A bound needs only its first digit. */
#define SLOPE_STEP 1e-7

/* Terms cancel where their sum is below this share of them: far above rounding, and far below chance. */
#define CANCELLED 1e-3

struct _BwRounding
{
  const BwGraph *graph;
  guint n_states;
  guint n_roots;
  BwNode *roots;
  GArray *nodes;
  double *values;   /* by node */
  double *terms;    /* likewise */
  double *summands; /* likewise: the sum of the sizes of the outermost terms; infinite where they are not known */
};

BwRounding *
bw_rounding_new (const BwGraph *graph, guint n_states, const BwNode *roots, guint n_roots)
{
  BwRounding *self = g_new (BwRounding, 1);
  *self = (BwRounding){ .graph = graph,
                        .n_states = n_states,
                        .n_roots = n_roots,
                        .roots = g_memdup2 (roots, n_roots * sizeof *roots),
                        .nodes = bw_graph_reachable (graph, roots, n_roots),
                        .values = g_new (double, bw_graph_size (graph)),
                        .terms = g_new (double, bw_graph_size (graph)),
                        .summands = g_new (double, bw_graph_size (graph)) };
  return self;
}

void
bw_rounding_free (BwRounding *self)
{
  if (!self)
    return;
  g_free (self->roots);
  g_array_unref (self->nodes);
  g_free (self->values);
  g_free (self->terms);
  g_free (self->summands);
  g_free (self);
}

/* The errors of the operands @v, carried through a smooth function whose value is @value. */
static double
carry_through (BwOp op, const double v[3], const double terms[3], double value)
{
  double sum = 0;
  for (guint j = 0; j < 3; j++)
    {
      if (terms[j] == 0)
        continue;
      double moved[] = { v[0], v[1], v[2] };
      double step = SLOPE_STEP * (v[j] != 0 ? -v[j] : terms[j]);
      moved[j] += step;
      double part = fabs ((bw_op_evaluate (op, moved[0], moved[1], moved[2]) - value) / step) * terms[j];
      sum += isfinite (part) ? part : 0;
    }
  return sum;
}

/* A switch has the error of the side that it takes: its jump is no rounding error. */
static double
terms_of (BwOp op, const double v[3], const double terms[3], double value)
{
  switch (op)
    {
    case BW_OP_NEGATE:
    case BW_OP_ABS:
      return terms[0];
    case BW_OP_MIN:
    case BW_OP_MAX:
      return value == v[0] ? terms[0] : terms[1];
    case BW_OP_IF:
      return v[0] != 0 ? terms[1] : terms[2];
    case BW_OP_SIGN:
    case BW_OP_HEAVISIDE:
    case BW_OP_FLOOR:
    case BW_OP_NOT:
    case BW_OP_LESS:
    case BW_OP_LESS_EQUAL:
    case BW_OP_EQUAL:
    case BW_OP_NOT_EQUAL:
    case BW_OP_AND:
    case BW_OP_OR:
      return 0;
    case BW_OP_ADD:
    case BW_OP_SUBTRACT:
      return terms[0] + terms[1] + fabs (value);
    case BW_OP_MULTIPLY:
      return terms[0] * fabs (v[1]) + terms[1] * fabs (v[0]) + fabs (value);
    case BW_OP_DIVIDE:
      return (terms[0] + terms[1] * fabs (value)) / fabs (v[1]) + fabs (value);
    default:
      return carry_through (op, v, terms, value) + fabs (value);
    }
}

/* In a sum, a product counts as one term. */
static double
as_summand (const BwRounding *self, BwNode node)
{
  BwOp op = bw_graph_node (self->graph, node)->op;
  return op == BW_OP_ADD || op == BW_OP_SUBTRACT ? self->summands[node] : fabs (self->values[node]);
}

/* A product cancels as far as one of its factors does. */
static double
summands_of (const BwRounding *self, const BwNodeInfo *info, double value)
{
  const BwNode a = info->operands[0], b = info->operands[1];
  switch (info->op)
    {
    case BW_OP_ADD:
    case BW_OP_SUBTRACT:
      return as_summand (self, a) + as_summand (self, b);
    case BW_OP_MULTIPLY:
      return fmax (self->summands[a] * fabs (self->values[b]), self->summands[b] * fabs (self->values[a]));
    case BW_OP_DIVIDE:
      return self->summands[a] / fabs (self->values[b]);
    case BW_OP_NEGATE:
      return self->summands[a];
    default:
      return bw_op_arity (info->op) == 0 || info->op == BW_OP_EXP ? fabs (value) : INFINITY;
    }
}

static double
leaf_value (const BwRounding *self, const BwNodeInfo *info, const BwRoundingPoint *point)
{
  if (info->op == BW_OP_PARAMETER)
    return point->parameters[info->index];
  if (info->op == BW_OP_ARGUMENT)
    return point->state[info->index % self->n_states];
  if (info->op == BW_OP_DIRECTION)
    return point->direction[info->index % self->n_states];
  return info->op == BW_OP_CONSTANT ? info->value : 0;
}

void
bw_rounding_evaluate (BwRounding *self, const BwRoundingPoint *point, double *values, double *terms)
{
  for (guint i = 0; i < self->nodes->len; i++)
    {
      BwNode node = g_array_index (self->nodes, BwNode, i);
      const BwNodeInfo *info = bw_graph_node (self->graph, node);
      guint arity = bw_op_arity (info->op);
      double v[3] = { 0 }, operand_terms[3] = { 0 };
      for (guint j = 0; j < arity; j++)
        {
          v[j] = self->values[info->operands[j]];
          operand_terms[j] = self->terms[info->operands[j]];
        }

      double value = arity > 0 ? bw_op_evaluate (info->op, v[0], v[1], v[2]) : leaf_value (self, info, point);
      double own = point->leaves == BW_LEAVES_ROUNDED ? fabs (value) / 2 : 0;
      if (arity > 0)
        own = terms_of (info->op, v, operand_terms, value);

      /* An overflow on the way, as in 1/(1 + e^x), leaves the result as exact as it looks. */
      self->values[node] = value;
      self->terms[node] = isfinite (own) ? own : 0;
      self->summands[node] = summands_of (self, info, value);
    }

  for (guint k = 0; k < self->n_roots; k++)
    {
      if (values)
        values[k] = self->values[self->roots[k]];
      gboolean cancels = !(fabs (self->values[self->roots[k]]) > CANCELLED * self->summands[self->roots[k]]);
      if (terms)
        terms[k] = cancels || point->leaves == BW_LEAVES_ROUNDED ? self->terms[self->roots[k]] : 0;
    }
}
