#include "app/bw-pane.h"

#include "app/bw-table-view.h"
#include "app/bw-views.h"
#include "app/bw-widgets.h"
#include "plot/bw-label.h"

#include <math.h>

struct _BwPane
{
  GtkWidget parent_instance;
  GtkMenuButton *chooser, *more;
  GtkLabel *title, *badge_label, *failure_label;
  GtkButton *maximize, *play;
  GtkWidget *redraw, *fit, *stop, *badge, *resume, *failure, *table_notices;
  GtkProgressBar *progress;
  GtkStack *stack;
  BwCanvas *canvas;
  BwTableView *table;
  BwSession *session;
  guint index;
  const BwAnalysis *analysis;
  BwRunner *runner;
  BwNavigator *navigator;
  BwPlayer *player;
  gboolean shows_table, needed;
};

G_DEFINE_FINAL_TYPE (BwPane, bw_pane, GTK_TYPE_WIDGET)

enum
{
  PROP_VIEW = 1,
  PROP_SHOWS_TABLE,
  N_PROPS
};

static GParamSpec *properties[N_PROPS];
static guint status_signal;

/* NULL between the removal of the pane from the session and that of its widget. */
static const BwSettings *
get_settings (BwPane *self)
{
  return self->session != NULL && self->index < bw_session_get_n_panes (self->session)
             ? bw_session_get_pane (self->session, self->index)
             : NULL;
}

static const char *
badge_text (BwPane *self)
{
  BwRunner *runner = self->runner;
  gboolean has_picture = bw_runner_get_result (runner) != NULL;
  switch (bw_runner_get_state (runner))
    {
    case BW_RUNNER_STOPPED:
      return !has_picture                  ? _ ("Stopped")
             : bw_runner_is_stale (runner) ? _ ("Stopped: this picture is out of date")
                                           : _ ("Stopped: this picture is unfinished");
    case BW_RUNNER_COMPUTING:
      return !bw_runner_is_slow (runner) ? NULL : has_picture ? _ ("Out of date: computing…") : _ ("Computing…");
    default:
      return NULL;
    }
}

static void
update_status (BwPane *self)
{
  BwRunnerState state = bw_runner_get_state (self->runner);
  gboolean slow = bw_runner_is_slow (self->runner);
  const char *badge = badge_text (self), *failure = bw_runner_get_failure (self->runner);

  gtk_widget_set_visible (self->stop, slow);
  gtk_widget_set_visible (GTK_WIDGET (self->progress), slow);
  if (slow)
    gtk_progress_bar_set_fraction (self->progress, bw_runner_get_progress (self->runner));
  gtk_widget_set_visible (self->badge, badge != NULL);
  gtk_widget_set_visible (self->resume, state == BW_RUNNER_STOPPED);
  bw_label_show (self->badge_label, badge);
  gtk_widget_set_visible (self->failure, failure != NULL);
  bw_label_show (self->failure_label, failure);
  bw_widget_set_css_class (GTK_WIDGET (self->stack), "stale",
                           failure != NULL || (badge != NULL && bw_runner_is_stale (self->runner)));
  g_signal_emit (self, status_signal, 0);
}

static void
update_marks (BwPane *self)
{
  double marks[2] = { NAN, NAN };
  BwLink link;
  if (bw_navigator_get_link (self->navigator, &link))
    bw_link_marks (&link, marks);
  bw_canvas_set_marks (self->canvas, marks);
}

static void
update_picture (BwPane *self)
{
  BwResult *result = bw_runner_get_result (self->runner);
  const BwSettings *settings = get_settings (self);
  if (settings == NULL)
    return;
  bw_canvas_show_result (self->canvas, result, settings);
  if (result != NULL)
    bw_player_note_result (self->player, settings, result);
  /* Filling a table is too slow to do for each draft of a drag. */
  if (result == NULL || !self->shows_table)
    bw_table_view_show (self->table, NULL, NULL);
  else if (bw_runner_get_state (self->runner) == BW_RUNNER_DONE)
    bw_table_view_show (self->table, result, result->table);
  if (self->shows_table)
    bw_label_show_notices (GTK_LABEL (self->table_notices), result);
}

