/* The roots near the boundary of stability at one point of a branch, and how they move along it. */
#pragma once

#include "numerics/steady/bw-equilibrium-problem.h"
#include "numerics/steady/bw-roots.h"

#define BW_ALL_MODES G_MAXUINT
#define BW_USUAL_NUDGE 1e-6

typedef struct
{
  double complex root, velocity; /* the upper one of a pair; by a unit of the sample's tangent */
  double growth, drift;          /* the growth rate, and its velocity */
  double tolerance;
  int sign;     /* of the growth; 0 within the tolerance */
  guint weight; /* how many roots it stands for */
} BwMover;

typedef struct
{
  int n_unstable;
  guint first, count; /* among the sample's movers */
} BwModeRoots;

typedef struct
{
  int n_unstable;   /* or BW_ROOTS_TOO_MANY, or BW_ROOTS_UNKNOWN */
  gboolean neutral; /* a root stays on the boundary */
  gboolean singular;
  double nudge; /* the step along the tangent from which the velocities were taken */
  guint first_mode;
  GArray *modes;  /* of BwModeRoots; later modes are stable */
  GArray *movers; /* of BwMover */
  double *tangent;
  double x[];
} BwSample;

/* What one thread needs to take samples. */
typedef struct
{
  BwEquilibriumProblem problem;
  BwLinear *linear, *beside;
  const BwJob *job;
} BwSampler;

void bw_sampler_init (BwSampler *self, const BwMetric *metric, const BwJob *job);
void bw_sampler_clear (BwSampler *self);

/* Linearises at @x, into the sampler's linear. */
gboolean bw_sampler_linearise (BwSampler *self, const double *x);

/* Of one mode, or BW_ALL_MODES. @singular says that mode 0 is known to have a root 0, or a multiplier 1. */
BwSample *bw_sample_take (BwSampler *self, const double *x, const double *tangent, double nudge, guint mode,
                          gboolean singular);
void bw_sample_free (BwSample *sample);

BwModeRoots bw_sample_mode (const BwSample *sample, guint mode);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (BwSampler, bw_sampler_clear)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwSample, bw_sample_free)
