#include "numerics/fit/bw-likelihood.h"

#include "numerics/algebra/bw-bracket.h"

#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sf_log.h>
#include <gsl/gsl_sf_psi.h>
#include <math.h>

/* A run's error is taken to be up to so many times that of a step. */
#define GLOBAL_ERROR 300

/* The negative binomial's size is sought from here up to so many times the largest count, where it is Poisson's. */
#define LEAST_SIZE 1e-3
#define POISSON_SIZE 1e4
#define SIZE_ERROR 1e-7

typedef struct
{
  const BwFitProblem *problem;
  guint count;
  BwMisfit *misfits;
} Sample;

static double
on_scale (const BwFitProblem *problem, double value)
{
  return problem->errors == BW_ERRORS_LOGNORMAL ? log (value) : value;
}

static void
measure_normal (Sample sample, double tolerance, BwLikelihood *out)
{
  const BwFitProblem *problem = sample.problem;
  const gboolean is_log = problem->errors == BW_ERRORS_LOGNORMAL;
  double squares[BW_MAX_FIT_SERIES] = { 0 }, sizes[BW_MAX_FIT_SERIES] = { 0 }, counts[BW_MAX_FIT_SERIES] = { 0 };

  out->rss = 0;
  for (guint i = 0; i < sample.count; i++)
    {
      const BwDatum *datum = bw_fit_datum (problem, i);
      const guint group = problem->has_own_sigmas ? datum->series : 0;
      const double residual = on_scale (problem, datum->value) - on_scale (problem, sample.misfits[i].predicted);

      sample.misfits[i].residual = residual;
      squares[group] += residual * residual;
      sizes[group] += is_log ? 1 : datum->value * datum->value;
      counts[group]++;
      out->rss += residual * residual;
    }
  for (guint series = 0; series < problem->n_series; series++)
    {
      const guint group = problem->has_own_sigmas ? series : 0;
      const double least = fmax (GLOBAL_ERROR * tolerance * sqrt (sizes[group] / counts[group]), 1 / BW_DIVERGED);

      out->sigmas[series] = fmax (sqrt (squares[group] / counts[group]), least);
      out->is_exact |= out->sigmas[series] == least;
    }
  for (guint i = 0; i < sample.count; i++)
    {
      const BwDatum *datum = bw_fit_datum (problem, i);
      const double sigma = out->sigmas[datum->series];
      BwMisfit *misfit = &sample.misfits[i];

      misfit->residual /= sigma;
      misfit->weight = misfit->precision = 1 / (is_log ? sigma * misfit->predicted : sigma);
      out->cost += 0.5 * misfit->residual * misfit->residual
                   + log (sqrt (2 * G_PI) * (is_log ? sigma * datum->value : sigma));
    }
}

/* Half of Poisson's deviance, y log (y/μ) − (y − μ), without cancelling. The difference is given apart. */
static double
divergence (double y, double mean, double excess)
{
  if (y == 0)
    return mean;
  return fabs (excess) < 0.5 * y ? -y * gsl_sf_log_1plusx_mx (-excess / y) : y * (log (y) - log (mean)) - excess;
}

static double
half_deviance (double y, double mean, double size)
{
  return fmax (divergence (y, mean, y - mean) - (isinf (size) ? 0 : divergence (y + size, mean + size, y - mean)),
               0);
}

/* Of a count whose mean is the count itself. */
static double
best_log_likelihood (double y, double size)
{
  const double poisson = y * log (y) - gsl_sf_lngamma (y + 1);

  if (y == 0)
    return 0;
  return isinf (size) ? poisson - y
                      : poisson + gsl_sf_lnpoch (size, y) - y * log (size + y) - size * log1p (y / size);
}

/* The log-likelihood's derivative by the size. */
static double
size_score (double log_size, gpointer data)
{
  const Sample *sample = data;
  const double size = exp (log_size), offset = gsl_sf_psi (size);
  double sum = 0;

  for (guint i = 0; i < sample->count; i++)
    {
      const double y = bw_fit_datum (sample->problem, i)->value, mean = fmax (sample->misfits[i].predicted, 0);

      sum += gsl_sf_psi (y + size) - offset - log1p (mean / size) + (mean - y) / (size + mean);
    }
  return size * sum;
}

