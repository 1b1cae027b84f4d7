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
} BwFrontFrameShape;

typedef struct
{
  const BwFrontSides *sides;
  BwFrontFrameShape shape;
  BwField *field;
  double *y;
  double speed;
  double first_step; /* of its relaxation, if that may be long */
} BwFrontFrame;

/* @system has no conditions at its ends. It starts from the profile in @before, or with NULL from a guess. */
BwFrontFrame *bw_front_frame_new (const BwSystem *system, const BwFrontSides *sides, BwFrontFrameShape shape,
                                  const BwFrontFrame *before);
void bw_front_frame_free (BwFrontFrame *self);

/* Lets those equations relax as if they were rates, in steps that grow into Newton's method. */
gboolean bw_front_frame_solve (BwFrontFrame *self, const BwJob *job);

/* At a distance from the middle. */
double bw_front_frame_value (const BwFrontFrame *self, guint state, double distance);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwFrontFrame, bw_front_frame_free)
