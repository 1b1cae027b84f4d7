#include "model/bw-events.h"

#include "base/bw-limits.h"
#include "model/bw-lower.h"
#include "model/bw-shorthand.h"

#include <glib/gi18n.h>

#define MOST_COMPARISONS 32

/* A map's event that rounding puts this share of a step late still comes at that step. */
#define LATE 1e-9

#define POINTWISE (BW_USES_PARAMETER | BW_USES_STATE | BW_USES_DELAYED | BW_USES_TIME | BW_USES_POSITION)

/* A continuous expression that is positive where @condition holds. Those of its comparisons go to @compared. */
static BwNode
level_of (BwScope *scope, BwPlace place, BwNode condition, GArray *compared)
{
  BwGraph *graph = scope->graph;
  const BwNodeInfo info = *bw_graph_node (graph, condition);
  BwNode first, second;

  if (compared->len > MOST_COMPARISONS)
    bw_scope_fail (scope, place, BW_ERROR_LIMIT, _ ("a condition has more than the limit of %d comparisons"),
                   MOST_COMPARISONS);
  if (scope->error != NULL)
    return condition;
  switch (info.op)
    {
    case BW_OP_LESS:
    case BW_OP_LESS_EQUAL:
      first = OP (SUBTRACT, info.operands[1], info.operands[0]);

      /* The least positive number makes a level of exactly zero count. */
      if (info.op == BW_OP_LESS_EQUAL)
        first = OP (ADD, first, K (G_MINDOUBLE));
      g_array_append_val (compared, first);
      return first;
    case BW_OP_NOT:
      return OP (SUBTRACT, K (G_MINDOUBLE), level_of (scope, place, info.operands[0], compared));
    case BW_OP_AND:
    case BW_OP_OR:
      first = level_of (scope, place, info.operands[0], compared);
      second = level_of (scope, place, info.operands[1], compared);
      return info.op == BW_OP_AND ? OP (MIN, first, second) : OP (MAX, first, second);
    default:
      bw_scope_fail (scope, place, BW_ERROR_SYNTAX, "%s",
                     info.op == BW_OP_EQUAL
                         ? _ ("a solution passes through a level at once; write “>” or “<” in place of “==”")
                         : _ ("expected a condition such as u > 5"));
      return condition;
    }
}

static void
add_trigger (BwScope *scope, BwModel *model, const BwStatement *statement, BwEvent *event)
{
  g_autoptr (GArray) compared = g_array_new (FALSE, FALSE, sizeof (BwNode));
  const BwNode condition =
      bw_lower_using (scope, statement->value, POINTWISE, _ ("a condition cannot hold noise or random()"));

  if (!bw_dynamics_is_continuous (scope->dynamics))
    bw_scope_fail (scope, statement->place, BW_ERROR_UNSUPPORTED,
                   _ ("a map has no “when”; write if(…) in its equation"));
  if (scope->has_domain)
    bw_scope_fail (scope, statement->place, BW_ERROR_UNSUPPORTED, _ ("in space only “every” and “at” make events"));
  event->trigger = bw_model_add_formula (model, BW_FORMULAS_TRIGGERS,
                                         level_of (scope, statement->value->place, condition, compared));
  event->n_compared = compared->len;
  g_array_append_vals (g_ptr_array_index (model->formulas, BW_FORMULAS_TRIGGERS), compared->data, compared->len);
}

static guint
add_time (BwScope *scope, BwModel *model, const BwExpr *expr, gboolean is_period)
{
  const BwNode node =
      bw_lower_using (scope, expr, BW_USES_PARAMETER, _ ("the time of an event may depend only on parameters"));
  const BwNodeInfo *info = bw_graph_node (scope->graph, node);

  if (info->op == BW_OP_CONSTANT && !(is_period ? info->value > 0 : info->value >= 0))
    bw_scope_fail (scope, expr->place, BW_ERROR_VALUE, "%s",
                   is_period ? _ ("the time between events must be positive")
                             : _ ("an event cannot come before t = 0"));
  return bw_model_add_formula (model, BW_FORMULAS_TIMES, node);
}

static GArray *
build_jump (BwScope *scope, const BwStatement *statement)
{
  GArray *after = g_array_new (FALSE, FALSE, sizeof (BwNode));
  g_autofree gboolean *is_set = g_new0 (gboolean, scope->n_states);

  for (guint i = 0; i < scope->n_states; i++)
    g_array_append_vals (after, &(BwNode){ bw_graph_leaf (scope->graph, BW_OP_ARGUMENT, i) }, 1);
  for (guint k = 0; k < statement->updates->len && scope->error == NULL; k++)
    {
      const BwUpdate *update = &g_array_index (statement->updates, BwUpdate, k);
      const BwDefinition *state = bw_scope_lookup (scope, update->name);

      if (state == NULL)
        bw_scope_fail_unknown (scope, update->place, update->name, NULL);
      else if (state->statement->kind != BW_STATEMENT_STATE)
        bw_scope_fail (scope, update->place, BW_ERROR_SYNTAX,
                       _ ("an event can change only a state; make “%s” one, with the equation %s' = 0"),
                       update->name, update->name);
      else if (is_set[state->index])
        bw_scope_fail (scope, update->place, BW_ERROR_SYNTAX, _ ("this event already changes “%s”"), update->name);
      else
        {
          is_set[state->index] = TRUE;
          g_array_index (after, BwNode, state->index) = bw_lower_using (
              scope, update->value, POINTWISE | BW_USES_NOISE,
              _ ("an event cannot hold a derivative, a kernel or random(); for chance, use a noise"));
        }
    }
  return after;
}

