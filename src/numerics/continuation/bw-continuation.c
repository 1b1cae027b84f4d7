#include "numerics/continuation/bw-continuation.h"

#include "numerics/continuation/bw-corrector.h"

#include <math.h>
#include <string.h>

/* How far, in scaled length, a point may stray past a bound and still count as on it. */
#define BOUND_SLACK 1e-9

/* The defaults that bw-problem.h gives. */
#define USUAL_MIN_STEP 1e-9
#define USUAL_TOLERANCE 1e-10

/* Over a shorter step the tangents' own errors would pass for curvature. */
#define SHORTEST_CURVED_STEP 1e-6

/* The tangent turns by a fraction of a radian in a step. Over this share of one it turns by no more than a new mesh
 * changes it. */
#define SAME_TANGENT 1e-4

/* A curve is closed where it passes its start by less than this share of a step, or within the corrector's error.
 */
#define CLOSING_SHARE 1e-4
#define CLOSING_TOLERANCES 1e3

static void
copy (const BwContinuation *self, double *to, const double *from)
{
  memmove (to, from, self->n * sizeof (double));
}

static void
free_vectors (BwContinuation *self)
{
  g_free (self->x);
  g_free (self->tangent);
  g_free (self->x_before);
  g_free (self->tangent_before);
  g_free (self->x_start);
  g_free (self->tangent_start);
  g_free (self->x_trial);
  g_free (self->tangent_trial);
  g_free (self->curvature);
  g_free (self->weights);
  g_free (self->border);
  g_free (self->rhs);
  g_free (self->guess);
  g_free (self->row_scales);
}

static void
allocate (BwContinuation *self, guint n)
{
  self->n = n;
  self->x = g_new0 (double, n);
  self->tangent = g_new0 (double, n);
  self->x_before = g_new0 (double, n);
  self->tangent_before = g_new0 (double, n);
  self->x_start = g_new0 (double, n);
  self->tangent_start = g_new0 (double, n);
  self->x_trial = g_new0 (double, n);
  self->tangent_trial = g_new0 (double, n);
  self->curvature = g_new0 (double, n);
  self->weights = g_new0 (double, n);
  self->border = g_new0 (double, n);
  self->rhs = g_new0 (double, n);
  self->guess = g_new0 (double, n);
  self->row_scales = g_new0 (double, n);
  for (guint i = 0; i < n; i++)
    self->weights[i] = 1;
  if (!self->problem->factor)
    {
      self->matrix = g_renew (double, self->matrix, (gsize) n *n);
      self->pivots = g_renew (int, self->pivots, n);
    }
}

static double
given_or (double given, double otherwise)
{
  return given > 0 ? given : otherwise;
}

BwContinuation *
bw_continuation_new (const BwProblem *problem, gpointer data, guint n_unknowns,
                     const BwContinuationOptions *options)
{
  g_return_val_if_fail (problem->residual && n_unknowns >= 1 && !problem->factor == !problem->solve, NULL);

  BwContinuation *self = g_new0 (BwContinuation, 1);
  BwContinuationOptions *own = &self->options;
  self->problem = problem;
  self->data = data;
  if (options)
    *own = *options;
  own->max_step = given_or (own->max_step, 0.02);
  own->first_step = given_or (own->first_step, own->max_step / 4);
  own->min_step = given_or (own->min_step, USUAL_MIN_STEP);
  own->max_angle = given_or (own->max_angle, 0.2);
  own->tolerance = given_or (own->tolerance, USUAL_TOLERANCE);
  own->max_steps = own->max_steps ? own->max_steps : 5000;
  self->bounds = g_array_new (FALSE, FALSE, sizeof (BwBound));
  self->test_values = g_new (double, own->n_tests);
  allocate (self, n_unknowns);
  return self;
}

void
bw_continuation_free (BwContinuation *self)
{
  if (!self)
    return;
  g_array_unref (self->bounds);
  free_vectors (self);
  g_free (self->test_values);
  g_free (self->matrix);
  g_free (self->pivots);
  g_free (self);
}

void
bw_continuation_resize (BwContinuation *self, guint n_unknowns, const double *x, const double *tangent)
{
  BwContinuation old = *self;
  allocate (self, n_unknowns);
  copy (self, self->x, x);
  copy (self, self->tangent, tangent);
  free_vectors (&old);
}

