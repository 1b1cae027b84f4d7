/* What follows from the curvature at the best fit: standard errors, the unknowns that cannot be told apart, and
 * bands. */
#include "numerics/algebra/bw-matrix.h"
#include "numerics/fit/bw-fit.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

/* With each unknown scaled to the same effect, a direction is unseen where its effect is below 10⁻⁵ of the largest:
 * some tens of times the error of the derivatives. This is the square of that. */
#define UNSEEN 1e-10

/* An unknown takes part in the unseen directions if they hold this share of it. */
#define PART 1e-4

static double *
new_information (const BwFitProblem *problem, const BwComparison *run)
{
  const guint p = problem->n_unknowns;
  double *information = g_new0 (double, (gsize) p *p);

  for (guint i = 0; i < problem->data->len; i++)
    {
      const double *slopes =
          bw_readings_at (&run->readings, bw_fit_datum (problem, i)->time, bw_fit_datum (problem, i)->series) + 1;
      const double precision = run->misfits[i].precision;

      for (guint j = 0; j < p; j++)
        for (guint k = 0; k < p; k++)
          information[j * p + k] += (precision * slopes[j]) * (precision * slopes[k]);
    }
  return information;
}

/* @unseen projects on the unseen directions. Unknowns are tangled where it joins them, also through others. */
static void
find_tangles (BwFit *self, const double *unseen)
{
  const guint p = self->n_unknowns;

  for (guint j = 0; j < p; j++)
    self->estimates[j].tangle = unseen[j * p + j] > PART ? j + 1 : 0;
  for (guint pass = 0; pass < p; pass++)
    for (guint j = 0; j < p; j++)
      for (guint k = 0; k < p; k++)
        if (self->estimates[j].tangle > 0 && self->estimates[k].tangle > 0 && fabs (unseen[j * p + k]) > PART)
          self->estimates[j].tangle = MIN (self->estimates[j].tangle, self->estimates[k].tangle);
}

void
bw_fit_find_errors (BwFit *self, const BwFitProblem *problem, const BwComparison *run)
{
  const guint p = self->n_unknowns;
  g_autofree double *information = new_information (problem, run), *directions = g_new0 (double, (gsize) p *p),
                    *unseen = g_new0 (double, (gsize) p *p);
  double units[BW_MAX_UNKNOWNS], strengths[BW_MAX_UNKNOWNS] = { 0 };
  guint rank = 0;

  for (guint k = 0; k < p; k++)
    units[k] = isnormal (information[k * p + k]) ? 1 / sqrt (information[k * p + k]) : 0;
  for (guint at = 0; at < p * p; at++)
    information[at] = units[at / p] * information[at] * units[at % p];
  if (!bw_matrix_singular_values (p, information, strengths, NULL, directions))
    strengths[0] = NAN;
  while (rank < p && strengths[rank] > UNSEEN * strengths[0])
    rank++;

  /* The likeliest σ² is rss/n, and the unbiased one rss/(n − p). */
  const double correction =
      bw_errors_count (problem->errors) ? 1 : (double) self->n_values / (self->n_values - rank);

  g_array_set_size (self->covariance, p * p);
  for (guint at = 0; at < p * p; at++)
    {
      const guint j = at / p, k = at % p;
      double sum = 0;

      unseen[at] = j == k;
      for (guint d = 0; d < rank; d++)
        {
          sum += directions[d * p + j] * directions[d * p + k] / strengths[d];
          unseen[at] -= directions[d * p + j] * directions[d * p + k];
        }
      g_array_index (self->covariance, double, at) = correction * units[j] * sum * units[k];
    }
  find_tangles (self, unseen);
  for (guint k = 0; k < p; k++)
    {
      BwEstimate *estimate = &self->estimates[k];

      estimate->identifiable = estimate->identifiable && estimate->tangle == 0;
      estimate->error = estimate->identifiable ? sqrt (bw_fit_covariance (self, k, k)) : NAN;
    }

  const double freedom = self->n_values - rank;

  self->coverage = bw_errors_count (problem->errors)
                       ? NAN
                       : gsl_cdf_fdist_P (freedom * expm1 (BW_PROFILE_LEVEL / self->n_values), 1, freedom);
}

/* The standard errors on each side of a 95% interval: Student's where σ is estimated. */
static double
find_reach (const BwFit *self, BwErrors errors)
{
  return bw_errors_count (errors) ? sqrt (BW_PROFILE_LEVEL)
                                  : gsl_cdf_tdist_Pinv (0.975, self->n_values - self->n_unknowns);
}

/* A slope says nothing about an unknown whose profile is flat by itself. */
static gboolean
is_adrift (const BwEstimate *estimate)
{
  return !estimate->identifiable && estimate->tangle == 0;
}

BwInterval
bw_fit_band (const BwFit *self, BwErrors errors, gboolean in_logarithm, const double *reading)
{
  const double value = reading[0];
  double variance = 0;

  for (guint j = 0; j < self->n_unknowns; j++)
    for (guint k = 0; k < self->n_unknowns; k++)
      if (!is_adrift (&self->estimates[j]) && !is_adrift (&self->estimates[k]))
        variance += reading[1 + j] * bw_fit_covariance (self, j, k) * reading[1 + k];

  const double half = find_reach (self, errors) * sqrt (variance < 0 ? 0 : variance);

  if (in_logarithm && value > 0)
    return (BwInterval){ .lo = value * exp (-half / value),
                         .hi = value * fmin (exp (half / value), 1 / DBL_EPSILON) };
  return (BwInterval){ .lo = value - half, .hi = value + half };
}

gboolean
bw_fit_has_equal (const BwFit *self)
{
  return self->rivals->len > 0
         && 2 * (self->log_likelihood - g_array_index (self->rivals, double, 0)) < BW_PROFILE_LEVEL;
}

gboolean
bw_fit_is_shaky (const BwFit *self)
{
  gboolean is_shaky =
      !isnan (self->dispersion) || !isnan (self->exponent) || self->is_aliased || self->n_reached < 2;

  for (guint series = 0; series < self->n_series; series++)
    is_shaky = is_shaky || self->series[series].is_autocorrelated || self->series[series].explained <= 0;
  for (guint k = 0; k < self->n_unknowns; k++)
    is_shaky = is_shaky || self->estimates[k].on_edge;
  return is_shaky;
}
