#include "model/bw-past.h"

#include "base/bw-limits.h"
#include "model/bw-derivative.h"
#include "model/bw-shorthand.h"

#include <glib/gi18n.h>
#include <gsl/gsl_integration.h>
#include <math.h>

/* A history that changes is averaged over so many panels, of so many Gauss points. */
#define HISTORY_PANELS 32
#define PANEL_POINTS 6

static BwUses
uses_of (const BwGraph *graph, BwNode node)
{
  return bw_graph_node (graph, node)->uses;
}

static BwNode
delayed_state (BwScope *scope, BwPlace place, guint state, BwDelay delay)
{
  guint j = 0;

  if (bw_graph_is_constant (scope->graph, delay.length, 0))
    return bw_graph_leaf (scope->graph, BW_OP_ARGUMENT, state);
  while (j < scope->delays->len && g_array_index (scope->delays, BwDelay, j).length != delay.length)
    j++;
  if (j == BW_MAX_DELAYS)
    {
      bw_scope_fail (scope, place, BW_ERROR_LIMIT,
                     delay.from != BW_NO_NODE ? _ (
                         "the model has more than the limit of %d delays, and each window takes a third of them")
                                              : _ ("the model has more than the limit of %d delays"),
                     BW_MAX_DELAYS);
      return bw_graph_leaf (scope->graph, BW_OP_ARGUMENT, state);
    }
  if (j == scope->delays->len)
    g_array_append_val (scope->delays, delay);
  return bw_graph_leaf (scope->graph, BW_OP_ARGUMENT, (j + 1) * scope->n_states + state);
}

static void
require_flow (BwScope *scope, BwPlace place)
{
  if (!bw_dynamics_is_continuous (scope->dynamics))
    bw_scope_fail (scope, place, BW_ERROR_UNSUPPORTED,
                   _ ("a map has no delays; add a state that holds the previous value"));
}

/* t − @when, with t cancelled where it stands alone. */
static BwNode
delay_of (BwGraph *graph, BwNode when)
{
  const BwNode t = bw_graph_leaf (graph, BW_OP_TIME, 0);
  BwNode factor, rest;

  if (bw_derivative_split_linear (graph, when, t, &factor, &rest) && bw_graph_is_constant (graph, factor, 1))
    return CALL (NEGATE, rest);

  const BwNodeInfo info = *bw_graph_node (graph, when);

  return info.op == BW_OP_SUBTRACT && info.operands[0] == t ? info.operands[1] : OP (SUBTRACT, t, when);
}

BwNode
bw_past_lower_delayed (BwScope *scope, const BwExpr *call, guint state, BwNode when)
{
  BwGraph *graph = scope->graph;

  if (scope->rehearsing)
    return bw_graph_leaf (graph, BW_OP_ARGUMENT, state);
  if ((uses_of (graph, when) & BW_USES_TIME) == 0)
    {
      bw_scope_fail (scope, call->place, BW_ERROR_SYNTAX,
                     _ ("expected a delayed value such as %s(t - tau); a product needs “*”"), call->name);
      return BW_NO_NODE;
    }

  const BwNode delay = delay_of (graph, when);
  const BwUses allowed =
      BW_USES_PARAMETER | BW_USES_TIME | (scope->has_domain ? 0 : BW_USES_STATE | BW_USES_DELAYED);

  if (!bw_graph_is_constant (graph, delay, 0))
    require_flow (scope, call->place);
  if ((uses_of (graph, delay) & ~allowed) != 0)
    bw_scope_fail (scope, call->place, BW_ERROR_UNSUPPORTED, "%s",
                   scope->has_domain ? _ ("in space a delay may depend only on parameters and t")
                                     : _ ("a delay may depend only on parameters, t and states"));
  if (!(bw_graph_node (graph, delay)->value >= 0))
    bw_scope_fail (scope, call->place, BW_ERROR_VALUE, _ ("a delay cannot be negative"));
  return delayed_state (scope, call->place, state,
                        (BwDelay){ .length = delay, .from = BW_NO_NODE, .to = BW_NO_NODE });
}

typedef struct
{
  BwScope *scope;
  BwPlace place;
  BwDelay by;
} Shift;

