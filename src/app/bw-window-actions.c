/* The commands that edit the session or change how it is seen. */
#include "app/bw-window-private.h"

#include "app/bw-baseline.h"

#define ZOOM_STEP 1.5

static BwBoard *
get_board (BwWindow *self)
{
  return bw_workspace_get_board (self->workspace);
}

static BwPane *
active_pane (BwWindow *self)
{
  return bw_board_get_pane (get_board (self), bw_board_get_active (get_board (self)));
}

static gboolean
is_named (GSimpleAction *action, const char *name)
{
  return g_str_equal (g_action_get_name (G_ACTION (action)), name);
}

static void
set_state (BwWindow *self, const char *name, GVariant *state)
{
  g_simple_action_set_state (G_SIMPLE_ACTION (g_action_map_lookup_action (G_ACTION_MAP (self), name)), state);
}

/* Typing in the editor is undone first, and the session's history comes after. */
static GtkTextBuffer *
text_history (BwWindow *self, gboolean redo)
{
  GtkTextBuffer *buffer = bw_editor_get_history (bw_workspace_get_editor (self->workspace));
  return buffer != NULL && (redo ? gtk_text_buffer_get_can_redo (buffer) : gtk_text_buffer_get_can_undo (buffer))
             ? buffer
             : NULL;
}

static void
on_history (GSimpleAction *action, GVariant *parameter, gpointer user_data)
{
  BwWindow *self = user_data;
  gboolean redo = is_named (action, "redo");
  GtkTextBuffer *buffer = text_history (self, redo);
  if (buffer != NULL)
    (redo ? gtk_text_buffer_redo : gtk_text_buffer_undo) (buffer);
  else
    (redo ? bw_session_redo : bw_session_undo) (self->session);
}

static void
on_reset (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  bw_baseline_restore (BW_WINDOW (self)->session);
}

static void
on_remove_data (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  bw_session_set_observed (BW_WINDOW (self)->session, NULL);
}

static void
on_gallery (GSimpleAction *action, GVariant *parameter, gpointer user_data)
{
  BwWindow *self = user_data;
  bw_window_show_gallery (self, gtk_stack_get_visible_child (self->stack) != GTK_WIDGET (self->gallery));
}

static void
show_page (BwWindow *self, const char *name)
{
  g_action_group_change_action_state (G_ACTION_GROUP (self), "sidebar", g_variant_new_boolean (TRUE));
  bw_workspace_show_page (self->workspace, name);
}

static void
on_page (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  show_page (self, g_variant_get_string (parameter, NULL));
}

static void
on_configure (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  show_page (self, "view");
}

static void
on_maximize (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  bw_board_toggle_maximized (get_board (self));
}

static void
on_close_pane (GSimpleAction *action, GVariant *parameter, gpointer user_data)
{
  BwWindow *self = user_data;
  if (bw_session_get_n_panes (self->session) > 1)
    bw_session_remove_pane (self->session, bw_board_get_active (get_board (self)));
}

static void
on_focus_pane (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  bw_board_set_active (get_board (self), g_variant_get_int32 (parameter));
  gtk_widget_grab_focus (GTK_WIDGET (active_pane (self)));
}

static void
on_table (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  gtk_widget_activate_action (GTK_WIDGET (active_pane (self)), "pane.table", NULL);
}

static void
on_stop (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  for (guint i = 0; i < bw_board_get_n_panes (get_board (self)); i++)
    bw_runner_stop (bw_pane_get_runner (bw_board_get_pane (get_board (self), i)));
}

static void
on_zoom (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  BwNavigator *navigator = bw_pane_get_navigator (active_pane (self));
  if (is_named (action, "zoom-fit"))
    bw_navigator_fit (navigator);
  else
    bw_navigator_zoom (navigator, is_named (action, "zoom-in") ? ZOOM_STEP : 1 / ZOOM_STEP);
}

static void
on_panes (GSimpleAction *action, GVariant *state, gpointer self)
{
  bw_session_set_n_panes (BW_WINDOW (self)->session, CLAMP (g_variant_get_int32 (state), 1, BW_MAX_PANES));
}

