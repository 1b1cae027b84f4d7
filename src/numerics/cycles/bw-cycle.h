/* One periodic orbit, as a function of its phase s = t / period.
 *
 * A flow's orbit is a continuous piecewise polynomial, kept as its values at the nodes of each interval. A map's is
 * its points, one an interval. The numbers lie in one vector as continuation wants them: the nodes, then the
 * logarithm of the period, then the parameter. A tangent has the same layout. */
#pragma once

#include "numerics/cycles/bw-basis.h"
#include "numerics/cycles/bw-cycle-traits.h"
#include "numerics/cycles/bw-timetable.h"

#define BW_CYCLE_DEGREE 5

typedef struct
{
  guint n_states;
  BwCycleTraits traits;
  BwForcing forcing; /* its phase is then as bw-timetable.h says */
  gboolean is_map;   /* its orbit is points, with nothing between them */
  BwBasis basis;     /* of degree 1 for a map */
  guint n_intervals;
  double *knots; /* n_intervals + 1 phases, from 0 to 1 */
  guint n_nodes; /* n_intervals × degree: the last interval ends on the first node */
  guint size;    /* n_nodes × n_states + 2 */
  double *x;
  guint64 logarithms; /* bit a is set where the nodes hold the logarithm of state a */
} BwCycle;

static inline gboolean
bw_cycle_is_logarithm (const BwCycle *cycle, guint state)
{
  return (cycle->logarithms >> state & 1) != 0;
}

static inline gboolean
bw_cycle_is_forced (const BwCycle *cycle)
{
  return cycle->forcing.laps > 0;
}

/* The piece of a forced orbit that holds an interval, counted on through its laps; and whether that is an event. */
guint bw_cycle_piece_of (const BwCycle *cycle, guint interval);
gboolean bw_cycle_is_event (const BwCycle *cycle, guint interval);

/* The fewest of @laps equal parts of its period after which the orbit repeats, to the error of its mesh. */
guint bw_cycle_least_laps (const BwCycle *cycle, guint laps);

/* Where a phase lies: the orbit there is Σ values[j] × node (first + j), wrapping round. */
typedef struct
{
  guint first;
  double values[BW_MAX_DEGREE + 1];
  double slopes[BW_MAX_DEGREE + 1]; /* likewise for d/ds */
} BwPhaseStencil;

/* All zero. @degree is 0 for a map. @knots is copied, and is NULL for an even mesh. */
BwCycle *bw_cycle_new (const BwCycleTraits *traits, guint degree, guint n_intervals, const double *knots);

/* On the same mesh, with the numbers @x. */
BwCycle *bw_cycle_with (const BwCycle *cycle, const double *x);

/* The vector @x of @cycle, interpolated onto other knots. */
BwCycle *bw_cycle_resample (const BwCycle *cycle, const double *x, guint n_intervals, const double *knots);

/* The same orbit gone round twice. */
BwCycle *bw_cycle_double (const BwCycle *cycle);
void bw_cycle_free (BwCycle *cycle);

double bw_cycle_period (const BwCycle *cycle);
double bw_cycle_value (const BwCycle *cycle);
/* The least and greatest number of one state at the nodes. */
void bw_cycle_node_range (const BwCycle *cycle, guint state, double *lo, double *hi);

/* Whether a state is zero all along but for rounding errors, as an absent species is. */
gboolean bw_cycle_lacks (const BwCycle *cycle, guint state);

/* Whether the nodes of a state keep one sign, so that each can be measured by its own size. */
gboolean bw_cycle_keeps_sign (const BwCycle *cycle, guint state);

/* A unit for the nodes of a state: its swing, but not so small that rounding errors count. */
double bw_cycle_scale (const BwCycle *cycle, guint state);

void bw_cycle_set (BwCycle *cycle, double period, double value);
double bw_cycle_node_phase (const BwCycle *cycle, guint node);

/* @s is any real number. For a map it is rounded to the nearest point. */
void bw_cycle_stencil (const BwCycle *cycle, double s, BwPhaseStencil *stencil);

/* Applies a stencil's @weights, which are its values or its slopes, to the vector @x. */
void bw_cycle_combine (const BwCycle *cycle, const double *x, guint first, const double *weights, double *state);
void bw_cycle_evaluate (const BwCycle *cycle, const double *x, double s, double *state);

/* The same at @count @phases, which is quickest where they rise. @states and @slopes, by s, get one state after
 * another, and either may be NULL. */
void bw_cycle_evaluate_many (const BwCycle *cycle, const double *x, const double *phases, gsize count,
                             double *states, double *slopes);

/* A new array of the phases of the nodes, plus @shift. */
double *bw_cycle_node_phases (const BwCycle *cycle, double shift);

/* The states at a phase, and the least and greatest value of each, between the nodes too. These are the model's own
 * states, never logarithms. */
void bw_cycle_state (const BwCycle *cycle, double s, double *state);
void bw_cycle_extremes (const BwCycle *cycle, double *min, double *max);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwCycle, bw_cycle_free)
