#include "numerics/chance/bw-noise-step.h"

#include "kernel/bw-lanes.h"
#include "kernel/bw-sizes.h"
#include "numerics/chance/bw-ensemble.h"
#include "numerics/time/bw-runs.h"

#include <math.h>

/* Trial paths are read at so many times, and their step is halved from that spacing up to so many times. */
#define TRIAL_SAMPLES 33
#define MOST_HALVINGS 10
#define TRIAL_FLOWS 8

/* Three paths in four may move by this share of a state's range when the step is halved. */
#define PATH_ERROR 2e-3

/* Brownian paths are rooted in a time that is longer than any run. */
#define ROOT_EXPONENT 64
#define DEEPEST 400

/* The runs that check the bias: one in so many, but at least these. */
#define CHECKED_SHARE 16
#define LEAST_CHECKED 128
#define CHECKED_SAMPLES 17
#define MOST_BIAS_HALVINGS 5

/* A change counts beyond this many of its own standard errors, since some tens are looked at. It matters beyond
 * this share of the ensemble's standard error, and beyond that share of the value. */
#define SURE 3.5
#define MATTERS 0.5
#define NEGLIGIBLE 1e-4

static BwPaths *
make_runs (const BwSystem *system, const BwPathsPlan *plan, guint count, const BwJob *job)
{
  const BwJob quiet = { .cancellable = job != NULL ? job->cancellable : NULL,
                        .threads = job != NULL ? job->threads : 1 };
  BwPaths *paths = bw_paths_new (bw_system_get_model (system), plan, count);

  bw_ensemble_extend (paths, system, count, &quiet);
  return paths;
}

static double
range_of (const BwPaths *paths, guint state)
{
  BwExtent extent = BW_EXTENT_EMPTY;

  for (guint sample = 0; sample < paths->plan.n_samples; sample++)
    for (guint run = 0; run < paths->n_runs; run++)
      extent = (BwExtent){ .lo = fmin (extent.lo, bw_paths_row (paths, sample, state)[run]),
                           .hi = fmax (extent.hi, bw_paths_row (paths, sample, state)[run]) };
  return fmax (extent.hi - extent.lo, NEGLIGIBLE * fabs (extent.hi));
}

static gboolean
paths_agree (const BwPaths *coarse, const BwPaths *fine)
{
  g_autofree gboolean *differs = g_new0 (gboolean, fine->capacity);
  guint count = 0;

  for (guint state = 0; state < fine->n_states; state++)
    {
      const double allowed = PATH_ERROR * range_of (fine, state);

      for (guint sample = 0; sample < fine->plan.n_samples; sample++)
        for (guint run = 0; run < fine->n_runs; run++)
          differs[run] |=
              !(fabs (bw_paths_row (coarse, sample, state)[run] - bw_paths_row (fine, sample, state)[run])
                <= allowed);
    }
  for (guint run = 0; run < fine->n_runs; run++)
    count += differs[run];
  return 4 * count <= fine->n_runs;
}

double
bw_noise_choose_step (const BwSystem *system, double duration, gboolean *is_fine, const BwJob *job)
{
  const BwModel *model = bw_system_get_model (system);
  g_autoptr (BwSystem) own = bw_system_copy (system);
  g_autofree double *start = g_new (double, model->n_states);
  const double horizon = fmin (duration, bw_run_guess_duration (own));

  /* In space the reaction alone is tried, from the mean of the initial values. */
  BwPathsPlan plan = { .run = { .duration = horizon,
                                .uniform = TRUE,
                                .start = model->space->has_domain ? start : NULL,
                                .noise.root = horizon / (TRIAL_SAMPLES - 1) },
                       .n_samples = TRIAL_SAMPLES };

  *is_fine = TRUE;
  if (!bw_dynamics_is_continuous (model->dynamics) || model->n_noises == 0)
    return bw_dynamics_is_continuous (model->dynamics) ? duration : model->dynamics->tick;
  bw_system_mean_initial (own, start);

  const guint count = bw_paths_suit_lanes (own, &plan.run) ? BW_LANES : TRIAL_FLOWS;
  g_autoptr (BwPaths) fine = make_runs (own, &plan, count, job);

  for (*is_fine = FALSE; !*is_fine && plan.run.noise.depth < MOST_HALVINGS && !bw_job_is_cancelled (job);)
    {
      g_autoptr (BwPaths) coarse = fine;

      plan.run.noise.depth++;
      fine = make_runs (own, &plan, count, job);
      *is_fine = paths_agree (coarse, fine);
    }
  return 2 * bw_noise_step (plan.run.noise);
}

static BwNoiseSteps
halve_down (double root, double step)
{
  return (BwNoiseSteps){ .root = root,
                         .depth = (guint) CLAMP (ceil (log2 (root / step) - NEGLIGIBLE), 0, DEEPEST) };
}

