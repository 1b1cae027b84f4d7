#include "numerics/fit/bw-fit-search.h"

#include <gsl/gsl_qrng.h>
#include <math.h>
#include <string.h>

/* Starts come in rounds. There are at least so many for each unknown and two more, and at most so many times that.
 */
#define ROUND 8
#define STARTS_AN_UNKNOWN 8
#define MOST_REPEATS 8

/* The search is over once so many starts have reached the best fit, if that accounts for this share of the
 * variation. A level line through an oscillation is reached from most starts, and accounts for none. */
#define REACHED_OFTEN 5
#define CONVINCING 0.5

#define CANDIDATES 4 /* for each start, of which the best is taken */

/* How far the starts that keep near the present values stray, as a logarithm; and how far the others reach without
 * a range. */
#define NEARBY 2.3
#define WIDELY 6.9

#define ROUGH_TOLERANCE 1e-6
#define ROUGH_ENOUGH 1e-3
#define MOST_ROUGH_STEPS 80
#define STRETCH_ENOUGH 0.1
#define MOST_STRETCH_STEPS 15
#define SHORTEST_STRETCH 64 /* a part of the record */
#define QUICK_GROWTH 2.0
#define SLOW_GROWTH 1.3 /* which even chaos allows */
#define SAME_COST 0.05

#define MOST_FITS 8

/* Far from a fit a model may swing a thousand times between two values, at great cost and to no purpose. So a rough
 * run may take so many steps, and so many for each time; or so many times what it takes at the present values and
 * at the best fit so far. While every start fails, the allowance grows by the same factor. */
#define ROUGH_STEPS 1500
#define ROUGH_STEPS_A_TIME 30
#define STEPS_MARGIN 5

/* Costs that differ by less than these are equal, in rough fits and in exact ones. */
#define ROUGH_TIE 0.02
#define EXACT_TIE 5e-4

typedef enum
{
  SPREAD_IN_LOGARITHM,
  SPREAD_EVENLY,
  SPREAD_NEARBY,
  N_SPREADS,
} Spread;

typedef struct
{
  double candidates[CANDIDATES][BW_MAX_UNKNOWNS];
  guint number;
  BwFitPoint point;
  double work;
} Start;

typedef struct
{
  const BwFitProblem *problem;
  Start *starts;
  BwEffort effort;
} Round;

static double
present_coordinate (const BwFitProblem *problem, guint k)
{
  return bw_unknown_coordinate (&problem->unknowns[k],
                                bw_system_get_parameters (problem->system)[problem->unknowns[k].parameter]);
}

/* The coordinate at @share of the way through a spread. */
static double
place (const BwFitProblem *problem, guint k, Spread spread, double share)
{
  const BwUnknown *unknown = &problem->unknowns[k];
  BwInterval span = bw_unknown_bounds (unknown);

  if (spread == SPREAD_EVENLY && unknown->has_range)
    return bw_unknown_coordinate (unknown, unknown->range.lo + share * bw_interval_width (unknown->range));
  if (spread == SPREAD_NEARBY || !unknown->has_range)
    {
      const double centre = spread == SPREAD_NEARBY ? present_coordinate (problem, k)
                                                    : bw_unknown_coordinate (unknown, unknown->typical);
      const double reach = spread == SPREAD_NEARBY   ? NEARBY
                           : spread == SPREAD_EVENLY ? (NEARBY + WIDELY) / 2
                                                     : WIDELY;

      span = (BwInterval){ .lo = fmax (span.lo, centre - reach), .hi = fmin (span.hi, centre + reach) };
    }
  return span.lo + share * bw_interval_width (span);
}

/* The first start is the present values. */
static void
draw_start (const BwFitProblem *problem, gsl_qrng *const *sequences, guint number, Start *start)
{
  start->number = number;
  for (guint c = 0; c < CANDIDATES; c++)
    {
      double *z = start->candidates[c];

      gsl_qrng_get (sequences[number % N_SPREADS], z);
      for (guint k = 0; k < problem->n_unknowns; k++)
        z[k] = number == 0 ? present_coordinate (problem, k) : place (problem, k, number % N_SPREADS, z[k]);
    }
}

static void
choose_candidate (BwDescent *descent, Start *start)
{
  double least = INFINITY;

  for (guint c = 0; c < CANDIDATES; c++)
    {
      double values[BW_MAX_UNKNOWNS];

      for (guint k = 0; k < descent->problem->n_unknowns; k++)
        values[k] = bw_unknown_value (&descent->problem->unknowns[k], start->candidates[c][k]);

      g_auto (BwComparison) run =
          bw_fit_compare (descent->problem, values, descent->count, descent->effort, FALSE, descent->job);

      descent->work += (double) run.end.work;
      if (c == 0 || run.likelihood.cost < least)
        {
          least = run.likelihood.cost;
          memcpy (start->point.z, start->candidates[c], sizeof start->point.z);
        }
    }
}

