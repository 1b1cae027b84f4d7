/* Periods, exponents, orbit diagrams, planes and basins, against closed forms and published values. */
#include "support/bw-test.h"

#include <math.h>

#define LOGISTIC                                                                                                   \
  "param r = 4 in [2.5, 4]\nparam h = 0 in [0, 0.1]\nstate u = 0.3 in [0, 1]\nnext u = r*u*(1 - u) - h"
#define HENON "state u = 0\nstate v = 0\nnext u = 1 - 1.4*u^2 + v\nnext v = 0.3*u"
#define LORENZ                                                                                                     \
  "param r = 28\nstate u = 1\nstate v = 1\nstate w = 20\nu' = 10*(v - u)\nv' = u*(r - w) - v\nw' = u*v - 8/3*w"
#define ROSSLER                                                                                                    \
  "param c = 5.7\nstate u = 1\nstate v = 1\nstate w = 0\nu' = -v - w\nv' = u + 0.2*v\nw' = 0.2 + w*(u - c)"
#define MACKEY_GLASS "param tau = 17\nstate u = 1.2\nu' = 0.2*u(t - tau)/(1 + u(t - tau)^10) - 0.1*u"
#define VAN_DER_POL "param mu = 1\nstate u = 2\nstate v = 0\nu' = v\nv' = mu*(1 - u^2)*v - u"
#define HOPF                                                                                                       \
  "param m = 1 in [-1, 1]\nparam w = 2 in [1, 3]\nstate u = 0.5\nstate v = 0\nlet g = m - u^2 - v^2\nu' = g*u - "  \
  "w*v\nv' = g*v + w*u"
#define CIRCLE                                                                                                     \
  "set k=50000; set eta=3.72; set beta=8.47; set rho=5; set S_max=10; set delta=1; set r=0.9; init N=4.3; init "   \
  "S=1.37; set h=0.2; "

/* A value in an analysis's JSON: text, or a number within an absolute error. */
typedef struct
{
  const char *path, *text;
  double value, error;
} Check;

typedef struct
{
  const char *name, *analysis, *model, *options;
  Check checks[5];
} Case;

#define IS(path, text)                                                                                             \
  {                                                                                                                \
    path, text                                                                                                     \
  }
#define NEAR(path, value, error)                                                                                   \
  {                                                                                                                \
    path, NULL, value, error                                                                                       \
  }
#define DIGITS(path, value) NEAR (path, value, 1e-5 * (value))
#define CYCLE(period, lo, hi)                                                                                      \
  {                                                                                                                \
    IS ("verdict", "periodic"), DIGITS ("period", period), DIGITS ("min", lo), DIGITS ("max", hi)                  \
  }