BwNoiseSteps
bw_noise_steps_for_path (double step)
{
  return halve_down (ldexp (1, ROOT_EXPONENT), step);
}

BwNoiseSteps
bw_noise_steps_for_plan (const BwModel *model, const BwPathsPlan *plan, double step)
{
  if (!bw_dynamics_is_continuous (model->dynamics))
    return (BwNoiseSteps){ .root = model->dynamics->tick };
  return halve_down (plan->run.duration / (plan->n_samples - 1), step);
}

/* Compares the means of two lists of @count values, or with @squares their variances. Returns the change, and
 * clears
 * *@is_small where it matters to an ensemble of @n_runs. */
static double
compare (const double *coarse, const double *fine, guint count, gboolean squares, guint n_runs, gboolean *is_small)
{
  const double centre = squares ? bw_summarise (fine, count).mean : 0;
  g_autofree double *values = g_new (double, count + 1), *changes = g_new (double, count + 1);

  for (guint run = 0; run < count; run++)
    {
      values[run] = squares ? pow (fine[run] - centre, 2) : fine[run];
      changes[run] = values[run] - (squares ? pow (coarse[run] - centre, 2) : coarse[run]);
    }

  const BwSummary value = bw_summarise (values, count), change = bw_summarise (changes, count);
  const double negligible = squares ? pow (NEGLIGIBLE * centre, 2) : NEGLIGIBLE * fabs (value.mean);

  if (fabs (change.mean) - SURE * change.error > fmax (MATTERS * sqrt (value.variance / n_runs), negligible))
    *is_small = FALSE;
  return change.mean;
}

static guint
count_failures (const BwPaths *paths)
{
  guint count = 0;

  for (guint run = 0; run < paths->n_runs; run++)
    count += paths->ends[run].status != BW_STATUS_OK;
  return count;
}

/* A run that never met the condition has waited all the time. */
static double *
list_waits (const BwPaths *paths, guint count)
{
  double *waits = g_new (double, count + 1);

  for (guint run = 0; run < count; run++)
    waits[run] = fmin (paths->passages[run], paths->plan.run.duration);
  return waits;
}

static BwBias
measure_bias (const BwPaths *coarse, const BwPaths *fine, guint n_runs, gboolean waits)
{
  const guint count = fine->n_runs, last = fine->plan.n_samples - 1;
  BwBias bias = { .is_small = count_failures (coarse) <= 2 * count_failures (fine), .passage = NAN };

  for (guint k = 1; k <= MIN (last, CHECKED_SAMPLES) && !fine->plan.stops; k++)
    for (guint state = 0; state < fine->n_states; state++)
      {
        const guint sample = (guint) ((guint64) k * last / MIN (last, CHECKED_SAMPLES));
        const double *before = bw_paths_row (coarse, sample, state), *after = bw_paths_row (fine, sample, state);
        const BwSummary value = bw_summarise (after, count);
        const double change = compare (before, after, count, FALSE, n_runs, &bias.is_small);

        compare (before, after, count, TRUE, n_runs, &bias.is_small);
        if (sqrt (value.variance) > NEGLIGIBLE * fabs (value.mean))
          bias.largest = fmax (bias.largest, fabs (change) / sqrt (value.variance));
      }

  if (waits)
    {
      g_autofree double *before = list_waits (coarse, count), *after = list_waits (fine, count);

      bias.passage = compare (before, after, count, FALSE, n_runs, &bias.is_small);
    }
  return bias;
}

BwBias
bw_noise_check_bias (const BwSystem *system, BwPathsPlan *plan, guint n_runs, gboolean may_halve, BwPaths **checked,
                     const BwJob *job)
{
  const BwModel *model = bw_system_get_model (system);
  const guint count = MIN (MAX (n_runs / CHECKED_SHARE, LEAST_CHECKED), n_runs);

  if (!bw_dynamics_is_continuous (model->dynamics) || model->n_noises == 0)
    return (BwBias){ .is_small = TRUE, .passage = NAN };

  g_autoptr (BwPaths) fine = make_runs (system, plan, count, job);

  for (guint halvings = 0;; halvings++)
    {
      g_autoptr (BwPaths) coarse = fine;
      BwPathsPlan finer = *plan;

      finer.run.noise.depth++;
      fine = make_runs (system, &finer, count, job);

      const BwBias bias =
          measure_bias (coarse, fine, n_runs, bw_model_formulas (model, BW_FORMULAS_UNTIL)->len > 0);

      if (bias.is_small || !may_halve || halvings == MOST_BIAS_HALVINGS || bw_job_is_cancelled (job))
        {
          *checked = g_steal_pointer (&coarse);
          return bias;
        }
      *plan = finer;
    }
}
