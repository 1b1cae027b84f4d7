#include "app/bw-fit-page.h"

#include "app/bw-canvas.h"
#include "app/bw-entry.h"
#include "app/bw-fit-form.h"
#include "app/bw-fit-list.h"
#include "app/bw-links.h"
#include "app/bw-runner.h"
#include "app/bw-table-view.h"
#include "app/bw-widgets.h"
#include "session/bw-session-fits.h"

#include <glib/gi18n.h>

/* The table's height in pixels: its headings, each row, and the most. */
#define TABLE_HEAD 84
#define TABLE_ROW 21
#define TALLEST_TABLE 420

struct _BwFitPage
{
  GtkWidget parent_instance;
  BwFitForm *form;
  BwFitList *list;
  GtkWidget *start, *cancel, *outcome;
  GtkProgressBar *progress;
  GtkLabel *failure, *notices, *sentences;
  BwCanvas *canvas;
  BwTableView *table;
  BwSession *session;
  BwRunner *search; /* NULL unless one is under way */
  BwRunner *report; /* on the fit that is shown */
  guint finishing;  /* an idle source */
};

G_DEFINE_FINAL_TYPE (BwFitPage, bw_fit_page, GTK_TYPE_WIDGET)

static void
update_controls (BwFitPage *self)
{
  const gboolean is_searching = self->search != NULL;

  if (!is_searching)
    bw_widget_pass_focus (self->cancel, NULL);
  gtk_widget_action_set_enabled (GTK_WIDGET (self), "fit.start",
                                 !is_searching && bw_session_get_observed (self->session) != NULL);
  gtk_widget_set_visible (self->cancel, is_searching);
  gtk_widget_set_visible (GTK_WIDGET (self->progress), is_searching);
  gtk_widget_set_visible (GTK_WIDGET (self->canvas), is_searching);
  if (is_searching || bw_session_get_fit (self->session, 0) == NULL)
    bw_widget_pass_focus (self->outcome, NULL);
  gtk_widget_set_visible (self->outcome, !is_searching && bw_session_get_fit (self->session, 0) != NULL);
}

static void
end_search (BwFitPage *self)
{
  g_clear_handle_id (&self->finishing, g_source_remove);
  g_clear_pointer (&self->search, bw_runner_end);
  bw_canvas_show_result (self->canvas, NULL, NULL);
  update_controls (self);
}

/* In a pane of its own where there is room. */
static void
reveal (BwFitPage *self, const char *view)
{
  const BwAnalysis *fitted = bw_analysis_find ("fitted", NULL);
  const guint count = bw_session_get_n_panes (self->session);
  g_autoptr (BwSettings) wanted = bw_settings_new (fitted, bw_session_get_model (self->session));

  bw_settings_parse (wanted, "view", view, NULL);
  for (guint i = 0; i < count; i++)
    {
      const BwSettings *settings = bw_session_get_pane (self->session, i);

      if (bw_settings_get_analysis (settings) == fitted
          && (view == NULL || bw_settings_get_index (settings, "view") == bw_settings_get_index (wanted, "view")))
        return;
    }
  bw_session_begin_step (self->session);
  bw_session_set_pane (self->session, count < BW_MAX_PANES ? count : bw_link_reveal (self->session, fitted, 0),
                       wanted);
  bw_session_end_step (self->session);
}

/* Not from the runner's own signal, which must not see it end. */
static gboolean
finish (gpointer data)
{
  BwFitPage *self = data;
  const BwResult *result = bw_runner_get_result (self->search);
  g_autoptr (GError) error = NULL;

  self->finishing = 0;
  if (bw_runner_get_state (self->search) == BW_RUNNER_FAILED)
    bw_label_show (self->failure, bw_runner_get_failure (self->search));
  else if (result->fit == NULL)
    bw_label_show (self->failure, result->message);
  else
    {
      bw_session_begin_step (self->session);
      if (bw_session_add_fit (self->session, result->fit, &error))
        reveal (self, NULL);
      else
        bw_label_show (self->failure, error->message);
      bw_session_end_step (self->session);
    }
  end_search (self);
  return G_SOURCE_REMOVE;
}

static void
on_search_status (BwFitPage *self)
{
  const BwRunnerState state = bw_runner_get_state (self->search);

  gtk_progress_bar_set_fraction (self->progress, bw_runner_get_progress (self->search));
  if ((state == BW_RUNNER_DONE || state == BW_RUNNER_FAILED) && self->finishing == 0)
    self->finishing = g_idle_add (finish, self);
}

static void
on_search_result (BwFitPage *self)
{
  BwResult *result = bw_runner_get_result (self->search);

  bw_canvas_show_result (self->canvas, result, result != NULL ? result->settings : NULL);
}

