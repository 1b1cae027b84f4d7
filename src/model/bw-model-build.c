/* From statements to a checked model. */
#include "base/bw-limits.h"
#include "model/bw-derivative.h"
#include "model/bw-model.h"
#include "model/bw-scope.h"
#include "model/bw-symbol.h"

#include <glib/gi18n.h>
#include <math.h>

#define FAIL(place, ...) bw_scope_fail (scope, place, BW_ERROR_SYNTAX, __VA_ARGS__)

static gboolean
is_equation (const BwStatement *statement)
{
  return statement->kind == BW_STATEMENT_RATE || statement->kind == BW_STATEMENT_NEXT;
}

static void
declare_names (BwScope *scope, BwModel *model)
{
  const BwStatement *seen[BW_STATEMENT_TIMESCALE + 1] = { NULL };

  for (guint i = 0; i < model->statements->len; i++)
    scope->has_domain |=
        ((const BwStatement *) g_ptr_array_index (model->statements, i))->kind == BW_STATEMENT_DOMAIN;
  for (guint i = 0; i < model->statements->len && scope->error == NULL; i++)
    {
      const BwStatement *statement = g_ptr_array_index (model->statements, i);
      BwDefinition *definition =
          statement->name != NULL && !is_equation (statement) ? bw_scope_define (scope, statement) : NULL;

      if (statement->name == NULL && seen[statement->kind] != NULL)
        FAIL (statement->place, _ ("line %u has already set this"), seen[statement->kind]->place.line);
      seen[statement->kind] = statement;
      if (seen[BW_STATEMENT_NEXT] != NULL && seen[BW_STATEMENT_RATE] != NULL)
        FAIL (statement->place, _ ("a model is either all maps or all differential equations"));
      if (seen[BW_STATEMENT_NEXT] != NULL && seen[BW_STATEMENT_DOMAIN] != NULL)
        FAIL (statement->place, _ ("a map cannot have a domain"));
      if (definition != NULL && statement->kind == BW_STATEMENT_PARAM)
        definition->index = model->n_parameters++;
      if (model->n_parameters > BW_MAX_PARAMETERS)
        bw_scope_fail (scope, statement->place, BW_ERROR_LIMIT,
                       _ ("the model has more than the limit of %d parameters"), BW_MAX_PARAMETERS);
    }
  model->dynamics = scope->dynamics = seen[BW_STATEMENT_NEXT] != NULL ? &bw_dynamics_map : &bw_dynamics_flow;
}

static void
number_states (BwScope *scope, const GPtrArray *statements)
{
  for (guint i = 0; i < statements->len && scope->error == NULL; i++)
    {
      const BwStatement *statement = g_ptr_array_index (statements, i);
      BwDefinition *state = is_equation (statement) ? bw_scope_lookup (scope, statement->name) : NULL;

      if (!is_equation (statement))
        continue;
      if (state == NULL || state->statement->kind != BW_STATEMENT_STATE)
        FAIL (statement->place,
              _ ("“%s” has an equation but is not a state; expected a line such as: state %s = 1"), statement->name,
              statement->name);
      else if (state->index != G_MAXUINT)
        FAIL (statement->place, _ ("“%s” already has an equation"), statement->name);
      else
        state->index = scope->n_states++;
      if (scope->n_states > BW_MAX_STATES)
        bw_scope_fail (scope, statement->place, BW_ERROR_LIMIT,
                       _ ("the model has more than the limit of %d states"), BW_MAX_STATES);
    }
  for (guint i = 0; i < statements->len && scope->error == NULL; i++)
    {
      const BwStatement *statement = g_ptr_array_index (statements, i);

      if (statement->kind == BW_STATEMENT_STATE && bw_scope_lookup (scope, statement->name)->index == G_MAXUINT)
        FAIL (statement->place, _ ("the state “%s” has no equation; expected a line such as: %s' = …"),
              statement->name, statement->name);
    }
  if (scope->n_states == 0)
    FAIL (((BwPlace){ 1, 1, 0 }), _ ("the model has no equation; expected a line such as: u' = r*u"));
}

