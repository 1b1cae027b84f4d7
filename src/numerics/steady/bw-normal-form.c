#include "numerics/steady/bw-normal-form.h"

#include "kernel/bw-totals.h"

#include <float.h>
#include <glib/gi18n.h>
#include <math.h>

/* The share of a sum of terms that rounding and the eigenvectors' errors can account for. */
#define ROUNDING 1e-9

/* The relative error of a state at a double root. */
#define SINGULAR_STATE_ERROR 1e-7

typedef struct
{
  BwSystem *system;
  BwLinear *linear;
  guint mode;
  double complex root;

  double complex *q, *p, *out, *h, *phi, *phi_bar, *direction, *delta;
  double size; /* of the terms projected so far */
} Centre;

static void
centre_clear (Centre *centre)
{
  g_free (centre->q);
  g_free (centre->p);
  g_free (centre->out);
  g_free (centre->h);
  g_free (centre->phi);
  g_free (centre->phi_bar);
  g_free (centre->direction);
  g_free (centre->delta);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Centre, centre_clear)

static gboolean
centre_init (Centre *c, BwSystem *system, BwLinear *linear, guint mode, double complex root)
{
  gsize n = linear->n, width = n * (1 + linear->m);
  *c = (Centre){ .system = system,
                 .linear = linear,
                 .mode = mode,
                 .root = root,
                 .q = g_new (double complex, n),
                 .p = g_new (double complex, n),
                 .out = g_new (double complex, n),
                 .h = g_new (double complex, n),
                 .phi = g_new (double complex, width),
                 .phi_bar = g_new (double complex, width),
                 .direction = g_new (double complex, width),
                 .delta = g_new (double complex, n *n) };
  if (!bw_linear_eigenvectors (linear, mode, root, c->q, c->p))
    return FALSE;

  bw_linear_direction (linear, root, c->q, c->phi);
  for (gsize i = 0; i < width; i++)
    c->phi_bar[i] = conj (c->phi[i]);
  return TRUE;
}

/* @weight times p · out */
static double complex
project (Centre *c, double weight)
{
  double complex sum = 0;
  for (guint i = 0; i < c->linear->n; i++)
    {
      sum += weight * c->p[i] * c->out[i];
      c->size += fabs (weight) * cabs (c->p[i] * c->out[i]);
    }
  return sum;
}

/* At the critical root itself h is free along q, which changes nothing. Adding q p to Δ fixes it. */
static void
fix_free_direction (Centre *c)
{
  gsize n = c->linear->n;
  double scale = bw_linear_scale (c->linear, c->mode);
  for (gsize i = 0; i < n * n; i++)
    c->delta[i] += (scale > 0 ? scale : 1) * c->q[i / n] * c->p[i % n];
}

/* @weight times p B(@outer, h), where h solves Δ_@mode(@root) h = B(φ, @inner) and changes at the rate @root. */
static double complex
feedback (Centre *c, double weight, guint mode, double complex root, const double complex *inner,
          const double complex *outer)
{
  BwLinear *linear = c->linear;
  gsize n = linear->n;
  gboolean driven = FALSE;
  bw_system_second (c->system, linear->arguments, c->phi, inner, c->h);
  for (gsize i = 0; i < n; i++)
    driven = driven || c->h[i] != 0;
  if (!driven || (n == 1 && mode == c->mode && root == c->root))
    return 0;

  bw_linear_matrix (linear, mode, root, c->delta, NULL);
  if (mode == c->mode && root == c->root)
    fix_free_direction (c);
  if (!bw_complex_solve (n, c->delta, c->linear->units, c->h))
    return NAN;
  bw_linear_direction (linear, root, c->h, c->direction);
  bw_system_second (c->system, linear->arguments, outer, c->direction, c->out);
  return project (c, weight);
}

/* The quadratic terms' share of the cubic coefficient, through the modes that hold h₁₁ and h₂₀. */
static double complex
through_modes (Centre *c, double weight, guint mean_mode, guint double_mode)
{
  double still = c->linear->dynamics->still_root;
  if (cimag (c->root) == 0)
    return feedback (c, weight / 2, mean_mode, still, c->phi, c->phi);
  return feedback (c, weight, mean_mode, still, c->phi_bar, c->phi)
         + feedback (c, weight / 2, double_mode, c->linear->dynamics->product_root (c->root, c->root), c->phi,
                     c->phi_bar);
}