static void
on_drawn (BwPane *self)
{
  BwFigure *figure = bw_canvas_get_figure (self->canvas);
  const char *subtitle = figure != NULL ? bw_figure_get_subtitle (figure) : NULL;
  if (self->runner == NULL)
    return;
  gtk_accessible_update_property (GTK_ACCESSIBLE (self->canvas), GTK_ACCESSIBLE_PROPERTY_DESCRIPTION,
                                  subtitle != NULL ? subtitle : "", -1);
  update_marks (self);
  g_signal_emit (self, status_signal, 0);
}

static void
fill_chooser (GtkMenuButton *button, gpointer user_data)
{
  BwPane *self = user_data;
  g_autoptr (GMenuModel) menu = bw_views_new_menu (self->session, "pane.view");
  gtk_menu_button_set_menu_model (button, menu);
}

static void
update_playing (BwPane *self)
{
  gboolean playing = bw_player_is_playing (self->player);
  gtk_button_set_icon_name (self->play,
                            playing ? "media-playback-pause-symbolic" : "media-playback-start-symbolic");
}

static void
update_heading (BwPane *self, const BwAnalysis *analysis)
{
  g_autofree char *plain = bw_label_to_plain (_ (analysis->title));
  self->analysis = analysis;
  bw_label_show (self->title, _ (analysis->title));
  bw_widget_set_accessible_label (GTK_WIDGET (self->canvas), plain);
  bw_canvas_set_reference (self->canvas, NULL);
  bw_player_leave (self->player, self->index);
  gtk_widget_set_visible (GTK_WIDGET (self->play), bw_player_applies (analysis));
  g_object_notify_by_pspec (G_OBJECT (self), properties[PROP_VIEW]);
}

static void
refresh (BwPane *self)
{
  const BwSettings *settings = get_settings (self);
  if (settings == NULL)
    return;
  const BwModel *model = bw_session_get_model (self->session);
  if (bw_settings_get_analysis (settings) != self->analysis)
    update_heading (self, bw_settings_get_analysis (settings));
  gtk_widget_set_visible (self->redraw, (model->n_noises > 0 || (model->uses_random && model->space->is_rectangle))
                                            && (self->analysis->flags & BW_ANALYSIS_USES_NOISE) != 0);
  gtk_widget_set_visible (self->fit, bw_link_is_zoomed (settings));
  gtk_widget_set_visible (GTK_WIDGET (self->maximize), bw_session_get_n_panes (self->session) > 1);
  gtk_widget_action_set_enabled (GTK_WIDGET (self), "pane.close", bw_session_get_n_panes (self->session) > 1);
  bw_runner_request (self->runner, settings, BW_WANT_FIGURE | (self->shows_table ? BW_WANT_TABLE : 0));
  update_picture (self);
  update_marks (self);
}

static void
on_session_changed (BwPane *self, guint changes)
{
  if (changes != BW_CHANGE_HISTORY)
    refresh (self);
}

static void
update_paused (BwPane *self)
{
  if (self->runner == NULL)
    return;
  gboolean mapped = gtk_widget_get_mapped (GTK_WIDGET (self));
  bw_runner_set_paused (self->runner, !mapped && !self->needed);
  if (!mapped)
    bw_player_leave (self->player, self->index);
}

static void
on_action (GtkWidget *widget, const char *action, GVariant *parameter)
{
  BwPane *self = BW_PANE (widget);
  const char *name = strchr (action, '.') + 1;
  if (g_str_equal (name, "stop"))
    bw_runner_stop (self->runner);
  else if (g_str_equal (name, "resume"))
    bw_runner_resume (self->runner);
  else if (g_str_equal (name, "fit"))
    bw_navigator_fit (self->navigator);
  else if (g_str_equal (name, "redraw"))
    bw_link_draw_again (self->session, self->index);
  else if (g_str_equal (name, "play"))
    bw_player_toggle (self->player, self->index, bw_runner_get_result (self->runner));
  else
    {
      /* The rest concerns more than this pane: it becomes the active one, and the window does the work. */
      g_autofree char *forwarded = g_strconcat ("win.", name, "-pane", NULL);
      g_autoptr (BwPane) held = g_object_ref (self);
      gtk_widget_activate_action (GTK_WIDGET (held), "board.activate", "u", held->index);
      gtk_widget_activate_action (GTK_WIDGET (held), forwarded, NULL);
    }
}

