#include "numerics/cycles/bw-mesh-motion.h"

#include <float.h>
#include <gsl/gsl_linalg.h>
#include <math.h>
#include <string.h>

#define LEAST_HANDLE 1e-3 /* the share of a squared step that must lie in the period and the parameter */
#define MOST_STRETCH 10   /* of an interval in one step, as a logarithm */
#define STIFFNESS 0.3     /* the cost of stretching the intervals, against that of changing the nodes */

void
bw_mesh_motion_free (BwMeshMotion *motion)
{
  if (motion == NULL)
    return;
  g_free (motion->widths);
  g_free (motion);
}

double
bw_mesh_motion_progress (const BwMeshMotion *motion, const BwCycle *cycle, const double *x)
{
  return motion->slopes[0] * (x[cycle->size - 2] - motion->origin[0])
         + motion->slopes[1] * (x[cycle->size - 1] - motion->origin[1]);
}

void
bw_mesh_motion_move (const BwMeshMotion *motion, double progress, BwCycle *cycle)
{
  for (guint i = 0; i < motion->n_intervals; i++)
    cycle->knots[i + 1] =
        cycle->knots[i]
        + motion->widths[i] * exp (CLAMP (motion->rates[i] * progress, -MOST_STRETCH, MOST_STRETCH));
  for (guint i = 1; i <= motion->n_intervals; i++)
    cycle->knots[i] /= cycle->knots[motion->n_intervals];
}

double *
bw_mesh_motion_growth (const BwMeshMotion *motion, const BwCycle *cycle, const double *x)
{
  const double progress = bw_mesh_motion_progress (motion, cycle, x);
  double *growth = g_new (double, motion->n_intervals), mean = 0;

  for (guint i = 0; i < motion->n_intervals; i++)
    {
      growth[i] = fabs (motion->rates[i] * progress) < MOST_STRETCH ? motion->rates[i] : 0;
      mean += growth[i] * (cycle->knots[i + 1] - cycle->knots[i]);
    }
  for (guint i = 0; i < motion->n_intervals; i++)
    growth[i] -= mean;
  return growth;
}

/* du/ds at every node. */
static double *
node_slopes (const BwCycle *cycle)
{
  g_autofree double *phases = bw_cycle_node_phases (cycle, 0);
  double *slopes = g_new (double, cycle->size);

  bw_cycle_evaluate_many (cycle, cycle->x, phases, cycle->n_nodes, NULL, slopes);
  return slopes;
}

/* The speed v of each knot that minimises Σ w² (t + v u′)² over the nodes, with v linear between the knots, plus
 * STIFFNESS times the mean of (dv/ds)² over the intervals. */
static double *
fit_speeds (const BwCycle *cycle, const double *weights, const double *tangent, const double *slopes)
{
  guint count = cycle->n_intervals, m = cycle->basis.degree, n = cycle->n_states;
  g_autofree double *diagonal = g_new0 (double, 3 * count);
  double *beside = diagonal + count, *rhs = beside + count, *speeds = g_new (double, count + 1);

  for (guint i = 0; i < count; i++)
    {
      double h = cycle->knots[i + 1] - cycle->knots[i], spring = STIFFNESS / (count * h * h);
      guint next = (i + 1) % count;

      diagonal[i] += spring;
      diagonal[next] += spring;
      beside[i] -= spring;
      for (guint j = 0; j < m; j++)
        {
          const double theta = cycle->basis.nodes[j];
          double square = 0, mixed = 0;

          for (guint k = (i * m + j) * n; k < (i * m + j + 1) * n; k++)
            {
              const double pull = weights[k] * weights[k] * slopes[k];

              square += pull * slopes[k];
              mixed += pull * tangent[k];
            }
          diagonal[i] += square * (1 - theta) * (1 - theta);
          diagonal[next] += square * theta * theta;
          beside[i] += square * theta * (1 - theta);
          rhs[i] -= mixed * (1 - theta);
          rhs[next] -= mixed * theta;
        }
    }

  /* The springs alone leave a common speed free. */
  for (guint i = 0; i < count; i++)
    diagonal[i] *= 1 + count * DBL_EPSILON;

  gsl_vector_view views[] = { gsl_vector_view_array (diagonal, count), gsl_vector_view_array (beside, count),
                              gsl_vector_view_array (rhs, count), gsl_vector_view_array (speeds, count) };

  if (gsl_linalg_solve_symm_cyc_tridiag (&views[0].vector, &views[1].vector, &views[2].vector, &views[3].vector)
      != 0)
    memset (speeds, 0, count * sizeof *speeds); /* the mesh then stands still */

  /* Halves that are alike stay so. */
  for (guint i = 0; i < count / 2 && cycle->knots[count / 2] == 0.5; i++)
    speeds[i] = speeds[i + count / 2] = (speeds[i] + speeds[i + count / 2]) / 2;
  speeds[count] = speeds[0];
  return speeds;
}

