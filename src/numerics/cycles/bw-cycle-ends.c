/* Recognises the ends of a branch. At a Hopf point or a doubling the equations are singular, and a step through
 * it would run back along the same orbits. So the branch closes in on it, and the last piece is extrapolated. */
#include "numerics/cycles/bw-cycle-ends.h"

#include "numerics/cycles/bw-mesh.h"

#include <math.h>

#define SMALLEST_STATE 1e-250 /* whose rate can still be divided by it */

/* Of a part's largest mean square: below the first its end is extrapolated if that is near, and below the second in
 * any case. Near is the third, of the branch's extent and of the period. */
#define SMALL_PART 2.5e-3
#define VANISHED_PART 1e-9
#define NEAR_END 1e-3

#define LEAST_KEPT 0.1 /* of what is vanishing, in one step */

/* As shares of the sweep: the parameter's own error along a branch, and its rounding. */
#define PARAMETER_ERROR 1e-8
#define PARAMETER_ROUNDING 1e-12

#define UNBOUNDED 1e12 /* a swing this many times the first orbit has lost that in its rounding */

/* Writes a @part of the orbit @x, on the latest mesh, to @out. */
static void
take_part (const BwCycleProblem *self, BwPart part, const double *x, double *out)
{
  const BwCycle *cycle = self->cycle;
  guint n = cycle->n_states, count = cycle->size - 2;

  if (part == BW_PART_HALVES)
    {
      g_autofree double *later = bw_cycle_node_phases (cycle, 0.5);

      bw_cycle_evaluate_many (cycle, x, later, cycle->n_nodes, out, NULL);
      for (gsize i = 0; i < count; i++)
        out[i] = (x[i] - out[i]) / 2;
    }
  for (guint a = 0; a < n && part == BW_PART_SWING; a++)
    {
      double sum = 0;

      for (guint i = a; i < count; i += n)
        sum += x[i];

      const double mean = sum / cycle->n_nodes;

      for (guint i = a; i < count; i += n)
        out[i] = x[i] - mean;
    }
  out[count] = out[count + 1] = 0;
}

/* The mean products of a part of two orbits with each other. */
typedef struct
{
  double from, mixed, to;
} Products;

static Products
multiply_parts (const BwCycleProblem *self, BwPart part, const double *from, const double *to, const double *scales)
{
  const BwCycle *cycle = self->cycle;
  g_autofree double *a = g_new (double, 2 * cycle->size);
  double *b = a + cycle->size;
  Products sums = { 0 };

  take_part (self, part, from, a);
  take_part (self, part, to, b);
  for (guint state = 0; state < cycle->n_states; state++)
    {
      const double scale = bw_cycle_is_logarithm (cycle, state) ? 1 : scales[state];
      const double weight = 1 / (scale * scale * cycle->n_nodes);

      for (guint i = state; i + 2 < cycle->size; i += cycle->n_states)
        {
          sums.from += weight * a[i] * a[i];
          sums.mixed += weight * a[i] * b[i];
          sums.to += weight * b[i] * b[i];
        }
    }
  return sums;
}

/* A map's orbit of period 2 has one part only, and one of odd period has no halves. A forced orbit may lose its
 * swing and go on. */
static gboolean
has_part (const BwCycle *cycle, BwPart part)
{
  if (bw_cycle_is_forced (cycle))
    return part == BW_PART_HALVES && cycle->forcing.laps % 2 == 0;
  return part == BW_PART_SWING || !cycle->is_map || (cycle->n_nodes % 2 == 0 && cycle->n_nodes > 2);
}

/* The peak of a population in the orbit @x on the latest mesh; NaN for another state, or one that is absent. */
static double
population_peak (const BwCycleProblem *self, const double *x, guint state)
{
  const BwCycle *cycle = self->cycle;
  double peak = -INFINITY;

  if (!bw_cycle_is_forced (cycle) || (cycle->traits.one_sided >> state & 1) == 0 || bw_cycle_lacks (cycle, state))
    return NAN;
  for (guint i = state; i + 2 < cycle->size; i += cycle->n_states)
    peak = fmax (peak, x[i]);
  return bw_cycle_is_logarithm (cycle, state) ? exp (peak) : peak;
}

