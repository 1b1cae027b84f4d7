#include "numerics/space/bw-field.h"
#include "support/bw-test-cases.h"
#include "support/bw-test.h"

#include <math.h>

#define RIVER                                                                                                      \
  "param L = 10\ndomain x in [0, L] dirichlet\nboundary left: grad(u) = u\nstate u = 0.5 in [0, 5]\nu' = "         \
  "laplacian(u) - grad(u) + u*(1 - u)"
#define TAXIS(growth)                                                                                              \
  "param chi = 5\ndomain x in [0, pi] neumann\nstate u = 1 + 0.1*cos(x)\nstate v = 1\nu' = laplacian(u) - "        \
  "chi*div(u*grad(v))" growth "\nv' = laplacian(v) + u - v"
#define CUBIC(ends)                                                                                                \
  "param r = 1\ndomain x in [0, pi] " ends "\nstate u = 0.5*sin(x) in [-3, 3]\nu' = laplacian(u) + r*u - u^3"
#define NAGUMO                                                                                                     \
  "param a = 0.25\ndomain x in [0, 100] dirichlet\nstate u = if(x < 20, 1, 0)\nu' = laplacian(u) + u*(1 - u)*(u "  \
  "- a)"
#define PATCH                                                                                                      \
  "param l = 2\ndomain x in [0, 20] neumann\nstate u = 0.5\nu' = laplacian(u) + u*(if(abs(x - 10) < l/2, 1, -1) "  \
  "- u)"
#define SIX_DIGITS(path, value) NEAR (path, value, 1e-6 * (value))

