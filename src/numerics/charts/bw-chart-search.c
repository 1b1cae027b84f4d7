#include "numerics/charts/bw-chart-search.h"

#include "kernel/bw-sizes.h"
#include "numerics/charts/bw-curve-crossings.h"
#include "numerics/charts/bw-curve.h"
#include "numerics/charts/bw-regions.h"
#include "numerics/steady/bw-metric.h"

#include <math.h>

#define MAX_FAMILY_CURVES 40
#define MAX_FAMILIES 60
#define MAX_CROSSINGS 2000
#define MAX_ROUNDS 4 /* of seeding from the curves' special points */

/* A curve ends about this far from its double root, so points are one within it. */
#define SAME_PLACE 1e-5

/* The growth that may be left in a point's own roots, as a share of the rates; more where two of them meet. */
#define CRITICAL_GROWTH BW_BRANCH_DOUBLE
#define DOUBLE_CRITICAL_GROWTH BW_BRANCH_BLUR

typedef struct
{
  guint axis;   /* along which it runs */
  double place; /* on the other axis */
  BwBranches *branches;
} Line;

/* The curves of one type and mode. Families share nothing, so they are followed in parallel. */
typedef struct
{
  BwSpecialType type;
  guint mode;
  GArray *seeds, *points;
  GPtrArray *curves; /* owned by the chart */
  gboolean full;
  guint n_seeded; /* of its points, which have given their seeds */
} Family;

typedef struct
{
  const BwSystem *system;
  const BwChartOptions *options;
  BwChart *chart;
  GArray *lines, *families;
} Search;

static void
clear_line (gpointer data)
{
  g_clear_pointer (&((Line *) data)->branches, bw_branches_free);
}

static void
clear_family (gpointer data)
{
  Family *family = data;

  g_array_unref (family->seeds);
  g_array_unref (family->points);
  g_ptr_array_unref (family->curves);
}

static void
add_line (Search *search, guint axis, double place)
{
  Line line = { .axis = axis, .place = place };

  g_array_append_val (search->lines, line);
}

/* The lines keep off the edges and the round places, where a model is most likely to be degenerate. */
static void
add_first_lines (Search *search)
{
  static const double places[] = { 0.5137, 0.0041, 0.9963, 0.1709, 0.8291, 0.3433, 0.6703 };

  for (guint i = 0; i < 2 * (search->options->draft ? 3 : G_N_ELEMENTS (places)); i++)
    add_line (search, i % 2, places[i / 2]);
}

static void
scan_line (guint index, const BwJob *job, gpointer data)
{
  const Search *search = data;
  Line *line = &g_array_index (search->lines, Line, index);
  const BwChartAxis *along = &search->chart->axes[line->axis], *other = &search->chart->axes[1 - line->axis];
  g_autoptr (BwSystem) system = bw_system_copy (search->system);

  bw_system_set_parameter (system, along->parameter, bw_chart_axis_value (along, 0.5));
  bw_system_set_parameter (system, other->parameter, bw_chart_axis_value (other, line->place));
  line->branches = bw_branches_compute (system, along->parameter, along->lo, along->hi, job);
}

static void
add_seed (Search *search, const BwSeed *seed)
{
  guint index = 0;

  for (; index < search->families->len; index++)
    {
      Family *family = &g_array_index (search->families, Family, index);

      if (family->type == seed->type && family->mode == seed->mode)
        {
          g_array_append_val (family->seeds, *seed);
          return;
        }
      if (family->type > seed->type || (family->type == seed->type && family->mode > seed->mode))
        break;
    }
  if (search->families->len == MAX_FAMILIES)
    {
      search->chart->curves_left = TRUE;
      return;
    }

  Family family = { .type = seed->type,
                    .mode = seed->mode,
                    .seeds = g_array_new (FALSE, FALSE, sizeof (BwSeed)),
                    .points = g_array_new (FALSE, FALSE, sizeof (BwChartPoint)),
                    .curves = g_ptr_array_new () };

  g_array_append_val (family.seeds, *seed);
  g_array_insert_val (search->families, index, family);
}

/* A state on the edge of the ranges, such as extinction, that is unstable anyway can have countless curves. Only
 * those where another equilibrium enters or leaves through it are of use. */