/* Data that oscillates has a false fit for every slip of a cycle. So every other start fits a short stretch of the
 * record first, and lengthens it. */
static void
run_start (guint index, const BwJob *job, gpointer data)
{
  const Round *round = data;
  const guint total = round->problem->data->len;
  Start *start = &round->starts[index];
  const double growth = start->number % 4 == 1 ? QUICK_GROWTH : SLOW_GROWTH;
  const guint shortest = MAX (round->problem->n_unknowns + 2, total / SHORTEST_STRETCH) << (start->number / 4 % 3);
  BwDescent descent = bw_descent_exact (round->problem, job);

  descent.effort = round->effort;
  descent.is_far = TRUE;
  descent.count = start->number % 2 == 1 ? MIN (shortest, total) : total;
  choose_candidate (&descent, start);
  descent.enough = STRETCH_ENOUGH;
  descent.most_steps = MOST_STRETCH_STEPS;
  for (; descent.count < total; descent.count = (guint) fmin (ceil (growth * descent.count), total))
    bw_descent_run (&descent, &start->point);
  descent.enough = ROUGH_ENOUGH;
  descent.most_steps = MOST_ROUGH_STEPS;
  bw_descent_run (&descent, &start->point);
  start->work = descent.work;
}

/* Whether @b is within a standard error of @a. */
static gboolean
is_same (guint p, const BwFitPoint *a, const BwFitPoint *b)
{
  double distance = 0;

  for (guint j = 0; j < p; j++)
    for (guint k = 0; k < p; k++)
      distance += (b->z[j] - a->z[j]) * a->curvature[j * p + k] * (b->z[k] - a->z[k]);
  return distance < 1;
}

static double
rank_of (const BwFitProblem *problem, const BwFitPoint *point, double tie)
{
  double distance = 0;

  for (guint k = 0; k < problem->n_unknowns; k++)
    distance += fabs (point->z[k] - present_coordinate (problem, k));
  return point->cost + tie * distance / (distance + problem->n_unknowns);
}

static void
admit (const BwFitProblem *problem, GArray *fits, const BwFitPoint *point, double tie)
{
  guint place = 0;

  if (!isfinite (point->cost))
    return;
  for (; place < fits->len
         && rank_of (problem, &g_array_index (fits, BwFitPoint, place), tie) <= rank_of (problem, point, tie);
       place++)
    if (is_same (problem->n_unknowns, &g_array_index (fits, BwFitPoint, place), point))
      return;
  g_array_insert_vals (fits, place, point, 1);
  for (guint i = fits->len - 1; i > 0; i--)
    {
      const BwFitPoint *other = &g_array_index (fits, BwFitPoint, i);

      if (2 * (other->cost - g_array_index (fits, BwFitPoint, 0).cost) > BW_NEARLY_AS_GOOD
          || (i > place && is_same (problem->n_unknowns, point, other)))
        g_array_remove_index (fits, i);
    }
  g_array_set_size (fits, MIN (fits->len, MOST_FITS));
}

void
bw_fit_search_admit (const BwFitProblem *problem, GArray *fits, const BwFitPoint *point)
{
  admit (problem, fits, point, EXACT_TIE);
}

/* Also raises the round's allowance of steps to suit a run at these @values. */
static gboolean
is_convincing (Round *round, const double *values, const BwJob *job)
{
  const BwFitProblem *problem = round->problem;
  const BwEffort effort = { .tolerance = round->effort.tolerance,
                            .most_steps = bw_fit_full_effort (problem).most_steps / (STEPS_MARGIN * STEPS_MARGIN) };
  g_auto (BwComparison) run = bw_fit_compare (problem, values, problem->data->len, effort, TRUE, job);
  double shares[BW_MAX_FIT_SERIES];

  if (run.end.status != BW_STATUS_OK)
    return FALSE;
  round->effort.most_steps = MAX (round->effort.most_steps, STEPS_MARGIN * run.end.steps);

  bw_likelihood_explain (problem, &run.likelihood, run.misfits, shares);
  for (guint series = 0; series < problem->n_series; series++)
    if (shares[series] < CONVINCING)
      return FALSE;
  return TRUE;
}

typedef struct
{
  const BwFitProblem *problem;
  GArray *fits;
} Polish;

