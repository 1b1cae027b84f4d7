#include "app/bw-export-dialog.h"

#include "app/bw-chooser.h"
#include "app/bw-entry.h"
#include "app/bw-page.h"
#include "app/bw-setting-row.h"
#include "app/bw-widgets.h"
#include "base/bw-number.h"
#include "plot/bw-label.h"

#include <math.h>

#define PREVIEW_PIXELS 1100

enum
{
  PRESET_ONE_COLUMN,
  PRESET_TWO_COLUMNS,
  PRESET_OTHER
};

struct _BwExportDialog
{
  AdwWindow parent_instance;
  GtkPicture *preview;
  GtkLabel *caption;
  GtkSpinner *spinner;
  GtkWidget *save, *copy, *edited_row;
  GtkDropDown *content, *format, *preset, *edited;
  BwEntry *width, *height, *dpi, *font_size;
  GtkSwitch *greyscale, *titles, *marks, *notices;
  GtkListBox *axes;
  BwBoard *board;
  BwSession *session;
  GSettings *settings;
  char *folder, *stem;
  BwPageStyle style;
  gboolean is_filling, is_drawing, is_dirty, is_saving;
};

G_DEFINE_FINAL_TYPE (BwExportDialog, bw_export_dialog, ADW_TYPE_WINDOW)

static void draw_preview (BwExportDialog *self);

/* The first item of the list is "all panes". */
static guint
count_panes (BwExportDialog *self)
{
  return gtk_drop_down_get_selected (self->content) == 0 ? bw_board_get_n_panes (self->board) : 1;
}

static guint
first_pane (BwExportDialog *self)
{
  return MAX (gtk_drop_down_get_selected (self->content), 1) - 1;
}

static guint
edited_pane (BwExportDialog *self)
{
  return count_panes (self) > 1 ? gtk_drop_down_get_selected (self->edited) : first_pane (self);
}

static BwPage *
new_page (BwExportDialog *self, GError **error)
{
  return bw_page_new (self->board, first_pane (self), count_panes (self), &self->style, error);
}

static void
on_previewed (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  BwExportDialog *self = BW_EXPORT_DIALOG (source);
  g_autoptr (GError) error = NULL;
  g_autoptr (GdkTexture) texture = g_task_propagate_pointer (G_TASK (outcome), &error);

  self->is_drawing = FALSE;
  if (self->board == NULL)
    return;
  gtk_picture_set_paintable (self->preview, GDK_PAINTABLE (texture));
  if (error != NULL)
    bw_label_show (self->caption, error->message);
  draw_preview (self);
}

static BwExport
resolve_size (BwExportDialog *self)
{
  const BwResult *result =
      bw_runner_get_result (bw_pane_get_runner (bw_board_get_pane (self->board, edited_pane (self))));
  return bw_export_resolve_for (&self->style.export, count_panes (self), result != NULL ? result->figure : NULL);
}

static char *
describe_size (BwExportDialog *self)
{
  BwExport size = resolve_size (self);
  BwNumberText width = bw_number_rounded (size.width_mm, 4), height = bw_number_rounded (size.height_mm, 4);
  if (size.format != BW_FORMAT_PNG)
    return g_strdup_printf (_ ("%s × %s mm"), width.text, height.text);
  return g_strdup_printf (_ ("%s × %s mm, %.0f × %.0f pixels"), width.text, height.text,
                          size.width_mm * size.dpi / 25.4, size.height_mm * size.dpi / 25.4);
}

