#include "numerics/waves/bw-wave-inverse.h"

#include "numerics/algebra/bw-orthogonal.h"
#include "numerics/algebra/bw-sparse-lu.h"

#include <math.h>
#include <string.h>

/* The mean equation decays by this share of ω more than the model does, so that it is regular at a Hopf point and
 * with a conserved total. */
#define DAMPING 0.02

/* The march is the backward difference formula of second order, which damps what is stiff. */
static const double backward[] = { 1.5, -2, 0.5 };

struct _BwWaveInverse
{
  BwWaveInverseKind kind;
  const BwWaveJacobian *jacobian;
  BwWaveTransform *transform;
  gsize order, n_harmonics, n_phases;
  double period;
  guint *places;          /* among a matrix's values: of the diagonal, then of each of the Jacobian's entries */
  GPtrArray *factors;     /* of BwSparseLu, by harmonic or by phase */
  double complex *shifts; /* [harmonic][block]: e^{−iωkτ} */
  double *slices;
};

static double
frequency_of (const BwWaveInverse *self, double harmonic)
{
  return 2 * G_PI * harmonic / self->period;
}

static void
add_factors (BwWaveInverse *self, gsize n_factors)
{
  const BwWaveJacobian *jacobian = self->jacobian;
  const guint order = (guint) self->order, count = order + jacobian->n_entries;
  g_autofree guint *rows = g_new (guint, count), *columns = g_new (guint, count);

  for (guint e = 0; e < count; e++)
    {
      rows[e] = e < order ? e : jacobian->entries[e - order].row;
      columns[e] = e < order ? e : jacobian->entries[e - order].column;
    }
  self->places = g_new (guint, count);
  g_ptr_array_add (self->factors, bw_sparse_lu_new_from_entries (order, rows, columns, count, self->places));
  while (self->factors->len < n_factors)
    g_ptr_array_add (self->factors, bw_sparse_lu_new_like (g_ptr_array_index (self->factors, 0)));
}

/* iωk + damping − Σ Ā_b e^{−iωkτ_b} for each k. */
static gboolean
factor_harmonics (BwWaveInverse *self)
{
  const BwWaveJacobian *jacobian = self->jacobian;

  add_factors (self, self->n_harmonics + 1);

  const guint n_values = bw_sparse_lu_n_values (g_ptr_array_index (self->factors, 0));
  g_autofree double complex *values = g_new (double complex, n_values);

  for (gsize k = 0; k <= self->n_harmonics; k++)
    {
      const double complex *shifts = self->shifts + k * jacobian->n_blocks;

      memset (values, 0, n_values * sizeof *values);
      for (gsize i = 0; i < self->order; i++)
        values[self->places[i]] = CMPLX (frequency_of (self, DAMPING), frequency_of (self, (double) k));
      for (guint e = 0; e < jacobian->n_entries; e++)
        values[self->places[self->order + e]] -= jacobian->means[e] * shifts[jacobian->entries[e].block];
      if (!bw_sparse_lu_factor_complex (g_ptr_array_index (self->factors, k), values))
        return FALSE;
    }
  return TRUE;
}

/* A delayed value is interpolated between the phases so many steps @back, and one more. Returns the first's weight.
 */
static double
reach_back (const BwWaveInverse *self, guint block, gsize *back)
{
  const double steps = fmin (self->jacobian->lags[block], 1) * (double) self->n_phases;

  *back = (gsize) steps;
  return 1 - (steps - (double) *back);
}

static gboolean
factor_phases (BwWaveInverse *self)
{
  const BwWaveJacobian *jacobian = self->jacobian;

  add_factors (self, self->n_phases);

  const guint n_values = bw_sparse_lu_n_values (g_ptr_array_index (self->factors, 0));
  g_autofree double *values = g_new (double, n_values), *shares = g_new (double, jacobian->n_blocks);

  for (guint block = 0; block < jacobian->n_blocks; block++)
    {
      gsize back;

      shares[block] = reach_back (self, block, &back) * (back == 0);
    }
  for (gsize j = 0; j < self->n_phases; j++)
    {
      memset (values, 0, n_values * sizeof *values);
      for (gsize i = 0; i < self->order; i++)
        values[self->places[i]] = backward[0] * (double) self->n_phases / self->period;
      for (guint e = 0; e < jacobian->n_entries; e++)
        values[self->places[self->order + e]] -=
            shares[jacobian->entries[e].block] * bw_wave_jacobian_value (jacobian, j, e);
      if (!bw_sparse_lu_factor (g_ptr_array_index (self->factors, j), values))
        return FALSE;
    }
  return TRUE;
}

