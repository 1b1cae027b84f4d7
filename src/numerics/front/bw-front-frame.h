/* A front in a window that moves with it: u(x, t) = U(x − ct), with U held at the two states at the window's ends
 * and halfway between them at one joint.
 *
 *   flows  0 = F(U, U(· + cτ)) + cU′
 *   maps   0 = F(U)(· + c) − U */
#pragma once

#include "numerics/front/bw-front-sides.h"
#include "numerics/space/bw-field.h"

typedef struct
{
  double step;    /* the length of an element */
  guint count[2]; /* of elements to the left of the middle, and to its right */
} BwFrameShape;

typedef struct
{
  const BwFrontSides *sides;
  BwFrameShape shape;
  BwField *field;
  double *y;
  double speed;
} BwFrame;

/* @system has no conditions at its ends. It starts from the profile in @before, or with NULL from a guess. */
BwFrame *bw_frame_new (const BwSystem *system, const BwFrontSides *sides, BwFrameShape shape,
                       const BwFrame *before);
void bw_frame_free (BwFrame *self);

/* Lets those equations relax as if they were rates, in steps that grow into Newton's method. */
gboolean bw_frame_solve (BwFrame *self, const BwJob *job);

/* At a distance from the middle. */
double bw_frame_value (const BwFrame *self, guint state, double distance);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwFrame, bw_frame_free)
