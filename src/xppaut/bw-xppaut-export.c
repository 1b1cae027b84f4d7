/* Writes a model for XPPAUT, whose names are short and ignore case, whose fixed quantities must come in order,
 * and whose operators bind differently. */
#include "xppaut/bw-xppaut.h"

#include "base/bw-error.h"
#include "base/bw-number.h"
#include "xppaut/bw-probe.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

#define MAX_NAME 9
#define MAX_LINE 1000
#define MAX_ARGUMENTS 9
#define MAX_PARAMETERS 350
#define OUTPUT_ROWS 2000

typedef enum
{
  BINDS_SUM,
  BINDS_PRODUCT,
  BINDS_POWER,
  BINDS_OPERAND
} Binding;

typedef struct
{
  const BwModel *model;
  GString *text;
  GHashTable *names;   /* ours → XPPAUT's */
  GHashTable *taken;   /* XPPAUT's, in lower case */
  GHashTable *lets;    /* name → statement */
  GHashTable *written; /* the lets that are in the text */
  const char *problem; /* translated */
  guint n_helpers;     /* variables that were added to count events or to hold a value */
} Exporter;

/* Where a formula stands. */
typedef struct
{
  GStrv arguments;       /* of the function that it defines, or NULL */
  gboolean time_is_zero; /* inside a delay, which is minus the delayed time at t = 0 */
  gboolean writes_out;   /* XPPAUT's fixed quantities have no values in a history, and stale ones in an event */
} Context;

static void print (Exporter *exporter, GString *out, const BwExpr *expr, Binding place, Context context);

static const char *
xppaut_name (Exporter *exporter, const char *name)
{
  static const char *const reserved[] = {
    "t",        "pi",      "sin",      "cos",      "tan",     "asin",    "acos",    "atan",   "atan2",   "sinh",
    "cosh",     "tanh",    "exp",      "ln",       "log",     "log10",   "sqrt",    "abs",    "min",     "max",
    "mod",      "sign",    "heav",     "flr",      "ceil",    "erf",     "erfc",    "if",     "then",    "else",
    "not",      "sum",     "of",       "int",      "ran",     "normal",  "poisson", "delay",  "shift",   "ishift",
    "del_shft", "set",     "start",    "end",      "besselj", "bessely", "besseli", "lgamma", "hom_bcs", "nxxqq",
    "mouse_x",  "mouse_y", "mouse_vx", "mouse_vy", NULL
  };
  const char *known = g_hash_table_lookup (exporter->names, name);
  if (known)
    return known;
  g_autoptr (GString) stem = g_string_new (NULL);
  static const char *const greek[] = { "alpha", "beta",   "gamma", "delta", "eps", "zeta", "eta",  "theta", "iota",
                                       "kappa", "lambda", "mu",    "nu",    "xi",  "o",    "pi",   "rho",   "sigma",
                                       "sigma", "tau",    "ups",   "phi",   "chi", "psi",  "omega" };
  g_autofree char *plain = g_utf8_normalize (name, -1, G_NORMALIZE_ALL);
  for (const char *p = plain; *p; p = g_utf8_next_char (p))
    {
      gunichar c = g_unichar_tolower (g_utf8_get_char (p));
      if (c >= U'α' && c <= U'ω')
        g_string_append (stem, greek[c - U'α']);
      else if (g_ascii_isalnum (*p) || *p == '_')
        g_string_append_c (stem, *p);
    }
  if (!g_ascii_isalpha (stem->str[0]) || g_ascii_strncasecmp (stem->str, "arg", 3) == 0)
    g_string_prepend_c (stem, 'v');
  for (guint n = 1;; n++)
    {
      g_autofree char *suffix = n == 1 ? g_strdup ("") : g_strdup_printf ("_%u", n);
      g_autofree char *candidate = g_strdup_printf ("%.*s%s", MAX_NAME - (int) strlen (suffix), stem->str, suffix);
      if (!g_hash_table_add (exporter->taken, g_ascii_strdown (candidate, -1)))
        continue;
      g_autofree char *lower = g_ascii_strdown (candidate, -1);
      if (g_strv_contains (reserved, lower))
        continue;
      g_hash_table_insert (exporter->names, g_strdup (name), g_steal_pointer (&candidate));
      return g_hash_table_lookup (exporter->names, name);
    }
}

static gboolean
is_argument (Context context, const char *name)
{
  return context.arguments && g_strv_contains ((const char *const *) context.arguments, name);
}