static gboolean
is_of_use (const BwSpecial *point)
{
  if (point->negative || point->continuum)
    return FALSE;
  return point->interior || point->other_unstable == 0
         || (point->mode == 0 && (point->type == BW_SPECIAL_BRANCH || point->type == BW_SPECIAL_FOLD));
}

/* Those that bound stability come first, in case there is no room for all. */
static void
take_seeds (Search *search, gboolean bounding)
{
  for (guint i = 0; i < search->lines->len; i++)
    {
      const Line *line = &g_array_index (search->lines, Line, i);

      for (guint k = 0; line->branches != NULL && k < line->branches->points->len; k++)
        {
          const BwSpecial *point = g_ptr_array_index (line->branches->points, k);
          BwSeed seed = { .type = point->type,
                          .mode = point->mode,
                          .axis = line->axis,
                          .vertex = { .omega = point->omega, .state = point->state } };

          seed.vertex.place[line->axis] = bw_chart_axis_place (&search->chart->axes[line->axis], point->value);
          seed.vertex.place[1 - line->axis] = line->place;
          if (bounding != (point->other_unstable == 0) || !is_of_use (point))
            continue;
          if (bounding || point->mode <= search->options->highest_mode)
            add_seed (search, &seed);
          else
            search->chart->modes_left = TRUE;
        }
    }
}

static gboolean
has_end_at (const GPtrArray *curves, const BwSeed *seed)
{
  for (guint i = 0; i < 2 * curves->len; i++)
    {
      const BwCurve *curve = g_ptr_array_index (curves, i / 2);
      const double *end = bw_curve_vertex (curve, i % 2 == 0 ? 0 : curve->vertices->len - 1)->place;

      if (hypot (end[0] - seed->vertex.place[0], end[1] - seed->vertex.place[1]) < BW_ON_CURVE)
        return TRUE;
    }
  return FALSE;
}

static void
follow_family (guint index, const BwJob *job, gpointer data)
{
  const Search *search = data;
  Family *family = &g_array_index (search->families, Family, index);

  for (guint i = 0; i < family->seeds->len && !bw_job_is_cancelled (job); i++)
    {
      const BwSeed *seed = &g_array_index (family->seeds, BwSeed, i);
      gboolean known = seed->on_axis && has_end_at (family->curves, seed);

      for (guint k = 0; k < family->curves->len && !known && !seed->on_axis; k++)
        known = bw_curve_holds (g_ptr_array_index (family->curves, k), search->chart, TRUE, seed);

      family->full = family->full || (!known && family->curves->len == MAX_FAMILY_CURVES);
      if (known || family->full)
        continue;

      BwCurve *curve = bw_curve_follow (search->system, search->chart, seed, family->points, job);

      if (curve != NULL)
        g_ptr_array_add (family->curves, curve);
    }
}

/* Follows the waiting seeds, and lists every family's curves in the chart. Tells whether any is new. */
static gboolean
follow_seeds (Search *search, const BwJob *job)
{
  GPtrArray *curves = search->chart->curves;
  guint before = curves->len;

  bw_job_for_each (job, search->families->len, follow_family, search);
  g_ptr_array_set_size (curves, 0);
  for (guint i = 0; i < search->families->len; i++)
    {
      Family *family = &g_array_index (search->families, Family, i);

      g_array_set_size (family->seeds, 0);
      g_ptr_array_extend (curves, family->curves, NULL, NULL);
      search->chart->curves_left |= family->full;
    }
  return curves->len > before;
}

/* By place alone: at a crossing of branches the state is known only roughly. */
static gboolean
is_on_branch_curve (const BwChart *chart, const BwSeed *seed)
{
  for (guint k = 0; k < chart->curves->len; k++)
    {
      const BwCurve *curve = g_ptr_array_index (chart->curves, k);

      if (curve->type == BW_SPECIAL_BRANCH && curve->mode == 0 && bw_curve_holds (curve, chart, FALSE, seed))
        return TRUE;
    }
  return FALSE;
}

/* A Hopf curve that ends on the real axis ends on a fold curve, which the lines may have missed. */
static void
seed_from_ends (Search *search)
{
  for (guint i = 0; i < 2 * search->chart->curves->len; i++)
    {
      const BwCurve *curve = g_ptr_array_index (search->chart->curves, i / 2);
      BwSeed seed = { .type = BW_SPECIAL_FOLD,
                      .vertex = *bw_curve_vertex (curve, i % 2 == 0 ? 0 : curve->vertices->len - 1) };
      gboolean explained = curve->ends[i % 2] != BW_CURVE_END_REAL || curve->mode > 0
                           || (curve->type != BW_SPECIAL_HOPF && seed.vertex.omega > 1);

      seed.vertex.omega = 0;
      if (!explained && !is_on_branch_curve (search->chart, &seed))
        add_seed (search, &seed);
    }
}

