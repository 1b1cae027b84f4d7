#include "app/bw-window-private.h"

#include "app/bw-catalogue.h"
#include "app/bw-entry.h"
#include "app/bw-pool.h"
#include "plot/bw-label.h"
#include "text/bw-text.h"

#define RECOVERY_MS 600

G_DEFINE_FINAL_TYPE (BwWindow, bw_window, ADW_TYPE_APPLICATION_WINDOW)

BwSession *
bw_window_get_session (BwWindow *self)
{
  return self->session;
}

BwWorkspace *
bw_window_get_workspace (BwWindow *self)
{
  return self->workspace;
}

void
bw_window_add_actions (BwWindow *self, const GActionEntry *entries, guint count)
{
  g_action_map_add_action_entries (G_ACTION_MAP (self), entries, (int) count, self);
}

void
bw_window_enable (BwWindow *self, const char *action, gboolean enabled)
{
  g_simple_action_set_enabled (G_SIMPLE_ACTION (g_action_map_lookup_action (G_ACTION_MAP (self), action)), enabled);
}

gboolean
bw_window_has_unsaved_work (BwWindow *self)
{
  return self->workspace != NULL
         && (bw_session_is_modified (self->session)
             || bw_editor_has_unsaved_draft (bw_workspace_get_editor (self->workspace)));
}

void
bw_window_flush (BwWindow *self)
{
  bw_entry_commit_focused (GTK_WINDOW (self));
  if (self->workspace != NULL)
    bw_editor_flush (bw_workspace_get_editor (self->workspace));
}

char *
bw_window_suggest_folder (BwWindow *self)
{
  return self->origin != NULL ? g_path_get_dirname (self->origin) : NULL;
}

char *
bw_window_suggest_stem (BwWindow *self)
{
  return self->origin != NULL ? bw_text_stem (self->origin)
                              : bw_label_to_plain (bw_session_get_title (self->session));
}

static gboolean
shows_gallery (BwWindow *self)
{
  return gtk_stack_get_visible_child (self->stack) == GTK_WIDGET (self->gallery);
}

gboolean
bw_window_shows_model (BwWindow *self)
{
  return self->workspace != NULL && !shows_gallery (self) && !bw_session_is_blank (self->session);
}

static void
update_title (BwWindow *self)
{
  gboolean shown = self->workspace != NULL && !shows_gallery (self);
  g_autofree char *name = bw_label_to_plain (shown ? bw_session_get_title (self->session) : _ ("Budworm"));
  g_autofree char *title = g_strconcat (bw_window_has_unsaved_work (self) && shown ? "• " : "", name, NULL);
  g_autofree char *file =
      shown && self->origin != NULL ? g_filename_display_basename (self->origin) : g_strdup ("");

  if (g_strcmp0 (title, gtk_window_get_title (GTK_WINDOW (self))) != 0)
    gtk_window_set_title (GTK_WINDOW (self), title);
  adw_window_title_set_title (self->heading, title);
  adw_window_title_set_subtitle (self->heading, file);
}

void
bw_window_update (BwWindow *self)
{
  static const char *const needing_session[] = { "save",          "save-as",   "export",
                                                 "export-pane",   "copy-pane", "export-numbers-pane",
                                                 "export-xppaut", "open-data" };
  gboolean working = self->workspace != NULL && !shows_gallery (self);
  if (self->is_closed)
    return;
  update_title (self);
  gtk_widget_set_visible (self->tools, working);
  gtk_widget_set_visible (self->commands, working);
  gtk_widget_set_visible (self->examples, working);
  gtk_widget_set_visible (self->back, self->workspace != NULL && !working);
  for (gsize i = 0; i < G_N_ELEMENTS (needing_session); i++)
    bw_window_enable (self, needing_session[i], bw_window_shows_model (self));
  bw_window_enable (self, "export-model", working);
  bw_window_update_view_actions (self);
}

void
bw_window_show_gallery (BwWindow *self, gboolean shown)
{
  gtk_stack_set_visible_child (self->stack, shown || self->workspace == NULL ? GTK_WIDGET (self->gallery)
                                                                             : GTK_WIDGET (self->holder));
  bw_window_update (self);
}

static gboolean
keep_work (gpointer user_data)
{
  BwWindow *self = user_data;
  BwEditor *editor = bw_workspace_get_editor (self->workspace);
  g_autofree char *draft = bw_editor_has_draft (editor) ? bw_editor_get_text (editor) : NULL;

  self->recovery_timer = 0;
  if (bw_window_has_unsaved_work (self))
    bw_recovery_keep (self->recovery, self->session, self->origin, draft);
  else
    bw_recovery_clear (self->recovery);
  return G_SOURCE_REMOVE;
}

