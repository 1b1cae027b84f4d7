#include "numerics/steady/bw-newton.h"

#include "numerics/algebra/bw-matrix.h"
#include "numerics/steady/bw-equilibria.h"

#include <fenv.h>
#include <float.h>
#include <math.h>
#include <string.h>

gboolean
bw_equilibrium_residual (BwSystem *system, const double *state, double *residual, double *jacobian, double *work)
{
  const BwModel *model = bw_system_get_model (system);
  gsize n = model->n_states, width = n * (1 + model->n_delays);
  bw_system_repeat_state (system, state, work);
  if (jacobian)
    bw_linear_differentiate (system, work, residual, work + width);
  else
    bw_system_rate (system, work, residual);

  for (gsize i = 0; i < n; i++)
    {
      residual[i] -= model->is_map ? state[i] : 0;
      for (gsize j = 0; jacobian && j < n; j++)
        {
          double sum = model->is_map && i == j ? -1 : 0;
          for (gsize k = j; k < width; k += n)
            sum += work[(i + 1) * width + k];
          jacobian[i * n + j] = sum;
        }
    }
  return bw_all_finite (residual, n) && (!jacobian || bw_all_finite (jacobian, n * n));
}

BwNewton *
bw_newton_new (BwSystem *system, const BwJob *job)
{
  const BwModel *model = bw_system_get_model (system);
  gsize n = model->n_states;
  BwNewton *self = g_new0 (BwNewton, 1);
  double **vectors[] = { &self->lo,    &self->hi,         &self->size,  &self->f,     &self->step,
                         &self->trial, &self->simplified, &self->noise, &self->probe, &self->jacobian };
  double *block = g_new0 (double, 9 * n + 2 * n * n + (1 + model->n_delays) * n * (n + 1));
  for (gsize i = 0; i < G_N_ELEMENTS (vectors); i++)
    *vectors[i] = block + i * n;
  self->lu = self->jacobian + n * n;
  self->work = self->lu + n * n;
  self->pivots = g_new (int, n);
  self->system = system;
  self->job = job;
  self->n = n;

  for (guint i = 0; i < n; i++)
    {
      bw_system_state_range (system, i, &self->lo[i], &self->hi[i]);
      self->size[i] = fmax (fabs (self->lo[i]), fabs (self->hi[i]));
      if (!isnormal (self->size[i]))
        self->size[i] = 1;
      if (!model->states[i].has_range)
        {
          self->lo[i] = -INFINITY;
          self->hi[i] = INFINITY;
        }
    }
  return self;
}

void
bw_newton_free (BwNewton *self)
{
  if (!self)
    return;
  g_free (self->lo);
  g_free (self->pivots);
  g_free (self);
}

static gboolean
rate_at (BwNewton *self, const double *state, double *f)
{
  return bw_equilibrium_residual (self->system, state, f, NULL, self->work);
}

static gboolean
linearise (BwNewton *self, const double *state)
{
  return bw_equilibrium_residual (self->system, state, self->f, self->jacobian, self->work);
}

static double
largest_of (const double *values, gsize count, gsize stride)
{
  double largest = 0;
  for (gsize i = 0; i < count; i++)
    largest = MAX (largest, fabs (values[i * stride]));
  return largest;
}

/* Factors J − shift I. FALSE also where a pivot is no more than rounding error. */
static gboolean
factor (BwNewton *self, double shift)
{
  gsize n = self->n;
  memcpy (self->lu, self->jacobian, n * n * sizeof (double));
  for (gsize i = 0; i < n; i++)
    self->lu[i * n + i] -= shift;
  if (!bw_matrix_factor (n, self->lu, self->pivots))
    return FALSE;
  for (gsize i = 0; i < n && shift == 0; i++)
    if (fabs (self->lu[i * n + i]) < 1e-14 * largest_of (self->jacobian + i, n, n))
      return FALSE;
  return TRUE;
}

/* With a conserved quantity J is singular everywhere, and a small shift gives a step that conserves it. */
static gboolean
find_step (BwNewton *self, BwNewtonStyle style, const double *state, guint iteration)
{
  gsize n = self->n;
  double largest = largest_of (self->jacobian, n, n + 1);
  if (largest == 0)
    largest = largest_of (self->jacobian, n * n, 1);
  for (gsize i = 0; i < n && style == BW_NEWTON_PER_CAPITA; i++)
    self->jacobian[i * n + i] -= state[i] == 0 ? 0 : self->f[i] / state[i];
  if (!factor (self, style == BW_NEWTON_RELAXED ? 2 * largest * pow (0.6, iteration) : 0)
      && !factor (self, 1e-7 * largest))
    return FALSE;
  memcpy (self->step, self->f, n * sizeof (double));
  bw_matrix_solve_factored (n, self->lu, self->pivots, self->step);
  return bw_all_finite (self->step, n);
}

