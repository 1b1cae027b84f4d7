/* What every run through time is asked for, and how it ends. */
#pragma once

#include "base/bw-job.h"
#include "base/bw-status.h"
#include "base/bw-team.h"
#include "kernel/bw-system.h"
#include "numerics/time/bw-brownian.h"

/* A state of this size has diverged. */
#define BW_DIVERGED 1e150

/* Below this size a population's error is no longer controlled. */
#define BW_VANISHED 1e-250

typedef struct _BwTrajectory BwTrajectory;

/* A field left at zero takes its default. */
typedef struct
{
  double duration;     /* time, or iterations of a map, transient included */
  double tolerance;    /* relative error a step */
  guint grid;          /* intervals in space; by default as many as the solution needs */
  const double *start; /* a constant state to start from, in place of the model's initial values */
  gboolean uniform;    /* ignore the domain: follow the spatially homogeneous solution */
  guint64 most_steps;
  guint finest_grid;                    /* the most intervals that the run may choose for itself */
  gboolean with_extremes, with_outline; /* fill those of a trajectory; an outline needs the extremes */
  gboolean with_named;                  /* also sample the model's named expressions */
  gboolean on_elements;        /* take the implicit method in space, as a model with transport always does */
  gboolean with_sensitivities; /* carry the derivatives by the model's unknowns, as tangents */
  BwNoiseSteps noise;          /* without them, the model runs without its noise */
  guint run;                   /* which of the seed's paths the noise follows */

  /* On a rectangle. The function, which may be NULL, sees the trajectory each time that it gains a sample. */
  gboolean is_hasty; /* the duration is chosen from a brief trial, as for a draft */
  BwTeam *team;      /* that shares each step; the run sets it */
  void (*on_sample) (const BwTrajectory *trajectory, gpointer user_data);
  gpointer user_data;
} BwRunOptions;

/* What lies behind a status, where that alone does not tell. */
typedef enum
{
  BW_RUN_CAUSE_NONE,
  BW_RUN_CAUSE_CHATTER,        /* an event comes ever faster */
  BW_RUN_CAUSE_NEGATIVE_DELAY, /* one that varies */
  BW_RUN_CAUSE_SWITCHES,       /* it is caught where several meet, and how it slides there is not determined */
  BW_RUN_CAUSE_BACKWARD,
  BW_RUN_CAUSE_WRONG_END, /* as in BwFieldFault */
  BW_RUN_CAUSE_STIFF,     /* a reaction is, on a rectangle, where there is no implicit method */
} BwRunCause;

/* How a run ended. */
typedef struct
{
  BwStatus status;
  double time;
  guint64 steps, attempts; /* the second counts those that were rejected or repeated too */
  guint64 work;            /* steps, times what one costs beside that of a small ODE */
  int state;               /* the state that diverged, or −1 */
  gboolean undefined;      /* it became NaN, rather than too large */
  double spatial_tail;     /* the largest share of the solution in the grid's finest modes; 0 without a domain */
  guint grid;              /* the intervals that were used; 0 without a domain */
  gboolean faint;          /* a population fell below the grid's error at a place where it can grow */
  gboolean lacks_waves;    /* waves too fine for the grid would grow */
  gboolean is_grainy;      /* a state is drawn at random in each cell of a rectangle, and does not diffuse */
  gboolean blurs_patches;  /* a rate jumps with x or y, and not at a joint of the grid */
  gboolean underflow;      /* a population fell below BW_VANISHED at a time when it can grow */
  gboolean slid;           /* along a switch, at some time */
  BwRunCause cause;
  guint line;      /* of the event that chatters */
  guint held_line; /* of a `when` whose condition held at the start, or 0 */
} BwRunEnd;

typedef struct
{
  double lo, hi;
} BwExtent;

#define BW_EXTENT_EMPTY ((BwExtent){ .lo = INFINITY, .hi = -INFINITY })

static inline BwExtent
bw_extent_join (BwExtent a, BwExtent b)
{
  return (BwExtent){ .lo = MIN (a.lo, b.lo), .hi = MAX (a.hi, b.hi) };
}

/* The name in JSON. */
const char *bw_run_cause_name (BwRunCause cause);

/* A translated sentence that gives the time and the cause, or NULL for a run that finished. */
char *bw_run_end_describe (const BwRunEnd *end, const BwModel *model);

/* A copy of @system in the form that a run with these @options takes. */
BwSystem *bw_run_new_system (const BwSystem *system, const BwRunOptions *options);

/* As bw_system_find_nonnegative (), for such a copy: Itô's correction hides what the model as it was typed keeps.
 */
gboolean *bw_run_find_nonnegative (const BwSystem *system);

/* What a head of the population @i gives when it is rare: its rate, or unless @event is −1 what that leaves of it.
 */
double bw_run_when_rare (BwSystem *system, int event, double t, const double *state, guint i);

/* A population that has underflowed may cross zero and run away, which says nothing of the model. */
static inline gboolean
bw_run_end_has_diverged (const BwRunEnd *end)
{
  return end->status == BW_STATUS_DIVERGED && !end->underflow;
}

/* Whether state @i, a population that has fallen below BW_VANISHED, would grow at the time @t if it had not. */
gboolean bw_run_would_regrow (BwSystem *system, double t, const double *state, guint i);
