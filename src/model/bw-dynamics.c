#include "model/bw-dynamics.h"

#include <glib/gi18n.h>
#include <math.h>

/* A multiplier that is located to 10⁻¹² is a root of unity within the square root of that, where two roots meet. */
#define RESONANCE_WIDTH 1e-6

static double
real_part (double complex root)
{
  return creal (root);
}

static double
real_speed (double complex root, double complex velocity)
{
  return creal (velocity);
}

static double
imaginary_part (double complex root)
{
  return cimag (root);
}

static double complex
on_axis (double frequency)
{
  return I * frequency;
}

static double complex
nearest_on_axis (double complex root)
{
  return cimag (root) == 0 ? 0 : I * cimag (root);
}

static double complex
sum (double complex a, double complex b)
{
  return a + b;
}

static guint
no_resonance (double complex root)
{
  return 0;
}

static double complex
same_frame (double complex root)
{
  return 1;
}

static char *
describe_flow_root (const char *root)
{
  return g_strdup_printf (_ ("Its rightmost root is %s."), root);
}

static char *
describe_flow_cycle (const char *state, const char *period, const char *least, const char *greatest)
{
  return g_strdup_printf (_ ("From its initial value, %s comes to repeat every %s, between %s and %s."), state,
                          period, least, greatest);
}

const BwDynamics bw_dynamics_flow = {
  .size = real_part,
  .size_speed = real_speed,
  .frequency = imaginary_part,
  .critical_root = on_axis,
  .nearest_critical = nearest_on_axis,
  .product_root = sum,
  .strong_resonance = no_resonance,
  .turning_frame = same_frame,
  .words =
      &(const BwVocabulary){
          .equilibria = N_ ("Equilibria"),
          .roots = N_ ("Characteristic roots"),
          .leading_size = N_ ("largest Re λ"),
          .describe_leading = describe_flow_root,
          .one_stable = N_ ("one stable equilibrium"),
          .two_stable = N_ ("two stable equilibria"),
          .describe_cycle = describe_flow_cycle,
          .root_symbols = { "Re λ", "Im λ", "|λ|" },
          .frequency_keys = { "omega", "omegas", "omega2" },
          .frequency_symbols = { "ω", "ω₂" },
      },
};

static double
modulus (double complex root)
{
  return cabs (root);
}

static double
radial_speed (double complex root, double complex velocity)
{
  return creal (velocity * conj (root));
}

static double
angle (double complex root)
{
  return carg (root);
}

static double complex
on_circle (double frequency)
{
  return cexp (I * frequency);
}

static double complex
nearest_on_circle (double complex root)
{
  return cimag (root) == 0 ? copysign (1, creal (root)) : root / cabs (root);
}

static double complex
product (double complex a, double complex b)
{
  return a * b;
}

static guint
root_of_unity (double complex root)
{
  for (guint k = 1; k <= 4; k++)
    if (cabs (cpow (root, k) - 1) < RESONANCE_WIDTH)
      return k;
  return 0;
}

static double complex
turn_back (double complex root)
{
  return conj (root);
}

static char *
describe_map_root (const char *root)
{
  return g_strdup_printf (_ ("Its largest multiplier is %s."), root);
}

static char *
describe_map_cycle (const char *state, const char *period, const char *least, const char *greatest)
{
  return g_strdup_printf (_ ("From its initial value, %s settles on a cycle of period %s, between %s and %s."),
                          state, period, least, greatest);
}

const BwDynamics bw_dynamics_map = {
  .tick = 1,
  .still_root = 1,
  .size = modulus,
  .size_speed = radial_speed,
  .frequency = angle,
  .critical_root = on_circle,
  .nearest_critical = nearest_on_circle,
  .product_root = product,
  .strong_resonance = root_of_unity,
  .turning_frame = turn_back,
  .words =
      &(const BwVocabulary){
          .equilibria = N_ ("Fixed points"),
          .roots = N_ ("Multipliers"),
          .leading_size = N_ ("largest |μ|"),
          .describe_leading = describe_map_root,
          .one_stable = N_ ("one stable fixed point"),
          .two_stable = N_ ("two stable fixed points"),
          .describe_cycle = describe_map_cycle,
          .root_symbols = { "Re μ", "Im μ", "|μ|" },
          .frequency_keys = { "theta", "thetas", "theta2" },
          .frequency_symbols = { "θ", "θ₂" },
      },
};

double
bw_dynamics_nearest_time (const BwDynamics *dynamics, double t)
{
  return dynamics->tick > 0 ? dynamics->tick * round (t / dynamics->tick) : t;
}

double
bw_dynamics_next_time (const BwDynamics *dynamics, double t)
{
  return dynamics->tick > 0 ? dynamics->tick * ceil (t / dynamics->tick) : t;
}
