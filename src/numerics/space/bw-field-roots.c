/* With delays, the past is a polynomial through Chebyshev points, and Arnoldi's method runs on a power of the
 * resolvent (σ − 𝒜)⁻¹ of the generator 𝒜. That is a few backward Euler steps, so it damps the stiff modes, and its
 * eigenvalues give the roots exactly. No unstable root is sought beyond the reach R, the fastest reaction. */
#include "numerics/space/bw-field-roots.h"

#include "numerics/algebra/bw-arnoldi.h"
#include "numerics/algebra/bw-matrix.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* σ over R, and the power. With these, an eigenvalue above UNALIASED has not turned by as much as π. */
#define SHIFT 4
#define POWER 8
#define UNALIASED 0.7
/* R times the longest delay: below the first it changes no digit, and past the second there are too many roots. */
#define NO_DELAY 1e-9
#define LONGEST_DELAY 80
/* The error of a root on a resolved grid, over R. */
#define ROOT_ERROR 1e-8
/* A state that varies by less than this share has no shift. */
#define FLAT 1e-7

static int
by_falling_growth (gconstpointer a, gconstpointer b)
{
  const double complex x = *(const double complex *) a, y = *(const double complex *) b;
  const double lead = creal (x) != creal (y) ? creal (y) - creal (x) : cimag (y) - cimag (x);

  return (lead > 0) - (lead < 0);
}

static void
drop_nearest (GArray *roots, double value, double within)
{
  const double complex *values = &g_array_index (roots, double complex, 0);
  guint nearest = 0;

  for (guint k = 1; k < roots->len; k++)
    nearest = cabs (values[k] - value) < cabs (values[nearest] - value) ? k : nearest;
  if (roots->len > 0 && cabs (values[nearest] - value) <= within)
    g_array_remove_index (roots, nearest);
}

static gboolean
list_eigenvalues (BwSteadyField *steady, gboolean is_whole, GArray *roots)
{
  const guint order = bw_steady_field_order (steady, is_whole);
  g_autofree double *matrix = g_new (double, (gsize) order *order);

  bw_steady_field_matrix (steady, is_whole, NULL, matrix);
  g_array_set_size (roots, order);
  if (bw_matrix_eigenvalues (order, matrix, &g_array_index (roots, double complex, 0)))
    return TRUE;
  g_array_set_size (roots, 0);
  return FALSE;
}

static void
finish (const BwSteadyField *steady, GArray *roots)
{
  for (guint k = 0; k < steady->habitat->n_totals; k++)
    drop_nearest (roots, -steady->habitat->hold, sqrt (ROOT_ERROR) * steady->habitat->hold);
  g_array_sort (roots, by_falling_growth);
}

gboolean
bw_field_roots_static (BwSteadyField *steady, GArray *roots)
{
  const gboolean found = list_eigenvalues (steady, FALSE, roots);

  finish (steady, roots);
  return found;
}

typedef struct
{
  BwSteadyField *steady;
  gsize order, m;     /* of one time's values, and the points of the past after the present */
  double shift, gain; /* σ, and the radius about it that becomes the unit circle */
  double *inverse;    /* m × m: of σ − d/dθ on the past */
  double *trail;      /* m: the past that a present of 1 leaves */
  double *readings;   /* [delay][1 + m]: the weights that give each delayed value */
  double *lu;
  int *pivots;
  double *past, *delayed, *change;
} Resolvent;

static void
resolvent_clear (Resolvent *self)
{
  g_free (self->inverse);
  g_free (self->trail);
  g_free (self->readings);
  g_free (self->lu);
  g_free (self->pivots);
  g_free (self->past);
  g_free (self->delayed);
  g_free (self->change);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Resolvent, resolvent_clear)

/* The age of a Chebyshev point, as a share of the longest delay; and its barycentric weight. */
static double
age_of (gsize k, gsize m)
{
  return (1 - cos (G_PI * (double) k / (double) m)) / 2;
}

static double
weight_of (gsize k, gsize m)
{
  return (k % 2 == 0 ? 1 : -1) * (k == 0 || k == m ? 0.5 : 1);
}

static void
find_reading (gsize m, double age, double *weights)
{
  double sum = 0;

  for (gsize k = 0; k <= m; k++)
    sum += weights[k] = weight_of (k, m) / (age != age_of (k, m) ? age - age_of (k, m) : DBL_EPSILON * DBL_EPSILON);
  for (gsize k = 0; k <= m; k++)
    weights[k] /= sum;
}

