#include "app/bw-widgets.h"

#include "plot/bw-label.h"

guint
bw_signal_new (const char *name, GType type)
{
  return g_signal_new (name, type, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 0);
}

void
bw_widget_remove_children (GtkWidget *widget)
{
  GtkWidget *child;
  while ((child = gtk_widget_get_first_child (widget)) != NULL)
    gtk_widget_unparent (child);
}

void
bw_widget_set_css_class (GtkWidget *widget, const char *name, gboolean present)
{
  if (gtk_widget_has_css_class (widget, name) == (present != FALSE))
    return;
  if (present)
    gtk_widget_add_css_class (widget, name);
  else
    gtk_widget_remove_css_class (widget, name);
}

void
bw_widget_set_accessible_label (GtkWidget *widget, const char *label)
{
  gtk_accessible_update_property (GTK_ACCESSIBLE (widget), GTK_ACCESSIBLE_PROPERTY_LABEL, label, -1);

  /* In these it is an inner button that takes the focus. */
  if (GTK_IS_MENU_BUTTON (widget) || GTK_IS_DROP_DOWN (widget))
    bw_widget_set_accessible_label (gtk_widget_get_first_child (widget), label);
}

void
bw_widget_name_buttons (GtkWidget *widget)
{
  const char *tooltip = gtk_widget_get_tooltip_text (widget);
  if (tooltip != NULL
      && (GTK_IS_MENU_BUTTON (widget)
          || (GTK_IS_BUTTON (widget) && gtk_button_get_label (GTK_BUTTON (widget)) == NULL)))
    {
      bw_widget_set_accessible_label (widget, tooltip);
      return;
    }
  if (GTK_IS_LABEL (widget) && GTK_IS_DROP_DOWN (gtk_label_get_mnemonic_widget (GTK_LABEL (widget))))
    bw_widget_set_accessible_label (gtk_label_get_mnemonic_widget (GTK_LABEL (widget)),
                                    gtk_label_get_text (GTK_LABEL (widget)));
  if (GTK_IS_EXPANDER (widget) && gtk_expander_get_label (GTK_EXPANDER (widget)) != NULL)
    bw_widget_set_accessible_label (widget, gtk_expander_get_label (GTK_EXPANDER (widget)));
  for (GtkWidget *child = gtk_widget_get_first_child (widget); child != NULL;
       child = gtk_widget_get_next_sibling (child))
    bw_widget_name_buttons (child);
}

gboolean
bw_widget_focus_children (GtkWidget *widget, GtkDirectionType direction)
{
  const gboolean backward =
      direction == GTK_DIR_TAB_BACKWARD || direction == GTK_DIR_UP || direction == GTK_DIR_LEFT;
  GtkWidget *child = gtk_widget_get_focus_child (widget);

  if (child == NULL)
    child = backward ? gtk_widget_get_last_child (widget) : gtk_widget_get_first_child (widget);
  while (child != NULL && !gtk_widget_child_focus (child, direction))
    child = backward ? gtk_widget_get_prev_sibling (child) : gtk_widget_get_next_sibling (child);
  return child != NULL;
}

gboolean
bw_widget_holds_focus (GtkWidget *widget)
{
  GtkRoot *root = gtk_widget_get_root (widget);
  GtkWidget *focus = root != NULL ? gtk_root_get_focus (root) : NULL;
  return focus != NULL && (focus == widget || gtk_widget_is_ancestor (focus, widget));
}

void
bw_widget_pass_focus (GtkWidget *widget, GtkWidget *heir)
{
  if (heir != NULL && bw_widget_holds_focus (widget))
    gtk_widget_grab_focus (heir);
  if (bw_widget_holds_focus (widget))
    gtk_root_set_focus (gtk_widget_get_root (widget), NULL);
}

void
bw_label_show (GtkLabel *label, const char *text)
{
  bw_label_show_paragraphs (label, &text, 1);
}

void
bw_label_show_paragraphs (GtkLabel *label, const char *const *texts, guint count)
{
  g_autoptr (GString) all = g_string_new (NULL);
  for (guint i = 0; i < count; i++)
    {
      g_autofree char *markup = bw_label_to_markup (texts[i]);
      g_string_append_printf (all, "%s%s", i > 0 ? "\n<span size='4pt'> \n</span>" : "", markup);
    }
  if (!g_str_equal (all->str, gtk_label_get_label (label)))
    gtk_label_set_markup (label, all->str);
  gtk_widget_set_visible (GTK_WIDGET (label), all->len > 0);
}

void
bw_drop_down_show (GtkDropDown *drop_down, const char *const *items, guint selected)
{
  GtkStringList *list = GTK_STRING_LIST (gtk_drop_down_get_model (drop_down));
  guint count = g_list_model_get_n_items (G_LIST_MODEL (list)), same = 0;
  while (same < count && g_strcmp0 (items[same], gtk_string_list_get_string (list, same)) == 0)
    same++;
  if (same < count || items[same] != NULL)
    gtk_string_list_splice (list, 0, count, items);
  gtk_drop_down_set_selected (drop_down, selected);
}

