/* The matrix of one interval has its m n equations and then its share of the two dense rows. Its columns are the
 * inner nodes, the two ends, the period and the parameter, each in units of its size. */
#include "numerics/cycles/bw-condensed.h"

#include "numerics/algebra/bw-matrix.h"
#include "numerics/algebra/bw-ring.h"
#include "numerics/cycles/bw-cycle-rates.h"

#include <math.h>
#include <string.h>

struct _BwCondensed
{
  guint n, degree, n_intervals, capacity;
  double values[BW_MAX_DEGREE][BW_MAX_DEGREE + 1], slopes[BW_MAX_DEGREE][BW_MAX_DEGREE + 1]; /* at each point */
  BwCycleRates *rates;
  BwRing *ring;
  BwOctetShape shape;

  /* For each octet. */
  BwOctet *matrices, *row_scales, *units, *sides;
  guint *orders;

  double dense_scales[BW_RING_BORDER], last_units[BW_RING_BORDER];
  double *ends; /* the ring's right sides and unknowns */

  /* Of the current octet. */
  BwOctet steps, *nodes, *work;
};

BwCondensed *
bw_condensed_new (BwSystem *system, guint parameter)
{
  BwCondensed *self = g_new (BwCondensed, 1);
  const guint n = bw_system_get_model (system)->n_states;
  const gsize most = (gsize) (BW_MAX_DEGREE + 1) * n + BW_RING_BORDER;

  *self = (BwCondensed){ .n = n,
                         .rates = bw_cycle_rates_new (system, (int) parameter),
                         .ring = bw_ring_new (n),
                         .nodes = bw_octet_new (most),
                         .work = bw_octet_new (most) };
  return self;
}

static void
free_octets (BwCondensed *self)
{
  g_aligned_free (self->matrices);
  g_aligned_free (self->row_scales);
  g_aligned_free (self->units);
  g_aligned_free (self->sides);
  g_free (self->orders);
  g_free (self->ends);
}

void
bw_condensed_free (BwCondensed *self)
{
  if (self == NULL)
    return;
  free_octets (self);
  bw_cycle_rates_free (self->rates);
  bw_ring_free (self->ring);
  g_aligned_free (self->nodes);
  g_aligned_free (self->work);
  g_free (self);
}

static void
load (BwCondensed *self, const BwCycle *cycle)
{
  const guint m = cycle->basis.degree, n = self->n;

  bw_cycle_rates_load (self->rates);
  if (m == self->degree)
    return;
  self->degree = m;
  self->capacity = 0;
  self->shape = (BwOctetShape){ .rows = m * n + BW_RING_BORDER,
                                .columns = (m + 1) * n + BW_RING_BORDER,
                                .candidates = m * n,
                                .pivots = (m - 1) * n };
  for (guint k = 0; k < m; k++)
    bw_basis_evaluate (&cycle->basis, cycle->basis.points[k], self->values[k], self->slopes[k]);
}

static void
make_room (BwCondensed *self, guint n_intervals)
{
  const BwOctetShape shape = self->shape;
  const gsize octets = (n_intervals + BW_OCTET - 1) / BW_OCTET;

  self->n_intervals = n_intervals;
  bw_ring_begin (self->ring, n_intervals);
  if (octets <= self->capacity)
    return;
  free_octets (self);
  self->capacity = octets + octets / 4;
  self->matrices = bw_octet_new ((gsize) self->capacity * shape.rows * shape.columns);
  self->row_scales = bw_octet_new ((gsize) self->capacity * shape.candidates);
  self->units = bw_octet_new ((gsize) self->capacity * shape.columns);
  self->sides = bw_octet_new ((gsize) self->capacity * shape.rows);
  self->orders = g_new (guint, (gsize) self->capacity * shape.candidates * BW_OCTET);
  self->ends = g_new (double, (gsize) self->capacity *BW_OCTET * self->n + BW_RING_BORDER);
}

/* The first column of node @j of an interval. */
static gsize
column_of (const BwCondensed *self, gsize j)
{
  return (j == 0 ? self->degree - 1 : j < self->degree ? j - 1 : j) * self->n;
}

/* The numbers that @x has at the nodes of the intervals from @first on, in the order of the columns. Past the last
 * of @count intervals, that one is repeated. */
