#include "app/bw-workspace.h"

#include "app/bw-baseline.h"
#include "app/bw-findings.h"
#include "app/bw-fit-page.h"
#include "app/bw-inspector.h"
#include "app/bw-notes-bar.h"
#include "app/bw-pane-chooser.h"
#include "app/bw-parameters.h"
#include "app/bw-widgets.h"
#include "session/bw-session-fits.h"

/* The sidebar's least width, and that at which five pages' names fit. */
#define NARROWEST 290
#define NARROWEST_WITH_FIT 400

struct _BwWorkspace
{
  GtkWidget parent_instance;
  GtkPaned *paned;
  GtkWidget *sidebar, *switcher, *notice_bar, *no_model;
  AdwViewStack *pages;
  GtkLabel *notices;
  BwParameters *parameters;
  BwEditor *editor;
  BwFindings *findings;
  BwFitPage *fit;
  BwInspector *inspector;
  BwNotesBar *notes;
  BwBoard *board;
  BwPaneChooser *pane_chooser;
  GSettings *settings;
  const char *width_key; /* of the page that is shown */
};

G_DEFINE_FINAL_TYPE (BwWorkspace, bw_workspace, GTK_TYPE_WIDGET)

static void
store_width (BwWorkspace *self)
{
  int width = gtk_paned_get_position (self->paned);
  if (self->width_key != NULL && width != g_settings_get_int (self->settings, self->width_key))
    g_settings_set_int (self->settings, self->width_key, width);
}

/* Equations and tables need more room than sliders do. */
static void
on_page_changed (BwWorkspace *self)
{
  GtkWidget *page = adw_view_stack_get_visible_child (self->pages);
  if (self->settings == NULL || page == NULL)
    return;
  store_width (self);
  self->width_key = BW_IS_EDITOR (page) || BW_IS_FINDINGS (page) || BW_IS_FIT_PAGE (page) ? "wide-sidebar-width"
                                                                                          : "sidebar-width";
  gtk_paned_set_position (self->paned, g_settings_get_int (self->settings, self->width_key));
  bw_widget_set_css_class (GTK_WIDGET (self->board), "inspected", BW_IS_INSPECTOR (page));
}

/* Until there is a model, there is nothing to see but its text. */
static void
update_blank (BwWorkspace *self)
{
  const gboolean blank = bw_session_is_blank (bw_board_get_session (self->board));

  if (blank)
    adw_view_stack_set_visible_child (self->pages, GTK_WIDGET (self->editor));
  gtk_widget_set_sensitive (self->switcher, !blank);
  gtk_widget_set_visible (self->no_model, blank);
  gtk_widget_set_visible (GTK_WIDGET (self->board), !blank);
}

/* The page for fitting is there only with data, or with the fits of data that has gone. */
static void
update_fit_page (BwWorkspace *self)
{
  BwSession *session = bw_board_get_session (self->board);
  const gboolean is_wanted = bw_session_get_observed (session) != NULL || bw_session_get_fit (session, 0) != NULL;

  gtk_widget_set_size_request (self->sidebar, is_wanted ? NARROWEST_WITH_FIT : NARROWEST, -1);
  if (!is_wanted)
    bw_widget_pass_focus (GTK_WIDGET (self->fit), NULL);
  adw_view_stack_page_set_visible (adw_view_stack_get_page (self->pages, GTK_WIDGET (self->fit)), is_wanted);
}