static const BwTestCase cases[] = {
  /* Bratu's problem; the value is from its closed form. */
  { "fold",
    "patterns",
    "param a = 1\ndomain x in [0, 1] dirichlet\nstate u = 0 in [0, 3]\nu' = laplacian(u) + a*exp(u)",
    "vary=a=1:4",
    { IS ("status", "ok"), SIX_DIGITS ("points[type=fold][0].value", 3.513830719) } },
  /* 4π/(3√3) */
  { "river",
    "patterns",
    RIVER,
    "vary=L=1:4",
    { IS ("status", "ok"), SIX_DIGITS ("points[type=branch][0].value", 2.418399152) } },
  { "delay",
    "patterns",
    "param tau = 1\ndomain x in [0, 1] neumann\nstate u = 1 in [0.5, 2]\nu' = laplacian(u) + u*(1 - u(t - tau))",
    "vary=tau=0:2",
    { SIX_DIGITS ("points[type=hopf][0].value", G_PI_2), SIX_DIGITS ("points[type=hopf][0].omega", 1) } },
  { "conserved",
    "patterns",
    TAXIS (""),
    "vary=chi=1.8:2.1; at=2.05",
    { SIX_DIGITS ("points[0].value", 2), SIX_DIGITS ("at[1].mean.u", 1), IS ("at[0].stability", "unstable"),
      IS ("at[1].stability", "stable") } },
  /* Two kinks attract each other, and their shift is no instability. */
  { "circle",
    "patterns",
    CUBIC ("periodic"),
    "vary=r=3:6; at=5",
    { SIX_DIGITS ("points[0].value", 4), NEAR ("at[1].unstable", 3, 0.5), NEAR ("at[2].unstable", 1, 0.5) } },
  /* tan(l/2) = tanh(10 − l/2) */
  { "patch",
    "patterns",
    PATCH,
    "vary=l=1:2",
    { IS ("status", "ok"), SIX_DIGITS ("points[0].value", 1.570796307) } },
  /* v² = 4(1 − k²) with tan(kL) = −2k/v. Its disturbances grow downstream by e⁶⁰. */
  { "long-river",
    "patterns",
    "param v = 2\ndomain x in [0, 60] dirichlet\nboundary left: grad(u) = v*u\nstate u = 0.5\nu' = laplacian(u) - "
    "v*grad(u) + u*(1 - u)",
    "vary=v=1.9972:2.1",
    { IS ("status", "ok"), SIX_DIGITS ("points[0].value", 1.997345871) } },
  /* The empty state has hundreds of unstable roots. The other has ω = √(b² − 1) and τ = acos(1/b)/ω, with b = −2.
   */
  { "long-delay",
    "patterns",
    "param tau = 1\ndomain x in [0, 0.1] neumann\nstate u = 1\nu' = laplacian(u) - u + 1e3*u(t - tau)/(1 + 999*u(t "
    "- tau)^3.003003003)",
    "vary=tau=1.1:1.3; at=1.2",
    { IS ("status", "ok"), SIX_DIGITS ("points[0].value", 1.209199576), IS ("at[0].stability", "unstable"),
      IS ("at[1].stability", "stable") } },
  /* Its total follows the parameter: χm = 2. */
  { "swept-total",
    "patterns",
    "param m = 1\ndomain x in [0, pi] neumann\nstate u = m\nstate v = 1\nu' = laplacian(u) - 4*div(u*grad(v))\nv' "
    "= laplacian(v) + u - v",
    "vary=m=0.4:0.51",
    { SIX_DIGITS ("points[0].value", 0.5) } },
  /* Each species alone, at its capacity. */
  { "one-absent",
    "pattern",
    "param a = 2\ndomain x in [0, 1] neumann\nstate u = 1\nstate v = 0.1\nu' = laplacian(u) + u*(1 - u - v/a)\nv' "
    "= laplacian(v) + v*(3 - v - 2*a*u)",
    "vary=a=1.9:2.1; number=2",
    { NEAR ("max.u", 0, 1e-9), SIX_DIGITS ("max.v", 3) } },
  /* The Hopf curve is B = 5, and mode 4 has B = 1 + k² + 4(1 + 1/k²)/D with k = π/3. */
  { "turing-hopf",
    "curves",
    "param D = 3\nparam B = 4\ndomain x in [0, 12] neumann\nstate u = 2\nstate v = 2\nu' = laplacian(u) + 2 - (B + "
    "1)*u + u^2*v\nv' = D*laplacian(v) + B*u - u^2*v",
    "vary=D=2.55:2.7; vary2=B=4.9:5.1; regions=false",
    { SIX_DIGITS ("points[turing=true][0].values.D", 2.634023019) } },
  /* The sum u + v diffuses at half the rate. */
  { "stiff",
    "simulate",
    "domain x in [0, pi] neumann\nstate u = 1 + cos(x)\nstate v = 0\nu' = laplacian(u) - 1e7*(u - v)\nv' = 1e7*(u "
    "- v)",
    "time=2; samples=2; positions=2",
    { SIX_DIGITS ("states.v[1][0]", 0.6839397206) } },
  { "river",
    "findings",
    RIVER,
    "part=now",
    { IS ("patterns[1].stability", "stable"), SIX_DIGITS ("patterns[1].max.u", 0.9694404613) } },
  /* χ = (1 + n²)²/n² */
  { "taxis",
    "bifurcations",
    TAXIS (" + u*(1 - u)"),
    "vary=chi=0:7",
    { SIX_DIGITS ("points[mode=1][0].value", 4), SIX_DIGITS ("points[mode=2][0].value", 6.25) } },
  /* d = −sin k / k³ with k = 1.3π */
  { "kernel",
    "bifurcations",
    "param d = 0.01\ndomain x in [0, 10] neumann\nstate u = 1 in [0.1, 20]\nu' = d*laplacian(u) + u*(1 - nearby(u, "
    "1))",
    "vary=d=0.0115:0.02",
    { SIX_DIGITS ("points[mode=13][0].value", 0.01187621277) } },
  /* In mode 2, |P(iω)| = |Q(iω)| gives ω, and then τ. */
  { "memory",
    "switches",
    "movement-by-memory",
    "vary=tau=0:3",
    { SIX_DIGITS ("curves[n=2][0].zeros[0]", 1.859588232) } },
  { "backward",
    "simulate",
    "domain x in [0, 1] neumann\nstate u = 1 + 0.1*cos(pi*x)\nu' = div(-u*grad(u))",
    "time=1",
    { IS ("stopped.cause", "ill-posed") } },
  /* (1 − 2a)/√2, until a = −1/2; then 2√−a. */
  { "bistable", "front", NAGUMO, NULL, { IS ("kind", "bistable"), SIX_DIGITS ("speed", 0.5 / G_SQRT2) } },
  { "pushed", "front", NAGUMO, "set a=-0.3", { IS ("kind", "pushed"), SIX_DIGITS ("speed", 1.6 / G_SQRT2) } },
  { "pulled", "front", NAGUMO, "set a=-1", { IS ("kind", "pulled"), SIX_DIGITS ("speed", 2) } },
  { "reversal", "front", NAGUMO, "vary=a=0.3:0.6; steps=3", { SIX_DIGITS ("points[0].value", 0.5) } },
  { "leftward-in-a-drift",
    "front",
    "domain x in [0, 9] neumann\nstate u = if(x > 5, 1, 0)\nu' = laplacian(u) - 0.5*grad(u) + u*(1 - u)",
    NULL,
    { NEAR ("speed", -1.5, 1e-6) } },
  /* With jumps alone, the speed is the least of e^{λ²/2}/λ. */
  { "no-diffusion",
    "front",
    "domain x in [0, 9] neumann\nstate u = if(x < 5, 1, 0)\nu' = gaussian(u, 1) - u + u*(1 - u)",
    NULL,
    { IS ("kind", "pulled"), SIX_DIGITS ("speed", 1.648721271) } },
  /* A kernel that is even and a growth that is odd about 1/2 make a standing front. */
  { "map",
    "front",
    "domain x in [0, 9] neumann\nstate u = if(x < 5, 1, 0)\nnext u = gaussian(3*u^2 - 2*u^3, 1)",
    NULL,
    { IS ("kind", "bistable"), NEAR ("speed", 0, 1e-6) } },
  { "no-step",
    "front",
    "domain x in [0, 9] neumann\nstate u = 0.5\nu' = laplacian(u) + u*(1 - u)",
    NULL,
    { IS ("status", "unresolved"), IS ("cause", "no-step") } },
};

