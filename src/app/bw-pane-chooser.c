#include "app/bw-pane-chooser.h"

#include "app/bw-pool.h"

struct _BwPaneChooser
{
  GObject parent_instance;
  BwSession *session;
  GCancellable *job; /* NULL while there is none */
};

G_DEFINE_FINAL_TYPE (BwPaneChooser, bw_pane_chooser, G_TYPE_OBJECT)

static void
look (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  bw_session_take_first_look (data, &(BwJob){ .cancellable = cancellable });
  g_task_return_boolean (task, TRUE);
}

static void update (BwPaneChooser *self, guint changes);

static void
on_looked (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  BwPaneChooser *self = BW_PANE_CHOOSER (source);

  g_clear_object (&self->job);
  if (self->session == NULL)
    return;
  if (g_task_propagate_boolean (G_TASK (outcome), NULL))
    bw_session_adopt_first_look (self->session, g_task_get_task_data (G_TASK (outcome)));
  update (self, 0);
}

/* One job at a time: the next waits for a cancelled one to return. */
static void
update (BwPaneChooser *self, guint changes)
{
  const gboolean wanted = bw_session_awaits_first_look (self->session);

  if (!wanted || (changes & BW_CHANGE_MODEL) != 0)
    g_cancellable_cancel (self->job);
  if (!wanted || self->job != NULL)
    return;
  self->job = g_cancellable_new ();
  bw_pool_run (BW_LANE_COMPUTE, self, self->job, look, bw_session_copy (self->session), g_object_unref, on_looked);
}

BwPaneChooser *
bw_pane_chooser_new (BwSession *session)
{
  BwPaneChooser *self = g_object_new (BW_TYPE_PANE_CHOOSER, NULL);

  self->session = g_object_ref (session);
  g_signal_connect_object (session, "changed", G_CALLBACK (update), self, G_CONNECT_SWAPPED | G_CONNECT_AFTER);
  update (self, 0);
  return self;
}

void
bw_pane_chooser_end (BwPaneChooser *self)
{
  g_cancellable_cancel (self->job);
  g_signal_handlers_disconnect_by_data (self->session, self);
  g_clear_object (&self->session);
  g_object_unref (self);
}

static void
bw_pane_chooser_class_init (BwPaneChooserClass *klass)
{
}

static void
bw_pane_chooser_init (BwPaneChooser *self)
{
}
