#include "numerics/front/bw-front-frame.h"

#include "numerics/algebra/bw-matrix.h"
#include "numerics/algebra/bw-sparse.h"

#include <math.h>
#include <string.h>

/* The first step over the time of the fastest reaction, and how each grows. A leading edge relaxes like 1/t, and
 * steps of a quarter of t keep up with it. */
#define FIRST_STEP 0.3
#define STEP_GROWTH 1.3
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

typedef struct
{
  guint column;
  double value;
} Entry;

/* One step's linear system. The speed is its last unknown. */
typedef struct
{
  BwFrontFrame *frame;
  gsize n_nodes, size;
  GPtrArray *rows, *next_rows; /* of GArray of Entry; the second is a map's, before its shift */
  GPtrArray *target;
  double lead; /* the distance ahead at which the block that is being listed is read */
  double *rhs, *by_speed, *scales, *delayed, *delayed_slopes, *spare, *slopes;
  BwSparse *sparse;
} Step;

static void
step_clear (Step *self)
{
  g_ptr_array_unref (self->rows);
  g_ptr_array_unref (self->next_rows);
  g_free (self->rhs);
  g_free (self->by_speed);
  g_free (self->scales);
  g_free (self->delayed);
  g_free (self->delayed_slopes);
  g_free (self->spare);
  g_free (self->slopes);
  bw_sparse_free (self->sparse);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Step, step_clear)

static GPtrArray *
new_rows (gsize count)
{
  GPtrArray *rows = g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);

  for (gsize row = 0; row < count; row++)
    g_ptr_array_add (rows, g_array_new (FALSE, FALSE, sizeof (Entry)));
  return rows;
}

/* An invader's tail is measured against its own decay. */
static void
step_init (Step *self, BwFrontFrame *frame)
{
  const BwFrontSides *sides = frame->sides;
  const gsize size = frame->field->size, past = frame->field->model->n_delays * size,
              n_nodes = frame->field->elements.n_nodes;

  *self = (Step){ .frame = frame,
                  .n_nodes = n_nodes,
                  .size = size,
                  .rows = new_rows (size),
                  .next_rows = new_rows (size),
                  .rhs = g_new (double, size + 1),
                  .by_speed = g_new (double, size),
                  .scales = g_new (double, size + 1),
                  .delayed = g_new (double, past),
                  .delayed_slopes = g_new (double, past),
                  .spare = g_new (double, size),
                  .slopes = g_new (double, size),
                  .sparse = bw_sparse_new () };
  for (gsize at = 0; at < size; at++)
    self->scales[at] =
        sides->sizes[at / n_nodes]
        * exp (-sides->decay * fmax (0, sides->invasion * distance_of (frame, (guint) (at % n_nodes))));
  self->scales[size] = sides->rate / sides->decay;
}

static void
append (GPtrArray *rows, gsize row, gsize column, double value)
{
  if (value != 0)
    g_array_append_vals (rows->pdata[row], &(Entry){ .column = (guint) column, .value = value }, 1);
}

/* The weights that read a vector @lead ahead of item @at. Returns the first item that they weigh. */
static gsize
stencil_ahead (const Step *self, gsize at, double lead, double weights[BW_ELEMENT_POINTS])
{
  const gsize node = at % self->n_nodes;

  return at - node
         + bw_elements_stencil (&self->frame->field->elements,
                                place_of (self->frame, distance_of (self->frame, (guint) node) + lead), weights);
}

static void
read_ahead (const Step *self, const double *values, double lead, double factor, double *out)
{
  for (gsize at = 0; at < self->size; at++)
    {
      double weights[BW_ELEMENT_POINTS];
      const gsize first = stencil_ahead (self, at, lead, weights);

      out[at] = 0;
      for (guint k = 0; k <= BW_DEGREE; k++)
        out[at] += factor * weights[k] * values[first + k];
    }
}

static void
add_entry (gsize row, gsize column, double value, gpointer data)
{
  const Step *self = data;
  double weights[BW_ELEMENT_POINTS];

  if (self->lead == 0 || value == 0)
    {
      append (self->target, row, column, value);
      return;
    }

  const gsize first = stencil_ahead (self, column, self->lead, weights);

  for (guint k = 0; k <= BW_DEGREE; k++)
    append (self->target, row, first + k, value * weights[k]);
}

