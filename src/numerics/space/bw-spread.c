#include "numerics/space/bw-spread.h"

#include "numerics/algebra/bw-orthogonal.h"

#include <gsl/gsl_integration.h>
#include <math.h>
#include <string.h>

/* A Gaussian holds less than the rounding error beyond so many standard deviations. One that is so many times as
 * wide as the domain is level over it, to the same error. */
#define GAUSSIAN_REACH 8.5
#define WIDEST_GAUSSIAN 3

/* Below this share of an element, a kernel changes nothing. */
#define NARROWEST 1e-9

#define GAUSS_POINTS 10

/* Points in a row that a node weighs. */
typedef struct
{
  guint point, count;
  const double *weights;
} Run;

struct _BwSpread
{
  double reach, extent;
  guint n_points;
  double *weights;
  GArray *runs;
  guint *starts; /* of each node's runs */
};

typedef struct
{
  const BwElements *elements;
  const BwSpace *space;
  gboolean is_gaussian;
  double width; /* the reach, in elements */
  gsl_integration_glfixed_table *rule;
  gint64 first, n_cells; /* of the endless line, which repeats after that many if it must */
  double *row;           /* a weight for each of their points */
} Builder;

static gint64
wrap (gint64 cell, gint64 period)
{
  return (cell % period + period) % period;
}

/* Adds @weight times the integral over a stretch inside element number @cell of the endless line. */
static void
add_stretch (const Builder *self, double centre, gint64 cell, double from, double to, double weight)
{
  double *row = self->row + wrap (cell - self->first, self->n_cells) * BW_ELEMENT_POINTS;

  for (gsize k = 0; k < GAUSS_POINTS; k++)
    {
      double x, share, basis[BW_ELEMENT_POINTS];

      gsl_integration_glfixed_point (from, to, k, &x, &share, self->rule);
      share *= weight
               * (self->is_gaussian ? exp (-0.5 * pow ((x - centre) / self->width, 2)) / sqrt (2 * G_PI) : 0.5)
               / self->width;
      bw_elements_basis (self->elements, x - (double) cell, basis);
      for (guint a = 0; a <= BW_DEGREE; a++)
        row[a] += share * basis[a];
    }
}

static void
add_span (const Builder *self, double centre, double from, double end, double weight)
{
  while (from < end)
    {
      const double cell = floor (from),
                   to = fmin (fmin (cell + 1, end), self->is_gaussian ? from + 2 * self->width : end);

      add_stretch (self, centre, (gint64) cell, from, to, weight);
      from = to;
    }
}

/* A window that is wider than the pattern of mirror images holds whole turns of it. */
static void
fill_row (const Builder *self, double centre)
{
  const double reach = self->is_gaussian ? GAUSSIAN_REACH * self->width : self->width,
               period = 2.0 * self->elements->count, turns = self->is_gaussian ? 0 : floor (reach / period);

  if (turns > 0)
    add_span (self, centre, 0, period, 2 * turns);
  add_span (self, centre, centre - (reach - turns * period), centre + (reach - turns * period), 1);
}

/* Every element's nodes weigh the endless line alike. This moves such a row by some @elements, and folds it into
 * the domain. */
static void
fold_row (const Builder *self, gint64 elements, double *folded)
{
  const gint64 count = self->elements->count, period = self->space->wraps ? count : 2 * count;

  for (gint64 cell = 0; cell < self->n_cells; cell++)
    {
      const gint64 turn = wrap (self->first + cell + elements, period);
      const double *weights = self->row + cell * BW_ELEMENT_POINTS;

      for (gint64 a = 0; a <= BW_DEGREE; a++)
        if (turn < count)
          folded[turn * BW_ELEMENT_POINTS + a] += weights[a];
        else
          folded[(period - turn) * BW_ELEMENT_POINTS - 1 - a] += self->space->mirror * weights[a];
    }
}

