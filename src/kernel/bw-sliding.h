/* Filippov's sliding motion. Where the rates on both sides of a surface push towards it, a solution stays on it,
 * with each switch thrown for just the share of the time that keeps it there. */
#pragma once

#include "model/bw-model.h"

#define BW_MAX_SLIDING 3

/* Indices into BW_FORMULAS_SURFACES. */
typedef struct
{
  guint count;
  guint surfaces[BW_MAX_SLIDING];
} BwSurfaceSet;

/* BW_FORMULAS_SLIDING of a sliding model has, for each surface of the set, these and then the jump in each rate.
 * With several surfaces a last block of that shape follows, whose jumps are zero if the switches act independently.
 */
enum
{
  BW_SLIDING_SHARE, /* of the time on the positive side; from 0 to 1 while it slides */
  BW_SLIDING_PULL,  /* the jump in the level's rate, which is negative where the surface attracts */
  BW_SLIDING_JUMPS,
};

static inline guint
bw_sliding_block (const BwModel *model)
{
  return BW_SLIDING_JUMPS + model->n_states;
}

static inline gboolean
bw_sliding_attracts (const double *block)
{
  return block[BW_SLIDING_PULL] < 0 && block[BW_SLIDING_SHARE] > 0 && block[BW_SLIDING_SHARE] < 1;
}

/* From the @blocks of @count surfaces. Switches that do not act independently leave the motion undetermined. */
gboolean bw_sliding_are_independent (const BwModel *model, guint count, const double *blocks);

/* Whether a solution can stay on a surface: its level has no delayed value. */
gboolean bw_sliding_is_possible (const BwModel *model, guint surface);

/* @model with the rates of that motion. It holds each level as bw-totals.h holds a total, with the model's pull or
 * else one of zero. */
BwModel *bw_sliding_derive (BwModel *model, const BwSurfaceSet *set);
