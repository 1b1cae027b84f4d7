/* The Floquet multipliers of a wave. Its disturbances have no modes, so all are listed under mode 0. */
#pragma once

#include "numerics/cycles/bw-floquet.h"
#include "numerics/space/bw-steady-field.h"
#include "numerics/waves/bw-wave.h"

#define BW_FEW_WAVE_MULTIPLIERS 4

typedef enum
{
  BW_WAVE_COUNT_FEW, /* stops once more than a few are plainly unstable, or one is far out */
  BW_WAVE_COUNT_ALL,
  BW_WAVE_COUNT_THOROUGH, /* also lists stable ones, and works to a smaller error */
} BwWaveCount;

typedef struct
{
  BwWaveCount count;
  guint refinement;  /* of the steps in time: the first to try, or 0. Each call leaves the one for a similar wave */
  gboolean is_fixed; /* no other is tried */
} BwWaveFloquetOptions;

/* States are measured in their @scales. Never NULL. */
BwFloquet *bw_wave_floquet_compute (const BwHabitat *habitat, const BwWave *wave, const double *scales,
                                    BwWaveFloquetOptions *options, const BwJob *job);

/* The same thoroughly, for a wave on its own. */
BwFloquet *bw_wave_floquet_list (const BwHabitat *habitat, const BwWave *wave, const BwJob *job);
