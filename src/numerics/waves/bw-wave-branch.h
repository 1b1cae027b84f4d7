/* One branch of periodic orbits that may vary in space. */
#pragma once

#include "numerics/cycles/bw-cycle-problem.h"
#include "numerics/waves/bw-wave-start.h"

/* What all branches share. */
typedef struct
{
  BwCycleTask cycles;
  const BwHabitat *habitat;
  const gboolean *populations; /* by state: it is proved to stay non-negative */
} BwWaveTask;

typedef struct
{
  BwWave *wave;
  BwFloquet *floquet;
} BwWaveSample;

typedef struct
{
  BwCycleBranch *course; /* its outlines, points and ends. It has no samples, and its points have no cycle */
  GArray *samples;       /* of BwWaveSample */
  BwWaveMesh last_mesh;
} BwWaveBranch;

/* Never NULL. */
BwWaveBranch *bw_wave_branch_follow (const BwWaveTask *task, const BwWaveStart *start, const BwJob *job);
void bw_wave_branch_free (BwWaveBranch *branch);
