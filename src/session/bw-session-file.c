#include "session/bw-session-file.h"

#include "analysis/bw-assignment.h"
#include "analysis/fit/bw-fit-report.h"
#include "session/bw-bundled.h"
#include "session/bw-default-panes.h"
#include "session/bw-file.h"
#include "session/bw-json-path.h"
#include "session/bw-json-reader.h"
#include "session/bw-session-private.h"

#include <math.h>

#define FORMAT_NAME "budworm-session"

static gboolean
check_format (JsonNode *root, GError **error)
{
  g_autofree char *format = bw_json_scalar_text (json_object_get_member (json_node_get_object (root), "format"));
  double version = bw_json_path_number (root, "version");

  if (g_strcmp0 (format, FORMAT_NAME) != 0)
    g_set_error_literal (error, BW_ERROR, BW_ERROR_SYNTAX, _ ("This is not a Budworm session"));
  else if (version > BW_SESSION_FORMAT)
    g_set_error (error, BW_ERROR, BW_ERROR_UNSUPPORTED,
                 _ ("This session was saved by a newer Budworm (format %g; this one reads up to %d)"), version,
                 BW_SESSION_FORMAT);
  else if (!(version >= 1 && version == floor (version)))
    g_set_error_literal (error, BW_ERROR, BW_ERROR_SYNTAX, _ ("The session has no valid “version”"));
  else
    return TRUE;
  return FALSE;
}

static char *
join_lines (JsonNode *node)
{
  g_autoptr (GString) text = g_string_new (NULL);

  if (node == NULL || !JSON_NODE_HOLDS_ARRAY (node))
    return bw_json_scalar_text (node);
  for (guint i = 0; i < json_array_get_length (json_node_get_array (node)); i++)
    {
      g_autofree char *line = bw_json_scalar_text (json_array_get_element (json_node_get_array (node), i));

      if (line == NULL)
        return NULL;
      g_string_append_printf (text, "%s%s", i > 0 ? "\n" : "", line);
    }
  return g_string_free (g_steal_pointer (&text), FALSE);
}

static BwModel *
read_model (JsonObject *object, GError **error)
{
  g_autofree char *name = bw_json_scalar_text (json_object_get_member (object, "bundled-model"));
  g_autofree char *text = join_lines (json_object_get_member (object, "model"));

  if (text == NULL && name != NULL)
    text = bw_bundled_read (BW_BUNDLED_MODEL, name);
  if (text != NULL)
    return bw_model_parse (text, "model", NULL, error);
  if (name != NULL)
    g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("There is no bundled model “%s”"), name);
  else
    g_set_error_literal (error, BW_ERROR, BW_ERROR_SYNTAX, _ ("The session needs a “model”, as a list of lines"));
  return NULL;
}

static gboolean
read_parameters (BwSnapshot *snapshot, JsonObject *object, GError **error)
{
  g_auto (GStrv) items = bw_json_read_assignments (object, "parameters", error);

  for (guint i = 0; items != NULL && items[i] != NULL; i++)
    {
      guint parameter;
      double value;

      if (!bw_assignment_parse_parameter (snapshot->written, items[i], &parameter, &value, error))
        return FALSE;
      snapshot->parameters[parameter] = value;
    }
  return items != NULL;
}

static gboolean
read_initial (BwSnapshot *snapshot, JsonObject *object, GError **error)
{
  g_auto (GStrv) items = bw_json_read_assignments (object, "initial", error);
  g_autofree const char **expressions = g_new0 (const char *, snapshot->written->n_listed);

  for (guint i = 0; items != NULL && items[i] != NULL; i++)
    {
      char *equals = strchr (items[i], '=');
      int state;

      *equals = '\0';
      state = bw_model_find_state (snapshot->written, items[i], error);
      if (state < 0)
        return FALSE;
      expressions[state] = equals + 1;
    }
  return items != NULL && bw_snapshot_set_initials (snapshot, expressions, error);
}

static gboolean
read_settings (BwSettings *settings, JsonObject *object, const char *key, GError **error)
{
  g_auto (GStrv) items = bw_json_read_assignments (object, key, error);

  return items != NULL && bw_settings_assign (settings, (const char *const *) items, error);
}

static gboolean
read_pane (BwSnapshot *snapshot, JsonNode *node, GError **error)
{
  static const char *const keys[] = { "analysis", "settings", NULL };
  JsonObject *object = bw_json_expect_object (node, keys, error);
  g_autofree char *name = NULL;
  const BwAnalysis *analysis;

  if (object == NULL || !bw_json_read_text (object, "analysis", &name, error))
    return FALSE;
  analysis = bw_analysis_find (name != NULL ? name : "", error);
  if (analysis == NULL)
    return FALSE;
  snapshot->panes[snapshot->n_panes++] = bw_settings_new (analysis, snapshot->written);
  return read_settings (snapshot->panes[snapshot->n_panes - 1], object, "settings", error);
}

