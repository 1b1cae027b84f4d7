/* A branch of waves ends where it gains a symmetry: at a Hopf point, on a homogeneous cycle, on a wave of half the
 * period or on a more symmetric one. Each is the tip of a pitchfork, and past it come the mirror images of the
 * orbits before it.
 *
 * The parameter turns back there, as it does at a fold. What a symmetry leaves unchanged tells the two apart: at a
 * tip it is a smooth function of the parameter, the same on both sides, and at a fold it goes as a square root.
 * A Hopf point is known by the swing alone, which passes through zero, since the parameter may turn there in any
 * way or have folds close by. */
#include "numerics/waves/bw-wave-problem.h"

#include <math.h>
#include <string.h>

/* The miss of a straight line in the parameter, as below, is 2/3 or more at a fold and near 0 at a tip. */
#define STRAIGHT 0.25

/* In scaled length: how near the tip orbits are still solved for, and still judged. */
#define NEAREST 0.003
#define NEAREST_JUDGED 0.015

/* Of the mean square swing beside a tip, that is left at it if it is a Hopf point. */
#define STEADY 0.01

enum
{
  PERIOD,
  SWING_IN_TIME,
  SWING_IN_SPACE,
  N_INVARIANTS,
};

/* An orbit of the last step. */
typedef struct
{
  double fraction;
  double along; /* the step's chord, from 0 to 1 */
  double value;
  double invariants[N_INVARIANTS];
  double *x, *tangent;
} Place;

static void
place_clear (Place *place)
{
  g_free (place->x);
  g_free (place->tangent);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Place, place_clear)

static void
measure (const BwWaveProblem *self, const double *x, double *invariants)
{
  const BwWave *wave = self->wave;

  invariants[PERIOD] = x[wave->size - 2];
  invariants[SWING_IN_TIME] = invariants[SWING_IN_SPACE] = 0;
  for (gsize row = 0; row < (gsize) (wave->n_harmonics + 1) * wave->n_states; row++)
    {
      const double complex *values = (const double complex *) x + row * wave->n_free;
      const double *weights = self->weights + 2 * row * wave->n_free;
      double complex mean = 0;

      for (guint node = 0; node < wave->n_free; node++)
        mean += bw_wave_node_weight (wave, node) * values[node];
      for (gsize node = 0; node < wave->n_free; node++)
        {
          invariants[SWING_IN_TIME] += row < wave->n_states ? 0 : pow (weights[2 * node] * cabs (values[node]), 2);
          invariants[SWING_IN_SPACE] += pow (weights[2 * node] * cabs (values[node] - mean), 2);
        }
    }
}

/* @start and @end are NULL for those two themselves. */
static gboolean
find_place (BwWaveProblem *self, double fraction, const Place *start, const Place *end, Place *place)
{
  const guint size = self->wave->size;
  double along = 0, square = 0;

  *place = (Place){ .fraction = fraction, .x = g_new (double, size), .tangent = g_new (double, size) };

  const gboolean is_solved = bw_continuation_inside (self->continuation, fraction, place->x, place->tangent);

  for (guint i = 0; i < size && start != NULL; i++)
    {
      const double chord = self->weights[i] * (end->x[i] - start->x[i]);

      along += chord * self->weights[i] * (place->x[i] - start->x[i]);
      square += chord * chord;
    }
  place->along = start != NULL ? along / square : fraction;
  place->value = place->x[size - 1];
  measure (self, place->x, place->invariants);
  return is_solved;
}

/* Whether @near lies on the line through two orbits on the other side of the turn. */
static gboolean
is_retraced (const Place *far, const Place *middle, const Place *near)
{
  const double reach = (near->value - middle->value) / (far->value - middle->value);
  double miss = 0, span = 0;

  for (guint k = 0; k < N_INVARIANTS; k++)
    {
      const double change = far->invariants[k] - middle->invariants[k];

      miss = hypot (miss, near->invariants[k] - middle->invariants[k] - reach * change);
      span = hypot (span, change);
    }
  return miss < STRAIGHT * span;
}

/* Where along the chord the parabola through three orbits turns: of the swing in time at a Hopf point, and
 * otherwise of the parameter. */
static double
find_vertex (const Place *const places[3], gboolean is_hopf)
{
  const Place *a = places[0], *b = places[1], *c = places[2];
  double heights[3];

  for (guint k = 0; k < 3; k++)
    heights[k] = is_hopf ? places[k]->invariants[SWING_IN_TIME] : places[k]->value;

  const double first = (heights[1] - heights[0]) / (b->along - a->along);
  const double second = ((heights[2] - heights[1]) / (c->along - b->along) - first) / (c->along - a->along);

  return (a->along + b->along - first / second) / 2;
}

