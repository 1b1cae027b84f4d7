/* Where two curves of one equilibrium cross, two of its roots are critical at once. */
#pragma once

#include "numerics/charts/bw-chart.h"

/* Appends the double-Hopf points, and the zero-Hopf points of modes n ≥ 1, that lie where the
 * curves cross. FALSE where there are more than @limit crossings. */
gboolean bw_curves_cross (const BwSystem *system, const BwChart *chart, guint limit, GArray *points,
                          const BwJob *job);
