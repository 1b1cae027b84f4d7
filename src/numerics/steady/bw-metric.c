#include "numerics/steady/bw-metric.h"

#include <math.h>

gboolean
bw_metric_is_logarithmic (const BwMetric *metric)
{
  return metric->lo > 0 && metric->hi > 200 * metric->lo;
}

/* A step of the usual greatest length changes the states by a tenth, or the parameter by a fiftieth of its range.
 */
double
bw_metric_weight (const BwMetric *metric, const double *x, guint i)
{
  if (i < metric->n)
    return 0.2 / ((fabs (x[i]) + metric->floors[i]) * sqrt (metric->n));

  /* In a very narrow range, rounding error and the sharpness of a fold would grow out of all proportion. */
  double even = 1 / fmax (metric->hi - metric->lo, 0.05 * fabs (metric->lo));
  return bw_metric_is_logarithmic (metric)
             ? fmax (even, 1 / (fmax (x[i], metric->lo) * log (metric->hi / metric->lo)))
             : even;
}

void
bw_metric_weights (const BwMetric *metric, const double *x, double *weights)
{
  for (guint i = 0; i <= metric->n; i++)
    weights[i] = bw_metric_weight (metric, x, i);
}

double
bw_metric_distance (const BwMetric *metric, const double *x, const double *y)
{
  double sum = 0;
  for (guint i = 0; i <= metric->n; i++)
    {
      double part = bw_metric_weight (metric, x, i) * (x[i] - y[i]);
      sum += part * part;
    }
  return sqrt (sum);
}

double
bw_metric_heading (const BwMetric *metric, const double *x, const double *tangent)
{
  double length = 0;
  for (guint i = 0; i <= metric->n; i++)
    length = hypot (length, bw_metric_weight (metric, x, i) * tangent[i]);
  return bw_metric_weight (metric, x, metric->n) * tangent[metric->n] / length;
}

double
bw_metric_share_from_end (const BwMetric *metric, double value)
{
  return fmin (value - metric->lo, metric->hi - value) / (metric->hi - metric->lo);
}

gboolean
bw_metric_is_below_zero (const BwMetric *metric, const double *x, guint state)
{
  return metric->populations[state] && x[state] * bw_metric_weight (metric, x, state) < -BW_BRANCH_SLACK;
}

gboolean
bw_metric_is_negative (const BwMetric *metric, const double *x)
{
  for (guint i = 0; i < metric->n; i++)
    if (bw_metric_is_below_zero (metric, x, i))
      return TRUE;
  return FALSE;
}
