/* The Runge–Kutta pair of orders 5 and 4 of Dormand and Prince, with its dense output of order 4. One flow and the
 * lanes of a sweep both take their steps from these formulas. */
#pragma once

#include "numerics/time/bw-history.h"

#include <math.h>
#include <stdbool.h>

#define BW_STAGES 7

static const double bw_pair_nodes[BW_STAGES] = { 0, 1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1 };
static const double bw_pair_tableau[BW_STAGES][BW_STAGES - 1] = {
  { 0 },
  { 1.0 / 5 },
  { 3.0 / 40, 9.0 / 40 },
  { 44.0 / 45, -56.0 / 15, 32.0 / 9 },
  { 19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729 },
  { 9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656 },
  { 35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84 },
};
static const double bw_pair_error_weights[BW_STAGES] = { 71.0 / 57600,      0,          -71.0 / 16695, 71.0 / 1920,
                                                         -17253.0 / 339200, 22.0 / 525, -1.0 / 40 };
static const double bw_pair_dense_weights[BW_STAGES] = { -12715105075.0 / 11282082432,  0,
                                                         87487479700.0 / 32700410799,   -10690763975.0 / 1880347072,
                                                         701980252875.0 / 199316789632, -1453857185.0 / 822651844,
                                                         69997945.0 / 29380423 };

/* A step of one component is Hermite's cubic, plus a multiple of θ²(1 − θ)². */
typedef struct
{
  double start, rise;
  double first, last; /* the rates at the ends, times the step */
  double bulge;       /* that multiple */
} BwPairArc;

static inline void
bw_pair_expand (BwPairArc arc, double *terms, gsize stride)
{
  terms[0] = arc.start;
  terms[stride] = arc.first;
  terms[2 * stride] = 3 * arc.rise - 2 * arc.first - arc.last + arc.bulge;
  terms[3 * stride] = arc.first + arc.last - 2 * arc.rise - 2 * arc.bulge;
  terms[4 * stride] = arc.bulge;
}

/* The pair's @estimate passes through zero now and then, and lets a bad step by. So the θ⁵ term is also guessed
 * from how the θ³ and θ⁴ terms fall off. */
static inline double
bw_pair_error (BwPairArc arc, double estimate)
{
  const double quartic = fabs (arc.bulge), lower = fabs (arc.first + arc.last - 2 * arc.rise) + quartic;

  return fabs (estimate) + (lower > 0 ? 0.003 * quartic * (quartic / lower) : 0);
}

/* The last two stages share a time, so their @rates differ by the Jacobian times the distance of their @states.
 * Where h|λ| stays near the edge of stability, 3.3, it is stability that sets the step. At tight tolerances error
 * control stops short of that edge, hence the lower bar. */
static inline bool
bw_pair_is_held_back (double h, double rates, double states)
{
  return h * rates > 1.5 * states;
}

/* A run is stiff after so many such steps, unless more than the second number of others came in a row. */
#define BW_STIFF_STEPS 30
#define BW_CALM_STEPS 5
