#include "app/bw-parameter-row.h"

#include "app/bw-baseline.h"
#include "app/bw-entry.h"
#include "app/bw-scale.h"
#include "app/bw-widgets.h"
#include "base/bw-locale.h"
#include "base/bw-number.h"
#include "plot/bw-label.h"

#include <math.h>

#define KEY_PAUSE_MS 600 /* keys that follow sooner are one step of undo */

struct _BwParameterRow
{
  GtkListBoxRow parent_instance;
  GtkLabel *symbol, *description;
  BwEntry *entry;
  GtkRange *slider;
  GtkWidget *reset;
  BwSession *session;
  BwModel *model; /* that the labels are for */
  guint index;
  gboolean in_step, pressed;
  guint key_timer;
  double baseline;
  double nudge, nudged; /* the step of the arrow keys in the entry, which holds while the value is their own */
};

G_DEFINE_FINAL_TYPE (BwParameterRow, bw_parameter_row, GTK_TYPE_LIST_BOX_ROW)

static void
describe (BwParameterRow *self, const BwParameter *parameter)
{
  const char *description = bw_locale_translate (parameter->description);
  g_autofree char *symbol = bw_label_to_plain (parameter->symbol);
  g_autofree char *words = bw_label_to_plain (description);
  g_autofree char *name = g_strstrip (g_strconcat (symbol, " ", words, NULL));
  g_autofree char *reset = g_strdup_printf (_ ("Reset %s to %s"), symbol, bw_number_exact (self->baseline).text);
  g_autofree char *range = g_strdup_printf (
      bw_scale_is_logarithmic (parameter->lo, parameter->hi) ? _ ("From %s to %s, on a logarithmic scale")
                                                             : _ ("From %s to %s"),
      bw_number_rounded (parameter->lo, 6).text, bw_number_rounded (parameter->hi, 6).text);

  bw_label_show (self->symbol, parameter->symbol);
  bw_label_show (self->description, description);
  gtk_widget_set_visible (GTK_WIDGET (self->description), TRUE);
  gtk_widget_set_tooltip_text (GTK_WIDGET (self->description), name);
  gtk_widget_set_tooltip_text (self->reset, reset);
  gtk_widget_set_tooltip_text (GTK_WIDGET (self->slider), range);
  gtk_widget_set_name (GTK_WIDGET (self), parameter->name);
  bw_widget_set_accessible_label (self->reset, reset);
  bw_widget_set_accessible_label (GTK_WIDGET (self->entry), name);
  bw_widget_set_accessible_label (GTK_WIDGET (self->slider), name);
}

void
bw_parameter_row_update (BwParameterRow *self)
{
  BwModel *model = bw_session_get_model (self->session);
  const BwParameter *parameter = &model->parameters[self->index];
  double value = bw_session_get_parameters (self->session)[self->index];

  if (model != self->model)
    {
      g_clear_pointer (&self->model, bw_model_unref);
      self->model = bw_model_ref (model);
      self->baseline = bw_baseline_get_parameter (self->session, self->index);
      describe (self, parameter);
    }
  bw_entry_show_number (self->entry, value);
  gtk_range_set_value (self->slider, bw_scale_position (parameter->lo, parameter->hi, value));
  gtk_accessible_update_property (GTK_ACCESSIBLE (self->slider), GTK_ACCESSIBLE_PROPERTY_VALUE_TEXT,
                                  bw_number_exact (value).text, -1);
  gtk_widget_set_sensitive (self->reset, value != self->baseline);
}

static gboolean
end_step (gpointer user_data)
{
  BwParameterRow *self = user_data;
  self->pressed = FALSE;
  g_clear_handle_id (&self->key_timer, g_source_remove);
  bw_session_hold_step (self->session, &self->in_step, FALSE);
  return G_SOURCE_REMOVE;
}

static void
move_to (BwParameterRow *self, double value)
{
  g_clear_handle_id (&self->key_timer, g_source_remove);
  if (!self->pressed)
    self->key_timer = g_timeout_add (KEY_PAUSE_MS, end_step, self);
  bw_session_hold_step (self->session, &self->in_step, TRUE);
  bw_session_set_parameter (self->session, self->index, value);
}

/* Only the user's moves come here, and the slider then follows the session. */
static gboolean
on_slide (BwParameterRow *self, GtkScrollType scroll, double position)
{
  const BwParameter *parameter = &self->model->parameters[self->index];
  move_to (self, bw_scale_value (parameter->lo, parameter->hi, position));
  return TRUE;
}

