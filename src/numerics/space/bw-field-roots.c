/* No unstable root lies beyond the reach R of bw_field_reach (). Without delays, the roots are found in a disc
 * about a real σ that holds all of that half disc.
 *
 * With delays, the past is a polynomial through Chebyshev points, and Arnoldi's method runs on a power of the
 * resolvent (σ − 𝒜)⁻¹ of the generator 𝒜. That is a few backward Euler steps, so it damps the stiff modes, and its
 * eigenvalues give the roots exactly. */
#include "numerics/space/bw-field-roots.h"

#include "numerics/algebra/bw-arnoldi.h"
#include "numerics/algebra/bw-matrix.h"
#include "numerics/algebra/bw-subspace.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* σ over R without delays: clear of every root, and near enough to tell them apart. */
#define NEAR_SHIFT 1.5
/* All eigenvalues of a larger matrix would take over a second. */
#define LARGEST_DENSE 600
/* Vector multiplications that take as long as one unit of BwSteadyField's work. */
#define PER_WORK 45
/* With delays: σ over R, and the power. With these, an eigenvalue above UNALIASED has not turned by as much as π.
 */
#define SHIFT 4
#define POWER 8
#define UNALIASED 0.7
/* R times the longest delay: below the first it changes no digit, and past the second there are too many roots. */
#define NO_DELAY 1e-9
#define LONGEST_DELAY 80
/* Above the first of these, a smaller reach is sought. The second is then enough to look for a few slow unstable
 * roots. */
#define LONG_DELAY 4
#define SLOW_ROOTS 12
#define FEW_ROOTS 2
/* A smaller reach goes down in such steps while the delayed feedback stays below that gain. It is measured over so
 * many rounds. */
#define REACH_RATIO 1.3
#define WEAK_FEEDBACK 0.7
#define FEEDBACK_ROUNDS 8
/* The error of a root on a resolved grid, over the fastest reaction. */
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

static double *
new_weights (const BwSteadyField *steady, gboolean is_whole)
{
  const BwElements *elements = &steady->field->elements;
  double *weights = g_new0 (double, bw_steady_field_order (steady, is_whole));

  for (gsize i = 0; i < steady->habitat->n; i++)
    for (guint node = 0; node < elements->n_nodes; node++)
      weights[steady->columns[is_whole][i * elements->n_nodes + node]] +=
          bw_elements_weight (elements, node) / (pow (steady->units[i] * steady->gauge[node], 2));
  return weights;
}

static gboolean
list_near (BwSteadyField *steady, gboolean is_whole, guint n_sharp, GArray *roots)
{
  const double bound = fmax (steady->reach.root, steady->slowest), reach = bound > 0 ? bound : steady->scale;
  g_autofree double *weights = new_weights (steady, is_whole);
  g_autoptr (BwBand) band = bw_steady_field_new_band (steady, is_whole, 1);
  BwSubspace subspace = { .band = band,
                          .order = bw_steady_field_order (steady, is_whole),
                          .weights = weights,
                          .shift = NEAR_SHIFT * reach,
                          .radius = hypot (NEAR_SHIFT, 1) * reach,
                          .error = bw_field_roots_tolerance (steady) / 10,
                          .n_sharp = n_sharp,
                          .plan = steady->plans[is_whole] };
  const gboolean found = isfinite (reach)
                         && bw_steady_field_factor_shifted (steady, is_whole, NULL, subspace.shift, band)
                         && bw_subspace_eigenvalues (&subspace, roots);

  steady->plans[is_whole] = subspace.plan;
  steady->work += subspace.cost / PER_WORK;
  return found;
}

static gboolean
list_all (BwSteadyField *steady, gboolean is_whole, GArray *roots)
{
  const guint order = bw_steady_field_order (steady, is_whole);

  if (order > LARGEST_DENSE)
    return FALSE;

  g_autofree double *matrix = g_new (double, (gsize) order *order);

  steady->work += pow (order, 3);
  bw_steady_field_matrix (steady, is_whole, NULL, matrix);
  for (gsize row = 0, count = order / steady->habitat->n; row < order; row++)
    for (gsize column = 0; column < order; column++)
      matrix[row * order + column] *= steady->gauge[column % count] / steady->gauge[row % count];
  g_array_set_size (roots, order);
  return bw_matrix_eigenvalues (order, matrix, &g_array_index (roots, double complex, 0));
}

