/* Leaves a Hopf point, a flip or a period doubling for the branch that is born there. */
#include "numerics/cycles/bw-cycle-start.h"

#include "numerics/cycles/bw-mesh.h"

#include <math.h>
#include <string.h>

#define MAX_ATTEMPTS 12
#define MESH_PASSES 3

/* As shares of the sweep: a move that makes a singular matrix solvable, and the widest first step. */
#define NUDGE 1e-11
#define NEAR 1e-3

#define DISTORTION 0.03 /* the largest correction of the first orbit, as a share of its distance from the start */

/* The state's own size, or where that is zero a part of the largest that it is likely to have. */
static double
typical_size (const BwCycle *cycle, guint state)
{
  double lo, hi;

  if (bw_cycle_lacks (cycle, state))
    return cycle->traits.sizes[state] / 10;
  bw_cycle_node_range (cycle, state, &lo, &hi);
  return bw_cycle_is_logarithm (cycle, state) ? exp (hi) : fmax (hi, -lo);
}

static double
norm (const double *v, const double *weights, guint count)
{
  double sum = 0;

  for (guint i = 0; i < count; i++)
    sum += v[i] * v[i] * weights[i] * weights[i];
  return sqrt (sum);
}

/* Re (q e^{2πis}). */
static void
hopf_direction (const BwCycleStart *start, double *direction)
{
  const BwCycle *cycle = start->cycle;

  for (guint i = 0; i + 2 < cycle->size; i++)
    direction[i] = creal (start->hopf->q[i % cycle->n_states]
                          * cexp (2 * G_PI * I * bw_cycle_node_phase (cycle, i / cycle->n_states)));
}

/* The null vector, by inverse iteration: if @is_doubling, the one whose halves are opposite. The parameter is moved
 * a little, so that the matrix is not exactly singular. */
static gboolean
null_direction (BwCycleProblem *self, const BwCycle *base, gboolean is_doubling, double *direction)
{
  g_autoptr (BwCycle) near = bw_cycle_with (base, base->x);
  guint size = near->size, half = (size - 2) / 2;
  g_autofree double *weights = g_new (double, size);
  g_autofree double *border = g_new0 (double, size);

  border[size - 1] = 1;
  near->x[size - 1] += NUDGE * (self->task->hi - self->task->lo);
  bw_cycle_problem_refer (self, near);
  bw_cycle_problem_weights (self, weights);
  if (!bw_collocation_factor (self->collocation, near->x, border))
    return FALSE;
  for (guint i = 0; i < (is_doubling ? half : size - 2); i++)
    direction[i] = (1.1 + sin (1.0 + i * i)) / weights[i];
  for (guint iteration = 0; iteration < 3; iteration++)
    {
      if (!bw_collocation_solve (self->collocation, direction))
        return FALSE;
      direction[size - 2] = direction[size - 1] = 0;
      for (guint i = 0; i < half && is_doubling; i++)
        {
          direction[i] = (direction[i] - direction[half + i]) / 2;
          direction[half + i] = -direction[i];
        }

      double length = norm (direction, weights, size);

      for (guint i = 0; i < size; i++)
        direction[i] /= length;
    }
  return TRUE;
}

/* Whether the first orbit @x is so near the start that nothing of interest lies between them. */
static gboolean
is_near (const BwCycleProblem *self, const BwCycle *base, const double *x, const double *direction, gboolean strict)
{
  const BwCycleTask *task = self->task;
  guint size = base->size;
  g_autofree double *weights = g_new (double, 2 * size);
  double *correction = weights + size, value = x[size - 1];

  bw_cycle_problem_weights (self, weights);
  for (guint i = 0; i < size; i++)
    correction[i] = x[i] - base->x[i] - direction[i];
  if (value < task->lo || value > task->hi
      || norm (correction, weights, size) > (strict ? DISTORTION : 0.5) * norm (direction, weights, size))
    return FALSE;
  return !strict
         || (fabs (value - bw_cycle_value (base)) < NEAR * (task->hi - task->lo)
             && !bw_cycle_task_asks_between (task, value, bw_cycle_value (base)));
}

/* Deep in a cascade, the next doubling may lie nearer to the start than the usual first step. */
static gboolean
may_have_doubled (BwCycleProblem *self, const double *x)
{
  g_autoptr (BwCycle) first = bw_collocation_cycle (self->collocation, x);

  bw_system_set_parameter (self->system, self->task->parameter, bw_cycle_value (first));

  g_autoptr (BwFloquet) floquet = bw_floquet_compute (self->system, first, 0, &(BwFloquetOptions){ 0 }, self->job);

  return bw_floquet_is_far_from_one (floquet);
}

/* Scales @direction so that no state moves by more than @share of its size, and sets the scales' floors to match:
 * the first steps then each add about as much again. */