/* A value that would pass an edge stops short of it, where many models are undefined. TRUE if one did. */
static gboolean
place_trial (BwNewton *self, const double *state, double share)
{
  gboolean pressed = FALSE;
  for (guint i = 0; i < self->n; i++)
    {
      double value = state[i] - share * self->step[i], edge = CLAMP (value, self->lo[i], self->hi[i]);
      double over = edge - value, room = (state[i] - edge) / 10;
      pressed = pressed || fabs (over) > 10 * fabs (room) + 1e-12 * self->size[i];
      self->trial[i] = over == 0 ? value : edge + (fabs (over) < fabs (room) ? over : room);
    }
  return pressed;
}

static double
relative_length (const BwNewton *self, const double *step, const double *state, double floor)
{
  double length = 0;
  for (guint i = 0; i < self->n; i++)
    length = MAX (length, fabs (step[i]) / (MAX (fabs (state[i]), fabs (self->trial[i])) + floor * self->size[i]));
  return length;
}

/* Damps the step until the next one, taken with the same matrix, would be shorter (Deuflhard's test). */
static gboolean
damp (BwNewton *self, BwNewtonStyle style, const double *state, guint *presses)
{
  for (int halvings = 0; halvings < 7; halvings++)
    {
      gboolean pressed = place_trial (self, state, ldexp (1, -halvings * (halvings + 3) / 4));
      if (!rate_at (self, self->trial, self->simplified))
        continue;
      for (guint i = 0; i < self->n && style == BW_NEWTON_PER_CAPITA; i++)
        self->simplified[i] *= state[i] == 0 || self->trial[i] == 0 ? 1 : state[i] / self->trial[i];
      bw_matrix_solve_factored (self->n, self->lu, self->pivots, self->simplified);
      if (style == BW_NEWTON_RELAXED
          || relative_length (self, self->simplified, state, 1e-6)
                 <= 1.2 * relative_length (self, self->step, state, 1e-6))
        {
          *presses += pressed && style != BW_NEWTON_RELAXED;
          return TRUE;
        }
    }
  return FALSE;
}

gboolean
bw_newton_iterate (BwNewton *self, BwNewtonStyle style, double *state)
{
  double before = INFINITY;
  guint presses = 0, setbacks = 0;

  for (guint i = 0; i < 250 && presses < 8 && setbacks < 20; i++)
    {
      gboolean smooth = linearise (self, state);
      if (bw_all_finite (self->f, self->n) && largest_of (self->f, self->n, 1) == 0)
        return TRUE;
      if (style == BW_NEWTON_RELAXED && (i == 40 || before < 1e-9))
        style = BW_NEWTON_PLAIN;
      if (!smooth || (self->n > 8 && bw_job_is_cancelled (self->job)))
        return FALSE;
      if (!find_step (self, style, state, i))
        return TRUE;

      /* A multiple root is approached slowly, and then only as near as rounding allows. */
      memcpy (self->trial, state, self->n * sizeof (double));
      double length = relative_length (self, self->step, state, 1e-5),
             progress = relative_length (self, self->step, state, 1);
      if ((length < 1e-4 && progress >= before && style != BW_NEWTON_RELAXED)
          || !damp (self, style, state, &presses))
        return MIN (progress, before) < 1e-4;
      memcpy (state, self->trial, self->n * sizeof (double));
      if (length <= 1e-13)
        return TRUE;
      setbacks += progress > 0.95 * before && style != BW_NEWTON_RELAXED;
      before = progress;
    }
  return before < 1e-4;
}

/* The rounding error of each rate, from its scatter about a line over points some thousand units in the last place
 * away. Of the two sides the quieter counts, as the other may hold a jump. Needs linearise (). */
