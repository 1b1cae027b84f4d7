/* Equal forms of the usual expressions that neither cancel nor overflow, and whose derivatives do not.
 *
 * A model keeps its graph as it was typed, for proofs. Programs are compiled from this rewriting. A form that has
 * two branches is analytic in each, up to where they meet, so its derivatives are exact there too. */
#pragma once

#include "model/bw-graph.h"

/* Replaces each of @roots. */
void bw_stable_rewrite (BwGraph *graph, BwNode *roots, guint n_roots);
