/* Keeps a flow's tangents orthonormal, over the whole history where there is a delay, and records their growth. */
#pragma once

#include "numerics/time/bw-exponents.h"
#include "numerics/time/bw-flow.h"

typedef struct _BwTangents BwTangents;

/* Gives the tangents of a new flow their starting values. Growth after @from goes into @exponents, which it zeroes.
 */
BwTangents *bw_tangents_new (BwFlow *flow, double from, BwExponent *exponents);
void bw_tangents_free (BwTangents *self);

/* To be called after each step. */
void bw_tangents_follow (BwTangents *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwTangents, bw_tangents_free)
