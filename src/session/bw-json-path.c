#include "session/bw-json-path.h"

#include "base/bw-number.h"
#include "session/bw-json-reader.h"

#include <math.h>

#define MAX_PATH_BYTES 1000

static JsonNode *
take_element (JsonArray *array, gint64 index)
{
  gint64 length = json_array_get_length (array);

  index += index < 0 ? length : 0;
  return index >= 0 && index < length ? json_node_ref (json_array_get_element (array, index)) : NULL;
}

static JsonNode *
take_member (JsonNode *node, const char *name)
{
  if (JSON_NODE_HOLDS_ARRAY (node) && g_str_equal (name, "length"))
    return json_node_init_int (json_node_alloc (), json_array_get_length (json_node_get_array (node)));
  if (JSON_NODE_HOLDS_ARRAY (node) && json_array_get_length (json_node_get_array (node)) > 0)
    node = json_array_get_element (json_node_get_array (node), 0);
  if (!JSON_NODE_HOLDS_OBJECT (node) || !json_object_has_member (json_node_get_object (node), name))
    return NULL;
  return json_node_ref (json_object_get_member (json_node_get_object (node), name));
}

static gboolean
meets (JsonNode *element, const char *condition)
{
  const char *relation = condition + strcspn (condition, "=<>");
  g_autofree char *path = g_strstrip (g_strndup (condition, relation - condition));
  g_autoptr (JsonNode) found = bw_json_path_find (element, path);
  g_autofree char *text = bw_json_scalar_text (found);
  double have, want;

  if (*relation == '\0' || text == NULL)
    return FALSE;
  if (!bw_number_parse (text, &have) || !bw_number_parse (relation + 1, &want))
    return *relation == '=' && g_str_equal (text, relation + 1);
  return *relation == '=' ? have == want : *relation == '<' ? have < want : have > want;
}

static int
compare_by_path (gconstpointer a, gconstpointer b, gpointer path)
{
  double first = bw_json_path_number (*(JsonNode *const *) a, path);
  double second = bw_json_path_number (*(JsonNode *const *) b, path);

  return (first > second) - (first < second);
}

static JsonNode *
select_elements (JsonArray *array, const char *selector)
{
  g_auto (GStrv) conditions = g_strsplit (selector, ",", -1);
  g_autoptr (GPtrArray) kept = g_ptr_array_new ();
  g_autoptr (JsonArray) selection = json_array_new ();

  for (guint i = 0; i < json_array_get_length (array); i++)
    g_ptr_array_add (kept, json_array_get_element (array, i));
  for (GStrv condition = conditions; *condition != NULL; condition++)
    if (g_str_has_prefix (g_strstrip (*condition), "sort="))
      g_ptr_array_sort_with_data (kept, compare_by_path, *condition + strlen ("sort="));
    else
      for (guint i = kept->len; i-- > 0;)
        if (!meets (kept->pdata[i], *condition))
          g_ptr_array_remove_index (kept, i);
  for (guint i = 0; i < kept->len; i++)
    json_array_add_element (selection, json_node_ref (kept->pdata[i]));
  return json_node_init_array (json_node_alloc (), selection);
}

/* The length of the text up to the bracket that closes the one before it, or to its end. */
static gsize
bracketed_length (const char *text)
{
  gsize length = 0;

  for (int depth = 1; text[length] != '\0'; length++)
    {
      depth += (text[length] == '[') - (text[length] == ']');
      if (depth == 0)
        break;
    }
  return length;
}

static JsonNode *
take_step (JsonNode *node, const char **path)
{
  gboolean bracket = **path == '[';
  const char *start = *path + (bracket || **path == '.');
  gsize length = bracket ? bracketed_length (start) : strcspn (start, ".[");
  g_autofree char *step = g_strndup (start, length);
  gint64 index;

  *path = start + length + (bracket && start[length] == ']');
  if (!bracket)
    return take_member (node, step);
  if (!JSON_NODE_HOLDS_ARRAY (node))
    return NULL;
  if (g_ascii_string_to_signed (step, 10, G_MININT, G_MAXINT, &index, NULL))
    return take_element (json_node_get_array (node), index);
  return select_elements (json_node_get_array (node), step);
}

JsonNode *
bw_json_path_find (JsonNode *root, const char *path)
{
  JsonNode *node = strlen (path) <= MAX_PATH_BYTES ? json_node_ref (root) : NULL;

  while (node != NULL && *path != '\0')
    {
      JsonNode *next = take_step (node, &path);

      json_node_unref (node);
      node = next;
    }
  return node;
}

double
bw_json_path_number (JsonNode *root, const char *path)
{
  g_autoptr (JsonNode) node = bw_json_path_find (root, path);
  GType type = node != NULL ? json_node_get_value_type (node) : G_TYPE_INVALID;

  return type == G_TYPE_DOUBLE || type == G_TYPE_INT64 ? json_node_get_double (node) : NAN;
}
