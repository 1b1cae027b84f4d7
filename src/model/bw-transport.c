#include "model/bw-transport.h"

#include "base/bw-limits.h"
#include "model/bw-derivative.h"

#include <glib/gi18n.h>

#define K(value) bw_graph_constant (graph, value)
#define OP(op, a, b) bw_graph_apply (graph, BW_OP_##op, a, b, BW_NO_NODE)

guint
bw_transport_arity (const char *name)
{
  static const char *const unary[] = { "laplacian", "grad", "div", "mean", NULL };

  return g_strv_contains (unary, name) ? 1 : g_str_equal (name, "nearby") || g_str_equal (name, "gaussian") ? 2 : 0;
}

BwNode
bw_transport_term (BwGraph *graph, GArray *terms, BwTermKind kind, BwNode operand, BwNode reach)
{
  guint k = 0;

  while (k < terms->len
         && (g_array_index (terms, BwSpaceTerm, k).kind != kind
             || g_array_index (terms, BwSpaceTerm, k).operand != operand
             || g_array_index (terms, BwSpaceTerm, k).reach != reach))
    k++;
  if (k == terms->len)
    g_array_append_vals (terms, &(BwSpaceTerm){ .kind = kind, .operand = operand, .reach = reach }, 1);
  return bw_graph_leaf (graph, BW_OP_TERM, k);
}

BwNode
bw_transport_laplacian (BwGraph *graph, GArray *terms, BwNode argument)
{
  return bw_transport_term (graph, terms, BW_TERM_DIVERGENCE,
                            bw_transport_term (graph, terms, BW_TERM_FLUX_SLOPE, argument, K (0)), K (0));
}

static gboolean
holds (const BwGraph *graph, BwNode root, BwNode leaf)
{
  g_autoptr (GArray) nodes = bw_graph_reachable (graph, &root, 1);

  for (guint k = 0; k < nodes->len; k++)
    if (g_array_index (nodes, BwNode, k) == leaf)
      return TRUE;
  return FALSE;
}

guint
bw_transport_order (const BwGraph *graph, const GArray *terms, BwNode node, BwNode argument)
{
  g_autoptr (GArray) nodes = bw_graph_reachable (graph, &node, 1);
  guint order = 0;

  for (guint k = 0; k < nodes->len; k++)
    {
      const BwNodeInfo *info = bw_graph_node (graph, g_array_index (nodes, BwNode, k));
      const BwSpaceTerm *term = info->op == BW_OP_TERM ? &g_array_index (terms, BwSpaceTerm, info->index) : NULL;

      if (term != NULL && term->kind == BW_TERM_DIVERGENCE)
        order = 2;
      else if (term != NULL && term->kind < BW_TERM_DIVERGENCE
               && (argument == BW_NO_NODE || holds (graph, term->operand, argument)))
        order = MAX (order, 1);
    }
  return order;
}

static BwNode
seed_position (BwGraph *graph, const BwNodeInfo *leaf, gconstpointer data)
{
  const BwScope *scope = data;
  const BwNode node = leaf->op == BW_OP_ARGUMENT || leaf->op == BW_OP_TERM
                          ? bw_graph_leaf (graph, leaf->op, leaf->index)
                          : BW_NO_NODE;

  if (node == BW_NO_NODE)
    return K (leaf->op == BW_OP_POSITION);
  if (bw_graph_node (graph, node)->op == BW_OP_ARGUMENT)
    return bw_transport_term (graph, scope->terms, BW_TERM_FLUX_SLOPE, node, K (0));
  return g_array_index (scope->terms, BwSpaceTerm, bw_graph_node (graph, node)->index).kind == BW_TERM_MEAN
             ? K (0)
             : bw_transport_term (graph, scope->terms, BW_TERM_SLOPE, node, K (0));
}

/* Inside a flux a slope is written by the chain rule, so that boundary conditions can reach the states' own. */
static BwNode
expand_slope (BwGraph *graph, BwNode node, gpointer data)
{
  const BwScope *scope = data;
  const BwNodeInfo *info = bw_graph_node (graph, node);

  if (info->op != BW_OP_TERM || g_array_index (scope->terms, BwSpaceTerm, info->index).kind != BW_TERM_SLOPE)
    return BW_NO_NODE;
  node = g_array_index (scope->terms, BwSpaceTerm, info->index).operand;
  bw_derivative_of (graph, &node, 1, seed_position, scope);
  return node;
}

