#include "kernel/bw-calendar.h"

#include <math.h>

/* The most periods of one forcing in a season of another: a dose each day of a year, over three years. */
#define MOST_TURNS 1100

/* A ratio is whole to this share, which forgives π typed to eight digits. */
#define WHOLE 1e-8

static double
common_multiple (double a, double b)
{
  const double longer = fmax (a, b), shorter = fmin (a, b);

  for (guint k = 1; k == 1 || k * longer <= MOST_TURNS * shorter; k++)
    if (fabs (remainder (k * longer, shorter)) <= WHOLE * k * longer)
      return k * longer;
  return NAN;
}

double
bw_calendar_season (BwSystem *system)
{
  const GArray *periods = bw_system_get_model (system)->periods;
  double season = NAN;

  for (guint k = 0; k < periods->len; k++)
    {
      const double period = bw_system_time (system, g_array_index (periods, guint, k));

      /* A forcing of no frequency is constant. */
      if (isinf (period))
        continue;
      season = isnan (season) ? period : common_multiple (season, period);
      if (!(period > 0) || isnan (season))
        return NAN;
    }
  return season;
}

double
bw_calendar_event_time (BwSystem *system, guint event, guint64 count)
{
  const BwEvent *own = bw_model_event (bw_system_get_model (system), event);

  if (own->kind == BW_EVENT_WHEN || (own->kind == BW_EVENT_AT && count > 0))
    return INFINITY;
  return bw_system_time (system, own->first) + (double) count * bw_system_time (system, own->period);
}

double
bw_calendar_last_opening (BwSystem *system)
{
  double last = 0;

  for (guint e = 0; e < bw_system_get_model (system)->events->len; e++)
    if (isfinite (bw_calendar_event_time (system, e, 0)))
      last = fmax (last, bw_calendar_event_time (system, e, 0));
  return last;
}
