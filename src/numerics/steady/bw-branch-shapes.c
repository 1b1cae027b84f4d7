#include "numerics/steady/bw-branch-shapes.h"

#include "kernel/bw-sizes.h"
#include "kernel/bw-totals.h"
#include "numerics/steady/bw-branch-point.h"
#include "numerics/steady/bw-search.h"

#include <math.h>
#include <string.h>

#define MAX_SHAPES 300
#define MAX_NEGATIVE_SHAPES 100
#define N_SEEDS 59

/* As shares of the sweep: the first seed, and the distance of the next two from its ends. */
#define FIRST_SEED 0.4729
#define END_SEED 1.37e-6

/* A state without a range is followed to this many times the largest value at which it was found. */
#define CEILING 100

/* How far from a known branch another is looked for, in scaled length. A multiple point is blurred much further. */
#define SWITCH_OFFSET (10 * BW_BRANCH_BLUR)
#define MULTIPLE_SWITCH_OFFSET BW_BRANCH_STEP
#define SWITCH_REACH (2.5 * BW_BRANCH_STEP)

typedef struct
{
  const BwMetric *metric;
  guint count;
  double values[N_SEEDS];
  BwSearch *searches[N_SEEDS];
} Seeds;

/* Values at irregular places, which are unlikely to be special, in an order that spreads any first few. Two lie
 * close to the ends, for branches that only just enter the range, and the last is the model's own. */
static void
choose_values (Seeds *seeds)
{
  const BwMetric *metric = seeds->metric;
  double own = bw_system_get_model (metric->system)->parameters[metric->parameter].value;
  seeds->count = metric->n > 30 ? 6 : metric->n > 3 ? 26 : N_SEEDS - 1;
  for (guint i = 0; i < seeds->count; i++)
    {
      double share = i == 1   ? END_SEED
                     : i == 2 ? 1 - END_SEED
                              : fmod (FIRST_SEED + (sqrt (5) - 1) / 2 * (i ? i - 2 : 0), 1);
      seeds->values[i] = bw_metric_is_logarithmic (metric) && (i == 1 || i % 3 > 0)
                             ? metric->lo * pow (metric->hi / metric->lo, share)
                             : metric->lo + share * (metric->hi - metric->lo);
    }
  if (own > metric->lo && own < metric->hi)
    seeds->values[seeds->count++] = own;
}

static void
search_at (guint index, const BwJob *job, gpointer data)
{
  Seeds *seeds = data;
  g_autoptr (BwSystem) system = bw_system_copy (seeds->metric->system);
  bw_system_set_parameter (system, seeds->metric->parameter, seeds->values[index]);
  seeds->searches[index] = bw_search_run (system, seeds->metric->populations, index + 1, job);
}

/* The values that one state was found to have. */
typedef struct
{
  double smallest, largest, log_sum;
  guint count;
} Tally;

static Tally
tally_state (const Seeds *seeds, guint state, gboolean with_negative)
{
  Tally tally = { .smallest = INFINITY };
  for (guint k = 0; k < seeds->count; k++)
    for (guint j = 0; j < seeds->searches[k]->found->len; j++)
      {
        const BwFound *found = g_ptr_array_index (seeds->searches[k]->found, j);
        double value = fabs (found->state[state]);
        if (value == 0 || (found->negative && !with_negative))
          continue;
        tally.smallest = fmin (tally.smallest, value);
        tally.largest = fmax (tally.largest, value);
        tally.log_sum += log (value);
        tally.count++;
      }
  return tally;
}