/* Of ∂/∂x (u ∂u/∂x) at u = 2 + cos 3πx. */
static double
find_rate_error (const BwSystem *system, guint count)
{
  g_autoptr (BwField) field = bw_field_new (system, count);
  g_autofree double *y = g_new (double, field->size), *rate = g_new (double, field->size);
  const double k = 3 * G_PI;
  double error = 0;

  for (guint node = 0; node < field->size; node++)
    y[node] = 2 + cos (k * bw_elements_place (&field->elements, node));
  bw_field_rate (field, 0, y, NULL, 0, rate);
  for (guint node = 0; node < field->size; node++)
    {
      const double x = bw_elements_place (&field->elements, node);

      error = fmax (error, fabs (rate[node] + k * k * (2 * cos (k * x) + cos (2 * k * x))));
    }
  return error;
}

static void
test_order (void)
{
  g_autoptr (BwSystem) system =
      bw_test_system ("domain x in [0, 1] neumann\nstate u = 1\nu' = div(u*grad(u))", NULL);

  g_assert_cmpfloat (log2 (find_rate_error (system, 8) / find_rate_error (system, 16)), >, BW_DEGREE - 1.5);
}

static void
test_totals (void)
{
  g_autoptr (BwSystem) system = bw_test_system (TAXIS (" + nearby(u, 0.7) - gaussian(u, 0.4)"), NULL);
  g_autoptr (BwField) field = bw_field_new (system, 8);
  g_autofree double *y = g_new (double, field->size), *rate = g_new (double, field->size);

  for (guint at = 0; at < field->size; at++)
    y[at] =
        2 + cos ((at < field->n_free ? 1 : 2) * G_PI * bw_elements_place (&field->elements, at % field->n_free));
  bw_field_rate (field, 0, y, NULL, 0, rate);
  g_assert_cmpfloat (fabs (rate[0]), >, 1);
  g_assert_cmpfloat (fabs (bw_elements_mean (&field->elements, rate)), <, 1e-11);
}

