#include "numerics/time/bw-grid.h"

#include "kernel/bw-lanes.h"

#include <math.h>

/* Lane k lies k/64 across a cell and this many times as far up it, less whole cells: the most even such lattice. */
#define LATTICE 27

/* A step is sought in at least so many parts of each side, lest a coarse grid lose a small patch. */
#define LEAST_PARTS 256

G_STATIC_ASSERT (BW_CELL_SIDE *BW_CELL_SIDE == BW_LANES);

/* The jump in state @i's initial value between two places, or 0, and @where it is as a share of the way. */
static double
find_jump (BwSystem *system, double *scratch, guint i, double from, double to, double *where)
{
  double x[3] = { from, to }, value[3], whole = 0;

  for (guint k = 0; k < 32; k++)
    {
      const guint at = MIN (k, 2);

      x[2] = 0.5 * (x[0] + x[1]);
      bw_system_set_place (system, 0, x[at]);
      bw_system_initial (system, scratch);
      value[at] = scratch[i];
      if (k == 1)
        whole = fabs (value[1] - value[0]);
      if (k < 2)
        continue;

      const guint moved = fabs (value[2] - value[0]) < fabs (value[2] - value[1]) ? 0 : 1;

      x[moved] = x[2];
      value[moved] = value[2];
      if (!(fabs (value[1] - value[0]) > 0.1 * whole))
        return 0;
    }
  *where = (x[2] - from) / (to - from);
  return value[1] - value[0];
}

void
bw_grid_average_cells (const BwRectangle *rectangle, BwSystem *system, guint state, BwCellPoints points,
                       double *field)
{
  const guint columns = bw_rectangle_n_cells (rectangle, BW_ALONG_X),
              rows = bw_rectangle_n_cells (rectangle, BW_ALONG_Y);
  const guint parts_x = points == BW_CELL_SLANTED ? (LEAST_PARTS + columns - 1) / columns : 1,
              parts_y = points == BW_CELL_SLANTED ? (LEAST_PARTS + rows - 1) / rows : 1;
  const double width = bw_system_length (system) / columns, height = bw_system_breadth (system) / rows;
  g_autoptr (BwLanes) lanes = bw_lanes_new (bw_system_get_kernel (system), BW_PROGRAM_INITIAL, 0, BW_LANES);
  double *x = bw_lanes_position (lanes), *y = x + BW_LANES, across[BW_LANES], up[BW_LANES];
  const double *values = bw_lanes_outputs (lanes)[state];

  for (guint k = 0; k < BW_LANES; k++)
    {
      const guint line = k / BW_CELL_SIDE;

      across[k] = points == BW_CELL_SQUARE ? (line + 0.5) / BW_CELL_SIDE : (k + 0.5) / BW_LANES;
      up[k] = points == BW_CELL_SQUARE ? (k % BW_CELL_SIDE + 0.5) / BW_CELL_SIDE
                                       : (k * LATTICE % BW_LANES + 0.5) / BW_LANES;
    }
  bw_lanes_set_parameters (lanes, bw_system_get_parameters (system));
  for (guint row = 0; row < rows; row++)
    for (guint column = 0; column < columns; column++, field++)
      {
        double sum = 0;

        for (guint part_y = 0; part_y < parts_y; part_y++)
          for (guint part_x = 0; part_x < parts_x; part_x++)
            {
              for (guint k = 0; k < BW_LANES; k++)
                {
                  x[k] = width * (column + (part_x + across[k]) / parts_x);
                  y[k] = height * (row + (part_y + up[k]) / parts_y);
                }
              bw_lanes_run (lanes, BW_LANES);
              for (guint k = 0; k < BW_LANES; k++)
                sum += values[k] - *field;
            }
        *field += isfinite (sum) ? sum / (BW_LANES * parts_x * parts_y) : 0;
      }
}

/* Every cell of a state with a step starts at its mean, unless that would average random draws. */
static void
average_on_rectangle (const BwRectangle *rectangle, BwSystem *system, double *y)
{
  const BwModel *model = bw_system_get_model (system);
  const gsize cells =
      (gsize) bw_rectangle_n_cells (rectangle, BW_ALONG_X) * bw_rectangle_n_cells (rectangle, BW_ALONG_Y);

  for (guint i = 0; i < model->n_states; i++)
    if ((bw_graph_node (model->graph, model->states[i].initial)->uses & BW_USES_SEED) == 0
        && bw_graph_jumps_in_space (model->graph, model->states[i].initial))
      bw_grid_average_cells (rectangle, system, i, BW_CELL_SLANTED, y + i * cells);
}

static void
average_on_line (const BwGrid *grid, BwSystem *system, double *y)
{
  const BwModel *model = bw_system_get_model (system);
  const guint last = bw_grid_n_points (grid) - 1;
  const double length = bw_system_length (system);
  g_autofree double *scratch = g_new (double, model->n_states);

  for (guint i = 0; i < model->n_states; i++)
    {
      double *field = y + (gsize) i * (last + 1), border = 0; /* between two points' cells */

      for (guint j = 0; j < last; j++)
        {
          const double from = bw_grid_place (grid, j), to = bw_grid_place (grid, j + 1);
          double where = 0;
          const double jump = find_jump (system, scratch, i, length * from, length * to, &where),
                       place = from + where * (to - from);

          border += bw_grid_weight (grid, j);

          const guint nearest = j + (place > border);
          const double change = jump * (border - place) / bw_grid_weight (grid, nearest);

          if (jump == 0 || !isfinite (jump))
            continue;
          if (nearest % last != 0)
            field[nearest] += change;
          else if (model->space->wraps)
            field[last] = field[0] += change / 2;
          else
            field[nearest] += (1 + model->space->mirror) * change / 2;
        }
    }
}

void
bw_grid_average_jumps (const BwGrid *grid, BwSystem *system, double *y)
{
  if (bw_grid_get_rectangle (grid) != NULL)
    average_on_rectangle (bw_grid_get_rectangle (grid), system, y);
  else
    average_on_line (grid, system, y);
}
