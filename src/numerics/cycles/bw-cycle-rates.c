#include "numerics/cycles/bw-cycle-rates.h"

#include <string.h>

static BwOctet *
new_quantities (gsize count)
{
  return memset (bw_octet_new (count * BW_RATES_STRIDE), 0, count * BW_LANES * sizeof (double));
}

BwCycleRates *
bw_cycle_rates_new (BwSystem *system, int parameter)
{
  BwCycleRates *self = g_new (BwCycleRates, 1);
  BwKernel *kernel = bw_system_get_kernel (system);
  const guint n = bw_system_get_model (system)->n_states, width = bw_system_n_arguments (system);

  *self = (BwCycleRates){
    .arguments = new_quantities (width),
    .times = new_quantities (1),
    .rate = new_quantities (n),
    .jacobian = new_quantities ((gsize) n * width),
    .by_parameter = new_quantities (n),
    .system = system,
    .n = n,
    .width = width,
    .jacobian_lanes = bw_lanes_new (kernel, BW_PROGRAM_JACOBIAN, 0, BW_LANES),
    .parameter_lanes = parameter >= 0 ? bw_lanes_new (kernel, BW_PROGRAM_PARAMETER, parameter, BW_LANES) : NULL,
  };
  bw_cycle_rates_load (self);
  return self;
}

void
bw_cycle_rates_free (BwCycleRates *self)
{
  if (self == NULL)
    return;
  g_aligned_free (self->arguments);
  g_aligned_free (self->times);
  g_aligned_free (self->rate);
  g_aligned_free (self->jacobian);
  g_aligned_free (self->by_parameter);
  bw_lanes_free (self->rate_lanes);
  bw_lanes_free (self->jacobian_lanes);
  bw_lanes_free (self->parameter_lanes);
  g_free (self);
}

void
bw_cycle_rates_load (BwCycleRates *self)
{
  BwLanes *const all[] = { self->rate_lanes, self->jacobian_lanes, self->parameter_lanes };

  for (guint i = 0; i < G_N_ELEMENTS (all); i++)
    if (all[i] != NULL)
      bw_lanes_set_parameters (all[i], bw_system_get_parameters (self->system));
}

static gboolean
has_bit (guint64 bits, guint place)
{
  return (bits >> place & 1) != 0;
}

static void
exponentiate (BwCycleRates *self, guint64 logarithms, guint count)
{
  for (guint j = 0; j < self->width; j++)
    if (has_bit (logarithms, j % self->n))
      {
        double *values = (double *) (self->arguments + (gsize) j * BW_RATES_STRIDE);

        bw_lanes_apply (BW_OP_EXP, values, values, count * BW_OCTET);
      }
}

/* Runs a program whose first outputs are one for each state, and keeps those per head in @out. */
BW_VECTORISED static void
run (const BwCycleRates *self, BwLanes *lanes, guint64 logarithms, guint count, BwOctet *out)
{
  const double *const *outputs = bw_lanes_outputs (lanes);

  memcpy (bw_lanes_arguments (lanes), self->arguments, (gsize) self->width * BW_LANES * sizeof (double));
  memcpy (bw_lanes_time (lanes), self->times, BW_LANES * sizeof (double));
  bw_lanes_run (lanes, count * BW_OCTET);
  for (gsize a = 0; a < self->n; a++)
    {
      for (gsize k = 0; k < count; k++)
        out[a * BW_RATES_STRIDE + k] = ((const BwOctet *) outputs[a])[k];
      for (gsize k = 0; k < count && has_bit (logarithms, a); k++)
        out[a * BW_RATES_STRIDE + k] /= self->arguments[a * BW_RATES_STRIDE + k];
    }
}

void
bw_cycle_rates_evaluate (BwCycleRates *self, guint64 logarithms, guint count)
{
  if (self->rate_lanes == NULL)
    {
      self->rate_lanes = bw_lanes_new (bw_system_get_kernel (self->system), BW_PROGRAM_RATE, 0, BW_LANES);
      bw_cycle_rates_load (self);
    }
  exponentiate (self, logarithms, count);
  run (self, self->rate_lanes, logarithms, count, self->rate);
}

/* Entries that the model lacks stay zero, but for those on the diagonal, which a logarithm fills. */
BW_VECTORISED static void
fill_jacobian (BwCycleRates *self, guint64 logarithms, guint count)
{
  const double *const *outputs = bw_lanes_outputs (self->jacobian_lanes) + self->n;
  guint n_entries;
  const guint32 *entries = bw_lanes_entries (self->jacobian_lanes, &n_entries);

  for (gsize a = 0; a < self->n; a++)
    memset (self->jacobian + a * (self->width + 1) * BW_RATES_STRIDE, 0, BW_LANES * sizeof (double));
  for (guint e = 0; e < n_entries; e++)
    {
      const guint a = entries[e] / self->width, j = entries[e] % self->width;
      const gboolean of_logarithm = has_bit (logarithms, a), by_logarithm = has_bit (logarithms, j % self->n);
      BwOctet *entry = self->jacobian + (gsize) entries[e] * BW_RATES_STRIDE;

      for (gsize k = 0; k < count; k++)
        {
          BwOctet value = ((const BwOctet *) outputs[e])[k];

          if (by_logarithm && a != j)
            value *= self->arguments[(gsize) j * BW_RATES_STRIDE + k];
          if (of_logarithm && a != j)
            value /= self->arguments[(gsize) a * BW_RATES_STRIDE + k];
          entry[k] = value;
        }
    }
  for (gsize a = 0; a < self->n; a++)
    for (gsize k = 0; k < count && has_bit (logarithms, a); k++)
      self->jacobian[a * (self->width + 1) * BW_RATES_STRIDE + k] -= self->rate[a * BW_RATES_STRIDE + k];
}

void
bw_cycle_rates_differentiate (BwCycleRates *self, guint64 logarithms, guint count)
{
  exponentiate (self, logarithms, count);
  run (self, self->jacobian_lanes, logarithms, count, self->rate);
  fill_jacobian (self, logarithms, count);
  if (self->parameter_lanes != NULL)
    run (self, self->parameter_lanes, logarithms, count, self->by_parameter);
}
