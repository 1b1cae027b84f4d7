#include "numerics/time/bw-shifted.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <suitesparse/klu.h>

struct _BwShifted
{
  int n, n_copies;
  BwLanes *jacobian;
  int *starts, *rows; /* the pattern, by columns */
  int *slots;         /* where each diagonal element goes, and then each of the program's entries */
  double *values, *sums;
  double complex *complex_values;
  klu_common common;
  klu_symbolic *symbolic;
  klu_numeric *real_factors, *complex_factors;
};

static int
compare_keys (gconstpointer a, gconstpointer b)
{
  return *(const int *) a - *(const int *) b;
}

static void
find_pattern (BwShifted *self, guint width)
{
  const int n = self->n;
  guint count, distinct = 0;
  const guint32 *entries = bw_lanes_entries (self->jacobian, &count);
  const gsize total = n + (gsize) count;
  g_autofree int *keys = NULL;

  self->slots = g_new (int, total);
  for (int i = 0; i < n; i++)
    self->slots[i] = i * n + i;
  for (guint k = 0; k < count; k++)
    self->slots[n + k] = (int) (entries[k] % n * n + entries[k] / width);
  keys = g_memdup2 (self->slots, total * sizeof (int));
  qsort (keys, total, sizeof (int), compare_keys);
  self->starts = g_new0 (int, n + 1);
  self->rows = g_new (int, total);
  for (gsize k = 0; k < total; k++)
    if (k == 0 || keys[k] != keys[distinct - 1])
      {
        keys[distinct] = keys[k];
        self->rows[distinct++] = keys[k] % n;
        self->starts[keys[k] / n + 1] = (int) distinct;
      }
  for (gsize k = 0; k < total; k++)
    self->slots[k] = (int) ((int *) bsearch (&self->slots[k], keys, distinct, sizeof (int), compare_keys) - keys);
}

BwShifted *
bw_shifted_new (const BwFlow *flow)
{
  BwShifted *self = g_new0 (BwShifted, 1);

  self->n = (int) flow->n_states;
  self->n_copies = (int) flow->n_copies;
  self->jacobian = bw_lanes_new (bw_system_get_kernel (flow->motion), BW_PROGRAM_JACOBIAN, 0, 1);
  bw_lanes_set_parameters (self->jacobian, bw_system_get_parameters (flow->motion));
  find_pattern (self, bw_system_n_arguments (flow->motion));
  self->values = g_new (double, self->starts[self->n]);
  self->complex_values = g_new (double complex, self->starts[self->n]);
  self->sums = g_new (double, self->n);
  klu_defaults (&self->common);
  self->common.btf = FALSE;
  self->common.tol = 0.1;
  self->symbolic = klu_analyze (self->n, self->starts, self->rows, &self->common);
  return self;
}

static void
free_factors (BwShifted *self)
{
  klu_free_numeric (&self->real_factors, &self->common);
  klu_z_free_numeric (&self->complex_factors, &self->common);
}

void
bw_shifted_free (BwShifted *self)
{
  free_factors (self);
  klu_free_symbolic (&self->symbolic, &self->common);
  bw_lanes_free (self->jacobian);
  g_free (self->starts);
  g_free (self->rows);
  g_free (self->slots);
  g_free (self->values);
  g_free (self->complex_values);
  g_free (self->sums);
  g_free (self);
}

/* Fills the values with −J, and returns its largest row sum. */
static double
assemble (BwShifted *self, const BwFlow *flow)
{
  const guint n = self->n, width = bw_system_n_arguments (flow->motion);
  const double *const *outputs = bw_lanes_outputs (self->jacobian) + n;
  guint count;
  const guint32 *entries = bw_lanes_entries (self->jacobian, &count);
  double largest = 0;

  *bw_lanes_time (self->jacobian) = flow->t;
  memcpy (bw_lanes_arguments (self->jacobian), flow->arguments, width * sizeof (double));
  bw_lanes_run (self->jacobian, 1);
  memset (self->values, 0, self->starts[n] * sizeof (double));
  memset (self->sums, 0, n * sizeof (double));
  for (guint k = 0; k < count; k++)
    {
      const guint block = entries[k] % width / n;

      if (!isfinite (*outputs[k]) || (block > 0 && !flow->lags[block - 1].tiny && flow->lags[block - 1].length > 0))
        continue;
      self->values[self->slots[n + k]] -= *outputs[k];
      self->sums[entries[k] / width] += fabs (*outputs[k]);
      largest = MAX (largest, self->sums[entries[k] / width]);
    }
  return largest;
}

gboolean
bw_shifted_factorise (BwShifted *self, const BwFlow *flow, double gamma, double complex sigma, double *stiffness)
{
  *stiffness = assemble (self, flow);
  for (int k = 0; k < self->starts[self->n]; k++)
    self->complex_values[k] = self->values[k];
  for (int i = 0; i < self->n; i++)
    {
      self->values[self->slots[i]] += gamma;
      self->complex_values[self->slots[i]] += sigma;
    }
  free_factors (self);
  self->real_factors = klu_factor (self->starts, self->rows, self->values, self->symbolic, &self->common);
  self->complex_factors =
      klu_z_factor (self->starts, self->rows, (double *) self->complex_values, self->symbolic, &self->common);
  return self->real_factors != NULL && self->complex_factors != NULL;
}

void
bw_shifted_solve_real (BwShifted *self, double *b)
{
  klu_solve (self->symbolic, self->real_factors, self->n, self->n_copies, b, &self->common);
}

void
bw_shifted_solve_complex (BwShifted *self, double complex *c)
{
  klu_z_solve (self->symbolic, self->complex_factors, self->n, self->n_copies, (double *) c, &self->common);
}