static BwNode
differentiate (BwScope *scope, const BwExpr *call, BwNode operand)
{
  BwGraph *graph = scope->graph;
  const guint order = bw_transport_order (graph, scope->terms, operand, BW_NO_NODE);

  if (order == 2)
    bw_scope_fail (scope, call->place, BW_ERROR_UNSUPPORTED, _ ("derivatives in x go up to the second"));
  if (!bw_dynamics_is_continuous (scope->dynamics))
    bw_scope_fail (scope, call->place, BW_ERROR_UNSUPPORTED,
                   _ ("a map has no derivatives; spread it with gaussian(…, s) or nearby(…, a)"));
  if ((bw_graph_node (graph, operand)->uses & (BW_USES_STATE | BW_USES_TERM)) == 0 && order == 0
      && (bw_graph_node (graph, operand)->uses & BW_USES_POSITION) == 0)
    return K (0);
  if (order == 1)
    bw_graph_substitute (graph, &operand, 1, expand_slope, scope);
  return bw_transport_term (graph, scope->terms, order == 0 ? BW_TERM_SLOPE : BW_TERM_DIVERGENCE, operand, K (0));
}

static BwNode
average (BwScope *scope, const BwExpr *call, const BwNode *operands)
{
  BwGraph *graph = scope->graph;

  if (call->n_operands == 1)
    return bw_transport_term (graph, scope->terms, BW_TERM_MEAN, operands[0], K (0));
  if ((bw_graph_node (graph, operands[1])->uses & ~BW_USES_PARAMETER) != 0)
    bw_scope_fail (scope, call->operands[1]->place, BW_ERROR_UNSUPPORTED,
                   _ ("the kernel of “%s” may depend only on parameters"), call->name);
  return bw_transport_term (graph, scope->terms,
                            g_str_equal (call->name, "nearby") ? BW_TERM_NEARBY : BW_TERM_GAUSSIAN, operands[0],
                            operands[1]);
}

BwNode
bw_transport_lower (BwScope *scope, const BwExpr *call, const BwNode *operands)
{
  if (!scope->has_domain)
    bw_scope_fail (scope, call->place, BW_ERROR_SYNTAX, _ ("“%s” needs a line such as: domain x in [0, 1] neumann"),
                   call->name);
  if (scope->is_rectangle && !g_str_equal (call->name, "laplacian"))
    bw_scope_fail (scope, call->place, BW_ERROR_UNSUPPORTED,
                   _ ("“%s” needs one dimension; a rectangle takes only “laplacian”"), call->name);
  if (scope->terms->len >= BW_MAX_SPACE_TERMS)
    bw_scope_fail (scope, call->place, BW_ERROR_LIMIT,
                   _ ("the model has more than the limit of %d derivatives and kernels"), BW_MAX_SPACE_TERMS);
  if (scope->rehearsing || scope->error != NULL)
    return operands[0];
  if (g_str_equal (call->name, "laplacian"))
    return differentiate (scope, call, differentiate (scope, call, operands[0]));
  return g_str_equal (call->name, "grad") || g_str_equal (call->name, "div")
             ? differentiate (scope, call, operands[0])
             : average (scope, call, operands);
}

/* A term's value where all is the same everywhere. */
static BwNode
level_term (BwGraph *graph, BwNode node, gpointer terms)
{
  const BwNodeInfo *info = bw_graph_node (graph, node);

  if (info->op != BW_OP_TERM)
    return BW_NO_NODE;

  const BwSpaceTerm term = g_array_index ((GArray *) terms, BwSpaceTerm, info->index);

  node = term.kind <= BW_TERM_DIVERGENCE ? K (0) : term.operand;
  bw_graph_substitute (graph, &node, 1, level_term, terms);
  return node;
}

void
bw_transport_split (BwScope *scope, BwModel *model, guint index)
{
  BwGraph *graph = scope->graph;
  BwState *state = &model->states[index];
  const gboolean has_terms = (bw_graph_node (graph, state->equation)->uses & BW_USES_TERM) != 0;

  state->rate = state->equation;
  state->diffusion = K (0);
  state->order = bw_transport_order (graph, scope->terms, state->equation, BW_NO_NODE);
  if (!has_terms
      || (bw_derivative_split_linear (
              graph, state->equation,
              bw_transport_laplacian (graph, scope->terms, bw_graph_leaf (graph, BW_OP_ARGUMENT, index)),
              &state->diffusion, &state->rate)
          && (bw_graph_node (graph, state->diffusion)->uses & ~BW_USES_PARAMETER) == 0))
    return;
  model->has_transport = TRUE;
  state->rate = state->equation;
  bw_graph_substitute (graph, &state->rate, 1, level_term, scope->terms);
}

gboolean
bw_model_takes_means (const BwModel *model)
{
  for (guint k = 0; k < model->terms->len; k++)
    if (g_array_index (model->terms, BwSpaceTerm, k).kind == BW_TERM_MEAN)
      return TRUE;
  return FALSE;
}

void
bw_transport_list_roots (const BwModel *model, GArray *roots)
{
  for (guint i = 0; i < model->n_states && model->has_transport; i++)
    g_array_append_vals (
        roots,
        ((BwNode[]){ model->states[i].equation, model->states[i].ends[0].value, model->states[i].ends[1].value }),
        3);
  for (guint k = 0; k < model->terms->len && model->has_transport; k++)
    g_array_append_val (roots, g_array_index (model->terms, BwSpaceTerm, k).operand);
}
