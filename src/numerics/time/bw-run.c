#include "numerics/time/bw-run.h"

#include "base/bw-number.h"
#include "numerics/time/bw-tangents.h"

#include <glib/gi18n.h>
#include <math.h>
#include <string.h>

#define FIRST_GRID 64
#define LAST_GRID 2048
#define WANTED_TAIL 2e-6
#define DEFAULT_TOLERANCE 1e-8
#define DEFAULT_STEPS 50000000
#define WANTED_TAIL_AT_A_FRONT 1e-11

double
bw_run_default_duration (BwSystem *system)
{
  const BwModel *model = bw_system_get_model (system);
  const gsize n = model->n_states, width = bw_system_n_arguments (system);
  g_autofree double *arguments = NULL, *rate = NULL, *jacobian = NULL;
  double slowest = INFINITY, duration, decade;

  if (!bw_dynamics_is_continuous (model->dynamics))
    return 200;
  if (n > 100)
    return 100;
  arguments = g_new (double, width);
  rate = g_new (double, n);
  jacobian = g_new (double, n *width);
  bw_system_set_place (system, 0, 0.37 * bw_system_length (system));
  bw_system_initial (system, rate);
  bw_system_repeat_state (system, rate, arguments);
  bw_system_jacobian (system, arguments, rate, jacobian);
  bw_system_set_place (system, 0, 0);
  /* A state's pace, in any units: its own damping, its relative rate, or its fastest loop through another. */
  for (gsize i = 0; i < n; i++)
    {
      double pace = arguments[i] != 0 ? fabs (rate[i] / arguments[i]) : 0;

      for (gsize j = 0; j < n; j++)
        pace = fmax (pace, sqrt (fabs (jacobian[i * width + j] * jacobian[j * width + i])));
      if (pace > 1e-12)
        slowest = fmin (slowest, pace);
    }
  duration = fmax (isfinite (slowest)    ? 30 / slowest
                   : model->n_delays > 0 ? 0
                                         : 100,
                   40 * bw_system_longest_delay (system));
  if (!(duration > 1e-12 && duration < 1e12))
    return 100;
  decade = pow (10, floor (log10 (duration)));
  return decade * (duration <= decade ? 1 : duration <= 2 * decade ? 2 : duration <= 5 * decade ? 5 : 10);
}

BwRunOptions
bw_run_resolve (BwSystem *system, const BwRunOptions *options)
{
  BwRunOptions resolved = *options;

  if (!(resolved.duration > 0))
    resolved.duration = bw_run_default_duration (system);
  if (!bw_dynamics_is_continuous (bw_system_get_model (system)->dynamics))
    resolved.duration = CLAMP (round (resolved.duration), 1, 1e15);
  resolved.tolerance = resolved.tolerance > 0 ? CLAMP (resolved.tolerance, 1e-14, 0.1) : DEFAULT_TOLERANCE;
  if (resolved.most_steps == 0)
    resolved.most_steps = DEFAULT_STEPS;
  return resolved;
}

char *
bw_run_end_describe (const BwRunEnd *end, const BwModel *model)
{
  const BwNumberText time = bw_number_rounded (end->time, 7);
  const char *state = model->states[MAX (end->state, 0)].symbol;

  switch (end->status)
    {
    case BW_STATUS_OK:
      return NULL;
    case BW_STATUS_DIVERGED:
      if (end->undefined)
        return g_strdup_printf (_ ("Diverged at t = %s: %s stopped being a number."), time.text, state);
      return g_strdup_printf (_ ("Diverged at t = %s: %s grew without bound."), time.text, state);
    case BW_STATUS_STEP_TOO_SMALL:
      return g_strdup_printf (
          _ ("Stopped at t = %s: no step is small enough for %s, whose equation may be singular there."), time.text,
          state);
    case BW_STATUS_STEP_LIMIT:
      return g_strdup_printf (
          _ ("Stopped at t = %s: the run would take too many steps. Shorten it or loosen the tolerance."),
          time.text);
    case BW_STATUS_UNDEFINED:
      return g_strdup (
          _ ("Not run: a delay, a diffusion coefficient or the domain’s length is negative or undefined."));
    default:
      return g_strdup_printf (_ ("Stopped at t = %s: %s."), time.text, bw_status_describe (end->status));
    }
}