/* As in grad(v(x)*u), where the slope of v acts as a reaction that the reach does not count. */
static gboolean
has_uneven_drift (const BwField *field)
{
  const gsize n = field->model->n_states, points = field->elements.n_points;

  for (gsize k = 0; k < field->terms->len && field->model->uses_position; k++)
    {
      if (g_array_index (field->terms, BwSpaceTerm, k).kind >= BW_TERM_MEAN)
        continue;
      for (gsize e = field->starts[n + k]; e < field->starts[n + k + 1]; e++)
        for (gsize point = 1; point < points && field->sources[e] % field->wide < n; point++)
          if (field->partials[e * points + point] != field->partials[e * points])
            return TRUE;
    }
  return FALSE;
}

static gboolean
list_eigenvalues (BwSteadyField *steady, gboolean is_whole, guint n_sharp, GArray *roots)
{
  if (has_uneven_drift (steady->field) && list_all (steady, is_whole, roots))
    return TRUE;
  if (list_near (steady, is_whole, n_sharp, roots) || list_all (steady, is_whole, roots)
      || (n_sharp > 0 && list_near (steady, is_whole, 0, roots)))
    return TRUE;
  g_array_set_size (roots, 0);
  return FALSE;
}

static void
finish (const BwSteadyField *steady, GArray *roots)
{
  for (guint k = 0; k < steady->habitat->n_totals; k++)
    drop_nearest (roots, -steady->habitat->hold, sqrt (ROOT_ERROR) * steady->habitat->hold);
  /* Rounding error splits a double root, as that of a wave and its shift, in any direction. */
  for (guint k = 0; k < roots->len; k++)
    if (fabs (cimag (g_array_index (roots, double complex, k))) <= bw_field_roots_tolerance (steady))
      g_array_index (roots, double complex, k) = creal (g_array_index (roots, double complex, k));
  g_array_sort (roots, by_falling_growth);
}

gboolean
bw_field_roots_static (BwSteadyField *steady, GArray *roots)
{
  bw_steady_field_find_reach (steady);

  const gboolean found = list_eigenvalues (steady, FALSE, 0, roots);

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
  BwBand *band;
  double *present, *past, *delayed, *change;
} Resolvent;

