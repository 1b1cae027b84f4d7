/* A front between stable states, or one that is pushed, has a speed that settles exponentially as the window grows.
 * One that is pulled stays below the linear speed by about the inverse square of the window, and has that speed. */
#include "numerics/front/bw-front.h"

#include "base/bw-limits.h"
#include "numerics/front/bw-front-frame.h"

#include <math.h>

#define FIRST_ELEMENT 2 /* over the decay rate */
#define FIRST_COUNT 6
/* As shares of a state's size: the grid's error, what is left of the front an element from an end, and what is
 * drawn of it. */
#define TAIL 1e-6
#define LEFT_OVER 1e-6
#define VISIBLE 1e-3
/* The powers of e by which a pulled edge falls across the window: as far as rounding allows, or from zero much
 * further. */
#define EDGE_LENGTH 20
#define EDGE_LENGTH_FROM_ZERO 60
#define GROWTH 1.6

BwKernel *
bw_front_new_kernel (const BwSystem *system)
{
  BwModel *model = bw_kernel_get_model (bw_system_get_kernel (system));
  g_autoptr (BwModel) endless = bw_model_derive (model, bw_graph_copy (model->graph));

  endless->space = bw_space_find ("neumann");
  for (guint at = 0; at < 2 * model->n_states; at++)
    endless->states[at / 2].ends[at % 2] =
        (BwBoundary){ .kind = BW_BOUNDARY_FREE, .value = bw_graph_constant (endless->graph, 0) };
  return bw_kernel_new (endless);
}

/* How far the states are from those of one @side. */
static double
departure (const BwFrontFrame *frame, guint side, double distance)
{
  const BwFrontSides *sides = frame->sides;
  double gap = 0;

  for (guint i = 0; i < sides->n; i++)
    gap =
        fmax (gap, fabs (bw_front_frame_value (frame, i, side == 0 ? -distance : distance) - sides->rests[side][i])
                       / sides->sizes[i]);
  return gap;
}

static gboolean
is_pushed (const BwFrontFrame *frame)
{
  return frame->sides->invasion * (frame->speed - frame->sides->linear_speed) > 0;
}

static gboolean
is_too_short (const BwFrontFrame *frame, guint side)
{
  const BwFrontSides *sides = frame->sides;
  const double length = frame->shape.count[side] * frame->shape.step;

  if (sides->invasion == (side == 1 ? 1 : -1) && !is_pushed (frame))
    return sides->decay * length < (sides->is_from_zero ? EDGE_LENGTH_FROM_ZERO : EDGE_LENGTH);
  return fmax (departure (frame, side, 0.75 * length), departure (frame, side, 0.85 * length)) > LEFT_OVER;
}

/* Widens the window, or else refines it. FALSE where it needs neither. */
static gboolean
improve (const BwFrontFrame *frame, BwFrontFrameShape *shape)
{
  const BwElements *elements = &frame->field->elements;
  gboolean is_coarse = FALSE, is_short = FALSE;

  for (guint side = 0; side < 2; side++)
    if (is_too_short (frame, side))
      {
        shape->count[side] = (guint) ceil (GROWTH * shape->count[side]);
        is_short = TRUE;
      }
  for (gsize i = 0; i < frame->sides->n && !is_short; i++)
    is_coarse |= bw_elements_tail (elements, frame->y + i * elements->n_nodes) > TAIL * frame->sides->sizes[i];
  for (guint side = 0; side < 2 && is_coarse; side++)
    shape->count[side] = (guint) ceil (GROWTH * shape->count[side]);
  shape->step /= is_coarse ? GROWTH : 1;
  return is_short || is_coarse;
}

/* An invader that turns negative in its tail belongs to a slower wave that no step becomes. */
static gboolean
has_sound_edge (const BwFrontFrame *frame)
{
  const BwFrontSides *sides = frame->sides;
  const guint ahead = sides->invasion > 0;

  for (guint i = 0; i < sides->n && sides->invasion != 0 && !is_pushed (frame); i++)
    for (guint k = 1; k < frame->shape.count[ahead] * 3 / 4 && sides->rests[ahead][i] == 0; k++)
      if (bw_front_frame_value (frame, i, sides->invasion * (k * frame->shape.step)) * sides->rests[1 - ahead][i]
          < 0)
        return FALSE;
  return TRUE;
}

