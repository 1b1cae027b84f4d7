/* The best fit of a model to data, and how far to trust it. docs/methods/fitting.md has the methods. */
#pragma once

#include "numerics/fit/bw-fit-search.h"
#include "numerics/fit/bw-profile.h"

typedef struct
{
  double value, error; /* the error is NaN unless it is identifiable */
  BwInterval interval; /* an end that the range cuts off is NaN */
  BwInterval range;
  gboolean identifiable; /* its profile is not flat */
  gboolean on_edge;      /* of its range */
  gboolean is_doubtful;  /* its interval may reach further */
  gboolean is_exact;     /* the derivatives by it are not differences */
  guint tangle;          /* unknowns that can make up for each other share a number from 1; else 0 */
  GArray *profile;       /* of BwProfilePoint, ascending */
} BwEstimate;

typedef struct
{
  guint count;
  double sigma;               /* NaN for counts */
  double explained;           /* R² */
  double autocorrelation;     /* of the residuals, from one time to the next */
  gboolean is_autocorrelated; /* by more than chance */
} BwSeriesFit;

typedef struct
{
  guint n_unknowns, n_series, n_values;
  BwEstimate estimates[BW_MAX_UNKNOWNS];
  BwSeriesFit series[BW_MAX_FIT_SERIES];
  double log_likelihood, aic, rss, size; /* the last two as in BwLikelihood */
  double dispersion; /* of Poisson's counts where they scatter by more than chance: Pearson's χ² for each degree of
                        freedom */
  double coverage;   /* of a 95% interval with this few values, were the model linear */
  double exponent;   /* the largest Lyapunov exponent, where the fitted model is chaotic; else NaN */

  /* Of double. The covariance leaves out the directions that the data cannot see. Each rival is its log-likelihood
   * and then its values. The outskirts are the values at both ends of each interval. */
  GArray *covariance, *rivals, *outskirts;

  guint n_starts, n_failed, n_reached;
  gboolean has_converged;
  gboolean is_aliased;   /* the fitted model has fewer than two of the data's times in a cycle */
  gboolean is_cut_short; /* the search, by the limit on work */
  gboolean is_exact;     /* the model meets the data to within the error of its runs */
} BwFit;

/* With empty arrays, and room for this many unknowns. */
BwFit *bw_fit_new (guint n_unknowns);
void bw_fit_free (BwFit *self);

/* NULL where every start failed, and after a cancel. */
BwFit *bw_fit_find (const BwFitProblem *problem, const BwFitPlan *plan, const BwJob *job);

void bw_fit_get_values (const BwFit *self, double *values);

static inline double
bw_fit_covariance (const BwFit *self, guint j, guint k)
{
  return g_array_index (self->covariance, double, j * self->n_unknowns + k);
}

/* bw-fit-errors.c. Fills in the covariance, the errors and the tangles from the @run at the estimates, which has
 * slopes. */
void bw_fit_find_errors (BwFit *self, const BwFitProblem *problem, const BwComparison *run);

/* The 95% confidence interval of a @reading with slopes, by the delta method; @in_logarithm, where it is positive.
 * It leaves out the unknowns with flat profiles, so the caller joins it with the readings at the outskirts. */
BwInterval bw_fit_band (const BwFit *self, BwErrors errors, gboolean in_logarithm, const double *reading);

/* Whether another fit is so nearly as good that the data cannot choose. */
gboolean bw_fit_has_equal (const BwFit *self);

/* Whether something was found that makes its intervals too narrow. */
gboolean bw_fit_is_shaky (const BwFit *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwFit, bw_fit_free)
