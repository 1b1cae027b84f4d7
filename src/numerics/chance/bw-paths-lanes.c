/* Noisy runs side by side in the lanes, with one fixed step.
 *
 * A flow takes Heun's method on Stratonovich's form. A population whose rate vanishes with it is stepped in its
 * logarithm, which keeps it positive and makes proportional noise additive. With additive noise the method has weak
 * order 2 and strong order 1; else 1, and 1 or ½ as the noises commute or not.
 *
 * Rates that are read as Itô's take Euler's method for the noise, of weak order 1 and strong order ½. A population
 * that overshoots zero keeps its debt and counts as 0 until it has grown out of it, which leaves its mean unbiased:
 * the "full truncation" of Lord, Koekkoek and van Dijk (2010). */
#include "base/bw-limits.h"
#include "kernel/bw-lanes.h"
#include "numerics/chance/bw-paths.h"

#include <math.h>
#include <string.h>

#define STEPS_BETWEEN_LOOKS 256

/* Up to this size, small_exp () is right to a few roundings. */
#define SMALL_EXPONENT 0.33

typedef enum
{
  KEEP_NOTHING,
  KEEP_NONNEGATIVE, /* a step that overshoots zero ends there */
  KEEP_POSITIVE,    /* in the logarithm */
} Keep;

typedef struct
{
  BwPaths *paths;
  const BwModel *model;
  guint first, count, seed;
  gsize size; /* the states, in every lane */
  double h;
  BwLanes *rates, *initial, *until;
  Keep *keeps;
  double *y, *slopes;
  double *lags; /* in steps */
  double *ring; /* [step][state][lane] */
  gsize ring_length;
  double levels[BW_LANES], variances[BW_LANES];
  gboolean is_over[BW_LANES];
} Stepper;

gboolean
bw_paths_suit_lanes (const BwSystem *system, const BwRunOptions *options)
{
  const BwModel *model = bw_system_get_model (system);

  return !bw_dynamics_is_continuous (model->dynamics)
         || (model->n_noises > 0 && (!model->space->has_domain || options->uniform) && !model->has_events
             && model->n_integrals == 0 && !bw_model_has_varying_delay (model)
             && !bw_structure_jumps_with (bw_system_get_structure (system), BW_USES_TIME));
}

static void
fill (double *row, double value)
{
  for (guint lane = 0; lane < BW_LANES; lane++)
    row[lane] = value;
}

/* One value of @y, which in Itô's reading may hold debts. */
static inline double
value_at (const Stepper *self, const double *y, gsize at)
{
  return y[at] < 0 && self->model->is_ito && self->keeps[at / BW_LANES] != KEEP_NOTHING ? 0 : y[at];
}

static void
read_history (const Stepper *self, double t, double *y)
{
  const double *start = self->paths->plan.run.start;

  fill (bw_lanes_time (self->initial), t);
  bw_lanes_run (self->initial, BW_LANES);
  for (gsize i = 0; i < self->model->n_states; i++)
    if (start != NULL)
      fill (y + i * BW_LANES, start[i]);
    else
      memcpy (y + i * BW_LANES, bw_lanes_outputs (self->initial)[i], BW_LANES * sizeof (double));
}

static double *
ring_at (const Stepper *self, guint64 step)
{
  return self->ring + step % self->ring_length * self->size;
}

/* At the end of @step steps, with the present states in the arguments. Delayed ones lie on a line between two
 * steps. */
BW_VECTORISED static void
evaluate (const Stepper *self, guint64 step)
{
  double *arguments = bw_lanes_arguments (self->rates);

  if (self->model->n_delays > 0)
    memcpy (ring_at (self, step), arguments, self->size * sizeof (double));
  for (guint j = 0; j < self->model->n_delays; j++)
    {
      const double place = (double) step - self->lags[j], share = place - floor (place);
      double *out = arguments + (j + 1) * self->size;

      if (place < 0)
        {
          read_history (self, place * self->h, out);
          continue;
        }

      const double *earlier = ring_at (self, (guint64) place), *later = ring_at (self, (guint64) ceil (place));

      for (gsize at = 0; at < self->size; at++)
        out[at] = earlier[at] + share * (later[at] - earlier[at]);
    }
  if (self->model->uses_time)
    fill (bw_lanes_time (self->rates), (double) step * self->h);
  bw_lanes_run (self->rates, BW_LANES);
}

