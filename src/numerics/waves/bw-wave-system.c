#include "numerics/waves/bw-wave-system.h"

#include "numerics/algebra/bw-gmres.h"
#include "numerics/algebra/bw-orthogonal.h"
#include "numerics/waves/bw-wave-work.h"

#include <math.h>
#include <string.h>

/* With three phases for each harmonic, a product of two harmonics is never mistaken for a lower one. */
#define PHASES_PER_HARMONIC 3

/* With more directions than this, the other preconditioner is tried, unless it took over a share of that when it
 * was last used. */
#define MANY_DIRECTIONS 60
#define CLEARLY_FEWER 0.7

/* Of a residual, that a linear solution leaves. Newton's method takes care of the rest; but nothing
 * corrects a direction, and near a branch point its error is magnified. */
#define SOLVER_TOLERANCE 1e-4
#define DIRECTION_TOLERANCE 1e-7

#define MOST_DIRECTIONS 500
#define MOST_KEPT_NUMBERS 12000000 /* in those: 100 MB */

/* About the cube root of rounding error: as a share of the sweep, and of the period. */
#define DIFFERENCE_STEP 1e-5

/* On which initial values are summed. It is the habitat's number, so that no wave's mesh changes a total. */
#define INITIAL_ELEMENTS (16 * BW_LEAST_ELEMENTS)

/* In scaled length: a wave whose slope is less is uniform but for rounding. */
#define LEAST_SLIDE 1e-8

enum
{
  BY_PERIOD,
  BY_VALUE,
  N_BORDERS,
};

struct _BwWaveSystem
{
  const BwHabitat *habitat;
  BwWaveEffort *effort;
  const BwJob *job;
  BwWave *wave; /* the latest that was linearised */
  gsize count;  /* of real numbers in the harmonics */
  guint n_phases, n_blocks;
  BwField *field, *frozen; /* for residuals, and for the Jacobian */
  BwField *initial;        /* where the totals move with the parameter; else NULL */
  double *totals;          /* at the latest residual's parameter */
  BwWaveTransform *transform;
  double *slices; /* [block][phase][order] */
  double *rates;  /* [phase][order] */
  double *vectors, *rate;

  double *weights, *phase_row;
  double *slide, *slide_row; /* a shift round the circle times a rate, and what measures it; or NULL */
  BwWaveJacobian *jacobian;
  BwWaveInverse *inverse;
  double *columns[N_BORDERS]; /* preconditioned and weighted */
  double *rows[N_BORDERS];    /* the phase condition and the border, for weighted unknowns and of length one */
  double row_lengths[N_BORDERS];
  double *change;
  BwGmres *gmres;
};

BwWaveSystem *
bw_wave_system_new (const BwHabitat *habitat, const BwWave *wave, BwWaveEffort *effort, const BwJob *job)
{
  BwWaveSystem *self = g_new (BwWaveSystem, 1);
  const guint n_phases = PHASES_PER_HARMONIC * wave->n_harmonics;
  const guint n_blocks = 1 + bw_system_get_model (habitat->system)->n_delays;
  BwField *field = bw_wave_field_new (habitat->system, habitat->sweep.parameter, wave);

  *self =
      (BwWaveSystem){ .habitat = habitat,
                      .effort = effort,
                      .job = job,
                      .wave = bw_wave_with (wave, wave->x),
                      .count = wave->size - 2,
                      .n_phases = n_phases,
                      .n_blocks = n_blocks,
                      .field = field,
                      .frozen = bw_wave_field_new (habitat->system, habitat->sweep.parameter, wave),
                      .transform = bw_wave_transform_new (wave->order, wave->n_harmonics, n_phases),
                      .slices = g_new (double, (gsize) n_blocks *n_phases * wave->order),
                      .rates = g_new (double, (gsize) n_phases * wave->order),
                      .vectors = g_new (double, n_blocks * field->size),
                      .rate = g_new (double, field->size),
                      .weights = g_new0 (double, wave->size),
                      .phase_row = g_new0 (double, wave->size),
                      .change = g_new (double, wave->size),
                      .gmres = bw_gmres_new (wave->size, MIN (MOST_DIRECTIONS, MOST_KEPT_NUMBERS / wave->size)) };
  self->totals = g_memdup2 (habitat->totals, habitat->n * sizeof (double));
  if (habitat->n_totals > 0 && habitat->totals_move)
    self->initial = bw_field_new (habitat->system, INITIAL_ELEMENTS);
  for (guint b = 0; b < N_BORDERS; b++)
    {
      self->columns[b] = g_new0 (double, wave->size);
      self->rows[b] = g_new0 (double, wave->size);
    }
  return self;
}

