/* The units in which a wave and its changes are measured. Each array has an item for each state. */
#pragma once

#include "model/bw-model.h"
#include "numerics/waves/bw-wave.h"

/* The least scales for a branch that begins at @wave. A state that is zero there goes by its likely size. */
void bw_wave_find_floors (const BwWave *wave, const double *sizes, double *floors);

/* A state's swing over space and time, but not so small that rounding errors count. */
void bw_wave_find_scales (const BwWave *wave, const double *floors, double *scales);

/* The least share of its peak to which a state falls at any one place; 1 where it is zero everywhere. */
double bw_wave_depth (const BwWave *wave, guint state);

/* A new array with a weight for each unknown, such that the harmonics count by their root mean square. */
double *bw_wave_new_weights (const BwWave *wave, const double *scales, BwSweep sweep);
