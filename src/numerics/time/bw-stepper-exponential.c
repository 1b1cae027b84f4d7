/* Exponential collocation, for a model with a domain. Each mode obeys c′ = −Dk²c + r(t), which is solved exactly
 * with the reaction r as the quartic through five Lobatto nodes. The nodes are found by sweeps of substitution.
 * Diffusion never limits the step, and a steady state is kept exactly. */
#include "numerics/time/bw-flow.h"

#include "base/bw-limits.h"

#include <math.h>
#include <string.h>

#define NODES 5
#define MOST_SWEEPS 7
#define MOST_LEVELS 64
#define TEST_POINT 0.33 /* where the quartic through the nodes is furthest from a quintic */

/* A row of weights combines the start and the reaction at each node. Rows 0 to 3 give the nodes after the first. */
enum
{
  ROW_INTERPOLATION = NODES - 1,
  ROW_STIFF,
  ROWS
};

static const double nodes[NODES] = { 0, 0.17267316464601143, 0.5, 0.82732683535398857, 1 };

typedef struct
{
  double h;
  double *weights; /* [state][row][1 + node][coefficient] */
} Level;

typedef struct
{
  BwStepper parent;
  gsize count, fields, total;    /* coefficients a field, fields, and both together */
  double lagrange[NODES][NODES]; /* [node][power] */
  double *decay;                 /* −Dk², by state and coefficient */
  double *start, *reaction, *previous, *modes, *values, *work, *allowances;
  double previous_h;
  Level levels[MOST_LEVELS];
  guint n_levels;
} Exponential;

static void
find_lagrange (double lagrange[NODES][NODES])
{
  for (guint j = 0; j < NODES; j++)
    {
      lagrange[j][0] = 1;
      for (guint other = 0; other < NODES; other++)
        for (guint k = NODES; other != j && k-- > 0;)
          lagrange[j][k] =
              ((k > 0 ? lagrange[j][k - 1] : 0) - nodes[other] * lagrange[j][k]) / (nodes[j] - nodes[other]);
    }
}

/* m_k = ∫₀¹ e^{z(1 − s)} s^k ds. The recurrence z m_k = k m_{k−1} − 1 is stable upward for large |z|, else
 * downward. */
static void
find_moments (double z, double m[NODES])
{
  if (z < -2)
    {
      m[0] = expm1 (z) / z;
      for (guint k = 1; k < NODES; k++)
        m[k] = (k * m[k - 1] - 1) / z;
      return;
    }
  m[NODES - 1] = 0;
  for (guint k = 26; k >= NODES; k--)
    m[NODES - 1] = (1 + z * m[NODES - 1]) * (1.0 / k);
  for (guint k = NODES - 1; k > 0; k--)
    m[k - 1] = (1 + z * m[k]) / k;
}

static void
find_row (const Exponential *self, double z, double h, double theta, double row[1 + NODES])
{
  double m[NODES], power = h;

  find_moments (theta * z, m);
  for (guint k = 0; k < NODES; k++)
    m[k] *= power *= theta;
  row[0] = theta * z > -200 ? exp (theta * z) : 0;
  for (guint j = 0; j < NODES; j++)
    {
      row[1 + j] = 0;
      for (guint k = 0; k < NODES; k++)
        row[1 + j] += self->lagrange[j][k] * m[k];
    }
}

/* Two rows estimate the error. One is how far the quartic through the nodes misses the solution at the test point.
 * That vanishes for a stiff mode, which simply follows r; the other takes the highest term of r there. */