void
bw_run_probe (const BwFlow *flow, const BwSegment *segment, guint state, const BwGridStencil *stencil,
              double terms[BW_TERMS])
{
  for (guint k = 0; k < BW_TERMS; k++)
    {
      const double *field = segment->terms + k * flow->size + (gsize) state * flow->n_points;

      terms[k] = 0;
      for (guint a = 0; a < stencil->count; a++)
        terms[k] += stencil->weights[a] * field[stencil->points[a]];
    }
}

/* The largest wave in the finest quarter of the modes, against the largest of all. */
static void
check_resolution (BwFlow *flow, double *modes)
{
  const guint count = bw_grid_n_coefficients (flow->grid);

  for (guint i = 0; i < flow->n_states; i++)
    {
      double largest = 1e-6 * flow->peaks[i], finest = 0;

      bw_grid_to_modes (flow->grid, flow->y + (gsize) i * flow->n_points, modes);
      for (guint k = 0; k < count; k++)
        {
          largest = MAX (largest, fabs (modes[k]));
          if (4 * k >= 3 * count)
            finest = MAX (finest, fabs (modes[k]));
        }
      if (finest > flow->end.spatial_tail * largest && largest > 1e-200)
        flow->end.spatial_tail = finest / largest;
    }
}

/* Notes a place where a field is only the grid's error, and where a population that small would grow to be seen. */
static void
check_faint (BwFlow *flow)
{
  const guint n = flow->n_states, points = flow->n_points;
  g_autofree double *arguments = g_new (double, bw_system_n_arguments (flow->system));
  g_autofree double *rate = g_new (double, n);

  for (guint i = 0; i < n; i++)
    {
      const double *field = flow->y + (gsize) i * points;
      double largest = 0;
      guint faintest = 1;

      for (guint j = 1; j + 2 < points; j++)
        {
          largest = MAX (largest, fabs (field[j]));
          if (fabs (field[j]) + fabs (field[j + 1]) < fabs (field[faintest]) + fabs (field[faintest + 1]))
            faintest = j;
        }
      if (!(fabs (field[faintest]) + fabs (field[faintest + 1]) < flow->cutoffs[i])
          || flow->cutoffs[i] > 1e-4 * largest)
        continue;
      for (guint k = 0; k < n; k++)
        rate[k] = k == i ? 1e-8 * largest : flow->y[(gsize) k * points + faintest];
      bw_system_repeat_state (flow->system, rate, arguments);
      bw_system_set_place (flow->system, flow->t, bw_system_length (flow->system) * faintest / (points - 1));
      bw_system_rate (flow->system, arguments, rate);
      flow->end.faint |=
          rate[i] / arguments[i] * (flow->options.duration - flow->t) > log (1e-3 * largest / flow->cutoffs[i]);
    }
}

/* Notes a population that has fallen out of the range of doubles, and could now grow again. */
static void
check_underflow (BwFlow *flow)
{
  for (guint i = 0; i < flow->n_states; i++)
    if (flow->proportional[i] && fabs (flow->y[i]) < BW_VANISHED)
      {
        g_autofree double *arguments = g_new (double, bw_system_n_arguments (flow->system));

        memcpy (flow->scratch, flow->y, flow->n_states * sizeof (double));
        flow->scratch[i] = 1e-100;
        bw_system_repeat_state (flow->system, flow->scratch, arguments);
        bw_system_set_place (flow->system, flow->t, 0);
        bw_system_rate (flow->system, arguments, flow->scratch);
        flow->end.underflow |= flow->scratch[i] > 0;
      }
}

