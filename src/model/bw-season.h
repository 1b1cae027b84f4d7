/* Reads from the graph whether, and with what periods, a model's forcing repeats. Private to this folder. */
#pragma once

#include "model/bw-scope.h"

/* For a statement `season`. */
void bw_season_declare (BwScope *scope, BwModel *model, const BwStatement *statement);

/* Fills the periods of a finished @model, unless they were declared. */
void bw_season_find (BwModel *model);

/* Whether a comparison is of t, or of its remainder, with parameters alone. */
gboolean bw_season_is_clock (const BwGraph *graph, const BwNodeInfo *comparison);
