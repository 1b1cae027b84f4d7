#include "numerics/time/bw-trajectory.h"

#include "numerics/time/bw-piece.h"

#include <math.h>

BwTrajectory *
bw_trajectory_new (guint n_states, guint n_named, guint n_positions, guint n_samples)
{
  BwTrajectory *trajectory = g_new (BwTrajectory, 1);

  *trajectory = (BwTrajectory){ .end.state = -1,
                                .n_states = n_states,
                                .n_named = n_named,
                                .n_positions = n_positions,
                                .t = g_new (double, n_samples),
                                .x = g_new0 (double, n_positions),
                                .values = g_new (double, (gsize) n_samples *n_states *n_positions),
                                .named = g_new (double, (gsize) n_samples *n_named *n_positions) };
  return trajectory;
}

void
bw_trajectory_free (BwTrajectory *trajectory)
{
  if (trajectory == NULL)
    return;
  bw_trajectory_free (trajectory->outline);
  g_clear_pointer (&trajectory->events, g_array_unref);
  g_free (trajectory->t);
  g_free (trajectory->x);
  g_free (trajectory->y);
  g_free (trajectory->values);
  g_free (trajectory->named);
  g_free (trajectory->extremes);
  g_free (trajectory);
}

void
bw_trajectory_restart (BwTrajectory *trajectory, gboolean jumped)
{
  trajectory->n_samples = 0;
  if (trajectory->events != NULL)
    g_array_set_size (trajectory->events, jumped && trajectory->t[0] == 0);
  for (guint i = 0; trajectory->extremes != NULL && i < trajectory->n_states; i++)
    trajectory->extremes[i] = (BwExtremes){ .min = INFINITY, .max = -INFINITY, .t_min = NAN, .t_max = NAN };
}

void
bw_trajectory_add_jump (BwTrajectory *trajectory, double t, const double *y, gsize n_points)
{
  for (gsize at = 0; at < trajectory->n_states * n_points; at++)
    bw_extremes_add (&trajectory->extremes[at / n_points], t, y[at]);
  if (trajectory->events->len < BW_MOST_MARKED_EVENTS)
    g_array_append_val (trajectory->events, t);
}

void
bw_extremes_add_segment (BwExtremes *extremes, const BwSegment *segment, gsize size, gsize component, double first)
{
  BwPiece piece = { .t = segment->t, .h = segment->h };

  for (gsize k = 0; k < BW_TERMS; k++)
    piece.terms[k] = segment->terms[k * size + component];

  const double *c = piece.terms, reach = fabs (c[1]) + fabs (c[2]) + fabs (c[3]) + fabs (c[4]);
  double places[BW_MOST_TURNS + 2] = { first };
  guint count;

  if (c[0] - reach >= extremes->min && c[0] + reach <= extremes->max)
    return;
  count = 1 + bw_piece_find_turns (&piece, places + 1);
  places[count++] = 1;
  for (guint k = 0; k < count; k++)
    if (places[k] >= first)
      bw_extremes_add (extremes, piece.t + places[k] * piece.h, bw_quartic (c, 1, places[k]));
}
