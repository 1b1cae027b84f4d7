/* Turns a crossing of roots into a special point. */
#pragma once

#include "numerics/continuation/bw-crossings.h"
#include "numerics/steady/bw-root-sampler.h"
#include "numerics/steady/bw-special.h"

typedef struct
{
  BwSpecial *point;
  BwCrossing *place;
  gboolean from_negative; /* seen from a negative branch */
  gboolean exact;         /* a branch point that has been solved for as one */
} BwSighting;

/* @other_unstable is as in BwSpecial. NULL for a point that is not worth a place in the list. */
BwSighting *bw_sighting_new (BwSampler *sampler, const BwCrossing *crossing, int other_unstable);
void bw_sighting_free (BwSighting *self);

/* Takes @sighting, and adds it to @known or merges it with the same point there. */
void bw_sightings_add (GPtrArray *known, BwSighting *sighting, const BwMetric *metric);