void
bw_wave_system_free (BwWaveSystem *self)
{
  if (self == NULL)
    return;
  for (guint b = 0; b < N_BORDERS; b++)
    {
      g_free (self->columns[b]);
      g_free (self->rows[b]);
    }
  bw_wave_inverse_free (self->inverse);
  bw_wave_jacobian_free (self->jacobian);
  bw_wave_free (self->wave);
  bw_field_free (self->field);
  bw_field_free (self->frozen);
  g_clear_pointer (&self->initial, bw_field_free);
  g_free (self->totals);
  bw_wave_transform_free (self->transform);
  g_free (self->slices);
  g_free (self->rates);
  g_free (self->vectors);
  g_free (self->rate);
  g_free (self->weights);
  g_free (self->phase_row);
  g_free (self->slide);
  g_free (self->slide_row);
  g_free (self->change);
  bw_gmres_free (self->gmres);
  g_free (self);
}

void
bw_wave_system_refer (BwWaveSystem *self, const BwWave *wave, const double *weights)
{
  g_autoptr (BwWave) shift = bw_wave_differentiate_in_time (wave);

  memcpy (self->weights, weights, wave->size * sizeof *weights);
  for (gsize i = 0; i < self->count; i++)
    self->phase_row[i] = weights[i] * weights[i] * shift->x[i];
}

/* A shift of a standing wave is a solution too, which makes the Jacobian singular. So the rate gets a pull against
 * that shift. The mirror reverses the shift and keeps the wave, so the pull vanishes on the solution. */
void
bw_wave_system_pin (BwWaveSystem *self, const BwWave *wave)
{
  g_autoptr (BwWave) shift = bw_wave_differentiate_in_space (wave);
  double square = 0;

  g_clear_pointer (&self->slide, g_free);
  g_clear_pointer (&self->slide_row, g_free);
  for (gsize i = 0; i < self->count; i++)
    square += pow (self->weights[i] * shift->x[i], 2);
  if (!(sqrt (square) > LEAST_SLIDE))
    return;
  self->slide = g_new (double, self->count);
  self->slide_row = g_new (double, self->count);
  for (gsize i = 0; i < self->count; i++)
    {
      self->slide[i] = 2 * G_PI / bw_wave_period (wave) * shift->x[i];
      self->slide_row[i] = self->weights[i] * self->weights[i] * shift->x[i] / square;
    }
}

static gsize
block_stride (const BwWaveSystem *self)
{
  return (gsize) self->n_phases * self->wave->order;
}

static void
move_totals (BwWaveSystem *self, double value)
{
  const BwHabitat *habitat = self->habitat;
  const BwElements *elements = &self->initial->elements;
  g_autofree double *y = g_new (double, self->initial->size);

  bw_field_set_parameter (self->initial, habitat->sweep.parameter, value);
  bw_field_read_initial (self->initial, y);
  for (gsize k = 0; k < habitat->n_totals; k++)
    {
      self->totals[k] = 0;
      for (gsize a = 0; a < habitat->n; a++)
        self->totals[k] +=
            habitat->weights[k * habitat->n + a] * bw_elements_mean (elements, y + a * elements->n_nodes);
    }
}

/* A conserved total's mean over the period is pulled to its initial value, or with @is_change to zero. This adds
 * that pull, and the one against a shift, to the rates @out. */
