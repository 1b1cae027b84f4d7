#include "app/bw-player.h"

#include "app/bw-links.h"
#include "app/bw-scale.h"
#include "app/bw-widgets.h"

#include <math.h>

#define FRAME_MS 40
#define FRAMES 500 /* from one end to the other */
#define PICTURE_FRAMES 200

struct _BwPlayer
{
  GObject parent_instance;
  BwSession *session;
  guint pane; /* from which it was started */
  guint timer;
  gboolean in_step;
  BwRange run, span; /* the times that have been computed, and those that are played */
  double time;
};

G_DEFINE_FINAL_TYPE (BwPlayer, bw_player, G_TYPE_OBJECT)

static guint toggled_signal;

gboolean
bw_player_applies (const BwAnalysis *analysis)
{
  return g_str_equal (analysis->name, "spacetime") || g_str_equal (analysis->name, "profile")
         || g_str_equal (analysis->name, "picture");
}

gboolean
bw_player_is_playing (BwPlayer *self)
{
  return self->timer != 0;
}

static void
stop (BwPlayer *self)
{
  if (self->timer == 0)
    return;
  g_clear_handle_id (&self->timer, g_source_remove);
  bw_session_hold_step (self->session, &self->in_step, FALSE);
  g_signal_emit (self, toggled_signal, 0);
}

void
bw_player_leave (BwPlayer *self, guint pane)
{
  if (pane == self->pane)
    stop (self);
}

static gboolean
on_frame (gpointer user_data)
{
  BwPlayer *self = user_data;
  const gboolean is_picture = bw_session_get_model (self->session)->space->is_rectangle;

  /* A picture's run may change its length while it plays. */
  if (is_picture)
    self->span = self->run;

  double step = (self->span.hi - self->span.lo) / (is_picture ? PICTURE_FRAMES : FRAMES);

  /* The user has taken over, or closed the profile. */
  if (bw_link_get_time (self->session) != self->time)
    stop (self);
  else if (self->time >= self->span.hi)
    {
      if (is_picture)
        bw_link_set_time (self->session, self->pane, NAN);
      stop (self);
    }
  else
    {
      self->time = fmin (bw_scale_round (self->time + step, step / 10), self->span.hi);
      bw_link_set_time (self->session, self->pane, self->time);
    }
  return G_SOURCE_CONTINUE;
}

/* A profile has no duration of its own: it takes that of the plot of space and time, or its own automatic time. */
void
bw_player_note_result (BwPlayer *self, const BwSettings *asked, const BwResult *result)
{
  const char *name = bw_settings_get_analysis (result->settings)->name;
  if (g_str_equal (name, "spacetime"))
    self->run = (BwRange){ bw_settings_get_number (result->settings, "from"),
                           bw_settings_get_number (result->settings, "time") };
  else if (g_str_equal (name, "picture") && (self->run.hi == 0 || !bw_settings_has (result->settings, "at")))
    self->run = (BwRange){ 0, bw_settings_get_number (result->settings, "time") };
  else if (g_str_equal (name, "profile") && (self->run.hi == 0 || !bw_settings_has (asked, "at")))
    self->run.hi = fmax (self->run.hi, bw_settings_get_number (result->settings, "at"));
}

/* The times that the pane shows, or else the whole run. */
static BwRange
find_span (BwPlayer *self, const BwResult *result)
{
  static const char *const keys[] = { "x-limits", "y-limits" };
  BwRange run = self->run, span = run;
  for (BwAxisId axis = BW_AXIS_X; axis <= BW_AXIS_Y && result->figure != NULL; axis++)
    if (bw_figure_get_axis (result->figure, axis)->bind == BW_BIND_TIME)
      bw_settings_get_range (bw_session_get_pane (self->session, self->pane), keys[axis], &span.lo, &span.hi);
  return (BwRange){ fmax (span.lo, run.lo), fmin (span.hi, run.hi) };
}

void
bw_player_toggle (BwPlayer *self, guint pane, const BwResult *result)
{
  if (self->timer != 0 || result == NULL)
    {
      stop (self);
      return;
    }
  self->pane = pane;
  self->span = find_span (self, result);
  self->time = bw_link_get_time (self->session);
  if (!(self->time >= self->span.lo && self->time < self->span.hi))
    self->time = self->span.lo;
  bw_session_hold_step (self->session, &self->in_step, TRUE);
  bw_link_set_time (self->session, self->pane, self->time);
  self->timer = g_timeout_add (FRAME_MS, on_frame, self);
  g_signal_emit (self, toggled_signal, 0);
}

BwPlayer *
bw_player_new (BwSession *session)
{
  BwPlayer *self = g_object_new (BW_TYPE_PLAYER, NULL);
  self->session = g_object_ref (session);
  return self;
}

static void
bw_player_finalize (GObject *object)
{
  BwPlayer *self = BW_PLAYER (object);
  g_clear_handle_id (&self->timer, g_source_remove);
  bw_session_hold_step (self->session, &self->in_step, FALSE);
  g_object_unref (self->session);
  G_OBJECT_CLASS (bw_player_parent_class)->finalize (object);
}

static void
bw_player_class_init (BwPlayerClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = bw_player_finalize;
  toggled_signal = bw_signal_new ("toggled", BW_TYPE_PLAYER);
}

static void
bw_player_init (BwPlayer *self)
{
}
