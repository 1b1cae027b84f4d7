#include "numerics/steady/bw-linear.h"

#include "kernel/bw-sizes.h"
#include "kernel/bw-totals.h"
#include "numerics/steady/bw-residual.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Newton's method on a root has converged at a step of this relative length; at the next if steps are shrinking
 * quadratically; and at the last, the error of a double root, if they have stopped shrinking. */
#define POLISHED (64 * DBL_EPSILON)
#define NEARLY_POLISHED 1e-10
#define QUADRATIC_FALL 1e-4
#define STALLED 1e-8
#define MAX_POLISHING_STEPS 50

/* Of two entries of an eigenvector that agree this well, the first counts as the largest. */
#define TIE 1e-9

/* Within this the series of sinh z / z is exact to rounding, and outside it the quotient loses under two digits. */
#define SERIES_RADIUS 0.05

#define PROBE (BW_MAX_MODE + 1)

BwLinear *
bw_linear_new (const BwModel *model)
{
  BwLinear *self = g_new (BwLinear, 1);
  gsize n = model->n_states, m = model->n_delays;
  *self = (BwLinear){ .n = n,
                      .m = m,
                      .dynamics = model->dynamics,
                      .space = model->space,
                      .pairs = model->pairs,
                      .arguments = g_new0 (double, (1 + m) * n),
                      .jacobian = g_new0 (double, (1 + m) * n * n),
                      .delays = g_new0 (double, m + 1),
                      .windows = g_new0 (BwInterval, m + 1),
                      .diffusion = g_new0 (double, n),
                      .units = g_new0 (double, n),
                      .n_held = model->n_held,
                      .row_scales = g_new (double, n),
                      .instant = { g_new0 (double, n *n), model->n_held > 0 ? g_new0 (double, n *n) : NULL },
                      .delta = g_new (double complex, n *n),
                      .derivative = g_new (double complex, n *n),
                      .column = g_new (double complex, n),
                      .pivots = g_new (int, n) };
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
  g_free (self->windows);
  g_free (self->diffusion);
  g_free (self->units);
  bw_system_free (self->system);
  g_free (self->sizes);
  g_free (self->row_scales);
  if (self->transport != NULL)
    {
      bw_waves_free (self->transport->waves);
      g_free (self->transport->jacobian);
      g_free (self->transport->instant);
    }
  g_free (self->transport);
  g_free (self->instant[0]);
  g_free (self->instant[1]);
  g_free (self->delta);
  g_free (self->derivative);
  g_free (self->column);
  g_free (self->pivots);
  g_free (self);
}

/* Differentiates, and adds up in @instant the terms with no delay. */
static gboolean
take_derivatives (BwLinear *self, double *instant)
{
  gsize n = self->n;
  bw_residual_differentiate (self->system, self->arguments, NULL, self->jacobian);
  self->longest = 0;
  memset (instant, 0, n * n * sizeof (double));
  for (guint block = 0; block <= self->m; block++)
    {
      double delay = block == 0 ? 0 : self->delays[block - 1];
      for (guint i = 0; i < n; i++)
        for (guint j = 0; j < n; j++)
          if (delay == 0)
            instant[i * n + j] += bw_linear_entry (self, 0, block, i, j);
          else if (bw_linear_entry (self, 0, block, i, j) != 0)
            self->longest = MAX (self->longest, delay);
    }
  return bw_all_finite (self->jacobian, (1 + self->m) * n * n);
}

static void
follow_system (BwLinear *self, const BwSystem *system)
{
  if (!self->system)
    {
      self->system = bw_system_copy (system);
      self->sizes = bw_system_find_sizes (self->system);
    }
  for (guint i = 0; i < bw_system_get_model (system)->n_parameters; i++)
    bw_system_set_parameter (self->system, i, bw_system_get_parameters (system)[i]);
}

const BwTransported *
bw_linear_transport (const BwLinear *self, guint mode)
{
  BwTransported *transport = self->transport;
  const gsize n = self->n, width = (1 + self->m) * n;

  if (transport->wavenumber == mode * self->wavenumber)
    return transport;
  transport->wavenumber = mode * self->wavenumber;
  bw_waves_jacobian (transport->waves, I * transport->wavenumber, transport->jacobian);
  memset (transport->instant, 0, n * n * sizeof (double));
  for (gsize at = 0; at < n * width; at++)
    if (at % width < n || self->delays[at % width / n - 1] == 0)
      transport->instant[at / width * n + at % n] += transport->jacobian[at];
  return transport;
}

