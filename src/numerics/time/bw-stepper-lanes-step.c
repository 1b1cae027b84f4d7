/* The loops here run over the lanes without a branch, and with no operation whose rounding depends on the
 * instruction set. Only the rates come from the model's program, so a model that is still interpreted loses little.
 */
#include "numerics/time/bw-stepper-lanes-private.h"

#include <stdbool.h>
#include <string.h>

#define EACH_LANE _Pragma ("omp simd") for (gsize l = 0; l < width; l++)
#define INLINE G_ALWAYS_INLINE static inline

typedef union
{
  double value;
  guint64 bits;
} Number;

#define FRACTION_BITS (DBL_MANT_DIG - 1)
#define EXPONENT_BIAS (DBL_MAX_EXP - 1)

/* A choice made with bits. GCC turns several conditionals on one condition into branches, and those into far more
 * vector instructions than they began as. */
INLINE guint64
mask_of (bool holds)
{
  return -(guint64) holds;
}

INLINE double
choose (guint64 mask, double yes, double no)
{
  return ((Number){ .bits = (mask & ((Number){ .value = yes }).bits) | (~mask & ((Number){ .value = no }).bits) })
      .value;
}

/* Σ weights[j] k_j in lane @l, over the first @count stages. The last of them is still the program's output. */
INLINE double
weigh (const double *weights, const Component *own, gsize l, guint count, double newest)
{
  double sum = weights[count - 1] * newest;

#pragma GCC unroll 6
  for (guint j = 0; j + 1 < count; j++)
    if (weights[j] != 0)
      sum += weights[j] * own->k[j][l];
  return sum;
}

/* Sets the arguments of stage @s, and keeps the rates of the one before. */
INLINE void
begin_stage (BwLaneStepper *self, guint s, gsize width)
{
  Control *control = &self->control;

  for (gsize i = 0; i < self->size; i++)
    {
      Component *own = &self->components[i];
      const double *rate = s == 1 ? own->k[0] : self->outputs[i];
      double *argument = self->inputs[i];

      EACH_LANE
      {
        const double newest = rate[l];
        const double value = own->y[l] + control->h[l] * weigh (bw_pair_tableau[s], own, l, s, newest);

        if (s > 1)
          own->k[s - 1][l] = newest;
        if (s + 1 == BW_STAGES)
          control->state_gap[l] += fabs (value - own->y_new[l]);
        if (s + 2 >= BW_STAGES)
          own->y_new[l] = value;
        argument[l] = value;
      }
    }
}

INLINE void
evaluate (BwLaneStepper *self, guint s, gsize width)
{
  const Control *control = &self->control;

  if (self->past != NULL)
    bw_lane_past_give (self->past, s, self->arguments);
  for (gsize i = 0; self->clamps && i < self->set; i++)
    {
      const double *least = self->components[i % self->n_states].least;
      double *argument = self->arguments + i * BW_LANES;

      EACH_LANE argument[l] = larger (least[l], argument[l]);
    }
  if (self->uses_time)
    {
      double *time = bw_lanes_time (self->rates);

      EACH_LANE time[l] = control->t[l] + bw_pair_nodes[s] * control->h[l];
    }
  bw_lanes_run (self->rates, width);
  for (gsize i = 0; self->spare != NULL && i < self->size; i++)
    if (self->outputs[i] != bw_lanes_outputs (self->rates)[i])
      memcpy (self->spare + i * BW_FLOW_LANES, bw_lanes_outputs (self->rates)[i], sizeof (Row));
}

INLINE BwPairArc
arc_of (const Component *own, gsize l, double h, double last_rate, double bulge)
{
  return (BwPairArc){ .start = own->y[l],
                      .rise = own->y_new[l] - own->y[l],
                      .first = h * own->k[0][l],
                      .last = h * last_rate,
                      .bulge = bulge };
}

