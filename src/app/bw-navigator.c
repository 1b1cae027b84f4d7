#include "app/bw-navigator.h"

#include "app/bw-widgets.h"

#include <math.h>

#define CLICK_PIXELS 4 /* a press that moves less is a click */
#define WHEEL_FACTOR 1.25
#define WHEEL_PAUSE_MS 500 /* turns of the wheel that follow sooner are one step of undo */
#define KEY_PAN_PIXELS 40

struct _BwNavigator
{
  GObject parent_instance;
  BwCanvas *canvas;
  BwSession *session;
  guint pane;
  BwTool tool, drag_tool;
  gboolean dragging, moved, in_step;
  double start[2], pointer[2];
  BwFrame frame;      /* at the start of a drag, or after the last turn of the wheel: the picture lags behind */
  BwSettings *before; /* zooming began */
  BwSettings *after;  /* the last zoom; any other settings are the user's own */
  guint wheel_timer;
};

G_DEFINE_FINAL_TYPE (BwNavigator, bw_navigator, G_TYPE_OBJECT)

static guint menu_signal;

gboolean
bw_navigator_get_link (BwNavigator *self, BwLink *link)
{
  *link = (BwLink){ self->session, self->pane, bw_canvas_get_result (self->canvas),
                    bw_canvas_get_figure (self->canvas), bw_canvas_get_frame (self->canvas) };
  return link->result != NULL && link->frame != NULL && self->pane < bw_session_get_n_panes (self->session)
         && bw_settings_get_analysis (link->result->settings)
                == bw_settings_get_analysis (bw_session_get_pane (self->session, self->pane));
}

static BwTool
tool_in_use (BwNavigator *self, const BwLink *link)
{
  return self->tool == BW_TOOL_POINT && bw_link_describe (link) == NULL ? BW_TOOL_ZOOM : self->tool;
}

static gboolean
has_same_sweeps (const BwSettings *a, const BwSettings *b)
{
  if (b == NULL || bw_settings_get_analysis (a) != bw_settings_get_analysis (b))
    return FALSE;
  for (const BwSettingSpec *spec = bw_settings_get_analysis (a)->specs; spec != NULL && spec->key != NULL; spec++)
    if ((spec->type == BW_SETTING_SWEEP || spec->type == BW_SETTING_RANGE)
        && g_strcmp0 (bw_settings_get_text (a, spec->key), bw_settings_get_text (b, spec->key)) != 0)
      return FALSE;
  return TRUE;
}

/* Forgets where zooming began once the user has chosen another sweep. */
static void
check_before (BwNavigator *self)
{
  const BwSettings *settings = bw_session_get_pane (self->session, self->pane);
  if (!bw_link_is_zoomed (settings) || !has_same_sweeps (settings, self->after))
    g_clear_pointer (&self->before, bw_settings_free);
}

static void
zoom_to (BwNavigator *self, const BwLink *link, BwRange x, BwRange y)
{
  check_before (self);
  if (self->before == NULL)
    self->before = bw_settings_copy (bw_session_get_pane (self->session, self->pane));
  bw_link_zoom (link, (BwRange[2]){ x, y });
  g_clear_pointer (&self->after, bw_settings_free);
  self->after = bw_settings_copy (bw_session_get_pane (self->session, self->pane));
}

void
bw_navigator_fit (BwNavigator *self)
{
  check_before (self);
  bw_link_fit (self->session, self->pane, self->before);
}

static gboolean
on_wheel_paused (gpointer user_data)
{
  BwNavigator *self = user_data;
  self->wheel_timer = 0;
  bw_session_hold_step (self->session, &self->in_step, self->dragging);
  return G_SOURCE_REMOVE;
}

/* One move of a series by the wheel or the keys: a zoom about @centre, or NULL for the middle, then a pan. */
static gboolean
nudge (BwNavigator *self, const double *centre, const double factor[2], const double pixels[2])
{
  BwLink link;
  if (self->dragging || !bw_navigator_get_link (self, &link))
    return FALSE;
  if (self->wheel_timer == 0)
    self->frame = *link.frame;
  const BwRect *area = &self->frame.area;
  const double middle[2] = { area->x + area->width / 2, area->y + area->height / 2 };

  g_clear_handle_id (&self->wheel_timer, g_source_remove);
  self->wheel_timer = g_timeout_add (WHEEL_PAUSE_MS, on_wheel_paused, self);
  bw_session_hold_step (self->session, &self->in_step, TRUE);
  for (BwAxisId axis = BW_AXIS_X; axis <= BW_AXIS_Y; axis++)
    {
      self->frame.range[axis] =
          bw_frame_zoom (&self->frame, axis, (centre != NULL ? centre : middle)[axis], factor[axis]);
      self->frame.range[axis] = bw_frame_pan (&self->frame, axis, pixels[axis]);
    }
  zoom_to (self, &link, self->frame.range[0], self->frame.range[1]);
  return TRUE;
}

