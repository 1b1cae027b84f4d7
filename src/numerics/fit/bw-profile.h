/* The profile likelihood: the best fit that is left while one unknown is held ever further from its estimate. */
#pragma once

#include "numerics/fit/bw-descent.h"

/* The rise in twice the cost that ends a 95% interval: the quantile of χ² with one degree of freedom. */
#define BW_PROFILE_LEVEL 3.841458820694124

typedef struct
{
  double value, rise;
} BwProfilePoint;

/* One side of one unknown. */
typedef struct
{
  GArray *points;         /* of BwProfilePoint */
  double most_work, work; /* the first is the caller's to set, with the points */
  BwFitPoint end;         /* the furthest fit within the interval */
  gboolean is_open;       /* that is at the end of the range */
  gboolean is_doubtful;   /* runs failed or fits did not converge, so the interval may reach further */
  BwFitPoint better;      /* one that beats the best; its cost is infinite where none did */
} BwProfileSide;

/* Goes up for a @direction of 1, or down for −1, from the first of @fits and from any other inside the interval.
 * One that lies beyond a gap is no part of it. */
void bw_profile_follow (const BwFitProblem *problem, const GArray *fits, guint unknown, int direction,
                        BwProfileSide *side, const BwJob *job);
