#include "numerics/time/bw-trajectory.h"

#include "base/bw-number.h"
#include "numerics/time/bw-run.h"

#include <math.h>
#include <string.h>

typedef struct
{
  BwObserver parent;
  BwTrajectory *trajectory;
  guint wanted;
  BwGridStencil *stencils;
  double *arguments, *named; /* room for one place */
} Sampler;

static double *
next_row (BwTrajectory *trajectory)
{
  return trajectory->values + (gsize) trajectory->n_samples++ * trajectory->n_states * trajectory->n_positions;
}

static void
take_sample (Sampler *sampler, const BwFlow *flow, const double *y)
{
  double *row = next_row (sampler->trajectory);

  for (guint i = 0; i < flow->n_states; i++, y += flow->n_points)
    for (guint j = 0; j < sampler->trajectory->n_positions; j++, row++)
      {
        const BwGridStencil *stencil = &sampler->stencils[j];

        *row = 0;
        for (guint a = 0; a < stencil->count; a++)
          *row += stencil->weights[a] * y[stencil->points[a]];
      }
}

/* For the sample that has just been taken. */
static void
take_named (Sampler *sampler, const BwFlow *flow)
{
  const BwTrajectory *trajectory = sampler->trajectory;
  const gsize sample = trajectory->n_samples - 1, n = flow->n_states, positions = trajectory->n_positions;
  const double t = trajectory->t[sample];

  for (gsize j = 0; trajectory->named != NULL && j < positions; j++)
    {
      for (gsize i = 0; i < n; i++)
        sampler->arguments[i] = trajectory->values[(sample * n + i) * positions + j];
      for (gsize lag = 0; lag < flow->n_lags; lag++)
        {
          const double then = t - flow->lags[lag].length;
          double *delayed = sampler->arguments + (lag + 1) * n, terms[BW_TERMS];
          gsize cursor = flow->lags[lag].cursor;
          const BwSegment *segment = then > 0 ? bw_history_find (&flow->history, &cursor, then) : NULL;

          bw_system_set_place (flow->system, then, trajectory->x[j]);
          bw_system_initial (flow->system, delayed);
          for (guint i = 0; i < n; i++)
            if (segment != NULL)
              {
                bw_run_probe (flow, segment, i, &sampler->stencils[j], terms);
                delayed[i] = bw_quartic (terms, 1, (then - segment->t) * segment->inverse_h);
              }
            else if (flow->options.start != NULL)
              delayed[i] = flow->options.start[i];
        }
      bw_system_set_place (flow->system, t, trajectory->x[j]);
      bw_system_named (flow->system, sampler->arguments, sampler->named);
      for (gsize k = 0; k < flow->model->n_named; k++)
        trajectory->named[(sample * flow->model->n_named + k) * positions + j] = sampler->named[k];
    }
}

/* The first sample is the model's own formula, which the grid only comes near if it has a step. */
static void
restore_initial (Sampler *sampler, const BwFlow *flow)
{
  BwTrajectory *trajectory = sampler->trajectory;
  const gsize positions = trajectory->n_positions,
              edge = flow->model->space->wraps || flow->model->space->mirror < 0;

  for (gsize j = edge; j + edge < positions; j++)
    {
      bw_system_set_place (flow->system, 0, trajectory->x[j]);
      bw_system_initial (flow->system, sampler->arguments);
      for (gsize i = 0; i < flow->n_states; i++)
        trajectory->values[i * positions + j] = sampler->arguments[i];
    }
}

static void
begin (BwObserver *observer, const BwFlow *flow)
{
  Sampler *sampler = (Sampler *) observer;
  BwTrajectory *trajectory = sampler->trajectory;

  trajectory->n_samples = 0;
  for (guint j = 0; j < trajectory->n_positions; j++)
    sampler->stencils[j] = bw_grid_stencil (flow->grid, bw_number_spaced (0, 1, j, trajectory->n_positions));
  if (trajectory->t[0] > 0)
    return;
  take_sample (sampler, flow, flow->y);
  if (flow->grid != NULL && flow->options.start == NULL)
    restore_initial (sampler, flow);
  take_named (sampler, flow);
}

