/* The period of an observed series, and whether red noise could have made it. */
#pragma once

#include "base/bw-job.h"

#define BW_RHYTHM_MIN_SAMPLES 8
#define BW_RHYTHM_LEVEL 0.05
#define BW_RHYTHM_LONG_RECORD 10000 /* values, from which the test uses the job's threads */

typedef enum
{
  BW_RHYTHM_SIGNIFICANT,
  BW_RHYTHM_NOT_SIGNIFICANT,
  BW_RHYTHM_UNTESTED, /* there is a peak, but no test was asked for, or it was cancelled */
  BW_RHYTHM_NO_PEAK,
  BW_RHYTHM_FLAT, /* constant, or a straight line */
  BW_RHYTHM_TOO_SHORT,
} BwRhythmVerdict;

/* What was not found is NaN. */
typedef struct
{
  BwRhythmVerdict verdict;
  guint n_samples;             /* distinct times with a value */
  double period;               /* of the highest peak that fits twice into the record */
  double period_lo, period_hi; /* where that peak has fallen to half */
  double peak;                 /* its power */
  double p_value;              /* the chance that red noise has such a peak at any frequency */
  double other_period;         /* of the highest significant peak, if another and at least a fifth as high */
  double autocorrelation;      /* of the fitted red noise, over the median step */
  gboolean slower;             /* there is more power at periods too long to judge */
  gboolean aliased;            /* the sampling has a rhythm of its own, which mirrors peaks */
  guint n_surrogates;
  guint n_frequencies;
  double *frequencies;
  double *power;      /* the share of the variance that each frequency explains */
  double *background; /* what red noise gives on average */
  double threshold;   /* the multiple of the background that it passes anywhere with chance BW_RHYTHM_LEVEL */
} BwRhythm;

/* @t is ascending, and @values may hold NaN. The same series always gives the same result. Never NULL. */
BwRhythm *bw_rhythm_measure (const double *t, const double *values, guint count, gboolean test, const BwJob *job);
void bw_rhythm_free (BwRhythm *rhythm);

/* The name in JSON. */
const char *bw_rhythm_verdict_name (BwRhythmVerdict verdict);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwRhythm, bw_rhythm_free)
