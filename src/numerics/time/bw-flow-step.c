/* Chooses each step: error control, breakpoints, delays shorter than the step, and the reasons to stop. */
#include "numerics/time/bw-flow.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define MOST_GUESSES 8
#define MOST_JUMPS 40

/* A step that all but reaches a stop, or the shortest delay, is taken to do so. */
#define NEARLY 1e-6

/* A change below this share of a state, in the smallest step, matters to nobody. */
#define HARMLESS 1e-9

/* Past a switch the rate is level: over this many more steps it changes by less than the jump divided by them. */
#define LEVEL_STEPS 1000

/* At t = 0 the smallest step is measured against this share of the duration. */
#define EARLIEST (DBL_EPSILON * DBL_EPSILON)

static double
norm_in_space (const BwFlow *flow, const double *error)
{
  double worst = 0, sum = 0;

  for (gsize field = 0, at = 0; at < flow->size; field++)
    {
      double largest = 0, size = 0;

      for (guint j = 0; j < flow->n_points; j++, at++)
        {
          largest = MAX (largest, fabs (error[at]));
          size = MAX (size, MAX (fabs (flow->y[at]), fabs (flow->y_new[at])));
          sum += error[at];
        }
      worst = fmax (worst, largest / bw_flow_allowance (flow, field, size));
    }
  return isnan (sum) ? sum : worst;
}

double
bw_flow_norm (const BwFlow *flow, const double *error)
{
  double worst = 0, sum = 0;

  if (flow->n_points > 1)
    return norm_in_space (flow, error);

  for (gsize i = 0; i < flow->size; i++)
    {
      const double ratio =
          fabs (error[i]) / bw_flow_allowance (flow, i, MAX (fabs (flow->y[i]), fabs (flow->y_new[i])));

      worst = MAX (worst, ratio);
      sum += ratio;
    }
  return isnan (sum) ? sum : worst;
}

static void
stop (BwFlow *flow, BwStatus status, gsize component, gboolean undefined)
{
  flow->end.status = status;
  flow->end.state = (int) (component / flow->n_points % flow->n_states);
  flow->end.undefined = undefined;
}

/* Updates the peaks and floors, and stops a solution that has left the numbers. */
static void
measure (BwFlow *flow)
{
  for (gsize i = 0, at = 0; i < flow->n_states; i++)
    {
      for (gsize j = 0; j < flow->n_points; j++, at++)
        if (!(fabs (flow->y[at]) <= flow->peaks[i]))
          {
            if (!(fabs (flow->y[at]) < BW_DIVERGED))
              stop (flow, BW_STATUS_DIVERGED, at, isnan (flow->y[at]));
            flow->peaks[i] = fabs (flow->y[at]);
          }
      flow->floors[i] =
          flow->proportional[i]
              ? BW_VANISHED
              : MAX (MAX (flow->peaks[i], flow->roundings[i]) * BW_ABSOLUTE_ERROR / flow->options.tolerance,
                     BW_VANISHED);
    }
}

/* A rate that is a small difference of large terms holds their rounding, however small its state. */
static void
measure_roundings (BwFlow *flow, double h)
{
  g_autofree double *state = g_new (double, flow->n_states);
  g_autofree double *terms = g_new (double, flow->n_states);

  for (gsize i = 0; i < flow->n_states; i++)
    state[i] = flow->y[i * flow->n_points + flow->n_points / 2];
  bw_system_rate_terms (flow->motion, state, BW_LEAVES_ROUNDED, terms);
  for (guint i = 0; i < flow->n_states; i++)
    flow->roundings[i] = fmax (flow->roundings[i], terms[i] * h);
}

static void
find_next_stop (BwFlow *flow)
{
  const double *breakpoints = &g_array_index (flow->breakpoints, double, 0);
  const double past = flow->t + BW_TIME_RESOLUTION * flow->options.duration;

  while (flow->next_breakpoint + 1 < flow->breakpoints->len && breakpoints[flow->next_breakpoint] <= past)
    flow->next_breakpoint++;
  flow->next_stop = breakpoints[flow->next_breakpoint];
  if (flow->pulses != NULL)
    flow->next_stop = fmin (flow->next_stop, bw_pulses_next (flow->pulses, past));
  for (guint k = 0; k < flow->n_interludes; k++)
    if (flow->interludes[k]->next_stop != NULL)
      flow->next_stop = fmin (flow->next_stop, flow->interludes[k]->next_stop (flow->interludes[k], flow));
}