BW_VECTORISED static void
gather (const BwCondensed *self, const double *x, guint first, guint count, BwOctet *out)
{
  const gsize n = self->n, inner = self->shape.pivots, stride = self->shape.candidates;
  gsize own[BW_OCTET], next[BW_OCTET];

  for (guint lane = 0; lane < BW_OCTET; lane++)
    {
      own[lane] = MIN (first + lane, count - 1) * stride;
      next[lane] = first + lane + 1 < count ? own[lane] + stride : 0;
    }
  for (gsize j = 0; j < inner; j++)
    bw_octet_gather (&out[j], x + n + j, own);
  for (gsize a = 0; a < n; a++)
    {
      bw_octet_gather (&out[inner + a], x + a, own);
      bw_octet_gather (&out[stride + a], x + a, next);
    }
}

/* Σ weights[j] × node j of one state. */
G_ALWAYS_INLINE static inline void
combine (const BwCondensed *self, const double *weights, gsize state, BwOctet *out)
{
  double sums[BW_OCTET] = { 0 };

  for (gsize j = 0; j <= self->degree; j++)
    bw_octet_accumulate (sums, weights[j], (const double *) &self->nodes[column_of (self, j) + state]);
  bw_octet_copy ((double *) out, sums);
}

/* Makes the octet that starts at the interval @first the current one, and sets the arguments at its points. */
BW_VECTORISED static void
move_to (BwCondensed *self, const BwCycle *cycle, const double *x, double period, guint first)
{
  gather (self, x, first, cycle->n_intervals, self->nodes);
  for (guint lane = 0; lane < BW_OCTET; lane++)
    {
      const double *knot = cycle->knots + MIN (first + lane, cycle->n_intervals - 1);

      self->steps[lane] = (knot[1] - knot[0]) * period;
    }
  for (gsize a = 0; a < self->n; a++)
    for (gsize k = 0; k < self->degree; k++)
      combine (self, self->values[k], a, &self->rates->arguments[a * BW_RATES_STRIDE + k]);
}

BW_VECTORISED void
bw_condensed_collocate (BwCondensed *self, const BwCycle *cycle, const double *x, double *f)
{
  const double period = exp (x[cycle->size - 2]);

  load (self, cycle);
  for (guint first = 0; first < cycle->n_intervals; first += BW_OCTET)
    {
      const gsize rows = self->shape.candidates;

      move_to (self, cycle, x, period, first);
      bw_cycle_rates_evaluate (self->rates, cycle->logarithms, self->degree);
      for (gsize k = 0; k < self->degree; k++)
        for (gsize a = 0; a < self->n; a++)
          {
            BwOctet *row = &self->work[k * self->n + a];

            combine (self, self->slopes[k], a, row);
            *row -= self->steps * self->rates->rate[a * BW_RATES_STRIDE + k];
          }
      for (gsize lane = 0; lane < MIN (BW_OCTET, cycle->n_intervals - first); lane++)
        for (gsize r = 0; r < rows; r++)
          f[(first + lane) * rows + r] = self->work[r][lane];
    }
}

/* The rows of the current octet's equations, each divided by its size. @stretch has the derivatives of the steps'
 * logarithms by the last two unknowns. */
BW_VECTORISED static void
set_equations (const BwCondensed *self, const BwOctet *units, const BwOctet *stretch, BwOctet *matrix,
               BwOctet *row_scales)
{
  const gsize n = self->n, m = self->degree, columns = self->shape.columns, last = columns - BW_RING_BORDER;
  const BwCycleRates *rates = self->rates;
  const BwOctet steps = self->steps, *jacobian = rates->jacobian;
  gsize places[BW_MAX_DEGREE + 1];

  for (gsize j = 0; j <= m; j++)
    places[j] = column_of (self, j);
  for (gsize k = 0; k < m; k++)
    for (gsize a = 0; a < n; a++)
      {
        const double *values = self->values[k], *slopes = self->slopes[k];
        const BwOctet change = steps * rates->rate[a * BW_RATES_STRIDE + k];
        const BwOctet by_period = -change * stretch[0] * units[last];
        const BwOctet by_parameter =
            -(change * stretch[1] + steps * rates->by_parameter[a * BW_RATES_STRIDE + k]) * units[last + 1];

        BwOctet *row = matrix + (k * n + a) * columns, size = { 0 };

        /* A point leans most on the two nodes beside it. */
        for (gsize j = k; j <= k + 1; j++)
          {
            size += fabs (slopes[j]) * units[places[j] + a];
            for (gsize b = 0; b < n; b++)
              {
                const BwOctet term = steps * jacobian[(a * n + b) * BW_RATES_STRIDE + k] * units[places[j] + b];

                bw_octet_add_size (&size, &term);
              }
          }
        bw_octet_add_size (&size, &by_period);
        bw_octet_add_size (&size, &by_parameter);

        const BwOctet scale = row_scales[k * n + a] = 1 / size;

        for (gsize b = 0; b < n; b++)
          {
            const BwOctet coupling = -scale * steps * jacobian[(a * n + b) * BW_RATES_STRIDE + k];

            for (gsize j = 0; j <= m && b != a; j++)
              row[places[j] + b] = coupling * values[j] * units[places[j] + b];
            for (gsize j = 0; j <= m && b == a; j++)
              row[places[j] + b] = (scale * slopes[j] + coupling * values[j]) * units[places[j] + b];
          }
        row[last] = scale * by_period;
        row[last + 1] = scale * by_parameter;
      }
}