static BwNode
lower_using (BwScope *scope, const BwExpr *expr, BwUses allowed, const char *complaint)
{
  const BwNode node = bw_scope_lower (scope, expr);

  if ((bw_graph_node (scope->graph, node)->uses & ~allowed) != 0)
    FAIL (expr->place, "%s", complaint);
  return node;
}

static double
lower_constant (BwScope *scope, const BwExpr *expr)
{
  const BwNode node =
      lower_using (scope, expr, 0, _ ("expected a number; use “let” for a value that follows others"));
  const double value = bw_graph_node (scope->graph, node)->value;

  if (!isfinite (value))
    FAIL (expr->place, _ ("expected a finite number"));
  return value;
}

static void
check_range (BwScope *scope, BwPlace place, double lo, double hi)
{
  if (!(lo < hi) || !isfinite (hi - lo))
    FAIL (place, _ ("a range must run from a smaller to a larger finite number"));
}

static void
build_parameter (BwScope *scope, const BwStatement *statement, BwParameter *parameter)
{
  const double value = lower_constant (scope, statement->value);
  const double far = CLAMP (2 * value, -G_MAXDOUBLE, G_MAXDOUBLE);

  *parameter = (BwParameter){ g_strdup (statement->name),     bw_symbol_from_name (statement->name),
                              g_strdup (statement->text),     value,
                              value == 0 ? -1 : MIN (0, far), value == 0 ? 1 : MAX (0, far),
                              statement->lo != NULL };
  if (!parameter->has_range)
    return;
  parameter->lo = lower_constant (scope, statement->lo);
  parameter->hi = lower_constant (scope, statement->hi);
  check_range (scope, statement->lo->place, parameter->lo, parameter->hi);
}

/* At the model's own parameters, with t = x = 0. */
static double
default_value (const BwModel *model, BwNode root)
{
  g_autoptr (GArray) nodes = bw_graph_reachable (model->graph, &root, 1);
  g_autofree double *values = g_new (double, root + 1);

  for (guint i = 0; i < nodes->len; i++)
    {
      const BwNode node = g_array_index (nodes, BwNode, i);
      const BwNodeInfo *info = bw_graph_node (model->graph, node);
      double v[3] = { 0 };

      for (guint j = 0; j < bw_op_arity (info->op); j++)
        v[j] = values[info->operands[j]];
      if (bw_op_arity (info->op) > 0)
        values[node] = bw_op_evaluate (info->op, v[0], v[1], v[2]);
      else
        values[node] = info->op == BW_OP_PARAMETER ? model->parameters[info->index].value : info->value;
    }
  return values[root];
}

static void
build_initial (BwScope *scope, BwModel *model, guint state, const BwExpr *expr)
{
  scope->drawer = (int) state;
  scope->draws = 0;
  model->states[state].initial =
      lower_using (scope, expr, BW_USES_PARAMETER | BW_USES_TIME | BW_USES_POSITION | BW_USES_SEED,
                   _ ("an initial value may use parameters, t and x, but no state"));
}

static gboolean
starts_at_random (const BwModel *model)
{
  for (guint i = 0; i < model->n_states; i++)
    if ((bw_graph_node (model->graph, model->states[i].initial)->uses & BW_USES_SEED) != 0)
      return TRUE;
  return FALSE;
}

