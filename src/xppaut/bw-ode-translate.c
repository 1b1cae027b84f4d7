/* Turns XPPAUT's formulas into ours: names get one spelling, and sums and shifts are written out. */
#include "xppaut/bw-ode.h"

#include "base/bw-limits.h"
#include "model/bw-symbol.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

#define MAX_LAG 200

typedef struct
{
  BwOde *ode;
  const BwOdeEntry *owner;    /* whose formula this is */
  const BwOdeEntry *function; /* whose arguments are in scope, or NULL */
  BwExpr **arguments;         /* what they stand for */
  BwExpr *index, *time;       /* what i' and t stand for */
  guint n_done;      /* of the owner's updates, where it is an event: those whose values this formula sees */
  gboolean is_start; /* an initial value or a history */
  guint depth;
} Scope;

static const struct
{
  const char *name, *ours;
  BwOp op; /* BW_N_OPS where it is not one operation */
  guint arity;
} functions[] = {
  { "sin", "sin", BW_OP_SIN, 1 },
  { "cos", "cos", BW_OP_COS, 1 },
  { "tan", "tan", BW_OP_TAN, 1 },
  { "asin", "asin", BW_OP_ASIN, 1 },
  { "acos", "acos", BW_OP_ACOS, 1 },
  { "atan", "atan", BW_OP_ATAN, 1 },
  { "sinh", "sinh", BW_OP_SINH, 1 },
  { "cosh", "cosh", BW_OP_COSH, 1 },
  { "tanh", "tanh", BW_OP_TANH, 1 },
  { "exp", "exp", BW_OP_EXP, 1 },
  { "ln", "log", BW_OP_LOG, 1 },
  { "log", "log", BW_OP_LOG, 1 },
  { "log10", "log10", BW_OP_LOG10, 1 },
  { "sqrt", "sqrt", BW_OP_SQRT, 1 },
  { "abs", "abs", BW_OP_ABS, 1 },
  { "sign", "sign", BW_OP_SIGN, 1 },
  { "heav", "heaviside", BW_OP_HEAVISIDE, 1 },
  { "flr", "floor", BW_OP_FLOOR, 1 },
  { "erf", "erf", BW_OP_ERF, 1 },
  { "atan2", "atan2", BW_OP_ATAN2, 2 },
  { "min", "min", BW_OP_MIN, 2 },
  { "max", "max", BW_OP_MAX, 2 },
  { "if", "if", BW_OP_IF, 3 },
  { "ceil", "ceil", BW_N_OPS, 1 },
  { "mod", "mod", BW_N_OPS, 2 },
  { "erfc", NULL, BW_N_OPS, 1 },
  { "sum", NULL, BW_N_OPS, 3 },
  { "shift", NULL, BW_N_OPS, 2 },
  { "delay", NULL, BW_N_OPS, 2 },
  { "del_shft", NULL, BW_N_OPS, 3 },
  { "ran", NULL, BW_N_OPS, 1 },
  { "normal", NULL, BW_N_OPS, 2 },
};

static BwExpr *translate (Scope scope, const BwExpr *expr);

static gboolean
is (const BwExpr *expr, const char *name)
{
  return expr->name && g_ascii_strcasecmp (expr->name, name) == 0;
}

static gboolean
descend (Scope *scope)
{
  if (++scope->depth > 2 * BW_MAX_NESTING)
    return bw_ode_fail (scope->ode, BW_ERROR_LIMIT,
                        _ ("The definitions are nested too deeply, or refer to themselves"));
  if (scope->ode->budget == 0)
    return bw_ode_fail (scope->ode, BW_ERROR_LIMIT, _ ("Written out, the model has more than %d operations"),
                        BW_MAX_NODES);
  return !scope->ode->error;
}

/* The value of a translated formula at the file's parameters, or NaN where it varies in a run. With @freeze,
 * the parameters that it uses become plain numbers: no slider could change what is built from this value. */