gboolean
bw_cycle_problem_overshoots (const BwCycleProblem *self, const double *from, const double *to)
{
  for (BwPart part = 0; part < BW_N_PARTS; part++)
    {
      const Products sums =
          has_part (self->cycle, part) ? multiply_parts (self, part, from, to, self->scales) : (Products){ 0 };

      if (sums.mixed < LEAST_KEPT * sums.from)
        return TRUE;
    }
  for (guint a = 0; a < self->cycle->n_states; a++)
    if (population_peak (self, from, a) > 0
        && population_peak (self, to, a) < LEAST_KEPT * population_peak (self, from, a))
      return TRUE;
  return FALSE;
}

static double
extent (const BwCycleBranch *branch)
{
  double lo = INFINITY, hi = -INFINITY;

  for (guint i = 0; i < branch->outlines->len; i++)
    {
      lo = fmin (lo, bw_cycle_branch_outline (branch, i)->value);
      hi = fmax (hi, bw_cycle_branch_outline (branch, i)->value);
    }
  return hi - lo;
}

/* As a part of size a vanishes, the rest of the orbit, the period and the parameter are linear in a². */
static gboolean
has_vanished (BwCycleProblem *self, BwPart part, const BwCycle *to)
{
  const BwCycle *from = self->cycle;
  Products sums = multiply_parts (self, part, from->x, to->x, self->floors);

  self->largest[part] = fmax (self->largest[part], fmax (sums.from, sums.to));
  if (sums.to > 0.9 * sums.from || sums.to > SMALL_PART * self->largest[part])
    return FALSE;

  double ahead = sums.to / (sums.from - sums.to), value = bw_cycle_value (to);
  double gap = ahead * (value - bw_cycle_value (from));
  double stretch = ahead * log (bw_cycle_period (to) / bw_cycle_period (from));
  gboolean near = fabs (gap) <= NEAR_END * extent (self->branch) && fabs (stretch) < NEAR_END
                  && !(part == BW_PART_HALVES && bw_floquet_is_far_from_one (self->floquet));

  if (sums.to > VANISHED_PART * self->largest[part]
      && (!near || bw_cycle_task_asks_between (self->task, value, value + gap)))
    return FALSE;
  if (value + gap < self->task->lo || value + gap > self->task->hi)
    gap = CLAMP (value + gap, self->task->lo, self->task->hi) - value;

  g_autoptr (BwCycle) last = bw_cycle_with (to, to->x);

  take_part (self, part, to->x, last->x);
  for (guint i = 0; i < last->size; i++)
    last->x[i] = to->x[i] - last->x[i];
  for (guint i = last->n_states; i + 2 < last->size && part == BW_PART_SWING; i++)
    last->x[i] = last->x[i - last->n_states];
  bw_cycle_set (last, bw_cycle_period (to) * exp (stretch), value + gap);
  bw_cycle_branch_add (self->branch, last);
  self->end = part == BW_PART_SWING && !to->is_map ? BW_CYCLE_END_HOPF : BW_CYCLE_END_CYCLE;
  return TRUE;
}

/* Where a population dies out, the branch meets one without it. Up to there everything is linear in its size. */
static gboolean
has_died_out (BwCycleProblem *self, guint state, const BwCycle *to)
{
  const BwCycle *from = self->cycle;
  const double before = population_peak (self, from->x, state), after = population_peak (self, to->x, state);
  const double ahead = after / (before - after), value = bw_cycle_value (to),
               gap = ahead * (value - bw_cycle_value (from));

  self->peaks[state] = fmax (self->peaks[state], fmax (before, after));
  if (!(after > 0 && after < 0.9 * before && after < NEAR_END * self->peaks[state]
        && fabs (gap) <= NEAR_END * extent (self->branch))
      || (after > VANISHED_PART * self->peaks[state]
          && bw_cycle_task_asks_between (self->task, value, value + gap)))
    return FALSE;

  g_autoptr (BwCycle) last = bw_cycle_with (to, to->x);
  const double end = CLAMP (value + gap, self->task->lo, self->task->hi);

  for (guint i = 0; i < last->size; i++)
    last->x[i] += ahead * (to->x[i] - from->x[i]);
  for (guint a = 0; a < to->n_states; a++)
    {
      const double peak = population_peak (self, to->x, a);

      if (!(peak - ahead * (population_peak (self, from->x, a) - peak) < LEAST_KEPT * peak))
        continue;
      last->logarithms &= ~((guint64) 1 << a);
      for (guint i = a; i + 2 < last->size; i += last->n_states)
        last->x[i] = 0;
    }
  last->x[last->size - 1] = end;
  bw_cycle_branch_add (self->branch, last);
  self->end = BW_CYCLE_END_CYCLE;
  return TRUE;
}

