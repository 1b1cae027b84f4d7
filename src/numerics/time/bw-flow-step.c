/* Chooses each step: error control, breakpoints, delays shorter than the step, and the reasons to stop. */
#include "numerics/time/bw-flow.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define MOST_GUESSES 8
#define MOST_JUMPS 40

double
bw_flow_norm (const BwFlow *flow, const double *error)
{
  double worst = 0, sum = 0;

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
  double largest = 0;

  for (gsize i = 0, at = 0; i < flow->n_states; i++)
    {
      for (gsize j = 0; j < flow->n_points; j++, at++)
        if (!(fabs (flow->y[at]) <= flow->peaks[i]))
          {
            if (!(fabs (flow->y[at]) < BW_DIVERGED))
              stop (flow, BW_STATUS_DIVERGED, at, isnan (flow->y[at]));
            flow->peaks[i] = fabs (flow->y[at]);
          }
      largest = MAX (largest, flow->peaks[i]);
    }
  largest = largest > 0 ? MIN (largest, 1) : 1;
  for (guint i = 0; i < flow->n_states; i++)
    flow->floors[i] =
        flow->proportional[i] ? BW_VANISHED : MAX (flow->peaks[i], largest) * 2e-15 / flow->options.tolerance;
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
  flow->overlapping = h > flow->shortest * (1 + 1e-9);
  for (BwLag *lag = flow->lags; lag < flow->lags + flow->n_lags; lag++)
    {
      lag->initial = flow->t + 0.5 * h < lag->length;
      lag->tiny = lag->length > 0 && lag->length < 0.1 * h;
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

      if (!flow->overlapping || !(error < 1e3) || (error > 2 && guesses > 2))
        return error;
      if (guess_error (flow) < 0.3)
        return guesses > 5 ? fmax (error, 0.7) : error;
      memcpy (flow->guess, flow->trial, flow->history.bytes);
    }
  return 20;
}

/* The step to try next; @lands says whether it ends on the next breakpoint. */
static double
propose (const BwFlow *flow, gboolean *lands)
{
  const double remaining = g_array_index (flow->breakpoints, double, flow->next_breakpoint) - flow->t;
  double h = MIN (flow->h, flow->longest_step);

  /* The exponential method keeps its weights for a ladder of steps. */
  if (flow->grid != NULL)
    h = exp2 (floor (4 * log2 (h) + 0.25) / 4);
  if (h > flow->shortest && h < 2.5 * flow->shortest)
    h = flow->shortest;
  *lands = h * (1 + 1e-6) >= remaining;
  if (*lands)
    return remaining;
  return h > 0.9 * remaining ? 0.5 * remaining : h;
}

/* Whether, with the state held still, the rate of one component goes from one level to another within @h. */
static gboolean
is_switched (BwFlow *flow, gsize component, double h)
{
  static const double offsets[] = { 0, 2, 1000 };
  double rates[G_N_ELEMENTS (offsets)];

  for (gsize k = 0; k < G_N_ELEMENTS (offsets); k++)
    {
      bw_flow_rate (flow, flow->t + offsets[k] * h, flow->y, flow->scratch);
      rates[k] = flow->scratch[component];
    }
  return fabs (rates[2] - rates[1]) < 1e-3 * fabs (rates[1] - rates[0]);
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
      const double change = fabs (flow->y_new[at] - flow->y[at]) / fmax (flow->peaks[at / flow->n_points], 1e-3);

      if (!isfinite (change))
        {
          stop (flow, BW_STATUS_DIVERGED, at, isnan (change) && fabs (flow->y[at]) < 1e30);
          return FALSE;
        }
      if (change > largest)
        {
          largest = change;
          worst = at;
        }
    }
  if ((largest < 1e-9 || (flow->model->uses_time && is_switched (flow, worst, h))) && ++flow->jumps <= MOST_JUMPS)
    return TRUE;
  peak = flow->peaks[worst / flow->n_points];
  stop (flow, largest >= 1e-9 && fabs (flow->y[worst]) >= peak ? BW_STATUS_DIVERGED : BW_STATUS_STEP_TOO_SMALL,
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

const BwSegment *
bw_flow_commit (BwFlow *flow, double h, gboolean lands)
{
  BwSegment *segment = bw_history_push (&flow->history, flow->t - flow->longest);
  double *old = flow->y;

  if (segment == NULL)
    {
      flow->end.status = BW_STATUS_MEMORY_LIMIT;
      return NULL;
    }
  memcpy (segment, flow->trial, flow->history.bytes);
  flow->y = flow->y_new;
  flow->y_new = old;
  flow->t = lands ? g_array_index (flow->breakpoints, double, flow->next_breakpoint++) : flow->t + h;
  flow->end.time = flow->t;
  flow->stale = lands;
  flow->steps++;
  if (flow->stepper->accept (flow->stepper, flow))
    switch_method (flow);
  measure (flow);
  return flow->end.status == BW_STATUS_OK ? segment : NULL;
}

const BwSegment *
bw_flow_step (BwFlow *flow)
{
  const double smallest = 16 * DBL_EPSILON * MAX (flow->t, 1e-30 * flow->options.duration);
  double growth = 5;

  if (flow->steps == 0 && flow->end.status == BW_STATUS_OK)
    measure (flow);
  while (flow->end.status == BW_STATUS_OK)
    {
      gboolean lands;
      const double h = propose (flow, &lands);
      const double error = bw_flow_try (flow, h);
      /* Single precision is ample for a step size, and quicker. */
      const double factor =
          isnan (error) ? 0
                        : 0.88 * powf ((float) CLAMP (error, 1e-10, 1e10), -1.0f / (float) flow->stepper->order);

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
      flow->h = MAX (h * CLAMP (factor, 0.15, 0.8), smallest);
      growth = 1;
    }
  return NULL;
}
