/* A differential equation being integrated, with any delays, any domain, and any tangents beside it.
 *
 * A vector holds [copy][state][point]: copy 0 is the solution and the others are tangents. */
#pragma once

#include "kernel/bw-lanes.h"
#include "numerics/space/bw-field.h"
#include "numerics/time/bw-grid.h"
#include "numerics/time/bw-history.h"
#include "numerics/time/bw-pulses.h"
#include "numerics/time/bw-run.h"

#include <float.h>

/* Times that differ by less than this share are one, since t gathers the rounding of every step. */
#define BW_TIME_RESOLUTION (512 * DBL_EPSILON)

/* A state's error is absolute below this share of its peak, or of the terms that change it: a few roundings. */
#define BW_ABSOLUTE_ERROR (9 * DBL_EPSILON)
#define BW_STEPS_BETWEEN_ROUNDINGS 512

/* The next step is a share of what the error suggests, and within bounds: on its growth, and on what is left of one
 * that was rejected. */
#define BW_STEP_SAFETY 0.88
#define BW_STEP_GROWTH 5
#define BW_STEP_LEAST_CUT 0.15
#define BW_STEP_MOST_CUT 0.8

/* An error beyond this, or below its inverse, says no more about the next step. */
#define BW_WILD_ERROR 1e10

typedef struct _BwFlow BwFlow;
typedef struct _BwStepper BwStepper;

/* See bw-flow-sensitivity.h. */
typedef struct
{
  gboolean moves_lags, moves_diffusion;
  double *lags;          /* [delay][copy]: how its length changes along that tangent */
  double *diffusion;     /* [copy][state], likewise */
  double *history_rates; /* [state][point]: at the time that bw_flow_initial () last read */
  double *direction, *lengths, *modes, *laplacian;
} BwSensitivity;

/* A method. Each puts this at the head of its own workspace. */
struct _BwStepper
{
  int order; /* the error estimate shrinks as h to this power */
  /* Takes up the flow's y after it has been changed, or its rate has jumped. */
  void (*restart) (BwStepper *stepper, BwFlow *flow);
  /* Tries a step: fills y_new and the trial's terms, and returns the error over the tolerance; NaN if undefined. */
  double (*attempt) (BwStepper *stepper, BwFlow *flow, double h);
  /* The last attempt stands. TRUE to ask for the other method, explicit or implicit. */
  gboolean (*accept) (BwStepper *stepper, BwFlow *flow);
  void (*free) (BwStepper *stepper);
};

/* Something that happens between steps, such as events. Each puts this at the head of its own state. */
typedef struct _BwInterlude BwInterlude;
struct _BwInterlude
{
  /* The next time that a step must not pass. May be NULL. */
  double (*next_stop) (BwInterlude *interlude, const BwFlow *flow);
  /* The θ at which the step just made is to end instead, or 1. May be NULL. */
  double (*find_cut) (BwInterlude *interlude, BwFlow *flow, const BwSegment *segment);
  /* At the start, and after every step. It may change y, and then marks the flow as stale. */
  void (*act) (BwInterlude *interlude, BwFlow *flow);
  void (*free) (BwInterlude *interlude);
};

#define BW_MOST_INTERLUDES 5

typedef struct
{
  double length;
  gsize cursor;
  double earliest, latest; /* it reads only segments between these times in this step, and so one side of a jump */
  gboolean initial;        /* during this step it reaches back to before t = 0 */
  gboolean tiny;           /* far below this step */
} BwLag;

struct _BwFlow
{
  BwSystem *system; /* in the form for this run, which may have more hidden states than the caller's */
  BwSystem *motion; /* whose rates are followed: that one, or one that slides. It is borrowed */
  const BwModel *model;
  BwRunOptions options;
  double *start;          /* NULL, or that of the options with every hidden state */
  BwGrid *grid;           /* NULL without a domain */
  BwRectangle *rectangle; /* the grid's, or NULL */
  BwField *field;         /* NULL unless the grid is of elements */
  guint n_states, n_points, n_copies, n_lags;
  gsize size;

  double t, h;
  double *y, *y_new;
  double *peaks, *floors; /* by state: its largest size so far, and the size below which its error is absolute */
  double *roundings;      /* by state: the terms of its rate times a step, whose rounding no step can beat */
  double *cutoffs;        /* by state, on a grid: the size below which it is only the grid's error */
  gboolean *proportional; /* by state: its rate vanishes with it */

  gboolean *clamped; /* by state: it cannot go below zero, where the rates may have no value. Or NULL */