static void
find_weights (const Exponential *self, double z, double h, double *out)
{
  double rows[ROWS][1 + NODES];

  find_row (self, z, h, TEST_POINT, rows[ROW_INTERPOLATION]);
  rows[ROW_INTERPOLATION][0] -= bw_quartic (self->lagrange[0], 1, TEST_POINT);
  for (guint j = 1; j < NODES; j++)
    {
      const double share = bw_quartic (self->lagrange[j], 1, TEST_POINT);

      find_row (self, z, h, nodes[j], rows[j - 1]);
      for (guint k = 0; k <= NODES; k++)
        rows[ROW_INTERPOLATION][k] -= share * rows[j - 1][k];
    }
  rows[ROW_STIFF][0] = 0;
  for (guint j = 0; j < NODES; j++)
    rows[ROW_STIFF][1 + j] = 0.003 * h * z / (25 + z * z) * self->lagrange[j][NODES - 1];
  for (guint row = 0; row < ROWS; row++)
    for (guint k = 0; k <= NODES; k++)
      out[(row * (1 + NODES) + k) * self->count] = rows[row][k];
}

static const double *
weights_for (Exponential *self, guint n_states, double h)
{
  const gsize block = (gsize) ROWS * (1 + NODES) * self->count;
  Level *level = &self->levels[(guint) (lround (4 * log2 (h)) + 8192) % self->n_levels];

  if (level->h == h)
    return level->weights;
  if (level->weights == NULL)
    level->weights = g_new (double, n_states *block);
  level->h = h;
  for (gsize i = 0; i < n_states; i++)
    for (gsize k = 0; k < self->count; k++)
      find_weights (self, h * self->decay[i * self->count + k], h, level->weights + i * block + k);
  return level->weights;
}

BW_VECTORISED static void
apply_row (const Exponential *self, guint n_states, const double *weights, guint row, double *restrict out)
{
  const gsize count = self->count, total = self->total;

  for (gsize field = 0; field < self->fields; field++, out += count)
    {
      const double *w = weights + (field % n_states * ROWS + row) * (1 + NODES) * count;
      const double *start = self->start + field * count, *r = self->reaction + field * count;

#pragma omp simd
      for (gsize k = 0; k < count; k++)
        out[k] = w[k] * start[k] + w[count + k] * r[k] + w[2 * count + k] * r[total + k]
                 + w[3 * count + k] * r[2 * total + k] + w[4 * count + k] * r[3 * total + k]
                 + w[5 * count + k] * r[4 * total + k];
    }
}

/* The sum of |a − b| over the modes, which bounds the difference at any point. Eight partial sums let it be
 * vectorised in the same order on every processor. */
BW_VECTORISED static double
sum_of_sizes (const double *a, const double *b, gsize count)
{
  double sums[8] = { 0 }, total = 0;
  gsize k = 0;

  for (; k + 8 <= count; k += 8)
    for (gsize j = 0; j < 8; j++)
      sums[j] += fabs (b != NULL ? a[k + j] - b[k + j] : a[k + j]);
  for (; k < count; k++)
    total += fabs (b != NULL ? a[k] - b[k] : a[k]);
  return total + ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
}

static double
norm (const Exponential *self, const double *a, const double *b)
{
  double worst = 0;

  for (gsize field = 0, at = 0; field < self->fields; field++, at += self->count)
    {
      const double ratio = sum_of_sizes (a + at, b != NULL ? b + at : NULL, self->count) / self->allowances[field];

      if (isnan (ratio))
        return ratio;
      worst = MAX (worst, ratio);
    }
  return worst;
}

static void
to_modes (const Exponential *self, BwFlow *flow, const double *values, double *modes)
{
  for (gsize field = 0; field < self->fields; field++)
    bw_grid_to_modes (flow->grid, values + field * flow->n_points, modes + field * self->count);
}

/* A transform leaves errors all over the domain: rounding, and ripples the size of the finest waves. */
static void
find_cutoffs (const Exponential *self, BwFlow *flow)
{
  for (gsize i = 0; i < flow->n_states; i++)
    {
      const double *modes = self->start + i * self->count;

      flow->cutoffs[i] = 45 * DBL_EPSILON * sum_of_sizes (modes, NULL, self->count)
                         + 2 * sum_of_sizes (modes + self->count - 4, NULL, 4);
    }
}

