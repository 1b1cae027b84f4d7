#include "numerics/steady/bw-verify.h"

#include "numerics/algebra/bw-matrix.h"

#include <fenv.h>
#include <float.h>
#include <math.h>
#include <string.h>

/* The relative error that Newton's method may leave in a state: some times its last step. */
#define STATE_ERROR 1e-12

/* The square root of that: the error at a double root. Anything larger is no rounding error. */
#define WIDEST_ERROR 1e-6

/* Beside a true root, the rates that far away are WIDEST_ERROR / STATE_ERROR times larger; this is its root. */
#define LEAST_RISE 1e3

/* Of a multiple root that is recognised before Newton's method has reached its last bit. */
#define HIGHEST_ORDER 8

/* Shares of their sizes below which states may be on their way to zero: as a simple root leaves one after an extra
 * step, as it does without, and as a double root does. */
static const double vanishing_shares[] = { DBL_EPSILON * DBL_EPSILON, 64 * DBL_EPSILON, 1e-9 };

/* A triple root is found only to about this share of a state's size, and blurred over at most that. */
#define MULTIPLE_ZERO 1e-7
#define WIDEST_BLUR 0.02

#define MAX_CENTRING_PASSES 40

/* e^{−u} is not zero at u = 1000. */
static gboolean
has_faded_row (const BwNewton *newton, const double *state)
{
  gsize n = newton->n;
  for (gsize i = 0; i < n; i++)
    {
      gboolean faded = state[i] != 0;
      for (gsize j = 0; j < n && faded; j++)
        faded = fabs (newton->jacobian[i * n + j]) < DBL_MIN;
      if (faded)
        return TRUE;
    }
  return FALSE;
}

/* Whether Newton's @correction, times the @order of the root, all but removes each rate, or leaves only what the
 * state's last bit explains. A dip that stays clear of zero fails this. */
static gboolean
is_corrected (BwNewton *newton, const double *state, const double *excess, const double *correction, int order)
{
  gsize n = newton->n;
  g_autofree double *moved = g_new (double, n);
  g_autofree double *rate = g_new (double, n);

  for (gsize j = 0; j < n; j++)
    moved[j] = state[j] - order * correction[j];
  if (!bw_newton_residual (newton, moved, rate))
    return TRUE; /* the root is on the edge of the model's definition */
  for (gsize i = 0; i < n; i++)
    {
      double slope = 0;

      for (gsize j = 0; j < n; j++)
        slope += fabs (newton->jacobian[i * n + j] * state[j]);
      if (excess[i] != 0 && fabs (rate[i]) > fabs (excess[i]) / LEAST_RISE + BW_ROUNDINGS * DBL_EPSILON * slope)
        return FALSE;
    }
  return TRUE;
}

/* Whether the error of the state's last digits explains @excess, the rates that rounding does not. With a steep
 * rate it could explain anything, and beside a pole, or with sin u at 10¹³, the rates do not rise as their slope
 * promises. So both are checked. Unless every
 * rate @cancels, the point must also be regular. */
static gboolean
is_state_error (BwNewton *newton, const double *state, const double *excess, gboolean cancels)
{
  gsize n = newton->n;
  g_autofree double *moved = g_new (double, n);
  g_autofree double *beside = g_new (double, n);
  for (gsize j = 0; j < n; j++)
    moved[j] = state[j] * (1 + WIDEST_ERROR * (1.5 + sin ((double) j)));
  bw_newton_residual (newton, moved, beside);

  for (gsize i = 0; i < n; i++)
    {
      double slope = 0, expected = 0;
      for (gsize j = 0; j < n; j++)
        {
          slope += fabs (newton->jacobian[i * n + j] * state[j]);
          expected += newton->jacobian[i * n + j] * (moved[j] - state[j]);
        }
      if (excess[i] == 0)
        continue;
      if (!(fabs (excess[i]) <= STATE_ERROR * slope)
          || fabs (beside[i]) < fmax (LEAST_RISE * fabs (excess[i]), fabs (expected) / LEAST_RISE))
        return FALSE;
    }

  g_autofree double *correction = g_memdup2 (excess, n * sizeof *excess);

  if (!bw_newton_solve (newton, correction, cancels))
    return FALSE;
  for (gsize i = 0; i < n; i++)
    if (!(fabs (correction[i]) <= WIDEST_ERROR * newton->units[i]))
      return FALSE;
  for (int order = 1; order <= HIGHEST_ORDER; order++)
    if (is_corrected (newton, state, excess, correction, order))
      return TRUE;
  return FALSE;
}

