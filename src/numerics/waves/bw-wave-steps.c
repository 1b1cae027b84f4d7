/* The steps of a branch of waves, as bw-orbit-step.h wants them. */
#include "numerics/cycles/bw-orbit-step.h"
#include "numerics/waves/bw-wave-problem.h"

#include <math.h>

typedef struct
{
  BwWaveProblem *problem;
  guint refinement;
} Step;

static BwFloquet *
floquet_of (BwWaveProblem *self, const double *x, BwWaveFloquetOptions *options)
{
  g_autoptr (BwWave) wave = bw_wave_with (self->wave, x);
  BwFloquet *floquet = bw_wave_floquet_compute (self->task->habitat, wave, self->scales, options, self->job);

  self->effort.work += floquet->work;
  return floquet;
}

static BwFloquet *
multipliers_at (gpointer data, const double *x, guint mode)
{
  const Step *step = data;

  return floquet_of (
      step->problem, x,
      &(BwWaveFloquetOptions){ .count = BW_WAVE_COUNT_ALL, .refinement = step->refinement, .is_fixed = TRUE });
}

BwCycleOutline *
bw_wave_problem_add_outline (BwWaveProblem *self, const double *x)
{
  g_autoptr (BwWave) wave = bw_wave_with (self->wave, x);
  const BwCycleOutline outline =
      bw_cycle_outline_make (wave->n_states, bw_wave_value (wave), bw_wave_period (wave));

  bw_wave_extremes (wave, outline.min, outline.max);
  self->branch->last_mesh = bw_wave_get_mesh (wave);
  return bw_cycle_branch_append (self->branch->course, outline);
}

static void
add_point (gpointer data, const double *x, BwCyclePoint *point)
{
  bw_wave_problem_add_outline (((Step *) data)->problem, x);
}

/* This work is what the user asked for, and is no part of the budget. */
static void
sample_at (gpointer data, const double *x)
{
  BwWaveProblem *problem = ((Step *) data)->problem;
  g_autoptr (BwWave) rough = bw_wave_with (problem->wave, x);
  BwWaveSample sample = { .wave = bw_wave_problem_refine (problem, rough) };

  if (!problem->task->cycles.samples_only)
    sample.floquet = bw_wave_floquet_list (problem->task->habitat, sample.wave, problem->job);
  g_array_append_val (problem->branch->samples, sample);
}

static const BwOrbitMethods methods = { .multipliers = multipliers_at,
                                        .add_point = add_point,
                                        .sample = sample_at };

static void
look_inside (BwWaveProblem *self, double end, const double *x, const BwFloquet *before, const BwFloquet *after)
{
  Step step = { .problem = self, .refinement = MAX (before->refinement, after->refinement) };

  bw_orbit_step_record (&(BwOrbitStep){ .methods = &methods,
                                        .data = &step,
                                        .task = &self->task->cycles,
                                        .branch = self->branch->course,
                                        .continuation = self->continuation,
                                        .size = self->wave->size,
                                        .end = end,
                                        .at_end = x[self->wave->size - 1],
                                        .before = before,
                                        .after = after,
                                        .job = self->job });
}

static BwFloquet *
unknown_floquet (void)
{
  BwFloquet *floquet = g_new (BwFloquet, 1);

  *floquet = (BwFloquet){ .stability = BW_STABILITY_UNKNOWN,
                          .trivial = NAN,
                          .error = NAN,
                          .multipliers = g_array_new (FALSE, FALSE, sizeof (BwRoot)) };
  return floquet;
}

/* Near an end of the branch a multiplier touches 1, and its error could pass for a crossing. */
static BwFloquet *
judge_step_end (BwWaveProblem *self, const double *x, BwWaveCount count)
{
  self->floquet_options.count = count;

  BwFloquet *floquet = floquet_of (self, x, &self->floquet_options);

  for (guint i = 0; i < floquet->multipliers->len; i++)
    if (cabs (g_array_index (floquet->multipliers, BwRoot, i).value - 1) < floquet->error)
      {
        floquet->n_modes = 0;
        floquet->bounded = FALSE;
      }
  return floquet;
}

/* Where a step changes the verdict, the count at its unstable end is needed after all. */
static void
complete_count (BwWaveProblem *self, double fraction, BwFloquet **floquet, const BwFloquet *other)
{
  if (other->stability != BW_STABILITY_STABLE || (*floquet)->stability != BW_STABILITY_UNSTABLE
      || (*floquet)->n_modes > 0)
    return;

  g_autofree double *x = g_new (double, self->wave->size);

  bw_continuation_inside (self->continuation, fraction, x, NULL);
  bw_floquet_free (*floquet);
  *floquet = judge_step_end (self, x, BW_WAVE_COUNT_ALL);
}

void
bw_wave_problem_record_step (BwWaveProblem *self, double end, const double *x)
{
  BwFloquet *floquet =
      self->task->cycles.samples_only ? unknown_floquet () : judge_step_end (self, x, BW_WAVE_COUNT_FEW);

  /* The first orbit speaks for those before it. */
  if (self->floquet == NULL)
    bw_cycle_outline_judge (bw_cycle_branch_end (self->branch->course, 1), floquet);
  else
    {
      complete_count (self, 0, &self->floquet, floquet);
      complete_count (self, end, &floquet, self->floquet);
    }
  look_inside (self, end, x, self->floquet != NULL ? self->floquet : floquet, floquet);

  BwCycleOutline *outline = bw_wave_problem_add_outline (self, x);

  bw_cycle_outline_judge (outline, floquet);
  outline->error = floquet->error;
  bw_floquet_free (self->floquet);
  self->floquet = floquet;
}

void
bw_wave_problem_sample_step (BwWaveProblem *self, double end, const double *x)
{
  if (bw_cycle_task_asks_between (&self->task->cycles, bw_cycle_branch_end (self->branch->course, 1)->value,
                                  x[self->wave->size - 1]))
    look_inside (self, end, x, self->floquet, self->floquet);
}
