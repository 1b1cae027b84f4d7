/* One run of any kind of model, sampled at even times. bw-runs.h computes it. */
#pragma once

#include "numerics/time/bw-run.h"

/* Of the solution itself, between the samples too, and over all of the domain. */
typedef struct
{
  double min, max, t_min, t_max;
} BwExtremes;

#define BW_MOST_MARKED_EVENTS 100000

typedef struct _BwTrajectory BwTrajectory;
struct _BwTrajectory
{
  BwRunEnd end;
  guint n_samples; /* fewer than asked for where the run stopped early */
  guint n_states, n_named;
  guint n_positions; /* 1 without a domain */
  double *t, *x;
  double *values;       /* [sample][state][position] */
  double *named;        /* [sample][expression][position], or NULL */
  BwExtremes *extremes; /* by state, or NULL */

  /* The same run at uneven times, close enough to draw and with every peak and trough. NULL where the samples serve
   * as well, or where there are more peaks than it could hold. */
  BwTrajectory *outline;

  GArray *events; /* of double: the times of the first BW_MOST_MARKED_EVENTS, with the extremes; else NULL */
};

/* With room for @n_samples, and none yet. */
BwTrajectory *bw_trajectory_new (guint n_states, guint n_named, guint n_positions, guint n_samples);
void bw_trajectory_free (BwTrajectory *trajectory);

static inline const BwTrajectory *
bw_trajectory_for_drawing (const BwTrajectory *trajectory)
{
  return trajectory->outline != NULL ? trajectory->outline : trajectory;
}

static inline void
bw_extremes_add (BwExtremes *extremes, double t, double value)
{
  if (value < extremes->min)
    {
      extremes->min = value;
      extremes->t_min = t;
    }
  if (value > extremes->max)
    {
      extremes->max = value;
      extremes->t_max = t;
    }
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwTrajectory, bw_trajectory_free)