static double complex
direct_term (Centre *c, double weight)
{
  bw_system_third (c->system, c->linear->arguments, c->phi, c->phi, c->phi_bar, c->out);
  return project (c, weight / (cimag (c->root) == 0 ? 6 : 2));
}

/* The mean of (√2 sin nx)² √2 sin kx over [0, π]. */
static double
sine_overlap (double n, guint k)
{
  return k % 2 == 0 ? 0 : 8 * G_SQRT2 * n * n / (G_PI * k * (4 * n * n - (double) k * k));
}

/* With transport: a critical wave e^{±ikx + λt}, or its conjugate, with the changes in its terms. */
typedef struct
{
  int mode;
  double complex root, *lifted;
} Wave;

/* B(@outer, h), added to @sum, where h is what the product of two waves drives. */
static void
add_response (Centre *c, const Wave *outer, const Wave *a, const Wave *b, double complex *sum)
{
  BwLinear *linear = c->linear;
  const BwWaves *waves = linear->transport->waves;
  const double complex mu = I * linear->wavenumber * (a->mode + b->mode);
  g_autofree double complex *source = g_new (double complex, waves->wide),
                            *lifted = g_new (double complex, (gsize) (1 + waves->m) * waves->wide);
  gboolean driven = FALSE;

  bw_system_second (waves->system, waves->arguments, a->lifted, b->lifted, source);
  bw_waves_lift (waves, mu, NULL, source, lifted, c->h);
  for (guint i = 0; i < linear->n; i++)
    driven = driven || c->h[i] != 0;
  bw_linear_matrix (linear, ABS (a->mode + b->mode), a->root + b->root, c->delta, NULL);
  if (driven && !bw_complex_solve (linear->n, c->delta, linear->units, c->h))
    sum[0] = NAN;
  bw_linear_direction (linear, a->root + b->root, c->h, c->direction);
  bw_waves_lift (waves, mu, c->direction, source, lifted, c->h);
  bw_system_second (waves->system, waves->arguments, outer->lifted, lifted, source);
  for (guint i = 0; i < waves->wide; i++)
    sum[i] += source[i];
}

/* What the critical wave gets from itself and the pair of another that runs the @way, 1 or −1. */
static double complex
wave_coefficient (Centre *c, int way)
{
  const BwWaves *waves = c->linear->transport->waves;
  const gsize width = (gsize) (1 + waves->m) * waves->wide;
  const int mode = (int) c->mode;
  g_autofree double complex *own = g_new (double complex, width), *other = g_new (double complex, width),
                            *conjugate = g_new (double complex, width);
  g_autofree double complex *sum = g_new (double complex, waves->wide);
  const Wave three[] = { { mode, c->root, own },
                         { way * mode, c->root, other },
                         { -way * mode, conj (c->root), conjugate } };

  for (guint k = 0; k < 3; k++)
    bw_waves_lift (waves, I * c->linear->wavenumber * three[k].mode, k < 2 ? c->phi : c->phi_bar, NULL,
                   three[k].lifted, c->out);
  bw_system_third (waves->system, waves->arguments, own, other, conjugate, sum);
  for (guint k = 0; k < 3; k++)
    add_response (c, &three[k], &three[(k + 1) % 3], &three[(k + 2) % 3], sum);
  bw_waves_lift (waves, I * c->linear->wavenumber * mode, NULL, sum, own, c->out);
  return project (c, way > 0 ? 0.5 : 1);
}

/* Along one side, a mode that the square of mode @n feeds, and the square of its share. */
typedef struct
{
  guint mode;
  double weight;
} Overtone;

static GArray *
list_overtones (const BwSpace *space, guint n)
{
  GArray *overtones = g_array_new (FALSE, FALSE, sizeof (Overtone));

  if (space->has_constant_states)
    return g_array_append_vals (
        overtones, (Overtone[]){ { .mode = 0, .weight = 1 }, { .mode = 2 * n, .weight = 0.5 } }, n > 0 ? 2 : 1);
  for (guint k = 1; k < 8 * n + 80; k += 2)
    g_array_append_vals (overtones, &(Overtone){ .mode = k, .weight = pow (sine_overlap (n, k), 2) }, 1);
  return overtones;
}