static gboolean
is_constant_let (const BwModel *model, const char *name)
{
  int named = bw_model_find_named (model, name, NULL);
  return named >= 0 && (model->named[named].uses & ~BW_USES_PARAMETER) == 0;
}

/* Prints @pattern with each digit after a $ replaced by that operand. */
static void
print_pattern (Exporter *exporter, GString *out, const char *pattern, BwExpr *const *operands, Context context)
{
  for (const char *p = pattern; *p; p++)
    if (*p == '$')
      print (exporter, out, operands[*++p - '0'], BINDS_SUM, context);
    else
      g_string_append_c (out, *p);
}

/* The operand of u(t − τ) is a time, and XPPAUT wants the delay. */
static void
print_delayed (Exporter *exporter, GString *out, const BwExpr *expr, Context context)
{
  const BwExpr *then = expr->operands[0];
  const gboolean varies = bw_model_has_varying_delay (exporter->model);
  context.time_is_zero = !varies;
  gboolean plain = then->kind == BW_EXPR_OPERATOR && then->op == BW_OP_SUBTRACT
                   && then->operands[0]->kind == BW_EXPR_NAME && g_str_equal (then->operands[0]->name, "t");
  if (then->kind == BW_EXPR_NAME && g_str_equal (then->name, "t"))
    g_string_append (out, xppaut_name (exporter, expr->name));
  else
    {
      g_string_append_printf (out, "delay(%s,", xppaut_name (exporter, expr->name));
      print_pattern (exporter, out,
                     plain    ? "$1)"
                     : varies ? "t-($0))"
                              : "-($0))",
                     plain ? then->operands : expr->operands, context);
    }
}

static void
print_call (Exporter *exporter, GString *out, const BwExpr *expr, Context context)
{
  static const char *const patterns[][2] = {
    { "if", "(if($0)then($1)else($2))" },
    { "heaviside", "heav($0)" },
    { "floor", "flr($0)" },
    { "log", "ln($0)" },
    { "ceil", "(-flr(-($0)))" },
    { "expm1", "(exp($0)-1)" },
    { "log1p", "ln(1+($0))" },
    { "mod", "($0-($1)*flr(($0)/($1)))" },
  };
  gboolean own = g_hash_table_contains (exporter->lets, expr->name);
  if (bw_model_find_state (exporter->model, expr->name, NULL) >= 0)
    {
      print_delayed (exporter, out, expr, context);
      return;
    }
  if (!own && (g_str_equal (expr->name, "memory") || g_str_equal (expr->name, "window")))
    exporter->problem = _ ("XPPAUT has no “memory” or “window”");
  for (guint i = 0; i < G_N_ELEMENTS (patterns) && !own; i++)
    if (g_str_equal (expr->name, patterns[i][0]))
      {
        print_pattern (exporter, out, patterns[i][1], expr->operands, context);
        return;
      }
  /* XPPAUT's min and max take just two. */
  gboolean nested = g_str_equal (expr->name, "min") || g_str_equal (expr->name, "max");
  for (guint i = 0; i < (nested ? expr->n_operands - 1 : 1); i++)
    g_string_append_printf (out, "%s(", own ? xppaut_name (exporter, expr->name) : expr->name);
  for (guint i = 0; i < expr->n_operands; i++)
    {
      g_string_append (out, i > 0 ? "," : "");
      print (exporter, out, expr->operands[i], BINDS_SUM, context);
      g_string_append (out, i + 1 == expr->n_operands || (nested && i > 0) ? ")" : "");
    }
}

