#include "numerics/time/bw-readings.h"

#include "numerics/time/bw-flow-past.h"
#include "numerics/time/bw-flow-run.h"
#include "numerics/time/bw-flow-sensitivity.h"
#include "numerics/time/bw-run-methods.h"

#include <math.h>
#include <string.h>

/* A parameter counts as no smaller than this share of its range, for the size of the derivatives by it. */
#define LEAST_PARAMETER 1e-3

typedef struct
{
  BwObserver parent;
  const BwReadings *readings;
  guint n_taken;
  double *y, *direction, *named;
} Reader;

/* A derivative's error is measured against its state's peak over the parameter's size. */
static void
set_floors (BwFlow *flow)
{
  for (gsize copy = 1; copy < flow->n_copies; copy++)
    {
      const guint index = g_array_index (flow->model->unknowns, guint, copy - 1);
      const BwParameter *parameter = &flow->model->parameters[index];
      const double size = fmax (fabs (bw_system_get_parameters (flow->system)[index]),
                                LEAST_PARAMETER * (parameter->hi - parameter->lo));

      for (gsize i = 0; i < flow->n_states; i++)
        flow->floors[copy * flow->n_states + i] =
            fmax (fmax (flow->peaks[i], flow->roundings[i]) / size, BW_VANISHED);
    }
}

/* The grid's own weights are exact for cosines, on a circle and on elements. Sines take Simpson's. */
static double
weight_of (const BwFlow *flow, guint point)
{
  const guint last = flow->n_points - 1;
  const gboolean is_end = point == 0 || point == last;

  if (last == 0)
    return 1;
  if (flow->field == NULL && flow->model->space->mirror < 0 && last % 2 == 0)
    return (is_end ? 1 : point % 2 == 1 ? 4 : 2) / (3.0 * last);
  return bw_grid_weight (flow->grid, point);
}

static void
take_reading (Reader *self, BwFlow *flow, const double *y)
{
  const BwReadings *readings = self->readings;
  const double t = readings->times[self->n_taken];
  double *row = bw_readings_at (readings, self->n_taken++, 0);

  memset (row, 0, (gsize) readings->n_series * readings->width * sizeof (double));
  bw_past_recall (flow, t, BW_JUMP_AFTER, y);
  for (guint point = 0; point < flow->n_points; point++)
    {
      bw_system_set_place (flow->system, t, bw_flow_position (flow, point));
      bw_past_pick (flow, 0, point, flow->picked);
      for (guint copy = 0; copy < readings->width; copy++)
        {
          bw_past_pick (flow, copy, point, self->direction);
          if (copy == 0)
            bw_system_evaluate (flow->system, BW_FORMULAS_NAMED, flow->picked, self->named);
          else
            bw_flow_differentiate (flow, copy, BW_FORMULAS_NAMED, flow->picked, self->direction, 0, self->named);
          for (gsize series = 0; series < readings->n_series; series++)
            row[series * readings->width + copy] += weight_of (flow, point) * self->named[readings->first + series];
        }
    }
}

/* A reading at the very time of an event comes after it. */
static void
step (BwObserver *observer, BwFlow *flow, const BwSegment *segment)
{
  Reader *self = (Reader *) observer;
  const double *times = self->readings->times;

  set_floors (flow);
  while (self->n_taken < self->readings->n_times && times[self->n_taken] <= flow->t + bw_flow_slack (flow))
    {
      const gboolean is_now = segment == NULL || times[self->n_taken] >= flow->t - bw_flow_slack (flow);

      for (gsize i = 0; i < flow->size && !is_now; i++)
        self->y[i] =
            bw_quartic (segment->terms + i, flow->size, (times[self->n_taken] - segment->t) * segment->inverse_h);
      take_reading (self, flow, is_now ? flow->y : self->y);
    }
}

static void
begin (BwObserver *observer, BwFlow *flow)
{
  Reader *self = (Reader *) observer;

  self->n_taken = 0;
  self->y = g_renew (double, self->y, flow->size);
  self->direction = g_renew (double, self->direction, bw_system_n_arguments (flow->system));
  step (observer, flow, NULL);
}

BwRunEnd
bw_flow_read (BwSystem *system, const BwRunOptions *options, const BwReadings *readings, const BwJob *job)
{
  g_autofree double *named = g_new (double, bw_system_get_model (system)->n_named);
  Reader reader = { .parent = { .begin = begin, .step = step }, .readings = readings, .named = named };
  const BwRunEnd end = bw_run_flow (system, options, &reader.parent, 0, NULL, 0, job);

  g_free (reader.y);
  g_free (reader.direction);
  return end;
}

/* @y holds the state, and then each tangent. */
static void
read_iterate (BwSystem *system, const BwReadings *readings, guint time, const double *y, double *named)
{
  const gsize n = bw_system_get_model (system)->n_states;

  bw_system_set_place (system, readings->times[time], 0);
  for (guint copy = 0; copy < readings->width; copy++)
    {
      if (copy == 0)
        bw_system_evaluate (system, BW_FORMULAS_NAMED, y, named);
      else
        bw_system_differentiate_by (system, BW_FORMULAS_NAMED, (int) copy - 1, y, y + copy * n, 0, named);
      for (guint series = 0; series < readings->n_series; series++)
        bw_readings_at (readings, time, series)[copy] = named[readings->first + series];
    }
}

static void
run_program (BwLanes *lanes, double t, gsize count, double *out)
{
  *bw_lanes_time (lanes) = t;
  bw_lanes_run (lanes, 1);
  for (gsize i = 0; i < count; i++)
    out[i] = *bw_lanes_outputs (lanes)[i];
}

BwRunEnd
bw_map_read (BwSystem *system, const BwRunOptions *options, const BwReadings *readings, const BwJob *job)
{
  const BwModel *model = bw_system_get_model (system);
  const gsize size = (gsize) readings->width * model->n_states;
  g_autoptr (BwLanes) initial =
      bw_lanes_new (bw_system_get_kernel (system), BW_PROGRAM_INITIAL, readings->width > 1, 1);
  g_autoptr (BwLanes) rates = bw_lanes_new (bw_system_get_kernel (system), BW_PROGRAM_RATE, readings->width - 1, 1);
  g_autofree double *y = g_new0 (double, size), *named = g_new (double, model->n_named);
  BwRunEnd end = { .state = -1 };

  bw_lanes_set_parameters (initial, bw_system_get_parameters (system));
  bw_lanes_set_seed (initial, bw_system_get_seed (system), 0, 0);
  bw_lanes_set_parameters (rates, bw_system_get_parameters (system));
  run_program (initial, 0, size, y);
  for (guint time = 0; time < readings->n_times && end.status == BW_STATUS_OK; end.work++)
    {
      end.time = (double) end.work;
      for (guint i = 0; i < model->n_states; i++)
        if (!(fabs (y[i]) < BW_DIVERGED))
          end = (BwRunEnd){ .status = BW_STATUS_DIVERGED,
                            .time = end.time,
                            .work = end.work,
                            .state = (int) i,
                            .undefined = isnan (y[i]) };
      while (time < readings->n_times && readings->times[time] <= end.time && end.status == BW_STATUS_OK)
        read_iterate (system, readings, time++, y, named);
      if (end.work >= options->most_steps || (end.work % 4096 == 0 && bw_job_is_cancelled (job)))
        end.status = bw_job_is_cancelled (job) ? BW_STATUS_CANCELLED : BW_STATUS_STEP_LIMIT;
      memcpy (bw_lanes_arguments (rates), y, size * sizeof (double));
      run_program (rates, end.time, size, y);
    }
  end.attempts = end.steps = end.work;
  return end;
}