gboolean
bw_verify_is_root (BwNewton *newton, const double *state)
{
  gsize n = newton->n;
  feclearexcept (FE_UNDERFLOW);
  gboolean smooth = bw_newton_linearise (newton, state), underflow = fetestexcept (FE_UNDERFLOW) != 0;
  if (!bw_all_finite (newton->f, n) || (underflow && smooth && has_faded_row (newton, state)))
    return FALSE;

  g_autofree double *terms = g_new (double, n);
  g_autofree double *excess = g_new (double, n);
  gboolean rounded = TRUE, cancels = TRUE;
  bw_residual_terms (newton->system, state, BW_LEAVES_EXACT, terms);
  for (gsize i = 0; i < n; i++)
    {
      excess[i] = fabs (newton->f[i]) <= BW_ROUNDINGS * DBL_EPSILON * terms[i] ? 0 : newton->f[i];
      rounded = rounded && excess[i] == 0;
      cancels = cancels && (excess[i] == 0 || terms[i] > 0);
    }
  return rounded || (smooth && is_state_error (newton, state, excess, cancels));
}

/* Zeroes the small states of a root that no rate can tell from zero. Needs the root's linearisation. */
static void
drop_noise (BwNewton *newton, double *state)
{
  gsize n = newton->n;
  g_autofree double *terms = g_new (double, n);
  g_autofree double *tidy = g_memdup2 (state, n * sizeof *state);
  gboolean changed = FALSE;
  bw_residual_terms (newton->system, state, BW_LEAVES_ROUNDED, terms);
  for (gsize j = 0; j < n; j++)
    {
      gboolean unfelt = state[j] != 0 && fabs (state[j]) <= WIDEST_ERROR * newton->size[j];
      for (gsize i = 0; i < n && unfelt; i++)
        unfelt = fabs (newton->jacobian[i * n + j] * state[j]) <= BW_ROUNDINGS * DBL_EPSILON * terms[i];
      tidy[j] = unfelt ? 0 : state[j];
      changed = changed || unfelt;
    }
  if (changed && bw_verify_is_root (newton, tidy))
    memcpy (state, tidy, n * sizeof *state);
}

/* Whether the rates at @state are nothing beside their terms at the states' usual values. */
static gboolean
is_nearly_still (BwNewton *newton, const double *state)
{
  g_autofree double *usual = g_new (double, newton->n);
  g_autofree double *terms = g_new (double, newton->n);
  gboolean still = bw_newton_linearise (newton, state);
  for (guint i = 0; i < newton->n; i++)
    usual[i] = state[i] + copysign (newton->size[i] / 10, state[i]);
  bw_residual_terms (newton->system, usual, BW_LEAVES_ROUNDED, terms);
  for (guint i = 0; i < newton->n; i++)
    still = still && fabs (newton->f[i]) <= WIDEST_ERROR * terms[i];
  return still;
}

/* FALSE where nothing changes. */
static gboolean
zero_below (const BwNewton *newton, const double *state, double share, double *tidy)
{
  gboolean changed = FALSE;
  for (guint i = 0; i < newton->n; i++)
    {
      tidy[i] = fabs (state[i]) <= share * newton->size[i] ? 0 : state[i];
      changed = changed || tidy[i] != state[i];
    }
  return changed;
}

BwRootVerdict
bw_verify_root (BwNewton *newton, double *state)
{
  g_autofree double *tidy = g_memdup2 (state, newton->n * sizeof *state);
  gboolean found = bw_verify_is_root (newton, state);
  for (gsize k = 0; k < G_N_ELEMENTS (vanishing_shares) && !found; k++)
    {
      if (!zero_below (newton, state, vanishing_shares[k], tidy))
        continue;
      if (k + 1 < G_N_ELEMENTS (vanishing_shares) && !bw_newton_residual (newton, tidy, newton->f))
        {
          gboolean still = is_nearly_still (newton, state);
          zero_below (newton, state, vanishing_shares[1], state);
          return still ? BW_ROOT_UNDEFINED : BW_ROOT_NONE;
        }
      found = bw_verify_is_root (newton, tidy);
    }
  if (!found)
    return BW_ROOT_NONE;
  drop_noise (newton, tidy);
  for (guint i = 0; i < newton->n; i++)
    state[i] = tidy[i] == 0 ? 0 : tidy[i]; /* not −0 */
  return BW_ROOT_FOUND;
}

/* Along the weakest direction v, with ψ its left partner, ψ·F(u + sv) ≈ slope s + bend s²/2. */
typedef struct
{
  double slope, bend;
  double slope_noise, noise; /* the errors of the slope, and of ψ·F */
} Section;

/* v and ψ, and the least slope that inverse iteration can tell from zero. NaN on failure. */
static double
find_weakest (BwNewton *newton, double *direction, double *left)
{
  gsize n = newton->n;
  g_autofree double complex *a = g_new (double complex, n *n);
  g_autofree double complex *q = g_new (double complex, n);
  g_autofree double complex *p = g_new (double complex, n);
  double largest = 0;
  for (gsize i = 0; i < n * n; i++)
    {
      a[i] = newton->jacobian[i] * newton->units[i % n] / newton->units[i / n];
      largest = fmax (largest, fabs (creal (a[i])));
    }
  if (!bw_complex_null_vectors (n, a, q, p))
    return NAN;
  for (gsize i = 0; i < n; i++)
    {
      direction[i] = creal (q[i]) * newton->units[i];
      left[i] = creal (p[i]) / newton->units[i];
    }
  return DBL_EPSILON * DBL_EPSILON * largest;
}