static void
draw_preview (BwExportDialog *self)
{
  g_autoptr (GError) error = NULL;
  if (self->board == NULL || self->is_drawing || !self->is_dirty)
    return;

  BwPage *page = new_page (self, &error);
  gboolean pending = g_error_matches (error, G_IO_ERROR, G_IO_ERROR_PENDING);
  g_autofree char *caption =
      page != NULL ? describe_size (self)
                   : g_strdup (pending ? _ ("Waiting for the plots to be finished…") : error->message);

  bw_label_show (self->caption, caption);
  gtk_spinner_set_spinning (self->spinner, pending || self->is_saving);
  gtk_widget_set_sensitive (self->save, page != NULL && !self->is_saving);
  gtk_widget_set_sensitive (self->copy, page != NULL && !self->is_saving);
  self->is_dirty = pending;
  self->is_drawing = page != NULL;
  if (page != NULL)
    bw_page_preview (page, PREVIEW_PIXELS * gtk_widget_get_scale_factor (GTK_WIDGET (self)), self, on_previewed);
  else
    gtk_picture_set_paintable (self->preview, NULL);
}

/* What the figure says for itself, to stand in the empty entries. */
static BwSettings *
own_texts (BwExportDialog *self, const BwSettings *view)
{
  const BwResult *result =
      bw_runner_get_result (bw_pane_get_runner (bw_board_get_pane (self->board, edited_pane (self))));
  BwSettings *used = bw_settings_new (bw_settings_get_analysis (view), bw_settings_get_model (view));
  if (result == NULL || result->figure == NULL)
    return used;
  bw_settings_parse (used, "title", bw_figure_get_title (result->figure), NULL);
  bw_settings_parse (used, "x-label", bw_figure_get_axis (result->figure, BW_AXIS_X)->label, NULL);
  bw_settings_parse (used, "y-label", bw_figure_get_axis (result->figure, BW_AXIS_Y)->label, NULL);
  return used;
}

static void
update (BwExportDialog *self)
{
  BwExport resolved = resolve_size (self);
  const BwSettings *view = bw_session_get_pane (self->session, edited_pane (self));
  g_autoptr (BwSettings) used = own_texts (self, view);
  GtkListBoxRow *row;

  self->is_filling = TRUE;
  gtk_drop_down_set_selected (self->format, resolved.format);
  gtk_drop_down_set_selected (self->preset, resolved.width_mm == BW_ONE_COLUMN_MM    ? PRESET_ONE_COLUMN
                                            : resolved.width_mm == BW_TWO_COLUMNS_MM ? PRESET_TWO_COLUMNS
                                                                                     : PRESET_OTHER);
  bw_entry_show_number (self->width, resolved.width_mm);
  bw_entry_show_number (self->height, self->style.export.height_mm > 0 ? resolved.height_mm : NAN);
  gtk_entry_set_placeholder_text (GTK_ENTRY (self->height), bw_number_rounded (resolved.height_mm, 4).text);
  bw_entry_show_number (self->dpi, resolved.dpi);
  bw_entry_show_number (self->font_size, resolved.font_size);
  gtk_switch_set_active (self->greyscale, resolved.greyscale);
  gtk_switch_set_active (self->titles, self->style.titles);
  gtk_switch_set_active (self->marks, self->style.marks);
  gtk_switch_set_active (self->notices, !self->style.no_notices);
  gtk_widget_set_visible (self->edited_row, count_panes (self) > 1);
  for (int i = 0; (row = gtk_list_box_get_row_at_index (self->axes, i)) != NULL; i++)
    if (BW_IS_SETTING_ROW (row))
      bw_setting_row_show (BW_SETTING_ROW (row), view, used);
  self->is_filling = FALSE;
  self->is_dirty = TRUE;
  draw_preview (self);
}

static void
on_option (BwExportDialog *self)
{
  if (self->is_filling || self->board == NULL)
    return;
  self->style.export.format = gtk_drop_down_get_selected (self->format);
  self->style.export.greyscale = gtk_switch_get_active (self->greyscale);
  self->style.titles = gtk_switch_get_active (self->titles);
  self->style.marks = gtk_switch_get_active (self->marks);
  self->style.no_notices = !gtk_switch_get_active (self->notices);
  update (self);
}