static gboolean
prepare_past (Resolvent *self, double longest)
{
  const gsize m = self->m;
  g_autofree double *first = g_new (double, m);
  g_autofree int *pivots = g_new (int, m);

  for (gsize row = 1; row <= m; row++)
    {
      double *out = self->inverse + (row - 1) * m;

      out[row - 1] = self->shift;
      for (gsize k = 0; k <= m; k++)
        {
          if (k == row)
            continue;

          const double slope = weight_of (k, m) / weight_of (row, m) / (age_of (k, m) - age_of (row, m)) / longest;

          *(k == 0 ? &first[row - 1] : &out[k - 1]) = k == 0 ? slope : -slope;
          out[row - 1] += slope;
        }
    }
  if (!bw_matrix_invert ((guint) m, self->inverse, pivots))
    return FALSE;
  for (gsize at = 0; at < m * m; at++)
    self->trail[at / m] += self->inverse[at] * first[at % m];
  return TRUE;
}

static gboolean
resolvent_init (Resolvent *self, BwSteadyField *steady, double reach, double longest)
{
  const gsize n_delays = steady->field->model->n_delays, order = bw_steady_field_order (steady, TRUE);
  const gsize m = 8 + (gsize) (0.6 * reach * longest); /* π points to a wave, and eight digits */
  g_autofree double *factors = g_new (double, 1 + n_delays);

  *self = (Resolvent){ .steady = steady,
                       .order = order,
                       .m = m,
                       .shift = SHIFT * reach,
                       .gain = hypot (SHIFT, 1) * reach,
                       .inverse = g_new (double, m *m),
                       .trail = g_new0 (double, m),
                       .readings = g_new (double, n_delays *(1 + m)),
                       .lu = g_new (double, order *order),
                       .pivots = g_new (int, order),
                       .past = g_new (double, m *order),
                       .delayed = g_new0 (double, n_delays * steady->field->size),
                       .change = g_new (double, steady->field->size) };
  if (!prepare_past (self, longest))
    return FALSE;
  factors[0] = -1;
  for (guint j = 0; j < n_delays; j++)
    {
      double *weights = self->readings + j * (1 + m);

      find_reading (m, bw_system_delay (steady->field->system, j) / longest, weights);
      factors[1 + j] = -weights[0];
      for (gsize k = 0; k < m; k++)
        factors[1 + j] -= weights[1 + k] * self->trail[k];
    }
  bw_steady_field_matrix (steady, TRUE, factors, self->lu);
  for (gsize row = 0; row < order; row++)
    self->lu[row * order + row] += self->shift;
  return bw_matrix_factor ((guint) order, self->lu, self->pivots);
}

static void
add_multiple (double *restrict sum, double factor, const double *restrict values, gsize count)
{
#pragma omp simd
  for (gsize at = 0; at < count; at++)
    sum[at] += factor * values[at];
}

/* In place, on the present followed by the past. */
static void
resolve (Resolvent *self, double *vector)
{
  BwField *field = self->steady->field;
  const gsize order = self->order, m = self->m, n_free = field->n_free, n_nodes = field->elements.n_nodes;

  memset (self->past, 0, m * order * sizeof (double));
  for (gsize at = 0; at < m * m; at++)
    add_multiple (self->past + at / m * order, self->inverse[at], vector + (1 + at % m) * order, order);
  memset (self->delayed, 0, field->model->n_delays * field->size * sizeof (double));
  for (gsize j = 0; j < field->model->n_delays; j++)
    for (gsize k = 0; k < m; k++)
      for (gsize i = 0; i < field->model->n_states; i++)
        add_multiple (self->delayed + j * field->size + i * n_nodes, self->readings[j * (1 + m) + 1 + k],
                      self->past + k * order + i * n_free, n_free);
  bw_field_apply (field, NULL, self->delayed, field->size, FALSE, self->change);
  for (gsize i = 0; i < field->model->n_states; i++)
    add_multiple (vector + i * n_free, 1, self->change + i * n_nodes, n_free);
  bw_matrix_solve_factored ((guint) order, self->lu, self->pivots, vector);
  memcpy (vector + order, self->past, m * order * sizeof (double));
  for (gsize k = 0; k < m; k++)
    add_multiple (vector + (1 + k) * order, self->trail[k], vector, order);
}

static void
apply_power (gpointer data, const double *in, double *out)
{
  Resolvent *self = data;
  const gsize size = (1 + self->m) * self->order, n_free = self->steady->field->n_free;

  for (gsize at = 0; at < size; at++)
    out[at] = in[at] * self->steady->units[at % self->order / n_free];
  for (guint k = 0; k < POWER; k++)
    {
      resolve (self, out);
      for (gsize at = 0; at < size; at++)
        out[at] *= self->gain;
    }
  for (gsize at = 0; at < size; at++)
    out[at] /= self->steady->units[at % self->order / n_free];
}

