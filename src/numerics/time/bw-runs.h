/* One interface for running any model through time. Each kind of dynamics has a table of methods behind it. */
#pragma once

#include "numerics/time/bw-batch.h"
#include "numerics/time/bw-readings.h"
#include "numerics/time/bw-trajectory.h"

/* How much the views ask for by default, from what a run costs. */
typedef struct
{
  guint sweep_steps, exponent_steps,
      draft_steps; /* values in an orbit diagram, a sweep of exponents, and a draft */
  guint plane_side;

  /* Durations over the guessed one: of a run in an orbit diagram, of one among many in a plane, of an exponent in a
   * sweep, of a single exponent, and of a phase portrait over a time series. */
  double orbit_length, plane_length, sweep_exponent_length, exponent_length, portrait_length;

  guint orbit_keep;      /* iterates or steps that show what a run has settled on */
  guint basin_keep;      /* that are needed to track the states */
  double shortest_torus; /* a run that has not repeated in less may yet be a long cycle */
} BwRunHabits;

const BwRunHabits *bw_run_get_habits (const BwModel *model);

/* A duration from the model's rates and delays at its start. It runs nothing. */
double bw_run_guess_duration (BwSystem *system);

/* A duration that shows the transient and a few periods of what follows, from rough trial runs. It is @guess where
 * that will do. Of @options it uses the start, the grid and whether the run is uniform. */
double bw_run_choose_duration (BwSystem *system, const BwRunOptions *options, double guess, const BwJob *job);

/* @n_samples times from @from to the duration, and @n_positions places, both ends included. For a map the times
 * are rounded to whole iterations. Never NULL. */
BwTrajectory *bw_trajectory_compute (BwSystem *system, const BwRunOptions *options, double from, guint n_samples,
                                     guint n_positions, const BwJob *job);

/* The same at some @times, ascending, of which the last is the duration at most. On a rectangle each of these two
 * has
 * @n_positions, at least 2, along each side. */
BwTrajectory *bw_trajectory_compute_at (BwSystem *system, const BwRunOptions *options, const double *times,
                                        guint n_times, guint n_positions, const BwJob *job);

/* Fills in @readings, as far as the run gets; the rest are left as they were. */
BwRunEnd bw_run_read (BwSystem *system, const BwRunOptions *options, const BwReadings *readings, const BwJob *job);

/* Runs that have not settled are made again, four times as long, while the batch's patience lasts. Returns the
 * longest duration. After a cancel, some runs have had no call to done (). */
double bw_batch_run (BwSystem *system, const BwRunOptions *options, const BwBatch *batch, const BwJob *job);
