/* Iterates a map with a domain, on elements that are doubled until they resolve it. */
#include "numerics/space/bw-field.h"
#include "numerics/time/bw-grid.h"
#include "numerics/time/bw-run-methods.h"

#include <math.h>

#define FIRST_ELEMENTS 8
#define MOST_ELEMENTS 256
#define WANTED_TAIL 2e-6

/* A step in the initial values takes this many iterations to be smoothed, and is not held against the grid. */
#define SMOOTHING 3

static void
start (BwField *field, double *y)
{
  const guint n = field->model->n_states, count = field->elements.n_nodes;
  g_autofree double *state = g_new (double, n);
  g_autoptr (BwGrid) grid = bw_grid_new_on_elements (field->model->space, &field->elements);

  for (guint node = 0; node < count; node++)
    {
      bw_system_set_place (field->system, 0, field->length * bw_grid_place (grid, node % field->n_free));
      bw_system_initial (field->system, state);
      for (gsize i = 0; i < n; i++)
        y[i * count + node] = state[i];
    }
  bw_grid_average_jumps (grid, field->system, y);
}

static void
take_sample (BwField *field, const double *y, BwTrajectory *trajectory)
{
  const gsize sample = trajectory->n_samples++, n = trajectory->n_states, positions = trajectory->n_positions;
  g_autofree double *state = g_new (double, n), *named = g_new (double, field->model->n_named + 1);

  for (gsize j = 0; j < positions; j++)
    {
      bw_system_set_place (field->system, trajectory->t[sample], trajectory->x[j]);
      for (gsize i = 0; i < n; i++)
        state[i] =
            bw_elements_value (&field->elements, y + i * field->elements.n_nodes, trajectory->x[j] / field->length);
      if (trajectory->t[sample] == 0)
        bw_system_initial (field->system, state);
      bw_system_named (field->system, state, named);
      for (gsize i = 0; i < n; i++)
        trajectory->values[(sample * n + i) * positions + j] = state[i];
      for (gsize k = 0; k < trajectory->n_named; k++)
        trajectory->named[(sample * trajectory->n_named + k) * positions + j] = named[k];
    }
}

static void
measure (const BwField *field, const double *y, BwTrajectory *trajectory)
{
  BwRunEnd *end = &trajectory->end;

  for (guint i = 0; i < trajectory->n_states; i++, y += field->elements.n_nodes)
    {
      double largest = BW_VANISHED;

      for (guint node = 0; node < field->elements.n_nodes; node++)
        {
          if (!(fabs (y[node]) < BW_DIVERGED))
            {
              end->status = BW_STATUS_DIVERGED;
              end->state = (int) i;
              end->undefined = isnan (y[node]);
              return;
            }
          largest = fmax (largest, fabs (y[node]));
          if (trajectory->extremes != NULL && end->time >= trajectory->t[0])
            bw_extremes_add (&trajectory->extremes[i], end->time, y[node]);
        }
      if (end->time >= SMOOTHING)
        end->spatial_tail = fmax (end->spatial_tail, bw_elements_tail (&field->elements, y) / largest);
    }
}

/* FALSE where a finer grid should start again. */
static gboolean
iterate (BwField *field, gboolean may_refine, BwTrajectory *trajectory, guint wanted, const BwJob *job)
{
  g_autofree double *y = g_new (double, field->size);
  BwRunEnd *end = &trajectory->end;

  *end = (BwRunEnd){ .state = -1, .grid = field->elements.n_nodes - 1 };
  trajectory->n_samples = 0;
  for (guint i = 0; trajectory->extremes != NULL && i < trajectory->n_states; i++)
    trajectory->extremes[i] = (BwExtremes){ .min = INFINITY, .max = -INFINITY, .t_min = NAN, .t_max = NAN };
  start (field, y);
  for (guint64 t = 0; trajectory->n_samples < wanted; t++)
    {
      end->time = (double) t;
      measure (field, y, trajectory);
      if (bw_job_is_cancelled (job))
        end->status = BW_STATUS_CANCELLED;
      else if (may_refine && end->spatial_tail > WANTED_TAIL)
        return FALSE;
      if (end->status != BW_STATUS_OK)
        break;
      while (trajectory->n_samples < wanted && trajectory->t[trajectory->n_samples] <= end->time)
        take_sample (field, y, trajectory);
      bw_job_report (job, end->time / trajectory->t[wanted - 1]);
      bw_field_rate (field, end->time, y, NULL, 0, y);
    }
  return TRUE;
}

void
bw_map_field_sample (BwSystem *system, const BwRunOptions *options, BwTrajectory *trajectory, guint wanted,
                     const BwJob *job)
{
  for (guint count = options->grid > 0 ? CLAMP (options->grid / BW_DEGREE, BW_LEAST_ELEMENTS, MOST_ELEMENTS)
                                       : FIRST_ELEMENTS;
       ; count *= 2)
    {
      g_autoptr (BwField) field = bw_field_new (system, count);

      if (iterate (field, options->grid == 0 && count < MOST_ELEMENTS, trajectory, wanted, job))
        return;
    }
}
