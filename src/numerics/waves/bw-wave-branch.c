/* A branch of waves as a problem for the continuation core. */
#include "numerics/waves/bw-wave-branch.h"

#include "numerics/waves/bw-wave-jacobian.h"
#include "numerics/waves/bw-wave-problem.h"
#include "numerics/waves/bw-wave-scale.h"

#include <math.h>

/* In scaled length. The first orbit is tried so far out, and then at a quarter of that, and so on. The corrector
 * may move it by the share of that. */
#define FIRST_AMPLITUDE 0.03
#define AMPLITUDE_TRIES 4
#define FIRST_DRIFT 0.3

/* On the finest mesh that the limits allow, a branch stops at so many times the error allowed. */
#define LAST_EXCESS 10

/* After so many orbits, the parameter is weighted as if the sweep were at most so many times what the branch has
 * covered, though no less than a share of what it is. */
#define SETTLED_ORBITS 5
#define REACH_PER_EXTENT 50
#define LEAST_REACH 1e-4

typedef struct
{
  BwWaveProblem problem; /* first, since the equations take that */
  BwProblem methods;
  gboolean has_left;
  BwStatus reason;
} Run;

static gboolean
is_finer (BwWaveMesh mesh, const BwWave *wave)
{
  return mesh.n_harmonics > wave->n_harmonics || mesh.n_elements > wave->elements.count;
}

static BwStatus
find_trouble (const BwWaveProblem *self, BwWave *wave)
{
  const BwWaveExcess excess = bw_wave_excess (wave, self->allowed);
  const BwWaveMesh next = bw_wave_mesh_choose (wave, self->allowed);
  g_autoptr (BwSystem) system = bw_system_copy (self->task->cycles.system);

  bw_system_set_parameter (system, self->task->cycles.parameter, bw_wave_value (wave));
  if (!bw_system_check (system, NULL))
    return BW_STATUS_UNDEFINED;
  if (!bw_wave_follow_patches (system, self->task->cycles.parameter, wave))
    return BW_STATUS_UNRESOLVED;
  if ((excess.time > LAST_EXCESS && next.n_harmonics <= wave->n_harmonics)
      || (excess.space > LAST_EXCESS && next.n_elements <= wave->elements.count))
    return BW_STATUS_UNRESOLVED;
  return BW_STATUS_OK;
}

/* Returns whether the branch goes on. */
static gboolean
record (Run *run, const double *x)
{
  BwWaveProblem *self = &run->problem;
  g_autoptr (BwWave) wave = bw_wave_with (self->wave, x);

  if (run->has_left && bw_wave_problem_ends_at_tip (self))
    return FALSE;
  run->has_left = TRUE;
  run->reason = find_trouble (self, wave);
  if (run->reason == BW_STATUS_OK)
    bw_wave_problem_record_step (self, 1, wave->x);
  return run->reason == BW_STATUS_OK;
}

static gboolean
visit (gpointer data, BwContinuation *continuation, const double *x, const double *tangent)
{
  Run *run = data;

  run->problem.is_recording = TRUE;

  const gboolean goes_on = record (run, x);

  run->problem.is_recording = FALSE;
  return goes_on;
}

/* Where the parameter counts for next to nothing, a branch has a cusp at its largest orbit. */
static void
narrow_reach (BwWaveProblem *self)
{
  const BwCycleBranch *course = self->branch->course;
  const double span = self->task->cycles.hi - self->task->cycles.lo;
  double extent = 0;

  if (course->outlines->len < SETTLED_ORBITS)
    return;
  for (guint i = 1; i < course->outlines->len; i++)
    extent =
        fmax (extent, fabs (bw_cycle_branch_outline (course, i)->value - bw_cycle_branch_end (course, 0)->value));
  self->reach.hi =
      fmin (self->task->cycles.hi, self->reach.lo + fmax (REACH_PER_EXTENT * extent, LEAST_REACH * span));
}

static gboolean
adapt (gpointer data, double *x, double *tangent)
{
  BwWaveProblem *self = data;
  g_autoptr (BwWave) latest = bw_wave_with (self->wave, x);

  narrow_reach (self);
  bw_wave_problem_refer (self, latest);

  const BwWaveMesh mesh = bw_wave_mesh_choose (latest, self->allowed);

  if (mesh.n_harmonics == latest->n_harmonics && mesh.n_elements == latest->elements.count)
    return FALSE;

  g_autoptr (BwWave) moved = bw_wave_resample (latest, x, mesh);
  g_autoptr (BwWave) direction = bw_wave_resample (latest, tangent, mesh);

  bw_wave_problem_refer (self, moved);
  bw_continuation_resize (self->continuation, moved->size, moved->x, direction->x);
  return TRUE;
}

static double
length_of (const BwWaveProblem *self, const double *x, const double *origin)
{
  double square = 0;

  for (guint i = 0; i < self->wave->size; i++)
    square += pow (self->weights[i] * (x[i] - (origin != NULL ? origin[i] : 0)), 2);
  return sqrt (square);
}