/* XPPAUT allows a minus sign only at the start of a formula or after a bracket. */
static void
print_operator (Exporter *exporter, GString *out, const BwExpr *expr, Binding place, Context context)
{
  BwOp op = expr->op;
  gboolean compares = op >= BW_OP_LESS && op <= BW_OP_EQUAL;
  const char *logic = op == BW_OP_NOT         ? "(not($0))"
                      : op == BW_OP_NOT_EQUAL ? "(not(($0)==($1)))"
                      : op == BW_OP_AND       ? "(($0)&($1))"
                      : op == BW_OP_OR        ? "(($0)|($1))"
                                              : NULL;
  if (logic)
    {
      print_pattern (exporter, out, logic, expr->operands, context);
      return;
    }

  Binding binding = op == BW_OP_MULTIPLY || op == BW_OP_DIVIDE ? BINDS_PRODUCT
                    : op == BW_OP_POWER || compares            ? BINDS_POWER
                                                               : BINDS_SUM;
  gboolean leading = out->len == 0 || strchr ("=(,", out->str[out->len - 1]);
  gboolean bracket =
      op == BW_OP_NEGATE ? !leading || place > BINDS_PRODUCT : binding < place || (compares && place > BINDS_SUM);
  g_string_append (out, bracket ? "(" : "");
  if (op != BW_OP_NEGATE)
    print (exporter, out, expr->operands[0], binding == BINDS_POWER ? BINDS_OPERAND : binding, context);
  g_string_append (out, op == BW_OP_POWER ? "^" : bw_op_name (op));
  print (exporter, out, expr->operands[expr->n_operands - 1], op == BW_OP_NEGATE ? BINDS_POWER : binding + 1,
         context);
  g_string_append (out, bracket ? ")" : "");
}

static void
print (Exporter *exporter, GString *out, const BwExpr *expr, Binding place, Context context)
{
  if (out->len > MAX_LINE)
    return;
  const BwStatement *let = expr->kind == BW_EXPR_NAME && !is_argument (context, expr->name)
                               ? g_hash_table_lookup (exporter->lets, expr->name)
                               : NULL;
  if (expr->kind == BW_EXPR_NUMBER)
    g_string_append_printf (out, expr->value < 0 ? "(%s)" : "%s", bw_number_exact (expr->value).text);
  else if (expr->kind == BW_EXPR_OPERATOR)
    print_operator (exporter, out, expr, place, context);
  else if (expr->kind == BW_EXPR_CALL)
    print_call (exporter, out, expr, context);
  else if (context.time_is_zero && g_str_equal (expr->name, "t"))
    g_string_append_c (out, '0');
  else if (let && (context.writes_out || context.time_is_zero) && !is_constant_let (exporter->model, let->name))
    print (exporter, out, let->value, place, context);
  else if (!is_argument (context, expr->name) && (g_str_equal (expr->name, "t") || g_str_equal (expr->name, "pi")))
    g_string_append (out, expr->name);
  else
    g_string_append (out, xppaut_name (exporter, expr->name));
}

static void
add_line (Exporter *exporter, const GString *line)
{
  if (line->len > MAX_LINE)
    exporter->problem = _ ("XPPAUT cannot read a formula of more than 1000 characters. Split it with “let”");
  g_string_append_printf (exporter->text, "%s\n", line->str);
}

static void
write_formula (Exporter *exporter, const char *left, const BwExpr *expr, Context context)
{
  g_autoptr (GString) line = g_string_new (left);
  g_string_append_c (line, '=');
  print (exporter, line, expr, BINDS_SUM, context);
  add_line (exporter, line);
}

static void write_let (Exporter *exporter, const BwStatement *let);

static void
write_needed (Exporter *exporter, const BwExpr *expr, Context context)
{
  const BwStatement *let =
      expr->name && !is_argument (context, expr->name) ? g_hash_table_lookup (exporter->lets, expr->name) : NULL;
  if (let)
    write_let (exporter, let);
  for (guint i = 0; i < expr->n_operands; i++)
    write_needed (exporter, expr->operands[i], context);
}

static void
write_let (Exporter *exporter, const BwStatement *let)
{
  if (!g_hash_table_add (exporter->written, let->name))
    return;
  Context context = { .arguments = let->arguments };
  write_needed (exporter, let->value, context);
  g_autoptr (GString) left = g_string_new (is_constant_let (exporter->model, let->name) ? "!" : "");
  g_string_append (left, xppaut_name (exporter, let->name));
  for (guint i = 0; let->arguments && let->arguments[i]; i++)
    {
      g_string_append_printf (left, "%c%s%s", i == 0 ? '(' : ',', xppaut_name (exporter, let->arguments[i]),
                              let->arguments[i + 1] ? "" : ")");
      if (i == MAX_ARGUMENTS)
        exporter->problem = _ ("XPPAUT allows a function at most 9 arguments");
    }
  write_formula (exporter, left->str, let->value, context);
}

