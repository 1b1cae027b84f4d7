#include "numerics/steady/bw-branch-shape.h"

#include "numerics/steady/bw-branch-point.h"

#include <math.h>
#include <string.h>

/* In nodes. */
#define SHORTEST_LINE 4

typedef struct
{
  BwEquilibriumProblem problem; /* first, as the problem's data */
  guint side;
  GPtrArray *nodes;
  double *x, *tangent, *crossing;
  double *start, *heading;
  double level; /* the parameter, where it is to stay the same; else NaN */
  gboolean has_left_level;
  gboolean has_crossing; /* in the step just approved */
  guint watched;         /* the state whose edge is being located */
} Tracer;

static void
node_free (gpointer data)
{
  BwShapeNode *node = data;
  g_free (node->x);
  g_free (node->tangent);
  g_free (node);
}

static void
add_node (Tracer *self, const double *x, const double *tangent, gboolean crossing)
{
  const BwMetric *metric = self->problem.metric;
  BwShapeNode *node = self->nodes->len ? g_ptr_array_index (self->nodes, self->nodes->len - 1) : NULL;
  gboolean repeats = node && bw_metric_distance (metric, node->x, x) < 10 * BW_BRANCH_NOISE;
  if (repeats && !crossing)
    return;
  if (!repeats)
    {
      node = g_new (BwShapeNode, 1);
      *node = (BwShapeNode){ .x = g_new (double, self->side), .tangent = g_new (double, self->side) };
      g_ptr_array_add (self->nodes, node);
    }

  bw_equilibrium_problem_load (&self->problem, x);
  node->crossing = crossing;
  for (guint i = 0; i < metric->n; i++)
    node->x[i] = metric->populations[i] && !self->problem.negative ? fmax (self->problem.state[i], 0)
                                                                   : self->problem.state[i];
  node->x[metric->n] = CLAMP (x[metric->n], metric->lo, metric->hi);
  memcpy (node->tangent, tangent, self->side * sizeof *x);
}

/* A change of orientation is a branch point, or else a jump across a near miss between two branches. */
static gboolean
approve (gpointer data, const double *from, const double *to)
{
  Tracer *self = data;
  int sign_from, sign_to;
  if (!bw_equilibrium_problem_passes_zeros (&self->problem, from, to))
    return FALSE;

  for (guint i = 0; i < self->side; i++)
    self->tangent[i] = to[i] - from[i];
  double size_from = bw_branch_point_test (&self->problem, from, self->tangent, &sign_from);
  double size_to = bw_branch_point_test (&self->problem, to, self->tangent, &sign_to);
  self->has_crossing = FALSE;
  if (sign_from == 0 || sign_from == sign_to)
    return TRUE;

  double share = 1 / (1 + exp (size_to - size_from)), length = bw_metric_distance (self->problem.metric, from, to);
  for (guint i = 0; i < self->side; i++)
    self->crossing[i] = from[i] + share * self->tangent[i];
  self->has_crossing = bw_branch_point_find (&self->problem, self->crossing, length / 2)
                       && bw_metric_distance (self->problem.metric, from, self->crossing)
                                  + bw_metric_distance (self->problem.metric, to, self->crossing)
                              < 1.1 * length;
  return self->has_crossing || sign_to == 0 || length < BW_BRANCH_DOUBLE;
}

static double
watched_margin (gpointer data, const double *x, const double *tangent)
{
  Tracer *self = data;
  return bw_equilibrium_problem_margin (&self->problem, x, self->watched);
}

static double
watched_value (gpointer data, const double *x, const double *tangent)
{
  return x[((const Tracer *) data)->watched];
}

/* The fraction of the last step at which the last negative population reaches zero, or 2. */
static double
find_return (Tracer *self, const double *from, const double *to)
{
  const BwMetric *metric = self->problem.metric;
  double last = 0;
  if (!self->problem.negative || bw_metric_is_negative (metric, to))
    return 2;
  for (guint i = self->watched = 0; i < metric->n; i = ++self->watched)
    if (bw_metric_is_below_zero (metric, from, i))
      last = fmax (last, to[i] <= 0 ? 1
                                    : bw_continuation_locate (self->problem.continuation, watched_value, self, 0,
                                                              from[i], 1, to[i], self->x, NULL));
  return last;
}