static void
polish_one (guint index, const BwJob *job, gpointer data)
{
  const Polish *polish = data;
  BwDescent descent = bw_descent_exact (polish->problem, job);
  BwFitPoint *point = &g_array_index (polish->fits, BwFitPoint, index);

  bw_descent_run (&descent, point);
}

/* A rough fit that had not converged may have been on its way to another. */
static void
polish_all (const BwFitProblem *problem, GArray *fits, const BwJob *job)
{
  g_autoptr (GArray) rough = g_array_copy (fits);

  bw_job_for_each (job, rough->len, polish_one, &(Polish){ .problem = problem, .fits = rough });
  g_array_set_size (fits, 0);
  for (guint i = 0; i < rough->len; i++)
    bw_fit_search_admit (problem, fits, &g_array_index (rough, BwFitPoint, i));
}

/* Returns the work of the round. */
static double
take_round (const Round *round, guint count, BwFitSearch *search, GArray *costs)
{
  double work = 0;

  for (const Start *start = round->starts; start < round->starts + count; start++)
    {
      work += start->work;
      search->n_failed += !isfinite (start->point.cost);
      g_array_append_val (costs, start->point.cost);
      admit (round->problem, search->fits, &start->point, ROUGH_TIE);
    }
  search->n_starts += count;
  search->n_reached = 0;
  for (guint i = 0; i < costs->len && search->fits->len > 0; i++)
    {
      const BwFitPoint *best = &g_array_index (search->fits, BwFitPoint, 0);

      search->n_reached += g_array_index (costs, double, i) <= best->cost + SAME_COST + best->noise;
    }
  return work;
}

BwFitSearch
bw_fit_search (const BwFitProblem *problem, const BwFitPlan *plan, const BwJob *job)
{
  const guint least = plan->n_starts > 0 ? plan->n_starts : STARTS_AN_UNKNOWN * (problem->n_unknowns + 2),
              most = plan->n_starts > 0 ? least : MOST_REPEATS * least;
  const BwJob quiet = bw_job_stage (job, 1, 1);
  g_autofree Start *starts = g_new0 (Start, ROUND);
  g_autoptr (GArray) costs = g_array_new (FALSE, FALSE, sizeof (double));
  Round round = { .problem = problem,
                  .starts = starts,
                  .effort = { .tolerance = fmax (problem->tolerance, ROUGH_TOLERANCE),
                              .most_steps = ROUGH_STEPS + ROUGH_STEPS_A_TIME * (guint64) problem->times->len } };
  BwFitSearch search = { .fits = g_array_new (FALSE, FALSE, sizeof (BwFitPoint)) };
  gsl_qrng *sequences[N_SPREADS];
  gboolean is_convinced = FALSE;
  double values[BW_MAX_UNKNOWNS], work = 0, best = INFINITY;

  for (guint k = 0; k < N_SPREADS; k++)
    sequences[k] = gsl_qrng_alloc (gsl_qrng_sobol, problem->n_unknowns);
  for (guint k = 0; k < problem->n_unknowns; k++)
    values[k] = bw_unknown_value (&problem->unknowns[k], present_coordinate (problem, k));
  is_convincing (&round, values, job);
  while (search.n_starts < (is_convinced && search.n_reached >= REACHED_OFTEN ? least : most))
    {
      const guint count = MIN (ROUND, most - search.n_starts);
      const BwJob stage = bw_job_stage (job, (double) search.n_starts / (search.n_starts + least),
                                        (double) (search.n_starts + count) / (search.n_starts + count + least));

      search.is_cut_short = plan->n_starts == 0 && work > BW_FIT_WORK;
      if (search.is_cut_short)
        break;
      for (guint i = 0; i < count; i++)
        draw_start (problem, sequences, search.n_starts + i, &starts[i]);
      bw_job_for_each (&stage, count, run_start, &round);
      if (bw_job_is_cancelled (job))
        break;
      work += take_round (&round, count, &search, costs);
      if (search.fits->len == 0)
        round.effort.most_steps =
            MIN (STEPS_MARGIN * round.effort.most_steps, bw_fit_full_effort (problem).most_steps);
      if (search.fits->len == 0 || !(g_array_index (search.fits, BwFitPoint, 0).cost < best - SAME_COST))
        continue;
      best = g_array_index (search.fits, BwFitPoint, 0).cost;
      bw_fit_point_values (problem, &g_array_index (search.fits, BwFitPoint, 0), values);
      is_convinced = is_convincing (&round, values, job);
      if (plan->watch != NULL)
        plan->watch (values, plan->user_data);
    }
  for (guint k = 0; k < N_SPREADS; k++)
    gsl_qrng_free (sequences[k]);
  polish_all (problem, search.fits, &quiet);
  return search;
}
