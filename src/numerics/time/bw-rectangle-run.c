#include "numerics/time/bw-rectangle-run.h"

#include "numerics/algebra/bw-matrix.h"
#include "numerics/time/bw-flow-past.h"

#include <math.h>
#include <string.h>

#define FIRST_GRID 32
#define LAST_GRID 512

#define CELLS_FOR_A_THREAD 1024 /* fewer do not repay handing them over */

/* The finest waves are those past this share of the way to the grid's last, along either side. Their share of a
 * field may be this multiple of the tolerance, since those that the grid lacks are far smaller again. */
#define FINEST 0.75
#define TAIL_OVER_TOLERANCE 10
#define LARGEST_TAIL 0.02
#define NEGLIGIBLE_WAVE 1e-6 /* of a state's peak so far */

/* Roughness from the start or from an event is not held against the grid until the last wave has decayed by e to
 * this power, or for the next share of the run. However often events come, the grid is checked after the last. */
#define SMOOTHED 25
#define LONGEST_SMOOTHING 0.05
#define LONGEST_UNCHECKED 0.25

/* A random history keeps a field rough for so many delays, or means of a memory. */
#define ROUGH_DELAYS 2
#define ROUGH_MEMORIES 10

#define STEPS_BETWEEN_CHECKS 16
#define STEPS_BETWEEN_PROBES 64

/* Growth is tried at so many places, for k² in this ratio until diffusion is so much faster than the reactions. */
#define PROBES 7
#define LADDER 1.3
#define MOST_RUNGS 100
#define FAST_DIFFUSION 10
#define MOST_PROBED_STATES 24
#define VISIBLE_GROWTH 3 /* the power of e by which a wave that the grid lacks would grow */

/* In values times steps, of which two cores make some 4·10⁷ a second. A reaction is stiff where it is faster than
 * the step in so many stretches on end, at a pace that would pass the first. */
#define STIFF_WORK 4e9
#define MOST_WORK 2e11
#define STIFF_SHARE 0.5
#define STIFF_STRETCHES 4

typedef struct
{
  BwFlow *flow;
  double *modes;
  double wanted_tail;
  double rough_until, checked;
  gboolean is_coarse;
  double probed; /* the time of the last look for stiffness */
  guint stiff_stretches;
} Watch;

/* Spread over the rectangle, in no line. Needs the past recalled. */
static void
take_jacobian (BwFlow *flow, guint probe, double *jacobian)
{
  const double golden = (sqrt (5) - 1) / 2;
  const BwRectangle *rectangle = flow->rectangle;
  const guint columns = bw_rectangle_n_cells (rectangle, BW_ALONG_X),
              rows = bw_rectangle_n_cells (rectangle, BW_ALONG_Y);
  const guint point =
      (guint) (rows * (probe + 0.5) / PROBES) * columns + (guint) (columns * fmod (golden * (probe + 1), 1));

  bw_past_pick (flow, 0, point, flow->picked);
  bw_flow_place (flow, flow->t, point);
  bw_system_jacobian (flow->system, flow->picked, NULL, jacobian);
}

static double
growth_of_wave (BwFlow *flow, const double *jacobian, double square)
{
  const gsize n = flow->n_states, width = bw_system_n_arguments (flow->system);
  double matrix[MOST_PROBED_STATES * MOST_PROBED_STATES], growth = -INFINITY;
  double complex roots[MOST_PROBED_STATES];

  memset (matrix, 0, n * n * sizeof (double));
  for (gsize i = 0; i < n; i++)
    {
      for (gsize k = 0; k < width; k++)
        matrix[i * n + k % n] += jacobian[i * width + k];
      matrix[i * n + i] -= square * bw_system_diffusion (flow->system, i);
    }
  if (!bw_all_finite (matrix, n * n) || !bw_matrix_eigenvalues (n, matrix, roots))
    return NAN;
  for (gsize i = 0; i < n; i++)
    growth = fmax (growth, creal (roots[i]));
  return growth;
}

/* In a measure that does not change with the states' units. */
static double
fastest_reaction (const BwFlow *flow, const double *jacobian)
{
  const gsize n = flow->n_states, width = bw_system_n_arguments (flow->system);
  double square = 0;

  for (gsize i = 0; i < n; i++)
    for (gsize k = 0; k < width; k++)
      square = fmax (square, fabs (jacobian[i * width + k] * jacobian[k % n * width + i]));
  return sqrt (square);
}

