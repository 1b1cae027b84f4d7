/* A shift in time, and on a circle one in space, has the multiplier 1. Those directions are known, and are taken
 * out of the operator. How far it moves them is the error. */
#include "numerics/waves/bw-wave-floquet.h"

#include "numerics/algebra/bw-arnoldi.h"
#include "numerics/algebra/bw-orthogonal.h"
#include "numerics/waves/bw-wave-jacobian.h"
#include "numerics/waves/bw-wave-march.h"
#include "numerics/waves/bw-wave-mesh.h"
#include "numerics/waves/bw-wave-scale.h"

#include <math.h>
#include <string.h>

/* The error that is sought: to count, and to list. Past the last, a
 * multiplier proves nothing. */
#define GOOD_ERROR 1e-4
#define THOROUGH_ERROR 1e-6
#define USABLE_ERROR 0.1

/* A large multiplier magnifies the error with it, and is unstable all the same if it is so many errors outside. */
#define WIDE_MARGIN 30

#define FAR_OUT 4
#define LEAST_ARNOLDI_STEPS 8
#define THOROUGH_ARNOLDI_STEPS 50
#define MAX_REFINEMENT 8

/* What the reactions could make grow must be resolved, though the wave may not show it: so many radians of it in
 * one step, and across one element. */
#define TURN_PER_STEP 2
#define WAVE_PER_ELEMENT 6
#define MOST_STEPS 128 /* for that */
#define RATE_PHASES 16

/* A travelling wave's two shifts are one direction, to within this. */
#define PARALLEL 1e-2

typedef struct
{
  const BwHabitat *habitat;
  const double *scales;
  const BwJob *job;
  BwWave *wave; /* on the grid of the disturbances */
  guint least_steps;
  gboolean misses_some; /* of those that could grow */

  BwWaveMarch *march;
  double *shifts; /* orthonormal histories */
  guint n_shifts;
  double time_error;
  BwFloquet *result;
} Work;

/* A coupling may be huge for a moment without making a disturbance fast, so the mean is of the logarithm. */
static void
choose_mesh (Work *work, const BwWave *wave)
{
  g_autoptr (BwField) field = bw_wave_field_new (work->habitat->system, work->habitat->sweep.parameter, wave);
  const double period = bw_wave_period (wave);
  double mean = 0, diffusion = 0;

  for (guint j = 0; j < RATE_PHASES; j++)
    {
      bw_wave_linearise_field (wave, (double) j / RATE_PHASES, field);
      mean += log1p (period * bw_field_reaction_rate (field, work->scales)) / RATE_PHASES;
      diffusion += bw_field_least_diffusion (field) / RATE_PHASES;
    }

  const double steps = expm1 (mean) / TURN_PER_STEP;
  const double elements = field->length * sqrt (expm1 (mean) / period / diffusion) / WAVE_PER_ELEMENT;
  BwWaveMesh mesh = bw_wave_get_mesh (wave);

  while (mesh.n_elements < elements)
    {
      const BwWaveMesh finer =
          bw_wave_mesh_round ((BwWaveMesh){ .n_harmonics = mesh.n_harmonics, .n_elements = mesh.n_elements + 1 });

      if (!bw_wave_mesh_fits ((BwWaveMesh){ .n_harmonics = MAX (finer.n_harmonics, 2 * BW_LEAST_HARMONICS),
                                            .n_elements = finer.n_elements },
                              wave->n_states))
        break;
      mesh = finer;
    }
  work->wave = bw_wave_resample (wave, wave->x, mesh);
  work->least_steps = (guint) fmax (wave->n_harmonics, ceil (fmin (steps, MOST_STEPS)));

  /* Without a delay, a rate far above the wave's own is a decay, which the march damps as it should. */
  work->misses_some = mesh.n_elements < elements || (steps > MOST_STEPS && field->model->n_delays > 0);
}

static void
remove_shifts (const Work *work, double *history)
{
  const gsize size = bw_wave_march_size (work->march);

  for (gsize k = 0; k < work->n_shifts; k++)
    bw_add_multiple (history, -bw_dot (work->shifts + k * size, history, size), work->shifts + k * size, size);
}

static void
apply (gpointer data, const double *in, double *out)
{
  const Work *work = data;

  bw_wave_march_apply (work->march, in, out);
  remove_shifts (work, out);
}

/* Returns how far the operator moves it. */
static double
add_shift (Work *work, const BwWave *shift, double least_length)
{
  const gsize size = bw_wave_march_size (work->march);
  double *history = work->shifts + work->n_shifts * size, parts[2];
  g_autofree double *moved = g_new (double, size);

  bw_wave_march_read (work->march, shift, history);

  const double length = sqrt (bw_dot (history, history, size));

  bw_orthonormalise (work->shifts, size, work->n_shifts, parts);
  if (!(parts[work->n_shifts] > fmax (PARALLEL * length, least_length)))
    return 0;
  bw_wave_march_apply (work->march, history, moved);
  if (work->n_shifts++ == 0)
    work->result->trivial = bw_dot (history, moved, size);
  bw_add_multiple (moved, -1, history, size);
  return sqrt (bw_dot (moved, moved, size));
}

