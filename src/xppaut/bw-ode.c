#include "xppaut/bw-ode.h"

#include "base/bw-limits.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

#define MAX_NOTICES 50

typedef struct
{
  BwExpr expr;
  gsize size; /* written out, with shared operands counted each time */
} Node;

static void
free_entry (gpointer data)
{
  BwOdeEntry *entry = data;
  g_clear_pointer (&entry->arguments, g_ptr_array_unref);
  g_clear_pointer (&entry->updates, g_array_unref);
  g_free (entry);
}

void
bw_ode_init (BwOde *ode, const char *origin)
{
  *ode = (BwOde){
    .origin = origin,
    .line = 1,
    .notices = g_ptr_array_new_with_free_func (g_free),
    .memory = g_ptr_array_new_with_free_func (g_free),
    .budget = 2 * BW_MAX_NODES,
    .lines = g_array_new (FALSE, FALSE, sizeof (BwOdeLine)),
    .entries = g_ptr_array_new_with_free_func (free_entry),
    .names = g_hash_table_new (g_str_hash, g_str_equal),
    .aliases = g_hash_table_new (g_str_hash, g_str_equal),
    .lag_aliases = g_hash_table_new (g_str_hash, g_str_equal),
    .constants = g_ptr_array_new (),
    .states = g_ptr_array_new (),
    .fixed = g_ptr_array_new (),
    .draws = g_ptr_array_new (),
    .options = g_hash_table_new (g_str_hash, g_str_equal),
  };
}

void
bw_ode_clear (BwOde *ode)
{
  g_clear_error (&ode->error);
  g_ptr_array_unref (ode->notices);
  g_ptr_array_unref (ode->memory);
  g_array_unref (ode->lines);
  g_ptr_array_unref (ode->entries);
  g_hash_table_unref (ode->names);
  g_hash_table_unref (ode->aliases);
  g_hash_table_unref (ode->lag_aliases);
  g_ptr_array_unref (ode->constants);
  g_ptr_array_unref (ode->states);
  g_ptr_array_unref (ode->fixed);
  g_ptr_array_unref (ode->draws);
  g_hash_table_unref (ode->options);
}

gboolean
bw_ode_fail (BwOde *ode, BwError code, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  if (!ode->error)
    ode->error = g_error_new (BW_ERROR, code, "%s:%u: %s", ode->origin, ode->line, message);
  return FALSE;
}

gboolean
bw_ode_refuse (BwOde *ode, const char *feature, const char *word)
{
  return bw_ode_fail (ode, BW_ERROR_UNSUPPORTED, _ ("Not supported: %s (“%s”)"), feature, word);
}

void
bw_ode_notice (BwOde *ode, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_autofree char *notice = ode->notices->len >= MAX_NOTICES ? g_strdup (_ ("Further notices are left out."))
                            : ode->line > 0 ? g_strdup_printf (_ ("Line %u: %s"), ode->line, message)
                                            : g_strdup (message);
  if (!g_ptr_array_find_with_equal_func (ode->notices, notice, g_str_equal, NULL))
    g_ptr_array_add (ode->notices, g_steal_pointer (&notice));
}

void
bw_ode_notice_misreading (BwOde *ode, const char *text)
{
  bw_ode_notice (ode, _ ("XPPAUT would misread “%s”. The model takes it as written."), text);
}

gboolean
bw_ode_is_plain_name (const char *name)
{
  for (const char *p = name; *p; p++)
    if (!g_ascii_isalnum (*p) && *p != '_')
      return FALSE;
  return *name && !g_ascii_isdigit (*name);
}

char *
bw_ode_keep (BwOde *ode, char *text)
{
  g_ptr_array_add (ode->memory, text);
  return text;
}

BwOdeEntry *
bw_ode_find (const BwOde *ode, const char *name)
{
  g_autofree char *key = g_ascii_strdown (name, -1);
  return g_hash_table_lookup (ode->names, key);
}

BwOdeEntry *
bw_ode_find_alias (const BwOde *ode, const char *alias)
{
  return g_hash_table_lookup (ode->aliases, alias);
}

double
bw_ode_option (const BwOde *ode, const char *name, double fallback)
{
  const char *text = g_hash_table_lookup (ode->options, name);
  double value = text ? g_ascii_strtod (text, NULL) : fallback;
  return isfinite (value) ? value : fallback;
}

