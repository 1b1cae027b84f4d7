/* The entries of a field's Jacobian, from the changes that a few colours of nodes cause. */
#include "numerics/space/bw-field.h"

#include <math.h>
#include <string.h>

/* Nodes that are @spacing apart have one colour, and are moved together. */
typedef struct
{
  int reach; /* how many nodes beyond its own elements a node is felt */
  guint spacing;
  gsize width;
  gboolean keeps_zeros;
  BwEntryFunc func;
  gpointer user_data;
} Listing;

/* Through kernels. A mean makes it all. */
static guint
find_reach (const BwField *self)
{
  double elements = 0;

  for (guint k = 0; k < self->terms->len; k++)
    if (g_array_index (self->terms, BwSpaceTerm, k).kind >= BW_TERM_MEAN)
      elements += self->spreads[k] == NULL ? INFINITY : 1 + ceil (bw_spread_get_extent (self->spreads[k]));
  return BW_DEGREE * (guint) fmin (elements, self->elements.count);
}

/* No node feels two of one colour. On a circle the colours must come out even. */
static guint
find_spacing (const BwField *self, guint reach)
{
  guint spacing = MIN (self->n_free, 2 * (BW_DEGREE + reach) + 1);

  while (self->model->space->wraps && self->n_free % spacing != 0)
    spacing++;
  return spacing;
}

/* Gives the entries in the column of one node of a @state. @out has the rates' changes as [row][colour]. */
static void
list_column (const BwField *self, const Listing *listing, const double *out, guint state, int node)
{
  const int n_free = (int) self->n_free, reach = listing->reach;
  const gboolean wraps = self->model->space->wraps;
  const gsize n_nodes = self->elements.n_nodes, column = state * n_nodes + (gsize) node;
  int first = (node + BW_DEGREE - 1) / BW_DEGREE * BW_DEGREE - BW_DEGREE - reach,
      last = node / BW_DEGREE * BW_DEGREE + BW_DEGREE + reach;

  if (!wraps || last - first >= n_free)
    {
      first = wraps ? 0 : MAX (first, 0);
      last = wraps ? n_free - 1 : MIN (last, n_free - 1);
    }
  out += (guint) node % listing->spacing;
  for (guint i = 0; i < self->model->n_states; i++)
    for (int near = first; near <= last; near++)
      {
        const int own = near < 0 ? near + n_free : near >= n_free ? near - n_free : near;
        const gsize row = i * n_nodes + (gsize) own;
        const double value = out[row * listing->width];

        if (value == 0 && !listing->keeps_zeros)
          continue;
        listing->func (row, column, value, listing->user_data);
        if (wraps && own == 0)
          listing->func ((i + 1) * n_nodes - 1, column, value, listing->user_data);
      }
}

void
bw_field_list_entries (BwField *self, guint block, gboolean is_local, BwEntryFunc func, gpointer user_data)
{
  const guint reach = is_local ? 0 : find_reach (self), n = self->model->n_states,
              spacing = find_spacing (self, reach);
  const Listing listing = { .reach = (int) reach,
                            .spacing = spacing,
                            .width = (gsize) (spacing + BW_FIELD_VECTOR - 1) / BW_FIELD_VECTOR * BW_FIELD_VECTOR,
                            .keeps_zeros = is_local,
                            .func = func,
                            .user_data = user_data };
  const gsize width = listing.width, points = self->elements.n_points;

  /* The colours, a spare row, the terms and the rates. */
  if (width > self->n_colours)
    self->probes = g_renew (double, self->probes, (2 + self->terms->len + n) * points * (self->n_colours = width));

  double *out = self->probes + (2 + self->terms->len) * width * points;

  memset (self->probes, 0, points * width * sizeof (double));
  for (guint point = 0; point < points; point++)
    self->probes[point * width + bw_elements_node_of (point) % self->n_free % listing.spacing] = 1;
  for (guint state = 0; state < n; state++)
    {
      bw_field_apply_many (self, block, state, width, is_local, self->probes, out);
      for (guint node = 0; node < self->n_free; node++)
        list_column (self, &listing, out, state, (int) node);
    }
}
