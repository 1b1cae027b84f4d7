#include "numerics/cycles/bw-collocation.h"

#include "numerics/algebra/bw-matrix.h"
#include "numerics/algebra/bw-sparse.h"
#include "numerics/cycles/bw-condensed.h"
#include "numerics/cycles/bw-logarithms.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define MAX_CORRECTIONS 30

/* Newton's method has converged when a correction and the defect are below these, in the unknowns' sizes. The error
 * left is then about the square of the first. */
#define LAST_CORRECTION 1e-8
#define LAST_DEFECT 1e-6

/* A state that stays below this share of its scale is on its way out, and is not measured by itself. */
#define FAINT 1e-6

#define CONDENSED_GAIN 8 /* about how many times as fast as the sparse factors it is */

struct _BwCollocation
{
  BwSystem *system;
  guint parameter, n, n_blocks;
  BwSparse *sparse;
  BwCondensed *condensed; /* in its place, where the reference allows */
  BwCycle *reference;     /* its knots follow the motion */
  BwMeshMotion *motion;
  double *phase;                       /* the phase condition's row */
  double *sizes;                       /* of each unknown */
  double *scales;                      /* of each state */
  gboolean *one_sign;                  /* likewise */
  BwPhaseStencil gauss[BW_MAX_DEGREE]; /* on an interval of width 1 */

  /* At the current unknowns. */
  double period;
  double *delays, *delay_slopes; /* of each block, the first being no delay */
  BwTimetable timetable;         /* of a forced orbit */

  /* At the current point, whose equation is left · u = step × f(arguments). */
  const double *left;
  guint left_first;
  double step;
  int event; /* whose jump stands for f, or −1 */
  BwPhaseStencil *stencils;
  double *arguments, *velocities, *rate, *by_parameter, *jacobian;
};

BwCollocation *
bw_collocation_new (BwSystem *system, guint parameter)
{
  const BwModel *model = bw_system_get_model (system);
  BwCollocation *self = g_new (BwCollocation, 1);
  guint n = model->n_states, blocks = 1 + model->n_delays;

  *self = (BwCollocation){
    .system = system,
    .parameter = parameter,
    .n = n,
    .n_blocks = blocks,
    .sparse = bw_sparse_new (),
    .delays = g_new0 (double, blocks),
    .delay_slopes = g_new0 (double, blocks),
    .stencils = g_new0 (BwPhaseStencil, blocks),
    .arguments = g_new (double, blocks *n),
    .velocities = g_new0 (double, blocks *n),
    .scales = g_new (double, n),
    .one_sign = g_new (gboolean, n),
    .rate = g_new (double, n),
    .by_parameter = g_new (double, n),
    .jacobian = g_new (double, blocks *n *n),
  };
  return self;
}

void
bw_collocation_free (BwCollocation *self)
{
  if (self == NULL)
    return;
  bw_sparse_free (self->sparse);
  bw_condensed_free (self->condensed);
  bw_cycle_free (self->reference);
  bw_mesh_motion_free (self->motion);
  g_free (self->phase);
  g_free (self->sizes);
  g_free (self->scales);
  g_free (self->one_sign);
  g_free (self->delays);
  g_free (self->delay_slopes);
  g_free (self->stencils);
  g_free (self->arguments);
  g_free (self->velocities);
  g_free (self->rate);
  g_free (self->by_parameter);
  g_free (self->jacobian);
  g_free (self);
}

/* On each interval ∫ u r′ is one bilinear form in the nodes of the two, whatever the width. */
static void
set_phase_condition (BwCollocation *self, const double *scales)
{
  const BwCycle *cycle = self->reference;
  const gsize m = cycle->basis.degree, n = self->n, count = cycle->size - 2;
  double form[BW_MAX_DEGREE + 1][BW_MAX_DEGREE + 1] = { { 0 } };

  for (gsize k = 0; k < m; k++)
    for (gsize i = 0; i <= m; i++)
      for (gsize j = 0; j <= m; j++)
        form[i][j] += cycle->basis.weights[k] * self->gauss[k].slopes[i] * self->gauss[k].values[j];
  for (gsize a = 0; a < n; a++)
    for (gsize first = a; first < count; first += m * n)
      {
        const gsize last = first + m * n < count ? first + m * n : a;
        double sums[BW_MAX_DEGREE + 1] = { 0 };

        for (gsize i = 1; i <= m; i++)
          {
            const double rise = cycle->x[i < m ? first + i * n : last] - cycle->x[first];

#pragma omp simd
            for (gsize j = 0; j <= BW_MAX_DEGREE; j++)
              sums[j] += form[i][j] * rise;
          }
        for (gsize j = 0; j <= m; j++)
          self->phase[j < m ? first + j * n : last] += sums[j] * (1 / (scales[a] * scales[a]));
      }
}

