#include "numerics/space/bw-pattern-branch.h"

#include "numerics/algebra/bw-orthogonal.h"
#include "numerics/continuation/bw-continuation.h"
#include "numerics/continuation/bw-crossings.h"
#include "numerics/space/bw-field-roots.h"
#include "numerics/space/bw-pattern-error.h"

#include <math.h>
#include <string.h>

/* The first step from a branch point. Its square, the root there, stands clear of the roots' error. */
#define DEPARTURE 2e-3
/* The cosine within which two arms are one: twice the angle that a step may turn. */
#define SAME_ARM 0.92
/* A root is right to about the square of its eigenfunction's tail. */
#define SHAPE_TAIL 1e-3
/* At a fold the parameter moves by less than this share of what it does at the ends of the step. */
#define STILL 0.05
/* As shares of a step: how well a crossing is located, and a distance whose square is below that. */
#define PRECISION 1e-7
#define ASIDE 3e-4
#define SAME_CROSSING (10 * PRECISION)
/* A fold this near to an earlier one, as bw_pattern_distance () measures, is that one. */
#define SAME_FOLD 1e-5
#define RESERVE 0.3
/* A lobe of an eigenfunction counts from this share of its largest. */
#define LOBE 0.01
/* A point that misses its accuracy on so many grids is limited by something else, and is reported as it is. */
#define MOST_RETRIES 3

/* The roots of bw-field-roots.h, as the crossings' two modes. The second is there only where it differs. */
enum
{
  STATIC,
  DYNAMIC,
};

typedef struct
{
  BwPatternTask *task;
  BwSteadyField *steady;
  BwContinuation *continuation;
  BwPatternBranch *branch;
  BwSample *last;
  GArray *roots;
  gboolean is_complete, is_coarse, is_spent;
  gboolean is_resumed;      /* on a finer grid, from a pattern that the branch has already */
  gboolean retraces;        /* it has come back to a fold of its own, or to a mirror image of that */
  double reserve;           /* of the work, which it leaves to other branches */
  gboolean has_new_patches; /* at its last point, so that the elements must be shared out again */
  guint n_retries;          /* of this step */
  double *x, *tangent;
} Follower;

void
bw_pattern_point_free (BwPatternPoint *point)
{
  if (point == NULL)
    return;
  bw_pattern_unref (point->pattern);
  g_ptr_array_unref (point->arms);
  g_free (point->shape);
  g_free (point);
}

void
bw_pattern_branch_free (BwPatternBranch *branch)
{
  if (branch == NULL)
    return;
  g_ptr_array_unref (branch->patterns);
  g_ptr_array_unref (branch->points);
  g_ptr_array_unref (branch->samples);
  g_free (branch);
}

static gboolean
residual (gpointer data, const double *x, double *f)
{
  return bw_steady_field_residual (((Follower *) data)->steady, x, f);
}

static gboolean
factor (gpointer data, const double *x, const double *border)
{
  return bw_steady_field_factor (((Follower *) data)->steady, x, 0, border);
}

static gboolean
solve (gpointer data, double *rhs)
{
  return bw_steady_field_solve (((Follower *) data)->steady, rhs);
}

/* A sweep over decades is stepped in proportion at its low end. */
static void
weigh (gpointer data, const double *x, double *weights)
{
  const BwSteadyField *steady = ((Follower *) data)->steady;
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
  return bw_steady_field_margin (((Follower *) data)->steady, x);
}

static guint
deciding_mode (const Follower *self)
{
  return bw_field_roots_differ (self->steady) ? DYNAMIC : STATIC;
}

static void
find_roots (Follower *self, const double *x, guint mode)
{
  BwSteadyField *steady = self->steady;

  bw_steady_field_linearise (steady, x);
  self->is_complete = mode == STATIC ? bw_field_roots_static (steady, self->roots)
                                     : bw_field_roots_dynamic (steady, self->roots, self->task->job);
  if (bw_field_check (steady->field) != BW_FIELD_SOUND)
    {
      self->branch->is_ill_posed = TRUE;
      self->is_complete = FALSE;
      g_array_set_size (self->roots, 0);
    }
}

/* Growth is in units of the fastest reaction. Past the roots that were found, all lie well to the left. */
static BwMover
mover_of (const Follower *self, guint rank)
{
  const double scale = self->steady->scale, tolerance = bw_field_roots_tolerance (self->steady) / scale;
  const double complex root = rank < self->roots->len ? g_array_index (self->roots, double complex, rank) : -scale;
  const double growth = creal (root) / scale;

  return (BwMover){ .root = root,
                    .growth = growth,
                    .tolerance = tolerance,
                    .sign = (growth > tolerance) - (growth < -tolerance),
                    .weight = 1 };
}

