#include "numerics/cycles/bw-cycle-seed.h"

#include "numerics/cycles/bw-collocation.h"
#include "numerics/cycles/bw-mesh.h"
#include "numerics/time/bw-period.h"

#include <math.h>
#include <string.h>

#define SAMPLES 16384 /* of one period */
#define FIRST_INTERVALS 64
#define MAX_MAP_PERIOD 256

static double
swings (const BwCycle *cycle, double *scales)
{
  double largest = 0, lo, hi;

  for (guint a = 0; a < cycle->n_states; a++)
    {
      bw_cycle_node_range (cycle, a, &lo, &hi);
      largest = fmax (largest, hi - lo);
      scales[a] = fmax (hi - lo, 1e-4 * fabs (lo));
    }
  for (guint a = 0; a < cycle->n_states; a++)
    if (scales[a] <= 1e-11 * largest)
      scales[a] = largest;
  return largest;
}

static BwCycle *
remesh (const BwCycle *cycle, const BwCycle *source, double tolerance)
{
  guint count;

  if (cycle->is_map)
    return bw_cycle_with (source, source->x);

  g_autofree double *knots = bw_mesh_choose (cycle, tolerance, &count);

  return bw_cycle_resample (source, source->x, count, knots);
}

BwCycle *
bw_cycle_refine (const BwSystem *system, guint parameter, const BwCycle *cycle, double tolerance, const BwJob *job)
{
  g_autoptr (BwSystem) own = bw_system_copy (system);
  g_autoptr (BwCollocation) collocation = bw_collocation_new (own, parameter);
  g_autoptr (BwCycle) best = NULL;
  g_autofree double *scales = g_new (double, cycle->n_states);
  double swing = swings (cycle, scales);

  for (guint pass = 0; pass < 5; pass++)
    {
      const BwCycle *latest = best != NULL ? best : cycle;
      g_autoptr (BwCycle) next = remesh (latest, latest, tolerance);

      bw_collocation_refer (collocation, next, scales, 1);
      if (!bw_collocation_correct (collocation, next->x, job)
          || !(fabs (swings (next, scales) - swing) < 0.2 * swing))
        break;
      bw_cycle_free (best);
      best = g_steal_pointer (&next);
      if (best->is_map || bw_mesh_error (best) < 3 * tolerance)
        break;
    }
  return g_steal_pointer (&best);
}

/* Sets the nodes from the cubic through the four nearest samples. */
static void
interpolate (const BwTrajectory *run, BwCycle *cycle)
{
  guint n = cycle->n_states;

  for (guint node = 0; node < cycle->n_nodes; node++)
    {
      double place = bw_cycle_node_phase (cycle, node) * SAMPLES, first = CLAMP (floor (place) - 1, 0, SAMPLES - 3),
             d = place - first;
      double weights[] = { (1 - d) * (2 - d) * (3 - d) / 6, d * (2 - d) * (3 - d) / 2, d * (d - 1) * (3 - d) / 2,
                           d * (d - 1) * (d - 2) / 6 };

      for (guint a = 0; a < n; a++)
        {
          cycle->x[node * n + a] = 0;
          for (guint k = 0; k < 4; k++)
            cycle->x[node * n + a] += weights[k] * run->values[((gsize) first + k) * n + a];
        }
    }
}

static BwCycle *
fit_flow (const BwTrajectory *run, guint degree, double tolerance)
{
  BwCycle *cycle = bw_cycle_new (run->n_states, degree, FIRST_INTERVALS, NULL);

  interpolate (run, cycle);
  for (guint pass = 0; pass < 6; pass++)
    {
      BwCycle *next = remesh (cycle, cycle, fmax (tolerance, 1e-5));

      interpolate (run, next);
      bw_cycle_free (cycle);
      cycle = next;
    }
  return cycle;
}

/* That of the first state that does not stand still. Sets the duration in @options to that of the run. */
static double
settled_period (BwSystem *system, BwRunOptions *options, const BwJob *job)
{
  for (guint state = 0; state < MIN (bw_system_get_model (system)->n_states, 3); state++)
    {
      g_autoptr (BwPeriod) period = bw_period_measure (system, options, state, job);

      options->duration = period->duration;
      if (period->verdict != BW_VERDICT_STEADY)
        return period->verdict == BW_VERDICT_PERIODIC ? period->period : NAN;
    }
  return NAN;
}

/* The next @period of the run, after the duration in @options. */
static BwCycle *
next_lap (BwSystem *system, BwRunOptions options, double period, guint degree, double tolerance, const BwJob *job)
{
  const BwModel *model = bw_system_get_model (system);
  guint count = !bw_dynamics_is_continuous (model->dynamics) ? (guint) lround (period) : SAMPLES;
  double from = options.duration;

  options.duration += period;

  g_autoptr (BwTrajectory) run = bw_trajectory_compute (system, &options, from, count + 1, 1, job);

  if (run->n_samples <= count)
    return NULL;
  if (bw_dynamics_is_continuous (model->dynamics))
    return fit_flow (run, degree, tolerance);

  BwCycle *cycle = bw_cycle_new (model->n_states, 0, count, NULL);

  memcpy (cycle->x, run->values, (cycle->size - 2) * sizeof (double));
  return cycle;
}

/* Just before a period doubling, a run takes long to lose its alternation. */
static gboolean
goes_round_twice (const BwCycle *cycle)
{
  g_autofree double *scales = g_new (double, 2 * cycle->n_states);
  double *opposite = scales + cycle->n_states;

  swings (cycle, scales);
  for (guint node = 0; node < cycle->n_nodes; node++)
    {
      bw_cycle_evaluate (cycle, cycle->x, bw_cycle_node_phase (cycle, node) + 0.5, opposite);
      for (guint a = 0; a < cycle->n_states; a++)
        if (fabs (opposite[a] - cycle->x[node * cycle->n_states + a]) > (cycle->is_map ? 1e-8 : 1e-4) * scales[a])
          return FALSE;
    }
  return TRUE;
}

BwCycle *
bw_cycle_from_simulation (const BwSystem *system, guint parameter, guint degree, double tolerance, gboolean *lost,
                          const BwJob *job)
{
  g_autoptr (BwSystem) own = bw_system_copy (system);
  BwRunOptions options = { .uniform = TRUE };
  double period = settled_period (own, &options, job);

  for (guint halvings = 0; halvings < 3 && period > 0; halvings++)
    {
      if (!bw_dynamics_is_continuous (bw_system_get_model (own)->dynamics)
          && (period < 2 || period > MAX_MAP_PERIOD))
        return NULL;

      g_autoptr (BwCycle) rough = next_lap (own, options, period, degree, tolerance, job);

      if (rough == NULL)
        return NULL;
      bw_cycle_set (rough, period, bw_system_get_parameters (own)[parameter]);

      g_autoptr (BwCycle) cycle = bw_cycle_refine (own, parameter, rough, tolerance, job);

      *lost = cycle == NULL;
      if (cycle == NULL || !goes_round_twice (cycle))
        return g_steal_pointer (&cycle);
      period /= 2;
    }
  return NULL;
}