static void
measure_noise (BwNewton *self, const double *state)
{
  static const double offsets[] = { 1, 1.618, 2.303, 3.141, 3.873, 4.669 };
  gsize n = self->n;
  for (int side = -1; side <= 1; side += 2)
    {
      memset (self->step, 0, n * sizeof (double));
      for (gsize k = 0; k < G_N_ELEMENTS (offsets); k++)
        {
          for (gsize j = 0; j < n; j++)
            self->trial[j] = state[j] * (1 + side * 1e-12 * offsets[k] * (1 + 0.1 * (double) (j % 7)));
          rate_at (self, self->trial, self->probe);
          for (gsize i = 0; i < n; i++)
            {
              for (gsize j = 0; j < n; j++)
                self->probe[i] -= self->jacobian[i * n + j] * (self->trial[j] - state[j]);
              if (k > 0)
                self->step[i] = fmax (self->step[i], fabs (self->probe[i] - self->simplified[i]));
              self->simplified[i] = self->probe[i];
            }
        }
      for (gsize i = 0; i < n; i++)
        self->noise[i] = side < 0 ? self->step[i] : fmin (self->noise[i], self->step[i]);
    }

  /* Scatter as large as the rate itself some way off is no rounding error: sin u has it at u = 10¹². */
  for (gsize j = 0; j < n; j++)
    self->trial[j] = state[j] * (1 + 1e-2 * (1 + 0.1 * (double) (j % 7)));
  rate_at (self, self->trial, self->probe);
  for (gsize i = 0; i < n; i++)
    self->noise[i] = fmin (self->noise[i], 1e-7 * fabs (self->probe[i]));

  /* Terms that cancel can round alike at every such point, so their sizes count too. */
  const BwModel *model = bw_system_get_model (self->system);
  gsize width = n * (1 + model->n_delays);
  g_autofree double *terms = g_new (double, n *width);
  bw_system_repeat_state (self->system, state, self->work);
  bw_linear_differentiate (self->system, self->work, NULL, terms);
  for (gsize i = 0; i < n; i++)
    for (gsize k = 0; k < width; k++)
      self->noise[i] += fabs (DBL_EPSILON * terms[i * width + k] * state[k % n]);
}

/* The rates are small beside a pole only relative to their slope; there they fall on moving away. */
static gboolean
is_pole (BwNewton *self, const double *state)
{
  for (guint i = 0; i < self->n; i++)
    self->trial[i] = state[i] * (1 + 1e-9);
  rate_at (self, self->trial, self->probe);
  for (guint i = 0; i < self->n; i++)
    {
      double expected = 0;
      for (guint j = 0; j < self->n; j++)
        expected += self->jacobian[(gsize) i * self->n + j] * state[j] * 1e-9;
      if (fabs (self->f[i]) > 100 * fabs (self->probe[i]) && fabs (expected) > 1000 * fabs (self->f[i]))
        return TRUE;
    }
  return FALSE;
}

gboolean
bw_newton_is_root (BwNewton *self, const double *state)
{
  gsize n = self->n;
  feclearexcept (FE_UNDERFLOW);
  gboolean smooth = linearise (self, state), underflow = fetestexcept (FE_UNDERFLOW) != 0;
  if (!bw_all_finite (self->f, n))
    return FALSE;

  /* e^{−u} is not zero at u = 1000. */
  for (gsize i = 0; i < n && underflow && smooth; i++)
    if (state[i] != 0 && largest_of (self->jacobian + i * n, n, 1) < DBL_MIN)
      return FALSE;
  if (largest_of (self->f, n, 1) == 0)
    return TRUE;
  if (!smooth)
    return FALSE;

  measure_noise (self, state);
  for (gsize i = 0; i < n; i++)
    if (!(fabs (self->f[i]) <= 16 * self->noise[i]))
      return FALSE;
  return !is_pole (self, state);
}

BwNewtonOutcome
bw_newton_confirm (BwNewton *self, double *state)
{
  static const double thresholds[] = { 1e-14, 0, 1e-9 };
  g_autofree double *tidy = g_new (double, self->n);
  for (gsize k = 0; k < G_N_ELEMENTS (thresholds); k++)
    {
      for (guint i = 0; i < self->n; i++)
        tidy[i] = fabs (state[i]) <= thresholds[k] * self->size[i] ? 0 : state[i];
      if (k == 0 && !rate_at (self, tidy, self->f) && rate_at (self, state, self->f))
        {
          /* Undefined at the limit; it matters only where the rates tend to zero there. */
          gboolean vanishing = linearise (self, state);
          for (guint i = 0; i < self->n; i++)
            vanishing = vanishing && fabs (self->f[i]) <= 1e-10 * self->size[i];
          memcpy (state, tidy, self->n * sizeof (double));
          return vanishing ? BW_NEWTON_UNDEFINED : BW_NEWTON_FAILED;
        }
      if (bw_newton_is_root (self, tidy))
        {
          memcpy (state, tidy, self->n * sizeof (double));
          return BW_NEWTON_FOUND;
        }
    }
  return BW_NEWTON_FAILED;
}

gboolean
bw_newton_in_range (const BwNewton *self, const double *state)
{
  for (guint i = 0; i < self->n; i++)
    {
      double edge = CLAMP (state[i], self->lo[i], self->hi[i]);
      if (!(fabs (state[i] - edge) <= 1e-9 * fabs (edge)) || fabs (state[i]) > 1e12 * self->size[i])
        return FALSE;
    }
  return TRUE;
}

/* Along the weakest direction v, with ψ its left partner, ψ·f(u + sv) ≈ slope s + bend s²/2. */
typedef struct
{
  double slope, bend, terms, noise;
} Section;

