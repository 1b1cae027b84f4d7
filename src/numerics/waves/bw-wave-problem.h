/* The state of one branch of waves while it is followed. Private to this folder. */
#pragma once

#include "numerics/waves/bw-wave-floquet.h"
#include "numerics/waves/bw-wave-mesh.h"
#include "numerics/waves/bw-wave-system.h"
#include "numerics/waves/bw-wave-task.h"

typedef struct
{
  const BwWaveTask *task;
  const BwJob *job;
  BwWaveEffort effort;
  gboolean slides;       /* as its start does */
  gboolean is_recording; /* a step that was taken, which is done in full whatever is left of the budget */

  BwWave *wave; /* the latest orbit, on the mesh of the next step */
  BwWaveSystem *system;
  BwContinuation *continuation;
  double *weights;
  BwSweep reach; /* by whose width the parameter is weighted */
  double floors[BW_MAX_CYCLE_STATES], scales[BW_MAX_CYCLE_STATES];
  double allowed[BW_MAX_CYCLE_STATES]; /* error in each state */
  double tolerance;
  double excess; /* of the latest orbit's error over that */

  BwWaveBranch *branch;
  BwFloquet *floquet; /* of the latest orbit */
  BwWaveFloquetOptions floquet_options;
} BwWaveProblem;

/* bw-wave-problem.c: the equations, with no visit () and no adapt (). */
extern const BwProblem bw_wave_equations;

/* Makes a copy of @wave the latest orbit, and the reference for the next step. */
void bw_wave_problem_refer (BwWaveProblem *self, const BwWave *wave);

/* Gives it a new continuation, for the latest orbit's mesh. */
void bw_wave_problem_prepare (BwWaveProblem *self, const BwProblem *methods);
void bw_wave_problem_clear (BwWaveProblem *self);

/* A new orbit at the same parameter as @wave, to a smaller tolerance if the limits allow. */
BwWave *bw_wave_problem_refine (const BwWaveProblem *self, const BwWave *wave);

/* bw-wave-steps.c. Appends the outline of an orbit, with the stability of the one before. */
BwCycleOutline *bw_wave_problem_add_outline (BwWaveProblem *self, const double *x);

/* Records the last step up to the fraction @end, where it has the orbit @x. The second is for a step too near an
 * end of the branch to be judged, and only takes the samples in it. */
void bw_wave_problem_record_step (BwWaveProblem *self, double end, const double *x);
void bw_wave_problem_sample_step (BwWaveProblem *self, double end, const double *x);

/* bw-wave-tip.c. Whether the branch turns back on itself in the last step. If so this records that step up to
 * there, and sets the branch's end. */
gboolean bw_wave_problem_ends_at_tip (BwWaveProblem *self);
