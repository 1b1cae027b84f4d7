/* How likely the data is under a prediction, with the spread of the errors at its own best value. */
#pragma once

#include "numerics/fit/bw-fit-problem.h"

/* One value beside its prediction. */
typedef struct
{
  double predicted;
  double residual;  /* in standard deviations; for counts, the signed root of the deviance */
  double weight;    /* minus the residual's derivative by the prediction */
  double precision; /* the root of Fisher's information on the prediction */
} BwMisfit;

typedef struct
{
  double cost; /* minus the log-likelihood, with its constants; infinite where a value is impossible */
  double rss;  /* of normal errors, and of the logarithms for lognormal ones; else NaN */
  double sigmas[BW_MAX_FIT_SERIES]; /* likewise */
  double size; /* k of the negative binomial, whose variance is μ + μ²/k; infinite for Poisson's, else NaN */
  gboolean is_exact; /* a σ would be below the error of the runs, and stands at that */
  guint impossible;  /* the first such value */
} BwLikelihood;

/* Of the first @count values. Fills in the rest of @misfits from their predictions, which were made at @tolerance.
 */
BwLikelihood bw_likelihood_measure (const BwFitProblem *problem, guint count, double tolerance, BwMisfit *misfits);

/* How many numbers of the errors' own are fitted. */
guint bw_likelihood_count_spreads (const BwFitProblem *problem);

/* The share of each series' variation about its mean that the predictions account for: R², in deviance for counts.
 */
void bw_likelihood_explain (const BwFitProblem *problem, const BwLikelihood *likelihood, const BwMisfit *misfits,
                            double *shares);
