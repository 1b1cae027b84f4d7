/* Judges the points at which a search arrives, and keeps those that are new equilibria. Private to the search. */
#pragma once

#include "base/bw-status.h"
#include "numerics/steady/bw-verify.h"

typedef struct
{
  gboolean singular;  /* a multiple root */
  gboolean continuum; /* not isolated */
  gboolean negative;  /* a population is below zero */
  double state[];
} BwFound;

typedef struct
{
  BwNewton *newton;
  const gboolean *populations;
  GPtrArray *found;       /* of BwFound */
  GPtrArray *undefined;   /* of double[n] */
  guint n_negative;       /* among those found */
  guint n_isolated;       /* found so far that are neither negative nor on a continuum */
  gboolean has_continuum; /* that is not negative */
} BwCandidates;

static inline BwFound *
bw_candidates_get (const BwCandidates *self, guint index)
{
  return g_ptr_array_index (self->found, index);
}

/* Keeps @state if it is a new equilibrium. TRUE where it then leaves there a guess at a near twin. */
gboolean bw_candidates_consider (BwCandidates *self, double *state);

/* Of the points that rounding scatters about a multiple root keeps one, and sorts all by state. */
void bw_candidates_finish (BwCandidates *self);

/* Whether two equilibria have the same states at zero. */
gboolean bw_states_are_alike (guint n, const double *a, const double *b);