/* Infinite where nothing diffuses. */
static double
slowest_diffusion (BwFlow *flow)
{
  double slowest = INFINITY;

  for (guint i = 0; i < flow->n_states; i++)
    if (bw_system_diffusion (flow->system, i) > 0)
      slowest = fmin (slowest, bw_system_diffusion (flow->system, i));
  return slowest;
}

double
bw_rectangle_find_growth (BwFlow *flow, double square)
{
  const double slowest = slowest_diffusion (flow);
  double most = 0;

  if (flow->n_states > MOST_PROBED_STATES || isinf (slowest))
    return 0;

  g_autofree double *jacobian = g_new (double, (gsize) flow->n_states *bw_system_n_arguments (flow->system));

  bw_past_recall (flow, flow->t, BW_JUMP_BEFORE, flow->y);
  for (guint probe = 0; probe < PROBES; probe++)
    {
      take_jacobian (flow, probe, jacobian);

      /* What the states that stay put do at any wavelength is no wave's doing either. */
      const double last = FAST_DIFFUSION * fastest_reaction (flow, jacobian) / slowest;
      const double level =
          fmax (fmax (growth_of_wave (flow, jacobian, 0), growth_of_wave (flow, jacobian, last)), 0);

      for (guint rung = 0; rung < MOST_RUNGS && square * pow (LADDER, rung) < last; rung++)
        most = fmax (most, growth_of_wave (flow, jacobian, square * pow (LADDER, rung)) - level);
    }
  return most;
}

gboolean
bw_rectangle_is_grainy (BwFlow *flow, guint state)
{
  return bw_system_diffusion (flow->system, state) == 0
         && (bw_graph_node (flow->model->graph, flow->model->states[state].initial)->uses & BW_USES_SEED) != 0;
}

static double
last_square (const BwFlow *flow)
{
  const BwRectangle *rectangle = flow->rectangle;

  return fmin (bw_rectangle_finest_square (rectangle, BW_ALONG_X),
               bw_rectangle_finest_square (rectangle, BW_ALONG_Y));
}

/* The root mean square of a state's finest waves, over that of the whole. */
static double
find_tail (const Watch *self, guint state)
{
  const BwFlow *flow = self->flow;
  BwRectangle *rectangle = flow->rectangle;
  const double *along_x = bw_rectangle_squares (rectangle, BW_ALONG_X),
               *along_y = bw_rectangle_squares (rectangle, BW_ALONG_Y);
  const double fine_x = FINEST * FINEST * bw_rectangle_finest_square (rectangle, BW_ALONG_X),
               fine_y = FINEST * FINEST * bw_rectangle_finest_square (rectangle, BW_ALONG_Y);
  const guint columns = bw_rectangle_n_cells (rectangle, BW_ALONG_X),
              rows = bw_rectangle_n_cells (rectangle, BW_ALONG_Y);
  const double unit = 1 / fmax (flow->peaks[state], BW_VANISHED), *mode = self->modes;
  double whole = 0, finest = 0;

  bw_rectangle_to_modes (rectangle, 1, flow->y + (gsize) state * flow->n_points, self->modes);
  for (guint i = 0; i < columns; i++)
    for (guint j = 0; j < rows; j++, mode++)
      {
        const double square = (*mode * unit) * (*mode * unit);

        whole += square;
        finest += along_x[i] > fine_x || along_y[j] > fine_y ? square : 0;
      }
  return sqrt (finest) / fmax (sqrt (whole), NEGLIGIBLE_WAVE);
}

/* What a mean over each cell leaves of every wave along a side. */
static double *
find_blurs (const BwFlow *flow, BwAlong side)
{
  const guint n = bw_rectangle_n_cells (flow->rectangle, side);
  const double half_cell = bw_rectangle_places (flow->rectangle, side)[0];
  double *blurs = g_new (double, n);

  for (guint k = 0; k < n; k++)
    {
      const double angle = half_cell * sqrt (bw_rectangle_squares (flow->rectangle, side)[k]);

      blurs[k] = angle > 0 ? sin (angle) / (BW_CELL_SIDE * sin (angle / BW_CELL_SIDE)) : 1;
    }
  return blurs;
}

/* A narrow peak or a fine wave in an initial value can fall between the points, and leave the wrong long waves with
 * no short ones to show for it. The cells' means then tell of other waves than the points do. This is their
 * difference over the whole, each as diffusion leaves it once the start has smoothed out. */
