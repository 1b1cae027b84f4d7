#include "numerics/steady/bw-waves.h"

#include "model/bw-pointwise.h"
#include "numerics/algebra/bw-matrix.h"

#include <math.h>
#include <string.h>

BwWaves *
bw_waves_new (const BwSystem *system)
{
  const BwModel *model = bw_system_get_model (system);
  BwKernel *pointwise = bw_kernel_get_pointwise (bw_system_get_kernel (system));
  const gsize wide = bw_kernel_get_model (pointwise)->n_states, width = (1 + model->n_delays) * wide;
  BwWaves *self = g_new (BwWaves, 1);

  *self = (BwWaves){ .system = bw_system_copy_onto (system, pointwise),
                     .terms = bw_kernel_get_model (pointwise)->terms,
                     .n = model->n_states,
                     .m = model->n_delays,
                     .wide = (guint) wide,
                     .arguments = g_new0 (double, width),
                     .outputs = g_new (double, wide),
                     .jacobian = g_new (double, wide *width) };
  return self;
}

void
bw_waves_free (BwWaves *self)
{
  if (self == NULL)
    return;
  bw_system_free (self->system);
  g_free (self->arguments);
  g_free (self->outputs);
  g_free (self->jacobian);
  g_free (self);
}

static BwTermKind
kind_of (const BwWaves *self, guint k)
{
  return g_array_index (self->terms, BwSpaceTerm, k).kind;
}

/* The states of the blocks stand @stride apart. */
static gboolean
update (BwWaves *self, const BwSystem *system, const double *states, gsize stride)
{
  for (guint k = 0; k < bw_system_get_model (system)->n_parameters; k++)
    bw_system_set_parameter (self->system, k, bw_system_get_parameters (system)[k]);
  for (gsize block = 0; block <= self->m; block++)
    memcpy (self->arguments + block * self->wide, states + block * stride, self->n * sizeof (double));
  for (guint k = 0; k < self->terms->len; k++)
    if (kind_of (self, k) >= BW_TERM_MEAN)
      {
        bw_system_rate (self->system, self->arguments, self->outputs);
        self->arguments[bw_pointwise_term (self->n, k)] = self->outputs[bw_pointwise_term (self->n, k)];
      }
  bw_system_jacobian (self->system, self->arguments, self->outputs, self->jacobian);
  return bw_all_finite (self->jacobian, (gsize) (self->n + self->terms->len) * (1 + self->m) * self->wide);
}

gboolean
bw_waves_update (BwWaves *self, const BwSystem *system, const double *state)
{
  return update (self, system, state, 0);
}

gboolean
bw_waves_update_moving (BwWaves *self, const BwSystem *system, const double *arguments)
{
  return update (self, system, arguments, self->n);
}

static double complex
factor_of (const BwWaves *self, guint k, double complex mu)
{
  const double complex z = mu * self->outputs[bw_pointwise_reach (self->n, self->terms->len, k)];

  if (kind_of (self, k) <= BW_TERM_DIVERGENCE)
    return mu;
  if (kind_of (self, k) == BW_TERM_MEAN)
    return mu == 0;
  if (kind_of (self, k) == BW_TERM_GAUSSIAN)
    return cexp (z * z / 2);
  if (self->envelope != 0)
    return self->envelope / fmax (1, cabs (z));
  return z != 0 ? csinh (z) / z : 1;
}

static double complex
change_in (const BwWaves *self, gsize output, const double complex *source, const double complex *lifted)
{
  const gsize width = (gsize) (1 + self->m) * self->wide;
  double complex sum = source != NULL ? source[output] : 0;

  for (gsize at = 0; at < width; at++)
    if (self->jacobian[output * width + at] != 0)
      sum += self->jacobian[output * width + at] * lifted[at];
  return sum;
}

void
bw_waves_lift (const BwWaves *self, double complex mu, const double complex *direction,
               const double complex *source, double complex *lifted, double complex *rates)
{
  memset (lifted, 0, (gsize) (1 + self->m) * self->wide * sizeof (double complex));
  for (gsize block = 0; block <= self->m && direction != NULL; block++)
    memcpy (lifted + block * self->wide, direction + block * self->n, self->n * sizeof (double complex));
  for (guint k = 0; k < self->terms->len; k++)
    lifted[bw_pointwise_term (self->n, k)] =
        factor_of (self, k, mu) * change_in (self, bw_pointwise_term (self->n, k), source, lifted);
  for (guint i = 0; i < self->n; i++)
    rates[i] = change_in (self, i, source, lifted);
}

void
bw_waves_jacobian (const BwWaves *self, double complex mu, double *jacobian)
{
  const gsize width = (gsize) (1 + self->m) * self->n;
  g_autofree double complex *direction = g_new0 (double complex, width), *rates = g_new (double complex, self->n);
  g_autofree double complex *lifted = g_new (double complex, (gsize) (1 + self->m) * self->wide);

  for (gsize column = 0; column < width; column++)
    {
      direction[column] = 1;
      bw_waves_lift (self, mu, direction, NULL, lifted, rates);
      direction[column] = 0;
      for (gsize i = 0; i < self->n; i++)
        jacobian[i * width + column] = creal (rates[i]);
    }
}

double
bw_waves_least_reach (const BwWaves *self)
{
  double least = INFINITY;

  for (guint k = 0; k < self->terms->len; k++)
    if (self->outputs[bw_pointwise_reach (self->n, self->terms->len, k)] > 0)
      least = fmin (least, self->outputs[bw_pointwise_reach (self->n, self->terms->len, k)]);
  return least;
}
