/* Finds the curves of a chart. Bifurcation diagrams along a few lines of each direction give seeds, and every seed
 * that lies on no known curve starts a new one. */
#include "numerics/charts/bw-condition.h"
#include "numerics/charts/bw-curve.h"

#include <glib/gi18n.h>
#include <math.h>

#define MAX_FAMILY_CURVES 40
#define MAX_FAMILIES 60
#define MAX_CROSSINGS 2000
#define SAME_PLACE 1e-5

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
} Family;

typedef struct
{
  const BwSystem *system;
  const BwChartOptions *options;
  BwChart *chart;
  GArray *lines, *families;
} Search;

BwChartAxis
bw_chart_axis (guint parameter, double lo, double hi)
{
  return (BwChartAxis){ parameter, lo, hi, lo > 0 && hi >= 1000 * lo };
}

double
bw_chart_axis_value (const BwChartAxis *axis, double place)
{
  if (place == 1)
    return axis->hi;
  return axis->log ? axis->lo * pow (axis->hi / axis->lo, place) : axis->lo + place * (axis->hi - axis->lo);
}

double
bw_chart_axis_place (const BwChartAxis *axis, double value)
{
  return axis->log ? log (value / axis->lo) / log (axis->hi / axis->lo)
                   : (value - axis->lo) / (axis->hi - axis->lo);
}

static void
clear_line (gpointer data)
{
  g_clear_pointer (&((Line *) data)->branches, bw_branches_free);
}
static void
clear_point (gpointer data)
{
  g_free (((BwChartPoint *) data)->state);
}
static void
free_curve (gpointer data)
{
  bw_curve_free (data);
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
  Line line = { axis, place };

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

  Family family = { seed->type, seed->mode, g_array_new (FALSE, FALSE, sizeof (BwSeed)),
                    g_array_new (FALSE, FALSE, sizeof (BwChartPoint)), g_ptr_array_new () };

  g_array_append_val (family.seeds, *seed);
  g_array_insert_val (search->families, index, family);
}

/* A state on the edge of the ranges, such as extinction, that is unstable anyway can have countless curves. Only
 * those where another equilibrium enters or leaves through it are of use. */
static gboolean
is_of_use (const BwSpecial *point)
{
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
          BwSeed seed = { point->type, point->mode, line->axis, { .omega = point->omega, .state = point->state } };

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

static void
follow_family (guint index, const BwJob *job, gpointer data)
{
  const Search *search = data;
  Family *family = &g_array_index (search->families, Family, index);

  for (guint i = 0; i < family->seeds->len && !bw_job_is_cancelled (job); i++)
    {
      const BwSeed *seed = &g_array_index (family->seeds, BwSeed, i);
      gboolean known = FALSE;

      for (guint k = 0; k < family->curves->len && !known; k++)
        known = bw_curve_holds (g_ptr_array_index (family->curves, k), search->chart->n_states, seed);
      family->full = family->full || (!known && family->curves->len == MAX_FAMILY_CURVES);
      if (known || family->full)
        continue;

      BwCurve *curve = bw_curve_follow (search->system, search->chart->axes, seed, family->points, job);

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

/* A Hopf curve that ends on the real axis ends on a fold curve, which the lines may have missed. */
static void
seed_from_ends (Search *search)
{
  for (guint i = 0; i < 2 * search->chart->curves->len; i++)
    {
      const BwCurve *curve = g_ptr_array_index (search->chart->curves, i / 2);
      BwSeed seed = { BW_SPECIAL_FOLD, 0, 0, *bw_curve_vertex (curve, i % 2 == 0 ? 0 : curve->vertices->len - 1) };
      gboolean explained = curve->ends[i % 2] != BW_CURVE_END_REAL || curve->mode > 0
                           || (curve->type != BW_SPECIAL_HOPF && seed.vertex.omega > 1);

      seed.vertex.omega = 0;
      for (guint k = 0; k < search->chart->curves->len && !explained; k++)
        {
          const BwCurve *other = g_ptr_array_index (search->chart->curves, k);

          /* By place alone: at a crossing of branches the state is known only roughly. */
          explained = other->type == BW_SPECIAL_BRANCH && other->mode == 0 && bw_curve_holds (other, 0, &seed);
        }
      if (!explained)
        add_seed (search, &seed);
    }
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
  seed_from_ends (search);
  follow_seeds (search, &again);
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
          && bw_states_differ (chart->n_states, other->state, point->state) < 0.2)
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

  point->bounds_stability = spectrum->complete
                            && (spectrum->roots->len == 0
                                || bw_linear_growth (linear, g_array_index (spectrum->roots, BwRoot, 0).value)
                                       < (point->type == BW_CHART_BOGDANOV_TAKENS ? 1e-4 : 1e-7));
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
        clear_point (point);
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
  BwChart *chart = g_new (BwChart, 1);
  Search search = { system, options, chart, lines, families };
  BwJob searching = bw_job_stage (job, 0, 0.6), shading = bw_job_stage (job, 0.6, 0.9),
        gathering = bw_job_stage (job, 0.9, 1);

  *chart = (BwChart){ .axes = { axes[0], axes[1] },
                      .n_states = bw_system_get_model (system)->n_states,
                      .curves = g_ptr_array_new (),
                      .points = g_array_new (FALSE, FALSE, sizeof (BwChartPoint)) };
  g_array_set_clear_func (lines, clear_line);
  g_array_set_clear_func (families, clear_family);
  g_array_set_clear_func (chart->points, clear_point);
  add_first_lines (&search);
  search_lines (&search, &searching);
  if (options->regions && !bw_job_is_cancelled (job))
    shade (&search, &shading);
  gather_points (&search, &gathering);
  g_ptr_array_set_free_func (chart->curves, free_curve);
  chart->status = bw_job_is_cancelled (job) ? BW_STATUS_CANCELLED : BW_STATUS_OK;
  return chart;
}

void
bw_chart_free (BwChart *chart)
{
  if (chart == NULL)
    return;
  g_ptr_array_unref (chart->curves);
  g_array_unref (chart->points);
  g_free (chart->regions);
  g_free (chart);
}

const char *
bw_curve_end_name (BwCurveEnd end)
{
  static const char *const names[] = { "range", "state-range", "closed", "double-root", "failed" };
  return names[end];
}

static const struct
{
  const char *name, *flow, *map;
} point_names[] = {
  [BW_CHART_CUSP] = { "cusp", N_ ("cusp"), N_ ("cusp") },
  [BW_CHART_BOGDANOV_TAKENS] = { "bogdanov-takens", N_ ("Bogdanov–Takens"), N_ ("1:1 resonance") },
  [BW_CHART_BAUTIN] = { "bautin", N_ ("Bautin"), N_ ("Chenciner") },
  [BW_CHART_ZERO_HOPF] = { "zero-hopf", N_ ("zero-Hopf"), N_ ("fold–Neimark–Sacker") },
  [BW_CHART_DOUBLE_HOPF] = { "double-hopf", N_ ("double Hopf"), N_ ("double Neimark–Sacker") },
  [BW_CHART_DEGENERATE_FLIP] = { "degenerate-flip", N_ ("degenerate flip"), N_ ("degenerate flip") },
};

const char *
bw_chart_point_name (BwChartPointType type)
{
  return point_names[type].name;
}

const char *
bw_chart_point_describe (BwChartPointType type, gboolean is_map)
{
  return _ (is_map ? point_names[type].map : point_names[type].flow);
}
