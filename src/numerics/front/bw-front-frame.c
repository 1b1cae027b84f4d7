#include "numerics/front/bw-front-frame.h"

#include "numerics/algebra/bw-band.h"

#include <math.h>
#include <string.h>

/* The first step over the time of the fastest reaction, and how each grows. A leading edge relaxes like 1/t, and
 * steps of a quarter of t keep up with it. */
#define FIRST_STEP 0.3
#define STEP_GROWTH 1.3
/* A window that takes over a profile starts with steps of this share of the time in which an edge crosses the
 * window before it: that much has relaxed already. */
#define RESUMED_STEP 0.02
#define LARGEST_CHANGE 0.3 /* in a step, as a share of a state's size */
#define CONVERGED 1e-9
#define MAX_STEPS 200

static double
distance_of (const BwFrontFrame *self, guint node)
{
  return self->field->length * bw_elements_place (&self->field->elements, node)
         - self->shape.count[0] * self->shape.step;
}

static double
place_of (const BwFrontFrame *self, double distance)
{
  return CLAMP ((distance + self->shape.count[0] * self->shape.step) / self->field->length, 0, 1);
}

double
bw_front_frame_value (const BwFrontFrame *self, guint state, double distance)
{
  return bw_elements_value (&self->field->elements, self->y + (gsize) state * self->field->elements.n_nodes,
                            place_of (self, distance));
}

/* That in which an edge diffuses across the window. */
static double
crossing_time (const BwFrontFrame *self)
{
  return pow (self->sides->decay * self->field->length, 2) / self->sides->rate;
}

BwFrontFrame *
bw_front_frame_new (const BwSystem *system, const BwFrontSides *sides, BwFrontFrameShape shape,
                    const BwFrontFrame *before)
{
  BwFrontFrame *self = g_new (BwFrontFrame, 1);
  BwField *field = bw_field_new (system, shape.count[0] + shape.count[1]);

  field->length = field->elements.count * shape.step;
  *self = (BwFrontFrame){ .sides = sides,
                          .shape = shape,
                          .field = field,
                          .y = g_new (double, field->size),
                          .first_step = before != NULL ? RESUMED_STEP * crossing_time (before) : 0,
                          .speed = before != NULL         ? before->speed
                                   : sides->invasion != 0 ? sides->linear_speed
                                                          : 0 };
  for (guint i = 0; i < sides->n; i++)
    for (guint node = 0; node < field->elements.n_nodes; node++)
      {
        const double distance = distance_of (self, node), steep = 2 * sides->decay * distance;

        self->y[(gsize) i * field->elements.n_nodes + node] =
            before != NULL ? bw_front_frame_value (before, i, distance)
                           : sides->rests[0][i] / (1 + exp (steep)) + sides->rests[1][i] / (1 + exp (-steep));
      }
  return self;
}

void
bw_front_frame_free (BwFrontFrame *self)
{
  if (self == NULL)
    return;
  bw_field_free (self->field);
  g_free (self->y);
  g_free (self);
}

/* One step's linear system. The speed is its last unknown. */
typedef struct
{
  BwFrontFrame *frame;
  gsize n_nodes, size;
  BwBand *band;
  gboolean *is_held; /* at its side's value, in place of its equation */
  double *rhs, *by_speed, *scales, *delayed, *delayed_slopes, *spare, *slopes;

  /* How to read a vector some way ahead of each node: the first node that is weighed, and the weights. */
  guint *firsts;
  double (*weights)[BW_ELEMENT_POINTS];

  /* One column of a map's derivative before its shift, and the nodes between which it is not zero. */
  double *column;
  gsize column_index, lowest, highest;
} Step;

static void
step_clear (Step *self)
{
  bw_band_free (self->band);
  g_free (self->is_held);
  g_free (self->rhs);
  g_free (self->by_speed);
  g_free (self->scales);
  g_free (self->delayed);
  g_free (self->delayed_slopes);
  g_free (self->spare);
  g_free (self->slopes);
  g_free (self->firsts);
  g_free (self->weights);
  g_free (self->column);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Step, step_clear)

