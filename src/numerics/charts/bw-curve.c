#include "numerics/charts/bw-curve.h"

#include "numerics/charts/bw-condition.h"

#include <math.h>
#include <string.h>

#define MAX_STEP 0.02
#define STATE_WEIGHT 0.15 /* a state or a frequency changes by at most MAX_STEP / this in a step */
#define ON_CURVE 1.5e-3   /* more than a chord can stray from its arc */

typedef struct
{
  BwCondition *condition;
  guint n;
  BwCurve *curve;
  GArray *points;
  double *floors; /* of the states' scales */
  double widest;  /* the largest distance so far of the root from the real axis */
  double rate;
  double cubic; /* the test of that name at the latest vertex; NaN where its sign is not sure */
  BwCurveEnd end;
} Walk;

static gboolean
has_frequency (const Walk *self)
{
  return bw_type_has_frequency (self->condition->type);
}

static double
off_axis (const Walk *self, const double *x)
{
  return self->condition->type == BW_SPECIAL_HOPF ? x[self->n] : fmin (x[self->n], G_PI - x[self->n]);
}

static gboolean
residual (gpointer data, const double *x, double *f)
{
  return bw_condition_residual (((Walk *) data)->condition, x, f);
}

static void
weights (gpointer data, const double *x, double *out)
{
  const Walk *self = data;

  for (guint i = 0; i < self->n; i++)
    out[i] = STATE_WEIGHT / self->condition->scales[i];
  out[self->n] =
      has_frequency (self) ? STATE_WEIGHT / fmax (off_axis (self, x), 0.05 * self->widest) : 1 / self->rate;
  out[self->n + 1] = out[self->n + 2] = 1;
}

/* Where a pair of roots meets the real axis the equations are singular, so the curve only closes in on it. */
static gboolean
approve (gpointer data, const double *from, const double *to)
{
  return !has_frequency (data) || off_axis (data, to) > 0.25 * off_axis (data, from);
}