/* An interval's share of a dense row ends before the next knot. */
BW_VECTORISED static void
set_dense_row (const BwCondensed *self, const double *dense, double scale, const BwOctet *units, guint first,
               BwOctet *row)
{
  gather (self, dense, first, self->n_intervals, row);
  for (gsize j = 0; j < self->shape.candidates; j++)
    row[j] *= units[j] * scale;
  memset (row + self->shape.candidates, 0, (self->shape.columns - self->shape.candidates) * sizeof *row);
}

/* Hands the ring what the elimination has left of an octet. */
static void
add_links (BwCondensed *self, const BwOctet *matrix, guint first)
{
  const BwOctetShape shape = self->shape;
  const gsize n = self->n, width = shape.columns - shape.pivots, count = self->n_intervals;
  const BwOctet *left = matrix + (gsize) shape.pivots * shape.columns + shape.pivots;
  double *borders[] = { bw_ring_border (self->ring, 0), bw_ring_border (self->ring, 1) };

  for (gsize lane = 0; lane < MIN (BW_OCTET, count - first); lane++)
    {
      const gsize i = first + lane, next = i + 1 < count ? i + 1 : 0;
      double *link = bw_ring_link (self->ring, i);

      for (gsize a = 0; a < n; a++)
        for (gsize j = 0; j < width; j++)
          link[a * width + j] = left[a * shape.columns + j][lane];
      for (guint d = 0; d < BW_RING_BORDER; d++)
        {
          const BwOctet *row = left + (n + d) * shape.columns;

          for (gsize a = 0; a < n; a++)
            {
              borders[d][i * n + a] += row[a][lane];
              borders[d][next * n + a] += row[n + a][lane];
            }
          for (guint p = 0; p < BW_RING_BORDER; p++)
            borders[d][count * n + p] += row[2 * n + p][lane];
        }
    }
}

/* Scales a dense row by its largest entry, and gives the ring its last two. */
static void
begin_dense_row (BwCondensed *self, guint d, const double *dense, const double *sizes, guint size)
{
  double largest = 0, *last = bw_ring_border (self->ring, d) + (gsize) self->n * self->n_intervals;

#pragma omp simd reduction(max : largest)
  for (guint i = 0; i < size; i++)
    largest = MAX (largest, fabs (dense[i]) * sizes[i]);
  self->dense_scales[d] = 1 / largest;
  for (guint p = 0; p < BW_RING_BORDER; p++)
    last[p] = dense[size - BW_RING_BORDER + p] * self->last_units[p] / largest;
}

gboolean
bw_condensed_factor (BwCondensed *self, const BwCycle *cycle, const double *x, const BwMeshMotion *motion,
                     const double *sizes, const double *phase, const double *border)
{
  const double *const dense[] = { phase, border };
  const double period = exp (x[cycle->size - 2]);
  g_autofree double *growth = motion != NULL ? bw_mesh_motion_growth (motion, cycle, x) : NULL;

  load (self, cycle);
  make_room (self, cycle->n_intervals);
  memcpy (self->last_units, sizes + cycle->size - BW_RING_BORDER, sizeof self->last_units);
  for (guint d = 0; d < BW_RING_BORDER; d++)
    begin_dense_row (self, d, dense[d], sizes, cycle->size);
  for (guint first = 0; first < cycle->n_intervals; first += BW_OCTET)
    {
      const BwOctetShape shape = self->shape;
      const gsize octet = first / BW_OCTET;
      BwOctet *matrix = self->matrices + octet * shape.rows * shape.columns,
              *units = self->units + octet * shape.columns, stretch[BW_RING_BORDER];

      gather (self, sizes, first, cycle->n_intervals, units);
      for (guint p = 0; p < BW_RING_BORDER; p++)
        for (guint lane = 0; lane < BW_OCTET; lane++)
          {
            const guint i = MIN (first + lane, cycle->n_intervals - 1);

            units[shape.columns - BW_RING_BORDER + p][lane] = self->last_units[p];
            stretch[p][lane] = (p == 0) + (motion != NULL ? growth[i] * motion->slopes[p] : 0);
          }
      move_to (self, cycle, x, period, first);
      bw_cycle_rates_differentiate (self->rates, cycle->logarithms, self->degree);
      set_equations (self, units, stretch, matrix, self->row_scales + octet * shape.candidates);
      for (guint d = 0; d < BW_RING_BORDER; d++)
        set_dense_row (self, dense[d], self->dense_scales[d], units, first,
                       matrix + (gsize) (shape.candidates + d) * shape.columns);
      bw_octet_eliminate (shape, matrix, self->orders + octet * shape.candidates * BW_OCTET);
      add_links (self, matrix, first);
    }
  return bw_ring_factor (self->ring);
}