static void
build_state (BwScope *scope, BwModel *model, const BwStatement *statement, guint index)
{
  BwState *state = &model->states[index];

  state->name = g_strdup (statement->name);
  state->symbol = bw_symbol_from_name (statement->name);
  state->description = g_strdup (statement->text);
  state->initial_text = g_strdup (statement->value_text);
  build_initial (scope, model, index, statement->value);
  state->has_range = statement->lo != NULL;
  if (state->has_range)
    {
      state->lo_node =
          lower_using (scope, statement->lo, BW_USES_PARAMETER, _ ("a range may depend only on parameters"));
      state->hi_node =
          lower_using (scope, statement->hi, BW_USES_PARAMETER, _ ("a range may depend only on parameters"));
    }
  else
    {
      const double reach = 10 * fmin (fmax (fabs (default_value (model, state->initial)), 10), 1e300);

      state->lo_node = bw_graph_constant (scope->graph, -reach);
      state->hi_node = bw_graph_constant (scope->graph, reach);
    }
  state->lo = default_value (model, state->lo_node);
  state->hi = default_value (model, state->hi_node);
  check_range (scope, state->has_range ? statement->lo->place : statement->place, state->lo, state->hi);
}

static void
build_equation (BwScope *scope, BwModel *model, const BwStatement *statement, guint index)
{
  BwState *state = &model->states[index];
  const BwNode whole = bw_scope_lower (scope, statement->value);
  BwUses uses;

  if (!bw_derivative_split_linear (scope->graph, whole, bw_graph_leaf (scope->graph, BW_OP_LAPLACIAN, index),
                                   &state->diffusion, &state->rate)
      || (bw_graph_node (scope->graph, state->diffusion)->uses & ~BW_USES_PARAMETER) != 0)
    {
      bw_scope_fail (
          scope, statement->place, BW_ERROR_UNSUPPORTED,
          _ ("an equation may hold only the laplacian of its own state, times an expression in parameters"));
      return;
    }
  uses = bw_graph_node (scope->graph, state->rate)->uses;
  if ((uses & BW_USES_SEED) != 0)
    bw_scope_fail (scope, statement->place, BW_ERROR_UNSUPPORTED,
                   _ ("random() may be used only in an initial value"));
  model->uses_time |= (uses & BW_USES_TIME) != 0;
  model->uses_position |= (uses & BW_USES_POSITION) != 0;
}

static void
build_domain (BwScope *scope, BwModel *model, const BwStatement *statement)
{
  if (lower_constant (scope, statement->lo) != 0)
    FAIL (statement->lo->place, _ ("the domain starts at 0"));
  model->length =
      lower_using (scope, statement->hi, BW_USES_PARAMETER, _ ("a range may depend only on parameters"));
  if (bw_graph_node (scope->graph, model->length)->uses == 0)
    check_range (scope, statement->hi->place, 0, default_value (model, model->length));
  model->space = bw_space_find (statement->text);
}

static void
build_named (BwScope *scope, BwModel *model, BwDefinition *definition)
{
  const BwStatement *statement = definition->statement;
  const BwNode node = bw_scope_lower_named (scope, definition);
  const BwUses uses = bw_graph_node (scope->graph, node)->uses;

  /* A part of the diffusion term has no value at a point. */
  if ((uses & BW_USES_LAPLACIAN) == 0)
    model->named[model->n_named++] = (BwNamed){ g_strdup (statement->name), bw_symbol_from_name (statement->name),
                                                g_strdup (statement->text), node, uses };
}

static void
build_statement (BwScope *scope, BwModel *model, const BwStatement *statement, BwDefinition *definition)
{
  switch (statement->kind)
    {
    case BW_STATEMENT_PARAM:
      build_parameter (scope, statement, &model->parameters[definition->index]);
      break;
    case BW_STATEMENT_STATE:
      build_state (scope, model, statement, definition->index);
      break;
    case BW_STATEMENT_LET:
      if (statement->arguments != NULL)
        bw_scope_rehearse (scope, definition);
      else
        build_named (scope, model, definition);
      break;
    case BW_STATEMENT_RATE:
    case BW_STATEMENT_NEXT:
      build_equation (scope, model, statement, definition->index);
      break;
    case BW_STATEMENT_DOMAIN:
      build_domain (scope, model, statement);
      break;
    case BW_STATEMENT_TITLE:
      model->title = g_strdup (statement->text);
      break;
    case BW_STATEMENT_SOURCE:
      model->source = g_strdup (statement->text);
      break;
    case BW_STATEMENT_TIMESCALE:
      model->timescale = lower_constant (scope, statement->value);
      model->time_unit = g_strdup (statement->text);
      if (model->timescale <= 0)
        FAIL (statement->value->place, _ ("the timescale must be positive"));
      break;
    }
}

