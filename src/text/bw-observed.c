#include "text/bw-observed.h"

#include "base/bw-error.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

BwObserved *
bw_observed_new (guint n_rows, guint n_columns)
{
  BwObserved *observed = g_atomic_rc_box_new0 (BwObserved);
  observed->n_rows = n_rows;
  observed->n_columns = n_columns;
  observed->t = g_new0 (double, n_rows);
  observed->columns = g_new0 (BwObservedColumn, n_columns);
  for (guint c = 0; c < n_columns; c++)
    observed->columns[c].values = g_new0 (double, n_rows);
  observed->notices = g_new0 (char *, 1);
  observed->scale = 1;
  return observed;
}

BwObserved *
bw_observed_with_view (BwObserved *observed, guint column, double scale, double shift)
{
  g_return_val_if_fail (column < observed->n_columns && isfinite (scale) && isfinite (shift), NULL);
  BwObserved *view = g_atomic_rc_box_dup (sizeof *observed, observed);
  view->owner = bw_observed_ref (observed->owner ? observed->owner : observed);
  view->column = column;
  view->scale = scale;
  view->shift = shift;
  return view;
}

BwObserved *
bw_observed_ref (BwObserved *observed)
{
  return g_atomic_rc_box_acquire (observed);
}

static void
clear (gpointer data)
{
  BwObserved *observed = data;
  if (observed->owner)
    {
      bw_observed_unref (observed->owner);
      return;
    }
  for (guint c = 0; c < observed->n_columns; c++)
    {
      g_free (observed->columns[c].name);
      g_free (observed->columns[c].values);
    }
  g_free (observed->columns);
  g_free (observed->t);
  g_free (observed->name);
  g_free (observed->time_name);
  g_strfreev (observed->notices);
}

void
bw_observed_unref (BwObserved *observed)
{
  g_atomic_rc_box_release_full (observed, clear);
}

int
bw_observed_find_column (const BwObserved *observed, const char *name, GError **error)
{
  g_autoptr (GString) names = g_string_new (NULL);
  for (guint c = 0; c < observed->n_columns; c++)
    {
      if (g_str_equal (observed->columns[c].name, name))
        return c;
      if (c <= 20)
        g_string_append_printf (names, "%s%s", c ? ", " : "", c < 20 ? observed->columns[c].name : "…");
    }
  guint64 number;
  if (g_ascii_string_to_unsigned (name, 10, 1, observed->n_columns, &number, NULL))
    return (int) number - 1;
  g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("The data has no column “%s”. It has: %s"), name, names->str);
  return -1;
}

static gboolean
same_numbers (const double *a, const double *b, guint count)
{
  for (guint i = 0; a != b && i < count; i++)
    if (a[i] != b[i] && !(isnan (a[i]) && isnan (b[i])))
      return FALSE;
  return TRUE;
}

gboolean
bw_observed_equal (const BwObserved *a, const BwObserved *b)
{
  if (!a || !b)
    return a == b;
  gboolean same = a->n_rows == b->n_rows && a->n_columns == b->n_columns && a->column == b->column
                  && a->scale == b->scale && a->shift == b->shift && a->in_years == b->in_years
                  && g_strcmp0 (a->name, b->name) == 0 && g_strcmp0 (a->time_name, b->time_name) == 0
                  && same_numbers (a->t, b->t, a->n_rows);
  for (guint c = 0; same && c < a->n_columns; c++)
    same = g_strcmp0 (a->columns[c].name, b->columns[c].name) == 0
           && same_numbers (a->columns[c].values, b->columns[c].values, a->n_rows);
  return same;
}

void
bw_observed_write_json (const BwObserved *observed, BwJson *json, const char *key)
{
  bw_json_begin_object (json, key);
  bw_json_string (json, "name", observed->name);
  bw_json_string (json, "column", observed->columns[observed->column].name);
  bw_json_number (json, "scale", observed->scale);
  bw_json_number (json, "shift", observed->shift);
  bw_json_string (json, "time_name", observed->time_name);
  bw_json_boolean (json, "in_years", observed->in_years);
  bw_json_numbers (json, "t", observed->t, observed->n_rows, 1);
  bw_json_begin_array (json, "columns");
  for (guint c = 0; c < observed->n_columns; c++)
    {
      bw_json_begin_object (json, NULL);
      bw_json_string (json, "name", observed->columns[c].name);
      bw_json_numbers (json, "values", observed->columns[c].values, observed->n_rows, 1);
      bw_json_end (json);
    }
  bw_json_end (json);
  bw_json_end (json);
}

