/* Iterates a map from one start. */
#include "numerics/time/bw-run-methods.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A population that reaches zero from below this has underflowed. From above, it may have landed there exactly. */
#define THIN (DBL_EPSILON * DBL_EPSILON)

/* Events may cut a population down faster than it grows between them. These steps hold whole seasons of most
 * lengths. */
#define SEASONS_AHEAD 840

static gboolean
regrows_through_events (BwSystem *system, double t, const double *state, guint i)
{
  double gain = 0;

  for (guint k = 0; k < SEASONS_AHEAD; k++)
    gain += log (fabs (bw_run_when_rare (system, -1, t + k, state, i)));
  return gain > 0;
}

/* FALSE where the run is over. @thin marks the states that were below THIN when they were last in range. */
static gboolean
check_state (BwSystem *system, const double *state, const gboolean *vanishing, gboolean *thin, BwRunEnd *end)
{
  for (guint i = 0; i < bw_system_get_model (system)->n_states; i++)
    if (!(fabs (state[i]) < BW_DIVERGED))
      {
        end->status = BW_STATUS_DIVERGED;
        end->state = (int) i;
        end->undefined = isnan (state[i]);
        return FALSE;
      }
    else if (fabs (state[i]) >= BW_VANISHED)
      thin[i] = fabs (state[i]) < THIN;
    else if (vanishing[i] && thin[i] && !end->underflow && !bw_system_get_model (system)->has_events)
      end->underflow = bw_run_would_regrow (system, end->time, state, i);
    else if (vanishing[i] && thin[i] && !end->underflow)
      {
        end->underflow = regrows_through_events (system, end->time, state, i);
        thin[i] = FALSE;
      }
  return TRUE;
}

static void
take_sample (BwSystem *system, const double *state, BwTrajectory *trajectory)
{
  const gsize sample = trajectory->n_samples++;

  memcpy (trajectory->values + sample * trajectory->n_states, state, trajectory->n_states * sizeof (double));
  if (trajectory->named != NULL)
    bw_system_named (system, state, trajectory->named + sample * trajectory->n_named);
}

void
bw_map_sample (BwSystem *system, const BwRunOptions *options, BwTrajectory *trajectory, guint wanted,
               const BwJob *job)
{
  if (bw_system_get_model (system)->space->has_domain && !options->uniform)
    {
      bw_map_field_sample (system, options, trajectory, wanted, job);
      return;
    }

  g_autoptr (BwSystem) own = bw_run_new_system (system, options);
  const guint n_noises =
      (bw_system_get_model (own)->form & BW_FORM_NOISE) != 0 ? bw_system_get_model (own)->n_noises : 0;
  g_autoptr (BwBrownian) draws =
      bw_brownian_new ((BwNoiseSteps){ .root = 1 }, bw_system_get_seed (own), n_noises, options->run, 1);
  const guint n = trajectory->n_states;
  g_autofree double *state = g_new (double, n);
  g_autofree gboolean *vanishing = bw_system_find_vanishing (own);
  g_autofree gboolean *thin = g_new0 (gboolean, n);
  BwRunEnd *end = &trajectory->end;

  bw_batch_place (&(BwBatch){ .count = 1 }, options, 0, own, state);

  for (guint64 t = 0; trajectory->n_samples < wanted; t++)
    {
      end->time = (double) t;
      bw_system_set_place (own, end->time, 0);
      if (!check_state (own, state, vanishing, thin, end))
        return;
      for (guint i = 0; trajectory->extremes != NULL && end->time >= trajectory->t[0] && i < n; i++)
        bw_extremes_add (&trajectory->extremes[i], end->time, state[i]);
      while (trajectory->n_samples < wanted && trajectory->t[trajectory->n_samples] <= end->time)
        take_sample (own, state, trajectory);
      if (t % 4096 == 0)
        bw_job_report (job, end->time / options->duration);
      if (t % 256 == 0 && bw_job_is_cancelled (job))
        {
          end->status = BW_STATUS_CANCELLED;
          return;
        }
      if (n_noises > 0)
        memcpy (bw_system_get_noises (own), bw_brownian_next (draws), n_noises * sizeof (double));
      bw_system_rate (own, state, state);
    }
}
