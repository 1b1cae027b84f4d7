/* The two states that a front joins, and what their linear equations say about it. */
#pragma once

#include "base/bw-job.h"
#include "kernel/bw-system.h"

typedef enum
{
  BW_FRONT_SOUND,
  BW_FRONT_NO_STEP,       /* the initial values all settle on one state */
  BW_FRONT_RESTLESS,      /* one side does not come to rest */
  BW_FRONT_BOTH_UNSTABLE, /* so a third state grows between them */
  BW_FRONT_NO_SPREAD,     /* nothing carries the invader, or its leading edge oscillates */
  BW_FRONT_UNSETTLED,     /* no profile of constant shape was reached */
  BW_FRONT_TOO_WIDE,      /* for the limit on elements */
} BwFrontFault;

typedef struct
{
  BwFrontFault fault;
  guint n;
  double *rests[2]; /* left and right */
  double *sizes;
  guint lead;            /* the state that changes most across it */
  int invasion;          /* 1 where the right state is unstable, −1 where the left is, or 0 */
  gboolean is_from_zero; /* the invader is absent ahead, so its tail keeps its digits */
  gboolean has_neutral_side, wake_oscillates;
  double linear_speed; /* of an invasion, by its leading edge; else NaN */
  double decay;        /* of that edge; else a guess at the steepness */
  double rate;         /* of the fastest reaction */
} BwFrontSides;

void bw_front_sides_init (BwFrontSides *self, BwSystem *system, const BwJob *job);
void bw_front_sides_clear (BwFrontSides *self);