/* Ahead of a front the true density is far below those errors, which would grow into colonies of their own. So a
 * population does not grow where it is only error. That slows a front by π²/(2 ln²ε) of its speed (Brunet and
 * Derrida): half a percent at ε = 10⁻¹⁴. */
BW_VECTORISED static void
hold_faint (const BwFlow *flow, const double *values, double *rates)
{
  for (gsize i = 0, points = flow->n_points; i < flow->n_states; i++, values += points, rates += points)
    {
      const double cutoff = flow->proportional[i] && flow->end.faint ? flow->cutoffs[i] : 0;

      for (gsize j = 0; cutoff > 0 && j < points; j++)
        rates[j] = fabs (values[j]) < cutoff && rates[j] * values[j] > 0 ? 0 : rates[j];
    }
}

static void
react (Exponential *self, BwFlow *flow, double t, const double *values, guint node)
{
  bw_flow_rate (flow, t, values, flow->scratch);
  hold_faint (flow, values, flow->scratch);
  to_modes (self, flow, flow->scratch, self->reaction + node * self->total);
}

static void
restart (BwStepper *stepper, BwFlow *flow)
{
  Exponential *self = (Exponential *) stepper;

  to_modes (self, flow, flow->y, self->start);
  react (self, flow, flow->t, flow->y, 0);
  self->previous_h = 0;
}

/* The first guess at the reaction: the last step's quartic carried on, or else no change. */
BW_VECTORISED static void
predict (Exponential *self, double h)
{
  const gsize total = self->total;
  const double *p = self->previous;

  for (guint node = 1; node < NODES; node++)
    {
      double *restrict out = self->reaction + node * total;
      double w[NODES];

      if (h > 2.1 * self->previous_h)
        {
          memcpy (out, self->reaction, total * sizeof (double));
          continue;
        }
      for (guint j = 0; j < NODES; j++)
        w[j] = bw_quartic (self->lagrange[j], 1, 1 + nodes[node] * h / self->previous_h);
      for (gsize k = 0; k < total; k++)
        out[k] = w[0] * p[k] + w[1] * p[total + k] + w[2] * p[2 * total + k] + w[3] * p[3 * total + k]
                 + w[4] * p[4 * total + k];
    }
}

/* Returns how far the middle and the end would move in another sweep, and leaves the better end in work. */
static double
sweep (Exponential *self, BwFlow *flow, const double *weights, double h)
{
  const gsize total = self->total, count = self->count;
  double change;

  for (guint node = 1; node < NODES; node++)
    {
      double *modes = self->modes + (node - 1) * total, *values = self->values + (node - 1) * flow->size;

      apply_row (self, flow->n_states, weights, node - 1, modes);
      for (gsize field = 0; field < self->fields; field++)
        bw_grid_to_points (flow->grid, modes + field * count, values + field * flow->n_points);
      react (self, flow, flow->t + nodes[node] * h, values, node);
    }
  for (gsize field = 0; field < self->fields; field++)
    self->allowances[field] =
        bw_flow_allowance (flow, field,
                           fmax (sum_of_sizes (self->start + field * count, NULL, count),
                                 sum_of_sizes (self->modes + 3 * total + field * count, NULL, count)));
  apply_row (self, flow->n_states, weights, 1, self->work);
  change = norm (self, self->work, self->modes + total);
  apply_row (self, flow->n_states, weights, 3, self->work);
  return change + norm (self, self->work, self->modes + 3 * total);
}