static void
set_span (BwSegment *segment, double t, double h)
{
  segment->t = t;
  segment->h = h;
  segment->inverse_h = 1 / h;
}

/* The last step's polynomial carried on, as far as it can be trusted. */
static void
first_guess (BwFlow *flow, double h)
{
  const BwSegment *last = flow->t > 0 ? bw_history_at (&flow->history, flow->history.end - 1) : NULL;
  const double ratio = last != NULL ? h / last->h : 0;
  const gsize size = flow->size;

  set_span (flow->guess, flow->t, h);
  for (gsize i = 0; i < size; i++)
    {
      double c[BW_TERMS] = { 0 }, power = 1;

      for (guint k = 0; last != NULL && k < BW_TERMS; k++)
        c[k] = last->terms[k * size + i];
      for (guint pass = 0; pass + 1 < BW_TERMS; pass++)
        for (guint k = BW_TERMS - 1; k > pass; k--)
          c[k - 1] += c[k];
      c[0] = flow->y[i];
      for (guint k = 0; k < BW_TERMS; k++)
        {
          flow->guess->terms[k * size + i] = ratio < 3 || k < 2 ? c[k] * power : 0;
          power *= ratio;
        }
    }
}

/* How far the trial is from the guess that it was made with, over the tolerance. */
static double
guess_error (const BwFlow *flow)
{
  double worst = 0;

  for (gsize field = 0, at = 0; at < flow->size; field++)
    {
      double change = 0, size = 0;

      for (gsize j = 0; j < flow->n_points; j++, at++)
        {
          const double *trial = flow->trial->terms + at, *guess = flow->guess->terms + at;

          change = fmax (change, fabs (bw_quartic (trial, flow->size, 0.5) - bw_quartic (guess, flow->size, 0.5)));
          change = fmax (change, fabs (flow->y_new[at] - bw_quartic (guess, flow->size, 1)));
          size = fmax (size, fmax (fabs (flow->y[at]), fabs (flow->y_new[at])));
        }
      worst = fmax (worst, change / bw_flow_allowance (flow, field, size));
    }
  return worst;
}

double
bw_flow_try (BwFlow *flow, double h)
{
  const double margin = MIN (bw_flow_slack (flow), 0.5 * h);

  flow->read_guess = !flow->has_varying_lags;
  flow->overlapping = h > flow->shortest * (1 + NEARLY * NEARLY);
  for (BwLag *lag = flow->lags; lag < flow->lags + flow->n_lags; lag++)
    {
      lag->initial = flow->t + 0.5 * h < lag->length;
      lag->tiny = lag->length > 0 && lag->length < 0.1 * h;
      lag->earliest = MAX (flow->t - lag->length + margin, 0);
      lag->latest = flow->t + h - lag->length - margin;
    }
  set_span (flow->trial, flow->t, h);
  if (flow->overlapping || flow->t == 0)
    first_guess (flow, h);
  if (flow->stale)
    flow->stepper->restart (flow->stepper, flow);
  flow->stale = FALSE;

  /* A delay shorter than the step reads the step itself, so it is repeated until it agrees with what was read. */
  for (guint guesses = 1; guesses <= MOST_GUESSES; guesses++)
    {
      const double error = flow->stepper->attempt (flow->stepper, flow, h);

      flow->attempts++;

      if (!flow->overlapping || !flow->read_guess || !(error < 1e3) || (error > 2 && guesses > 2))
        return error;
      if (guess_error (flow) < 0.3)
        return guesses > 5 ? fmax (error, 0.7) : error;
      memcpy (flow->guess, flow->trial, flow->history.bytes);
    }
  return 20;
}