static void
write_comment (Exporter *exporter, const char *name, const char *text)
{
  if (!name && !text)
    return;
  g_autofree char *line = g_strjoin (name && text ? ": " : "", name ? name : "", text ? text : "", NULL);
  g_autofree char *cut = g_utf8_substring (line, 0, MIN (g_utf8_strlen (line, -1), 200));
  /* XPPAUT continues lines and expands arrays even in a comment. */
  g_strdelimit (g_strdelimit (g_strdelimit (cut, "\\\n\r", ' '), "[", '('), "]", ')');
  g_string_append_printf (exporter->text, "# %s\n", cut);
}

/* Tells the reader what a name means, and what it was called if it had to change. */
static const char *
introduce (Exporter *exporter, const char *name, const char *description)
{
  const char *theirs = xppaut_name (exporter, name);
  write_comment (exporter, g_str_equal (name, theirs) ? NULL : name, description);
  return theirs;
}

static void
write_state (Exporter *exporter, const BwState *state, double start)
{
  const BwModel *model = exporter->model;
  const char *name = introduce (exporter, state->name, state->description);
  g_autofree char *left = g_strconcat (name, !bw_dynamics_is_continuous (model->dynamics) ? "(t+1)" : "'", NULL);
  for (guint i = 0; i < model->statements->len; i++)
    {
      const BwStatement *statement = model->statements->pdata[i];
      if ((statement->kind == BW_STATEMENT_RATE || statement->kind == BW_STATEMENT_NEXT)
          && g_str_equal (statement->name, state->name))
        write_formula (exporter, left, statement->value, (Context){ 0 });
    }
  BwPlace place;
  g_autoptr (BwExpr) history =
      model->n_delays > 0 ? bw_syntax_parse_expression (state->initial_text, &place, NULL) : NULL;
  if (model->uses_random)
    exporter->problem = _ ("XPPAUT cannot draw an initial value at random");
  g_autofree char *at_zero = g_strconcat (name, "(0)", NULL);
  if (history)
    write_formula (exporter, at_zero, history, (Context){ .writes_out = TRUE });
  if (!isfinite (start))
    exporter->problem = _ ("An initial value is not a finite number");
  g_string_append_printf (exporter->text, "init %s=%s\n", name, bw_number_exact (start).text);
}

/* Whether @expr uses @name, also through a let. */
static gboolean
mentions (const Exporter *exporter, const BwExpr *expr, const char *name, GHashTable *seen)
{
  const BwStatement *let = expr->name ? g_hash_table_lookup (exporter->lets, expr->name) : NULL;
  gboolean found = g_strcmp0 (expr->name, name) == 0
                   || (let && g_hash_table_add (seen, let->name) && mentions (exporter, let->value, name, seen));

  for (guint i = 0; i < expr->n_operands && !found; i++)
    found = mentions (exporter, expr->operands[i], name, seen);
  return found;
}

/* Whether any update from @first on uses @name. */
static gboolean
is_read_by (const Exporter *exporter, const GArray *updates, guint first, const char *name)
{
  g_autoptr (GHashTable) seen = g_hash_table_new (g_str_hash, g_str_equal);

  for (guint k = first; k < updates->len; k++)
    if (mentions (exporter, g_array_index (updates, BwUpdate, k).value, name, seen))
      return TRUE;
  return FALSE;
}

/* A variable that only events change. */
static const char *
add_helper (Exporter *exporter, const char *stem, guint start)
{
  g_autofree char *key = g_strdup_printf ("%s %u", stem, ++exporter->n_helpers);
  const char *name = xppaut_name (exporter, key);

  g_string_append_printf (exporter->text, "%s'=0\ninit %s=%u\n", name, name, start);
  return name;
}

/* XPPAUT assigns in turn, so a new value waits in a helper while a later formula needs the old one. */
static char *
print_updates (Exporter *exporter, const GArray *updates)
{
  GString *list = g_string_new (NULL);
  g_autoptr (GString) last = g_string_new (NULL);

  for (guint k = 0; k < updates->len; k++)
    {
      const BwUpdate *update = &g_array_index (updates, BwUpdate, k);
      const char *target = xppaut_name (exporter, update->name);
      const char *holder =
          is_read_by (exporter, updates, k + 1, update->name) ? add_helper (exporter, "new", 0) : NULL;

      g_string_append_printf (list, "%s%s=", k > 0 ? ";" : "", holder ? holder : target);
      print (exporter, list, update->value, BINDS_SUM, (Context){ .writes_out = TRUE });
      if (holder)
        g_string_append_printf (last, ";%s=%s", target, holder);
    }
  return g_string_free (g_string_append (list, last->str), FALSE);
}