static double
constant_value (Scope scope, const BwExpr *expr, gboolean freeze)
{
  if (!expr || !descend (&scope))
    return NAN;
  scope.ode->budget--;
  if (expr->kind == BW_EXPR_NUMBER)
    return expr->value;
  if (expr->kind == BW_EXPR_NAME)
    {
      BwOdeEntry *entry = bw_ode_find_alias (scope.ode, expr->name);
      if (!entry || entry->kind == BW_ODE_STATE || entry->kind == BW_ODE_FUNCTION || entry->kind == BW_ODE_NOISE
          || entry->switched || entry->draws)
        return g_str_equal (expr->name, "pi") ? G_PI : NAN;
      entry->frozen |= freeze && entry->kind == BW_ODE_PARAMETER;
      Scope inner = { .ode = scope.ode, .time = scope.time, .depth = scope.depth };
      return entry->formula ? constant_value (inner, translate (inner, entry->formula), freeze) : entry->value;
    }
  double v[3] = { 0 };
  for (guint i = 0; i < MIN (expr->n_operands, 3); i++)
    if (isnan (v[i] = constant_value (scope, expr->operands[i], freeze)))
      return NAN;
  if (expr->kind == BW_EXPR_OPERATOR)
    return bw_op_evaluate (expr->op, v[0], v[1], 0);
  if (is (expr, "mod"))
    return v[0] - v[1] * floor (v[0] / v[1]);
  if (is (expr, "ceil"))
    return ceil (v[0]);
  for (guint i = 0; i < G_N_ELEMENTS (functions); i++)
    if (functions[i].op != BW_N_OPS && is (expr, functions[i].ours))
      return bw_op_evaluate (functions[i].op, v[0], v[1], v[2]);
  const BwOdeEntry *function = bw_ode_find (scope.ode, expr->name);
  if (!function || !function->arguments || function->arguments->len != expr->n_operands)
    return NAN;
  Scope inner = {
    .ode = scope.ode, .function = function, .arguments = expr->operands, .time = scope.time, .depth = scope.depth
  };
  return constant_value (inner, translate (inner, function->formula), freeze);
}

/* XPPAUT drops the fraction of a limit or a shift. */
static gboolean
whole_number (Scope scope, const BwExpr *expr, const char *word, int *number)
{
  double value = constant_value (scope, translate (scope, expr), TRUE);
  if (!(fabs (value) < 1e9))
    return bw_ode_refuse (scope.ode, _ ("an index that changes during a run"), word);
  *number = (int) value;
  return TRUE;
}

static BwExpr *
fail_unknown (BwOde *ode, const char *name)
{
  g_autoptr (GPtrArray) known = g_ptr_array_new ();
  for (guint i = 0; i < ode->entries->len; i++)
    {
      const BwOdeEntry *entry = ode->entries->pdata[i];
      if (entry->kind == BW_ODE_AUX && g_ascii_strcasecmp (entry->name, name) == 0)
        bw_ode_fail (ode, BW_ERROR_VALUE, _ ("“%s” is an aux quantity, which XPPAUT does not allow in a formula"),
                     name);
      if (entry->kind != BW_ODE_COMMENT)
        g_ptr_array_add (known, (gpointer) entry->name);
    }
  g_ptr_array_add (known, NULL);
  const char *nearest = bw_symbol_nearest (name, (const char *const *) known->pdata);
  if (nearest)
    bw_ode_fail (ode, BW_ERROR_VALUE, _ ("Unknown name “%s”; did you mean “%s”?"), name, nearest);
  else
    bw_ode_fail (ode, BW_ERROR_VALUE, _ ("Unknown name “%s”"), name);
  return NULL;
}

static gboolean
is_in_event (Scope scope)
{
  return scope.owner && scope.owner->kind == BW_ODE_EVENT;
}

/* In XPPAUT a "wiener" has the variance 1/dt, where a noise in an event has 1. */
static BwExpr *
refer_to_noise (Scope scope, BwOdeEntry *noise)
{
  BwExpr *name = bw_ode_name (scope.ode, noise->alias);

  noise->used = TRUE;
  if (scope.owner && scope.owner->kind == BW_ODE_AUX)
    bw_ode_refuse (scope.ode, _ ("noise"), "wiener");
  return is_in_event (scope) ? bw_ode_operator (scope.ode, BW_OP_DIVIDE, name,
                                                bw_ode_number (scope.ode, sqrt (bw_ode_step (scope.ode))))
                             : name;
}

