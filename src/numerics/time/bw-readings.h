/* Some of a model's named expressions at given times, with their derivatives by its unknowns. bw-runs.h takes them.
 */
#pragma once

#include "numerics/time/bw-run.h"

/* In space a reading is the mean over the domain. */
typedef struct
{
  const double *times; /* ascending, from 0 on */
  guint n_times;
  guint first, n_series; /* among the named expressions */
  guint width;           /* 1, and with sensitivities one more for each unknown */
  double *values;        /* [time][series][width] */
} BwReadings;

static inline double *
bw_readings_at (const BwReadings *self, guint time, guint series)
{
  return self->values + ((gsize) time * self->n_series + series) * self->width;
}

BwRunEnd bw_flow_read (BwSystem *system, const BwRunOptions *options, const BwReadings *readings, const BwJob *job);
BwRunEnd bw_map_read (BwSystem *system, const BwRunOptions *options, const BwReadings *readings, const BwJob *job);
