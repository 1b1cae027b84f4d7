#include "app/bw-fit-form.h"

#include "app/bw-entry.h"
#include "app/bw-setting-row.h"
#include "app/bw-widgets.h"
#include "base/bw-number.h"
#include "session/bw-session-fits.h"

#include <glib/gi18n.h>
#include <string.h>

/* More widgets than this would stall the window. The command line takes any. */
#define MOST_COLUMNS 60
#define MOST_NAMES 100 /* of parameters, and of states */

struct _BwFitForm
{
  GtkWidget parent_instance;
  GtkListBox *columns, *settings;
  GtkFlowBox *unknowns;
  BwSession *session;
  GPtrArray *entries, *checks;
  GArray *names; /* of BwFitName, by check */
  gboolean is_filling;
};

G_DEFINE_FINAL_TYPE (BwFitForm, bw_fit_form, GTK_TYPE_WIDGET)

static char *
on_measure (BwFitForm *self, const char *text, BwEntry *entry)
{
  const BwObserved *observed = bw_session_get_observed (self->session);
  g_autofree char *typed = g_strstrip (g_strdup (text));
  g_autoptr (GError) error = NULL;
  g_autoptr (BwExpr) expr = *typed != '\0' ? bw_syntax_parse_expression (typed, &(BwPlace){ 0 }, &error) : NULL;
  guint column;

  if (error != NULL)
    return g_strdup (error->message);
  if (observed == NULL || !g_ptr_array_find (self->entries, entry, &column) || column >= observed->n_columns)
    return NULL;

  g_autoptr (BwSettings) setup = bw_settings_copy (bw_session_get_fit_setup (self->session));
  g_autoptr (GPtrArray) measures =
      bw_fit_setup_measures (setup, bw_session_get_model (self->session), observed, NULL);

  g_free (measures->pdata[column]);
  measures->pdata[column] = expr != NULL ? bw_expr_print (expr) : NULL;
  bw_fit_setup_set_measures (setup, measures, observed);
  if (!bw_settings_has (setup, "observe"))
    return g_strdup (_ ("At least one column must measure something"));
  bw_session_set_fit_setup (self->session, setup);
  return NULL;
}

static void
on_toggled (BwFitForm *self)
{
  if (self->is_filling)
    return;

  g_autoptr (BwSettings) setup = bw_settings_copy (bw_session_get_fit_setup (self->session));
  g_autoptr (GArray) ticked = g_array_new (FALSE, FALSE, sizeof (BwFitName));

  for (guint k = 0; k < self->checks->len; k++)
    if (gtk_check_button_get_active (self->checks->pdata[k]))
      g_array_append_val (ticked, g_array_index (self->names, BwFitName, k));
  bw_fit_setup_set_unknowns (setup, bw_session_get_model (self->session), ticked);
  bw_session_set_fit_setup (self->session, setup);
}

static char *
on_setting_edited (BwFitForm *self, const char *text, BwSettingRow *row)
{
  g_autoptr (BwSettings) setup = bw_settings_copy (bw_session_get_fit_setup (self->session));
  g_autoptr (GError) error = NULL;

  if (!bw_settings_parse (setup, bw_setting_row_get_key (row), text, &error))
    return g_strdup (error->message);
  bw_session_set_fit_setup (self->session, setup);
  return NULL;
}

static void
build_columns (BwFitForm *self, const BwObserved *observed)
{
  GtkListBoxRow *old;

  g_ptr_array_set_size (self->entries, 0);
  bw_widget_pass_focus (GTK_WIDGET (self->columns), NULL);
  while ((old = gtk_list_box_get_row_at_index (self->columns, 0)) != NULL)
    gtk_list_box_remove (self->columns, GTK_WIDGET (old));
  for (guint c = 0; observed != NULL && c < MIN (observed->n_columns, MOST_COLUMNS); c++)
    {
      g_autoptr (GtkBuilder) builder = gtk_builder_new_from_resource (BW_UI ("rows/fit-column.ui"));
      BwEntry *entry = BW_ENTRY (gtk_builder_get_object (builder, "entry"));

      gtk_label_set_text (GTK_LABEL (gtk_builder_get_object (builder, "heading")), observed->columns[c].name);
      bw_entry_set_commas (entry, BW_COMMAS_TEXT);
      g_signal_connect_object (entry, "commit", G_CALLBACK (on_measure), self, G_CONNECT_SWAPPED);
      g_ptr_array_add (self->entries, entry);
      gtk_list_box_append (self->columns, GTK_WIDGET (gtk_builder_get_object (builder, "row")));
    }
}

static void
add_check (BwFitForm *self, const BwModel *model, BwFitName name)
{
  const gboolean has_range =
      name.is_state ? model->states[name.index].has_range : model->parameters[name.index].has_range;
  const double lo = name.is_state ? model->states[name.index].lo : model->parameters[name.index].lo,
               hi = name.is_state ? model->states[name.index].hi : model->parameters[name.index].hi;
  g_autofree char *symbol = bw_fit_name_symbol (model, name);
  GtkWidget *check = gtk_check_button_new (), *label = gtk_label_new (NULL);
  g_autofree char *range = has_range ? g_strdup_printf (_ ("Sought from %s to %s"), bw_number_rounded (lo, 4).text,
                                                        bw_number_rounded (hi, 4).text)
                                     : g_strdup (_ ("It has no range, so it is sought over many powers of ten"));

  bw_label_show (GTK_LABEL (label), symbol);
  gtk_label_set_ellipsize (GTK_LABEL (label), PANGO_ELLIPSIZE_END);
  gtk_check_button_set_child (GTK_CHECK_BUTTON (check), label);
  gtk_widget_set_tooltip_text (check, range);
  bw_widget_set_accessible_label (check, bw_fit_name_text (model, name));
  g_signal_connect_object (check, "toggled", G_CALLBACK (on_toggled), self, G_CONNECT_SWAPPED);
  gtk_flow_box_append (self->unknowns, check);
  gtk_widget_set_focusable (gtk_widget_get_parent (check), FALSE);
  g_ptr_array_add (self->checks, check);
  g_array_append_val (self->names, name);
}