static BwNode
shift_leaf (BwGraph *graph, BwNode node, gpointer data)
{
  const Shift *shift = data;
  const BwNodeInfo info = *bw_graph_node (graph, node);
  const guint n = shift->scope->n_states;
  BwDelay delay = shift->by;

  if (info.op == BW_OP_TIME)
    return OP (SUBTRACT, node, delay.length);
  if (info.op != BW_OP_ARGUMENT)
    return BW_NO_NODE;
  if (info.index >= n)
    {
      const BwDelay inner = g_array_index (shift->scope->delays, BwDelay, info.index / n - 1);

      if ((uses_of (graph, inner.length) & ~BW_USES_PARAMETER) != 0 || inner.from != BW_NO_NODE)
        bw_scope_fail (shift->scope, shift->place, BW_ERROR_UNSUPPORTED,
                       _ ("a window cannot hold another, or a delay that varies"));
      delay.length = OP (ADD, delay.length, inner.length);
      if (delay.from != BW_NO_NODE)
        {
          delay.from = OP (ADD, delay.from, inner.length);
          delay.to = OP (ADD, delay.to, inner.length);
        }
    }
  return delayed_state (shift->scope, shift->place, info.index % n, delay);
}

/* @node as it was a while ago. */
static BwNode
shifted (BwScope *scope, BwPlace place, BwNode node, BwDelay by)
{
  bw_graph_substitute (scope->graph, &node, 1, shift_leaf, &(Shift){ .scope = scope, .place = place, .by = by });
  return node;
}

static BwNode
shifted_plainly (BwScope *scope, BwPlace place, BwNode node, BwNode length)
{
  return shifted (scope, place, node, (BwDelay){ .length = length, .from = BW_NO_NODE, .to = BW_NO_NODE });
}

/* The last hidden state of @recall, which is added unless it is there. Until there is room, any state stands in. */
static BwNode
recalled_state (BwScope *scope, BwRecall recall)
{
  guint *count = recall.shape > 0 ? &scope->n_memories : &scope->n_integrals;
  guint k = 0;

  for (; k < scope->recalls->len; k++)
    {
      const BwRecall *known = &g_array_index (scope->recalls, BwRecall, k);

      if (known->recalled == recall.recalled && known->from == recall.from && known->to == recall.to
          && known->shape == recall.shape)
        break;
    }
  if (k == scope->recalls->len)
    {
      recall.first = *count;
      *count += MAX (recall.shape, 1);
      g_array_append_val (scope->recalls, recall);
    }
  if (scope->n_listed + scope->n_memories + scope->n_integrals > BW_MAX_STATES)
    bw_scope_fail (scope, recall.place, BW_ERROR_LIMIT, _ ("the model has more than the limit of %d states"),
                   BW_MAX_STATES);

  const guint state = scope->n_listed + g_array_index (scope->recalls, BwRecall, k).first
                      + (recall.shape > 0 ? recall.shape - 1 : scope->memory_room);

  return bw_graph_leaf (scope->graph, BW_OP_ARGUMENT, state < scope->n_states ? state : 0);
}

static gboolean
check_kernel (BwScope *scope, const BwExpr *call, const BwNode *operands, BwUses barred)
{
  require_flow (scope, call->place);
  if ((uses_of (scope->graph, operands[0]) & (barred | BW_USES_TERM | BW_USES_SEED)) != 0)
    bw_scope_fail (scope, call->operands[0]->place, BW_ERROR_UNSUPPORTED, _ ("“%s” cannot recall this expression"),
                   call->name);
  for (guint k = 1; k < 3; k++)
    if ((uses_of (scope->graph, operands[k]) & ~BW_USES_PARAMETER) != 0)
      bw_scope_fail (scope, call->operands[k]->place, BW_ERROR_UNSUPPORTED,
                     _ ("the kernel of “%s” may depend only on parameters"), call->name);
    else if (!(bw_graph_node (scope->graph, operands[k])->value >= 0))
      bw_scope_fail (scope, call->operands[k]->place, BW_ERROR_VALUE, _ ("a delay cannot be negative"));
  return scope->error == NULL;
}

BwNode
bw_past_lower_memory (BwScope *scope, const BwExpr *call, const BwNode *operands)
{
  if (scope->rehearsing || !check_kernel (scope, call, operands, BW_USES_NOISE)
      || bw_graph_is_constant (scope->graph, operands[1], 0))
    return operands[0];

  const double shape = bw_graph_node (scope->graph, operands[2])->value;

  if (!(shape >= 1 && shape <= BW_MAX_SHAPE && shape == floor (shape)))
    {
      bw_scope_fail (scope, call->operands[2]->place, BW_ERROR_VALUE,
                     _ ("the shape of a memory is a whole number from 1 to %d, and cannot be a parameter"),
                     BW_MAX_SHAPE);
      return BW_NO_NODE;
    }
  return recalled_state (scope, (BwRecall){ .place = call->place,
                                            .recalled = operands[0],
                                            .from = operands[1],
                                            .to = operands[1],
                                            .shape = (guint) shape });
}

/* Point @k of @count on [0, 1]. */
static void
gauss_point (guint count, guint k, double *place, double *weight)
{
  gsl_integration_glfixed_table *table = gsl_integration_glfixed_table_alloc (count);

  gsl_integration_glfixed_point (0, 1, k, place, weight, table);
  gsl_integration_glfixed_table_free (table);
}