/* The fraction of the last step at which a state first leaves its range or its side of zero, or 2. */
static double
find_exit (Tracer *self, const double *from, const double *to)
{
  double first = find_return (self, from, to);
  for (self->watched = 0; self->watched + 1 < self->side; self->watched++)
    {
      double after = watched_margin (self, to, NULL);
      if (after >= -BW_BRANCH_SLACK)
        continue;
      double before = watched_margin (self, from, NULL);
      first = fmin (first, before <= BW_BRANCH_SLACK
                               ? 0
                               : bw_continuation_locate (self->problem.continuation, watched_margin, self, 0,
                                                         before, 1, after, self->x, NULL));
      first = first > 1 ? 0 : first;
    }
  return first;
}

static gboolean
visit (gpointer data, BwContinuation *continuation, const double *x, const double *tangent)
{
  Tracer *self = data;
  const BwMetric *metric = self->problem.metric;
  bw_continuation_limit_step (continuation, fmax (10 * BW_BRANCH_DOUBLE, BW_BRANCH_STEP * (metric->hi - metric->lo)
                                                                             / fabs (tangent[metric->n])));
  self->has_left_level |= fabs (x[metric->n] - self->level) > 10 * BW_BRANCH_NOISE * (metric->hi - metric->lo);
  if (self->has_left_level)
    return FALSE;
  if (self->nodes->len == 0)
    {
      add_node (self, x, tangent, FALSE);
      return TRUE;
    }

  const BwShapeNode *last = g_ptr_array_index (self->nodes, self->nodes->len - 1);
  double exit = find_exit (self, last->x, x), length = bw_metric_distance (metric, last->x, x);
  double share = self->has_crossing ? bw_metric_distance (metric, last->x, self->crossing) / length : INFINITY;
  if (share <= fmin (exit + 0.01, 1 + 10 * BW_BRANCH_DOUBLE))
    {
      /* The equations give no tangent at a branch point, so it is that of the cubic through the step's ends. */
      double s = share;
      for (guint i = 0; i < self->side; i++)
        self->tangent[i] = 6 * s * (1 - s) * (x[i] - last->x[i]) / bw_continuation_last_step (continuation)
                           + (1 - s) * (1 - 3 * s) * last->tangent[i] - s * (2 - 3 * s) * tangent[i];
      if (exit > 1 || self->problem.negative || find_exit (self, last->x, self->crossing) > 1)
        add_node (self, self->crossing, self->tangent, TRUE);
      if (exit <= 1 && find_exit (self, self->crossing, x) == 0)
        return FALSE;
    }
  if (exit > 1)
    add_node (self, x, tangent, FALSE);
  else if (bw_continuation_inside (continuation, exit, self->x, self->tangent))
    add_node (self, self->x, self->tangent, FALSE);
  return exit > 1;
}

static double
least_margin (BwEquilibriumProblem *problem, const double *x)
{
  double least = INFINITY;
  for (guint i = 0; i < problem->metric->n; i++)
    least = fmin (least, bw_equilibrium_problem_margin (problem, x, i));
  return least;
}

static BwStop
trace_half (Tracer *self, const BwJob *job)
{
  self->nodes = g_ptr_array_new_with_free_func (node_free);
  if (!bw_continuation_start (self->problem.continuation, self->start, self->heading))
    return BW_STOP_STEP_TOO_SMALL;
  BwStop stop = bw_continuation_run (self->problem.continuation, job);
  if (stop == BW_STOP_PROBLEM)
    return bw_metric_is_negative (self->problem.metric, bw_continuation_point (self->problem.continuation))
                   != self->problem.negative
               ? BW_STOP_PROBLEM
               : BW_STOP_BOUND;
  if (stop != BW_STOP_UNDEFINED && stop != BW_STOP_STEP_TOO_SMALL)
    return stop;

  /* Many models are undefined on or beyond an edge, and a branch that runs into it has not failed. */
  const BwShapeNode *last = g_ptr_array_index (self->nodes, self->nodes->len - 1);
  const BwMetric *metric = self->problem.metric;
  for (guint i = 0; i < self->side; i++)
    self->x[i] = last->x[i] + BW_BRANCH_BLUR * last->tangent[i];
  gboolean beyond = self->x[metric->n] < metric->lo || self->x[metric->n] > metric->hi;
  return beyond || least_margin (&self->problem, self->x) < -BW_BRANCH_SLACK ? BW_STOP_BOUND : stop;
}

