/* What bw-logarithms.h gives at one point of an orbit, at up to BW_LANES points at once. */
#pragma once

#include "kernel/bw-lanes.h"
#include "kernel/bw-system.h"
#include "numerics/algebra/bw-octet.h"

/* Each quantity has BW_LANES numbers, or this many octets, and the next follows it. */
#define BW_RATES_STRIDE (BW_LANES / BW_OCTET)

typedef struct
{
  /* The caller fills these. Evaluating turns the arguments from the orbit's coordinates into the model's own. */
  BwOctet *arguments, *times;

  BwOctet *rate, *jacobian, *by_parameter;

  /* Private. */
  BwSystem *system;
  guint n, width;
  BwLanes *rate_lanes, *jacobian_lanes, *parameter_lanes;
} BwCycleRates;

/* @system outlives it. @parameter is −1 where by_parameter is not wanted. */
BwCycleRates *bw_cycle_rates_new (BwSystem *system, int parameter);
void bw_cycle_rates_free (BwCycleRates *self);

/* Takes the parameters that the system has now. */
void bw_cycle_rates_load (BwCycleRates *self);

/* At the first @count octets of points: the rate alone, or with its derivatives. @logarithms is as in BwCycle. */
void bw_cycle_rates_evaluate (BwCycleRates *self, guint64 logarithms, guint count);
void bw_cycle_rates_differentiate (BwCycleRates *self, guint64 logarithms, guint count);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwCycleRates, bw_cycle_rates_free)