/* Padé's approximant of degree 5. A step seldom changes a logarithm by more than this takes, and exp () would cost
 * as much as all the rest of a small model's step. */
static inline double
small_exp (double x)
{
  const double square = x * x;
  const double even = 30240 + square * (3360 + square * 30), odd = x * (15120 + square * (420 + square));

  return (even + odd) / (even - odd);
}

static inline double
keep_positive (double y)
{
  return y < BW_VANISHED ? BW_VANISHED : y;
}

G_ALWAYS_INLINE static inline void
grow (double h, const double *restrict y, const double *restrict slopes, double *restrict out)
{
  guint64 n_large = 0;
  double changes[BW_LANES], factors[BW_LANES];

  for (guint lane = 0; lane < BW_LANES; lane++)
    {
      n_large += fabs (h * slopes[lane]) > SMALL_EXPONENT;
      out[lane] = keep_positive (y[lane] * small_exp (h * slopes[lane]));
    }
  if (n_large == 0)
    return;
  for (guint lane = 0; lane < BW_LANES; lane++)
    changes[lane] = h * slopes[lane];
  bw_lanes_apply (BW_OP_EXP, factors, changes, BW_LANES);
  for (guint lane = 0; lane < BW_LANES; lane++)
    out[lane] = fabs (changes[lane]) > SMALL_EXPONENT ? keep_positive (y[lane] * factors[lane]) : out[lane];
}

/* @y moved for a time @h at these @slopes, which for a logarithm are per head. */
G_ALWAYS_INLINE static inline void
move (Keep keep, double h, const double *restrict y, const double *restrict slopes, double *restrict out)
{
  const double least = keep == KEEP_NONNEGATIVE ? 0 : -INFINITY;

  if (keep == KEEP_POSITIVE)
    grow (h, y, slopes, out);
  else
    for (guint lane = 0; lane < BW_LANES; lane++)
      out[lane] = y[lane] + h * slopes[lane] < least ? least : y[lane] + h * slopes[lane];
}

/* Adds the slopes at @now to their sum, or with @is_first begins that. */
G_ALWAYS_INLINE static inline void
add_slopes (Keep keep, gboolean is_first, const double *rates, const double *now, double *restrict sum)
{
  for (guint lane = 0; lane < BW_LANES; lane++)
    {
      const double slope = keep == KEEP_POSITIVE ? rates[lane] / now[lane] : rates[lane];

      sum[lane] = is_first ? slope : sum[lane] + slope;
    }
}

/* The arguments hold the state, before and after. */
BW_VECTORISED static void
step_flow (Stepper *self, guint64 step)
{
  const double *const *rates = bw_lanes_outputs (self->rates);
  double *now = bw_lanes_arguments (self->rates);

#pragma GCC unroll 2
  for (guint stage = 0; stage < 2; stage++)
    {
      evaluate (self, step + stage);
      for (gsize i = 0, at = 0; at < self->size; i++, at += BW_LANES)
        add_slopes (self->keeps[i], stage == 0, rates[i], now + at, self->slopes + at);
      for (gsize i = 0, at = 0; at < self->size; i++, at += BW_LANES)
        move (self->keeps[i], self->h / (1 + stage), self->y + at, self->slopes + at, now + at);
    }
  memcpy (self->y, now, self->size * sizeof (double));
}

/* The rates at @y, in which no population counts as negative. */
static void
evaluate_truncated (const Stepper *self, guint64 step, const double *y)
{
  double *now = bw_lanes_arguments (self->rates);

  for (gsize at = 0; at < self->size; at++)
    now[at] = value_at (self, y, at);
  evaluate (self, step);
}

/* Adds @weight steps at the rates just evaluated to @from. */
static void
add_rates (const Stepper *self, const double *from, double weight, double *to)
{
  const double *const *rates = bw_lanes_outputs (self->rates);

  for (gsize i = 0, at = 0; at < self->size; i++, at += BW_LANES)
    for (guint lane = 0; lane < BW_LANES; lane++)
      to[at + lane] = from[at + lane] + weight * self->h * rates[i][lane];
}

/* Euler's step with the noise, and Heun's correction for the rates without it. */
BW_VECTORISED static void
step_ito (Stepper *self, guint64 step)
{
  double *predicted = self->slopes;

  evaluate_truncated (self, step, self->y);
  add_rates (self, self->y, 1, predicted);
  memset (bw_lanes_noises (self->rates), 0, (gsize) self->model->n_noises * BW_LANES * sizeof (double));
  evaluate_truncated (self, step, self->y);
  add_rates (self, predicted, -0.5, self->y);
  evaluate_truncated (self, step + 1, predicted);
  add_rates (self, self->y, 0.5, self->y);
}

