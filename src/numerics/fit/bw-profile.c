#include "numerics/fit/bw-profile.h"

#include "numerics/algebra/bw-bracket.h"

#include <math.h>

/* The root of the rise is about the distance in standard errors. A step aims to add this much to it, and the walk
 * ends there. */
#define STRIDE 0.45
#define FURTHEST 2.4
#define LONGEST_STEP 1.0
#define MOST_STEPS 120
#define MOST_HALVINGS 12

#define ENOUGH 1e-5
#define MOST_DESCENT_STEPS 50
#define END_ERROR 1e-4 /* of the step that holds the end */

/* A fit is better if it gains this much, besides the error of the runs. */
#define BETTER 1e-3

typedef struct
{
  BwDescent descent;
  const BwFitPoint *best;
  BwProfileSide *side;
  BwFitPoint from, to;
} Walk;

static double
height (const Walk *self, const BwFitPoint *point)
{
  return sqrt (2 * fmax (point->cost - self->best->cost, 0));
}

/* Fits `to` with the unknown at @z, from `from`. */
static void
hold_at (Walk *self, double z)
{
  self->to = self->from;
  bw_descent_slide (&self->descent, &self->to, z);
  bw_descent_run (&self->descent, &self->to);
  if (!isfinite (self->to.cost))
    {
      self->to = self->from;
      self->to.z[self->descent.held] = z;
      bw_descent_run (&self->descent, &self->to);
    }
  if (self->to.cost < fmin (self->best->cost - BETTER - self->best->noise, self->side->better.cost))
    self->side->better = self->to;
}

static void
record (const Walk *self, const BwFitPoint *point)
{
  const guint k = (guint) self->descent.held;

  g_array_append_vals (
      self->side->points,
      &(BwProfilePoint){ .value = bw_unknown_value (&self->descent.problem->unknowns[k], point->z[k]),
                         .rise = pow (height (self, point), 2) },
      1);
}

static double
above_level (double z, gpointer data)
{
  Walk *self = data;

  hold_at (self, z);
  return fmin (height (self, &self->to), 2 * FURTHEST) - sqrt (BW_PROFILE_LEVEL);
}

/* The interval ends between `from` and `to`. Leaves both as they were. */
static void
find_end (Walk *self)
{
  g_autofree BwFitPoint *outside = g_memdup2 (&self->to, sizeof self->to);
  const double a = self->from.z[self->descent.held], b = outside->z[self->descent.held],
               level = sqrt (BW_PROFILE_LEVEL);
  const double z = bw_bracket_zero (above_level, self, a, height (self, &self->from) - level, b,
                                    fmin (height (self, outside), 2 * FURTHEST) - level, END_ERROR * fabs (b - a));

  if (z != self->to.z[self->descent.held])
    hold_at (self, z);
  self->side->end = isfinite (self->to.cost) ? self->to : self->from;
  self->side->is_doubtful = !self->to.has_converged || !isfinite (outside->cost);
  record (self, &self->side->end);
  self->to = *outside;
}

static void
walk (Walk *self, const BwFitPoint *start, int direction)
{
  const guint k = (guint) self->descent.held, p = self->descent.problem->n_unknowns;
  const BwInterval bounds = bw_unknown_bounds (&self->descent.problem->unknowns[k]);
  const double edge = direction > 0 ? bounds.hi : bounds.lo,
               longest = fmin (LONGEST_STEP, bw_interval_width (bounds) / 8), level = sqrt (BW_PROFILE_LEVEL);
  double step = fmin (STRIDE / sqrt (start->curvature[k * p + k]), longest);
  guint halvings = 0;

  self->from = self->side->end = *start;
  self->side->is_doubtful = FALSE;
  for (guint steps = 0;
       self->from.z[k] != edge && height (self, &self->from) < FURTHEST && !isfinite (self->side->better.cost);
       steps++)
    {
      if (steps == MOST_STEPS || !bw_descent_may_go_on (&self->descent))
        {
          self->side->is_doubtful |= height (self, &self->from) < level;
          return;
        }
      hold_at (self, step < fabs (edge - self->from.z[k]) ? self->from.z[k] + direction * step : edge);

      const double rise = height (self, &self->to) - height (self, &self->from);

      if (rise > 2 * STRIDE && halvings++ < MOST_HALVINGS)
        {
          step = fmin (step, fabs (edge - self->from.z[k])) / 2;
          continue;
        }
      if (height (self, &self->to) <= level)
        self->side->end = self->to;
      else if (height (self, &self->from) <= level)
        find_end (self);
      if (!isfinite (self->to.cost))
        return;
      record (self, &self->to);
      self->from = self->to;
      step = fmin (step * (rise > STRIDE / 4 ? STRIDE / rise : 4), longest);
    }
}

/* Another fit whose value is inside the interval has a valley of its own, which may reach further. */
static void
walk_beside (Walk *self, const BwFitPoint *start, int direction)
{
  const guint k = (guint) self->descent.held;
  g_autofree BwProfileSide *before = g_memdup2 (self->side, sizeof *self->side);
  GArray *points = self->side->points;
  const guint count = points->len;
  const double end = bw_unknown_value (&self->descent.problem->unknowns[k], before->end.z[k]);

  walk (self, start, direction);

  const gboolean is_further = direction * (self->side->end.z[k] - before->end.z[k]) > 0;

  /* The first valley is drawn up to its end, and the other from there on. */
  for (guint i = points->len; i-- > 0;)
    if (is_further ? (i < count) == (direction * (g_array_index (points, BwProfilePoint, i).value - end) >= 0)
                   : i >= count)
      g_array_remove_index (points, i);
  if (is_further)
    return;
  self->side->end = before->end;
  self->side->is_doubtful = before->is_doubtful;
}

void
bw_profile_follow (const BwFitProblem *problem, const GArray *fits, guint unknown, int direction,
                   BwProfileSide *side, const BwJob *job)
{
  g_autofree Walk *self = g_new0 (Walk, 1);
  const BwInterval bounds = bw_unknown_bounds (&problem->unknowns[unknown]);

  self->descent = bw_descent_exact (problem, job);
  self->descent.held = (int) unknown;
  self->descent.enough = ENOUGH;
  self->descent.most_work = side->most_work;
  self->descent.most_steps = MOST_DESCENT_STEPS;
  self->best = &g_array_index (fits, BwFitPoint, 0);
  self->side = side;
  side->better.cost = INFINITY;
  for (guint i = 0; i < fits->len; i++)
    {
      const BwFitPoint *fit = &g_array_index (fits, BwFitPoint, i);

      if (i > 0
          && (2 * (fit->cost - self->best->cost) > BW_PROFILE_LEVEL
              || direction * (fit->z[unknown] - side->end.z[unknown]) > 0
              || direction * (fit->z[unknown] - self->best->z[unknown]) < 0))
        continue;
      if (i == 0)
        walk (self, fit, direction);
      else
        walk_beside (self, fit, direction);
    }
  side->work = self->descent.work;
  side->is_open = side->end.z[unknown] == (direction > 0 ? bounds.hi : bounds.lo);
}
