/* The stability of each step of a branch of steady states in space, and the special points inside it. */
#include "numerics/algebra/bw-orthogonal.h"
#include "numerics/space/bw-field-roots.h"
#include "numerics/space/bw-pattern-error.h"
#include "numerics/space/bw-pattern-follower.h"

#include <math.h>
#include <string.h>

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

static guint
deciding_mode (const BwPatternFollower *self)
{
  return bw_field_roots_differ (self->steady) ? DYNAMIC : STATIC;
}

static void
find_roots (BwPatternFollower *self, const double *x, guint mode)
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
mover_of (const BwPatternFollower *self, guint rank)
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
  BwPatternFollower *self = data;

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
  BwPatternFollower *self = data;

  find_roots (self, x, mode);
  *root = mover_of (self, rank).root;
  return self->is_complete ? mover_of (self, rank).growth : NAN;
}

static gboolean
has_crowd (const BwPatternFollower *self)
{
  return mover_of (self, BW_ROOT_CROWD).sign > 0;
}

/* With the roots that were found last. The grid need not hold all of a crowd. */
static BwPattern *
new_judged (const BwPatternFollower *self, const double *x)
{
  BwPattern *pattern = bw_pattern_new (self->steady, x);

  bw_pattern_judge (pattern, self->roots, self->is_complete && !has_crowd (self),
                    bw_field_roots_tolerance (self->steady));
  return pattern;
}

double *
bw_pattern_follower_new_arm (const BwPatternFollower *self, const double *tangent, double sign)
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

static BwPatternPoint *
add_point (BwPatternFollower *self, BwPatternEvent type, const double *x, const double *tangent)
{
  BwPatternPoint *point = g_new (BwPatternPoint, 1);

  *point = (BwPatternPoint){ .type = type,
                             .pattern = bw_pattern_new (self->steady, x),
                             .omega = NAN,
                             .error = NAN,
                             .arms = g_ptr_array_new_with_free_func (g_free) };
  point->pattern->stability = BW_STABILITY_CRITICAL;
  g_ptr_array_add (point->arms, bw_pattern_follower_new_arm (self, tangent, -1));
  g_ptr_array_add (self->branch->points, point);
  g_ptr_array_add (self->branch->patterns, bw_pattern_ref (point->pattern));
  return point;
}

/* The eigenfunction, less its part along the branch. */
static double *
new_shape (const BwPatternFollower *self, const double *eigenfunction, const double *tangent)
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
steady_branch_point (BwPatternFollower *self, BwCrossing *crossing)
{
  bw_continuation_inside (self->continuation, crossing->fraction - ASIDE, self->x, NULL);
  bw_continuation_inside (self->continuation, crossing->fraction + ASIDE, crossing->x, NULL);
  for (guint at = 0; at <= self->steady->size; at++)
    crossing->x[at] = (crossing->x[at] + self->x[at]) / 2;
}

static void
add_crossing (BwPatternFollower *self, BwCrossing *crossing, gboolean is_fold, const BwSample *next)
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

  g_ptr_array_add (point->arms, bw_pattern_follower_new_arm (self, next->tangent, 1));
  point->is_unconfirmed = !self->task->is_draft;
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
  point->is_unconfirmed = isnan (point->error);
  self->is_coarse = self->n_retries < MOST_RETRIES
                    && point->error > bw_pattern_allowed_error (steady->habitat, point->pattern->value)
                    && bw_habitat_refine (steady->habitat, elements->count) > 0;
}

/* A root that only creeps out of its error has not crossed. The static roots give the real crossings that they can,
 * and roots that cross together give one. */
static gboolean
counts (const BwPatternFollower *self, const GPtrArray *crossings, const BwCrossing *crossing)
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
add_sample (BwPatternFollower *self, const double *x)
{
  find_roots (self, x, deciding_mode (self));

  g_autoptr (BwPattern) pattern = new_judged (self, x);

  if (!bw_pattern_is_listed (self->task->habitat, self->branch->samples, pattern))
    g_ptr_array_add (self->branch->samples, g_steal_pointer (&pattern));
}

static void
add_samples (BwPatternFollower *self, double from, double to)
{
  for (guint k = 0; k < self->task->n_values && to > from; k++)
    if (!isnan (bw_continuation_locate_value (self->continuation, self->steady->size, self->task->values[k], from,
                                              to, self->x, NULL)))
      add_sample (self, self->x);
}

static double
parameter_slope (gpointer data, const double *x, const double *tangent)
{
  return tangent[((BwPatternFollower *) data)->steady->size];
}

/* The parameter turns at a fold, where a root crosses, or at the tip of a pitchfork, where it only touches zero.
 * FALSE at the second. */
static gboolean
look_inside (BwPatternFollower *self, const BwRootSource *source, const BwSample *next)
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
has_fold_again (const BwPatternFollower *self, guint first)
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

gboolean
bw_pattern_follower_visit (gpointer data, BwContinuation *continuation, const double *x, const double *tangent)
{
  static const BwStabilityMethods methods = { .matching = BW_MATCH_BY_RANK,
                                              .sample = take_sample,
                                              .follow = follow_root };
  BwPatternFollower *self = data;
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

  self->is_coarse = !pattern->is_crowded && pattern->stability != BW_STABILITY_UNKNOWN
                    && !bw_steady_field_is_resolved (self->steady);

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
