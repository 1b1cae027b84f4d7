#include "analysis/phase/bw-bundle.h"

#include <math.h>

typedef struct
{
  const BwBundleOptions *options;
  const GPtrArray *starts;
  GPtrArray *runs;
} Work;

static void
compute_run (guint index, const BwJob *job, gpointer data)
{
  const Work *work = data;
  g_autoptr (BwSystem) system = bw_system_copy (work->options->system);
  const BwModel *model = bw_system_get_model (system);
  BwRunOptions options = work->options->options;
  double n_samples = work->options->n_samples;

  options.start = work->starts->pdata[index];
  options.uniform = TRUE;
  if (model->dynamics->tick > 0)
    n_samples = CLAMP (round ((options.duration - work->options->from) / model->dynamics->tick) + 1, 2, n_samples);
  work->runs->pdata[index] =
      bw_trajectory_compute (system, &options, work->options->from, (guint) n_samples, 1, job);
}

static void
free_run (gpointer run)
{
  if (run != NULL)
    bw_trajectory_free (run);
}

GPtrArray *
bw_bundle_compute (const BwBundleOptions *options, const GPtrArray *starts, const BwJob *job)
{
  Work work = { options, starts, g_ptr_array_new_with_free_func (free_run) };

  g_ptr_array_set_size (work.runs, starts->len);
  bw_job_for_each (job, starts->len, compute_run, &work);
  if (bw_job_is_cancelled (job))
    g_ptr_array_set_size (work.runs, 0);
  return work.runs;
}

gboolean
bw_bundle_check_size (const BwModel *model, guint n_runs, guint n_samples, GError **error)
{
  return bw_time_view_check_size ((double) n_runs * n_samples * (model->n_states + 1), error);
}

void
bw_bundle_report (BwResult *result, const BwModel *model, const GPtrArray *runs, guint first)
{
  guint diverged = 0;

  for (guint i = first; i < runs->len; i++)
    {
      const BwRunEnd *end = &((const BwTrajectory *) runs->pdata[i])->end;
      g_autofree char *sentence = bw_run_end_describe (end, model);

      /* That some solutions blow up is part of the picture; any other stop leaves it unfinished. */
      if (bw_run_end_has_diverged (end))
        diverged++;
      else
        bw_result_stop (result, end->status, sentence);
    }
  if (diverged > 0)
    bw_result_add_notice (result,
                          g_dngettext (GETTEXT_PACKAGE,
                                       "%u solution blows up or becomes undefined, and ends there.",
                                       "%u solutions blow up or become undefined, and end there.", diverged),
                          diverged);
}
