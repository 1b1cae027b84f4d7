/* Roots of a delay equation, counted by the argument principle and found by Newton's method from the counting
 * line. The count checks the search, so a list that is called complete is complete. */
#pragma once

#include "numerics/steady/bw-linear.h"

/* TRUE only if no root of the mode has Re λ ≥ @sigma and |Im λ| ≥ @omega, even with every coupling and delayed
 * term @margin times as strong. Then the same holds for all higher modes. */
gboolean bw_winding_excludes (BwLinear *linear, guint mode, double sigma, double omega, double margin);

/* The number of roots right of Re λ = @sigma, BW_ROOTS_TOO_MANY past @limit, or BW_ROOTS_UNKNOWN. Roots near the
 * line join @found, which may be NULL, unless they are there: of double complex, as for bw_roots_count (). */
int bw_winding_count (BwLinear *linear, guint mode, double sigma, guint limit, GArray *found);

/* Fills @found with all the roots right of some line, chosen so that they are @wanted or more and include every
 * one right of @boundary. FALSE where it could not include all of those. */
gboolean bw_winding_rightmost (BwLinear *linear, guint mode, double boundary, guint wanted, GArray *found);
