#include "analysis/steady/bw-choice.h"

#include "kernel/bw-sizes.h"
#include "numerics/time/bw-runs.h"

#include <glib/gi18n.h>
#include <math.h>

/* The run only has to tell the equilibria apart. */
#define ROUGH_TOLERANCE 1e-6
#define ROUGH_STEPS 20000
#define SAMPLES 200

/* The mean over the second half of the uniform run from @start. FALSE if that does not finish. */
static gboolean
find_late_mean (BwSystem *system, const double *start, double *mean, const BwJob *job)
{
  const BwJob quiet = { .cancellable = job != NULL ? job->cancellable : NULL };
  BwRunOptions options = {
    .tolerance = ROUGH_TOLERANCE, .start = start, .uniform = TRUE, .most_steps = ROUGH_STEPS
  };

  options.duration = bw_run_choose_duration (system, &options, bw_run_guess_duration (system), &quiet);

  g_autoptr (BwTrajectory) run = bw_trajectory_compute (system, &options, options.duration / 2, SAMPLES, 1, &quiet);

  for (gsize k = 0; k < (gsize) run->n_samples * run->n_states; k++)
    mean[k % run->n_states] += run->values[k] / run->n_samples;
  return run->end.status == BW_STATUS_OK;
}

const BwEquilibrium *
bw_equilibria_choose (const BwEquilibria *equilibria, BwSystem *system, BwResult *result, const BwJob *job)
{
  const guint n = bw_system_get_model (system)->n_states, count = equilibria->points->len;
  const guint number = bw_settings_get_integer (result->settings, "equilibrium");

  if (number >= 1 && number <= count)
    return g_ptr_array_index (equilibria->points, number - 1);
  if (count == 0)
    bw_result_add_notice (result, _ ("There is no equilibrium in the states’ ranges."));
  else if (number > count)
    bw_result_add_notice (result, _ ("There is no equilibrium number %u, so another is shown."), number);

  g_autoptr (BwSystem) own = bw_system_copy (system);
  g_autofree double *start = g_new (double, n);
  g_autofree double *mean = g_new0 (double, n);

  bw_system_mean_initial (own, start);

  const gboolean follows = count > 1 && bw_settings_has (result->settings, "follow")
                           && bw_settings_get_boolean (result->settings, "follow");

  return bw_equilibria_nearest (equilibria, n, follows && find_late_mean (own, start, mean, job) ? mean : start);
}