static void
step (BwObserver *observer, const BwFlow *flow, const BwSegment *segment)
{
  Sampler *sampler = (Sampler *) observer;
  BwTrajectory *trajectory = sampler->trajectory;

  while (trajectory->n_samples < sampler->wanted && trajectory->t[trajectory->n_samples] <= flow->t)
    {
      const double theta = (trajectory->t[trajectory->n_samples] - segment->t) * segment->inverse_h;

      for (gsize i = 0; i < flow->size; i++)
        flow->scratch[i] = bw_quartic (segment->terms + i, flow->size, theta);
      take_sample (sampler, flow, flow->scratch);
      take_named (sampler, flow);
    }
}

static void
iterate (BwSystem *original, const BwRunOptions *options, BwTrajectory *trajectory, guint wanted, const BwJob *job)
{
  g_autoptr (BwSystem) system = bw_system_copy (original);
  const guint n = trajectory->n_states;
  g_autofree double *state = g_new (double, n);
  BwRunEnd *end = &trajectory->end;

  bw_system_set_place (system, 0, 0);
  if (options->start != NULL)
    memcpy (state, options->start, n * sizeof (double));
  else
    bw_system_initial (system, state);
  for (guint64 t = 0; trajectory->n_samples < wanted; t++)
    {
      end->time = (double) t;
      bw_system_set_place (system, end->time, 0);
      for (guint i = 0; i < n; i++)
        if (!(fabs (state[i]) < BW_DIVERGED))
          {
            *end = (BwRunEnd){ BW_STATUS_DIVERGED, end->time, (int) i, isnan (state[i]) };
            return;
          }
      while (trajectory->n_samples < wanted && trajectory->t[trajectory->n_samples] <= end->time)
        {
          if (trajectory->named != NULL)
            bw_system_named (system, state,
                             trajectory->named
                                 + (gsize) trajectory->n_samples * bw_system_get_model (system)->n_named);
          memcpy (next_row (trajectory), state, n * sizeof (double));
        }
      if (t % 4096 == 0)
        bw_job_report (job, end->time / options->duration);
      if (t % 256 == 0 && bw_job_is_cancelled (job))
        {
          end->status = BW_STATUS_CANCELLED;
          return;
        }
      bw_system_rate (system, state, state);
    }
}

BwTrajectory *
bw_trajectory_compute (BwSystem *system, const BwRunOptions *options, double from, guint n_samples,
                       guint n_positions, const BwJob *job)
{
  const BwModel *model = bw_system_get_model (system);
  const BwRunOptions resolved = bw_run_resolve (system, options);
  BwTrajectory *trajectory = g_new0 (BwTrajectory, 1);

  n_samples = MAX (n_samples, 1);
  trajectory->end.state = -1;
  trajectory->n_states = model->n_states;
  trajectory->n_positions = model->space->has_domain && !options->uniform ? MAX (n_positions, 1) : 1;
  trajectory->t = g_new (double, n_samples);
  trajectory->x = g_new (double, trajectory->n_positions);
  trajectory->values = g_new (double, (gsize) n_samples * model->n_states * trajectory->n_positions);
  if (options->with_named)
    trajectory->named = g_new (double, (gsize) n_samples * model->n_named * trajectory->n_positions);
  for (guint k = 0; k < n_samples; k++)
    {
      const double t = n_samples > 1
                           ? bw_number_spaced (CLAMP (from, 0, resolved.duration), resolved.duration, k, n_samples)
                           : resolved.duration;

      trajectory->t[k] = !bw_dynamics_is_continuous (model->dynamics) ? round (t) : t;
    }
  for (guint j = 0; j < trajectory->n_positions; j++)
    trajectory->x[j] = bw_number_spaced (0, bw_system_length (system), j, trajectory->n_positions);
  if (!bw_dynamics_is_continuous (model->dynamics))
    iterate (system, &resolved, trajectory, n_samples, job);
  else
    {
      g_autofree BwGridStencil *stencils = g_new (BwGridStencil, trajectory->n_positions);
      g_autofree double *work = g_new (double, model->n_named + bw_system_n_arguments (system));
      Sampler sampler = { { begin, step }, trajectory, n_samples, stencils, work + model->n_named, work };

      trajectory->end = bw_run_flow (system, &resolved, &sampler.parent, 0, NULL, 0, job);
    }
  return trajectory;
}

void
bw_trajectory_free (BwTrajectory *trajectory)
{
  if (trajectory == NULL)
    return;
  g_free (trajectory->t);
  g_free (trajectory->x);
  g_free (trajectory->values);
  g_free (trajectory->named);
  g_free (trajectory);
}
