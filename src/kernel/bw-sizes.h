/* How large a model's states are and how fast they change, before anything has been solved. Every answer changes
 * with the units as the quantity itself does, so a threshold that is a share of one does not rest on units. */
#pragma once

#include "kernel/bw-system.h"

/* The initial values at t = 0; in space their mean. One that is not finite counts as 0. */
void bw_system_mean_initial (BwSystem *system, double *state);

/* The same from many more points, in about a millisecond. With a step it has four digits on a line, and two on a
 * rectangle. */
void bw_system_mean_initial_finely (BwSystem *system, double *state);

/* A new array with a large value of each state: the far end of its range, or else ten times its initial value. For
 * one that starts at zero, it is worked out from what feeds it or what it acts on. Where nothing does, it
 * is the largest of the others, or 1. */
double *bw_system_find_sizes (BwSystem *system);

/* The fastest rate of change at the start, per unit of the state; 0 where nothing moves. */
double bw_system_initial_rate (BwSystem *system);
