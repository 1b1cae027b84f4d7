#include "session/bw-json-reader.h"

#include "base/bw-error.h"
#include "base/bw-limits.h"
#include "base/bw-number.h"
#include "model/bw-symbol.h"

#include <glib/gi18n.h>

#define MAX_DEPTH 32

/* The largest table, a time for each of its cells, and a model's lines. JSON-GLib takes 100 bytes for each. */
#define MAX_VALUES (2 * BW_MAX_DATA_CELLS + BW_MAX_MODEL_BYTES / 4)

/* The code unit of a \uXXXX at @c, or −1. */
static int
escaped_unit (const char *c)
{
  int unit = 0;

  if (c[0] != '\\' || c[1] != 'u')
    return -1;
  for (int i = 2; i < 6; i++)
    {
      if (!g_ascii_isxdigit (c[i]))
        return -1;
      unit = 16 * unit + g_ascii_xdigit_value (c[i]);
    }
  return unit;
}

/* The length of the escape at @c, or 0 where it stands for no character. */
static int
escape_length (const char *c)
{
  int unit = escaped_unit (c);

  if (unit < 0)
    return c[1] != '\0' && strchr ("\"\\/bfnrt", c[1]) != NULL ? 2 : 0;
  if (unit >= 0xd800 && unit < 0xdc00)
    return (escaped_unit (c + 6) & 0xfc00) == 0xdc00 ? 12 : 0;
  return unit == 0 || (unit >= 0xdc00 && unit < 0xe000) ? 0 : 6;
}

/* Moves @c from an opening quote to the closing one, or to the fault. */
static gboolean
skip_string (const char **c)
{
  for (++*c; **c != '"'; ++*c)
    if (**c == '\0' || **c == '\n' || (**c == '\\' && escape_length (*c) == 0))
      return FALSE;
    else if (**c == '\\')
      *c += escape_length (*c) - 1;
  return TRUE;
}

/* JSON-GLib recurses without limit, aborts on half a surrogate pair, wraps long integers around and accepts more
 * than JSON. Gives the place of the first such fault, or NULL, and counts the values before it. */
static const char *
find_fault (const char *text, gsize *n_values)
{
  const char *c = text;
  int depth = 0;

  for (; *c != '\0'; c++)
    {
      if (depth == 0 && strchr (" \t\r\n,{[", *c) == NULL)
        return c;
      if (g_ascii_isdigit (*c))
        {
          gsize length = strspn (c, "0123456789.eE+-");

          if (length > 18 && strspn (c, "0123456789") == length)
            return c;
          c += length - 1;
        }
      else if (*c == ',')
        ++*n_values;
      else if (*c == '{' || *c == '[' || *c == '}' || *c == ']')
        {
          *n_values += *c == '{' || *c == '[';
          depth += *c == '{' || *c == '[' ? 1 : -1;
          if (depth > MAX_DEPTH || depth < 0 || (depth == 0 && c[1 + strspn (c + 1, " \t\r\n")] != '\0'))
            return c;
        }
      else if (*c == '"' ? !skip_string (&c) : strchr (" \t\r\n:-aeflnrstu", *c) == NULL)
        return c;
    }
  return depth > 0 ? c : NULL;
}

static void
describe_fault (const char *text, const char *fault, GError **error)
{
  g_autofree char *excerpt = g_utf8_make_valid (fault, MIN (strcspn (fault, "\n"), 24));
  guint line = 1;

  for (const char *c = text; c < fault; c++)
    line += *c == '\n';
  if (*fault == '\0')
    g_set_error (error, BW_ERROR, BW_ERROR_SYNTAX, _ ("The file is cut short at line %u"), line);
  else if (*fault == '\n')
    g_set_error (error, BW_ERROR, BW_ERROR_SYNTAX, _ ("The file is damaged at line %u: a closing quote is missing"),
                 line);
  else
    g_set_error (error, BW_ERROR, BW_ERROR_SYNTAX, _ ("The file is damaged at line %u: “%s” cannot be read here"),
                 line, excerpt);
}

