#include "app/bw-canvas.h"

#include "app/bw-pool.h"
#include "app/bw-widgets.h"
#include "plot/bw-label.h"

#include <math.h>

#define SNAP_RADIUS 14
#define USUAL_FONT_PIXELS 14.667

/* What a worker is given and what it gives back. */
typedef struct
{
  BwResult *result;
  BwSettings *view;
  BwFigure *figure, *reference;
  int width, height;
  BwDrawOptions options;
  guint series;
  cairo_surface_t *surface;
  GskRenderNode *node; /* of the surface, made when it is first shown */
  BwFrame frame;
} Picture;

struct _BwCanvas
{
  GtkWidget parent_instance;
  BwResult *result;
  BwSettings *view;
  BwFigure *figure, *reference;
  guint series; /* counts the clearings, so that a picture from before one is dropped */
  Picture *shown;
  gboolean drawing, dirty;
  int width, height;
  double marks[2];
  double pointer[2];
  gboolean readout_known;
  char *readout;
  graphene_point_t readout_at;
  BwRect box;
};

G_DEFINE_FINAL_TYPE (BwCanvas, bw_canvas, GTK_TYPE_WIDGET)

static guint drawn_signal;

static void start_drawing (BwCanvas *self);

static void
picture_clear (gpointer data)
{
  Picture *picture = data;
  g_clear_pointer (&picture->result, bw_result_unref);
  g_clear_pointer (&picture->view, bw_settings_free);
  g_clear_pointer (&picture->figure, bw_figure_unref);
  g_clear_pointer (&picture->reference, bw_figure_unref);
  g_clear_pointer (&picture->node, gsk_render_node_unref);
  g_clear_pointer (&picture->surface, cairo_surface_destroy);
}

static void
picture_unref (gpointer data)
{
  g_rc_box_release_full (data, picture_clear);
}

static void
draw_picture (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  Picture *picture = data;
  if (picture->result != NULL)
    picture->figure = bw_result_present (picture->result, picture->view);
  picture->surface =
      bw_figure_draw_image (picture->figure, picture->width, picture->height, &picture->options, &picture->frame);
  g_task_return_boolean (task, TRUE);
}

static void
on_drawn (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  BwCanvas *self = BW_CANVAS (source);
  Picture *picture = g_task_get_task_data (G_TASK (outcome));
  self->drawing = FALSE;
  if (picture->series == self->series && cairo_surface_status (picture->surface) == CAIRO_STATUS_SUCCESS)
    {
      g_clear_pointer (&self->shown, picture_unref);
      self->shown = g_rc_box_acquire (picture);
      self->readout_known = FALSE;
      gtk_widget_queue_draw (GTK_WIDGET (self));
    }
  start_drawing (self);
  g_signal_emit (self, drawn_signal, 0);
}

/* Plots follow the desktop's text size. */
static double
font_size (GtkWidget *widget)
{
  const PangoFontDescription *font = pango_context_get_font_description (gtk_widget_get_pango_context (widget));
  double size = pango_units_to_double (pango_font_description_get_size (font));
  if (!pango_font_description_get_size_is_absolute (font))
    size *= 96.0 / 72.0;
  return round (CLAMP (12.5 * size / USUAL_FONT_PIXELS, 12, 26));
}

static void
start_drawing (BwCanvas *self)
{
  GtkWidget *widget = GTK_WIDGET (self);
  if (self->drawing || !bw_canvas_is_drawing (self) || !gtk_widget_get_mapped (widget) || self->width < 1
      || self->height < 1)
    return;

  Picture *picture = g_rc_box_new0 (Picture);
  *picture = (Picture){
    .result = self->result != NULL ? bw_result_ref (self->result) : NULL,
    .view = self->view != NULL ? bw_settings_copy (self->view) : NULL,
    .figure = self->figure != NULL ? bw_figure_ref (self->figure) : NULL,
    .reference = self->reference != NULL ? bw_figure_ref (self->reference) : NULL,
    .width = self->width,
    .height = self->height,
    .series = self->series,
    .options = { .theme = bw_current_theme (),
                 .font_size = font_size (widget),
                 .scale = gtk_widget_get_scale_factor (widget),
                 .reference = self->reference },
  };
  /* The pane's heading names the view already. */
  if (self->view != NULL && !bw_settings_has (self->view, "title"))
    picture->options.title = "";
  self->drawing = TRUE;
  self->dirty = FALSE;
  bw_pool_run (BW_LANE_SERVICE, self, NULL, draw_picture, picture, picture_unref, on_drawn);
}

