/* The crossing of the drawn chords is the guess for Newton's method on the growth rates of the two roots. */
#include "numerics/charts/bw-curve-crossings.h"

#include "numerics/charts/bw-condition.h"
#include "numerics/steady/bw-metric.h"
#include "numerics/steady/bw-verify.h"

#include <math.h>
#include <string.h>

/* Slopes are differences over this step. Angles and frequencies that agree to a hundred times it are equal. */
#define DIFFERENCE_STEP BW_BRANCH_DOUBLE
#define SAME_SHARE (100 * DIFFERENCE_STEP)

#define MAX_ITERATIONS 20
#define REACH 0.05 /* how far Newton's method may go from the guess */

typedef struct
{
  const BwCurve *curves[2];
  BwChartPoint point;
  gboolean located;
} Crossing;

typedef struct
{
  const BwSystem *system;
  const BwChart *chart;
  GArray *crossings;
} Search;

typedef struct
{
  BwSystem *system;
  BwLinear *linear;
  const BwChartAxis *axes;
  BwChartPoint *point;
  double complex roots[2];
} Solver;

/* Moves the equilibrium and its two roots to @place. */
static gboolean
growths_at (Solver *solver, const double place[2], double growths[2])
{
  bw_chart_move (solver->system, solver->axes, place);
  if (!bw_equilibrium_refine (solver->system, solver->point->state)
      || !bw_linear_update (solver->linear, solver->system, solver->point->state))
    return FALSE;
  for (guint k = 0; k < 2; k++)
    {
      if (!bw_linear_polish (solver->linear, solver->point->modes[k], &solver->roots[k]))
        return FALSE;
      growths[k] = bw_linear_growth (solver->linear, solver->roots[k]);
    }
  return TRUE;
}

/* Returns the length of the step, or NaN, as where the curves run together and so have no one crossing. */
static double
newton_step (Solver *solver)
{
  double *place = solver->point->place, g[2], slopes[2][2];

  for (guint axis = 0; axis < 2; axis++)
    {
      double moved[] = { place[0], place[1] };

      moved[axis] += DIFFERENCE_STEP;
      if (!growths_at (solver, moved, slopes[axis]))
        return NAN;
    }
  if (!growths_at (solver, place, g))
    return NAN;
  for (guint i = 0; i < 4; i++)
    slopes[i / 2][i % 2] = (slopes[i / 2][i % 2] - g[i % 2]) / DIFFERENCE_STEP;

  double determinant = slopes[0][0] * slopes[1][1] - slopes[1][0] * slopes[0][1];
  double step[] = { (g[0] * slopes[1][1] - g[1] * slopes[1][0]) / determinant,
                    (g[1] * slopes[0][0] - g[0] * slopes[0][1]) / determinant };

  if (!(fabs (determinant) > SAME_SHARE * hypot (slopes[0][0], slopes[1][0]) * hypot (slopes[0][1], slopes[1][1])))
    return NAN;
  place[0] -= step[0];
  place[1] -= step[1];
  return hypot (step[0], step[1]);
}

static gboolean
is_sound (const Solver *solver)
{
  const BwChartPoint *point = solver->point;

  for (guint k = 0; k < 2; k++)
    if (!(point->place[k] > 10 * BW_BRANCH_SLACK && point->place[k] < 1 - 10 * BW_BRANCH_SLACK))
      return FALSE;
  return point->omegas[0] > 0 && (point->omegas[1] > 0) == (point->type == BW_CHART_DOUBLE_HOPF)
         && (point->modes[0] != point->modes[1]
             || fabs (point->omegas[0] - point->omegas[1]) > SAME_SHARE * point->omegas[0]);
}

static void
locate (guint index, const BwJob *job, gpointer data)
{
  const Search *search = data;
  Crossing *crossing = &g_array_index (search->crossings, Crossing, index);
  BwChartPoint *point = &crossing->point;
  g_autoptr (BwSystem) system = bw_system_copy (search->system);
  g_autoptr (BwLinear) linear = bw_linear_new (bw_system_get_model (system));
  Solver solver = { .system = system, .linear = linear, .axes = search->chart->axes, .point = point };
  double length = REACH, travelled = 0;

  for (guint k = 0; k < 2; k++)
    solver.roots[k] = bw_type_root (crossing->curves[k]->type, linear->dynamics, point->omegas[k]);
  for (guint i = 0; i < MAX_ITERATIONS && length > BW_BRANCH_NOISE && travelled < REACH; i++)
    travelled += length = newton_step (&solver);
  for (guint k = 0; k < 2; k++)
    point->omegas[k] = fabs (linear->dynamics->frequency (solver.roots[k]));
  crossing->located = length < BW_BRANCH_SLACK && is_sound (&solver);
}

/* The state and the frequency at a @share of the chord from @vertex to the next. */
static double
along_chord (const BwVertex *vertex, double share, guint n_states, double *state)
{
  for (guint i = 0; i < n_states; i++)
    state[i] = vertex[0].state[i] + share * (vertex[1].state[i] - vertex[0].state[i]);
  return vertex[0].omega + share * (vertex[1].omega - vertex[0].omega);
}