/* An invader's tail is measured against its own decay. */
static void
step_init (Step *self, BwFrontFrame *frame)
{
  const BwFrontSides *sides = frame->sides;
  const gsize size = frame->field->size, past = frame->field->model->n_delays * size,
              n_nodes = frame->field->elements.n_nodes;
  g_autofree guint *places = g_new (guint, size);

  for (gsize at = 0; at < size; at++)
    places[at] = (guint) (at % n_nodes * sides->n + at / n_nodes);
  *self = (Step){ .frame = frame,
                  .n_nodes = n_nodes,
                  .size = size,
                  .band = bw_band_new ((guint) size, places),
                  .is_held = g_new0 (gboolean, size),
                  .rhs = g_new (double, size + 1),
                  .by_speed = g_new (double, size),
                  .scales = g_new (double, size + 1),
                  .delayed = g_new (double, past),
                  .delayed_slopes = g_new (double, past),
                  .spare = g_new (double, size),
                  .slopes = g_new (double, size),
                  .firsts = g_new (guint, n_nodes),
                  .weights = g_malloc_n (n_nodes, sizeof *self->weights),
                  .column = g_new0 (double, size),
                  .lowest = n_nodes };
  for (gsize at = 0; at < size; at++)
    self->scales[at] =
        sides->sizes[at / n_nodes]
        * exp (-sides->decay * fmax (0, sides->invasion * distance_of (frame, (guint) (at % n_nodes))));
  self->scales[size] = sides->rate / sides->decay;
}

/* A state with no derivative in x is only carried past by the window. It is held at the end where it comes in, and
 * a joint takes its slope from that side. Returns that end, or −1 for any other state. */
static int
find_inlet (const BwFrontFrame *frame, gsize state)
{
  const BwModel *model = frame->field->model;

  return bw_dynamics_is_continuous (model->dynamics) && model->states[state].order == 0 ? frame->speed >= 0 : -1;
}

static void
choose_held (Step *self)
{
  for (gsize i = 0; i < self->frame->sides->n; i++)
    {
      self->is_held[i * self->n_nodes] = find_inlet (self->frame, i) != 1;
      self->is_held[(i + 1) * self->n_nodes - 1] = find_inlet (self->frame, i) != 0;
    }
}

static void
add_entry (gsize row, gsize column, double value, gpointer data)
{
  const Step *self = data;

  if (!self->is_held[row])
    bw_band_add (self->band, row, column, value);
}

static void
look_ahead (Step *self, double lead)
{
  for (guint node = 0; node < self->n_nodes; node++)
    self->firsts[node] =
        bw_elements_stencil (&self->frame->field->elements,
                             place_of (self->frame, distance_of (self->frame, node) + lead), self->weights[node]);
}

/* @values are one state's. */
static double
read_at (const Step *self, const double *values, gsize node)
{
  double sum = 0;

  for (guint k = 0; k <= BW_DEGREE; k++)
    sum += self->weights[node][k] * values[self->firsts[node] + k];
  return sum;
}

static void
read_ahead (const Step *self, const double *values, double factor, double *out)
{
  for (gsize start = 0; start < self->size; start += self->n_nodes)
    for (gsize node = 0; node < self->n_nodes; node++)
      out[start + node] = factor * read_at (self, values + start, node);
}

static void
add_delayed_entry (gsize row, gsize column, double value, gpointer data)
{
  const Step *self = data;
  const gsize node = column % self->n_nodes;

  for (guint k = 0; k <= BW_DEGREE; k++)
    add_entry (row, column - node + self->firsts[node] + k, value * self->weights[node][k], data);
}

static void
shift_column (Step *self)
{
  for (gsize start = 0; start < self->size && self->lowest <= self->highest; start += self->n_nodes)
    {
      for (gsize node = 1; node + 1 < self->n_nodes && self->firsts[node] <= self->highest; node++)
        if (self->firsts[node] + BW_DEGREE >= self->lowest)
          bw_band_add (self->band, start + node, self->column_index, read_at (self, self->column + start, node));
      memset (self->column + start + self->lowest, 0, (self->highest - self->lowest + 1) * sizeof (double));
    }
  self->lowest = self->n_nodes;
  self->highest = 0;
}

static void
add_next_entry (gsize row, gsize column, double value, gpointer data)
{
  Step *self = data;
  const gsize node = row % self->n_nodes;

  if (column != self->column_index)
    shift_column (self);
  self->column_index = column;
  self->column[row] += value;
  self->lowest = MIN (self->lowest, node);
  self->highest = MAX (self->highest, node);
}

/* Sets self->slopes, and adds @factor times that operator to the rows.
 */
static void
differentiate (Step *self, const double *values, double factor)
{
  const BwElements *elements = &self->frame->field->elements;

  memset (self->slopes, 0, self->size * sizeof (double));
  for (gsize start = 0; start < self->size; start += self->n_nodes)
    for (guint point = 0; point < elements->n_points; point++)
      {
        const guint a = point % BW_ELEMENT_POINTS;
        const gsize row = start + bw_elements_node_of (point);
        const int inlet = find_inlet (self->frame, start / self->n_nodes);
        const double share = a % BW_DEGREE != 0 ? 1 : inlet < 0 ? 0.5 : inlet == (a == 0);

        for (guint b = 0; b <= BW_DEGREE; b++)
          {
            const double weight = elements->slopes[a][b] / self->frame->shape.step * share;

            self->slopes[row] += weight * (values[row - a + b] - values[row]);
            add_entry (row, row - a + b, factor * weight, self);
          }
      }
}

