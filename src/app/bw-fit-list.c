#include "app/bw-fit-list.h"

#include "app/bw-widgets.h"
#include "base/bw-number.h"
#include "session/bw-session-fits.h"

#include <glib/gi18n.h>
#include <math.h>

struct _BwFitList
{
  GtkWidget parent_instance;
  GtkListBox *rows;
  BwSession *session;
};

G_DEFINE_FINAL_TYPE (BwFitList, bw_fit_list, GTK_TYPE_WIDGET)

static void
on_row_activated (BwFitList *self, GtkListBoxRow *row)
{
  bw_session_show_fit (self->session, (guint) gtk_list_box_row_get_index (row));
}

static void
on_remove (BwFitList *self, GtkWidget *button)
{
  bw_session_remove_fit (self->session, (guint) gtk_list_box_row_get_index (GTK_LIST_BOX_ROW (
                                            gtk_widget_get_ancestor (button, GTK_TYPE_LIST_BOX_ROW))));
}

/* Each is set against the best of those that can be compared with the one that is shown. */
static char *
describe_aic (BwSession *session, const BwFitRecord *record)
{
  const BwFitRecord *shown = bw_session_get_fit (session, bw_session_get_shown_fit (session)), *other;
  const BwNumberText aic = bw_number_rounded (record->fit->aic, 6);
  double least = INFINITY;
  guint count = 0;

  for (guint i = 0; (other = bw_session_get_fit (session, i)) != NULL; i++)
    if (bw_fit_record_is_comparable (other, shown))
      {
        least = fmin (least, other->fit->aic);
        count++;
      }
  if (!bw_fit_record_is_comparable (record, shown))
    return g_strdup_printf (_ ("AIC %s, not comparable"), aic.text);
  if (record->fit->aic == least)
    return count > 1 ? g_strdup_printf (_ ("AIC %s, the best"), aic.text) : g_strdup_printf ("AIC %s", aic.text);
  return g_strdup_printf (_ ("AIC %s, worse by %s"), aic.text,
                          bw_number_rounded (round (100 * (record->fit->aic - least)) / 100, 4).text);
}

static char *
describe_setup (BwSession *session, const BwFitRecord *record)
{
  const BwChoice *errors = bw_analysis_find_spec (bw_settings_get_analysis (record->setup), "errors")->choices;
  GString *text = g_string_new (NULL);

  for (guint k = 0; k < record->names->len; k++)
    {
      g_autofree char *symbol = bw_fit_name_symbol (record->model, g_array_index (record->names, BwFitName, k));

      g_string_append_printf (text, k > 0 ? ", %s" : "%s", symbol);
    }
  g_string_append_printf (text, " · %s", _ (errors[bw_fit_record_get_errors (record)].label));
  if (!g_str_equal (record->model->text, bw_session_get_model (session)->text))
    g_string_append_printf (text, " · %s", _ ("other equations"));
  return g_string_free (text, FALSE);
}

static void
add_row (BwFitList *self)
{
  g_autoptr (GtkBuilder) builder = gtk_builder_new_from_resource (BW_UI ("rows/fit-earlier.ui"));
  GObject *row = gtk_builder_get_object (builder, "row");

  g_signal_connect_object (gtk_builder_get_object (builder, "remove"), "clicked", G_CALLBACK (on_remove), self,
                           G_CONNECT_SWAPPED);
  for (const char *const *part = (const char *const[]){ "title", "detail", "mark", NULL }; *part != NULL; part++)
    g_object_set_data (row, *part, gtk_builder_get_object (builder, *part));
  bw_widget_name_buttons (GTK_WIDGET (row));
  gtk_list_box_append (self->rows, GTK_WIDGET (row));
}

static void
update (BwFitList *self, guint changes)
{
  const BwFitRecord *record;
  GtkListBoxRow *row;
  int count = 0;

  if ((changes & (BW_CHANGE_MODEL | BW_CHANGE_FIT)) == 0)
    return;
  for (; (record = bw_session_get_fit (self->session, (guint) count)) != NULL; count++)
    {
      g_autofree char *title = describe_aic (self->session, record),
                      *detail = describe_setup (self->session, record);

      if (gtk_list_box_get_row_at_index (self->rows, count) == NULL)
        add_row (self);
      row = gtk_list_box_get_row_at_index (self->rows, count);
      bw_label_show (g_object_get_data (G_OBJECT (row), "title"), title);
      bw_label_show (g_object_get_data (G_OBJECT (row), "detail"), detail);
      gtk_widget_set_visible (g_object_get_data (G_OBJECT (row), "mark"),
                              (guint) count == bw_session_get_shown_fit (self->session));
    }
  while ((row = gtk_list_box_get_row_at_index (self->rows, count)) != NULL)
    {
      bw_widget_pass_focus (GTK_WIDGET (row), NULL);
      gtk_list_box_remove (self->rows, GTK_WIDGET (row));
    }
}

void
bw_fit_list_bind (BwFitList *self, BwSession *session)
{
  self->session = g_object_ref (session);
  g_signal_connect_object (session, "changed", G_CALLBACK (update), self, G_CONNECT_SWAPPED);
  update (self, BW_CHANGE_FIT);
}

static void
bw_fit_list_dispose (GObject *object)
{
  BwFitList *self = BW_FIT_LIST (object);

  if (self->session != NULL)
    g_signal_handlers_disconnect_by_data (self->session, self);
  bw_widget_remove_children (GTK_WIDGET (self));
  g_clear_object (&self->session);
  G_OBJECT_CLASS (bw_fit_list_parent_class)->dispose (object);
}

static void
bw_fit_list_class_init (BwFitListClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = bw_fit_list_dispose;
  gtk_widget_class_set_layout_manager_type (widget_class, GTK_TYPE_BIN_LAYOUT);
  gtk_widget_class_set_template_from_resource (widget_class, BW_UI ("bw-fit-list.ui"));
  gtk_widget_class_bind_template_child (widget_class, BwFitList, rows);
  gtk_widget_class_bind_template_callback (widget_class, on_row_activated);
}

static void
bw_fit_list_init (BwFitList *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
