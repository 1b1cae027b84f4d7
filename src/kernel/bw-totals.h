/* Conserved totals, such as S + I + R, and a system that holds them at their initial values.
 *
 * With a total w · u conserved, no equilibrium or cycle is isolated. The held system subtracts c (w · u − total)
 * from the rate of one state in the sum. Where the total has its initial value, its solutions are the model's own;
 * from anywhere else it returns there at the rate c. So each total trades a root that does not decay for one that
 * does, which whoever lists roots leaves out. */
#pragma once

#include "kernel/bw-system.h"

typedef struct
{
  double *weights; /* of each state */
  double total;
} BwTotal;

/* A new system like @system that holds its totals: a plain copy if it has none, or holds them already. They are
 * those that hold all along the @sweeps. A held system has one more parameter, c, which comes last. @totals, unless
 * it is NULL, gets a new array of BwTotal, at the system's parameters. */
BwSystem *bw_totals_hold (const BwSystem *system, const BwSweep *sweeps, guint n_sweeps, GArray **totals);

/* c; 0 where nothing is held. */
double bw_totals_get_pull (const BwSystem *system);

/* A spatial mode above 0 changes no total, so it is judged with c = 0. Nothing happens where nothing is held. */
void bw_totals_set_pull (BwSystem *system, double pull);

/* A rate c that suits a system which holds nothing yet. */
double bw_totals_choose_pull (BwSystem *system);
