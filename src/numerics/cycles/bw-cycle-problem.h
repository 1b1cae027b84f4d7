/* The state of one branch of cycles while it is followed. Private to this folder. */
#pragma once

#include "numerics/continuation/bw-continuation.h"
#include "numerics/cycles/bw-collocation.h"
#include "numerics/cycles/bw-cycle-branch.h"

/* What all branches share. */
typedef struct
{
  const BwSystem *system;
  guint parameter, n_states;
  double lo, hi;
  double tolerance;
  GArray *at; /* of double, rising */
  gboolean samples_only;
  gsize budget; /* of work, for one run along a branch */
} BwCycleTask;

/* The part of an orbit that vanishes where its branch ends: its swing about its mean at a Hopf point, and the
 * difference between its two halves on an orbit of half the period. */
typedef enum
{
  BW_PART_SWING,
  BW_PART_HALVES,
  BW_N_PARTS,
} BwPart;

typedef struct
{
  const BwCycleTask *task;
  const BwJob *job;
  BwSystem *system;
  BwCollocation *collocation;
  BwCycleBranch *branch;

  BwCycle *cycle;     /* the latest orbit */
  double mesh_error;  /* of that orbit */
  double *scales;     /* of the states, for measuring steps */
  double *floors;     /* below which the scales do not fall; never logarithms */
  BwFloquet *floquet; /* of the latest orbit */
  BwFloquetOptions floquet_options;

  double largest[BW_N_PARTS];        /* of each part's size so far */
  double peaks[BW_MAX_CYCLE_STATES]; /* likewise of each state, on a forced branch */
  const BwCycle *seed;               /* from a simulation: the branch is closed if it comes back to it */
  gsize work_before;                 /* the branch's, when this run along it began */
  BwCycleEnd end;
  BwStatus reason;
} BwCycleProblem;

/* Makes a copy of @cycle the latest orbit, and the reference for the next step. */
void bw_cycle_problem_refer (BwCycleProblem *self, const BwCycle *cycle);

/* The length of a change in the nodes is measured with these weights, one an unknown. */
void bw_cycle_problem_weights (const BwCycleProblem *self, double *weights);

/* Whether a value that was asked for lies strictly between @a and @b; and whether @value is one. */
gboolean bw_cycle_task_asks_between (const BwCycleTask *task, double a, double b);
gboolean bw_cycle_task_asks_at (const BwCycleTask *task, double value);

/* Two orbits at one value of the parameter that are nearer than this, by bw_cycle_distance(), are one. */
double bw_cycle_task_sameness (const BwCycleTask *task);
