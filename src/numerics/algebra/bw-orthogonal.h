/* Gram–Schmidt: one vector at a time, against the orthonormal ones before it. */
#pragma once

#include <glib.h>

double bw_dot (const double *a, const double *b, gsize size);

/* a += factor × b */
void bw_add_multiple (double *restrict a, double factor, const double *restrict b, gsize size);

/* @vectors has rows of @size numbers. Takes from row @index its parts along the rows before it, twice over so that
 * rounding leaves none, and scales what is left to length one unless it is zero. @parts gets the @index parts and
 * then that length: a column of R in A = QR. */
void bw_orthonormalise (double *vectors, gsize size, guint index, double *parts);
