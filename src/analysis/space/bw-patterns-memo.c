#include "analysis/space/bw-patterns-memo.h"

static GMutex lock;
static BwPatterns *kept;
static BwSweep kept_sweep; /* as it was asked for */

static gboolean
is_kept (const BwInput *input, BwSweep sweep)
{
  if (kept == NULL || bw_system_get_kernel (kept->habitat->system) != input->kernel
      || kept_sweep.parameter != sweep.parameter || kept_sweep.lo != sweep.lo || kept_sweep.hi != sweep.hi
      || bw_system_get_seed (kept->habitat->system) != (guint) bw_settings_get_integer (input->settings, "seed"))
    return FALSE;
  for (guint i = 0; i < input->model->n_parameters; i++)
    if (i != sweep.parameter && bw_system_get_parameters (kept->habitat->system)[i] != input->parameters[i])
      return FALSE;
  return TRUE;
}

static BwPatterns *
look_up (const BwInput *input, BwSweep sweep)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);

  return is_kept (input, sweep) ? bw_patterns_ref (kept) : NULL;
}

static void
keep (BwPatterns *patterns, BwSweep sweep)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);

  g_clear_pointer (&kept, bw_patterns_free);
  kept = bw_patterns_ref (patterns);
  kept_sweep = sweep;
}

BwPatterns *
bw_patterns_recall (const BwInput *input, BwSweep sweep, BwPatternsFunc partial, gpointer user_data,
                    const BwJob *job)
{
  const gboolean is_draft = (input->wants & BW_WANT_DRAFT) != 0;
  BwPatterns *patterns = look_up (input, sweep);

  if (patterns != NULL)
    return patterns;

  g_autoptr (BwSystem) system = bw_input_new_system (input);

  patterns = bw_patterns_compute (system, sweep, NULL, 0, is_draft, partial, user_data, job);
  if (!is_draft && !bw_job_is_cancelled (job))
    keep (patterns, sweep);
  return patterns;
}