static double *
interpolate (const Place *const places[3], double along, guint size)
{
  double *x = g_new0 (double, size);

  for (guint k = 0; k < 3; k++)
    {
      const Place *own = places[k], *next = places[(k + 1) % 3], *last = places[(k + 2) % 3];
      const double weight =
          (along - next->along) / (own->along - next->along) * (along - last->along) / (own->along - last->along);

      for (guint i = 0; i < size; i++)
        x[i] += weight * own->x[i];
    }
  return x;
}

/* Whether what changes in time has opposite signs in two orbits, on the whole. */
static gboolean
is_reversed (const BwWaveProblem *self, const Place *start, const Place *end)
{
  double overlap = 0;

  for (gsize i = 2 * (gsize) self->wave->order; i + 2 < self->wave->size; i++)
    overlap += self->weights[i] * self->weights[i] * start->x[i] * end->x[i];
  return overlap < 0;
}

static gboolean
comes_to_rest (const BwWaveProblem *self, const Place *const places[3])
{
  g_autofree double *x = interpolate (places, find_vertex (places, TRUE), self->wave->size);
  double invariants[N_INVARIANTS], beside = 0;

  measure (self, x, invariants);
  for (guint k = 0; k < 3; k++)
    beside = fmax (beside, places[k]->invariants[SWING_IN_TIME]);
  return invariants[SWING_IN_TIME] < STEADY * beside;
}

static void
add_end (BwWaveProblem *self, const Place *const places[3], gboolean is_hopf)
{
  const BwCycleTask *task = &self->task->cycles;
  g_autofree double *x = interpolate (places, find_vertex (places, is_hopf), self->wave->size);

  if (is_hopf)
    memset (x + 2 * (gsize) self->wave->order, 0, 2 * sizeof *x * self->wave->n_harmonics * self->wave->order);
  x[self->wave->size - 1] = CLAMP (x[self->wave->size - 1], task->lo, task->hi);
  bw_wave_problem_add_outline (self, x);
  self->branch->course->ends[1] = is_hopf ? BW_CYCLE_END_HOPF : BW_CYCLE_END_CYCLE;
}

static void
close_in (BwWaveProblem *self, const Place *start, const Place *middle, const Place *end, gboolean is_hopf)
{
  const double length = bw_continuation_last_step (self->continuation);
  const double vertex = find_vertex ((const Place *[]){ start, middle, end }, is_hopf);
  const Place *other = vertex > 0.5 ? end : start, *far = vertex > 0.5 ? start : end;
  g_auto (Place) nearest = { 0 };

  if (vertex * length < 2 * NEAREST || !find_place (self, vertex - NEAREST / length, start, end, &nearest))
    {
      add_end (self, (const Place *[]){ start, middle, end }, is_hopf);
      return;
    }
  if ((vertex - middle->along) * length > NEAREST_JUDGED)
    {
      bw_wave_problem_record_step (self, middle->fraction, middle->x);
      bw_continuation_recall (self->continuation, middle->x, middle->tangent, nearest.x, nearest.tangent);
      bw_wave_problem_sample_step (self, 1, nearest.x);
    }
  else
    bw_wave_problem_sample_step (self, nearest.fraction, nearest.x);
  add_end (self,
           (const Place *[]){ &nearest, fabs (middle->along - nearest.along) * length > NEAREST / 2 ? middle : far,
                              other },
           is_hopf);
}

gboolean
bw_wave_problem_ends_at_tip (BwWaveProblem *self)
{
  g_auto (Place) start = { 0 };
  g_auto (Place) middle = { 0 };
  g_auto (Place) end = { 0 };

  find_place (self, 0, NULL, NULL, &start);
  find_place (self, 1, NULL, NULL, &end);

  const double before = start.tangent[self->wave->size - 1], after = end.tangent[self->wave->size - 1];
  const gboolean turns = before * after < 0, reverses = is_reversed (self, &start, &end);

  if (!turns && !reverses)
    return FALSE;

  const double swing = sqrt (start.invariants[SWING_IN_TIME]);
  const double turn = reverses ? swing / (swing + sqrt (end.invariants[SWING_IN_TIME])) : before / (before - after);
  const Place *far = turn > 0.5 ? &start : &end, *near = turn > 0.5 ? &end : &start;

  find_place (self, (turn + far->fraction) / 2, &start, &end, &middle);

  const gboolean is_hopf = reverses && comes_to_rest (self, (const Place *[]){ &start, &middle, &end });

  if (!is_hopf && !(turns && is_retraced (far, &middle, near)))
    return FALSE;
  close_in (self, &start, &middle, &end, is_hopf);
  return TRUE;
}
