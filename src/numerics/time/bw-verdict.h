/* Tells a steady state, a cycle, a torus and chaos apart, or says that the run cannot. */
#pragma once

#include "numerics/time/bw-period.h"
#include "numerics/time/bw-survey.h"

/* Fills in all of @out but its spectrum. Without an exponent in @tail, what does not repeat is left undecided. */
void bw_verdict_judge (const BwTail *tail, BwPeriod *out);