void
bw_continuation_bound (BwContinuation *self, guint unknown, double lo, double hi)
{
  BwBound bound = { self->n - unknown, lo, hi };
  for (guint i = self->bounds->len; i-- > 0;)
    if (g_array_index (self->bounds, BwBound, i).from_end == bound.from_end)
      g_array_remove_index (self->bounds, i);
  g_array_append_val (self->bounds, bound);
}

/* Takes the weights for the current point, and measures the tangent and the curvature in them. */
static void
reweigh (BwContinuation *self)
{
  if (self->problem->weights)
    self->problem->weights (self->data, self->x, self->weights);
  double length = bw_corrector_normalize (self, self->tangent);
  for (guint i = 0; i < self->n; i++)
    self->curvature[i] /= length * length;
}

/* Puts the current point on the curve, with no step behind it. Factors from within @near of it give its tangent. */
static gboolean
settle (BwContinuation *self, double near)
{
  self->last_step = 0;
  memset (self->curvature, 0, self->n * sizeof (double));
  reweigh (self);
  bw_corrector_hold_direction (self, self->tangent);
  if (!bw_corrector_correct (self, self->x))
    return FALSE;
  return self->unfactored < near ? bw_corrector_last_tangent (self, self->tangent)
                                 : bw_corrector_tangent (self, self->x, self->tangent);
}

gboolean
bw_continuation_start (BwContinuation *self, const double *x, const double *direction)
{
  copy (self, self->x, x);
  copy (self, self->tangent, direction);
  if (!settle (self, 0))
    return FALSE;
  copy (self, self->x_start, self->x);
  copy (self, self->tangent_start, self->tangent);
  return TRUE;
}

/* The share of the way from @from to @to at which a bound is first passed, with its value; or more than 1. */
static double
first_bound (BwContinuation *self, const double *from, const double *to, double *value)
{
  double first = 2;
  for (guint i = 0; i < self->bounds->len; i++)
    {
      const BwBound *bound = &g_array_index (self->bounds, BwBound, i);
      guint k = self->n - bound->from_end;
      double edge = CLAMP (to[k], bound->lo, bound->hi);
      if (fabs (to[k] - edge) * self->weights[k] <= BOUND_SLACK)
        continue;
      double share = from[k] < bound->lo || from[k] > bound->hi ? 0 : (edge - from[k]) / (to[k] - from[k]);
      if (share < first)
        {
          first = share;
          *value = edge;
          self->bound_reached = k;
        }
    }
  return first;
}

static void
predict (BwContinuation *self, double step)
{
  for (guint i = 0; i < self->n; i++)
    self->x_trial[i] = self->x[i] + step * (self->tangent[i] + step / 2 * self->curvature[i]);
}

static double
angle_between (const BwContinuation *self, const double *u, const double *v)
{
  return 2 * asin (fmin (1, bw_corrector_distance (self, u, v) / 2));
}

/* How sharply the trial step turns, as a share of what is allowed. The chord's angle catches a jump to a parallel
 * curve, which the tangents do not show. */
static double
measure_turn (BwContinuation *self)
{
  for (guint i = 0; i < self->n; i++)
    self->guess[i] = self->x_trial[i] - self->x[i];
  double turn = angle_between (self, self->tangent, self->tangent_trial);
  if (bw_corrector_normalize (self, self->guess) > 100 * self->options.tolerance)
    turn = fmax (turn, 1.5 * angle_between (self, self->tangent, self->guess));
  return turn / self->options.max_angle;
}

static gboolean
is_acceptable (BwContinuation *self, double *turn)
{
  *turn = measure_turn (self);
  if (self->options.pass_corners && self->next_step < 100 * self->options.min_step)
    *turn = fmin (*turn, 1);
  return *turn <= 1 && (!self->problem->approve || self->problem->approve (self->data, self->x, self->x_trial));
}

static gboolean
try_step (BwContinuation *self, double step, double *turn)
{
  predict (self, step);
  bw_corrector_hold_direction (self, self->tangent);
  return bw_corrector_correct (self, self->x_trial)
         && bw_corrector_tangent (self, self->x_trial, self->tangent_trial) && is_acceptable (self, turn);
}

/* A step that ends on a bound without looking past it, where the problem may have no value. */
static gboolean
try_landing (BwContinuation *self, double step, double value, double *turn)
{
  guint k = self->bound_reached;
  predict (self, step);
  self->x_trial[k] = value;
  copy (self, self->tangent_trial, self->tangent);
  bw_corrector_hold_unknown (self, k, value - self->x[k]);
  if (!bw_corrector_correct (self, self->x_trial)
      || bw_corrector_distance (self, self->x, self->x_trial) > 2 * step)
    return FALSE;
  self->x_trial[k] = value;
  return (bw_corrector_tangent (self, self->x_trial, self->tangent_trial) || !self->undefined)
         && is_acceptable (self, turn);
}

