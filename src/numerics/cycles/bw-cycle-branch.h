/* One branch of periodic orbits: its outlines, special points and samples. */
#pragma once

#include "base/bw-status.h"
#include "numerics/cycles/bw-floquet.h"
#include "numerics/steady/bw-special.h"

typedef enum
{
  BW_CYCLE_END_HOPF,
  BW_CYCLE_END_RANGE,
  BW_CYCLE_END_HOMOCLINIC, /* the period grows without bound */
  BW_CYCLE_END_CYCLE,      /* on an orbit of half the period, on a map's fixed point, or back on itself */
  BW_CYCLE_END_FAILED,
} BwCycleEnd;

typedef enum
{
  BW_CYCLE_ORIGIN_HOPF,
  BW_CYCLE_ORIGIN_FLIP,
  BW_CYCLE_ORIGIN_DOUBLING,
  BW_CYCLE_ORIGIN_SIMULATION,
  BW_CYCLE_ORIGIN_INVASION, /* a branch point: a population enters a forced orbit, or a mode a homogeneous one */
} BwCycleOrigin;

typedef enum
{
  BW_CYCLE_FOLD,
  BW_CYCLE_BRANCH_POINT,
  BW_CYCLE_DOUBLING,
  BW_CYCLE_TORUS,
} BwCyclePointType;

/* One orbit of a branch, in outline. */
typedef struct
{
  double value, period;
  double *min, *max;     /* of each state */
  double error;          /* of the trivial multiplier; NaN at an end or a special point */
  BwStability stability; /* of the stretch from here to the next; the last repeats */
  int n_unstable;        /* likewise; −1 where they could not be counted */
} BwCycleOutline;

typedef struct
{
  BwCyclePointType type;
  guint outline; /* its place among the branch's outlines */
  guint mode;
  double theta; /* the argument of the critical multiplier, from 0 to π */
  double error; /* of that multiplier */
  BwCycle *cycle;
} BwCyclePoint;

/* An orbit at one of the values that were asked for, or at the value that the simulation ran with. */
typedef struct
{
  BwCycle *cycle;
  BwFloquet *floquet;
} BwCycleSample;

typedef struct
{
  BwCycleOrigin origin;
  guint doublings; /* between its origin and a Hopf point, a fixed point or the simulation */
  BwCycleEnd ends[2];
  BwStatus reasons[2]; /* why an end failed; else OK */
  gboolean closed;     /* it is a loop */
  guint mode;          /* of the disturbance from which its orbits grew; 0 where they are homogeneous */
  gboolean travels;    /* they go round a circle without changing shape */
  guint laps;          /* seasons in the period of a forced branch; else 0 */
  guint64 absent;      /* bit a is set where state a is zero all along a forced branch */
  gsize work;          /* as in BwFloquet */
  guint unlocated;     /* changes of stability whose point could not be found */
  GArray *outlines;    /* of BwCycleOutline, in the order of the branch; never empty */
  GArray *points;      /* of BwCyclePoint, likewise */
  GArray *samples;     /* of BwCycleSample */
} BwCycleBranch;

typedef struct
{
  BwCycleOrigin origin;
  guint doublings;
  const BwSpecial *hopf; /* for that origin */
  BwCycle *cycle; /* the orbit to leave: constant at a Hopf point, and gone round twice at a flip or a doubling */
} BwCycleStart;

BwCycleBranch *bw_cycle_branch_new (const BwCycleStart *start);
BwCycleBranch *bw_cycle_branch_new_empty (BwCycleOrigin origin);
void bw_cycle_branch_free (BwCycleBranch *branch);
void bw_cycle_branch_reverse (BwCycleBranch *branch);

/* Appends an outline of unknown stability. The pointer holds until the next is added. */
BwCycleOutline *bw_cycle_branch_add (BwCycleBranch *branch, const BwCycle *cycle);

/* The same from an outline of bw_cycle_outline_make (), which the branch takes. */
BwCycleOutline bw_cycle_outline_make (guint n_states, double value, double period);
BwCycleOutline *bw_cycle_branch_append (BwCycleBranch *branch, BwCycleOutline outline);

/* Whether @cycle lies between two neighbouring outlines, to within @tolerance as bw_cycle_distance() measures. */
gboolean bw_cycle_branch_passes_through (const BwCycleBranch *branch, const BwCycle *cycle, double tolerance);

/* How much two orbits differ in period and extremes, as a share of their size. @slack, which may be NULL, is added
 * to each state's size. */
double bw_cycle_difference (const BwCycle *cycle, const BwCycleOutline *outline, const double *slack);
double bw_cycle_distance (const BwCycle *a, const BwCycle *b);

static inline BwCycleOutline *
bw_cycle_branch_outline (const BwCycleBranch *branch, guint index)
{
  return &g_array_index (branch->outlines, BwCycleOutline, index);
}

/* The orbit at end 0 or 1. */
static inline BwCycleOutline *
bw_cycle_branch_end (const BwCycleBranch *branch, guint end)
{
  return bw_cycle_branch_outline (branch, end == 0 ? 0 : branch->outlines->len - 1);
}

/* The names in JSON, and translated words. */
const char *bw_cycle_end_name (BwCycleEnd end);
const char *bw_cycle_origin_name (BwCycleOrigin origin);
const char *bw_cycle_point_name (BwCyclePointType type);
const char *bw_cycle_point_describe (BwCyclePointType type);
