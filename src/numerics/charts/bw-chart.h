/* The curves along which equilibria bifurcate as two parameters vary, their special points, and the regions of
 * stability between them. */
#pragma once

#include "numerics/steady/bw-branches.h"

#define BW_MAX_CHART_STATES 40

/* A parameter's range. The chart is computed in a coordinate that runs from 0 to 1 along it. */
typedef struct
{
  guint parameter;
  double lo, hi;
  gboolean log; /* the coordinate is even in the logarithm; lo > 0 */
} BwChartAxis;

typedef enum
{
  BW_CURVE_END_RANGE, /* of a parameter */
  BW_CURVE_END_STATE_RANGE,
  BW_CURVE_END_CLOSED,
  BW_CURVE_END_REAL, /* its pair of roots meets on the real axis, as at a Bogdanov–Takens point */
  BW_CURVE_END_FAILED,
} BwCurveEnd;

typedef struct
{
  double place[2];           /* in the coordinates from 0 to 1 */
  double omega;              /* ω or θ; 0 for a real root */
  BwCriticality criticality; /* from here to the next vertex, on a Hopf, flip or Neimark–Sacker curve */
  double *state;
} BwVertex;

typedef struct
{
  BwSpecialType type;
  guint mode;
  BwCurveEnd ends[2];
  GArray *vertices; /* of BwVertex */
} BwCurve;

/* A map's counterparts go by the same names: a 1:1 resonance, a Chenciner point, and so on. */
typedef enum
{
  BW_CHART_CUSP,
  BW_CHART_BOGDANOV_TAKENS,
  BW_CHART_BAUTIN,
  BW_CHART_ZERO_HOPF,
  BW_CHART_DOUBLE_HOPF,
  BW_CHART_DEGENERATE_FLIP,
} BwChartPointType;

typedef struct
{
  BwChartPointType type;
  double place[2];
  double *state;
  guint modes[2];            /* of its critical roots; the second only for a zero-Hopf or double-Hopf point */
  double omegas[2];          /* likewise; the real root of a zero-Hopf point is the second */
  gboolean bounds_stability; /* no other root is unstable */
} BwChartPoint;

#define BW_REGION_UNKNOWN 255

typedef struct
{
  BwStatus status;
  BwChartAxis axes[2];
  guint n_states;
  double *sizes;         /* of the states */
  gboolean *populations; /* which are not followed below zero */
  GPtrArray *curves;     /* of BwCurve, by type and mode */
  GArray *points;        /* of BwChartPoint, each once, by type and place */
  guint side;            /* of the regions; 0 without them */
  guint8 *regions;       /* [row][column]: how many equilibria are stable in that cell, or BW_REGION_UNKNOWN */
  guint n_lines, n_failed_lines; /* that were searched for starting points */
  gboolean modes_left;           /* there are curves above the highest mode asked for */
  gboolean curves_left;          /* there are more curves or points than a chart holds */
} BwChart;

/* Logarithmic where the range is positive and spans three powers of ten. */
BwChartAxis bw_chart_axis (guint parameter, double lo, double hi);
double bw_chart_axis_value (const BwChartAxis *axis, double place);
double bw_chart_axis_place (const BwChartAxis *axis, double value);

/* Sets the two parameters. */
void bw_chart_move (BwSystem *system, const BwChartAxis axes[2], const double place[2]);

/* With no curves yet. */
BwChart *bw_chart_new (const BwChartAxis axes[2], guint n_states);
void bw_chart_free (BwChart *chart);
void bw_curve_free (BwCurve *curve);

static inline BwVertex *
bw_curve_vertex (const BwCurve *curve, guint index)
{
  return &g_array_index (curve->vertices, BwVertex, index);
}

/* The names in JSON, and translated words. */
const char *bw_curve_end_name (BwCurveEnd end);
const char *bw_chart_point_name (BwChartPointType type);
const char *bw_chart_point_describe (const BwChartPoint *point, const BwDynamics *dynamics);

/* A zero-Hopf point whose real root makes a pattern, in another mode than the oscillation's. */
gboolean bw_chart_point_is_turing_hopf (const BwChartPoint *point);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwChart, bw_chart_free)
