#include "app/bw-runner.h"

#include "app/bw-pool.h"
#include "app/bw-widgets.h"

#define REST_MS 130      /* without new input: the slider has stopped */
#define QUICK_MS 30      /* a final result that comes this soon needs no draft */
#define PATIENCE_MS 1500 /* with an outdated job, while the input keeps changing */
#define SLOW_MS 350
#define POLL_MS 70
#define PROGRESS_STEPS 10000

typedef struct
{
  BwInput *input;
  char *fingerprint;
  GCancellable *cancellable;
  gint64 started;
  gboolean is_draft;
  gboolean has_shown; /* a picture of its input has been shown already */
  int progress;       /* atomic, as is the next */
  BwResult *partial;
  gint64 duration; /* written by the worker, read once it is over */
} Job;

struct _BwRunner
{
  GObject parent_instance;
  BwSession *session;
  BwSettings *settings;
  BwWants wants;
  char *wanted; /* a fingerprint, as is the next */
  char *shown;
  BwResult *result;
  gboolean is_final;
  char *failure;
  Job *job;
  guint cancelled_jobs; /* that have yet to return */
  gboolean paused, stopped;
  gboolean is_quick; /* the last final result needed no draft */
  gint64 waiting_since;
  guint rest_timer, poll_timer;
};

G_DEFINE_FINAL_TYPE (BwRunner, bw_runner, G_TYPE_OBJECT)

static guint result_signal, status_signal;

static void advance (BwRunner *self);

static gint64
now_ms (void)
{
  return g_get_monotonic_time () / 1000;
}

static void
job_free (gpointer data)
{
  Job *job = data;
  bw_input_unref (job->input);
  g_clear_pointer (&job->partial, bw_result_unref);
  g_object_unref (job->cancellable);
  g_free (job->fingerprint);
  g_free (job);
}

static void
on_progress (double fraction, gpointer user_data)
{
  Job *job = user_data;
  g_atomic_int_set (&job->progress, fraction > 0 ? (int) (MIN (fraction, 1) * PROGRESS_STEPS) : 0);
}

static void
on_partial (BwResult *partial, gpointer user_data)
{
  Job *job = user_data;
  BwResult *unseen = g_atomic_pointer_exchange (&job->partial, bw_result_ref (partial));
  g_clear_pointer (&unseen, bw_result_unref);
}

static void
compute (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  Job *job = data;
  GError *error = NULL;
  gint64 started = now_ms ();
  BwResult *result = bw_input_run (
      job->input, &(BwJob){ .cancellable = cancellable, .progress = on_progress, .progress_data = job }, &error);
  job->duration = now_ms () - started;
  if (result != NULL)
    g_task_return_pointer (task, result, (GDestroyNotify) bw_result_unref);
  else
    g_task_return_error (task, error);
}

static void
cancel_job (BwRunner *self)
{
  if (self->job == NULL)
    return;
  g_cancellable_cancel (self->job->cancellable);
  self->job = NULL;
  self->cancelled_jobs++;
}

static gboolean
job_is_outdated (BwRunner *self)
{
  return self->job != NULL && g_strcmp0 (self->job->fingerprint, self->wanted) != 0;
}

static void
show (BwRunner *self, BwResult *result, const char *fingerprint, gboolean is_final)
{
  g_clear_pointer (&self->result, bw_result_unref);
  g_free (self->shown);
  self->result = result != NULL ? bw_result_ref (result) : NULL;
  self->shown = g_strdup (fingerprint);
  self->is_final = is_final;
  g_signal_emit (self, result_signal, 0);
}

static void
fail (BwRunner *self, const GError *error)
{
  g_free (self->failure);
  self->failure = g_strdup (error->message);
}

static void
on_computed (GObject *source, GAsyncResult *outcome, gpointer user_data)
{
  BwRunner *self = BW_RUNNER (source);
  Job *job = g_task_get_task_data (G_TASK (outcome));
  g_autoptr (GError) error = NULL;
  g_autoptr (BwResult) result = g_task_propagate_pointer (G_TASK (outcome), &error);

  if (job != self->job)
    self->cancelled_jobs--;
  else
    {
      gboolean outdated = job_is_outdated (self);
      self->job = NULL;
      if (!job->is_draft)
        self->is_quick = job->duration <= QUICK_MS;
      if (result != NULL)
        {
          if (self->rest_timer != 0)
            self->waiting_since = now_ms ();
          show (self, result, job->fingerprint, !job->is_draft);
        }
      else if (!outdated)
        fail (self, error);
    }
  advance (self);
}

