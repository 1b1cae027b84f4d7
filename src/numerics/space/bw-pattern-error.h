/* The error of a special point on a branch of steady states, from locating it again on a finer grid. */
#pragma once

#include "numerics/continuation/bw-crossings.h"
#include "numerics/space/bw-steady-field.h"

/* @crossing lies in the last step of @continuation, which follows @steady. @is_static is as in bw-field-roots.h.
 * Returns the error of the parameter, or NaN where the point is not found again. */
double bw_pattern_find_error (BwSteadyField *steady, BwContinuation *continuation, const BwCrossing *crossing,
                              gboolean is_static, const BwJob *job);

/* The error for which a grid is refined: a millionth of the @value. */
double bw_pattern_allowed_error (const BwHabitat *habitat, double value);
