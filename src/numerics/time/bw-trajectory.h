/* One run of any kind of model, sampled at even times. */
#pragma once

#include "base/bw-job.h"
#include "base/bw-status.h"
#include "kernel/bw-system.h"

/* A state of this size has diverged. */
#define BW_DIVERGED 1e150

/* Below this size a population's error is no longer controlled. */
#define BW_VANISHED 1e-250

/* A field left at zero takes its default. */
typedef struct
{
  double duration;     /* time, or iterations of a map, transient included */
  double tolerance;    /* relative error a step */
  guint grid;          /* intervals in space; by default as many as the solution needs */
  const double *start; /* a constant state to start from, in place of the model's initial values */
  gboolean uniform;    /* ignore the domain: follow the spatially homogeneous solution */
  guint64 most_steps;
  guint finest_grid;   /* the most intervals that the run may choose for itself */
  gboolean with_named; /* also sample the model's named expressions */
} BwRunOptions;

/* How a run ended. */
typedef struct
{
  BwStatus status;
  double time;
  int state;           /* the state that diverged, or −1 */
  gboolean undefined;  /* it became NaN, rather than too large */
  double spatial_tail; /* the largest share of the solution in the grid's finest modes; 0 without a domain */
  guint grid;          /* the intervals that were used; 0 without a domain */
  gboolean faint;      /* a population fell below the grid's error at a place where it can grow */
  gboolean underflow;  /* a population fell below BW_VANISHED at a time when it can grow */
} BwRunEnd;

typedef struct
{
  BwRunEnd end;
  guint n_samples; /* fewer than asked for where the run stopped early */
  guint n_states;
  guint n_positions; /* 1 without a domain */
  double *t, *x;
  double *values; /* [sample][state][position] */
  double *named;  /* [sample][expression][position], or NULL */
} BwTrajectory;

/* A duration in which the model shows its long-term behaviour, from its rates and delays. */
double bw_run_default_duration (BwSystem *system);

/* A translated sentence that gives the time and the cause, or NULL for a run that finished. */
char *bw_run_end_describe (const BwRunEnd *end, const BwModel *model);

/* @n_samples times from @from to the duration, and @n_positions places, both ends included. For a map the times
 * are rounded to whole iterations. Never NULL. */
BwTrajectory *bw_trajectory_compute (BwSystem *system, const BwRunOptions *options, double from, guint n_samples,
                                     guint n_positions, const BwJob *job);
void bw_trajectory_free (BwTrajectory *trajectory);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwTrajectory, bw_trajectory_free)
