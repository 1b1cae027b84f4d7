/* The spectrum of a noisy model, averaged over runs and over stretches of each. */
#pragma once

#include "numerics/chance/bw-paths.h"
#include "numerics/time/bw-verdict.h"

/* A plan for runs of this @duration, without its noise's steps. */
BwPathsPlan bw_noise_spectrum_plan (const BwModel *model, double duration);

/* From the second half of the runs. The verdict is BW_VERDICT_NOISY unless one of them failed. `dominant` is the
 * period at the peak, where the power has one away from zero; `min` and `max` hold 95% of the values. */
BwPeriod *bw_noise_spectrum_measure (const BwPaths *paths, guint state);
