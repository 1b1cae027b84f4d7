/* What a run settles on, and with what period. */
#pragma once

#include "numerics/time/bw-trajectory.h"

typedef enum
{
  BW_VERDICT_STEADY, /* or an oscillation that is dying out */
  BW_VERDICT_PERIODIC,
  BW_VERDICT_QUASIPERIODIC,
  BW_VERDICT_APERIODIC,
  BW_VERDICT_DIVERGED,
  BW_VERDICT_UNDECIDED, /* the run was too short, or stopped early */
} BwVerdict;

typedef struct
{
  BwRunEnd end;
  BwVerdict verdict;
  gboolean settled; /* FALSE where the run was still drifting towards what the verdict names */
  double period;    /* NaN unless periodic */
  double period_error;
  double min, max; /* of the state, after the transient */
  double dominant; /* the period of the strongest line; NaN where there is none */
  double exponent; /* the largest Lyapunov exponent, where the verdict needed it; else NaN */
  guint n_frequencies;
  double *frequencies, *power;
  double duration; /* of the run that was judged */
} BwPeriod;

/* The name in JSON, and a translated word. */
const char *bw_verdict_name (BwVerdict verdict);
const char *bw_verdict_describe (BwVerdict verdict);

/* Judges one state; in space at the left end, or the middle for zero boundaries. Without a duration in @options
 * it lengthens the run, up to 64 times, until the answer is settled. Never NULL. */
BwPeriod *bw_period_measure (BwSystem *system, const BwRunOptions *options, guint state, const BwJob *job);
void bw_period_free (BwPeriod *period);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwPeriod, bw_period_free)