BW_VECTORISED static void
fit_quartic (const Exponential *self, BwFlow *flow)
{
  const gsize size = flow->size;
  const double *y = flow->y, *v = self->values;

  memcpy (flow->y_new, v + 3 * size, size * sizeof (double));
  memcpy (flow->trial->terms, y, size * sizeof (double));
  for (guint k = 1; k < BW_TERMS; k++)
    {
      const double a = self->lagrange[1][k], b = self->lagrange[2][k], c = self->lagrange[3][k],
                   d = self->lagrange[4][k];
      double *restrict out = flow->trial->terms + k * size;

      for (gsize i = 0; i < size; i++)
        out[i] = a * (v[i] - y[i]) + b * (v[size + i] - y[i]) + c * (v[2 * size + i] - y[i])
                 + d * (v[3 * size + i] - y[i]);
    }
}

static double
attempt (BwStepper *stepper, BwFlow *flow, double h)
{
  Exponential *self = (Exponential *) stepper;
  const double *weights = weights_for (self, flow->n_states, h);
  double *estimate = self->work + self->total, change = INFINITY, error = 0;
  guint sweeps = 0;

  predict (self, h);
  for (; change > 0.5 && sweeps < MOST_SWEEPS && (sweeps < 2 || error < 3); sweeps++)
    {
      change = sweep (self, flow, weights, h);
      if (change > 0.5 && sweeps == 0)
        continue;
      apply_row (self, flow->n_states, weights, ROW_INTERPOLATION, estimate);
      error = norm (self, estimate, NULL);
      if (error < change)
        error = change > 0.5 ? 0 : error;
    }
  fit_quartic (self, flow);
  if (!(change <= 0.5))
    return isnan (change) ? change : fmax (error, 4);
  apply_row (self, flow->n_states, weights, ROW_STIFF, estimate);
  error += norm (self, estimate, NULL);
  /* Sweeps that converge slowly are a sign of a step that should not grow. */
  return sweeps + 1 >= MOST_SWEEPS ? fmax (error, 0.6) : error;
}

static gboolean
accept (BwStepper *stepper, BwFlow *flow)
{
  Exponential *self = (Exponential *) stepper;
  const gsize bytes = self->total * sizeof (double);

  memcpy (self->start, self->work, bytes);
  memcpy (self->previous, self->reaction, NODES * bytes);
  memcpy (self->reaction, self->previous + (NODES - 1) * self->total, bytes);
  self->previous_h = flow->trial->h;
  find_cutoffs (self, flow);
  return FALSE;
}

static void
free_stepper (BwStepper *stepper)
{
  Exponential *self = (Exponential *) stepper;

  for (guint i = 0; i < MOST_LEVELS; i++)
    g_free (self->levels[i].weights);
  g_free (self->decay);
  g_free (self);
}

BwStepper *
bw_stepper_new_exponential (BwFlow *flow)
{
  Exponential *self = g_new0 (Exponential, 1);
  const gsize count = bw_grid_n_coefficients (flow->grid), fields = (gsize) flow->n_copies * flow->n_states,
              total = count * fields;

  self->parent =
      (BwStepper){ .order = 5, .restart = restart, .attempt = attempt, .accept = accept, .free = free_stepper };
  self->count = count;
  self->fields = fields;
  self->total = total;
  self->n_levels = CLAMP (BW_MAX_WORK_BYTES / 8 / (sizeof (double) * ROWS * (1 + NODES) * count * flow->n_states),
                          1, MOST_LEVELS);
  self->decay = g_new0 (double, (3 * NODES + 3) * total + (NODES - 1) * flow->size + fields);
  self->start = self->decay + total;
  self->reaction = self->start + total;
  self->previous = self->reaction + NODES * total;
  self->modes = self->previous + NODES * total;
  self->work = self->modes + (NODES - 1) * total;
  self->values = self->work + 2 * total;
  self->allowances = self->values + (NODES - 1) * flow->size;
  find_lagrange (self->lagrange);
  for (guint i = 0; i < flow->n_states; i++)
    for (guint k = 0; k < count; k++)
      self->decay[i * count + k] = -bw_system_diffusion (flow->system, i)
                                   * pow (bw_system_wavenumber (flow->system, bw_grid_mode (flow->grid, k)), 2);
  return &self->parent;
}
