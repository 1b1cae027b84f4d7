/* All equilibria, or fixed points, in the states' ranges. In space they are the constant states. */
#pragma once

#include "base/bw-status.h"
#include "numerics/steady/bw-roots.h"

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
  BwSpectrum *spectrum; /* never NULL */
} BwEquilibrium;

typedef struct
{
  BwStatus status;      /* SINGULAR with a continuum; STEP_LIMIT where the search was still finding new ones */
  GPtrArray *points;    /* of BwEquilibrium, sorted by state */
  GPtrArray *undefined; /* of double[n]: points that solutions close in on, where the model has no value */
  guint n_starts;       /* how many starting points the search used */
  gboolean narrowed;    /* states without a range had countless equilibria, so only those near the start are here */
} BwEquilibria;

/* The linear algebra is dense, and its cost grows as the cube of the number of states. */
#define BW_MAX_STEADY_STATES 500
#define BW_MAX_STEADY_DERIVATIVES 2000000 /* n² (1 + m) */

/* FALSE, with BW_ERROR_LIMIT, past those limits. A search then finds nothing, with BW_STATUS_MEMORY_LIMIT. */
gboolean bw_equilibria_affordable (const BwModel *model, GError **error);

/* Each with about @n_roots rightmost roots. Never NULL. */
BwEquilibria *bw_equilibria_find (BwSystem *system, guint n_roots, const BwJob *job);
void bw_equilibria_free (BwEquilibria *self);

/* The one nearest @state, relative to the sizes of the two; NULL if there is none. */
const BwEquilibrium *bw_equilibria_nearest (const BwEquilibria *self, guint n_states, const double *state);

/* The initial values at t = 0; in space their mean. */
void bw_equilibria_initial_state (BwSystem *system, double *state);

/* Newton's method from @state, in place. It may leave the ranges. */
gboolean bw_equilibrium_refine (BwSystem *system, double *state);

/* f(u, …, u), less u for a map, and its n × n derivative, which may be NULL. @work holds (1 + m) n (n + 1)
 * numbers. FALSE where either is not finite. */
gboolean bw_equilibrium_residual (BwSystem *system, const double *state, double *residual, double *jacobian,
                                  double *work);

/* The name in JSON, and translated words. */
const char *bw_equilibrium_type_name (BwEquilibriumType type);
const char *bw_equilibrium_type_describe (BwEquilibriumType type);

/* A factor just above 1 for the distance to @state, so that a tie goes to the equilibrium with more species. */
double bw_equilibria_handicap (guint n_states, const double *state);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwEquilibria, bw_equilibria_free)