static void
on_work_changed (BwWindow *self)
{
  if (self->workspace == NULL)
    return;
  if (self->recovery_timer == 0)
    self->recovery_timer = g_timeout_add (RECOVERY_MS, keep_work, self);
  bw_window_update (self);
}

static void
on_recovery_failed (BwWindow *self)
{
  bw_show_toast (GTK_WIDGET (self), _ ("Unsaved work cannot be kept for recovery. Save it often."));
}

/* Dialogs about the old session go with it. */
static void
close_dialogs (BwWindow *self)
{
  g_autoptr (GList) windows = gtk_window_list_toplevels ();
  for (GList *each = windows; each != NULL; each = each->next)
    if (ADW_IS_WINDOW (each->data) && gtk_window_get_transient_for (each->data) == GTK_WINDOW (self))
      gtk_window_destroy (each->data);
}

static void
drop_session (BwWindow *self)
{
  if (self->workspace == NULL)
    return;
  close_dialogs (self);
  self->workspace = NULL;
  g_signal_handlers_disconnect_by_data (self->session, self);
  g_clear_handle_id (&self->recovery_timer, g_source_remove);
  gtk_window_set_focus (GTK_WINDOW (self), NULL);
  adw_bin_set_child (self->holder, NULL);
  bw_recovery_clear (self->recovery);
  g_clear_object (&self->recovery);
  g_clear_object (&self->session);
}

