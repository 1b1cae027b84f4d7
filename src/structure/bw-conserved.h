/* The weighted sums of states that the rates leave unchanged, such as S + I + R.
 *
 * A sum is conserved where, with the rates multiplied out, every term cancels. That proves it for all states, times
 * and places. Only the coefficients, which hold parameters alone, are compared as numbers. */
#pragma once

#include "model/bw-model.h"

#define BW_MAX_PARAMETER_SETS 3

typedef struct
{
  guint pivot;     /* a state with weight 1 here, and 0 in every other sum */
  BwNode *weights; /* of each state, in the parameters; BW_NO_NODE for zero */
} BwConservedSum;

/* A basis of the sums, as an array of BwConservedSum. Their nodes are added to @graph, a copy of the model's.
 *
 * They hold at each of the @n_sets sets of parameters in @parameters: give two or more unremarkable values of one
 * that is to be swept. A weight that is the same at all of them becomes a number. @preference lists all states,
 * those first that should be pivots. */
GArray *bw_conserved_find (const BwModel *model, BwGraph *graph, const double *parameters, guint n_sets,
                           const guint *preference);
