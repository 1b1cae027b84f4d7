/* Reads a flow on a rectangle between its steps and between its cells. */
#include "numerics/time/bw-run-methods.h"

#include "base/bw-number.h"
#include "numerics/time/bw-flow-past.h"
#include "numerics/time/bw-rectangle-run.h"

#include <math.h>
#include <string.h>

#define PARTS 4 /* of a step, at whose ends the rows that hold its extremes are looked for */

/* How a state goes on between its cells and past the edges. */
typedef enum
{
  READ_SMOOTH,
  READ_STILL, /* it does not diffuse, so hostile edges do not bring it to zero */
  READ_GRAINY,
  N_READINGS
} Reading;

typedef struct
{
  BwObserver parent;
  BwTrajectory *trajectory;
  guint wanted;
  BwGridStencil *stencils[N_READINGS][2]; /* by side, then by position */
  Reading *readings;                      /* by state */
  double *lines;                          /* a row of cells for each member of the team */
  BwExtent *extents;                      /* by state and row */
  BwFlow *flow;
  gsize columns, rows;

  /* Of the loop under way. */
  const BwSegment *segment;
  double theta;
  const double *fields;
  double *out;
} Sampler;

/* Lagrange's polynomial through the nearest cells, for a place that is given as a share of the side. */
static BwGridStencil
find_stencil (const BwSpace *space, Reading reading, guint n, double share)
{
  const double place = share * n - 0.5, mirror = reading == READ_SMOOTH ? space->mirror : 1;
  const int first = (int) floor (place) - BW_GRID_STENCIL / 2 + 1, period = (int) (space->wraps ? n : 2 * n);
  BwGridStencil stencil = { .count = BW_GRID_STENCIL };

  if (reading == READ_GRAINY)
    return (BwGridStencil){ .count = 1, .points = { MIN ((guint) (share * n), n - 1) }, .weights = { 1 } };
  if (mirror < 0 && (share == 0 || share == 1))
    return (BwGridStencil){ 0 };
  for (int a = 0; a < BW_GRID_STENCIL; a++)
    {
      const guint cell = (guint) ((first + a + BW_GRID_STENCIL * period) % period);

      stencil.points[a] = cell < n ? cell : 2 * n - 1 - cell;
      stencil.weights[a] = cell < n ? 1 : mirror;
      for (int b = 0; b < BW_GRID_STENCIL; b++)
        if (b != a)
          stencil.weights[a] *= (place - first - b) / (a - b);
    }
  return stencil;
}

/* One row of positions of one field: along y first, and then along x. */
BW_VECTORISED static void
interpolate_row (guint item, guint member, gpointer data)
{
  const Sampler *self = data;
  const gsize side = self->trajectory->side, field = item / side, state = field % self->flow->n_states;
  BwGridStencil *const *stencils = self->stencils[self->readings[state]];
  const BwGridStencil *across = &stencils[BW_ALONG_Y][item % side];
  const gboolean is_clamped = self->flow->clamped != NULL && self->flow->clamped[state];
  double *restrict line = self->lines + member * self->columns;

  memset (line, 0, self->columns * sizeof (double));
  for (guint a = 0; a < across->count; a++)
    {
      const double *row = self->fields + (field * self->rows + across->points[a]) * self->columns;

      for (gsize j = 0; j < self->columns; j++)
        line[j] += across->weights[a] * row[j];
    }
  for (gsize j = 0; j < side; j++)
    {
      const BwGridStencil *along = &stencils[BW_ALONG_X][j];
      double sum = 0;

      for (guint a = 0; a < along->count; a++)
        sum += along->weights[a] * line[along->points[a]];
      self->out[item * side + j] = is_clamped && sum < 0 ? 0 : sum;
    }
}

static void
interpolate (Sampler *self, guint n_fields, const double *fields, double *out)
{
  self->fields = fields;
  self->out = out;
  bw_team_run (self->flow->options.team, n_fields * self->trajectory->side, interpolate_row, self);
}

static void
go_to (const Sampler *self, double t, gsize position)
{
  bw_system_set_place (self->flow->system, t, self->trajectory->x[position % self->trajectory->side]);
  bw_system_set_y (self->flow->system, self->trajectory->y[position / self->trajectory->side]);
}