static void
redraw (BwCanvas *self)
{
  self->dirty = TRUE;
  start_drawing (self);
}

static void
forget_source (BwCanvas *self)
{
  g_clear_pointer (&self->result, bw_result_unref);
  g_clear_pointer (&self->view, bw_settings_free);
  g_clear_pointer (&self->figure, bw_figure_unref);
}

static void
clear (BwCanvas *self)
{
  forget_source (self);
  self->series++;
  g_clear_pointer (&self->shown, picture_unref);
  gtk_widget_queue_draw (GTK_WIDGET (self));
}

void
bw_canvas_show_result (BwCanvas *self, BwResult *result, const BwSettings *view)
{
  if (result == NULL)
    {
      clear (self);
      return;
    }
  if (result == self->result && bw_settings_equal (view, self->view))
    return;
  bw_result_ref (result);
  forget_source (self);
  self->result = result;
  self->view = bw_settings_copy (view);
  redraw (self);
}

void
bw_canvas_show_figure (BwCanvas *self, BwFigure *figure)
{
  clear (self);
  self->figure = figure != NULL ? bw_figure_ref (figure) : NULL;
  redraw (self);
}

void
bw_canvas_set_reference (BwCanvas *self, BwFigure *reference)
{
  if (reference == self->reference)
    return;
  g_clear_pointer (&self->reference, bw_figure_unref);
  self->reference = reference != NULL ? bw_figure_ref (reference) : NULL;
  redraw (self);
}

BwFigure *
bw_canvas_get_reference (BwCanvas *self)
{
  return self->reference;
}

void
bw_canvas_set_marks (BwCanvas *self, const double values[2])
{
  for (int axis = 0; axis < 2; axis++)
    if (values[axis] != self->marks[axis] && !(isnan (values[axis]) && isnan (self->marks[axis])))
      {
        self->marks[axis] = values[axis];
        gtk_widget_queue_draw (GTK_WIDGET (self));
      }
}

void
bw_canvas_set_pointer (BwCanvas *self, double x, double y)
{
  if (x == self->pointer[0] && y == self->pointer[1])
    return;
  self->pointer[0] = x;
  self->pointer[1] = y;
  self->readout_known = FALSE;
  gtk_widget_queue_draw (GTK_WIDGET (self));
}

/* Looked up when it is needed, which is at most once a frame. */
const char *
bw_canvas_get_readout (BwCanvas *self)
{
  const BwFrame *frame = bw_canvas_get_frame (self);
  BwHit hit;
  if (self->readout_known && frame != NULL)
    return self->readout;
  self->readout_known = TRUE;
  g_clear_pointer (&self->readout, g_free);
  if (frame != NULL && !isnan (self->pointer[0]) && bw_frame_contains (frame, self->pointer[0], self->pointer[1])
      && bw_figure_find (self->shown->figure, frame, self->pointer[0], self->pointer[1], SNAP_RADIUS, &hit))
    {
      self->readout = bw_figure_describe_hit (self->shown->figure, frame, &hit);
      self->readout_at = GRAPHENE_POINT_INIT (hit.pixel_x, hit.pixel_y);
    }
  return self->readout;
}

void
bw_canvas_set_box (BwCanvas *self, const BwRect *box)
{
  self->box = box != NULL ? *box : (BwRect){ 0 };
  gtk_widget_queue_draw (GTK_WIDGET (self));
}

BwResult *
bw_canvas_get_result (BwCanvas *self)
{
  return self->shown != NULL ? self->shown->result : NULL;
}

