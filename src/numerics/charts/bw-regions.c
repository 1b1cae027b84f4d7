/* Counts the stable equilibria over a chart. The count changes only across a curve, so a few samples are spread
 * over a raster on which the curves are walls. Where two counts meet with no wall between them, as where an
 * equilibrium leaves its range or a curve was missed, more samples are taken along that border. */
#include "numerics/charts/bw-regions.h"

#include "numerics/steady/bw-equilibria.h"

#include <math.h>
#include <string.h>

#define UNSET 254
#define MAX_SAMPLES 1200
#define MAX_PASSES 6
#define MAX_GAPS 3
#define LEAST_DEPTH 2 /* a sliver that is nowhere this far from a wall takes its neighbours' count */

typedef struct
{
  const BwSystem *system;
  BwChart *chart;
  guint side, n_cells;
  guint8 *depths;  /* of each cell from the nearest wall */
  guint8 *samples; /* UNSET where there is none */
  guint *queue;
  GArray *wanted; /* cells to sample next */
} Raster;

static guint
neighbours (const Raster *raster, guint cell, guint found[4])
{
  guint side = raster->side, count = 0;

  if (cell % side > 0)
    found[count++] = cell - 1;
  if (cell % side + 1 < side)
    found[count++] = cell + 1;
  if (cell >= side)
    found[count++] = cell - side;
  if (cell + side < raster->n_cells)
    found[count++] = cell + side;
  return count;
}

/* Breadth first from the @count cells in the queue, into those of @cells that are UNSET, adding @rise each step. */
static void
flood (const Raster *raster, guint8 *cells, guint count, guint rise, gboolean through_walls)
{
  for (guint head = 0; head < count; head++)
    {
      guint cell = raster->queue[head], around[4];

      for (guint k = neighbours (raster, cell, around); k-- > 0;)
        if (cells[around[k]] == UNSET && (through_walls || raster->depths[around[k]] > 0))
          {
            cells[around[k]] = rise > 0 ? MIN (cells[cell] + rise, UNSET - 1) : cells[cell];
            raster->queue[count++] = around[k];
          }
    }
}

static void
spread (const Raster *raster, guint8 *cells, guint rise, gboolean through_walls)
{
  guint count = 0;

  for (guint cell = 0; cell < raster->n_cells; cell++)
    if (cells[cell] != UNSET)
      raster->queue[count++] = cell;
  flood (raster, cells, count, rise, through_walls);
}

static void
draw_walls (Raster *raster)
{
  memset (raster->depths, UNSET, raster->n_cells);
  for (guint i = 0; i < raster->chart->curves->len; i++)
    {
      const BwCurve *curve = g_ptr_array_index (raster->chart->curves, i);

      for (guint k = 0; k + 1 < curve->vertices->len; k++)
        {
          const double *a = bw_curve_vertex (curve, k)->place, *b = bw_curve_vertex (curve, k + 1)->place;
          guint parts = 1 + (guint) (3 * raster->side * hypot (b[0] - a[0], b[1] - a[1]));

          for (guint part = 0; part <= parts; part++)
            {
              guint at[2];

              for (guint axis = 0; axis < 2; axis++)
                at[axis] = MIN ((guint) (raster->side * fmax (a[axis] + (b[axis] - a[axis]) * part / parts, 0)),
                                raster->side - 1);
              raster->depths[at[1] * raster->side + at[0]] = 0;
            }
        }
    }
  spread (raster, raster->depths, 1, TRUE);
}

static void
place_of (const Raster *raster, guint cell, double place[2])
{
  guint row = cell / raster->side;

  place[0] = (cell % raster->side + 0.5) / raster->side;
  place[1] = (row + 0.5) / raster->side;
}

static void
take_sample (guint index, const BwJob *job, gpointer data)
{
  Raster *raster = data;
  guint cell = g_array_index (raster->wanted, guint, index), count = 0;
  g_autoptr (BwSystem) system = bw_system_copy (raster->system);
  double place[2];

  place_of (raster, cell, place);
  bw_chart_move (system, raster->chart->axes, place);
  raster->samples[cell] = BW_REGION_UNKNOWN;
  if (!bw_system_check (system, NULL))
    return;

  g_autoptr (BwEquilibria) equilibria = bw_equilibria_find (system, 1, job);

  for (guint i = 0; i < equilibria->points->len; i++)
    {
      const BwEquilibrium *point = g_ptr_array_index (equilibria->points, i);

      if (point->negative)
        continue;
      if (point->type == BW_EQUILIBRIUM_NON_HYPERBOLIC && !point->stable)
        return;
      count += point->stable;
    }
  if (equilibria->status == BW_STATUS_OK)
    raster->samples[cell] = MIN (count, UNSET - 1);
}