/* A state that keeps its sign is measured by its own size, so that a deep trough keeps its digits. */
static void
set_sizes (BwCollocation *self, const double *scales, double span)
{
  const BwCycle *cycle = self->reference;

  for (guint a = 0; a < self->n; a++)
    {
      double lo, hi;

      bw_cycle_node_range (cycle, a, &lo, &hi);
      self->scales[a] = scales[a];
      self->one_sign[a] = bw_cycle_keeps_sign (cycle, a) && fmax (hi, -lo) > FAINT * scales[a];
      for (guint i = a; i + 2 < cycle->size; i += self->n)
        self->sizes[i] = self->one_sign[a] ? MIN (fabs (cycle->x[i]), scales[a]) : scales[a];
    }
  self->sizes[cycle->size - 2] = 1;
  self->sizes[cycle->size - 1] = span;
}

void
bw_collocation_refer (BwCollocation *self, const BwCycle *reference, const double *scales, double span)
{
  bw_cycle_free (self->reference);
  self->reference = bw_cycle_with (reference, reference->x);
  bw_collocation_take_motion (self, NULL);
  if (self->n_blocks > 1 || reference->is_map || bw_cycle_is_forced (reference))
    g_clear_pointer (&self->condensed, bw_condensed_free);
  else if (self->condensed == NULL)
    self->condensed = bw_condensed_new (self->system, self->parameter);
  self->phase = g_renew (double, self->phase, reference->size);
  self->sizes = g_renew (double, self->sizes, reference->size);
  memset (self->phase, 0, reference->size * sizeof (double));
  for (guint k = 0; k < reference->basis.degree; k++)
    bw_basis_evaluate (&reference->basis, reference->basis.points[k], self->gauss[k].values, self->gauss[k].slopes);
  if (reference->is_map || bw_cycle_is_forced (reference))
    self->phase[reference->size - 2] = 1;
  else
    set_phase_condition (self, scales);
  set_sizes (self, scales, span);
}

const double *
bw_collocation_get_sizes (const BwCollocation *self)
{
  return self->sizes;
}

void
bw_collocation_take_motion (BwCollocation *self, BwMeshMotion *motion)
{
  bw_mesh_motion_free (self->motion);
  self->motion = motion;
}

const BwMeshMotion *
bw_collocation_get_motion (const BwCollocation *self)
{
  return self->motion;
}

BwCycle *
bw_collocation_cycle (const BwCollocation *self, const double *x)
{
  BwCycle *cycle = bw_cycle_with (self->reference, x);

  if (self->motion != NULL)
    bw_mesh_motion_move (self->motion, bw_mesh_motion_progress (self->motion, cycle, x), cycle);
  return cycle;
}

static gboolean
load (BwCollocation *self, const double *x)
{
  const BwCycle *cycle = self->reference;

  self->period = cycle->is_map ? cycle->n_intervals : exp (x[cycle->size - 2]);
  if (self->motion != NULL)
    bw_mesh_motion_move (self->motion, bw_mesh_motion_progress (self->motion, cycle, x), self->reference);
  bw_system_set_parameter (self->system, self->parameter, x[cycle->size - 1]);
  if (bw_cycle_is_forced (cycle))
    {
      bw_forcing_read (&cycle->forcing, self->system, x[cycle->size - 1], &self->timetable);
      self->period = self->timetable.count == cycle->forcing.n_pieces && self->timetable.season > 0
                         ? cycle->forcing.laps * self->timetable.season
                         : NAN;
    }
  for (guint block = 1; block < self->n_blocks; block++)
    self->delays[block] = bw_system_delay (self->system, block - 1);
  return isnormal (self->period) && bw_all_finite (self->delays, self->n_blocks);
}

