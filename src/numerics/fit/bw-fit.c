#include "numerics/fit/bw-fit.h"

#include "numerics/time/bw-period.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

/* A profile may run into a better fit. It is all begun again from there, up to so many times. */
#define MOST_RESTARTS 6

/* One who names a number of starts is ready to wait, and the profiles get so many times the work. */
#define PATIENCE 20

/* A profile is flat where it stays below this rise over half of its interval. A parabola does so over a sixth. */
#define FLAT_RISE 0.1

/* Chance gives residuals this autocorrelated, or counts this scattered, in one fit out of forty. */
#define BY_CHANCE 0.025
#define LEAST_TIMES 6

#define CHAOS_STEPS 200000

BwFit *
bw_fit_new (guint n_unknowns)
{
  BwFit *self = g_new0 (BwFit, 1);

  self->n_unknowns = n_unknowns;
  self->covariance = g_array_new (FALSE, TRUE, sizeof (double));
  self->rivals = g_array_new (FALSE, TRUE, sizeof (double));
  self->outskirts = g_array_new (FALSE, TRUE, sizeof (double));
  for (guint k = 0; k < n_unknowns; k++)
    self->estimates[k].profile = g_array_new (FALSE, TRUE, sizeof (BwProfilePoint));
  return self;
}

void
bw_fit_free (BwFit *self)
{
  if (self == NULL)
    return;
  for (guint k = 0; k < self->n_unknowns; k++)
    g_array_unref (self->estimates[k].profile);
  g_array_unref (self->covariance);
  g_array_unref (self->rivals);
  g_array_unref (self->outskirts);
  g_free (self);
}

void
bw_fit_get_values (const BwFit *self, double *values)
{
  for (guint k = 0; k < self->n_unknowns; k++)
    values[k] = self->estimates[k].value;
}

typedef struct
{
  const BwFitProblem *problem;
  GArray *fits;
  double most_work;
  BwProfileSide *sides; /* down and up, for each unknown */
} Profiles;

static void
follow_side (guint index, const BwJob *job, gpointer data)
{
  const Profiles *profiles = data;
  BwProfileSide *side = &profiles->sides[index];

  g_array_set_size (side->points, 0);
  side->most_work = profiles->most_work / (2 * profiles->problem->n_unknowns);
  bw_profile_follow (profiles->problem, profiles->fits, index / 2, index % 2 == 0 ? -1 : 1, side, job);
}

/* FALSE where they were still finding better fits at the end. */
static gboolean
follow_profiles (Profiles *profiles, BwFitSearch *search, const BwJob *job)
{
  const guint n_sides = 2 * profiles->problem->n_unknowns;
  double work = 0;

  for (guint restarts = 0;; restarts++)
    {
      BwFitPoint *better = &profiles->sides[0].better;

      bw_job_for_each (job, n_sides, follow_side, profiles);
      for (guint i = 0; i < n_sides; i++)
        {
          better = profiles->sides[i].better.cost < better->cost ? &profiles->sides[i].better : better;
          work += profiles->sides[i].work;
        }
      if (!isfinite (better->cost) || bw_job_is_cancelled (job))
        return TRUE;
      if (restarts == MOST_RESTARTS || work > profiles->most_work)
        return FALSE;

      BwDescent descent = bw_descent_exact (profiles->problem, job);

      bw_descent_run (&descent, better);
      if (2 * (g_array_index (search->fits, BwFitPoint, 0).cost - better->cost) > FLAT_RISE)
        search->n_reached = 0;
      bw_fit_search_admit (profiles->problem, search->fits, better);
    }
}

static int
by_value (gconstpointer a, gconstpointer b)
{
  const double x = ((const BwProfilePoint *) a)->value, y = ((const BwProfilePoint *) b)->value;

  return (x > y) - (x < y);
}

/* How far the profile stays flat from the estimate, with its root taken as straight between the points. */
static double
flat_reach (const BwProfileSide *side, double value)
{
  BwProfilePoint last = { .value = value };

  for (guint i = 0; i < side->points->len; i++)
    {
      const BwProfilePoint next = g_array_index (side->points, BwProfilePoint, i);

      if (next.rise > FLAT_RISE)
        return fabs (last.value
                     + (next.value - last.value) * (sqrt (FLAT_RISE) - sqrt (last.rise))
                           / (sqrt (next.rise) - sqrt (last.rise))
                     - value);
      last = next;
    }
  return fabs (last.value - value);
}

