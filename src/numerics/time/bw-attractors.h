/* Sorts runs by the attractor that they reach, from the extent of each state at the end. */
#pragma once

#include "numerics/time/bw-batch.h"

/* Labels other than an attractor's index. */
enum
{
  BW_FATE_DIVERGED = -1,
  BW_FATE_UNDECIDED = -2
};

typedef struct
{
  guint n_states; /* those that are tracked */
  BwExtent extents[BW_TRACKED_STATES];
} BwFootprint;

/* 0, with the footprint, for a run that has settled; else its fate. @scales holds each state's typical size. */
int bw_footprint_take (const BwLongTerm *late_run, const double *scales, BwFootprint *footprint);

/* Whether it has no size to speak of, as at an equilibrium. */
gboolean bw_footprint_is_point (const BwFootprint *footprint, const double *scales);

/* Below 1 for two footprints of one attractor. */
double bw_footprint_distance (const BwFootprint *a, const BwFootprint *b, const double *scales);

/* The index of the nearest in @known that is within @reach, or −1. */
int bw_footprint_find (const GArray *known, const BwFootprint *footprint, const double *scales, double reach);