/* A delay in a flux can drive roots faster than any reaction, so the reach grows until it is twice theirs. */
static gboolean
list_delayed (BwSteadyField *steady, double longest, GArray *roots, const BwJob *job)
{
  double reach = steady->scale;

  while (reach * longest <= LONGEST_DELAY)
    {
      g_auto (Resolvent) resolvent = { 0 };
      guint steps = 24;
      double fastest = 0;

      if (!resolvent_init (&resolvent, steady, reach, longest)
          || !bw_arnoldi_eigenvalues (apply_power, &resolvent, (guint) ((1 + resolvent.m) * resolvent.order), FALSE,
                                      &steps, roots, job))
        break;
      for (guint k = 0; k < roots->len; k++)
        {
          double complex *root = &g_array_index (roots, double complex, k);

          if (cabs (*root) <= UNALIASED)
            g_array_set_size (roots, k);
          else if (creal (*root = resolvent.shift - resolvent.gain / cpow (*root, 1.0 / POWER)) > 0)
            fastest = fmax (fastest, fabs (cimag (*root)));
        }
      if (2 * fastest <= reach || !steady->field->model->has_transport)
        return TRUE;
      reach *= 2;
    }
  g_array_set_size (roots, 0);
  return FALSE;
}

static gboolean
can_shift (const BwSteadyField *steady)
{
  const gsize n_nodes = steady->field->elements.n_nodes;

  for (gsize at = 0; at < steady->field->size && steady->is_even; at++)
    if (fabs (steady->y[at] - steady->y[at - at % n_nodes]) > FLAT * steady->units[at / n_nodes])
      return TRUE;
  return FALSE;
}

gboolean
bw_field_roots_dynamic (BwSteadyField *steady, GArray *roots, const BwJob *job)
{
  const double longest = bw_system_longest_delay (steady->field->system);
  const gboolean found = longest * steady->scale > NO_DELAY ? list_delayed (steady, longest, roots, job)
                                                            : list_eigenvalues (steady, TRUE, roots);

  if (can_shift (steady))
    drop_nearest (roots, 0, sqrt (ROOT_ERROR) * steady->scale);
  finish (steady, roots);
  return found;
}

gboolean
bw_field_roots_differ (const BwSteadyField *steady)
{
  return steady->is_even || steady->field->model->n_delays > 0;
}

double
bw_field_roots_tolerance (const BwSteadyField *steady)
{
  return ROOT_ERROR * steady->scale + DBL_EPSILON * steady->field->pull;
}

/* By inverse iteration, a little beside the root so that the matrix can be factored. */
gboolean
bw_field_roots_shape (BwSteadyField *steady, gboolean is_static, double complex root, double *shape)
{
  const BwField *field = steady->field;
  const gsize order = bw_steady_field_order (steady, !is_static), count = order / field->model->n_states;
  g_autofree double *factors = g_new (double, 1 + field->model->n_delays), *part = g_new (double, order *order);
  g_autofree double complex *matrix = g_new0 (double complex, order *order),
                            *vector = g_new (double complex, order);
  g_autofree int *pivots = g_new (int, order);
  double complex largest = 0;

  for (guint imaginary = 0; imaginary < 2; imaginary++)
    {
      for (guint block = 0; block <= field->model->n_delays; block++)
        {
          const double complex factor =
              cexp (-root * (block == 0 ? 0 : bw_system_delay (field->system, block - 1)));

          factors[block] = imaginary ? cimag (factor) : creal (factor);
        }
      bw_steady_field_matrix (steady, !is_static, factors, part);
      for (gsize at = 0; at < order * order; at++)
        matrix[at] += imaginary ? I * part[at] : part[at];
    }
  for (gsize row = 0; row < order; row++)
    {
      matrix[row * order + row] -= root + bw_field_roots_tolerance (steady);
      vector[row] = steady->units[row / count] * sin (G_SQRT2 * (double) ((row + 1) * (row + 1)));
    }
  if (!bw_complex_factor ((guint) order, matrix, pivots))
    return FALSE;
  for (guint pass = 0; pass < 2; pass++)
    bw_complex_solve_factored ((guint) order, matrix, pivots, vector);
  for (gsize row = 0; row < order; row++)
    if (cabs (vector[row]) / steady->units[row / count] > cabs (largest))
      largest = vector[row] / steady->units[row / count];
  for (gsize row = 0; row < order; row++)
    part[row] = creal (vector[row] / largest);
  if (is_static)
    bw_steady_field_expand (steady, part, shape);
  for (gsize at = 0; at < field->size && !is_static; at++)
    shape[at] = part[at / field->elements.n_nodes * count + at % field->elements.n_nodes % count];
  return bw_all_finite (shape, field->size);
}
