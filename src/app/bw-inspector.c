#include "app/bw-inspector.h"

#include "app/bw-setting-row.h"
#include "app/bw-widgets.h"

struct _BwInspector
{
  GtkWidget parent_instance;
  GtkLabel *title, *help, *hint;
  GtkLabel *findings, *notices;
  AdwBin *own, *common;
  BwBoard *board;
  BwSession *session;
  guint pane;
  const BwAnalysis *analysis;
  GPtrArray *rows;
  BwSettings *shown; /* what the rows were last given, with the next */
  BwResult *result;
};

G_DEFINE_FINAL_TYPE (BwInspector, bw_inspector, GTK_TYPE_WIDGET)

static char *
on_edited (BwInspector *self, const char *text, BwSettingRow *row)
{
  g_autoptr (GError) error = NULL;
  const char *key = bw_setting_row_get_key (row);
  if (self->pane >= bw_session_get_n_panes (self->session))
    return NULL;
  g_autoptr (BwSettings) settings = bw_settings_copy (bw_session_get_pane (self->session, self->pane));
  if (bw_settings_get_analysis (settings) != self->analysis)
    return NULL;
  if (!bw_settings_parse (settings, key, text, &error))
    return g_strdup (error->message);

  /* A zoom would hide what these bring in. */
  BwSettingType type = bw_analysis_find_spec (self->analysis, key)->type;
  if (type == BW_SETTING_SWEEP || type == BW_SETTING_STATE || g_str_equal (key, "time"))
    {
      bw_settings_parse (settings, "x-limits", NULL, NULL);
      bw_settings_parse (settings, "y-limits", NULL, NULL);
    }
  bw_session_set_pane (self->session, self->pane, settings);
  return NULL;
}

static gboolean
row_has_key (gconstpointer row, gconstpointer key)
{
  return g_str_equal (bw_setting_row_get_key ((BwSettingRow *) row), key);
}

static void
adopt_row (BwInspector *self, gpointer row)
{
  g_ptr_array_add (self->rows, row);
  g_signal_connect_object (row, "edited", G_CALLBACK (on_edited), self, G_CONNECT_SWAPPED);
}

static void
load_form (BwInspector *self, AdwBin *place, const char *name, const BwSettingSpec *specs)
{
  g_autofree char *path = g_strdup_printf (BW_UI ("settings/%s.ui"), name);
  g_autoptr (GtkBuilder) builder = gtk_builder_new_from_resource (
      g_resources_get_info (path, 0, NULL, NULL, NULL) ? path : BW_UI ("rows/form.ui"));
  GtkListBox *form = GTK_LIST_BOX (gtk_builder_get_object (builder, "form"));
  GtkListBoxRow *placed;

  for (int i = 0; (placed = gtk_list_box_get_row_at_index (form, i)) != NULL; i++)
    adopt_row (self, placed);
  for (const BwSettingSpec *spec = specs; spec != NULL && spec->key != NULL; spec++)
    if (!g_ptr_array_find_with_equal_func (self->rows, spec->key, row_has_key, NULL))
      {
        GtkWidget *row = bw_setting_row_new (spec->key);
        gtk_list_box_append (form, row);
        adopt_row (self, row);
      }
  bw_widget_pass_focus (GTK_WIDGET (place), NULL);
  adw_bin_set_child (place, GTK_WIDGET (form));
  gtk_widget_set_visible (GTK_WIDGET (place), gtk_list_box_get_row_at_index (form, 0) != NULL);
}

static void
build (BwInspector *self, guint pane, const BwAnalysis *analysis)
{
  for (guint i = 0; i < self->rows->len; i++)
    g_signal_handlers_disconnect_by_data (self->rows->pdata[i], self);
  g_ptr_array_set_size (self->rows, 0);
  g_clear_pointer (&self->shown, bw_settings_free);
  self->pane = pane;
  self->analysis = analysis;
  bw_label_show (self->title, _ (analysis->title));
  bw_label_show (self->help, analysis->help != NULL ? _ (analysis->help) : NULL);
  load_form (self, self->own, analysis->name, analysis->specs);
  load_form (self, self->common, "axes", bw_view_specs);
}

