#include "analysis/charts/bw-chart-figure.h"
#include "analysis/steady/bw-mode-text.h"
#include "base/bw-number.h"

#include <math.h>

#define MAX_MARKS 100
#define LISTED_MODES 7 /* higher ones share a colour and an entry in the legend */

gboolean
bw_chart_applies (const BwModel *model, GError **error)
{
  if (!bw_require_autonomous (model, error) || !bw_require_parameters (model, 2, error))
    return FALSE;
  if (model->n_states > BW_MAX_CHART_STATES)
    {
      g_set_error (error, BW_ERROR, BW_ERROR_NOT_APPLICABLE,
                   _ ("Bifurcation curves are followed for at most %d states, and this model has %u."),
                   BW_MAX_CHART_STATES, model->n_states);
      return FALSE;
    }
  return TRUE;
}

BwChart *
bw_chart_for_plane (const BwInput *input, BwSweep x, BwSweep y, const BwJob *job)
{
  if (!bw_chart_applies (input->model, NULL))
    return NULL;

  g_autoptr (BwSystem) system = bw_input_new_system (input);
  BwChartAxis axes[] = { bw_chart_axis (x.parameter, x.lo, x.hi), bw_chart_axis (y.parameter, y.lo, y.hi) };

  return bw_chart_compute (system, axes, &(BwChartOptions){ .draft = TRUE }, job);
}

static void
draw_regions (const BwChart *chart, const BwModel *model, BwFigure *figure)
{
  const BwCategory categories[] = {
    { _ (model->dynamics->words->one_stable), BW_COLOR_STABLE },
    { _ (model->dynamics->words->two_stable), 3 },
    { _ ("three or more stable"), 4 },
    { _ ("could not tell"), BW_COLOR_MUTED },
    { _ ("none stable"), BW_COLOR_PAPER },
  };
  guint n_cells = chart->side * chart->side;
  g_autofree double *values = g_new (double, n_cells);

  for (guint i = 0; i < n_cells; i++)
    values[i] = chart->regions[i] == BW_REGION_UNKNOWN ? 3
                : chart->regions[i] == 0               ? 4
                                                       : MIN (chart->regions[i], 3) - 1;
  bw_figure_add_heatmap (figure, &(BwHeatmap){ values, chart->side, chart->side, chart->axes[0].lo,
                                               chart->axes[0].hi, chart->axes[1].lo, chart->axes[1].hi,
                                               .edges = TRUE, .log_x = chart->axes[0].log,
                                               .log_y = chart->axes[1].log, .categories = categories,
                                               .category_count = G_N_ELEMENTS (categories), .opacity = 0.22 });
}

char *
bw_chart_curve_label (const BwCurve *curve, const BwModel *model)
{
  static const char *const names[] = { N_ ("fold"), N_ ("branch point"), N_ ("Hopf"), N_ ("flip"),
                                       N_ ("Neimark–Sacker") };

  if (!model->space->has_domain || (curve->mode == 0 && curve->type != BW_SPECIAL_HOPF))
    return g_strdup (_ (names[curve->type]));
  if (curve->mode >= LISTED_MODES && model->space->is_rectangle)
    return g_strdup_printf ("%s, %s", _ (names[curve->type]), _ ("higher modes"));
  /* Translators: a kind of bifurcation, then its spatial mode. */
  return g_strdup_printf (curve->mode < LISTED_MODES ? _ ("%s, mode %s") : _ ("%s, modes ≥ %s"),
                          _ (names[curve->type]), bw_mode_text (model, MIN (curve->mode, LISTED_MODES)).text);
}

static BwStyle
curve_style (const BwCurve *curve, const BwModel *model, gboolean in_ink)
{
  static const int colors[] = { BW_COLOR_INK, BW_COLOR_MUTED, 1, 2, 1 };
  static const BwDash dashes[] = { BW_DASH_DASH_DOT, BW_DASH_DOTTED, BW_DASH_SOLID, BW_DASH_DASHED, BW_DASH_SOLID };
  gboolean by_mode = model->space->has_domain && (curve->mode > 0 || curve->type == BW_SPECIAL_HOPF);

  if (in_ink)
    return (BwStyle){ .color = BW_COLOR_INK, .dash = dashes[curve->type], .size = curve->mode > 0 ? 0.6 : 1 };
  return (BwStyle){ .color = by_mode ? (int) MIN (curve->mode, LISTED_MODES) : colors[curve->type],
                    .dash = by_mode && curve->type == BW_SPECIAL_BRANCH ? BW_DASH_DASH_DOT : BW_DASH_SOLID,
                    .size = curve->mode > 0 ? 0.7 : 1.1 };
}