static void
take_sample (gpointer data, BwSample *sample, guint wanted)
{
  Follower *self = data;

  sample->first_mode = wanted == BW_ALL_MODES ? STATIC : wanted;
  for (guint mode = sample->first_mode; mode <= MIN (wanted, deciding_mode (self)); mode++)
    {
      BwModeRoots roots = { .first = sample->movers->len };
      BwMover mover;

      find_roots (self, sample->x, mode);
      do
        {
          mover = mover_of (self, roots.count++);
          roots.n_unstable += mover.sign > 0;
          sample->neutral |= mover.sign == 0;
          g_array_append_val (sample->movers, mover);
        }
      while (mover.sign >= 0 && roots.count < BW_ROOT_CROWD);
      sample->n_unstable = roots.n_unstable = self->is_complete ? roots.n_unstable : BW_ROOTS_UNKNOWN;
      g_array_append_val (sample->modes, roots);
    }
}

static double
follow_root (gpointer data, const double *x, guint mode, guint rank, double complex *root)
{
  Follower *self = data;

  find_roots (self, x, mode);
  *root = mover_of (self, rank).root;
  return self->is_complete ? mover_of (self, rank).growth : NAN;
}

static gboolean
has_crowd (const Follower *self)
{
  return mover_of (self, BW_ROOT_CROWD).sign > 0;
}

/* With the roots that were found last. The grid need not hold all of a crowd. */
static BwPattern *
new_judged (const Follower *self, const double *x)
{
  BwPattern *pattern = bw_pattern_new (self->steady, x);

  bw_pattern_judge (pattern, self->roots, self->is_complete && !has_crowd (self),
                    bw_field_roots_tolerance (self->steady));
  return pattern;
}

static double *
new_arm (const Follower *self, const double *tangent, double sign)
{
  const BwSteadyField *steady = self->steady;
  const BwElements *elements = &steady->field->elements;
  const double *weights = bw_continuation_weights (self->continuation);
  const gsize count = (gsize) steady->habitat->n * BW_ARM_PLACES;
  double *arm = g_new (double, count + 1), length;
  g_autofree double *y = g_new (double, steady->field->size);

  bw_steady_field_expand (steady, tangent, y);
  for (gsize at = 0; at < count; at++)
    {
      const gsize i = at / BW_ARM_PLACES;

      arm[at] = sign * weights[i * steady->n_own] * sqrt ((double) steady->n_own / BW_ARM_PLACES)
                * bw_elements_value (elements, y + i * elements->n_nodes,
                                     (double) (at % BW_ARM_PLACES) / (BW_ARM_PLACES - 1));
    }
  arm[count] = sign * weights[steady->size] * tangent[steady->size];
  bw_orthonormalise (arm, count + 1, 0, &length);
  return arm;
}

/* On a circle, the two sides of a branch point are shifts of each other. */
static gboolean
has_arm (const Follower *self, const BwPatternPoint *point, const double *arm)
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

static BwPatternPoint *
add_point (Follower *self, BwPatternEvent type, const double *x, const double *tangent)
{
  BwPatternPoint *point = g_new (BwPatternPoint, 1);

  *point = (BwPatternPoint){ .type = type,
                             .pattern = bw_pattern_new (self->steady, x),
                             .omega = NAN,
                             .error = NAN,
                             .arms = g_ptr_array_new_with_free_func (g_free) };
  point->pattern->stability = BW_STABILITY_CRITICAL;
  g_ptr_array_add (point->arms, new_arm (self, tangent, -1));
  g_ptr_array_add (self->branch->points, point);
  g_ptr_array_add (self->branch->patterns, bw_pattern_ref (point->pattern));
  return point;
}

