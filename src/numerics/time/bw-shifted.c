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
  return (*(const gint64 *) a > *(const gint64 *) b) - (*(const gint64 *) a < *(const gint64 *) b);
}

typedef struct
{
  GArray *keys; /* of gint64: column × n + row */
  gint64 n;
} Pattern;

static void
add_key (gsize row, gsize column, double value, gpointer data)
{
  const Pattern *pattern = data;

  g_array_append_vals (pattern->keys, &(gint64){ (gint64) column * pattern->n + (gint64) row }, 1);
}

/* The diagonal, and then each entry in the order in which it will come. */
static GArray *
list_keys (const BwShifted *self, const BwFlow *flow)
{
  Pattern pattern = { .keys = g_array_new (FALSE, FALSE, sizeof (gint64)), .n = self->n };
  guint count = 0;
  const guint32 *entries = flow->field == NULL ? bw_lanes_entries (self->jacobian, &count) : NULL;

  for (gsize i = 0; i < (gsize) self->n; i++)
    add_key (i, i, 0, &pattern);
  for (guint k = 0; k < count; k++)
    add_key (entries[k] / bw_system_n_arguments (flow->motion), entries[k] % (guint) self->n, 0, &pattern);
  if (flow->field != NULL)
    bw_field_list_entries (flow->field, 0, TRUE, add_key, &pattern);
  return pattern.keys;
}

static void
find_pattern (BwShifted *self, const BwFlow *flow)
{
  g_autoptr (GArray) listed = list_keys (self, flow);
  g_autofree gint64 *keys = g_memdup2 (listed->data, listed->len * sizeof (gint64));
  guint distinct = 0;

  qsort (keys, listed->len, sizeof (gint64), compare_keys);
  self->starts = g_new0 (int, self->n + 1);
  self->rows = g_new (int, listed->len);
  self->slots = g_new (int, listed->len);
  for (guint k = 0; k < listed->len; k++)
    if (k == 0 || keys[k] != keys[distinct - 1])
      {
        keys[distinct] = keys[k];
        self->rows[distinct++] = (int) (keys[k] % self->n);
        self->starts[keys[k] / self->n + 1] = (int) distinct;
      }
  for (guint k = 0; k < listed->len; k++)
    self->slots[k] = (int) ((gint64 *) bsearch (&g_array_index (listed, gint64, k), keys, distinct, sizeof (gint64),
                                                compare_keys)
                            - keys);
}

BwShifted *
bw_shifted_new (const BwFlow *flow)
{
  BwShifted *self = g_new0 (BwShifted, 1);

  self->n = (int) (flow->n_states * flow->n_points);
  self->n_copies = (int) flow->n_copies;
  self->jacobian = bw_lanes_new (bw_system_get_kernel (flow->motion), BW_PROGRAM_JACOBIAN, 0, 1);
  bw_lanes_set_parameters (self->jacobian, bw_system_get_parameters (flow->motion));
  find_pattern (self, flow);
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

typedef struct
{
  BwShifted *shifted;
  const int *slot;
  double largest;
} Assembly;

static void
add_entry (gsize row, gsize column, double value, gpointer data)
{
  Assembly *self = data;
  const double finite = isfinite (value) ? value : 0;

  self->shifted->values[*self->slot++] -= finite;
  self->shifted->sums[row] += fabs (finite);
  self->largest = MAX (self->largest, self->shifted->sums[row]);
}

/* Means and kernels are left out: they would fill the matrix, and are not what is stiff. */
static double
assemble_field (BwShifted *self, const BwFlow *flow)
{
  Assembly assembly = { .shifted = self };

  memset (self->values, 0, self->starts[self->n] * sizeof (double));
  memset (self->sums, 0, self->n * sizeof (double));
  bw_field_linearise (flow->field);
  for (guint block = 0; block <= flow->n_lags; block++)
    {
      assembly.slot = self->slots + self->n;
      if (block == 0 || flow->lags[block - 1].tiny || flow->lags[block - 1].length == 0)
        bw_field_list_entries (flow->field, block, TRUE, add_entry, &assembly);
    }
  return assembly.largest;
}

gboolean
bw_shifted_factorise (BwShifted *self, const BwFlow *flow, double gamma, double complex sigma, double *stiffness)
{
  *stiffness = (flow->field != NULL ? assemble_field : assemble) (self, flow);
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
