/* The derivative of the steady equations, as a dense matrix or as a band.
 *
 * In a band the states of a node lie together. A circle is walked from one node in both directions at once, so that
 * neighbours stay near. The pull on a total would fill the band, so the total's excess is an unknown of its own. */
#include "numerics/space/bw-steady-field.h"

#include <math.h>
#include <string.h>

/* What one unit of work buys: multiplications in a factorisation, or entries for each to be found and placed. */
#define MULTIPLICATIONS_PER_WORK 20
#define ENTRIES_PER_WORK 0.2

guint
bw_steady_field_order (const BwSteadyField *self, gboolean is_whole)
{
  return is_whole ? self->habitat->n * self->field->n_free : self->size;
}

/* It goes to the band, if there is one. */
typedef struct
{
  const guint *rows, *columns;
  double factor;
  BwBand *band;
  gsize first_row, first_column;
  double *matrix;
  gsize order;
} Assembly;

static void
add_entry (gsize row, gsize column, double value, gpointer data)
{
  const Assembly *self = data;

  if (self->rows[row] == G_MAXUINT)
    return;
  if (self->band != NULL)
    bw_band_add (self->band, self->first_row + self->rows[row], self->first_column + self->columns[column],
                 self->factor * value);
  else
    self->matrix[self->rows[row] * self->order + self->columns[column]] += self->factor * value;
}

static void
assemble (BwSteadyField *self, gboolean is_whole, const double *factors, Assembly assembly)
{
  assembly.rows = self->rows[is_whole];
  assembly.columns = self->columns[is_whole];
  for (guint block = 0; block <= self->field->model->n_delays; block++)
    if ((assembly.factor = factors != NULL ? factors[block] : 1) != 0)
      bw_field_list_entries (self->field, block, FALSE, add_entry, &assembly);
}

/* The weight of item @at of a vector of the field in total number @k. */
static double
weight_in_total (const BwSteadyField *self, gsize k, gsize at)
{
  const BwElements *elements = &self->field->elements;

  return self->habitat->weights[k * self->habitat->n + at / elements->n_nodes]
         * bw_elements_weight (elements, (guint) (at % elements->n_nodes));
}

void
bw_steady_field_matrix (BwSteadyField *self, gboolean is_whole, const double *factors, double *matrix)
{
  const BwHabitat *habitat = self->habitat;
  const gsize order = bw_steady_field_order (self, is_whole), count = order / habitat->n;
  const double hold = habitat->hold * (factors != NULL ? factors[0] : 1);

  memset (matrix, 0, order * order * sizeof (double));
  assemble (self, is_whole, factors, (Assembly){ .matrix = matrix, .order = order });
  for (gsize k = 0; k < habitat->n_totals; k++)
    for (gsize at = 0; at < self->field->size; at++)
      {
        const double slope = -hold * weight_in_total (self, k, at);

        for (gsize row = 0; row < order; row++)
          matrix[row * order + self->columns[is_whole][at]] +=
              slope * habitat->pushes[k * habitat->n + row / count];
      }
}

BwBand *
bw_steady_field_new_band (const BwSteadyField *self, gboolean is_whole, guint copies)
{
  const guint order = bw_steady_field_order (self, is_whole), count = order / self->habitat->n,
              n_rows = copies * self->habitat->n;
  const gboolean is_circle = self->field->model->space->wraps && count == self->field->n_free;
  g_autofree guint *places = g_new (guint, (gsize) copies * order);

  for (guint row = 0; row < n_rows; row++)
    for (guint node = 0; node < count; node++)
      places[row * count + node] = (!is_circle         ? node
                                    : 2 * node < count ? 2 * node
                                                       : 2 * (count - node) - 1)
                                       * n_rows
                                   + row;
  return bw_band_new (copies * order, places);
}