static void
add_pulls (const BwWaveSystem *self, const double *x, gboolean is_change, double *out)
{
  const BwHabitat *habitat = self->habitat;
  const BwWave *wave = self->wave;

  if (self->slide != NULL)
    bw_add_multiple (out, -bw_dot (self->slide_row, x, self->count), self->slide, self->count);
  for (gsize k = 0; k < habitat->n_totals; k++)
    {
      double excess = is_change ? 0 : -self->totals[k];

      for (gsize i = 0; i < wave->order; i++)
        excess += habitat->weights[k * habitat->n + i / wave->n_free]
                  * bw_wave_node_weight (wave, (guint) (i % wave->n_free)) * x[2 * i];
      for (gsize i = 0; i < wave->order; i++)
        out[2 * i] -= habitat->hold * habitat->pushes[k * habitat->n + i / wave->n_free] * excess;
    }
}

/* The balance of the harmonics in @x, at a period and a parameter that may be others. */
static gboolean
balance (BwWaveSystem *self, const double *x, double period, double value, double *f)
{
  const BwWave *wave = self->wave;
  BwField *field = self->field;

  bw_field_set_parameter (field, self->habitat->sweep.parameter, value);
  self->wave->elements = field->elements; /* whose cuts may move with it */
  for (guint block = 0; block < self->n_blocks; block++)
    bw_wave_transform_sample (self->transform, (const double complex *) x,
                              block > 0 ? bw_system_delay (field->system, block - 1) / period : 0,
                              self->slices + block * block_stride (self));
  for (gsize j = 0; j < self->n_phases; j++)
    {
      for (gsize block = 0; block < self->n_blocks; block++)
        bw_wave_expand (wave, self->slices + block * block_stride (self) + j * wave->order,
                        self->vectors + block * field->size);
      bw_field_rate (field, 0, self->vectors, self->n_blocks > 1 ? self->vectors + field->size : NULL, field->size,
                     self->rate);
      bw_wave_reduce (wave, self->rate, self->rates + j * wave->order);
    }
  bw_wave_transform_analyse (self->transform, self->rates, (double complex *) f);
  if (self->initial != NULL)
    move_totals (self, value);
  add_pulls (self, x, FALSE, f);
  for (gsize k = 0; k <= wave->n_harmonics; k++)
    {
      const double frequency = 2 * G_PI * (double) k / period;

      for (gsize i = 2 * k * wave->order; i < 2 * (k + 1) * wave->order; i += 2)
        {
          f[i] = -frequency * x[i + 1] - f[i];
          f[i + 1] = frequency * x[i] - f[i + 1];
        }
    }
  self->effort->work += BW_WORK_OF_RATE * self->n_blocks * block_stride (self);
  return bw_all_finite (f, self->count);
}

gboolean
bw_wave_system_residual (BwWaveSystem *self, const double *x, double *f)
{
  /* The reference is orthogonal to its own shift. */
  f[self->count] = bw_dot (self->phase_row, x, self->count);
  return balance (self, x, exp (x[self->count]), x[self->count + 1], f);
}

static void
weigh (const BwWaveSystem *self, double *harmonics)
{
  for (gsize i = 0; i < self->count; i++)
    harmonics[i] *= self->weights[i];
}

static void
precondition (BwWaveSystem *self, double *harmonics)
{
  bw_wave_inverse_apply (self->inverse, harmonics);
  weigh (self, harmonics);
}

