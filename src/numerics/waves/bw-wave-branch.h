/* One branch of periodic orbits that may vary in space. */
#pragma once

#include "numerics/waves/bw-wave-start.h"
#include "numerics/waves/bw-wave-task.h"

/* Never NULL. */
BwWaveBranch *bw_wave_branch_follow (const BwWaveTask *task, const BwWaveStart *start, const BwJob *job);
void bw_wave_branch_free (BwWaveBranch *branch);
