#include "numerics/space/bw-pattern-follower.h"

#include "numerics/algebra/bw-orthogonal.h"

#include <math.h>
#include <string.h>

/* The first step from a branch point. Its square, the root there, stands clear of the roots' error. */
#define DEPARTURE 2e-3
/* The cosine within which two arms are one: twice the angle that a step may turn. */
#define SAME_ARM 0.92
/* The share of the work left that a branch may not take. */
#define RESERVE 0.3

static gboolean
residual (gpointer data, const double *x, double *f)
{
  return bw_steady_field_residual (((BwPatternFollower *) data)->steady, x, f);
}

static gboolean
factor (gpointer data, const double *x, const double *border)
{
  return bw_steady_field_factor (((BwPatternFollower *) data)->steady, x, 0, border);
}

static gboolean
solve (gpointer data, double *rhs)
{
  return bw_steady_field_solve (((BwPatternFollower *) data)->steady, rhs);
}

/* A sweep over decades is stepped in proportion at its low end. */
static void
weigh (gpointer data, const double *x, double *weights)
{
  const BwSteadyField *steady = ((BwPatternFollower *) data)->steady;
  const BwSweep sweep = steady->habitat->sweep;

  for (gsize i = 0; i < steady->habitat->n; i++)
    {
      double unit = steady->habitat->sizes[i];

      for (gsize node = 0; node < steady->n_own; node++)
        unit = fmax (unit, fabs (x[i * steady->n_own + node]));
      for (gsize node = 0; node < steady->n_own; node++)
        weights[i * steady->n_own + node] = 1 / (unit * sqrt (steady->size));
    }
  weights[steady->size] =
      1 / fmin (sweep.hi - sweep.lo, sweep.lo > 0 ? 5 * fmax (x[steady->size], sweep.lo) : INFINITY);
}

static double
margin (gpointer data, const double *x, const double *tangent)
{
  return bw_steady_field_margin (((BwPatternFollower *) data)->steady, x);
}

/* On a circle, the two sides of a branch point are shifts of each other. */
static gboolean
has_arm (const BwPatternFollower *self, const BwPatternPoint *point, const double *arm)
{
  const gsize count = (gsize) self->steady->habitat->n * BW_ARM_PLACES;

  for (guint k = 0; k < point->arms->len; k++)
    {
      const double *other = point->arms->pdata[k], direct = bw_dot (arm, other, count + 1);
      double mirrored = arm[count] * other[count];

      for (gsize at = 0; at < count; at++)
        mirrored += arm[at] * other[at + BW_ARM_PLACES - 1 - 2 * (at % BW_ARM_PLACES)];
      if (fmax (direct, mirrored) > SAME_ARM
          || (self->steady->is_even && point->pattern->is_constant && fabs (arm[count]) < 1 - SAME_ARM
              && -direct > SAME_ARM))
        return TRUE;
    }
  return FALSE;
}

static void
leave_grid (BwPatternFollower *self)
{
  bw_continuation_free (self->continuation);
  g_clear_pointer (&self->steady, bw_steady_field_free);
  g_clear_pointer (&self->last, bw_sample_free);
  g_free (self->x);
  g_free (self->tangent);
}

static void
enter_grid (BwPatternFollower *self, guint n_elements, double value)
{
  static const BwProblem problem = { .residual = residual,
                                     .factor = factor,
                                     .solve = solve,
                                     .weights = weigh,
                                     .margin = margin,
                                     .visit = bw_pattern_follower_visit };
  static const BwContinuationOptions options = {
    .max_step = 0.04, .tolerance = 1e-9, .max_steps = 1000, .detect_loops = TRUE, .reuse_factors = TRUE
  };
  const BwHabitat *habitat = self->task->habitat;

  leave_grid (self);
  self->steady = bw_steady_field_new (habitat, n_elements, value);
  self->continuation = bw_continuation_new (&problem, self, self->steady->size + 1, &options);
  self->x = g_new (double, self->steady->size + 1);
  self->tangent = g_new0 (double, self->steady->size + 1);
  bw_continuation_bound (self->continuation, self->steady->size, habitat->sweep.lo, habitat->sweep.hi);
}

static void
follower_init (BwPatternFollower *self, BwPatternTask *task)
{
  *self = (BwPatternFollower){ .task = task,
                               .reserve = RESERVE * task->work,
                               .branch = g_new (BwPatternBranch, 1),
                               .roots = g_array_new (FALSE, FALSE, sizeof (double complex)) };
  *self->branch =
      (BwPatternBranch){ .patterns = bw_pattern_list_new (),
                         .samples = bw_pattern_list_new (),
                         .points = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_pattern_point_free) };
}