/* A Hopf curve leaves each Bogdanov–Takens point, and a fold curve passes through a zero-Hopf point unless two
 * branches cross there. The lines may have missed either. */
static void
seed_from_points (Search *search)
{
  const BwDynamics *dynamics = bw_system_get_model (search->system)->dynamics;
  const BwSpecialType pair = bw_dynamics_is_continuous (dynamics) ? BW_SPECIAL_HOPF : BW_SPECIAL_NEIMARK_SACKER;
  g_autoptr (GArray) seeds = g_array_new (FALSE, FALSE, sizeof (BwSeed));

  for (guint i = 0; i < search->families->len; i++)
    for (Family *family = &g_array_index (search->families, Family, i); family->n_seeded < family->points->len;)
      {
        const BwChartPoint *point = &g_array_index (family->points, BwChartPoint, family->n_seeded++);
        BwSeed seed = { .type = BW_SPECIAL_FOLD,
                        .vertex = { .place = { point->place[0], point->place[1] }, .state = point->state } };

        if (point->type == BW_CHART_ZERO_HOPF && !is_on_branch_curve (search->chart, &seed))
          for (seed.axis = 0; seed.axis < 2; seed.axis++)
            g_array_append_val (seeds, seed);
        if (point->type != BW_CHART_BOGDANOV_TAKENS)
          continue;
        seed = (BwSeed){ .type = pair, .mode = point->modes[0], .vertex = seed.vertex, .on_axis = TRUE };
        g_array_append_val (seeds, seed);
      }
  for (guint i = 0; i < seeds->len; i++)
    add_seed (search, &g_array_index (seeds, BwSeed, i));
}

static gboolean
search_lines (Search *search, const BwJob *job)
{
  BwJob scanning = bw_job_stage (job, 0, 0.8), following = bw_job_stage (job, 0.8, 1),
        again = bw_job_stage (job, 1, 1);
  gboolean found;

  bw_job_for_each (&scanning, search->lines->len, scan_line, search);
  for (guint i = 0; i < search->lines->len; i++)
    {
      const BwBranches *branches = g_array_index (search->lines, Line, i).branches;

      search->chart->n_lines++;
      search->chart->n_failed_lines += branches == NULL || branches->status != BW_STATUS_OK;
    }
  take_seeds (search, TRUE);
  take_seeds (search, FALSE);
  found = follow_seeds (search, &following);
  for (guint round = 0, growing = TRUE; growing; round++)
    {
      seed_from_ends (search);
      seed_from_points (search);
      growing = follow_seeds (search, &again) && round < MAX_ROUNDS;
      search->chart->curves_left |= round == MAX_ROUNDS;
    }
  g_array_set_size (search->lines, 0);
  return found;
}

/* A border between regions that no curve explains gets lines of its own. */
static void
shade (Search *search, const BwJob *job)
{
  g_autoptr (GArray) gaps = g_array_new (FALSE, FALSE, sizeof (double));
  BwJob first = bw_job_stage (job, 0, 0.7), searching = bw_job_stage (job, 0.7, 0.85),
        second = bw_job_stage (job, 0.85, 1);

  bw_chart_shade (search->system, search->chart, search->options->draft, gaps, &first);
  for (guint i = 0; i < gaps->len && !search->options->draft; i++)
    add_line (search, 1 - i % 2, g_array_index (gaps, double, i));
  if (search_lines (search, &searching))
    bw_chart_shade (search->system, search->chart, FALSE, gaps, &second);
}

static gboolean
is_repeat (const BwChart *chart, const BwChartPoint *point)
{
  for (guint i = 0; i < chart->points->len; i++)
    {
      const BwChartPoint *other = &g_array_index (chart->points, BwChartPoint, i);

      if (other->type == point->type
          && hypot (other->place[0] - point->place[0], other->place[1] - point->place[1]) < SAME_PLACE
          && other->modes[0] == point->modes[0] && other->modes[1] == point->modes[1]
          && bw_states_differ (chart, other->state, point->state) < 0.2)
        return TRUE;
    }
  return FALSE;
}

