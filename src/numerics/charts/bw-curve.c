#include "numerics/charts/bw-curve.h"

#include "numerics/charts/bw-condition.h"
#include "numerics/steady/bw-metric.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define MAX_STEP 0.02
#define MAX_STEPS 4000
#define CEILING 1000      /* times a state's size, or its value at the seed */
#define STATE_WEIGHT 0.15 /* a state or a frequency changes by at most MAX_STEP / this in a step */

/* A curve has met the real axis where its frequency is this share of its largest, and it moves less than this. */
#define LEAST_FREQUENCY 5e-3
#define LEAST_MOVE 2e-5

/* Frequencies at which a pair is tried that leaves a double root, as shares of the rates: falling by tens. */
#define FIRST_FREQUENCY 0.03
#define FREQUENCY_TRIES 5

/* At a true zero a test has fallen to this share of its values around, and it has not at a pole. */
#define SETTLED_TEST 1e-3

/* A fold is a crossing of branches where the parameters' push falls below this share of that nearby. */
#define LEAST_PUSH 0.01

/* A state below this share of its size is zero, and is measured in that other share. */
#define ABSENT BW_BRANCH_SLACK
#define ABSENT_SCALE 0.01

typedef struct
{
  BwCondition *condition;
  const BwChart *chart;
  guint n;
  BwCurve *curve;
  GArray *points;
  double *floors;   /* of the states' scales */
  double *ceilings; /* where a state without a range is no longer followed */
  double widest;    /* the largest distance so far of the root from the real axis */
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
  if (length > 10 * BW_BRANCH_BLUR)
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
      if (!bw_system_get_model (self->condition->system)->states[i].has_range)
        {
          hi = self->ceilings[i];
          lo = self->chart->populations[i] ? 0 : -hi;
        }
      margin = fmin (margin, fmin (x[i] - lo, hi - x[i]) / self->condition->scales[i]);
    }
  return margin + 10 * BW_BRANCH_DOUBLE;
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
  return (BwVertex){ .place = { CLAMP (x[self->n + 1], 0, 1), CLAMP (x[self->n + 2], 0, 1) },
                     .omega = has_frequency (self) ? x[self->n] : 0,
                     .criticality = criticality_of (self, self->cubic),
                     .state = g_memdup2 (x, self->n * sizeof *x) };
}

/* A curve of branch points goes on only while the crossing of branches persists. */
static gboolean
persists (const Walk *self, const double *x)
{
  return has_frequency (self) || fabs (x[self->n]) <= 10 * BW_BRANCH_SLACK * self->rate;
}

/* A zero of a test is a special point, unless it is a pole, or a fold that meets a crossing of branches. */
static gboolean
is_genuine (Walk *self, const BwZero *zero, const double *end)
{
  double noise = 0, value = bw_condition_test (self->condition, zero->test, zero->x, &noise);
  if (!(fabs (value) <= SETTLED_TEST * fmax (fabs (zero->before), fabs (zero->after))))
    return FALSE;
  return zero->test != BW_TEST_QUADRATIC
         || bw_condition_transversality (self->condition, zero->x)
                > LEAST_PUSH * bw_condition_transversality (self->condition, end);
}