static void
move_in_season (BwCollocation *self, const double *x, guint point)
{
  const BwCycle *cycle = self->reference;
  const guint m = cycle->basis.degree, k = point % m, laps = cycle->forcing.laps;
  const double *knot = cycle->knots + point / m, h = knot[1] - knot[0], s = knot[0] + h * cycle->basis.points[k];
  const BwMoment moment = bw_timetable_moment (&self->timetable, laps, s, s);

  self->left_first = point - k;
  self->left = self->gauss[k].slopes;
  self->event = moment.event;
  self->step = moment.event >= 0 ? 1 : h * moment.pace;
  bw_system_set_place (self->system, moment.time, 0);
  for (guint block = 0; block < self->n_blocks; block++)
    {
      BwPhaseStencil *stencil = &self->stencils[block];

      *stencil = moment.event >= 0 ? (BwPhaseStencil){ .values = { 1 } } : self->gauss[k];
      stencil->first = self->left_first;
      if (self->delays[block] != 0)
        bw_cycle_stencil (
            cycle, bw_timetable_phase (&self->timetable, laps, moment.time - self->delays[block], FALSE), stencil);
      bw_cycle_combine (cycle, x, stencil->first, stencil->values, self->arguments + block * self->n);
    }
}

static void
move_in_period (BwCollocation *self, const double *x, guint point)
{
  static const double own_node[BW_MAX_DEGREE + 1] = { 1 };
  const BwCycle *cycle = self->reference;
  guint m = cycle->basis.degree, k = point % m;
  const double *knot = cycle->knots + point / m;
  double h = knot[1] - knot[0];
  double s = cycle->is_map ? knot[0] - h : knot[0] + h * cycle->basis.points[k];

  self->left_first = point - k;
  self->left = cycle->is_map ? own_node : self->gauss[k].slopes;
  self->step = cycle->is_map ? 1 : h * self->period;
  for (guint block = 0; block < self->n_blocks; block++)
    {
      BwPhaseStencil *stencil = &self->stencils[block];

      if (block == 0 && !cycle->is_map)
        {
          *stencil = self->gauss[k];
          stencil->first = self->left_first;
        }
      else
        bw_cycle_stencil (cycle, s - self->delays[block] / self->period, stencil);
      bw_cycle_combine (cycle, x, stencil->first, stencil->values, self->arguments + block * self->n);
    }
}

static void
move_to (BwCollocation *self, const double *x, guint point)
{
  self->event = -1;
  (bw_cycle_is_forced (self->reference) ? move_in_season : move_in_period) (self, x, point);
}

static void
collocate (BwCollocation *self, const double *x, double *f)
{
  for (guint point = 0; point < self->reference->n_nodes; point++)
    {
      double *rows = f + point * self->n;

      move_to (self, x, point);
      if (self->event >= 0)
        bw_logarithms_jump (self->system, self->reference, (guint) self->event, self->arguments, self->rate, NULL);
      else
        bw_logarithms_rate (self->system, self->reference, self->arguments, self->rate);
      bw_cycle_combine (self->reference, x, self->left_first, self->left, rows);
      for (guint a = 0; a < self->n; a++)
        rows[a] -= self->step * self->rate[a];
    }
}

gboolean
bw_collocation_residual (BwCollocation *self, const double *x, double *f)
{
  const BwCycle *cycle = self->reference;
  double phase = 0;

  if (!load (self, x))
    return FALSE;
  if (self->condensed != NULL)
    bw_condensed_collocate (self->condensed, cycle, x, f);
  else
    collocate (self, x, f);
  for (guint i = 0; i < cycle->size; i++)
    phase += self->phase[i] * (x[i] - cycle->x[i]);
  f[cycle->size - 2] = bw_cycle_is_forced (cycle) ? x[cycle->size - 2] - log (self->period) : phase;
  return bw_all_finite (f, cycle->size - 1);
}

