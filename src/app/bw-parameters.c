#include "app/bw-parameters.h"

#include "app/bw-overlay-form.h"
#include "app/bw-parameter-row.h"
#include "app/bw-value-row.h"
#include "app/bw-widgets.h"
#include "base/bw-locale.h"

/* A model may have thousands of states. Rows are made in batches, as the user asks for them. */
#define BATCH 40

struct _BwParameters
{
  GtkWidget parent_instance;
  GtkListBox *parameters, *initial, *thresholds;
  GtkWidget *more, *data_group;
  GtkLabel *source;
  BwOverlayForm *data;
  BwSession *session;
  guint limit;
};

G_DEFINE_FINAL_TYPE (BwParameters, bw_parameters, GTK_TYPE_WIDGET)

/* Gives @list @count rows, up to the limit, and returns their number. Its heading goes when it has none. */
static guint
resize (BwParameters *self, GtkListBox *list, guint count, GtkWidget *(*new_row) (BwSession *, guint))
{
  GtkListBoxRow *row;
  if (count > self->limit)
    gtk_widget_set_visible (self->more, TRUE);
  count = MIN (count, self->limit);
  while ((row = gtk_list_box_get_row_at_index (list, (int) count)) != NULL)
    {
      bw_widget_pass_focus (GTK_WIDGET (row), NULL);
      gtk_list_box_remove (list, GTK_WIDGET (row));
    }
  for (guint i = 0; i < count; i++)
    if (gtk_list_box_get_row_at_index (list, (int) i) == NULL)
      gtk_list_box_append (list, new_row (self->session, i));
  gtk_widget_set_visible (gtk_widget_get_parent (GTK_WIDGET (list)), count > 0);
  return count;
}

static gboolean
is_threshold (const BwNamed *named)
{
  return (named->uses & ~BW_USES_PARAMETER) == 0;
}

static void
update_thresholds (BwParameters *self)
{
  const BwModel *model = bw_session_get_model (self->session);
  guint count = 0;

  for (guint i = 0; i < model->n_named; i++)
    count += is_threshold (&model->named[i]);
  count = resize (self, self->thresholds, count, bw_value_row_new);
  if (count == 0)
    return;

  g_autoptr (BwSystem) system =
      bw_system_new (bw_session_get_kernel (self->session), bw_session_get_parameters (self->session));
  g_autofree double *values = g_new (double, model->n_named);
  bw_system_named (system, NULL, values);
  for (guint i = 0, row = 0; row < count; i++)
    if (is_threshold (&model->named[i]))
      bw_value_row_show_threshold (BW_VALUE_ROW (gtk_list_box_get_row_at_index (self->thresholds, (int) row++)),
                                   &model->named[i], values[i]);
}

static void
update (BwParameters *self, guint changes)
{
  const BwModel *model = bw_session_get_model (self->session);

  if (changes & BW_CHANGE_MODEL)
    {
      gtk_widget_set_visible (self->more, FALSE);
      bw_label_show (self->source, bw_locale_translate (model->source));
    }
  if (changes & (BW_CHANGE_MODEL | BW_CHANGE_PARAMETERS | BW_CHANGE_INITIAL))
    {
      guint count = resize (self, self->parameters, model->n_parameters, bw_parameter_row_new);
      for (guint i = 0; i < count; i++)
        bw_parameter_row_update (BW_PARAMETER_ROW (gtk_list_box_get_row_at_index (self->parameters, (int) i)));
      update_thresholds (self);
    }
  if (changes & (BW_CHANGE_MODEL | BW_CHANGE_INITIAL))
    {
      guint count = resize (self, self->initial, model->n_listed, bw_value_row_new);
      for (guint i = 0; i < count; i++)
        bw_value_row_show_initial (BW_VALUE_ROW (gtk_list_box_get_row_at_index (self->initial, (int) i)));
    }
  if (changes & (BW_CHANGE_MODEL | BW_CHANGE_OBSERVED))
    {
      gtk_widget_set_visible (self->data_group, bw_session_get_observed (self->session) != NULL);
      bw_overlay_form_show (self->data, bw_session_get_observed (self->session));
    }
}

static void
on_more (BwParameters *self)
{
  self->limit += 3 * BATCH;
  update (self, BW_CHANGE_MODEL);
}

static void
on_data_edited (BwParameters *self, BwObserved *observed)
{
  bw_session_set_observed (self->session, observed);
}

void
bw_parameters_bind (BwParameters *self, BwSession *session)
{
  self->session = g_object_ref (session);
  bw_overlay_form_bind (self->data, session);
  g_signal_connect_object (session, "changed", G_CALLBACK (update), self, G_CONNECT_SWAPPED);
  update (self, BW_CHANGE_MODEL);
}

static void
bw_parameters_dispose (GObject *object)
{
  BwParameters *self = BW_PARAMETERS (object);
  if (self->session != NULL)
    g_signal_handlers_disconnect_by_data (self->session, self);
  bw_widget_remove_children (GTK_WIDGET (self));
  g_clear_object (&self->session);
  G_OBJECT_CLASS (bw_parameters_parent_class)->dispose (object);
}

static void
bw_parameters_class_init (BwParametersClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = bw_parameters_dispose;
  g_type_ensure (BW_TYPE_OVERLAY_FORM);
  gtk_widget_class_set_layout_manager_type (widget_class, GTK_TYPE_BIN_LAYOUT);
  gtk_widget_class_set_template_from_resource (widget_class, BW_UI ("bw-parameters.ui"));
  gtk_widget_class_bind_template_child (widget_class, BwParameters, parameters);
  gtk_widget_class_bind_template_child (widget_class, BwParameters, initial);
  gtk_widget_class_bind_template_child (widget_class, BwParameters, thresholds);
  gtk_widget_class_bind_template_child (widget_class, BwParameters, more);
  gtk_widget_class_bind_template_child (widget_class, BwParameters, data_group);
  gtk_widget_class_bind_template_child (widget_class, BwParameters, source);
  gtk_widget_class_bind_template_child (widget_class, BwParameters, data);
  gtk_widget_class_bind_template_callback (widget_class, on_more);
  gtk_widget_class_bind_template_callback (widget_class, on_data_edited);
}

static void
bw_parameters_init (BwParameters *self)
{
  self->limit = BATCH;
  gtk_widget_init_template (GTK_WIDGET (self));
}
