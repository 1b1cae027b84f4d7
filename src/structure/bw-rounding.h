/* Evaluates nodes of a graph together with a bound on their rounding errors (Wilkinson's running error analysis).
 * It tells a value that is zero but for rounding from one that is merely small, in any units. */
#pragma once

#include "model/bw-graph.h"

typedef struct _BwRounding BwRounding;

typedef enum
{
  /* The error is that of the arithmetic alone. It is given as 0 for a value whose outermost terms do not cancel:
   * (1 − u) e^v − 1 has any error one likes at u = 1, but is not zero there. */
  BW_LEAVES_EXACT,
  BW_LEAVES_ROUNDED, /* every number, parameter and state also brings half a unit in its last place */
} BwLeaves;

/* @graph outlives it, and may grow. @roots is copied. */
BwRounding *bw_rounding_new (const BwGraph *graph, guint n_states, const BwNode *roots, guint n_roots);
void bw_rounding_free (BwRounding *self);

/* Where the leaves are. Every delayed value equals the present one, and t = 0. */
typedef struct
{
  const double *parameters;
  const double *state, *direction; /* may be NULL where no root uses one */
  BwLeaves leaves;
} BwRoundingPoint;

/* For each root, @values gets its value and @terms its error over DBL_EPSILON: about the sum of the sizes of its
 * terms. Either may be NULL. */
void bw_rounding_evaluate (BwRounding *self, const BwRoundingPoint *point, double *values, double *terms);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwRounding, bw_rounding_free)
