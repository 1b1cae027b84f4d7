/* The steps of a branch of collocated orbits, as bw-orbit-step.h wants them. */
#include "numerics/cycles/bw-cycle-crossings.h"

#include "numerics/cycles/bw-cycle-seed.h"
#include "numerics/cycles/bw-orbit-step.h"

#include <math.h>

#define OTHER_ORBIT 1e-3       /* a refinement that moves an orbit by more, at the loosest tolerance, has left it */
#define FINEST_TOLERANCE 1e-12 /* that rounding errors let a mesh reach */

typedef struct
{
  BwCycleProblem *problem;
  BwFloquetOptions options; /* with the refinement fixed */
} Step;

static BwFloquet *
floquet_of (BwCycleProblem *self, const BwCycle *cycle, guint mode, BwFloquetOptions *options)
{
  bw_system_set_parameter (self->system, self->task->parameter, bw_cycle_value (cycle));

  BwFloquet *floquet = bw_floquet_compute (self->system, cycle, mode, options, self->job);

  self->branch->work += floquet->work;
  return floquet;
}

void
bw_cycle_problem_sample (BwCycleProblem *self, const BwCycle *cycle)
{
  const BwCycleTask *task = self->task;
  BwFloquetOptions options = { .thorough = TRUE };
  BwCycleSample sample = { bw_cycle_refine (self->system, task->parameter, cycle,
                                            fmax (task->tolerance / 100, FINEST_TOLERANCE), self->job) };

  /* Right at a fold, Newton's method may cross to the other orbit. */
  if (sample.cycle == NULL || bw_cycle_distance (sample.cycle, cycle) > OTHER_ORBIT)
    {
      bw_cycle_free (sample.cycle);
      sample.cycle = bw_cycle_with (cycle, cycle->x);
    }
  sample.floquet = floquet_of (self, sample.cycle, BW_ALL_MODES, &options);
  g_array_append_val (self->branch->samples, sample);
}

static BwFloquet *
multipliers_at (gpointer data, const double *x, guint mode)
{
  Step *step = data;
  g_autoptr (BwCycle) orbit = bw_collocation_cycle (step->problem->collocation, x);

  return floquet_of (step->problem, orbit, mode, &step->options);
}

static void
add_point (gpointer data, const double *x, BwCyclePoint *point)
{
  BwCycleProblem *problem = ((Step *) data)->problem;

  point->cycle = bw_collocation_cycle (problem->collocation, x);
  bw_cycle_branch_add (problem->branch, point->cycle);
}

static void
sample_at (gpointer data, const double *x)
{
  BwCycleProblem *problem = ((Step *) data)->problem;
  g_autoptr (BwCycle) orbit = bw_collocation_cycle (problem->collocation, x);

  bw_cycle_problem_sample (problem, orbit);
}

static const BwOrbitMethods methods = { .multipliers = multipliers_at,
                                        .add_point = add_point,
                                        .sample = sample_at };

void
bw_cycle_problem_record_step (BwCycleProblem *self, BwContinuation *continuation, double end, const BwCycle *to)
{
  BwFloquet *floquet = floquet_of (self, to, self->task->samples_only ? 0 : BW_ALL_MODES, &self->floquet_options);

  if (self->floquet != NULL)
    {
      Step step = { .problem = self, .options = self->floquet_options };

      step.options.refinement = MAX (self->floquet->refinement, floquet->refinement);
      bw_orbit_step_record (&(BwOrbitStep){ .methods = &methods,
                                            .data = &step,
                                            .task = self->task,
                                            .branch = self->branch,
                                            .continuation = continuation,
                                            .size = to->size,
                                            .end = end,
                                            .at_end = bw_cycle_value (to),
                                            .before = self->floquet,
                                            .after = floquet,
                                            .job = self->job });
    }
  else if (self->branch->outlines->len > 0)
    bw_cycle_outline_judge (bw_cycle_branch_end (self->branch, 1), floquet);

  BwCycleOutline *outline = bw_cycle_branch_add (self->branch, to);

  bw_cycle_outline_judge (outline, floquet);
  outline->error = floquet->error;
  bw_floquet_free (self->floquet);
  self->floquet = floquet;
}
