/* The mean under a kernel, as a sparse matrix from the elements' points to their nodes. */
#pragma once

#include "model/bw-model.h"
#include "numerics/space/bw-elements.h"

typedef struct _BwSpread BwSpread;

/* @reach is the half-width of `nearby`, or the standard deviation of `gaussian`, as a share of the domain. Past an
 * end the operand goes on as @space has it. */
BwSpread *bw_spread_new (const BwElements *elements, const BwSpace *space, BwTermKind kind, double reach);
void bw_spread_free (BwSpread *self);

double bw_spread_get_reach (const BwSpread *self);

/* Both have @width values at each point. */
void bw_spread_apply (const BwSpread *self, gsize width, const double *in, double *out);

/* The elements to each side that it weighs. */
double bw_spread_get_extent (const BwSpread *self);