static void
build_unknowns (BwFitForm *self, const BwModel *model)
{
  bw_widget_pass_focus (GTK_WIDGET (self->unknowns), NULL);
  for (guint k = 0; k < self->checks->len; k++)
    gtk_flow_box_remove (self->unknowns, self->checks->pdata[k]);
  g_ptr_array_set_size (self->checks, 0);
  g_array_set_size (self->names, 0);
  for (guint i = 0; i < MIN (model->n_parameters, MOST_NAMES); i++)
    add_check (self, model, (BwFitName){ .index = i });
  for (guint i = 0; i < MIN (model->n_listed, MOST_NAMES); i++)
    add_check (self, model, (BwFitName){ .is_state = TRUE, .index = i });
}

static void
show_settings (BwFitForm *self, const BwSettings *setup, const BwObserved *observed)
{
  g_autoptr (BwSettings) used = bw_settings_copy (setup);
  GtkListBoxRow *row;

  bw_settings_default_index (used, "errors", BW_ERRORS_NORMAL);
  bw_settings_parse (used, "origin", bw_number_rounded (observed->t[0], 8).text, NULL);
  for (int i = 0; (row = gtk_list_box_get_row_at_index (self->settings, i)) != NULL; i++)
    {
      bw_setting_row_show (BW_SETTING_ROW (row), setup, used);
      if (g_str_equal (bw_setting_row_get_key (BW_SETTING_ROW (row)), "own-sigmas"))
        gtk_widget_set_visible (GTK_WIDGET (row),
                                observed->n_columns > 1
                                    && !bw_errors_count (bw_settings_get_index (setup, "errors")));
    }
}

static void
update (BwFitForm *self, guint changes)
{
  const BwObserved *observed = bw_session_get_observed (self->session);
  const BwModel *model = bw_session_get_model (self->session);
  const BwSettings *setup = bw_session_get_fit_setup (self->session);

  if (!gtk_widget_get_mapped (GTK_WIDGET (self))
      || (changes & (BW_CHANGE_MODEL | BW_CHANGE_OBSERVED | BW_CHANGE_FIT)) == 0)
    return;
  if ((changes & BW_CHANGE_OBSERVED) != 0)
    build_columns (self, observed);
  if ((changes & BW_CHANGE_MODEL) != 0)
    build_unknowns (self, model);
  if (observed == NULL)
    return;

  g_autoptr (GPtrArray) measures = bw_fit_setup_measures (setup, model, observed, NULL);
  g_autoptr (GArray) unknowns = bw_fit_setup_unknowns (setup, model, NULL);

  for (guint c = 0; c < self->entries->len; c++)
    bw_entry_show (self->entries->pdata[c], measures->pdata[c] != NULL ? measures->pdata[c] : "");
  self->is_filling = TRUE;
  for (guint k = 0; k < self->checks->len; k++)
    gtk_check_button_set_active (self->checks->pdata[k],
                                 bw_fit_name_find (unknowns, g_array_index (self->names, BwFitName, k)) >= 0);
  self->is_filling = FALSE;
  show_settings (self, setup, observed);
}

static void
on_map (BwFitForm *self)
{
  update (self, BW_CHANGE_MODEL | BW_CHANGE_OBSERVED);
}

void
bw_fit_form_bind (BwFitForm *self, BwSession *session)
{
  self->session = g_object_ref (session);
  g_signal_connect_object (session, "changed", G_CALLBACK (update), self, G_CONNECT_SWAPPED);
  g_signal_connect_after (self, "map", G_CALLBACK (on_map), NULL);
}

static void
bw_fit_form_dispose (GObject *object)
{
  BwFitForm *self = BW_FIT_FORM (object);

  bw_widget_remove_children (GTK_WIDGET (self));
  if (self->session != NULL)
    g_signal_handlers_disconnect_by_data (self->session, self);
  g_clear_object (&self->session);
  g_clear_pointer (&self->entries, g_ptr_array_unref);
  g_clear_pointer (&self->checks, g_ptr_array_unref);
  g_clear_pointer (&self->names, g_array_unref);
  G_OBJECT_CLASS (bw_fit_form_parent_class)->dispose (object);
}

static void
bw_fit_form_class_init (BwFitFormClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = bw_fit_form_dispose;
  g_type_ensure (BW_TYPE_SETTING_ROW);
  g_type_ensure (BW_TYPE_ENTRY);
  gtk_widget_class_set_layout_manager_type (widget_class, GTK_TYPE_BIN_LAYOUT);
  gtk_widget_class_set_template_from_resource (widget_class, BW_UI ("bw-fit-form.ui"));
  gtk_widget_class_bind_template_child (widget_class, BwFitForm, columns);
  gtk_widget_class_bind_template_child (widget_class, BwFitForm, settings);
  gtk_widget_class_bind_template_child (widget_class, BwFitForm, unknowns);
  gtk_widget_class_bind_template_callback (widget_class, on_setting_edited);
}

static void
bw_fit_form_init (BwFitForm *self)
{
  self->entries = g_ptr_array_new ();
  self->checks = g_ptr_array_new ();
  self->names = g_array_new (FALSE, FALSE, sizeof (BwFitName));
  gtk_widget_init_template (GTK_WIDGET (self));
}