static void
on_preset (BwExportDialog *self)
{
  guint preset = gtk_drop_down_get_selected (self->preset);
  if (self->is_filling || self->board == NULL || preset == PRESET_OTHER)
    return;
  self->style.export.width_mm = preset == PRESET_ONE_COLUMN ? BW_ONE_COLUMN_MM : BW_TWO_COLUMNS_MM;
  self->style.export.height_mm = 0;
  update (self);
}

static char *
on_number (BwExportDialog *self, const char *text, BwEntry *entry)
{
  g_autoptr (GError) error = NULL;
  BwExport edited = self->style.export;
  double *value = entry == self->width    ? &edited.width_mm
                  : entry == self->height ? &edited.height_mm
                  : entry == self->dpi    ? &edited.dpi
                                          : &edited.font_size;
  char *complaint = NULL;

  *value = 0;
  if (self->board == NULL || (*text != '\0' && (complaint = bw_entry_parse_number (text, value)) != NULL))
    return complaint;
  if (!bw_export_check (&edited, count_panes (self), &error))
    return g_strdup (error->message);
  self->style.export = edited;
  update (self);
  return NULL;
}

static char *
on_axis_edited (BwExportDialog *self, const char *text, BwSettingRow *row)
{
  g_autoptr (GError) error = NULL;
  if (self->board == NULL)
    return NULL;
  if (!bw_session_set_pane_setting (self->session, edited_pane (self), bw_setting_row_get_key (row), text, &error))
    return g_strdup (error->message);
  update (self);
  return NULL;
}

static void
on_saved (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  BwExportDialog *self = BW_EXPORT_DIALOG (source);
  GtkWidget *parent = GTK_WIDGET (gtk_window_get_transient_for (GTK_WINDOW (self)));
  g_autoptr (GError) error = NULL;

  self->is_saving = FALSE;
  if (!g_task_propagate_boolean (G_TASK (outcome), &error))
    {
      bw_show_message (self->board != NULL || parent == NULL ? GTK_WIDGET (self) : parent,
                       _ ("Could Not Export the Figure"), error->message);
      on_option (self);
    }
  else if (self->board != NULL)
    {
      bw_show_toast (parent, _ ("Figure exported"));
      gtk_window_close (GTK_WINDOW (self));
    }
}

/* The name's ending rules. */
static void
on_file_chosen (GtkWindow *window, const char *path)
{
  BwExportDialog *self = BW_EXPORT_DIALOG (window);
  g_autoptr (GError) error = NULL;
  if (path == NULL)
    return;
  bw_format_from_path (path, &self->style.export.format);
  BwPage *page = new_page (self, &error);
  if (page == NULL)
    {
      bw_show_message (GTK_WIDGET (self), _ ("Could Not Export the Figure"), error->message);
      return;
    }
  self->is_saving = TRUE;
  bw_page_save (page, path, self, on_saved);
  update (self);
}

static void
on_save (BwExportDialog *self)
{
  static const char *const extensions[] = {
    [BW_FORMAT_PNG] = "png svg pdf", [BW_FORMAT_SVG] = "svg png pdf", [BW_FORMAT_PDF] = "pdf png svg"
  };
  if (bw_entry_commit_focused (GTK_WINDOW (self)))
    bw_choose_to_save (GTK_WINDOW (self), _ ("Export Figure"),
                       (BwFileKind){ _ ("Figures"), extensions[self->style.export.format] }, self->folder,
                       self->stem, on_file_chosen);
}

static void
on_copy (BwExportDialog *self)
{
  BwPage *page = bw_entry_commit_focused (GTK_WINDOW (self)) ? new_page (self, NULL) : NULL;
  if (page == NULL)
    return;
  bw_page_copy (page, GTK_WIDGET (self->board));
  gtk_window_close (GTK_WINDOW (self));
}

