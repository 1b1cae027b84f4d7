#include "app/bw-equations.h"

#include "analysis/typeset/bw-typeset.h"
#include "app/bw-pool.h"
#include "app/bw-widgets.h"

#include <math.h>

#define MAX_PIXELS 8000

struct _BwEquations
{
  GtkWidget parent_instance;
  BwModel *model;
  GdkTexture *texture;
  int texture_scale, width;
  gboolean drawing, dirty;
};

G_DEFINE_FINAL_TYPE (BwEquations, bw_equations, GTK_TYPE_WIDGET)

typedef struct
{
  BwModel *model;
  int width, scale;
  BwTheme theme;
} Request;

static void start_drawing (BwEquations *self);

static void
request_free (gpointer data)
{
  bw_model_unref (((Request *) data)->model);
  g_free (data);
}

static void
typeset_model (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  const Request *request = data;
  g_autoptr (BwTypeset) typeset = bw_typeset_new (request->model, request->width, 0);
  int height = (int) CLAMP (ceil (bw_typeset_get_height (typeset)), 1, MAX_PIXELS);
  double shrink = fmin (1, request->width / bw_typeset_get_width (typeset));
  cairo_surface_t *surface =
      cairo_image_surface_create (CAIRO_FORMAT_ARGB32, request->width * request->scale, height * request->scale);
  cairo_t *cr = cairo_create (surface);

  cairo_scale (cr, request->scale * shrink, request->scale * shrink);
  bw_typeset_draw (typeset, cr, request->theme);
  cairo_destroy (cr);
  g_task_return_pointer (task, bw_texture_take_surface (surface), g_object_unref);
}

static void
on_typeset (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  BwEquations *self = BW_EQUATIONS (source);
  g_clear_object (&self->texture);
  self->texture = g_task_propagate_pointer (G_TASK (outcome), NULL);
  self->texture_scale = ((const Request *) g_task_get_task_data (G_TASK (outcome)))->scale;
  self->drawing = FALSE;
  gtk_widget_queue_resize (GTK_WIDGET (self));
  start_drawing (self);
}

static void
start_drawing (BwEquations *self)
{
  if (self->drawing || !self->dirty || self->model == NULL || self->width < 1
      || !gtk_widget_get_mapped (GTK_WIDGET (self)))
    return;
  Request *request = g_new (Request, 1);
  *request = (Request){ bw_model_ref (self->model), self->width, gtk_widget_get_scale_factor (GTK_WIDGET (self)),
                        bw_current_theme () };
  self->drawing = TRUE;
  self->dirty = FALSE;
  bw_pool_run (BW_LANE_SERVICE, self, NULL, typeset_model, request, request_free, on_typeset);
}

static void
redraw (BwEquations *self)
{
  self->dirty = TRUE;
  start_drawing (self);
}

void
bw_equations_show (BwEquations *self, BwModel *model)
{
  g_clear_pointer (&self->model, bw_model_unref);
  self->model = bw_model_ref (model);
  redraw (self);
}

static void
bw_equations_measure (GtkWidget *widget, GtkOrientation orientation, int for_size, int *minimum, int *natural,
                      int *minimum_baseline, int *natural_baseline)
{
  BwEquations *self = BW_EQUATIONS (widget);
  *minimum = *natural = orientation == GTK_ORIENTATION_VERTICAL && self->texture != NULL
                            ? gdk_texture_get_height (self->texture) / self->texture_scale
                            : 1;
}

static void
bw_equations_size_allocate (GtkWidget *widget, int width, int height, int baseline)
{
  BwEquations *self = BW_EQUATIONS (widget);
  if (width == self->width)
    return;
  self->width = width;
  redraw (self);
}

static void
bw_equations_snapshot (GtkWidget *widget, GtkSnapshot *snapshot)
{
  BwEquations *self = BW_EQUATIONS (widget);
  float scale = self->texture_scale;
  if (self->texture != NULL)
    gtk_snapshot_append_texture (snapshot, self->texture,
                                 &GRAPHENE_RECT_INIT (0, 0, gdk_texture_get_width (self->texture) / scale,
                                                      gdk_texture_get_height (self->texture) / scale));
}

static void
bw_equations_finalize (GObject *object)
{
  BwEquations *self = BW_EQUATIONS (object);
  g_clear_pointer (&self->model, bw_model_unref);
  g_clear_object (&self->texture);
  G_OBJECT_CLASS (bw_equations_parent_class)->finalize (object);
}

static void
bw_equations_class_init (BwEquationsClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->finalize = bw_equations_finalize;
  widget_class->measure = bw_equations_measure;
  widget_class->size_allocate = bw_equations_size_allocate;
  widget_class->snapshot = bw_equations_snapshot;
  gtk_widget_class_set_accessible_role (widget_class, GTK_ACCESSIBLE_ROLE_IMG);
}

static void
bw_equations_init (BwEquations *self)
{
  bw_widget_watch_style (GTK_WIDGET (self), G_CALLBACK (redraw));
  g_signal_connect_after (self, "map", G_CALLBACK (start_drawing), NULL);
}
