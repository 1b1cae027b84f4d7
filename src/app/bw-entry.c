#include "app/bw-entry.h"

#include "app/bw-widgets.h"

#include <glib/gi18n.h>
#include <math.h>
#include <string.h>

/* Past these, the first digits of a number written out in full do not fit. */
#define SMALLEST_PLAIN 1e-4
#define LARGEST_PLAIN 1e9

struct _BwEntry
{
  GtkEntry parent_instance;
  char *good;
  BwCommas commas;
  GtkWidget *question; /* a popover, or NULL */
};

G_DEFINE_FINAL_TYPE (BwEntry, bw_entry, GTK_TYPE_ENTRY)

static guint commit_signal;

static void
set_complaint (BwEntry *self, const char *complaint)
{
  GtkWidget *widget = GTK_WIDGET (self);
  if (gtk_widget_has_css_class (widget, "error") == FALSE && complaint == NULL)
    return;
  if (complaint != NULL)
    gtk_widget_add_css_class (widget, "error");
  else
    gtk_widget_remove_css_class (widget, "error");
  gtk_widget_set_tooltip_text (widget, complaint);
  gtk_entry_set_icon_from_icon_name (GTK_ENTRY (self), GTK_ENTRY_ICON_SECONDARY,
                                     complaint != NULL ? "dialog-warning-symbolic" : NULL);
  gtk_accessible_update_state (GTK_ACCESSIBLE (self), GTK_ACCESSIBLE_STATE_INVALID,
                               complaint != NULL ? GTK_ACCESSIBLE_INVALID_TRUE : GTK_ACCESSIBLE_INVALID_FALSE, -1);
}

gboolean
bw_entry_is_edited (BwEntry *self)
{
  return !g_str_equal (gtk_editable_get_text (GTK_EDITABLE (self)), self->good);
}

static void
restore (BwEntry *self)
{
  if (bw_entry_is_edited (self))
    gtk_editable_set_text (GTK_EDITABLE (self), self->good);
  set_complaint (self, NULL);
}

void
bw_entry_set_commas (BwEntry *self, BwCommas commas)
{
  self->commas = commas;
}

void
bw_entry_show (BwEntry *self, const char *text)
{
  if (g_str_equal (text, self->good))
    return;
  g_free (self->good);
  self->good = g_strdup (text);
  restore (self);
}

/* An entry is narrow, and must never cut off an exponent. The digits that are left out are lost only by an edit. */
void
bw_entry_show_number (BwEntry *self, double value)
{
  BwNumberText shown = bw_number_exact (value);

  if (strchr (shown.text, 'e') != NULL || (value != 0 && fabs (value) < SMALLEST_PLAIN)
      || fabs (value) >= LARGEST_PLAIN)
    {
      g_autoptr (GString) text = NULL;

      g_ascii_formatd (shown.text, sizeof shown.text, "%.4g", value);
      text = g_string_new (shown.text);
      g_string_replace (text, "e-0", "e-", 1);
      g_string_replace (text, "e+0", "e", 1);
      g_string_replace (text, "e+", "e", 1);
      g_strlcpy (shown.text, text->str, sizeof shown.text);
    }
  bw_entry_show (self, isnan (value) ? "" : shown.text);
}

static gboolean
find_doubt (BwEntry *self, BwCommaDoubt *doubt)
{
  return bw_entry_is_edited (self)
         && bw_number_find_comma_doubt (gtk_editable_get_text (GTK_EDITABLE (self)), 0, self->commas, doubt);
}

static gboolean
commit (BwEntry *self)
{
  g_autoptr (BwEntry) held = g_object_ref (self); /* a handler may rebuild the form */
  g_autofree char *typed = g_strstrip (g_strdup (gtk_editable_get_text (GTK_EDITABLE (held))));
  g_autofree char *complaint = NULL;
  BwCommaDoubt doubt;

  if (find_doubt (held, &doubt))
    complaint =
        g_strdup_printf (_ ("Is this %s or %s? Press Enter to choose."), doubt.grouped.text, doubt.read.text);
  else if (bw_entry_is_edited (held))
    g_signal_emit (held, commit_signal, 0, typed, &complaint);
  if (complaint == NULL)
    restore (held);
  else
    set_complaint (held, complaint);
  return complaint == NULL;
}

char *
bw_entry_parse_number (const char *text, double *value)
{
  if (bw_number_parse (text, value))
    return NULL;
  return g_strdup_printf (_ ("“%s” is not a number. Write it as 0.5, 0,5 or 1e-8."), text);
}

static void
on_leave (BwEntry *self)
{
  commit (self);
}

static void on_activate (BwEntry *self);

