/* The largest eigenvalues of a linear operator that is known by its action. */
#pragma once

#include "base/bw-job.h"

#include <complex.h>

typedef void (*BwOperatorFunc) (gpointer data, const double *in, double *out);

/* Sets @values, an array of double complex, to eigenvalues by falling modulus: all of a small operator, else those
 * that have converged. With @rough one more follows them, which is only known to lie well inside the unit circle.
 * FALSE where one near that circle, or outside it, may be missing.
 *
 * *@steps is the least work to do, and is set to a guess at what a similar operator needs. */
gboolean bw_arnoldi_eigenvalues (BwOperatorFunc apply, gpointer data, guint size, gboolean rough, guint *steps,
                                 GArray *values, const BwJob *job);

/* The same, for a costly operator: it gives FALSE, with only those values, as soon as more than @few are plainly
 * outside the circle, or one is plainly beyond the modulus @far. */
gboolean bw_arnoldi_eigenvalues_if_few (BwOperatorFunc apply, gpointer data, guint size, guint few, double far,
                                        guint *steps, GArray *values, const BwJob *job);