static gboolean
prepare (Work *work, guint refinement)
{
  const BwModel *model = bw_system_get_model (work->habitat->system);
  BwWaveMarch *march = bw_wave_march_new (work->habitat, work->wave, work->scales, refinement * work->least_steps,
                                          &work->result->work, work->job);

  if (march == NULL)
    return FALSE;

  g_autoptr (BwWave) in_time = bw_wave_differentiate_in_time (work->wave);

  bw_wave_march_free (work->march);
  work->march = march;
  work->shifts = g_renew (double, work->shifts, 2 * (gsize) bw_wave_march_size (march));
  work->n_shifts = 0;
  work->result->refinement = refinement;
  work->result->error = work->time_error = add_shift (work, in_time, 0);
  if (model->space->wraps && !model->uses_position)
    {
      g_autoptr (BwWave) in_space = bw_wave_differentiate_in_space (work->wave);

      work->result->error = fmax (work->time_error, add_shift (work, in_space, THOROUGH_ERROR));
    }
  return TRUE;
}

/* Where the error no longer falls it is the wave's own, and more steps cannot help. Returns whether it refined. */
static gboolean
refine (Work *work, double goal)
{
  const guint first = work->result->refinement;
  double before = INFINITY;

  while (!(work->time_error <= goal) && !(work->time_error > before / 4)
         && work->result->refinement < MAX_REFINEMENT)
    {
      before = work->time_error;
      if (!prepare (work, 2 * work->result->refinement))
        break;
    }
  return work->result->refinement > first;
}

static gboolean
solve (Work *work, BwWaveCount count, GArray *values)
{
  const guint size = bw_wave_march_size (work->march);
  guint steps = count == BW_WAVE_COUNT_THOROUGH ? THOROUGH_ARNOLDI_STEPS : LEAST_ARNOLDI_STEPS;
  const gboolean is_complete =
      count == BW_WAVE_COUNT_FEW
          ? bw_arnoldi_eigenvalues_if_few (apply, work, size, BW_FEW_WAVE_MULTIPLIERS, FAR_OUT, &steps, values,
                                           work->job)
          : bw_arnoldi_eigenvalues (apply, work, size, count == BW_WAVE_COUNT_ALL, &steps, values, work->job);

  work->result->work += (gsize) steps * steps * size;
  return is_complete;
}

static void
judge (const Work *work, const GArray *values, gboolean is_complete)
{
  BwFloquet *result = work->result;

  result->bounded = is_complete && !work->misses_some;
  result->n_modes = is_complete;
  result->stability = BW_STABILITY_STABLE;
  for (guint i = 0; i < values->len; i++)
    {
      const BwRoot root = { .value = g_array_index (values, double complex, i) };
      const double growth = log (cabs (root.value));

      g_array_append_val (result->multipliers, root);
      if (growth > fmin (bw_floquet_margin (result), log1p (WIDE_MARGIN * result->error)))
        result->n_unstable++;
      else if (growth > -bw_floquet_margin (result))
        result->stability = BW_STABILITY_CRITICAL;
    }

  const gboolean is_resolved = result->bounded && result->error < USABLE_ERROR;

  result->complete = is_resolved && result->stability != BW_STABILITY_CRITICAL;
  if (result->n_unstable > 0)
    result->stability = BW_STABILITY_UNSTABLE;
  else if (!is_resolved)
    result->stability = BW_STABILITY_UNKNOWN;
}

BwFloquet *
bw_wave_floquet_compute (const BwHabitat *habitat, const BwWave *wave, const double *scales,
                         BwWaveFloquetOptions *options, const BwJob *job)
{
  g_autoptr (GArray) values = g_array_new (FALSE, FALSE, sizeof (double complex));
  BwFloquet *result = g_new (BwFloquet, 1);
  Work work = { .habitat = habitat, .scales = scales, .job = job, .result = result };
  double goal = options->count == BW_WAVE_COUNT_THOROUGH ? THOROUGH_ERROR : GOOD_ERROR;
  gboolean is_complete = FALSE;

  *result = (BwFloquet){
    .trivial = NAN, .error = NAN, .refinement = 1, .multipliers = g_array_new (FALSE, FALSE, sizeof (BwRoot))
  };
  choose_mesh (&work, wave);
  if (prepare (&work, MAX (options->refinement, 1)) || (options->refinement > 1 && prepare (&work, 1)))
    {
      if (!options->is_fixed && options->count != BW_WAVE_COUNT_FEW)
        refine (&work, goal);
      is_complete = solve (&work, options->count, values);

      /* A wide margin needs little accuracy. */
      if (options->count == BW_WAVE_COUNT_FEW && !is_complete && values->len > 0)
        goal = fmax (goal, (cabs (g_array_index (values, double complex, 0)) - 1) / WIDE_MARGIN);
      if (options->count == BW_WAVE_COUNT_FEW && refine (&work, goal))
        is_complete = solve (&work, options->count, values);

      /* Half the steps make about 32 times the error. */
      if (!options->is_fixed)
        options->refinement = 32 * work.time_error < goal ? result->refinement / 2 : result->refinement;
    }
  judge (&work, values, is_complete);
  bw_wave_free (work.wave);
  bw_wave_march_free (work.march);
  g_free (work.shifts);
  return result;
}

BwFloquet *
bw_wave_floquet_list (const BwHabitat *habitat, const BwWave *wave, const BwJob *job)
{
  double floors[BW_MAX_CYCLE_STATES], scales[BW_MAX_CYCLE_STATES];

  bw_wave_find_floors (wave, habitat->sizes, floors);
  bw_wave_find_scales (wave, floors, scales);
  return bw_wave_floquet_compute (habitat, wave, scales,
                                  &(BwWaveFloquetOptions){ .count = BW_WAVE_COUNT_THOROUGH, .refinement = 2 }, job);
}
