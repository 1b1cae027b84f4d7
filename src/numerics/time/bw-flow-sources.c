/* A narrow source or sink in a rate can fall between a grid's points, and leave no short waves to show for it. The
 * rate's mean over the points then differs from its mean over a much finer lattice. */
#include "numerics/time/bw-flow-run.h"

#include <math.h>

#define POINTS_ON_A_LINE 8192
#define POINTS_TO_A_SIDE 1024

/* Of a rate's variation in space. The quadrature of a smooth rate on the first grid is well within this. */
#define MISSED_SHARE 0.01
#define ROUNDING 1e-9 /* of a rate: variation below this is none */

/* Each is another time, and another uniform value of the states, so that no factor vanishes at all of them. */
#define PROBES 2

static void
set_probe (const BwFlow *flow, BwLanes *lanes, guint probe)
{
  const double golden = (sqrt (5) - 1) / 2;

  for (guint lane = 0; lane < BW_LANES; lane++)
    {
      bw_lanes_time (lanes)[lane] = flow->options.duration * fmod (golden * probe, 1);
      for (gsize k = 0; k < bw_system_n_arguments (flow->system); k++)
        bw_lanes_arguments (lanes)[k * BW_LANES + lane] =
            flow->peaks[k % flow->n_states] * fmod (golden * (double) (1 + probe + PROBES * k), 1);
    }
}

/* Puts a point of the grid in a lane, and returns its weight in a mean. */
static double
place_point (const BwFlow *flow, guint point, double *lane)
{
  if (flow->rectangle == NULL)
    {
      *lane = bw_flow_position (flow, point);
      return bw_grid_weight (flow->grid, point);
    }

  const guint columns = bw_rectangle_n_cells (flow->rectangle, BW_ALONG_X);

  lane[0] = bw_rectangle_places (flow->rectangle, BW_ALONG_X)[point % columns];
  lane[BW_LANES] = bw_rectangle_places (flow->rectangle, BW_ALONG_Y)[point / columns];
  return 1.0 / flow->n_points;
}

static void
average_on_grid (const BwFlow *flow, BwLanes *lanes, double *means)
{
  for (guint first = 0; first < flow->n_points; first += BW_LANES)
    {
      const guint count = MIN (BW_LANES, flow->n_points - first);
      double weights[BW_LANES];

      for (guint lane = 0; lane < count; lane++)
        weights[lane] = place_point (flow, first + lane, bw_lanes_position (lanes) + lane);
      bw_lanes_run (lanes, count);
      for (guint i = 0; i < flow->n_states; i++)
        for (guint lane = 0; lane < count; lane++)
          means[i] += weights[lane] * bw_lanes_outputs (lanes)[i][lane];
    }
}

/* The mean of each rate's departure from @means, and of that departure's size. */
static void
compare_on_lattice (const BwFlow *flow, BwLanes *lanes, const double *means, double *excess, double *variation)
{
  const guint columns = flow->rectangle != NULL ? POINTS_TO_A_SIDE : POINTS_ON_A_LINE,
              rows = flow->rectangle != NULL ? POINTS_TO_A_SIDE : 1;
  const double width = bw_system_length (flow->system) / columns,
               height = flow->rectangle != NULL ? bw_system_breadth (flow->system) / rows : 0,
               weight = 1.0 / columns / rows;
  double *x = bw_lanes_position (lanes), *y = x + BW_LANES;

  for (guint row = 0; row < rows; row++)
    for (guint first = 0; first < columns; first += BW_LANES)
      {
        for (guint lane = 0; lane < BW_LANES; lane++)
          {
            x[lane] = width * (first + lane + 0.5);
            y[lane] = height * (row + 0.5);
          }
        bw_lanes_run (lanes, BW_LANES);
        for (guint i = 0; i < flow->n_states; i++)
          {
            const double *rates = bw_lanes_outputs (lanes)[i];

            for (guint lane = 0; lane < BW_LANES; lane++)
              {
                excess[i] += weight * (rates[lane] - means[i]);
                variation[i] += weight * fabs (rates[lane] - means[i]);
              }
          }
      }
}

/* Steps are dealt with as patches, and random draws have no mean to miss. */
static gboolean
varies_smoothly (const BwModel *model, guint state)
{
  const BwNode rate = model->states[state].rate;
  const guint uses = bw_graph_node (model->graph, rate)->uses;

  return (uses & BW_USES_POSITION) != 0 && (uses & BW_USES_SEED) == 0
         && !bw_graph_jumps_in_space (model->graph, rate);
}

void
bw_flow_check_sources (BwFlow *flow)
{
  if (flow->grid == NULL || !flow->model->uses_position || flow->model->has_transport)
    return;

  const gsize n = flow->n_states;
  g_autoptr (BwLanes) lanes = bw_lanes_new (bw_system_get_kernel (flow->system), BW_PROGRAM_RATE, 0, BW_LANES);

  bw_lanes_set_parameters (lanes, bw_system_get_parameters (flow->system));
  for (guint probe = 0; probe < PROBES; probe++)
    {
      g_autofree double *means = g_new0 (double, n), *excess = g_new0 (double, n), *variation = g_new0 (double, n);

      set_probe (flow, lanes, probe);
      average_on_grid (flow, lanes, means);
      compare_on_lattice (flow, lanes, means, excess, variation);
      for (guint i = 0; i < n; i++)
        if (varies_smoothly (flow->model, i)
            && fabs (excess[i]) > MISSED_SHARE * variation[i] + ROUNDING * fabs (means[i]))
          flow->end.spatial_tail = fmax (flow->end.spatial_tail, fabs (excess[i]) / variation[i]);
    }
}