JsonNode *
bw_json_parse (const char *text, GError **error)
{
  g_autoptr (JsonParser) parser = json_parser_new_immutable ();
  gsize n_values = 0;
  const char *fault = find_fault (text, &n_values);
  g_autoptr (GError) cause = NULL;

  if (fault != NULL)
    describe_fault (text, fault, error);
  else if (n_values > MAX_VALUES)
    g_set_error (error, BW_ERROR, BW_ERROR_LIMIT, _ ("The file holds more than %d values"), MAX_VALUES);
  else if (!json_parser_load_from_data (parser, text, -1, &cause))
    {
      /* JSON-GLib may cut what it quotes in the middle of a character. */
      g_autofree char *message = g_utf8_make_valid (cause->message, -1);

      g_set_error (error, BW_ERROR, BW_ERROR_SYNTAX, _ ("The file is damaged: %s"),
                   message + (g_str_has_prefix (message, "<data>:") ? strlen ("<data>:") : 0));
    }
  else if (json_parser_get_root (parser) == NULL)
    g_set_error_literal (error, BW_ERROR, BW_ERROR_SYNTAX, _ ("The file is empty"));
  else if (bw_json_expect_object (json_parser_get_root (parser), NULL, error) != NULL)
    return json_node_ref (json_parser_get_root (parser));
  return NULL;
}

char *
bw_json_scalar_text (JsonNode *node)
{
  if (node == NULL || !JSON_NODE_HOLDS_VALUE (node))
    return NULL;
  if (json_node_get_value_type (node) == G_TYPE_STRING)
    return g_strdup (json_node_get_string (node));
  if (json_node_get_value_type (node) == G_TYPE_BOOLEAN)
    return g_strdup (json_node_get_boolean (node) ? "true" : "false");
  return g_strdup (bw_number_exact (json_node_get_double (node)).text);
}

JsonObject *
bw_json_expect_object (JsonNode *node, const char *const *keys, GError **error)
{
  JsonObjectIter iter;
  const char *key;

  if (node == NULL || !JSON_NODE_HOLDS_OBJECT (node))
    {
      g_set_error_literal (error, BW_ERROR, BW_ERROR_SYNTAX, _ ("Expected an object in braces"));
      return NULL;
    }
  json_object_iter_init (&iter, json_node_get_object (node));
  while (keys != NULL && json_object_iter_next (&iter, &key, NULL))
    if (!g_strv_contains (keys, key))
      {
        const char *nearest = bw_symbol_nearest (key, keys);

        if (nearest != NULL)
          g_set_error (error, BW_ERROR, BW_ERROR_SYNTAX, _ ("Unknown key “%s”. Did you mean “%s”?"), key, nearest);
        else
          g_set_error (error, BW_ERROR, BW_ERROR_SYNTAX, _ ("Unknown key “%s”"), key);
        return NULL;
      }
  return json_node_get_object (node);
}

JsonArray *
bw_json_expect_array (JsonNode *node, GError **error)
{
  if (node != NULL && JSON_NODE_HOLDS_ARRAY (node))
    return json_node_get_array (node);
  g_set_error_literal (error, BW_ERROR, BW_ERROR_SYNTAX, _ ("Expected a list in square brackets"));
  return NULL;
}

gboolean
bw_json_read_text (JsonObject *object, const char *key, char **text, GError **error)
{
  JsonNode *member = json_object_get_member (object, key);

  *text = bw_json_scalar_text (member);
  if (member == NULL || *text != NULL)
    return TRUE;
  g_set_error (error, BW_ERROR, BW_ERROR_SYNTAX, _ ("“%s” must be a number or a string"), key);
  return FALSE;
}

GStrv
bw_json_read_assignments (JsonObject *object, const char *key, GError **error)
{
  g_autoptr (GStrvBuilder) items = g_strv_builder_new ();
  JsonObjectIter iter;
  JsonObject *values;
  const char *name;

  if (!json_object_has_member (object, key))
    return g_strv_builder_end (items);
  values = bw_json_expect_object (json_object_get_member (object, key), NULL, error);
  if (values == NULL)
    {
      g_prefix_error (error, "%s: ", key);
      return NULL;
    }
  json_object_iter_init_ordered (&iter, values);
  while (json_object_iter_next_ordered (&iter, &name, NULL))
    {
      g_autofree char *value = NULL;
      g_autofree char *item = NULL;

      if (*name == '\0' || strpbrk (name, "= \t\r\n") != NULL)
        {
          g_set_error (error, BW_ERROR, BW_ERROR_SYNTAX, _ ("“%s” is not a name"), name);
          return NULL;
        }
      if (!bw_json_read_text (values, name, &value, error))
        return NULL;
      item = g_strconcat (name, "=", value, NULL);
      g_strv_builder_add (items, item);
    }
  return g_strv_builder_end (items);
}