  BwLag *lags;
  double shortest, longest; /* of the positive delays */
  gboolean has_varying_lags;
  gboolean read_guess;                 /* in this attempt */
  double reach;                        /* how far back the history is kept */
  double *recalled, *picked, *lengths; /* room for bw-flow-past.h */
  BwSensitivity *sensitivity;          /* NULL unless a tangent moves a parameter or a delay */
  BwHistory history;
  BwSegment *trial, *guess; /* the step being tried, and what a delay shorter than it reads */
  gboolean overlapping;
  GArray *breakpoints;
  guint next_breakpoint;
  GArray *returns;  /* how long after a jump it comes back through the delays */
  BwPulses *pulses; /* NULL where nothing is switched at set times */
  double next_stop; /* the next breakpoint or switch */

  BwLanes *rates, *initial;
  GPtrArray *shared_rates; /* on a rectangle, of BwLanes: the rates again for each further member of the team */
  double *arguments;
  const double *const *outputs;
  double *delayed, *scratch;

  BwInterlude *interludes[BW_MOST_INTERLUDES];
  guint n_interludes;
  gboolean jumped; /* an event has changed y since the last segment ended */
  GArray *echoes;  /* of double, n_copies at a time: when a jump returns, and how much later along each tangent */

  BwStepper *stepper, *other;
  gboolean stale; /* the stepper must restart */
  double longest_step;
  guint64 steps, attempts;
  guint jumps;
  BwRunEnd end;
};

BwFlow *bw_flow_new (BwSystem *system, const BwRunOptions *options, guint n_tangents);
void bw_flow_free (BwFlow *flow);

/* How many points such a flow would have, and whether so many copies of it are within the limit on memory. */
gsize bw_flow_count_points (BwSystem *system, const BwRunOptions *options);
gboolean bw_flow_fits (BwSystem *system, const BwRunOptions *options, guint n_copies);

/* Follows the rates of @motion from now on. */
void bw_flow_set_motion (BwFlow *flow, BwSystem *motion);

/* Stops a flow on elements whose equations are ill-posed where it now is. */
void bw_flow_check_field (BwFlow *flow);

/* Lets the interludes act, and takes note of what they did. */
void bw_flow_pause (BwFlow *flow);

/* Times that are nearer than this are one. */
static inline double
bw_flow_slack (const BwFlow *flow)
{
  return BW_TIME_RESOLUTION * flow->options.duration;
}

/* Not on a rectangle. */
static inline double
bw_flow_position (const BwFlow *flow, guint point)
{
  return flow->grid != NULL ? bw_system_length (flow->system) * bw_grid_place (flow->grid, point) : 0;
}

/* Gives the flow's system the time @t, and the place of a point on any grid. */
void bw_flow_place (BwFlow *flow, double t, guint point);

/* One step towards the duration. The segment that it covered, or NULL with the reason in flow->end. */
const BwSegment *bw_flow_step (BwFlow *flow);

/* The two halves of a step. The first returns the error over the tolerance. @lands: it ends on the next stop.
 */
double bw_flow_try (BwFlow *flow, double h);
const BwSegment *bw_flow_commit (BwFlow *flow, double h, gboolean lands);

/* For the steppers: the rate of every component, without diffusion. */
void bw_flow_rate (BwFlow *flow, double t, const double *y, double *rate);

/* The solution's initial values at @t ≤ 0, and those of any sensitivities. */
void bw_flow_initial (BwFlow *flow, double t, double *y);

/* The error that is allowed in a field of this @size. @field counts copies and states together. */
static inline double
bw_flow_allowance (const BwFlow *flow, gsize field, double size)
{
  return flow->options.tolerance * (size + flow->floors[field]);
}

/* The largest of @error over its allowance; NaN if any is.  In space, that is of its whole field. */
double bw_flow_norm (const BwFlow *flow, const double *error);

BwStepper *bw_stepper_new_explicit (BwFlow *flow);
BwStepper *bw_stepper_new_implicit (BwFlow *flow);
BwStepper *bw_stepper_new_exponential (BwFlow *flow);
BwStepper *bw_stepper_new_rectangle (BwFlow *flow);

/* Each is NULL where the model has no use for it. */
BwInterlude *bw_interlude_new_noise (BwFlow *flow);
BwInterlude *bw_interlude_new_lags (BwFlow *flow);
BwInterlude *bw_interlude_new_windows (BwFlow *flow);
BwInterlude *bw_interlude_new_events (BwFlow *flow);
BwInterlude *bw_interlude_new_switches (BwFlow *flow);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwFlow, bw_flow_free)
