#include "app/bw-overlay-form.h"

#include "app/bw-entry.h"
#include "app/bw-pool.h"
#include "app/bw-scale.h"
#include "app/bw-widgets.h"

#include <math.h>

struct _BwOverlayForm
{
  GtkWidget parent_instance;
  GtkDropDown *column;
  BwEntry *scale, *shift;
  GtkLabel *notices;
  BwObserved *observed;
  GtkWidget *match;
  BwSession *session;
  GCancellable *matching;
};

G_DEFINE_FINAL_TYPE (BwOverlayForm, bw_overlay_form, GTK_TYPE_WIDGET)

static guint edited_signal;

void
bw_overlay_form_show (BwOverlayForm *self, BwObserved *observed)
{
  g_clear_pointer (&self->observed, bw_observed_unref); /* also silences the drop-down */
  if (observed == NULL)
    return;

  g_autofree const char **names = g_new0 (const char *, observed->n_columns + 1);
  for (guint i = 0; i < observed->n_columns; i++)
    names[i] = observed->columns[i].name;
  bw_drop_down_show (self->column, names, observed->column);
  bw_entry_show_number (self->scale, observed->scale);
  bw_entry_show_number (self->shift, observed->shift);
  bw_label_show_paragraphs (self->notices, (const char *const *) observed->notices,
                            g_strv_length (observed->notices));
  self->observed = bw_observed_ref (observed);
}

static void
offer (BwOverlayForm *self, guint column, double scale, double shift)
{
  g_autoptr (BwObserved) edited = bw_observed_with_view (self->observed, column, scale, shift);
  g_signal_emit (self, edited_signal, 0, edited);
}

static void
on_column (BwOverlayForm *self)
{
  guint column = gtk_drop_down_get_selected (self->column);
  if (self->observed != NULL && column < self->observed->n_columns)
    offer (self, column, self->observed->scale, self->observed->shift);
}

static char *
on_commit (BwOverlayForm *self, const char *text, BwEntry *entry)
{
  const BwObserved *old = self->observed;
  double value;
  char *complaint = bw_entry_parse_number (text, &value);
  if (complaint == NULL && old != NULL)
    offer (self, old->column, entry == self->scale ? value : old->scale, entry == self->shift ? value : old->shift);
  return complaint;
}

static double
find_peak (const double *values, gsize count, gsize stride)
{
  double peak = 0;
  for (gsize i = 0; i < count; i++)
    if (isfinite (values[i * stride]))
      peak = fmax (peak, fabs (values[i * stride]));
  return peak;
}

static void
simulate (GTask *task, gpointer source, gpointer input, GCancellable *cancellable)
{
  g_task_return_pointer (task, bw_input_run (input, &(BwJob){ .cancellable = cancellable }, NULL),
                         (GDestroyNotify) bw_result_unref);
}

/* The scale that gives the data the peak of the time series' first curve. */
static void
on_simulated (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  BwOverlayForm *self = BW_OVERLAY_FORM (source);
  g_autoptr (BwResult) result = g_task_propagate_pointer (G_TASK (outcome), NULL);
  const BwObserved *data = self->observed;
  const BwLayer *layer = NULL;
  gsize count = 0;

  gtk_widget_set_sensitive (self->match, TRUE);
  if (result == NULL || result->figure == NULL || data == NULL)
    return;
  for (guint i = 0;
       (layer = bw_figure_get_layer (result->figure, i)) != NULL && bw_layer_get_kind (layer) != BW_LAYER_LINE;)
    i++;
  const double *points = layer != NULL ? bw_layer_get_points (layer, &count) : NULL;
  double scale = (count > 0 ? find_peak (points + 1, count, 2) : 0)
                 / find_peak (data->columns[data->column].values, data->n_rows, 1);
  if (isnormal (scale))
    offer (self, data->column, bw_scale_round (scale, scale / 100), data->shift);
  else
    gtk_widget_error_bell (self->match);
}

static void
on_match (BwOverlayForm *self)
{
  g_autoptr (BwSettings) settings =
      bw_session_suggest_settings (self->session, bw_analysis_find ("simulate", NULL));
  BwInput *input = bw_input_new (bw_session_get_kernel (self->session), bw_session_get_parameters (self->session),
                                 settings, NULL, BW_WANT_FIGURE, NULL);
  if (input == NULL)
    return;
  g_clear_object (&self->matching);
  self->matching = g_cancellable_new ();
  gtk_widget_grab_focus (GTK_WIDGET (self->column));
  gtk_widget_set_sensitive (self->match, FALSE);
  bw_pool_run (BW_LANE_COMPUTE, self, self->matching, simulate, input, (GDestroyNotify) bw_input_unref,
               on_simulated);
}

static void
on_unmap (BwOverlayForm *self)
{
  g_cancellable_cancel (self->matching);
}

void
bw_overlay_form_bind (BwOverlayForm *self, BwSession *session)
{
  self->session = g_object_ref (session);
}

static void
bw_overlay_form_dispose (GObject *object)
{
  g_clear_object (&BW_OVERLAY_FORM (object)->session);
  g_clear_object (&BW_OVERLAY_FORM (object)->matching);
  g_clear_pointer (&BW_OVERLAY_FORM (object)->observed, bw_observed_unref);
  bw_widget_remove_children (GTK_WIDGET (object));
  G_OBJECT_CLASS (bw_overlay_form_parent_class)->dispose (object);
}

static void
bw_overlay_form_class_init (BwOverlayFormClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = bw_overlay_form_dispose;
  edited_signal = g_signal_new ("edited", BW_TYPE_OVERLAY_FORM, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                                1, G_TYPE_POINTER);
  g_type_ensure (BW_TYPE_ENTRY);
  gtk_widget_class_set_layout_manager_type (widget_class, GTK_TYPE_BIN_LAYOUT);
  gtk_widget_class_set_template_from_resource (widget_class, BW_UI ("bw-overlay-form.ui"));
  gtk_widget_class_bind_template_child (widget_class, BwOverlayForm, column);
  gtk_widget_class_bind_template_child (widget_class, BwOverlayForm, scale);
  gtk_widget_class_bind_template_child (widget_class, BwOverlayForm, shift);
  gtk_widget_class_bind_template_child (widget_class, BwOverlayForm, notices);
  gtk_widget_class_bind_template_callback (widget_class, on_column);
  gtk_widget_class_bind_template_child (widget_class, BwOverlayForm, match);
  gtk_widget_class_bind_template_callback (widget_class, on_commit);
  gtk_widget_class_bind_template_callback (widget_class, on_match);
}

static void
bw_overlay_form_init (BwOverlayForm *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  bw_widget_name_buttons (GTK_WIDGET (self));
  g_signal_connect (self, "unmap", G_CALLBACK (on_unmap), NULL);
}
