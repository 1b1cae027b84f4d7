/* Several runs of one model from different starts, each constant in space. */
#pragma once

#include "analysis/phase/bw-phase.h"
#include "analysis/time/bw-time-view.h"

typedef struct
{
  const BwSystem *system;
  BwRunOptions options;
  double from;
  guint n_samples; /* for a map, at most one an iteration */
} BwBundleOptions;

/* An array of BwTrajectory, one for each state in @starts, an array of double[n] in which NULL stands for the
 * model's own initial values. Empty after a cancel. */
GPtrArray *bw_bundle_compute (const BwBundleOptions *options, const GPtrArray *starts, const BwJob *job);

/* Refuses more numbers than a result may hold. */
gboolean bw_bundle_check_size (const BwModel *model, guint n_runs, guint n_samples, GError **error);

/* One notice for all the runs, from @first on, that stopped early. */
void bw_bundle_report (BwResult *result, const BwModel *model, const GPtrArray *runs, guint first);

static inline double
bw_run_value (const BwTrajectory *run, guint sample, guint state)
{
  return run->values[((gsize) sample * run->n_states + state) * run->n_positions];
}
