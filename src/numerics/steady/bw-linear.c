#include "numerics/steady/bw-linear.h"

#include "numerics/algebra/bw-matrix.h"

#include <math.h>
#include <string.h>

BwLinear *
bw_linear_new (const BwModel *model)
{
  BwLinear *self = g_new0 (BwLinear, 1);
  gsize n = self->n = model->n_states, m = self->m = model->n_delays;
  self->is_map = model->is_map;
  self->boundary = model->boundary;
  self->arguments = g_new0 (double, (1 + m) * n);
  self->jacobian = g_new0 (double, (1 + m) * n * n);
  self->delays = g_new0 (double, m + 1);
  self->diffusion = g_new0 (double, n);
  self->instant = g_new0 (double, n *n);
  self->work = g_new (double complex, 2 * n * n + n);
  self->pivots = g_new (int, n);
  return self;
}

void
bw_linear_free (BwLinear *self)
{
  if (!self)
    return;
  g_free (self->arguments);
  g_free (self->jacobian);
  g_free (self->delays);
  g_free (self->diffusion);
  g_free (self->instant);
  g_free (self->work);
  g_free (self->pivots);
  g_free (self);
}

/* The derivatives where each argument that is 0 is about @tiny instead. @bias tilts the direction of approach. */
static void
differentiate_beside (BwSystem *system, const double *arguments, double tiny, double bias, double *jacobian)
{
  guint width = bw_system_n_arguments (system);
  g_autofree double *beside = g_new (double, width);
  for (guint j = 0; j < width; j++)
    beside[j] = arguments[j] == 0 ? tiny * (1 + bias * j) : arguments[j];
  bw_system_jacobian (system, beside, NULL, jacobian);
}

void
bw_linear_differentiate (BwSystem *system, const double *arguments, double *rate, double *jacobian)
{
  gsize size = (gsize) bw_system_get_model (system)->n_states * bw_system_n_arguments (system);
  bw_system_jacobian (system, arguments, rate, jacobian);
  if (bw_all_finite (jacobian, size))
    return;

  g_autofree double *near = g_new (double, 2 * size);
  double *nearer = near + size;
  differentiate_beside (system, arguments, 1e-200, 1, near);
  differentiate_beside (system, arguments, 1e-290, 0, nearer);
  for (gsize i = 0; i < size; i++)
    if (!isfinite (jacobian[i]) && fabs (nearer[i]) < 1e-4 * fabs (near[i]))
      jacobian[i] = 0;
    else if (!isfinite (jacobian[i]) && fabs (nearer[i] - near[i]) <= 1e-6 * fabs (near[i]))
      jacobian[i] = nearer[i];
}

gboolean
bw_linear_update (BwLinear *self, BwSystem *system, const double *state)
{
  gsize n = self->n;
  bw_system_repeat_state (system, state, self->arguments);
  bw_linear_differentiate (system, self->arguments, NULL, self->jacobian);
  gboolean valid = bw_all_finite (self->jacobian, (1 + self->m) * n * n);

  self->longest = 0;
  memset (self->instant, 0, n * n * sizeof (double));
  for (guint block = 0; block <= self->m; block++)
    {
      double delay = block == 0 ? 0 : (self->delays[block - 1] = bw_system_delay (system, block - 1));
      valid = valid && delay >= 0 && isfinite (delay);
      for (guint i = 0; i < n; i++)
        for (guint j = 0; j < n; j++)
          if (delay == 0)
            self->instant[i * n + j] += bw_linear_entry (self, block, i, j);
          else if (bw_linear_entry (self, block, i, j) != 0)
            self->longest = MAX (self->longest, delay);
    }

  if (self->boundary == BW_BOUNDARY_NONE)
    return valid;
  for (guint i = 0; i < n; i++)
    {
      self->diffusion[i] = bw_system_diffusion (system, i);
      valid = valid && self->diffusion[i] >= 0 && isfinite (self->diffusion[i]);
    }
  self->wavenumber = bw_system_wavenumber (system, 1);
  return valid && self->wavenumber > 0 && isfinite (self->wavenumber);
}

guint
bw_linear_first_mode (const BwLinear *self)
{
  return self->boundary == BW_BOUNDARY_DIRICHLET;
}

double
bw_linear_wavenumber_squared (const BwLinear *self, guint mode)
{
  return (mode * self->wavenumber) * (mode * self->wavenumber);
}

void
bw_linear_matrix (const BwLinear *self, guint mode, double complex lambda, double complex *delta,
                  double complex *derivative)
{
  gsize n = self->n;
  double k2 = bw_linear_wavenumber_squared (self, mode);
  for (gsize i = 0; i < n; i++)
    for (gsize j = 0; j < n; j++)
      {
        if (delta)
          delta[i * n + j] = (i == j ? lambda + k2 * self->diffusion[i] : 0) - self->instant[i * n + j];
        if (derivative)
          derivative[i * n + j] = i == j;
      }

  for (guint block = 1; block <= self->m; block++)
    {
      double delay = self->delays[block - 1];
      if (delay == 0 || delay > self->longest)
        continue;
      double complex factor = cexp (-lambda * delay);
      double complex slope = delay * factor;
      for (gsize i = 0; i < n; i++)
        for (gsize j = 0; j < n; j++)
          {
            double entry = bw_linear_entry (self, block, i, j);
            if (delta)
              delta[i * n + j] -= entry * factor;
            if (derivative)
              derivative[i * n + j] += entry * slope;
          }
    }
}