static gboolean
on_poll (gpointer user_data)
{
  BwRunner *self = user_data;
  /* A whole picture of an earlier input is better than a part, until the user has had to wait. */
  if (self->job != NULL && (self->result == NULL || (self->rest_timer == 0 && bw_runner_is_slow (self))))
    {
      g_autoptr (BwResult) partial = g_atomic_pointer_exchange (&self->job->partial, NULL);
      if (partial != NULL)
        {
          self->job->has_shown = TRUE;
          show (self, partial, self->job->fingerprint, FALSE);
        }
    }
  advance (self);
  return G_SOURCE_CONTINUE;
}

static gboolean
has_draft (const BwInput *input)
{
  const BwAnalysis *analysis = input->analysis;
  return ((analysis->get_flags != NULL ? analysis->get_flags (input->settings) : analysis->flags)
          & BW_ANALYSIS_HAS_DRAFT)
         != 0;
}

/* The wants count, since a result without a table does not serve a pane that shows one. */
static char *
fingerprint (BwRunner *self, const BwInput *input)
{
  g_autofree char *text = bw_input_fingerprint (input);
  return g_strdup_printf ("%d %s", self->wants, text);
}

static void
start_job (BwRunner *self, gboolean refine)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (BwInput) input = bw_session_new_input (self->session, self->settings, self->wants, &error);
  gboolean is_draft = input != NULL && !refine && !self->is_quick && has_draft (input);

  if (is_draft)
    {
      bw_input_unref (input);
      input = bw_session_new_input (self->session, self->settings, self->wants | BW_WANT_DRAFT, &error);
    }
  if (input == NULL)
    {
      fail (self, error);
      return;
    }
  Job *job = self->job = g_new (Job, 1);
  *job = (Job){ .input = bw_input_ref (input),
                .fingerprint = fingerprint (self, input),
                .cancellable = g_cancellable_new (),
                .started = now_ms (),
                .is_draft = is_draft,
                .has_shown = refine };
  bw_input_watch (input, on_partial, job);
  bw_pool_run (BW_LANE_COMPUTE, self, job->cancellable, compute, job, job_free, on_computed);
}

/* Whether an outdated job is still the soonest way to a newer picture. */
static gboolean
is_worth_finishing (BwRunner *self)
{
  const Job *job = self->job;
  gint64 age = now_ms () - job->started;
  if (job->has_shown || self->paused || self->rest_timer == 0 || !bw_runner_is_stale (self))
    return FALSE;
  if (!job->is_draft && has_draft (job->input) && age > (gint64) 3 * QUICK_MS)
    {
      self->is_quick = FALSE;
      return FALSE;
    }
  return age < PATIENCE_MS;
}

static gboolean
has_work (BwRunner *self)
{
  BwRunnerState state = bw_runner_get_state (self);
  return state == BW_RUNNER_REFINING || state == BW_RUNNER_COMPUTING;
}

static void
advance (BwRunner *self)
{
  if (self->settings == NULL)
    return;
  if (!has_work (self) || (job_is_outdated (self) && !is_worth_finishing (self)))
    cancel_job (self);
  if (has_work (self) && self->job == NULL && self->cancelled_jobs < 2 && !self->paused)
    {
      gboolean refine = !bw_runner_is_stale (self);
      if (!refine || self->rest_timer == 0)
        start_job (self, refine);
    }
  if (self->job == NULL)
    g_clear_handle_id (&self->poll_timer, g_source_remove);
  else if (self->poll_timer == 0)
    self->poll_timer = g_timeout_add (POLL_MS, on_poll, self);
  g_signal_emit (self, status_signal, 0);
}

static gboolean
on_rest (gpointer user_data)
{
  BwRunner *self = user_data;
  self->rest_timer = 0;
  advance (self);
  return G_SOURCE_REMOVE;
}