static void
on_pin (GSimpleAction *action, GVariant *state, gpointer self)
{
  bw_board_set_pinned (get_board (self), g_variant_get_boolean (state));
}

static void
on_preference (GSimpleAction *action, GVariant *state, gpointer self)
{
  g_simple_action_set_state (action, state);
  bw_window_apply_view_actions (self);
}

static void
on_toast (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  g_autofree char *markup = g_markup_escape_text (g_variant_get_string (parameter, NULL), -1);
  AdwToast *toast =
      g_object_new (ADW_TYPE_TOAST, "title", markup, "timeout", 3, "priority", ADW_TOAST_PRIORITY_HIGH, NULL);
  adw_toast_overlay_add_toast (BW_WINDOW (self)->toasts, toast);
}

static const GActionEntry session_entries[] = {
  { "reset", on_reset },
  { "remove-data", on_remove_data },
  { "page", on_page, "s" },
  { "configure-pane", on_configure },
  { "maximize-pane", on_maximize },
  { "close-pane", on_close_pane },
  { "focus-pane", on_focus_pane, "i" },
  { "table", on_table },
  { "stop", on_stop },
  { "zoom-in", on_zoom },
  { "zoom-out", on_zoom },
  { "zoom-fit", on_zoom },
  { "panes", NULL, "i", "1", on_panes },
  { "pin", NULL, NULL, "false", on_pin },
  { "tool", NULL, "s", "'point'", on_preference },
  { "sidebar", NULL, NULL, "true", on_preference },
};

void
bw_window_apply_view_actions (BwWindow *self)
{
  g_autoptr (GVariant) tool = g_action_group_get_action_state (G_ACTION_GROUP (self), "tool");
  g_autoptr (GVariant) sidebar = g_action_group_get_action_state (G_ACTION_GROUP (self), "sidebar");
  g_autoptr (GVariant) notes = g_action_group_get_action_state (G_ACTION_GROUP (self), "notes");
  const char *name = g_variant_get_string (tool, NULL);

  bw_board_set_tool (get_board (self), g_str_equal (name, "zoom")  ? BW_TOOL_ZOOM
                                       : g_str_equal (name, "pan") ? BW_TOOL_PAN
                                                                   : BW_TOOL_POINT);
  bw_workspace_show_sidebar (self->workspace, g_variant_get_boolean (sidebar));
  bw_workspace_show_notes (self->workspace, g_variant_get_boolean (notes));
}

void
bw_window_update_view_actions (BwWindow *self)
{
  if (self->is_closed)
    return;
  gboolean working =
      self->workspace != NULL && gtk_stack_get_visible_child (self->stack) == GTK_WIDGET (self->holder);

  for (gsize i = 0; i < G_N_ELEMENTS (session_entries); i++)
    bw_window_enable (self, session_entries[i].name, bw_window_shows_model (self));
  bw_window_enable (self, "undo",
                    working && (bw_session_can_undo (self->session) || text_history (self, FALSE) != NULL));
  bw_window_enable (self, "redo",
                    working && (bw_session_can_redo (self->session) || text_history (self, TRUE) != NULL));
  bw_window_enable (self, "notes", working && bw_session_get_notes (self->session) != NULL);
  if (!working)
    return;
  set_state (self, "panes", g_variant_new_int32 ((int) bw_session_get_n_panes (self->session)));
  set_state (self, "pin", g_variant_new_boolean (bw_board_is_pinned (get_board (self))));
}

void
bw_window_add_view_actions (BwWindow *self)
{
  static const GActionEntry entries[] = {
    { "undo", on_history },
    { "redo", on_history },
    { "gallery", on_gallery },
    { "toast", on_toast, "s" },
    { "notes", NULL, NULL, "true", on_preference },
  };
  bw_window_add_actions (self, entries, G_N_ELEMENTS (entries));
  bw_window_add_actions (self, session_entries, G_N_ELEMENTS (session_entries));
}
