/* How well a mesh resolves a wave, and which mesh would suit it. */
#pragma once

#include "numerics/waves/bw-wave.h"

#define BW_LEAST_HARMONICS 8

/* The first of the usual meshes with at least so many harmonics and elements. */
BwWaveMesh bw_wave_mesh_round (BwWaveMesh mesh);

/* Whether a wave on it is within the limits. */
gboolean bw_wave_mesh_fits (BwWaveMesh mesh, guint n_states);

/* The estimated error over what is @allowed in each state: in time, and in space. */
typedef struct
{
  double time, space;
} BwWaveExcess;

BwWaveExcess bw_wave_excess (const BwWave *wave, const double *allowed);

/* One step finer or coarser in each direction where the wave calls for that, and the limits allow it. */
BwWaveMesh bw_wave_mesh_choose (const BwWave *wave, const double *allowed);