static void
add_stencil (BwCollocation *self, guint first, const double *weights, guint state, double factor)
{
  const BwCycle *cycle = self->reference;

  for (guint j = 0; j <= cycle->basis.degree && factor != 0; j++)
    bw_sparse_add (self->sparse, (first + j == cycle->n_nodes ? 0 : first + j) * self->n + state,
                   factor * weights[j]);
}

static void
add_nodes (BwCollocation *self, guint state)
{
  const double *row = self->jacobian + state * self->n_blocks * self->n;

  add_stencil (self, self->left_first, self->left, state, 1);
  for (guint block = 0; block < self->n_blocks; block++)
    for (guint b = 0; b < self->n; b++)
      add_stencil (self, self->stencils[block].first, self->stencils[block].values, b,
                   -self->step * row[block * self->n + b]);
}

/* The period and the parameter also move the delayed phases s − τ/T. */
static void
add_row (BwCollocation *self, guint state, double by_motion)
{
  const double *row = self->jacobian + state * self->n_blocks * self->n;
  double by_period = self->rate[state], by_parameter = self->by_parameter[state];

  add_nodes (self, state);
  for (guint block = 1; block < self->n_blocks; block++)
    for (guint b = 0; b < self->n; b++)
      {
        double entry = row[block * self->n + b],
               motion = entry * self->velocities[block * self->n + b] / self->period;

        by_period += motion * self->delays[block];
        by_parameter -= motion * self->delay_slopes[block];
      }
  for (guint k = 0; k < 2 && self->motion != NULL; k++)
    bw_sparse_add (self->sparse, self->reference->size - 2 + k, by_motion * self->motion->slopes[k]);
  if (!self->reference->is_map)
    bw_sparse_add (self->sparse, self->reference->size - 2, -self->step * by_period);
  bw_sparse_add (self->sparse, self->reference->size - 1, -self->step * by_parameter);
  bw_sparse_end_row (self->sparse);
}

/* The equations' derivative by the motion's progress, from a difference. */
static double *
motion_column (BwCollocation *self, const double *x)
{
  guint count = self->reference->size - 2;
  double *column = g_new0 (double, 2 * count), fastest = DBL_MIN;

  if (self->motion == NULL)
    return column;
  for (guint i = 0; i < self->motion->n_intervals; i++)
    fastest = fmax (fastest, fabs (self->motion->rates[i]));

  double progress = bw_mesh_motion_progress (self->motion, self->reference, x), h = cbrt (DBL_EPSILON) / fastest;

  for (guint side = 0; side < 2; side++)
    {
      bw_mesh_motion_move (self->motion, progress + (side == 0 ? h : -h), self->reference);
      collocate (self, x, column + side * count);
    }
  for (guint i = 0; i < count; i++)
    column[i] = (column[i] - column[count + i]) / (2 * h);
  bw_mesh_motion_move (self->motion, progress, self->reference);
  return column;
}

/* A parameter can move the times of a forced orbit in many ways, so its column comes from a difference. */
static gboolean
factor_forced (BwCollocation *self, const double *x, const double *border)
{
  const BwCycle *cycle = self->reference;
  const guint last = cycle->size - 1;
  const double h = fmin (cbrt (DBL_EPSILON) * (cycle->forcing.sweep.hi - cycle->forcing.sweep.lo),
                         bw_interval_width (cycle->forcing.stretch));
  g_autofree double *moved = g_memdup2 (x, cycle->size * sizeof *x), *above = g_new (double, last),
                    *below = g_new (double, last);
  const double lo = x[last] >= cycle->forcing.sweep.lo ? fmax (x[last] - h, cycle->forcing.sweep.lo) : x[last] - h;

  moved[last] = lo;
  if (!bw_collocation_residual (self, moved, below))
    return FALSE;
  moved[last] = x[last] + h;
  if (!bw_collocation_residual (self, moved, above) || !load (self, x))
    return FALSE;
  bw_sparse_begin (self->sparse, cycle->size, self->sizes);
  for (guint row = 0; row < last; row++)
    {
      const guint a = row % self->n;

      if (a == 0 && row + 1 < last)
        {
          move_to (self, x, row / self->n);
          if (self->event >= 0)
            bw_logarithms_jump (self->system, cycle, (guint) self->event, self->arguments, self->rate,
                                self->jacobian);
          else
            bw_logarithms_jacobian (self->system, cycle, self->arguments, self->rate, self->jacobian, 0, NULL);
        }
      if (row + 1 < last)
        add_nodes (self, a);
      else
        bw_sparse_add (self->sparse, row, 1);
      bw_sparse_add (self->sparse, last, (above[row] - below[row]) / (moved[last] - lo));
      bw_sparse_end_row (self->sparse);
    }
  bw_sparse_add_dense_row (self->sparse, border);
  return bw_sparse_factor (self->sparse);
}