static void
step_map (Stepper *self, guint64 step)
{
  memcpy (bw_lanes_arguments (self->rates), self->y, self->size * sizeof (double));
  evaluate (self, step);
  for (gsize i = 0; i < self->model->n_states; i++)
    memcpy (self->y + i * BW_LANES, bw_lanes_outputs (self->rates)[i], BW_LANES * sizeof (double));
}

/* After @step steps. FALSE once no run is waiting. */
static gboolean
watch_condition (Stepper *self, guint64 step)
{
  const double *const *outputs = bw_lanes_outputs (self->until);
  const gboolean ticks = !bw_dynamics_is_continuous (self->model->dynamics);
  gboolean waits = FALSE;

  for (gsize block = 0; block <= self->model->n_delays; block++)
    for (gsize at = 0; at < self->size; at++)
      bw_lanes_arguments (self->until)[block * self->size + at] = value_at (self, self->y, at);
  fill (bw_lanes_time (self->until), (double) step * self->h);
  bw_lanes_run (self->until, BW_LANES);
  for (guint lane = 0; lane < self->count; lane++)
    {
      double *passage = &self->paths->passages[self->first + lane];

      if (!isnan (*passage) || self->is_over[lane])
        continue;
      if (step == 0 || ticks)
        *passage = outputs[0][lane] > 0 ? (double) step * self->h : NAN;
      else
        *passage = self->h
                   * ((double) (step - 1)
                      + bw_paths_find_passage (self->seed, self->first + lane, step, self->h, self->levels[lane],
                                               outputs[0][lane], sqrt (self->variances[lane] * outputs[1][lane])));
      self->levels[lane] = outputs[0][lane];
      self->variances[lane] = outputs[1][lane];
      waits = waits || isnan (*passage);
    }
  return waits;
}

/* FALSE once every run has diverged. */
static gboolean
check (Stepper *self, double t)
{
  gboolean goes_on = FALSE;

  for (guint lane = 0; lane < self->count; lane++)
    {
      BwRunEnd *end = &self->paths->ends[self->first + lane];

      for (gsize i = 0; i < self->model->n_states && !self->is_over[lane]; i++)
        {
          const double value = self->y[i * BW_LANES + lane];

          self->is_over[lane] = !(fabs (value) < BW_DIVERGED);
          if (self->is_over[lane]
              && !(self->paths->plan.stops && !isnan (self->paths->passages[self->first + lane])))
            *end =
                (BwRunEnd){ .status = BW_STATUS_DIVERGED, .time = t, .state = (int) i, .undefined = isnan (value) };
        }
      goes_on = goes_on || !self->is_over[lane];
    }
  return goes_on;
}

static void
take_sample (const Stepper *self, guint sample)
{
  for (gsize i = 0; i < self->paths->n_states; i++)
    for (guint lane = 0; lane < self->count; lane++)
      bw_paths_row (self->paths, sample, i)[self->first + lane] =
          self->is_over[lane] ? NAN : value_at (self, self->y, i * BW_LANES + lane);
}

static void
end_all (const Stepper *self, BwStatus status)
{
  for (guint lane = 0; lane < self->count; lane++)
    self->paths->ends[self->first + lane] = (BwRunEnd){ .status = status, .state = -1 };
}

BW_VECTORISED static void
set_noises (const Stepper *self, const double *restrict increments)
{
  double *noises = bw_lanes_noises (self->rates);
  const double per_step = 1 / self->h;

  for (gsize at = 0; at < (gsize) self->model->n_noises * BW_LANES; at++)
    noises[at] = increments[at] * per_step;
}

