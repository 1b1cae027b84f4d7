/* Sets a flow up. */
#include "numerics/time/bw-flow.h"

#include "base/bw-limits.h"
#include "kernel/bw-sizes.h"

#include <math.h>
#include <string.h>

#define MOST_BREAKPOINTS 2000
#define MOST_RETURNS 40   /* of each jump */
#define ABSENT_SHARE 0.01 /* of its size, that a state at zero counts as */
#define VECTORS 200       /* that a flow may need, beside one for each delay */
#define RECTANGLE_VECTORS 44
#define FIRST_STEP 1e-6 /* of the duration; error control soon corrects it */

static int
compare_times (gconstpointer a, gconstpointer b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

static void
sort_distinct (GArray *times, double gap)
{
  double *t = (double *) (gpointer) times->data;
  guint kept = 1;

  g_array_sort (times, compare_times);
  for (guint i = 1; i < times->len; i++)
    if (t[i] - t[kept - 1] > gap)
      t[kept++] = t[i];
  g_array_set_size (times, kept);
}

/* The kink at t = 0 returns after each sum of delays, one derivative higher for each term. Past the fifth it is
 * below the methods' order. */
static void
find_breakpoints (BwFlow *flow)
{
  const double duration = flow->options.duration, gap = BW_TIME_RESOLUTION * duration;
  GArray *times = flow->breakpoints = g_array_new (FALSE, TRUE, sizeof (double));

  g_array_set_size (times, 1);
  for (guint level = 0; level < 5 && !flow->has_varying_lags && times->len * flow->n_lags <= MOST_BREAKPOINTS;
       level++)
    {
      for (guint i = 0, count = times->len; i < count; i++)
        for (guint j = 0; j < flow->n_lags; j++)
          {
            const double t = g_array_index (times, double, i) + flow->lags[j].length;

            if (t < duration - gap)
              g_array_append_val (times, t);
          }
      sort_distinct (times, gap);
      if (level == 0 || times->len <= MOST_RETURNS)
        g_array_append_vals (g_array_set_size (flow->returns, 0), &g_array_index (times, double, 1),
                             times->len - 1);
    }

  g_array_append_val (times, duration);
  flow->next_breakpoint = 1;
  flow->pulses = bw_pulses_new (flow->system, duration);
}

/* A population whose rate vanishes with it can fall by many powers of ten and return, so its error is kept relative
 * all the way down. Other states cannot be: their rates hold rounding errors that do not shrink with them. */
static void
find_proportional (BwFlow *flow)
{
  flow->proportional = bw_system_find_vanishing (flow->system);
  for (guint i = 0; flow->grid == NULL && i < flow->n_states; i++)
    flow->proportional[i] &= flow->y[i] != 0;

  /* Under noise like √u a population reaches zero in a finite time. */
  if ((flow->model->form & BW_FORM_NOISE) != 0 && bw_structure_has_roots (bw_system_get_structure (flow->system)))
    memset (flow->proportional, 0, flow->n_states * sizeof (gboolean));
}

/* A trial step may take a state below zero that the solution never takes there. Under a root or a fractional power
 * the rates then have no value, so they are given zero in its place. */
static void
find_clamped (BwFlow *flow)
{
  if (!bw_structure_has_roots (bw_system_get_structure (flow->system)) && (flow->model->form & BW_FORM_NOISE) == 0)
    return;
  flow->clamped = bw_run_find_nonnegative (flow->system);
  for (guint i = 0; flow->start != NULL && i < flow->n_states; i++)
    if (flow->clamped[i] && flow->start[i] < 0)
      {
        g_clear_pointer (&flow->clamped, g_free);
        return;
      }
}

/* A state that starts at zero has no size yet against which to measure its error. */
static void
size_absent_states (BwFlow *flow)
{
  g_autofree double *sizes = NULL;

  for (gsize i = 0; i < flow->n_states; i++)
    {
      gsize point = 0;

      while (point < flow->n_points && flow->y[i * flow->n_points + point] == 0)
        point++;
      if (point < flow->n_points)
        continue;
      if (sizes == NULL)
        sizes = bw_system_find_sizes (flow->system);
      flow->roundings[i] = ABSENT_SHARE * sizes[i];
    }
}

static void
set_up_lags (BwFlow *flow)
{
  flow->lags = g_new0 (BwLag, flow->n_lags);
  flow->shortest = INFINITY;
  for (guint j = 0; j < flow->n_lags; j++)
    {
      const double length = bw_system_delay (flow->system, j);

      /* A delay that is lost in the rounding of t is none. */
      flow->lags[j].length = length > BW_TIME_RESOLUTION * flow->options.duration ? length : 0;
      if (flow->lags[j].length > 0)
        flow->shortest = fmin (flow->shortest, length);
      flow->longest = fmax (flow->longest, flow->lags[j].length);
    }
  flow->reach = flow->longest;
  if (flow->has_varying_lags)
    flow->shortest = 0;
  find_breakpoints (flow);
}

static void
find_constant_slopes (BwSensitivity *self, const BwFlow *flow)
{
  for (gsize copy = 1; copy < flow->n_copies; copy++)
    {
      double *diffusion = self->diffusion + copy * flow->n_states;

      bw_system_constant_derivatives (flow->system, g_array_index (flow->model->unknowns, guint, copy - 1),
                                      self->lengths, diffusion, NULL);
      for (gsize j = 0; j < flow->n_lags; j++)
        {
          self->lags[j * flow->n_copies + copy] = self->lengths[j];
          self->moves_lags |= self->lengths[j] != 0;
        }
      for (guint i = 0; i < flow->n_states && flow->grid != NULL; i++)
        self->moves_diffusion |= diffusion[i] != 0;
    }
}

/* NULL where the flow needs none. */
static BwSensitivity *
sensitivity_new (const BwFlow *flow)
{
  BwSensitivity *self;

  if (flow->n_copies == 1 || !(flow->options.with_sensitivities || flow->model->uses_state_in_delay))
    return NULL;
  self = g_new (BwSensitivity, 1);
  *self = (BwSensitivity){ .moves_lags = flow->has_varying_lags,
                           .lags = g_new0 (double, (gsize) flow->n_lags * flow->n_copies),
                           .diffusion = g_new0 (double, (gsize) flow->n_copies * flow->n_states),
                           .history_rates = g_new0 (double, (gsize) flow->n_states * flow->n_points),
                           .direction = g_new0 (double, bw_system_n_arguments (flow->system)),
                           .lengths = g_new0 (double, flow->n_lags),
                           .modes = flow->grid != NULL ? g_new (double, bw_grid_n_coefficients (flow->grid)) : NULL,
                           .laplacian = g_new (double, flow->n_points) };
  if (flow->options.with_sensitivities)
    find_constant_slopes (self, flow);
  return self;
}

static void
sensitivity_free (BwSensitivity *self)
{
  if (self == NULL)
    return;
  g_free (self->lags);
  g_free (self->diffusion);
  g_free (self->history_rates);
  g_free (self->direction);
  g_free (self->lengths);
  g_free (self->modes);
  g_free (self->laplacian);
  g_free (self);
}

static void
allocate (BwFlow *flow)
{
  const guint stride = flow->grid != NULL ? BW_LANES : 1;

  flow->y = g_new0 (double, flow->size);
  flow->y_new = g_new0 (double, flow->size);
  flow->scratch = g_new0 (double, flow->size);
  flow->delayed = g_new0 (double, flow->size * flow->n_lags);
  flow->recalled = g_new0 (double, flow->size *(1 + flow->n_lags));
  flow->picked = g_new0 (double, bw_system_n_arguments (flow->system));
  flow->lengths = g_new0 (double, flow->n_lags);
  flow->returns = g_array_new (FALSE, FALSE, sizeof (double));
  flow->echoes = g_array_new (FALSE, FALSE, sizeof (double));
  flow->peaks = g_new0 (double, flow->n_states);
  flow->roundings = g_new0 (double, flow->n_states);
  flow->cutoffs = g_new0 (double, flow->n_states);
  flow->floors = g_new0 (double, flow->n_states * flow->n_copies);
  flow->trial = bw_segment_new (flow->size);
  flow->guess = bw_segment_new (flow->size);
  bw_history_init (&flow->history, flow->size);

  flow->initial = bw_lanes_new (bw_system_get_kernel (flow->system), BW_PROGRAM_INITIAL,
                                flow->options.with_sensitivities, stride);
  flow->sensitivity = sensitivity_new (flow);

  bw_lanes_set_parameters (flow->initial, bw_system_get_parameters (flow->system));
  bw_lanes_set_seed (flow->initial, bw_system_get_seed (flow->system), flow->options.run, 0);
}

static void
free_steppers (BwFlow *flow)
{
  if (flow->stepper != NULL)
    flow->stepper->free (flow->stepper);
  if (flow->other != NULL)
    flow->other->free (flow->other);
  flow->stepper = flow->other = NULL;
}

void
bw_flow_set_motion (BwFlow *flow, BwSystem *motion)
{
  g_autoptr (BwLanes) old = flow->rates;

  flow->motion = motion;
  flow->rates = bw_lanes_new (bw_system_get_kernel (motion), BW_PROGRAM_RATE, flow->n_copies - 1,
                              flow->grid != NULL ? BW_LANES : 1);
  bw_lanes_set_parameters (flow->rates, bw_system_get_parameters (motion));
  for (guint k = 0; old != NULL && k < flow->model->n_noises; k++)
    bw_lanes_noises (flow->rates)[k] = bw_lanes_noises (old)[k];
  flow->arguments = bw_lanes_arguments (flow->rates);
  flow->outputs = bw_lanes_outputs (flow->rates);
  free_steppers (flow);
  flow->stepper = flow->field != NULL       ? bw_stepper_new_implicit (flow)
                  : flow->rectangle != NULL ? bw_stepper_new_rectangle (flow)
                  : flow->grid != NULL      ? bw_stepper_new_exponential (flow)
                                            : bw_stepper_new_explicit (flow);
  flow->stale = TRUE;
}

void
bw_flow_check_field (BwFlow *flow)
{
  bw_field_linearise (flow->field);

  const BwFieldFault fault = bw_field_check (flow->field);

  if (fault == BW_FIELD_SOUND)
    return;
  flow->end.status = BW_STATUS_UNDEFINED;
  flow->end.cause = fault == BW_FIELD_BACKWARD ? BW_RUN_CAUSE_BACKWARD : BW_RUN_CAUSE_WRONG_END;
}

/* In the order in which they act: an event sees the present mean of a window, and may end a slide. */
static void
add_interludes (BwFlow *flow)
{
  static BwInterlude *(*const makers[BW_MOST_INTERLUDES]) (BwFlow * flow) = {
    bw_interlude_new_noise,  bw_interlude_new_lags,     bw_interlude_new_windows,
    bw_interlude_new_events, bw_interlude_new_switches,
  };

  for (guint k = 0; k < BW_MOST_INTERLUDES; k++)
    {
      flow->interludes[flow->n_interludes] = makers[k](flow);
      flow->n_interludes += flow->interludes[flow->n_interludes] != NULL;
    }
}

static void
take_start (BwFlow *flow, const double *start)
{
  flow->start = g_new0 (double, flow->n_states);
  memcpy (flow->start, start, flow->model->n_listed * sizeof (double));
  bw_system_settle_hidden (flow->system, flow->start);
}

static guint
count_intervals (const BwModel *model, const BwRunOptions *options)
{
  const guint round = model->has_transport || options->on_elements ? BW_LEAST_ELEMENTS * BW_DEGREE : 1;

  return model->space->has_domain && !options->uniform ? (options->grid + round - 1) / round * round : 0;
}

gsize
bw_flow_count_points (BwSystem *system, const BwRunOptions *options)
{
  const BwModel *model = bw_system_get_model (system);
  guint cells[2];

  if (!model->space->is_rectangle || options->uniform)
    return count_intervals (model, options) + 1;
  bw_rectangle_count_cells (options->grid, (double[]){ bw_system_length (system), bw_system_breadth (system) },
                            cells);
  return (gsize) cells[BW_ALONG_X] * cells[BW_ALONG_Y];
}

gboolean
bw_flow_fits (BwSystem *system, const BwRunOptions *options, guint n_copies)
{
  const BwModel *model = bw_system_get_model (system);
  const gsize vectors =
      model->space->is_rectangle ? RECTANGLE_VECTORS + 2 * model->n_delays : VECTORS + model->n_delays;

  return bw_flow_count_points (system, options) * n_copies * model->n_states * vectors * sizeof (double)
         <= BW_MAX_WORK_BYTES;
}

static void
set_up_rectangle (BwFlow *flow)
{
  flow->rectangle = bw_rectangle_new (
      flow->model->space, flow->options.grid,
      (double[]){ bw_system_length (flow->system), bw_system_breadth (flow->system) }, flow->options.team);
  flow->shared_rates = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_lanes_free);
  for (guint member = 1; member < bw_team_size (flow->options.team); member++)
    {
      BwLanes *lanes = bw_lanes_new (bw_system_get_kernel (flow->system), BW_PROGRAM_RATE, 0, BW_LANES);

      bw_lanes_set_parameters (lanes, bw_system_get_parameters (flow->system));
      g_ptr_array_add (flow->shared_rates, lanes);
    }
}