static double
find_aliasing (const Watch *self, guint state)
{
  BwFlow *flow = self->flow;
  const double *field = flow->y + (gsize) state * flow->n_points;
  const double *along_x = bw_rectangle_squares (flow->rectangle, BW_ALONG_X),
               *along_y = bw_rectangle_squares (flow->rectangle, BW_ALONG_Y);
  const guint rows = bw_rectangle_n_cells (flow->rectangle, BW_ALONG_Y), first = flow->model->space->first_mode;
  const double least = pow (flow->model->space->wavenumber (first, bw_system_length (flow->system)), 2)
                       + pow (flow->model->space->wavenumber (first, bw_system_breadth (flow->system)), 2);
  const double spread = bw_system_diffusion (flow->system, state) * LONGEST_SMOOTHING * flow->options.duration;
  g_autofree double *means = g_memdup2 (field, flow->n_points * sizeof (double));
  g_autofree double *blurs_x = find_blurs (flow, BW_ALONG_X), *blurs_y = find_blurs (flow, BW_ALONG_Y);
  double peak = fmax (flow->peaks[state], BW_VANISHED), whole = 0, missed = 0;

  bw_grid_average_cells (flow->rectangle, flow->system, state, BW_CELL_SQUARE, means);
  for (guint at = 0; at < flow->n_points; at++)
    peak = fmax (peak, fabs (means[at]));
  bw_rectangle_to_modes (flow->rectangle, 1, means, flow->scratch);
  bw_rectangle_to_modes (flow->rectangle, 1, field, self->modes);
  for (guint at = 0; at < flow->n_points; at++)
    {
      const double left = exp (-spread * fmax (along_x[at / rows] + along_y[at % rows] - least, 0)) / peak;
      const double wave = flow->scratch[at] / (blurs_x[at / rows] * blurs_y[at % rows]);

      whole += pow (wave * left, 2);
      missed += pow ((wave - self->modes[at]) * left, 2);
    }
  return sqrt (missed) / fmax (sqrt (whole), NEGLIGIBLE_WAVE);
}

/* Random draws have no waves to miss, and a state with a step starts at its means. */
static void
check_start (Watch *self)
{
  BwFlow *flow = self->flow;

  for (guint i = 0; i < flow->model->n_listed && !flow->jumped; i++)
    {
      const BwNode initial = flow->model->states[i].initial;

      if (bw_system_diffusion (flow->system, i) > 0
          && (bw_graph_node (flow->model->graph, initial)->uses & BW_USES_SEED) == 0
          && !bw_graph_jumps_in_space (flow->model->graph, initial))
        flow->end.spatial_tail = fmax (flow->end.spatial_tail, find_aliasing (self, i));
    }
  self->is_coarse = flow->end.spatial_tail > self->wanted_tail;
}

/* A state that stays put need not vanish at hostile edges, so its sines say nothing. */
static void
check_resolution (Watch *self, gboolean is_last)
{
  BwFlow *flow = self->flow;
  const double duration = flow->options.duration, calm = flow->t - self->rough_until;
  const gboolean is_due = calm > LONGEST_SMOOTHING * duration
                          || calm * slowest_diffusion (flow) * last_square (flow) > SMOOTHED
                          || (calm >= 0 && flow->t - self->checked > LONGEST_UNCHECKED * duration && !flow->jumped);

  for (guint i = 0; i < flow->model->n_listed && (is_due || is_last); i++)
    if (bw_system_diffusion (flow->system, i) > 0
        || (flow->model->space->mirror > 0 && !bw_rectangle_is_grainy (flow, i)))
      flow->end.spatial_tail = fmax (flow->end.spatial_tail, find_tail (self, i));

  /* No grid would resolve what has only just been made rough. */
  if (is_due || (is_last && self->rough_until == 0))
    {
      self->checked = flow->t;
      self->is_coarse = self->is_coarse || flow->end.spatial_tail > self->wanted_tail;
    }
}

static void
check_stiffness (Watch *self)
{
  BwFlow *flow = self->flow;
  const double step = (flow->t - self->probed) / STEPS_BETWEEN_PROBES;
  double fastest = 0;

  self->probed = flow->t;
  if ((flow->options.duration - flow->t) * (double) flow->size > STIFF_WORK * step)
    {
      const gsize width = bw_system_n_arguments (flow->system);
      g_autofree double *jacobian = g_new (double, flow->n_states *width);

      bw_past_recall (flow, flow->t, BW_JUMP_BEFORE, flow->y);
      for (guint probe = 0; probe < PROBES; probe++)
        {
          take_jacobian (flow, probe, jacobian);
          for (guint i = 0; i < flow->n_states; i++)
            if (-jacobian[i * width + i] > fastest)
              {
                fastest = -jacobian[i * width + i];
                flow->end.state = (int) i;
              }
        }
    }
  self->stiff_stretches = fastest * step > STIFF_SHARE ? self->stiff_stretches + 1 : 0;
  if (self->stiff_stretches < STIFF_STRETCHES)
    {
      flow->end.state = -1;
      return;
    }
  flow->end.status = BW_STATUS_STEP_LIMIT;
  flow->end.cause = BW_RUN_CAUSE_STIFF;
}