static void
sample_profile (BwFront *self, const BwFrontFrame *frame)
{
  double reach[2];

  for (guint side = 0; side < 2; side++)
    {
      guint quarters = 4 * frame->shape.count[side];

      while (quarters > 1 && departure (frame, side, (quarters - 1) * frame->shape.step / 4) < VISIBLE)
        quarters--;
      reach[side] = quarters * frame->shape.step / 4;
    }
  self->profile = g_new (double, (gsize) self->sides.n *BW_FRONT_POINTS);
  for (guint k = 0; k < BW_FRONT_POINTS; k++)
    {
      self->x[k] = -reach[0] + (reach[0] + reach[1]) * k / (BW_FRONT_POINTS - 1);
      for (guint i = 0; i < self->sides.n; i++)
        self->profile[i * BW_FRONT_POINTS + k] = bw_front_frame_value (frame, i, self->x[k]);
    }
}

/* A push too weak to show in the window adds less than 1/π² of the window's own shortfall. */
static void
conclude (BwFront *self, const BwFrontFrame *frame, double change)
{
  const BwFrontSides *sides = &self->sides;

  if (sides->invasion == 0)
    self->kind = sides->has_neutral_side ? BW_FRONT_PUSHED : BW_FRONT_BISTABLE;
  else
    self->kind = is_pushed (frame) ? BW_FRONT_PUSHED : BW_FRONT_PULLED;
  self->speed = self->kind == BW_FRONT_PULLED ? sides->linear_speed : frame->speed;
  self->error = self->kind == BW_FRONT_PULLED ? fabs (frame->speed - sides->linear_speed) / (G_PI * G_PI) : change;
  sample_profile (self, frame);
}

BwFront *
bw_front_compute (BwSystem *system, BwKernel *endless, const BwJob *job)
{
  BwFront *self = g_new0 (BwFront, 1);
  BwFrontSides *sides = &self->sides;
  g_autoptr (BwSystem) own = bw_system_copy_onto (system, endless);
  g_autoptr (BwFrontFrame) frame = NULL;
  gboolean is_check = FALSE;

  self->speed = self->error = NAN;
  bw_front_sides_init (sides, system, job);

  BwFrontFrameShape shape = { .step = FIRST_ELEMENT / sides->decay, .count = { FIRST_COUNT, FIRST_COUNT } };

  while (sides->fault == BW_FRONT_SOUND)
    {
      g_autoptr (BwFrontFrame) before = g_steal_pointer (&frame);

      frame = bw_front_frame_new (own, sides, shape, before);
      if (frame->field->size > (frame->field->is_nonlocal ? BW_MAX_FRONT_UNKNOWNS / 8 : BW_MAX_FRONT_UNKNOWNS))
        sides->fault = BW_FRONT_TOO_WIDE;
      else if (!bw_front_frame_solve (frame, job) || !has_sound_edge (frame))
        sides->fault = BW_FRONT_UNSETTLED;
      else if (improve (frame, &shape))
        is_check = FALSE;
      else if (is_check && is_pushed (frame)
               && sides->invasion * (frame->speed - before->speed) > TAIL * sides->rate / sides->decay
               && sides->decay * shape.step * shape.count[sides->invasion > 0]
                      < (sides->is_from_zero ? EDGE_LENGTH_FROM_ZERO : EDGE_LENGTH))
        shape.count[sides->invasion > 0] = (guint) ceil (GROWTH * shape.count[sides->invasion > 0]);
      else if (is_check || (sides->invasion != 0 && !is_pushed (frame)))
        {
          conclude (self, frame, before != NULL ? fabs (frame->speed - before->speed) : NAN);
          break;
        }
      else
        {
          /* Once more, both wider and finer, for the error. */
          shape = (BwFrontFrameShape){ .step = shape.step / sqrt (GROWTH),
                                       .count = { (guint) ceil (GROWTH * shape.count[0]),
                                                  (guint) ceil (GROWTH * shape.count[1]) } };
          is_check = TRUE;
        }
    }
  return self;
}

void
bw_front_free (BwFront *self)
{
  if (self == NULL)
    return;
  bw_front_sides_clear (&self->sides);
  g_free (self->profile);
  g_free (self);
}
