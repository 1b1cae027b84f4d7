/* Gaussian elimination on the rates' coefficients. Each number is kept both as a node, for the result, and as its
 * values at the sets of parameters with their rounding errors, to tell whether it is zero. */
#include "structure/bw-conserved.h"

#include "structure/bw-expansion.h"
#include "structure/bw-rounding.h"

#include <float.h>
#include <math.h>

/* A coefficient is zero within this many times its estimated rounding error. */
#define ROUNDINGS 8

/* Past this many steps of elimination, or this many coefficients, the rates that are left join no sum. Equilibria
 * are then not isolated, and are reported so. */
#define MAX_ELIMINATIONS 200000
#define MAX_ENTRIES 2000000

typedef struct
{
  BwNode node; /* BW_NO_NODE for zero */
  double values[BW_MAX_PARAMETER_SETS];
  double terms[BW_MAX_PARAMETER_SETS]; /* as in bw-rounding.h */
} Entry;

static const Entry zero = { .node = BW_NO_NODE };

/* A weighted sum of the rates: its coefficient of each product, then its weight of each state. */
typedef struct
{
  Entry *entries;
  guint leading; /* the product that it removes from later rows */
} Row;

typedef struct
{
  BwGraph *graph;
  guint n_sets, n_products, width;
  guint work;
} Elimination;

static Entry
tidy (const Elimination *self, Entry entry)
{
  for (guint k = 0; k < self->n_sets; k++)
    if (!(fabs (entry.values[k]) <= ROUNDINGS * DBL_EPSILON * entry.terms[k]) || isinf (entry.values[k]))
      return entry;
  return zero;
}

static Entry
divide (const Elimination *self, const Entry *a, const Entry *b)
{
  Entry ratio = { .node = bw_graph_apply (self->graph, BW_OP_DIVIDE, a->node, b->node, BW_NO_NODE) };
  for (guint k = 0; k < self->n_sets; k++)
    {
      ratio.values[k] = a->values[k] / b->values[k];
      ratio.terms[k] =
          (a->terms[k] + b->terms[k] * fabs (ratio.values[k])) / fabs (b->values[k]) + fabs (ratio.values[k]);
    }
  return ratio;
}

/* @a − @factor × @b */
static Entry
subtract (Elimination *self, const Entry *a, const Entry *factor, const Entry *b)
{
  BwNode product = bw_graph_apply (self->graph, BW_OP_MULTIPLY, factor->node, b->node, BW_NO_NODE);
  BwNode from = a->node == BW_NO_NODE ? bw_graph_constant (self->graph, 0) : a->node;
  Entry result = { .node = bw_graph_apply (self->graph, BW_OP_SUBTRACT, from, product, BW_NO_NODE) };
  for (guint k = 0; k < self->n_sets; k++)
    {
      result.values[k] = a->values[k] - factor->values[k] * b->values[k];
      result.terms[k] = a->terms[k] + factor->terms[k] * fabs (b->values[k])
                        + b->terms[k] * fabs (factor->values[k]) + fabs (result.values[k]);
    }
  self->work++;
  return tidy (self, result);
}

/* A weight such as β/β is a plain number, and as one it also has a value where β is 0. */
static BwNode
simplest_node (const Elimination *self, const Entry *entry)
{
  if (entry->node == BW_NO_NODE)
    return BW_NO_NODE;
  for (guint k = 1; k < self->n_sets; k++)
    if (fabs (entry->values[k] - entry->values[0]) > ROUNDINGS * DBL_EPSILON * (entry->terms[k] + entry->terms[0]))
      return entry->node;
  double whole = round (entry->values[0]);
  gboolean is_whole = fabs (entry->values[0] - whole) <= ROUNDINGS * DBL_EPSILON * entry->terms[0];
  return bw_graph_constant (self->graph, is_whole ? whole : entry->values[0]);
}

static Entry *
make_row (const Elimination *self, const BwModel *model, const GArray *terms, guint state, const double *parameters)
{
  Entry *entries = g_new (Entry, self->width);
  g_autofree BwNode *nodes = g_new (BwNode, terms->len + 1);
  g_autofree double *values = g_new (double, terms->len + 1);
  g_autofree double *errors = g_new (double, terms->len + 1);
  for (guint j = 0; j < self->width; j++)
    entries[j] = zero;
  for (guint j = 0; j < terms->len; j++)
    nodes[j] = g_array_index (terms, BwTerm, j).coefficient;
  nodes[terms->len] = bw_graph_constant (self->graph, 1);

  g_autoptr (BwRounding) rounding = bw_rounding_new (self->graph, model->n_states, nodes, terms->len + 1);
  for (gsize k = 0; k < self->n_sets; k++)
    {
      BwRoundingPoint point = { .parameters = parameters + k * model->n_parameters, .leaves = BW_LEAVES_ROUNDED };
      bw_rounding_evaluate (rounding, &point, values, errors);
      for (guint j = 0; j <= terms->len; j++)
        {
          Entry *entry =
              &entries[j < terms->len ? g_array_index (terms, BwTerm, j).product : self->n_products + state];
          entry->node = nodes[j];
          entry->values[k] = values[j];
          entry->terms[k] = errors[j];
        }
    }
  for (guint j = 0; j < self->n_products; j++)
    entries[j] = tidy (self, entries[j]);
  return entries;
}

