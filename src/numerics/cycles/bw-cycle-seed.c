#include "numerics/cycles/bw-cycle-seed.h"

#include "numerics/cycles/bw-collocation.h"
#include "numerics/cycles/bw-floquet.h"
#include "numerics/cycles/bw-mesh.h"
#include "numerics/time/bw-period.h"
#include "numerics/time/bw-runs.h"

#include <math.h>
#include <string.h>

/* Of one period; and for a second try, at an orbit whose fronts fell between them. */
#define SAMPLES 16384
#define FINE_SAMPLES 262144
#define FIRST_INTERVALS 64
#define MAX_MAP_PERIOD 256

/* A population is dying out where it loses this share in a lap, and is below that share of its size. */
#define FALLING 1e-3
#define SCARCE 1e-3

#define SAMPLED_ERROR 1e-5 /* a mesh that is fitted to the samples cannot do better */

static void
find_scales (const BwCycle *cycle, double *scales)
{
  for (guint a = 0; a < cycle->n_states; a++)
    scales[a] = bw_cycle_scale (cycle, a);
}

/* The largest swing of a state, in units of @scales. */
static double
largest_swing (const BwCycle *cycle, const double *scales)
{
  double largest = 0, lo, hi;

  for (guint a = 0; a < cycle->n_states; a++)
    {
      bw_cycle_node_range (cycle, a, &lo, &hi);
      largest = fmax (largest, (hi - lo) / scales[a]);
    }
  return largest;
}