static void
take_estimate (BwFit *self, const Profiles *profiles, guint k)
{
  const BwUnknown *unknown = &profiles->problem->unknowns[k];
  const BwProfileSide *sides = &profiles->sides[(gsize) 2 * k];
  BwEstimate *estimate = &self->estimates[k];
  double ends[2];

  estimate->value = bw_unknown_value (unknown, g_array_index (profiles->fits, BwFitPoint, 0).z[k]);
  estimate->range = unknown->range;
  estimate->is_exact = unknown->tangent >= 0;
  estimate->on_edge = estimate->value == unknown->range.lo || estimate->value == unknown->range.hi;
  g_array_append_vals (estimate->profile, &(BwProfilePoint){ .value = estimate->value }, 1);
  for (guint side = 0; side < 2; side++)
    {
      double values[BW_MAX_UNKNOWNS];

      bw_fit_point_values (profiles->problem, &sides[side].end, values);
      g_array_append_vals (self->outskirts, values, self->n_unknowns);
      g_array_append_vals (estimate->profile, sides[side].points->data, sides[side].points->len);
      ends[side] = values[k];
      estimate->is_doubtful |= sides[side].is_doubtful;
    }
  g_array_sort (estimate->profile, by_value);
  estimate->interval =
      (BwInterval){ .lo = sides[0].is_open ? NAN : ends[0], .hi = sides[1].is_open ? NAN : ends[1] };
  estimate->identifiable =
      estimate->is_doubtful
      || 2 * (flat_reach (&sides[0], estimate->value) + flat_reach (&sides[1], estimate->value))
             <= ends[1] - ends[0];
}

/* Another place on a flat ridge is no other fit. */
static void
take_rivals (BwFit *self, const BwFitProblem *problem, const GArray *fits)
{
  for (guint i = 1; i < fits->len; i++)
    {
      const BwFitPoint *fit = &g_array_index (fits, BwFitPoint, i);
      double values[BW_MAX_UNKNOWNS];
      gboolean differs = FALSE, has_ridge = FALSE;

      bw_fit_point_values (problem, fit, values);
      for (guint k = 0; k < self->n_unknowns; k++)
        {
          differs |= fabs (values[k] - self->estimates[k].value) > self->estimates[k].error;
          has_ridge |= !self->estimates[k].identifiable;
        }
      if (!fit->has_converged || (has_ridge && !differs))
        continue;
      g_array_append_vals (self->rivals, &(double){ -fit->cost }, 1);
      g_array_append_vals (self->rivals, values, self->n_unknowns);
    }
}

/* Of the mean residual at each time, about zero: a model that is too high throughout is as wrong as one that
 * drifts. */
static void
judge_residuals (BwSeriesFit *out, const BwFitProblem *problem, const BwComparison *run, guint series)
{
  double squares = 0, products = 0, previous = 0;
  guint n_times = 0;

  for (guint i = 0; i < problem->data->len;)
    {
      const guint time = bw_fit_datum (problem, i)->time;
      double sum = 0;
      guint count = 0;

      for (; i < problem->data->len && bw_fit_datum (problem, i)->time == time; i++)
        if (bw_fit_datum (problem, i)->series == series)
          {
            sum += run->misfits[i].residual;
            count++;
          }
      if (count == 0)
        continue;
      sum /= sqrt (count);
      squares += sum * sum;
      products += sum * previous;
      previous = sum;
      n_times++;
      out->count += count;
    }
  out->autocorrelation = products / squares;
  out->is_autocorrelated = n_times >= LEAST_TIMES && !run->likelihood.is_exact
                           && out->autocorrelation > gsl_cdf_ugaussian_Qinv (BY_CHANCE) / sqrt (n_times + 2);
}

static double
find_dispersion (const BwFitProblem *problem, const BwComparison *run)
{
  const double freedom = problem->data->len - problem->n_unknowns;
  double sum = 0;

  for (guint i = 0; i < problem->data->len; i++)
    sum += pow ((bw_fit_datum (problem, i)->value - run->misfits[i].predicted) * run->misfits[i].precision, 2);
  return problem->errors == BW_ERRORS_POISSON && sum > gsl_cdf_chisq_Qinv (BY_CHANCE, freedom) ? sum / freedom
                                                                                               : NAN;
}

typedef struct
{
  const BwFitProblem *problem;
  const BwFit *fit;
  BwKernel *kernel;                           /* with no unknowns, so that its tangents are the exponents' */
  BwPeriod *periods[1 + 2 * BW_MAX_UNKNOWNS]; /* at the estimates, and at each end of an interval */
} Fates;

static void
find_fate (guint index, const BwJob *job, gpointer data)
{
  Fates *fates = data;
  double values[BW_MAX_UNKNOWNS];

  bw_fit_get_values (fates->fit, values);

  g_autoptr (BwSystem) fitted = bw_fit_new_system (
      fates->problem,
      index == 0 ? values
                 : &g_array_index (fates->fit->outskirts, double, (gsize) (index - 1) * fates->fit->n_unknowns));
  g_autoptr (BwSystem) system = bw_system_copy_onto (fitted, fates->kernel);
  const BwRunOptions options = { .grid = fates->problem->grid,
                                 .finest_grid = 1,
                                 .most_steps = bw_system_get_model (system)->space->has_domain ? CHAOS_STEPS / 10
                                                                                               : CHAOS_STEPS };

  fates->periods[index] = bw_period_measure (system, &options, 0, job);
}

