/* The search of the states' ranges for equilibria, without their stability. */
#pragma once

#include "base/bw-job.h"
#include "base/bw-status.h"
#include "kernel/bw-system.h"

typedef struct
{
  gboolean singular;  /* a multiple root */
  gboolean continuum; /* not isolated */
  double state[];
} BwFound;

typedef struct
{
  BwStatus status;
  GPtrArray *found;     /* of BwFound, sorted by state */
  GPtrArray *undefined; /* of double[n] */
  guint n_starts;
  gboolean narrowed;
} BwSearch;

/* Round 0 is thorough. The others are quicker and each starts from other points: they seed branches, which need
 * to be met only once. Never NULL. */
BwSearch *bw_search_run (BwSystem *system, guint round, const BwJob *job);
void bw_search_free (BwSearch *search);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwSearch, bw_search_free)