void
bw_window_set_session (BwWindow *self, BwSession *session)
{
  drop_session (self);
  self->session = g_object_ref (session);
  self->recovery = self->incoming->recovery != NULL ? g_object_ref (self->incoming->recovery) : bw_recovery_new ();
  self->workspace = bw_workspace_new (session, self->settings);
  adw_bin_set_child (self->holder, GTK_WIDGET (self->workspace));
  g_signal_connect_object (session, "changed", G_CALLBACK (on_work_changed), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (self->recovery, "failed", G_CALLBACK (on_recovery_failed), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (bw_workspace_get_editor (self->workspace), "status", G_CALLBACK (on_work_changed), self,
                           G_CONNECT_SWAPPED);
  g_signal_connect_object (bw_workspace_get_board (self->workspace), "status",
                           G_CALLBACK (bw_window_update_view_actions), self, G_CONNECT_SWAPPED);
  g_action_group_change_action_state (G_ACTION_GROUP (self), "notes", g_variant_new_boolean (TRUE));
  bw_window_show_gallery (self, FALSE);
  if (bw_session_is_blank (session))
    gtk_widget_grab_focus (GTK_WIDGET (bw_workspace_get_editor (self->workspace)));
  else
    gtk_widget_grab_focus (GTK_WIDGET (bw_board_get_pane (bw_workspace_get_board (self->workspace), 0)));
}

static void
update_recent (BwWindow *self)
{
  g_auto (GStrv) uris = g_settings_get_strv (self->settings, "recent-files");
  g_menu_remove_all (self->recent_menu);
  for (GStrv uri = uris; *uri != NULL; uri++)
    {
      g_autofree char *path = g_filename_from_uri (*uri, NULL, NULL);
      g_autofree char *name = g_filename_display_basename (path != NULL ? path : *uri);
      bw_menu_append (self->recent_menu, name, "win.open-recent", *uri);
    }
  bw_gallery_show_recent (self->gallery, (const char *const *) uris);
}

static void
list_models (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  g_task_return_pointer (task, bw_catalogue_list (BW_BUNDLED_MODEL), (GDestroyNotify) g_ptr_array_unref);
}

static void
on_models_listed (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  BwWindow *self = BW_WINDOW (source);
  g_autoptr (GPtrArray) items = g_task_propagate_pointer (G_TASK (outcome), NULL);
  for (guint i = 0; i < items->len && !self->is_closed; i++)
    {
      const BwCatalogueItem *item = items->pdata[i];
      g_autofree char *title = bw_label_to_plain (item->title);
      bw_menu_append (self->models_menu, title, "win.open-named", item->name);
    }
}

static gboolean
on_drop (BwWindow *self, const GValue *value)
{
  g_autofree char *path = g_file_get_path (g_value_get_object (value));
  if (path != NULL)
    bw_window_open (self, path);
  return path != NULL;
}

static void
store_geometry (BwWindow *self)
{
  int width, height;
  gtk_window_get_default_size (GTK_WINDOW (self), &width, &height);
  g_settings_set_int (self->settings, "window-width", width);
  g_settings_set_int (self->settings, "window-height", height);
  g_settings_set_boolean (self->settings, "window-maximized", gtk_window_is_maximized (GTK_WINDOW (self)));
}

/* Jobs hold the window alive for a moment longer, so all that could start another ends here. */
void
bw_window_shut (BwWindow *self)
{
  store_geometry (self);
  self->is_closed = TRUE;
  g_cancellable_cancel (self->opening);
  g_cancellable_cancel (self->exporting);
  drop_session (self);
  gtk_window_destroy (GTK_WINDOW (self));
}

static gboolean
bw_window_close_request (GtkWindow *window)
{
  BwWindow *self = BW_WINDOW (window);
  self->wants_to_close = TRUE;
  bw_window_proceed (self);
  return GDK_EVENT_STOP;
}

/* A size remembered from a larger screen must still fit. */
static void
restore_geometry (BwWindow *self)
{
  g_autoptr (GdkMonitor) monitor =
      g_list_model_get_item (gdk_display_get_monitors (gtk_widget_get_display (GTK_WIDGET (self))), 0);
  GdkRectangle screen = { 0, 0, G_MAXINT, G_MAXINT };
  if (monitor != NULL)
    gdk_monitor_get_geometry (monitor, &screen);
  gtk_window_set_default_size (GTK_WINDOW (self),
                               CLAMP (g_settings_get_int (self->settings, "window-width"), 1, screen.width),
                               CLAMP (g_settings_get_int (self->settings, "window-height"), 1, screen.height));
  if (g_settings_get_boolean (self->settings, "window-maximized"))
    gtk_window_maximize (GTK_WINDOW (self));
}

BwWindow *
bw_window_new (GtkApplication *application, GSettings *settings)
{
  BwWindow *self = g_object_new (BW_TYPE_WINDOW, "application", application, NULL);
  self->settings = g_object_ref (settings);
  restore_geometry (self);
  g_signal_connect_object (settings, "changed::recent-files", G_CALLBACK (update_recent), self, G_CONNECT_SWAPPED);
  update_recent (self);
  bw_window_update (self);
  bw_pool_run (BW_LANE_SERVICE, self, NULL, list_models, NULL, NULL, on_models_listed);
  return self;
}

static void
bw_window_dispose (GObject *object)
{
  BwWindow *self = BW_WINDOW (object);
  self->is_closed = TRUE;
  drop_session (self);
  g_clear_pointer (&self->incoming, bw_incoming_free);
  g_clear_pointer (&self->path, g_free);
  g_clear_pointer (&self->origin, g_free);
  g_clear_pointer (&self->waiting_data, g_free);
  g_clear_object (&self->opening);
  g_clear_object (&self->exporting);
  g_clear_object (&self->export_toast);
  g_clear_object (&self->settings);
  G_OBJECT_CLASS (bw_window_parent_class)->dispose (object);
}

static void
bw_window_class_init (BwWindowClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = bw_window_dispose;
  GTK_WINDOW_CLASS (klass)->close_request = bw_window_close_request;
  g_type_ensure (BW_TYPE_GALLERY);
  gtk_widget_class_set_template_from_resource (widget_class, BW_UI ("bw-window.ui"));
  gtk_widget_class_bind_template_child (widget_class, BwWindow, heading);
  gtk_widget_class_bind_template_child (widget_class, BwWindow, toasts);
  gtk_widget_class_bind_template_child (widget_class, BwWindow, stack);
  gtk_widget_class_bind_template_child (widget_class, BwWindow, holder);
  gtk_widget_class_bind_template_child (widget_class, BwWindow, gallery);
  gtk_widget_class_bind_template_child (widget_class, BwWindow, tools);
  gtk_widget_class_bind_template_child (widget_class, BwWindow, commands);
  gtk_widget_class_bind_template_child (widget_class, BwWindow, back);
  gtk_widget_class_bind_template_child (widget_class, BwWindow, examples);
  gtk_widget_class_bind_template_child (widget_class, BwWindow, recent_menu);
  gtk_widget_class_bind_template_child (widget_class, BwWindow, models_menu);
}

static void
bw_window_init (BwWindow *self)
{
  GtkDropTarget *drop = gtk_drop_target_new (G_TYPE_FILE, GDK_ACTION_COPY);

  gtk_widget_init_template (GTK_WIDGET (self));
  bw_widget_name_buttons (GTK_WIDGET (self));
  bw_window_add_open_actions (self);
  bw_window_add_save_actions (self);
  bw_window_add_export_actions (self);
  bw_window_add_view_actions (self);
  g_signal_connect (self, "notify::focus-widget", G_CALLBACK (bw_window_update_view_actions), NULL);
  /* Ahead of the editor, which would take a file for its name. */
  gtk_event_controller_set_propagation_phase (GTK_EVENT_CONTROLLER (drop), GTK_PHASE_CAPTURE);
  g_signal_connect_swapped (drop, "drop", G_CALLBACK (on_drop), self);
  gtk_widget_add_controller (GTK_WIDGET (self), GTK_EVENT_CONTROLLER (drop));
}