void
bw_flow_place (BwFlow *flow, double t, guint point)
{
  if (flow->rectangle == NULL)
    {
      bw_system_set_place (flow->system, t, bw_flow_position (flow, point));
      return;
    }

  const guint columns = bw_rectangle_n_cells (flow->rectangle, BW_ALONG_X);

  bw_system_set_place (flow->system, t, bw_rectangle_places (flow->rectangle, BW_ALONG_X)[point % columns]);
  bw_system_set_y (flow->system, bw_rectangle_places (flow->rectangle, BW_ALONG_Y)[point / columns]);
}

static gboolean
blurs_patches (const BwFlow *flow)
{
  if (flow->field != NULL)
    return flow->field->patches == BW_PATCHES_IGNORED;
  for (guint i = 0; i < flow->n_states; i++)
    if (bw_graph_jumps_in_space (flow->model->graph, flow->model->states[i].rate))
      return TRUE;
  return FALSE;
}

BwFlow *
bw_flow_new (BwSystem *system, const BwRunOptions *options, guint n_tangents)
{
  BwSystem *own = bw_run_new_system (system, options);
  const BwModel *model = bw_system_get_model (own);
  const gboolean spatial = model->space->has_domain && !options->uniform;
  const gboolean on_elements = spatial && (model->has_transport || options->on_elements);
  const guint intervals = count_intervals (model, options);
  BwFlow *flow = g_new0 (BwFlow, 1);

  flow->system = own;
  flow->has_varying_lags = bw_model_has_varying_delay (model);
  flow->model = model;
  flow->options = *options;
  flow->n_states = model->n_states;
  flow->n_lags = model->n_delays;
  flow->n_points = bw_flow_count_points (own, options);
  flow->n_copies = 1 + (options->with_sensitivities ? model->unknowns->len : n_tangents);
  flow->options.with_sensitivities = options->with_sensitivities && flow->n_copies > 1;
  flow->size = (gsize) flow->n_copies * flow->n_states * flow->n_points;
  flow->end = (BwRunEnd){ .state = -1, .grid = intervals };
  if (!bw_system_check (flow->system, NULL))
    flow->end.status = BW_STATUS_UNDEFINED;
  else if (!bw_flow_fits (own, options, flow->n_copies))
    flow->end.status = BW_STATUS_MEMORY_LIMIT;
  if (flow->end.status != BW_STATUS_OK)
    return flow;

  flow->field = on_elements ? bw_field_new (own, intervals / BW_DEGREE) : NULL;
  if (on_elements)
    bw_field_align (flow->field);
  flow->end.blurs_patches = spatial && blurs_patches (flow);
  if (spatial && model->space->is_rectangle)
    set_up_rectangle (flow);
  flow->grid = on_elements               ? bw_grid_new_on_elements (model->space, &flow->field->elements)
               : flow->rectangle != NULL ? bw_grid_new_on_rectangle (flow->rectangle)
               : spatial                 ? bw_grid_new (model->space, intervals)
                                         : NULL;
  allocate (flow);
  set_up_lags (flow);
  if (options->start != NULL)
    take_start (flow, options->start);
  bw_flow_initial (flow, 0, flow->y);
  if (spatial && options->start == NULL)
    bw_grid_average_jumps (flow->grid, own, flow->y);
  if (on_elements)
    {
      bw_field_start (flow->field, flow->y);
      bw_flow_check_field (flow);
    }
  find_proportional (flow);
  find_clamped (flow);
  size_absent_states (flow);
  /* Tangents are kept near unit length. */
  for (guint field = flow->n_states; field < flow->n_states * flow->n_copies; field++)
    flow->floors[field] = 0.01;
  bw_flow_set_motion (flow, flow->system);
  /* Error control cannot see a pulse of forcing that falls between a step's stages. */
  flow->longest_step = options->duration / (model->uses_time ? 2000 : 40);
  flow->h = FIRST_STEP * options->duration;
  add_interludes (flow);
  bw_flow_pause (flow);
  return flow;
}

