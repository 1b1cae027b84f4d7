/* Every branch of equilibria in the states' ranges as one parameter varies, with its special points. */
#pragma once

#include "base/bw-status.h"
#include "numerics/continuation/bw-continuation.h"
#include "numerics/steady/bw-normal-form.h"
#include "numerics/steady/bw-roots.h"

typedef enum
{
  BW_SPECIAL_FOLD,
  BW_SPECIAL_BRANCH,
  BW_SPECIAL_HOPF,
  BW_SPECIAL_FLIP,
  BW_SPECIAL_NEIMARK_SACKER,
} BwSpecialType;

typedef struct
{
  BwSpecialType type;
  double value; /* of the parameter */
  double error; /* an estimate, for the value */
  double *state;
  guint branch; /* the first that it was found on */
  guint mode;
  guint multiplicity;   /* more than 1 where several roots or pairs of the mode cross together */
  double complex root;  /* iω with ω > 0, or 0; for a map e^{iθ} with 0 < θ < π, −1 or 1 */
  double omega;         /* ω or θ; 0 for a real root */
  double complex *q;    /* the critical eigenvector, of unit length */
  double complex speed; /* dλ/dp along the branch; NaN at a fold */
  int crossing;         /* +1 where the root becomes unstable as the parameter grows, −1, or 0 for neither */
  int other_unstable;   /* unstable roots besides the critical ones, over all modes; −1 if not known */
  gboolean interior;    /* strictly inside the states' ranges */
  gboolean pitchfork;   /* of a branch point; else it is transcritical */
  gboolean turing;      /* a branch point of mode n ≥ 1 on a state that is stable without diffusion */
  double delay;         /* the model's one positive delay here; NaN with none or several */
  BwNormalForm form;
  double l1, mu2, beta2, t2; /* of a Hopf point; else NaN */
} BwSpecial;

/* Special points are among a branch's points, so that stability changes only at a point. */
typedef struct
{
  guint n_points;
  double *values;         /* of the parameter */
  double *states;         /* [point][state] */
  BwStability *stability; /* of the stretch from each point to the next; the last repeats */
  int *n_unstable;        /* likewise; −1 where they were not counted */
  BwStop ends[2];         /* BW_STOP_BOUND at the edge of a range; BW_STOP_PROBLEM at a point that it cannot pass */
} BwBranch;

typedef struct
{
  BwStatus status;
  guint parameter, n_states;
  double lo, hi;
  GPtrArray *branches; /* of BwBranch */
  GPtrArray *points;   /* of BwSpecial, each once, by rising value */
  GArray *jumps;       /* of double: values at which the number of unstable roots changes with no point found */
  gboolean narrowed;   /* as in BwEquilibria */
} BwBranches;

/* The other parameters are those of @system, which is left as it was. Never NULL. */
BwBranches *bw_branches_compute (const BwSystem *system, guint parameter, double lo, double hi, const BwJob *job);
void bw_branches_free (BwBranches *self);

/* The name in JSON, and a translated name such as "Hopf", "Turing" or "pitchfork". */
const char *bw_special_type_name (BwSpecialType type);
const char *bw_special_describe (const BwSpecial *point);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwBranches, bw_branches_free)