static void
take_named (Sampler *self, const double *y, const double *values)
{
  BwFlow *flow = self->flow;
  const BwTrajectory *trajectory = self->trajectory;
  const gsize positions = trajectory->n_positions, sample = trajectory->n_samples,
              count = bw_system_n_arguments (flow->system);
  g_autofree double *arguments = g_new (double, count *positions);
  g_autofree double *named = g_new (double, trajectory->n_named);

  bw_past_recall (flow, trajectory->t[sample], BW_JUMP_AFTER, y);
  interpolate (self, count, flow->recalled, arguments);
  memcpy (arguments, values, trajectory->n_states * positions * sizeof (double));
  for (gsize j = 0; j < positions; j++)
    {
      for (gsize k = 0; k < count; k++)
        flow->picked[k] = arguments[k * positions + j];
      go_to (self, trajectory->t[sample], j);
      bw_system_named (flow->system, flow->picked, named);
      for (gsize k = 0; k < trajectory->n_named; k++)
        trajectory->named[(sample * trajectory->n_named + k) * positions + j] = named[k];
    }
}

/* The first sample is the model's own formula, which the grid only comes near if it has a step. */
static void
restore_initial (const Sampler *self, double *values)
{
  BwFlow *flow = self->flow;
  const gsize side = self->trajectory->side, last = side - 1;

  for (gsize j = 0; j < side * side; j++)
    {
      const gsize column = j % side, row = j / side;
      const gboolean is_edge = column % last == 0 || row % last == 0;

      go_to (self, 0, flow->model->space->wraps ? row % last * side + column % last : j);
      bw_system_initial (flow->system, flow->picked);
      for (gsize i = 0; i < self->trajectory->n_states; i++)
        values[i * side * side + j] =
            is_edge && flow->model->space->mirror < 0 && self->readings[i] == READ_SMOOTH ? 0 : flow->picked[i];
    }
}

/* At the time that the trajectory lists next. The edges lie between no cells, and may hold extremes. */
static void
take_sample (Sampler *self, const double *y)
{
  BwTrajectory *trajectory = self->trajectory;
  const gsize positions = trajectory->n_positions, count = trajectory->n_states * positions;
  const double t = trajectory->t[trajectory->n_samples];
  double *values = trajectory->values + trajectory->n_samples * count;

  if (t == 0 && !self->flow->jumped)
    restore_initial (self, values);
  else
    interpolate (self, trajectory->n_states, y, values);
  if (trajectory->n_named > 0)
    take_named (self, y, values);
  for (gsize i = 0; trajectory->extremes != NULL && i < trajectory->n_states; i++)
    for (gsize j = 0; j < positions; j++)
      bw_extremes_add (&trajectory->extremes[i], t, values[i * positions + j]);
  trajectory->n_samples++;
  if (self->flow->options.on_sample != NULL)
    self->flow->options.on_sample (trajectory, self->flow->options.user_data);
}

static void
begin (BwObserver *observer, BwFlow *flow)
{
  Sampler *self = (Sampler *) observer;
  BwTrajectory *trajectory = self->trajectory;
  const BwRectangle *rectangle = flow->rectangle;

  self->flow = flow;
  self->columns = bw_rectangle_n_cells (rectangle, BW_ALONG_X);
  self->rows = bw_rectangle_n_cells (rectangle, BW_ALONG_Y);
  self->lines = g_renew (double, self->lines, self->columns *bw_team_size (flow->options.team));
  self->extents = g_renew (BwExtent, self->extents, self->rows * flow->n_states);
  self->readings = g_renew (Reading, self->readings, flow->n_states);
  for (guint i = 0; i < flow->n_states; i++)
    self->readings[i] = bw_system_diffusion (flow->system, i) > 0 ? READ_SMOOTH
                        : bw_rectangle_is_grainy (flow, i)        ? READ_GRAINY
                                                                  : READ_STILL;
  for (Reading reading = 0; reading < N_READINGS; reading++)
    for (BwAlong side = BW_ALONG_X; side <= BW_ALONG_Y; side++)
      for (guint j = 0; j < trajectory->side; j++)
        self->stencils[reading][side][j] =
            find_stencil (flow->model->space, reading, bw_rectangle_n_cells (rectangle, side),
                          bw_number_spaced (0, 1, j, trajectory->side));
  bw_trajectory_restart (trajectory, flow->jumped);
  while (trajectory->n_samples < self->wanted && trajectory->t[trajectory->n_samples] == 0)
    take_sample (self, flow->y);
}

