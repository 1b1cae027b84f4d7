#include "numerics/time/bw-trajectory.h"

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
  g_free (trajectory->values);
  g_free (trajectory->named);
  g_free (trajectory->extremes);
  g_free (trajectory);
}