/* The settings as they were used, with the scales that the figure chose. NULL unless @result fits @settings. */
static BwSettings *
find_used (const BwResult *result, const BwSettings *settings)
{
  static const char *const keys[] = { "x-log", "y-log" };
  if (result == NULL || bw_settings_get_analysis (result->settings) != bw_settings_get_analysis (settings))
    return NULL;
  BwSettings *used =
      bw_settings_convert (result->settings, bw_settings_get_analysis (settings), bw_settings_get_model (settings));
  for (const BwSettingSpec *spec = bw_view_specs; spec->key != NULL; spec++)
    bw_settings_parse (used, spec->key, NULL, NULL);
  for (BwAxisId axis = BW_AXIS_X; axis <= BW_AXIS_Y && result->figure != NULL; axis++)
    bw_settings_set_number (used, keys[axis], bw_figure_get_axis (result->figure, axis)->log);
  return used;
}

static void
update (BwInspector *self)
{
  guint index = bw_board_get_active (self->board);
  if (!gtk_widget_get_mapped (GTK_WIDGET (self)) || index >= bw_session_get_n_panes (self->session))
    return;

  const BwSettings *settings = bw_session_get_pane (self->session, index);
  BwPane *pane = bw_board_get_pane (self->board, index);
  BwRunner *runner = bw_pane_get_runner (pane);
  BwResult *result = bw_runner_get_result (runner);
  BwLink link;

  if (index != self->pane || bw_settings_get_analysis (settings) != self->analysis)
    build (self, index, bw_settings_get_analysis (settings));
  bw_label_show (self->hint,
                 bw_navigator_get_link (bw_pane_get_navigator (pane), &link) ? bw_link_describe (&link) : NULL);
  bw_widget_set_css_class (GTK_WIDGET (self->findings), "stale", bw_runner_get_state (runner) != BW_RUNNER_DONE);
  if (result == self->result && self->shown != NULL && bw_settings_equal (settings, self->shown)
      && bw_settings_get_model (settings) == bw_settings_get_model (self->shown))
    return;

  g_autoptr (BwSettings) used = find_used (result, settings);
  g_clear_pointer (&self->result, bw_result_unref);
  g_clear_pointer (&self->shown, bw_settings_free);
  self->result = result != NULL ? bw_result_ref (result) : NULL;
  self->shown = bw_settings_copy (settings);
  for (guint i = 0; i < self->rows->len; i++)
    bw_setting_row_show (self->rows->pdata[i], settings, used);
  bw_label_show_notices (self->notices, result);
  bw_label_show_paragraphs (self->findings, result != NULL ? (const char *const *) result->findings->pdata : NULL,
                            result != NULL ? result->findings->len : 0);
}

void
bw_inspector_bind (BwInspector *self, BwBoard *board)
{
  self->board = g_object_ref (board);
  self->session = g_object_ref (bw_board_get_session (board));
  g_signal_connect_object (board, "status", G_CALLBACK (update), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (self->session, "changed", G_CALLBACK (update), self,
                           G_CONNECT_SWAPPED | G_CONNECT_AFTER);
  g_signal_connect_after (self, "map", G_CALLBACK (update), NULL);
}

static void
bw_inspector_dispose (GObject *object)
{
  BwInspector *self = BW_INSPECTOR (object);
  bw_widget_remove_children (GTK_WIDGET (self));
  g_clear_pointer (&self->rows, g_ptr_array_unref);
  g_clear_pointer (&self->shown, bw_settings_free);
  g_clear_pointer (&self->result, bw_result_unref);
  if (self->board != NULL)
    {
      g_signal_handlers_disconnect_by_data (self->board, self);
      g_signal_handlers_disconnect_by_data (self->session, self);
    }
  g_clear_object (&self->board);
  g_clear_object (&self->session);
  G_OBJECT_CLASS (bw_inspector_parent_class)->dispose (object);
}

static void
bw_inspector_class_init (BwInspectorClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = bw_inspector_dispose;
  g_type_ensure (BW_TYPE_SETTING_ROW);
  gtk_widget_class_set_layout_manager_type (widget_class, GTK_TYPE_BIN_LAYOUT);
  gtk_widget_class_set_template_from_resource (widget_class, BW_UI ("bw-inspector.ui"));
  gtk_widget_class_bind_template_child (widget_class, BwInspector, title);
  gtk_widget_class_bind_template_child (widget_class, BwInspector, help);
  gtk_widget_class_bind_template_child (widget_class, BwInspector, hint);
  gtk_widget_class_bind_template_child (widget_class, BwInspector, findings);
  gtk_widget_class_bind_template_child (widget_class, BwInspector, notices);
  gtk_widget_class_bind_template_child (widget_class, BwInspector, own);
  gtk_widget_class_bind_template_child (widget_class, BwInspector, common);
}

static void
bw_inspector_init (BwInspector *self)
{
  self->rows = g_ptr_array_new ();
  gtk_widget_init_template (GTK_WIDGET (self));
}