BW_VECTORISED static void
evaluate_row (guint item, guint member, gpointer data)
{
  const Sampler *self = data;
  const gsize at = item * self->columns, size = self->flow->size;
  const double *terms = self->segment->terms + at, theta = self->theta;
  double *restrict out = self->flow->scratch + at;

  for (gsize j = 0; j < self->columns; j++)
    out[j] = bw_quartic (terms + j, size, theta);
}

/* Over the part of the step from theta on. */
BW_VECTORISED static void
bound_row (guint item, guint member, gpointer data)
{
  const Sampler *self = data;
  const gsize size = self->flow->size, count = self->columns;
  const double *terms = self->segment->terms + item * count;
  double lo = G_MAXDOUBLE, hi = -G_MAXDOUBLE;

  for (guint part = 0; part <= PARTS; part++)
    {
      const double theta = self->theta + (1 - self->theta) * part / PARTS;

#pragma omp simd reduction(min : lo) reduction(max : hi)
      for (gsize j = 0; j < count; j++)
        {
          const double value = bw_quartic (terms + j, size, theta);

          lo = MIN (lo, value);
          hi = MAX (hi, value);
        }
    }
  self->extents[item] = (BwExtent){ .lo = lo, .hi = hi };
}

static void
add_extremes (Sampler *self, guint state)
{
  const BwExtent *extents = self->extents + state * self->rows;
  BwExtremes *extremes = &self->trajectory->extremes[state];
  gsize chosen[2] = { 0 };

  for (gsize row = 0; row < self->rows; row++)
    {
      chosen[0] = extents[row].lo < extents[chosen[0]].lo ? row : chosen[0];
      chosen[1] = extents[row].hi > extents[chosen[1]].hi ? row : chosen[1];
    }
  for (gsize k = 0; k < 2; k++)
    for (gsize j = 0; j < self->columns; j++)
      bw_extremes_add_segment (extremes, self->segment, self->flow->size,
                               (state * self->rows + chosen[k]) * self->columns + j, self->theta);
  if (self->flow->clamped != NULL && self->flow->clamped[state])
    extremes->min = fmax (extremes->min, 0);
}

static void
step (BwObserver *observer, BwFlow *flow, const BwSegment *segment)
{
  Sampler *self = (Sampler *) observer;
  BwTrajectory *trajectory = self->trajectory;
  const double slack = flow->jumped ? bw_flow_slack (flow) : 0;

  self->segment = segment;

  /* A sample at the very time of an event comes after it. */
  while (trajectory->n_samples < self->wanted && trajectory->t[trajectory->n_samples] <= flow->t + slack)
    {
      const gboolean is_present = trajectory->t[trajectory->n_samples] > flow->t - slack;

      self->theta = (trajectory->t[trajectory->n_samples] - segment->t) * segment->inverse_h;
      if (!is_present)
        bw_team_run (flow->options.team, flow->n_states * self->rows, evaluate_row, self);
      take_sample (self, is_present ? flow->y : flow->scratch);
    }
  self->theta = fmax ((trajectory->t[0] - segment->t) * segment->inverse_h, 0);
  if (trajectory->extremes == NULL || self->theta > 1)
    return;
  bw_team_run (flow->options.team, trajectory->n_states * self->rows, bound_row, self);
  for (guint i = 0; i < trajectory->n_states; i++)
    add_extremes (self, i);
  if (flow->jumped)
    bw_trajectory_add_jump (trajectory, flow->t, flow->y, flow->n_points);
}

void
bw_rectangle_sample (BwSystem *system, const BwRunOptions *options, BwTrajectory *trajectory, guint wanted,
                     const BwJob *job)
{
  Sampler sampler = { .parent = { .begin = begin, .step = step }, .trajectory = trajectory, .wanted = wanted };

  for (guint k = 0; k < 2 * N_READINGS; k++)
    sampler.stencils[k / 2][k % 2] = g_new (BwGridStencil, trajectory->side);
  if (trajectory->extremes != NULL)
    trajectory->events = g_array_new (FALSE, TRUE, sizeof (double));
  trajectory->end = bw_run_rectangle (system, options, &sampler.parent, job);
  for (guint k = 0; k < 2 * N_READINGS; k++)
    g_free (sampler.stencils[k / 2][k % 2]);
  g_free (sampler.readings);
  g_free (sampler.lines);
  g_free (sampler.extents);
}