BwWaveInverse *
bw_wave_inverse_new (BwWaveInverseKind kind, const BwWaveJacobian *jacobian, const BwWave *wave,
                     BwWaveTransform *transform, guint n_phases)
{
  g_autoptr (BwWaveInverse) self = g_new (BwWaveInverse, 1);

  *self = (BwWaveInverse){ .kind = kind,
                           .jacobian = jacobian,
                           .transform = transform,
                           .order = wave->order,
                           .n_harmonics = wave->n_harmonics,
                           .n_phases = n_phases,
                           .period = bw_wave_period (wave),
                           .factors = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_sparse_lu_free),
                           .shifts = g_new (double complex, (gsize) (wave->n_harmonics + 1) * jacobian->n_blocks),
                           .slices = bw_wave_transform_new_slices (transform) };
  for (guint k = 0; k <= wave->n_harmonics; k++)
    for (guint block = 0; block < jacobian->n_blocks; block++)
      self->shifts[k * jacobian->n_blocks + block] = cexp (-2 * G_PI * I * k * jacobian->lags[block]);
  return (kind == BW_WAVE_INVERSE_MEAN ? factor_harmonics (self) : factor_phases (self)) ? g_steal_pointer (&self)
                                                                                         : NULL;
}

void
bw_wave_inverse_free (BwWaveInverse *self)
{
  if (self == NULL)
    return;
  g_free (self->places);
  g_ptr_array_unref (self->factors);
  g_free (self->shifts);
  g_free (self->slices);
  g_free (self);
}

/* Turns the right side at phase @j into the solution. */
static void
take_step (BwWaveInverse *self, gsize j)
{
  const BwWaveJacobian *jacobian = self->jacobian;
  double *now = self->slices + j * self->order;

  for (gsize back = 1; back < G_N_ELEMENTS (backward) && back <= j; back++)
    bw_add_multiple (now, -backward[back] * (double) self->n_phases / self->period, now - back * self->order,
                     self->order);
  for (guint k = 0; k < jacobian->n_delayed; k++)
    {
      const BwWaveEntry entry = jacobian->entries[jacobian->delayed[k]];
      gsize back;
      const double weight = reach_back (self, entry.block, &back);
      const double nearer = back > 0 && back <= j ? (now - back * self->order)[entry.column] : 0;
      const double farther = back < j ? (now - (back + 1) * self->order)[entry.column] : 0;

      now[entry.row] +=
          bw_wave_jacobian_value (jacobian, j, jacobian->delayed[k]) * (weight * nearer + (1 - weight) * farther);
    }
  bw_sparse_lu_solve (g_ptr_array_index (self->factors, j), now, 1);
}

void
bw_wave_inverse_apply (BwWaveInverse *self, double *harmonics)
{
  if (self->kind == BW_WAVE_INVERSE_MEAN)
    {
      for (gsize k = 0; k <= self->n_harmonics; k++)
        bw_sparse_lu_solve_complex (g_ptr_array_index (self->factors, k),
                                    (double complex *) harmonics + k * self->order, 1);
      return;
    }
  bw_wave_transform_sample (self->transform, (const double complex *) harmonics, 0, self->slices);
  for (gsize j = 0; j < self->n_phases; j++)
    take_step (self, j);
  bw_wave_transform_analyse (self->transform, self->slices, (double complex *) harmonics);
}

/* Makes the @remainder the whole left side. */
static void
complete_equation (const BwWaveInverse *self, const double complex *v, double complex *remainder)
{
  const BwWaveJacobian *jacobian = self->jacobian;
  g_autofree double complex *shifted = g_new (double complex, jacobian->n_blocks * self->order);

  for (gsize k = 0; k <= self->n_harmonics; k++)
    {
      const double complex *in = v + k * self->order;
      double complex *out = remainder + k * self->order;

      for (gsize i = 0; i < self->order; i++)
        out[i] = frequency_of (self, (double) k) * CMPLX (-cimag (in[i]), creal (in[i])) - out[i];
      for (gsize block = 0; block < jacobian->n_blocks; block++)
        for (gsize i = 0; i < self->order; i++)
          shifted[block * self->order + i] = self->shifts[k * jacobian->n_blocks + block] * in[i];
      for (guint e = 0; e < jacobian->n_entries; e++)
        {
          const BwWaveEntry entry = jacobian->entries[e];

          out[entry.row] -= jacobian->means[e] * shifted[entry.block * self->order + entry.column];
        }
    }
}

void
bw_wave_inverse_apply_to_equation (BwWaveInverse *self, const double *v, double *remainder)
{
  const gsize count = 2 * (self->n_harmonics + 1) * self->order;

  if (self->kind == BW_WAVE_INVERSE_MARCH)
    {
      complete_equation (self, (const double complex *) v, (double complex *) remainder);
      bw_wave_inverse_apply (self, remainder);
      return;
    }

  /* The mean part cancels against its inverse. */
  bw_add_multiple (remainder, frequency_of (self, DAMPING), v, count);
  bw_wave_inverse_apply (self, remainder);
  for (gsize i = 0; i < count; i++)
    remainder[i] = v[i] - remainder[i];
}
