/* Gives each state its conditions at the ends of the domain, and checks a model with transport as a whole. */
#include "model/bw-derivative.h"
#include "model/bw-lower.h"
#include "model/bw-transport.h"

#include <glib/gi18n.h>

#define K(value) bw_graph_constant (graph, value)
#define OP(op, a, b) bw_graph_apply (graph, BW_OP_##op, a, b, BW_NO_NODE)

#define AT_AN_END                                                                                                  \
  (BW_USES_PARAMETER | BW_USES_STATE | BW_USES_DELAYED | BW_USES_TIME | BW_USES_POSITION | BW_USES_TERM)

static BwNode
drop_node (BwGraph *graph, BwNode node, gpointer dropped)
{
  return node == *(const BwNode *) dropped ? K (0) : BW_NO_NODE;
}

/* Solves @balance = 0 for the slope of the one state that has one in it. Returns that state, or −1. */
static int
solve_for_slope (BwScope *scope, BwNode balance, BwNode *value)
{
  BwGraph *graph = scope->graph;

  for (guint k = 0; k < scope->terms->len; k++)
    {
      const BwSpaceTerm term = g_array_index (scope->terms, BwSpaceTerm, k);
      const BwNodeInfo of = *bw_graph_node (graph, term.operand);

      if (term.kind != BW_TERM_SLOPE || of.op != BW_OP_ARGUMENT || of.index >= scope->n_listed)
        continue;

      BwNode slope = bw_graph_leaf (graph, BW_OP_TERM, k), rest = balance;
      const BwNode factor = bw_derivative_by (graph, balance, slope);

      bw_graph_substitute (graph, &rest, 1, drop_node, &slope);
      *value = OP (DIVIDE, OP (SUBTRACT, K (0), rest), factor);
      if (!bw_graph_is_constant (graph, factor, 0)
          && bw_transport_order (graph, scope->terms, *value, BW_NO_NODE) == 0)
        return (int) of.index;
    }
  return -1;
}

void
bw_transport_add_boundary (BwScope *scope, BwModel *model, const BwStatement *statement)
{
  BwGraph *graph = scope->graph;
  const char *complaint = _ ("a condition cannot hold noise or random()");
  const BwNode left = bw_lower_using (scope, statement->value, AT_AN_END, complaint),
               right = bw_lower_using (scope, statement->from, AT_AN_END, complaint),
               balance = OP (SUBTRACT, left, right);
  const BwNodeInfo named = *bw_graph_node (graph, left);
  const gboolean is_slope = bw_transport_order (graph, scope->terms, balance, BW_NO_NODE) > 0;
  BwBoundary boundary = { .kind = is_slope ? BW_BOUNDARY_SLOPE : BW_BOUNDARY_VALUE,
                          .value = right,
                          .line = statement->place.line };
  const int state = is_slope ? solve_for_slope (scope, balance, &boundary.value)
                    : named.op == BW_OP_ARGUMENT && named.index < scope->n_listed ? (int) named.index
                                                                                  : -1;

  if (state < 0)
    {
      bw_scope_fail (scope, statement->value->place, BW_ERROR_UNSUPPORTED,
                     _ ("a boundary condition sets one state or its slope, as in u = 1 or grad(u) = v*u"));
      return;
    }

  BwBoundary *end = &model->states[state].ends[g_str_equal (statement->text, "right")];

  if (end->line > 0)
    bw_scope_fail (scope, statement->place, BW_ERROR_SYNTAX, _ ("line %u has already set this"), end->line);
  *end = boundary;
  model->has_transport = TRUE;
}

/* A state that only drifts takes the conditions that are written for it, and one that stays put takes none from
 * zero ends. */
static void
default_ends (BwScope *scope, BwModel *model, guint index, BwPlace place)
{
  BwGraph *graph = scope->graph;
  BwState *state = &model->states[index];
  const gboolean drifts =
      state->order == 1
      && bw_transport_order (graph, scope->terms, state->equation, bw_graph_leaf (graph, BW_OP_ARGUMENT, index))
             == 1;

  if (drifts && !model->space->wraps && state->ends[0].kind != BW_BOUNDARY_VALUE
      && state->ends[1].kind != BW_BOUNDARY_VALUE)
    bw_scope_fail (scope, place, BW_ERROR_VALUE,
                   _ ("“%s” drifts without diffusion, so it needs its value where it comes in, such as: boundary "
                      "left: %s = 0"),
                   state->name, state->name);
  for (BwBoundary *end = state->ends; end < state->ends + 2; end++)
    if (end->line == 0)
      *end = (BwBoundary){ .kind = !model->space->has_domain || model->space->wraps || drifts ? BW_BOUNDARY_FREE
                                   : model->space->mirror > 0                                 ? BW_BOUNDARY_SLOPE
                                   : state->order == 2                                        ? BW_BOUNDARY_VALUE
                                                                                              : BW_BOUNDARY_FREE,
                           .value = K (0) };
}

