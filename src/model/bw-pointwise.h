/* A model with a domain, as functions of what is known at one place.
 *
 * Each term becomes a state, whose "rate" is the term's operand. So the usual programs give every operand, every
 * equation and all their derivatives, and only the terms themselves are left to a grid. */
#pragma once

#include "model/bw-model.h"

/* For @n states and @n_terms terms, the states of the pointwise model come in this order. */
static inline guint
bw_pointwise_term (guint n, guint term)
{
  return n + term;
}

static inline guint
bw_pointwise_reach (guint n, guint n_terms, guint term)
{
  return n + n_terms + term;
}

static inline guint
bw_pointwise_end (guint n, guint n_terms, guint state, guint end)
{
  return n + 2 * n_terms + 2 * state + end;
}

/* The last. It is a number that changes wherever an equation jumps with x alone. */
static inline guint
bw_pointwise_patch (guint n, guint n_terms)
{
  return 3 * n + 2 * n_terms;
}

/* Whether a @pointwise model has such jumps. */
gboolean bw_pointwise_has_patches (const BwModel *pointwise);

/* Its `terms` are those that the equations need. Only its rates and their Jacobian mean anything. */
BwModel *bw_pointwise_derive (BwModel *model);
