/* Tells a steady state, a cycle, a torus and chaos apart, or says that the run cannot. */
#pragma once

#include "numerics/time/bw-long-term.h"

typedef enum
{
  BW_VERDICT_STEADY, /* or an oscillation that is dying out */
  BW_VERDICT_PERIODIC,
  BW_VERDICT_QUASIPERIODIC,
  BW_VERDICT_APERIODIC,
  BW_VERDICT_DIVERGED,
  BW_VERDICT_UNDECIDED, /* the run was too short, or stopped early */
  BW_VERDICT_NOISY,     /* nothing repeats under noise; only the spectrum tells of cycles */
} BwVerdict;

typedef struct
{
  BwRunEnd end;
  BwVerdict verdict;
  gboolean settled; /* FALSE where the run was still drifting towards what the verdict names */
  double period;    /* NaN unless periodic */
  double period_error;
  guint seasons;   /* in the period, where it is locked to a forcing; else 0 */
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

/* Fills in all of @out but its spectrum. Without an exponent in @late_run, what does not repeat is left undecided.
 */
void bw_verdict_judge (const BwLongTerm *late_run, BwPeriod *out);