static gboolean
update_transport (BwLinear *self, const double *state)
{
  const gsize n = self->n, width = (1 + self->m) * n;

  if (self->transport == NULL)
    {
      self->transport = g_new (BwTransported, 1);
      *self->transport = (BwTransported){ .waves = bw_waves_new (self->system),
                                          .jacobian = g_new (double, n *width),
                                          .instant = g_new (double, n *n) };
    }
  self->transport->wavenumber = NAN;
  if (!bw_waves_update (self->transport->waves, self->system, state))
    return FALSE;
  for (gsize at = 0; at < n * width; at++)
    if (at % width >= n && bw_linear_transport (self, 1)->jacobian[at] != 0)
      self->longest = MAX (self->longest, self->delays[at % width / n - 1]);
  return TRUE;
}

gboolean
bw_linear_update (BwLinear *self, const BwSystem *system, const double *state)
{
  double pull = bw_totals_get_pull (system);
  gboolean valid = TRUE;
  follow_system (self, system);
  bw_system_repeat_state (system, state, self->arguments);
  bw_residual_units (self->n, state, self->sizes, self->units);
  for (guint k = 0; k < self->m; k++)
    {
      self->delays[k] = bw_system_delay (self->system, k);
      const BwSpan span = g_array_index (bw_system_get_model (system)->windows, BwSpan, k);

      if (span.from != BW_NO_SPAN)
        self->windows[k] = (BwInterval){ .lo = bw_system_time (self->system, span.from),
                                         .hi = bw_system_time (self->system, span.to) };
      valid = valid && self->delays[k] >= 0 && isfinite (self->delays[k]);
    }

  self->held_root = self->dynamics->still_root - pull;
  if (self->n_held > 0 && self->space->has_domain)
    {
      bw_totals_set_pull (self->system, 0);
      take_derivatives (self, self->instant[1]);
      bw_totals_set_pull (self->system, pull);
    }
  valid = take_derivatives (self, self->instant[0]) && valid;
  if (!self->space->has_domain)
    return valid;

  for (guint i = 0; i < self->n; i++)
    {
      self->diffusion[i] = bw_system_diffusion (self->system, i);
      valid = valid && self->diffusion[i] >= 0 && isfinite (self->diffusion[i]);
    }
  self->wavenumber = bw_system_wavenumber (self->system, 1);
  if (self->space->is_rectangle)
    {
      self->wavenumber_y = self->space->wavenumber (1, bw_system_breadth (self->system));
      valid = valid && self->wavenumber_y > 0 && isfinite (self->wavenumber_y);
    }
  if (bw_system_get_model (system)->has_transport)
    valid = update_transport (self, state) && valid;
  return valid && self->wavenumber > 0 && isfinite (self->wavenumber);
}

double
bw_linear_wavenumber_squared (const BwLinear *self, guint mode)
{
  if (self->pairs == NULL)
    return (mode * self->wavenumber) * (mode * self->wavenumber);
  if (mode == PROBE)
    return self->probed_square;
  return bw_mode_pair_square (g_array_index (self->pairs, BwModePair, mode), self->wavenumber, self->wavenumber_y);
}

guint
bw_linear_probe (BwLinear *self, double square)
{
  self->probed_square = square;
  return PROBE;
}

/* Over the first mode, each pair's k² has at least this multiple of the excess by which the pairs were numbered. */
guint
bw_linear_least_from (BwLinear *self, guint mode)
{
  if (!self->space->is_rectangle || mode == self->space->first_mode)
    return mode;

  const double aspect = bw_system_get_model (self->system)->aspect;
  const double along = fmin (self->wavenumber, self->wavenumber_y / aspect);
  const BwModePair *pairs = &g_array_index (self->pairs, BwModePair, 0);
  const double excess = bw_mode_pair_square (pairs[mode], along, along * aspect)
                        - bw_mode_pair_square (pairs[self->space->first_mode], along, along * aspect);

  return bw_linear_probe (self, bw_linear_wavenumber_squared (self, self->space->first_mode) + excess);
}

gboolean
bw_linear_is_shared (const BwLinear *self, guint mode)
{
  if (!self->space->is_rectangle || mode == 0)
    return FALSE;

  const BwModePair own = g_array_index (self->pairs, BwModePair, mode);
  const double square = bw_linear_wavenumber_squared (self, mode);
  const gboolean by_rows = self->wavenumber_y >= self->wavenumber; /* which are then the fewer */
  const double coarse = by_rows ? self->wavenumber_y : self->wavenumber,
               fine = by_rows ? self->wavenumber : self->wavenumber_y;

  if (self->space->multiplicity (own.x) > 1 && self->space->multiplicity (own.y) > 1)
    return TRUE;
  for (guint line = self->space->first_mode; line <= ceil (sqrt (square) / coarse); line++)
    {
      const double along = round (sqrt (fmax (square - pow (line * coarse, 2), 0)) / fine);

      if (line != (by_rows ? own.y : own.x) && along >= self->space->first_mode
          && bw_mode_squares_agree (square, pow (line * coarse, 2) + pow (along * fine, 2)))
        return TRUE;
    }
  return FALSE;
}