/* A state's floor is about the smallest size that it is seen to have, but not far below its typical size. */
static void
choose_scales (BwBranchShapes *self, const Seeds *seeds)
{
  BwMetric *metric = &self->metric;
  const BwModel *model = bw_system_get_model (metric->system);
  g_autoptr (BwSystem) system = bw_system_copy (metric->system);
  bw_system_set_parameter (system, metric->parameter, seeds->values[0]);

  g_autofree double *sizes = bw_system_find_sizes (system);
  for (guint i = 0; i < metric->n; i++)
    {
      Tally all = tally_state (seeds, i, TRUE), own = tally_state (seeds, i, FALSE);
      const Tally *seen = own.count > 0 ? &own : &all;
      metric->floors[i] =
          seen->count > 0 ? fmax (seen->smallest, 0.1 * exp (seen->log_sum / seen->count)) : 0.01 * sizes[i];
      metric->floors[i] = fmax (metric->floors[i], BW_BRANCH_SLACK * seen->largest);
      metric->ceilings[i] = model->states[i].has_range ? INFINITY
                            : self->narrowed           ? model->states[i].hi
                                                       : CEILING * fmax (sizes[i], all.largest);
    }
}

static void
note (BwBranchShapes *self, BwStatus status)
{
  if (self->status == BW_STATUS_OK || status == BW_STATUS_CANCELLED)
    self->status = status;
}

static gboolean
is_full (const BwBranchShapes *self, gboolean negative)
{
  guint count = 0;
  for (guint k = 0; k < self->shapes->len; k++)
    count += ((const BwBranchShape *) g_ptr_array_index (self->shapes, k))->negative == negative;
  return count >= (negative ? MAX_NEGATIVE_SHAPES : MAX_SHAPES);
}

/* FALSE where there should be a branch, and it could not be followed. One that ends where a population passes
 * through zero goes on as another. */
static gboolean
follow (BwBranchShapes *self, const double *x, const double *direction, double reach, const BwJob *job)
{
  const BwMetric *metric = &self->metric;
  gboolean lost = FALSE, negative = bw_metric_is_negative (metric, x);
  if (bw_job_is_cancelled (job))
    note (self, BW_STATUS_CANCELLED);
  else if (!negative && is_full (self, FALSE))
    note (self, BW_STATUS_STEP_LIMIT);
  if (bw_job_is_cancelled (job) || is_full (self, negative))
    return TRUE;

  BwBranchShape *shape = bw_branch_shape_follow (metric, self->shapes, x, direction, reach, &lost, job);
  if (!shape)
    return !lost;

  g_autofree double *beyond = g_new (double, metric->n + 1);
  g_ptr_array_add (self->shapes, shape);
  for (guint end = 0; end < 2; end++)
    if (shape->ends[end] == BW_STOP_PROBLEM)
      {
        const BwShapeNode *node = bw_branch_shape_end (shape, end);
        for (guint i = 0; i <= metric->n; i++)
          beyond[i] = node->x[i] + (end == 0 ? -SWITCH_OFFSET : SWITCH_OFFSET) * node->tangent[i];
        follow (self, beyond, node->tangent, SWITCH_OFFSET, job);
      }
  return TRUE;
}

static void
follow_seeds (BwBranchShapes *self, const Seeds *seeds, const BwJob *job)
{
  guint n = self->metric.n, degenerate = 0, lost = 0;
  g_autofree double *x = g_new0 (double, n + 1);
  g_autofree double *direction = g_new0 (double, n + 1);
  direction[n] = 1;

  for (guint k = 0; k < seeds->count; k++)
    {
      const BwSearch *search = seeds->searches[k];
      gboolean any_lost = FALSE;
      for (guint j = 0; j < search->found->len; j++)
        {
          const BwFound *found = g_ptr_array_index (search->found, j);
          memcpy (x, found->state, n * sizeof *x);
          x[n] = seeds->values[k];
          if (!found->continuum && (found->singular || !follow (self, x, direction, BW_BRANCH_BLUR, job)))
            any_lost = any_lost || !found->negative;
        }
      if (search->status == BW_STATUS_MEMORY_LIMIT)
        note (self, search->status);
      degenerate += search->status == BW_STATUS_SINGULAR;
      lost += any_lost;
      bw_job_report (job, (k + 1.0) / seeds->count);
    }

  /* One value may be special; several are not. */
  if (degenerate > MAX (2, seeds->count / 13))
    note (self, BW_STATUS_SINGULAR);
  if (lost > MAX (3, seeds->count / 9))
    note (self, BW_STATUS_UNRESOLVED);
}

