#include "base/bw-json.h"

#include "base/bw-number.h"

#include <math.h>

struct _BwJson
{
  GString *text;
  GString *closers; /* the bracket that ends each open container */
  gboolean empty;   /* nothing is in the innermost container yet */
};

BwJson *
bw_json_new (void)
{
  BwJson *json = g_new (BwJson, 1);

  *json = (BwJson){ g_string_new ("{"), g_string_new ("}"), TRUE };
  return json;
}

void
bw_json_free (BwJson *json)
{
  if (json != NULL)
    g_free (bw_json_finish (json));
}

char *
bw_json_finish (BwJson *json)
{
  GString *text;

  if (json == NULL)
    return NULL;
  while (json->closers->len > 0)
    bw_json_end (json);
  text = g_string_append_c (json->text, '\n');
  g_string_free (json->closers, TRUE);
  g_free (json);
  return g_string_free (text, FALSE);
}

static void
append_string (GString *text, const char *value)
{
  g_autofree char *valid = g_utf8_make_valid (value, -1);

  g_string_append_c (text, '"');
  for (const char *c = valid; *c != '\0'; c++)
    if (*c == '"' || *c == '\\')
      g_string_append_printf (text, "\\%c", *c);
    else if (*c == '\n')
      g_string_append (text, "\\n");
    else if ((guchar) *c < 0x20)
      g_string_append_printf (text, "\\u%04x", (guint) *c);
    else
      g_string_append_c (text, *c);
  g_string_append_c (text, '"');
}

static void
append_number (GString *text, double value)
{
  g_string_append (text, isfinite (value) ? bw_number_exact (value).text : "null");
}

static void
new_line (BwJson *json)
{
  g_string_append_c (json->text, '\n');
  for (gsize i = 0; i < json->closers->len; i++)
    g_string_append (json->text, "  ");
}

/* Starts a member, and says whether there is a writer at all. */
static gboolean
begin_member (BwJson *json, const char *key)
{
  if (json == NULL)
    return FALSE;
  if (!json->empty)
    g_string_append_c (json->text, ',');
  json->empty = FALSE;
  new_line (json);
  if (key != NULL)
    {
      append_string (json->text, key);
      g_string_append (json->text, ": ");
    }
  return TRUE;
}

static void
begin_container (BwJson *json, const char *key, const char *brackets)
{
  if (!begin_member (json, key))
    return;
  g_string_append_c (json->text, brackets[0]);
  g_string_append_c (json->closers, brackets[1]);
  json->empty = TRUE;
}

void
bw_json_begin_object (BwJson *json, const char *key)
{
  begin_container (json, key, "{}");
}

void
bw_json_begin_array (BwJson *json, const char *key)
{
  begin_container (json, key, "[]");
}

void
bw_json_end (BwJson *json)
{
  char closer;

  if (json == NULL)
    return;
  g_return_if_fail (json->closers->len > 0);
  closer = json->closers->str[json->closers->len - 1];
  g_string_truncate (json->closers, json->closers->len - 1);
  if (!json->empty)
    new_line (json);
  g_string_append_c (json->text, closer);
  json->empty = FALSE;
}

void
bw_json_string (BwJson *json, const char *key, const char *value)
{
  if (!begin_member (json, key))
    return;
  if (value != NULL)
    append_string (json->text, value);
  else
    g_string_append (json->text, "null");
}

void
bw_json_number (BwJson *json, const char *key, double value)
{
  if (begin_member (json, key))
    append_number (json->text, value);
}

void
bw_json_boolean (BwJson *json, const char *key, gboolean value)
{
  if (begin_member (json, key))
    g_string_append (json->text, value ? "true" : "false");
}

void
bw_json_numbers (BwJson *json, const char *key, const double *values, gsize count, gsize stride)
{
  if (!begin_member (json, key))
    return;
  g_string_append_c (json->text, '[');
  for (gsize i = 0; i < count; i++)
    {
      if (i > 0)
        g_string_append_c (g_string_append_c (json->text, ','), ' ');
      append_number (json->text, values[i * stride]);
    }
  g_string_append_c (json->text, ']');
}
