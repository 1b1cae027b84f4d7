/* Moves flows into the lanes and out of them. */
#include "numerics/time/bw-stepper-lanes-private.h"

#define FAINT (2 * BW_VANISHED) /* a population's size plus its floor */

static gboolean
is_argument (const BwLaneStepper *self, const double *row)
{
  return row >= self->arguments && row < self->arguments + self->size / self->n_states * self->set * BW_LANES;
}

BwLaneStepper *
bw_lane_stepper_new (const BwFlow *flow, const BwBatch *batch)
{
  const gsize line = BW_LANE_GROUP * sizeof (double);
  BwLaneStepper *self = g_aligned_alloc0 (sizeof (BwLaneStepper) / line + 1, line, line);

  self->components = g_aligned_alloc0 (flow->size, sizeof (Component), line);
  self->rates = bw_lanes_new (bw_system_get_kernel (flow->system), BW_PROGRAM_RATE, batch->n_exponents, BW_LANES);
  self->arguments = bw_lanes_arguments (self->rates);
  self->outputs = g_memdup2 (bw_lanes_outputs (self->rates), flow->size * sizeof (double *));
  self->first_rate = g_new (double, flow->size);
  self->has_moving_floor = g_new0 (gboolean, flow->size);
  self->past = flow->n_lags > 0 ? bw_lane_past_new (flow, BW_FLOW_LANES) : NULL;
  self->set = bw_system_n_arguments (flow->system);
  self->inputs = g_new (double *, flow->size);
  for (gsize i = 0; i < flow->size; i++)
    self->inputs[i] = self->arguments + (i / flow->n_states * self->set + i % flow->n_states) * BW_LANES;
  self->rescales = bw_lane_rescales (flow);
  self->size = flow->size;
  self->n_states = flow->n_states;
  self->n_tracked = batch->track ? MIN (flow->model->n_listed, BW_TRACKED_STATES) : 0;
  self->n_parameters = flow->model->n_parameters;
  self->watched = batch->keep > 0 ? (int) batch->state : -1;
  self->only_turns = batch->only_turns;
  self->uses_time = flow->model->uses_time;
  self->tolerance = flow->options.tolerance;
  self->longest_step = flow->longest_step;
  for (gsize i = 0; i < self->size; i++)
    if (is_argument (self, self->outputs[i]))
      {
        if (self->spare == NULL)
          self->spare = g_new0 (double, self->size *BW_FLOW_LANES);
        self->outputs[i] = self->spare + i * BW_FLOW_LANES;
      }
  for (guint lane = 0; lane < BW_FLOW_LANES; lane++)
    self->bits[lane] = (BwLaneSet) 1 << lane;
  return self;
}

void
bw_lane_stepper_free (BwLaneStepper *self)
{
  if (self == NULL)
    return;
  g_aligned_free (self->components);
  bw_lanes_free (self->rates);
  g_free (self->outputs);
  g_free (self->spare);
  g_free (self->inputs);
  g_free (self->first_rate);
  bw_lane_past_free (self->past);
  g_free (self->has_moving_floor);
  g_aligned_free (self);
}

gboolean
bw_lane_orders_allow (const BwLaneOrders *orders, const BwFlow *flow)
{
  double largest = 0;

  for (gsize i = 0; i < flow->n_states; i++)
    largest = MAX (largest, fabs (flow->y[i]));
  return orders->steps > 0 && flow->t > 0 && bw_lane_past_suits (flow)
         && find_leeway (flow->t, MIN (flow->h, flow->longest_step), orders->barrier, largest) > 0;
}

gboolean
bw_lane_rescales (const BwFlow *flow)
{
  return flow->n_copies == 2 && flow->n_lags == 0;
}

gboolean
bw_lane_is_faint (const BwFlow *flow)
{
  for (gsize i = 0; i < flow->n_states; i++)
    if (fabs (flow->y[i]) + flow->floors[i] < FAINT)
      return TRUE;
  return FALSE;
}

