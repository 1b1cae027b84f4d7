#include "app/bw-notes-bar.h"

#include "app/bw-pool.h"
#include "app/bw-widgets.h"
#include "base/bw-locale.h"
#include "session/bw-claims.h"

#define PAUSE_MS 250

enum
{
  COLUMN_ICON,
  COLUMN_LABEL,
  COLUMN_PRINTED,
  COLUMN_COMPUTED,
  COLUMN_REMARK
};

struct _BwNotesBar
{
  GtkWidget parent_instance;
  GtkLabel *description, *figure;
  GtkWidget *compare;
  GtkGrid *claims;
  GtkSpinner *spinner;
  BwSession *session;
  gboolean is_checked; /* or being so, at the present parameters */
  guint timer;
  GCancellable *checking;
};

G_DEFINE_FINAL_TYPE (BwNotesBar, bw_notes_bar, GTK_TYPE_WIDGET)

static void
show_cell (BwNotesBar *self, guint claim, int column, const char *text)
{
  GtkWidget *label = gtk_grid_get_child_at (self->claims, column, (int) claim + 1);
  if (label == NULL)
    {
      label = g_object_new (GTK_TYPE_LABEL, "xalign", 0.0, "yalign", 0.0, "wrap", TRUE, "selectable", TRUE,
                            "max-width-chars", 30, "hexpand", column == COLUMN_REMARK, NULL);
      gtk_widget_add_css_class (label, column == COLUMN_REMARK ? "description" : "numeric");
      gtk_grid_attach (self->claims, label, column, (int) claim + 1, 1, 1);
    }
  bw_label_show (GTK_LABEL (label), text);
}

static void
show_verdict (BwNotesBar *self, guint claim, const BwClaimOutcome *outcome)
{
  static const struct
  {
    const char *icon, *style, *text;
  } looks[] = {
    [BW_CLAIM_AGREES] = { "object-select-symbolic", "success", N_ ("Agrees with the paper") },
    [BW_CLAIM_MISPRINT] = { "dialog-information-symbolic", "accent", N_ ("The paper has a misprint") },
    [BW_CLAIM_DIFFERS] = { "dialog-warning-symbolic", "warning",
                           N_ ("Differs from the paper at these parameters") },
    [BW_CLAIM_MISSING] = { "dialog-question-symbolic", "warning", N_ ("Could not be computed") },
  };
  GtkWidget *icon = gtk_grid_get_child_at (self->claims, COLUMN_ICON, (int) claim + 1);
  BwClaimVerdict verdict = outcome->verdict;
  const char *reason = verdict == BW_CLAIM_AGREES || verdict == BW_CLAIM_MISPRINT
                           ? bw_locale_translate (outcome->claim->reason)
                           : NULL;

  if (icon == NULL)
    {
      icon = g_object_new (GTK_TYPE_IMAGE, "valign", GTK_ALIGN_START, NULL);
      gtk_grid_attach (self->claims, icon, COLUMN_ICON, (int) claim + 1, 1, 1);
    }
  gtk_image_set_from_icon_name (GTK_IMAGE (icon), looks[verdict].icon);
  gtk_widget_set_css_classes (icon, (const char *[]){ looks[verdict].style, NULL });
  gtk_widget_set_tooltip_text (icon, _ (looks[verdict].text));
  bw_widget_set_accessible_label (icon, _ (looks[verdict].text));
  show_cell (self, claim, COLUMN_COMPUTED, outcome->text);
  show_cell (self, claim, COLUMN_REMARK,
             reason != NULL               ? reason
             : verdict != BW_CLAIM_AGREES ? _ (looks[verdict].text)
                                          : NULL);
}

static void
set_busy (BwNotesBar *self, gboolean busy)
{
  gtk_spinner_set_spinning (self->spinner, busy);
  bw_widget_set_css_class (GTK_WIDGET (self->claims), "stale", busy);
}

static void
check_claims (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  g_task_return_pointer (task, bw_claims_check (data, &(BwJob){ .cancellable = cancellable }),
                         (GDestroyNotify) g_array_unref);
}

static void
on_checked (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  BwNotesBar *self = BW_NOTES_BAR (source);
  g_autoptr (GArray) outcomes = g_task_propagate_pointer (G_TASK (outcome), NULL);
  if (outcomes == NULL)
    return;
  for (guint i = 0; i < outcomes->len; i++)
    show_verdict (self, i, &g_array_index (outcomes, BwClaimOutcome, i));
  g_clear_object (&self->checking);
  set_busy (self, FALSE);
}

