#include "app/bw-overlay-form.h"

#include "app/bw-entry.h"
#include "app/bw-widgets.h"

struct _BwOverlayForm
{
  GtkWidget parent_instance;
  GtkDropDown *column;
  BwEntry *scale, *shift;
  GtkLabel *notices;
  BwObserved *observed;
};

G_DEFINE_FINAL_TYPE (BwOverlayForm, bw_overlay_form, GTK_TYPE_WIDGET)

static guint edited_signal;

void
bw_overlay_form_show (BwOverlayForm *self, BwObserved *observed)
{
  g_autoptr (BwObserved) old = g_steal_pointer (&self->observed); /* also silences the drop-down */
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

static void
bw_overlay_form_dispose (GObject *object)
{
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
  gtk_widget_class_bind_template_callback (widget_class, on_commit);
}

static void
bw_overlay_form_init (BwOverlayForm *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
