/* The inverse of a matrix so small that LAPACK's overhead would be most of the cost. */
#pragma once

#include <glib.h>

/* Gauss–Jordan elimination in place, with room for @size @pivots. FALSE where @a is singular. */
gboolean bw_invert_small (guint size, double *a, guint *pivots);
