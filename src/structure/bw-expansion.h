/* Multiplies out expressions into sums of terms, so that a term is recognised however it was typed: β·S·I/N in one
 * rate, and I·(β·S/N − γ) in another.
 *
 * A term is a coefficient, which is a node in the parameters alone, times a product of powers of "atoms": states,
 * t, x, and whatever else of them cannot be multiplied out. Unequal products may still be one function, so a sum
 * whose coefficients all vanish is zero, but not the other way round. */
#pragma once

#include "model/bw-graph.h"

typedef struct
{
  guint product; /* equal for equal products of one BwExpansion, and counted from 0 */
  BwNode coefficient;
} BwTerm;

typedef struct _BwExpansion BwExpansion;

/* Expands @roots. The coefficients are added to @graph, which outlives the result. */
BwExpansion *bw_expansion_new (BwGraph *graph, const BwNode *roots, guint n_roots);
void bw_expansion_free (BwExpansion *self);

/* Of BwTerm, each product once. */
const GArray *bw_expansion_get_terms (const BwExpansion *self, BwNode root);
guint bw_expansion_count_products (const BwExpansion *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwExpansion, bw_expansion_free)
