/* The last diagram of steady states in space that was computed in full. The view of one steady state reads its
 * branches, so a click on the diagram, or a move of the swept parameter, does not follow them again. A result is
 * the same whether or not the diagram was kept. */
#pragma once

#include "analysis/bw-analysis.h"
#include "numerics/space/bw-patterns.h"

/* A reference to the diagram of @input over @sweep, with no values listed. It is a draft only where @input wants
 * one and none is kept. @partial is as for bw_patterns_compute (). */
BwPatterns *bw_patterns_recall (const BwInput *input, BwSweep sweep, BwPatternsFunc partial, gpointer user_data,
                                const BwJob *job);