BwSpread *
bw_spread_new (const BwElements *elements, const BwSpace *space, BwTermKind kind, double reach)
{
  BwSpread *self = g_new (BwSpread, 1);
  const gboolean is_gaussian = kind == BW_TERM_GAUSSIAN;
  const double width = elements->count * fmin (fabs (reach), is_gaussian ? WIDEST_GAUSSIAN : 1 / DBL_EPSILON),
               extent = width * (is_gaussian ? GAUSSIAN_REACH : 1);
  const gint64 cells = (gint64) fmin (ceil (extent), elements->count),
               n_cells = MIN (2 * cells + 1, 2 * (gint64) elements->count);
  const gsize row_size = (gsize) n_cells * BW_ELEMENT_POINTS;
  const gboolean spreads = width > NARROWEST && !isnan (reach);
  g_autofree double *rows = g_new0 (double, BW_DEGREE *row_size), *folded = g_new (double, elements->n_points);
  Builder builder = { .elements = elements,
                      .space = space,
                      .is_gaussian = is_gaussian,
                      .width = width,
                      .rule = gsl_integration_glfixed_table_alloc (GAUSS_POINTS),
                      .first = -cells,
                      .n_cells = n_cells };

  *self = (BwSpread){ .reach = reach,
                      .extent = extent,
                      .n_points = elements->n_points,
                      .runs = g_array_new (FALSE, FALSE, sizeof (Run)),
                      .weights = g_new (double, elements->n_nodes *MIN (row_size, elements->n_points)),
                      .starts = g_new0 (guint, elements->n_nodes + 1) };
  for (guint node = 0, count = 0; node < elements->n_nodes; node++)
    {
      builder.row = rows + node % BW_DEGREE * row_size;
      memset (folded, 0, elements->n_points * sizeof (double));
      if (spreads && node < BW_DEGREE)
        fill_row (&builder, elements->places[node]);
      if (spreads)
        fold_row (&builder, node / BW_DEGREE, folded);
      else
        folded[MIN (node + node / BW_DEGREE, elements->n_points - 1)] = isnan (reach) ? NAN : 1;
      for (guint point = 0; point < elements->n_points; point++)
        {
          if (folded[point] == 0)
            continue;
          if (point == 0 || folded[point - 1] == 0)
            g_array_append_vals (self->runs, &(Run){ .point = point, .weights = self->weights + count }, 1);
          g_array_index (self->runs, Run, self->runs->len - 1).count++;
          self->weights[count++] = folded[point];
        }
      self->starts[node + 1] = self->runs->len;
    }
  gsl_integration_glfixed_table_free (builder.rule);
  return self;
}

void
bw_spread_free (BwSpread *self)
{
  if (self == NULL)
    return;
  g_free (self->weights);
  g_array_unref (self->runs);
  g_free (self->starts);
  g_free (self);
}

double
bw_spread_get_reach (const BwSpread *self)
{
  return self->reach;
}

double
bw_spread_get_extent (const BwSpread *self)
{
  return self->extent;
}

static double
weigh_one (const Run *run, const Run *end, const double *in)
{
  double sum = 0;

  for (; run < end; run++)
    sum += bw_dot (run->weights, in + run->point, run->count);
  return sum;
}

/* The numbers at a point outside which all are zero. */
typedef struct
{
  gsize first, end;
} Span;

static Span
find_span (const double *values, gsize width)
{
  Span span = { .first = 0, .end = width };

  while (span.first < width && values[span.first] == 0)
    span.first++;
  while (span.end > span.first && values[span.end - 1] == 0)
    span.end--;
  return span;
}

static void
weigh_many (const Run *run, const Run *end, gsize width, const Span *spans, const double *restrict in,
            double *restrict out)
{
  memset (out, 0, width * sizeof (double));
  for (; run < end; run++)
    for (gsize k = 0, point = run->point; k < run->count; k++, point++)
      for (gsize j = spans[point].first; j < spans[point].end; j++)
        out[j] += run->weights[k] * in[point * width + j];
}

void
bw_spread_apply (const BwSpread *self, gsize width, const double *in, double *out)
{
  g_autofree Span *spans = width > 1 ? g_new (Span, self->n_points) : NULL;

  for (gsize point = 0; point < self->n_points && spans != NULL; point++)
    spans[point] = find_span (in + point * width, width);
  for (guint point = 0; point < self->n_points; point++)
    {
      const guint node = bw_elements_node_of (point);
      const Run *first = &g_array_index (self->runs, Run, self->starts[node]),
                *end = &g_array_index (self->runs, Run, self->starts[node + 1]);

      if (point > 0 && node == bw_elements_node_of (point - 1))
        memcpy (out + point * width, out + (point - 1) * width, width * sizeof (double));
      else if (spans == NULL)
        out[point] = weigh_one (first, end, in);
      else
        weigh_many (first, end, width, spans, in, out + point * width);
    }
}
