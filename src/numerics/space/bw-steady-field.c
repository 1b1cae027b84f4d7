#include "numerics/space/bw-steady-field.h"

#include "base/bw-limits.h"
#include "kernel/bw-sizes.h"
#include "numerics/algebra/bw-matrix.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Values are then right to about a tenth of this, and roots to its square. */
#define TAIL 1e-5
/* Radians of a wave across one element, at which its root is still right to seven digits. */
#define WAVE_PER_ELEMENT 6
/* A state this far below its size counts as zero. */
#define NEGLIGIBLE 1e-4
/* A state with no range is followed to this many times its size. */
#define FARTHEST 1e6
/* About the cube root of rounding error, as a share of the sweep. */
#define PARAMETER_STEP 1e-5
/* The share of a sweep that is left out beside a singular end. */
#define SINGULAR_END 0.01
/* A mean rate is zero within this share of the rates, and a sum of such means within the root of it. */
#define CANCELLED 1e-13

void
bw_field_read_initial (BwField *field, double *y)
{
  const gsize n_nodes = field->elements.n_nodes;
  g_autofree double *state = g_new (double, field->model->n_states);

  for (guint node = 0; node < n_nodes; node++)
    {
      bw_system_set_place (field->system, 0, field->length * bw_elements_place (&field->elements, node));
      bw_system_initial (field->system, state);
      for (gsize i = 0; i < field->model->n_states; i++)
        y[i * n_nodes + node] = state[i];
    }
}

static double
find_slowest (const BwField *field)
{
  const double spread = bw_field_least_diffusion (field);

  return isfinite (spread) ? spread * pow (G_PI / field->length, 2) : 0;
}

static double
find_scale (const BwField *field, const double *units, double slowest)
{
  const double scale = fmax (bw_field_reaction_rate (field, units), slowest);

  return scale > 0 && isfinite (scale) ? scale : 1;
}

/* The mean rate of each state on the unremarkable profile number @k, with another as its past. */
static void
find_mean_rates (const BwHabitat *self, BwField *field, guint k, double *means)
{
  const gsize n_nodes = field->elements.n_nodes;
  g_autofree double *y = g_new (double, 2 * field->size), *rate = g_new (double, field->size);

  for (gsize row = 0; row < 2 * (gsize) self->n; row++)
    for (guint node = 0; node < n_nodes; node++)
      {
        const double phase = G_SQRT2 * (k + 1) * (double) ((row + 2) * (row + 2));

        y[row * n_nodes + node] = self->sizes[row % self->n] * exp (sin (phase))
                                  * (1
                                     + 0.3
                                           * sin (phase
                                                  + (field->model->space->wraps ? 2 * G_PI : 2)
                                                        * bw_elements_place (&field->elements, node)));
      }
  bw_field_rate (field, 0, y, y + field->size, 0, rate);
  for (gsize i = 0; i < self->n; i++)
    {
      double largest = 0;

      for (gsize node = 0; node < n_nodes; node++)
        largest = fmax (largest, fabs (rate[i * n_nodes + node]));
      means[i] = bw_elements_mean (&field->elements, rate + i * n_nodes);
      means[i] = fabs (means[i]) > CANCELLED * largest ? means[i] : 0;
    }
}

static double
sum_total (const BwHabitat *self, gsize k, const BwElements *elements, const double *y)
{
  double sum = 0;

  for (gsize i = 0; i < self->n; i++)
    sum += self->weights[k * self->n + i] * bw_elements_mean (elements, y + i * elements->n_nodes);
  return sum;
}

/* A total is a combination in which the mean rates cancel on every profile, across the sweep. That takes in what
 * flows through the ends. */