/* A subcritical stretch is dashed. */
static void
draw_curve (const BwChart *chart, const BwCurve *curve, const BwModel *model, gboolean in_ink, BwFigure *figure)
{
  g_autofree char *label = bw_chart_curve_label (curve, model);
  BwLayer *line = NULL;
  gboolean dashed = FALSE;

  for (guint i = 0; i < curve->vertices->len; i++)
    {
      const BwVertex *vertex = bw_curve_vertex (curve, i);
      double x = bw_chart_axis_value (&chart->axes[0], vertex->place[0]),
             y = bw_chart_axis_value (&chart->axes[1], vertex->place[1]);
      gboolean subcritical = !in_ink && vertex->criticality == BW_CRITICALITY_SUBCRITICAL;

      if (line != NULL)
        bw_layer_add_point (line, x, y);
      if (line != NULL && (subcritical == dashed || i + 1 == curve->vertices->len))
        continue;

      BwStyle style = curve_style (curve, model, in_ink);
      g_autofree char *own = subcritical ? g_strdup_printf (_ ("%s, subcritical"), label) : g_strdup (label);

      dashed = subcritical;
      style.dash = dashed ? BW_DASH_DASHED : style.dash;
      style.label = own;
      line = bw_figure_add_line (figure, &x, &y, 1, &style);
    }
}

/* Among many points, those of an equilibrium that is unstable anyway are small and have no tag. */
static void
draw_point (const BwChart *chart, const BwChartPoint *point, const BwModel *model, BwFigure *figure)
{
  static const struct
  {
    const char *flow, *map;
    BwShape shape;
  } marks[] = {
    [BW_CHART_CUSP] = { "CP", "CP", BW_SHAPE_TRIANGLE },
    [BW_CHART_BOGDANOV_TAKENS] = { "BT", "R1", BW_SHAPE_SQUARE },
    [BW_CHART_BAUTIN] = { "GH", "CH", BW_SHAPE_DIAMOND },
    [BW_CHART_ZERO_HOPF] = { "ZH", "LPNS", BW_SHAPE_STAR },
    [BW_CHART_DOUBLE_HOPF] = { "HH", "NSNS", BW_SHAPE_CIRCLE },
    [BW_CHART_DEGENERATE_FLIP] = { "GPD", "GPD", BW_SHAPE_TRIANGLE_DOWN },
  };
  gboolean prominent = point->bounds_stability || chart->points->len <= 12;
  const char *tag = bw_chart_point_is_turing_hopf (point)         ? "TH"
                    : bw_dynamics_is_continuous (model->dynamics) ? marks[point->type].flow
                                                                  : marks[point->type].map;

  bw_figure_add_marker (figure, bw_chart_axis_value (&chart->axes[0], point->place[0]),
                        bw_chart_axis_value (&chart->axes[1], point->place[1]),
                        BW_STYLE (.label = bw_chart_point_describe (point, model->dynamics),
                                  .color = BW_COLOR_SPECIAL, .shape = marks[point->type].shape,
                                  .size = prominent ? 1 : 0.5, .text = prominent ? tag : NULL));
}

void
bw_chart_draw (const BwChart *chart, const BwModel *model, gboolean in_ink, BwFigure *figure)
{
  if (chart->side > 0)
    draw_regions (chart, model, figure);
  for (guint i = 0; i < chart->curves->len; i++)
    draw_curve (chart, g_ptr_array_index (chart->curves, i), model, in_ink, figure);
  for (guint i = 0; i < chart->points->len; i++)
    {
      const BwChartPoint *point = &g_array_index (chart->points, BwChartPoint, i);

      if (point->bounds_stability || (!in_ink && chart->points->len <= MAX_MARKS))
        draw_point (chart, point, model, figure);
      else if (!in_ink)
        bw_figure_set_subtitle (figure, _ ("Of %u special points, only those that bound stability are marked."),
                                chart->points->len);
    }
}

void
bw_chart_add_caveats (const BwChart *chart, const BwModel *model, BwResult *result)
{
  bw_result_stop (result, chart->status, NULL);
  if (chart->status != BW_STATUS_OK)
    return;
  for (guint i = 0; i < 2 * chart->curves->len; i++)
    {
      const BwCurve *curve = g_ptr_array_index (chart->curves, i / 2);
      const double *place = bw_curve_vertex (curve, i % 2 == 0 ? 0 : curve->vertices->len - 1)->place;

      if (curve->ends[i % 2] != BW_CURVE_END_FAILED)
        continue;

      g_autofree char *label = bw_chart_curve_label (curve, model);
      g_autofree char *message =
          g_strdup_printf (_ ("A curve (%s) could not be followed past %s = %s, %s = %s."), label,
                           model->parameters[chart->axes[0].parameter].symbol,
                           bw_number_rounded (bw_chart_axis_value (&chart->axes[0], place[0]), 5).text,
                           model->parameters[chart->axes[1].parameter].symbol,
                           bw_number_rounded (bw_chart_axis_value (&chart->axes[1], place[1]), 5).text);

      bw_result_stop (result, BW_STATUS_NO_CONVERGENCE, message);
    }
  if (chart->curves_left)
    bw_result_stop (
        result, BW_STATUS_STEP_LIMIT,
        _ ("There are more curves or crossings than a chart can hold. Narrow the ranges to see them all."));
  if (chart->n_failed_lines > 0)
    bw_result_add_notice (result, _ ("The search was incomplete along %u of %u lines, so curves may be missing."),
                          chart->n_failed_lines, chart->n_lines);
  if (chart->modes_left)
    bw_result_add_notice (result, _ ("Curves of higher modes are shown only where they bound stability."));
}