static void
on_answer (BwEntry *self, GtkButton *button)
{
  g_autoptr (GString) text = g_string_new (gtk_editable_get_text (GTK_EDITABLE (self)));
  BwCommaDoubt doubt;

  if (find_doubt (self, &doubt))
    {
      g_string_erase (text, (gssize) doubt.start, (gssize) doubt.length);
      g_string_insert (text, (gssize) doubt.start, gtk_button_get_label (button));
      gtk_editable_set_text (GTK_EDITABLE (self), text->str);
    }
  gtk_popover_popdown (GTK_POPOVER (self->question));
  gtk_entry_grab_focus_without_selecting (GTK_ENTRY (self));
  on_activate (self);
}

static void
ask (BwEntry *self, const BwCommaDoubt *doubt)
{
  g_autoptr (GtkBuilder) builder = gtk_builder_new_from_resource (BW_UI ("comma-question.ui"));
  GObject *answers[] = { gtk_builder_get_object (builder, "grouped"), gtk_builder_get_object (builder, "read") };

  gtk_button_set_label (GTK_BUTTON (answers[0]), doubt->grouped.text);
  gtk_button_set_label (GTK_BUTTON (answers[1]), doubt->read.text);
  for (gsize i = 0; i < G_N_ELEMENTS (answers); i++)
    g_signal_connect_swapped (answers[i], "clicked", G_CALLBACK (on_answer), self);
  g_clear_pointer (&self->question, gtk_widget_unparent);
  self->question = GTK_WIDGET (gtk_builder_get_object (builder, "question"));
  gtk_widget_set_parent (self->question, GTK_WIDGET (self));
  gtk_popover_popup (GTK_POPOVER (self->question));
}

static void
on_activate (BwEntry *self)
{
  g_autoptr (BwEntry) held = g_object_ref (self);
  BwCommaDoubt doubt;

  if (!commit (held) && find_doubt (held, &doubt))
    ask (held, &doubt);
}

static void
bw_entry_size_allocate (GtkWidget *widget, int width, int height, int baseline)
{
  GTK_WIDGET_CLASS (bw_entry_parent_class)->size_allocate (widget, width, height, baseline);
  if (BW_ENTRY (widget)->question != NULL)
    gtk_popover_present (GTK_POPOVER (BW_ENTRY (widget)->question));
}

static void
bw_entry_dispose (GObject *object)
{
  g_clear_pointer (&BW_ENTRY (object)->question, gtk_widget_unparent);
  G_OBJECT_CLASS (bw_entry_parent_class)->dispose (object);
}

static gboolean
on_escape (GtkWidget *widget, GVariant *arguments, gpointer user_data)
{
  gboolean edited = bw_entry_is_edited (BW_ENTRY (widget));
  restore (BW_ENTRY (widget));
  return edited;
}

static void
bw_entry_finalize (GObject *object)
{
  g_free (BW_ENTRY (object)->good);
  G_OBJECT_CLASS (bw_entry_parent_class)->finalize (object);
}

static void
bw_entry_class_init (BwEntryClass *klass)
{
  GTK_WIDGET_CLASS (klass)->size_allocate = bw_entry_size_allocate;
  G_OBJECT_CLASS (klass)->dispose = bw_entry_dispose;
  G_OBJECT_CLASS (klass)->finalize = bw_entry_finalize;
  commit_signal = g_signal_new ("commit", BW_TYPE_ENTRY, G_SIGNAL_RUN_LAST, 0, g_signal_accumulator_first_wins,
                                NULL, NULL, G_TYPE_STRING, 1, G_TYPE_STRING);
  gtk_widget_class_add_binding (GTK_WIDGET_CLASS (klass), GDK_KEY_Escape, 0, on_escape, NULL);
}

static void
bw_entry_init (BwEntry *self)
{
  GtkEventController *focus = gtk_event_controller_focus_new ();
  self->good = g_strdup ("");
  /* Undo belongs to the session. */
  gtk_editable_set_enable_undo (GTK_EDITABLE (self), FALSE);
  g_signal_connect (self, "activate", G_CALLBACK (on_activate), NULL);
  g_signal_connect_swapped (focus, "leave", G_CALLBACK (on_leave), self);
  gtk_widget_add_controller (GTK_WIDGET (self), focus);
}

gboolean
bw_entry_commit_focused (GtkWindow *window)
{
  GtkWidget *focus = gtk_window_get_focus (window);
  GtkWidget *entry = focus != NULL ? gtk_widget_get_ancestor (focus, BW_TYPE_ENTRY) : NULL;
  return entry == NULL || commit (BW_ENTRY (entry));
}