void
bw_steady_field_add_block (BwSteadyField *self, gboolean is_whole, const double *factors, BwBand *band, gsize row,
                           gsize column)
{
  assemble (self, is_whole, factors, (Assembly){ .band = band, .first_row = row, .first_column = column });
}

/* Adds @shift to the diagonal, and the totals' borders from @first on, and factors. @sign is that of the present's
 * derivative in the band. An unknown between those and the borders is the parameter. */
static gboolean
finish (BwSteadyField *self, gboolean is_whole, double sign, double shift, gsize first, BwBand *band)
{
  const BwHabitat *habitat = self->habitat;
  const gsize order = bw_steady_field_order (self, is_whole), count = order / habitat->n;
  g_autofree double *units = g_new0 (double, first + habitat->n_totals);

  for (gsize row = 0; row < first; row++)
    units[row] =
        row < order ? self->units[row / count] * self->gauge[row % count] : habitat->sweep.hi - habitat->sweep.lo;
  for (gsize row = 0; row < order; row++)
    bw_band_add (band, row, row, shift);
  for (gsize k = 0; k < habitat->n_totals; k++)
    {
      for (gsize row = 0; row < order; row++)
        bw_band_add (band, row, first + k, -sign * habitat->hold * habitat->pushes[k * habitat->n + row / count]);
      for (gsize at = 0; at < self->field->size; at++)
        bw_band_add (band, first + k, self->columns[is_whole][at], weight_in_total (self, k, at));
      bw_band_add (band, first + k, first + k, -1);
      for (gsize i = 0; i < habitat->n; i++)
        units[first + k] += fabs (habitat->weights[k * habitat->n + i]) * self->units[i];
    }

  const gboolean is_factored = bw_band_factor (band, units);

  self->work +=
      bw_band_factor_cost (band) / MULTIPLICATIONS_PER_WORK + bw_band_solve_cost (band) / ENTRIES_PER_WORK;
  return is_factored;
}

gboolean
bw_steady_field_factor_shifted (BwSteadyField *self, gboolean is_whole, const double *factors, double shift,
                                BwBand *band)
{
  g_autofree double *opposite = g_new (double, 1 + self->field->model->n_delays);

  for (guint block = 0; block <= self->field->model->n_delays; block++)
    opposite[block] = factors != NULL ? -factors[block] : -1;
  bw_band_begin (band, self->habitat->n_totals);
  bw_steady_field_add_block (self, is_whole, opposite, band, 0, 0);
  return finish (self, is_whole, factors != NULL ? -factors[0] : -1, shift, bw_steady_field_order (self, is_whole),
                 band);
}

gboolean
bw_steady_field_factor (BwSteadyField *self, const double *x, double shift, const double *border)
{
  const gsize size = self->size;

  if (self->newton == NULL)
    self->newton = bw_steady_field_new_band (self, FALSE, 1);
  self->is_bordered = border != NULL;
  bw_band_begin (self->newton, (guint) self->is_bordered + self->habitat->n_totals);
  if (border != NULL)
    {
      g_autofree double *slope = g_new (double, size);

      bw_steady_field_differentiate (self, x, slope);
      for (gsize k = 0; k < size; k++)
        bw_band_add (self->newton, k, size, slope[k]);
      for (gsize k = 0; k <= size; k++)
        bw_band_add (self->newton, size, k, border[k]);
    }
  bw_steady_field_linearise (self, x);
  bw_steady_field_add_block (self, FALSE, NULL, self->newton, 0, 0);
  return finish (self, FALSE, 1, -shift, size + (gsize) self->is_bordered, self->newton);
}

gboolean
bw_steady_field_solve (BwSteadyField *self, double *rhs)
{
  const gsize size = self->size + (gsize) self->is_bordered;
  g_autofree double *padded = g_new0 (double, size + self->habitat->n_totals);
  const gboolean is_solved = bw_band_solve (self->newton, memcpy (padded, rhs, size * sizeof *rhs));

  memcpy (rhs, padded, size * sizeof *rhs);
  return is_solved;
}
