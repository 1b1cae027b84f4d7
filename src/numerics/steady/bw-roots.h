/* Characteristic roots, and stability over all spatial modes. */
#pragma once

#include "base/bw-job.h"
#include "numerics/continuation/bw-stability.h"
#include "numerics/steady/bw-linear.h"

typedef struct
{
  double complex value; /* λ, or for a map the multiplier */
  guint mode;
} BwRoot;

typedef struct
{
  BwStability stability;
  guint n_unstable;  /* a pair counts as two; a lower bound unless complete */
  guint n_critical;  /* roots on the boundary within their error */
  gboolean complete; /* every unstable root of every mode is listed */
  GArray *roots;     /* of BwRoot, fastest growing first, with both of each pair */
} BwSpectrum;

/* Appends the roots of one mode to @roots, fastest growing first: every unstable one, and with a delay stable ones
 * up to about @wanted in all; without a delay, all. FALSE where unstable ones may be missing. */
gboolean bw_roots_of_mode (BwLinear *linear, guint mode, guint wanted, GArray *roots);

/* The number of unstable roots of one mode, or BW_ROOTS_TOO_MANY past @limit. @near, of double complex, may be
 * NULL; it gets the roots near the boundary of stability, a multiple one several times, but only the upper one of a
 * pair. */
int bw_roots_count (BwLinear *linear, guint mode, guint limit, GArray *near);

/* Moves each of @count guesses to the root nearest it, or to NaN. */
void bw_roots_follow (BwLinear *linear, guint mode, double complex *roots, guint count);

/* The growth rate within which a root counts as on the boundary. */
double bw_roots_tolerance (BwLinear *linear, guint mode, double complex root);

/* A mode past which every mode is stable, or no different from it: 0 without a domain. G_MAXUINT where that lies
 * beyond BW_MAX_MODE. */
guint bw_roots_last_mode (BwLinear *linear);

/* Over all modes, with the @wanted rightmost roots at least, where there are as many. Never NULL. */
BwSpectrum *bw_spectrum_compute (BwLinear *linear, guint wanted, const BwJob *job);
void bw_spectrum_free (BwSpectrum *spectrum);

/* At an equilibrium known to be singular, makes the root of mode 0 nearest 0, or for a map 1, exactly that. */
void bw_spectrum_pin_root (BwSpectrum *spectrum, BwLinear *linear);

/* The quickest way to the number of unstable roots over all modes, for shading a chart. It stops at @enough, and
 * gives −1 where it cannot tell. */
int bw_roots_count_unstable (BwLinear *linear, guint enough);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwSpectrum, bw_spectrum_free)