/* On a rectangle: a mode for any pair, numbered or not. */
static guint
mode_of_pair (const Centre *c, BwModePair pair)
{
  const BwModePair own = g_array_index (c->linear->pairs, BwModePair, c->mode);

  if (pair.x == own.x && pair.y == own.y)
    return c->mode;
  if (pair.x == 0 && pair.y == 0)
    return 0;
  return bw_linear_probe (c->linear, bw_mode_pair_square (pair, c->linear->wavenumber, c->linear->wavenumber_y));
}

/* The critical mode is a product of one along each side, and so are its powers. */
static double complex
pair_coefficient (Centre *c)
{
  const BwModePair own = g_array_index (c->linear->pairs, BwModePair, c->mode);
  g_autoptr (GArray) along_x = list_overtones (c->linear->space, own.x),
                     along_y = list_overtones (c->linear->space, own.y);
  double complex sum = direct_term (c, (own.x > 0 ? 1.5 : 1) * (own.y > 0 ? 1.5 : 1));

  for (guint i = 0; i < along_x->len; i++)
    for (guint j = 0; j < along_y->len; j++)
      {
        const Overtone x = g_array_index (along_x, Overtone, i), y = g_array_index (along_y, Overtone, j);
        const guint mode = mode_of_pair (c, (BwModePair){ .x = x.mode, .y = y.mode });

        sum += through_modes (c, x.weight * y.weight, mode, mode);
      }
  return sum;
}

/* The square of the critical mode feeds modes 0 and 2n, or under zero boundaries every odd mode. */
static double complex
cubic_coefficient (Centre *c)
{
  guint n = c->mode;
  if (n == 0)
    return direct_term (c, 1) + through_modes (c, 1, 0, 0);

  if (c->linear->transport != NULL)
    return (wave_coefficient (c, 1) + (cimag (c->root) != 0 ? wave_coefficient (c, -1) : 0)) / 2;

  if (c->linear->space->is_rectangle)
    return pair_coefficient (c);

  g_autoptr (GArray) overtones = list_overtones (c->linear->space, n);
  double complex sum = direct_term (c, 1.5);
  for (const Overtone *k = &g_array_index (overtones, Overtone, 0);
       k < &g_array_index (overtones, Overtone, overtones->len); k++)
    sum += through_modes (c, k->weight, k->mode, k->mode);
  return sum;
}

/* The mean of the cube of the critical mode, which is not 0. */
static double
mean_cube (const Centre *c)
{
  if (c->linear->space->has_constant_states)
    return 0;
  if (!c->linear->space->is_rectangle)
    return sine_overlap (c->mode, c->mode);

  const BwModePair own = g_array_index (c->linear->pairs, BwModePair, c->mode);

  return sine_overlap (own.x, own.x) * sine_overlap (own.y, own.y);
}

static guint
doubled_mode (const Centre *c)
{
  if (!c->linear->space->is_rectangle)
    return 2 * c->mode;

  const BwModePair own = g_array_index (c->linear->pairs, BwModePair, c->mode);

  return mode_of_pair (c, (BwModePair){ .x = 2 * own.x, .y = 2 * own.y });
}

/* How much p B(q, q) changes when, in the states' units, every entry of p and q is wrong by about the largest.
 * Needs B(q, q) in c->out. */
static double
eigenvector_sensitivity (Centre *c)
{
  const double *units = c->linear->units;
  gsize n = c->linear->n;
  double largest_p = 0, largest_q = 0, sum = 0;
  for (gsize i = 0; i < n; i++)
    {
      largest_p = fmax (largest_p, cabs (c->p[i]) * units[i]);
      largest_q = fmax (largest_q, cabs (c->q[i]) / units[i]);
      sum += cabs (c->out[i]) / units[i];
    }
  for (gsize i = 0; i < n; i++)
    c->h[i] = (1 + 0.5 * sin ((double) i)) * largest_q * units[i];
  bw_linear_direction (c->linear, c->root, c->h, c->direction);
  bw_system_second (c->system, c->linear->arguments, c->phi, c->direction, c->out);
  return largest_p * sum + cabs (project (c, 2));
}

