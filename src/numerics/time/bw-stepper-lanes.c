/* Every loop here runs over the lanes without a branch, and with no operation whose rounding depends on the
 * instruction set. Only the rates come from the model's program, so a model that is still interpreted loses little.
 */
#include "numerics/time/bw-stepper-lanes.h"

#include "numerics/time/bw-dormand-prince.h"

#include <stdbool.h>
#include <string.h>

/* A lane calls when stability has set so many steps. Fewer cost less than a change to the implicit method. */
#define LONG_STIFFNESS 256

/* A step is not plain if this multiple of it would reach the barrier, since the flow may then share out what is
 * left; nor if it is below this share of the time, or a state has come near to diverging. */
#define BARRIER_STEPS 1.125
#define LEAST_PLAIN_STEP 1e-10
#define LARGEST_PLAIN_STATE (BW_DIVERGED * 1e-10)

#define FAINT (2 * BW_VANISHED) /* a population's size plus its floor */

#define EACH_LANE _Pragma ("omp simd") for (gsize l = 0; l < width; l++)
#define INLINE G_ALWAYS_INLINE static inline

typedef double Row[BW_FLOW_LANES];

typedef union
{
  double value;
  guint64 bits;
} Number;

#define FRACTION_BITS (DBL_MANT_DIG - 1)
#define EXPONENT_BIAS (DBL_MAX_EXP - 1)

/* A state, or a component of a tangent. It is made of rows alone. */
typedef struct
{
  Row y, y_new, k[BW_STAGES - 1], bulge;
  Row peak, floor, floor_share; /* the floor is at least that share of the peak */
  Row least;                    /* that the rates are given */
  Row lo, hi;
} Component;

/* Likewise. */
typedef struct
{
  Row t, h, growth;
  Row barrier, alarm, steps_left, faint;
  Row stiff_steps, calm_steps;
  Row rejections, doublings;
  Row error, smallest, largest, state_gap, rate_gap; /* of the last attempt, over all components */
  Row last_t, last_h, terms[BW_TERMS];
} Control;

struct _BwLaneStepper
{
  Control control;
  guint64 accepted[BW_FLOW_LANES]; /* masks */
  BwLaneSet bits[BW_FLOW_LANES];
  Component *components;
  BwLanes *rates;
  double *arguments;
  const double **outputs; /* where each rate is read */
  double *spare;          /* rows for outputs that are arguments too, or NULL */
  double *first_rate;
  gboolean *has_moving_floor; /* by component: in some lane */
  gsize size, n_states, n_tracked, n_parameters;
  int watched; /* −1 where no steps are kept */
  gboolean only_turns, uses_time, clamps, is_prepared;
  double tolerance, longest_step;
  guint granted[BW_FLOW_LANES]; /* steps, in the last orders */
  BwLaneSet recording;
};

static gboolean
is_argument (const BwLaneStepper *self, const double *row)
{
  return row >= self->arguments && row < self->arguments + self->size * BW_LANES;
}

BwLaneStepper *
bw_lane_stepper_new (const BwFlow *flow, const BwBatch *batch)
{
  const gsize line = BW_LANE_GROUP * sizeof (double);
  BwLaneStepper *self = g_aligned_alloc0 (sizeof (BwLaneStepper) / line + 1, line, line);

  self->components = g_aligned_alloc0 (flow->size, sizeof (Component), line);
  self->rates = bw_lanes_new (bw_system_get_kernel (flow->system), BW_PROGRAM_RATE, batch->n_exponents, BW_LANES);
  self->arguments = bw_lanes_arguments (self->rates);
  self->outputs = g_memdup2 (bw_lanes_outputs (self->rates), flow->size * sizeof (double *));
  self->first_rate = g_new (double, flow->size);
  self->has_moving_floor = g_new0 (gboolean, flow->size);
  self->size = flow->size;
  self->n_states = flow->n_states;
  self->n_tracked = batch->track ? MIN (flow->model->n_listed, BW_TRACKED_STATES) : 0;
  self->n_parameters = flow->model->n_parameters;
  self->watched = batch->keep > 0 ? (int) batch->state : -1;
  self->only_turns = batch->only_turns;
  self->uses_time = flow->model->uses_time;
  self->tolerance = flow->options.tolerance;
  self->longest_step = flow->longest_step;
  for (gsize i = 0; i < self->size; i++)
    if (is_argument (self, self->outputs[i]))
      {
        if (self->spare == NULL)
          self->spare = g_new0 (double, self->size *BW_FLOW_LANES);
        self->outputs[i] = self->spare + i * BW_FLOW_LANES;
      }
  for (guint lane = 0; lane < BW_FLOW_LANES; lane++)
    self->bits[lane] = (BwLaneSet) 1 << lane;
  return self;
}

void
bw_lane_stepper_free (BwLaneStepper *self)
{
  if (self == NULL)
    return;
  g_aligned_free (self->components);
  bw_lanes_free (self->rates);
  g_free (self->outputs);
  g_free (self->spare);
  g_free (self->first_rate);
  g_free (self->has_moving_floor);
  g_aligned_free (self);
}

INLINE double
larger (double a, double b)
{
  return a > b ? a : b;
}

INLINE double
smaller (double a, double b)
{
  return a < b ? a : b;
}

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

/* Positive where the next step is plain. */
INLINE double
find_leeway (double t, double h, double barrier, double largest)
{
  return smaller (smaller (barrier - (t + BARRIER_STEPS * h), h - LEAST_PLAIN_STEP * t),
                  LARGEST_PLAIN_STATE - largest);
}