BwNode
bw_past_lower_window (BwScope *scope, const BwExpr *call, const BwNode *operands)
{
  BwGraph *graph = scope->graph;
  const BwNode from = operands[1], to = operands[2];
  BwNode mean = K (0);

  if (scope->rehearsing || !check_kernel (scope, call, operands, BW_USES_NOISE))
    return operands[0];
  if (from == to)
    return shifted_plainly (scope, call->place, operands[0], from);
  if ((scope->form & BW_FORM_INTEGRALS) != 0)
    {
      const BwNode state = recalled_state (
          scope, (BwRecall){ .place = call->place, .recalled = operands[0], .from = from, .to = to });

      return IF (OP (EQUAL, from, to), shifted_plainly (scope, call->place, operands[0], from), state);
    }
  for (guint k = 0; k < BW_WINDOW_POINTS; k++)
    {
      double place, weight;

      gauss_point (BW_WINDOW_POINTS, k, &place, &weight);

      const BwDelay delay = { .length = OP (ADD, OP (MULTIPLY, K (1 - place), from), OP (MULTIPLY, K (place), to)),
                              .from = from,
                              .to = to };

      mean = OP (ADD, mean, OP (MULTIPLY, K (weight), shifted (scope, call->place, operands[0], delay)));
    }
  return mean;
}

typedef struct
{
  const BwScope *scope;
  const BwModel *model;
  BwNode time;
} Moment;

static BwNode in_history (Moment moment, BwNode node);

static BwNode
history_leaf (BwGraph *graph, BwNode node, gpointer data)
{
  const BwNodeInfo info = *bw_graph_node (graph, node);
  Moment moment = *(const Moment *) data;
  const guint n = moment.model->n_states;

  if (info.op == BW_OP_TIME)
    return moment.time;
  if (info.op != BW_OP_ARGUMENT)
    return BW_NO_NODE;
  if (info.index >= n)
    moment.time =
        OP (SUBTRACT, moment.time,
            in_history (moment, g_array_index (moment.scope->delays, BwDelay, info.index / n - 1).length));
  return in_history (moment, moment.model->states[info.index % n].initial);
}

/* The value of @node at a moment before the start. */
static BwNode
in_history (Moment moment, BwNode node)
{
  bw_graph_substitute (moment.model->graph, &node, 1, history_leaf, &moment);
  return node;
}

/* The history of a hidden state: the mean of what it recalls, under a gamma density of this @shape whose unit of
 * time is @from, or with a shape of 0 evenly from @from to @to ago. */
static BwNode
average_history (BwScope *scope, const BwModel *model, const BwRecall *recall, guint shape, BwNode from, BwNode to)
{
  BwGraph *graph = scope->graph;
  const BwNode t = bw_graph_leaf (graph, BW_OP_TIME, 0);
  const BwNode present = in_history ((Moment){ .scope = scope, .model = model, .time = t }, recall->recalled);
  const double reach = shape + 8 * sqrt (shape) + 20; /* the density beyond holds less than 10⁻¹² */
  BwNode sum = K (0);
  double total = 0;

  if ((uses_of (graph, present) & BW_USES_TIME) == 0)
    return present;
  for (guint k = 0; k < HISTORY_PANELS * PANEL_POINTS && bw_graph_size (graph) < BW_MAX_NODES; k++)
    {
      const guint panel = k / PANEL_POINTS;
      double place, weight;

      gauss_point (PANEL_POINTS, k % PANEL_POINTS, &place, &weight);
      place = (panel + place) / HISTORY_PANELS;
      if (shape > 0)
        weight *= exp ((shape - 1) * log (reach * place / shape) - reach * place + shape);

      const BwNode ago = shape > 0 ? OP (MULTIPLY, K (reach * place), from)
                                   : OP (ADD, from, OP (MULTIPLY, K (place), OP (SUBTRACT, to, from)));
      const Moment then = { .scope = scope, .model = model, .time = OP (SUBTRACT, t, ago) };

      sum = OP (ADD, sum, OP (MULTIPLY, K (weight), in_history (then, present)));
      total += weight;
    }
  if (bw_graph_size (graph) >= BW_MAX_NODES)
    bw_scope_fail (scope, recall->place, BW_ERROR_LIMIT, _ ("the model has more than the limit of %d operations"),
                   BW_MAX_NODES);
  return OP (DIVIDE, sum, K (total));
}

