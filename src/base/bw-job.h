/* What a long computation is given: a way to be cancelled, to report progress, and to use more cores.
 * Every function takes NULL for a job that has one thread and that nobody watches. */
#pragma once

#include <gio/gio.h>

/* Called on any thread, and often: it must be quick. */
typedef void (*BwProgressFunc) (double fraction, gpointer user_data);

typedef struct
{
  GCancellable *cancellable; /* may be NULL */
  guint threads;             /* 0 for every core */
  BwProgressFunc progress;   /* may be NULL */
  gpointer progress_data;
  double from, to; /* the part of the whole that this job's 0 to 1 stands for; both 0 for all of it */
} BwJob;

gboolean bw_job_is_cancelled (const BwJob *job);
void bw_job_report (const BwJob *job, double fraction);

/* A job for the stage of @job that runs from @from to @to. */
BwJob bw_job_stage (const BwJob *job, double from, double to);

/* How many threads a loop of @count items will use. */
guint bw_job_count_threads (const BwJob *job, guint count);

/* @job is the one to hand on from inside the item: it has one thread and reports nothing. */
typedef void (*BwItemFunc) (guint index, const BwJob *job, gpointer user_data);

/* Runs items 0 to @count − 1 on the job's threads, reports progress, and starts none after a cancel.
 * Each item writes only its own slot, so that the result does not depend on the number of threads. */
void bw_job_for_each (const BwJob *job, guint count, BwItemFunc func, gpointer user_data);
