/* What a branch of waves is asked for, and what it gives. */
#pragma once

#include "numerics/cycles/bw-cycle-problem.h"
#include "numerics/space/bw-steady-field.h"
#include "numerics/waves/bw-wave.h"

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