static void
linearise_flow (Step *self)
{
  const BwFrontFrame *frame = self->frame;
  BwField *field = frame->field;

  differentiate (self, frame->y, frame->speed);
  for (guint j = 0; j < field->model->n_delays; j++)
    {
      const double delay = bw_system_delay (field->system, j);

      look_ahead (self, frame->speed * delay);
      read_ahead (self, frame->y, 1, self->delayed + j * self->size);
      read_ahead (self, self->slopes, delay, self->delayed_slopes + j * self->size);
    }
  bw_field_rate (field, 0, frame->y, self->delayed, self->size, self->rhs);
  bw_field_linearise (field);
  bw_field_apply (field, NULL, self->delayed_slopes, self->size, FALSE, self->by_speed);
  bw_field_list_entries (field, 0, FALSE, add_entry, self);
  for (guint j = 0; j < field->model->n_delays; j++)
    {
      look_ahead (self, frame->speed * bw_system_delay (field->system, j));
      bw_field_list_entries (field, 1 + j, FALSE, add_delayed_entry, self);
    }
  for (gsize at = 0; at < self->size; at++)
    {
      self->rhs[at] += frame->speed * self->slopes[at];
      self->by_speed[at] += self->slopes[at];
    }
}

static void
linearise_map (Step *self)
{
  const BwFrontFrame *frame = self->frame;

  bw_field_rate (frame->field, 0, frame->y, NULL, 0, self->spare);
  bw_field_linearise (frame->field);
  look_ahead (self, frame->speed);
  bw_field_list_entries (frame->field, 0, FALSE, add_next_entry, self);
  shift_column (self);
  differentiate (self, self->spare, 0);
  read_ahead (self, self->spare, 1, self->rhs);
  read_ahead (self, self->slopes, 1, self->by_speed);
  for (gsize at = 0; at < self->size; at++)
    {
      self->rhs[at] -= frame->y[at];
      add_entry (at, at, -1, self);
    }
}

/* Leaves minus the change in self->rhs. */
static gboolean
take_step (Step *self, double shift)
{
  const BwFrontFrame *frame = self->frame;
  const BwFrontSides *sides = frame->sides;
  const gsize middle = sides->lead * self->n_nodes + (gsize) frame->shape.count[0] * BW_DEGREE;

  choose_held (self);
  bw_band_begin (self->band, 1);
  if (bw_dynamics_is_continuous (frame->field->model->dynamics))
    linearise_flow (self);
  else
    linearise_map (self);
  for (gsize at = 0; at < self->size; at++)
    {
      bw_band_add (self->band, at, at, self->is_held[at] ? 1 : -shift);
      add_entry (at, self->size, self->by_speed[at], self);
      if (self->is_held[at])
        self->rhs[at] = frame->y[at] - sides->rests[at % self->n_nodes > 0][at / self->n_nodes];
    }
  bw_band_add (self->band, self->size, middle, 1);
  self->rhs[self->size] = frame->y[middle] - (sides->rests[0][sides->lead] + sides->rests[1][sides->lead]) / 2;
  return bw_band_factor (self->band, self->scales) && bw_band_solve (self->band, self->rhs);
}

gboolean
bw_front_frame_solve (BwFrontFrame *self, const BwJob *job)
{
  const BwFrontSides *sides = self->sides;
  const double last_shift = 1 / (10 * crossing_time (self));
  double shift = 1 / fmax (self->first_step, FIRST_STEP / sides->rate);
  g_auto (Step) step;

  step_init (&step, self);
  for (guint k = 0; k < MAX_STEPS && !bw_job_is_cancelled (job) && take_step (&step, shift); k++)
    {
      double largest = 0;

      for (gsize at = 0; at < step.size; at++)
        largest = fmax (largest, fabs (step.rhs[at]) / fmax (sides->sizes[at / step.n_nodes], fabs (self->y[at])));
      if (largest > LARGEST_CHANGE)
        {
          shift = 4 * fmax (shift, last_shift);
          continue;
        }
      for (gsize at = 0; at < step.size; at++)
        self->y[at] -= step.rhs[at];
      self->speed -= step.rhs[step.size];
      if (shift == 0 && fmax (largest, fabs (step.rhs[step.size]) / step.scales[step.size]) < CONVERGED)
        return bw_field_check (self->field) != BW_FIELD_BACKWARD;
      shift = shift > last_shift ? shift / (sides->invasion != 0 ? STEP_GROWTH : STEP_GROWTH * STEP_GROWTH) : 0;
    }
  return FALSE;
}