BwWorkspace *
bw_workspace_new (BwSession *session, GSettings *settings)
{
  BwWorkspace *self = g_object_new (BW_TYPE_WORKSPACE, NULL);
  self->settings = g_object_ref (settings);
  bw_baseline_record (session);
  bw_board_bind (self->board, session);
  bw_parameters_bind (self->parameters, session);
  bw_editor_bind (self->editor, session);
  bw_findings_bind (self->findings, self->board);
  bw_inspector_bind (self->inspector, self->board);
  bw_fit_page_bind (self->fit, session);
  bw_notes_bar_bind (self->notes, session);
  self->pane_chooser = bw_pane_chooser_new (session);
  g_signal_connect_object (session, "changed", G_CALLBACK (update_blank), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (session, "changed", G_CALLBACK (update_fit_page), self, G_CONNECT_SWAPPED);
  update_fit_page (self);
  if (bw_settings_has (bw_session_get_fit_setup (session), "fit"))
    bw_workspace_show_page (self, "fit");
  update_blank (self);
  on_page_changed (self);
  return self;
}

BwBoard *
bw_workspace_get_board (BwWorkspace *self)
{
  return self->board;
}

BwEditor *
bw_workspace_get_editor (BwWorkspace *self)
{
  return self->editor;
}

void
bw_workspace_show_page (BwWorkspace *self, const char *name)
{
  GtkWidget *page = adw_view_stack_get_child_by_name (self->pages, name);
  if (page == NULL || !adw_view_stack_page_get_visible (adw_view_stack_get_page (self->pages, page)))
    return;
  adw_view_stack_set_visible_child (self->pages, page);
  if (BW_IS_EDITOR (page))
    gtk_widget_grab_focus (page);
}

void
bw_workspace_show_sidebar (BwWorkspace *self, gboolean shown)
{
  if (!shown)
    bw_widget_pass_focus (self->sidebar,
                          GTK_WIDGET (bw_board_get_pane (self->board, bw_board_get_active (self->board))));
  gtk_widget_set_visible (self->sidebar, shown);
}

void
bw_workspace_show_notes (BwWorkspace *self, gboolean shown)
{
  gtk_widget_set_visible (GTK_WIDGET (self->notes),
                          shown && bw_session_get_notes (bw_board_get_session (self->board)) != NULL);
}

void
bw_workspace_show_notices (BwWorkspace *self, const GPtrArray *notices)
{
  bw_label_show_paragraphs (self->notices, (const char *const *) notices->pdata, notices->len);
  gtk_widget_set_visible (self->notice_bar, notices->len > 0);
}

static void
on_notices_dismissed (BwWorkspace *self)
{
  gtk_widget_hide (self->notice_bar);
}

static void
bw_workspace_dispose (GObject *object)
{
  BwWorkspace *self = BW_WORKSPACE (object);
  if (self->settings != NULL)
    store_width (self);
  if (self->pane_chooser != NULL)
    g_signal_handlers_disconnect_by_data (bw_board_get_session (self->board), self);
  g_clear_pointer (&self->pane_chooser, bw_pane_chooser_end);
  g_clear_object (&self->settings);
  bw_widget_remove_children (GTK_WIDGET (self));
  G_OBJECT_CLASS (bw_workspace_parent_class)->dispose (object);
}

static void
bw_workspace_class_init (BwWorkspaceClass *klass)
{
  const GType parts[] = { BW_TYPE_PARAMETERS, BW_TYPE_EDITOR,    BW_TYPE_FINDINGS, BW_TYPE_INSPECTOR,
                          BW_TYPE_FIT_PAGE,   BW_TYPE_NOTES_BAR, BW_TYPE_BOARD };
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = bw_workspace_dispose;
  for (gsize i = 0; i < G_N_ELEMENTS (parts); i++)
    g_type_ensure (parts[i]);
  gtk_widget_class_set_layout_manager_type (widget_class, GTK_TYPE_BIN_LAYOUT);
  gtk_widget_class_set_template_from_resource (widget_class, BW_UI ("bw-workspace.ui"));
  gtk_widget_class_bind_template_child (widget_class, BwWorkspace, paned);
  gtk_widget_class_bind_template_child (widget_class, BwWorkspace, sidebar);
  gtk_widget_class_bind_template_child (widget_class, BwWorkspace, switcher);
  gtk_widget_class_bind_template_child (widget_class, BwWorkspace, notice_bar);
  gtk_widget_class_bind_template_child (widget_class, BwWorkspace, no_model);
  gtk_widget_class_bind_template_child (widget_class, BwWorkspace, pages);
  gtk_widget_class_bind_template_child (widget_class, BwWorkspace, notices);
  gtk_widget_class_bind_template_child (widget_class, BwWorkspace, parameters);
  gtk_widget_class_bind_template_child (widget_class, BwWorkspace, editor);
  gtk_widget_class_bind_template_child (widget_class, BwWorkspace, findings);
  gtk_widget_class_bind_template_child (widget_class, BwWorkspace, inspector);
  gtk_widget_class_bind_template_child (widget_class, BwWorkspace, fit);
  gtk_widget_class_bind_template_child (widget_class, BwWorkspace, notes);
  gtk_widget_class_bind_template_child (widget_class, BwWorkspace, board);
  gtk_widget_class_bind_template_callback (widget_class, on_page_changed);
  gtk_widget_class_bind_template_callback (widget_class, on_notices_dismissed);
}

static void
bw_workspace_init (BwWorkspace *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  bw_widget_name_buttons (GTK_WIDGET (self));
}