static void
advance (Stepper *self, const BwJob *job)
{
  const BwPaths *paths = self->paths;
  const gsize n_noises = self->model->n_noises;
  g_autoptr (BwBrownian) noise =
      bw_brownian_new (paths->plan.run.noise, self->seed, n_noises, self->first, BW_LANES);
  gboolean waits = self->until != NULL;

  for (guint64 step = 0, sample = 0;; step++)
    {
      const double t = (double) step * self->h;
      const gboolean is_sampled = t > paths->t[sample] - self->h / 2;

      waits = waits && watch_condition (self, step);
      if ((is_sampled || step % STEPS_BETWEEN_LOOKS == 0) && !check (self, t))
        return;
      while (sample < paths->plan.n_samples && t > paths->t[sample] - self->h / 2)
        take_sample (self, sample++);
      if (sample == paths->plan.n_samples || (paths->plan.stops && !waits))
        return;
      if (step % STEPS_BETWEEN_LOOKS == 0 && bw_job_is_cancelled (job))
        {
          end_all (self, BW_STATUS_CANCELLED);
          return;
        }

      set_noises (self, bw_brownian_next (noise));
      if (!bw_dynamics_is_continuous (self->model->dynamics))
        step_map (self, step);
      else if (self->model->is_ito)
        step_ito (self, step);
      else
        step_flow (self, step);
    }
}

static void
choose_keeps (Stepper *self, BwSystem *system)
{
  g_autofree gboolean *nonnegative = bw_run_find_nonnegative (system),
                      *vanishing = bw_system_find_vanishing (system);
  const gboolean has_roots = bw_structure_has_roots (bw_system_get_structure (system));

  for (gsize i = 0; i < self->model->n_states; i++)
    {
      gboolean is_positive = TRUE;

      for (guint lane = 0; lane < BW_LANES; lane++)
        is_positive = is_positive && self->y[i * BW_LANES + lane] > 0;
      self->keeps[i] = !nonnegative[i]                             ? KEEP_NOTHING
                       : vanishing[i] && is_positive && !has_roots ? KEEP_POSITIVE
                                                                   : KEEP_NONNEGATIVE;
    }
}

static BwLanes *
new_lanes (const BwSystem *system, BwProgramKind kind, guint index)
{
  BwLanes *lanes = bw_lanes_new (bw_system_get_kernel (system), kind, index, BW_LANES);

  bw_lanes_set_parameters (lanes, bw_system_get_parameters (system));
  return lanes;
}

void
bw_paths_run_lanes (BwPaths *self, BwSystem *system, guint first, guint count, const BwJob *job)
{
  const BwModel *model = bw_system_get_model (system);
  const gsize size = (gsize) model->n_states * BW_LANES;
  const double h = bw_noise_step (self->plan.run.noise);
  const double ring_length = ceil (fmin (bw_system_longest_delay (system), self->plan.run.duration) / h) + 2;
  const gboolean fits =
      ring_length * (double) size * sizeof (double) <= BW_MAX_WORK_BYTES / 4.0 && bw_system_check (system, NULL);
  g_autoptr (BwLanes) rates = new_lanes (system, BW_PROGRAM_RATE, 0),
                      initial = new_lanes (system, BW_PROGRAM_INITIAL, 0);
  g_autoptr (BwLanes) until = bw_model_formulas (model, BW_FORMULAS_UNTIL)->len > 0
                                  ? new_lanes (system, BW_PROGRAM_FORMULAS, BW_FORMULAS_UNTIL)
                                  : NULL;
  g_autofree Keep *keeps = g_new (Keep, model->n_states);
  g_autofree double *y = g_new (double, size), *slopes = g_new0 (double, size),
                    *lags = g_new (double, model->n_delays);
  g_autofree double *ring = fits ? g_new (double, (gsize) ring_length *size) : NULL;
  Stepper stepper = { .paths = self,
                      .model = model,
                      .first = first,
                      .count = count,
                      .seed = bw_system_get_seed (system),
                      .size = size,
                      .h = h,
                      .rates = rates,
                      .initial = initial,
                      .until = until,
                      .keeps = keeps,
                      .y = y,
                      .slopes = slopes,
                      .lags = lags,
                      .ring = ring,
                      .ring_length = fits ? (gsize) ring_length : 0 };

  end_all (&stepper, fits                             ? BW_STATUS_OK
                     : bw_system_check (system, NULL) ? BW_STATUS_MEMORY_LIMIT
                                                      : BW_STATUS_UNDEFINED);
  if (!fits)
    return;
  for (guint j = 0; j < model->n_delays; j++)
    lags[j] = bw_system_delay (system, j) / h;
  bw_lanes_set_seed (initial, stepper.seed, first, 1);
  read_history (&stepper, 0, y);
  memcpy (bw_lanes_arguments (rates), y, size * sizeof (double));
  choose_keeps (&stepper, system);
  advance (&stepper, job);
}
