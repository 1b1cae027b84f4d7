/* Dense linear algebra over LAPACK. Matrices are square, stored row by row, and overwritten unless const.
 * Each function gives FALSE where the matrix is singular, is not finite, or the method fails. */
#pragma once

#include <complex.h>
#include <glib.h>

/* glibc 2.36 defines this for GCC alone. */
#ifndef CMPLX
#define CMPLX(re, im) __builtin_complex ((double) (re), (double) (im))
#endif

gboolean bw_all_finite (const double *values, gsize count);

/* LU factors, with @n pivots, then any number of solutions in place. */
gboolean bw_matrix_factor (guint n, double *a, int *pivots);
void bw_matrix_solve_factored (guint n, const double *lu, const int *pivots, double *rhs);
gboolean bw_complex_factor (guint n, double complex *a, int *pivots);
void bw_complex_solve_factored (guint n, const double complex *lu, const int *pivots, double complex *rhs);

/* The sign of the determinant from those factors, and in @log_size the logarithm of its size. */
int bw_matrix_determinant_sign (guint n, const double *lu, const int *pivots, double *log_size);

/* The inverse, in place, with room for @n @pivots. */
gboolean bw_matrix_invert (guint n, double *a, int *pivots);

/* Both steps at once, with the rows scaled. */
gboolean bw_matrix_solve (guint n, double *a, double *rhs);
gboolean bw_complex_solve (guint n, double complex *a, const double *units, double complex *rhs);

/* Partial pivoting chooses well only among rows of like size. These divide each row by about its largest entry,
 * with unknown j measured in @units[j], or in ones for NULL. @scales gets the factors, which are powers of two. */
void bw_matrix_scale_rows (guint n, double *a, const double *units, double *scales);
void bw_complex_scale_rows (guint n, double complex *a, const double *units, double *scales);

/* The same map with each component measured in its unit: a_ij units_j / units_i. */
void bw_complex_change_units (guint n, double complex *a, const double *units);

/* All @n eigenvalues, in no order. Those of a real matrix are exactly real or in exact conjugate pairs. */
gboolean bw_matrix_eigenvalues (guint n, double *a, double complex *values);
gboolean bw_complex_eigenvalues (guint n, double complex *a, double complex *values);

/* The singular values, largest first, and in the rows of @left and @right, which may be NULL, their vectors. */
gboolean bw_matrix_singular_values (guint n, double *a, double *values, double *left, double *right);

/* Unit vectors with a q ≈ 0 and p a ≈ 0 (no conjugate) for a nearly singular matrix. Either may be NULL. */
gboolean bw_complex_null_vectors (guint n, const double complex *a, double complex *q, double complex *p);
