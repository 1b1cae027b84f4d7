/* What is kept of one step along a branch of periodic orbits, however they are represented: its special points, its
 * samples, and the stability between them. */
#pragma once

#include "numerics/cycles/bw-cycle-problem.h"

/* Each takes a point of the continuation, whose last unknown is the parameter. */
typedef struct
{
  /* In one mode, and on one mesh all through the step, so that they change smoothly. */
  BwFloquet *(*multipliers) (gpointer data, const double *x, guint mode);

  /* Appends the outline of a special @point to the branch, and may give the point its cycle. */
  void (*add_point) (gpointer data, const double *x, BwCyclePoint *point);

  /* Keeps an orbit at one of the values that were asked for. */
  void (*sample) (gpointer data, const double *x);
} BwOrbitMethods;

/* The last step of a continuation, up to the fraction @end, where the parameter has the value @at_end. */
typedef struct
{
  const BwOrbitMethods *methods;
  gpointer data;
  const BwCycleTask *task;
  BwCycleBranch *branch; /* ends with the step's start */
  BwContinuation *continuation;
  guint size;
  double end, at_end;
  const BwFloquet *before, *after; /* at its two ends */
  const BwJob *job;
} BwOrbitStep;

/* Adds all but the outline at the step's end. */
void bw_orbit_step_record (const BwOrbitStep *step);

void bw_cycle_outline_judge (BwCycleOutline *outline, const BwFloquet *floquet);