/* Eliminates the inner nodes from the right sides of an octet, and hands the ring what is left. */
static void
reduce (BwCondensed *self, const double *rhs, guint first)
{
  const BwOctetShape shape = self->shape;
  const gsize n = self->n, octet = first / BW_OCTET, rows = shape.candidates, count = self->n_intervals;
  const guint *order = self->orders + octet * rows * BW_OCTET;
  const BwOctet *scales = self->row_scales + octet * rows;
  BwOctet *sides = self->sides + octet * shape.rows;

  for (gsize lane = 0; lane < BW_OCTET; lane++)
    {
      const double *own = rhs + MIN (first + lane, count - 1) * rows;

      for (gsize r = 0; r < rows; r++)
        sides[r][lane] = own[order[r * BW_OCTET + lane]] * scales[order[r * BW_OCTET + lane]][lane];
    }
  memset (sides + rows, 0, BW_RING_BORDER * sizeof *sides);
  bw_octet_forward (shape, self->matrices + octet * shape.rows * shape.columns, sides);
  for (gsize lane = 0; lane < MIN (BW_OCTET, count - first); lane++)
    {
      for (gsize a = 0; a < n; a++)
        self->ends[(first + lane) * n + a] = sides[shape.pivots + a][lane];
      for (gsize d = 0; d < BW_RING_BORDER; d++)
        self->ends[count * n + d] += sides[rows + d][lane];
    }
}

/* The nodes of an octet, from the ring's solution. */
static void
expand (BwCondensed *self, guint first, double *x)
{
  const BwOctetShape shape = self->shape;
  const gsize n = self->n, octet = first / BW_OCTET, rows = shape.candidates, count = self->n_intervals;
  const BwOctet *units = self->units + octet * shape.columns;
  BwOctet *u = self->work;

  memcpy (u, self->sides + octet * shape.rows, shape.pivots * sizeof *u);
  for (gsize lane = 0; lane < BW_OCTET; lane++)
    {
      const gsize i = MIN (first + lane, count - 1), next = i + 1 < count ? i + 1 : 0;

      for (gsize a = 0; a < n; a++)
        {
          u[shape.pivots + a][lane] = self->ends[i * n + a];
          u[rows + a][lane] = self->ends[next * n + a];
        }
      for (gsize p = 0; p < BW_RING_BORDER; p++)
        u[rows + n + p][lane] = self->ends[count * n + p];
    }
  bw_octet_backward (shape, self->matrices + octet * shape.rows * shape.columns, u);
  for (gsize lane = 0; lane < MIN (BW_OCTET, count - first); lane++)
    {
      double *own = x + (first + lane) * rows;

      for (gsize a = 0; a < n; a++)
        own[a] = u[shape.pivots + a][lane] * units[shape.pivots + a][lane];
      for (gsize j = 0; j < shape.pivots; j++)
        own[n + j] = u[j][lane] * units[j][lane];
    }
}

gboolean
bw_condensed_solve (BwCondensed *self, double *rhs)
{
  const gsize count = (gsize) self->n_intervals * self->shape.candidates;
  double *last = self->ends + (gsize) self->n_intervals * self->n;

  for (guint d = 0; d < BW_RING_BORDER; d++)
    last[d] = rhs[count + d] * self->dense_scales[d];
  for (guint first = 0; first < self->n_intervals; first += BW_OCTET)
    reduce (self, rhs, first);
  bw_ring_solve (self->ring, self->ends);
  for (guint first = 0; first < self->n_intervals; first += BW_OCTET)
    expand (self, first, rhs);
  for (guint p = 0; p < BW_RING_BORDER; p++)
    rhs[count + p] = last[p] * self->last_units[p];
  return bw_all_finite (rhs, count + BW_RING_BORDER);
}
