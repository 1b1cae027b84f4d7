/* The points at which branches of waves are born. */
#pragma once

#include "numerics/cycles/bw-cycle-branch.h"
#include "numerics/space/bw-pattern-branch.h"
#include "numerics/waves/bw-wave.h"

/* A smaller share of a disturbance that was solved for may be its error. */
#define BW_WAVE_ARM_ERROR 1e-4

typedef struct
{
  BwCycleOrigin origin;
  guint mode;
  gboolean travels;
  gboolean slides; /* its waves have a mirror symmetry, and could stand anywhere on a circle */
  BwWave *orbit;   /* that the branch leaves: steady at a Hopf point, and gone round twice at a doubling */
  BwWave *probe;   /* a disturbance with the symmetries of the one that grows */
} BwWaveStart;

/* From a Hopf point of a constant state. On a circle a standing wave and one that @travels are born there. */
BwWaveStart *bw_wave_start_from_hopf (const BwHabitat *habitat, const BwSpecial *point, gboolean travels);

/* From a branch point or a doubling of a homogeneous cycle, in a mode n ≥ 1; and whether @point is one. */
gboolean bw_wave_starts_at (const BwCyclePoint *point);
BwWaveStart *bw_wave_start_from_cycle (const BwHabitat *habitat, const BwCyclePoint *point, int side,
                                       double tolerance);

/* 2 where the branches on the sides 1 and −1 of such a point are not mirror images or shifts of each other. */
guint bw_wave_count_sides (const BwHabitat *habitat, const BwCyclePoint *point);

/* From a Hopf point on a grid. Its mode is the one with the largest share in the disturbance that grows, and 1 at
 * least where the state or that disturbance varies in space. The probe is that disturbance, if it was found. */
BwWaveStart *bw_wave_start_from_pattern (const BwHabitat *habitat, const BwPatternPoint *point, const BwJob *job);

void bw_wave_start_free (BwWaveStart *start);