/* The eigenfunction, less its part along the branch. */
static double *
new_shape (const Follower *self, const double *eigenfunction, const double *tangent)
{
  const BwSteadyField *steady = self->steady;
  const double *weights = bw_continuation_weights (self->continuation);
  const gsize count = steady->size + 1;
  g_autofree double *pair = g_new0 (double, 2 * count);
  double *shape = g_new (double, steady->field->size + 1), parts[2];

  memcpy (pair, tangent, count * sizeof (double));
  bw_steady_field_reduce (steady, eigenfunction, pair + count);
  for (gsize at = 0; at < 2 * count; at++)
    pair[at] *= weights[at % count];
  bw_orthonormalise (pair, count, 0, parts);
  bw_orthonormalise (pair, count, 1, parts);
  for (gsize at = 0; at < count; at++)
    pair[count + at] /= weights[at];
  bw_steady_field_expand (steady, pair + count, shape);
  shape[steady->field->size] = pair[2 * count - 1];
  return shape;
}

/* Whether a state that is at the bottom of its range goes below it, whichever way the @eigenfunction is added. In a
 * drift the lobes upstream are too faint for the range itself to tell. */
static gboolean
turns_negative (const BwSteadyField *steady, const BwPattern *pattern, const double *eigenfunction)
{
  const gsize n_nodes = pattern->elements.n_nodes;

  for (gsize i = 0; i < pattern->n; i++)
    {
      BwInterval span = bw_interval_point (0);
      double largest = 0;

      for (gsize node = 0; node < n_nodes; node++)
        {
          span =
              bw_interval_join (span, bw_interval_point (eigenfunction[i * n_nodes + node] / steady->gauge[node]));
          largest = fmax (largest, fabs (eigenfunction[i * n_nodes + node]));
        }
      if (pattern->max[i] <= steady->habitat->ranges[i].lo && largest > LOBE * steady->units[i]
          && fmin (span.hi, -span.lo) > LOBE * fmax (span.hi, -span.lo))
        return TRUE;
    }
  return FALSE;
}

/* At a branch point rounding error runs off along the other branch, so it is taken between two points beside it. */
static void
steady_branch_point (Follower *self, BwCrossing *crossing)
{
  bw_continuation_inside (self->continuation, crossing->fraction - ASIDE, self->x, NULL);
  bw_continuation_inside (self->continuation, crossing->fraction + ASIDE, crossing->x, NULL);
  for (guint at = 0; at <= self->steady->size; at++)
    crossing->x[at] = (crossing->x[at] + self->x[at]) / 2;
}

static void
add_crossing (Follower *self, BwCrossing *crossing, gboolean is_fold, const BwSample *next)
{
  BwSteadyField *steady = self->steady;
  const BwElements *elements = &steady->field->elements;
  const gboolean is_pair = cimag (crossing->root) != 0;
  g_autofree double *eigenfunction = g_new (double, steady->field->size);

  if (!is_pair && !is_fold)
    steady_branch_point (self, crossing);

  BwPatternPoint *point = add_point (self,
                                     is_pair   ? BW_PATTERN_HOPF
                                     : is_fold ? BW_PATTERN_FOLD
                                               : BW_PATTERN_BRANCH,
                                     crossing->x, self->last->tangent);

  g_ptr_array_add (point->arms, new_arm (self, next->tangent, 1));
  point->omega = is_pair ? fabs (cimag (crossing->root)) : NAN;
  point->n_unstable = (guint) MAX (0, MIN (self->last->n_unstable, next->n_unstable));
  bw_steady_field_linearise (steady, crossing->x);
  if (!bw_field_roots_shape (steady, crossing->mode == STATIC, crossing->root, eigenfunction))
    return;
  for (gsize i = 0; i < steady->habitat->n; i++)
    self->is_coarse |=
        bw_elements_tail (elements, eigenfunction + i * elements->n_nodes) > SHAPE_TAIL * steady->units[i];
  if (point->type == BW_PATTERN_BRANCH && crossing->mode == STATIC
      && !turns_negative (steady, point->pattern, eigenfunction))
    point->shape = new_shape (self, eigenfunction, next->tangent);
  if (self->is_coarse || self->task->is_draft)
    return;
  point->error =
      bw_pattern_find_error (steady, self->continuation, crossing, crossing->mode == STATIC, self->task->job);
  self->is_coarse = self->n_retries < MOST_RETRIES
                    && point->error > bw_pattern_allowed_error (steady->habitat, point->pattern->value)
                    && bw_habitat_refine (steady->habitat, elements->count) > 0;
}

/* A root that only creeps out of its error has not crossed. The static roots give the real crossings that they can,
 * and roots that cross together give one. */