/* Along a canard the parameter also stands still, but there the extremes move. */
gboolean
bw_cycle_problem_is_homoclinic (const BwCycleProblem *self, double share)
{
  const BwCycleOutline *last = bw_cycle_branch_end (self->branch, 1);

  for (guint i = self->branch->outlines->len; i-- > 0;)
    {
      const BwCycleOutline *earlier = bw_cycle_branch_outline (self->branch, i);

      if (fabs (earlier->value - last->value) > share * (self->task->hi - self->task->lo))
        return FALSE;
      for (guint a = 0; a < self->task->n_states; a++)
        if (fabs (earlier->min[a] - last->min[a]) + fabs (earlier->max[a] - last->max[a])
            > 0.01 * fmax (last->max[a] - last->min[a], self->floors[a]))
          return FALSE;
      if (1.25 * earlier->period < last->period)
        return TRUE;
    }
  return FALSE;
}

/* Whether the swing has grown a hundredfold, well past its first size, while the parameter stood still: as it does
 * where the model is linear. */
static gboolean
is_exploding (const BwCycleProblem *self, guint state)
{
  const BwCycleOutline *first = bw_cycle_branch_end (self->branch, 0),
                       *last = bw_cycle_branch_end (self->branch, 1);

  for (guint i = self->branch->outlines->len; i-- > 0;)
    {
      const BwCycleOutline *earlier = bw_cycle_branch_outline (self->branch, i);
      double swing = earlier->max[state] - earlier->min[state];

      if (fabs (earlier->value - last->value) > PARAMETER_ROUNDING * (self->task->hi - self->task->lo))
        break;
      if (100 * swing < last->max[state] - last->min[state])
        return swing > 10 * self->floors[state] && earlier->stability == BW_STABILITY_CRITICAL;
    }
  return last->max[state] - last->min[state] > UNBOUNDED * (fabs (first->max[state]) + self->floors[state]);
}

static BwStatus
trouble (const BwCycleProblem *self, const BwCycle *to)
{
  const BwCycleOutline *last = bw_cycle_branch_end (self->branch, 1);

  for (guint a = 0; a < to->n_states; a++)
    {
      if (is_exploding (self, a))
        return BW_STATUS_DIVERGED;
      if (!to->is_map && (to->traits.one_sided >> a & 1) != 0 && last->min[a] > 0
          && last->min[a] < (bw_cycle_is_logarithm (to, a) ? SMALLEST_STATE : BW_DEEPEST_TROUGH * last->max[a]))
        return BW_STATUS_UNRESOLVED;
    }
  if (self->branch->work - self->work_before > self->task->budget)
    return BW_STATUS_STEP_LIMIT;
  if (!bw_system_check (self->system, NULL))
    return BW_STATUS_UNDEFINED;
  if (!to->is_map && to->n_intervals >= BW_MAX_INTERVALS && self->mesh_error > 100 * self->task->tolerance)
    return BW_STATUS_UNRESOLVED;
  return BW_STATUS_OK;
}

gboolean
bw_cycle_problem_has_ended (BwCycleProblem *self, const BwCycle *to)
{
  for (BwPart part = 0; part < BW_N_PARTS; part++)
    if (has_part (to, part) && has_vanished (self, part, to))
      return TRUE;
  for (guint a = 0; a < to->n_states; a++)
    if (has_died_out (self, a, to))
      return TRUE;
  if (bw_cycle_problem_is_homoclinic (self, fmax (self->task->tolerance, PARAMETER_ERROR)))
    {
      self->end = BW_CYCLE_END_HOMOCLINIC;
      return TRUE;
    }
  bw_system_set_parameter (self->system, self->task->parameter, bw_cycle_value (to));
  self->reason = trouble (self, to);
  return self->reason != BW_STATUS_OK;
}