BwCycle *
bw_cycle_refine (const BwSystem *system, guint parameter, const BwCycle *cycle, double tolerance, const BwJob *job)
{
  g_autoptr (BwSystem) own = bw_system_copy (system);
  g_autoptr (BwCollocation) collocation = bw_collocation_new (own, parameter);
  g_autoptr (BwCycle) best = NULL;
  g_autofree double *scales = g_new (double, cycle->n_states);

  find_scales (cycle, scales);

  const double swing = largest_swing (cycle, scales);

  for (guint pass = 0; pass < 5; pass++)
    {
      const BwCycle *latest = best != NULL ? best : cycle;

      /* The nodes of a forced seed are too rough to tell a mesh by. */
      g_autoptr (BwCycle) next = best == NULL && bw_cycle_is_forced (cycle) ? bw_cycle_with (cycle, cycle->x)
                                                                            : bw_mesh_adapt (latest, tolerance);

      bw_collocation_refer (collocation, next, scales, 1);
      if (!bw_collocation_correct (collocation, next->x, job)
          || !(bw_cycle_is_forced (next) || fabs (largest_swing (next, scales) - swing) < 0.2 * swing))
        break;
      bw_cycle_free (best);
      best = g_steal_pointer (&next);
      if (best->is_map || (bw_mesh_error (best) < 3 * tolerance && (pass > 0 || !bw_cycle_is_forced (best))))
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
      double place = bw_cycle_node_phase (cycle, node) * (run->n_samples - 1),
             first = CLAMP (floor (place) - 1, 0, run->n_samples - 4), d = place - first;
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
fit_flow (const BwCycleTraits *traits, const BwTrajectory *run, guint degree, double tolerance)
{
  BwCycle *cycle = bw_cycle_new (traits, degree, FIRST_INTERVALS, NULL);

  interpolate (run, cycle);
  for (guint pass = 0; pass < 6; pass++)
    {
      BwCycle *next = bw_mesh_adapt (cycle, fmax (tolerance, SAMPLED_ERROR));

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
  for (guint state = 0; state < MIN (bw_system_get_model (system)->n_states, BW_TRACKED_STATES); state++)
    {
      g_autoptr (BwPeriod) period = bw_period_measure (system, options, state, job);

      options->duration = period->duration;
      if (period->verdict != BW_VERDICT_STEADY)
        return period->verdict == BW_VERDICT_PERIODIC ? period->period : NAN;
    }
  return NAN;
}

/* Empties each population that is scarce and still falling: it would never reach zero by itself. */
static void
finish_extinctions (const BwCycleTraits *traits, BwTrajectory *run)
{
  const gsize n = run->n_states;

  for (guint a = 0; a < n; a++)
    {
      const double first = fabs (run->values[a]), last = fabs (run->values[(run->n_samples - 1) * n + a]);

      if ((traits->vanishing >> a & 1) != 0 && last < (1 - FALLING) * first && first < SCARCE * traits->sizes[a])
        for (gsize k = 0; k < run->n_samples; k++)
          run->values[k * n + a] = 0;
    }
}

/* The next @period of the run, after the duration in @options. */
static BwCycle *
next_lap (BwSystem *system, BwRunOptions options, double period, gboolean is_second_try, guint degree,
          double tolerance, const BwJob *job)
{
  const BwModel *model = bw_system_get_model (system);
  guint count = !bw_dynamics_is_continuous (model->dynamics) ? (guint) lround (period)
                : is_second_try                              ? FINE_SAMPLES
                                                             : SAMPLES;
  double from = options.duration;
  const BwCycleTraits traits = bw_cycle_traits_find (system);

  options.duration += period;

  g_autoptr (BwTrajectory) run = bw_trajectory_compute (system, &options, from, count + 1, 1, job);

  if (run->n_samples <= count)
    return NULL;
  if (is_second_try)
    finish_extinctions (&traits, run);
  if (bw_dynamics_is_continuous (model->dynamics))
    return fit_flow (&traits, run, degree, tolerance);

  BwCycle *cycle = bw_cycle_new (&traits, 0, count, NULL);

  memcpy (cycle->x, run->values, (cycle->size - 2) * sizeof (double));
  return cycle;
}

static gboolean
is_neutral (BwSystem *system, const BwCycle *cycle, const BwJob *job)
{
  g_autoptr (BwFloquet) floquet = bw_floquet_compute (system, cycle, 0, &(BwFloquetOptions){ 0 }, job);

  for (guint rank = 0; floquet->stability == BW_STABILITY_CRITICAL && bw_floquet_get (floquet, 0, rank) != 0;
       rank++)
    if (cabs (bw_floquet_get (floquet, 0, rank) - 1) < bw_floquet_margin (floquet) + SAMPLED_ERROR)
      return TRUE;
  return FALSE;
}

BwCycleSeed
bw_cycle_from_simulation (const BwSystem *system, guint parameter, guint degree, double tolerance,
                          guint64 most_steps, const BwJob *job)
{
  g_autoptr (BwSystem) own = bw_system_copy (system);
  const gboolean is_continuous = bw_dynamics_is_continuous (bw_system_get_model (own)->dynamics);
  BwRunOptions options = { .uniform = TRUE, .most_steps = most_steps };
  double period = settled_period (own, &options, job);

  for (guint halvings = 0;
       halvings < 3 && period > 0 && (is_continuous || (period >= 2 && period <= MAX_MAP_PERIOD)); halvings++)
    {
      g_autoptr (BwCycle) rough = NULL;
      g_autoptr (BwCycle) cycle = NULL;

      for (guint tries = 0; tries < 2 && cycle == NULL; tries++)
        {
          bw_cycle_free (rough);
          rough = next_lap (own, options, period, tries > 0, degree, tolerance, job);
          if (rough == NULL)
            return (BwCycleSeed){ .kind = BW_SEED_NONE };
          bw_cycle_set (rough, period, bw_system_get_parameters (own)[parameter]);
          cycle = bw_cycle_refine (own, parameter, rough, tolerance, job);
        }
      period /= 2;

      /* Just before a period doubling, a run takes long to lose its alternation. */
      if (cycle != NULL && bw_cycle_least_laps (cycle, 2) == 1)
        continue;
      if (is_neutral (own, cycle != NULL ? cycle : rough, job))
        return (BwCycleSeed){ .kind = BW_SEED_NEUTRAL };
      if (cycle == NULL)
        return (BwCycleSeed){ .kind = BW_SEED_LOST };
      return (BwCycleSeed){ .kind = BW_SEED_CYCLE, .cycle = g_steal_pointer (&cycle) };
    }
  return (BwCycleSeed){ .kind = BW_SEED_NONE };
}