static void
commit (BwContinuation *self)
{
  copy (self, self->x, self->x_trial);
  copy (self, self->tangent, self->tangent_trial);
  self->last_step = bw_corrector_distance (self, self->x, self->x_before);
  for (guint i = 0; i < self->n; i++)
    self->curvature[i] =
        self->last_step > SHORTEST_CURVED_STEP ? (self->tangent[i] - self->tangent_before[i]) / self->last_step : 0;
}

static double
past_start (gpointer data, const double *x, const double *tangent)
{
  const BwContinuation *self = data;
  return bw_corrector_dot (self, self->tangent_start, x)
         - bw_corrector_dot (self, self->tangent_start, self->x_start);
}

/* Cuts the last step short where it passes a bound or the start. */
static BwStop
trim_step (BwContinuation *self)
{
  double value = 0;
  if (first_bound (self, self->x_before, self->x, &value) <= 1)
    {
      if (!isnan (bw_continuation_locate_value (self, self->bound_reached, value, 0, 1, self->x_trial,
                                                self->tangent_trial)))
        commit (self);
      return BW_STOP_BOUND;
    }
  if (!self->options.detect_loops || bw_corrector_distance (self, self->x, self->x_start) > 1.1 * self->last_step)
    return BW_STOP_NONE;

  double before = past_start (self, self->x_before, NULL), after = past_start (self, self->x, NULL);
  if (!(before < 0 && after >= 0)
      || isnan (
          bw_continuation_locate (self, past_start, self, 0, before, 1, after, self->x_trial, self->tangent_trial))
      || bw_corrector_distance (self, self->x_trial, self->x_start)
             > CLOSING_SHARE * self->last_step + CLOSING_TOLERANCES * self->options.tolerance)
    return BW_STOP_NONE;
  commit (self);
  return BW_STOP_CLOSED;
}

/* Takes one step of at most *@step, and leaves there the length to try next. *@moved says whether it did. */
static BwStop
advance (BwContinuation *self, double *step, gboolean *moved, const BwJob *job)
{
  const BwContinuationOptions *options = &self->options;
  gboolean halved = FALSE;
  *moved = FALSE;
  reweigh (self);

  while (!bw_job_is_cancelled (job))
    {
      double value = 0, turn = 1;
      predict (self, *step);
      double share = first_bound (self, self->x, self->x_trial, &value);
      if (share <= 1 && share * *step <= BOUND_SLACK)
        return BW_STOP_BOUND;

      /* A bound that cannot be landed on is stepped over, unless the problem has no value on it. */
      gboolean landed = share <= 1 && try_landing (self, share * *step, value, &turn);
      if (landed || (!(share <= 1 && self->undefined) && try_step (self, *step, &turn)))
        {
          guint easy = options->reuse_factors ? 7 : 4;
          double most = halved || self->iterations > easy ? 1 : self->iterations == easy ? 1.3 : 2;
          *step = fmin (options->max_step, *step * fmin (most, 0.6 / fmax (turn, 0.1)));
          *moved = TRUE;
          copy (self, self->x_before, self->x);
          copy (self, self->tangent_before, self->tangent);
          commit (self);
          BwStop stop = trim_step (self);
          return landed ? BW_STOP_BOUND : stop;
        }

      halved = TRUE;
      *step /= 2;
      if (*step < options->min_step)
        return share <= 1 ? BW_STOP_BOUND : self->undefined ? BW_STOP_UNDEFINED : BW_STOP_STEP_TOO_SMALL;
    }
  return BW_STOP_CANCELLED;
}

static double
margin_at (const BwContinuation *self, const double *x, const double *tangent)
{
  return self->problem->margin ? self->problem->margin (self->data, x, tangent) : INFINITY;
}

/* Cuts the last step short where it leaves the problem's region, and tells whether it does. *@moved becomes FALSE
 * if that place cannot be found. */
