/* From statements to a checked model. */
#include "base/bw-limits.h"
#include "model/bw-derivative.h"
#include "model/bw-events.h"
#include "model/bw-lower.h"
#include "model/bw-model.h"
#include "model/bw-noise.h"
#include "model/bw-past.h"
#include "model/bw-scope.h"
#include "model/bw-season.h"
#include "model/bw-surfaces.h"
#include "model/bw-symbol.h"
#include "model/bw-transport.h"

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
  const BwStatement *seen[BW_N_STATEMENT_KINDS] = { NULL };

  for (guint i = 0; i < model->statements->len; i++)
    {
      const BwStatement *statement = g_ptr_array_index (model->statements, i);

      scope->has_domain |= statement->kind == BW_STATEMENT_DOMAIN;
      scope->is_rectangle |= statement->y_lo != NULL;
    }
  for (guint i = 0; i < model->statements->len && scope->error == NULL; i++)
    {
      const BwStatement *statement = g_ptr_array_index (model->statements, i);
      BwDefinition *definition =
          statement->name != NULL && !is_equation (statement) ? bw_scope_define (scope, statement) : NULL;

      if (statement->name == NULL && statement->updates == NULL && statement->kind != BW_STATEMENT_BOUNDARY
          && seen[statement->kind] != NULL)
        FAIL (statement->place, _ ("line %u has already set this"), seen[statement->kind]->place.line);
      seen[statement->kind] = statement;
      if (seen[BW_STATEMENT_NEXT] != NULL && seen[BW_STATEMENT_RATE] != NULL)
        FAIL (statement->place, _ ("a model is either all maps or all differential equations"));

      if (definition != NULL && statement->kind == BW_STATEMENT_PARAM)
        definition->index = model->n_parameters++;
      if (definition != NULL && statement->kind == BW_STATEMENT_NOISE)
        definition->index = scope->n_noises++;
      if (scope->n_noises > BW_MAX_NOISES)
        bw_scope_fail (scope, statement->place, BW_ERROR_LIMIT,
                       _ ("the model has more than the limit of %d noises"), BW_MAX_NOISES);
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

static double
lower_constant (BwScope *scope, const BwExpr *expr)
{
  const BwNode node =
      bw_lower_using (scope, expr, 0, _ ("expected a number; use “let” for a value that follows others"));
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

static void
build_initial (BwScope *scope, BwModel *model, guint state, const BwExpr *expr)
{
  scope->drawer = (int) state;
  scope->draws = 0;
  model->states[state].initial =
      bw_lower_using (scope, expr, BW_USES_PARAMETER | BW_USES_TIME | BW_USES_POSITION | BW_USES_SEED,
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
guess_range (BwModel *model, BwState *state)
{
  state->hi = 10 * fmin (fmax (fabs (bw_model_value (model, state->initial, NULL)), 10), 1e300);
  state->lo = -state->hi;
  state->lo_node = bw_graph_constant (model->graph, state->lo);
  state->hi_node = bw_graph_constant (model->graph, state->hi);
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
          bw_lower_using (scope, statement->lo, BW_USES_PARAMETER, _ ("a range may depend only on parameters"));
      state->hi_node =
          bw_lower_using (scope, statement->hi, BW_USES_PARAMETER, _ ("a range may depend only on parameters"));
      state->lo = bw_model_value (model, state->lo_node, NULL);
      state->hi = bw_model_value (model, state->hi_node, NULL);
    }
  else
    guess_range (model, state);
  check_range (scope, state->has_range ? statement->lo->place : statement->place, state->lo, state->hi);
}

static void
build_equation (BwScope *scope, BwModel *model, const BwStatement *statement, guint index)
{
  BwState *state = &model->states[index];
  const BwNode whole = bw_lower (scope, statement->value);

  state->equation = whole;
  bw_transport_split (scope, model, index);
  if (scope->is_rectangle && statement->kind == BW_STATEMENT_NEXT)
    bw_scope_fail (scope, statement->place, BW_ERROR_UNSUPPORTED,
                   _ ("a map needs a domain in one dimension, not a rectangle"));
  if (scope->is_rectangle && model->has_transport)
    bw_scope_fail (scope, statement->place, BW_ERROR_UNSUPPORTED,
                   _ ("on a rectangle a state moves only by its own diffusion: write D*laplacian(%s), with only "
                      "parameters in D"),
                   statement->name);
  if ((bw_graph_node (scope->graph, whole)->uses & BW_USES_SEED) != 0)
    bw_scope_fail (scope, statement->place, BW_ERROR_UNSUPPORTED,
                   _ ("random() may be used only in an initial value"));
  bw_noise_check (scope, statement->place, state->rate);
}

static BwNode
build_side (BwScope *scope, const BwModel *model, const BwExpr *lo, const BwExpr *hi)
{
  BwNode length;

  if (lower_constant (scope, lo) != 0)
    FAIL (lo->place, _ ("the domain starts at 0"));
  length = bw_lower_using (scope, hi, BW_USES_PARAMETER, _ ("a range may depend only on parameters"));
  if (bw_graph_node (scope->graph, length)->uses == 0)
    check_range (scope, hi->place, 0, bw_model_value (model, length, NULL));
  return length;
}

static void
build_domain (BwScope *scope, BwModel *model, const BwStatement *statement)
{
  model->length = build_side (scope, model, statement->lo, statement->hi);
  if (statement->y_lo != NULL)
    model->breadth = build_side (scope, model, statement->y_lo, statement->y_hi);
  model->space =
      statement->y_lo != NULL ? bw_space_find_rectangle (statement->text) : bw_space_find (statement->text);
}

static void
build_named (BwScope *scope, BwModel *model, BwDefinition *definition)
{
  const BwStatement *statement = definition->statement;
  const BwNode node = bw_lower_named (scope, definition);
  const BwUses uses = bw_graph_node (scope->graph, node)->uses;

  /* What reaches across space has no value at a point. */
  if ((uses & BW_USES_TERM) == 0)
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
        bw_lower_rehearse (scope, definition);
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
    case BW_STATEMENT_EVERY:
    case BW_STATEMENT_AT:
    case BW_STATEMENT_WHEN:
      bw_events_add (scope, model, statement);
      break;
    case BW_STATEMENT_SEASON:
      bw_season_declare (scope, model, statement);
      break;
    case BW_STATEMENT_BOUNDARY:
      if (scope->is_rectangle)
        bw_scope_fail (scope, statement->place, BW_ERROR_UNSUPPORTED,
                       _ ("“boundary” needs one dimension; a rectangle has the domain’s condition on every edge"));
      else
        bw_transport_add_boundary (scope, model, statement);
      break;
    case BW_STATEMENT_NOISE:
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

/* What a model is built from, beside its statements. */
typedef struct
{
  const char *text;
  GPtrArray *statements;
  BwForm form;
  const char *const *initial; /* NULL, or an expression or NULL for each listed state */
  const char *until;
  const GArray *unknowns;        /* may be NULL */
  guint n_memories, n_integrals; /* the room for hidden states */
} Plan;

static BwModel *
new_model (const Plan *plan)
{
  BwModel *model = g_atomic_rc_box_new0 (BwModel);

  model->text = g_strdup (plan->text);
  model->form = plan->form;
  model->space = &bw_space_none;
  model->statements = g_ptr_array_ref (plan->statements);
  model->terms = g_array_new (FALSE, FALSE, sizeof (BwSpaceTerm));
  model->events = g_array_new (FALSE, FALSE, sizeof (BwEvent));
  model->kernels = g_array_new (FALSE, FALSE, sizeof (BwSpan));
  model->windows = g_array_new (FALSE, FALSE, sizeof (BwSpan));
  model->periods = g_array_new (FALSE, FALSE, sizeof (guint));
  model->unknowns = g_array_new (FALSE, FALSE, sizeof (guint));
  if (plan->unknowns != NULL)
    g_array_append_vals (model->unknowns, plan->unknowns->data, plan->unknowns->len);
  model->formulas = g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);
  for (guint list = 0; list < BW_FORMULAS_JUMPS; list++)
    g_ptr_array_add (model->formulas, g_array_new (FALSE, FALSE, sizeof (BwNode)));
  return model;
}

static void
replace_initial (BwScope *scope, BwModel *model, guint state, const char *text)
{
  g_autoptr (BwExpr) expr = bw_syntax_parse_expression (text, &scope->place, &scope->error);

  if (expr != NULL)
    build_initial (scope, model, state, expr);
  if (scope->error != NULL)
    {
      g_autoptr (GError) cause = g_steal_pointer (&scope->error);

      g_set_error (&scope->error, BW_ERROR, cause->code, _ ("initial value of “%s”, column %u: %s"),
                   model->states[state].name, scope->place.column, cause->message);
      return;
    }
  g_free (model->states[state].initial_text);
  model->states[state].initial_text = g_strdup (text);
}

static void
note_uses (BwModel *model)
{
  g_autoptr (GArray) roots = g_array_copy (g_ptr_array_index (model->formulas, BW_FORMULAS_LAGS));

  bw_transport_list_roots (model, roots);

  for (guint i = 0; i < model->n_states; i++)
    g_array_append_val (roots, model->states[i].rate);

  g_autoptr (GArray) nodes = bw_graph_reachable (model->graph, &g_array_index (roots, BwNode, 0), roots->len);

  for (guint k = 0; k < nodes->len; k++)
    {
      const BwNodeInfo *info = bw_graph_node (model->graph, g_array_index (nodes, BwNode, k));

      model->uses_time |= info->op == BW_OP_TIME;
      model->uses_position |= info->op == BW_OP_POSITION;
      model->uses_time_test |= info->op == BW_OP_EQUAL && bw_dynamics_is_continuous (model->dynamics)
                               && bw_season_is_clock (model->graph, info);
    }
  for (guint list = BW_FORMULAS_JUMPS; list < model->formulas->len; list++)
    for (guint i = 0; i < model->n_states; i++)
      model->uses_position |=
          (bw_graph_node (model->graph, g_array_index (bw_model_formulas (model, list), BwNode, i))->uses
           & BW_USES_POSITION)
          != 0;
  model->uses_random = starts_at_random (model);
}

static void
number_pairs (BwModel *model)
{
  const double aspect = bw_model_value (model, model->length, NULL) / bw_model_value (model, model->breadth, NULL);

  model->aspect = aspect > 0 && isnormal (aspect) ? aspect : 1;
  model->pairs = bw_mode_pairs_list (model->space, model->aspect);
}

/* What follows from all the statements together. */
static void
complete (BwScope *scope, BwModel *model, const Plan *plan)
{
  for (guint i = 0; plan->initial != NULL && i < model->n_listed && scope->error == NULL; i++)
    if (plan->initial[i] != NULL)
      replace_initial (scope, model, i, plan->initial[i]);
  if (scope->error != NULL)
    return;
  bw_past_complete (scope, model);
  for (guint i = model->n_listed; i < model->n_states; i++)
    guess_range (model, &model->states[i]);
  bw_transport_complete (scope, model);
  if (plan->until != NULL)
    bw_events_add_until (scope, model, plan->until);
  if (!bw_dynamics_is_continuous (model->dynamics))
    bw_events_fold_into_map (model);
  bw_noise_complete (model);
  for (guint k = 0; k < model->n_named; k++)
    bw_model_add_formula (model, BW_FORMULAS_NAMED, model->named[k].node);
  bw_surfaces_find (model);
  bw_season_find (model);
  note_uses (model);
  if (model->space->is_rectangle)
    number_pairs (model);
}

/* NULL without an error where the plan has too little room. */
static BwModel *
build_once (BwScope *scope, const Plan *plan)
{
  g_autoptr (BwModel) model = new_model (plan);

  scope->form = plan->form;
  scope->terms = model->terms;
  declare_names (scope, model);
  number_states (scope, plan->statements);
  model->parameters = g_new0 (BwParameter, model->n_parameters);
  if (scope->error != NULL)
    return NULL;
  model->n_listed = scope->n_listed = scope->n_states;
  model->n_states = scope->n_states += plan->n_memories + plan->n_integrals;
  model->n_integrals = plan->n_integrals;
  model->n_noises = scope->n_noises;
  scope->memory_room = plan->n_memories;
  model->states = g_new0 (BwState, model->n_states);
  model->named = g_new0 (BwNamed, plan->statements->len);
  model->graph = scope->graph = bw_graph_new (model->n_states);
  model->length = model->breadth = bw_graph_constant (model->graph, 0);
  for (guint pass = 0; pass < 3; pass++)
    for (guint i = 0; i < plan->statements->len && scope->error == NULL; i++)
      {
        const BwStatement *statement = g_ptr_array_index (plan->statements, i);

        if (pass_of (statement) == pass)
          build_statement (scope, model, statement,
                           statement->name != NULL ? bw_scope_lookup (scope, statement->name) : NULL);
      }
  if (scope->error != NULL || scope->n_memories != plan->n_memories || scope->n_integrals != plan->n_integrals)
    return NULL;
  complete (scope, model, plan);
  return scope->error == NULL ? g_steal_pointer (&model) : NULL;
}

/* Nodes are numbered by how many states there are, and that is known only once the hidden ones have been met. */
static BwModel *
build (Plan plan, BwPlace *place, GError **error)
{
  while (TRUE)
    {
      g_auto (BwScope) scope;
      BwModel *model;

      bw_scope_init (&scope);
      model = build_once (&scope, &plan);
      *place = scope.place;
      if (scope.error != NULL)
        g_propagate_error (error, g_error_copy (scope.error));
      if (model != NULL || scope.error != NULL)
        return model;
      plan.n_memories = scope.n_memories;
      plan.n_integrals = scope.n_integrals;
    }
}

BwModel *
bw_model_parse (const char *text, const char *origin, BwPlace *place, GError **error)
{
  BwPlace where = { 0 };
  g_autoptr (GPtrArray) statements = bw_syntax_parse (text, &where, error);
  BwModel *model =
      statements != NULL ? build ((Plan){ .text = text, .statements = statements }, &where, error) : NULL;

  if (model != NULL)
    return model;
  if (place != NULL)
    *place = where;
  g_prefix_error (error, "%s:%u:%u: ", origin, where.line, where.column);
  return NULL;
}

BwModel *
bw_model_with_initial (const BwModel *model, const char *const *initial, GError **error)
{
  return build ((Plan){ .text = model->text, .statements = model->statements, .initial = initial }, &(BwPlace){ 0 },
                error);
}

static BwModel *
build_again (const BwModel *model, Plan plan, GError **error)
{
  g_autofree const char **initial = g_new (const char *, model->n_listed);

  for (guint i = 0; i < model->n_listed; i++)
    initial[i] = model->states[i].initial_text;
  plan.text = model->text;
  plan.statements = model->statements;
  plan.initial = initial;
  return build (plan, &(BwPlace){ 0 }, error);
}

BwModel *
bw_model_in_form (const BwModel *model, BwForm form, const char *until, GError **error)
{
  return build_again (model, (Plan){ .form = form, .until = until, .unknowns = model->unknowns }, error);
}

BwModel *
bw_model_with_unknowns (const BwModel *model, const GArray *unknowns)
{
  return build_again (model, (Plan){ .form = model->form, .unknowns = unknowns }, NULL);
}