void
bw_navigator_zoom (BwNavigator *self, double factor)
{
  nudge (self, NULL, (double[2]){ factor, factor }, (double[2]){ 0 });
}

/* Over an axis's labels, the wheel zooms that axis alone. */
static gboolean
on_scroll (BwNavigator *self, double dx, double dy, GtkEventControllerScroll *controller)
{
  const BwFrame *frame = bw_canvas_get_frame (self->canvas);
  if (frame == NULL)
    return FALSE;
  double factor = pow (WHEEL_FACTOR,
                       gtk_event_controller_scroll_get_unit (controller) == GDK_SCROLL_UNIT_WHEEL ? -dy : -dy / 20);
  gboolean left = self->pointer[0]<frame->area.x, below = self->pointer[1]> frame->area.y + frame->area.height;
  return nudge (self, self->pointer, (double[2]){ left ? 1 : factor, below ? 1 : factor }, (double[2]){ 0 });
}

static gboolean
on_key (BwNavigator *self, guint key, guint code, GdkModifierType modifiers)
{
  static const double same[2] = { 1, 1 };
  if (modifiers & (GDK_CONTROL_MASK | GDK_ALT_MASK))
    return FALSE;
  switch (key)
    {
    case GDK_KEY_Left:
      return nudge (self, NULL, same, (double[2]){ KEY_PAN_PIXELS, 0 });
    case GDK_KEY_Right:
      return nudge (self, NULL, same, (double[2]){ -KEY_PAN_PIXELS, 0 });
    case GDK_KEY_Up:
      return nudge (self, NULL, same, (double[2]){ 0, KEY_PAN_PIXELS });
    case GDK_KEY_Down:
      return nudge (self, NULL, same, (double[2]){ 0, -KEY_PAN_PIXELS });
    default:
      return FALSE;
    }
}

static void
on_motion (BwNavigator *self, double x, double y)
{
  static const char *const cursors[] = {
    [BW_TOOL_POINT] = "crosshair", [BW_TOOL_ZOOM] = "default", [BW_TOOL_PAN] = "grab"
  };
  GtkWidget *canvas = GTK_WIDGET (self->canvas);
  GdkCursor *cursor = gtk_widget_get_cursor (canvas);
  BwLink link;
  gboolean inside = bw_navigator_get_link (self, &link) && bw_frame_contains (link.frame, x, y);
  const char *name = !inside                      ? "default"
                     : self->tool == BW_TOOL_ZOOM ? "zoom-in"
                                                  : cursors[tool_in_use (self, &link)];

  self->pointer[0] = x;
  self->pointer[1] = y;
  bw_canvas_set_pointer (self->canvas, self->dragging && self->moved ? NAN : x, y);
  if (cursor == NULL || g_strcmp0 (gdk_cursor_get_name (cursor), name) != 0)
    gtk_widget_set_cursor_from_name (canvas, name);
}

static void
on_leave (BwNavigator *self)
{
  bw_canvas_set_pointer (self->canvas, NAN, NAN);
}

static void
on_drag_begin (BwNavigator *self, double x, double y, GtkGestureSingle *gesture)
{
  GdkModifierType modifiers = gtk_event_controller_get_current_event_state (GTK_EVENT_CONTROLLER (gesture));
  guint button = gtk_gesture_single_get_current_button (gesture);
  BwLink link;

  gtk_widget_grab_focus (GTK_WIDGET (self->canvas));
  if (!bw_navigator_get_link (self, &link) || !bw_frame_contains (link.frame, x, y))
    return;
  if (button == GDK_BUTTON_SECONDARY || (modifiers & GDK_SHIFT_MASK))
    self->drag_tool = BW_TOOL_ZOOM;
  else if (button == GDK_BUTTON_MIDDLE || (modifiers & GDK_CONTROL_MASK))
    self->drag_tool = BW_TOOL_PAN;
  else
    self->drag_tool = tool_in_use (self, &link);

  g_clear_handle_id (&self->wheel_timer, g_source_remove);
  bw_session_hold_step (self->session, &self->in_step, FALSE);
  bw_session_hold_step (self->session, &self->in_step, TRUE);
  self->dragging = TRUE;
  self->moved = FALSE;
  self->start[0] = x;
  self->start[1] = y;
  self->frame = *link.frame;
  if (self->drag_tool == BW_TOOL_POINT)
    bw_link_point (&link, x, y, FALSE);
}

static BwRect
dragged_box (BwNavigator *self, double dx, double dy)
{
  const BwRect *area = &self->frame.area;
  double x = CLAMP (self->start[0] + dx, area->x, area->x + area->width),
         y = CLAMP (self->start[1] + dy, area->y, area->y + area->height);
  return (BwRect){ MIN (x, self->start[0]), MIN (y, self->start[1]), fabs (x - self->start[0]),
                   fabs (y - self->start[1]) };
}

