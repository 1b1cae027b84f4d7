/* Many runs of a noisy model, each on its own Brownian paths. Run k is the same whatever others are made. */
#pragma once

#include "numerics/time/bw-run.h"

typedef struct
{
  BwRunOptions run; /* its noise's root is the time between two samples, or 1 for a map */
  guint n_samples;  /* from 0 to the duration */
  gboolean stops;   /* a run ends once it has met the condition */
} BwPathsPlan;

typedef struct
{
  BwPathsPlan plan;
  guint n_states;         /* the listed ones; in space their means over the domain */
  guint capacity, n_runs; /* those that there is room for, and that have been made */
  double *t;
  double *values;   /* [sample][state][run]; NaN once a run has ended */
  double *passages; /* the first time at which the form's condition held, or NaN */
  BwRunEnd *ends;
} BwPaths;

BwPaths *bw_paths_new (const BwModel *model, const BwPathsPlan *plan, guint capacity);
void bw_paths_free (BwPaths *self);

/* Gives new paths the runs that @first has made of the same plan. */
void bw_paths_begin_with (BwPaths *self, const BwPaths *first);

static inline double *
bw_paths_row (const BwPaths *self, guint sample, guint state)
{
  return self->values + ((gsize) sample * self->n_states + state) * self->capacity;
}

/* Whether a run has met the condition in step number @step, of length @h, over which its level went from @before to
 * @after with this @variance in unit time. Gives the share of the step at which it did, or NaN.
 *
 * Between two levels below zero, a Brownian bridge crosses with the chance exp (−2 before after / (variance h)). */
double bw_paths_find_passage (guint seed, guint run, guint64 step, double h, double before, double after,
                              double variance);

/* The two ways to make runs. The first takes any differential equation, one run at a time. The second takes up to
 * BW_LANES at once, of a map or of an equation that it suits. @system is in the form with the noise. */
void bw_paths_run_flow (BwPaths *self, BwSystem *system, guint run, const BwJob *job);
void bw_paths_run_lanes (BwPaths *self, BwSystem *system, guint first, guint count, const BwJob *job);
gboolean bw_paths_suit_lanes (const BwSystem *system, const BwRunOptions *options);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwPaths, bw_paths_free)
