/* A branch of cycles as a problem for the continuation core. */
#include "numerics/cycles/bw-cycle-continuation.h"

#include "numerics/cycles/bw-cycle-crossings.h"
#include "numerics/cycles/bw-cycle-ends.h"
#include "numerics/cycles/bw-cycle-start.h"
#include "numerics/cycles/bw-forced.h"
#include "numerics/cycles/bw-logarithms.h"
#include "numerics/cycles/bw-mesh.h"

#include <math.h>
#include <string.h>

#define MAX_STEP 0.15
#define MAX_STEPS 2000
#define MIN_STEP 1e-7 /* the corrector's error would be a tenth of a shorter one */

/* The corrector works to a hundredth of the mesh's tolerance, but within these, and leaves a defect of the third.
 */
#define LOOSEST_CORRECTOR 1e-8
#define TIGHTEST_CORRECTOR 1e-11
#define LEAST_DEFECT 1e-7

/* The swing over the depth, for the motion: a deeper trough changes too fast to follow. */
#define DEEPEST_CORNER 200

/* A branch that fails while its period grows within this share of the sweep has met a homoclinic orbit. */
#define NEARLY_STILL 1e-4

/* A state that falls below this share of its floor in one step has not dwindled, but gone. */
#define GONE 1e-4

typedef struct
{
  BwCycleProblem problem;
  BwContinuation *continuation;
  double stride[2]; /* of the last step, in the logarithm of the period and in the parameter */
  double heading;   /* the sign of the first step's change of parameter */
} Run;

static gboolean
residual (gpointer data, const double *x, double *f)
{
  return bw_collocation_residual (((Run *) data)->problem.collocation, x, f);
}

static gboolean
factor (gpointer data, const double *x, const double *border)
{
  BwCycleProblem *self = &((Run *) data)->problem;

  self->branch->work += bw_collocation_get_work (self->collocation);
  return !bw_job_is_cancelled (self->job) && bw_collocation_factor (self->collocation, x, border);
}

static gboolean
solve (gpointer data, double *rhs)
{
  return bw_collocation_solve (((Run *) data)->problem.collocation, rhs);
}

/* A moving mesh hides most of a step from the nodes, and what is left of the tangent then swings wildly while the
 * orbit hardly changes. So the period and the parameter, which drive the mesh, count for it too: but not for so
 * much that the longest step would hold them back. */
static void
weights (gpointer data, const double *x, double *out)
{
  const Run *run = data;
  const BwMeshMotion *motion = bw_collocation_get_motion (run->problem.collocation);

  bw_cycle_problem_weights (&run->problem, out);
  if (motion == NULL)
    return;

  double *last = out + run->problem.cycle->size - 2;
  const double stride = hypot (last[0] * run->stride[0], last[1] * run->stride[1]);

  for (guint k = 0; k < 2; k++)
    last[k] *= CLAMP (MAX_STEP / (2 * stride), 1, motion->leverage);
}

/* The mesh was chosen for the orbit before the step, and must still suit the one after it. */
static gboolean
approve (gpointer data, const double *from, const double *to)
{
  BwCycleProblem *self = &((Run *) data)->problem;
  g_autoptr (BwCycle) next = bw_collocation_cycle (self->collocation, to);

  return !bw_cycle_problem_overshoots (self, from, to)
         && bw_collocation_defect (self->collocation, to) < fmax (3 * self->task->tolerance, LEAST_DEFECT)
         && (next->is_map || bw_mesh_error (next) < 30 * fmax (self->task->tolerance, self->mesh_error));
}

/* The fraction at which the last step comes back to the seed, which then replaces *@end; or NaN. */
static double
find_closure (Run *run, BwCycle **end)
{
  BwCycleProblem *self = &run->problem;
  const BwCycle *to = *end;
  double value = bw_cycle_value (self->seed), before = bw_cycle_branch_end (self->branch, 1)->value;

  if ((before - value) * run->heading >= 0 || (bw_cycle_value (to) - value) * run->heading < 0)
    return NAN;

  g_autofree double *x = g_new (double, to->size);
  double fraction = bw_continuation_locate_value (run->continuation, to->size - 1, value, 0, 1, x, NULL);

  if (isnan (fraction))
    return NAN;

  g_autoptr (BwCycle) there = bw_collocation_cycle (self->collocation, x);

  if (bw_cycle_distance (there, self->seed) > bw_cycle_task_sameness (self->task))
    return NAN;
  bw_cycle_free (*end);
  *end = g_steal_pointer (&there);
  return fraction;
}