/* As bw_flow_norm (), but not yet over the tolerance. */
INLINE void
measure_error (BwLaneStepper *self, gsize width)
{
  Control *control = &self->control;

  for (gsize i = 0; i < self->size; i++)
    {
      Component *own = &self->components[i];
      const double *rate = self->outputs[i];

      EACH_LANE
      {
        const double h = control->h[l], newest = rate[l];
        const double bulge = h * weigh (bw_pair_dense_weights, own, l, BW_STAGES, newest);
        const double size = larger (fabs (own->y[l]), fabs (own->y_new[l])) + own->floor[l];
        const double ratio = bw_pair_error (arc_of (own, l, h, newest, bulge),
                                            h * weigh (bw_pair_error_weights, own, l, BW_STAGES, newest))
                             / size;

        own->bulge[l] = bulge;
        control->error[l] = larger (smaller (ratio, BW_WILD_ERROR), control->error[l]); /* which NaN is too */
        control->smallest[l] = smaller (size, control->smallest[l]);
        control->largest[l] = larger (size, control->largest[l]);
        control->rate_gap[l] += fabs (newest - own->k[BW_STAGES - 2][l]);
      }
    }
}

/* x^(−1/5) to one part in a hundred. The bits of a double are nearly a linear function of its logarithm, which
 * gives a guess for one step of Newton's method. */
INLINE double
inverse_fifth_root (double x)
{
  const guint64 one = (guint64) EXPONENT_BIAS << FRACTION_BITS, bend = (guint64) 1 << (FRACTION_BITS - 4);
  Number guess = { .value = x };
  guint64 fifth = (guess.bits >> 3) + (guess.bits >> 4); /* 3/16 × 17/16 × 257/256 × 65537/65536 */

  fifth += fifth >> 4;
  fifth += fifth >> 8;
  fifth += fifth >> 16;
  guess.bits = (one - bend) / 5 * 6 - fifth;

  const double y = guess.value, square = y * y;

  return y * (1.2 - (0.2 * x * y) * (square * square));
}

/* As bw_flow_step (). */
INLINE void
choose_steps (BwLaneStepper *self, gsize width)
{
  Control *control = &self->control;
  const double per_tolerance = 1 / self->tolerance, longest = self->longest_step;

  EACH_LANE
  {
    const double t = control->t[l], h = control->h[l], error = control->error[l] * per_tolerance;
    const double factor = BW_STEP_SAFETY * inverse_fifth_root (error + 1 / BW_WILD_ERROR);
    const guint64 accepted = mask_of (error <= 1);
    const double most = smaller (h * choose (accepted, control->growth[l], BW_STEP_MOST_CUT), longest);

    self->accepted[l] = accepted;
    control->last_t[l] = t;
    control->last_h[l] = h;
    control->t[l] = t + choose (accepted, h, 0);
    control->h[l] = smaller (larger (h * factor, h * BW_STEP_LEAST_CUT), most);
    control->growth[l] = choose (accepted, BW_STEP_GROWTH, 1);
  }
}

/* Steps that the implicit method would have saved are not counted against the run. */
INLINE void
count_steps (BwLaneStepper *self, gsize width)
{
  Control *control = &self->control;

  EACH_LANE
  {
    const guint64 accepted = self->accepted[l];
    const guint64 held =
        accepted & mask_of (bw_pair_is_held_back (control->last_h[l], control->rate_gap[l], control->state_gap[l]));
    const double one = choose (accepted, 1, 0), calm = choose (held, 0, control->calm_steps[l] + one);
    const double stiff = choose (mask_of (calm > BW_CALM_STEPS), 0, control->stiff_steps[l] + choose (held, 1, 0));

    control->rejections[l] += 1 - one;
    control->calm_steps[l] = calm;
    control->stiff_steps[l] = stiff;
    control->steps_left[l] -= choose (mask_of (stiff > BW_STIFF_STEPS), 0, one);
  }
}

