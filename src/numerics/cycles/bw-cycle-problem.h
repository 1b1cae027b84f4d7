/* Follows one branch of cycles. Private to this folder. */
#pragma once

#include "numerics/cycles/bw-collocation.h"
#include "numerics/cycles/bw-cycles.h"

#define BW_CYCLE_DEGREE 5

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

typedef struct
{
  BwCycleOrigin origin;
  guint doublings;
  const BwSpecial *hopf; /* for that origin */
  BwCycle *cycle; /* the orbit to leave: constant at a Hopf point, and gone round twice at a flip or a doubling */
} BwCycleStart;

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

  double largest[BW_N_PARTS]; /* of each part's size so far */
  const BwCycle *seed;        /* from a simulation: the branch is closed if it comes back to it */
  gsize work_before;          /* the branch's, when this run along it began */
  BwCycleEnd end;
  BwStatus reason;
} BwCycleProblem;

/* bw-problem.c. Never NULL. */
BwCycleBranch *bw_follow_branch (const BwCycleTask *task, const BwCycleStart *start, const BwJob *job);

/* Makes a copy of @cycle the latest orbit, and the reference for the next step. */
void bw_cycle_problem_refer (BwCycleProblem *self, const BwCycle *cycle);

/* The length of a change in the nodes is measured with these weights, one an unknown. */
void bw_cycle_problem_weights (const BwCycleProblem *self, double *weights);

/* bw-cycle-start.c: puts @continuation on the first orbit of a branch from a Hopf point, a flip or a doubling. */
gboolean bw_cycle_problem_leave (BwCycleProblem *self, const BwCycleStart *start, BwContinuation *continuation);

/* bw-cycle-events.c: records the last step up to the fraction @end, where it has the orbit @to: special points,
 * samples and outlines. */
void bw_cycle_problem_record_step (BwCycleProblem *self, BwContinuation *continuation, double end,
                                   const BwCycle *to);

/* Keeps @cycle among the branch's samples, refined and with its multipliers. */
void bw_cycle_problem_sample (BwCycleProblem *self, const BwCycle *cycle);

/* bw-cycle-ends.c. */

/* Writes a @part of the orbit @x, on the latest mesh, to @out. */
void bw_cycle_problem_part (const BwCycleProblem *self, BwPart part, const double *x, double *out);

/* Whether the step from @from to @to goes through an end of the branch, or too near it. */
gboolean bw_cycle_problem_overshoots (const BwCycleProblem *self, const double *from, const double *to);

/* Whether the branch ends at @to, the orbit after the latest. Sets the end and the reason if so. */
gboolean bw_cycle_problem_has_ended (BwCycleProblem *self, const BwCycle *to);

/* Whether the period has been growing while the parameter moved less than @share of its range. */
gboolean bw_cycle_problem_is_homoclinic (const BwCycleProblem *self, double share);

/* Whether a value that was asked for lies strictly between @a and @b. */
gboolean bw_cycle_task_asks_between (const BwCycleTask *task, double a, double b);

/* bw-cycle-branch.c. */
BwCycleBranch *bw_cycle_branch_new (const BwCycleStart *start);
void bw_cycle_branch_free (BwCycleBranch *branch);
void bw_cycle_branch_reverse (BwCycleBranch *branch);

/* Appends an outline of unknown stability. The pointer holds until the next is added. */
BwCycleOutline *bw_cycle_branch_add (BwCycleBranch *branch, const BwCycle *cycle);

/* How much two orbits differ in period and extremes, as a share of their size. @slack, which may be NULL, is added
 * to each state's size. */
double bw_cycle_difference (const BwCycle *cycle, const BwCycleOutline *outline, const double *slack);
double bw_cycle_distance (const BwCycle *a, const BwCycle *b);
