#include "numerics/steady/bw-branch-shapes.h"

#include "numerics/steady/bw-branch-shape.h"
#include "numerics/steady/bw-search.h"

#include <math.h>
#include <string.h>

#define MAX_SHAPES 300
#define N_SEEDS 59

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
      double share = i == 1 ? 1.37e-6 : i == 2 ? 1 - 1.37e-6 : fmod (0.4729 + 0.6180339887 * (i ? i - 2 : 0), 1);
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
  seeds->searches[index] = bw_search_run (system, index + 1, job);
}

/* A state's floor is about the smallest size that it is seen to have, but not far below its typical size. */
static void
choose_scales (BwBranchShapes *self, const Seeds *seeds)
{
  BwMetric *metric = &self->metric;
  const BwModel *model = bw_system_get_model (metric->system);
  for (guint i = 0; i < metric->n; i++)
    {
      double size = fmax (fabs (model->states[i].lo), fabs (model->states[i].hi));
      double smallest = INFINITY, largest = 0, log_sum = 0, count = 0;
      for (guint k = 0; k < seeds->count; k++)
        for (guint j = 0; j < seeds->searches[k]->found->len; j++)
          {
            double value = fabs (((BwFound *) g_ptr_array_index (seeds->searches[k]->found, j))->state[i]);
            if (value == 0)
              continue;
            smallest = fmin (smallest, value);
            largest = fmax (largest, value);
            log_sum += log (value);
            count++;
          }
      metric->floors[i] =
          count > 0 ? fmax (smallest, 0.1 * exp (log_sum / count)) : 0.01 * (isnormal (size) ? size : 1);
      metric->floors[i] = fmax (metric->floors[i], 1e-9 * largest);
      metric->ceilings[i] = model->states[i].has_range ? INFINITY
                            : self->narrowed           ? size
                                                       : 100 * fmax (size, largest);
    }
}

static void
note (BwBranchShapes *self, BwStatus status)
{
  if (self->status == BW_STATUS_OK || status == BW_STATUS_CANCELLED)
    self->status = status;
}

static gboolean
follow (BwBranchShapes *self, const double *x, const double *direction, double reach, const BwJob *job)
{
  gboolean lost = FALSE;
  if (self->shapes->len == MAX_SHAPES || bw_job_is_cancelled (job))
    {
      note (self, bw_job_is_cancelled (job) ? BW_STATUS_CANCELLED : BW_STATUS_STEP_LIMIT);
      return TRUE;
    }

  BwBranchShape *shape = bw_branch_shape_follow (self, x, direction, reach, &lost, job);
  if (shape)
    g_ptr_array_add (self->shapes, shape);
  return !lost;
}

static void
follow_seeds (BwBranchShapes *self, const Seeds *seeds, const BwJob *job)
{
  guint n = self->metric.n, degenerate = 0, lost = 0;
  g_autofree double *x = g_new0 (double, 2 * n + 2);
  double *direction = x + n + 1;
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
          if (!found->continuum && (found->singular || !follow (self, x, direction, 1e-4, job)))
            any_lost = TRUE;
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
bw_branch_shapes_find (const BwSystem *system, guint parameter, double lo, double hi, const BwJob *job)
{
  guint n = bw_system_get_model (system)->n_states;
  BwBranchShapes *self = g_new0 (BwBranchShapes, 1);
  self->metric = (BwMetric){ system, n, parameter, lo, hi, g_new0 (double, n), g_new0 (double, n) };
  self->shapes = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_branch_shape_free);

  Seeds seeds = { &self->metric };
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
  double far = multiplicity > 1 ? 2e-2 : 1e-3, offsets[] = { far, -far, far / 20, -far / 20 };
  gsize side = self->metric.n + 1, count = MIN (multiplicity + 1, side);
  g_autofree double *directions = g_new (double, (count + 1) * side);
  double *guess = directions + count * side;
  g_auto (BwEquilibriumProblem) problem = { 0 };
  bw_equilibrium_problem_init (&problem, &self->metric);
  if (!bw_equilibrium_problem_null_directions (&problem, x, count, directions))
    return;

  for (gsize k = 0; k < count; k++)
    {
      double *direction = directions + k * side;
      gboolean usable = make_normal (&self->metric, x, tangent, direction);
      for (gsize j = 0; usable && j < G_N_ELEMENTS (offsets); j++)
        {
          for (gsize i = 0; i < side; i++)
            guess[i] = x[i] + offsets[j] * direction[i];
          follow (self, guess, direction, 0.05, job);
        }
    }
}