/* Of a root 0, or a multiplier 1. The state's own rounding error moves it by a multiple of the cubic one. */
static double
quadratic_coefficient (Centre *c, double cubic)
{
  c->size = 0;
  bw_system_second (c->system, c->linear->arguments, c->phi, c->phi, c->out);
  double quadratic = creal (project (c, c->mode == 0 ? 0.5 : mean_cube (c) / 2));
  double error = ROUNDING * c->size;
  error += 4 * DBL_EPSILON * eigenvector_sensitivity (c);
  for (guint i = 0; i < c->linear->n && !isnan (cubic); i++)
    error += SINGULAR_STATE_ERROR * fabs (cubic) * cabs (c->p[i]) * fabs (c->linear->arguments[i]);
  return fabs (quadratic) <= error ? 0 : quadratic;
}

BwNormalForm
bw_normal_form_compute (BwSystem *system, BwLinear *linear, guint mode, double complex root)
{
  BwNormalForm form = BW_NO_NORMAL_FORM;
  g_auto (Centre) c = { 0 };
  form.is_shared = bw_linear_is_shared (linear, mode);
  if (form.is_shared || !centre_init (&c, system, linear, mode, root))
    return form;

  gboolean pair = cimag (root) != 0, flip = !pair && creal (root) < 0;
  if (!pair && !linear->space->has_constant_states && (form.quadratic = quadratic_coefficient (&c, NAN)) != 0)
    return form;
  c.size = 0;
  form.cubic = cubic_coefficient (&c);
  if (pair && linear->space->multiplicity (mode) > 1)
    form.travelling = linear->transport != NULL ? wave_coefficient (&c, 1)
                                                : direct_term (&c, 1) + through_modes (&c, 1, 0, doubled_mode (&c));
  form.error = ROUNDING * c.size;
  if (pair)
    {
      form.cubic *= linear->dynamics->turning_frame (root);
      form.resonance = linear->dynamics->strong_resonance (root);
      /* At 1:3 the root's square is its conjugate, so h₂₀ has a pole. */
      if (form.resonance == 3)
        form.cubic = CMPLX (NAN, NAN);
    }
  if (!pair && !flip)
    {
      form.quadratic = quadratic_coefficient (&c, creal (form.cubic));
      if (form.quadratic != 0)
        {
          form.cubic = CMPLX (NAN, NAN);
          form.error = NAN;
          return form;
        }
    }

  /* Of standing and travelling waves, one is stable only where both are supercritical. */
  double damping = flip ? creal (form.cubic) : -creal (form.cubic);
  if (form.resonance || !(fabs (damping) > form.error) || fabs (creal (form.travelling)) <= form.error)
    form.criticality = BW_CRITICALITY_DEGENERATE;
  else if (damping > 0 && !(creal (form.travelling) > 0))
    form.criticality = BW_CRITICALITY_SUPERCRITICAL;
  else
    form.criticality = BW_CRITICALITY_SUBCRITICAL;
  return form;
}

void
bw_normal_form_widen (BwNormalForm *form, const BwNormalForm *beside)
{
  if (form->criticality == BW_CRITICALITY_NONE || isnan (creal (beside->cubic)))
    return;
  form->error += fabs (creal (form->cubic - beside->cubic));
  if (!(fabs (creal (form->cubic)) > form->error))
    form->criticality = BW_CRITICALITY_DEGENERATE;
}

/* du/dp = Δ₀(0)⁻¹ ∂f/∂p, into c->h. */
static gboolean
solve_slope (Centre *c, guint parameter)
{
  gsize n = c->linear->n;
  g_autofree double *push = g_new (double, n);
  gboolean moves = FALSE;
  bw_system_parameter_derivative (c->system, c->linear->arguments, parameter, push);
  for (gsize i = 0; i < n; i++)
    {
      c->h[i] = push[i];
      moves = moves || push[i] != 0;
    }
  bw_linear_matrix (c->linear, 0, c->linear->dynamics->still_root, c->delta, NULL);
  return !moves || bw_complex_solve (n, c->delta, c->linear->units, c->h);
}