static gboolean
counts (const Follower *self, const GPtrArray *crossings, const BwCrossing *crossing)
{
  if (crossing->weight == 0 || crossing->fraction <= 0 || crossing->fraction >= 1)
    return FALSE;
  if (cimag (crossing->root) != 0 && crossing->mode != deciding_mode (self))
    return FALSE;
  for (guint k = 0, is_earlier = TRUE; k < crossings->len; k++)
    {
      const BwCrossing *other = crossings->pdata[k];
      const double gap = fabs (other->fraction - crossing->fraction);

      is_earlier &= other != crossing;
      if (other->weight > 0 && cabs (other->root - crossing->root) <= sqrt (PRECISION) * self->steady->scale
          && (other->mode == crossing->mode
                  ? is_earlier && gap < SAME_CROSSING
                  : other->mode == STATIC && cimag (other->root) == 0 && gap < sqrt (PRECISION)))
        return FALSE;
    }
  return TRUE;
}

static void
add_sample (Follower *self, const double *x)
{
  find_roots (self, x, deciding_mode (self));

  g_autoptr (BwPattern) pattern = new_judged (self, x);

  if (!bw_pattern_is_listed (self->task->habitat, self->branch->samples, pattern))
    g_ptr_array_add (self->branch->samples, g_steal_pointer (&pattern));
}

static void
add_samples (Follower *self, double from, double to)
{
  for (guint k = 0; k < self->task->n_values && to > from; k++)
    if (!isnan (bw_continuation_locate_value (self->continuation, self->steady->size, self->task->values[k], from,
                                              to, self->x, NULL)))
      add_sample (self, self->x);
}

static double
parameter_slope (gpointer data, const double *x, const double *tangent)
{
  return tangent[((Follower *) data)->steady->size];
}

/* The parameter turns at a fold, where a root crosses, or at the tip of a pitchfork, where it only touches zero.
 * FALSE at the second. */
static gboolean
look_inside (Follower *self, const BwRootSource *source, const BwSample *next)
{
  const guint last = self->steady->size;
  const double before = self->last->tangent[last], after = next->tangent[last];
  g_autoptr (GPtrArray) crossings = bw_crossings_find (source, self->last, 0, next, 1);
  const BwCrossing *fold = NULL;
  double turn = 1;

  for (guint k = 0; k < crossings->len && before * after < 0; k++)
    {
      const BwCrossing *crossing = crossings->pdata[k];

      if (crossing->mode == STATIC && cimag (crossing->root) == 0 && counts (self, crossings, crossing)
          && fabs (crossing->tangent[last])
                 < (fold != NULL ? fabs (fold->tangent[last]) : STILL * fabs (after - before)))
        fold = crossing;
    }

  const gboolean is_tip = before * after < 0 && fold == NULL && !self->last->neutral && !next->neutral;

  if (before * after < 0)
    turn = fold != NULL ? fold->fraction
                        : bw_continuation_locate (self->continuation, parameter_slope, self, 0, before, 1, after,
                                                  self->x, self->tangent);
  turn = isnan (turn) ? before / (before - after) : turn;
  for (guint k = 0; k < crossings->len; k++)
    if (counts (self, crossings, crossings->pdata[k])
        && !(is_tip && ((BwCrossing *) crossings->pdata[k])->fraction > turn))
      add_crossing (self, crossings->pdata[k], crossings->pdata[k] == fold, next);
  for (guint k = 0; k < crossings->len; k++)
    self->branch->has_lost_crossing |= ((const BwCrossing *) crossings->pdata[k])->weight == 0
                                       && ((const BwCrossing *) crossings->pdata[k])->change != 0;
  add_samples (self, 0, turn);
  if (!is_tip)
    {
      add_samples (self, turn, 1);
      return TRUE;
    }
  bw_continuation_inside (self->continuation, turn, self->x, NULL);
  add_point (self, BW_PATTERN_BRANCH, self->x, self->last->tangent)->is_end = TRUE;
  return FALSE;
}

/* Whether a point from number @first on is an earlier fold again. */
static gboolean
has_fold_again (const Follower *self, guint first)
{
  const GPtrArray *points = self->branch->points;

  for (guint k = first; k < points->len; k++)
    for (guint j = 0; j < first; j++)
      {
        const BwPatternPoint *point = points->pdata[k], *earlier = points->pdata[j];

        if (point->type == BW_PATTERN_FOLD && earlier->type == BW_PATTERN_FOLD
            && bw_pattern_distance (self->task->habitat, point->pattern, earlier->pattern) < SAME_FOLD)
          return TRUE;
      }
  return FALSE;
}

