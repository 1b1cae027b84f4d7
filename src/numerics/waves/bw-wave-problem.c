#include "numerics/waves/bw-wave-problem.h"

#include "numerics/waves/bw-wave-jacobian.h"
#include "numerics/waves/bw-wave-scale.h"

#include <math.h>
#include <string.h>

#define MAX_STEP 0.15
#define MAX_STEPS 400
#define MIN_STEP 1e-4 /* a shorter one is a sign that the linear systems fail, and each try is costly */
#define MAX_ANGLE 0.35

/* The corrector works to a hundredth of the mesh's tolerance, but within these. */
#define LOOSEST_CORRECTOR 1e-7
#define TIGHTEST_CORRECTOR 1e-10

/* A step may end on an orbit with so many times the error allowed, or that of the orbit before. */
#define STEP_EXCESS 10

/* A population's error must also be small beside its troughs: in a deeper one than this, the error allowed falls
 * with it, down to rounding. */
#define SHALLOW 1e-3
#define LEAST_TOLERANCE 1e-13

#define SAMPLE_GAIN 100 /* in accuracy */
#define SAMPLE_REFINEMENTS 3

/* A refinement that moves an orbit by more has left it, as it can at a fold. */
#define OTHER_ORBIT 1e-2

static gboolean
residual (gpointer data, const double *x, double *f)
{
  return bw_wave_system_residual (((BwWaveProblem *) data)->system, x, f);
}

static gboolean
factor (gpointer data, const double *x, const double *border)
{
  BwWaveProblem *self = data;

  return (self->is_recording || self->effort.work <= self->task->cycles.budget)
         && bw_wave_system_factor (self->system, x, border);
}

static gboolean
solve (gpointer data, double *rhs)
{
  return bw_wave_system_solve (((BwWaveProblem *) data)->system, rhs);
}

static void
weights (gpointer data, const double *x, double *out)
{
  const BwWaveProblem *self = data;

  memcpy (out, self->weights, self->wave->size * sizeof *out);
}

static double
excess_of (const BwWaveProblem *self, const BwWave *wave)
{
  const BwWaveExcess excess = bw_wave_excess (wave, self->allowed);

  return fmax (excess.time, excess.space);
}

/* The mesh was chosen for the orbit before the step, and must still suit the one after it. */
static gboolean
approve (gpointer data, const double *from, const double *to)
{
  const BwWaveProblem *self = data;
  g_autoptr (BwWave) next = bw_wave_with (self->wave, to);

  return excess_of (self, next) < STEP_EXCESS * fmax (self->excess, 1);
}

const BwProblem bw_wave_equations = {
  .residual = residual, .factor = factor, .solve = solve, .weights = weights, .approve = approve
};

static gboolean
is_on_mesh (const BwWave *wave, BwWaveMesh mesh)
{
  return wave != NULL && wave->n_harmonics == mesh.n_harmonics && wave->elements.count == mesh.n_elements;
}

void
bw_wave_problem_refer (BwWaveProblem *self, const BwWave *wave)
{
  BwWave *copy = bw_wave_with (wave, wave->x);

  bw_wave_follow_patches (self->task->habitat->system, self->task->cycles.parameter, copy);
  if (!is_on_mesh (self->wave, bw_wave_get_mesh (copy)))
    {
      bw_wave_system_free (self->system);
      self->system = bw_wave_system_new (self->task->habitat, copy, &self->effort, self->job);
    }
  bw_wave_free (self->wave);
  self->wave = copy;
  bw_wave_find_scales (copy, self->floors, self->scales);
  for (guint a = 0; a < copy->n_states; a++)
    {
      const gboolean is_present = self->task->populations[a] && self->scales[a] > self->floors[a];
      const double depth = is_present ? fabs (bw_wave_depth (copy, a)) : 1;

      self->allowed[a] = self->scales[a] * fmax (self->tolerance * fmin (depth / SHALLOW, 1), LEAST_TOLERANCE);
    }
  self->excess = excess_of (self, copy);
  g_free (self->weights);
  self->weights = bw_wave_new_weights (copy, self->scales, self->reach);
  bw_wave_system_refer (self->system, copy, self->weights);
  if (self->slides)
    bw_wave_system_pin (self->system, copy);
}

void
bw_wave_problem_prepare (BwWaveProblem *self, const BwProblem *methods)
{
  const BwContinuationOptions options = {
    .max_step = MAX_STEP,
    .min_step = MIN_STEP,
    .max_angle = MAX_ANGLE,
    .tolerance = CLAMP (self->tolerance / 100, TIGHTEST_CORRECTOR, LOOSEST_CORRECTOR),
    .max_steps = MAX_STEPS,
    .reuse_factors = TRUE,
  };

  bw_continuation_free (self->continuation);
  self->continuation = bw_continuation_new (methods, self, self->wave->size, &options);
  bw_continuation_bound (self->continuation, self->wave->size - 1, self->task->cycles.lo, self->task->cycles.hi);
}

void
bw_wave_problem_clear (BwWaveProblem *self)
{
  bw_continuation_free (self->continuation);
  bw_wave_system_free (self->system);
  bw_wave_free (self->wave);
  bw_floquet_free (self->floquet);
  g_free (self->weights);
}

/* Solves again on @mesh, with the parameter held. */
static gboolean
move_to_mesh (BwWaveProblem *self, BwWaveMesh mesh)
{
  g_autoptr (BwWave) guess = bw_wave_resample (self->wave, self->wave->x, mesh);
  g_autofree double *direction = g_new0 (double, guess->size);
  double square = 0;

  direction[guess->size - 1] = 1;
  bw_wave_problem_refer (self, guess);
  bw_wave_problem_prepare (self, &bw_wave_equations);
  if (!bw_continuation_start (self->continuation, guess->x, direction))
    return FALSE;

  g_autoptr (BwWave) solved = bw_wave_with (guess, bw_continuation_point (self->continuation));

  for (guint i = 0; i < guess->size; i++)
    square += pow (self->weights[i] * (solved->x[i] - guess->x[i]), 2);
  solved->x[solved->size - 1] = bw_wave_value (guess);
  bw_wave_problem_refer (self, solved);
  return sqrt (square) < OTHER_ORBIT;
}

BwWave *
bw_wave_problem_refine (const BwWaveProblem *self, const BwWave *wave)
{
  BwWaveProblem own = { .task = self->task,
                        .job = self->job,
                        .effort = self->effort,
                        .slides = self->slides,
                        .reach = self->reach,
                        .tolerance = self->tolerance / SAMPLE_GAIN };

  own.effort.work = 0;
  memcpy (own.floors, self->floors, sizeof own.floors);
  bw_wave_problem_refer (&own, wave);

  BwWave *best = bw_wave_with (own.wave, own.wave->x);

  for (guint round = 0; round < SAMPLE_REFINEMENTS && own.excess > 1; round++)
    {
      const BwWaveMesh mesh = bw_wave_mesh_choose (own.wave, own.allowed);

      if (is_on_mesh (own.wave, mesh) || !move_to_mesh (&own, mesh))
        break;
      bw_wave_free (best);
      best = bw_wave_with (own.wave, own.wave->x);
    }
  bw_wave_problem_clear (&own);
  return best;
}
