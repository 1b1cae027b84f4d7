/* Opening files, examples, templates and recovered work. */
#include "app/bw-window-private.h"

#include "app/bw-chooser.h"
#include "app/bw-data-dialog.h"
#include "app/bw-pool.h"
#include "app/bw-preferences.h"
#include "app/bw-widgets.h"
#include "plot/bw-label.h"
#include "session/bw-file.h"
#include "session/bw-session-file.h"

#define DATA_EXTENSIONS "csv tsv txt dat tab"

static void
incoming_clear (gpointer data)
{
  BwIncoming *incoming = data;
  g_free (incoming->name);
  g_free (incoming->draft);
  g_clear_object (&incoming->session);
  g_clear_object (&incoming->recovery);
  g_ptr_array_unref (incoming->notices);
  g_clear_error (&incoming->error);
}

void
bw_incoming_free (BwIncoming *incoming)
{
  g_rc_box_release_full (incoming, incoming_clear);
}

static BwIncoming *
incoming_new (const char *name)
{
  BwIncoming *incoming = g_rc_box_new0 (BwIncoming);
  incoming->name = g_strdup (name);
  incoming->notices = g_ptr_array_new_with_free_func (g_free);
  return incoming;
}

static void
offer (BwWindow *self, BwIncoming *incoming)
{
  g_clear_pointer (&self->incoming, bw_incoming_free);
  self->incoming = incoming;
  self->wants_to_close = FALSE;
  bw_window_proceed (self);
}

static void
open_data (BwWindow *self, const char *path)
{
  if (self->session != NULL)
    {
      bw_window_show_gallery (self, FALSE);
      gtk_window_present (bw_data_dialog_new (GTK_WINDOW (self), self->session, path));
      return;
    }
  g_free (self->waiting_data);
  self->waiting_data = g_strdup (path);
  if (self->opening != NULL)
    return;
  bw_window_show_gallery (self, TRUE);
  bw_show_toast (GTK_WIDGET (self), _ ("Choose a model to lay this data over"));
}

/* Saving never overwrites a model or an .ode file with a session. */
static void
note_origin (BwWindow *self, const BwIncoming *incoming)
{
  g_clear_pointer (&self->path, g_free);
  g_clear_pointer (&self->origin, g_free);
  if (incoming->recovery != NULL)
    self->origin = bw_recovery_get_detail (incoming->recovery, "path");
  else if (incoming->name != NULL && g_path_is_absolute (incoming->name))
    self->origin = g_strdup (incoming->name);
  if (self->origin == NULL)
    return;
  if (bw_session_classify (self->origin) == BW_SOURCE_SESSION)
    self->path = g_strdup (self->origin);
  bw_preferences_add_recent (self->settings, self->origin);
}

void
bw_window_accept_incoming (BwWindow *self)
{
  const BwIncoming *incoming = self->incoming;
  g_autofree char *draft = incoming->recovery != NULL ? bw_recovery_get_detail (incoming->recovery, "draft") : NULL;
  g_autofree char *data = g_steal_pointer (&self->waiting_data);

  if (incoming->recovery != NULL && !bw_session_is_blank (incoming->session))
    bw_session_mark_saved (incoming->session, NULL);
  note_origin (self, incoming);
  bw_window_set_session (self, incoming->session);
  bw_workspace_show_notices (self->workspace, incoming->notices);
  if (draft != NULL)
    bw_editor_type_text (bw_workspace_get_editor (self->workspace), draft);
  if (incoming->draft != NULL)
    bw_editor_open_draft (bw_workspace_get_editor (self->workspace), incoming->draft);
  if (draft != NULL || incoming->name == NULL)
    g_action_group_activate_action (G_ACTION_GROUP (self), "page", g_variant_new_string ("equations"));
  g_clear_pointer (&self->incoming, bw_incoming_free);
  if (data != NULL)
    open_data (self, data);
}

static void
read_session (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  BwIncoming *incoming = data;
  incoming->session = bw_session_open (incoming->name, incoming->notices, &incoming->error);
  if (incoming->session == NULL)
    incoming->draft = bw_session_read_draft (incoming->name);
  if (incoming->draft != NULL)
    incoming->session = bw_session_new_blank ();
  g_task_return_boolean (task, TRUE);
}

static void
on_read (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  BwWindow *self = BW_WINDOW (source);
  BwIncoming *incoming = g_task_get_task_data (G_TASK (outcome));

  if (!g_task_propagate_boolean (G_TASK (outcome), NULL))
    return;
  g_clear_object (&self->opening);
  if (incoming->session != NULL)
    {
      offer (self, g_rc_box_acquire (incoming));
      return;
    }
  g_autofree char *name = g_filename_display_basename (incoming->name);
  g_autofree char *heading = incoming->recovery != NULL ? g_strdup (_ ("Could Not Recover the Work"))
                                                        : g_strdup_printf (_ ("Could Not Open “%s”"), name);
  if (self->workspace == NULL)
    bw_window_show_gallery (self, TRUE);
  if (!g_file_test (incoming->name, G_FILE_TEST_EXISTS))
    bw_preferences_remove_recent (self->settings, incoming->name);
  bw_show_message (GTK_WIDGET (self), heading, incoming->error->message);
}

