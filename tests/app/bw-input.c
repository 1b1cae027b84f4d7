/* Finding widgets, and sending them events. */
#include "bw-desktop.h"

#include <gdk/x11/gdkx.h>

static gboolean
matches (GtkWidget *widget, const char *step)
{
  return g_strcmp0 (gtk_buildable_get_buildable_id (GTK_BUILDABLE (widget)), step) == 0
         || g_str_equal (gtk_widget_get_name (widget), step)
         || (GTK_IS_LABEL (widget) && g_pattern_match_simple (step, gtk_label_get_text (GTK_LABEL (widget))));
}

static GtkWidget *
find_under (GtkWidget *widget, char **steps)
{
  GtkWidget *found = NULL;
  if (!gtk_widget_get_mapped (widget))
    return NULL;
  if (matches (widget, steps[0]) && *++steps == NULL)
    return widget;
  for (GtkWidget *child = gtk_widget_get_first_child (widget); child != NULL && found == NULL;
       child = gtk_widget_get_next_sibling (child))
    found = find_under (child, steps);
  return found;
}

static GtkWidget *
find_in_windows (char **steps)
{
  GListModel *windows = gtk_window_get_toplevels ();
  for (guint i = g_list_model_get_n_items (windows); i-- > 0;)
    {
      g_autoptr (GtkWidget) window = g_list_model_get_item (windows, i);
      GtkWidget *found = steps != NULL                    ? find_under (window, steps)
                         : gtk_widget_get_mapped (window) ? window
                                                          : NULL;
      if (found != NULL)
        return found;
    }
  return NULL;
}

GtkWidget *
bw_find (const char *path)
{
  g_auto (GStrv) steps = g_strsplit (path, "/", -1);
  return find_in_windows (steps);
}

static gboolean
on_tick (GtkWidget *widget, GdkFrameClock *clock, gpointer user_data)
{
  return --*(int *) user_data > 0;
}

/* The first tick comes before the layout, and the second after it. */
static void
await_frame (GtkWidget *widget)
{
  g_autoptr (GtkWidget) held = g_object_ref (widget);
  int ticks = 2;
  guint id = gtk_widget_add_tick_callback (held, on_tick, &ticks, NULL);
  bw_wait_until (ticks == 0 || !gtk_widget_get_mapped (held));
  if (ticks > 0)
    gtk_widget_remove_tick_callback (held, id);
}

GtkWidget *
bw_await (const char *path)
{
  GtkWidget *widget;
  for (gint64 since = g_get_monotonic_time ();; bw_desktop_turn (since, path))
    if ((widget = bw_find (path)) != NULL)
      {
        await_frame (widget);
        if (bw_find (path) == widget && gtk_widget_get_width (widget) > 0)
          return widget;
      }
}

static void
on_exited (GObject *process, GAsyncResult *outcome, gpointer done)
{
  g_assert_true (g_subprocess_wait_check_finish (G_SUBPROCESS (process), outcome, NULL));
  *(gboolean *) done = TRUE;
}

static void
run (const char *const *arguments)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GSubprocess) process = g_subprocess_newv (arguments, G_SUBPROCESS_FLAGS_NONE, &error);
  gboolean done = FALSE;

  g_assert_no_error (error);
  g_subprocess_wait_check_async (process, NULL, on_exited, &done);
  bw_wait_until (done);
  gdk_display_sync (gdk_display_get_default ());
  if (find_in_windows (NULL) != NULL)
    await_frame (find_in_windows (NULL));
}

void
bw_xdotool (const char *format, ...)
{
  va_list list;
  va_start (list, format);
  g_autofree char *arguments = g_strdup_vprintf (format, list);
  va_end (list);
  g_autofree char *line = g_strconcat ("xdotool ", arguments, NULL);
  g_auto (GStrv) words = g_strsplit (line, " ", -1);
  run ((const char *const *) words);
}

static Window
find_xid (GtkWidget *widget)
{
  return gdk_x11_surface_get_xid (gtk_native_get_surface (gtk_widget_get_native (widget)));
}

