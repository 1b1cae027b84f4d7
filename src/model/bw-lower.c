#include "model/bw-lower.h"

#include "base/bw-limits.h"
#include "model/bw-past.h"
#include "model/bw-symbol.h"
#include "model/bw-transport.h"

#include <glib/gi18n.h>

/* The arguments of the function being expanded. */
typedef struct
{
  const char *const *names;
  const BwNode *values;
} Frame;

static BwNode lower (BwScope *scope, const BwExpr *expr, const Frame *frame);

static BwNode
apply (BwScope *scope, BwOp op, BwNode a, BwNode b)
{
  return bw_graph_apply (scope->graph, op, a, b, BW_NO_NODE);
}

static BwNode
expand (BwScope *scope, BwDefinition *definition, BwPlace place, const BwNode *values)
{
  const Frame frame = { (const char *const *) definition->statement->arguments, values };
  BwNode node;

  if (definition->in_progress)
    bw_scope_fail (scope, place, BW_ERROR_SYNTAX, _ ("“%s” is defined in terms of itself"),
                   definition->statement->name);
  definition->in_progress = TRUE;
  node = lower (scope, definition->statement->value, &frame);
  definition->in_progress = FALSE;
  return node;
}

static BwNode
lower_definition (BwScope *scope, BwDefinition *definition, BwPlace place)
{
  const BwStatement *statement = definition->statement;

  if (statement->kind == BW_STATEMENT_NOISE)
    return bw_graph_leaf (scope->graph, BW_OP_NOISE, definition->index);
  if (statement->kind != BW_STATEMENT_LET)
    return bw_graph_leaf (scope->graph, statement->kind == BW_STATEMENT_PARAM ? BW_OP_PARAMETER : BW_OP_ARGUMENT,
                          definition->index);
  if (statement->arguments != NULL)
    {
      bw_scope_fail (scope, place, BW_ERROR_SYNTAX, _ ("“%s” is a function: expected “(” and its arguments"),
                     statement->name);
      return BW_NO_NODE;
    }
  if (definition->node == BW_NO_NODE)
    {
      const int drawer = scope->drawer;
      const guint draws = scope->draws;

      scope->drawer = -(int) statement->place.line;
      scope->draws = 0;
      definition->node = expand (scope, definition, place, NULL);
      scope->drawer = drawer;
      scope->draws = draws;
    }
  return definition->node;
}

static BwNode
lower_name (BwScope *scope, const BwExpr *expr, const Frame *frame)
{
  g_autofree char *spelling = NULL;
  BwDefinition *definition;

  for (guint i = 0; frame->names != NULL && frame->names[i] != NULL; i++)
    if (g_str_equal (frame->names[i], expr->name))
      return frame->values[i];
  definition = bw_scope_lookup (scope, expr->name);
  if (definition != NULL)
    return lower_definition (scope, definition, expr->place);
  spelling = bw_symbol_spell (expr->name);
  if (g_str_equal (spelling, "t"))
    return bw_graph_leaf (scope->graph, BW_OP_TIME, 0);
  if (g_str_equal (spelling, "pi"))
    return bw_graph_constant (scope->graph, G_PI);
  if (bw_scope_find_coordinate (scope, spelling) >= 0)
    return bw_graph_leaf (scope->graph, BW_OP_POSITION, bw_scope_find_coordinate (scope, spelling));
  if (bw_model_is_function (expr->name))
    bw_scope_fail (scope, expr->place, BW_ERROR_SYNTAX, _ ("“%s” is a function: expected “(” and its arguments"),
                   expr->name);
  bw_scope_fail_unknown (scope, expr->place, expr->name, frame->names);
  return BW_NO_NODE;
}

static gboolean
check_count (BwScope *scope, const BwExpr *call, guint count)
{
  return call->n_operands == count
         || bw_scope_fail (scope, call->place, BW_ERROR_SYNTAX,
                           ngettext ("“%s” takes %u argument, not %u", "“%s” takes %u arguments, not %u", count),
                           call->name, count, call->n_operands);
}