INLINE BwLaneSet
find_calls (const BwLaneStepper *self, gsize width)
{
  const Control *control = &self->control;
  BwLaneSet calls = 0;

#pragma omp simd reduction(| : calls)
  for (gsize l = 0; l < width; l++)
    {
      const double leeway = find_leeway (control->t[l], control->h[l], control->barrier[l], control->largest[l]);
      const double orders_left =
          smaller (smaller (control->alarm[l] - control->t[l], control->steps_left[l]),
                   smaller (control->smallest[l] - control->faint[l], LONG_STIFFNESS - control->stiff_steps[l]));

      calls |= self->bits[l] & ~mask_of (smaller (leeway, orders_left) > 0);
    }
  return calls;
}

/* Widens the extents by the values at each quarter of the step. */
INLINE void
track (BwLaneStepper *self, gsize width)
{
  const Control *control = &self->control;

  for (gsize i = 0; i < self->n_tracked; i++)
    {
      Component *own = &self->components[i];
      const double *rate = self->outputs[i];

      EACH_LANE
      {
        const BwPairArc arc = arc_of (own, l, control->last_h[l], rate[l], own->bulge[l]);
        const double centre = arc.start + 0.5 * arc.rise, bend = arc.first - arc.last, end = own->y_new[l];
        const double middle = centre + bend / 8 + arc.bulge / 16;
        const double quarters = centre + 3.0 / 32 * bend + 9.0 / 256 * arc.bulge;
        const double apart = fabs (11.0 / 32 * arc.rise - 3.0 / 64 * (arc.first + arc.last));
        const double lo = own->lo[l], hi = own->hi[l];
        const double new_lo = smaller (smaller (quarters - apart, middle), smaller (end, lo));
        const double new_hi = larger (larger (quarters + apart, middle), larger (end, hi));

        own->lo[l] = choose (self->accepted[l], new_lo, lo);
        own->hi[l] = choose (self->accepted[l], new_hi, hi);
      }
    }
}

INLINE BwLaneSet
expand_watched (BwLaneStepper *self, gsize width)
{
  Control *control = &self->control;
  const Component *own = &self->components[self->watched];
  const double *rate = self->outputs[self->watched];
  const BwLaneSet all = self->only_turns ? 0 : ~(BwLaneSet) 0;
  BwLaneSet pieces = 0;

#pragma omp simd reduction(| : pieces)
  for (gsize l = 0; l < width; l++)
    {
      double *terms = (double *) control->terms + l;

      bw_pair_expand (arc_of (own, l, control->last_h[l], rate[l], own->bulge[l]), terms, BW_FLOW_LANES);
      pieces |=
          self->bits[l] & self->accepted[l] & (all | ~mask_of (bw_quartic_is_monotone (terms, BW_FLOW_LANES)));
    }
  return pieces & self->recording;
}

/* Adds the steps to their flows' histories, and keeps the next ones within the shortest delay. Returns the lanes
 * that would rather go far beyond it, or are out of memory. */
INLINE BwLaneSet
remember (BwLaneStepper *self)
{
  Control *control = &self->control;
  BwLaneSet calls = 0;

  for (gsize l = 0; l < self->count; l++)
    {
      BwFlow *flow = self->flows[l];
      const double t = control->last_t[l], h = control->last_h[l];

      control->wish[l] = control->h[l];
      control->h[l] = smaller (control->h[l], flow->shortest);
      calls |= control->wish[l] < BW_OVERLAP * flow->shortest ? 0 : self->bits[l];
      if (self->accepted[l] == 0)
        continue;

      BwSegment *segment = bw_history_push (&flow->history, t - flow->reach);

      if (segment == NULL)
        {
          flow->end.status = BW_STATUS_MEMORY_LIMIT;
          calls |= self->bits[l];
          continue;
        }
      *segment = (BwSegment){ .t = t, .h = h, .inverse_h = 1 / h };
      for (gsize i = 0; i < self->size; i++)
        {
          const Component *own = &self->components[i];

          bw_pair_expand (arc_of (own, l, h, self->outputs[i][l], own->bulge[l]), segment->terms + i, self->size);
        }
    }
  return calls;
}