static BwExpr *
refer_to (Scope scope, BwOdeEntry *entry)
{
  const BwOdeEntry *owner = scope.owner;

  /* XPPAUT makes an event's assignments in turn, and the model all at once. */
  for (guint k = scope.n_done; k > 0 && entry->kind == BW_ODE_STATE; k--)
    if (g_array_index (owner->updates, BwOdeUpdate, k - 1).target == entry)
      return g_array_index (owner->updates, BwOdeUpdate, k - 1).translated;
  if (entry->kind == BW_ODE_NOISE)
    return refer_to_noise (scope, entry);
  if (entry->kind == BW_ODE_FIXED && entry->draws && is_in_event (scope))
    return translate ((Scope){ .ode = scope.ode, .owner = owner, .time = scope.time, .depth = scope.depth },
                      entry->formula);

  if (entry->kind == BW_ODE_FUNCTION)
    bw_ode_fail (scope.ode, BW_ERROR_VALUE, _ ("The function %s needs its arguments"), entry->name);
  if (owner && owner->kind == BW_ODE_FIXED && entry->kind == BW_ODE_FIXED && entry->address > owner->address)
    bw_ode_notice (scope.ode,
                   _ ("%s is used before it is defined. XPPAUT would take its value from the step before; the "
                      "model takes the current one."),
                   entry->name);
  return bw_ode_name (scope.ode, entry->alias);
}

static BwExpr *
translate_name (Scope scope, const BwExpr *expr)
{
  for (guint i = 0; scope.function && i < scope.function->arguments->len; i++)
    if (is (expr, scope.function->arguments->pdata[i]))
      return scope.arguments[i];
  if (is (expr, "t"))
    return scope.time;
  if (is (expr, "pi"))
    return bw_ode_name (scope.ode, "pi");
  if (is (expr, "i'") && scope.index)
    return scope.index;
  BwOdeEntry *entry = bw_ode_find (scope.ode, expr->name);
  return entry ? refer_to (scope, entry) : fail_unknown (scope.ode, expr->name);
}

/* A long sum is halved, which keeps it within the limit on nesting. */
static BwExpr *
add_terms (Scope scope, const BwExpr *term, int first, int last)
{
  int split = last - first < 32 ? last - 1 : first + (last - first) / 2;
  if (first < last)
    {
      BwExpr *left = add_terms (scope, term, first, split);
      return left ? bw_ode_operator (scope.ode, BW_OP_ADD, left, add_terms (scope, term, split + 1, last)) : NULL;
    }
  scope.index = bw_ode_number (scope.ode, first);
  return translate (scope, term);
}

static BwExpr *
translate_sum (Scope scope, const BwExpr *expr)
{
  int first = 0, last = 0;
  if (!whole_number (scope, expr->operands[0], "sum", &first)
      || !whole_number (scope, expr->operands[1], "sum", &last))
    return NULL;
  return last < first ? bw_ode_number (scope.ode, 0) : add_terms (scope, expr->operands[2], first, last);
}

/* XPPAUT keeps the constants in one row, and the states followed by the fixed quantities in another. */
static BwOdeEntry *
shifted_entry (Scope scope, const BwExpr *expr, const BwExpr *offset)
{
  BwOde *ode = scope.ode;
  const BwExpr *base = translate (scope, expr->operands[0]);
  const BwOdeEntry *entry = base && base->kind == BW_EXPR_NAME ? bw_ode_find_alias (ode, base->name) : NULL;
  int shift = 0;
  if (!entry)
    bw_ode_fail (ode, BW_ERROR_VALUE, _ ("The first argument of %s must be the name of a variable"), expr->name);
  if (!entry || (offset && !whole_number (scope, offset, expr->name, &shift)))
    return NULL;

  gint64 address = (gint64) entry->address + shift + (entry->kind == BW_ODE_FIXED ? ode->states->len : 0);
  gboolean variable = entry->kind == BW_ODE_FIXED || entry->kind == BW_ODE_STATE;
  const GPtrArray *row = variable ? ode->states : ode->constants;
  if (variable && address >= row->len)
    {
      address -= row->len;
      row = ode->fixed;
    }
  if (address >= 0 && address < row->len)
    return row->pdata[address];
  bw_ode_fail (ode, BW_ERROR_VALUE, _ ("Shifting %s by %d leads past the variables"), entry->name, shift);
  return NULL;
}

const char *
bw_ode_lag_alias (BwOde *ode, const BwOdeEntry *state, guint lag)
{
  if (lag == 0)
    return state->alias;
  char *key = bw_ode_keep (ode, g_strdup_printf ("%s lag%u", state->alias, lag));
  const char *alias = g_hash_table_lookup (ode->lag_aliases, key);
  if (!alias)
    g_hash_table_insert (ode->lag_aliases, key, (gpointer) (alias = bw_ode_new_alias (ode, key, NULL)));
  return alias;
}

