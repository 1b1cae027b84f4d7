/* The tests that decide whether a point is an equilibrium, and whether it is a multiple one. Each rate is judged
 * against its own rounding error, so no verdict rests on the units of a state or of time. */
#pragma once

#include "numerics/steady/bw-newton.h"

typedef enum
{
  BW_ROOT_NONE,
  BW_ROOT_FOUND,
  BW_ROOT_UNDEFINED, /* the rates tend to zero at a point where the model has no value */
} BwRootVerdict;

gboolean bw_verify_is_root (BwNewton *newton, const double *state);

/* The same, after setting to zero the values that are zero but for rounding. */
BwRootVerdict bw_verify_root (BwNewton *newton, double *state);

/* Whether a root is multiple within rounding error; if so it is moved to the singular point. @direction gets the
 * direction in which the rates change least, and @twin how far along it the quadratic terms put a second root. */
gboolean bw_verify_is_singular (BwNewton *newton, double *state, double *direction, double *twin);

/* Whether @other is only the multiple root @root, blurred by rounding. */
gboolean bw_verify_is_blur (BwNewton *newton, const double *root, const double *other);

/* A multiple root is found to half the digits or fewer. This zeroes its tiny states, if it then stays one. */
void bw_verify_settle_at_zero (BwNewton *newton, double *state);

/* Newton's method from @state, in place, and the verdict. It may leave the ranges. */
gboolean bw_equilibrium_refine (BwSystem *system, double *state);