static void
on_drag_update (BwNavigator *self, double dx, double dy)
{
  BwRect box = dragged_box (self, dx, dy);
  BwLink link;

  self->moved |= hypot (dx, dy) > CLICK_PIXELS;
  if (!self->dragging || !self->moved || !bw_navigator_get_link (self, &link))
    return;
  /* The axes may rescale under the pointer; what it points at must not run away. */
  link.frame = &self->frame;
  if (self->drag_tool == BW_TOOL_POINT)
    bw_link_point (&link, self->start[0] + dx, self->start[1] + dy, TRUE);
  else if (self->drag_tool == BW_TOOL_ZOOM)
    bw_canvas_set_box (self->canvas, &box);
  else
    zoom_to (self, &link, bw_frame_pan (&self->frame, BW_AXIS_X, dx), bw_frame_pan (&self->frame, BW_AXIS_Y, dy));
}

static void
stop_drag (BwNavigator *self)
{
  self->dragging = FALSE;
  bw_canvas_set_box (self->canvas, NULL);
  bw_session_hold_step (self->session, &self->in_step, FALSE);
}

static void
on_drag_end (BwNavigator *self, double dx, double dy, GtkGestureSingle *gesture)
{
  BwRect box = dragged_box (self, dx, dy);
  BwLink link;

  if (self->dragging && self->drag_tool == BW_TOOL_ZOOM && MIN (box.width, box.height) > CLICK_PIXELS
      && bw_navigator_get_link (self, &link))
    zoom_to (self, &link, bw_frame_select (&self->frame, BW_AXIS_X, box.x, box.x + box.width),
             bw_frame_select (&self->frame, BW_AXIS_Y, box.y, box.y + box.height));
  stop_drag (self);
  if (gtk_gesture_single_get_current_button (gesture) == GDK_BUTTON_SECONDARY && hypot (dx, dy) <= CLICK_PIXELS)
    g_signal_emit (self, menu_signal, 0);
}

/* A double click fits, except where a click has a meaning of its own. */
static void
on_pressed (BwNavigator *self, int count)
{
  BwLink link;
  if (count == 2 && bw_navigator_get_link (self, &link) && tool_in_use (self, &link) != BW_TOOL_POINT)
    bw_navigator_fit (self);
}

void
bw_navigator_set_tool (BwNavigator *self, BwTool tool)
{
  self->tool = tool;
}

static gpointer
add_controller (BwNavigator *self, gpointer controller, const char *signal, GCallback handler)
{
  gtk_widget_add_controller (GTK_WIDGET (self->canvas), controller);
  g_signal_connect_object (controller, signal, handler, self, G_CONNECT_SWAPPED);
  return controller;
}

BwNavigator *
bw_navigator_new (BwCanvas *canvas, BwSession *session, guint pane)
{
  BwNavigator *self = g_object_new (BW_TYPE_NAVIGATOR, NULL);
  self->canvas = g_object_ref (canvas);
  self->session = g_object_ref (session);
  self->pane = pane;

  GtkGestureSingle *drag = add_controller (self, gtk_gesture_drag_new (), "drag-begin", G_CALLBACK (on_drag_begin));
  gtk_gesture_single_set_button (drag, 0);
  g_signal_connect_object (drag, "drag-update", G_CALLBACK (on_drag_update), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (drag, "drag-end", G_CALLBACK (on_drag_end), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (drag, "cancel", G_CALLBACK (stop_drag), self, G_CONNECT_SWAPPED);
  GtkEventController *motion =
      add_controller (self, gtk_event_controller_motion_new (), "motion", G_CALLBACK (on_motion));
  g_signal_connect_object (motion, "enter", G_CALLBACK (on_motion), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (motion, "leave", G_CALLBACK (on_leave), self, G_CONNECT_SWAPPED);
  add_controller (self, gtk_gesture_click_new (), "pressed", G_CALLBACK (on_pressed));
  add_controller (self, gtk_event_controller_scroll_new (GTK_EVENT_CONTROLLER_SCROLL_VERTICAL), "scroll",
                  G_CALLBACK (on_scroll));
  add_controller (self, gtk_event_controller_key_new (), "key-pressed", G_CALLBACK (on_key));
  return self;
}

static void
bw_navigator_finalize (GObject *object)
{
  BwNavigator *self = BW_NAVIGATOR (object);
  g_clear_handle_id (&self->wheel_timer, g_source_remove);
  bw_session_hold_step (self->session, &self->in_step, FALSE);
  g_clear_pointer (&self->before, bw_settings_free);
  g_clear_pointer (&self->after, bw_settings_free);
  g_object_unref (self->canvas);
  g_object_unref (self->session);
  G_OBJECT_CLASS (bw_navigator_parent_class)->finalize (object);
}

static void
bw_navigator_class_init (BwNavigatorClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = bw_navigator_finalize;
  menu_signal = bw_signal_new ("menu", BW_TYPE_NAVIGATOR);
}

static void
bw_navigator_init (BwNavigator *self)
{
}