static void
set_scales (Walk *self, const double *x)
{
  for (guint i = 0; i < self->n; i++)
    {
      self->floors[i] = fmax (self->floors[i], 0.05 * fabs (x[i]));
      self->condition->scales[i] = fmax (fabs (x[i]), self->floors[i]);
    }
  if (has_frequency (self))
    self->widest = fmax (self->widest, off_axis (self, x));
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the type is BwProblem's. */
static gboolean
adapt (gpointer data, double *x, double *tangent)
{
  Walk *self = data;
  double *across = self->condition->across, normal[] = { -tangent[self->n + 2], tangent[self->n + 1] },
         length = hypot (normal[0], normal[1]);

  set_scales (self, x);
  if (length > 1e-3)
    {
      across[0] = normal[0] / length;
      across[1] = normal[1] / length;
    }
  bw_condition_border (self->condition, x, FALSE);
  return FALSE;
}

/* Positive inside the states' ranges, edges included. */
static double
range_test (gpointer data, const double *x, const double *tangent)
{
  const Walk *self = data;
  double margin = INFINITY;

  bw_chart_move (self->condition->system, self->condition->axes, x + self->n + 1);
  for (guint i = 0; i < self->n; i++)
    {
      double lo, hi;

      bw_system_state_range (self->condition->system, i, &lo, &hi);
      margin = fmin (margin, fmin (x[i] - lo, hi - x[i]) / self->condition->scales[i]);
    }
  return margin + 1e-6;
}

static double
condition_test (gpointer data, guint test, const double *x, double *noise)
{
  const Walk *self = data;
  return bw_condition_test (self->condition, test, x, noise);
}

static BwCriticality
criticality_of (const Walk *self, double cubic)
{
  if (self->condition->type == BW_SPECIAL_FOLD || self->condition->type == BW_SPECIAL_BRANCH)
    return BW_CRITICALITY_NONE;
  if (isnan (cubic))
    return BW_CRITICALITY_DEGENERATE;
  return (cubic > 0) == (self->condition->type == BW_SPECIAL_FLIP) ? BW_CRITICALITY_SUPERCRITICAL
                                                                   : BW_CRITICALITY_SUBCRITICAL;
}

static BwVertex
vertex_at (const Walk *self, const double *x)
{
  return (BwVertex){ { CLAMP (x[self->n + 1], 0, 1), CLAMP (x[self->n + 2], 0, 1) },
                     has_frequency (self) ? x[self->n] : 0,
                     criticality_of (self, self->cubic),
                     g_memdup2 (x, self->n * sizeof *x) };
}

/* A curve of branch points goes on only while the crossing of branches persists. */
static gboolean
persists (const Walk *self, const double *x)
{
  return has_frequency (self) || fabs (x[self->n]) <= 1e-8 * self->rate;
}

/* A zero of a test is a special point, unless it is a pole, or a fold that meets a crossing of branches. */
static gboolean
is_genuine (Walk *self, const BwZero *zero, const double *end)
{
  double noise = 0, value = bw_condition_test (self->condition, zero->test, zero->x, &noise);
  if (!(fabs (value) <= 1e-3 * fmax (fabs (zero->before), fabs (zero->after))))
    return FALSE;
  return zero->test != BW_TEST_QUADRATIC
         || bw_condition_transversality (self->condition, zero->x)
                > 1e-2 * bw_condition_transversality (self->condition, end);
}

static void
add_point (Walk *self, const BwZero *zero)
{
  static const BwChartPointType types[] = { BW_CHART_CUSP, BW_CHART_BOGDANOV_TAKENS, BW_CHART_BAUTIN,
                                            BW_CHART_ZERO_HOPF };
  BwVertex vertex = vertex_at (self, zero->x);
  BwChartPoint point = { self->condition->type == BW_SPECIAL_FLIP ? BW_CHART_DEGENERATE_FLIP : types[zero->test],
                         { vertex.place[0], vertex.place[1] },
                         vertex.state,
                         { self->condition->mode },
                         { vertex.omega } };

  g_array_append_val (self->points, point);
}

static void
add_vertex (Walk *self, const double *x)
{
  BwVertex vertex = vertex_at (self, x);
  g_array_append_val (self->curve->vertices, vertex);
}

static void
found (gpointer data, BwContinuation *continuation, const BwZero *zero)
{
  Walk *self = data;
  const double *end = bw_continuation_point (continuation);
  if (!persists (self, end))
    return;
  if (zero->test == BW_TEST_CUBIC)
    self->cubic = zero->after;
  if (is_genuine (self, zero, end))
    add_point (self, zero);
  add_vertex (self, zero->x);
}

static gboolean
visit (gpointer data, BwContinuation *continuation, const double *x, const double *tangent)
{
  Walk *self = data;
  guint n = self->n, count = self->curve->vertices->len;
  gboolean moved = bw_continuation_last_step (continuation) > 0;
  if (!persists (self, x))
    return FALSE;

  self->cubic = bw_continuation_test_value (continuation, BW_TEST_CUBIC);
  if (moved || count == 0)
    add_vertex (self, x);
  if (moved && has_frequency (self) && off_axis (self, x) < 5e-3 * self->widest)
    {
      const double *before = bw_curve_vertex (self->curve, count - 1)->place;
      if (hypot (x[n + 1] - before[0], x[n + 2] - before[1]) < 2e-5)
        self->end = BW_CURVE_END_REAL;
    }
  return self->end == BW_CURVE_END_FAILED;
}

static const BwProblem problem = { .residual = residual,
                                   .weights = weights,
                                   .approve = approve,
                                   .margin = range_test,
                                   .test = condition_test,
                                   .found = found,
                                   .visit = visit,
                                   .adapt = adapt };

static gboolean
prepare (Walk *self, const BwSeed *seed, double *x)
{
  guint n = self->n;

  memcpy (x, seed->vertex.state, n * sizeof *x);
  memcpy (x + n + 1, seed->vertex.place, sizeof seed->vertex.place);
  x[n] = seed->vertex.omega;
  bw_chart_move (self->condition->system, self->condition->axes, seed->vertex.place);
  for (guint i = 0; i < n; i++)
    {
      double lo, hi;

      /* A state at 0 has no size of its own. */
      bw_system_state_range (self->condition->system, i, &lo, &hi);
      self->floors[i] = fabs (x[i]) > 1e-9 * (hi - lo) ? 0 : fmax (0.01 * (hi - lo), 1e-300);
    }
  self->widest = 0;
  set_scales (self, x);
  self->condition->across[seed->axis] = 1;
  self->condition->across[1 - seed->axis] = 0;
  self->rate = bw_condition_rate (self->condition, x);
  return bw_condition_border (self->condition, x, TRUE);
}

/* Follows the curve one way from the seed, to its end 1. */
static gboolean
run (Walk *self, const BwSeed *seed, double heading, const BwJob *job)
{
  guint n = self->n;
  BwContinuationOptions options = { .max_step = MAX_STEP,
                                    .max_angle = 0.15,
                                    .max_steps = 4000,
                                    .n_tests = BW_N_TESTS,
                                    .detect_loops = TRUE,
                                    .reuse_factors = TRUE };
  g_autoptr (BwContinuation) continuation = bw_continuation_new (&problem, self, n + 3, &options);
  g_autofree double *x = g_new0 (double, 2 * (n + 3));
  double *direction = x + n + 3;

  direction[n + 2 - seed->axis] = heading;
  bw_continuation_bound (continuation, n + 1, 0, 1);
  bw_continuation_bound (continuation, n + 2, 0, 1);
  self->curve->ends[1] = self->end = BW_CURVE_END_FAILED;
  if (!prepare (self, seed, x) || !bw_continuation_start (continuation, x, direction))
    return FALSE;

  const double *at = bw_continuation_point (continuation);

  if (!(fabs (at[n + 1 + seed->axis] - x[n + 1 + seed->axis]) < 0.01))
    return FALSE;

  BwStop stop = bw_continuation_run (continuation, job);

  if (stop == BW_STOP_BOUND)
    self->end = BW_CURVE_END_RANGE;
  else if (stop == BW_STOP_REGION)
    self->end = BW_CURVE_END_STATE_RANGE;
  else if (stop == BW_STOP_CLOSED)
    self->end = BW_CURVE_END_CLOSED;
  else if (stop == BW_STOP_STEP_TOO_SMALL && has_frequency (self)
           && off_axis (self, bw_continuation_point (continuation)) < 0.02 * self->widest)
    self->end = BW_CURVE_END_REAL;
  self->curve->ends[1] = self->end;
  return TRUE;
}

static void
reverse (BwCurve *curve)
{
  guint count = curve->vertices->len;

  for (guint i = 0; i < count / 2; i++)
    {
      BwVertex kept = *bw_curve_vertex (curve, i);

      *bw_curve_vertex (curve, i) = *bw_curve_vertex (curve, count - 1 - i);
      *bw_curve_vertex (curve, count - 1 - i) = kept;
    }
  for (guint i = 0; i + 1 < count; i++)
    bw_curve_vertex (curve, i)->criticality = bw_curve_vertex (curve, i + 1)->criticality;
  curve->ends[0] = curve->ends[1];
}

static void
clear_vertex (gpointer data)
{
  g_free (((BwVertex *) data)->state);
}

BwCurve *
bw_curve_follow (const BwSystem *system, const BwChartAxis axes[2], const BwSeed *seed, GArray *points,
                 const BwJob *job)
{
  g_autoptr (BwCondition) condition = bw_condition_new (system, axes, seed->type, seed->mode);
  g_autofree double *floors = g_new (double, condition->n);
  BwCurve *curve = g_new (BwCurve, 1);
  Walk walk = { .condition = condition, .n = condition->n, .curve = curve, .points = points, .floors = floors };

  *curve = (BwCurve){ seed->type, seed->mode, .vertices = g_array_new (FALSE, FALSE, sizeof (BwVertex)) };
  g_array_set_clear_func (curve->vertices, clear_vertex);
  if (run (&walk, seed, -1, job))
    {
      reverse (curve);
      if (curve->ends[0] != BW_CURVE_END_CLOSED)
        run (&walk, seed, 1, job);
    }
  if (curve->vertices->len < 2)
    g_clear_pointer (&curve, bw_curve_free);
  return curve;
}

void
bw_curve_free (BwCurve *curve)
{
  if (curve == NULL)
    return;
  g_array_unref (curve->vertices);
  g_free (curve);
}

/* A vertex as a point in which a step of the curve is about as long as it was for the continuation. */
static void
embed (const BwVertex *vertex, guint n, const double *scales, double *out)
{
  for (guint i = 0; i <= n; i++)
    out[i] = STATE_WEIGHT * (i < n ? vertex->state[i] : vertex->omega) / scales[i];
  out[n + 1] = vertex->place[0];
  out[n + 2] = vertex->place[1];
}

gboolean
bw_curve_holds (const BwCurve *curve, guint n, const BwSeed *seed)
{
  double scales[BW_MAX_CHART_STATES + 1] = { 0 }, a[BW_MAX_CHART_STATES + 3], b[BW_MAX_CHART_STATES + 3],
                                      p[BW_MAX_CHART_STATES + 3];

  for (guint k = 0; k < curve->vertices->len; k++)
    for (guint i = 0; i <= n; i++)
      {
        const BwVertex *vertex = bw_curve_vertex (curve, k);

        scales[i] = fmax (scales[i], 0.05 * fabs (i < n ? vertex->state[i] : vertex->omega));
      }
  for (guint i = 0; i <= n; i++)
    scales[i] = fmax (fmax (scales[i], 1e-8), fabs (i < n ? seed->vertex.state[i] : seed->vertex.omega));
  embed (&seed->vertex, n, scales, p);
  for (guint k = 0; k + 1 < curve->vertices->len; k++)
    {
      double along = 0, length = 1e-300, distance = 0;

      embed (bw_curve_vertex (curve, k), n, scales, a);
      embed (bw_curve_vertex (curve, k + 1), n, scales, b);
      for (guint i = 0; i < n + 3; i++)
        {
          along += (p[i] - a[i]) * (b[i] - a[i]);
          length += (b[i] - a[i]) * (b[i] - a[i]);
        }
      for (guint i = 0; i < n + 3; i++)
        distance = fmax (distance, fabs (a[i] + CLAMP (along / length, 0, 1) * (b[i] - a[i]) - p[i]));
      if (distance < ON_CURVE)
        return TRUE;
    }
  return FALSE;
}

double
bw_states_differ (guint n_states, const double *a, const double *b)
{
  double largest = 0, difference = 0;

  for (guint i = 0; i < n_states; i++)
    largest = fmax (largest, fmax (fabs (a[i]), fabs (b[i])));
  for (guint i = 0; i < n_states; i++)
    difference = fmax (difference, fabs (a[i] - b[i]) / (fmax (fabs (a[i]), fabs (b[i])) + 1e-4 * largest + 1e-5));
  return difference;
}
