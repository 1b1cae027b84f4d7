/* Forcing that is switched on and off at set times, which error control cannot see between two stages. */
#pragma once

#include "kernel/bw-system.h"

/* Appends to @times, of double, the times just before and after each change in a condition on t and the parameters.
 */
void bw_pulses_find (const BwSystem *system, double duration, GArray *times);