static gboolean
take_section (BwNewton *self, const double *state, double *direction, Section *section)
{
  gsize n = self->n, width = bw_system_n_arguments (self->system);
  g_autofree double complex *a = g_new (double complex, n *n + 2 * n + width);
  double complex *left = a + n * n, *second = left + n, *v = second + n;
  if (!linearise (self, state))
    return FALSE;
  for (gsize i = 0; i < n * n; i++)
    a[i] = self->jacobian[i];
  if (!bw_complex_null_vectors (n, a, v, left))
    return FALSE;

  measure_noise (self, state);
  for (gsize i = n; i < width; i++)
    v[i] = v[i - n];
  bw_system_repeat_state (self->system, state, self->work);
  bw_system_second (self->system, self->work, v, v, second);
  *section = (Section){ 0 };
  for (gsize i = 0; i < n; i++)
    {
      direction[i] = creal (v[i]);
      section->bend += creal (left[i] * second[i]);
      section->noise += cabs (left[i]) * (self->noise[i] + fabs (self->f[i]));
      for (gsize j = 0; j < n; j++)
        {
          section->slope += creal (left[i] * a[i * n + j] * v[j]);
          section->terms += cabs (left[i] * a[i * n + j] * v[j]);
        }
    }
  return TRUE;
}

gboolean
bw_newton_is_singular (BwNewton *self, double *state, double *direction, double *twin)
{
  g_autofree double *moved = g_new (double, self->n);
  Section section;
  *twin = NAN;
  if (!take_section (self, state, direction, &section))
    return FALSE;
  if (fabs (section.slope) <= 1e-13 * section.terms + 4e-15 * largest_of (self->jacobian, self->n, self->n + 1))
    return TRUE;

  /* Two roots are one where the hump between them, slope² / 2 bend, is lost in the noise. */
  if (!(section.slope * section.slope <= 16 * fabs (section.bend) * section.noise) || !isfinite (section.bend))
    {
      *twin = -2 * section.slope / section.bend;
      return FALSE;
    }
  for (int pass = 0; pass < 40 && section.slope != 0; pass++)
    {
      double slope = section.slope;
      for (guint i = 0; i < self->n; i++)
        moved[i] = state[i] - direction[i] * section.slope / section.bend;
      if (bw_newton_confirm (self, moved) != BW_NEWTON_FOUND || !take_section (self, moved, direction, &section)
          || fabs (section.slope) >= fabs (slope))
        break;
      memcpy (state, moved, self->n * sizeof (double));
    }
  return TRUE;
}

/* Terms that cancel leave a rate that is often exactly zero, or of random sign. A true hump is neither. */
gboolean
bw_newton_is_blur (BwNewton *self, const double *root, const double *other)
{
  g_autofree guint *signs = g_new0 (guint, self->n);
  memset (self->step, 0, self->n * sizeof (double));
  for (int k = 0; k < 24; k++)
    {
      for (guint i = 0; i < self->n; i++)
        self->trial[i] = root[i] + (0.3137 + 0.02791 * k) * (other[i] - root[i]);
      if (!rate_at (self, self->trial, self->probe))
        return FALSE;
      for (guint i = 0; i < self->n; i++)
        {
          signs[i] += self->probe[i] == 0 || (k > 0 && (self->probe[i] > 0) != (self->step[i] > 0));
          self->step[i] = self->probe[i];
        }
    }
  for (guint i = 0; i < self->n; i++)
    if (signs[i] < 6 || fabs (other[i] - root[i]) > 0.02 * self->size[i])
      return FALSE;
  return TRUE;
}

void
bw_newton_settle_at_zero (BwNewton *self, double *state)
{
  g_autofree double *tidy = g_new (double, 2 * self->n);
  double twin;
  for (guint i = 0; i < self->n; i++)
    tidy[i] = fabs (state[i]) < 1e-7 * self->size[i] ? 0 : state[i];
  if (memcmp (tidy, state, self->n * sizeof *state) != 0 && bw_newton_is_root (self, tidy)
      && bw_newton_is_singular (self, tidy, tidy + self->n, &twin))
    memcpy (state, tidy, self->n * sizeof *state);
}

gboolean
bw_equilibrium_refine (BwSystem *system, double *state)
{
  g_autoptr (BwNewton) newton = bw_newton_new (system, NULL);
  for (guint i = 0; i < newton->n; i++)
    {
      newton->lo[i] = -INFINITY;
      newton->hi[i] = INFINITY;
    }
  return bw_newton_iterate (newton, BW_NEWTON_PLAIN, state) && bw_newton_confirm (newton, state) == BW_NEWTON_FOUND;
}
