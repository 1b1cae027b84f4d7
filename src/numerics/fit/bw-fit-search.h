/* Looks for the best fit over the whole of the ranges, from many starts. */
#pragma once

#include "numerics/fit/bw-descent.h"

/* Fits count as nearly as good up to this rise in twice the cost, past which AIC gives a model next to no support.
 */
#define BW_NEARLY_AS_GOOD 10

/* Is lent the unknowns' values, on the thread that searches, whenever a better fit has been found. */
typedef void (*BwFitWatchFunc) (const double *values, gpointer user_data);

/* The work, as in BwRunEnd, that the starts may take, and as much the profiles: each ten to twenty seconds. */
#define BW_FIT_WORK 6e7

typedef struct
{
  guint n_starts; /* 0 for as many as it takes to reach the best fit several times, within the limit on work */
  BwFitWatchFunc watch; /* may be NULL */
  gpointer user_data;
} BwFitPlan;

typedef struct
{
  GArray *fits; /* of BwFitPoint: the best, and then the distinct ones that are nearly as good. May be empty */
  guint n_starts, n_failed, n_reached; /* the last are those that reached the best */
  gboolean is_cut_short;               /* by the limit on work */
} BwFitSearch;

BwFitSearch bw_fit_search (const BwFitProblem *problem, const BwFitPlan *plan, const BwJob *job);

/* Puts @point among the @fits, unless it is one of them or is far worse, and drops those that it outdoes. Of fits
 * that are equally good, the nearest to the present values comes first. */
void bw_fit_search_admit (const BwFitProblem *problem, GArray *fits, const BwFitPoint *point);