/* Removes from @entries the leading products of @rows, and returns the first product that is left. */
static guint
reduce (Elimination *self, Entry *entries, const GArray *rows)
{
  for (guint i = 0; i < rows->len; i++)
    {
      const Row *row = &g_array_index (rows, Row, i);
      if (entries[row->leading].node == BW_NO_NODE)
        continue;
      Entry factor = divide (self, &entries[row->leading], &row->entries[row->leading]);
      for (guint j = 0; j < self->width; j++)
        if (row->entries[j].node != BW_NO_NODE)
          entries[j] = subtract (self, &entries[j], &factor, &row->entries[j]);
    }

  guint first = 0;
  while (first < self->n_products && entries[first].node == BW_NO_NODE)
    first++;
  return first;
}

static void
clear_row (gpointer row)
{
  g_free (((Row *) row)->entries);
}

static void
clear_sum (gpointer sum)
{
  g_free (((BwConservedSum *) sum)->weights);
}

/* The change of each state: its rate, or for a map the next value less the present one. */
static BwNode *
list_changes (const BwModel *model, BwGraph *graph)
{
  BwNode *changes = g_new (BwNode, model->n_states);
  BwNode still = bw_graph_constant (graph, model->dynamics->still_root);
  for (guint i = 0; i < model->n_states; i++)
    {
      BwNode kept =
          bw_graph_apply (graph, BW_OP_MULTIPLY, still, bw_graph_leaf (graph, BW_OP_ARGUMENT, i), BW_NO_NODE);
      changes[i] = bw_graph_apply (graph, BW_OP_SUBTRACT, model->states[i].rate, kept, BW_NO_NODE);

      /* An event must keep a sum too. A factor of its own keeps its terms apart from all others. */
      for (guint e = 0; e < model->events->len; e++)
        {
          const BwNode after = g_array_index (bw_model_formulas (model, BW_FORMULAS_JUMPS + e), BwNode, i);
          const BwNode jump =
              bw_graph_apply (graph, BW_OP_SUBTRACT, after, bw_graph_leaf (graph, BW_OP_ARGUMENT, i), BW_NO_NODE);
          const BwNode factor = bw_graph_leaf (graph, BW_OP_DIRECTION, e);

          changes[i] =
              bw_graph_apply (graph, BW_OP_ADD, changes[i],
                              bw_graph_apply (graph, BW_OP_MULTIPLY, factor, jump, BW_NO_NODE), BW_NO_NODE);
        }
    }
  return changes;
}

GArray *
bw_conserved_find (const BwModel *model, BwGraph *graph, const double *parameters, guint n_sets,
                   const guint *preference)
{
  g_return_val_if_fail (n_sets >= 1 && n_sets <= BW_MAX_PARAMETER_SETS, NULL);

  guint n = model->n_states;
  g_autofree BwNode *changes = list_changes (model, graph);
  g_autoptr (BwExpansion) expansion = bw_expansion_new (graph, changes, n);
  g_autoptr (GArray) rows = g_array_new (FALSE, FALSE, sizeof (Row));
  GArray *sums = g_array_new (FALSE, FALSE, sizeof (BwConservedSum));
  guint n_products = bw_expansion_count_products (expansion);
  Elimination self = { .graph = graph, .n_sets = n_sets, .n_products = n_products, .width = n_products + n };
  g_array_set_clear_func (rows, clear_row);
  g_array_set_clear_func (sums, clear_sum);

  /* A rate that those before it cancel gives a sum, with its own state as the pivot. */
  for (guint i = n; i-- > 0 && self.work < MAX_ELIMINATIONS && (gsize) rows->len * self.width < MAX_ENTRIES;)
    {
      guint state = preference[i];
      Row row = { .entries = make_row (&self, model, bw_expansion_get_terms (expansion, changes[state]), state,
                                       parameters) };
      row.leading = reduce (&self, row.entries, rows);
      if (row.leading < n_products)
        {
          g_array_append_val (rows, row);
          continue;
        }

      BwConservedSum sum = { .pivot = state, .weights = g_new (BwNode, n) };
      for (guint j = 0; j < n; j++)
        sum.weights[j] = simplest_node (&self, &row.entries[n_products + j]);
      g_array_prepend_val (sums, sum);
      clear_row (&row);
    }
  return sums;
}