/* A level that is positive where @condition fails. */
static void
print_level (Exporter *exporter, GString *out, const BwExpr *condition)
{
  const BwStatement *let =
      condition->kind == BW_EXPR_NAME ? g_hash_table_lookup (exporter->lets, condition->name) : NULL;
  const BwOp op = condition->kind == BW_EXPR_OPERATOR ? condition->op : BW_N_OPS;

  if (out->len > MAX_LINE)
    return;
  if (let)
    print_level (exporter, out, let->value);
  else if (op == BW_OP_LESS || op == BW_OP_LESS_EQUAL)
    print_pattern (exporter, out, "($0)-($1)", condition->operands, (Context){ .writes_out = TRUE });
  else if (op == BW_OP_AND || op == BW_OP_OR || op == BW_OP_NOT)
    {
      g_string_append (out, op == BW_OP_AND ? "max(" : op == BW_OP_OR ? "min(" : "-(");
      for (guint i = 0; i < condition->n_operands; i++)
        {
          print_level (exporter, out, condition->operands[i]);
          g_string_append_c (out, i + 1 < condition->n_operands ? ',' : ')');
        }
    }
  else
    exporter->problem = _ ("For XPPAUT, write the condition of an event as a comparison");
}

/* Only with the sign −1 does XPPAUT see a level that a step brings exactly to zero. */
static void
write_event (Exporter *exporter, const BwStatement *statement, gboolean comes_at_start)
{
  g_autofree char *updates = print_updates (exporter, statement->updates);
  g_autoptr (GString) line = g_string_new ("global -1 {");
  BwExpr *const times[] = { statement->from ? statement->from : statement->value, statement->value };
  const char *count = statement->kind == BW_STATEMENT_EVERY ? add_helper (exporter, "count", comes_at_start) : NULL;

  if (comes_at_start)
    {
      /* XPPAUT looks twice at the start. */
      const char *begun = add_helper (exporter, "begun", FALSE);

      g_string_append_printf (exporter->text, "global 0 {t+%s} {%s;%s=1}\n", begun, updates, begun);
    }
  if (statement->kind == BW_STATEMENT_WHEN)
    print_level (exporter, line, statement->value);
  else
    print_pattern (exporter, line, count ? "$0-t+($1)*" : "$0-t", times, (Context){ 0 });
  if (count)
    g_string_append_printf (line, "%s} {%s;%s=%s+1}", count, updates, count, count);
  else
    g_string_append_printf (line, "} {%s}", updates);
  add_line (exporter, line);
}

static void
write_events (Exporter *exporter, const double *parameters)
{
  const BwModel *model = exporter->model;
  const GArray *times = bw_model_formulas (model, BW_FORMULAS_TIMES);

  for (guint i = 0, e = 0; i < model->statements->len && e < model->events->len; i++)
    {
      const BwStatement *statement = model->statements->pdata[i];

      if (!statement->updates)
        continue;

      const BwEvent *event = bw_model_event (model, e++);

      write_event (exporter, statement,
                   event->kind != BW_EVENT_WHEN
                       && bw_model_value (model, g_array_index (times, BwNode, event->first), parameters) == 0);
      for (guint k = 0; k < model->statements->len; k++)
        {
          const BwStatement *noise = model->statements->pdata[k];

          if (noise->kind == BW_STATEMENT_NOISE && is_read_by (exporter, statement->updates, 0, noise->name))
            exporter->problem = _ ("XPPAUT cannot use a noise in an event");
        }
    }
}

/* Returns the method that gives the noises their reading, or NULL where there are none. */
static const char *
write_noises (Exporter *exporter)
{
  const char *method = NULL;

  for (guint i = 0; i < exporter->model->statements->len; i++)
    {
      const BwStatement *noise = exporter->model->statements->pdata[i];
      const char *own = noise->is_stratonovich ? "modeuler" : "euler";

      if (noise->kind != BW_STATEMENT_NOISE)
        continue;
      if (method && !g_str_equal (method, own))
        exporter->problem = _ ("XPPAUT cannot read one noise as Itô does and another as Stratonovich does");
      method = own;

      const char *name = introduce (exporter, noise->name, noise->text);

      g_string_append_printf (exporter->text, "wiener %s\n", name);
    }
  return method;
}