BwBranchShapes *
bw_branch_shapes_find (const BwSystem *system, BwSweep sweep, const BwJob *job)
{
  guint n = bw_system_get_model (system)->n_states;
  BwBranchShapes *self = g_new0 (BwBranchShapes, 1);
  self->metric = (BwMetric){ .system = bw_totals_hold (system, &sweep, 1, &self->totals),
                             .n = n,
                             .parameter = sweep.parameter,
                             .lo = sweep.lo,
                             .hi = sweep.hi,
                             .populations = bw_system_find_populations (system, &sweep, 1),
                             .floors = g_new0 (double, n),
                             .ceilings = g_new0 (double, n) };
  self->shapes = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_branch_shape_free);

  Seeds seeds = { .metric = &self->metric };
  BwJob searching = bw_job_stage (job, 0, 0.6), following = bw_job_stage (job, 0.6, 1);
  choose_values (&seeds);
  bw_job_for_each (&searching, seeds.count, search_at, &seeds);
  if (bw_job_is_cancelled (job))
    self->status = BW_STATUS_CANCELLED;
  else
    {
      for (guint k = 0; k < seeds.count; k++)
        self->narrowed |= seeds.searches[k]->narrowed;
      choose_scales (self, &seeds);
      follow_seeds (self, &seeds, &following);
    }
  for (guint k = 0; k < seeds.count; k++)
    bw_search_free (seeds.searches[k]);
  return self;
}

void
bw_branch_shapes_free (BwBranchShapes *self)
{
  if (!self)
    return;
  g_ptr_array_unref (self->shapes);
  g_array_unref (self->totals);
  bw_system_free (self->metric.system);
  g_free (self->metric.populations);
  g_free (self->metric.floors);
  g_free (self->metric.ceilings);
  g_free (self);
}

/* Takes from @direction its part along @tangent. FALSE where little is left. */
static gboolean
make_normal (const BwMetric *metric, const double *x, const double *tangent, double *direction)
{
  g_autofree double *w = g_new (double, metric->n + 1);
  double along = 0, square = 0, length = 0;
  bw_metric_weights (metric, x, w);
  for (guint i = 0; i <= metric->n; i++)
    {
      along += w[i] * w[i] * tangent[i] * direction[i];
      square += w[i] * w[i] * tangent[i] * tangent[i];
    }
  for (guint i = 0; i <= metric->n; i++)
    {
      direction[i] -= along / square * tangent[i];
      length = hypot (length, w[i] * direction[i]);
    }
  for (guint i = 0; i <= metric->n; i++)
    direction[i] /= length;
  return length > 0.5;
}

/* A plane beside the known branch, and parallel to it, can only meet another. */
void
bw_branch_shapes_switch (BwBranchShapes *self, const double *x, const double *tangent, guint multiplicity,
                         const BwJob *job)
{
  double far = multiplicity > 1 ? MULTIPLE_SWITCH_OFFSET : SWITCH_OFFSET,
         offsets[] = { far, -far, far / 20, -far / 20 };
  gsize side = self->metric.n + 1, count = MIN (multiplicity + 1, side);
  g_autofree double *directions = g_new (double, count *side);
  g_autofree double *guess = g_new (double, side);
  g_auto (BwEquilibriumProblem) problem = { 0 };
  bw_equilibrium_problem_init (&problem, &self->metric);
  if (!bw_branch_point_directions (&problem, x, FALSE, count, directions))
    return;

  for (gsize k = 0; k < count; k++)
    {
      double *direction = directions + k * side;
      gboolean usable = make_normal (&self->metric, x, tangent, direction);
      for (gsize j = 0; usable && j < G_N_ELEMENTS (offsets); j++)
        {
          for (gsize i = 0; i < side; i++)
            guess[i] = x[i] + offsets[j] * direction[i];
          follow (self, guess, direction, SWITCH_REACH, job);
        }
    }
}