static double
bend_along (BwNewton *newton, const double *state, const double *direction, const double *left)
{
  gsize n = newton->n, width = bw_system_n_arguments (newton->system);
  g_autofree double *arguments = g_new (double, width);
  g_autofree double complex *v = g_new (double complex, width);
  g_autofree double complex *second = g_new (double complex, n);
  double bend = 0;
  for (gsize i = 0; i < width; i++)
    v[i] = direction[i % n];
  bw_system_repeat_state (newton->system, state, arguments);
  bw_system_second (newton->system, arguments, v, v, second);
  for (gsize i = 0; i < n; i++)
    bend += left[i] * creal (second[i]);
  return bend;
}

static gboolean
take_section (BwNewton *newton, const double *state, double *direction, Section *section)
{
  gsize n = newton->n;
  g_autofree double *left = g_new (double, n);
  g_autofree double *terms = g_new (double, n);
  g_autofree double *slope_terms = g_new (double, n);
  double least = bw_newton_linearise (newton, state) ? find_weakest (newton, direction, left) : NAN;
  if (isnan (least))
    return FALSE;

  *section = (Section){ .bend = bend_along (newton, state, direction, left), .slope_noise = least };
  bw_residual_terms (newton->system, state, BW_LEAVES_ROUNDED, terms);
  bw_residual_slope_terms (newton->system, state, direction, slope_terms);
  for (gsize i = 0; i < n; i++)
    {
      section->noise += fabs (left[i]) * (DBL_EPSILON * terms[i] + fabs (newton->f[i]));
      section->slope_noise += fabs (left[i]) * BW_ROUNDINGS * DBL_EPSILON * slope_terms[i];
      for (gsize j = 0; j < n; j++)
        {
          double term = left[i] * newton->jacobian[i * n + j] * direction[j];
          section->slope += term;
          section->slope_noise += STATE_ERROR / 10 * fabs (term);
        }
    }
  return TRUE;
}

gboolean
bw_verify_is_singular (BwNewton *newton, double *state, double *direction, double *twin)
{
  g_autofree double *moved = g_new (double, newton->n);
  Section section;
  *twin = NAN;
  if (!take_section (newton, state, direction, &section))
    return FALSE;
  if (fabs (section.slope) <= section.slope_noise)
    return TRUE;

  /* Two roots are one where the hump between them, slope² / 2 bend, is lost in the noise. */
  if (!(section.slope * section.slope <= BW_ROUNDINGS * fabs (section.bend) * section.noise)
      || !isfinite (section.bend))
    {
      *twin = -2 * section.slope / section.bend;
      return FALSE;
    }
  for (int pass = 0; pass < MAX_CENTRING_PASSES && section.slope != 0; pass++)
    {
      double slope = section.slope;
      for (guint i = 0; i < newton->n; i++)
        moved[i] = state[i] - direction[i] * section.slope / section.bend;
      if (bw_verify_root (newton, moved) != BW_ROOT_FOUND || !take_section (newton, moved, direction, &section)
          || fabs (section.slope) >= fabs (slope))
        break;
      memcpy (state, moved, newton->n * sizeof (double));
    }
  return TRUE;
}

/* Between two roots that are one, every rate stays within its rounding error. A true hump does not. */
gboolean
bw_verify_is_blur (BwNewton *newton, const double *root, const double *other)
{
  static const double places[] = { 0.3137, 0.5279, 0.7411 };
  g_autofree double *between = g_new (double, newton->n);
  g_autofree double *f = g_new (double, newton->n);
  g_autofree double *terms = g_new (double, newton->n);
  for (gsize k = 0; k < G_N_ELEMENTS (places); k++)
    {
      for (guint i = 0; i < newton->n; i++)
        {
          if (fabs (other[i] - root[i]) > WIDEST_BLUR * fmax (newton->size[i], fabs (root[i])))
            return FALSE;
          between[i] = root[i] + places[k] * (other[i] - root[i]);
        }
      bw_newton_residual (newton, between, f);
      bw_residual_terms (newton->system, between, BW_LEAVES_ROUNDED, terms);
      for (guint i = 0; i < newton->n; i++)
        if (!(fabs (f[i]) <= 2 * BW_ROUNDINGS * DBL_EPSILON * terms[i]))
          return FALSE;
    }
  return TRUE;
}

void
bw_verify_settle_at_zero (BwNewton *newton, double *state)
{
  g_autofree double *tidy = g_new (double, newton->n);
  g_autofree double *direction = g_new (double, newton->n);
  double twin;
  if (zero_below (newton, state, MULTIPLE_ZERO, tidy) && bw_verify_is_root (newton, tidy)
      && bw_verify_is_singular (newton, tidy, direction, &twin))
    memcpy (state, tidy, newton->n * sizeof *state);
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
  return bw_newton_iterate (newton, BW_NEWTON_PLAIN, state) && bw_verify_root (newton, state) == BW_ROOT_FOUND;
}
