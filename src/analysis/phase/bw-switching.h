/* Draws where a model's rates switch, and where its `when` events come. */
#pragma once

#include "analysis/phase/bw-phase.h"

/* For a model with two states, as "switches" in the JSON and on the figure of @result. */
void bw_switching_add_to_plane (BwResult *result, BwSystem *system, const guint states[2], const BwInterval box[2],
                                const BwJob *job);

/* For a model with one, at @count values of it. */
void bw_switching_add_to_line (BwResult *result, BwSystem *system, const double *values, guint count);
