/* What a stepper's lanes hold. One file moves flows in and out of them, and the other makes the steps. */
#pragma once

#include "numerics/time/bw-dormand-prince.h"
#include "numerics/time/bw-lane-past.h"
#include "numerics/time/bw-stepper-lanes.h"

/* A lane calls when stability has set so many steps. Fewer cost less than a change to the implicit method. */
#define LONG_STIFFNESS 256

/* A step is not plain if this multiple of it would reach the barrier, since the flow may then share out what is
 * left; nor if it is below this share of the time, or a state has come near to diverging. */
#define BARRIER_STEPS 1.125
#define LEAST_PLAIN_STEP 1e-10
#define LARGEST_PLAIN_STATE (BW_DIVERGED * 1e-10)

typedef double Row[BW_FLOW_LANES];

/* A state, or a component of a tangent. It is made of rows alone. */
typedef struct
{
  Row y, y_new, k[BW_STAGES - 1], bulge;
  Row peak, floor, floor_share; /* the floor is at least that share of the peak */
  Row least;                    /* that the rates are given */
  Row lo, hi;
} Component;

/* Likewise. */
typedef struct
{
  Row t, h, growth;
  Row wish; /* with delays: the step that the error allows */
  Row barrier, alarm, steps_left, faint;
  Row stiff_steps, calm_steps;
  Row rejections, doublings;
  Row error, smallest, largest, state_gap, rate_gap; /* of the last attempt, over all components */
  Row last_t, last_h, terms[BW_TERMS];
} Control;

struct _BwLaneStepper
{
  Control control;
  guint64 accepted[BW_FLOW_LANES]; /* masks */
  BwLaneSet bits[BW_FLOW_LANES];
  Component *components;
  BwLanes *rates;
  double *arguments;
  double **inputs;        /* where each component goes among them */
  const double **outputs; /* where each rate is read */
  double *spare;          /* rows for outputs that are arguments too, or NULL */
  double *first_rate;
  BwLanePast *past; /* NULL without delays */
  BwFlow *flows[BW_FLOW_LANES];
  gboolean *has_moving_floor; /* by component: in some lane */
  gsize size, n_states, n_tracked, n_parameters;
  gsize set;   /* the arguments of the solution, and of each tangent */
  int watched; /* −1 where no steps are kept */
  gboolean only_turns, rescales, uses_time, clamps, is_prepared;
  double tolerance, longest_step;
  guint granted[BW_FLOW_LANES]; /* steps, in the last orders */
  guint count;                  /* of the lanes in use */
  BwLaneSet recording;
};

static inline double
larger (double a, double b)
{
  return a > b ? a : b;
}

static inline double
smaller (double a, double b)
{
  return a < b ? a : b;
}

/* Positive where the next step is plain. */
static inline double
find_leeway (double t, double h, double barrier, double largest)
{
  return smaller (smaller (barrier - (t + BARRIER_STEPS * h), h - LEAST_PLAIN_STEP * t),
                  LARGEST_PLAIN_STATE - largest);
}
