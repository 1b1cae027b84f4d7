#include "app/bw-board.h"

#include "app/bw-widgets.h"
#include "plot/bw-export.h"

#include <math.h>

struct _BwBoard
{
  GtkWidget parent_instance;
  BwSession *session;
  BwPlayer *player;
  BwPane *panes[BW_MAX_PANES];
  guint count, active;
  gboolean maximized;
  BwTool tool;
};

G_DEFINE_FINAL_TYPE (BwBoard, bw_board, GTK_TYPE_WIDGET)

static guint status_signal;

static void
emit_status (BwBoard *self)
{
  g_signal_emit (self, status_signal, 0);
}

static void
update_panes (BwBoard *self)
{
  GtkWidget *active = GTK_WIDGET (self->panes[self->active]);

  gtk_widget_set_visible (active, TRUE);
  for (guint i = 0; i < self->count; i++)
    {
      GtkWidget *pane = GTK_WIDGET (self->panes[i]);
      if (self->maximized && pane != active)
        bw_widget_pass_focus (pane, active);
      gtk_widget_set_visible (pane, !self->maximized || pane == active);
      bw_widget_set_css_class (pane, "active", i == self->active && self->count > 1 && !self->maximized);
      bw_pane_set_maximized (self->panes[i], self->maximized);
      bw_navigator_set_tool (bw_pane_get_navigator (self->panes[i]), self->tool);
    }
  emit_status (self);
}

void
bw_board_set_active (BwBoard *self, guint index)
{
  if (index == self->active || index >= self->count)
    return;
  self->active = index;
  update_panes (self);
}

static void
on_focus_enter (BwBoard *self, GtkEventController *controller)
{
  for (guint i = 0; i < self->count; i++)
    if (GTK_WIDGET (self->panes[i]) == gtk_event_controller_get_widget (controller))
      bw_board_set_active (self, i);
}

static void
add_pane (BwBoard *self)
{
  BwPane *pane = bw_pane_new (self->session, self->count, self->player);
  GtkEventController *focus = gtk_event_controller_focus_new ();

  self->panes[self->count++] = pane;
  g_signal_connect_object (focus, "enter", G_CALLBACK (on_focus_enter), self, G_CONNECT_SWAPPED);
  gtk_widget_add_controller (GTK_WIDGET (pane), focus);
  gtk_widget_set_parent (GTK_WIDGET (pane), GTK_WIDGET (self));
  g_signal_connect_object (pane, "status", G_CALLBACK (emit_status), self, G_CONNECT_SWAPPED);
}

static void
match_session (BwBoard *self)
{
  guint count = bw_session_get_n_panes (self->session);
  if (count == self->count)
    return;
  self->maximized = FALSE;
  self->active = MIN (self->active, count - 1);
  while (self->count < count)
    add_pane (self);
  while (self->count > count)
    {
      GtkWidget *pane = GTK_WIDGET (self->panes[--self->count]);
      bw_widget_pass_focus (pane, GTK_WIDGET (self->panes[self->active]));
      gtk_widget_unparent (pane);
    }
  gtk_widget_queue_resize (GTK_WIDGET (self));
  update_panes (self);
}

void
bw_board_bind (BwBoard *self, BwSession *session)
{
  self->session = g_object_ref (session);
  self->player = bw_player_new (session);
  g_signal_connect_object (session, "changed", G_CALLBACK (match_session), self, G_CONNECT_SWAPPED);
  match_session (self);
}

BwSession *
bw_board_get_session (BwBoard *self)
{
  return self->session;
}

guint
bw_board_get_n_panes (BwBoard *self)
{
  return self->count;
}

BwPane *
bw_board_get_pane (BwBoard *self, guint index)
{
  return self->panes[index];
}

guint
bw_board_get_active (BwBoard *self)
{
  return self->active;
}

void
bw_board_toggle_maximized (BwBoard *self)
{
  self->maximized = !self->maximized && self->count > 1;
  update_panes (self);
}

void
bw_board_set_tool (BwBoard *self, BwTool tool)
{
  self->tool = tool;
  update_panes (self);
}

void
bw_board_set_pinned (BwBoard *self, gboolean pinned)
{
  for (guint i = 0; i < self->count; i++)
    {
      BwCanvas *canvas = bw_pane_get_canvas (self->panes[i]);
      bw_canvas_set_reference (canvas, pinned ? bw_canvas_get_figure (canvas) : NULL);
    }
  emit_status (self);
}

gboolean
bw_board_is_pinned (BwBoard *self)
{
  for (guint i = 0; i < self->count; i++)
    if (bw_canvas_get_reference (bw_pane_get_canvas (self->panes[i])) != NULL)
      return TRUE;
  return FALSE;
}

static BwRect
pane_rect (BwBoard *self, guint index, double width, double height)
{
  return self->maximized ? (BwRect){ 0, 0, width, height } : bw_panel_rect (index, self->count, width, height);
}

static void
bw_board_measure (GtkWidget *widget, GtkOrientation orientation, int for_size, int *minimum, int *natural,
                  int *minimum_baseline, int *natural_baseline)
{
  BwBoard *self = BW_BOARD (widget);
  *minimum = 0;
  for (guint i = 0; i < self->count; i++)
    {
      BwRect share = pane_rect (self, i, 1000, 1000);
      int least;
      gtk_widget_measure (GTK_WIDGET (self->panes[i]), orientation, -1, &least, NULL, NULL, NULL);
      *minimum =
          MAX (*minimum, (int) ceil ((least + 1) * 1000
                                     / (orientation == GTK_ORIENTATION_HORIZONTAL ? share.width : share.height)));
    }
  *natural = *minimum;
}

static void
bw_board_size_allocate (GtkWidget *widget, int width, int height, int baseline)
{
  BwBoard *self = BW_BOARD (widget);
  for (guint i = 0; i < self->count; i++)
    {
      BwRect rect = pane_rect (self, i, width, height);
      int x = (int) rect.x, y = (int) rect.y;
      if (gtk_widget_should_layout (GTK_WIDGET (self->panes[i])))
        gtk_widget_size_allocate (
            GTK_WIDGET (self->panes[i]),
            &(GtkAllocation){ x, y, (int) (rect.x + rect.width) - x, (int) (rect.y + rect.height) - y }, -1);
    }
}

static void
on_activate (GtkWidget *widget, const char *action, GVariant *parameter)
{
  bw_board_set_active (BW_BOARD (widget), g_variant_get_uint32 (parameter));
}

static void
bw_board_dispose (GObject *object)
{
  BwBoard *self = BW_BOARD (object);
  if (self->session != NULL)
    g_signal_handlers_disconnect_by_data (self->session, self);
  for (guint i = 0; i < self->count; i++)
    g_signal_handlers_disconnect_by_data (self->panes[i], self);
  self->count = 0;
  bw_widget_remove_children (GTK_WIDGET (self));
  g_clear_object (&self->player);
  g_clear_object (&self->session);
  G_OBJECT_CLASS (bw_board_parent_class)->dispose (object);
}

static void
bw_board_class_init (BwBoardClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = bw_board_dispose;
  widget_class->measure = bw_board_measure;
  widget_class->size_allocate = bw_board_size_allocate;
  gtk_widget_class_set_css_name (widget_class, "board");
  gtk_widget_class_install_action (widget_class, "board.activate", "u", on_activate);
  status_signal = bw_signal_new ("status", BW_TYPE_BOARD);
}

static void
bw_board_init (BwBoard *self)
{
}