void
bw_point_at (GtkWidget *widget, double x, double y)
{
  GtkNative *native = gtk_widget_get_native (widget);
  double dx, dy;
  gtk_widget_translate_coordinates (widget, GTK_WIDGET (native), x, y, &x, &y);
  gtk_native_get_surface_transform (native, &dx, &dy);
  bw_xdotool ("mousemove --window %lu %.0f %.0f", find_xid (widget), x + dx, y + dy);
}

/* There is no window manager to hand out the focus. */
static void
focus_topmost (void)
{
  GtkWidget *window = find_in_windows (NULL);
  if (gtk_window_is_active (GTK_WINDOW (window)))
    return;
  await_frame (window);
  bw_xdotool ("windowfocus %lu", find_xid (window));
  bw_wait_until (gtk_window_is_active (GTK_WINDOW (window)));
}

static void
scroll_to (GtkWidget *widget)
{
  GtkWidget *viewport = gtk_widget_get_ancestor (widget, GTK_TYPE_VIEWPORT);
  double x, y;
  if (viewport == NULL || gtk_widget_get_native (viewport) != gtk_widget_get_native (widget))
    return;
  GtkAdjustment *adjustment = gtk_scrollable_get_vadjustment (GTK_SCROLLABLE (viewport));
  gtk_widget_translate_coordinates (widget, gtk_viewport_get_child (GTK_VIEWPORT (viewport)), 0, 0, &x, &y);
  gtk_adjustment_clamp_page (adjustment, y, y + gtk_widget_get_height (widget));
  await_frame (widget);
}

static gboolean
point_at_middle (GtkWidget *widget)
{
  bw_point_at (widget, gtk_widget_get_width (widget) / 2.0, gtk_widget_get_height (widget) / 2.0);
  await_frame (widget);
  return (gtk_widget_get_state_flags (widget) & GTK_STATE_FLAG_PRELIGHT) != 0;
}

void
bw_click (const char *path)
{
  GtkWidget *widget = bw_await (path);
  bw_wait_until (gtk_widget_is_sensitive (widget));
  scroll_to (widget);
  /* A new window may still be finding its size. */
  bw_wait_until (point_at_middle (widget));
  bw_xdotool ("click 1");
}

void
bw_press (const char *keys)
{
  focus_topmost ();
  bw_xdotool ("key %s", keys);
}

void
bw_type (const char *text)
{
  focus_topmost ();
  run ((const char *[]){ "xdotool", "type", "--delay", "2", "--", text, NULL });
}

void
bw_enter (const char *path, const char *text)
{
  bw_await (path);
  focus_topmost ();
  bw_click (path);
  bw_press ("ctrl+a");
  bw_type (text);
  bw_press ("Return");
}

void
bw_choose_file (const char *path)
{
  g_autoptr (GtkWidget) chooser = g_object_ref (bw_await ("GtkFileChooserWidget"));
  gboolean saving = gtk_file_chooser_get_action (GTK_FILE_CHOOSER (chooser)) == GTK_FILE_CHOOSER_ACTION_SAVE;

  bw_press (saving ? "ctrl+a" : "ctrl+l");
  /* Pasted, since the chooser completes what is typed. */
  gdk_clipboard_set_text (gtk_widget_get_clipboard (chooser), path);
  bw_press ("ctrl+v");
  GtkEditable *entry = GTK_EDITABLE (gtk_root_get_focus (gtk_widget_get_root (chooser)));
  bw_wait_until (g_str_equal (gtk_editable_get_text (entry), path));
  GtkWidget *accept =
      gtk_dialog_get_widget_for_response (GTK_DIALOG (gtk_widget_get_root (chooser)), GTK_RESPONSE_ACCEPT);
  bw_wait_until (gtk_widget_is_sensitive (accept));
  bw_press ("Return");
  bw_wait_until (!gtk_widget_get_mapped (chooser));
}
