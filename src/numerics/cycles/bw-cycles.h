/* Every branch of periodic orbits that can be reached as one parameter varies, with its special points. In space
 * the orbits are the spatially homogeneous ones, and their stability is judged over all modes. */
#pragma once

#include "numerics/cycles/bw-floquet.h"
#include "numerics/steady/bw-branches.h"

#define BW_MAX_CYCLE_STATES 40

#define BW_MAX_DOUBLINGS 3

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
  gsize work;          /* as in BwFloquet */
  guint unlocated;     /* changes of stability whose point could not be found */
  GArray *outlines;    /* of BwCycleOutline, in the order of the branch; never empty */
  GArray *points;      /* of BwCyclePoint, likewise */
  GArray *samples;     /* of BwCycleSample */
} BwCycleBranch;

typedef struct
{
  BwStatus status;
  GPtrArray *branches;      /* of BwCycleBranch, each once */
  guint n_spatial;          /* Hopf points of modes n ≥ 1, whose branches are not followed */
  guint n_outside;          /* Hopf and flip points on the edge of the states' ranges, likewise */
  guint n_left;             /* starting points that the budget did not reach */
  gboolean simulation_lost; /* the simulation settles on a cycle that Newton's method could not take up */
} BwCycles;

/* Called with the branches that are finished so far, on any thread, but on one at a time. */
typedef void (*BwCyclesFunc) (const BwCycles *so_far, gpointer user_data);

/* A field left at zero takes its default. */
typedef struct
{
  double tolerance; /* of the mesh: 1e-6 */
  const double *at; /* values at which to keep every orbit */
  guint n_at;
  gboolean no_simulation; /* do not start from the cycle that a run settles on */
  gboolean samples_only;  /* quicker: between the samples, look only for period doublings */
  BwCyclesFunc partial;
  gpointer partial_data;
} BwCyclesOptions;

/* Over the parameter and the range of @equilibria. @system has at most BW_MAX_CYCLE_STATES states. Never NULL. */
BwCycles *bw_cycles_compute (const BwSystem *system, const BwBranches *equilibria, const BwCyclesOptions *options,
                             const BwJob *job);
void bw_cycles_free (BwCycles *cycles);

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

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwCycles, bw_cycles_free)