static double
find_first_calm (BwFlow *flow)
{
  double calm = ROUGH_DELAYS * flow->longest;

  for (guint k = 0; k + flow->model->n_integrals < flow->model->kernels->len; k++)
    calm = fmax (calm, ROUGH_MEMORIES
                           * bw_system_time (flow->system, g_array_index (flow->model->kernels, BwSpan, k).from));
  return flow->model->uses_random ? fmin (calm, flow->options.duration) : 0;
}

/* Whether the grid has shown itself too coarse. With @may_refine the run ends there. A grainy state keeps the
 * others rough on any grid. */
static gboolean
advance (BwFlowRun *run, gboolean may_refine, const BwJob *job)
{
  BwFlow *flow = run->flow;
  g_autofree double *modes = g_new (double, flow->n_points);

  for (guint i = 0; i < flow->model->n_listed; i++)
    flow->end.is_grainy = flow->end.is_grainy || bw_rectangle_is_grainy (flow, i);

  Watch watch = { .flow = flow,
                  .modes = modes,
                  .wanted_tail = flow->end.is_grainy
                                     ? LARGEST_TAIL
                                     : fmin (TAIL_OVER_TOLERANCE * flow->options.tolerance, LARGEST_TAIL),
                  .rough_until = find_first_calm (flow) };

  bw_flow_check_sources (flow);
  check_start (&watch);
  while (!bw_flow_run_is_over (run))
    {
      if (flow->steps % STEPS_BETWEEN_PROBES == 0
          && bw_rectangle_find_growth (flow, FINEST * FINEST * last_square (flow))
                     * (flow->options.duration - flow->t)
                 > VISIBLE_GROWTH)
        watch.is_coarse = flow->end.lacks_waves = TRUE;
      if ((may_refine && watch.is_coarse) || !bw_flow_run_step (run))
        break;
      if (flow->jumped)
        watch.rough_until = fmax (watch.rough_until, flow->t);
      if (flow->steps % STEPS_BETWEEN_CHECKS == 0)
        check_resolution (&watch, FALSE);
      if (flow->steps % STEPS_BETWEEN_CHECKS == 0 && !flow->end.faint)
        bw_flow_check_faint (flow);
      if (flow->steps % STEPS_BETWEEN_PROBES == 0 && !bw_flow_run_is_over (run))
        check_stiffness (&watch);
      bw_job_report (job, flow->t / flow->options.duration);
      if (bw_job_is_cancelled (job))
        flow->end.status = BW_STATUS_CANCELLED;
    }

  /* Ripples from too coarse a grid can themselves blow up. */
  if (flow->t > 0 && bw_flow_run_is_over (run) && flow->end.status != BW_STATUS_CANCELLED
      && flow->end.cause == BW_RUN_CAUSE_NONE)
    check_resolution (&watch, TRUE);
  return watch.is_coarse;
}

BwRunEnd
bw_run_rectangle (BwSystem *system, const BwRunOptions *options, BwObserver *observer, const BwJob *job)
{
  const guint finest = options->finest_grid > 0 ? options->finest_grid : LAST_GRID;
  BwRunOptions resolved = *options;

  for (resolved.grid = options->grid > 0 ? options->grid : FIRST_GRID;; resolved.grid *= 2)
    {
      const gsize cells = bw_flow_count_points (system, &resolved);
      g_autoptr (BwTeam) team = bw_team_new (job, cells / CELLS_FOR_A_THREAD);

      resolved.team = team;
      resolved.most_steps = MIN (options->most_steps,
                                 (guint64) (MOST_WORK / (double) (cells * bw_system_get_model (system)->n_states)));

      g_auto (BwFlowRun) run = bw_flow_run_start (system, &resolved, observer, 0, NULL, 0);
      BwRunOptions finer = resolved;

      finer.grid *= 2;

      const gboolean may_refine =
          options->grid == 0 && resolved.grid < finest && bw_flow_fits (run.flow->system, &finer, 1);
      const gboolean is_coarse = run.flow->end.status == BW_STATUS_OK && advance (&run, may_refine, job);

      if (!may_refine || !is_coarse || run.flow->end.status == BW_STATUS_CANCELLED
          || run.flow->end.cause != BW_RUN_CAUSE_NONE)
        return bw_flow_run_finish (&run);
    }
}
