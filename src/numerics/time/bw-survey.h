/* Many runs of one model, from different parameters or starts, and what each does after its transient. */
#pragma once

#include "numerics/time/bw-exponents.h"
#include "numerics/time/bw-history.h"
#include "numerics/time/bw-trajectory.h"

#define BW_TRACKED_STATES 8

/* One step of the watched state: Σ terms[k] θ^k at the time t + θh. */
typedef struct
{
  double t, h, terms[BW_TERMS];
} BwPiece;

typedef struct
{
  double lo, hi;
} BwExtent;

/* The end of one run. It is lent to the callback. */
typedef struct
{
  BwRunEnd end;
  double tolerance; /* 0 for a map */
  gsize count;
  const double *values;  /* a map's last iterates, or NULL */
  const BwPiece *pieces; /* a flow's last steps, or NULL */
  double peak;           /* the watched state's largest size in the whole run */
  guint n_tracked;       /* the first few states, over each half of the tail: */
  BwExtent extents[2][BW_TRACKED_STATES];
  guint n_exponents;
  const BwExponent *exponents;
} BwTail;

/* Both are called on any thread. The first changes what it likes of the parameters, or of the starting state. */
typedef void (*BwPlaceFunc) (guint index, double *parameters, double *start, gpointer user_data);
typedef void (*BwTailFunc) (guint index, const BwTail *tail, gpointer user_data);

typedef struct
{
  guint count;
  guint state;      /* to watch; in space at the left end, or the middle for zero boundaries */
  double transient; /* as a share of the duration */
  guint keep;       /* at most so many iterates or steps */
  gboolean track;   /* fill in the extents */
  guint n_exponents;
  gboolean sets_start; /* @place is given a constant state, at first the model's own, to change */
  BwPlaceFunc place;   /* may be NULL */
  BwTailFunc done;
  gpointer user_data;
} BwSurvey;

/* After a cancel, some runs have had no call to @done. */
void bw_survey_run (BwSystem *system, const BwRunOptions *options, const BwSurvey *survey, const BwJob *job);

/* The two halves of bw_survey_run (). @options are resolved. */
void bw_survey_flow (BwSystem *system, const BwRunOptions *options, const BwSurvey *survey, guint index,
                     const BwJob *job);
void bw_survey_map (BwSystem *system, const BwRunOptions *options, const BwSurvey *survey, guint first, guint count,
                    const BwJob *job);

/* Sets @system's parameters for run @index, and fills @start with where it starts, at x = 0. */
void bw_survey_place (const BwSurvey *survey, const BwRunOptions *options, guint index, BwSystem *system,
                      double *start);