/* Chaos is riddled with cycles, and a fit may land on one. So the ends of the intervals are run too, but not in
 * space. */
static void
judge_dynamics (BwFit *self, const BwFitProblem *problem, const BwJob *job)
{
  g_autoptr (GArray) none = g_array_new (FALSE, FALSE, sizeof (guint));
  g_autoptr (BwModel) model = bw_model_with_unknowns (bw_system_get_model (problem->system), none);
  g_autoptr (BwKernel) kernel = bw_kernel_new (model);
  const guint count = model->space->has_domain ? 1 : 1 + 2 * self->n_unknowns;
  const double *times = &g_array_index (problem->times, double, 0);
  Fates fates = { .problem = problem, .fit = self, .kernel = kernel };

  bw_job_for_each (job, count, find_fate, &fates);
  self->exponent = NAN;
  self->is_aliased =
      fates.periods[0] != NULL && fates.periods[0]->seasons == 0 && bw_dynamics_is_continuous (model->dynamics)
      && fates.periods[0]->period * (problem->times->len - 1) < 2 * (times[problem->times->len - 1] - times[0]);
  for (guint i = 0; i < count && !bw_job_is_cancelled (job); i++)
    if (isnan (self->exponent) && fates.periods[i]->verdict == BW_VERDICT_APERIODIC)
      self->exponent = fates.periods[i]->exponent;
  for (guint i = 0; i < count; i++)
    g_clear_pointer (&fates.periods[i], bw_period_free);
}

static void
judge (BwFit *self, const BwFitProblem *problem, const BwJob *job)
{
  double values[BW_MAX_UNKNOWNS], explained[BW_MAX_FIT_SERIES];

  bw_fit_get_values (self, values);

  g_auto (BwComparison) run =
      bw_fit_compare (problem, values, self->n_values, bw_fit_full_effort (problem), TRUE, job);

  self->log_likelihood = -run.likelihood.cost;
  self->aic = 2 * (run.likelihood.cost + self->n_unknowns + bw_likelihood_count_spreads (problem));
  self->rss = run.likelihood.rss;
  self->size = run.likelihood.size;
  self->is_exact = run.likelihood.is_exact;
  bw_fit_find_errors (self, problem, &run);
  bw_likelihood_explain (problem, &run.likelihood, run.misfits, explained);
  for (guint series = 0; series < self->n_series; series++)
    {
      self->series[series] =
          (BwSeriesFit){ .sigma = run.likelihood.sigmas[series], .explained = explained[series] };
      judge_residuals (&self->series[series], problem, &run, series);
    }
  self->dispersion = find_dispersion (problem, &run);
  judge_dynamics (self, problem, job);
}

static BwFit *
examine (const BwFitProblem *problem, const BwFitPlan *plan, BwFitSearch *search, const BwJob *job)
{
  const guint p = problem->n_unknowns;
  const BwJob first = bw_job_stage (job, 0, 0.9), second = bw_job_stage (job, 0.9, 1);
  g_autofree BwProfileSide *sides = g_new0 (BwProfileSide, (gsize) 2 * p);
  g_autoptr (GPtrArray) points = g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);
  Profiles profiles = { .problem = problem,
                        .fits = search->fits,
                        .most_work = plan->n_starts > 0 ? PATIENCE * BW_FIT_WORK : BW_FIT_WORK,
                        .sides = sides };
  g_autoptr (BwFit) self = bw_fit_new (p);

  for (guint i = 0; i < 2 * p; i++)
    g_ptr_array_add (points, sides[i].points = g_array_new (FALSE, FALSE, sizeof (BwProfilePoint)));

  const gboolean is_settled = follow_profiles (&profiles, search, &first);

  if (bw_job_is_cancelled (job))
    return NULL;
  self->has_converged = is_settled && g_array_index (search->fits, BwFitPoint, 0).has_converged;
  self->n_series = problem->n_series;
  self->n_values = problem->data->len;
  self->n_starts = search->n_starts;
  self->n_failed = search->n_failed;
  self->n_reached = search->n_reached;
  self->is_cut_short = search->is_cut_short;
  for (guint k = 0; k < p; k++)
    {
      sides[(gsize) 2 * k].is_doubtful |= !is_settled;
      take_estimate (self, &profiles, k);
    }
  judge (self, problem, &second);
  take_rivals (self, problem, search->fits);
  return bw_job_is_cancelled (job) ? NULL : g_steal_pointer (&self);
}

BwFit *
bw_fit_find (const BwFitProblem *problem, const BwFitPlan *plan, const BwJob *job)
{
  const BwJob first = bw_job_stage (job, 0, 0.7), second = bw_job_stage (job, 0.7, 1);
  BwFitSearch search = bw_fit_search (problem, plan, &first);
  BwFit *self =
      search.fits->len > 0 && !bw_job_is_cancelled (job) ? examine (problem, plan, &search, &second) : NULL;

  g_array_unref (search.fits);
  return self;
}