static void
add_hidden (BwModel *model, const BwRecall *recall, guint index, BwNode initial, BwNode rate)
{
  const char *name = recall->shape > 0 ? "memory" : "window";

  model->states[index] = (BwState){ .name = g_strdup (name),
                                    .symbol = g_strdup (name),
                                    .initial = initial,
                                    .rate = rate,
                                    .diffusion = bw_graph_constant (model->graph, 0) };
  g_array_index (bw_model_formulas (model, BW_FORMULAS_RECALLED), BwNode, index - model->n_listed) =
      recall->recalled;
  g_array_index (model->kernels, BwSpan, index - model->n_listed) =
      (BwSpan){ .from = bw_model_add_formula (model, BW_FORMULAS_TIMES, recall->from),
                .to = bw_model_add_formula (model, BW_FORMULAS_TIMES, recall->to) };
}

/* A gamma kernel of whole shape is a chain of as many exponential ones. */
static void
build_memory (BwScope *scope, BwModel *model, const BwRecall *recall)
{
  BwGraph *graph = scope->graph;
  const BwNode unit = OP (DIVIDE, recall->from, K (recall->shape));
  BwNode before = recall->recalled;

  for (guint k = 0; k < recall->shape; k++)
    {
      const guint index = scope->n_listed + recall->first + k;
      const BwNode state = bw_graph_leaf (graph, BW_OP_ARGUMENT, index);

      add_hidden (model, recall, index, average_history (scope, model, recall, k + 1, unit, BW_NO_NODE),
                  OP (DIVIDE, OP (SUBTRACT, before, state), unit));
      before = state;
    }
}

static void
build_integral (BwScope *scope, BwModel *model, const BwRecall *recall)
{
  BwGraph *graph = scope->graph;
  const BwNode entering = shifted_plainly (scope, recall->place, recall->recalled, recall->from);
  const BwNode leaving = shifted_plainly (scope, recall->place, recall->recalled, recall->to);
  const BwNode width = OP (SUBTRACT, recall->to, recall->from);

  add_hidden (model, recall, scope->n_listed + scope->memory_room + recall->first,
              average_history (scope, model, recall, 0, recall->from, recall->to),
              IF (width, OP (DIVIDE, OP (SUBTRACT, entering, leaving), width), K (0)));
}

static BwNode
at_the_origin (BwGraph *graph, BwNode node, gpointer data)
{
  const BwOp op = bw_graph_node (graph, node)->op;

  return op == BW_OP_TIME || op == BW_OP_POSITION || op == BW_OP_SEED ? K (0) : BW_NO_NODE;
}

static void
list_delays (BwScope *scope, BwModel *model)
{
  BwGraph *graph = scope->graph;
  BwUses uses = 0;

  model->n_delays = scope->delays->len;
  model->delays = g_new (BwNode, model->n_delays);
  for (guint j = 0; j < model->n_delays; j++)
    {
      const BwDelay delay = g_array_index (scope->delays, BwDelay, j);
      BwSpan window = { .from = BW_NO_SPAN, .to = BW_NO_SPAN };

      uses |= uses_of (graph, delay.length);
      model->delays[j] = delay.length;
      if ((uses_of (graph, delay.length) & ~BW_USES_PARAMETER) != 0)
        {
          model->delays[j] = in_history ((Moment){ .scope = scope, .model = model, .time = K (0) }, delay.length);
          bw_graph_substitute (graph, &model->delays[j], 1, at_the_origin, NULL);
          model->delays[j] = OP (MAX, model->delays[j], K (0));
        }
      if (delay.from != BW_NO_NODE)
        window = (BwSpan){ .from = bw_model_add_formula (model, BW_FORMULAS_TIMES, delay.from),
                           .to = bw_model_add_formula (model, BW_FORMULAS_TIMES, delay.to) };
      model->has_windows |= delay.from != BW_NO_NODE;
      g_array_append_val (model->windows, window);
    }
  for (guint j = 0; j < model->n_delays && (uses & ~BW_USES_PARAMETER) != 0; j++)
    bw_model_add_formula (model, BW_FORMULAS_LAGS, g_array_index (scope->delays, BwDelay, j).length);
  model->uses_state_in_delay = (uses & BW_USES_STATE) != 0;
}

void
bw_past_complete (BwScope *scope, BwModel *model)
{
  g_array_set_size (g_ptr_array_index (model->formulas, BW_FORMULAS_RECALLED), model->n_states - model->n_listed);
  g_array_set_size (model->kernels, model->n_states - model->n_listed);

  /* An inner call was met first, so what an outer one recalls has its history. */
  for (guint k = 0; k < scope->recalls->len; k++)
    {
      const BwRecall *recall = &g_array_index (scope->recalls, BwRecall, k);

      if (recall->shape > 0)
        build_memory (scope, model, recall);
      else
        build_integral (scope, model, recall);
    }
  list_delays (scope, model);
}
