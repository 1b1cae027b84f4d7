/* The search of the states' ranges for equilibria, without their stability. */
#pragma once

#include "numerics/steady/bw-candidates.h"

typedef struct
{
  BwStatus status;
  GPtrArray *found;     /* of BwFound, sorted by state */
  GPtrArray *undefined; /* of double[n] */
  guint n_starts;
  gboolean narrowed;
} BwSearch;

/* Round 0 is thorough. The others are quicker and each starts from other points: they seed branches, which need
 * to be met only once. The @populations are searched from zero upwards, and then more briefly below. What is found
 * there does not count towards the status. Never NULL. */
BwSearch *bw_search_run (BwSystem *system, const gboolean *populations, guint round, const BwJob *job);
void bw_search_free (BwSearch *search);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwSearch, bw_search_free)
