/* With one delay, a characteristic function P(λ) + Q(λ) e^{−λτ} can vanish at λ = iω only where |P| = |Q|. */
#pragma once

#include "numerics/steady/bw-linear.h"

/* Past this the polynomials' coefficients lose too much to rounding. */
#define BW_MAX_SWITCH_STATES 20

typedef struct
{
  guint count;
  double omega[BW_MAX_SWITCH_STATES]; /* the positive roots of |P|² − |Q|², largest first */
  double theta[BW_MAX_SWITCH_STATES]; /* in [0, 2π): iω is a root where ωτ = θ + 2mπ */
  double p0, q0;                      /* P(0) and Q(0); with one state, T_n and h */
} BwFrequencies;

/* Bit k is set where the function is P + Q e^{−kλτ}, as it is with k = 2 when each of two species feels the other
 * late. The delay of the formulas is then kτ. */
guint32 bw_frequencies_powers (const BwLinear *linear, guint mode);
void bw_frequencies_find (const BwLinear *linear, guint mode, BwFrequencies *out);