static void
list_panes (BwExportDialog *self, gboolean alone)
{
  g_autoptr (GPtrArray) names = g_ptr_array_new_null_terminated (1, g_free, TRUE);
  guint active = bw_board_get_active (self->board);

  g_ptr_array_add (names, g_strdup (_ ("All panes")));
  for (guint i = 0; i < bw_board_get_n_panes (self->board); i++)
    {
      g_autofree char *title =
          bw_label_to_plain (_ (bw_settings_get_analysis (bw_session_get_pane (self->session, i))->title));
      g_ptr_array_add (names, g_strdup_printf ("(%c) %s", 'a' + i, title));
      bw_pane_set_needed (bw_board_get_pane (self->board, i), TRUE);
      bw_runner_resume (bw_pane_get_runner (bw_board_get_pane (self->board, i)));
    }
  self->is_filling = TRUE;
  bw_drop_down_show (self->content, (const char *const *) names->pdata, alone ? active + 1 : 0);
  bw_drop_down_show (self->edited, (const char *const *) names->pdata + 1, active);
}

GtkWindow *
bw_export_dialog_new (BwBoard *board, gboolean alone, GSettings *settings, const char *folder, const char *stem)
{
  BwExportDialog *self =
      g_object_new (BW_TYPE_EXPORT_DIALOG, "transient-for", gtk_widget_get_root (GTK_WIDGET (board)), NULL);
  self->board = g_object_ref (board);
  self->session = g_object_ref (bw_board_get_session (board));
  self->settings = g_object_ref (settings);
  self->folder = g_strdup (folder);
  self->stem = g_strdup (stem);
  self->style = bw_page_style_load (settings);
  list_panes (self, alone);
  update (self);
  g_signal_connect_object (board, "status", G_CALLBACK (draw_preview), self, G_CONNECT_SWAPPED);
  return GTK_WINDOW (self);
}

static void
let_go (BwExportDialog *self)
{
  g_autoptr (BwBoard) board = g_steal_pointer (&self->board);
  if (board == NULL)
    return;
  bw_page_style_store (&self->style, self->settings);
  for (guint i = 0; i < bw_board_get_n_panes (board); i++)
    bw_pane_set_needed (bw_board_get_pane (board, i), FALSE);
}

static void
bw_export_dialog_finalize (GObject *object)
{
  BwExportDialog *self = BW_EXPORT_DIALOG (object);
  let_go (self);
  g_object_unref (self->session);
  g_object_unref (self->settings);
  g_free (self->folder);
  g_free (self->stem);
  G_OBJECT_CLASS (bw_export_dialog_parent_class)->finalize (object);
}

static void
bw_export_dialog_class_init (BwExportDialogClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->finalize = bw_export_dialog_finalize;
  g_type_ensure (BW_TYPE_ENTRY);
  g_type_ensure (BW_TYPE_SETTING_ROW);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_Escape, 0, "window.close", NULL);
  gtk_widget_class_set_template_from_resource (widget_class, BW_UI ("bw-export-dialog.ui"));
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, preview);
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, caption);
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, spinner);
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, save);
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, copy);
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, edited_row);
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, content);
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, format);
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, preset);
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, edited);
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, width);
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, height);
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, dpi);
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, font_size);
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, greyscale);
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, titles);
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, marks);
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, notices);
  gtk_widget_class_bind_template_child (widget_class, BwExportDialog, axes);
  gtk_widget_class_bind_template_callback (widget_class, on_option);
  gtk_widget_class_bind_template_callback (widget_class, on_preset);
  gtk_widget_class_bind_template_callback (widget_class, on_number);
  gtk_widget_class_bind_template_callback (widget_class, on_axis_edited);
  gtk_widget_class_bind_template_callback (widget_class, on_save);
  gtk_widget_class_bind_template_callback (widget_class, on_copy);
  gtk_widget_class_bind_template_callback (widget_class, let_go);
}

static void
bw_export_dialog_init (BwExportDialog *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  bw_widget_name_buttons (GTK_WIDGET (self));
}
