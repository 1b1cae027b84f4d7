/* What a run settles on, and with what period. */
#pragma once

#include "numerics/time/bw-verdict.h"

/* Judges one state; in space at the left end, or the middle for zero boundaries. Without a duration in @options
 * it lengthens the run, up to 64 times, until the answer is settled. Never NULL. */
BwPeriod *bw_period_measure (BwSystem *system, const BwRunOptions *options, guint state, const BwJob *job);

/* The mean square that a line holds at each frequency from 0 to half of @count, which is even, through a Hann
 * window and about this @mean; NaN for the values' own. */
double *bw_period_find_power (const double *series, gsize count, double mean);

void bw_period_free (BwPeriod *period);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwPeriod, bw_period_free)