static gboolean
leaves_region (BwContinuation *self, gboolean *moved)
{
  double after = margin_at (self, self->x, self->tangent);
  if (!(after < 0))
    return FALSE;
  double before = margin_at (self, self->x_before, self->tangent_before);
  *moved = before > 0
           && !isnan (bw_continuation_locate (self, self->problem->margin, self->data, 0, before, 1, after,
                                              self->x_trial, self->tangent_trial));
  if (*moved)
    commit (self);
  return TRUE;
}

static void
take_tests (BwContinuation *self)
{
  for (guint i = 0; i < self->options.n_tests; i++)
    {
      double noise = 0, value = self->problem->test (self->data, i, self->x, &noise);
      self->test_values[i] = fabs (value) > noise ? value : NAN;
    }
}

static void
test_last_step (BwContinuation *self)
{
  if (self->options.n_tests == 0)
    return;
  g_autofree double *before = g_memdup2 (self->test_values, self->options.n_tests * sizeof (double));
  take_tests (self);
  bw_continuation_report_zeros (self, before, self->test_values);
}

BwStop
bw_continuation_run (BwContinuation *self, const BwJob *job)
{
  const BwProblem *problem = self->problem;
  self->next_step = self->options.first_step;
  take_tests (self);
  if (problem->visit && !problem->visit (self->data, self, self->x, self->tangent))
    return BW_STOP_PROBLEM;

  for (guint i = 0; i < self->options.max_steps; i++)
    {
      if (problem->adapt && problem->adapt (self->data, self->x, self->tangent))
        {
          if (!settle (self, self->options.reuse_factors ? SAME_TANGENT * self->last_step : 0))
            return self->undefined ? BW_STOP_UNDEFINED : BW_STOP_STEP_TOO_SMALL;
          take_tests (self);
        }

      gboolean moved = FALSE;
      BwStop stop = advance (self, &self->next_step, &moved, job);
      if (moved && leaves_region (self, &moved))
        stop = BW_STOP_REGION;
      if (!moved)
        return stop;
      test_last_step (self);
      if (problem->visit && !problem->visit (self->data, self, self->x, self->tangent))
        return BW_STOP_PROBLEM;
      if (stop != BW_STOP_NONE)
        return stop;
    }
  return BW_STOP_STEP_LIMIT;
}

void
bw_continuation_limit_step (BwContinuation *self, double length)
{
  self->next_step = fmax (self->options.min_step, fmin (self->next_step, length));
}

void
bw_continuation_recall (BwContinuation *self, const double *from, const double *from_tangent, const double *to,
                        const double *to_tangent)
{
  copy (self, self->x, from);
  copy (self, self->tangent, from_tangent);
  reweigh (self);
  copy (self, self->x_before, self->x);
  copy (self, self->tangent_before, self->tangent);
  copy (self, self->x_trial, to);
  copy (self, self->tangent_trial, to_tangent);
  bw_corrector_normalize (self, self->tangent_trial);
  commit (self);
}

const double *
bw_continuation_point (const BwContinuation *self)
{
  return self->x;
}

const double *
bw_continuation_tangent (const BwContinuation *self)
{
  return self->tangent;
}

const double *
bw_continuation_weights (const BwContinuation *self)
{
  return self->weights;
}

double
bw_continuation_last_step (const BwContinuation *self)
{
  return self->last_step;
}

double
bw_continuation_test_value (const BwContinuation *self, guint test)
{
  return self->test_values[test];
}

guint
bw_continuation_bound_reached (const BwContinuation *self)
{
  return self->bound_reached;
}

static const struct
{
  const char *name;
  BwStatus status;
} stops[] = {
  [BW_STOP_NONE] = { "none", BW_STATUS_OK },
  [BW_STOP_BOUND] = { "range", BW_STATUS_OK },
  [BW_STOP_REGION] = { "range", BW_STATUS_OK },
  [BW_STOP_CLOSED] = { "closed", BW_STATUS_OK },
  [BW_STOP_PROBLEM] = { "joined", BW_STATUS_OK },
  [BW_STOP_STEP_TOO_SMALL] = { "failed", BW_STATUS_STEP_TOO_SMALL },
  [BW_STOP_UNDEFINED] = { "undefined", BW_STATUS_UNDEFINED },
  [BW_STOP_STEP_LIMIT] = { "step-limit", BW_STATUS_STEP_LIMIT },
  [BW_STOP_CANCELLED] = { "cancelled", BW_STATUS_CANCELLED },
};

const char *
bw_stop_name (BwStop stop)
{
  return stops[stop].name;
}

BwStatus
bw_stop_status (BwStop stop)
{
  return stops[stop].status;
}
