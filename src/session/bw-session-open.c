/* Opens whatever the user names. */
#include "session/bw-session-file.h"

#include "model/bw-symbol.h"
#include "session/bw-bundled.h"
#include "session/bw-default-panes.h"
#include "session/bw-file.h"
#include "session/bw-session-private.h"
#include "text/bw-text.h"
#include "xppaut/bw-xppaut.h"

BwSource
bw_session_classify (const char *name)
{
  g_autofree char *model = bw_bundled_read (BW_BUNDLED_MODEL, name);
  g_autofree char *example = bw_bundled_read (BW_BUNDLED_EXAMPLE, name);

  if (model == NULL
      && (example != NULL || bw_file_has_extension (name, ".budworm") || bw_file_has_extension (name, ".json")))
    return BW_SOURCE_SESSION;
  return bw_file_has_extension (name, ".ode") || bw_file_has_extension (name, ".xpp") ? BW_SOURCE_XPPAUT
                                                                                      : BW_SOURCE_MODEL;
}

static BwSession *
open_model (const char *text, const char *origin, GError **error)
{
  g_autoptr (BwModel) model = bw_model_parse (text, origin, NULL, error);

  return model != NULL ? bw_session_new (model) : NULL;
}

/* The run that the file asks for, and the states that it plots. */
static void
follow_import (BwSettings *pane, const BwXppautImport *import)
{
  const char *name = bw_settings_get_analysis (pane)->name;
  gboolean plane = g_str_equal (name, "phase-plane");

  if (import->duration > 0 && (plane || g_str_equal (name, "simulate")))
    bw_settings_set_number (pane, "time", import->duration);
  if (plane && import->plotted[0] != NULL && import->plotted[1] != NULL
      && !g_str_equal (import->plotted[0], import->plotted[1]))
    {
      bw_settings_parse (pane, "x-state", import->plotted[0], NULL);
      bw_settings_parse (pane, "y-state", import->plotted[1], NULL);
    }
}

static BwSession *
open_xppaut (const char *text, const char *origin, GPtrArray *notices, GError **error)
{
  g_autoptr (BwXppautImport) import = bw_xppaut_import (text, origin, error);
  g_autoptr (BwModel) model = import != NULL ? bw_model_parse (import->text, origin, NULL, error) : NULL;
  BwSnapshot *snapshot;

  if (model == NULL)
    return NULL;
  snapshot = bw_snapshot_new (model);
  snapshot->panes[snapshot->n_panes++] = bw_settings_new (bw_analysis_find ("simulate", NULL), model);
  bw_snapshot_add_default_panes (snapshot);
  for (guint i = 0; i < snapshot->n_panes; i++)
    follow_import (snapshot->panes[i], import);
  for (GStrv notice = import->notices; notices != NULL && *notice != NULL; notice++)
    g_ptr_array_add (notices, g_strdup (*notice));
  return bw_session_from_snapshot (snapshot);
}

static gboolean
is_json (const char *text)
{
  return text[strspn (text, " \t\n")] == '{';
}

char *
bw_session_read_draft (const char *name)
{
  g_autofree char *text =
      bw_session_classify (name) == BW_SOURCE_MODEL ? bw_text_read (name, BW_MAX_MODEL_BYTES, NULL) : NULL;

  return text != NULL && !is_json (text) ? g_steal_pointer (&text) : NULL;
}

static BwSession *
open_file (const char *path, GPtrArray *notices, GError **error)
{
  BwSource source = bw_session_classify (path);
  g_autofree char *origin = g_filename_display_name (path);
  g_autofree char *text =
      bw_text_read (path, source == BW_SOURCE_SESSION ? BW_MAX_SESSION_BYTES : BW_MAX_MODEL_BYTES, error);

  if (text == NULL)
    return NULL;
  if (source == BW_SOURCE_XPPAUT)
    return open_xppaut (text, origin, notices, error);
  if (source == BW_SOURCE_SESSION || is_json (text))
    return bw_session_from_text (text, origin, error);
  return open_model (text, origin, error);
}

static void
refuse_name (const char *name, GError **error)
{
  g_auto (GStrv) models = bw_bundled_list (BW_BUNDLED_MODEL);
  g_auto (GStrv) examples = bw_bundled_list (BW_BUNDLED_EXAMPLE);
  g_autofree char *shown = g_filename_display_name (name);
  const char *nearest = bw_symbol_nearest (shown, (const char *const *) models);

  if (nearest == NULL)
    nearest = bw_symbol_nearest (shown, (const char *const *) examples);
  if (nearest != NULL)
    g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("There is no model, example or file “%s”. Did you mean “%s”?"),
                 shown, nearest);
  else
    g_set_error (error, BW_ERROR, BW_ERROR_VALUE, _ ("There is no model, example or file “%s”"), shown);
}

BwSession *
bw_session_open (const char *name, GPtrArray *notices, GError **error)
{
  g_autofree char *model = bw_bundled_read (BW_BUNDLED_MODEL, name);
  g_autofree char *session = bw_bundled_read (model != NULL ? BW_BUNDLED_PANES : BW_BUNDLED_EXAMPLE, name);

  if (session != NULL)
    return bw_session_from_text (session, name, error);
  if (model != NULL)
    return open_model (model, name, error);
  if (strpbrk (name, "./") != NULL || g_file_test (name, G_FILE_TEST_EXISTS))
    return open_file (name, notices, error);
  refuse_name (name, error);
  return NULL;
}