/* XPPAUT follows a delay, an event or a noise well only with a small fixed step. */
static void
write_options (Exporter *exporter, const BwProbe *probe, double duration, const char *noise_method)
{
  const BwModel *model = exporter->model;
  const gboolean is_flow = bw_dynamics_is_continuous (model->dynamics);
  const gboolean is_fixed = is_flow && (model->n_delays > 0 || model->has_events || noise_method);
  double step = is_flow ? duration / OUTPUT_ROWS : 1, longest = bw_model_has_varying_delay (model) ? duration : 0;
  guint every = is_fixed ? 100 : 1;
  for (guint j = 0; j < model->n_delays; j++)
    longest = fmax (longest, probe->values[model->delays[j]]);
  g_string_append_printf (exporter->text, "@ total=%s,dt=%s,nout=%u,maxstor=%d,bound=1e30\n",
                          bw_number_exact (duration).text, bw_number_exact (step / every).text, every,
                          (int) fmin (duration / step + 10, 1e7));
  if (is_fixed)
    g_string_append_printf (exporter->text, "@ meth=%s\n", noise_method ? noise_method : "rungekutta");
  else
    g_string_append (exporter->text, is_flow ? "@ meth=cvode,tol=1e-10,atol=1e-12\n" : "@ meth=discrete\n");
  if (model->n_delays > 0)
    g_string_append_printf (exporter->text, "@ delay=%s\n", bw_number_exact (ceil (2 * longest + step)).text);
  g_string_append_printf (exporter->text, "@ xlo=0,xhi=%s,ylo=%s,yhi=%s\ndone\n", bw_number_exact (duration).text,
                          bw_number_exact (model->states[0].lo).text, bw_number_exact (model->states[0].hi).text);
}

static void
write_model (Exporter *exporter, const double *parameters, double duration)
{
  const BwModel *model = exporter->model;
  g_auto (BwProbe) probe;
  bw_probe_init (&probe, model, parameters);
  bw_probe_run (&probe, 0);
  write_comment (exporter, NULL, model->title);
  write_comment (exporter, NULL, model->source);
  /* States have first choice of the names. */
  for (guint i = 0; i < model->n_states; i++)
    xppaut_name (exporter, model->states[i].name);
  for (guint p = 0; p < model->n_parameters; p++)
    {
      const char *name = introduce (exporter, model->parameters[p].name, model->parameters[p].description);
      g_string_append_printf (exporter->text, "par %s=%s\n", name, bw_number_exact (parameters[p]).text);
    }
  const char *noise_method = write_noises (exporter);
  for (guint pass = 0; pass < 2; pass++)
    for (guint i = 0; i < model->statements->len; i++)
      {
        BwStatement *statement = model->statements->pdata[i];
        if (statement->kind != BW_STATEMENT_LET)
          continue;
        if (pass == 0)
          g_hash_table_insert (exporter->lets, statement->name, statement);
        else
          write_let (exporter, statement);
      }
  for (guint i = 0; i < model->n_listed; i++)
    write_state (exporter, &model->states[i], probe.values[model->states[i].initial]);
  write_events (exporter, parameters);
  write_options (exporter, &probe, duration, noise_method);
}

char *
bw_xppaut_export (const BwModel *model, const double *parameters, double duration, GError **error)
{
  g_autofree double *defaults = bw_model_default_parameters (model);
  g_autoptr (GString) text = g_string_new (NULL);
  g_autoptr (GHashTable) names = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  g_autoptr (GHashTable) taken = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_autoptr (GHashTable) lets = g_hash_table_new (g_str_hash, g_str_equal);
  g_autoptr (GHashTable) written = g_hash_table_new (g_str_hash, g_str_equal);
  Exporter exporter = {
    .model = model, .text = text, .names = names, .taken = taken, .lets = lets, .written = written
  };
  if (model->space->has_domain)
    exporter.problem = _ ("XPPAUT has no space dimension, so it cannot express a model with a domain");
  else if (model->has_events && !bw_dynamics_is_continuous (model->dynamics))
    exporter.problem = _ ("XPPAUT cannot time an event in a map; write if(…) in its equation");
  else if (model->n_parameters > MAX_PARAMETERS)
    exporter.problem = _ ("The model has more parameters than XPPAUT allows");
  else
    write_model (&exporter, parameters ? parameters : defaults, duration > 0 ? duration : 20);
  if (!exporter.problem)
    return g_string_free (g_steal_pointer (&text), FALSE);
  g_set_error_literal (error, BW_ERROR, BW_ERROR_UNSUPPORTED, exporter.problem);
  return NULL;
}
