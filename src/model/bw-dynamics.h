/* How a model moves in time: as a flow, or as a map. Code asks this table and never tests which it is.
 *
 * A "root" tells how a small disturbance changes: like e^{λt} in a flow, and like μ^t in a map. */
#pragma once

#include <complex.h>
#include <glib.h>

/* What its things are called. Those without "key" or "symbol" in their names are marked with N_(). */
typedef struct
{
  const char *equilibria, *roots; /* titles */
  const char *leading_size;       /* the axis of BwDynamics's size () */

  const char *one_stable, *two_stable;

  const char *root_symbols[3];      /* the real part, the imaginary part and the modulus */
  const char *frequency_keys[3];    /* in JSON and tables: one, several, and the second of two */
  const char *frequency_symbols[2]; /* the first and the second */

  /* New, translated sentences. */
  char *(*describe_leading) (const char *root);
  char *(*describe_cycle) (const char *state, const char *period, const char *least, const char *greatest);
} BwVocabulary;

typedef struct
{
  /* Time advances by this, and has no values between; 0 where it is continuous. */
  double tick;

  /* The root of a disturbance that does not change. At an equilibrium, the rate is this times the state. */
  double still_root;

  /* Re λ, or |μ|. A root is unstable where this exceeds the still root. */
  double (*size) (double complex root);

  /* The rate at which that changes while the root, which is on the boundary, moves at @velocity. */
  double (*size_speed) (double complex root, double complex velocity);

  /* The angle through which the disturbance turns in a unit of time, and the root on the boundary that turns so. */
  double (*frequency) (double complex root);
  double complex (*critical_root) (double frequency);

  /* The root on the boundary that is nearest @root. A real one stays real. */
  double complex (*nearest_critical) (double complex root);

  /* The root of the product of two disturbances. */
  double complex (*product_root) (double complex a, double complex b);

  /* The least k up to 4 for which a critical pair's k-th power does not turn, or 0. */
  guint (*strong_resonance) (double complex root);

  /* Takes the coefficient of z|z|² in the right-hand side to a frame that turns with z. */
  double complex (*turning_frame) (double complex root);

  const BwVocabulary *words;
} BwDynamics;

extern const BwDynamics bw_dynamics_flow, bw_dynamics_map;

/* Whether there is a solution between two times, to draw as a line, to differentiate or to shift in phase. */
static inline gboolean
bw_dynamics_is_continuous (const BwDynamics *dynamics)
{
  return dynamics->tick == 0;
}

/* The nearest time at which there is a state, and the first from @t on. */
double bw_dynamics_nearest_time (const BwDynamics *dynamics, double t);
double bw_dynamics_next_time (const BwDynamics *dynamics, double t);
