/* All branches of steady states, constant or not, as one parameter varies. */
#pragma once

#include "base/bw-status.h"
#include "numerics/space/bw-pattern-branch.h"

typedef struct
{
  BwHabitat *habitat;
  GPtrArray *branches; /* of BwPatternBranch */
  GPtrArray *points;   /* of BwPatternPoint, each once and by rising value; the branches own them */
  GPtrArray *samples;  /* of BwPattern, at the values that were asked for and at others */
  guint n_failed;      /* states and branch points from which no branch could be started */
  guint n_waiting;     /* and those that were left when the budget ran out */
} BwPatterns;

/* @partial, which may be NULL, sees what there is after each branch. A draft searches once, and has little work. */
typedef void (*BwPatternsFunc) (const BwPatterns *patterns, gpointer user_data);

BwPatterns *bw_patterns_compute (const BwSystem *system, BwSweep sweep, const double *values, guint n_values,
                                 gboolean is_draft, BwPatternsFunc partial, gpointer user_data, const BwJob *job);

/* It does not change, so threads may share it. The last reference that is freed frees it. */
BwPatterns *bw_patterns_ref (BwPatterns *self);
void bw_patterns_free (BwPatterns *self);

/* The steady states at any @value, on the branches and from a search of its own, each judged. */
GPtrArray *bw_patterns_find_at (const BwPatterns *self, double value, const BwJob *job);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwPatterns, bw_patterns_free)
