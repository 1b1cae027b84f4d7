/* The methods behind bw-runs.h, for each kind of dynamics. Their options have every default filled in. Private to
 * this folder. */
#pragma once

#include "numerics/time/bw-batch.h"
#include "numerics/time/bw-trajectory.h"

/* Fill @trajectory at the @wanted times that it lists. */
void bw_flow_sample (BwSystem *system, const BwRunOptions *options, BwTrajectory *trajectory, guint wanted,
                     const BwJob *job);
void bw_map_sample (BwSystem *system, const BwRunOptions *options, BwTrajectory *trajectory, guint wanted,
                    const BwJob *job);

/* The same on a rectangle, and for a map with a domain. */
void bw_rectangle_sample (BwSystem *system, const BwRunOptions *options, BwTrajectory *trajectory, guint wanted,
                          const BwJob *job);
void bw_map_field_sample (BwSystem *system, const BwRunOptions *options, BwTrajectory *trajectory, guint wanted,
                          const BwJob *job);

/* As bw_run_read (). */

/* Make the runs of @batch. @is_sweep says whether they are among many, which they still are when few are left: a
 * run's numbers must not depend on the others. */
void bw_flow_run_batch (const BwSystem *system, const BwRunOptions *options, const BwBatch *batch,
                        gboolean is_sweep, const BwJob *job);
void bw_map_run_batch (const BwSystem *system, const BwRunOptions *options, const BwBatch *batch, gboolean is_sweep,
                       const BwJob *job);

/* As bw_run_guess_duration () and bw_run_choose_duration (), which gives it that @guess. */
double bw_flow_guess_duration (BwSystem *system);
double bw_flow_choose_duration (BwSystem *system, const BwRunOptions *options, double guess, const BwJob *job);
