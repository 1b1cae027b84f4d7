#include "app/bw-value-row.h"

#include "app/bw-entry.h"
#include "app/bw-widgets.h"
#include "base/bw-locale.h"
#include "base/bw-number.h"
#include "plot/bw-label.h"

#include <math.h>

struct _BwValueRow
{
  GtkListBoxRow parent_instance;
  GtkLabel *symbol, *description, *value;
  BwEntry *entry;
  BwSession *session;
  guint index;
};

G_DEFINE_FINAL_TYPE (BwValueRow, bw_value_row, GTK_TYPE_LIST_BOX_ROW)

static void
describe (BwValueRow *self, const char *name, const char *symbol, const char *description)
{
  gtk_widget_set_name (GTK_WIDGET (self), name);
  bw_label_show (self->symbol, symbol);
  bw_label_show (self->description, bw_locale_translate (description));
  gtk_widget_show (GTK_WIDGET (self->description)); /* it fills the row */
}

void
bw_value_row_show_initial (BwValueRow *self)
{
  const BwState *state = &bw_session_get_model (self->session)->states[self->index];
  g_autofree char *symbol = bw_label_to_plain (state->symbol);
  g_autofree char *name = g_strdup_printf (_ ("Initial value of %s"), symbol);

  describe (self, state->name, state->symbol, state->description);
  bw_entry_show (self->entry, state->initial_text != NULL ? state->initial_text : "");
  bw_widget_set_accessible_label (GTK_WIDGET (self->entry), name);
  gtk_widget_set_visible (GTK_WIDGET (self->entry), TRUE);
}

void
bw_value_row_show_threshold (BwValueRow *self, const BwNamed *named, double value)
{
  describe (self, named->name, named->symbol, named->description);
  bw_label_show (self->value, isfinite (value) ? bw_number_rounded (value, 7).text : _ ("undefined"));
}

static char *
on_commit (BwValueRow *self, const char *text)
{
  g_autoptr (GError) error = NULL;
  double number;
  if (self->index >= bw_session_get_model (self->session)->n_listed)
    return NULL;
  /* A bare number may have a decimal comma, which an expression may not. */
  BwNumberText plain = bw_number_parse (text, &number) ? bw_number_exact (number) : (BwNumberText){ "" };
  return bw_session_set_initial (self->session, self->index, plain.text[0] != '\0' ? plain.text : text, &error)
             ? NULL
             : g_strdup (error->message);
}

GtkWidget *
bw_value_row_new (BwSession *session, guint index)
{
  BwValueRow *self = g_object_new (BW_TYPE_VALUE_ROW, NULL);
  self->session = g_object_ref (session);
  self->index = index;
  return GTK_WIDGET (self);
}

static void
bw_value_row_finalize (GObject *object)
{
  g_object_unref (BW_VALUE_ROW (object)->session);
  G_OBJECT_CLASS (bw_value_row_parent_class)->finalize (object);
}

static void
bw_value_row_class_init (BwValueRowClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->finalize = bw_value_row_finalize;
  g_type_ensure (BW_TYPE_ENTRY);
  gtk_widget_class_set_template_from_resource (widget_class, BW_UI ("bw-value-row.ui"));
  gtk_widget_class_bind_template_child (widget_class, BwValueRow, symbol);
  gtk_widget_class_bind_template_child (widget_class, BwValueRow, description);
  gtk_widget_class_bind_template_child (widget_class, BwValueRow, value);
  gtk_widget_class_bind_template_child (widget_class, BwValueRow, entry);
  gtk_widget_class_bind_template_callback (widget_class, on_commit);
}

static void
bw_value_row_init (BwValueRow *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