/* The step to try next; @lands says whether it ends on the next stop. */
static double
propose (const BwFlow *flow, gboolean *lands)
{
  const double remaining = flow->next_stop - flow->t;
  double h = MIN (flow->h, flow->longest_step);

  /* The exponential method keeps its weights for a ladder of steps, and the implicit one its factors. */
  if (flow->grid != NULL)
    h = exp2 (floor (4 * log2 (h) + 0.25) / 4);
  if (h > flow->shortest && h < BW_OVERLAP * flow->shortest)
    h = flow->shortest;
  *lands = h * (1 + NEARLY) >= remaining;
  if (*lands)
    return remaining;
  return h > 0.9 * remaining ? 0.5 * remaining : h;
}

/* Whether, along the line of the step, the rate of one component goes from one level to another. Towards a blow-up
 * it would go on rising. */
static gboolean
is_switched (BwFlow *flow, gsize component, double h)
{
  static const double offsets[] = { 0, 2, LEVEL_STEPS };
  g_autofree double *ahead = g_new (double, flow->size);
  double rates[G_N_ELEMENTS (offsets)];

  for (gsize k = 0; k < G_N_ELEMENTS (offsets); k++)
    {
      for (gsize i = 0; i < flow->size; i++)
        ahead[i] = flow->y[i] + offsets[k] * (flow->y_new[i] - flow->y[i]);
      bw_flow_rate (flow, flow->t + offsets[k] * h, ahead, flow->scratch);
      rates[k] = flow->scratch[component];
    }
  return LEVEL_STEPS * fabs (rates[2] - rates[1]) < fabs (rates[1] - rates[0]);
}

/* No step passes. That is right, and harmless, across a jump in the rate, where the step changes nothing that
 * matters. Otherwise the solution has blown up, or has run into a singularity. */
static gboolean
crosses_jump (BwFlow *flow, double h)
{
  gsize worst = 0;
  double largest = 0, peak;

  for (gsize at = 0; at < (gsize) flow->n_states * flow->n_points; at++)
    {
      const double change =
          fabs (flow->y_new[at] - flow->y[at])
          / fmax (fmax (flow->peaks[at / flow->n_points], flow->roundings[at / flow->n_points]), BW_VANISHED);

      if (!isfinite (change))
        {
          stop (flow, BW_STATUS_DIVERGED, at, isnan (change) && fabs (flow->y[at]) < pow (BW_DIVERGED, 0.2));
          return FALSE;
        }
      if (change > largest)
        {
          largest = change;
          worst = at;
        }
    }

  const gboolean switched =
      bw_structure_jumps_with (bw_system_get_structure (flow->system), BW_USES_STATE | BW_USES_TIME)
      && is_switched (flow, worst, h);

  if ((largest < HARMLESS || switched) && ++flow->jumps <= MOST_JUMPS)
    return TRUE;
  peak = flow->peaks[worst / flow->n_points];
  stop (flow,
        largest >= HARMLESS && !switched && fabs (flow->y[worst]) >= peak ? BW_STATUS_DIVERGED
                                                                          : BW_STATUS_STEP_TOO_SMALL,
        worst, FALSE);
  return FALSE;
}

static void
switch_method (BwFlow *flow)
{
  BwStepper *next = flow->other != NULL ? flow->other : bw_stepper_new_implicit (flow);

  flow->other = flow->stepper;
  flow->stepper = next;
  flow->stale = TRUE;
}

/* Ends the last step at @theta. */
static void
shorten (BwFlow *flow, BwSegment *segment, double theta)
{
  double power = 1;

  for (gsize i = 0; i < flow->size; i++)
    flow->y[i] = bw_quartic (segment->terms + i, flow->size, theta);
  for (gsize k = 0; k < BW_TERMS; k++)
    {
      for (gsize i = 0; i < flow->size; i++)
        segment->terms[k * flow->size + i] *= power;
      power *= theta;
    }
  set_span (segment, segment->t, theta * segment->h);
  flow->end.time = flow->t = segment->t + segment->h;
  flow->stale = TRUE;
}