static void
want_grid (Raster *raster, guint count)
{
  for (guint i = 0; i < count * count; i++)
    {
      guint column = 2 + i % count * (raster->side - 5) / (count - 1),
            row = 2 + i / count * (raster->side - 5) / (count - 1);
      guint cell = row * raster->side + column;

      if (raster->depths[cell] >= LEAST_DEPTH)
        g_array_append_val (raster->wanted, cell);
    }
}

/* The deepest cell of each region that no sample has reached, the deepest regions first. */
static void
want_unreached (Raster *raster)
{
  g_autofree guint8 *reached = g_memdup2 (raster->chart->regions, raster->n_cells);
  guint deepest = 0;

  for (guint cell = 0; cell < raster->n_cells; cell++)
    if (reached[cell] == UNSET)
      deepest = MAX (deepest, raster->depths[cell]);
  for (guint depth = deepest; depth >= LEAST_DEPTH; depth = depth > 8 ? depth / 2 : depth - 1)
    for (guint cell = 0; cell < raster->n_cells; cell++)
      if (reached[cell] == UNSET && raster->depths[cell] >= depth)
        {
          g_array_append_val (raster->wanted, cell);
          reached[cell] = 0;
          raster->queue[0] = cell;
          flood (raster, reached, 1, 0, FALSE);
        }
}

/* Cells on a border that is not a wall, at most one in each square of side @spacing. */
static void
want_borders (Raster *raster, guint spacing)
{
  const guint8 *regions = raster->chart->regions;
  guint across = raster->side / spacing + 1;
  g_autofree guint8 *taken = g_new0 (guint8, across * across);

  for (guint cell = 0; cell < raster->n_cells; cell++)
    {
      guint8 *square = &taken[cell / raster->side / spacing * across + cell % raster->side / spacing];
      guint around[4];

      if (*square || raster->samples[cell] != UNSET || raster->depths[cell] < LEAST_DEPTH)
        continue;
      for (guint k = neighbours (raster, cell, around); k-- > 0;)
        *square |= regions[around[k]] != regions[cell];
      if (*square)
        g_array_append_val (raster->wanted, cell);
    }
}

static void
report_gaps (Raster *raster, GArray *gaps)
{
  g_array_set_size (raster->wanted, 0);
  want_borders (raster, raster->side / 16);
  for (guint i = 0, count = MIN (raster->wanted->len, MAX_GAPS); i < count; i++)
    {
      double place[2];

      place_of (raster, g_array_index (raster->wanted, guint, (2 * i + 1) * raster->wanted->len / (2 * count)),
                place);
      g_array_append_vals (gaps, place, 2);
    }
}

void
bw_chart_shade (const BwSystem *system, BwChart *chart, gboolean draft, GArray *gaps, const BwJob *job)
{
  guint side = draft ? 200 : 480, n_cells = side * side, budget = draft ? MAX_SAMPLES / 8 : MAX_SAMPLES;
  g_autofree guint8 *depths = g_new (guint8, n_cells);
  g_autofree guint8 *samples = g_new (guint8, n_cells);
  g_autofree guint *queue = g_new (guint, n_cells);
  g_autoptr (GArray) wanted = g_array_new (FALSE, FALSE, sizeof (guint));
  Raster raster = { .system = system,
                    .chart = chart,
                    .side = side,
                    .n_cells = n_cells,
                    .depths = depths,
                    .samples = samples,
                    .queue = queue,
                    .wanted = wanted };

  chart->side = side;
  chart->regions = g_renew (guint8, chart->regions, n_cells);
  memset (raster.samples, UNSET, n_cells);
  draw_walls (&raster);
  want_grid (&raster, draft ? 5 : 11);
  for (guint pass = 0;
       pass == 0 || (pass < MAX_PASSES && wanted->len > 0 && budget > 0 && !bw_job_is_cancelled (job)); pass++)
    {
      BwJob stage = bw_job_stage (job, 1 - pow (0.5, pass), 1 - pow (0.5, pass + 1));

      g_array_set_size (wanted, MIN (wanted->len, budget));
      budget -= wanted->len;
      bw_job_for_each (&stage, wanted->len, take_sample, &raster);
      memcpy (chart->regions, raster.samples, n_cells);
      spread (&raster, chart->regions, 0, FALSE);
      g_array_set_size (wanted, 0);
      want_unreached (&raster);
      want_borders (&raster, MAX (side / 16 >> (pass + 1) / 2, 2));
    }
  report_gaps (&raster, gaps);

  /* A region that the budget did not reach is unknown. Walls and slivers take the count beside them. */
  for (guint cell = 0; cell < n_cells; cell++)
    if (chart->regions[cell] == UNSET && raster.depths[cell] > LEAST_DEPTH)
      chart->regions[cell] = BW_REGION_UNKNOWN;
  spread (&raster, chart->regions, 0, TRUE);
  for (guint cell = 0; cell < n_cells; cell++)
    if (chart->regions[cell] == UNSET)
      chart->regions[cell] = BW_REGION_UNKNOWN;
}