void
bw_events_add (BwScope *scope, BwModel *model, const BwStatement *statement)
{
  BwEvent event = { .line = statement->place.line };

  if (model->events->len == BW_MAX_EVENTS)
    bw_scope_fail (scope, statement->place, BW_ERROR_LIMIT, _ ("the model has more than the limit of %d events"),
                   BW_MAX_EVENTS);
  if (statement->kind == BW_STATEMENT_WHEN)
    {
      event.kind = BW_EVENT_WHEN;
      add_trigger (scope, model, statement, &event);
    }
  else
    {
      event.kind = statement->kind == BW_STATEMENT_AT ? BW_EVENT_AT : BW_EVENT_EVERY;
      event.first = event.period = add_time (scope, model, statement->value, event.kind == BW_EVENT_EVERY);
      if (statement->from != NULL)
        event.first = add_time (scope, model, statement->from, FALSE);
    }
  g_array_append_val (model->events, event);
  g_ptr_array_add (model->formulas, build_jump (scope, statement));
  model->has_events = TRUE;
}

void
bw_events_add_until (BwScope *scope, BwModel *model, const char *text)
{
  g_autoptr (BwExpr) expr = bw_syntax_parse_expression (text, &scope->place, &scope->error);
  g_autoptr (GArray) compared = g_array_new (FALSE, FALSE, sizeof (BwNode));
  const guint n_recalls = scope->recalls->len;

  if (expr == NULL)
    return;

  const char *complaint = _ ("this condition may use only parameters, t and the present states");
  const BwNode condition =
      bw_lower_using (scope, expr, BW_USES_PARAMETER | BW_USES_STATE | BW_USES_TIME, complaint);

  if (scope->recalls->len > n_recalls)
    bw_scope_fail (scope, expr->place, BW_ERROR_UNSUPPORTED, "%s", complaint);
  bw_model_add_formula (model, BW_FORMULAS_UNTIL, level_of (scope, expr->place, condition, compared));
}

typedef struct
{
  const BwNode *states;
  BwNode time;
} Arrival;

static BwNode
arrive (BwGraph *graph, BwNode node, gpointer data)
{
  const Arrival *arrival = data;
  const BwNodeInfo *info = bw_graph_node (graph, node);

  if (info->op == BW_OP_ARGUMENT)
    return arrival->states[info->index];
  return info->op == BW_OP_TIME ? arrival->time : BW_NO_NODE;
}

/* How often an event has come by the time @t. */
static BwNode
count_by (const BwModel *model, const BwEvent *event, BwNode t)
{
  BwGraph *graph = model->graph;
  const GArray *times = bw_model_formulas (model, BW_FORMULAS_TIMES);
  const BwNode since = OP (SUBTRACT, OP (ADD, t, K (LATE)), g_array_index (times, BwNode, event->first));

  if (event->kind == BW_EVENT_AT)
    return CALL (HEAVISIDE, since);
  return OP (MAX, OP (ADD, CALL (FLOOR, OP (DIVIDE, since, g_array_index (times, BwNode, event->period))), K (1)),
             K (0));
}

/* Applies to @states, which hold at the time @t, the events since the step before. */
static void
apply_events (const BwModel *model, BwNode *states, BwNode t)
{
  BwGraph *graph = model->graph;

  for (guint e = 0; e < model->events->len; e++)
    {
      const BwEvent *event = bw_model_event (model, e);
      const BwNode comes = OP (LESS, count_by (model, event, OP (SUBTRACT, t, K (1))), count_by (model, event, t));
      g_autoptr (GArray) after = g_array_copy (g_ptr_array_index (model->formulas, BW_FORMULAS_JUMPS + e));

      bw_graph_substitute (graph, &g_array_index (after, BwNode, 0), after->len, arrive,
                           &(Arrival){ .states = states, .time = t });
      for (guint i = 0; i < model->n_states; i++)
        states[i] = IF (comes, g_array_index (after, BwNode, i), states[i]);
    }
}

void
bw_events_fold_into_map (BwModel *model)
{
  BwGraph *graph = model->graph;
  g_autofree BwNode *next = g_new (BwNode, model->n_states), *initial = g_new (BwNode, model->n_states);

  if (model->events->len == 0)
    return;
  for (guint i = 0; i < model->n_states; i++)
    {
      next[i] = model->states[i].rate;
      initial[i] = model->states[i].initial;
    }
  apply_events (model, next, OP (ADD, bw_graph_leaf (graph, BW_OP_TIME, 0), K (1)));
  apply_events (model, initial, K (0));
  for (guint i = 0; i < model->n_states; i++)
    {
      model->states[i].rate = next[i];
      model->states[i].initial = initial[i];
    }
  g_array_set_size (model->events, 0);
  g_ptr_array_set_size (model->formulas, BW_FORMULAS_JUMPS);
}