/* Steps are to end where the jump that has just been made comes back through the delays. */
static void
expect_returns (BwFlow *flow)
{
  GArray *times = g_array_remove_range (flow->breakpoints, 0, flow->next_breakpoint);

  flow->next_breakpoint = 0;
  for (guint k = 0, place = 0; k < flow->returns->len; k++)
    {
      const double t = flow->t + g_array_index (flow->returns, double, k);

      if (t >= flow->options.duration - bw_flow_slack (flow))
        return;
      while (g_array_index (times, double, place) < t)
        place++;
      g_array_insert_val (times, place, t);
    }
}

void
bw_flow_pause (BwFlow *flow)
{
  flow->jumped = FALSE;
  measure (flow);
  for (guint k = 0; k < flow->n_interludes && flow->end.status == BW_STATUS_OK; k++)
    flow->interludes[k]->act (flow->interludes[k], flow);
  if (!flow->jumped)
    return;
  expect_returns (flow);
  flow->next_stop = flow->t;
  measure (flow);
}

static void
interrupt (BwFlow *flow, BwSegment *segment)
{
  double theta = 1;

  for (guint k = 0; k < flow->n_interludes; k++)
    if (flow->interludes[k]->find_cut != NULL)
      theta = fmin (theta, flow->interludes[k]->find_cut (flow->interludes[k], flow, segment));
  if (theta < 1)
    shorten (flow, segment, theta);
  bw_flow_pause (flow);
}

const BwSegment *
bw_flow_commit (BwFlow *flow, double h, gboolean lands)
{
  /* A rectangle's past would crowd the cache, so it is kept only where a delay reads it. */
  const gboolean is_kept = flow->rectangle == NULL || flow->n_lags > 0;
  BwSegment *segment = is_kept ? bw_history_push (&flow->history, flow->t - flow->reach) : flow->trial;
  double *old = flow->y;

  if (segment == NULL)
    {
      flow->end.status = BW_STATUS_MEMORY_LIMIT;
      return NULL;
    }
  if (is_kept)
    memcpy (segment, flow->trial, flow->history.bytes);
  flow->y = flow->y_new;
  flow->y_new = old;
  flow->t = lands ? flow->next_stop : flow->t + h;
  flow->end.time = flow->t;
  flow->stale = lands;
  flow->steps++;
  if (flow->stepper->accept (flow->stepper, flow) && flow->field == NULL)
    switch_method (flow);
  if (flow->steps % BW_STEPS_BETWEEN_ROUNDINGS == 0)
    measure_roundings (flow, h);
  if (flow->n_interludes > 0)
    interrupt (flow, segment);
  else
    measure (flow);
  return flow->end.status == BW_STATUS_OK || flow->end.cause != BW_RUN_CAUSE_NONE ? segment : NULL;
}

const BwSegment *
bw_flow_step (BwFlow *flow)
{
  const double smallest = 16 * DBL_EPSILON * MAX (flow->t, EARLIEST * flow->options.duration);
  double growth = BW_STEP_GROWTH;

  if (flow->t >= flow->next_stop && flow->end.status == BW_STATUS_OK)
    find_next_stop (flow);
  while (flow->end.status == BW_STATUS_OK)
    {
      gboolean lands;
      const double h = propose (flow, &lands);
      const double error = bw_flow_try (flow, h);
      /* Single precision is ample for a step size, and quicker. */
      const double factor = isnan (error) ? 0
                                          : BW_STEP_SAFETY
                                                * powf ((float) CLAMP (error, 1 / BW_WILD_ERROR, BW_WILD_ERROR),
                                                        -1.0f / (float) flow->stepper->order);

      if (error <= 1)
        {
          /* A step that was cut short says little against the longer one. */
          flow->h = MAX (h * MIN (factor, growth), factor > 1 ? flow->h : smallest);
          if (h > 1e4 * smallest)
            flow->jumps = 0;
          return bw_flow_commit (flow, h, lands);
        }
      if (h <= 1.3 * smallest)
        return crosses_jump (flow, h) ? bw_flow_commit (flow, h, lands) : NULL;
      flow->h = MAX (h * CLAMP (factor, BW_STEP_LEAST_CUT, BW_STEP_MOST_CUT), smallest);
      growth = 1;
    }
  return NULL;
}