static double
find_size (Sample sample)
{
  double largest = 1;

  for (guint i = 0; i < sample.count; i++)
    largest = fmax (largest, bw_fit_datum (sample.problem, i)->value);

  const double lo = log (LEAST_SIZE), hi = log (POISSON_SIZE * largest), at_lo = size_score (lo, &sample),
               at_hi = size_score (hi, &sample);

  if (!(at_lo > 0))
    return LEAST_SIZE;
  return at_hi >= 0 ? INFINITY : exp (bw_bracket_zero (size_score, &sample, lo, at_lo, hi, at_hi, SIZE_ERROR));
}

static void
measure_counts (Sample sample, BwLikelihood *out)
{
  out->size = sample.problem->errors == BW_ERRORS_POISSON ? INFINITY : find_size (sample);
  for (guint i = 0; i < sample.count; i++)
    {
      BwMisfit *misfit = &sample.misfits[i];
      const double y = bw_fit_datum (sample.problem, i)->value, mean = fmax (misfit->predicted, 0);
      const double half = half_deviance (y, mean, out->size), variance = mean * (1 + mean / out->size);

      misfit->residual = copysign (sqrt (2 * half), y - mean);
      misfit->precision = mean > 0 ? 1 / sqrt (variance) : 0;
      misfit->weight = half > 0 ? (y - mean) / variance / misfit->residual : misfit->precision;
      out->cost += half - best_log_likelihood (y, out->size);
    }
}

static gboolean
is_possible (const BwFitProblem *problem, double value, double predicted)
{
  return isfinite (predicted) && (predicted > 0 || problem->errors == BW_ERRORS_NORMAL || value == 0);
}

BwLikelihood
bw_likelihood_measure (const BwFitProblem *problem, guint count, double tolerance, BwMisfit *misfits)
{
  const Sample sample = { .problem = problem, .count = count, .misfits = misfits };
  BwLikelihood out = { .rss = NAN, .size = NAN };

  for (guint series = 0; series < problem->n_series; series++)
    out.sigmas[series] = NAN;
  while (out.impossible < count
         && is_possible (problem, bw_fit_datum (problem, out.impossible)->value, misfits[out.impossible].predicted))
    out.impossible++;
  if (out.impossible < count)
    out.cost = INFINITY;
  else if (bw_errors_count (problem->errors))
    measure_counts (sample, &out);
  else
    measure_normal (sample, tolerance, &out);
  out.cost = isnan (out.cost) ? INFINITY : out.cost;
  return out;
}

guint
bw_likelihood_count_spreads (const BwFitProblem *problem)
{
  if (bw_errors_count (problem->errors))
    return problem->errors == BW_ERRORS_NEGATIVE_BINOMIAL;
  return problem->has_own_sigmas ? problem->n_series : 1;
}

static double
loss (const BwFitProblem *problem, const BwLikelihood *likelihood, double value, double predicted)
{
  return bw_errors_count (problem->errors) ? half_deviance (value, fmax (predicted, 0), likelihood->size)
                                           : pow (on_scale (problem, value) - predicted, 2);
}

void
bw_likelihood_explain (const BwFitProblem *problem, const BwLikelihood *likelihood, const BwMisfit *misfits,
                       double *shares)
{
  double sums[BW_MAX_FIT_SERIES] = { 0 }, counts[BW_MAX_FIT_SERIES] = { 0 }, left[BW_MAX_FIT_SERIES] = { 0 },
         whole[BW_MAX_FIT_SERIES] = { 0 };

  for (const BwDatum *datum = bw_fit_datum (problem, 0); datum < bw_fit_datum (problem, problem->data->len);
       datum++)
    {
      sums[datum->series] += on_scale (problem, datum->value);
      counts[datum->series]++;
    }
  for (guint i = 0; i < problem->data->len; i++)
    {
      const BwDatum *datum = bw_fit_datum (problem, i);

      left[datum->series] += loss (problem, likelihood, datum->value, on_scale (problem, misfits[i].predicted));
      whole[datum->series] += loss (problem, likelihood, datum->value, sums[datum->series] / counts[datum->series]);
    }
  for (guint series = 0; series < problem->n_series; series++)
    shares[series] = whole[series] > 0 ? 1 - left[series] / whole[series] : NAN;
}