/* A run gives up early when its pace shows that it cannot finish, as when it chatters along a switch. */
static gboolean
over_budget (const BwFlow *flow, double *mark)
{
  const guint64 most = flow->options.most_steps, window = 256 * MAX (most / 65536, 16);
  const double covered = flow->t - *mark;

  if (flow->steps % window != 0)
    return flow->steps >= most;
  *mark = flow->t;
  return (flow->options.duration - flow->t) * (double) window
         > (flow->steps > most / 25 ? 2 : 20) * covered * (double) most;
}

static gboolean
is_coarse (const BwRunEnd *end)
{
  return end->spatial_tail > (end->faint ? WANTED_TAIL_AT_A_FRONT : WANTED_TAIL);
}

static void
advance (BwFlow *flow, BwObserver *observer, BwTangents *tangents, gboolean may_refine, const BwJob *job)
{
  g_autofree double *modes = flow->grid != NULL ? g_new (double, bw_grid_n_coefficients (flow->grid)) : NULL;
  const guint64 between_looks = flow->size > 1000 ? 1 : flow->size > 30 ? 8 : 256;
  const double duration = flow->options.duration;
  double mark = 0;

  while (flow->t < duration && flow->end.status == BW_STATUS_OK)
    {
      const BwSegment *segment = bw_flow_step (flow);

      if (segment == NULL)
        return;
      observer->step (observer, flow, segment);
      if (tangents != NULL)
        bw_tangents_follow (tangents);
      if (flow->grid != NULL && !flow->end.faint && flow->steps % 8 == 0)
        check_faint (flow);
      if (flow->grid == NULL && !flow->end.underflow && flow->steps % (16 + flow->n_states) == 0)
        check_underflow (flow);
      /* Rough initial values smooth out at once, and are not held against the grid. */
      if (flow->grid != NULL && flow->t > 0.005 * duration && (flow->steps % 8 == 0 || flow->t >= duration))
        {
          check_resolution (flow, modes);
          if (may_refine && is_coarse (&flow->end))
            return;
        }
      if ((flow->steps & (between_looks - 1)) != 0 || flow->t >= duration)
        continue;
      bw_job_report (job, flow->t / duration);
      if (bw_job_is_cancelled (job))
        flow->end.status = BW_STATUS_CANCELLED;
      else if (over_budget (flow, &mark))
        flow->end.status = BW_STATUS_STEP_LIMIT;
    }
}

BwRunEnd
bw_run_flow (BwSystem *system, const BwRunOptions *options, BwObserver *observer, double from,
             BwExponent *exponents, guint n_exponents, const BwJob *job)
{
  BwRunOptions resolved = bw_run_resolve (system, options);

  for (resolved.grid = options->grid > 0 ? options->grid : FIRST_GRID;; resolved.grid *= 2)
    {
      g_autoptr (BwFlow) flow = bw_flow_new (system, &resolved, n_exponents);
      g_autoptr (BwTangents) tangents = NULL;
      const gboolean may_refine = flow->grid != NULL && options->grid == 0
                                  && resolved.grid < (options->finest_grid > 0 ? options->finest_grid : LAST_GRID);

      if (flow->end.status == BW_STATUS_OK)
        {
          tangents = n_exponents > 0 ? bw_tangents_new (flow, from, exponents) : NULL;
          observer->begin (observer, flow);
          advance (flow, observer, tangents, may_refine, job);
        }
      /* Ripples from too coarse a grid can themselves blow up. */
      if (may_refine && flow->end.status == BW_STATUS_DIVERGED && flow->t > 0
          && flow->t <= 0.005 * resolved.duration)
        {
          g_autofree double *modes = g_new (double, bw_grid_n_coefficients (flow->grid));

          check_resolution (flow, modes);
        }
      if (may_refine && is_coarse (&flow->end) && flow->end.status != BW_STATUS_CANCELLED)
        continue;
      bw_exponents_finish (exponents, n_exponents, flow->end.status == BW_STATUS_OK);
      return flow->end;
    }
}