void
bw_menu_append (GMenu *menu, const char *label, const char *action, const char *target)
{
  g_autoptr (GString) text = g_string_new (label);
  g_string_replace (text, "_", "__", 0);
  g_autoptr (GMenuItem) item = g_menu_item_new (text->str, NULL);
  g_menu_item_set_action_and_target_value (item, action, target != NULL ? g_variant_new_string (target) : NULL);
  g_menu_append_item (menu, item);
}

#define LEAST_HEADING_WIDTH 100 /* pixels: wider than any one letter */

/* libadwaita 1.7 measures the large form of a heading for the least width of the small one, and GTK warns. */
static void
wrap_headings (GtkWidget *widget)
{
  if (GTK_IS_LABEL (widget) && gtk_widget_has_css_class (widget, "title-2"))
    {
      g_object_set (widget, "wrap", TRUE, "wrap-mode", PANGO_WRAP_WORD_CHAR, NULL);
      gtk_widget_set_size_request (gtk_widget_get_parent (widget), LEAST_HEADING_WIDTH, -1);
    }
  for (GtkWidget *child = gtk_widget_get_first_child (widget); child != NULL;
       child = gtk_widget_get_next_sibling (child))
    wrap_headings (child);
}

GtkWidget *
bw_message_dialog_new (GtkWindow *parent, const char *heading, const char *body)
{
  GtkWidget *dialog = adw_message_dialog_new (parent, heading, body);

  wrap_headings (dialog);
  return dialog;
}

void
bw_show_message (GtkWidget *widget, const char *heading, const char *body)
{
  g_autofree char *valid = g_utf8_make_valid (body, -1);
  GtkWidget *dialog = bw_message_dialog_new (GTK_WINDOW (gtk_widget_get_root (widget)), heading, valid);
  adw_message_dialog_add_response (ADW_MESSAGE_DIALOG (dialog), "close", _ ("_Close"));
  adw_message_dialog_set_default_response (ADW_MESSAGE_DIALOG (dialog), "close");
  gtk_window_set_destroy_with_parent (GTK_WINDOW (dialog), TRUE);
  gtk_window_present (GTK_WINDOW (dialog));
}

void
bw_show_toast (GtkWidget *widget, const char *text)
{
  g_autofree char *valid = g_utf8_make_valid (text, -1);
  gtk_widget_activate_action (widget, "win.toast", "s", valid);
}

BwTheme
bw_current_theme (void)
{
  AdwStyleManager *manager = adw_style_manager_get_default ();
  gboolean dark = adw_style_manager_get_dark (manager);
  if (adw_style_manager_get_high_contrast (manager))
    return dark ? BW_THEME_HIGH_CONTRAST_DARK : BW_THEME_HIGH_CONTRAST;
  return dark ? BW_THEME_DARK : BW_THEME_LIGHT;
}

GdkTexture *
bw_texture_take_surface (cairo_surface_t *surface)
{
  if (surface == NULL || cairo_surface_status (surface) != CAIRO_STATUS_SUCCESS
      || cairo_image_surface_get_data (surface) == NULL)
    {
      cairo_surface_destroy (surface);
      return NULL;
    }
  cairo_surface_flush (surface);
  int width = cairo_image_surface_get_width (surface), height = cairo_image_surface_get_height (surface);
  gsize stride = cairo_image_surface_get_stride (surface);
  guint32 *pixels = (guint32 *) cairo_image_surface_get_data (surface);
  if (cairo_image_surface_get_format (surface) == CAIRO_FORMAT_RGB24)
    for (gsize i = 0; i < stride / 4 * height; i++)
      pixels[i] |= 0xff000000;
  g_autoptr (GBytes) bytes =
      g_bytes_new_with_free_func (pixels, stride * height, (GDestroyNotify) cairo_surface_destroy, surface);
  return gdk_memory_texture_new (width, height, GDK_MEMORY_DEFAULT, bytes, stride);
}

void
bw_session_hold_step (BwSession *session, gboolean *open, gboolean wanted)
{
  if (*open == wanted)
    return;
  *open = wanted;
  if (wanted)
    bw_session_begin_step (session);
  else
    bw_session_end_step (session);
}

void
bw_label_show_notices (GtkLabel *label, const BwResult *result)
{
  g_autoptr (GPtrArray) texts = g_ptr_array_new ();
  if (result != NULL && result->message != NULL)
    g_ptr_array_add (texts, result->message);
  if (result != NULL)
    g_ptr_array_extend (texts, result->notices, NULL, NULL);
  bw_label_show_paragraphs (label, (const char *const *) texts->pdata, texts->len);
}

void
bw_widget_watch_style (GtkWidget *widget, GCallback changed)
{
  AdwStyleManager *style = adw_style_manager_get_default ();
  g_signal_connect_object (style, "notify::dark", changed, widget, G_CONNECT_SWAPPED);
  g_signal_connect_object (style, "notify::high-contrast", changed, widget, G_CONNECT_SWAPPED);
  g_signal_connect (widget, "notify::scale-factor", changed, NULL);
}
