/* Many runs of a model with chance in it. */
#include "analysis/chance/bw-ensemble-study.h"
#include "analysis/time/bw-time-view.h"
#include "kernel/bw-lanes.h"

#include <math.h>

#define DEFAULT_RUNS 1000
#define SPATIAL_RUNS 100
#define SWEPT_RUNS 256
#define FIRST_ROUND (2 * BW_LANES)
#define DRAFT_SHARE 8

/* Of runs times steps: some minutes' work. */
#define MOST_WORK 1e11

/* Without a duration, the wait is lengthened fourfold up to so many times, until all of some trial runs are over.
 * The slowest of the real ones takes longer, by about the second factor. */
#define MOST_LENGTHENINGS 5
#define SLOWEST_WAIT 2

static const BwChoice views[] = { { "bands", N_ ("Median and bands") },
                                  { "distribution", N_ ("Distribution") },
                                  { "wait", N_ ("Waiting time") },
                                  { NULL } };

static const BwSettingSpec specs[] = {
  { "view", BW_SETTING_CHOICE, N_ ("View"), N_ ("What to plot of the runs"), .choices = views },
  BW_SPEC_STATE,
  { "runs", BW_SETTING_INTEGER, N_ ("Runs"), N_ ("The number of runs"), 2, 10000000 },
  { "until", BW_SETTING_TEXT, N_ ("Wait until"),
    N_ ("A condition, such as u > 5, whose first time is noted in each run") },
  { "at", BW_SETTING_NUMBER, N_ ("Distribution at"), N_ ("The time of the distribution; by default the end"), 0,
    1e100 },
  BW_SPEC_VARY,
  BW_SPEC_STEPS (1000, "12"),
  BW_SPEC_TIME,
  BW_SPEC_SAMPLES,
  BW_SPEC_GRID,
  { NULL },
};

static gboolean
applies (const BwModel *model, GError **error)
{
  return bw_require (model->n_noises > 0 || model->uses_random,
                     _ ("This view needs a model with noise, or with random() in an initial value"), error);
}

static void
defaults (BwSettings *settings, BwSystem *system)
{
  const gboolean is_spatial = bw_system_get_model (system)->space->has_domain;

  bw_settings_default_index (settings, "view",
                             bw_settings_has (settings, "until") ? BW_ENSEMBLE_WAIT
                             : bw_settings_has (settings, "at")  ? BW_ENSEMBLE_DISTRIBUTION
                                                                 : BW_ENSEMBLE_BANDS);
  bw_settings_default_number (settings, "runs",
                              is_spatial                           ? SPATIAL_RUNS
                              : bw_settings_has (settings, "vary") ? SWEPT_RUNS
                                                                   : DEFAULT_RUNS);
  bw_settings_default_number (settings, "samples", 201);
}

static BwAnalysisFlags
get_flags (const BwSettings *settings)
{
  return bw_settings_get_analysis (settings)->flags
         | (bw_settings_has (settings, "vary") ? BW_ANALYSIS_IGNORES_SWEPT : 0);
}

static guint
count_runs (const BwInput *input)
{
  const guint runs = (guint) bw_settings_get_integer (input->settings, "runs");

  return (input->wants & BW_WANT_DRAFT) != 0 ? MAX (runs / DRAFT_SHARE, MIN (runs, BW_LANES / 4)) : runs;
}

static BwPathsPlan
new_plan (const BwInput *input, const BwSystem *system, double duration, guint n_samples, const BwJob *job)
{
  const double tick = input->model->dynamics->tick;
  BwPathsPlan plan = { .run = { .duration = duration,
                                .grid = (guint) bw_settings_get_integer (input->settings, "grid") },
                       .n_samples = tick > 0 ? (guint) fmin (n_samples, duration / tick + 1) : n_samples };
  gboolean is_fine;
  const double step = bw_settings_has (input->settings, "noise-step")
                          ? bw_settings_get_number (input->settings, "noise-step")
                          : bw_noise_choose_step (system, duration, &is_fine, job);

  plan.run.noise = bw_noise_steps_for_plan (input->model, &plan, step);
  return plan;
}

static double
choose_wait (const BwInput *input, const BwSystem *system, double duration, const BwJob *job)
{
  const BwJob quiet = bw_job_stage (job, 0, DBL_EPSILON);

  for (guint k = 0; k < MOST_LENGTHENINGS && !bw_job_is_cancelled (job); k++)
    {
      BwPathsPlan plan = new_plan (input, system, duration, 2, job);
      const guint count = bw_paths_suit_lanes (system, &plan.run) ? BW_LANES : BW_LANES / 8;
      double longest = 0;

      plan.stops = TRUE;

      g_autoptr (BwPaths) trial = bw_paths_new (input->model, &plan, count);

      bw_ensemble_extend (trial, system, count, &quiet);
      for (guint run = 0; run < trial->n_runs; run++)
        if (trial->ends[run].status == BW_STATUS_OK)
          longest = isnan (trial->passages[run]) ? INFINITY : fmax (longest, trial->passages[run]);
      if (isfinite (longest))
        return SLOWEST_WAIT * longest > duration ? SLOWEST_WAIT * duration : duration;
      duration *= 4;
    }
  return duration;
}

