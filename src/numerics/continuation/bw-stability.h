/* What a problem tells the core about stability, so that the core can find where it changes (bw-crossings.h).
 * A "root" is whatever decides it: a characteristic root, or a multiplier. */
#pragma once

#include "base/bw-job.h"
#include "numerics/continuation/bw-problem.h"

#include <complex.h>

#define BW_ALL_MODES G_MAXUINT

/* In place of a number of unstable roots. */
#define BW_ROOTS_UNKNOWN (-1)
#define BW_ROOTS_TOO_MANY (-2)

/* The scaled length over which a velocity is taken, where the stretch in question is long. */
#define BW_USUAL_NUDGE 1e-6

typedef enum
{
  BW_STABILITY_STABLE,
  BW_STABILITY_UNSTABLE,
  BW_STABILITY_CRITICAL, /* no root is unstable, but one is on the boundary within its error */
  BW_STABILITY_UNKNOWN,  /* no derivative here, or the roots could not be resolved */
} BwStability;

/* A root near the boundary of stability. */
typedef struct
{
  double complex root, velocity; /* the velocity is by a unit of the sample's tangent */
  double growth, drift;          /* the growth rate, and its velocity */
  double tolerance;              /* of the growth rate */
  int sign;                      /* of the growth; 0 within the tolerance */
  guint weight;                  /* how many roots it stands for */
} BwMover;

typedef struct
{
  int n_unstable;
  guint first, count; /* among the sample's movers */
} BwModeRoots;

/* The roots near the boundary at one point of a curve. */
typedef struct
{
  double *x, *tangent;
  double nudge;      /* the step along the tangent from which velocities are taken */
  gboolean singular; /* mode 0 is known to have the still root */

  /* The problem fills these. */
  int n_unstable;   /* or BW_ROOTS_TOO_MANY, or BW_ROOTS_UNKNOWN */
  gboolean neutral; /* a root stays on the boundary */
  guint first_mode;
  GArray *modes;  /* of BwModeRoots; later modes are stable */
  GArray *movers; /* of BwMover */
} BwSample;

/* How the roots at one end of a stretch are paired with those at the other. */
typedef enum
{
  /* A mover is the upper one of a pair, and has a velocity. A root that crosses and comes back is seen. */
  BW_MATCH_BY_VELOCITY,
  /* For roots too costly to differentiate. Movers come by falling growth, both of a pair, with one stable mover
   * at least. The growth of each rank is continuous, whichever roots meet or overtake. */
  BW_MATCH_BY_RANK,
} BwMatching;

typedef struct
{
  BwMatching matching;

  /* Fills @sample for one @mode, or for BW_ALL_MODES. */
  void (*sample) (gpointer data, BwSample *sample, guint mode);

  /* The growth at @x of the root of @mode nearest *@root, or of that @rank, which it leaves in *@root; or NaN. */
  double (*follow) (gpointer data, const double *x, guint mode, guint rank, double complex *root);
} BwStabilityMethods;

/* A problem's stability along the last step of its continuation. It owns nothing. */
typedef struct
{
  const BwStabilityMethods *methods;
  gpointer data;
  BwContinuation *continuation;
  guint n_unknowns;
  double still_root; /* that of a disturbance which does not change, as at a fold: 0, or the multiplier 1 */
  double precision;  /* to which crossings are located, as a fraction of the step */
  const BwJob *job;
} BwRootSource;

/* With no roots yet, and an unknown count. @x and @tangent are copied. */
BwSample *bw_sample_new (guint n_unknowns, const double *x, const double *tangent);
void bw_sample_free (BwSample *sample);

/* Filled by the problem. */
BwSample *bw_sample_take (const BwRootSource *source, const double *x, const double *tangent, double nudge,
                          guint mode, gboolean singular);

/* The nudge for a stretch that is the fraction @width of the last step. */
double bw_sample_nudge (const BwRootSource *source, double width);

/* At a @fraction of the last step, for such a stretch. */
BwSample *bw_sample_inside (const BwRootSource *source, double fraction, double width, guint mode);

BwModeRoots bw_sample_mode (const BwSample *sample, guint mode);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwSample, bw_sample_free)