static void
find_totals (BwHabitat *self, BwField *field, const double *initial)
{
  const gsize n = self->n, n_profiles = 4 * n + 4;
  g_autofree double *means = g_new (double, n_profiles *n), *scales = g_new0 (double, n),
                    *gram = g_new0 (double, n *n);
  g_autofree double *values = g_new (double, n), *vectors = g_new (double, n *n);

  for (guint k = 0; k < n_profiles; k++)
    {
      bw_field_set_parameter (field, self->sweep.parameter,
                              self->sweep.lo + (self->sweep.hi - self->sweep.lo) * (k + 0.5) / (double) n_profiles);
      find_mean_rates (self, field, k, means + k * n);
    }
  for (gsize at = 0; at < n_profiles * n; at++)
    scales[at % n] = fmax (scales[at % n], fabs (means[at]));
  for (gsize i = 0; i < n; i++)
    scales[i] = scales[i] > 0 ? scales[i] : self->sizes[i] * self->hold;
  for (gsize k = 0; k < n_profiles; k++)
    for (gsize at = 0; at < n * n; at++)
      gram[at] += means[k * n + at / n] / scales[at / n] * means[k * n + at % n] / scales[at % n];
  if (!bw_matrix_singular_values (self->n, gram, values, NULL, vectors))
    return;
  for (gsize k = 0; k < n; k++)
    {
      if (values[k] > CANCELLED)
        continue;
      for (gsize i = 0; i < n; i++)
        {
          self->weights[self->n_totals * n + i] = vectors[k * n + i] / scales[i];
          self->pushes[self->n_totals * n + i] = vectors[k * n + i] * scales[i];
        }
      self->totals[self->n_totals] = sum_total (self, self->n_totals, &field->elements, initial);
      self->n_totals++;
    }
}

BwHabitat *
bw_habitat_new (const BwSystem *system, BwSweep sweep)
{
  const BwModel *model = bw_system_get_model (system);
  const gsize n = model->n_states;
  BwHabitat *self = g_new (BwHabitat, 1);
  g_autofree gboolean *populations = bw_system_find_populations (system, &sweep, 1);
  g_autoptr (BwField) field = bw_field_new (system, 16 * BW_LEAST_ELEMENTS);
  g_autofree double *initial = g_new (double, field->size);

  *self = (BwHabitat){ .system = bw_system_copy (system),
                       .sweep = sweep,
                       .n = model->n_states,
                       .ranges = g_new (BwInterval, n),
                       .weights = g_new (double, n *n),
                       .pushes = g_new (double, n *n),
                       .totals = g_new0 (double, n),
                       .totals_move = bw_model_depends_on (model, model->length, sweep.parameter) };
  self->sizes = bw_system_find_sizes (self->system);
  for (guint i = 0; i < n; i++)
    {
      self->ranges[i] =
          (BwInterval){ .lo = populations[i] ? 0 : -FARTHEST * self->sizes[i], .hi = FARTHEST * self->sizes[i] };
      self->totals_move |= bw_model_depends_on (model, model->states[i].initial, sweep.parameter);
      if (model->states[i].has_range)
        bw_system_state_range (self->system, i, &self->ranges[i].lo, &self->ranges[i].hi);
    }
  bw_field_read_initial (field, initial);
  bw_field_start (field, initial);
  self->hold = find_scale (field, self->sizes, find_slowest (field));
  self->most_unknowns = BW_MAX_PATTERN_UNKNOWNS / (field->is_nonlocal || model->n_delays > 0 ? 4 : 1);
  find_totals (self, field, initial);
  bw_field_align (field);
  self->ignores_patches = field->patches == BW_PATCHES_IGNORED;
  return self;
}

/* At the initial values; −1 where the domain is empty or the rate has no value. */
static int
count_diffusing (const BwSystem *system, guint parameter, double value)
{
  g_autoptr (BwField) field = bw_field_new (system, BW_LEAST_ELEMENTS);
  g_autofree double *y = g_new (double, field->size), *means = g_new (double, field->model->n_states);
  g_autofree double *rate = g_new (double, field->size);
  int count = 0;

  bw_field_set_parameter (field, parameter, value);
  if (!(field->length > 0))
    return -1;
  bw_field_read_initial (field, y);
  bw_field_start (field, y);
  bw_field_rate (field, 0, y, NULL, 0, rate);
  if (!bw_all_finite (rate, field->size))
    return -1;
  bw_field_find_diffusion (field, means);
  for (guint i = 0; i < field->model->n_states; i++)
    count += means[i] != 0;
  return count;
}

double
bw_habitat_find_low_end (const BwSystem *system, BwSweep sweep)
{
  const double inside = sweep.lo + SINGULAR_END * (sweep.hi - sweep.lo);

  return count_diffusing (system, sweep.parameter, sweep.lo) < count_diffusing (system, sweep.parameter, inside)
             ? inside
             : sweep.lo;
}

void
bw_habitat_free (BwHabitat *self)
{
  bw_system_free (self->system);
  g_free (self->sizes);
  g_free (self->ranges);
  g_free (self->weights);
  g_free (self->pushes);
  g_free (self->totals);
  g_free (self);
}

