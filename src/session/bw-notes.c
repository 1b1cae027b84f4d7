#include "session/bw-notes.h"

#include "analysis/bw-assignment.h"
#include "base/bw-error.h"
#include "base/bw-number.h"
#include "session/bw-json-reader.h"

#include <glib/gi18n.h>

static void
free_claim (gpointer data)
{
  BwClaim *claim = data;

  g_free (claim->label);
  g_free (claim->printed);
  g_free (claim->expected);
  g_free (claim->reason);
  g_free (claim->expression);
  g_free (claim->analysis);
  g_free (claim->path);
  g_strfreev (claim->settings);
  g_strfreev (claim->set);
  g_strfreev (claim->init);
  g_free (claim);
}

static gboolean
read_assignments (JsonObject *object, const char *key, GStrv *items, GError **error)
{
  *items = bw_json_read_assignments (object, key, error);
  return *items != NULL;
}

static gboolean
read_claim (BwClaim *claim, JsonNode *node, GError **error)
{
  static const char *const keys[] = { "label",    "printed", "expected", "reason", "tolerance", "expression",
                                      "analysis", "path",    "settings", "set",    "init",      NULL };
  JsonObject *object = bw_json_expect_object (node, keys, error);
  g_autofree char *tolerance = NULL;
  const char *fault = NULL;

  if (object == NULL || !bw_json_read_text (object, "label", &claim->label, error)
      || !bw_json_read_text (object, "printed", &claim->printed, error)
      || !bw_json_read_text (object, "expected", &claim->expected, error)
      || !bw_json_read_text (object, "reason", &claim->reason, error)
      || !bw_json_read_text (object, "tolerance", &tolerance, error)
      || !bw_json_read_text (object, "expression", &claim->expression, error)
      || !bw_json_read_text (object, "analysis", &claim->analysis, error)
      || !bw_json_read_text (object, "path", &claim->path, error)
      || !read_assignments (object, "settings", &claim->settings, error)
      || !read_assignments (object, "set", &claim->set, error)
      || !read_assignments (object, "init", &claim->init, error))
    return FALSE;
  if (claim->label == NULL || claim->printed == NULL)
    fault = _ ("A claim needs “label” and “printed”");
  else if ((claim->expression == NULL && claim->analysis == NULL)
           || (claim->analysis != NULL) != (claim->path != NULL))
    fault = _ ("A claim needs “expression”, or “analysis” with “path”");
  else if (tolerance != NULL && (!bw_number_parse (tolerance, &claim->tolerance) || claim->tolerance < 0))
    fault = _ ("A claim’s tolerance must be a positive number");
  if (fault != NULL)
    g_set_error_literal (error, BW_ERROR, BW_ERROR_SYNTAX, fault);
  return fault == NULL;
}

static gboolean
read_claims (BwNotes *notes, JsonNode *node, GError **error)
{
  JsonArray *claims = bw_json_expect_array (node, error);

  for (guint i = 0; claims != NULL && i < json_array_get_length (claims); i++)
    {
      g_ptr_array_add (notes->claims, g_new0 (BwClaim, 1));
      if (!read_claim (notes->claims->pdata[i], json_array_get_element (claims, i), error))
        {
          g_prefix_error (error, "claims[%u]: ", i);
          return FALSE;
        }
    }
  return claims != NULL;
}

BwNotes *
bw_notes_from_json (JsonNode *node, GError **error)
{
  static const char *const keys[] = { "title", "group", "figure", "description", "claims", NULL };
  JsonObject *object = bw_json_expect_object (node, keys, error);
  g_autoptr (BwNotes) notes = g_atomic_rc_box_new0 (BwNotes);

  notes->claims = g_ptr_array_new_with_free_func (free_claim);
  if (object == NULL || !bw_json_read_text (object, "title", &notes->title, error)
      || !bw_json_read_text (object, "group", &notes->group, error)
      || !bw_json_read_text (object, "figure", &notes->figure, error)
      || !bw_json_read_text (object, "description", &notes->description, error))
    return NULL;
  if (json_object_has_member (object, "claims")
      && !read_claims (notes, json_object_get_member (object, "claims"), error))
    return NULL;
  return g_steal_pointer (&notes);
}

static void
write_text (BwJson *json, const char *key, const char *text)
{
  if (text != NULL)
    bw_json_string (json, key, text);
}

static void
write_assignments (BwJson *json, const char *key, GStrv items)
{
  if (*items == NULL)
    return;
  bw_json_begin_object (json, key);
  for (; *items != NULL; items++)
    {
      g_autofree char *name = NULL;
      g_autofree char *value = NULL;

      if (bw_assignment_split (*items, &name, &value, NULL))
        bw_json_string (json, name, value);
    }
  bw_json_end (json);
}

static void
write_claim (BwJson *json, const BwClaim *claim)
{
  bw_json_begin_object (json, NULL);
  write_text (json, "label", claim->label);
  write_text (json, "printed", claim->printed);
  write_text (json, "expected", claim->expected);
  write_text (json, "reason", claim->reason);
  if (claim->tolerance > 0)
    bw_json_number (json, "tolerance", claim->tolerance);
  write_text (json, "expression", claim->expression);
  write_text (json, "analysis", claim->analysis);
  write_assignments (json, "settings", claim->settings);
  write_assignments (json, "set", claim->set);
  write_assignments (json, "init", claim->init);
  write_text (json, "path", claim->path);
  bw_json_end (json);
}

void
bw_notes_write_json (const BwNotes *notes, BwJson *json, const char *key)
{
  bw_json_begin_object (json, key);
  write_text (json, "title", notes->title);
  write_text (json, "group", notes->group);
  write_text (json, "figure", notes->figure);
  write_text (json, "description", notes->description);
  bw_json_begin_array (json, "claims");
  for (guint i = 0; i < notes->claims->len; i++)
    write_claim (json, notes->claims->pdata[i]);
  bw_json_end (json);
  bw_json_end (json);
}

BwNotes *
bw_notes_ref (BwNotes *notes)
{
  return g_atomic_rc_box_acquire (notes);
}

static void
clear_notes (gpointer data)
{
  BwNotes *notes = data;

  g_free (notes->title);
  g_free (notes->group);
  g_free (notes->figure);
  g_free (notes->description);
  g_ptr_array_unref (notes->claims);
}

void
bw_notes_unref (BwNotes *notes)
{
  g_atomic_rc_box_release_full (notes, clear_notes);
}