/* How fast each number of @target changes as its node moves with the @speeds of the knots of @cycle. Takes du/ds in
 * @moves. */
static void
apply_speeds (const BwCycle *cycle, const double *speeds, const BwCycle *target, double *moves)
{
  g_autofree double *phases = bw_cycle_node_phases (target, 0);
  const double *knots = cycle->knots;

  for (guint node = 0, i = 0; node < target->n_nodes; node++)
    {
      while (i + 1 < cycle->n_intervals && phases[node] >= knots[i + 1])
        i++;

      const double speed =
          speeds[i] + (speeds[i + 1] - speeds[i]) * (phases[node] - knots[i]) / (knots[i + 1] - knots[i]);

      for (guint a = 0; a < target->n_states; a++)
        *moves++ *= speed;
    }
}

BwMeshMotion *
bw_mesh_motion_new (const BwCycle *cycle, const double *weights, double *tangent)
{
  guint last = cycle->size - 2, count = cycle->n_intervals;
  g_autofree double *moves = node_slopes (cycle);
  g_autofree double *speeds = fit_speeds (cycle, weights, tangent, moves);
  double before = 0, after = 0, stretch = 0;
  double handle = pow (weights[last] * tangent[last], 2) + pow (weights[last + 1] * tangent[last + 1], 2);

  apply_speeds (cycle, speeds, cycle, moves);
  for (guint k = 0; k < last; k++)
    {
      before += pow (weights[k] * tangent[k], 2);
      after += pow (weights[k] * (tangent[k] + moves[k]), 2);
    }
  for (guint i = 0; i < count; i++)
    stretch += pow ((speeds[i + 1] - speeds[i]) / (cycle->knots[i + 1] - cycle->knots[i]), 2) / count;

  /* Where the period and the parameter both stand nearly still, they cannot tell how far the step has gone. */
  if (!(after < 0.5 * before && handle > LEAST_HANDLE * (after + stretch)))
    return NULL;

  BwMeshMotion *motion = g_new (BwMeshMotion, 1);

  motion->n_intervals = count;
  motion->leverage = sqrt (1 + before / handle);
  motion->widths = g_new (double, 2 * count);
  motion->rates = motion->widths + count;
  for (guint i = 0; i < count; i++)
    {
      motion->widths[i] = cycle->knots[i + 1] - cycle->knots[i];
      motion->rates[i] = (speeds[i + 1] - speeds[i]) / motion->widths[i];
    }
  for (guint k = 0; k < 2; k++)
    {
      motion->origin[k] = cycle->x[last + k];
      motion->slopes[k] = weights[last + k] * weights[last + k] * tangent[last + k] / handle;
    }
  for (guint k = 0; k < last; k++)
    tangent[k] += moves[k];
  return motion;
}

BwCycle *
bw_mesh_motion_carry (const BwMeshMotion *motion, const BwCycle *cycle, const double *tangent,
                      const BwCycle *target)
{
  BwCycle *carried = bw_cycle_resample (cycle, tangent, target->n_intervals, target->knots);

  if (motion == NULL)
    return carried;

  g_autofree double *moves = node_slopes (target);
  g_autofree double *speeds = g_new0 (double, cycle->n_intervals + 1);
  double pace = motion->slopes[0] * tangent[cycle->size - 2] + motion->slopes[1] * tangent[cycle->size - 1];

  for (guint i = 0; i < cycle->n_intervals; i++)
    speeds[i + 1] = speeds[i] + pace * motion->rates[i] * (cycle->knots[i + 1] - cycle->knots[i]);
  for (guint i = 1; i <= cycle->n_intervals; i++)
    speeds[i] -= speeds[cycle->n_intervals] * cycle->knots[i];
  apply_speeds (cycle, speeds, target, moves);
  for (guint k = 0; k + 2 < target->size; k++)
    carried->x[k] -= moves[k];
  return carried;
}
