#include "numerics/steady/bw-branch-shape.h"

#include <math.h>
#include <string.h>

/* How far outside its range a state may be, in scaled length, and still count as on the edge. */
#define SLACK 1e-9

typedef struct
{
  BwEquilibriumProblem problem; /* first, as the problem's data */
  guint side;
  GPtrArray *nodes;
  double *x, *tangent, *crossing;
  gboolean has_crossing; /* in the step just approved */
  guint watched;         /* the state whose edge is being located */
} Tracer;

static void
add_node (Tracer *self, const double *x, const double *tangent, gboolean crossing)
{
  guint side = self->side;
  BwShapeNode *last = self->nodes->len ? g_ptr_array_index (self->nodes, self->nodes->len - 1) : NULL;
  gboolean repeats = last && bw_metric_distance (self->problem.metric, last->x, x) < 1e-10;
  if (repeats && !crossing)
    return;

  BwShapeNode *node = repeats ? last : g_malloc (sizeof (BwShapeNode) + 2 * side * sizeof (double));
  bw_equilibrium_problem_load (&self->problem, x);
  node->crossing = crossing;
  node->tangent = node->x + side;
  memcpy (node->x, self->problem.state, (side - 1) * sizeof *x);
  node->x[side - 1] = CLAMP (x[side - 1], self->problem.metric->lo, self->problem.metric->hi);
  memcpy (node->tangent, tangent, side * sizeof *x);
  if (!repeats)
    g_ptr_array_add (self->nodes, node);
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
  double size_from = bw_equilibrium_problem_orientation (&self->problem, from, self->tangent, &sign_from);
  double size_to = bw_equilibrium_problem_orientation (&self->problem, to, self->tangent, &sign_to);
  self->has_crossing = FALSE;
  if (sign_from == 0 || sign_from == sign_to)
    return TRUE;

  double share = 1 / (1 + exp (size_to - size_from)), length = bw_metric_distance (self->problem.metric, from, to);
  for (guint i = 0; i < self->side; i++)
    self->crossing[i] = from[i] + share * self->tangent[i];
  self->has_crossing = bw_equilibrium_problem_find_crossing (&self->problem, self->crossing, length / 2)
                       && bw_metric_distance (self->problem.metric, from, self->crossing)
                                  + bw_metric_distance (self->problem.metric, to, self->crossing)
                              < 1.1 * length;
  return self->has_crossing || sign_to == 0 || length < 1e-7;
}

static double
watched_margin (gpointer data, const double *x, const double *tangent)
{
  Tracer *self = data;
  return bw_equilibrium_problem_margin (&self->problem, x, self->watched);
}

/* The fraction of the last step at which a state first leaves its range, or 2. */
static double
find_exit (Tracer *self, const double *from, const double *to)
{
  double first = 2;
  for (self->watched = 0; self->watched + 1 < self->side; self->watched++)
    {
      double after = watched_margin (self, to, NULL);
      if (after >= -SLACK)
        continue;
      double before = watched_margin (self, from, NULL);
      first = fmin (first, before <= SLACK ? 0
                                           : bw_continuation_locate (self->problem.continuation, watched_margin,
                                                                     self, 0, before, 1, after, self->x, NULL));
      first = first > 1 ? 0 : first;
    }
  return first;
}