INLINE void
commit (BwLaneStepper *self, gsize width)
{
  for (gsize i = 0; i < self->size; i++)
    {
      Component *own = &self->components[i];
      const double *rate = self->outputs[i];

      EACH_LANE
      {
        const double y = choose (self->accepted[l], own->y_new[l], own->y[l]);

        own->k[0][l] = choose (self->accepted[l], rate[l], own->k[0][l]);
        own->y[l] = y;
        own->peak[l] = larger (fabs (y), own->peak[l]);
      }
      if (self->has_moving_floor[i])
        EACH_LANE own->floor[l] = larger (own->peak[l] * own->floor_share[l], own->floor[l]);
    }
}

/* By a power of two, which rounds nothing, to a sum of sizes from ½ to 1. */
INLINE void
rescale_tangent (BwLaneStepper *self, gsize width)
{
  const Number whole = { .value = 1 / DBL_EPSILON }; /* its last bit is worth 1 */
  Row scale;

  EACH_LANE scale[l] = 1 / BW_DIVERGED;
  for (Component *own = self->components + self->n_states; own < self->components + self->size; own++)
    EACH_LANE scale[l] += fabs (own->y[l]);
  EACH_LANE
  {
    const guint64 exponent = ((Number){ .value = scale[l] }).bits >> FRACTION_BITS;

    scale[l] = ((Number){ .bits = (2 * EXPONENT_BIAS - 1 - exponent) << FRACTION_BITS }).value;
    self->control.doublings[l] +=
        ((Number){ .bits = whole.bits + exponent }).value - (whole.value + EXPONENT_BIAS - 1);
  }
  for (Component *own = self->components + self->n_states; own < self->components + self->size; own++)
    EACH_LANE
    {
      own->y[l] *= scale[l];
      own->k[0][l] *= scale[l];
    }
}

INLINE BwLaneSet
step (BwLaneStepper *self, gsize width, BwLaneSet *pieces)
{
  Control *control = &self->control;

  EACH_LANE
  {
    control->error[l] = control->largest[l] = control->state_gap[l] = control->rate_gap[l] = 0;
    control->smallest[l] = INFINITY;
  }
#pragma GCC unroll 6
  for (guint s = 1; s < BW_STAGES; s++)
    {
      begin_stage (self, s, width);
      evaluate (self, s, width);
    }
  measure_error (self, width);
  choose_steps (self, width);
  count_steps (self, width);
  if (self->recording != 0)
    track (self, width);
  *pieces = self->recording != 0 && self->watched >= 0 ? expand_watched (self, width) : 0;

  const BwLaneSet calls = self->past != NULL ? remember (self) : 0;

  commit (self, width);
  if (self->rescales)
    rescale_tangent (self, width);
  return calls | find_calls (self, width);
}

/* With all lanes in use the loops have a known length, and are unrolled. */
BW_VECTORISED static BwLaneSet
step_groups (BwLaneStepper *self, gsize groups, BwLaneSet *pieces)
{
  return groups * BW_LANE_GROUP == BW_FLOW_LANES ? step (self, BW_FLOW_LANES, pieces)
                                                 : step (self, groups * BW_LANE_GROUP, pieces);
}

BwLaneSet
bw_lane_stepper_step (BwLaneStepper *self, guint count, BwLaneSet *pieces)
{
  const BwLaneSet used = ~(BwLaneSet) 0 >> (64 - count);

  if (!self->is_prepared)
    bw_lanes_prepare (self->rates);
  self->is_prepared = TRUE;
  self->recording &= used;
  self->count = count;
  if (self->past != NULL)
    bw_lane_past_recall (self->past, self->flows, count, self->control.t, self->control.h);
  return step_groups (self, (count + BW_LANE_GROUP - 1) / BW_LANE_GROUP, pieces) & used;
}