static void
follower_clear (BwPatternFollower *self)
{
  leave_grid (self);
  bw_pattern_branch_free (self->branch);
  g_array_unref (self->roots);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (BwPatternFollower, follower_clear)

/* @y and @direction are vectors on other @elements. */
static void
import (BwPatternFollower *self, const BwElements *elements, const double *y, double value, const double *direction,
        double heading)
{
  bw_steady_field_import (self->steady, elements, y, self->x);
  if (direction != NULL)
    bw_steady_field_import (self->steady, elements, direction, self->tangent);
  self->x[self->steady->size] = value;
  self->tangent[self->steady->size] = heading;
}

/* Starts again on new elements, from the last point that was resolved. */
static gboolean
resume (BwPatternFollower *self, guint n_elements)
{
  const BwElements elements = self->steady->field->elements;
  const double *x = self->last != NULL ? self->last->x : bw_continuation_point (self->continuation),
               *tangent = self->last != NULL ? self->last->tangent : bw_continuation_tangent (self->continuation);
  const double value = x[self->steady->size], heading = tangent[self->steady->size];
  g_autofree double *y = g_new (double, self->steady->field->size),
                    *direction = g_new (double, self->steady->field->size);

  bw_steady_field_expand (self->steady, x, y);
  bw_steady_field_expand (self->steady, tangent, direction);
  self->is_resumed |= self->last != NULL;
  self->n_retries++;
  enter_grid (self, n_elements, value);
  import (self, &elements, y, value, direction, heading);
  return bw_continuation_start (self->continuation, self->x, self->tangent);
}

/* Follows the branch from its start to one @end. Returns whether its grid changed on the way, so that it may
 * have passed its start unseen. */
static gboolean
run (BwPatternFollower *self, guint end)
{
  gboolean has_changed = FALSE;

  self->is_resumed = FALSE;
  self->n_retries = 0;
  for (;;)
    {
      const guint finer = bw_habitat_refine (self->task->habitat, self->steady->field->elements.count);

      self->is_coarse = self->retraces = self->has_new_patches = FALSE;
      self->branch->stops[end] = bw_continuation_run (self->continuation, self->task->job);
      if (self->is_spent)
        self->branch->stops[end] = BW_STOP_STEP_LIMIT;
      if (self->retraces)
        {
          self->branch->stops[end] = BW_STOP_CLOSED;
          return FALSE;
        }
      if ((!self->is_coarse && !self->has_new_patches) || self->is_spent)
        return has_changed;
      if (self->is_coarse && finer == 0)
        {
          self->branch->is_coarse = TRUE;
          return has_changed;
        }
      has_changed |= self->last != NULL;
      if (!resume (self, self->is_coarse ? finer : self->steady->field->elements.count))
        {
          self->branch->stops[end] = BW_STOP_STEP_TOO_SMALL;
          return has_changed;
        }
    }
}

static void
reverse (GPtrArray *list)
{
  for (guint k = 0; k < list->len / 2; k++)
    {
      BwPattern *first = list->pdata[k];

      list->pdata[k] = list->pdata[list->len - 1 - k];
      list->pdata[list->len - 1 - k] = first;
    }
}

/* A loop is seen to close only on the grid that it began on, so one whose grid changes is followed again. */
BwPatternBranch *
bw_pattern_branch_through (BwPatternTask *task, const BwPattern *seed)
{
  for (guint count = bw_pattern_least_elements (task->habitat, seed);;)
    {
      g_auto (BwPatternFollower) self;
      gboolean has_changed = FALSE;

      follower_init (&self, task);
      self.branch->stops[0] = self.branch->stops[1] = BW_STOP_BOUND;
      for (guint end = 0; end < 2; end++)
        {
          if (self.branch->stops[0] == BW_STOP_CLOSED && !self.retraces)
            self.branch->stops[1] = BW_STOP_CLOSED;
          else if (seed->value != (end == 0 ? task->habitat->sweep.lo : task->habitat->sweep.hi))
            {
              enter_grid (&self, count, seed->value);
              import (&self, &seed->elements, seed->y, seed->value, NULL, end == 0 ? -1 : 1);
              if (!bw_continuation_start (self.continuation, self.x, self.tangent))
                return NULL;
              has_changed = run (&self, end);
            }
          if (end == 0)
            reverse (self.branch->patterns);
        }
      if (self.branch->stops[1] != BW_STOP_CLOSED || !has_changed)
        return g_steal_pointer (&self.branch);
      count = self.steady->field->elements.count;
    }
}

static gboolean
depart (BwPatternFollower *self, const BwPatternPoint *point, int side)
{
  const BwPattern *origin = point->pattern;
  const guint size = self->steady->size;

  import (self, &origin->elements, origin->y, origin->value, point->shape,
          point->shape[(gsize) origin->n * origin->elements.n_nodes]);
  for (guint at = 0; at <= size; at++)
    {
      self->tangent[at] *= side;
      self->x[at] += DEPARTURE * self->tangent[at];
    }
  return bw_continuation_start (self->continuation, self->x, self->tangent);
}

BwPatternBranch *
bw_pattern_branch_from (BwPatternTask *task, BwPatternPoint *point, int side, gboolean *failed)
{
  for (guint count = point->pattern->elements.count;;)
    {
      g_auto (BwPatternFollower) self;

      follower_init (&self, task);
      enter_grid (&self, count, point->pattern->value);
      if (!depart (&self, point, side))
        {
          *failed = TRUE;
          return NULL;
        }

      const double *x = bw_continuation_point (self.continuation), value = x[self.steady->size];
      g_autofree double *arm = bw_pattern_follower_new_arm (&self, bw_continuation_tangent (self.continuation), 1);

      if (has_arm (&self, point, arm) || margin (&self, x, NULL) < 0 || value < task->habitat->sweep.lo
          || value > task->habitat->sweep.hi)
        return NULL;
      g_ptr_array_add (self.branch->patterns, bw_pattern_ref (point->pattern));
      self.branch->stops[0] = BW_STOP_PROBLEM;
      if (run (&self, 1) && self.branch->stops[1] == BW_STOP_CLOSED)
        {
          count = self.steady->field->elements.count;
          continue;
        }
      g_ptr_array_add (point->arms, g_steal_pointer (&arm));
      return g_steal_pointer (&self.branch);
    }
}
