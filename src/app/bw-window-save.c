/* Saving, and asking about unsaved work before it would be lost. */
#include "app/bw-window-private.h"

#include "app/bw-chooser.h"
#include "app/bw-pool.h"
#include "app/bw-preferences.h"
#include "app/bw-widgets.h"
#include "plot/bw-label.h"
#include "session/bw-session-file.h"

typedef struct
{
  BwSession *session; /* the one that was open; not touched by the worker */
  BwSession *copy;
  char *path;
} Saving;

static void
saving_free (gpointer data)
{
  Saving *saving = data;
  g_object_unref (saving->session);
  g_object_unref (saving->copy);
  g_free (saving->path);
  g_free (saving);
}

static void
give_up (BwWindow *self)
{
  self->wants_to_close = FALSE;
  g_clear_pointer (&self->incoming, bw_incoming_free);
}

static void
write_session (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  const Saving *saving = data;
  GError *error = NULL;
  if (bw_session_save (saving->copy, saving->path, &error))
    g_task_return_boolean (task, TRUE);
  else
    g_task_return_error (task, error);
}

static void
on_saved (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  BwWindow *self = BW_WINDOW (source);
  const Saving *saving = g_task_get_task_data (G_TASK (outcome));
  g_autoptr (GError) error = NULL;

  self->is_saving = FALSE;
  if (!g_task_propagate_boolean (G_TASK (outcome), &error))
    {
      g_autofree char *body =
          g_strconcat (error->message, "\n\n",
                       _ ("Your work is still open, and an earlier file of that name is unchanged."), NULL);
      give_up (self);
      bw_show_message (GTK_WIDGET (self), _ ("Could Not Save"), body);
      return;
    }
  if (saving->session != self->session)
    return;
  g_free (self->path);
  g_free (self->origin);
  self->path = g_strdup (saving->path);
  self->origin = g_strdup (saving->path);
  bw_preferences_add_recent (self->settings, saving->path);
  bw_session_mark_saved (self->session, saving->copy);
  bw_window_update (self);
  bw_show_toast (GTK_WIDGET (self), bw_editor_has_draft (bw_workspace_get_editor (self->workspace))
                                        ? _ ("Saved with the last equations that had no error")
                                        : _ ("Saved"));
  /* What was read from this same file is older than what is open. */
  if (self->incoming != NULL && g_strcmp0 (self->incoming->name, saving->path) == 0)
    give_up (self);
  bw_window_proceed (self);
}

static void
save_to (GtkWindow *window, const char *path)
{
  BwWindow *self = BW_WINDOW (window);
  if (path == NULL)
    give_up (self);
  if (path == NULL || self->is_saving)
    return;

  Saving *saving = g_new (Saving, 1);
  *saving = (Saving){ g_object_ref (self->session), bw_session_copy (self->session), g_strdup (path) };
  self->is_saving = TRUE;
  bw_pool_run (BW_LANE_SERVICE, self, NULL, write_session, saving, saving_free, on_saved);
}

static void
save (BwWindow *self, const char *path)
{
  g_autofree char *folder = bw_window_suggest_folder (self), *stem = bw_window_suggest_stem (self);
  bw_window_flush (self);
  if (path != NULL)
    save_to (GTK_WINDOW (self), path);
  else
    bw_choose_to_save (GTK_WINDOW (self), _ ("Save Session"), (BwFileKind){ _ ("Budworm sessions"), "budworm" },
                       folder, stem, save_to);
}

static void
go_on (BwWindow *self)
{
  if (self->wants_to_close)
    bw_window_shut (self);
  else if (self->incoming != NULL)
    bw_window_accept_incoming (self);
}

static void
on_response (BwWindow *self, const char *response)
{
  self->is_asking = FALSE;
  if (g_str_equal (response, "save"))
    save (self, self->path);
  else if (g_str_equal (response, "discard"))
    go_on (self);
  else
    give_up (self);
}

/* An edit with an error in it cannot go into a session, so there is nothing to offer but to keep or drop it. */
static void
ask (BwWindow *self)
{
  gboolean can_save = bw_session_is_modified (self->session);
  g_autofree char *title = bw_label_to_plain (bw_session_get_title (self->session));
  AdwMessageDialog *dialog = ADW_MESSAGE_DIALOG (
      bw_message_dialog_new (GTK_WINDOW (self), can_save ? _ ("Save Changes?") : _ ("Discard the Unfinished Edit?"),
                             _ ("The equations in the editor have an error, so that edit cannot be saved.")));

  adw_message_dialog_add_responses (dialog, "close", _ ("_Cancel"), "discard", _ ("_Discard"), NULL);
  adw_message_dialog_set_response_appearance (dialog, "discard", ADW_RESPONSE_DESTRUCTIVE);
  if (can_save)
    {
      adw_message_dialog_format_body (dialog, _ ("“%s” has changes that will be lost unless they are saved."),
                                      title);
      adw_message_dialog_add_response (dialog, "save", _ ("_Save"));
      adw_message_dialog_set_response_appearance (dialog, "save", ADW_RESPONSE_SUGGESTED);
    }
  adw_message_dialog_set_default_response (dialog, can_save ? "save" : "close");
  g_signal_connect_object (dialog, "response", G_CALLBACK (on_response), self, G_CONNECT_SWAPPED);
  self->is_asking = TRUE;
  gtk_window_present (GTK_WINDOW (dialog));
}

void
bw_window_proceed (BwWindow *self)
{
  if (self->is_asking || self->is_saving || self->is_closed || (!self->wants_to_close && self->incoming == NULL))
    return;
  bw_window_flush (self);
  if (bw_window_has_unsaved_work (self))
    ask (self);
  else
    go_on (self);
}

static void
on_save (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  save (self, BW_WINDOW (self)->path);
}

static void
on_save_as (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  save (self, NULL);
}

void
bw_window_add_save_actions (BwWindow *self)
{
  static const GActionEntry entries[] = { { "save", on_save }, { "save-as", on_save_as } };
  bw_window_add_actions (self, entries, G_N_ELEMENTS (entries));
}