static JsonNode *
member (JsonNode *node, const char *key)
{
  return JSON_NODE_HOLDS_OBJECT (node) ? json_object_get_member (json_node_get_object (node), key) : NULL;
}

static gboolean
holds (JsonNode *node, GType type)
{
  return node && JSON_NODE_HOLDS_VALUE (node) && json_node_get_value_type (node) == type;
}

static JsonArray *
array_member (JsonNode *node, const char *key)
{
  JsonNode *array = member (node, key);
  return array && JSON_NODE_HOLDS_ARRAY (array) ? json_node_get_array (array) : NULL;
}

static gboolean
read_text (JsonNode *node, char **text)
{
  if (!holds (node, G_TYPE_STRING))
    return FALSE;
  *text = g_utf8_make_valid (json_node_get_string (node), -1);
  return TRUE;
}

static gboolean
read_number (JsonNode *node, double *value)
{
  if (!holds (node, G_TYPE_DOUBLE) && !holds (node, G_TYPE_INT64))
    return FALSE;
  *value = json_node_get_double (node);
  return isfinite (*value);
}

static gboolean
read_numbers (JsonArray *array, double *values)
{
  for (guint i = 0; i < json_array_get_length (array); i++)
    {
      JsonNode *element = json_array_get_element (array, i);
      values[i] = NAN;
      if (!JSON_NODE_HOLDS_NULL (element) && !read_number (element, &values[i]))
        return FALSE;
    }
  return TRUE;
}

/* Returns the key that is wrong, or NULL. */
static const char *
fill_from_json (BwObserved *observed, JsonNode *node)
{
  if (!read_text (member (node, "name"), &observed->name))
    return "name";
  if (!read_text (member (node, "time_name"), &observed->time_name))
    return "time_name";
  if (!read_number (member (node, "scale"), &observed->scale))
    return "scale";
  if (!read_number (member (node, "shift"), &observed->shift))
    return "shift";
  if (!holds (member (node, "in_years"), G_TYPE_BOOLEAN))
    return "in_years";
  observed->in_years = json_node_get_boolean (member (node, "in_years"));
  if (!read_numbers (array_member (node, "t"), observed->t))
    return "t";
  for (guint i = 0; i < observed->n_rows; i++)
    if (!(observed->t[i] >= observed->t[i ? i - 1 : 0]))
      return "t";
  for (guint c = 0; c < observed->n_columns; c++)
    {
      JsonNode *column = json_array_get_element (array_member (node, "columns"), c);
      if (!read_text (member (column, "name"), &observed->columns[c].name)
          || !read_numbers (array_member (column, "values"), observed->columns[c].values))
        return "columns";
    }
  g_autofree char *chosen = NULL;
  int column = read_text (member (node, "column"), &chosen) ? bw_observed_find_column (observed, chosen, NULL) : -1;
  observed->column = MAX (column, 0);
  return column < 0 ? "column" : NULL;
}

BwObserved *
bw_observed_from_json (JsonNode *node, GError **error)
{
  JsonArray *t = array_member (node, "t"), *columns = array_member (node, "columns");
  guint n_rows = t ? json_array_get_length (t) : 0, n_columns = columns ? json_array_get_length (columns) : 0;
  const char *wrong = n_rows == 0 ? "t" : n_columns == 0 ? "columns" : NULL;
  for (guint c = 0; !wrong && c < n_columns; c++)
    {
      JsonArray *values = array_member (json_array_get_element (columns, c), "values");
      if (!values || json_array_get_length (values) != n_rows)
        wrong = "values";
    }
  g_autoptr (BwObserved) observed = wrong ? NULL : bw_observed_new (n_rows, n_columns);
  if (observed)
    wrong = fill_from_json (observed, node);
  if (!wrong)
    return g_steal_pointer (&observed);
  g_set_error (error, BW_ERROR, BW_ERROR_SYNTAX, _ ("The observed data is damaged: “%s” is missing or wrong"),
               wrong);
  return NULL;
}