static gboolean
read_panes (BwSnapshot *snapshot, JsonNode *node, GError **error)
{
  JsonArray *panes = node != NULL && JSON_NODE_HOLDS_ARRAY (node) ? json_node_get_array (node) : NULL;

  if (node == NULL)
    {
      bw_snapshot_add_default_panes (snapshot);
      return TRUE;
    }
  if (panes == NULL || json_array_get_length (panes) < 1 || json_array_get_length (panes) > BW_MAX_PANES)
    {
      g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("“panes” must be a list of 1 to %d panes"), BW_MAX_PANES);
      return FALSE;
    }
  for (guint i = 0; i < json_array_get_length (panes); i++)
    if (!read_pane (snapshot, json_array_get_element (panes, i), error))
      {
        g_prefix_error (error, "panes[%u]: ", i);
        return FALSE;
      }
  return TRUE;
}

static gboolean
read_extras (BwSnapshot *snapshot, JsonObject *object, GError **error)
{
  if (json_object_has_member (object, "observed"))
    {
      snapshot->observed = bw_observed_from_json (json_object_get_member (object, "observed"), error);
      if (snapshot->observed == NULL)
        return FALSE;
    }
  if (json_object_has_member (object, "notes"))
    {
      snapshot->notes = bw_notes_from_json (json_object_get_member (object, "notes"), error);
      if (snapshot->notes == NULL)
        {
          g_prefix_error (error, "notes: ");
          return FALSE;
        }
    }
  return TRUE;
}

/* A model with its values, as both a session and each of its fits begin. */
static BwSnapshot *
read_valued_model (JsonObject *object, GError **error)
{
  g_autoptr (BwModel) model = object != NULL ? read_model (object, error) : NULL;
  g_autoptr (BwSnapshot) snapshot = model != NULL ? bw_snapshot_new (model) : NULL;

  return snapshot != NULL && read_parameters (snapshot, object, error) && read_initial (snapshot, object, error)
             ? g_steal_pointer (&snapshot)
             : NULL;
}

static BwFitRecord *
read_fit (JsonNode *node, GError **error)
{
  static const char *const keys[] = { "model", "parameters", "initial", "settings", "result", NULL };
  JsonObject *object = bw_json_expect_object (node, keys, error);
  g_autoptr (BwSnapshot) before = read_valued_model (object, error);
  g_autoptr (BwFitRecord) fit =
      before != NULL && read_settings (before->fit_setup, object, "settings", error)
          ? bw_fit_record_new (bw_kernel_get_model (before->kernel), before->parameters, before->fit_setup, error)
          : NULL;

  return fit != NULL && bw_fit_record_read (fit, json_object_get_member (object, "result"), error)
             ? g_steal_pointer (&fit)
             : NULL;
}

static gboolean
read_fits (BwSnapshot *snapshot, JsonNode *root, GError **error)
{
  JsonNode *node = json_object_get_member (json_node_get_object (root), "fits");
  JsonArray *fits = node != NULL ? bw_json_expect_array (node, error) : NULL;

  if (fits == NULL)
    return node == NULL;
  if (json_array_get_length (fits) > BW_MAX_FITS)
    {
      g_set_error (error, BW_ERROR, BW_ERROR_LIMIT, _ ("A session keeps at most %d fits. Remove one first."),
                   BW_MAX_FITS);
      return FALSE;
    }
  for (guint i = 0; i < json_array_get_length (fits); i++)
    {
      BwFitRecord *fit = read_fit (json_array_get_element (fits, i), error);

      if (fit == NULL)
        {
          g_prefix_error (error, "fits[%u]: ", i);
          return FALSE;
        }
      g_ptr_array_add (snapshot->fits, fit);
    }
  snapshot->shown_fit = (guint) fmax (fmin (bw_json_path_number (root, "shown-fit"), snapshot->fits->len - 1.0), 0);
  return TRUE;
}

