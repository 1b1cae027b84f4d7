#include "app/bw-pool.h"

#include <sys/resource.h>
#include <unistd.h>

#define LONG_JOB_MS 120
#define MAX_LONG_JOBS 5

/* Computations fill every core. At this niceness each has a tenth of the weight of the threads that draw. */
#define COMPUTING_NICENESS 10

struct _BwPool
{
  GObject parent_instance;
  GQueue waiting[BW_N_LANES];
  guint running[BW_N_LANES];
  guint long_jobs; /* of those in the compute lane */
};

G_DEFINE_FINAL_TYPE (BwPool, bw_pool, G_TYPE_OBJECT)

/* The worker may drop the last reference to its task. So the thread gets a bare task of its own, and the caller's,
 * which holds a widget, is released here, on the main thread. */
typedef struct
{
  BwPool *pool;
  BwLane lane;
  GTask *task;
  GTaskThreadFunc func;
  GApplication *application;
  guint timer;
  gboolean is_long;
  guint parts; /* of the thread and the caller's callback, those that have yet to end */
} Job;

static void start_jobs (BwPool *self);

BwPool *
bw_pool_get_default (void)
{
  GObject *application = G_OBJECT (g_application_get_default ());
  BwPool *self = g_object_get_data (application, "bw-pool");
  if (self == NULL)
    {
      self = g_object_new (BW_TYPE_POOL, NULL);
      g_object_set_data_full (application, "bw-pool", self, g_object_unref);
    }
  return self;
}

static void
end_part (Job *job)
{
  if (--job->parts > 0)
    return;
  g_clear_handle_id (&job->timer, g_source_remove);
  job->pool->running[job->lane]--;
  job->pool->long_jobs -= job->is_long;
  g_object_unref (job->task);
  start_jobs (job->pool);
  g_application_release (job->application);
  g_object_unref (job->application);
  g_free (job);
}

static void
on_thread_done (GObject *source, GAsyncResult *result, gpointer user_data)
{
  end_part (user_data);
}

static void
run_job (GTask *carrier, gpointer source, gpointer data, GCancellable *cancellable)
{
  const Job *job = data;
  GTask *task = job->task;
  if (!g_task_return_error_if_cancelled (task))
    job->func (task, g_task_get_source_object (task), g_task_get_task_data (task), g_task_get_cancellable (task));
  g_task_return_boolean (carrier, TRUE);
}

/* On Linux a thread has a niceness of its own, which the threads that it starts inherit and which it cannot lower
 * again. So it is not one of GLib's, which also draw. */
static gpointer
run_job_nicely (gpointer data)
{
  g_autoptr (GTask) carrier = data;
#ifdef __linux__
  setpriority (PRIO_PROCESS, gettid (), getpriority (PRIO_PROCESS, gettid ()) + COMPUTING_NICENESS);
#endif
  run_job (carrier, NULL, g_task_get_task_data (carrier), NULL);
  return NULL;
}

static void
start_thread (GTask *carrier, BwLane lane)
{
  g_autoptr (GTask) handed = g_object_ref (carrier);
  g_autoptr (GThread) thread =
      lane != BW_LANE_SERVICE ? g_thread_try_new ("bw-compute", run_job_nicely, handed, NULL) : NULL;
  if (thread != NULL)
    handed = NULL;
  else
    g_task_run_in_thread (carrier, run_job);
}

static gboolean
on_job_long (gpointer user_data)
{
  Job *job = user_data;
  if (job->pool->long_jobs >= MAX_LONG_JOBS)
    return G_SOURCE_CONTINUE;
  job->timer = 0;
  job->is_long = TRUE;
  job->pool->long_jobs++;
  start_jobs (job->pool);
  return G_SOURCE_REMOVE;
}

guint
bw_pool_count (BwPool *self, BwLane lane)
{
  return self->running[lane] + self->waiting[lane].length;
}

static gboolean
has_room (BwPool *self, BwLane lane)
{
  guint cores = MAX (g_get_num_processors (), 2);
  if (lane == BW_LANE_BACKGROUND)
    return self->running[lane] == 0 && bw_pool_count (self, BW_LANE_COMPUTE) == 0;
  return self->running[lane] - (lane == BW_LANE_COMPUTE ? self->long_jobs : 0) < cores;
}

static void
start_jobs (BwPool *self)
{
  for (BwLane lane = 0; lane < BW_N_LANES; lane++)
    while (self->waiting[lane].length > 0 && has_room (self, lane))
      {
        Job *job = g_queue_pop_head (&self->waiting[lane]);
        g_autoptr (GTask) carrier = g_task_new (NULL, NULL, on_thread_done, job);
        self->running[lane]++;
        if (lane == BW_LANE_COMPUTE)
          job->timer = g_timeout_add (LONG_JOB_MS, on_job_long, job);
        g_task_set_task_data (carrier, job, NULL);
        start_thread (carrier, lane);
      }
}

void
bw_pool_run (BwLane lane, gpointer source, GCancellable *cancellable, GTaskThreadFunc func, gpointer data,
             GDestroyNotify free_data, GAsyncReadyCallback callback)
{
  Job *job = g_new0 (Job, 1);
  *job = (Job){ .pool = bw_pool_get_default (),
                .lane = lane,
                .func = func,
                .parts = 2,
                .task = g_task_new (source, cancellable, callback, NULL),
                .application = g_object_ref (g_application_get_default ()) };
  g_task_set_task_data (job->task, data, free_data);
  g_signal_connect_swapped (job->task, "notify::completed", G_CALLBACK (end_part), job);
  g_application_hold (job->application);
  g_queue_push_tail (&job->pool->waiting[lane], job);
  start_jobs (job->pool);
}

static void
bw_pool_class_init (BwPoolClass *klass)
{
}

static void
bw_pool_init (BwPool *self)
{
}
