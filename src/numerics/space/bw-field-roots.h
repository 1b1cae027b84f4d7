/* The characteristic roots of a steady state on spectral elements. Each function needs it linearised. */
#pragma once

#include "base/bw-job.h"
#include "numerics/space/bw-steady-field.h"

#include <complex.h>

/* Past this many unstable roots, where more of them cross is of no interest. */
#define BW_ROOT_CROWD 30

/* Each sets @roots, of double complex, by falling real part and with both of a pair. FALSE where unstable ones may
 * be missing; those that it gives are still roots.
 *
 * The first takes every delay as zero, and on a circle only the disturbances that the unknowns can hold. So a zero
 * among its roots is where the steady equations are singular. The second gives the roots that decide stability. */
gboolean bw_field_roots_static (BwSteadyField *steady, GArray *roots);
gboolean bw_field_roots_dynamic (BwSteadyField *steady, GArray *roots, const BwJob *job);

/* Those give a root only to a small share of its real part, and may leave out stable ones. This is like the second,
 * but gives about @count of them in full. */
gboolean bw_field_roots_sharp (BwSteadyField *steady, guint count, GArray *roots, const BwJob *job);

/* Whether those two differ. */
gboolean bw_field_roots_differ (const BwSteadyField *steady);

/* The growth rate within which a root counts as on the imaginary axis. */
double bw_field_roots_tolerance (const BwSteadyField *steady);

/* The real part of a @root's eigenfunction, as a vector of the field. @is_static is as above. */
gboolean bw_field_roots_shape (BwSteadyField *steady, gboolean is_static, double complex root, double *shape);