BwPane *
bw_pane_new (BwSession *session, guint index, BwPlayer *player)
{
  BwPane *self = g_object_new (BW_TYPE_PANE, NULL);
  self->session = g_object_ref (session);
  self->index = index;
  self->runner = bw_runner_new (session);
  self->navigator = bw_navigator_new (self->canvas, session, index);
  self->player = g_object_ref (player);
  g_signal_connect_object (self->runner, "result", G_CALLBACK (update_picture), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (self->runner, "status", G_CALLBACK (update_status), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (self->player, "toggled", G_CALLBACK (update_playing), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (self->navigator, "menu", G_CALLBACK (gtk_menu_button_popup), self->more,
                           G_CONNECT_SWAPPED);
  g_signal_connect_object (session, "changed", G_CALLBACK (on_session_changed), self, G_CONNECT_SWAPPED);
  refresh (self);
  update_playing (self);
  return self;
}

BwRunner *
bw_pane_get_runner (BwPane *self)
{
  return self->runner;
}

BwCanvas *
bw_pane_get_canvas (BwPane *self)
{
  return self->canvas;
}

BwNavigator *
bw_pane_get_navigator (BwPane *self)
{
  return self->navigator;
}

void
bw_pane_set_maximized (BwPane *self, gboolean maximized)
{
  const char *tooltip = maximized ? _ ("Show All Panes") : _ ("Maximize Pane");
  gtk_button_set_icon_name (self->maximize, maximized ? "view-restore-symbolic" : "view-fullscreen-symbolic");
  gtk_widget_set_tooltip_text (GTK_WIDGET (self->maximize), tooltip);
  bw_widget_set_accessible_label (GTK_WIDGET (self->maximize), tooltip);
}

void
bw_pane_set_needed (BwPane *self, gboolean needed)
{
  self->needed = needed;
  update_paused (self);
}

gboolean
bw_pane_is_settled (BwPane *self)
{
  BwRunnerState state = bw_runner_get_state (self->runner);
  return state != BW_RUNNER_COMPUTING && state != BW_RUNNER_REFINING
         && (self->shows_table || !bw_canvas_is_drawing (self->canvas));
}

static void
bw_pane_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  BwPane *self = BW_PANE (object);
  if (id == PROP_VIEW)
    g_value_set_string (value, self->analysis != NULL ? self->analysis->name : "");
  else
    g_value_set_boolean (value, self->shows_table);
}

static void
bw_pane_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  BwPane *self = BW_PANE (object);
  if (id == PROP_VIEW)
    {
      const BwAnalysis *analysis = bw_analysis_find (g_value_get_string (value), NULL);
      if (analysis != NULL && analysis != self->analysis)
        bw_session_set_pane_analysis (self->session, self->index, analysis);
      return;
    }
  self->shows_table = g_value_get_boolean (value);
  gtk_stack_set_visible_child_name (self->stack, self->shows_table ? "table" : "plot");
  refresh (self);
}

static gboolean
bw_pane_grab_focus (GtkWidget *widget)
{
  BwPane *self = BW_PANE (widget);
  return gtk_widget_grab_focus (self->shows_table ? GTK_WIDGET (self->chooser) : GTK_WIDGET (self->canvas));
}

static void
bw_pane_dispose (GObject *object)
{
  BwPane *self = BW_PANE (object);
  if (self->session != NULL)
    g_signal_handlers_disconnect_by_data (self->session, self);
  if (self->player != NULL)
    g_signal_handlers_disconnect_by_data (self->player, self);
  g_clear_object (&self->player);
  g_clear_pointer (&self->runner, bw_runner_end);
  g_clear_object (&self->navigator);
  g_clear_object (&self->session);
  bw_widget_remove_children (GTK_WIDGET (self));
  G_OBJECT_CLASS (bw_pane_parent_class)->dispose (object);
}

static void
bw_pane_class_init (BwPaneClass *klass)
{
  static const char *const actions[] = { "pane.stop",   "pane.resume",    "pane.fit",           "pane.play",
                                         "pane.redraw", "pane.configure", "pane.maximize",      "pane.close",
                                         "pane.export", "pane.copy",      "pane.export-numbers" };
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  object_class->dispose = bw_pane_dispose;
  object_class->get_property = bw_pane_get_property;
  object_class->set_property = bw_pane_set_property;
  widget_class->grab_focus = bw_pane_grab_focus;
  widget_class->focus = bw_widget_focus_children;
  properties[PROP_VIEW] = g_param_spec_string (
      "view", NULL, NULL, "", G_PARAM_READWRITE | G_PARAM_EXPLICIT_NOTIFY | G_PARAM_STATIC_STRINGS);
  properties[PROP_SHOWS_TABLE] =
      g_param_spec_boolean ("shows-table", NULL, NULL, FALSE, G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS);
  g_object_class_install_properties (object_class, N_PROPS, properties);
  status_signal = bw_signal_new ("status", BW_TYPE_PANE);
  gtk_widget_class_install_property_action (widget_class, "pane.view", "view");
  gtk_widget_class_install_property_action (widget_class, "pane.table", "shows-table");
  for (gsize i = 0; i < G_N_ELEMENTS (actions); i++)
    gtk_widget_class_install_action (widget_class, actions[i], NULL, on_action);

  g_type_ensure (BW_TYPE_CANVAS);
  g_type_ensure (BW_TYPE_TABLE_VIEW);
  gtk_widget_class_set_css_name (widget_class, "pane");
  gtk_widget_class_set_accessible_role (widget_class, GTK_ACCESSIBLE_ROLE_GROUP);
  gtk_widget_class_set_layout_manager_type (widget_class, GTK_TYPE_BIN_LAYOUT);
  gtk_widget_class_set_template_from_resource (widget_class, BW_UI ("bw-pane.ui"));
  gtk_widget_class_bind_template_child (widget_class, BwPane, chooser);
  gtk_widget_class_bind_template_child (widget_class, BwPane, more);
  gtk_widget_class_bind_template_child (widget_class, BwPane, title);
  gtk_widget_class_bind_template_child (widget_class, BwPane, badge_label);
  gtk_widget_class_bind_template_child (widget_class, BwPane, failure_label);
  gtk_widget_class_bind_template_child (widget_class, BwPane, maximize);
  gtk_widget_class_bind_template_child (widget_class, BwPane, play);
  gtk_widget_class_bind_template_child (widget_class, BwPane, fit);
  gtk_widget_class_bind_template_child (widget_class, BwPane, redraw);
  gtk_widget_class_bind_template_child (widget_class, BwPane, stop);
  gtk_widget_class_bind_template_child (widget_class, BwPane, badge);
  gtk_widget_class_bind_template_child (widget_class, BwPane, resume);
  gtk_widget_class_bind_template_child (widget_class, BwPane, failure);
  gtk_widget_class_bind_template_child (widget_class, BwPane, table_notices);
  gtk_widget_class_bind_template_child (widget_class, BwPane, progress);
  gtk_widget_class_bind_template_child (widget_class, BwPane, stack);
  gtk_widget_class_bind_template_child (widget_class, BwPane, canvas);
  gtk_widget_class_bind_template_child (widget_class, BwPane, table);
  gtk_widget_class_bind_template_callback (widget_class, on_drawn);
  gtk_widget_class_bind_template_callback (widget_class, update_paused);
}

static void
bw_pane_init (BwPane *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  gtk_menu_button_set_create_popup_func (self->chooser, fill_chooser, self, NULL);
  bw_widget_name_buttons (GTK_WIDGET (self));
}
