#include "numerics/time/bw-runs.h"

#include "base/bw-number.h"
#include "numerics/time/bw-run-methods.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define DEFAULT_TOLERANCE 1e-8
#define RECTANGLE_TOLERANCE 1e-5
#define LEAST_TOLERANCE (45 * DBL_EPSILON)
#define DEFAULT_STEPS 50000000
#define MAP_ITERATIONS 200
#define MOST_ITERATIONS 1e15 /* a double still counts them one by one */

/* One hard run among many must not hold up the rest. */
#define BATCH_STEPS (DEFAULT_STEPS / 25)
#define BATCH_GRID 256

#define LENGTHENING 4
#define MOST_LENGTHENINGS 6
#define SPECKS 1500 /* one run in so many is a speck in a plane, and is not waited for */

typedef struct
{
  void (*sample) (BwSystem *system, const BwRunOptions *options, BwTrajectory *trajectory, guint wanted,
                  const BwJob *job);
  void (*run_batch) (const BwSystem *system, const BwRunOptions *options, const BwBatch *batch, gboolean is_sweep,
                     const BwJob *job);
  BwRunEnd (*read) (BwSystem *system, const BwRunOptions *options, const BwReadings *readings, const BwJob *job);
  double (*guess_duration) (BwSystem *system);
  double (*choose_duration) (BwSystem *system, const BwRunOptions *options, double guess, const BwJob *job);
} Methods;

static double
guess_iterations (BwSystem *system)
{
  return MAP_ITERATIONS;
}

/* A map's own step sets the scale of its time, so the guess stands. */
static double
keep_guess (BwSystem *system, const BwRunOptions *options, double guess, const BwJob *job)
{
  return guess;
}

static const Methods *
methods_of (const BwSystem *system)
{
  static const Methods flow = { .sample = bw_flow_sample,
                                .read = bw_flow_read,
                                .run_batch = bw_flow_run_batch,
                                .guess_duration = bw_flow_guess_duration,
                                .choose_duration = bw_flow_choose_duration };
  static const Methods map = { .sample = bw_map_sample,
                               .read = bw_map_read,
                               .run_batch = bw_map_run_batch,
                               .guess_duration = guess_iterations,
                               .choose_duration = keep_guess };

  return bw_dynamics_is_continuous (bw_system_get_model (system)->dynamics) ? &flow : &map;
}

#define FLOW_HABITS                                                                                                \
  .draft_steps = 16, .orbit_length = 4, .plane_length = 4, .sweep_exponent_length = 8, .exponent_length = 20,      \
  .portrait_length = 3, .orbit_keep = 1 << 17

const BwRunHabits *
bw_run_get_habits (const BwModel *model)
{
  static const BwRunHabits ordinary = { .sweep_steps = 400, .exponent_steps = 200, .plane_side = 64, FLOW_HABITS };
  static const BwRunHabits delayed = { .sweep_steps = 400, .exponent_steps = 200, .plane_side = 48, FLOW_HABITS };
  static const BwRunHabits spatial = { .sweep_steps = 100, .exponent_steps = 50, .plane_side = 16, FLOW_HABITS };
  static const BwRunHabits map = { .sweep_steps = 1200,
                                   .exponent_steps = 1200,
                                   .draft_steps = 320,
                                   .plane_side = 256,
                                   .orbit_length = 80,
                                   .plane_length = 7.5,
                                   .sweep_exponent_length = 25,
                                   .exponent_length = 500,
                                   .portrait_length = 50,
                                   .orbit_keep = 3072,
                                   .basin_keep = 512,
                                   .shortest_torus = 8000 };

  if (!bw_dynamics_is_continuous (model->dynamics))
    return &map;
  return model->space->has_domain ? &spatial : model->n_delays > 0 ? &delayed : &ordinary;
}

double
bw_run_guess_duration (BwSystem *system)
{
  return methods_of (system)->guess_duration (system);
}

double
bw_run_choose_duration (BwSystem *system, const BwRunOptions *options, double guess, const BwJob *job)
{
  return methods_of (system)->choose_duration (system, options, guess, job);
}

static gboolean
is_on_rectangle (const BwSystem *system, const BwRunOptions *options)
{
  return bw_system_get_model (system)->space->is_rectangle && !options->uniform;
}

/* With every default filled in but the grid, which a run finds for itself. */
static BwRunOptions
resolve (BwSystem *system, const BwRunOptions *options)
{
  const BwDynamics *dynamics = bw_system_get_model (system)->dynamics;
  BwRunOptions resolved = *options;

  if (!(resolved.duration > 0))
    resolved.duration = bw_run_guess_duration (system);
  if (dynamics->tick > 0)
    resolved.duration =
        CLAMP (bw_dynamics_nearest_time (dynamics, resolved.duration), dynamics->tick, MOST_ITERATIONS);
  resolved.tolerance = resolved.tolerance > 0              ? CLAMP (resolved.tolerance, LEAST_TOLERANCE, 0.1)
                       : is_on_rectangle (system, options) ? RECTANGLE_TOLERANCE
                                                           : DEFAULT_TOLERANCE;
  if (resolved.most_steps == 0)
    resolved.most_steps = DEFAULT_STEPS;
  return resolved;
}