guint
bw_habitat_refine (const BwHabitat *self, guint n_elements)
{
  const guint next = n_elements + MAX (1, n_elements / 2 / BW_LEAST_ELEMENTS) * BW_LEAST_ELEMENTS;

  return self->n * (next * BW_DEGREE + 1) <= self->most_unknowns ? next : 0;
}

/* The node among the unknowns that a node stands for. */
static gsize
fold (const BwSteadyField *self, gsize node)
{
  return node < self->n_own ? node : self->field->n_free - node;
}

static void
number_unknowns (BwSteadyField *self, gboolean is_whole)
{
  const gsize n_nodes = self->field->elements.n_nodes, count = is_whole ? self->field->n_free : self->n_own;
  guint *rows = self->rows[is_whole] = g_new (guint, self->field->size),
        *columns = self->columns[is_whole] = g_new (guint, self->field->size);

  for (gsize i = 0; i < self->habitat->n; i++)
    for (gsize node = 0; node < n_nodes; node++)
      {
        columns[i * n_nodes + node] = (guint) (i * count + (is_whole ? node % count : fold (self, node)));
        rows[i * n_nodes + node] = node < count ? columns[i * n_nodes + node] : G_MAXUINT;
      }
}

BwSteadyField *
bw_steady_field_new (const BwHabitat *habitat, guint n_elements, double value)
{
  BwSteadyField *self = g_new (BwSteadyField, 1);
  BwField *field = bw_field_new (habitat->system, n_elements);
  const gboolean is_even = field->model->space->wraps && field->model->is_mirrored;
  const guint n_own = is_even ? field->n_free / 2 + 1 : field->n_free, size = habitat->n * n_own;

  *self = (BwSteadyField){ .habitat = habitat,
                           .field = field,
                           .is_even = is_even,
                           .n_own = n_own,
                           .size = size,
                           .y = g_new (double, field->size),
                           .rate = g_new (double, field->size),
                           .gauge = g_new (double, field->elements.n_nodes),
                           .units = g_new (double, habitat->n) };
  self->linearised = g_new0 (double, size + 1);
  self->linearised[size] = NAN;
  number_unknowns (self, FALSE);
  number_unknowns (self, TRUE);
  bw_field_set_parameter (field, habitat->sweep.parameter, value);
  bw_field_align (field);
  bw_field_read_initial (field, self->y);
  bw_field_start (field, self->y);
  return self;
}

void
bw_steady_field_free (BwSteadyField *self)
{
  bw_field_free (self->field);
  bw_band_free (self->newton);
  g_free (self->y);
  g_free (self->rate);
  g_free (self->units);
  g_free (self->gauge);
  g_free (self->linearised);
  for (guint is_whole = 0; is_whole < 2; is_whole++)
    {
      g_free (self->rows[is_whole]);
      g_free (self->columns[is_whole]);
    }
  g_free (self);
}

void
bw_steady_field_expand (const BwSteadyField *self, const double *x, double *y)
{
  for (gsize at = 0; at < self->field->size; at++)
    y[at] = x[self->columns[FALSE][at]];
}

void
bw_steady_field_reduce (const BwSteadyField *self, const double *y, double *x)
{
  for (gsize i = 0; i < self->habitat->n; i++)
    memcpy (x + i * self->n_own, y + i * self->field->elements.n_nodes, self->n_own * sizeof (double));
}

void
bw_steady_field_import (BwSteadyField *self, const BwElements *elements, const double *y, double *x)
{
  for (gsize i = 0; i < self->habitat->n; i++)
    for (guint node = 0; node < self->n_own; node++)
      x[i * self->n_own + node] =
          bw_elements_value (elements, y + i * elements->n_nodes, bw_elements_place (&self->field->elements, node));
}

