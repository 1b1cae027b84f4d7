/* What transport adds to a homogeneous cycle's Jacobian in one spatial mode. */
#pragma once

#include "numerics/cycles/bw-cycle.h"
#include "numerics/steady/bw-waves.h"

typedef struct
{
  BwWaves *waves; /* borrowed */
  double wavenumber;
} BwCycleTransport;

/* @arguments are in the coordinates of @cycle, as @change will be, which is laid out as a Jacobian is. */
void bw_cycle_transport_change (const BwCycleTransport *self, const BwSystem *system, const BwCycle *cycle,
                                double t, const double *arguments, double *change);