gboolean
bw_collocation_factor (BwCollocation *self, const double *x, const double *border)
{
  const BwCycle *cycle = self->reference;

  if (bw_cycle_is_forced (cycle))
    return factor_forced (self, x, border);

  if (!load (self, x))
    return FALSE;
  if (self->condensed != NULL)
    return bw_condensed_factor (self->condensed, cycle, x, self->motion, self->sizes, self->phase, border);

  g_autofree double *by_motion = motion_column (self, x);

  bw_system_constant_derivatives (self->system, self->parameter, self->delay_slopes + 1, NULL, NULL);
  bw_sparse_begin (self->sparse, cycle->size, self->sizes);
  for (guint point = 0; point < cycle->n_nodes; point++)
    {
      move_to (self, x, point);
      for (guint block = 1; block < self->n_blocks; block++)
        bw_cycle_combine (cycle, x, self->stencils[block].first, self->stencils[block].slopes,
                          self->velocities + block * self->n);
      bw_logarithms_jacobian (self->system, cycle, self->arguments, self->rate, self->jacobian, self->parameter,
                              self->by_parameter);
      for (guint a = 0; a < self->n; a++)
        add_row (self, a, by_motion[point * self->n + a]);
    }
  bw_sparse_add_dense_row (self->sparse, self->phase);
  bw_sparse_add_dense_row (self->sparse, border);
  return bw_sparse_factor (self->sparse);
}

gboolean
bw_collocation_solve (BwCollocation *self, double *rhs)
{
  return self->condensed != NULL ? bw_condensed_solve (self->condensed, rhs) : bw_sparse_solve (self->sparse, rhs);
}

gsize
bw_collocation_get_work (const BwCollocation *self)
{
  const gsize work = (gsize) self->reference->n_nodes * MIN (self->n + 1, 5);

  return self->n_blocks > 1 ? work : self->condensed == NULL ? work / 3 : work / 3 / CONDENSED_GAIN;
}

double
bw_collocation_defect (BwCollocation *self, const double *x)
{
  const BwCycle *cycle = self->reference;
  g_autofree double *f = g_new (double, cycle->size);
  double largest = 0;

  if (!bw_collocation_residual (self, x, f))
    return INFINITY;
  for (guint a = 0; a < self->n; a++)
    for (guint i = a; i + 2 < cycle->size; i += self->n)
      {
        const double size = fabs (x[i]) + fabs (x[i + self->n + 2 < cycle->size ? i + self->n : a]);
        const double defect = fabs (f[i]) / (self->one_sign[a] ? MIN (size, self->scales[a]) : self->scales[a]);

        largest = MAX (defect, largest);
      }
  return largest;
}

gboolean
bw_collocation_correct (BwCollocation *self, double *x, const BwJob *job)
{
  guint size = self->reference->size;
  g_autofree double *border = g_new0 (double, size);
  g_autofree double *change = g_new (double, size);

  border[size - 1] = 1;
  for (guint iteration = 0; iteration < MAX_CORRECTIONS && !bw_job_is_cancelled (job); iteration++)
    {
      double largest = 0;

      change[size - 1] = 0;
      if (!bw_collocation_residual (self, x, change) || !bw_collocation_factor (self, x, border)
          || !bw_collocation_solve (self, change))
        return FALSE;
      for (guint i = 0; i + 1 < size; i++)
        {
          largest = fmax (largest, fabs (change[i]) / self->sizes[i]);
          x[i] -= change[i];
        }
      if (largest < LAST_CORRECTION && bw_collocation_defect (self, x) < LAST_DEFECT)
        return TRUE;
    }
  return FALSE;
}