/* Sets self->slopes, with the mean of the two sides at a joint, and adds @factor times that operator to the rows.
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

        for (guint b = 0; b <= BW_DEGREE; b++)
          {
            const double weight = elements->slopes[a][b] / self->frame->shape.step * (a % BW_DEGREE == 0 ? 0.5 : 1);

            self->slopes[row] += weight * (values[row - a + b] - values[row]);
            append (self->rows, row, row - a + b, factor * weight);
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

      read_ahead (self, frame->y, frame->speed * delay, 1, self->delayed + j * self->size);
      read_ahead (self, self->slopes, frame->speed * delay, delay, self->delayed_slopes + j * self->size);
    }
  bw_field_rate (field, 0, frame->y, self->delayed, self->size, self->rhs);
  bw_field_linearise (field);
  bw_field_apply (field, NULL, self->delayed_slopes, self->size, FALSE, self->by_speed);
  self->target = self->rows;
  for (guint block = 0; block <= field->model->n_delays; block++)
    {
      self->lead = block > 0 ? frame->speed * bw_system_delay (field->system, block - 1) : 0;
      bw_field_list_entries (field, block, FALSE, add_entry, self);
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
  self->target = self->next_rows;
  bw_field_list_entries (frame->field, 0, FALSE, add_entry, self);
  differentiate (self, self->spare, 0);
  read_ahead (self, self->spare, frame->speed, 1, self->rhs);
  read_ahead (self, self->slopes, frame->speed, 1, self->by_speed);
  for (gsize at = 0; at < self->size; at++)
    {
      double weights[BW_ELEMENT_POINTS];
      const gsize first = stencil_ahead (self, at, frame->speed, weights);

      self->rhs[at] -= frame->y[at];
      append (self->rows, at, at, -1);
      for (guint k = 0; k <= BW_DEGREE; k++)
        {
          const GArray *source = self->next_rows->pdata[first + k];

          for (guint e = 0; e < source->len; e++)
            append (self->rows, at, g_array_index (source, Entry, e).column,
                    weights[k] * g_array_index (source, Entry, e).value);
        }
    }
}

/* Leaves minus the change in self->rhs. */
static gboolean
take_step (Step *self, double shift)
{
  const BwFrontFrame *frame = self->frame;
  const BwFrontSides *sides = frame->sides;
  const gsize middle = sides->lead * self->n_nodes + (gsize) frame->shape.count[0] * BW_DEGREE;

  for (gsize at = 0; at < self->size; at++)
    {
      g_array_set_size (self->rows->pdata[at], 0);
      g_array_set_size (self->next_rows->pdata[at], 0);
    }
  if (bw_dynamics_is_continuous (frame->field->model->dynamics))
    linearise_flow (self);
  else
    linearise_map (self);
  bw_sparse_begin (self->sparse, (guint) self->size + 1, self->scales);
  for (guint at = 0; at < self->size; at++)
    {
      const GArray *row = self->rows->pdata[at];
      const gsize node = at % self->n_nodes;
      const gboolean is_end = node == 0 || node + 1 == self->n_nodes;

      bw_sparse_add (self->sparse, at, is_end ? 1 : -shift);
      for (guint e = 0; e < row->len && !is_end; e++)
        bw_sparse_add (self->sparse, g_array_index (row, Entry, e).column, g_array_index (row, Entry, e).value);
      if (is_end)
        self->rhs[at] = frame->y[at] - sides->rests[node > 0][at / self->n_nodes];
      else
        bw_sparse_add (self->sparse, (guint) self->size, self->by_speed[at]);
      bw_sparse_end_row (self->sparse);
    }
  bw_sparse_add (self->sparse, (guint) middle, 1);
  bw_sparse_end_row (self->sparse);
  self->rhs[self->size] = frame->y[middle] - (sides->rests[0][sides->lead] + sides->rests[1][sides->lead]) / 2;
  return bw_sparse_factor (self->sparse) && bw_sparse_solve (self->sparse, self->rhs)
         && bw_all_finite (self->rhs, self->size + 1);
}

gboolean
bw_front_frame_solve (BwFrontFrame *self, const BwJob *job)
{
  const BwFrontSides *sides = self->sides;
  /* An edge needs the time to diffuse across the window. */
  const double last_shift = sides->rate / pow (sides->decay * self->field->length, 2) / 10;
  double shift = sides->rate / FIRST_STEP;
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