/* u″ + u − u³ = 0 has the half wave π / (√(1 − A²/2) M(1, √(1 − m))) at a peak A, with m = A²/(2 − A²). */
static void
test_profile (void)
{
  const double peak = 0.9, m = peak * peak / (2 - peak * peak);
  double a = 1, b = sqrt (1 - m);

  for (guint k = 0; k < 8; k++)
    {
      const double mean = (a + b) / 2;

      b = sqrt (a * b);
      a = mean;
    }

  const double r = 1 / (a * a * (1 - peak * peak / 2));
  g_autofree char *options = g_strdup_printf ("vary=r=0.5:3.5; set r=%.17g", r);
  g_autoptr (JsonNode) json = bw_test_json ("pattern", CUBIC ("dirichlet"), options);

  bw_assert_close (bw_json_path_number (json, "max.u"), peak * sqrt (r), 1e-6);
  g_assert_cmpstr (bw_test_string (json, "stability"), ==, "stable");
}

static void
test_run_stays (void)
{
  g_autoptr (JsonNode) pattern = bw_test_json ("pattern", RIVER, "vary=L=9:11");
  g_autofree char *options = g_strdup_printf ("at=0.1; hold=%s", bw_test_string (pattern, "start"));
  g_autoptr (JsonNode) soon = bw_test_json ("profile", RIVER, options),
                       late = bw_test_json ("profile", RIVER, "at=100");

  bw_assert_close (bw_json_path_number (soon, "states.u[128]"), bw_json_path_number (pattern, "states.u[128]"),
                   1e-3);
  bw_assert_close (bw_json_path_number (late, "states.u[128]"), bw_json_path_number (pattern, "states.u[128]"),
                   1e-5);
}

/* The error that a point reports covers its true one. */
static void
test_errors (void)
{
  g_autoptr (JsonNode) json = bw_test_json ("patterns", CUBIC ("dirichlet"), "vary=r=0.5:9.2");

  for (guint mode = 1; mode <= 3; mode++)
    {
      g_autofree char *value = g_strdup_printf ("points[%u].value", mode - 1),
                      *error = g_strdup_printf ("points[%u].error", mode - 1);

      g_assert_cmpfloat (bw_json_path_number (json, error), <, 1e-6 * mode * mode);
      g_assert_cmpfloat_with_epsilon (bw_json_path_number (json, value), mode * mode,
                                      bw_json_path_number (json, error));
    }
}

/* Near its onset the pattern is A √2 cos x q, with A² = −λ′ δχ over the cubic coefficient. */
static void
test_normal_form (void)
{
  const double beyond = 2e-3;
  g_autoptr (JsonNode) modes = bw_test_json ("bifurcations", TAXIS (" + u*(1 - u)"), "vary=chi=3.9:4.1");
  g_autoptr (JsonNode) grid = bw_test_json ("pattern", TAXIS (" + u*(1 - u)"), "vary=chi=3.9:4.1; set chi=4.002");
  const double half_swing = (bw_json_path_number (grid, "max.u") - bw_json_path_number (grid, "min.u")) / 2;
  const double slope = 0.25, q_u = 2 / sqrt (5);

  bw_assert_close (half_swing,
                   q_u * sqrt (-2 * slope * beyond / bw_json_path_number (modes, "points[mode=1][0].coefficient")),
                   5e-3);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  bw_test_add_cases (cases, G_N_ELEMENTS (cases));
  g_test_add_func ("/field/order", test_order);
  g_test_add_func ("/field/totals", test_totals);
  g_test_add_func ("/pattern/profile", test_profile);
  g_test_add_func ("/pattern/run-stays", test_run_stays);
  g_test_add_func ("/pattern/normal-form", test_normal_form);
  g_test_add_func ("/patterns/errors", test_errors);
  return g_test_run ();
}
