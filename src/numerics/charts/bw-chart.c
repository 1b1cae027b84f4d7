#include "numerics/charts/bw-chart.h"

#include <glib/gi18n.h>
#include <math.h>

BwChartAxis
bw_chart_axis (guint parameter, double lo, double hi)
{
  return (BwChartAxis){ .parameter = parameter, .lo = lo, .hi = hi, .log = lo > 0 && hi >= 1000 * lo };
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

void
bw_chart_move (BwSystem *system, const BwChartAxis axes[2], const double place[2])
{
  for (guint k = 0; k < 2; k++)
    bw_system_set_parameter (system, axes[k].parameter, bw_chart_axis_value (&axes[k], place[k]));
}

void
bw_curve_free (BwCurve *curve)
{
  if (curve == NULL)
    return;
  g_array_unref (curve->vertices);
  g_free (curve);
}

static void
clear_point (gpointer data)
{
  g_free (((BwChartPoint *) data)->state);
}

BwChart *
bw_chart_new (const BwChartAxis axes[2], guint n_states)
{
  BwChart *chart = g_new (BwChart, 1);

  *chart = (BwChart){ .axes = { axes[0], axes[1] },
                      .n_states = n_states,
                      .curves = g_ptr_array_new (),
                      .points = g_array_new (FALSE, FALSE, sizeof (BwChartPoint)) };
  g_array_set_clear_func (chart->points, clear_point);
  return chart;
}

void
bw_chart_free (BwChart *chart)
{
  if (chart == NULL)
    return;
  for (guint i = 0; i < chart->curves->len; i++)
    bw_curve_free (g_ptr_array_index (chart->curves, i));
  g_ptr_array_unref (chart->curves);
  g_free (chart->sizes);
  g_free (chart->populations);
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

gboolean
bw_chart_point_is_turing_hopf (const BwChartPoint *point)
{
  return point->type == BW_CHART_ZERO_HOPF && point->modes[1] > 0 && point->modes[1] != point->modes[0];
}

const char *
bw_chart_point_describe (const BwChartPoint *point, const BwDynamics *dynamics)
{
  const BwChartPointType type = point->type;

  if (bw_chart_point_is_turing_hopf (point))
    return _ ("Turing–Hopf");
  return _ (bw_dynamics_is_continuous (dynamics) ? point_names[type].flow : point_names[type].map);
}
