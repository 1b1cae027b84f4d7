/* The part of bw-stable.h that mends 0/0 and ∞/∞. Private to this folder. */
#pragma once

#include "model/bw-graph.h"

/* A better form of a product or a quotient, or BW_NO_NODE. */
BwNode bw_stable_quotient (BwGraph *graph, BwNode node);