void
bw_runner_request (BwRunner *self, const BwSettings *settings, BwWants wants)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (BwInput) input = bw_session_new_input (self->session, settings, wants, &error);
  gboolean is_other =
      self->settings == NULL || bw_settings_get_analysis (self->settings) != bw_settings_get_analysis (settings);

  g_clear_pointer (&self->settings, bw_settings_free);
  self->settings = bw_settings_copy (settings);
  self->wants = wants;
  g_autofree char *wanted = input != NULL ? fingerprint (self, input) : NULL;
  if (wanted != NULL && g_strcmp0 (wanted, self->wanted) == 0)
    return;

  if (self->job == NULL && self->rest_timer == 0)
    self->waiting_since = now_ms ();
  g_free (self->wanted);
  self->wanted = g_steal_pointer (&wanted);
  self->stopped = FALSE;
  g_clear_pointer (&self->failure, g_free);
  g_clear_handle_id (&self->rest_timer, g_source_remove);
  if (input == NULL)
    fail (self, error);
  if (is_other)
    {
      self->is_quick = FALSE;
      show (self, NULL, NULL, FALSE);
    }
  else
    self->rest_timer = g_timeout_add (REST_MS, on_rest, self);
  advance (self);
}

void
bw_runner_set_paused (BwRunner *self, gboolean paused)
{
  self->paused = paused;
  advance (self);
}

void
bw_runner_stop (BwRunner *self)
{
  self->stopped = has_work (self) || self->stopped;
  advance (self);
}

void
bw_runner_resume (BwRunner *self)
{
  self->stopped = FALSE;
  advance (self);
}

BwRunnerState
bw_runner_get_state (BwRunner *self)
{
  if (self->failure != NULL)
    return BW_RUNNER_FAILED;
  if (self->stopped)
    return BW_RUNNER_STOPPED;
  if (bw_runner_is_stale (self))
    return BW_RUNNER_COMPUTING;
  return self->is_final ? BW_RUNNER_DONE : BW_RUNNER_REFINING;
}

BwResult *
bw_runner_get_result (BwRunner *self)
{
  return self->result;
}

const char *
bw_runner_get_failure (BwRunner *self)
{
  return self->failure;
}

gboolean
bw_runner_is_stale (BwRunner *self)
{
  return self->shown == NULL || g_strcmp0 (self->shown, self->wanted) != 0;
}

gboolean
bw_runner_is_slow (BwRunner *self)
{
  return self->job != NULL && now_ms () - self->waiting_since > SLOW_MS;
}

double
bw_runner_get_progress (BwRunner *self)
{
  return self->job != NULL ? (double) g_atomic_int_get (&self->job->progress) / PROGRESS_STEPS : 0;
}

BwRunner *
bw_runner_new (BwSession *session)
{
  BwRunner *self = g_object_new (BW_TYPE_RUNNER, NULL);
  self->session = g_object_ref (session);
  return self;
}

static void
bw_runner_dispose (GObject *object)
{
  BwRunner *self = BW_RUNNER (object);
  cancel_job (self);
  g_clear_handle_id (&self->rest_timer, g_source_remove);
  g_clear_handle_id (&self->poll_timer, g_source_remove);
  g_clear_pointer (&self->settings, bw_settings_free);
  g_clear_pointer (&self->result, bw_result_unref);
  g_clear_pointer (&self->wanted, g_free);
  g_clear_pointer (&self->shown, g_free);
  g_clear_pointer (&self->failure, g_free);
  g_clear_object (&self->session);
  G_OBJECT_CLASS (bw_runner_parent_class)->dispose (object);
}

static void
bw_runner_class_init (BwRunnerClass *klass)
{
  G_OBJECT_CLASS (klass)->dispose = bw_runner_dispose;
  result_signal = bw_signal_new ("result", BW_TYPE_RUNNER);
  status_signal = bw_signal_new ("status", BW_TYPE_RUNNER);
}

static void
bw_runner_init (BwRunner *self)
{
  self->paused = TRUE;
}

void
bw_runner_end (BwRunner *self)
{
  g_object_run_dispose (G_OBJECT (self));
  g_object_unref (self);
}