/* Up and Down change the last digit. */
static gboolean
on_entry_key (BwParameterRow *self, guint key)
{
  const BwParameter *parameter = &self->model->parameters[self->index];
  if ((key != GDK_KEY_Up && key != GDK_KEY_Down)
      || !bw_entry_commit_focused (GTK_WINDOW (gtk_widget_get_root (GTK_WIDGET (self)))))
    return FALSE;

  double value = bw_session_get_parameters (self->session)[self->index];
  if (self->nudge == 0 || value != self->nudged)
    self->nudge = bw_scale_last_digit (parameter->lo, parameter->hi, value);
  self->nudged = bw_scale_round (value + (key == GDK_KEY_Up ? self->nudge : -self->nudge), 1.5 * self->nudge);
  if (isfinite (self->nudged))
    move_to (self, self->nudged);
  return TRUE;
}

/* The slider's own gestures claim the press, so a gesture of ours would never see the release. */
static gboolean
on_slider_event (BwParameterRow *self, GdkEvent *event)
{
  GdkEventType type = gdk_event_get_event_type (event);
  gboolean press = type == GDK_BUTTON_PRESS || type == GDK_TOUCH_BEGIN;
  if (press || type == GDK_BUTTON_RELEASE || type == GDK_TOUCH_END || type == GDK_TOUCH_CANCEL
      || type == GDK_GRAB_BROKEN)
    {
      end_step (self);
      self->pressed = press;
    }
  return GDK_EVENT_PROPAGATE;
}

static void
on_slider_left (BwParameterRow *self)
{
  end_step (self);
}

static char *
on_commit (BwParameterRow *self, const char *text)
{
  double value;
  char *complaint = bw_entry_parse_number (text, &value);
  if (complaint == NULL && self->model == bw_session_get_model (self->session))
    bw_session_set_parameter (self->session, self->index, value);
  return complaint;
}

static void
on_reset (BwParameterRow *self)
{
  gtk_widget_grab_focus (GTK_WIDGET (self->slider));
  bw_session_set_parameter (self->session, self->index, self->baseline);
}

GtkWidget *
bw_parameter_row_new (BwSession *session, guint index)
{
  BwParameterRow *self = g_object_new (BW_TYPE_PARAMETER_ROW, NULL);
  self->session = g_object_ref (session);
  self->index = index;
  return GTK_WIDGET (self);
}

static void
bw_parameter_row_finalize (GObject *object)
{
  BwParameterRow *self = BW_PARAMETER_ROW (object);
  end_step (self);
  g_clear_pointer (&self->model, bw_model_unref);
  g_object_unref (self->session);
  G_OBJECT_CLASS (bw_parameter_row_parent_class)->finalize (object);
}

static void
bw_parameter_row_class_init (BwParameterRowClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->finalize = bw_parameter_row_finalize;
  g_type_ensure (BW_TYPE_ENTRY);
  gtk_widget_class_set_template_from_resource (widget_class, BW_UI ("bw-parameter-row.ui"));
  gtk_widget_class_bind_template_child (widget_class, BwParameterRow, symbol);
  gtk_widget_class_bind_template_child (widget_class, BwParameterRow, description);
  gtk_widget_class_bind_template_child (widget_class, BwParameterRow, entry);
  gtk_widget_class_bind_template_child (widget_class, BwParameterRow, slider);
  gtk_widget_class_bind_template_child (widget_class, BwParameterRow, reset);
  gtk_widget_class_bind_template_callback (widget_class, on_slide);
  gtk_widget_class_bind_template_callback (widget_class, on_slider_event);
  gtk_widget_class_bind_template_callback (widget_class, on_slider_left);
  gtk_widget_class_bind_template_callback (widget_class, on_commit);
  gtk_widget_class_bind_template_callback (widget_class, on_entry_key);
  gtk_widget_class_bind_template_callback (widget_class, on_reset);
}

static void
bw_parameter_row_init (BwParameterRow *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  /* The wheel scrolls the list; it must not move whichever slider passes under the pointer. */
  g_autoptr (GListModel) controllers = gtk_widget_observe_controllers (GTK_WIDGET (self->slider));
  for (guint i = 0; i < g_list_model_get_n_items (controllers); i++)
    {
      g_autoptr (GtkEventController) controller = g_list_model_get_item (controllers, i);
      if (GTK_IS_EVENT_CONTROLLER_SCROLL (controller))
        gtk_event_controller_set_propagation_phase (controller, GTK_PHASE_NONE);
    }
}
