/* One run of any kind of model, sampled at even times. bw-runs.h computes it. */
#pragma once

#include "numerics/time/bw-history.h"
#include "numerics/time/bw-run.h"

/* Of the solution itself, between the samples too, and over all of the domain. */
typedef struct
{
  double min, max, t_min, t_max;
} BwExtremes;

#define BW_MOST_MARKED_EVENTS 100000

struct _BwTrajectory
{
  BwRunEnd end;
  guint n_samples; /* fewer than asked for where the run stopped early */
  guint n_states, n_named;
  guint n_positions; /* 1 without a domain */
  guint side;        /* on a rectangle, whose positions are [y][x], how many lie along each side; else 0 */
  double *t, *x, *y;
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

/* Forgets the samples, the extremes and the events, for a run that starts over, with an event if it has @jumped. */
void bw_trajectory_restart (BwTrajectory *trajectory, gboolean jumped);

/* For one with extremes: an event at @t has left the states as @y, which has @n_points for each. */
void bw_trajectory_add_jump (BwTrajectory *trajectory, double t, const double *y, gsize n_points);

/* One of the @size components of a step, from θ = @first on. */
void bw_extremes_add_segment (BwExtremes *extremes, const BwSegment *segment, gsize size, gsize component,
                              double first);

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