BwFigure *
bw_canvas_get_figure (BwCanvas *self)
{
  return self->shown != NULL ? self->shown->figure : NULL;
}

const BwFrame *
bw_canvas_get_frame (BwCanvas *self)
{
  return self->shown != NULL && self->shown->frame.area.width > 0 ? &self->shown->frame : NULL;
}

gboolean
bw_canvas_is_drawing (BwCanvas *self)
{
  return self->drawing || (self->dirty && (self->result != NULL || self->figure != NULL));
}

guint
bw_marks_to_current (const BwFigure *figure, const double values[2], BwCurrent current[2])
{
  guint count = 0;
  for (BwAxisId id = BW_AXIS_X; id <= BW_AXIS_Y; id++)
    {
      const BwAxis *axis = bw_figure_get_axis (figure, id);
      if (!isnan (values[id]) && axis->bind != BW_BIND_NONE)
        current[count++] = (BwCurrent){ axis->bind, axis->name, values[id] };
    }
  return count;
}

static GdkRGBA
theme_rgba (BwCanvas *self, int color, float alpha)
{
  BwRgb rgb = bw_theme_color (self->shown->options.theme, color);
  return (GdkRGBA){ rgb.red, rgb.green, rgb.blue, alpha };
}

static void
snapshot_shape (GtkSnapshot *snapshot, const graphene_rect_t *bounds, float radius, GdkRGBA fill, GdkRGBA edge,
                float width)
{
  GskRoundedRect outline;
  gsk_rounded_rect_init_from_rect (&outline, bounds, radius);
  gtk_snapshot_push_rounded_clip (snapshot, &outline);
  gtk_snapshot_append_color (snapshot, &fill, bounds);
  gtk_snapshot_pop (snapshot);
  gtk_snapshot_append_border (snapshot, &outline, (float[4]){ width, width, width, width },
                              (GdkRGBA[4]){ edge, edge, edge, edge });
}

static void
snapshot_marks (BwCanvas *self, GtkSnapshot *snapshot)
{
  const Picture *picture = self->shown;
  BwCurrent current[2];
  BwDrawOptions options = picture->options;
  options.current = current;
  options.current_count = bw_marks_to_current (picture->figure, self->marks, current);
  if (options.current_count == 0)
    return;
  cairo_t *cr = gtk_snapshot_append_cairo (snapshot, &GRAPHENE_RECT_INIT (0, 0, picture->width, picture->height));
  bw_figure_draw_current (picture->figure, cr, &picture->frame, &options);
  cairo_destroy (cr);
}

static void
snapshot_readout (BwCanvas *self, GtkSnapshot *snapshot)
{
  const int gap = 12, padding = 6;
  g_autofree char *markup = bw_label_to_markup (self->readout);
  g_autofree char *small = g_strdup_printf ("<small>%s</small>", markup);
  g_autoptr (PangoLayout) layout = gtk_widget_create_pango_layout (GTK_WIDGET (self), NULL);
  graphene_point_t at = self->readout_at;
  GdkRGBA ink = theme_rgba (self, BW_COLOR_INK, 1);
  int width, height;

  pango_layout_set_width (layout, MAX (self->width - 4 * padding, 40) * PANGO_SCALE);
  pango_layout_set_markup (layout, small, -1);
  pango_layout_get_pixel_size (layout, &width, &height);
  width += 2 * padding;
  height += padding;
  float x = roundf (at.x + gap + width <= self->width ? at.x + gap : MAX (at.x - gap - width, 0));
  float y = roundf (at.y - gap - height >= 0 ? at.y - gap - height : at.y + gap);

  snapshot_shape (snapshot, &GRAPHENE_RECT_INIT (at.x - 5, at.y - 5, 10, 10), 5,
                  theme_rgba (self, BW_COLOR_PAPER, 0.4F), ink, 1.5F);
  snapshot_shape (snapshot, &GRAPHENE_RECT_INIT (x, y, width, height), 6, theme_rgba (self, BW_COLOR_PAPER, 0.95F),
                  theme_rgba (self, BW_COLOR_INK, 0.3F), 1);
  gtk_snapshot_save (snapshot);
  gtk_snapshot_translate (snapshot, &GRAPHENE_POINT_INIT (x + padding, y + padding / 2.0));
  gtk_snapshot_append_layout (snapshot, layout, &ink);
  gtk_snapshot_restore (snapshot);
}

