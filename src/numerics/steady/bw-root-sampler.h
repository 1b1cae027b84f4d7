/* The stability of equilibria for the continuation core: the roots near the boundary, and how they move. */
#pragma once

#include "numerics/steady/bw-equilibrium-problem.h"
#include "numerics/steady/bw-roots.h"

/* What one thread needs to take samples. */
typedef struct
{
  BwEquilibriumProblem problem;
  BwLinear *linear, *beside;
  BwRootSource source;
  const BwJob *job;
} BwSampler;

void bw_sampler_init (BwSampler *self, const BwMetric *metric, const BwJob *job);
void bw_sampler_clear (BwSampler *self);

/* Linearises at @x, into the sampler's linear. */
gboolean bw_sampler_linearise (BwSampler *self, const double *x);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (BwSampler, bw_sampler_clear)
