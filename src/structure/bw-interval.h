/* Bounds on an operation's value from bounds on its operands.
 *
 * They hold wherever the operation is defined, to within the rounding of their ends. An infinite end means "no
 * bound", not a value, so zero times any interval is zero. */
#pragma once

#include "model/bw-graph.h"

#include <math.h>

/* Empty while lo > hi. */
typedef struct
{
  double lo, hi;
} BwInterval;

#define BW_INTERVAL_ANY ((BwInterval){ -INFINITY, INFINITY })
#define BW_INTERVAL_NONNEGATIVE ((BwInterval){ 0, INFINITY })
#define BW_INTERVAL_EMPTY ((BwInterval){ G_MAXDOUBLE, -G_MAXDOUBLE })

static inline BwInterval
bw_interval_point (double value)
{
  return (BwInterval){ value, value };
}

static inline gboolean
bw_interval_is_zero (BwInterval interval)
{
  return interval.lo == 0 && interval.hi == 0;
}

/* The least interval that holds both. */
static inline BwInterval
bw_interval_join (BwInterval a, BwInterval b)
{
  return (BwInterval){ MIN (a.lo, b.lo), MAX (a.hi, b.hi) };
}

static inline double
bw_interval_width (BwInterval interval)
{
  return interval.hi - interval.lo;
}

/* The largest absolute value in it. */
static inline double
bw_interval_size (BwInterval interval)
{
  return fmax (fabs (interval.lo), fabs (interval.hi));
}

/* Operands that @op does not take are ignored. */
BwInterval bw_interval_apply (BwOp op, BwInterval a, BwInterval b, BwInterval c);
BwInterval bw_interval_square (BwInterval a);