void
bw_branch_shape_recall (const BwBranchShape *shape, guint index, BwEquilibriumProblem *problem)
{
  const BwShapeNode *from = bw_branch_shape_node (shape, index), *to = bw_branch_shape_node (shape, index + 1);
  bw_continuation_recall (problem->continuation, from->x, from->tangent, to->x, to->tangent);
}

typedef struct
{
  guint side;
  const double *origin;
  double *normal;
} Plane;

static double
height_above (gpointer data, const double *x, const double *tangent)
{
  const Plane *plane = data;
  double sum = 0;
  for (guint i = 0; i < plane->side; i++)
    sum += plane->normal[i] * (x[i] - plane->origin[i]);
  return sum;
}

static gboolean
lies_in_step (Tracer *self, const BwBranchShape *shape, guint index, const double *x)
{
  const BwMetric *metric = self->problem.metric;
  const double *from = bw_branch_shape_node (shape, index)->x, *to = bw_branch_shape_node (shape, index + 1)->x;
  if (fabs (x[metric->n] - from[metric->n])
      > 1.5 * BW_BRANCH_STEP * fmax (metric->hi - metric->lo, fabs (metric->lo)))
    return FALSE;
  double to_start = bw_metric_distance (metric, from, x);
  if (to_start > 2.5 * BW_BRANCH_STEP)
    return FALSE;
  if (to_start < BW_BRANCH_DOUBLE || bw_metric_distance (metric, to, x) < BW_BRANCH_DOUBLE)
    return TRUE;
  if (to_start > 1.1 * bw_metric_distance (metric, from, to))
    return FALSE;

  Plane plane = { .side = self->side, .origin = x, .normal = self->tangent };
  bw_metric_weights (metric, from, plane.normal);
  for (guint i = 0; i < self->side; i++)
    plane.normal[i] *= plane.normal[i] * (to[i] - from[i]);
  double before = height_above (&plane, from, NULL), after = height_above (&plane, to, NULL);
  if (before > 0 || after < 0)
    return FALSE;
  bw_branch_shape_recall (shape, index, &self->problem);
  bw_continuation_locate (self->problem.continuation, height_above, &plane, 0, before, 1, after, self->x, NULL);
  return bw_metric_distance (metric, x, self->x) < BW_BRANCH_DOUBLE;
}

static gboolean
is_known (Tracer *self, const GPtrArray *known, const double *x)
{
  for (guint k = 0; k < known->len; k++)
    {
      const BwBranchShape *shape = g_ptr_array_index (known, k);
      for (guint i = 0; i + 1 < shape->nodes->len; i++)
        if (lies_in_step (self, shape, i, x))
          return TRUE;
    }
  return FALSE;
}

/* Forwards, then backwards unless the first half came round to the start. */
static BwBranchShape *
trace_both_ways (Tracer *self, const BwJob *job)
{
  BwBranchShape *shape = g_new0 (BwBranchShape, 1);
  shape->ends[1] = trace_half (self, job);
  g_autoptr (GPtrArray) ahead = g_steal_pointer (&self->nodes);
  shape->nodes = g_ptr_array_new_with_free_func (node_free);
  shape->ends[0] = shape->ends[1];
  shape->negative = self->problem.negative;

  if (shape->ends[1] != BW_STOP_CLOSED)
    {
      for (guint i = 0; i < self->side; i++)
        self->heading[i] = -self->heading[i];
      shape->ends[0] = trace_half (self, job);
      g_autoptr (GPtrArray) behind = g_steal_pointer (&self->nodes);
      while (behind->len > 1)
        {
          BwShapeNode *node = g_ptr_array_steal_index (behind, behind->len - 1);
          for (guint i = 0; i < self->side; i++)
            node->tangent[i] = -node->tangent[i];
          g_ptr_array_add (shape->nodes, node);
        }
    }
  g_ptr_array_extend_and_steal (shape->nodes, g_steal_pointer (&ahead));
  return shape;
}

/* Where the parameter multiplies every rate, its value 0 has a line of equilibria, which is no branch. */
static gboolean
has_extent (const BwBranchShape *shape, const BwMetric *metric)
{
  for (guint i = 1; i < shape->nodes->len; i++)
    if (fabs (bw_branch_shape_node (shape, i)->x[metric->n] - bw_branch_shape_node (shape, 0)->x[metric->n])
        > BW_BRANCH_TOLERANCE / 10 * (metric->hi - metric->lo))
      return TRUE;
  return FALSE;
}