static BwSnapshot *
read_snapshot (const char *text, GError **error)
{
  static const char *const keys[] = { "format",    "version",  "model",    "bundled-model", "parameters", "initial",
                                      "panes",     "findings", "observed", "notes",         "fit",        "fits",
                                      "shown-fit", NULL };
  g_autoptr (JsonNode) root = bw_json_parse (text, error);
  JsonObject *object =
      root != NULL && check_format (root, error) ? bw_json_expect_object (root, keys, error) : NULL;
  g_autoptr (BwSnapshot) snapshot = read_valued_model (object, error);

  if (snapshot == NULL || !read_panes (snapshot, json_object_get_member (object, "panes"), error)
      || !read_settings (snapshot->findings, object, "findings", error) || !read_extras (snapshot, object, error)
      || !read_settings (snapshot->fit_setup, object, "fit", error) || !read_fits (snapshot, root, error))
    return NULL;
  return g_steal_pointer (&snapshot);
}

BwSession *
bw_session_from_text (const char *text, const char *origin, GError **error)
{
  BwSnapshot *snapshot = read_snapshot (text, error);

  if (snapshot != NULL)
    return bw_session_from_snapshot (snapshot);
  g_prefix_error (error, "%s: ", origin);
  return NULL;
}

/* Initial values that are those of @written, which may be NULL, are left out. */
static void
write_model (BwJson *json, const BwModel *model, const double *parameters, const BwModel *written)
{
  g_auto (GStrv) lines = g_strsplit (model->text, "\n", -1);

  bw_json_begin_array (json, "model");
  for (GStrv line = lines; *line != NULL; line++)
    bw_json_string (json, NULL, *line);
  bw_json_end (json);
  bw_json_begin_object (json, "parameters");
  for (guint i = 0; i < model->n_parameters; i++)
    bw_json_number (json, model->parameters[i].name, parameters[i]);
  bw_json_end (json);
  bw_json_begin_object (json, "initial");
  for (guint i = 0; i < model->n_listed; i++)
    if (written == NULL || g_strcmp0 (model->states[i].initial_text, written->states[i].initial_text) != 0)
      bw_json_string (json, model->states[i].name, model->states[i].initial_text);
  bw_json_end (json);
}

static void
write_fits (BwJson *json, const BwSnapshot *snapshot)
{
  bw_settings_write_json (snapshot->fit_setup, TRUE, json, "fit");
  bw_json_number (json, "shown-fit", snapshot->shown_fit);
  bw_json_begin_array (json, "fits");
  for (guint i = 0; i < snapshot->fits->len; i++)
    {
      const BwFitRecord *fit = snapshot->fits->pdata[i];

      bw_json_begin_object (json, NULL);
      write_model (json, fit->model, fit->parameters, NULL);
      bw_settings_write_json (fit->setup, TRUE, json, "settings");
      bw_json_begin_object (json, "result");
      bw_fit_record_write (fit, json);
      bw_json_end (json);
      bw_json_end (json);
    }
  bw_json_end (json);
}

char *
bw_session_to_text (BwSession *session)
{
  const BwSnapshot *snapshot = bw_session_get_snapshot (session);
  g_autoptr (BwSettings) no_setup = bw_settings_new (bw_settings_get_analysis (snapshot->fit_setup), NULL);
  const gboolean has_fits = snapshot->fits->len > 0 || !bw_settings_equal (snapshot->fit_setup, no_setup);
  BwJson *json = bw_json_new ();

  bw_json_string (json, "format", FORMAT_NAME);
  bw_json_number (json, "version", has_fits ? BW_SESSION_FORMAT : 1);
  write_model (json, bw_kernel_get_model (snapshot->kernel), snapshot->parameters, snapshot->written);
  bw_json_begin_array (json, "panes");
  for (guint i = 0; i < snapshot->n_panes; i++)
    {
      bw_json_begin_object (json, NULL);
      bw_json_string (json, "analysis", bw_settings_get_analysis (snapshot->panes[i])->name);
      bw_settings_write_json (snapshot->panes[i], TRUE, json, "settings");
      bw_json_end (json);
    }
  bw_json_end (json);
  bw_settings_write_json (snapshot->findings, TRUE, json, "findings");
  if (snapshot->notes != NULL)
    bw_notes_write_json (snapshot->notes, json, "notes");
  if (has_fits)
    write_fits (json, snapshot);
  if (snapshot->observed != NULL)
    bw_observed_write_json (snapshot->observed, json, "observed");
  return bw_json_finish (json);
}

gboolean
bw_session_save (BwSession *session, const char *path, GError **error)
{
  g_autofree char *text = bw_session_to_text (session);

  if (strlen (text) > BW_MAX_SESSION_BYTES)
    {
      g_set_error (error, BW_ERROR, BW_ERROR_LIMIT,
                   _ ("The session would be over %d MB, too large to open again. Remove its observed data first."),
                   BW_MAX_SESSION_BYTES >> 20);
      return FALSE;
    }
  return bw_file_replace (path, text, strlen (text), error);
}