static void
set_first_step (BwCycleProblem *self, const BwCycle *base, double share, double *direction)
{
  guint n = base->n_states;
  double largest = 0;

  for (guint a = 0; a < n; a++)
    self->floors[a] = typical_size (base, a);
  for (guint i = 0; i + 2 < base->size; i++)
    largest = fmax (largest, fabs (direction[i]) / (bw_cycle_is_logarithm (base, i % n) ? 1 : self->floors[i % n]));
  for (guint i = 0; i < base->size; i++)
    direction[i] *= share / largest;
  for (guint a = 0; a < n; a++)
    self->floors[a] *= 20 * share;
}

/* How far @direction brings in the populations that @base lacks, in their sizes. */
static double
invader_share (const BwCycle *base, const double *direction)
{
  double share = 0;

  for (guint a = 0; a < base->n_states; a++)
    for (guint i = bw_cycle_lacks (base, a) ? a : base->size; i + 2 < base->size; i += base->n_states)
      share =
          fabs (direction[i]) / base->traits.sizes[a] > fabs (share) ? direction[i] / base->traits.sizes[a] : share;
  return share;
}

/* The orbit without the invader may have a mesh that is far too coarse for it. So that is fitted to the first
 * orbit. */
static gboolean
invade (BwCycleProblem *self, const BwCycle *start, BwContinuation *continuation)
{
  g_autoptr (BwCycle) base = bw_cycle_with (start, start->x);

  for (guint attempt = 0; attempt < MESH_PASSES + MAX_ATTEMPTS && !bw_job_is_cancelled (self->job); attempt++)
    {
      g_autoptr (BwCycle) guess = bw_cycle_with (base, base->x);
      g_autofree double *direction = g_new0 (double, base->size);

      if (!null_direction (self, base, FALSE, direction))
        return FALSE;
      set_first_step (self, base, 0.01 * pow (0.4, MAX (attempt, MESH_PASSES) - MESH_PASSES), direction);

      const double sign = copysign (1, invader_share (base, direction));

      for (guint i = 0; i < base->size; i++)
        guess->x[i] += direction[i] *= sign;
      if (attempt < MESH_PASSES)
        {
          g_autoptr (BwCycle) fitted = bw_mesh_adapt (guess, self->task->tolerance);

          bw_cycle_free (base);
          base = bw_cycle_resample (start, start->x, fitted->n_intervals, fitted->knots);
          continue;
        }
      bw_cycle_problem_refer (self, guess);
      bw_continuation_resize (continuation, guess->size, guess->x, direction);
      bw_continuation_bound (continuation, guess->size - 1, base->forcing.stretch.lo, base->forcing.stretch.hi);
      if (!bw_continuation_start (continuation, guess->x, direction))
        continue;

      const double *x = bw_continuation_point (continuation), value = x[guess->size - 1];

      if (invader_share (base, x) > 0
          && fabs (value - bw_cycle_value (base)) < NEAR * (self->task->hi - self->task->lo)
          && !bw_cycle_task_asks_between (self->task, value, bw_cycle_value (base)))
        return TRUE;
    }
  return FALSE;
}

gboolean
bw_cycle_problem_leave (BwCycleProblem *self, const BwCycleStart *start, BwContinuation *continuation)
{
  const BwCycle *base = start->cycle;
  g_autoptr (BwCycle) guess = bw_cycle_with (base, base->x);
  g_autofree double *direction = g_new0 (double, base->size);

  bw_system_set_parameter (self->system, self->task->parameter, bw_cycle_value (base));
  for (guint a = 0; a < base->n_states; a++)
    self->floors[a] = 0.1 * typical_size (base, a);
  if (start->origin == BW_CYCLE_ORIGIN_INVASION)
    return invade (self, base, continuation);
  if (start->origin == BW_CYCLE_ORIGIN_HOPF)
    hopf_direction (start, direction);
  else if (!null_direction (self, base, TRUE, direction))
    return FALSE;

  /* If no size meets every wish, the second pass takes the largest that lies on the branch. */
  for (guint attempt = 0; attempt < 2 * MAX_ATTEMPTS && !bw_job_is_cancelled (self->job); attempt++)
    {
      set_first_step (self, base, 0.01 * pow (0.4, attempt % MAX_ATTEMPTS), direction);
      for (guint i = 0; i < base->size; i++)
        guess->x[i] = base->x[i] + direction[i];
      bw_cycle_problem_refer (self, guess);
      if (bw_continuation_start (continuation, guess->x, direction)
          && is_near (self, base, bw_continuation_point (continuation), direction, attempt < MAX_ATTEMPTS)
          && !(start->origin == BW_CYCLE_ORIGIN_DOUBLING && attempt < MAX_ATTEMPTS
               && may_have_doubled (self, bw_continuation_point (continuation))))
        return TRUE;
    }
  return FALSE;
}
