/* The travelling front that a model's initial step becomes on an endless line. */
#pragma once

#include "numerics/front/bw-front-sides.h"

#define BW_FRONT_POINTS 401

typedef enum
{
  BW_FRONT_PULLED,
  BW_FRONT_PUSHED,
  BW_FRONT_BISTABLE,
} BwFrontKind;

typedef struct
{
  BwFrontSides sides; /* with the fault, if there is one; the speed is then NaN */
  BwFrontKind kind;
  double speed, error; /* positive where the left state advances */
  double x[BW_FRONT_POINTS];
  double *profile; /* [state][point], or NULL */
} BwFront;

/* The same model with no conditions at its ends, for the function below. */
BwKernel *bw_front_new_kernel (const BwSystem *system);

BwFront *bw_front_compute (BwSystem *system, BwKernel *endless, const BwJob *job);
void bw_front_free (BwFront *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwFront, bw_front_free)