void
bw_lane_stepper_admit (BwLaneStepper *self, guint lane, BwFlow *flow)
{
  self->flows[lane] = flow;
  for (gsize i = 0; i < self->n_parameters; i++)
    bw_lanes_parameters (self->rates)[i * BW_LANES + lane] = bw_system_get_parameters (flow->system)[i];
  self->is_prepared = FALSE;
  self->clamps |= flow->clamped != NULL;
  self->control.stiff_steps[lane] = self->control.calm_steps[lane] = 0;
  for (gsize i = 0; i < self->size; i++)
    {
      const gboolean is_state = i < self->n_states;

      self->components[i].floor_share[lane] =
          is_state && !flow->proportional[i] ? BW_ABSOLUTE_ERROR / self->tolerance : 0;
      self->has_moving_floor[i] |= self->components[i].floor_share[lane] > 0;
      self->components[i].least[lane] = is_state && flow->clamped != NULL && flow->clamped[i] ? 0 : -INFINITY;
    }
}

void
bw_lane_stepper_load (BwLaneStepper *self, guint lane, const BwLaneOrders *orders)
{
  BwFlow *flow = self->flows[lane];
  Control *control = &self->control;

  bw_lane_past_face (flow);
  bw_flow_rate (flow, flow->t, flow->y, self->first_rate);
  for (gsize i = 0; i < self->size; i++)
    {
      Component *own = &self->components[i];

      own->y[lane] = flow->y[i];
      own->k[0][lane] = self->first_rate[i];
      own->floor[lane] = flow->floors[i];
      own->peak[lane] = i < self->n_states ? flow->peaks[i] : 0;
      own->lo[lane] = INFINITY;
      own->hi[lane] = -INFINITY;
    }
  control->t[lane] = flow->t;
  control->wish[lane] = MIN (flow->h, self->longest_step);
  control->h[lane] = MIN (control->wish[lane], flow->shortest);
  control->growth[lane] = BW_STEP_GROWTH;
  control->barrier[lane] = orders->barrier;
  control->alarm[lane] = orders->alarm;
  control->steps_left[lane] = self->granted[lane] = orders->steps;
  control->faint[lane] = orders->watches ? FAINT : 0;
  control->rejections[lane] = control->doublings[lane] = 0;
  self->recording = orders->records ? self->recording | self->bits[lane] : self->recording & ~self->bits[lane];
}

gboolean
bw_lane_stepper_unload (BwLaneStepper *self, guint lane)
{
  BwFlow *flow = self->flows[lane];
  Control *control = &self->control;
  const guint steps = self->granted[lane] - (guint) control->steps_left[lane];

  for (gsize i = 0; i < self->size; i++)
    flow->y[i] = self->components[i].y[lane];
  for (gsize i = 0; i < self->n_states; i++)
    {
      flow->peaks[i] = self->components[i].peak[lane];
      flow->floors[i] = self->components[i].floor[lane];
    }
  flow->end.time = flow->t = control->t[lane];
  flow->h = self->past != NULL ? control->wish[lane] : control->h[lane];
  flow->steps += steps;
  flow->attempts += steps + (guint64) control->rejections[lane];
  flow->stale = TRUE;
  if (control->stiff_steps[lane] < LONG_STIFFNESS)
    return FALSE;
  control->stiff_steps[lane] = 0;
  return TRUE;
}

static void
move_rows (double *rows, gsize count, gsize stride, guint from, guint to)
{
  for (double *row = rows; row < rows + count * stride; row += stride)
    row[to] = row[from];
}

void
bw_lane_stepper_move (BwLaneStepper *self, guint from, guint to)
{
  move_rows ((double *) &self->control, sizeof (Control) / sizeof (Row), BW_FLOW_LANES, from, to);
  move_rows ((double *) self->components, self->size * sizeof (Component) / sizeof (Row), BW_FLOW_LANES, from, to);
  move_rows (bw_lanes_parameters (self->rates), self->n_parameters, BW_LANES, from, to);
  self->flows[to] = self->flows[from];
  self->granted[to] = self->granted[from];
  self->recording =
      (self->recording & ~self->bits[to]) | ((self->recording & self->bits[from]) != 0 ? self->bits[to] : 0);
  self->is_prepared = FALSE;
}

void
bw_lane_stepper_get_piece (const BwLaneStepper *self, guint lane, BwPiece *piece)
{
  piece->t = self->control.last_t[lane];
  piece->h = self->control.last_h[lane];
  for (guint k = 0; k < BW_TERMS; k++)
    piece->terms[k] = self->control.terms[k][lane];
}

double
bw_lane_stepper_get_doublings (const BwLaneStepper *self, guint lane)
{
  return self->control.doublings[lane];
}

BwExtent
bw_lane_stepper_get_extent (const BwLaneStepper *self, guint lane, guint state)
{
  return (BwExtent){ .lo = self->components[state].lo[lane], .hi = self->components[state].hi[lane] };
}