static BwNode
lower_random (BwScope *scope)
{
  BwGraph *graph = scope->graph;
  BwNode key = bw_graph_leaf (graph, BW_OP_SEED, 0);

  key = apply (scope, BW_OP_RANDOM, key, bw_graph_constant (graph, scope->drawer));
  key = apply (scope, BW_OP_RANDOM, key, bw_graph_constant (graph, scope->draws++));
  if (scope->has_domain)
    key = apply (scope, BW_OP_RANDOM, key, bw_graph_leaf (graph, BW_OP_POSITION, 0));
  if (scope->is_rectangle)
    key = apply (scope, BW_OP_RANDOM, key, bw_graph_leaf (graph, BW_OP_POSITION, 1));
  return key;
}

static BwNode
lower_builtin (BwScope *scope, const BwExpr *call, const BwNode *v)
{
  const char *name = g_str_equal (call->name, "ln") ? "log" : call->name;

  if (bw_transport_arity (name) > 0)
    return check_count (scope, call, bw_transport_arity (name)) ? bw_transport_lower (scope, call, v) : BW_NO_NODE;
  if (g_str_equal (name, "random"))
    return check_count (scope, call, 0) ? lower_random (scope) : BW_NO_NODE;
  if (g_str_equal (name, "memory"))
    return check_count (scope, call, 3) ? bw_past_lower_memory (scope, call, v) : BW_NO_NODE;
  if (g_str_equal (name, "window"))
    return check_count (scope, call, 3) ? bw_past_lower_window (scope, call, v) : BW_NO_NODE;
  if (g_str_equal (name, "ceil") && check_count (scope, call, 1))
    return apply (scope, BW_OP_NEGATE,
                  apply (scope, BW_OP_FLOOR, apply (scope, BW_OP_NEGATE, v[0], BW_NO_NODE), BW_NO_NODE),
                  BW_NO_NODE);
  if (g_str_equal (name, "mod") && check_count (scope, call, 2))
    return apply (scope, BW_OP_SUBTRACT, v[0],
                  apply (scope, BW_OP_MULTIPLY, v[1],
                         apply (scope, BW_OP_FLOOR, apply (scope, BW_OP_DIVIDE, v[0], v[1]), BW_NO_NODE)));
  for (BwOp op = BW_OP_NEGATE; op < BW_N_OPS; op++)
    if (g_str_equal (name, bw_op_name (op)))
      {
        const guint arity = bw_op_arity (op);
        const gboolean folds = (op == BW_OP_MIN || op == BW_OP_MAX) && call->n_operands > 2;
        BwNode node;

        if (!folds && !check_count (scope, call, arity))
          return BW_NO_NODE;
        node =
            bw_graph_apply (scope->graph, op, v[0], arity > 1 ? v[1] : BW_NO_NODE, arity > 2 ? v[2] : BW_NO_NODE);
        for (guint i = arity; i < call->n_operands; i++)
          node = apply (scope, op, node, v[i]);
        return node;
      }
  if (bw_scope_is_reserved (name) || g_str_equal (name, "π"))
    bw_scope_fail (scope, call->place, BW_ERROR_SYNTAX, _ ("“%s” is not a function; a product needs “*”"), name);
  bw_scope_fail_unknown (scope, call->place, name, NULL);
  return BW_NO_NODE;
}

