/* Exporting figures, numbers and models. */
#include "app/bw-window-private.h"

#include "app/bw-chooser.h"
#include "app/bw-export-dialog.h"
#include "app/bw-page.h"
#include "app/bw-pool.h"
#include "session/bw-file.h"
#include "session/bw-session-file.h"

typedef struct
{
  BwSession *session;
  BwInput *input; /* for numbers; NULL for the model */
  char *draft;    /* the text to write while there is no model yet */
  char *path;
  char *warning; /* why the numbers stop early */
} Export;

static void
export_free (gpointer data)
{
  Export *export = data;
  g_clear_object (&export->session);
  g_clear_pointer (&export->input, bw_input_unref);
  g_free (export->draft);
  g_free (export->path);
  g_free (export->warning);
  g_free (export);
}

static char *
make_numbers (Export *export, GCancellable *cancellable, GError **error)
{
  g_autoptr (BwResult) result = bw_input_run (export->input, &(BwJob){ .cancellable = cancellable }, error);
  if (result == NULL || g_cancellable_set_error_if_cancelled (cancellable, error))
    return NULL;
  export->warning = g_strdup (result->message);
  return bw_table_format (result->table, bw_file_has_extension (export->path, ".tsv") ? BW_TABLE_TSV : BW_TABLE_CSV,
                          NULL);
}

static char *
make_model (const Export *export, GError **error)
{
  const gboolean for_xppaut = bw_session_classify (export->path) == BW_SOURCE_XPPAUT;

  if (export->draft == NULL)
    return for_xppaut ? bw_session_to_xppaut (export->session, error)
                      : bw_session_to_model_text (export->session, error);
  return bw_require (!for_xppaut, _ ("A model with an error can be written only as a .model file."), error)
             ? g_strdup (export->draft)
             : NULL;
}

static void
write_export (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  Export *export = data;
  GError *error = NULL;
  g_autofree char *text =
      export->input != NULL ? make_numbers (export, cancellable, &error) : make_model (export, &error);
  if (text != NULL && bw_file_replace (export->path, text, strlen (text), &error))
    g_task_return_boolean (task, TRUE);
  else
    g_task_return_error (task, error);
}

static void
on_exported (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  BwWindow *self = BW_WINDOW (source);
  const Export *export = g_task_get_task_data (G_TASK (outcome));
  g_autoptr (GError) error = NULL;
  g_autofree char *name = g_filename_display_basename (export->path);
  g_autofree char *done = g_strdup_printf (_ ("Exported “%s”"), name);

  g_task_propagate_boolean (G_TASK (outcome), &error);
  if (self->is_closed)
    return;
  if (--self->exports == 0)
    {
      adw_toast_dismiss (self->export_toast);
      g_clear_object (&self->export_toast);
      g_clear_object (&self->exporting);
    }
  if (error == NULL && export->warning != NULL)
    bw_show_message (GTK_WIDGET (self), _ ("The Exported Numbers Are Incomplete"), export->warning);
  else if (error == NULL)
    bw_show_toast (GTK_WIDGET (self), done);
  else if (!g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
    bw_show_message (GTK_WIDGET (self), _ ("Could Not Export"), error->message);
}

static void
start_export (BwWindow *self, Export export)
{
  if (self->exports++ == 0)
    {
      self->exporting = g_cancellable_new ();
      self->export_toast = g_object_new (ADW_TYPE_TOAST, "title", _ ("Exporting…"), "timeout", 0, "button-label",
                                         _ ("_Cancel"), "action-name", "win.cancel-export", NULL);
      adw_toast_overlay_add_toast (self->toasts, g_object_ref (self->export_toast));
    }
  bw_pool_run (export.input != NULL ? BW_LANE_COMPUTE : BW_LANE_SERVICE, self, self->exporting, write_export,
               g_memdup2 (&export, sizeof export), export_free, on_exported);
}

static void
on_cancel (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  g_cancellable_cancel (BW_WINDOW (self)->exporting);
}

static BwBoard *
get_board (BwWindow *self)
{
  return bw_workspace_get_board (self->workspace);
}

static void
on_numbers_chosen (GtkWindow *window, const char *path)
{
  BwWindow *self = BW_WINDOW (window);
  g_autoptr (GError) error = NULL;
  if (path == NULL)
    return;
  BwInput *input = bw_session_new_input (
      self->session, bw_session_get_pane (self->session, bw_board_get_active (get_board (self))), BW_WANT_TABLE,
      &error);
  if (input != NULL)
    start_export (self, (Export){ .input = input, .path = g_strdup (path) });
  else
    bw_show_message (GTK_WIDGET (self), _ ("Could Not Export"), error->message);
}

static void
on_model_chosen (GtkWindow *window, const char *path)
{
  BwWindow *self = BW_WINDOW (window);
  if (path != NULL)
    start_export (self, (Export){ .session = bw_session_copy (self->session),
                                  .draft = bw_session_is_blank (self->session)
                                               ? bw_editor_get_text (bw_workspace_get_editor (self->workspace))
                                               : NULL,
                                  .path = g_strdup (path) });
}

static void
choose (BwWindow *self, const char *title, BwFileKind kind, BwChosenFunc chosen)
{
  g_autofree char *folder = bw_window_suggest_folder (self), *stem = bw_window_suggest_stem (self);
  bw_window_flush (self);
  bw_choose_to_save (GTK_WINDOW (self), title, kind, folder, stem, chosen);
}

static void
on_export_numbers (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  choose (self, _ ("Export Numbers"), (BwFileKind){ _ ("Tables"), "csv tsv" }, on_numbers_chosen);
}

static void
on_export_model (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  choose (self, _ ("Export Model"), (BwFileKind){ _ ("Models"), "model ode" }, on_model_chosen);
}

static void
on_export_xppaut (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  choose (self, _ ("Export Model for XPPAUT"), (BwFileKind){ _ ("XPPAUT files"), "ode" }, on_model_chosen);
}

static void
on_export_figure (GSimpleAction *action, GVariant *parameter, gpointer user_data)
{
  BwWindow *self = user_data;
  g_autofree char *folder = bw_window_suggest_folder (self), *stem = bw_window_suggest_stem (self);
  gboolean alone = g_str_equal (g_action_get_name (G_ACTION (action)), "export-pane");

  bw_window_flush (self);
  gtk_window_present (bw_export_dialog_new (get_board (self), alone, self->settings, folder, stem));
}

static void
on_copy (GSimpleAction *action, GVariant *parameter, gpointer user_data)
{
  BwWindow *self = user_data;
  g_autoptr (GError) error = NULL;
  BwPageStyle style = bw_page_style_load (self->settings);
  BwPage *page = bw_page_new (get_board (self), bw_board_get_active (get_board (self)), 1, &style, &error);

  if (page != NULL)
    bw_page_copy (page, GTK_WIDGET (self));
  else
    bw_show_toast (GTK_WIDGET (self), error->message);
}

void
bw_window_add_export_actions (BwWindow *self)
{
  static const GActionEntry entries[] = {
    { "export", on_export_figure },
    { "export-pane", on_export_figure },
    { "copy-pane", on_copy },
    { "export-numbers-pane", on_export_numbers },
    { "export-model", on_export_model },
    { "export-xppaut", on_export_xppaut },
    { "cancel-export", on_cancel },
  };
  bw_window_add_actions (self, entries, G_N_ELEMENTS (entries));
}
