#include "model/bw-scope.h"

#include "model/bw-model.h"
#include "model/bw-symbol.h"

#include <glib/gi18n.h>

static const char *const reserved[] = { "t",   "pi",  "exp",  "log",       "log10", "sqrt", "abs",  "sin",
                                        "cos", "tan", "asin", "acos",      "atan",  "sinh", "cosh", "tanh",
                                        "min", "max", "sign", "heaviside", "if",    NULL };

/* Functions whose names a model may use for something else. */
static const char *const unreserved[] = { "laplacian", "ln",    "floor", "ceil",   "mod",      "atan2",
                                          "erf",       "expm1", "log1p", "random", "memory",   "window",
                                          "grad",      "div",   "mean",  "nearby", "gaussian", NULL };

gboolean
bw_scope_is_reserved (const char *name)
{
  return g_strv_contains (reserved, name);
}

int
bw_scope_find_coordinate (const BwScope *scope, const char *name)
{
  return scope->has_domain && g_str_equal (name, "x") ? 0 : scope->is_rectangle && g_str_equal (name, "y") ? 1 : -1;
}

gboolean
bw_model_is_function (const char *name)
{
  return g_strv_contains (unreserved, name)
         || (g_strv_contains (reserved, name) && !g_str_equal (name, "t") && !g_str_equal (name, "pi"));
}

void
bw_scope_init (BwScope *scope)
{
  *scope = (BwScope){
    .by_name = g_hash_table_new_full (g_str_hash, g_str_equal, NULL, g_free),
    .by_spelling = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL),
    .delays = g_array_new (FALSE, FALSE, sizeof (BwDelay)),
    .recalls = g_array_new (FALSE, FALSE, sizeof (BwRecall)),
  };
}

void
bw_scope_clear (BwScope *scope)
{
  g_hash_table_unref (scope->by_name);
  g_hash_table_unref (scope->by_spelling);
  g_array_unref (scope->delays);
  g_array_unref (scope->recalls);
  g_clear_error (&scope->error);
}

gboolean
bw_scope_fail (BwScope *scope, BwPlace place, BwError code, const char *format, ...)
{
  va_list arguments;

  if (scope->error != NULL)
    return FALSE;
  scope->place = place;
  va_start (arguments, format);
  scope->error = g_error_new_valist (BW_ERROR, (int) code, format, arguments);
  va_end (arguments);
  return FALSE;
}

static int
compare_names (gconstpointer a, gconstpointer b)
{
  return g_strcmp0 (*(const char *const *) a, *(const char *const *) b);
}

void
bw_scope_fail_unknown (BwScope *scope, BwPlace place, const char *name, const char *const *arguments)
{
  const char *const *const lists[] = { arguments, reserved, unreserved };
  g_autoptr (GPtrArray) known = g_ptr_array_new ();
  const char *nearest;
  GHashTableIter iter;
  gpointer key;

  g_hash_table_iter_init (&iter, scope->by_name);
  while (g_hash_table_iter_next (&iter, &key, NULL))
    g_ptr_array_add (known, key);
  g_ptr_array_sort (known, compare_names);
  for (guint i = 0; i < G_N_ELEMENTS (lists); i++)
    for (guint j = 0; lists[i] != NULL && lists[i][j] != NULL; j++)
      g_ptr_array_add (known, (gpointer) lists[i][j]);
  g_ptr_array_add (known, NULL);
  nearest = bw_symbol_nearest (name, (const char *const *) known->pdata);
  if (g_str_equal (name, "x"))
    bw_scope_fail (scope, place, BW_ERROR_SYNTAX,
                   _ ("unknown name “x”; declare it, or add a “domain” to use it as the position"));
  else if (g_str_equal (name, "y") && scope->has_domain)
    bw_scope_fail (scope, place, BW_ERROR_SYNTAX,
                   _ ("unknown name “y”; declare it, or make the domain a rectangle: x in [0, 1], y in [0, 1]"));
  else if (g_str_equal (name, "e"))
    bw_scope_fail (scope, place, BW_ERROR_SYNTAX, _ ("unknown name “e”; write exp(a) for e^a"));
  else if (nearest != NULL)
    bw_scope_fail (scope, place, BW_ERROR_SYNTAX, _ ("unknown name “%s”; did you mean “%s”?"), name, nearest);
  else
    bw_scope_fail (scope, place, BW_ERROR_SYNTAX,
                   _ ("unknown name “%s”; declare it with “param”, “state” or “let”"), name);
}

static gboolean
check_free (BwScope *scope, BwPlace place, const char *name)
{
  if (g_strv_contains (reserved, name) || bw_scope_find_coordinate (scope, name) >= 0)
    return bw_scope_fail (scope, place, BW_ERROR_SYNTAX, _ ("“%s” is reserved; choose another name"), name);
  return TRUE;
}

BwDefinition *
bw_scope_define (BwScope *scope, const BwStatement *statement)
{
  BwDefinition *definition = g_hash_table_lookup (scope->by_name, statement->name);
  char *spelling;

  if (definition != NULL)
    bw_scope_fail (scope, statement->place, BW_ERROR_SYNTAX, _ ("“%s” is already defined on line %u"),
                   statement->name, definition->statement->place.line);
  if (scope->error != NULL || !check_free (scope, statement->place, statement->name))
    return NULL;
  definition = g_new (BwDefinition, 1);
  *definition = (BwDefinition){ statement, G_MAXUINT, BW_NO_NODE, FALSE };
  g_hash_table_insert (scope->by_name, statement->name, definition);
  spelling = bw_symbol_spell (statement->name);
  g_hash_table_insert (scope->by_spelling, spelling,
                       g_hash_table_contains (scope->by_spelling, spelling) ? NULL : definition);
  return definition;
}

BwDefinition *
bw_scope_lookup (const BwScope *scope, const char *name)
{
  BwDefinition *definition = g_hash_table_lookup (scope->by_name, name);
  g_autofree char *spelling = NULL;

  if (definition != NULL || g_strv_contains (reserved, name) || bw_scope_find_coordinate (scope, name) >= 0)
    return definition;
  spelling = bw_symbol_spell (name);
  return g_hash_table_lookup (scope->by_spelling, spelling);
}