static void
evaluate (BwSteadyField *self, const double *x, double value)
{
  const BwHabitat *habitat = self->habitat;
  const gsize n = habitat->n, n_nodes = self->field->elements.n_nodes;

  bw_field_set_parameter (self->field, habitat->sweep.parameter, value);
  self->linearised[self->size] = NAN;
  bw_steady_field_expand (self, x, self->y);
  bw_field_rate (self->field, 0, self->y, NULL, 0, self->rate);

  g_autofree double *initial =
      habitat->n_totals > 0 && habitat->totals_move ? g_new (double, self->field->size) : NULL;

  if (initial != NULL)
    bw_field_read_initial (self->field, initial);
  for (gsize k = 0; k < habitat->n_totals; k++)
    {
      double excess =
          -(initial != NULL ? sum_total (habitat, k, &self->field->elements, initial) : habitat->totals[k]);

      excess += sum_total (habitat, k, &self->field->elements, self->y);
      for (gsize at = 0; at < self->field->size; at++)
        self->rate[at] -= habitat->hold * habitat->pushes[k * n + at / n_nodes] * excess;
    }
}

gboolean
bw_steady_field_residual (BwSteadyField *self, const double *x, double *f)
{
  evaluate (self, x, x[self->size]);
  bw_steady_field_reduce (self, self->rate, f);
  return bw_all_finite (f, self->size);
}

static gboolean
is_linearised_at (const BwSteadyField *self, const double *x)
{
  for (gsize at = self->size + 1; at-- > 0;)
    if (x[at] != self->linearised[at])
      return FALSE;
  return TRUE;
}

void
bw_steady_field_linearise (BwSteadyField *self, const double *x)
{
  if (is_linearised_at (self, x))
    return;
  evaluate (self, x, x[self->size]);
  memcpy (self->linearised, x, (self->size + 1) * sizeof *x);
  self->knows_reach = FALSE;
  bw_field_linearise (self->field);
  for (gsize i = 0; i < self->habitat->n; i++)
    {
      double largest = 0;

      for (gsize node = 0; node < self->n_own; node++)
        largest = fmax (largest, fabs (x[i * self->n_own + node]));
      self->units[i] = largest > NEGLIGIBLE * self->habitat->sizes[i] ? largest : self->habitat->sizes[i];
    }
  bw_field_find_gauge (self->field, self->gauge);
  self->slowest = find_slowest (self->field);
  self->scale = find_scale (self->field, self->units, self->slowest);
}

void
bw_steady_field_find_reach (BwSteadyField *self)
{
  if (!self->knows_reach)
    self->reach = bw_field_reach (self->field, self->units);
  self->knows_reach = TRUE;
}

/* The parameter may be the length or a kernel's reach. The differences stay inside the sweep. */
void
bw_steady_field_differentiate (BwSteadyField *self, const double *x, double *slope)
{
  const BwSweep sweep = self->habitat->sweep;
  const double value = x[self->size],
               step = PARAMETER_STEP * fmin (sweep.hi - sweep.lo, sweep.lo > 0 ? fabs (value) : INFINITY);
  const double above = value + step, below = value - step >= sweep.lo ? value - step : value;
  g_autofree double *lower = g_new (double, self->size);

  evaluate (self, x, below);
  bw_steady_field_reduce (self, self->rate, lower);
  evaluate (self, x, above);
  bw_steady_field_reduce (self, self->rate, slope);
  for (guint row = 0; row < self->size; row++)
    slope[row] = (slope[row] - lower[row]) / (above - below);
}

gboolean
bw_steady_field_holds_waves (BwSteadyField *self, double n_elements)
{
  bw_steady_field_find_reach (self);
  return self->field->length * self->reach.wave <= WAVE_PER_ELEMENT * n_elements;
}

gboolean
bw_steady_field_holds_state (const BwSteadyField *self)
{
  const BwField *field = self->field;

  for (gsize i = 0; i < self->habitat->n; i++)
    if (bw_elements_tail (&field->elements, self->y + i * field->elements.n_nodes) > TAIL * self->units[i])
      return FALSE;
  return field->patches != BW_PATCHES_TOO_MANY;
}

gboolean
bw_steady_field_is_resolved (BwSteadyField *self)
{
  double least = INFINITY;

  for (guint element = 0; element < self->field->elements.count; element++)
    least = fmin (least, self->field->densities[element]);
  return bw_steady_field_holds_state (self) && bw_steady_field_holds_waves (self, least);
}

double
bw_steady_field_margin (const BwSteadyField *self, const double *x)
{
  double margin = INFINITY;

  for (gsize at = 0; at < self->size; at++)
    {
      const gsize i = at / self->n_own;

      margin = fmin (margin, fmin (x[at] - self->habitat->ranges[i].lo, self->habitat->ranges[i].hi - x[at])
                                 / self->habitat->sizes[i]);
    }
  return margin + NEGLIGIBLE;
}