static void
add_point (Walk *self, const BwZero *zero)
{
  static const BwChartPointType types[] = { BW_CHART_CUSP, BW_CHART_BOGDANOV_TAKENS, BW_CHART_BAUTIN,
                                            BW_CHART_ZERO_HOPF };
  BwVertex vertex = vertex_at (self, zero->x);
  BwChartPoint point = { .type = self->condition->type == BW_SPECIAL_FLIP ? BW_CHART_DEGENERATE_FLIP
                                                                          : types[zero->test],
                         .place = { vertex.place[0], vertex.place[1] },
                         .state = vertex.state,
                         .modes = { self->condition->mode },
                         .omegas = { vertex.omega } };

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
  if (moved && has_frequency (self) && off_axis (self, x) < LEAST_FREQUENCY * self->widest)
    {
      const double *before = bw_curve_vertex (self->curve, count - 1)->place;
      if (hypot (x[n + 1] - before[0], x[n + 2] - before[1]) < LEAST_MOVE)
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
      double size = self->chart->sizes[i];

      self->floors[i] = fabs (x[i]) > ABSENT * size ? 0 : ABSENT_SCALE * size;
      self->ceilings[i] = CEILING * fmax (size, fabs (x[i]));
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
                                    .max_steps = MAX_STEPS,
                                    .n_tests = BW_N_TESTS,
                                    .detect_loops = TRUE,
                                    .reuse_factors = TRUE };
  g_autoptr (BwContinuation) continuation = bw_continuation_new (&problem, self, n + 3, &options);
  g_autofree double *x = g_new0 (double, n + 3);
  g_autofree double *direction = g_new0 (double, n + 3);

  direction[seed->on_axis ? n : n + 2 - seed->axis] = heading;
  bw_continuation_bound (continuation, n + 1, 0, 1);
  bw_continuation_bound (continuation, n + 2, 0, 1);
  self->curve->ends[1] = self->end = BW_CURVE_END_FAILED;
  if (!prepare (self, seed, x) || !bw_continuation_start (continuation, x, direction))
    return FALSE;

  const double *at = bw_continuation_point (continuation);

  if (!(hypot (at[n + 1] - x[n + 1], at[n + 2] - x[n + 2]) < MAX_STEP / 2) || range_test (self, at, NULL) < 0
      || fmin (at[n + 1], at[n + 2]) < -BW_BRANCH_SLACK || fmax (at[n + 1], at[n + 2]) > 1 + BW_BRANCH_SLACK)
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

/* With the frequency held at a small value the equations are regular, and their solution lies about its square away
 * from the double root. The curve then runs from that root towards rising frequency. */
static void
leave_axis (Walk *self, BwSeed seed, const BwJob *job)
{
  g_autofree double *x = g_new0 (double, self->n + 3);
  BwVertex root = seed.vertex;

  if (!prepare (self, &seed, x))
    return;
  root.state = g_memdup2 (root.state, self->n * sizeof *x);
  g_array_append_val (self->curve->vertices, root);
  self->curve->ends[0] = BW_CURVE_END_REAL;
  seed.vertex.omega = FIRST_FREQUENCY * fmin (self->rate, 1 / bw_system_longest_delay (self->condition->system));
  for (int i = 0; i < FREQUENCY_TRIES && !run (self, &seed, 1, job); i++)
    seed.vertex.omega /= 10;
  if (self->curve->vertices->len > 1)
    bw_curve_vertex (self->curve, 0)->criticality = bw_curve_vertex (self->curve, 1)->criticality;
}

static void
clear_vertex (gpointer data)
{
  g_free (((BwVertex *) data)->state);
}

BwCurve *
bw_curve_follow (const BwSystem *system, const BwChart *chart, const BwSeed *seed, GArray *points, const BwJob *job)
{
  g_autoptr (BwCondition) condition = bw_condition_new (system, chart->axes, seed->type, seed->mode);
  g_autofree double *floors = g_new (double, condition->n);
  g_autofree double *ceilings = g_new (double, condition->n);
  BwCurve *curve = g_new (BwCurve, 1);
  Walk walk = { .condition = condition,
                .n = condition->n,
                .curve = curve,
                .points = points,
                .floors = floors,
                .ceilings = ceilings,
                .chart = chart };

  *curve = (BwCurve){ .type = seed->type,
                      .mode = seed->mode,
                      .vertices = g_array_new (FALSE, FALSE, sizeof (BwVertex)) };
  g_array_set_clear_func (curve->vertices, clear_vertex);
  if (seed->on_axis)
    leave_axis (&walk, *seed, job);
  else if (run (&walk, seed, -1, job))
    {
      reverse (curve);
      if (curve->ends[0] != BW_CURVE_END_CLOSED)
        run (&walk, seed, 1, job);
    }
  if (curve->vertices->len < 2)
    g_clear_pointer (&curve, bw_curve_free);
  return curve;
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
bw_curve_holds (const BwCurve *curve, const BwChart *chart, gboolean with_state, const BwSeed *seed)
{
  guint n = with_state ? chart->n_states : 0;
  double scales[BW_MAX_CHART_STATES + 1] = { 0 }, a[BW_MAX_CHART_STATES + 3], b[BW_MAX_CHART_STATES + 3],
                                      p[BW_MAX_CHART_STATES + 3];

  for (guint k = 0; k < curve->vertices->len; k++)
    for (guint i = 0; i <= n; i++)
      {
        const BwVertex *vertex = bw_curve_vertex (curve, k);

        scales[i] = fmax (scales[i], 0.05 * fabs (i < n ? vertex->state[i] : vertex->omega));
      }
  for (guint i = 0; i <= n; i++)
    scales[i] = fmax (fmax (scales[i], i < n ? 10 * ABSENT * chart->sizes[i] : DBL_MIN),
                      fabs (i < n ? seed->vertex.state[i] : seed->vertex.omega));
  embed (&seed->vertex, n, scales, p);
  for (guint k = 0; k + 1 < curve->vertices->len; k++)
    {
      double along = 0, length = DBL_MIN, distance = 0;

      embed (bw_curve_vertex (curve, k), n, scales, a);
      embed (bw_curve_vertex (curve, k + 1), n, scales, b);
      for (guint i = 0; i < n + 3; i++)
        {
          along += (p[i] - a[i]) * (b[i] - a[i]);
          length += (b[i] - a[i]) * (b[i] - a[i]);
        }
      for (guint i = 0; i < n + 3; i++)
        distance = fmax (distance, fabs (a[i] + CLAMP (along / length, 0, 1) * (b[i] - a[i]) - p[i]));
      if (distance < BW_ON_CURVE)
        return TRUE;
    }
  return FALSE;
}

double
bw_states_differ (const BwChart *chart, const double *a, const double *b)
{
  double difference = 0;

  for (guint i = 0; i < chart->n_states; i++)
    difference = fmax (difference,
                       fabs (a[i] - b[i]) / (fmax (fabs (a[i]), fabs (b[i])) + BW_BRANCH_BLUR * chart->sizes[i]));
  return difference;
}