/* With transport dΔ/dp is a central difference, over the cube root of rounding error. c->h is du/dp. */
static double complex
transported_speed (Centre *c, guint parameter)
{
  const gsize n = c->linear->n;
  const double value = bw_system_get_parameters (c->system)[parameter];
  const BwModel *model = bw_system_get_model (c->system);
  const double step =
      cbrt (DBL_EPSILON)
      * (value != 0 ? fabs (value) : model->parameters[parameter].hi - model->parameters[parameter].lo);
  g_autoptr (BwSystem) system = bw_system_copy (c->system);
  g_autoptr (BwLinear) beside = bw_linear_new (model);
  g_autofree double *state = g_new (double, n);

  memset (c->out, 0, n * sizeof (double complex));
  for (int side = -1; side <= 1; side += 2)
    {
      for (gsize i = 0; i < n; i++)
        state[i] = c->linear->arguments[i] + side * step * creal (c->h[i]);
      bw_system_set_parameter (system, parameter, value + side * step);
      bw_linear_update (beside, system, state);
      bw_linear_matrix (beside, c->mode, c->root, c->delta, NULL);
      for (gsize at = 0; at < n * n; at++)
        c->out[at / n] -= side * c->delta[at] * c->q[at % n] / (2 * step);
    }
  return project (c, 1);
}

/* −(dk/dp)/k, of a mode above 0, as the parameter stretches the domain. */
static double
stretch_of (const Centre *c, guint parameter)
{
  double length;

  bw_system_constant_derivatives (c->system, parameter, NULL, NULL, &length);

  const double along_x = length / bw_system_length (c->system);

  if (!c->linear->space->is_rectangle)
    return along_x;

  const double along_y = bw_system_breadth_derivative (c->system, parameter) / bw_system_breadth (c->system);
  const double share =
      bw_mode_pair_square (g_array_index (c->linear->pairs, BwModePair, c->mode), c->linear->wavenumber, 0)
      / bw_linear_wavenumber_squared (c->linear, c->mode);

  return share * along_x + (1 - share) * along_y;
}

/* dλ/dp = −p (dΔ/dp) q, where Δ changes through the state, the parameter itself, the delays and k²D. */
double complex
bw_root_speed (BwSystem *system, BwLinear *linear, guint mode, double complex root, guint parameter,
               const double *slope)
{
  gsize n = linear->n;
  g_auto (Centre) c = { 0 };
  if (!centre_init (&c, system, linear, mode, root) || (!slope && !solve_slope (&c, parameter)))
    return CMPLX (NAN, NAN);
  for (gsize i = 0; slope && i < n; i++)
    c.h[i] = slope[i];
  if (linear->transport != NULL && mode > 0)
    return transported_speed (&c, parameter);

  bw_linear_direction (linear, linear->dynamics->still_root, c.h, c.direction);
  bw_system_second (system, linear->arguments, c.direction, c.phi, c.out);
  double complex speed = project (&c, 1);
  double pull = bw_totals_get_pull (system);
  bw_totals_set_pull (system, mode == 0 ? pull : 0);
  bw_system_mixed (system, linear->arguments, parameter, c.phi, c.out);
  bw_totals_set_pull (system, pull);
  speed += project (&c, 1);

  g_autofree double *diffusion = g_new0 (double, n);
  g_autofree double *delays = g_new0 (double, linear->m + 1);
  double k2 = bw_linear_wavenumber_squared (linear, mode);
  bw_system_constant_derivatives (system, parameter, delays, mode ? diffusion : NULL, NULL);
  double stretch = mode ? stretch_of (&c, parameter) : 0;
  for (gsize i = 0; i < n; i++)
    {
      c.out[i] = -k2 * (diffusion[i] - 2 * stretch * linear->diffusion[i]) * c.q[i];
      for (guint k = 0; k < linear->m; k++)
        for (gsize j = 0; j < n; j++)
          c.out[i] -= root * delays[k] * bw_linear_entry (linear, mode, k + 1, i, j) * c.phi[(k + 1) * n + j];
    }
  return speed + project (&c, 1);
}

const char *
bw_criticality_name (BwCriticality criticality)
{
  static const char *const names[] = { NULL, "supercritical", "subcritical", "degenerate" };
  return names[criticality];
}

const char *
bw_criticality_describe (BwCriticality criticality)
{
  static const char *const words[] = { NULL, N_ ("supercritical"), N_ ("subcritical"), N_ ("degenerate") };
  return words[criticality] ? _ (words[criticality]) : NULL;
}
