/* Makes the runs of an ensemble, and sums them up. */
#pragma once

#include "numerics/chance/bw-paths.h"

/* A copy of @system with its noise, and with the condition @until, which may be NULL. */
BwSystem *bw_ensemble_new_system (const BwSystem *system, const char *until, GError **error);

/* Makes runs until there are @n_runs, on every core. After a cancel it leaves their number as it was. */
void bw_ensemble_extend (BwPaths *paths, const BwSystem *system, guint n_runs, const BwJob *job);

#define BW_N_QUANTILES 5
#define BW_MEDIAN 2
extern const double bw_quantile_levels[BW_N_QUANTILES];

/* Of the values that are not NaN; NaN where there are too few. */
typedef struct
{
  guint count;
  double mean, variance;
  double error; /* the mean's standard error */
  double quantiles[BW_N_QUANTILES];
} BwSummary;

BwSummary bw_summarise (const double *values, guint count);
