/* Keeps a flow's tangents orthonormal, over the whole history where there is a delay, and records their growth. */
#pragma once

#include "numerics/time/bw-exponents.h"
#include "numerics/time/bw-flow.h"

typedef struct _BwTangents BwTangents;

/* Gives the tangents of a new flow their starting values. Growth after @from goes into @exponents, which it zeroes.
 */
BwTangents *bw_tangents_new (BwFlow *flow, double from, BwExponent *exponents);
void bw_tangents_free (BwTangents *self);

/* To be called after each step; or at least after the first that reaches the time which the second gives. With
 * @is_rescaled the caller keeps a lone tangent near unit length itself, and reports with the third by how many
 * powers of two it has divided it. */
void bw_tangents_follow (BwTangents *self);
double bw_tangents_next_due (const BwTangents *self, gboolean is_rescaled);
void bw_tangents_add_doublings (BwTangents *self, double doublings);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwTangents, bw_tangents_free)