static gboolean
visit (gpointer data, BwContinuation *continuation, const double *x, const double *tangent)
{
  Run *run = data;
  BwCycleProblem *self = &run->problem;
  g_autoptr (BwCycle) to = bw_collocation_cycle (self->collocation, x);
  gboolean first = bw_continuation_last_step (continuation) == 0;

  /* On the way back from a seed, the branch already ends with it. */
  if (first && self->floquet != NULL)
    return TRUE;
  if (first && self->seed != NULL)
    to->x[to->size - 1] = bw_cycle_value (self->seed);

  double closure = self->seed != NULL && !first ? find_closure (run, &to) : NAN;

  bw_cycle_problem_record_step (self, continuation, isnan (closure) ? 1 : closure, to);
  if (!isnan (closure))
    {
      self->branch->closed = TRUE;
      self->end = BW_CYCLE_END_CYCLE;
      return FALSE;
    }
  return first || !bw_cycle_problem_has_ended (self, to);
}

/* A population that dwindles step by step is still there, and its floor follows it down. */
static void
lower_floors (BwCycleProblem *self, const BwCycle *cycle)
{
  for (guint a = 0; a < cycle->n_states; a++)
    {
      double lo, hi;

      bw_cycle_node_range (cycle, a, &lo, &hi);
      if (bw_cycle_is_logarithm (cycle, a))
        lo = hi = exp (hi);
      if (lo > 0 && hi > GONE * self->floors[a])
        self->floors[a] = fmin (self->floors[a], 30 * hi);
    }
}

static gboolean
adapt (gpointer data, double *x, double *tangent)
{
  Run *run = data;
  BwCycleProblem *self = &run->problem;
  g_autoptr (BwCycle) latest = bw_collocation_cycle (self->collocation, x);
  guint count;

  if (latest->is_map)
    {
      bw_cycle_problem_refer (self, latest);
      return FALSE;
    }

  g_autofree double *knots = bw_mesh_choose (latest, self->task->tolerance, &count);
  g_autoptr (BwCycle) moved = bw_cycle_resample (latest, x, count, knots);
  g_autoptr (BwCycle) direction =
      bw_mesh_motion_carry (bw_collocation_get_motion (self->collocation), latest, tangent, moved);
  g_autofree double *measure = g_new (double, moved->size);

  for (guint k = 0; k < 2; k++)
    run->stride[k] = x[latest->size - 2 + k] - self->cycle->x[latest->size - 2 + k];
  lower_floors (self, moved);
  if (bw_logarithms_choose (self->floors, moved, direction->x))
    memset (self->largest, 0, sizeof self->largest);
  bw_cycle_problem_refer (self, moved);

  /* The mesh is also fine at the corners of a trough, so the motion must follow those too. */
  bw_cycle_problem_weights (self, measure);

  const double *sizes = bw_collocation_get_sizes (self->collocation);

  for (guint a = 0; a < moved->n_states; a++)
    for (guint i = a; i + 2 < moved->size; i += moved->n_states)
      measure[i] *= MIN (self->scales[a] / sizes[i], DEEPEST_CORNER);
  if (!bw_cycle_is_forced (moved))
    bw_collocation_take_motion (self->collocation, bw_mesh_motion_new (moved, measure, direction->x));
  bw_continuation_resize (run->continuation, moved->size, moved->x, direction->x);
  return TRUE;
}

static const BwProblem methods = { .residual = residual,
                                   .factor = factor,
                                   .solve = solve,
                                   .weights = weights,
                                   .approve = approve,
                                   .visit = visit,
                                   .adapt = adapt };

static void
prepare (Run *run, const BwCycle *cycle)
{
  BwCycleProblem *self = &run->problem;
  const BwInterval bounds = bw_cycle_is_forced (cycle) ? cycle->forcing.stretch
                                                       : (BwInterval){ .lo = self->task->lo, .hi = self->task->hi };
  BwContinuationOptions options = { .max_step = MAX_STEP,
                                    .min_step = MIN_STEP,
                                    .max_angle = 0.35,
                                    .tolerance =
                                        CLAMP (self->task->tolerance / 100, TIGHTEST_CORRECTOR, LOOSEST_CORRECTOR),
                                    .max_steps = MAX_STEPS,
                                    .reuse_factors = TRUE };

  bw_continuation_free (run->continuation);
  run->continuation = bw_continuation_new (&methods, run, cycle->size, &options);
  bw_continuation_bound (run->continuation, cycle->size - 1, bounds.lo, bounds.hi);
  self->end = BW_CYCLE_END_FAILED;
  self->reason = BW_STATUS_OK;
  self->work_before = self->branch->work;
  memset (self->largest, 0, sizeof self->largest);
}