static const Case cases[] = {
  { "zero-delay",
    "simulate",
    "forest-delay",
    "set tau=0; time=2; samples=3",
    { DIGITS ("states.z[2]", 0.03954763243), DIGITS ("states.y[2]", 0.7315312648) } },
  { "tiny-delay",
    "simulate",
    "forest-delay",
    "set tau=0.0001; time=2; samples=3",
    { NEAR ("states.y[2]", 0.7315311449, 1e-8) } },
  { "standing-wave",
    "simulate",
    "stage-diffusion",
    "set tau=0.205; time=20.5; samples=3; positions=5",
    { DIGITS ("states.u[2][0]", 1.172858397), DIGITS ("states.u[2][4]", 1.13258512) } },
  { "outbreak",
    "simulate",
    "stage-diffusion",
    "time=7; samples=3; positions=5",
    { DIGITS ("states.u[2][0]", 35.39140094), DIGITS ("states.u[2][3]", 15.86858181) } },
  { "strip",
    "simulate",
    "ludwig-diffusion",
    "time=10; samples=3; positions=5",
    { NEAR ("states.u[2][0]", 0, 1e-12), NEAR ("states.u[2][2]", 9.068601807, 1e-3) } },
  { "collapse",
    "simulate",
    "harvest-constant",
    "set H=5; time=100",
    { IS ("status", "diverged"), IS ("stopped.cause", "blow-up") } },
  { "named",
    "simulate",
    "state u = 1\nlet gap = u - u(t - 1)\nu' = -u(t - 1)",
    "time=2; samples=5; show=gap",
    { NEAR ("expressions.gap[1]", -0.5, 1e-9), NEAR ("expressions.gap[4]", -0.5, 1e-9) } },
  { "swap",
    "simulate",
    "state u = 1\nstate v = 2\nnext u = v\nnext v = u + t",
    "time=3",
    { NEAR ("states.u[3]", 3, 1e-15), NEAR ("states.v[3]", 3, 1e-15) } },
  { "step",
    "simulate",
    "domain x in [0, 1] neumann\nstate u = if(x < 0.3, 1, 0)\nu' = laplacian(u)",
    "time=0.1; samples=2; positions=5",
    { NEAR ("states.u[0][1]", 1, 1e-12), NEAR ("states.u[1][0]", 0.497808705, 1e-4) } },
  { "long-cycle", "period", LOGISTIC, "set r=3.5699", { NEAR ("period", 128, 0.1) } },
  { "pulse",
    "simulate",
    "state u = 0\nu' = if(abs(t - 5) < 0.001, 500, 0)",
    "time=100; samples=2",
    { DIGITS ("states.u[1]", 1) } },
  { "yearly-pulses",
    "simulate",
    "state u = 1\nu' = -u*heaviside(cos(2*pi*t) - cos(0.001*pi))",
    "time=1000; samples=2",
    { DIGITS ("states.u[1]", 0.36787944) } },
  { "inflow",
    "simulate",
    "state u = 0\nu' = 1e6*heaviside(t - 100)",
    "time=101; samples=2",
    { DIGITS ("states.u[1]", 1e6) } },
  { "runaway",
    "period",
    "state H = 25\nstate P = 10\nnext H = 2*H*exp(-0.068*P)\nnext P = H*(1 - exp(-0.068*P))",
    "time=80",
    { IS ("verdict", "undecided") } },
  { "decay",
    "profile",
    "domain x in [0, pi] neumann\nstate u = cos(x)\nu' = laplacian(u)",
    "at=1",
    { DIGITS ("states.u[0]", 0.36787944) } },
  { "standing-wave",
    "modes",
    "stage-diffusion",
    "set tau=0.205; time=200",
    { IS ("verdict", "inhomogeneous"), NEAR ("strongest", 1, 0.1) } },
  { "uniform", "modes", "stage-diffusion", "time=300", { IS ("verdict", "homogeneous") } },

  { "forest", "period", "forest-delay", "time=6000", CYCLE (6.494370613, 0.02338560247, 0.04952838475) },
  { "stage", "period", "stage-delay", "time=300", CYCLE (2.134314988, 0.8906613557, 2.224325691) },
  { "field", "period", "stage-field", "time=400", CYCLE (13.32893295, 30916.68327, 10866983.41) },
  { "outbreaks", "period", "stage-diffusion", "time=600", CYCLE (22.57277541, 0.3879450507, 228.2275732) },
  { "slow-outbreaks", "period", "stage-diffusion", "set tau=2.75", CYCLE (27.96902497, 0.2367863933, 439.5874388) },
  { "van-der-pol",
    "period",
    VAN_DER_POL,
    NULL,
    { DIGITS ("period", 6.6632868593), DIGITS ("max", 2.0086198609), NEAR ("dominant_period", 6.6633, 0.01) } },
  { "relaxation", "period", VAN_DER_POL, "set mu=1000; time=20000", { NEAR ("period", 1614.4011, 0.01) } },
  { "weak-fundamental",
    "period",
    "state u = 0\nu' = -u + cos(2*t) + 0.01*cos(t)",
    "time=400",
    { DIGITS ("period", 2 * G_PI), NEAR ("dominant_period", G_PI, 0.01) } },
  { "doubled",
    "period",
    ROSSLER,
    "set c=3.5; time=2000",
    { IS ("verdict", "periodic"), NEAR ("period", 11.55, 0.05) } },
  { "dying", "period", "forest-delay", "set tau=1.51; time=6000", { IS ("verdict", "steady") } },
  { "dying-slowly", "period", HOPF, "set m=-0.001; time=600", { IS ("verdict", "steady") } },
  { "settling-slowly", "period", HOPF, "set m=0.004; time=600", { IS ("verdict", "periodic") } },
  { "extinct", "period", "stage-diffusion", "set tau=15; time=2000", { IS ("verdict", "steady") } },
  { "torus",
    "period",
    "state u = 0\nstate p = 0\nu' = -u + cos(p) + cos(sqrt(2)*p)\np' = 1",
    "time=2000",
    { IS ("verdict", "quasiperiodic") } },
  { "chaos", "period", LORENZ, NULL, { IS ("verdict", "aperiodic") } },
  { "delayed-chaos", "period", MACKEY_GLASS, NULL, { IS ("verdict", "aperiodic") } },
  { "too-short", "period", "stage-field", "time=14", { IS ("verdict", "undecided"), IS ("status", "unresolved") } },
  { "drift", "period", "state u = 0\nu' = 1", "time=100", { IS ("verdict", "undecided") } },
  { "heteroclinic",
    "period",
    "state a = 0.3\nstate b = 0.2\nstate c = 0.1\nlet f(p, q, r) = p*(1 - p - 0.8*q - 1.3*r)\na' = f(a, b, c)\nb' "
    "= f(b, c, a)\nc' = f(c, a, b)",
    "time=500",
    { IS ("verdict", "undecided") } },
  { "underflow", "period", "state u = 0.5\nu' = 8*u*(1 - u(t - 1))", "time=4000", { IS ("verdict", "undecided") } },
  { "rounded-to-zero",
    "period",
    "state u = 0.5\nnext u = u*exp(8*(1 - u))",
    NULL,
    { NEAR ("exponent", 8, 1e-6), IS ("notices[0]", "The solution rests where a disturbance would grow. It may be "
                                                    "there only through rounding, or through its exact start.") } },
  { "deep-crash", "period", "state u = 0.5\nu' = 5*u*(1 - u(t - 1))", "time=50", { IS ("verdict", "undecided") } },
  { "map-near-a-doubling",
    "period",
    LOGISTIC,
    "set r=3.4494; time=1000",
    { IS ("notices[0]", "The cycle is still drifting: a longer run may change these numbers.") } },
  { "map-three", "period", LOGISTIC, "set r=3.83", { NEAR ("period", 3, 1e-9) } },
  { "map-dying-alternation", "period", LOGISTIC, "set r=2.999; time=4000", { IS ("verdict", "steady") } },
  { "map-circle", "period", "forest-map", CIRCLE "time=200000", { IS ("verdict", "quasiperiodic") } },
  { "map-chaos", "period", "forest-map", "set h=0.35; time=20000", { IS ("verdict", "aperiodic") } },
  { "map-escape",
    "period",
    "forest-map",
    "set h=0.4; time=20000",
    { IS ("verdict", "diverged"), IS ("status", "diverged") } },

  { "logistic", "lyapunov", LOGISTIC, NULL, { NEAR ("exponents[0]", G_LN2, 1e-3) } },
  { "henon",
    "lyapunov",
    HENON,
    "count=2",
    { NEAR ("exponents[0]", 0.4192, 0.005), NEAR ("exponents[1]", -1.6232, 0.005) } },
  { "forest-map",
    "lyapunov",
    "forest-map",
    "set h=0.35; count=2",
    { NEAR ("exponents[0]", 0.357, 0.005), NEAR ("exponents[1]", -0.482, 0.005) } },
  { "sweep",
    "lyapunov",
    LOGISTIC,
    "vary=r=2.5:4.5; steps=5",
    { NEAR ("exponents[0][0]", -G_LN2, 1e-9), NEAR ("exponents[3][0]", G_LN2, 0.01),
      IS ("statuses[4]", "diverged") } },
  { "lorenz",
    "lyapunov",
    LORENZ,
    "count=3; time=3000",
    { NEAR ("exponents[0]", 0.9056, 0.02), NEAR ("exponents[1]", 0, 0.003),
      NEAR ("exponents[2]", -14.572, 0.02) } },
  { "stiff",
    "lyapunov",
    "state u = 1\nstate v = 1\nu' = -0.5*u\nv' = 1e6*(u - v)",
    "time=100",
    { NEAR ("exponents[0]", -0.5, 1e-3) } },
  /* λ = −e^{−λ} has the roots −0.318132 ± 1.337i and −2.062278 ± 7.589i. */
  { "delay",
    "lyapunov",
    "state u = 1\nu' = -u(t - 1)",
    "count=3; time=1000",
    { NEAR ("exponents[0]", -0.318132, 0.002), NEAR ("exponents[1]", -0.318132, 0.002),
      NEAR ("exponents[2]", -2.062278, 0.002) } },
  { "cycle", "lyapunov", "forest-delay", "set tau=1.7; time=4000", { NEAR ("exponents[0]", 0, 0.002) } },
  { "space",
    "lyapunov",
    "domain x in [0, pi] dirichlet\nstate u = sin(x)\nu' = laplacian(u) + u/2 - u^3",
    "count=2; time=50",
    { NEAR ("exponents[0]", -0.5, 1e-3), NEAR ("exponents[1]", -3.5, 1e-3) } },
  { "space-and-delay",
    "lyapunov",
    "stage-diffusion",
    "set tau=15; time=600; init u=0.001; grid=8",
    { NEAR ("exponents[0]", -0.07051, 0.003) } },

  /* The two-cycle is (r + 1 ± √((r − 3)(r + 1)))/2r. */
  { "map",
    "orbits",
    LOGISTIC,
    "vary=r=2.5:3.2; steps=2",
    { DIGITS ("points[0][0]", 0.6), DIGITS ("points[1][0]", 0.5130445095),
      DIGITS ("points[1][1]", 0.7994554905) } },
  { "flow",
    "orbits",
    HOPF,
    "vary=m=0.25:1; steps=2; time=100",
    { NEAR ("points[0][0]", -0.5, 1e-5), NEAR ("points[1][0]", -1, 1e-5) } },
  { "flow",
    "plane",
    HOPF,
    "vary=m=-1:1; vary2=w=1:2; steps=4; time=200",
    { IS ("regime[0][1]", "steady"), IS ("regime[0][2]", "periodic"), NEAR ("period[3][3]", G_PI, 1e-4),
      NEAR ("amplitude[0][3]", 2, 1e-4), NEAR ("exponent[0][0]", -1, 0.01) } },
  { "map",
    "plane",
    LOGISTIC,
    "vary=r=2.8:4.3; vary2=h=0:0.001; steps=5",
    { IS ("regime[0][0]", "steady"), NEAR ("period[0][1]", 2, 1e-9), NEAR ("period[0][2]", 8, 1e-9),
      IS ("regime[0][3]", "aperiodic"), IS ("regime[0][4]", "diverged") } },
  { "competition",
    "basins",
    "state u = 1 in [0, 1]\nstate v = 1 in [0, 1.01]\nu' = u*(1 - u - 2*v)\nv' = v*(1 - v - 2*u)",
    "steps=10",
    { NEAR ("attractors[0].share", 0.55, 1e-9), NEAR ("attractors[0].max.v", 1, 1e-4),
      NEAR ("attractors[1].max.u", 1, 1e-4), NEAR ("attractor[2][3]", 1, 1e-9) } },
  /* At R = 0.45 the threshold is u = 2.327. */
  { "refuge",
    "basins",
    "ludwig",
    "vary=R=0.449:0.451; y-range=2.2:2.4; steps=4",
    { NEAR ("attractor[1][2]", 0, 1e-9), NEAR ("attractor[3][2]", 1, 1e-9) } },
};

static void
test_case (gconstpointer data)
{
  const Case *one = data;
  g_autoptr (JsonNode) json = bw_test_json (one->analysis, one->model, one->options);

  for (const Check *check = one->checks; check < one->checks + G_N_ELEMENTS (one->checks) && check->path != NULL;
       check++)
    if (check->text != NULL)
      g_assert_cmpstr (bw_test_string (json, check->path), ==, check->text);
    else
      g_assert_cmpfloat_with_epsilon (bw_json_path_number (json, check->path), check->value, check->error);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autofree char *path = g_strconcat ("/", cases[i].analysis, "/", cases[i].name, NULL);

      g_test_add_data_func (path, &cases[i], test_case);
    }
  return g_test_run ();
}
