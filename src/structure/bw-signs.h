/* What is proved about the signs of a model's rates, for every time and place, while each parameter stays in an
 * interval: a single value, or a whole sweep. TRUE means proved. Each array returned is new, and has an item for
 * each state. */
#pragma once

#include "structure/bw-interval.h"
#include "structure/bw-structure.h"

/* A new array with an interval of no width for each of @values. Widen those that are swept. */
BwInterval *bw_signs_pin_parameters (const BwModel *model, const double *values);

/* Whether the rate, or a map's next value, is zero when the state is zero now and at every delay, whatever the
 * other states are. */
gboolean *bw_signs_find_vanishing (const BwStructure *structure, const BwInterval *parameters);

/* The states that start at zero or above, by the model's initial values, and that stay so: with all of them
 * non-negative and the rest anything, the rate of one that is at zero is not negative, or a map's next value is
 * not. */
gboolean *bw_signs_find_nonnegative (const BwStructure *structure, const BwInterval *parameters);
