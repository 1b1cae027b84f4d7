/* A model linearised at an equilibrium, and its characteristic matrix in spatial mode n:
 *
 *   flows  Δ_n(λ) = λI + k_n²D − A₀ − Σ A_j e^{−λτ_j}
 *   maps   Δ(μ)   = μI − A₀
 * With transport D is zero, and each A_j depends on the mode instead. For the Gauss points of a window, e^{−λτ_j}
 * is replaced by its exact mean over the window.
 *
 * One thread uses a BwLinear: it holds workspace. */
#pragma once

#include "base/bw-job.h"
#include "kernel/bw-system.h"
#include "numerics/algebra/bw-matrix.h"
#include "numerics/steady/bw-waves.h"
#include "structure/bw-interval.h"

/* Past this many unstable roots a state is "violently unstable": they are neither listed nor counted. */
#define BW_MAX_UNSTABLE_ROOTS 100

/* In a model with transport: the Jacobian and its instant part in the mode that was last asked for. */
typedef struct
{
  BwWaves *waves;
  double wavenumber;
  double *jacobian, *instant;
} BwTransported;

typedef struct
{
  guint n, m; /* states and delays */
  const BwDynamics *dynamics;
  const BwSpace *space;
  double *arguments; /* the state, 1 + m times */
  double *jacobian;  /* as bw_system_jacobian () gives it */
  double *delays, *diffusion;
  BwInterval *windows; /* by delay: that of which it is a Gauss point, or else one of no width */
  double wavenumber;   /* k₁, so that k_n = n k₁; 0 without a domain */
  double wavenumber_y; /* on a rectangle, where that is along x */
  const GArray *pairs; /* the model's */
  double *units;       /* in which to measure a disturbance of each state */
  guint n_held;        /* totals: mode 0 has as many roots at held_root that are not the model's own */
  double held_root;
  double longest;   /* the longest delay whose A_j is not zero; 0 if there is none */
  const BwJob *job; /* may be set, so that a long search for roots can be cancelled */

  BwTransported *transport; /* or NULL */

  /* private */
  BwSystem *system; /* a copy, at the parameters of the last update */
  double *sizes, *row_scales;
  double probed_square;
  double *instant[2]; /* of mode 0, and of the others where a total is held */
  double complex *delta, *derivative, *column;
  int *pivots;
} BwLinear;

BwLinear *bw_linear_new (const BwModel *model);
void bw_linear_free (BwLinear *self);

/* Linearises at @state. FALSE where a derivative is not finite, or a delay or diffusion coefficient negative. */
gboolean bw_linear_update (BwLinear *self, const BwSystem *system, const double *state);

/* Fills in linear->transport for a mode above 0. */
const BwTransported *bw_linear_transport (const BwLinear *self, guint mode);

/* Entry (@row, @column) of A_@block. */
static inline double
bw_linear_entry (const BwLinear *linear, guint mode, guint block, guint row, guint column)
{
  const double *jacobian =
      linear->transport != NULL && mode > 0 ? bw_linear_transport (linear, mode)->jacobian : linear->jacobian;

  return jacobian[((gsize) row * (1 + linear->m) + block) * linear->n + column];
}

/* n × n: A₀, and the A_j whose delay is zero. */
static inline const double *
bw_linear_instant (const BwLinear *linear, guint mode)
{
  return linear->transport != NULL && mode > 0 ? bw_linear_transport (linear, mode)->instant
                                               : linear->instant[mode > 0 && linear->n_held > 0];
}

/* Δ_n(λ) and Δ_n′(λ), row by row. Either may be NULL. */
void bw_linear_matrix (const BwLinear *self, guint mode, double complex lambda, double complex *delta,
                       double complex *derivative);

/* det Δ_n(λ), up to a positive factor, and its logarithmic derivative, which is infinite at a root. FALSE where Δ
 * overflows. */
gboolean bw_linear_determinant (BwLinear *self, guint mode, double complex lambda, double complex *phase,
                                double complex *log_derivative);

/* The size of the rates in a mode, in a measure that does not change with the states' units. */
double bw_linear_scale (const BwLinear *self, guint mode);

/* k_n² */
double bw_linear_wavenumber_squared (const BwLinear *self, guint mode);

/* On a rectangle: a mode that stands, until the next call, for one with any k² > 0. */
guint bw_linear_probe (BwLinear *self, double square);

/* A mode whose wavenumber is no greater than that of @mode or of any after it. That is @mode itself, but for a
 * rectangle whose sides have changed, where it may be a probe. */
guint bw_linear_least_from (BwLinear *self, guint mode);

/* Whether a rectangle has more waves of that wavenumber than one, or than one and its shifts along a side. */
gboolean bw_linear_is_shared (const BwLinear *self, guint mode);

/* Newton's method on det Δ_n from *@root. A real guess stays real. */
gboolean bw_linear_polish (BwLinear *self, guint mode, double complex *root);

/* At a simple root: Δq = 0 with |q| = 1 and its largest entry real and positive, and pΔ = 0 with pΔ′q = 1. @p may
 * be NULL. */
gboolean bw_linear_eigenvectors (BwLinear *self, guint mode, double complex root, double complex *q,
                                 double complex *p);

/* The first-order bound on a simple root's error from the rounding in Δ, over DBL_EPSILON. Infinite at a multiple
 * root. It is slow, and only for a model without delays. */
double bw_linear_root_terms (BwLinear *self, guint mode, double complex root);

/* The eigenfunction q e^{λθ} laid out as the arguments are. */
void bw_linear_direction (const BwLinear *self, double complex root, const double complex *q,
                          double complex *direction);

/* How fast a root's solution grows: Re λ, or |μ| − 1. Positive is unstable. */
double bw_linear_growth (const BwLinear *self, double complex root);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwLinear, bw_linear_free)