/* Parameters go first, for their values; functions last, so that rehearsing them meets only finished names. */
static guint
pass_of (const BwStatement *statement)
{
  if (statement->kind == BW_STATEMENT_PARAM)
    return 0;
  return statement->arguments == NULL ? 1 : 2;
}

static BwModel *
build (BwScope *scope, const char *text, GPtrArray *statements)
{
  g_autoptr (BwModel) model = g_atomic_rc_box_new0 (BwModel);

  model->text = g_strdup (text);
  model->space = &bw_space_none;
  model->statements = g_ptr_array_ref (statements);
  declare_names (scope, model);
  number_states (scope, statements);
  model->parameters = g_new0 (BwParameter, model->n_parameters);
  if (scope->error != NULL)
    return NULL;
  model->n_states = scope->n_states;
  model->states = g_new0 (BwState, model->n_states);
  model->named = g_new0 (BwNamed, statements->len);
  model->graph = scope->graph = bw_graph_new (model->n_states);
  model->length = bw_graph_constant (model->graph, 0);
  for (guint pass = 0; pass < 3; pass++)
    for (guint i = 0; i < statements->len && scope->error == NULL; i++)
      {
        const BwStatement *statement = g_ptr_array_index (statements, i);

        if (pass_of (statement) == pass)
          build_statement (scope, model, statement,
                           statement->name != NULL ? bw_scope_lookup (scope, statement->name) : NULL);
      }
  model->uses_random = starts_at_random (model);
  model->n_delays = scope->delays->len;
  model->delays = g_memdup2 (scope->delays->data, model->n_delays * sizeof (BwNode));
  return scope->error == NULL ? g_steal_pointer (&model) : NULL;
}

BwModel *
bw_model_parse (const char *text, const char *origin, BwPlace *place, GError **error)
{
  g_auto (BwScope) scope;
  g_autoptr (GPtrArray) statements = NULL;
  BwModel *model = NULL;

  bw_scope_init (&scope);
  statements = bw_syntax_parse (text, &scope.place, &scope.error);
  if (statements != NULL)
    model = build (&scope, text, statements);
  if (model != NULL)
    return model;
  if (place != NULL)
    *place = scope.place;
  g_propagate_prefixed_error (error, g_steal_pointer (&scope.error), "%s:%u:%u: ", origin, scope.place.line,
                              scope.place.column);
  return NULL;
}

BwModel *
bw_model_with_initial (const BwModel *model, const char *const *initial, GError **error)
{
  g_auto (BwScope) scope;
  g_autoptr (BwModel) copy = NULL;

  bw_scope_init (&scope);
  copy = build (&scope, model->text, model->statements);
  for (guint i = 0; i < copy->n_states; i++)
    if (initial[i] != NULL)
      {
        g_autoptr (BwExpr) expr = bw_syntax_parse_expression (initial[i], &scope.place, &scope.error);

        if (expr != NULL)
          build_initial (&scope, copy, i, expr);
        if (scope.error != NULL)
          {
            g_set_error (error, BW_ERROR, scope.error->code, _ ("initial value of “%s”, column %u: %s"),
                         copy->states[i].name, scope.place.column, scope.error->message);
            return NULL;
          }
        g_free (copy->states[i].initial_text);
        copy->states[i].initial_text = g_strdup (initial[i]);
      }
  copy->uses_random = starts_at_random (copy);
  return g_steal_pointer (&copy);
}