static gboolean
check_work (const BwInput *input, const BwPathsPlan *plan, guint n_runs, GError **error)
{
  const double work = n_runs * plan->run.duration / bw_noise_step (plan->run.noise);

  if (work <= MOST_WORK)
    return bw_time_view_check_size ((double) n_runs * plan->n_samples * input->model->n_listed, error);
  g_set_error (error, BW_ERROR, BW_ERROR_LIMIT,
               _ ("The runs would take %s steps, and the limit is %s: ask for fewer or shorter runs"),
               bw_number_rounded (work, 2).text, bw_number_rounded (MOST_WORK, 2).text);
  return FALSE;
}

/* Room for the runs, with those that were made to check the bias. That may shorten the step of @plan. */
static BwPaths *
begin_runs (const BwInput *input, const BwSystem *system, BwPathsPlan *plan, BwBias *bias, const BwJob *job)
{
  g_autoptr (BwPaths) checked = NULL;

  *bias = (input->wants & BW_WANT_DRAFT) != 0
              ? (BwBias){ .is_small = TRUE, .passage = NAN, .largest = NAN }
              : bw_noise_check_bias (system, plan, count_runs (input),
                                     !bw_settings_has (input->settings, "noise-step"), &checked, job);

  BwPaths *paths = bw_paths_new (input->model, plan, count_runs (input));

  if (checked != NULL)
    bw_paths_begin_with (paths, checked);
  return paths;
}

static BwOutcome
outcome_of (const BwPaths *paths, BwBias bias)
{
  BwOutcome outcome = { .n_runs = paths->n_runs,
                        .wait = bw_summarise (paths->passages, paths->n_runs),
                        .step = bw_noise_step (paths->plan.run.noise),
                        .bias = bias };

  for (guint run = 0; run < paths->n_runs; run++)
    if (paths->ends[run].status != BW_STATUS_OK && outcome.n_failed++ == 0)
      outcome.failure = paths->ends[run];
  return outcome;
}

static void
set_row (const BwEnsembleStudy *study, guint row, double place, const BwPaths *paths, guint sample)
{
  for (guint state = 0; state < paths->n_states; state++)
    study->summaries[(gsize) row * paths->n_states + state] =
        bw_summarise (bw_paths_row (paths, sample, state), paths->plan.stops ? 0 : paths->n_runs);
  study->places[row] = place;
}

static void
summarise_sample (guint sample, const BwJob *job, gpointer data)
{
  const BwEnsembleStudy *study = data;

  set_row (study, sample, study->paths->t[sample], study->paths, sample);
}

static void
publish (const BwEnsembleStudy *study)
{
  BwResult *partial = bw_input_new_result (study->input);

  partial->figure = bw_ensemble_figure (study);
  bw_input_publish (study->input, partial);
}

static gboolean
is_watched (const BwInput *input)
{
  return input->partial != NULL && (input->wants & BW_WANT_FIGURE) != 0;
}

/* In rounds that grow fourfold, so that there is soon something to see. */
static BwPaths *
run_in_time (BwEnsembleStudy *study, const BwSystem *system, guint n_samples, const BwJob *job, GError **error)
{
  const BwInput *input = study->input;
  const guint n_runs = count_runs (input);
  BwPathsPlan plan = new_plan (input, system, study->duration, n_samples, job);

  if (!check_work (input, &plan, n_runs, error))
    return NULL;

  BwBias bias;
  BwPaths *paths = begin_runs (input, system, &plan, &bias, job);

  study->paths = paths;
  for (guint end = is_watched (input) ? MIN (MAX (FIRST_ROUND, paths->n_runs), n_runs) : n_runs;;
       end = MIN (4 * end, n_runs))
    {
      const BwJob stage = bw_job_stage (job, (double) paths->n_runs / n_runs, (double) end / n_runs);

      bw_ensemble_extend (paths, system, end, &stage);
      study->outcomes[0] = outcome_of (paths, bias);
      bw_job_for_each (&(BwJob){ .threads = bw_job_count_threads (job, plan.n_samples) }, plan.n_samples,
                       summarise_sample, study);
      study->n_rows = plan.n_samples;
      if (end == n_runs || bw_job_is_cancelled (job))
        return paths;
      publish (study);
    }
}

