/* Every branch of periodic orbits that vary in space, up to some mode, as one parameter varies. */
#pragma once

#include "numerics/cycles/bw-cycles.h"
#include "numerics/space/bw-patterns.h"
#include "numerics/waves/bw-wave-branch.h"

typedef struct
{
  BwStatus status;
  BwHabitat *habitat;
  GPtrArray *branches;  /* of BwWaveBranch, each once */
  guint n_higher;       /* starting points in higher modes */
  guint n_left;         /* and those that the budget did not reach */
  guint n_outside;      /* and those of constant states on the edge of the states' ranges */
  BwPatterns *patterns; /* whose Hopf points are among the starting points; NULL where none were sought */
} BwWaveSet;

/* Called with the branches that are finished so far, on any thread, but on one at a time. */
typedef void (*BwWaveSetFunc) (const BwWaveSet *so_far, gpointer user_data);

typedef struct
{
  guint modes;
  gboolean has_modes; /* FALSE where modes mix, so that there are no constant states to start from */
  double born;        /* unless it is NaN, only what starts nearest this value in the last mode is followed */
  BwWaveSetFunc partial;
  gpointer partial_data;
} BwWaveOptions;

/* Branches start from the Hopf points of @equilibria and of steady states that vary in space, and from the special
 * points of the homogeneous @cycles, whose @shared options hold here too. With `samples_only` nothing has
 * multipliers. Never NULL. */
BwWaveSet *bw_wave_set_compute (const BwSystem *system, const BwBranches *equilibria, const BwCycles *cycles,
                                const BwCyclesOptions *shared, const BwWaveOptions *options, const BwJob *job);
void bw_wave_set_free (BwWaveSet *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwWaveSet, bw_wave_set_free)