static double
size_of (double complex z)
{
  return fabs (creal (z)) + fabs (cimag (z));
}

/* (det Δ)′ / det Δ = tr Δ⁻¹Δ′ */
gboolean
bw_linear_determinant (BwLinear *self, guint mode, double complex lambda, double complex *phase,
                       double complex *log_derivative)
{
  gsize n = self->n;
  double complex *a = self->work, *b = a + n * n, *column = b + n * n;
  bw_linear_matrix (self, mode, lambda, a, b);
  if (!bw_all_finite ((double *) a, 4 * n * n))
    return FALSE;

  *phase = 0;
  *log_derivative = INFINITY;
  if (n <= 2)
    {
      *phase = n == 1 ? a[0] : a[0] * a[3] - a[1] * a[2];
      if (*phase != 0)
        *log_derivative = (n == 1 ? b[0] : b[0] * a[3] + a[0] * b[3] - b[1] * a[2] - a[1] * b[2]) / *phase;
      return isfinite (size_of (*phase));
    }
  if (!bw_complex_factor (n, a, self->pivots))
    return TRUE;

  *phase = 1;
  *log_derivative = 0;
  for (gsize j = 0; j < n; j++)
    {
      *phase *= a[j * n + j] * (self->pivots[j] == (int) j + 1 ? 1 : -1);
      *phase /= size_of (*phase);
      for (gsize i = 0; i < n; i++)
        column[i] = b[i * n + j];
      bw_complex_solve_factored (n, a, self->pivots, column);
      *log_derivative += column[j];
    }
  return TRUE;
}

double
bw_linear_scale (const BwLinear *self, guint mode)
{
  double k2 = bw_linear_wavenumber_squared (self, mode), square = 0;
  for (guint i = 0; i < self->n; i++)
    for (guint j = 0; j <= i; j++)
      {
        double there = i == j ? k2 * self->diffusion[i] : 0, back = there;
        for (guint block = 0; block <= self->m; block++)
          {
            there += fabs (bw_linear_entry (self, block, i, j));
            back += fabs (bw_linear_entry (self, block, j, i));
          }
        square = MAX (square, there * back);
      }
  return sqrt (square);
}

gboolean
bw_linear_polish (BwLinear *self, guint mode, double complex *root)
{
  double complex z = *root, z_before = 0, step_before = 0;
  double unit =
      self->longest > 0 ? fmin (1 / self->longest, bw_linear_scale (self, mode)) : bw_linear_scale (self, mode);
  double moved = INFINITY;

  for (int i = 0; i < 50; i++)
    {
      double complex phase, slope;
      if (!bw_linear_determinant (self, mode, z, &phase, &slope) || slope == 0)
        return FALSE;
      double complex step = isfinite (size_of (slope)) ? 1 / slope : 0;
      if (cimag (*root) == 0)
        step = creal (step);

      /* Near a root of multiplicity k the step is (z − root)/k, and two steps show k. */
      double complex k = i > 0 && step != step_before ? (z - z_before) / (step - step_before) : 1;
      double whole = round (creal (k));
      gboolean multiple = whole >= 2 && whole <= self->n + 1 && size_of (k - whole) < 0.02;
      z_before = z;
      step_before = step;
      step *= multiple ? whole : 1;
      if (fabs (creal (step)) * self->longest > 2 && creal (z - step) * self->longest < -2)
        step *= fmax (2 / self->longest, creal (z)) / fabs (creal (step));
      z -= step;

      double length = size_of (step), size = size_of (z) + unit;
      if (length <= 1e-14 * size || (length <= 1e-10 * size && length < 1e-4 * moved && i > 0)
          || (length <= 1e-8 * size && length >= moved))
        {
          *root = z;
          return TRUE;
        }
      moved = length;
    }
  return FALSE;
}

gboolean
bw_linear_eigenvectors (BwLinear *self, guint mode, double complex root, double complex *q, double complex *p)
{
  gsize n = self->n, largest = 0;
  double complex *delta = self->work, *derivative = delta + n * n;
  bw_linear_matrix (self, mode, root, delta, derivative);
  if (!bw_complex_null_vectors (n, delta, q, p))
    return FALSE;

  for (gsize i = 1; i < n; i++)
    if (cabs (q[i]) > cabs (q[largest]) * (1 + 1e-9))
      largest = i;
  double complex turn = conj (q[largest]) / cabs (q[largest]), product = 0;
  for (gsize i = 0; i < n; i++)
    q[i] *= turn;
  if (!p)
    return TRUE;

  for (gsize i = 0; i < n; i++)
    for (gsize j = 0; j < n; j++)
      product += p[i] * derivative[i * n + j] * q[j];
  for (gsize i = 0; i < n; i++)
    p[i] /= product;
  return bw_all_finite ((double *) p, 2 * n);
}

void
bw_linear_direction (const BwLinear *self, double complex root, const double complex *q, double complex *direction)
{
  for (gsize block = 0; block <= self->m; block++)
    {
      double complex factor = block == 0 ? 1 : cexp (-root * self->delays[block - 1]);
      for (gsize i = 0; i < self->n; i++)
        direction[block * self->n + i] = factor * q[i];
    }
}

double
bw_linear_growth (const BwLinear *self, double complex root)
{
  return self->is_map ? cabs (root) - 1 : creal (root);
}

double
bw_linear_still_root (const BwLinear *self)
{
  return self->is_map ? 1 : 0;
}