BwTrajectory *
bw_trajectory_compute (BwSystem *system, const BwRunOptions *options, double from, guint n_samples,
                       guint n_positions, const BwJob *job)
{
  const BwRunOptions resolved = resolve (system, options);
  const guint wanted = MAX (n_samples, 1);
  g_autofree double *times = g_new (double, wanted);

  for (guint k = 0; k < wanted; k++)
    times[k] = bw_dynamics_nearest_time (
        bw_system_get_model (system)->dynamics,
        wanted > 1 ? bw_number_spaced (CLAMP (from, 0, resolved.duration), resolved.duration, k, wanted)
                   : resolved.duration);
  return bw_trajectory_compute_at (system, &resolved, times, wanted, n_positions, job);
}

BwTrajectory *
bw_trajectory_compute_at (BwSystem *system, const BwRunOptions *options, const double *times, guint n_times,
                          guint n_positions, const BwJob *job)
{
  const BwModel *model = bw_system_get_model (system);
  const BwRunOptions resolved = resolve (system, options);
  const gboolean on_rectangle = is_on_rectangle (system, options);
  const guint across = model->space->has_domain && !options->uniform ? MAX (n_positions, 1) : 1;
  BwTrajectory *trajectory = bw_trajectory_new (model->n_states, options->with_named ? model->n_named : 0,
                                                on_rectangle ? across * across : across, n_times);

  memcpy (trajectory->t, times, n_times * sizeof (double));
  trajectory->side = on_rectangle ? across : 0;
  trajectory->y = g_new (double, trajectory->side);
  for (guint j = 0; j < across; j++)
    trajectory->x[j] = bw_number_spaced (0, bw_system_length (system), j, across);
  for (guint j = 0; j < trajectory->side; j++)
    trajectory->y[j] = bw_number_spaced (0, bw_system_breadth (system), j, across);
  if (options->with_extremes)
    trajectory->extremes = g_new (BwExtremes, model->n_states);
  for (guint i = 0; options->with_extremes && i < model->n_states; i++)
    trajectory->extremes[i] = (BwExtremes){ .min = INFINITY, .max = -INFINITY, .t_min = NAN, .t_max = NAN };
  (on_rectangle ? bw_rectangle_sample : methods_of (system)->sample) (system, &resolved, trajectory, n_times, job);
  return trajectory;
}

BwRunEnd
bw_run_read (BwSystem *system, const BwRunOptions *options, const BwReadings *readings, const BwJob *job)
{
  BwRunOptions resolved = *options;

  resolved.duration = readings->times[readings->n_times - 1];
  resolved.with_sensitivities = readings->width > 1;
  resolved = resolve (system, &resolved);
  return methods_of (system)->read (system, &resolved, readings, job);
}

/* One round of a batch: the runs that are still wanted, at one duration. */
typedef struct
{
  BwRunOptions options;
  const BwBatch *whole;
  BwBatch part;
  guint *indices;   /* in the whole, of each run in the part */
  guint64 *repeats; /* by run in the part: its work if it is to be made again, else 0 */
  gboolean is_repeat;
} Round;

static void
place_in_whole (guint index, double *parameters, double *start, gpointer data)
{
  const Round *round = data;

  round->whole->place (round->indices[index], parameters, start, round->whole->user_data);
}

/* A longer run that runs out of steps tells less than the one before it. */
static gboolean
done_in_whole (guint index, const BwLongTerm *late_run, gpointer data)
{
  const Round *round = data;
  const BwRunEnd *end = &late_run->end;
  const gboolean finished = (round->is_repeat && end->status == BW_STATUS_STEP_LIMIT)
                            || round->whole->done (round->indices[index], late_run, round->whole->user_data)
                            || end->status != BW_STATUS_OK || end->underflow;

  round->repeats[index] = finished ? 0 : MAX (end->work, 1);
  return finished;
}

/* Keeps the runs that have not settled, and returns the work that they took. */
static double
keep_unsettled (Round *round)
{
  const guint count = round->part.count;
  double work = 0;

  round->part.count = 0;
  for (guint k = 0; k < count; k++)
    if (round->repeats[k] > 0)
      {
        work += (double) round->repeats[k];
        round->indices[round->part.count++] = round->indices[k];
      }
  return work;
}

double
bw_batch_run (BwSystem *system, const BwRunOptions *options, const BwBatch *batch, const BwJob *job)
{
  g_autofree guint *indices = g_new (guint, batch->count);
  g_autofree guint64 *repeats = g_new0 (guint64, batch->count);
  Round round = {
    .options = resolve (system, options), .whole = batch, .part = *batch, .indices = indices, .repeats = repeats
  };
  double patience = batch->patience;

  round.part.place = batch->place != NULL ? place_in_whole : NULL;
  round.part.done = done_in_whole;
  round.part.user_data = &round;
  for (guint k = 0; k < batch->count; k++)
    indices[k] = k;
  if (options->most_steps == 0 && batch->count > 1)
    round.options.most_steps = BATCH_STEPS;
  if (options->finest_grid == 0 && batch->count > 1)
    round.options.finest_grid = BATCH_GRID;

  for (int k = 0;; k++)
    {
      const BwJob stage =
          patience > 0 ? bw_job_stage (job, 1 - ldexp (1, -k), 1 - ldexp (1, -k - 1)) : bw_job_stage (job, 0, 1);

      methods_of (system)->run_batch (system, &round.options, &round.part, batch->count > 1, &stage);
      patience -= LENGTHENING * keep_unsettled (&round);
      if (round.part.count <= batch->count / SPECKS || patience < 0 || k == MOST_LENGTHENINGS
          || bw_job_is_cancelled (job))
        return round.options.duration;
      round.options.duration *= LENGTHENING;
      round.is_repeat = TRUE;
    }
}