static BwExpr *
translate_delay (Scope scope, const BwExpr *expr)
{
  BwOde *ode = scope.ode;
  BwOdeEntry *state = shifted_entry (scope, expr, expr->n_operands == 3 ? expr->operands[1] : NULL);
  BwExpr *delay = translate (scope, expr->operands[expr->n_operands - 1]);
  double value = constant_value (scope, delay, ode->is_map);
  if (!state || !delay)
    return NULL;
  if (state->kind != BW_ODE_STATE)
    bw_ode_fail (ode, BW_ERROR_VALUE, _ ("Only a variable with an equation can be delayed, and %s has none"),
                 state->name);

  if (ode->is_map && !(value >= 0 && value <= MAX_LAG && value == floor (value)))
    bw_ode_fail (ode, BW_ERROR_UNSUPPORTED, _ ("A delay in a map must be a whole number from 0 to %d"), MAX_LAG);
  if (ode->error)
    return NULL;

  if (value > bw_ode_option (ode, "delay", 0))
    bw_ode_notice (ode,
                   _ ("The delay is longer than “@ delay” allows, so XPPAUT would not follow it. The model does."));
  if (ode->is_map)
    {
      state->lags = MAX (state->lags, (guint) value);
      return bw_ode_name (ode, bw_ode_lag_alias (ode, state, (guint) value));
    }
  state->delayed = TRUE;
  BwExpr *then = bw_ode_operator (ode, BW_OP_SUBTRACT, bw_ode_name (ode, "t"), delay);
  return bw_ode_call (ode, state->alias, &then, 1);
}

static gboolean
is_draw (const BwExpr *expr)
{
  return expr->kind == BW_EXPR_CALL && (is (expr, "ran") || is (expr, "normal"));
}

static BwExpr *
translate_draw (Scope scope, const BwExpr *expr, BwExpr **operands)
{
  BwOde *ode = scope.ode;

  if (scope.is_start)
    return bw_ode_draw (ode, BW_ODE_DRAW_AT_START, is (expr, "normal"), operands);
  if (!scope.owner || scope.owner->kind == BW_ODE_DERIVED || scope.owner->kind == BW_ODE_AUX
      || (scope.function && scope.function->tabulates))
    {
      bw_ode_refuse (ode, _ ("a constant that is drawn at random"), expr->name);
      return NULL;
    }
  return bw_ode_draw (ode, ode->is_map || is_in_event (scope) ? BW_ODE_DRAW_ONCE : BW_ODE_DRAW_IN_RATE,
                      is (expr, "normal"), operands);
}

static BwExpr *
translate_built_in (Scope scope, const BwExpr *expr, const char *ours, BwExpr **operands)
{
  BwOde *ode = scope.ode;
  if (is (expr, "mod") && constant_value (scope, operands[1], FALSE) < 0)
    bw_ode_refuse (ode, _ ("a negative modulus"), "mod");
  if (is_draw (expr))
    return translate_draw (scope, expr, operands);
  if (ours)
    return bw_ode_call (ode, ours, operands, expr->n_operands);
  /* erfc */
  return bw_ode_operator (ode, BW_OP_SUBTRACT, bw_ode_number (ode, 1), bw_ode_call (ode, "erf", operands, 1));
}

static BwExpr *
fail_unknown_function (BwOde *ode, const BwExpr *expr)
{

  if (g_ascii_strncasecmp (expr->name, "bessel", 6) == 0 || is (expr, "lgamma") || is (expr, "ishift")
      || is (expr, "hom_bcs") || is (expr, "poisson"))
    bw_ode_refuse (ode, _ ("this function"), expr->name);
  if (bw_ode_find (ode, expr->name))
    bw_ode_fail (ode, BW_ERROR_VALUE, _ ("“%s” is not a function"), expr->name);
  return ode->error ? NULL : fail_unknown (ode, expr->name);
}