static gboolean
on_pause (gpointer user_data)
{
  BwNotesBar *self = user_data;
  self->timer = 0;
  self->checking = g_cancellable_new ();
  bw_pool_run (BW_LANE_COMPUTE, self, self->checking, check_claims, bw_session_copy (self->session), g_object_unref,
               on_checked);
  return G_SOURCE_REMOVE;
}

static void
cancel_check (BwNotesBar *self)
{
  if (self->timer != 0 || self->checking != NULL)
    self->is_checked = FALSE;
  g_clear_handle_id (&self->timer, g_source_remove);
  g_cancellable_cancel (self->checking);
  g_clear_object (&self->checking);
}

static void
start_check (BwNotesBar *self)
{
  if (self->is_checked || !gtk_widget_get_mapped (GTK_WIDGET (self->claims)))
    return;
  const GPtrArray *claims = bw_session_get_notes (self->session)->claims;
  for (guint i = 0; i < claims->len; i++)
    {
      const BwClaim *claim = claims->pdata[i];
      show_cell (self, i, COLUMN_LABEL, bw_locale_translate (claim->label));
      show_cell (self, i, COLUMN_PRINTED, bw_locale_translate (claim->printed));
    }
  self->is_checked = TRUE;
  self->timer = g_timeout_add (PAUSE_MS, on_pause, self);
  set_busy (self, TRUE);
}

static void
on_session_changed (BwNotesBar *self, guint changes)
{
  if (!(changes & (BW_CHANGE_MODEL | BW_CHANGE_PARAMETERS | BW_CHANGE_INITIAL)))
    return;
  cancel_check (self);
  self->is_checked = FALSE;
  start_check (self);
}

void
bw_notes_bar_bind (BwNotesBar *self, BwSession *session)
{
  const BwNotes *notes = bw_session_get_notes (session);
  gtk_widget_set_visible (GTK_WIDGET (self), notes != NULL);
  if (notes == NULL)
    return;
  self->session = g_object_ref (session);
  /* As one paragraph, since the label's limit on lines holds for each. */
  g_autofree char *description = g_strdup (bw_locale_translate (notes->description));
  bw_label_show (self->description, description != NULL ? g_strdelimit (description, "\n", ' ') : NULL);
  bw_label_show (self->figure, bw_locale_translate (notes->figure));
  gtk_widget_set_visible (self->compare, notes->claims->len > 0);
  g_signal_connect_object (session, "changed", G_CALLBACK (on_session_changed), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (self->claims, "map", G_CALLBACK (start_check), self,
                           G_CONNECT_SWAPPED | G_CONNECT_AFTER);
  g_signal_connect_object (self->claims, "unmap", G_CALLBACK (cancel_check), self, G_CONNECT_SWAPPED);
}

static void
bw_notes_bar_dispose (GObject *object)
{
  BwNotesBar *self = BW_NOTES_BAR (object);
  cancel_check (self);
  if (self->session != NULL)
    g_signal_handlers_disconnect_by_data (self->session, self);
  bw_widget_remove_children (GTK_WIDGET (self));
  g_clear_object (&self->session);
  G_OBJECT_CLASS (bw_notes_bar_parent_class)->dispose (object);
}

static void
bw_notes_bar_class_init (BwNotesBarClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = bw_notes_bar_dispose;
  gtk_widget_class_set_css_name (widget_class, "notes");
  gtk_widget_class_set_layout_manager_type (widget_class, GTK_TYPE_BIN_LAYOUT);
  gtk_widget_class_set_template_from_resource (widget_class, BW_UI ("bw-notes-bar.ui"));
  gtk_widget_class_bind_template_child (widget_class, BwNotesBar, description);
  gtk_widget_class_bind_template_child (widget_class, BwNotesBar, figure);
  gtk_widget_class_bind_template_child (widget_class, BwNotesBar, compare);
  gtk_widget_class_bind_template_child (widget_class, BwNotesBar, claims);
  gtk_widget_class_bind_template_child (widget_class, BwNotesBar, spinner);
}

static void
bw_notes_bar_init (BwNotesBar *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
