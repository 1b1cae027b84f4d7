#include "base/bw-job.h"

#include "base/bw-libraries.h"
#include "base/bw-limits.h"

#include <stdatomic.h>

typedef struct
{
  const BwJob *job;
  guint count;
  BwItemFunc func;
  gpointer user_data;
  atomic_uint next, done;
} Loop;

gboolean
bw_job_is_cancelled (const BwJob *job)
{
  return job != NULL && job->cancellable != NULL && g_cancellable_is_cancelled (job->cancellable);
}

static double
whole_fraction (const BwJob *job, double fraction)
{
  return job->from == 0 && job->to == 0 ? fraction : job->from + (job->to - job->from) * fraction;
}

void
bw_job_report (const BwJob *job, double fraction)
{
  if (job != NULL && job->progress != NULL)
    job->progress (whole_fraction (job, CLAMP (fraction, 0, 1)), job->progress_data);
}

BwJob
bw_job_stage (const BwJob *job, double from, double to)
{
  BwJob stage = { .threads = 1 };

  if (job != NULL)
    {
      stage = *job;
      stage.from = whole_fraction (job, from);
      stage.to = whole_fraction (job, to);
    }
  return stage;
}

static gpointer
work (gpointer data)
{
  Loop *loop = data;
  const BwJob inner = { .cancellable = loop->job != NULL ? loop->job->cancellable : NULL, .threads = 1 };

  bw_libraries_prepare_thread ();
  while (!bw_job_is_cancelled (&inner))
    {
      guint index = atomic_fetch_add (&loop->next, 1);

      if (index >= loop->count)
        break;
      loop->func (index, &inner, loop->user_data);
      bw_job_report (loop->job, (atomic_fetch_add (&loop->done, 1) + 1.0) / loop->count);
    }
  return NULL;
}

guint
bw_job_count_threads (const BwJob *job, guint count)
{
  const guint threads = job == NULL ? 1 : job->threads > 0 ? job->threads : g_get_num_processors ();

  return MIN (MIN (threads, count), BW_MAX_THREADS);
}

void
bw_job_for_each (const BwJob *job, guint count, BwItemFunc func, gpointer user_data)
{
  Loop loop = { .job = job, .count = count, .func = func, .user_data = user_data };
  GThread *others[BW_MAX_THREADS];
  const guint threads = bw_job_count_threads (job, count);
  guint started = 0;

  /* A thread that the system refuses only makes the loop slower. */
  for (guint i = 1; i < threads; i++)
    {
      others[started] = g_thread_try_new ("bw-sweep", work, &loop, NULL);
      started += others[started] != NULL;
    }
  work (&loop);
  for (guint i = 0; i < started; i++)
    g_thread_join (others[i]);
}