static BwExpr *
translate_call (Scope scope, const BwExpr *expr)
{
  const BwOdeEntry *own = bw_ode_find (scope.ode, expr->name);
  guint row = 0;
  if (own && own->kind != BW_ODE_FUNCTION)
    own = NULL;
  while (row < G_N_ELEMENTS (functions) && !is (expr, functions[row].name))
    row++;
  if (!own && row == G_N_ELEMENTS (functions))
    return fail_unknown_function (scope.ode, expr);
  guint arity = own ? own->arguments->len : functions[row].arity;
  if (arity != expr->n_operands)
    {
      bw_ode_fail (scope.ode, BW_ERROR_VALUE, _ ("Wrong number of arguments for %s: %u given, %u expected"),
                   expr->name, expr->n_operands, arity);
      return NULL;
    }
  if (!own && is (expr, "sum"))
    return translate_sum (scope, expr);
  if (!own && (is (expr, "delay") || is (expr, "del_shft")))
    return translate_delay (scope, expr);
  if (!own && is (expr, "shift"))
    {
      BwOdeEntry *entry = shifted_entry (scope, expr, expr->operands[1]);
      return entry ? refer_to (scope, entry) : NULL;
    }

  g_autofree BwExpr **operands = g_new0 (BwExpr *, MAX (arity, 2));
  for (guint i = 0; i < arity; i++)
    if (!(operands[i] = translate (scope, expr->operands[i])))
      return NULL;
  if (!own)
    return translate_built_in (scope, expr, functions[row].ours, operands);
  if (!own->inlined && scope.n_done == 0)
    return bw_ode_call (scope.ode, own->alias, operands, arity);
  scope.function = own;
  scope.arguments = operands;
  return translate (scope, own->formula);
}

static BwExpr *
translate (Scope scope, const BwExpr *expr)
{
  if (!descend (&scope))
    return NULL;
  scope.ode->budget -= expr->kind == BW_EXPR_CALL;
  if (expr->kind == BW_EXPR_NUMBER)
    return bw_ode_number (scope.ode, expr->value);
  if (expr->kind == BW_EXPR_NAME)
    return translate_name (scope, expr);
  if (expr->kind == BW_EXPR_CALL)
    return translate_call (scope, expr);
  BwExpr *left = translate (scope, expr->operands[0]);
  return bw_ode_operator (scope.ode, expr->op, left,
                          expr->n_operands > 1 ? translate (scope, expr->operands[1]) : NULL);
}

/* Whether a function's formula picks variables or delays, which must be known where it is used. */
static gboolean
needs_inlining (const BwOde *ode, const BwExpr *expr)
{
  const BwOdeEntry *callee = expr->kind == BW_EXPR_CALL ? bw_ode_find (ode, expr->name) : NULL;
  gboolean needs = callee ? callee->inlined
                          : is (expr, "sum") || is (expr, "shift") || is (expr, "delay") || is (expr, "del_shft");
  for (guint i = 0; !needs && i < expr->n_operands; i++)
    needs = needs_inlining (ode, expr->operands[i]);
  return needs;
}

static gboolean
makes_draws (const BwOde *ode, const BwExpr *expr)
{
  const BwOdeEntry *named = expr->name ? bw_ode_find (ode, expr->name) : NULL;
  gboolean draws = named ? named->draws : is_draw (expr);

  for (guint i = 0; !draws && i < expr->n_operands; i++)
    draws = makes_draws (ode, expr->operands[i]);
  return draws;
}

static BwExpr *
time_from (BwOde *ode, BwExpr *elapsed)
{
  double start = bw_ode_option (ode, "t0", 0);
  return start == 0 ? elapsed
                    : bw_ode_operator (ode, start < 0 ? BW_OP_SUBTRACT : BW_OP_ADD, elapsed,
                                       bw_ode_number (ode, fabs (start)));
}

BwExpr *
bw_ode_past_at (BwOde *ode, const BwOdeEntry *state, double time)
{
  return state->past ? translate (
             (Scope){ .ode = ode, .time = bw_ode_number (ode, time + bw_ode_option (ode, "t0", 0)) }, state->past)
                     : bw_ode_number (ode, 0);
}