static void
on_start (GtkWidget *widget, const char *action, GVariant *parameter)
{
  BwFitPage *self = BW_FIT_PAGE (widget);

  if (!bw_entry_commit_focused (GTK_WINDOW (gtk_widget_get_root (widget))))
    return;

  g_autoptr (BwSettings) setup = bw_settings_copy (bw_session_get_fit_setup (self->session));

  bw_fit_setup_tidy (setup, bw_session_get_model (self->session), bw_session_get_observed (self->session));
  bw_settings_parse (setup, "only", NULL, NULL);
  bw_label_show (self->failure, NULL);
  self->search = bw_runner_new (self->session);
  g_signal_connect_object (self->search, "status", G_CALLBACK (on_search_status), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (self->search, "result", G_CALLBACK (on_search_result), self, G_CONNECT_SWAPPED);
  bw_runner_request (self->search, setup, BW_WANT_FIGURE);
  bw_runner_set_paused (self->search, FALSE);
  bw_widget_pass_focus (self->start, NULL);
  update_controls (self);
}

static void
on_cancel (GtkWidget *widget, const char *action, GVariant *parameter)
{
  end_search (BW_FIT_PAGE (widget));
}

static void
on_apply (GtkWidget *widget, const char *action, GVariant *parameter)
{
  bw_session_apply_fit (BW_FIT_PAGE (widget)->session);
}

static void
on_show (GtkWidget *widget, const char *action, GVariant *parameter)
{
  reveal (BW_FIT_PAGE (widget), g_variant_get_string (parameter, NULL));
}

static void
on_report (BwFitPage *self)
{
  BwResult *result = bw_runner_get_result (self->report);
  const gboolean is_done = bw_runner_get_state (self->report) == BW_RUNNER_DONE;

  bw_widget_set_css_class (self->outcome, "stale", !is_done && bw_runner_is_slow (self->report));
  if (!is_done || result->points == NULL)
    return;
  bw_table_view_show (self->table, result, result->points);
  gtk_widget_set_size_request (
      GTK_WIDGET (self->table), -1,
      MIN (TABLE_HEAD + TABLE_ROW * (int) bw_table_n_rows (result->points), TALLEST_TABLE));
  bw_label_show_notices (self->notices, result);
  bw_label_show_paragraphs (self->sentences, (const char *const *) result->findings->pdata, result->findings->len);
}

static void
update (BwFitPage *self)
{
  const gboolean has_report =
      gtk_widget_get_mapped (GTK_WIDGET (self)) && bw_session_get_fit (self->session, 0) != NULL;

  if (has_report)
    {
      g_autoptr (BwSettings) settings =
          bw_settings_new (bw_analysis_find ("fitted", NULL), bw_session_get_model (self->session));

      /* This view needs no run. */
      bw_settings_parse (settings, "view", "profiles", NULL);
      bw_runner_request (self->report, settings, BW_WANT_TABLE);
    }
  bw_runner_set_paused (self->report, !has_report);
  gtk_widget_action_set_enabled (GTK_WIDGET (self), "fit.apply", bw_session_get_fit (self->session, 0) != NULL);
  update_controls (self);
}

void
bw_fit_page_bind (BwFitPage *self, BwSession *session)
{
  self->session = g_object_ref (session);
  self->report = bw_runner_new (session);
  bw_fit_form_bind (self->form, session);
  bw_fit_list_bind (self->list, session);
  g_signal_connect_object (self->report, "status", G_CALLBACK (on_report), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (session, "changed", G_CALLBACK (update), self, G_CONNECT_SWAPPED);
  g_signal_connect_after (self, "map", G_CALLBACK (update), NULL);
  update (self);
}

static void
bw_fit_page_dispose (GObject *object)
{
  BwFitPage *self = BW_FIT_PAGE (object);

  if (self->session != NULL)
    g_signal_handlers_disconnect_by_data (self->session, self);
  g_clear_handle_id (&self->finishing, g_source_remove);
  g_clear_pointer (&self->search, bw_runner_end);
  g_clear_pointer (&self->report, bw_runner_end);
  bw_widget_remove_children (GTK_WIDGET (self));
  g_clear_object (&self->session);
  G_OBJECT_CLASS (bw_fit_page_parent_class)->dispose (object);
}

static void
bw_fit_page_class_init (BwFitPageClass *klass)
{
  const GType parts[] = { BW_TYPE_FIT_FORM, BW_TYPE_FIT_LIST, BW_TYPE_CANVAS, BW_TYPE_TABLE_VIEW };
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = bw_fit_page_dispose;
  for (gsize i = 0; i < G_N_ELEMENTS (parts); i++)
    g_type_ensure (parts[i]);
  gtk_widget_class_set_layout_manager_type (widget_class, GTK_TYPE_BIN_LAYOUT);
  gtk_widget_class_install_action (widget_class, "fit.start", NULL, on_start);
  gtk_widget_class_install_action (widget_class, "fit.cancel", NULL, on_cancel);
  gtk_widget_class_install_action (widget_class, "fit.apply", NULL, on_apply);
  gtk_widget_class_install_action (widget_class, "fit.show", "s", on_show);
  gtk_widget_class_set_template_from_resource (widget_class, BW_UI ("bw-fit-page.ui"));
  gtk_widget_class_bind_template_child (widget_class, BwFitPage, form);
  gtk_widget_class_bind_template_child (widget_class, BwFitPage, list);
  gtk_widget_class_bind_template_child (widget_class, BwFitPage, start);
  gtk_widget_class_bind_template_child (widget_class, BwFitPage, cancel);
  gtk_widget_class_bind_template_child (widget_class, BwFitPage, outcome);
  gtk_widget_class_bind_template_child (widget_class, BwFitPage, progress);
  gtk_widget_class_bind_template_child (widget_class, BwFitPage, failure);
  gtk_widget_class_bind_template_child (widget_class, BwFitPage, notices);
  gtk_widget_class_bind_template_child (widget_class, BwFitPage, sentences);
  gtk_widget_class_bind_template_child (widget_class, BwFitPage, canvas);
  gtk_widget_class_bind_template_child (widget_class, BwFitPage, table);
}

static void
bw_fit_page_init (BwFitPage *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