static gboolean
is_letter (gunichar c)
{
  return g_unichar_islower (c) || g_unichar_isupper (c) || g_unichar_type (c) == G_UNICODE_OTHER_LETTER;
}

const char *
bw_ode_new_alias (BwOde *ode, const char *name, BwOdeEntry *entry)
{
  static const char *const reserved[] = { "t",    "pi",   "exp", "log",       "ln",   "log10",     "sqrt",  "abs",
                                          "sin",  "cos",  "tan", "asin",      "acos", "atan",      "atan2", "sinh",
                                          "cosh", "tanh", "min", "max",       "sign", "heaviside", "if",    "floor",
                                          "ceil", "mod",  "erf", "laplacian", "π",    NULL };
  g_autoptr (GString) stem = g_string_new (is_letter (g_utf8_get_char (name)) ? "" : "v");
  for (const char *p = name; *p; p = g_utf8_next_char (p))
    if (is_letter (g_utf8_get_char (p)) || g_ascii_isdigit (*p) || *p == '_')
      g_string_append_unichar (stem, g_utf8_get_char (p));
    else if (*g_utf8_next_char (p) && stem->str[stem->len - 1] != '_')
      g_string_append_c (stem, '_');
  char *alias = g_strdup (stem->str);
  for (guint n = 1; g_strv_contains (reserved, alias) || g_hash_table_contains (ode->aliases, alias); n++)
    {
      g_free (alias);
      alias = g_strdup_printf ("%s_%u", stem->str, n < 10 ? n : n + g_hash_table_size (ode->aliases));
    }
  g_hash_table_insert (ode->aliases, bw_ode_keep (ode, alias), entry);
  return alias;
}

static BwExpr *
new_node (BwOde *ode, BwExpr expr, BwExpr *const *operands)
{
  gsize size = 1;
  expr.height = 1;
  for (guint i = 0; i < expr.n_operands; i++)
    {
      if (!operands[i])
        return NULL;
      size += ((const Node *) operands[i])->size;
      expr.height = MAX (expr.height, operands[i]->height + 1);
    }
  if (expr.height > BW_MAX_NESTING)
    bw_ode_fail (ode, BW_ERROR_LIMIT, _ ("The formula is nested more than %d deep"), BW_MAX_NESTING);
  if (size > BW_MAX_NODES || ode->budget == 0)
    bw_ode_fail (ode, BW_ERROR_LIMIT, _ ("Written out, the model has more than %d operations"), BW_MAX_NODES);
  if (ode->error)
    return NULL;
  ode->budget--;
  Node *node = g_malloc (sizeof (Node) + expr.n_operands * sizeof (BwExpr *));
  g_ptr_array_add (ode->memory, node);
  *node = (Node){ expr, size };
  node->expr.operands = (BwExpr **) (node + 1);
  for (guint i = 0; i < expr.n_operands; i++)
    node->expr.operands[i] = operands[i];
  return &node->expr;
}

BwExpr *
bw_ode_number (BwOde *ode, double value)
{
  BwExpr *size = new_node (ode, (BwExpr){ .kind = BW_EXPR_NUMBER, .value = fabs (value) }, NULL);
  return value < 0 ? bw_ode_operator (ode, BW_OP_NEGATE, size, NULL) : size;
}

BwExpr *
bw_ode_name (BwOde *ode, const char *name)
{
  return new_node (ode, (BwExpr){ .kind = BW_EXPR_NAME, .name = bw_ode_keep (ode, g_strdup (name)) }, NULL);
}

BwExpr *
bw_ode_operator (BwOde *ode, BwOp op, BwExpr *a, BwExpr *b)
{
  return new_node (ode, (BwExpr){ .kind = BW_EXPR_OPERATOR, .op = op, .n_operands = bw_op_arity (op) },
                   (BwExpr *[]){ a, b });
}

BwExpr *
bw_ode_call (BwOde *ode, const char *name, BwExpr *const *operands, guint count)
{
  return new_node (
      ode, (BwExpr){ .kind = BW_EXPR_CALL, .name = bw_ode_keep (ode, g_strdup (name)), .n_operands = count },
      operands);
}
