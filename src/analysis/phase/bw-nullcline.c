/* Marching squares, with each crossing of an edge solved for. */
#include "analysis/phase/bw-nullcline.h"

#include "base/bw-number.h"

#include <math.h>

#define NONE G_MAXUINT

/* Edge 2k leaves node k to the right, and edge 2k + 1 upwards. */
typedef struct
{
  double point[2]; /* NaN where the nullcline does not cross */
  guint links[2];
  gboolean drawn;
} Edge;

typedef struct
{
  BwPlaneFunc func;
  gpointer user_data;
  const guint *states;
  const BwInterval *box;
  guint side; /* nodes along each axis */
  double *values;
  Edge *edges;
  double at[2]; /* the point under study */
  guint axis;   /* along which it moves */
} Grid;

static double
value_at (double coordinate, gpointer data)
{
  Grid *grid = data;
  double state[2];

  grid->at[grid->axis] = coordinate;
  state[grid->states[0]] = grid->at[0];
  state[grid->states[1]] = grid->at[1];
  return grid->func (state, grid->user_data);
}

static double
coordinate_of (const Grid *grid, guint node, guint axis)
{
  return bw_number_spaced (grid->box[axis].lo, grid->box[axis].hi,
                           axis == 0 ? node % grid->side : node / grid->side, grid->side);
}

static void
move_to (Grid *grid, guint node, guint axis)
{
  grid->at[0] = coordinate_of (grid, node, 0);
  grid->at[1] = coordinate_of (grid, node, 1);
  grid->axis = axis;
}

static void
cross_edge (Grid *grid, guint node, guint axis)
{
  Edge *edge = &grid->edges[2 * node + axis];
  guint next = node + (axis == 0 ? 1 : grid->side);
  gboolean outside = (axis == 0 ? node % grid->side : node / grid->side) + 1 == grid->side;

  *edge = (Edge){ { NAN, NAN }, { NONE, NONE }, FALSE };
  if (outside || !isfinite (grid->values[node] + grid->values[next])
      || (grid->values[node] < 0) == (grid->values[next] < 0))
    return;
  move_to (grid, node, axis);
  edge->point[1 - axis] = grid->at[1 - axis];
  edge->point[axis] = bw_phase_find_zero (value_at, grid, grid->at[axis], coordinate_of (grid, next, axis),
                                          grid->values[node], grid->values[next]);
}

static void
link_edges (Grid *grid, guint a, guint b)
{
  grid->edges[a].links[grid->edges[a].links[0] != NONE] = b;
  grid->edges[b].links[grid->edges[b].links[0] != NONE] = a;
}

static void
link_cell (Grid *grid, guint node)
{
  /* Bottom, top, left, right. */
  const guint around[] = { 2 * node, 2 * (node + grid->side), 2 * node + 1, 2 * (node + 1) + 1 };
  guint crossed[4], count = 0;

  for (guint i = 0; i < 4; i++)
    if (!isnan (grid->edges[around[i]].point[0] + grid->edges[around[i]].point[1]))
      crossed[count++] = around[i];

  /* Four crossings are most often two branches that cross, as in u (1 − u − v) = 0. */
  for (guint i = 0; i < count && count % 2 == 0; i += 2)
    link_edges (grid, crossed[i], crossed[i + 1]);
}

static void
follow (Grid *grid, guint first, GArray *points)
{
  guint previous = NONE;

  for (guint at = first; at != NONE;)
    {
      Edge *edge = &grid->edges[at];
      guint next = edge->links[edge->links[0] == previous];

      g_array_append_vals (points, edge->point, 2);
      if (edge->drawn)
        break;
      edge->drawn = TRUE;
      previous = at;
      at = next;
    }
  g_array_append_vals (points, ((double[]){ NAN, NAN }), 2);
}

GArray *
bw_nullcline_trace (BwPlaneFunc func, gpointer user_data, const guint states[2], const BwInterval box[2],
                    guint cells, const BwJob *job)
{
  guint side = cells + 1, n_nodes = side * side;
  g_autofree double *values = g_new (double, n_nodes);
  g_autofree Edge *edges = g_new (Edge, 2 * (gsize) n_nodes);
  Grid grid = { func, user_data, states, box, side, values, edges };
  GArray *points = g_array_new (FALSE, FALSE, sizeof (double));

  for (guint node = 0; node < n_nodes; node++)
    {
      if (node % side == 0 && bw_job_is_cancelled (job))
        return points;
      move_to (&grid, node, 0);
      values[node] = value_at (grid.at[0], &grid);
    }
  for (guint edge = 0; edge < 2 * n_nodes; edge++)
    cross_edge (&grid, edge / 2, edge % 2);
  for (guint node = 0; node + side < n_nodes; node++)
    if (node % side < cells)
      link_cell (&grid, node);

  /* Open pieces from an end, and then the loops. */
  for (guint pass = 0; pass < 2; pass++)
    for (guint edge = 0; edge < 2 * n_nodes; edge++)
      if (!edges[edge].drawn && edges[edge].links[0] != NONE && (pass == 1 || edges[edge].links[1] == NONE))
        follow (&grid, edge, points);
  return points;
}