/* The mean of e^{−λτ} over a window, and minus its derivative. With z = λw/2 it is e^{−λm} sinh z / z. */
static void
average_over (BwInterval window, double complex lambda, double complex *mean, double complex *slope)
{
  const double half = (window.hi - window.lo) / 2, middle = window.lo + half;
  const double complex z = lambda * half, square = z * z;

  if (cabs (z) < SERIES_RADIUS)
    {
      *mean = cexp (-lambda * middle) * (1 + square / 6 * (1 + square / 20 * (1 + square / 42)));
      *slope = middle * *mean - cexp (-lambda * middle) * half * z / 3 * (1 + square / 10 * (1 + square / 28));
      return;
    }

  const double complex near = cexp (-lambda * window.lo), far = cexp (-lambda * window.hi);

  *mean = (near - far) / (2 * z);
  *slope = *mean / lambda + (window.lo * near - window.hi * far) / (2 * z);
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
          delta[i * n + j] =
              (i == j ? lambda + k2 * self->diffusion[i] : 0) - bw_linear_instant (self, mode)[i * n + j];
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
      if (self->windows[block - 1].lo != self->windows[block - 1].hi)
        average_over (self->windows[block - 1], lambda, &factor, &slope);
      for (gsize i = 0; i < n; i++)
        for (gsize j = 0; j < n; j++)
          {
            double entry = bw_linear_entry (self, mode, block, i, j);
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
  double complex *a = self->delta, *b = self->derivative, *column = self->column;
  bw_linear_matrix (self, mode, lambda, a, b);
  if (!bw_all_finite ((double *) a, 2 * n * n) || !bw_all_finite ((double *) b, 2 * n * n))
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
  bw_complex_scale_rows (n, a, self->units, self->row_scales);
  if (!bw_complex_factor (n, a, self->pivots))
    return TRUE;

  *phase = 1;
  *log_derivative = 0;
  for (gsize j = 0; j < n; j++)
    {
      *phase *= a[j * n + j] * (self->pivots[j] == (int) j + 1 ? 1 : -1);
      *phase /= size_of (*phase);
      for (gsize i = 0; i < n; i++)
        column[i] = b[i * n + j] * self->row_scales[i];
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
            there += fabs (bw_linear_entry (self, mode, block, i, j));
            back += fabs (bw_linear_entry (self, mode, block, j, i));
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

  for (int i = 0; i < MAX_POLISHING_STEPS; i++)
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
      if (length <= POLISHED * size
          || (length <= NEARLY_POLISHED * size && length < QUADRATIC_FALL * moved && i > 0)
          || (length <= STALLED * size && length >= moved))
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
  double length = 0;
  bw_linear_matrix (self, mode, root, self->delta, self->derivative);
  bw_complex_change_units (n, self->delta, self->units);
  if (!bw_complex_null_vectors (n, self->delta, q, p))
    return FALSE;

  for (gsize i = 0; i < n; i++)
    {
      q[i] *= self->units[i];
      length = hypot (length, cabs (q[i]));
      if (cabs (q[i]) > cabs (q[largest]) * (1 + TIE))
        largest = i;
    }
  double complex turn = conj (q[largest]) / cabs (q[largest]) / length, product = 0;
  for (gsize i = 0; i < n; i++)
    q[i] *= turn;
  if (!p)
    return TRUE;

  for (gsize i = 0; i < n; i++)
    {
      p[i] /= self->units[i];
      for (gsize j = 0; j < n; j++)
        product += p[i] * self->derivative[i * n + j] * q[j];
    }
  for (gsize i = 0; i < n; i++)
    p[i] /= product;
  return bw_all_finite ((double *) p, 2 * n);
}

double
bw_linear_root_terms (BwLinear *self, guint mode, double complex root)
{
  guint n = self->n;
  g_autofree double complex *q = g_new (double complex, n);
  g_autofree double complex *p = g_new (double complex, n);
  g_autofree double *direction = g_new (double, n);
  g_autofree double *terms = g_new (double, n);
  if (!bw_linear_eigenvectors (self, mode, root, q, p))
    return INFINITY;

  double sum = 0, k2 = bw_linear_wavenumber_squared (self, mode);
  for (guint i = 0; i < n; i++)
    direction[i] = cabs (q[i]);
  bw_system_slope_terms (self->system, self->arguments, direction, terms);
  for (gsize at = 0; at < (gsize) n * n && self->transport != NULL; at++)
    terms[at / n] += fabs (bw_linear_instant (self, mode)[at]) * direction[at % n];
  for (guint i = 0; i < n; i++)
    sum += cabs (p[i]) * (terms[i] + k2 * self->diffusion[i] * direction[i]);
  return sum;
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
  return self->dynamics->size (root) - self->dynamics->still_root;
}
