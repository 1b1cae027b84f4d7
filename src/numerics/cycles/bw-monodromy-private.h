/* What a monodromy operator holds, for the files that set it up and the one that applies it. */
#pragma once

#include "numerics/cycles/bw-cycle-rates.h"
#include "numerics/cycles/bw-monodromy.h"

/* v at an earlier time, as a sum over the nodes of the interval that holds it. */
typedef struct
{
  guint first;
  double weights[BW_MAX_DEGREE + 1];
} Term;

/* The time line has the history's nodes, then degree more for each interval of the cycle. */
struct _BwMonodromy
{
  guint n, n_blocks, n_intervals, n_history;
  gboolean is_map, stiff;
  gboolean is_plain; /* no delay and no jump: only the knots matter, and there are no terms */
  BwBasis basis;
  double left[BW_MAX_DEGREE][BW_MAX_DEGREE + 1]; /* a point's equation is left · v = step × Σ A_j v_j */
  double period;
  double *scales, *diffusion;
  double *steps;     /* [interval] */
  gboolean *is_jump; /* [interval]: it is a map's step or an event, whose right side is taken at its start */
  guint laps;        /* and the timetable, of a forced orbit */
  BwTimetable timetable;
  Term *terms;        /* [point][block] */
  BwOctet *jacobians; /* [octet of intervals][point], each as the system gives it, but scaled */
  double *flow;       /* [interval], the orbit's direction at its end, then a covector that gives 1 on it */
  double *depths;     /* the unit of each number of a history */
  gboolean *one_sign; /* [state] */

  BwMonodromyKind kind;
  double wavenumber; /* of the matrices below; NaN before there are any */
  double *transfers; /* [interval], from its start to its end, in place of the next two if it is plain */
  double *couplings; /* the jacobians of this kind, times the step */
  double *inverses;  /* [interval], of its equations in its own nodes */
  double *line, *work;
};

/* Up to BW_LANES places on a cycle, and the model linearised at them. They come in groups of a like number, one
 * group in each lane of the octets. */
typedef struct
{
  BwSystem *system;
  const BwCycle *cycle;
  const double *lags;
  const BwCycleTransport *transport; /* may be NULL */
  BwCycleRates *rates;
  guint count; /* in a group */
  double phases[BW_LANES];
  BwMoment moments[BW_LANES];
  double *states; /* [block][place] */
} Places;

/* Fills the rates of the @places, from their phases and moments. */
void bw_monodromy_linearise (const BwMonodromy *self, Places *places);

/* A new array with the knots of the march. It sets the number of intervals, and whether they are stiff. */
double *bw_monodromy_choose_knots (BwMonodromy *self, Places *places, guint refinement);

/* The phase @s, in the interval that holds the phase @inside. */
static inline BwMoment
moment_at (const BwMonodromy *self, double inside, double s)
{
  if (self->laps > 0)
    return bw_timetable_moment (&self->timetable, self->laps, inside, s);
  return (BwMoment){ .pace = self->period, .event = -1 };
}

/* The phase a @lag before the phase @s. Lags are shares of the period. */
static inline double
phase_before (const BwMonodromy *self, const BwMoment *moment, double s, double lag)
{
  if (self->laps > 0 && lag > 0)
    return bw_timetable_phase (&self->timetable, self->laps,
                               moment->time - lag * self->laps * self->timetable.season, FALSE);
  return s - lag;
}

static inline gsize
count_octets (const BwMonodromy *self)
{
  return (self->n_intervals + BW_OCTET - 1) / BW_OCTET;
}

/* The Jacobians at point @k of an octet of intervals. */
static inline BwOctet *
jacobians_at (const BwMonodromy *self, gsize octet, gsize k)
{
  return self->jacobians + (octet * self->basis.degree + k) * self->n * self->n * self->n_blocks;
}