/* XPPAUT keeps the history apart from the value at the start. The history is zero unless x(0)= gives one. */
static void
translate_start (BwOde *ode, BwOdeEntry *state)
{
  Scope scope = { .ode = ode, .time = time_from (ode, bw_ode_name (ode, "t")) };
  ode->line = state->past_text ? state->past_line : state->line;
  if (state->past_text && (state->delayed || state->lags > 0))
    state->past = bw_ode_parse_formula (ode, state->past_text, NULL);
  state->initial =
      state->start
          ? translate ((Scope){ .ode = ode, .time = bw_ode_number (ode, 0), .is_start = TRUE }, state->start)
          : bw_ode_number (ode, state->value);
  if (!state->past && (state->start || state->value != 0) && (state->delayed || state->lags > 0))
    bw_ode_notice (
        ode,
        _ ("As in XPPAUT, the history is zero: only a line such as “x(0)=1”, outside an array, gives another."));
  if (!state->delayed)
    return;
  BwExpr *past = state->past ? translate (scope, state->past) : bw_ode_number (ode, 0);
  double limit = constant_value (scope, bw_ode_past_at (ode, state, 0), FALSE);
  BwExpr *before = bw_ode_operator (ode, BW_OP_LESS, bw_ode_name (ode, "t"), bw_ode_number (ode, 0));
  gboolean continuous = !state->start && fabs (limit - state->value) <= 1e-14 * fabs (limit);
  state->initial = continuous ? past : bw_ode_call (ode, "if", (BwExpr *[]){ before, past, state->initial }, 3);
}

/* An argument keeps its name unless that is reserved: it need differ only from the other arguments. */
static BwExpr *
translate_function (Scope scope, BwOdeEntry *entry)
{
  BwOde *ode = scope.ode;
  g_autofree BwExpr **arguments = g_new (BwExpr *, entry->arguments->len);
  g_autoptr (GHashTable) own = g_hash_table_new (g_str_hash, g_str_equal);
  GHashTable *all = ode->aliases;
  ode->aliases = own;
  for (guint i = 0; i < entry->arguments->len; i++)
    arguments[i] = bw_ode_name (ode, bw_ode_new_alias (ode, entry->arguments->pdata[i], NULL));
  ode->aliases = all;
  scope.function = entry;
  scope.arguments = arguments;
  entry->heading = bw_ode_call (ode, entry->alias, arguments, entry->arguments->len);
  return translate (scope, entry->formula);
}

/* An aux quantity is only output, so one that we cannot compute costs no more than itself. */
static void
translate_aux (Scope scope, BwOdeEntry *entry)
{
  BwOde *ode = scope.ode;
  if (entry->formula->kind == BW_EXPR_NAME && is (entry->formula, entry->name) && bw_ode_find (ode, entry->name))
    return;
  entry->alias = bw_ode_new_alias (ode, entry->name, NULL);
  entry->translated = translate (scope, entry->formula);
  if (!g_error_matches (ode->error, BW_ERROR, BW_ERROR_UNSUPPORTED))
    return;
  g_clear_error (&ode->error);
  bw_ode_notice (ode, _ ("The aux quantity %s cannot be computed here. It does not affect a run, and was skipped."),
                 entry->name);
}

static void
translate_event (Scope scope, BwOdeEntry *event)
{
  if (scope.ode->is_map)
    bw_ode_refuse (scope.ode, _ ("events in a map"), "global");
  event->translated = translate (scope, event->formula);
  for (guint k = 0; k < event->updates->len; k++)
    {
      BwOdeUpdate *update = &g_array_index (event->updates, BwOdeUpdate, k);

      scope.n_done = k;
      update->translated = update->target ? translate (scope, update->formula) : NULL;
    }
}

gboolean
bw_ode_translate (BwOde *ode)
{
  Scope scope = { .ode = ode, .time = time_from (ode, bw_ode_name (ode, "t")) };
  /* Each pass reaches one more caller. */
  for (guint pass = 0; pass < 8; pass++)
    for (guint i = 0; i < ode->entries->len; i++)
      {
        BwOdeEntry *entry = ode->entries->pdata[i];
        entry->draws =
            (entry->kind == BW_ODE_FUNCTION || entry->kind == BW_ODE_FIXED) && makes_draws (ode, entry->formula);
        entry->inlined = entry->kind == BW_ODE_FUNCTION && (entry->draws || needs_inlining (ode, entry->formula));
      }
  for (guint i = 0; i < ode->entries->len && !ode->error; i++)
    {
      BwOdeEntry *entry = ode->entries->pdata[i];
      ode->line = entry->line;
      scope.owner = entry;
      if (entry->kind == BW_ODE_AUX)
        translate_aux (scope, entry);
      else if (entry->kind == BW_ODE_EVENT)
        translate_event (scope, entry);
      else if (entry->formula && !entry->inlined)
        entry->translated =
            entry->kind == BW_ODE_FUNCTION ? translate_function (scope, entry) : translate (scope, entry->formula);
    }
  for (guint i = 0; i < ode->states->len && !ode->error; i++)
    translate_start (ode, ode->states->pdata[i]);
  return !ode->error;
}