/* At a double root the critical pair is split by the root of the error, so nearly critical roots do not count. */
static void
judge_point (guint index, const BwJob *job, gpointer data)
{
  const Search *search = data;
  BwChartPoint *point = &g_array_index (search->chart->points, BwChartPoint, index);
  g_autoptr (BwSystem) system = bw_system_copy (search->system);
  g_autoptr (BwLinear) linear = bw_linear_new (bw_system_get_model (system));

  bw_chart_move (system, search->chart->axes, point->place);
  if (!bw_linear_update (linear, system, point->state) || bw_roots_count_unstable (linear, 9) > 8)
    return;

  g_autoptr (BwSpectrum) spectrum = bw_spectrum_compute (linear, 1, job);

  point->bounds_stability =
      spectrum->complete
      && (spectrum->roots->len == 0
          || bw_linear_growth (linear, g_array_index (spectrum->roots, BwRoot, 0).value)
                 < (point->type == BW_CHART_BOGDANOV_TAKENS ? DOUBLE_CRITICAL_GROWTH : CRITICAL_GROWTH)
                       * bw_linear_scale (linear, 0));
}

static int
by_type_and_place (gconstpointer a, gconstpointer b)
{
  const BwChartPoint *p = a, *q = b;

  return p->type != q->type ? (int) p->type - (int) q->type
                            : (p->place[0] > q->place[0]) - (p->place[0] < q->place[0]);
}

static void
gather_points (Search *search, const BwJob *job)
{
  g_autoptr (GArray) all = g_array_new (FALSE, FALSE, sizeof (BwChartPoint));
  BwJob crossing = bw_job_stage (job, 0, 0.5), judging = bw_job_stage (job, 0.5, 1);
  BwChart *chart = search->chart;

  for (guint i = 0; i < search->families->len; i++)
    {
      const GArray *points = g_array_index (search->families, Family, i).points;

      g_array_append_vals (all, points->data, points->len);
    }
  chart->curves_left |= !bw_curves_cross (search->system, chart, MAX_CROSSINGS, all, &crossing);
  for (guint i = 0; i < all->len; i++)
    {
      BwChartPoint *point = &g_array_index (all, BwChartPoint, i);

      if (is_repeat (chart, point))
        g_free (point->state);
      else
        g_array_append_val (chart->points, *point);
    }
  g_array_sort (chart->points, by_type_and_place);
  bw_job_for_each (&judging, chart->points->len, judge_point, search);
}

BwChart *
bw_chart_compute (const BwSystem *system, const BwChartAxis axes[2], const BwChartOptions *options,
                  const BwJob *job)
{
  g_autoptr (GArray) lines = g_array_new (FALSE, FALSE, sizeof (Line));
  g_autoptr (GArray) families = g_array_new (FALSE, FALSE, sizeof (Family));
  BwChart *chart = bw_chart_new (axes, bw_system_get_model (system)->n_states);
  const BwSweep sweeps[] = { { .parameter = axes[0].parameter, .lo = axes[0].lo, .hi = axes[0].hi },
                             { .parameter = axes[1].parameter, .lo = axes[1].lo, .hi = axes[1].hi } };
  g_autoptr (BwSystem) held = bw_totals_hold (system, sweeps, 2, NULL);
  Search search = { .system = held, .options = options, .chart = chart, .lines = lines, .families = families };
  BwJob searching = bw_job_stage (job, 0, 0.6), shading = bw_job_stage (job, 0.6, 0.9),
        gathering = bw_job_stage (job, 0.9, 1);

  bw_chart_move (held, axes, (double[]){ 0.5, 0.5 });
  chart->sizes = bw_system_find_sizes (held);
  chart->populations = bw_system_find_populations (system, sweeps, 2);
  g_array_set_clear_func (lines, clear_line);
  g_array_set_clear_func (families, clear_family);

  add_first_lines (&search);
  search_lines (&search, &searching);
  if (options->regions && !bw_job_is_cancelled (job))
    shade (&search, &shading);
  gather_points (&search, &gathering);

  chart->status = bw_job_is_cancelled (job) ? BW_STATUS_CANCELLED : BW_STATUS_OK;
  return chart;
}
