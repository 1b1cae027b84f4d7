#include "numerics/space/bw-spread.h"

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

typedef struct
{
  guint point;
  double weight;
} Entry;

struct _BwSpread
{
  double reach, extent;
  guint n_points;
  GArray *entries;
  guint *starts; /* of each node's entries */
};

typedef struct
{
  const BwElements *elements;
  const BwSpace *space;
  gboolean is_gaussian;
  double width; /* the reach, in elements */
  gsl_integration_glfixed_table *rule;
  double *row;
} Builder;

/* Adds @weight times the integral over a stretch inside element number @cell of the endless line. */
static void
add_stretch (const Builder *self, double centre, gint64 cell, double from, double to, double weight)
{
  const gint64 count = self->elements->count, period = self->space->wraps ? count : 2 * count,
               turn = (cell % period + period) % period;
  const gboolean is_mirrored = turn >= count;
  double *row = self->row + (is_mirrored ? period - 1 - turn : turn) * BW_ELEMENT_POINTS;

  for (gsize k = 0; k < GAUSS_POINTS; k++)
    {
      double x, share, basis[BW_ELEMENT_POINTS];

      gsl_integration_glfixed_point (from, to, k, &x, &share, self->rule);
      share *= weight * (is_mirrored ? self->space->mirror : 1)
               * (self->is_gaussian ? exp (-0.5 * pow ((x - centre) / self->width, 2)) / sqrt (2 * G_PI) : 0.5)
               / self->width;
      bw_elements_basis (self->elements, is_mirrored ? (double) cell + 1 - x : x - (double) cell, basis);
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

BwSpread *
bw_spread_new (const BwElements *elements, const BwSpace *space, BwTermKind kind, double reach)
{
  BwSpread *self = g_new (BwSpread, 1);
  g_autofree double *row = g_new (double, elements->n_points);
  const Builder builder = {
    .elements = elements,
    .space = space,
    .is_gaussian = kind == BW_TERM_GAUSSIAN,
    .width = elements->count * fmin (fabs (reach), kind == BW_TERM_GAUSSIAN ? WIDEST_GAUSSIAN : 1 / DBL_EPSILON),
    .rule = gsl_integration_glfixed_table_alloc (GAUSS_POINTS),
    .row = row
  };

  *self = (BwSpread){ .reach = reach,
                      .extent = builder.width * (builder.is_gaussian ? GAUSSIAN_REACH : 1),
                      .n_points = elements->n_points,
                      .entries = g_array_new (FALSE, FALSE, sizeof (Entry)),
                      .starts = g_new0 (guint, elements->n_nodes + 1) };
  for (guint node = 0; node < elements->n_nodes; node++)
    {
      memset (row, 0, elements->n_points * sizeof (double));
      if (builder.width > NARROWEST && !isnan (reach))
        fill_row (&builder, bw_elements_place (elements, node) * elements->count);
      else
        row[MIN (node + node / BW_DEGREE, elements->n_points - 1)] = isnan (reach) ? NAN : 1;
      for (guint point = 0; point < elements->n_points; point++)
        if (row[point] != 0)
          g_array_append_vals (self->entries, &(Entry){ .point = point, .weight = row[point] }, 1);
      self->starts[node + 1] = self->entries->len;
    }
  gsl_integration_glfixed_table_free (builder.rule);
  return self;
}

void
bw_spread_free (BwSpread *self)
{
  if (self == NULL)
    return;
  g_array_unref (self->entries);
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

void
bw_spread_apply (const BwSpread *self, const double *in, double *out)
{
  const Entry *entries = (const Entry *) (gconstpointer) self->entries->data;

  for (guint point = 0; point < self->n_points; point++)
    {
      const guint node = bw_elements_node_of (point);
      double sum = 0;

      for (guint k = self->starts[node]; k < self->starts[node + 1]; k++)
        sum += entries[k].weight * in[entries[k].point];
      out[point] = sum;
    }
}
