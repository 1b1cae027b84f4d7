/* Reads a flow's past between two steps, and finds where in the last step something changed. */
#pragma once

#include "numerics/time/bw-flow.h"

/* Where the solution jumps, which value is meant. */
typedef enum
{
  BW_JUMP_BEFORE = -1,
  BW_JUMP_AFTER = 1,
} BwJumpSide;

/* The whole vector at the time @t, which is not after the flow's own. */
void bw_past_read (BwFlow *flow, double t, BwJumpSide side, double *y);

/* Fills flow->recalled with the vector @y, which holds at @t, and with that of each delay before. */
void bw_past_recall (BwFlow *flow, double t, BwJumpSide side, const double *y);

/* From those, the arguments of one copy at one point. */
void bw_past_pick (const BwFlow *flow, guint copy, guint point, double *arguments);

/* After a recall without a domain: the arguments' rates of change, given the present state's @rate. */
void bw_past_velocities (BwFlow *flow, double t, const double *rate, double *velocities);

/* Recalls, places @system at @t, and returns the solution's arguments, which last until the next call. */
const double *bw_past_arguments (BwFlow *flow, BwSystem *system, double t, BwJumpSide side, const double *y);

/* Whether a list of formulas with these @values is as it was at the start of the step. */
typedef gboolean (*BwUnchangedFunc) (const double *values, gpointer user_data);

typedef struct
{
  BwSystem *system;
  guint list;
  guint n_levels; /* the first so many formulas matter by their signs, even for a moment */
  BwUnchangedFunc is_unchanged;
  gpointer user_data;
} BwWatch;

/* The least θ in the last step at which the @watch sees a change, to the rounding of t; 1 where it sees none. */
double bw_past_find_change (BwFlow *flow, const BwSegment *segment, const BwWatch *watch);
