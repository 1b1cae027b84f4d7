/* Every branch of periodic orbits that can be reached as one parameter varies, with its special points. In space
 * the orbits are the spatially homogeneous ones, and their stability is judged over all modes. */
#pragma once

#include "numerics/cycles/bw-cycle-branch.h"
#include "numerics/steady/bw-branches.h"

#define BW_DEFAULT_DOUBLINGS 3

typedef struct
{
  BwStatus status;
  GPtrArray *branches; /* of BwCycleBranch, each once */
  guint n_spatial;     /* Hopf points of modes n ≥ 1, whose branches are not followed */
  guint n_outside;     /* Hopf and flip points on the edge of the states' ranges, likewise */
  guint n_left;        /* starting points that the budget did not reach */
  guint n_undoubled;   /* period doublings past the number that was to be followed */
  GArray *lost;    /* of double: values at which a run settles on a cycle that Newton's method could not take up */
  GArray *neutral; /* likewise, where it stays on one of a family of cycles, none of which attracts */
} BwCycles;

/* Called with the branches that are finished so far, on any thread, but on one at a time. */
typedef void (*BwCyclesFunc) (const BwCycles *so_far, gpointer user_data);

/* A field left at zero takes its default. */
typedef struct
{
  double tolerance; /* of the mesh: 1e-6 */
  const double *at; /* values at which to keep every orbit */
  guint n_at;
  int doublings;          /* to follow, one after another: BW_DEFAULT_DOUBLINGS, and none if negative */
  gboolean no_simulation; /* do not start from the cycles that runs settle on */
  gboolean samples_only;  /* quicker: between the samples, look only for period doublings */
  BwCyclesFunc partial;
  gpointer partial_data;
} BwCyclesOptions;

/* Over the parameter and the range of @equilibria. @system has at most BW_MAX_CYCLE_STATES states. Never NULL. */
BwCycles *bw_cycles_compute (const BwSystem *system, const BwBranches *equilibria, const BwCyclesOptions *options,
                             const BwJob *job);
void bw_cycles_free (BwCycles *cycles);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwCycles, bw_cycles_free)