G_GNUC_NO_INLINE
static BwNode
lower_call (BwScope *scope, const BwExpr *call, const Frame *frame)
{
  g_autofree BwNode *values = g_new (BwNode, call->n_operands);
  BwDefinition *definition = bw_scope_lookup (scope, call->name);
  const BwStatement *statement = definition != NULL ? definition->statement : NULL;

  for (guint i = 0; i < call->n_operands; i++)
    values[i] = lower (scope, call->operands[i], frame);
  if (scope->error != NULL)
    return BW_NO_NODE;
  if (statement == NULL)
    return lower_builtin (scope, call, values);
  if (statement->kind == BW_STATEMENT_STATE)
    return check_count (scope, call, 1) ? bw_past_lower_delayed (scope, call, definition->index, values[0])
                                        : BW_NO_NODE;
  if (statement->arguments != NULL)
    return check_count (scope, call, g_strv_length (statement->arguments))
               ? expand (scope, definition, call->place, values)
               : BW_NO_NODE;
  bw_scope_fail (scope, call->place, BW_ERROR_SYNTAX, _ ("“%s” is not a function; a product needs “*”"),
                 call->name);
  return BW_NO_NODE;
}

static BwNode
lower (BwScope *scope, const BwExpr *expr, const Frame *frame)
{
  BwNode node = BW_NO_NODE;

  /* Visits are counted too: functions that call each other twice take exponential time yet may add few nodes. */
  if (++scope->visits > 4 * BW_MAX_NODES || bw_graph_size (scope->graph) > BW_MAX_NODES)
    bw_scope_fail (scope, expr->place, BW_ERROR_LIMIT, _ ("the model has more than the limit of %d operations"),
                   BW_MAX_NODES);
  if (++scope->depth > BW_MAX_TERMS + BW_MAX_NESTING)
    bw_scope_fail (scope, expr->place, BW_ERROR_LIMIT, _ ("an expression chains more than the limit of %d terms"),
                   BW_MAX_TERMS);
  if (scope->error == NULL)
    switch (expr->kind)
      {
      case BW_EXPR_NUMBER:
        node = bw_graph_constant (scope->graph, expr->value);
        break;
      case BW_EXPR_NAME:
        node = lower_name (scope, expr, frame);
        break;
      case BW_EXPR_CALL:
        node = lower_call (scope, expr, frame);
        break;
      case BW_EXPR_OPERATOR:
        node = lower (scope, expr->operands[0], frame);
        node = apply (scope, expr->op, node,
                      expr->n_operands > 1 ? lower (scope, expr->operands[1], frame) : BW_NO_NODE);
        break;
      }
  scope->depth--;
  return scope->error == NULL ? node : bw_graph_constant (scope->graph, 1);
}

BwNode
bw_lower (BwScope *scope, const BwExpr *expr)
{
  return lower (scope, expr, &(Frame){ NULL, NULL });
}

BwNode
bw_lower_using (BwScope *scope, const BwExpr *expr, BwUses allowed, const char *complaint)
{
  const BwNode node = bw_lower (scope, expr);

  if ((bw_graph_node (scope->graph, node)->uses & ~allowed) != 0)
    bw_scope_fail (scope, expr->place, BW_ERROR_SYNTAX, "%s", complaint);
  return node;
}

BwNode
bw_lower_named (BwScope *scope, BwDefinition *definition)
{
  return lower_definition (scope, definition, definition->statement->place);
}

void
bw_lower_rehearse (BwScope *scope, BwDefinition *definition)
{
  const BwStatement *statement = definition->statement;
  const guint count = g_strv_length (statement->arguments);
  g_autofree BwNode *values = g_new (BwNode, count);

  if (count > BW_MAX_NESTING)
    bw_scope_fail (scope, statement->place, BW_ERROR_LIMIT,
                   _ ("a function has more than the limit of %d arguments"), BW_MAX_NESTING);
  for (guint i = 0; i < count && scope->error == NULL; i++)
    {
      if (g_strv_contains ((const char *const *) statement->arguments + i + 1, statement->arguments[i]))
        bw_scope_fail (scope, statement->place, BW_ERROR_SYNTAX, _ ("the argument “%s” is named twice"),
                       statement->arguments[i]);
      values[i] = bw_graph_leaf (scope->graph, BW_OP_DIRECTION, i);
    }
  scope->rehearsing = TRUE;
  expand (scope, definition, statement->place, values);
  scope->rehearsing = FALSE;
}