void
bw_flow_free (BwFlow *flow)
{
  if (flow == NULL)
    return;
  free_steppers (flow);
  for (guint k = 0; k < flow->n_interludes; k++)
    flow->interludes[k]->free (flow->interludes[k]);
  g_clear_pointer (&flow->returns, g_array_unref);
  g_clear_pointer (&flow->echoes, g_array_unref);
  sensitivity_free (flow->sensitivity);
  g_free (flow->start);
  g_free (flow->recalled);
  g_free (flow->picked);
  g_free (flow->lengths);
  bw_lanes_free (flow->rates);
  bw_lanes_free (flow->initial);
  g_clear_pointer (&flow->shared_rates, g_ptr_array_unref);
  bw_history_clear (&flow->history);
  bw_grid_free (flow->grid);
  bw_field_free (flow->field);
  bw_system_free (flow->system);
  g_clear_pointer (&flow->breakpoints, g_array_unref);
  g_free (flow->y);
  g_free (flow->y_new);
  g_free (flow->scratch);
  g_free (flow->delayed);
  g_free (flow->peaks);
  g_free (flow->floors);
  g_free (flow->cutoffs);
  g_free (flow->roundings);
  g_free (flow->clamped);
  bw_pulses_free (flow->pulses);
  g_free (flow->proportional);
  g_free (flow->trial);
  g_free (flow->guess);
  g_free (flow->lags);
  g_free (flow);
}