static void
cross_chords (Search *search, const BwCurve *first, const BwVertex *a, const BwCurve *second, const BwVertex *b)
{
  double u[] = { a[1].place[0] - a->place[0], a[1].place[1] - a->place[1] },
         v[] = { b[1].place[0] - b->place[0], b[1].place[1] - b->place[1] };
  double gap[] = { b->place[0] - a->place[0], b->place[1] - a->place[1] }, area = u[0] * v[1] - u[1] * v[0];
  double s = (gap[0] * v[1] - gap[1] * v[0]) / area, t = (gap[0] * u[1] - gap[1] * u[0]) / area;

  if (!(s >= -BW_BRANCH_SLACK && s <= 1 + BW_BRANCH_SLACK && t >= -BW_BRANCH_SLACK && t <= 1 + BW_BRANCH_SLACK))
    return;

  guint n = search->chart->n_states;
  double state[BW_MAX_CHART_STATES], other[BW_MAX_CHART_STATES];
  Crossing crossing = { .curves = { first, second },
                        .point = { .type = bw_type_has_frequency (second->type) ? BW_CHART_DOUBLE_HOPF
                                                                                : BW_CHART_ZERO_HOPF,
                                   .place = { a->place[0] + s * u[0], a->place[1] + s * u[1] },
                                   .modes = { first->mode, second->mode },
                                   .omegas = { along_chord (a, s, n, state), along_chord (b, t, n, other) } } };

  /* The states must agree as well as they are known, which is to a part of their change along a chord. */
  for (guint i = 0; i < n; i++)
    if (fabs (state[i] - other[i])
        > 0.01 * fabs (state[i]) + 0.25 * (fabs (a[1].state[i] - a->state[i]) + fabs (b[1].state[i] - b->state[i]))
              + BW_BRANCH_SLACK * search->chart->sizes[i])
      return;
  crossing.point.state = g_memdup2 (state, n * sizeof (double));
  g_array_append_val (search->crossings, crossing);
}

static void
cross_curves (Search *search, const BwCurve *first, const BwCurve *second)
{
  for (guint i = 0; i + 1 < first->vertices->len; i++)
    for (guint j = first == second ? i + 2 : 0; j + 1 < second->vertices->len; j++)
      {
        const BwVertex *a = bw_curve_vertex (first, i), *b = bw_curve_vertex (second, j);

        if (fabs (a->place[0] - b->place[0]) < REACH && fabs (a->place[1] - b->place[1]) < REACH)
          cross_chords (search, first, a, second, b);
      }
}

/* Two pairs of a rectangle that have one wavenumber all over the chart have the same curves, which do not cross. */
static gboolean
are_twins (const BwSystem *system, const BwChart *chart, guint first, guint second)
{
  const BwModel *model = bw_system_get_model (system);

  if (!model->space->is_rectangle || first == second)
    return FALSE;

  g_autoptr (BwSystem) corner = bw_system_copy (system);

  for (guint k = 0; k < 4; k++)
    {
      for (guint axis = 0; axis < 2; axis++)
        bw_system_set_parameter (corner, chart->axes[axis].parameter,
                                 bw_chart_axis_value (&chart->axes[axis], (k >> axis & 1) != 0 ? 0.75 : 0.25));

      const double along_x = 1 / bw_system_length (corner), along_y = 1 / bw_system_breadth (corner);

      if (!bw_mode_squares_agree (bw_mode_pair_square (bw_model_pair (model, first), along_x, along_y),
                                  bw_mode_pair_square (bw_model_pair (model, second), along_x, along_y)))
        return FALSE;
    }
  return TRUE;
}

gboolean
bw_curves_cross (const BwSystem *system, const BwChart *chart, guint limit, GArray *points, const BwJob *job)
{
  g_autoptr (GArray) crossings = g_array_new (FALSE, FALSE, sizeof (Crossing));
  Search search = { .system = system, .chart = chart, .crossings = crossings };

  for (guint i = 0; i < chart->curves->len; i++)
    for (guint j = 0; j < chart->curves->len && crossings->len <= limit && !bw_job_is_cancelled (job); j++)
      {
        const BwCurve *first = g_ptr_array_index (chart->curves, i), *second = g_ptr_array_index (chart->curves, j);

        if (bw_type_has_frequency (first->type)
            && (second->type == first->type ? j >= i : second->type == BW_SPECIAL_BRANCH && second->mode > 0)
            && !are_twins (system, chart, first->mode, second->mode))
          cross_curves (&search, first, second);
      }
  bw_job_for_each (job, crossings->len, locate, &search);
  for (guint i = 0; i < crossings->len; i++)
    {
      Crossing *crossing = &g_array_index (crossings, Crossing, i);

      if (crossing->located)
        g_array_append_val (points, crossing->point);
      else
        g_free (crossing->point.state);
    }
  return crossings->len <= limit;
}