/* Every value has the same Brownian paths, so that the curve is smooth where the answer is. */
static gboolean
run_sweep (BwEnsembleStudy *study, BwSystem *system, guint count, const BwJob *job, GError **error)
{
  const BwInput *input = study->input;
  const BwSweep sweep = bw_settings_get_sweep (input->settings, "vary");

  for (guint k = 0; k < count && !bw_job_is_cancelled (job); k++)
    {
      const BwJob stage = bw_job_stage (job, (double) k / count, (k + 1.0) / count);
      const double value = bw_number_spaced (sweep.lo, sweep.hi, k, count);

      bw_system_set_parameter (system, sweep.parameter, value);

      BwPathsPlan plan = new_plan (input, system, study->duration, 2, job);

      plan.stops = study->until != NULL;
      if (!check_work (input, &plan, count_runs (input), error))
        return FALSE;

      BwBias bias;
      g_autoptr (BwPaths) paths = begin_runs (input, system, &plan, &bias, job);

      bw_ensemble_extend (paths, system, paths->capacity, &stage);
      study->outcomes[k] = outcome_of (paths, bias);
      set_row (study, study->n_rows++, value, paths, plan.n_samples - 1);
      if (is_watched (input) && k + 1 < count)
        publish (study);
    }
  return TRUE;
}

static double
choose_duration (const BwEnsembleStudy *study, BwSystem *system, const BwJob *job)
{
  const BwInput *input = study->input;
  g_autoptr (BwSystem) plain = bw_input_new_system (input);
  const double tick = input->model->dynamics->tick, asked = bw_settings_get_number (input->settings, "time");

  if (asked > 0)
    return fmax (bw_dynamics_nearest_time (input->model->dynamics, asked), tick);
  if (study->is_sweep)
    {
      const BwSweep sweep = bw_settings_get_sweep (input->settings, "vary");

      bw_system_set_parameter (system, sweep.parameter, (sweep.lo + sweep.hi) / 2);
      bw_system_set_parameter (plain, sweep.parameter, (sweep.lo + sweep.hi) / 2);
    }

  const double guess = fmax (bw_time_view_duration (plain), bw_settings_get_number (input->settings, "at"));

  return study->until != NULL ? choose_wait (input, system, guess, job) : guess;
}

static BwResult *
run (const BwInput *input, const BwJob *job, GError **error)
{
  const gboolean is_sweep = bw_settings_has (input->settings, "vary");
  const guint count =
      is_sweep ? bw_time_view_steps (input, 4) : (guint) bw_settings_get_integer (input->settings, "samples");
  const char *until = bw_settings_get_text (input->settings, "until");
  g_autoptr (BwSystem) plain = bw_input_new_system (input);
  g_autoptr (BwSystem) system = bw_ensemble_new_system (plain, until, error);

  if (system == NULL)
    {
      g_prefix_error (error, _ ("The condition “%s”: "), until);
      return NULL;
    }
  if (!bw_time_view_check_size ((double) count * input->model->n_listed * (3 + BW_N_QUANTILES), error))
    return NULL;

  g_autofree double *places = g_new (double, count);
  g_autofree BwSummary *summaries = g_new (BwSummary, (gsize) count * input->model->n_listed);
  g_autofree BwOutcome *outcomes = g_new0 (BwOutcome, is_sweep ? count : 1);
  g_autoptr (BwPaths) paths = NULL;
  BwEnsembleStudy study = { .input = input,
                            .until = until,
                            .places = places,
                            .summaries = summaries,
                            .is_sweep = is_sweep,
                            .outcomes = outcomes };

  study.duration = choose_duration (&study, system, job);
  if (!is_sweep)
    paths = run_in_time (&study, system, count, job, error);
  if (is_sweep ? !run_sweep (&study, system, count, job, error) : paths == NULL)
    return NULL;

  BwResult *result = bw_input_new_result (input);

  bw_settings_set_number (result->settings, "time", study.duration);
  bw_ensemble_report (&study, result);
  if ((input->wants & BW_WANT_FIGURE) != 0)
    result->figure = bw_ensemble_figure (&study);
  return result;
}

const BwAnalysis bw_analysis_ensemble = {
  .name = "ensemble",
  .title = N_ ("Ensemble of runs"),
  .help =
      N_ ("Many runs of a model with noise: their median with bands that hold half of them and 95 in 100, or their "
          "distribution at one time. Give a condition, such as u > 5, to see how long the wait for it is, and a "
          "sweep to see that against a parameter."),
  .specs = specs,
  .flags = BW_ANALYSIS_HAS_DRAFT | BW_ANALYSIS_OPTIONAL_SWEEP | BW_ANALYSIS_USES_NOISE,
  .applies = applies,
  .defaults = defaults,
  .run = run,
  .get_flags = get_flags,
};
