/* Forcing that is switched on and off at set times, which error control cannot see between two stages. The times
 * are found a stretch ahead of the run, so there may be any number of them. */
#pragma once

#include "kernel/bw-system.h"

typedef struct _BwPulses BwPulses;

/* NULL where no condition is on t and the parameters alone. @system outlives it. */
BwPulses *bw_pulses_new (const BwSystem *system, double duration);
void bw_pulses_free (BwPulses *self);

/* The first time after @t that a step must not pass: just before or just after a change in a condition, or the end
 * of the stretch that has been searched. @t does not fall from call to call. */
double bw_pulses_next (BwPulses *self, double t);