/* The harmonics of the linearised rate, less its local part's mean over the period. */
static void
find_remainder (BwWaveSystem *self, const double *change, double *out)
{
  BwWaveJacobian *jacobian = self->jacobian;
  const gsize order = self->wave->order, stride = block_stride (self);

  for (guint block = 0; block < self->n_blocks; block++)
    bw_wave_transform_sample (self->transform, (const double complex *) change, jacobian->lags[block],
                              self->slices + block * stride);
  memset (self->rates, 0, stride * sizeof (double));
  for (guint j = 0; j < self->n_phases; j++)
    {
      const double *deviations = jacobian->deviations + (gsize) j * jacobian->n_varying;
      const double *slices = self->slices + j * order;
      double *rates = self->rates + j * order;

      for (guint e = 0; e < jacobian->n_varying; e++)
        {
          const BwWaveEntry entry = jacobian->entries[e];

          rates[entry.row] += deviations[e] * slices[entry.block * stride + entry.column];
        }
      if (jacobian->is_nonlocal)
        bw_wave_jacobian_add_nonlocal (jacobian, j, slices, stride, rates);
    }
  bw_wave_transform_analyse (self->transform, self->rates, (double complex *) out);
  add_pulls (self, change, TRUE, out);
}

/* The preconditioned and bordered Jacobian, on weighted unknowns. */
static void
apply (gpointer data, const double *in, double *out)
{
  BwWaveSystem *self = data;

  for (gsize i = 0; i < self->count; i++)
    self->change[i] = in[i] / self->weights[i];
  find_remainder (self, self->change, out);
  bw_wave_inverse_apply_to_equation (self->inverse, self->change, out);
  weigh (self, out);
  for (guint b = 0; b < N_BORDERS; b++)
    {
      bw_add_multiple (out, in[self->count + b], self->columns[b], self->count);
      out[self->count + b] = bw_dot (self->rows[b], in, self->wave->size);
    }
  self->effort->work += self->count * (BW_WORK_OF_PRODUCT + bw_gmres_n_directions (self->gmres) / 2)
                        + (self->jacobian->is_nonlocal ? 2 * BW_WORK_OF_RATE * block_stride (self) : 0);
}

/* A march through one period knows nothing of a longer delay. */
static void
choose_inverse (BwWaveSystem *self)
{
  BwWaveEffort *effort = self->effort;
  const BwWaveInverseKind other =
      effort->inverse == BW_WAVE_INVERSE_MEAN ? BW_WAVE_INVERSE_MARCH : BW_WAVE_INVERSE_MEAN;
  const guint latest = effort->directions[effort->inverse];

  if (latest > MANY_DIRECTIONS && effort->directions[other] < CLEARLY_FEWER * latest)
    effort->inverse = other;
  for (guint block = 1; block < self->n_blocks; block++)
    if (self->jacobian->lags[block] >= 1)
      effort->inverse = BW_WAVE_INVERSE_MEAN;
}

static gboolean
linearise (BwWaveSystem *self, const double *x)
{
  g_autofree double *phases = g_new (double, self->n_phases);

  for (guint j = 0; j < self->n_phases; j++)
    phases[j] = (double) j / self->n_phases;
  memcpy (self->wave->x, x, self->wave->size * sizeof *x);
  bw_field_set_parameter (self->frozen, self->habitat->sweep.parameter, bw_wave_value (self->wave));
  bw_gmres_forget (self->gmres);
  g_clear_pointer (&self->inverse, bw_wave_inverse_free);
  bw_wave_jacobian_free (self->jacobian);
  self->jacobian = bw_wave_jacobian_new (self->frozen, self->wave, phases, self->n_phases);
  self->effort->work += BW_WORK_OF_ENTRIES * self->wave->n_states * self->n_blocks * block_stride (self);
  if (self->jacobian == NULL)
    return FALSE;
  choose_inverse (self);
  self->inverse =
      bw_wave_inverse_new (self->effort->inverse, self->jacobian, self->wave, self->transform, self->n_phases);
  return self->inverse != NULL;
}

static void
set_row (BwWaveSystem *self, guint b, const double *row)
{
  double *own = self->rows[b];

  for (guint i = 0; i < self->wave->size; i++)
    own[i] = row[i] / self->weights[i];
  self->row_lengths[b] = sqrt (bw_dot (own, own, self->wave->size));
  for (guint i = 0; i < self->wave->size; i++)
    own[i] /= self->row_lengths[b];
}

/* By differences, since the parameter may be a delay, the length or a kernel's reach. They stay inside the sweep.
 */