/* GTK 4.8's software renderer converts a texture through floating point each time that it paints it. */
static GskRenderNode *
new_node (GtkWidget *widget, const Picture *picture)
{
  const graphene_rect_t bounds = GRAPHENE_RECT_INIT (0, 0, picture->width, picture->height);
  if (G_OBJECT_TYPE (gtk_native_get_renderer (gtk_widget_get_native (widget))) != GSK_TYPE_CAIRO_RENDERER)
    {
      g_autoptr (GdkTexture) texture = bw_texture_take_surface (cairo_surface_reference (picture->surface));
      return gsk_texture_node_new (texture, &bounds);
    }
  GskRenderNode *node = gsk_cairo_node_new (&bounds);
  cairo_t *cr = gsk_cairo_node_get_draw_context (node);
  cairo_set_source_surface (cr, picture->surface, 0, 0);
  cairo_paint (cr);
  cairo_destroy (cr);
  return node;
}

static void
bw_canvas_snapshot (GtkWidget *widget, GtkSnapshot *snapshot)
{
  BwCanvas *self = BW_CANVAS (widget);
  Picture *picture = self->shown;
  const BwRect *box = &self->box;
  if (picture == NULL)
    return;

  if (picture->node == NULL)
    picture->node = new_node (widget, picture);
  gtk_snapshot_scale (snapshot, (float) self->width / picture->width, (float) self->height / picture->height);
  gtk_snapshot_append_node (snapshot, picture->node);
  if (picture->width != self->width || picture->height != self->height || bw_canvas_get_frame (self) == NULL)
    return;
  snapshot_marks (self, snapshot);
  if (box->width > 0 && box->height > 0)
    snapshot_shape (snapshot, &GRAPHENE_RECT_INIT (box->x, box->y, box->width, box->height), 0,
                    theme_rgba (self, 0, 0.15F), theme_rgba (self, 0, 1), 1);
  else if (bw_canvas_get_readout (self) != NULL)
    snapshot_readout (self, snapshot);
}

static void
bw_canvas_size_allocate (GtkWidget *widget, int width, int height, int baseline)
{
  BwCanvas *self = BW_CANVAS (widget);
  if (width == self->width && height == self->height)
    return;
  self->width = width;
  self->height = height;
  redraw (self);
}

static void
bw_canvas_map (GtkWidget *widget)
{
  GTK_WIDGET_CLASS (bw_canvas_parent_class)->map (widget);
  start_drawing (BW_CANVAS (widget));
}

static void
bw_canvas_dispose (GObject *object)
{
  BwCanvas *self = BW_CANVAS (object);
  clear (self);
  g_clear_pointer (&self->reference, bw_figure_unref);
  g_clear_pointer (&self->readout, g_free);
  G_OBJECT_CLASS (bw_canvas_parent_class)->dispose (object);
}

static void
bw_canvas_class_init (BwCanvasClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = bw_canvas_dispose;
  widget_class->snapshot = bw_canvas_snapshot;
  widget_class->size_allocate = bw_canvas_size_allocate;
  widget_class->map = bw_canvas_map;
  gtk_widget_class_set_css_name (widget_class, "canvas");
  gtk_widget_class_set_accessible_role (widget_class, GTK_ACCESSIBLE_ROLE_IMG);
  drawn_signal = bw_signal_new ("drawn", BW_TYPE_CANVAS);
}

static void
bw_canvas_init (BwCanvas *self)
{
  self->marks[0] = self->marks[1] = self->pointer[0] = self->pointer[1] = NAN;
  gtk_widget_set_overflow (GTK_WIDGET (self), GTK_OVERFLOW_HIDDEN);
  bw_widget_watch_style (GTK_WIDGET (self), G_CALLBACK (redraw));
}