typedef enum
{
  PARITY_EVEN,
  PARITY_ODD,
  PARITY_MIXED,
} Parity;

/* What becomes of @root when x is turned round. */
static Parity
find_parity (const BwModel *model, const Parity *of_terms, BwNode root)
{
  g_autoptr (GArray) nodes = bw_graph_reachable (model->graph, &root, 1);
  g_autofree Parity *parities = g_new0 (Parity, root + 1);

  for (guint k = 0; k < nodes->len; k++)
    {
      const BwNode node = g_array_index (nodes, BwNode, k);
      const BwNodeInfo *info = bw_graph_node (model->graph, node);
      Parity of[3] = { PARITY_EVEN };

      for (guint j = 0; j < bw_op_arity (info->op); j++)
        of[j] = parities[info->operands[j]];

      const Parity worst = MAX (of[0], MAX (of[1], of[2]));

      if (info->op == BW_OP_TERM || info->op == BW_OP_POSITION)
        parities[node] = info->op == BW_OP_TERM ? of_terms[info->index] : PARITY_MIXED;
      else if (worst != PARITY_ODD || info->op == BW_OP_NEGATE || info->op == BW_OP_TANH || info->op == BW_OP_SIGN)
        parities[node] = worst;
      else if (info->op == BW_OP_MULTIPLY || info->op == BW_OP_DIVIDE)
        parities[node] = of[0] == of[1] ? PARITY_EVEN : PARITY_ODD;
      else if (info->op == BW_OP_ADD || info->op == BW_OP_SUBTRACT)
        parities[node] = of[0] == of[1] ? PARITY_ODD : PARITY_MIXED;
      else
        parities[node] =
            info->op == BW_OP_ABS
                    || (info->op == BW_OP_POWER && bw_graph_is_constant (model->graph, info->operands[1], 2))
                ? PARITY_EVEN
                : PARITY_MIXED;
    }
  return parities[root];
}

static gboolean
is_mirrored (const BwModel *model)
{
  g_autofree Parity *of_terms = g_new0 (Parity, model->terms->len + 1);

  for (guint k = 0; k < model->terms->len; k++)
    {
      const BwSpaceTerm *term = &g_array_index (model->terms, BwSpaceTerm, k);
      const Parity inner = find_parity (model, of_terms, term->operand);

      of_terms[k] = term->kind > BW_TERM_DIVERGENCE ? (inner == PARITY_EVEN ? inner : PARITY_MIXED)
                    : inner == PARITY_MIXED         ? inner
                    : inner == PARITY_EVEN          ? PARITY_ODD
                                                    : PARITY_EVEN;
    }
  for (const BwState *state = model->states; state < model->states + model->n_states; state++)
    if (state->ends[0].line > 0 || state->ends[1].line > 0
        || find_parity (model, of_terms, state->equation) != PARITY_EVEN)
      return FALSE;
  return TRUE;
}

static void
check_statement (BwScope *scope, BwModel *model, const BwStatement *statement)
{
  const gboolean is_flow = bw_dynamics_is_continuous (model->dynamics);

  if (statement->kind == BW_STATEMENT_BOUNDARY && (!model->space->has_domain || model->space->wraps || !is_flow))
    bw_scope_fail (scope, statement->place, BW_ERROR_UNSUPPORTED,
                   _ ("a boundary condition needs a differential equation on a domain with ends"));
  else if (statement->kind == BW_STATEMENT_NOISE && model->has_transport)
    bw_scope_fail (scope, statement->place, BW_ERROR_UNSUPPORTED,
                   _ ("in space, noise is supported only where each state just diffuses"));
  else if (statement->updates != NULL && model->space->has_domain && !is_flow)
    bw_scope_fail (scope, statement->place, BW_ERROR_UNSUPPORTED,
                   _ ("a map with a domain has no events; write if(…) in its equation"));
  else if (statement->kind == BW_STATEMENT_RATE || statement->kind == BW_STATEMENT_NEXT)
    default_ends (scope, model, bw_scope_lookup (scope, statement->name)->index, statement->place);
}

void
bw_transport_complete (BwScope *scope, BwModel *model)
{
  BwGraph *graph = scope->graph;

  model->has_transport |= model->space->has_domain && !bw_dynamics_is_continuous (model->dynamics);
  for (guint i = 0; i < model->statements->len; i++)
    check_statement (scope, model, model->statements->pdata[i]);
  for (guint i = model->n_listed; i < model->n_states; i++)
    {
      model->states[i].equation = model->states[i].rate;
      default_ends (scope, model, i, (BwPlace){ 0 });
    }
  model->is_mirrored = is_mirrored (model);
  for (BwState *state = model->states; state < model->states + model->n_states; state++)
    if (model->has_transport)
      state->diffusion = K (0);
    else
      state->equation = BW_NO_NODE;
}
