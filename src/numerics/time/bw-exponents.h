/* Lyapunov exponents, as the growth of tangents over equal parts of a run. */
#pragma once

#include <glib.h>

#define BW_EXPONENT_PARTS 32
#define BW_MAX_EXPONENTS 64

typedef struct
{
  double value,
      error; /* the error is the standard error of the mean over the parts; both NaN where there is none */
  double growth[BW_EXPONENT_PARTS], span[BW_EXPONENT_PARTS];
} BwExponent;

/* Fills in each value and error from its parts, and sorts them, largest first. */
void bw_exponents_finish (BwExponent *exponents, guint count, gboolean valid);
