/* All equilibria, or fixed points, in the states' ranges. In space they are the constant states. */
#pragma once

#include "base/bw-status.h"
#include "kernel/bw-totals.h"
#include "numerics/steady/bw-roots.h"
#include "numerics/steady/bw-verify.h"

typedef enum
{
  BW_EQUILIBRIUM_SINK,
  BW_EQUILIBRIUM_SPIRAL_SINK,
  BW_EQUILIBRIUM_SOURCE,
  BW_EQUILIBRIUM_SPIRAL_SOURCE,
  BW_EQUILIBRIUM_SADDLE,
  BW_EQUILIBRIUM_SADDLE_FOCUS,
  BW_EQUILIBRIUM_UNSTABLE,    /* with a delay or in space, where some roots are always stable */
  BW_EQUILIBRIUM_OSCILLATORY, /* the same, with a complex pair growing fastest */
  BW_EQUILIBRIUM_HALF_STABLE, /* at a fold: attracts from one side */
  BW_EQUILIBRIUM_NON_HYPERBOLIC,
  BW_EQUILIBRIUM_NON_ISOLATED, /* one of a continuum */
  BW_EQUILIBRIUM_UNKNOWN,
} BwEquilibriumType;

typedef struct
{
  double *state;
  BwEquilibriumType type;
  gboolean stable;      /* asymptotically; at a critical root, as the normal form decides */
  gboolean negative;    /* a population is below zero, so it decides nothing */
  gboolean sliding;     /* it rests on a switch, and is judged along that */
  BwSpectrum *spectrum; /* never NULL */
} BwEquilibrium;

typedef struct
{
  BwStatus status;      /* SINGULAR with a continuum; STEP_LIMIT where the search was still finding new ones */
  GPtrArray *points;    /* of BwEquilibrium, sorted by state */
  GPtrArray *undefined; /* of double[n]: points that solutions close in on, where the model has no value */
  GArray *totals;       /* of BwTotal: the points have these, and are judged within them */
  guint n_starts;       /* how many starting points the search used */
  gboolean unsought;    /* there were too many switches to look for points that rest on them */
  gboolean narrowed;    /* states without a range had countless equilibria, so only those near the start are here */
} BwEquilibria;

/* Each with about @n_roots rightmost roots. Never NULL. */
BwEquilibria *bw_equilibria_find (BwSystem *system, guint n_roots, const BwJob *job);
void bw_equilibria_free (BwEquilibria *self);

/* The one nearest @state, relative to the sizes of the two; a negative one only if there is no other. NULL if there
 * is none. */
const BwEquilibrium *bw_equilibria_nearest (const BwEquilibria *self, guint n_states, const double *state);

/* The name in JSON, and translated words. */
const char *bw_equilibrium_type_name (BwEquilibriumType type);
const char *bw_equilibrium_type_describe (BwEquilibriumType type);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwEquilibria, bw_equilibria_free)