static void
resolvent_clear (Resolvent *self)
{
  g_free (self->inverse);
  g_free (self->trail);
  g_free (self->readings);
  bw_band_free (self->band);
  g_free (self->present);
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

/* A wave of so many @radians is interpolated at m + 1 points to about (radians/4)^m / m!. */
static gsize
count_past_points (double radians)
{
  gsize m = 1;

  for (double error = 1; error > ROOT_ERROR; m++)
    error *= radians / 4 / (double) m;
  return m;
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
  const gsize m = count_past_points (reach * longest);
  g_autofree double *factors = g_new (double, 1 + n_delays);

  *self = (Resolvent){ .steady = steady,
                       .order = order,
                       .m = m,
                       .shift = SHIFT * reach,
                       .gain = hypot (SHIFT, 1) * reach,
                       .inverse = g_new (double, m *m),
                       .trail = g_new0 (double, m),
                       .readings = g_new (double, n_delays *(1 + m)),
                       .band = bw_steady_field_new_band (steady, TRUE, 1),
                       .present = g_new (double, order + steady->habitat->n_totals),
                       .past = g_new (double, m *order),
                       .delayed = g_new0 (double, n_delays * steady->field->size),
                       .change = g_new (double, steady->field->size) };
  if (!prepare_past (self, longest))
    return FALSE;
  factors[0] = 1;
  for (guint j = 0; j < n_delays; j++)
    {
      double *weights = self->readings + j * (1 + m);

      find_reading (m, bw_system_delay (steady->field->system, j) / longest, weights);
      factors[1 + j] = weights[0];
      for (gsize k = 0; k < m; k++)
        factors[1 + j] += weights[1 + k] * self->trail[k];
    }
  return bw_steady_field_factor_shifted (steady, TRUE, factors, self->shift, self->band);
}

static inline void
add_multiple (double *restrict sum, double factor, const double *restrict values, gsize count)
{
#pragma omp simd
  for (gsize at = 0; at < count; at++)
    sum[at] += factor * values[at];
}

/* In place, on the present followed by the past. */
BW_VECTORISED static void
resolve (Resolvent *self, double *vector)
{
  BwField *field = self->steady->field;
  const gsize order = self->order, m = self->m, n_free = field->n_free, n_nodes = field->elements.n_nodes;

  memset (self->past, 0, m * order * sizeof (double));
  for (gsize row = 0; row < m; row++)
    for (gsize k = 0; k < m; k++)
      add_multiple (self->past + row * order, self->inverse[row * m + k], vector + (1 + k) * order, order);
  memset (self->delayed, 0, field->model->n_delays * field->size * sizeof (double));
  for (gsize j = 0; j < field->model->n_delays; j++)
    for (gsize k = 0; k < m; k++)
      for (gsize i = 0; i < field->model->n_states; i++)
        add_multiple (self->delayed + j * field->size + i * n_nodes, self->readings[j * (1 + m) + 1 + k],
                      self->past + k * order + i * n_free, n_free);
  bw_field_apply (field, NULL, self->delayed, field->size, FALSE, self->change);
  for (gsize i = 0; i < field->model->n_states; i++)
    add_multiple (vector + i * n_free, 1, self->change + i * n_nodes, n_free);
  memcpy (self->present, vector, order * sizeof (double));
  memset (self->present + order, 0, self->steady->habitat->n_totals * sizeof (double));
  bw_band_solve (self->band, self->present);
  memcpy (vector, self->present, order * sizeof (double));
  memcpy (vector + order, self->past, m * order * sizeof (double));
  for (gsize k = 0; k < m; k++)
    add_multiple (vector + (1 + k) * order, self->trail[k], vector, order);
}

/* Multiplies by @factor, and by each state's unit and the gauge to the power of @sign. */
BW_VECTORISED static void
rescale (const Resolvent *self, double factor, int sign, double *vector)
{
  const gsize n = self->steady->habitat->n, n_free = self->steady->field->n_free;

  for (gsize row = 0; row < (1 + self->m) * n; row++)
    {
      const double unit = self->steady->units[row % n], *gauge = self->steady->gauge;

      for (gsize node = 0; node < n_free; node++)
        vector[row * n_free + node] *= sign > 0 ? factor * unit * gauge[node] : factor / (unit * gauge[node]);
    }
}

static void
apply_power (gpointer data, const double *in, double *out)
{
  Resolvent *self = data;
  const gsize size = (1 + self->m) * self->order;

  rescale (self, pow (self->gain, POWER), 1, memcpy (out, in, size * sizeof (double)));
  for (guint k = 0; k < POWER; k++)
    resolve (self, out);
  rescale (self, 1, -1, out);
  self->steady->work +=
      POWER * ((double) (size * (self->m + 10)) + 30 * bw_band_solve_cost (self->band)) / PER_WORK;
}

/* root − A₀ − Σ e^{−root τ} A over the first @n_delays, on the real parts and then the imaginary ones. An
 * oscillation keeps the totals by itself. */
static gboolean
factor_complex (BwSteadyField *steady, gboolean is_whole, double complex root, guint n_delays, BwBand *band)
{
  const gsize order = bw_steady_field_order (steady, is_whole), count = order / steady->habitat->n;
  g_autofree double *factors = g_new0 (double, 1 + steady->field->model->n_delays),
                    *units = g_new (double, 2 * order);

  bw_band_begin (band, 0);
  for (gsize row = 0; row < 2; row++)
    for (gsize column = 0; column < 2; column++)
      {
        const double complex turn = row == column ? 1 : row < column ? I : -I;

        for (guint block = 0; block <= n_delays; block++)
          factors[block] =
              -creal (turn * cexp (-root * (block == 0 ? 0 : bw_system_delay (steady->field->system, block - 1))));
        bw_steady_field_add_block (steady, is_whole, factors, band, row * order, column * order);
        for (gsize k = 0; k < order; k++)
          bw_band_add (band, row * order + k, column * order + k, creal (turn * root));
      }
  for (gsize k = 0; k < 2 * order; k++)
    units[k] = steady->units[k % order / count] * steady->gauge[k % count];
  return bw_band_factor (band, units);
}

/* A fixed vector with no symmetry. */
static void
scatter_start (const BwSteadyField *steady, gboolean is_whole, double *vector)
{
  const gsize order = bw_steady_field_order (steady, is_whole), count = order / steady->habitat->n;

  for (gsize row = 0; row < order; row++)
    vector[row] =
        steady->units[row / count] * steady->gauge[row % count] * sin (G_SQRT2 * (double) ((row + 1) * (row + 1)));
}

/* For one delay: the spectral radius of (iω − A₀)⁻¹A₁, by the power method. A root on the axis needs it to be 1. */
static double
find_feedback (BwSteadyField *steady, double omega)
{
  BwField *field = steady->field;
  const gsize order = bw_steady_field_order (steady, TRUE);
  g_autoptr (BwBand) band = bw_steady_field_new_band (steady, TRUE, 2);
  g_autofree double *vector = g_new0 (double, 2 * order), *weights = new_weights (steady, TRUE),
                    *past = g_new (double, field->size), *change = g_new (double, field->size);
  double squares[2] = { 0 };

  if (!factor_complex (steady, TRUE, I * omega, 0, band))
    return INFINITY;
  scatter_start (steady, TRUE, vector);
  for (guint round = 1; round <= 2 * FEEDBACK_ROUNDS; round++)
    {
      for (double *part = vector; part < vector + 2 * order; part += order)
        {
          for (gsize at = 0; at < field->size; at++)
            past[at] = part[steady->columns[TRUE][at]];
          bw_field_apply (field, NULL, past, 0, FALSE, change);
          for (gsize at = 0; at < field->size; at++)
            part[steady->columns[TRUE][at]] = change[at];
        }
      if (!bw_band_solve (band, vector))
        return INFINITY;
      for (gsize k = 0; k < 2 * order && round % FEEDBACK_ROUNDS == 0; k++)
        squares[round / FEEDBACK_ROUNDS - 1] += weights[k % order] * vector[k] * vector[k];
    }
  return squares[0] > 0 ? pow (squares[1] / squares[0], 0.5 / FEEDBACK_ROUNDS) : 0;
}

/* The bound from single places is far too high where the delayed effect is strong only in a thin layer. */
static double
find_delayed_reach (BwSteadyField *steady, double longest)
{
  const double least = fmax (steady->reach.present, LONG_DELAY / longest);
  double reach =
      isfinite (steady->reach.root) ? fmax (steady->reach.root, fmin (steady->scale, 1 / longest)) : steady->scale;

  while (steady->field->model->n_delays == 1 && reach > least
         && find_feedback (steady, reach / REACH_RATIO) < WEAK_FEEDBACK)
    reach /= REACH_RATIO;
  return reach;
}

/* Those within the @reach, or with @is_hasty only the first that are plain to see. */
static gboolean
list_within (BwSteadyField *steady, double reach, double longest, gboolean is_hasty, GArray *roots,
             const BwJob *job)
{
  g_auto (Resolvent) resolvent = { 0 };
  guint steps = 24;

  g_array_set_size (roots, 0);
  if (!resolvent_init (&resolvent, steady, reach, longest))
    return FALSE;

  const guint size = (guint) ((1 + resolvent.m) * resolvent.order);
  const gboolean found =
      is_hasty
          ? bw_arnoldi_eigenvalues_if_few (apply_power, &resolvent, size, FEW_ROOTS, INFINITY, &steps, roots, job)
          : bw_arnoldi_eigenvalues (apply_power, &resolvent, size, FALSE, &steps, roots, job);

  steady->work += 4 * pow (steps, 3);
  for (guint k = 0; k < roots->len; k++)
    {
      double complex *root = &g_array_index (roots, double complex, k);

      if (cabs (*root) <= UNALIASED)
        g_array_set_size (roots, k);
      else
        *root = resolvent.shift - resolvent.gain / cpow (*root, 1.0 / POWER);
    }
  return found;
}

static gboolean
has_delayed_flux (const BwField *field)
{
  for (gsize e = field->starts[field->model->n_states]; e < field->starts[field->wide]; e++)
    if (field->sources[e] >= field->wide)
      return TRUE;
  return FALSE;
}

/* A delay in a flux can drive roots faster than any reaction, so the reach grows until it is twice theirs. */
static gboolean
list_delayed (BwSteadyField *steady, double longest, GArray *roots, const BwJob *job)
{
  double reach = find_delayed_reach (steady, longest);

  while (reach * longest <= LONGEST_DELAY)
    {
      double fastest = 0;

      if (!list_within (steady, reach, longest, FALSE, roots, job))
        break;
      for (guint k = 0; k < roots->len; k++)
        if (creal (g_array_index (roots, double complex, k)) > 0)
          fastest = fmax (fastest, fabs (cimag (g_array_index (roots, double complex, k))));
      if (2 * fastest <= reach || !has_delayed_flux (steady->field))
        return TRUE;
      reach *= 2;
    }
  list_within (steady, SLOW_ROOTS / longest, longest, TRUE, roots, job);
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
bw_field_roots_sharp (BwSteadyField *steady, guint count, GArray *roots, const BwJob *job)
{
  bw_steady_field_find_reach (steady);

  const double longest = bw_system_longest_delay (steady->field->system);
  const gboolean found = longest * steady->scale > NO_DELAY ? list_delayed (steady, longest, roots, job)
                                                            : list_eigenvalues (steady, TRUE, count, roots);

  if (can_shift (steady))
    drop_nearest (roots, 0, sqrt (ROOT_ERROR) * steady->scale);
  finish (steady, roots);
  return found;
}

gboolean
bw_field_roots_dynamic (BwSteadyField *steady, GArray *roots, const BwJob *job)
{
  return bw_field_roots_sharp (steady, 0, roots, job);
}

gboolean
bw_field_roots_differ (const BwSteadyField *steady)
{
  return steady->is_even || steady->field->model->n_delays > 0;
}

double
bw_field_roots_tolerance (const BwSteadyField *steady)
{
  return ROOT_ERROR * fmin (steady->scale, fmax (steady->reach.root, steady->slowest))
         + DBL_EPSILON * steady->field->pull;
}

/* By inverse iteration, a little beside the root so that the matrix can be factored. */
gboolean
bw_field_roots_shape (BwSteadyField *steady, gboolean is_static, double complex root, double *shape)
{
  bw_steady_field_find_reach (steady);

  const gboolean is_whole = !is_static, is_real = cimag (root) == 0;
  const gsize order = bw_steady_field_order (steady, is_whole), count = order / steady->habitat->n;
  const double complex beside = root + bw_field_roots_tolerance (steady);
  g_autoptr (BwBand) band = bw_steady_field_new_band (steady, is_whole, is_real ? 1 : 2);
  g_autofree double *vector = g_new0 (double, 2 * order);
  double complex largest = 0;

  if (!(is_real ? bw_steady_field_factor_shifted (steady, is_whole, NULL, creal (beside), band)
                : factor_complex (steady, is_whole, beside, steady->field->model->n_delays, band)))
    return FALSE;
  scatter_start (steady, is_whole, vector);
  for (guint pass = 0; pass < 2; pass++)
    {
      if (!bw_band_solve (band, vector))
        return FALSE;
      if (is_real)
        memset (vector + order, 0, order * sizeof (double));
    }
  for (gsize row = 0; row < order; row++)
    if (hypot (vector[row], vector[order + row]) / steady->units[row / count] > cabs (largest))
      largest = CMPLX (vector[row], vector[order + row]) / steady->units[row / count];
  for (gsize at = 0; at < steady->field->size; at++)
    {
      const gsize row = steady->columns[is_whole][at];

      shape[at] = creal (CMPLX (vector[row], vector[order + row]) / largest);
    }
  return bw_all_finite (shape, steady->field->size);
}