/* A forced branch is followed stretch by stretch. */
static BwStop
run_through_stretches (Run *run)
{
  BwCycleProblem *self = &run->problem;
  const gsize work_before = self->work_before;
  BwStop stop = bw_continuation_run (run->continuation, self->job);

  while (stop == BW_STOP_BOUND && bw_cycle_is_forced (self->cycle))
    {
      g_autoptr (BwCycle) last =
          bw_collocation_cycle (self->collocation, bw_continuation_point (run->continuation));
      const BwInterval stretch = last->forcing.stretch;
      const double value = bw_cycle_value (last), heading = value - stretch.lo > stretch.hi - value ? 1 : -1;
      g_autoptr (BwCycle) next = (heading > 0 ? stretch.hi < self->task->hi : stretch.lo > self->task->lo)
                                     ? bw_forced_carry_over (self->system, last, heading, self->task->tolerance)
                                     : NULL;

      if (next == NULL)
        break;

      g_autofree double *direction = g_new0 (double, next->size);

      direction[next->size - 1] = heading;
      prepare (run, next);
      self->work_before = work_before;
      bw_cycle_problem_refer (self, next);
      if (!bw_collocation_correct (self->collocation, next->x, self->job)
          || !bw_continuation_start (run->continuation, next->x, direction))
        return BW_STOP_STEP_TOO_SMALL;
      stop = bw_continuation_run (run->continuation, self->job);
    }
  return stop;
}

/* Runs to the branch's end 1, if it could be @started. */
static void
finish (Run *run, gboolean started)
{
  BwCycleProblem *self = &run->problem;
  BwStop stop = started ? run_through_stretches (run) : BW_STOP_NONE;

  if (bw_job_is_cancelled (self->job))
    self->reason = BW_STATUS_CANCELLED;
  else if (!started)
    self->reason = BW_STATUS_NO_CONVERGENCE;
  else if (stop == BW_STOP_BOUND)
    self->end = BW_CYCLE_END_RANGE;
  else if (stop != BW_STOP_PROBLEM)
    self->reason = bw_stop_status (stop);

  /* Rounding error can stop a branch just short of the usual test. */
  if (self->reason != BW_STATUS_OK)
    self->end = started && bw_cycle_problem_is_homoclinic (self, NEARLY_STILL) ? BW_CYCLE_END_HOMOCLINIC
                                                                               : BW_CYCLE_END_FAILED;
  self->branch->ends[1] = self->end;
  self->branch->reasons[1] = self->end == BW_CYCLE_END_FAILED ? self->reason : BW_STATUS_OK;
}

static void
run_from_seed (Run *run, double heading)
{
  BwCycleProblem *self = &run->problem;
  g_autofree double *direction = g_new0 (double, self->seed->size);

  run->heading = direction[self->seed->size - 1] = heading;
  prepare (run, self->seed);
  bw_cycle_problem_refer (self, self->seed);
  finish (run, bw_continuation_start (run->continuation, self->seed->x, direction));
}

static void
follow_both_ways (Run *run, const BwCycle *seed)
{
  BwCycleProblem *self = &run->problem;

  for (guint a = 0; a < seed->n_states; a++)
    self->floors[a] = bw_cycle_scale (seed, a) / 20;
  self->seed = seed;
  run_from_seed (run, -1);
  if (self->branch->outlines->len == 0)
    bw_cycle_branch_add (self->branch, seed);
  bw_cycle_branch_reverse (self->branch);
  if (self->branch->closed)
    return;

  /* The first run left the multipliers of its far end. */
  bw_floquet_free (self->floquet);
  bw_system_set_parameter (self->system, self->task->parameter, bw_cycle_value (seed));
  self->floquet = bw_floquet_compute (self->system, seed, self->task->samples_only ? 0 : BW_ALL_MODES,
                                      &self->floquet_options, self->job);
  if (bw_cycle_task_asks_at (self->task, bw_cycle_value (seed)))
    bw_cycle_problem_sample (self, seed);
  run_from_seed (run, 1);
}

BwCycleBranch *
bw_cycle_branch_follow (const BwCycleTask *task, const BwCycleStart *start, const BwJob *job)
{
  g_autoptr (BwSystem) system = bw_system_copy (task->system);
  g_autoptr (BwCollocation) collocation = bw_collocation_new (system, task->parameter);
  g_autofree double *scales = g_new (double, task->n_states);
  g_autofree double *floors = g_new (double, task->n_states);
  Run run = { .problem = { .task = task,
                           .job = job,
                           .system = system,
                           .collocation = collocation,
                           .branch = bw_cycle_branch_new (start),
                           .scales = scales,
                           .floors = floors } };
  BwCycleProblem *self = &run.problem;

  if (start->origin == BW_CYCLE_ORIGIN_SIMULATION)
    follow_both_ways (&run, start->cycle);
  else
    {
      bw_cycle_branch_add (self->branch, start->cycle);
      prepare (&run, start->cycle);
      finish (&run, bw_cycle_problem_leave (self, start, run.continuation));
    }
  bw_continuation_free (run.continuation);
  bw_cycle_free (self->cycle);
  bw_floquet_free (self->floquet);
  return self->branch;
}