static void
start_reading (BwWindow *self, BwIncoming *incoming)
{
  g_cancellable_cancel (self->opening);
  g_clear_object (&self->opening);
  self->opening = g_cancellable_new ();
  bw_pool_run (BW_LANE_SERVICE, self, self->opening, read_session, incoming, (GDestroyNotify) bw_incoming_free,
               on_read);
}

gboolean
bw_window_is_data (const char *name)
{
  return bw_file_has_any_extension (name, DATA_EXTENSIONS);
}

void
bw_window_open (BwWindow *self, const char *name)
{
  if (name == NULL)
    bw_window_show_gallery (self, TRUE);
  else if (bw_window_is_data (name))
    open_data (self, name);
  else
    start_reading (self, incoming_new (name));
}

static void
on_recovery_response (AdwMessageDialog *dialog, const char *response, BwRecovery *recovery)
{
  BwWindow *self = BW_WINDOW (gtk_window_get_transient_for (GTK_WINDOW (dialog)));
  if (self == NULL)
    return;
  if (g_str_equal (response, "recover"))
    {
      g_autofree char *file = bw_recovery_get_file (recovery);
      BwIncoming *incoming = incoming_new (file);
      incoming->recovery = g_object_ref (recovery);
      start_reading (self, incoming);
    }
  else if (g_str_equal (response, "discard"))
    {
      bw_window_offer_recovery (self); /* the next, while this one is still locked */
      bw_recovery_clear (recovery);
    }
}

void
bw_window_offer_recovery (BwWindow *self)
{
  BwRecovery *recovery = bw_recovery_find ();
  if (recovery == NULL)
    return;
  g_autofree char *label = bw_recovery_get_detail (recovery, "title");
  g_autofree char *title = bw_label_to_plain (label != NULL ? label : _ ("Untitled"));
  AdwMessageDialog *dialog =
      ADW_MESSAGE_DIALOG (bw_message_dialog_new (GTK_WINDOW (self), _ ("Recover Unsaved Work?"), NULL));

  adw_message_dialog_format_body (dialog, _ ("Budworm stopped while “%s” had unsaved changes."), title);
  adw_message_dialog_add_responses (dialog, "close", _ ("_Later"), "discard", _ ("_Discard"), "recover",
                                    _ ("_Recover"), NULL);
  adw_message_dialog_set_response_appearance (dialog, "discard", ADW_RESPONSE_DESTRUCTIVE);
  adw_message_dialog_set_response_appearance (dialog, "recover", ADW_RESPONSE_SUGGESTED);
  adw_message_dialog_set_default_response (dialog, "recover");
  g_object_set_data_full (G_OBJECT (dialog), "bw-recovery", recovery, g_object_unref);
  g_signal_connect (dialog, "response", G_CALLBACK (on_recovery_response), recovery);
  gtk_window_present (GTK_WINDOW (dialog));
}

static void
on_file_chosen (GtkWindow *window, const char *path)
{
  if (path != NULL)
    bw_window_open (BW_WINDOW (window), path);
}

static void
on_open (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  bw_choose_to_open (self, _ ("Open"),
                     (BwFileKind){ _ ("Sessions, models and data"), "budworm model ode xpp " DATA_EXTENSIONS },
                     on_file_chosen);
}

static void
on_data_chosen (GtkWindow *window, const char *path)
{
  if (path != NULL)
    open_data (BW_WINDOW (window), path);
}

static void
on_open_data (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  bw_choose_to_open (self, _ ("Open Field Data"), (BwFileKind){ _ ("Tables"), DATA_EXTENSIONS }, on_data_chosen);
}

static void
on_open_named (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  bw_window_open (self, g_variant_get_string (parameter, NULL));
}

static void
on_open_recent (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  g_autofree char *path = g_filename_from_uri (g_variant_get_string (parameter, NULL), NULL, NULL);
  on_file_chosen (self, path);
}

static void
on_new (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  g_autofree char *path = g_strdup_printf (BW_UI ("templates/%s.model"), g_variant_get_string (parameter, NULL));
  g_autoptr (GBytes) text = g_resources_lookup_data (path, 0, NULL);
  g_autoptr (BwModel) model =
      text != NULL ? bw_model_parse (g_bytes_get_data (text, NULL), path, NULL, NULL) : NULL;
  g_return_if_fail (model != NULL);
  BwIncoming *incoming = incoming_new (NULL);
  incoming->session = bw_session_new (model);
  offer (self, incoming);
}

void
bw_window_add_open_actions (BwWindow *self)
{
  static const GActionEntry entries[] = {
    { "open", on_open },
    { "open-data", on_open_data },
    { "open-named", on_open_named, "s" },
    { "open-recent", on_open_recent, "s" },
    { "new", on_new, "s" },
  };
  bw_window_add_actions (self, entries, G_N_ELEMENTS (entries));
}
