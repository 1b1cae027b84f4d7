/* Eigenvalues of a matrix whose rates lie many powers of ten apart.
 *
 * The QR method errs by a share of the largest eigenvalue, which can exceed the small ones altogether. Those are
 * the large ones of (A − σI)⁻¹ for a small σ, and elimination with scaled rows finds that inverse entry by entry.
 */
#pragma once

#include <complex.h>
#include <glib.h>

/* As bw_matrix_eigenvalues (), but each value is good to about twelve digits of its own where the entries allow. */
gboolean bw_graded_eigenvalues (guint n, const double *a, double complex *values);