static gboolean
visit (gpointer data, BwContinuation *continuation, const double *x, const double *tangent)
{
  Tracer *self = data;
  const BwMetric *metric = self->problem.metric;
  bw_continuation_limit_step (continuation,
                              fmax (1e-6, 0.02 * (metric->hi - metric->lo) / fabs (tangent[metric->n])));
  if (self->nodes->len == 0)
    {
      add_node (self, x, tangent, FALSE);
      return TRUE;
    }

  const BwShapeNode *last = g_ptr_array_index (self->nodes, self->nodes->len - 1);
  double exit = find_exit (self, last->x, x), length = bw_metric_distance (metric, last->x, x);
  double share = self->has_crossing ? bw_metric_distance (metric, last->x, self->crossing) / length : INFINITY;
  if (share <= fmin (exit + 0.01, 1 + 1e-6))
    {
      /* The equations give no tangent at a branch point, so it is that of the cubic through the step's ends. */
      double s = share;
      for (guint i = 0; i < self->side; i++)
        self->tangent[i] = 6 * s * (1 - s) * (x[i] - last->x[i]) / bw_continuation_last_step (continuation)
                           + (1 - s) * (1 - 3 * s) * last->tangent[i] - s * (2 - 3 * s) * tangent[i];
      if (exit > 1 || find_exit (self, last->x, self->crossing) > 1)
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
trace_half (Tracer *self, const double *start, const double *direction, const BwJob *job)
{
  self->nodes = g_ptr_array_new_with_free_func (g_free);
  if (!bw_continuation_start (self->problem.continuation, start, direction))
    return BW_STOP_STEP_TOO_SMALL;
  BwStop stop = bw_continuation_run (self->problem.continuation, job);
  if (stop != BW_STOP_UNDEFINED && stop != BW_STOP_STEP_TOO_SMALL)
    return stop == BW_STOP_PROBLEM ? BW_STOP_BOUND : stop;

  /* Many models are undefined on or beyond an edge, and a branch that runs into it has not failed. */
  const BwShapeNode *last = g_ptr_array_index (self->nodes, self->nodes->len - 1);
  const BwMetric *metric = self->problem.metric;
  for (guint i = 0; i < self->side; i++)
    self->x[i] = last->x[i] + 1e-4 * last->tangent[i];
  gboolean beyond = self->x[metric->n] < metric->lo || self->x[metric->n] > metric->hi;
  return beyond || least_margin (&self->problem, self->x) < -SLACK ? BW_STOP_BOUND : stop;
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
  if (fabs (x[metric->n] - from[metric->n]) > 0.03 * fmax (metric->hi - metric->lo, fabs (metric->lo)))
    return FALSE;
  double to_start = bw_metric_distance (metric, from, x);
  if (to_start > 0.05)
    return FALSE;
  if (to_start < 1e-7 || bw_metric_distance (metric, to, x) < 1e-7)
    return TRUE;
  if (to_start > 1.1 * bw_metric_distance (metric, from, to))
    return FALSE;

  Plane plane = { self->side, x, self->tangent };
  bw_metric_weights (metric, from, plane.normal);
  for (guint i = 0; i < self->side; i++)
    plane.normal[i] *= plane.normal[i] * (to[i] - from[i]);
  double before = height_above (&plane, from, NULL), after = height_above (&plane, to, NULL);
  if (before > 0 || after < 0)
    return FALSE;
  bw_branch_shape_recall (shape, index, &self->problem);
  bw_continuation_locate (self->problem.continuation, height_above, &plane, 0, before, 1, after, self->x, NULL);
  return bw_metric_distance (metric, x, self->x) < 1e-7;
}

static gboolean
is_known (Tracer *self, const BwBranchShapes *known, const double *x)
{
  for (guint k = 0; k < known->shapes->len; k++)
    {
      const BwBranchShape *shape = g_ptr_array_index (known->shapes, k);
      for (guint i = 0; i + 1 < shape->nodes->len; i++)
        if (lies_in_step (self, shape, i, x))
          return TRUE;
    }
  return FALSE;
}

/* Forwards, then backwards unless the first half came round to the start. */
static BwBranchShape *
trace_both_ways (Tracer *self, const double *start, double *direction, const BwJob *job)
{
  BwBranchShape *shape = g_new0 (BwBranchShape, 1);
  shape->ends[1] = trace_half (self, start, direction, job);
  g_autoptr (GPtrArray) ahead = g_steal_pointer (&self->nodes);
  shape->nodes = g_ptr_array_new_with_free_func (g_free);
  shape->ends[0] = shape->ends[1];

  if (shape->ends[1] != BW_STOP_CLOSED)
    {
      for (guint i = 0; i < self->side; i++)
        direction[i] = -direction[i];
      shape->ends[0] = trace_half (self, start, direction, job);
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
        > 1e-13 * (metric->hi - metric->lo))
      return TRUE;
  return FALSE;
}

BwBranchShape *
bw_branch_shape_follow (const BwBranchShapes *known, const double *x, const double *direction, double reach,
                        gboolean *lost, const BwJob *job)
{
  const BwMetric *metric = &known->metric;
  gsize side = metric->n + 1;
  g_autofree double *vectors = g_new0 (double, 5 * side);
  double *start = vectors + 3 * side, *heading = start + side;
  Tracer self = { .side = side, .x = vectors, .tangent = vectors + side, .crossing = vectors + 2 * side };
  BwBranchShape *shape = NULL;
  bw_equilibrium_problem_init (&self.problem, metric);
  self.problem.methods.approve = approve;
  self.problem.methods.visit = visit;

  gboolean started = bw_continuation_start (self.problem.continuation, x, direction);
  memcpy (start, started ? bw_continuation_point (self.problem.continuation) : x, side * sizeof *x);
  memcpy (heading, bw_continuation_tangent (self.problem.continuation), side * sizeof *x);
  gboolean wanted = bw_metric_distance (metric, x, start) <= reach && start[metric->n] >= metric->lo
                    && start[metric->n] <= metric->hi && least_margin (&self.problem, start) >= -SLACK
                    && !is_known (&self, known, start);
  if (wanted && started)
    shape = trace_both_ways (&self, start, heading, job);
  *lost = wanted && (!shape || (shape->nodes->len < 2 && shape->ends[0] != BW_STOP_BOUND));
  if (shape && !has_extent (shape, metric))
    g_clear_pointer (&shape, bw_branch_shape_free);
  bw_equilibrium_problem_clear (&self.problem);
  return shape;
}

void
bw_branch_shape_free (BwBranchShape *shape)
{
  g_ptr_array_unref (shape->nodes);
  g_free (shape);
}
