/* What the derivatives at each point say about a field as a whole: whether it is well posed, and how it
 * diffuses. */
#include "model/bw-pointwise.h"
#include "numerics/algebra/bw-matrix.h"
#include "numerics/space/bw-field.h"

#include <math.h>
#include <string.h>

/* Diffusion that vanishes with a density dips below zero where the grid's error does. So it runs backward only
 * beyond this share of its largest size. */
#define BACKWARD 1e-2

#define MOST_COUPLED 16 /* states whose diffusion is judged together */

/* The present derivatives of every output at one point, as [output][pointwise state]. */
static void
read_partials (const BwField *self, guint point, double *matrix)
{
  for (gsize output = 0; output < self->wide; output++)
    for (gsize e = self->starts[output]; e < self->starts[output + 1]; e++)
      if (self->sources[e] < self->wide)
        matrix[output * self->wide + self->sources[e]] = self->partials[e * self->elements.n_points + point];
}

/* The coefficient of ∂²u_j/∂x² in equation @i, or with @kind BW_TERM_SLOPE that of ∂u_j/∂x. */
static double
find_coefficient (const BwField *self, const double *matrix, BwTermKind kind, gsize i, gsize j)
{
  const gsize n = self->model->n_states, wide = self->wide;
  double sum = 0;

  for (gsize k = 0; k < self->terms->len; k++)
    {
      if (g_array_index (self->terms, BwSpaceTerm, k).kind != kind || matrix[i * wide + n + k] == 0)
        continue;
      if (kind == BW_TERM_SLOPE)
        sum += matrix[i * wide + n + k] * matrix[(n + k) * wide + j];
      for (gsize inner = 0; inner < k && kind == BW_TERM_DIVERGENCE; inner++)
        if (g_array_index (self->terms, BwSpaceTerm, inner).kind == BW_TERM_FLUX_SLOPE)
          sum += matrix[i * wide + n + k] * matrix[(n + k) * wide + n + inner] * matrix[(n + inner) * wide + j];
    }
  return sum;
}

/* Joins the real parts of the diffusion matrix's eigenvalues to @seen. */
static BwInterval
add_diffusion (const BwField *self, const double *matrix, BwInterval seen)
{
  const guint n = self->model->n_states;
  double diffusion[MOST_COUPLED * MOST_COUPLED];
  double complex values[MOST_COUPLED];

  for (guint i = 0; i < n && n > MOST_COUPLED; i++)
    seen = bw_interval_join (seen, bw_interval_point (find_coefficient (self, matrix, BW_TERM_DIVERGENCE, i, i)));
  for (guint at = 0; at < n * n && n <= MOST_COUPLED; at++)
    diffusion[at] = find_coefficient (self, matrix, BW_TERM_DIVERGENCE, at / n, at % n);
  if (n > MOST_COUPLED || !bw_matrix_eigenvalues (n, diffusion, values))
    return seen;
  for (guint i = 0; i < n; i++)
    seen = bw_interval_join (seen, bw_interval_point (creal (values[i])));
  return seen;
}

/* u′ = c ∂u/∂x comes in at the left where c < 0, and at the right where c > 0. */
static gboolean
has_wrong_end (const BwField *self, const double *matrix, guint end)
{
  for (guint i = 0; i < self->model->n_states; i++)
    {
      const double inward = (end == 0 ? -1 : 1) * find_coefficient (self, matrix, BW_TERM_SLOPE, i, i);

      if (self->model->states[i].order == 1 && inward != 0
          && (inward > 0) != (self->model->states[i].ends[end].kind == BW_BOUNDARY_VALUE))
        return TRUE;
    }
  return FALSE;
}

BwFieldFault
bw_field_check (BwField *self)
{
  g_autofree double *matrix = g_new0 (double, (gsize) self->wide * self->wide);
  const guint last = self->elements.n_points - 1;
  BwInterval seen = bw_interval_point (0);

  for (guint point = 0; point <= last; point += self->model->has_transport ? 1 : last)
    {
      read_partials (self, point, matrix);
      seen = add_diffusion (self, matrix, seen);
      if (point % last == 0 && !self->model->space->wraps && has_wrong_end (self, matrix, point / last))
        return BW_FIELD_WRONG_END;
    }
  return seen.lo < -BACKWARD * seen.hi ? BW_FIELD_BACKWARD : BW_FIELD_SOUND;
}

void
bw_field_find_diffusion (const BwField *self, double *means)
{
  g_autofree double *matrix = g_new0 (double, (gsize) self->wide * self->wide);
  const guint count = self->model->has_transport ? self->elements.n_points : 1;

  memset (means, 0, self->model->n_states * sizeof *means);
  for (guint point = 0; point < count; point++)
    {
      read_partials (self, point, matrix);
      for (guint i = 0; i < self->model->n_states; i++)
        means[i] += find_coefficient (self, matrix, BW_TERM_DIVERGENCE, i, i) / count;
    }
}

double
bw_field_least_diffusion (const BwField *self)
{
  g_autofree double *means = g_new (double, self->model->n_states);
  double least = INFINITY;

  bw_field_find_diffusion (self, means);
  for (guint i = 0; i < self->model->n_states; i++)
    least = means[i] > 0 ? fmin (least, means[i]) : least;
  return least;
}