static void
tracer_init (Tracer *self, const BwMetric *metric)
{
  guint side = metric->n + 1;
  *self = (Tracer){ .side = side,
                    .x = g_new0 (double, side),
                    .tangent = g_new0 (double, side),
                    .crossing = g_new0 (double, side),
                    .start = g_new (double, side),
                    .heading = g_new (double, side),
                    .level = NAN };
  bw_equilibrium_problem_init (&self->problem, metric);
  self->problem.methods.approve = approve;
  self->problem.methods.visit = visit;
}

static void
tracer_clear (Tracer *self)
{
  bw_equilibrium_problem_clear (&self->problem);
  g_free (self->x);
  g_free (self->tangent);
  g_free (self->crossing);
  g_free (self->start);
  g_free (self->heading);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Tracer, tracer_clear)

/* Sets the start, which stays the guess @x if that cannot be corrected. */
static gboolean
find_start (Tracer *self, const double *x, const double *direction)
{
  BwContinuation *continuation = self->problem.continuation;
  gboolean started = bw_continuation_start (continuation, x, direction);
  memcpy (self->start, started ? bw_continuation_point (continuation) : x, self->side * sizeof *x);
  memcpy (self->heading, bw_continuation_tangent (continuation), self->side * sizeof *x);
  self->problem.negative = bw_metric_is_negative (self->problem.metric, self->start);
  return started;
}

BwBranchShape *
bw_branch_shape_follow (const BwMetric *metric, const GPtrArray *known, const double *x, const double *direction,
                        double reach, gboolean *lost, const BwJob *job)
{
  BwBranchShape *shape = NULL;
  g_auto (Tracer) self = { 0 };
  tracer_init (&self, metric);

  gboolean started = find_start (&self, x, direction);
  gboolean wanted = bw_metric_distance (metric, x, self.start) <= reach
                    && bw_metric_share_from_end (metric, self.start[metric->n]) >= 0
                    && least_margin (&self.problem, self.start) >= -BW_BRANCH_SLACK
                    && !is_known (&self, known, self.start);
  if (wanted && started)
    shape = trace_both_ways (&self, job);
  *lost = wanted && (!shape || (shape->nodes->len < 2 && bw_stop_status (shape->ends[0]) != BW_STATUS_OK));
  if (shape && !has_extent (shape, metric))
    g_clear_pointer (&shape, bw_branch_shape_free);
  return shape;
}

BwBranchShape *
bw_branch_shape_follow_line (const BwMetric *metric, const double *x, const BwJob *job)
{
  g_autofree double *direction = g_new (double, metric->n + 1);
  g_autofree double *guess = g_new (double, metric->n + 1);
  g_auto (Tracer) self = { 0 };
  tracer_init (&self, metric);
  if (!bw_branch_point_directions (&self.problem, x, TRUE, 1, direction))
    return NULL;

  for (int side = 1; side >= -1; side -= 2)
    {
      for (guint i = 0; i <= metric->n; i++)
        guess[i] = x[i] + side * BW_BRANCH_STEP / 2 * direction[i];
      if (!find_start (&self, guess, direction) || self.problem.negative
          || least_margin (&self.problem, self.start) < -BW_BRANCH_SLACK
          || fabs (self.start[metric->n] - x[metric->n]) > BW_BRANCH_DOUBLE * (metric->hi - metric->lo))
        continue;

      self.level = self.start[metric->n];
      BwBranchShape *line = trace_both_ways (&self, job);
      if (!self.has_left_level && line->nodes->len > SHORTEST_LINE)
        return line;
      bw_branch_shape_free (line);
      break;
    }
  return NULL;
}

guint
bw_branch_shape_find_nearest (const BwBranchShape *shape, const BwMetric *metric, const double *x)
{
  guint nearest = 0;
  for (guint i = 1; i < shape->nodes->len; i++)
    if (bw_metric_distance (metric, x, bw_branch_shape_node (shape, i)->x)
        < bw_metric_distance (metric, x, bw_branch_shape_node (shape, nearest)->x))
      nearest = i;
  return nearest;
}

void
bw_branch_shape_free (BwBranchShape *shape)
{
  g_ptr_array_unref (shape->nodes);
  g_free (shape);
}
