#include "app/bw-entry.h"

#include "base/bw-number.h"

#include <glib/gi18n.h>
#include <math.h>

struct _BwEntry
{
  GtkEntry parent_instance;
  char *good;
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

static gboolean
is_edited (BwEntry *self)
{
  return !g_str_equal (gtk_editable_get_text (GTK_EDITABLE (self)), self->good);
}

static void
restore (BwEntry *self)
{
  if (is_edited (self))
    gtk_editable_set_text (GTK_EDITABLE (self), self->good);
  set_complaint (self, NULL);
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

void
bw_entry_show_number (BwEntry *self, double value)
{
  bw_entry_show (self, isnan (value) ? "" : bw_number_exact (value).text);
}

static gboolean
commit (BwEntry *self)
{
  g_autoptr (BwEntry) held = g_object_ref (self); /* a handler may rebuild the form */
  g_autofree char *typed = g_strstrip (g_strdup (gtk_editable_get_text (GTK_EDITABLE (held))));
  g_autofree char *complaint = NULL;

  if (is_edited (held))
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
on_commit_wanted (BwEntry *self)
{
  commit (self);
}

static gboolean
on_escape (GtkWidget *widget, GVariant *arguments, gpointer user_data)
{
  gboolean edited = is_edited (BW_ENTRY (widget));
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
  g_signal_connect (self, "activate", G_CALLBACK (on_commit_wanted), NULL);
  g_signal_connect_swapped (focus, "leave", G_CALLBACK (on_commit_wanted), self);
  gtk_widget_add_controller (GTK_WIDGET (self), focus);
}

gboolean
bw_entry_commit_focused (GtkWindow *window)
{
  GtkWidget *focus = gtk_window_get_focus (window);
  GtkWidget *entry = focus != NULL ? gtk_widget_get_ancestor (focus, BW_TYPE_ENTRY) : NULL;
  return entry == NULL || commit (BW_ENTRY (entry));
}