static gboolean
set_column (BwWaveSystem *self, guint b, const double *x)
{
  const BwSweep sweep = self->habitat->sweep;
  const double step =
      DIFFERENCE_STEP
      * (b == BY_PERIOD ? 1 : fmin (sweep.hi - sweep.lo, sweep.lo > 0 ? fabs (x[self->count + b]) : INFINITY));
  double above[N_BORDERS] = { x[self->count], x[self->count + 1] }, below[N_BORDERS] = { above[0], above[1] };
  double *column = self->columns[b];

  above[b] += b == BY_PERIOD || above[b] + step <= sweep.hi ? step : 0;
  below[b] -= b == BY_PERIOD || below[b] - step >= sweep.lo ? step : 0;
  if (!balance (self, x, exp (above[BY_PERIOD]), above[BY_VALUE], column)
      || !balance (self, x, exp (below[BY_PERIOD]), below[BY_VALUE], self->change))
    return FALSE;

  const double scale = 1 / ((above[b] - below[b]) * self->weights[self->count + b]);

  for (gsize i = 0; i < self->count; i++)
    column[i] = scale * (column[i] - self->change[i]);
  precondition (self, column);
  return TRUE;
}

gboolean
bw_wave_system_factor (BwWaveSystem *self, const double *x, const double *border)
{
  if (bw_job_is_cancelled (self->job) || !linearise (self, x))
    return FALSE;
  set_row (self, 0, self->phase_row);
  set_row (self, 1, border);
  return set_column (self, BY_PERIOD, x) && set_column (self, BY_VALUE, x);
}

static gboolean
solve_to (BwWaveSystem *self, double tolerance, double *rhs)
{
  precondition (self, rhs);
  for (guint b = 0; b < N_BORDERS; b++)
    rhs[self->count + b] /= self->row_lengths[b];

  const gboolean has_kept = bw_gmres_n_directions (self->gmres) > 0;
  g_autofree double *again = g_memdup2 (rhs, self->wave->size * sizeof *rhs);

  gboolean is_solved = bw_gmres_solve (self->gmres, apply, self, tolerance, rhs, self->job);

  if (!has_kept)
    self->effort->directions[self->effort->inverse] = bw_gmres_n_directions (self->gmres);

  /* Earlier right sides may have taken up the room. */
  if (!is_solved && has_kept)
    {
      bw_gmres_forget (self->gmres);
      memcpy (rhs, again, self->wave->size * sizeof *rhs);
      is_solved = bw_gmres_solve (self->gmres, apply, self, tolerance, rhs, self->job);
    }
  for (guint i = 0; i < self->wave->size; i++)
    rhs[i] /= self->weights[i];
  return is_solved;
}

gboolean
bw_wave_system_solve (BwWaveSystem *self, double *rhs)
{
  /* Only a tangent has anything in the border's row. */
  return solve_to (self, rhs[self->count + 1] != 0 ? DIRECTION_TOLERANCE : SOLVER_TOLERANCE, rhs);
}

/* The Jacobian has two null vectors, the arm and a shift in time. Bordered by the probe and that shift, on both
 * sides, it is regular, and the solution with a unit part along the probe is a null vector. */
gboolean
bw_wave_system_find_arm (BwWaveSystem *self, const double *x, const double *probe, double *arm)
{
  if (!linearise (self, x))
    return FALSE;
  memset (arm, 0, self->wave->size * sizeof *arm);
  for (gsize i = 0; i < self->count; i++)
    arm[i] = self->weights[i] * self->weights[i] * probe[i];
  set_row (self, 0, self->phase_row);
  set_row (self, 1, arm);
  for (guint b = 0; b < N_BORDERS; b++)
    memcpy (self->columns[b], self->rows[b], self->wave->size * sizeof (double));
  memset (arm, 0, self->wave->size * sizeof *arm);
  arm[self->count + 1] = 1;
  if (!solve_to (self, DIRECTION_TOLERANCE, arm))
    return FALSE;
  arm[self->count] = arm[self->count + 1] = 0;
  return TRUE;
}