gboolean
bw_lane_orders_allow (const BwLaneOrders *orders, const BwFlow *flow)
{
  double largest = 0;

  for (gsize i = 0; i < flow->n_states; i++)
    largest = MAX (largest, fabs (flow->y[i]));
  return orders->steps > 0 && flow->t > 0
         && find_leeway (flow->t, MIN (flow->h, flow->longest_step), orders->barrier, largest) > 0;
}

gboolean
bw_lane_is_faint (const BwFlow *flow)
{
  for (gsize i = 0; i < flow->n_states; i++)
    if (fabs (flow->y[i]) + flow->floors[i] < FAINT)
      return TRUE;
  return FALSE;
}

void
bw_lane_stepper_admit (BwLaneStepper *self, guint lane, const BwFlow *flow)
{
  for (gsize i = 0; i < self->n_parameters; i++)
    bw_lanes_parameters (self->rates)[i * BW_LANES + lane] = bw_system_get_parameters (flow->system)[i];
  self->is_prepared = FALSE;
  self->clamps |= flow->clamped != NULL;
  self->control.stiff_steps[lane] = self->control.calm_steps[lane] = 0;
  for (gsize i = 0; i < self->size; i++)
    {
      const gboolean is_state = i < self->n_states;

      self->components[i].floor_share[lane] =
          is_state && !flow->proportional[i] ? BW_ABSOLUTE_ERROR / self->tolerance : 0;
      self->has_moving_floor[i] |= self->components[i].floor_share[lane] > 0;
      self->components[i].least[lane] = is_state && flow->clamped != NULL && flow->clamped[i] ? 0 : -INFINITY;
    }
}

void
bw_lane_stepper_load (BwLaneStepper *self, guint lane, BwFlow *flow, const BwLaneOrders *orders)
{
  Control *control = &self->control;

  bw_flow_rate (flow, flow->t, flow->y, self->first_rate);
  for (gsize i = 0; i < self->size; i++)
    {
      Component *own = &self->components[i];

      own->y[lane] = flow->y[i];
      own->k[0][lane] = self->first_rate[i];
      own->floor[lane] = flow->floors[i];
      own->peak[lane] = i < self->n_states ? flow->peaks[i] : 0;
      own->lo[lane] = INFINITY;
      own->hi[lane] = -INFINITY;
    }
  control->t[lane] = flow->t;
  control->h[lane] = MIN (flow->h, self->longest_step);
  control->growth[lane] = BW_STEP_GROWTH;
  control->barrier[lane] = orders->barrier;
  control->alarm[lane] = orders->alarm;
  control->steps_left[lane] = self->granted[lane] = orders->steps;
  control->faint[lane] = orders->watches ? FAINT : 0;
  control->rejections[lane] = control->doublings[lane] = 0;
  self->recording = orders->records ? self->recording | self->bits[lane] : self->recording & ~self->bits[lane];
}

gboolean
bw_lane_stepper_unload (BwLaneStepper *self, guint lane, BwFlow *flow)
{
  Control *control = &self->control;
  const guint steps = self->granted[lane] - (guint) control->steps_left[lane];

  for (gsize i = 0; i < self->size; i++)
    flow->y[i] = self->components[i].y[lane];
  for (gsize i = 0; i < self->n_states; i++)
    {
      flow->peaks[i] = self->components[i].peak[lane];
      flow->floors[i] = self->components[i].floor[lane];
    }
  flow->end.time = flow->t = control->t[lane];
  flow->h = control->h[lane];
  flow->steps += steps;
  flow->attempts += steps + (guint64) control->rejections[lane];
  flow->stale = TRUE;
  if (control->stiff_steps[lane] < LONG_STIFFNESS)
    return FALSE;
  control->stiff_steps[lane] = 0;
  return TRUE;
}

static void
move_rows (double *rows, gsize count, gsize stride, guint from, guint to)
{
  for (double *row = rows; row < rows + count * stride; row += stride)
    row[to] = row[from];
}

void
bw_lane_stepper_move (BwLaneStepper *self, guint from, guint to)
{
  move_rows ((double *) &self->control, sizeof (Control) / sizeof (Row), BW_FLOW_LANES, from, to);
  move_rows ((double *) self->components, self->size * sizeof (Component) / sizeof (Row), BW_FLOW_LANES, from, to);
  move_rows (bw_lanes_parameters (self->rates), self->n_parameters, BW_LANES, from, to);
  self->granted[to] = self->granted[from];
  self->recording =
      (self->recording & ~self->bits[to]) | ((self->recording & self->bits[from]) != 0 ? self->bits[to] : 0);
  self->is_prepared = FALSE;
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
      double *argument = self->arguments + i * BW_LANES;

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

  for (gsize i = 0; self->clamps && i < self->n_states; i++)
    {
      const double *least = self->components[i].least;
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
  commit (self, width);
  if (self->size == 2 * self->n_states)
    rescale_tangent (self, width);
  return find_calls (self, width);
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
  return step_groups (self, (count + BW_LANE_GROUP - 1) / BW_LANE_GROUP, pieces) & used;
}

void
bw_lane_stepper_get_piece (const BwLaneStepper *self, guint lane, BwPiece *piece)
{
  piece->t = self->control.last_t[lane];
  piece->h = self->control.last_h[lane];
  for (guint k = 0; k < BW_TERMS; k++)
    piece->terms[k] = self->control.terms[k][lane];
}

double
bw_lane_stepper_get_doublings (const BwLaneStepper *self, guint lane)
{
  return self->control.doublings[lane];
}

BwExtent
bw_lane_stepper_get_extent (const BwLaneStepper *self, guint lane, guint state)
{
  return (BwExtent){ .lo = self->components[state].lo[lane], .hi = self->components[state].hi[lane] };
}