static gboolean
visit (gpointer data, BwContinuation *continuation, const double *x, const double *tangent)
{
  static const BwStabilityMethods methods = { .matching = BW_MATCH_BY_RANK,
                                              .sample = take_sample,
                                              .follow = follow_root };
  Follower *self = data;
  const BwRootSource source = { .methods = &methods,
                                .data = self,
                                .continuation = continuation,
                                .n_unknowns = self->steady->size + 1,
                                .precision = PRECISION,
                                .job = self->task->job };

  bw_steady_field_linearise (self->steady, x);
  self->is_coarse |= !bw_steady_field_holds_state (self->steady);
  self->task->work -= self->steady->work;
  self->steady->work = 0;
  self->is_spent = self->task->work <= self->reserve;
  if (self->is_coarse || self->is_spent)
    return FALSE;

  BwPatternBranch *branch = self->branch;
  const gboolean has_new_patches = self->steady->field->patches == BW_PATCHES_CHANGED;
  const guint n_patterns = branch->patterns->len, n_points = branch->points->len, n_samples = branch->samples->len;
  BwSample *next = bw_sample_take (&source, x, tangent, 0, BW_ALL_MODES, FALSE);
  g_autoptr (BwPattern) pattern = new_judged (self, x);

  self->is_coarse = !pattern->is_crowded && !branch->is_ill_posed && !bw_steady_field_is_resolved (self->steady);

  const gboolean goes_on = self->last == NULL || self->is_coarse || look_inside (self, &source, next);

  self->retraces = !self->is_coarse && has_fold_again (self, n_points);
  if (self->is_coarse || self->retraces)
    {
      g_ptr_array_set_size (branch->patterns, (int) n_patterns + self->retraces);
      g_ptr_array_set_size (branch->points, (int) n_points);
      g_ptr_array_set_size (branch->samples, (int) n_samples);
      bw_sample_free (next);
      return FALSE;
    }
  for (guint k = 0; k < self->task->n_values && goes_on; k++)
    if (pattern->value == self->task->values[k]
        && !bw_pattern_is_listed (self->task->habitat, self->branch->samples, pattern))
      g_ptr_array_add (self->branch->samples, bw_pattern_ref (pattern));
  if (goes_on && !self->is_resumed)
    g_ptr_array_add (self->branch->patterns, g_steal_pointer (&pattern));
  self->n_retries = self->is_resumed ? self->n_retries : 0;
  self->is_resumed = FALSE;
  g_clear_pointer (&self->last, bw_sample_free);
  self->last = next;
  self->has_new_patches = goes_on && has_new_patches;
  return goes_on && !has_new_patches;
}

static void
leave_grid (Follower *self)
{
  bw_continuation_free (self->continuation);
  g_clear_pointer (&self->steady, bw_steady_field_free);
  g_clear_pointer (&self->last, bw_sample_free);
  g_free (self->x);
  g_free (self->tangent);
}

static void
enter_grid (Follower *self, guint n_elements, double value)
{
  static const BwProblem problem = {
    .residual = residual, .factor = factor, .solve = solve, .weights = weigh, .margin = margin, .visit = visit
  };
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
follower_init (Follower *self, BwPatternTask *task)
{
  *self = (Follower){ .task = task,
                      .reserve = RESERVE * task->work,
                      .branch = g_new (BwPatternBranch, 1),
                      .roots = g_array_new (FALSE, FALSE, sizeof (double complex)) };
  *self->branch =
      (BwPatternBranch){ .patterns = bw_pattern_list_new (),
                         .samples = bw_pattern_list_new (),
                         .points = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_pattern_point_free) };
}

static void
follower_clear (Follower *self)
{
  leave_grid (self);
  bw_pattern_branch_free (self->branch);
  g_array_unref (self->roots);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Follower, follower_clear)

/* @y and @direction are vectors on other @elements. */
static void
import (Follower *self, const BwElements *elements, const double *y, double value, const double *direction,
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
resume (Follower *self, guint n_elements)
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
run (Follower *self, guint end)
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
      g_auto (Follower) self;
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
depart (Follower *self, const BwPatternPoint *point, int side)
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
      g_auto (Follower) self;

      follower_init (&self, task);
      enter_grid (&self, count, point->pattern->value);
      if (!depart (&self, point, side))
        {
          *failed = TRUE;
          return NULL;
        }

      const double *x = bw_continuation_point (self.continuation), value = x[self.steady->size];
      g_autofree double *arm = new_arm (&self, bw_continuation_tangent (self.continuation), 1);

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
