/* A point on a branch of equilibria at which roots cross the boundary of stability. */
#pragma once

#include "numerics/steady/bw-normal-form.h"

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
  gboolean interior;    /* strictly inside the states' ranges, with every population present */
  gboolean negative;    /* a population is below zero */
  gboolean continuum;   /* a branch point at which the equilibria fill a line; it has no normal form */
  gboolean pitchfork;   /* of a branch point; else it is transcritical */
  gboolean turing;      /* a branch point of mode n ≥ 1 on a state that is stable without diffusion */
  double delay;         /* the model's one positive delay here; NaN with none or several */
  BwNormalForm form;
  double l1, mu2, beta2, t2; /* of a Hopf point; else NaN */
} BwSpecial;

void bw_special_free (BwSpecial *point);

/* The name in JSON, and a translated name such as "Hopf", "Turing" or "pitchfork". */
const char *bw_special_type_name (BwSpecialType type);
const char *bw_special_describe (const BwSpecial *point);
