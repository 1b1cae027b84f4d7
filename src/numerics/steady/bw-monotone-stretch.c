#include "numerics/steady/bw-monotone-stretch.h"

#include "kernel/bw-sizes.h"
#include "numerics/steady/bw-residual.h"

#include <math.h>

void
bw_monotone_stretch_point (const BwMonotoneStretch *stretch, BwEquilibriumProblem *problem, double place, double *x)
{
  guint index = MIN ((guint) place, stretch->shape->nodes->len - 2);
  bw_branch_shape_recall (stretch->shape, index, problem);
  bw_continuation_inside (problem->continuation, place - index, x, NULL);
}

static double
heading (gpointer data, const double *x, const double *tangent)
{
  return tangent[((const BwEquilibriumProblem *) data)->metric->n];
}

static void
split_at_folds (const BwBranchShape *shape, BwEquilibriumProblem *problem, GArray *stretches)
{
  g_autofree double *x = g_new (double, problem->metric->n + 1);
  BwMonotoneStretch stretch = { .shape = shape };
  for (guint i = 0; i + 1 < shape->nodes->len; i++)
    {
      double before = heading (problem, NULL, bw_branch_shape_node (shape, i)->tangent),
             after = heading (problem, NULL, bw_branch_shape_node (shape, i + 1)->tangent);
      if ((before > 0) == (after > 0))
        continue;
      bw_branch_shape_recall (shape, i, problem);
      stretch.to = i
                   + fmin (1, bw_continuation_locate (problem->continuation, heading, problem, 0, before, 1, after,
                                                      x, NULL));
      if (stretch.to > stretch.from)
        g_array_append_val (stretches, stretch);
      stretch.from = stretch.to;
    }
  stretch.to = shape->nodes->len - 1;
  if (stretch.to > stretch.from)
    g_array_append_val (stretches, stretch);
}

typedef struct
{
  double here, anywhere; /* its distance from the initial state */
  gboolean interior;     /* here */
} Nearness;

static Nearness
measure (const BwMonotoneStretch *stretch, BwEquilibriumProblem *problem, const double *initial, double value)
{
  const BwMetric *metric = problem->metric;
  Nearness nearness = { .here = INFINITY, .anywhere = INFINITY };
  g_autofree double *x = g_new (double, metric->n + 1);
  for (guint k = (guint) stretch->from; k < stretch->to; k++)
    {
      const double *from = bw_branch_shape_node (stretch->shape, k)->x,
                   *to = bw_branch_shape_node (stretch->shape, k + 1)->x;
      double share = (value - from[metric->n]) / (to[metric->n] - from[metric->n]), distance = 0;
      gboolean here = share >= 0 && share <= 1;
      for (guint i = 0; i <= metric->n; i++)
        x[i] = from[i] + (here ? share : 0.5) * (to[i] - from[i]);
      for (guint i = 0; i < metric->n; i++)
        distance = hypot (distance, (x[i] - initial[i]) / (fabs (initial[i]) + metric->floors[i]));
      distance *= bw_equilibria_handicap (metric->n, x);
      nearness.anywhere = fmin (nearness.anywhere, distance);
      if (here)
        {
          nearness.here = distance;
          nearness.interior = bw_equilibrium_problem_is_interior (problem, x);
        }
    }
  return nearness;
}

BwMonotoneStretch
bw_monotone_stretch_choose (const BwBranchShapes *shapes, BwEquilibriumProblem *problem)
{
  const BwMetric *metric = &shapes->metric;
  g_autoptr (GArray) stretches = g_array_new (FALSE, FALSE, sizeof (BwMonotoneStretch));
  g_autoptr (BwSystem) system = bw_system_copy (metric->system);
  g_autofree double *initial = g_new (double, metric->n + 1);
  double value = CLAMP (bw_system_get_parameters (system)[metric->parameter], metric->lo, metric->hi);
  bw_system_mean_initial (system, initial);
  for (guint k = 0; k < shapes->shapes->len; k++)
    if (!((const BwBranchShape *) g_ptr_array_index (shapes->shapes, k))->negative)
      split_at_folds (g_ptr_array_index (shapes->shapes, k), problem, stretches);

  BwMonotoneStretch here = { 0 }, anywhere = { 0 };
  Nearness best = { .here = INFINITY, .anywhere = INFINITY };
  for (guint k = 0; k < stretches->len; k++)
    {
      const BwMonotoneStretch *stretch = &g_array_index (stretches, BwMonotoneStretch, k);
      Nearness nearness = measure (stretch, problem, initial, value);
      if (nearness.here < best.here)
        {
          here = *stretch;
          best.here = nearness.here;
          best.interior = nearness.interior;
        }
      if (nearness.anywhere < best.anywhere)
        {
          anywhere = *stretch;
          best.anywhere = nearness.anywhere;
        }
    }

  BwMonotoneStretch stretch = best.interior ? here : anywhere;
  if (!stretch.shape)
    return stretch;
  bw_monotone_stretch_point (&stretch, problem, stretch.from, initial);
  value = initial[metric->n];
  bw_monotone_stretch_point (&stretch, problem, stretch.to, initial);
  return initial[metric->n] > value
             ? stretch
             : (BwMonotoneStretch){ .shape = stretch.shape, .from = stretch.to, .to = stretch.from };
}