/* Starts the continuation a little way along the @arm from @orbit. */
static gboolean
step_out (Run *run, const BwWave *orbit, const double *arm)
{
  BwWaveProblem *self = &run->problem;
  const double length = length_of (self, arm, NULL);
  g_autoptr (BwWave) guess = bw_wave_with (orbit, orbit->x);

  for (int attempt = 0; attempt < AMPLITUDE_TRIES; attempt++)
    {
      const double amplitude = ldexp (FIRST_AMPLITUDE, -2 * attempt);

      for (guint i = 0; i < guess->size; i++)
        guess->x[i] = orbit->x[i] + amplitude / length * arm[i];
      bw_wave_problem_refer (self, guess);
      bw_wave_problem_prepare (self, &run->methods);
      if (!bw_continuation_start (self->continuation, guess->x, arm))
        continue;

      const double *x = bw_continuation_point (self->continuation), value = x[guess->size - 1];

      if (attempt + 1 == AMPLITUDE_TRIES
          || (length_of (self, x, guess->x) < FIRST_DRIFT * amplitude && value >= self->task->cycles.lo
              && value <= self->task->cycles.hi))
        return TRUE;
    }
  return FALSE;
}

/* Makes the way from the start to a first orbit the last step, on a mesh that resolves that orbit. */
static BwStatus
leave (Run *run, const BwWaveStart *start)
{
  BwWaveProblem *self = &run->problem;

  for (BwWaveMesh mesh = bw_wave_get_mesh (start->orbit); bw_wave_mesh_fits (mesh, start->orbit->n_states);)
    {
      g_autoptr (BwWave) orbit = bw_wave_resample (start->orbit, start->orbit->x, mesh);
      g_autoptr (BwWave) probe = bw_wave_resample (start->probe, start->probe->x, mesh);
      g_autofree double *arm = g_new (double, orbit->size);

      bw_wave_problem_refer (self, orbit);
      if (start->origin == BW_CYCLE_ORIGIN_HOPF)
        bw_wave_system_refer (self->system, probe, self->weights);
      if (!bw_wave_system_find_arm (self->system, orbit->x, probe->x, arm) || !step_out (run, orbit, arm))
        return self->excess > LAST_EXCESS ? BW_STATUS_UNRESOLVED : BW_STATUS_NO_CONVERGENCE;

      g_autoptr (BwWave) first = bw_wave_with (orbit, bw_continuation_point (self->continuation));
      g_autoptr (BwWave) tangent = bw_wave_with (orbit, bw_continuation_tangent (self->continuation));
      const BwWaveMesh wanted = bw_wave_mesh_choose (first, self->allowed);

      if (!is_finer (wanted, first))
        {
          bw_continuation_recall (self->continuation, orbit->x, arm, first->x, tangent->x);
          return BW_STATUS_OK;
        }
      mesh = (BwWaveMesh){ .n_harmonics = MAX (mesh.n_harmonics, wanted.n_harmonics),
                           .n_elements = MAX (mesh.n_elements, wanted.n_elements) };
    }
  return BW_STATUS_UNRESOLVED;
}

static void
clear_sample (gpointer data)
{
  BwWaveSample *sample = data;

  bw_wave_free (sample->wave);
  bw_floquet_free (sample->floquet);
}

static BwWaveBranch *
branch_new (const BwWaveStart *start)
{
  BwWaveBranch *branch = g_new0 (BwWaveBranch, 1);

  branch->course = bw_cycle_branch_new_empty (start->origin);
  branch->course->mode = start->mode;
  branch->course->travels = start->travels;
  branch->course->doublings = start->origin == BW_CYCLE_ORIGIN_DOUBLING;
  branch->course->ends[1] = BW_CYCLE_END_FAILED;
  branch->samples = g_array_new (FALSE, FALSE, sizeof (BwWaveSample));
  g_array_set_clear_func (branch->samples, clear_sample);
  return branch;
}

void
bw_wave_branch_free (BwWaveBranch *branch)
{
  if (branch == NULL)
    return;
  bw_cycle_branch_free (branch->course);
  g_array_unref (branch->samples);
  g_free (branch);
}

BwWaveBranch *
bw_wave_branch_follow (const BwWaveTask *task, const BwWaveStart *start, const BwJob *job)
{
  BwWaveBranch *branch = branch_new (start);
  BwCycleBranch *course = branch->course;
  Run run = { .problem = { .task = task,
                           .job = job,
                           .slides = start->slides,
                           .reach = task->habitat->sweep,
                           .tolerance = task->cycles.tolerance,
                           .branch = branch },
              .methods = bw_wave_equations };
  BwWaveProblem *self = &run.problem;

  run.methods.visit = visit;
  run.methods.adapt = adapt;
  bw_wave_find_floors (start->orbit, task->habitat->sizes, self->floors);
  bw_wave_problem_refer (self, start->orbit);
  bw_wave_problem_add_outline (self, start->orbit->x);
  run.reason = leave (&run, start);

  const BwStop stop = run.reason == BW_STATUS_OK ? bw_continuation_run (self->continuation, job) : BW_STOP_PROBLEM;

  course->work = self->effort.work;
  if (stop == BW_STOP_BOUND)
    course->ends[1] = BW_CYCLE_END_RANGE;
  if (course->ends[1] == BW_CYCLE_END_FAILED)
    course->reasons[1] = bw_job_is_cancelled (job)            ? BW_STATUS_CANCELLED
                         : course->work > task->cycles.budget ? BW_STATUS_STEP_LIMIT
                         : stop == BW_STOP_PROBLEM            ? run.reason
                                                              : bw_stop_status (stop);
  bw_wave_problem_clear (self);
  return branch;
}
