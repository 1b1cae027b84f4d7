/* Runs of models as people type them: in natural units, with no ranges, and with the default settings. */
#include "support/bw-test-cases.h"

#include <math.h>

static const char sir[] = "param beta = 0.5\n"
                          "param gamma = 0.1\n"
                          "param N = 1e6\n"
                          "state S = 999990\n"
                          "state I = 10\n"
                          "state R = 0\n"
                          "S' = -beta*S*I/N\n"
                          "I' = beta*S*I/N - gamma*I\n"
                          "R' = gamma*I\n";

static const char sir_births[] = "param beta = 0.5\n"
                                 "param gamma = 0.1\n"
                                 "param mu = 1/(70*365)\n"
                                 "param N = 1e6\n"
                                 "state S = 999990\n"
                                 "state I = 10\n"
                                 "state R = 0\n"
                                 "S' = mu*N - beta*S*I/N - mu*S\n"
                                 "I' = beta*S*I/N - gamma*I - mu*I\n"
                                 "R' = gamma*I - mu*R\n";

static const char seasonal_sir[] = "param R0 = 17 in [1, 30]\n"
                                   "param a = 0.08\n"
                                   "state S = 0.9\n"
                                   "state I = 0.001\n"
                                   "let b = R0*28.1*(1 + a*cos(2*pi*t))\n"
                                   "S' = 0.02 - b*S*I - 0.02*S\n"
                                   "I' = b*S*I - 28.1*I\n";

static const char slow_pattern[] = "param D = 100 in [1,100]\n"
                                   "param a = 0.01\n"
                                   "param b = 2\n"
                                   "domain x in [0, 100] neumann\n"
                                   "state u = 2.01 + 0.01*cos(pi*x/100)\n"
                                   "state v = 0.495\n"
                                   "u' = laplacian(u) + a - u + u^2*v\n"
                                   "v' = D*laplacian(v) + b - u^2*v\n";

static const char deep_troughs[] = "param a = 1.5 in [0, 1.5]\n"
                                   "state H = 5\n"
                                   "state P = 2\n"
                                   "next H = H*exp(1.5*(1 - H/10) - a*P)\n"
                                   "next P = H*(1 - exp(-a*P))\n";

static const char release[] = "param k = 500\n"
                              "state N = 10\n"
                              "state P = 0\n"
                              "N' = 0.5*N*(1 - N/1000) - 0.0001*N*P\n"
                              "P' = k*heaviside(N - 400) - P\n";

static const char late_dose[] = "state a = 0\n"
                                "state b = 0\n"
                                "state n = 0\n"
                                "a' = (5*heaviside(t - 5) - a)/10\n"
                                "b' = (a - b)/10\n"
                                "n' = (1 + b^1.73 - n)/0.005\n";

static const char faint_source[] = "domain x in [0, 100] neumann\n"
                                   "state u = if(x < 10, 1, 0)\n"
                                   "u' = 0.01*laplacian(u) + u*(1 - u) + 1e-9*heaviside(x - 80)\n";

static const char daily_dose[] = "param w = 0.01\n"
                                 "state z = 0.1\n"
                                 "z' = if(mod(t,1) < w, 1/w, 0) - 0.1*z\n";

static const BwTestCase cases[] = {
  { "peak-between-samples",
    "simulate",
    sir_births,
    "time=36500; samples=11",
    { DIGITS ("extremes.I.max", 478075.44), DIGITS ("extremes.I.t_max", 32.68416) } },

  /* The epidemic is over by day 100. Its peak is N − (N/R₀)(1 + log (R₀S₀/N)). */
  { "as-long-as-the-epidemic",
    "simulate",
    sir,
    NULL,
    { NEAR ("settings.time", 285, 215), DIGITS ("extremes.I.max", 478114.4175) } },
  { "slowest-time-scale",
    "orbits",
    seasonal_sir,
    "state=I; vary=R0=4.9975:6; steps=2",
    { NEAR ("points[0][0]", 0.0003763, 8e-7), NEAR ("points[0][-1]", 0.0008029, 16e-7) } },
  { "pattern-is-waited-for",
    "modes",
    slow_pattern,
    NULL,
    { IS ("status", "ok"), IS ("verdict", "inhomogeneous") } },
  { "pattern-yet-to-come", "modes", slow_pattern, "time=10", { IS ("status", "unresolved") } },
  { "no-false-extinction", "lyapunov", deep_troughs, "time=200000", { NEAR ("exponents[0]", -0.035, 0.015) } },
  { "underflow-is-no-blow-up",
    "plane",
    "param r = 1 in [0.05, 2]\nparam tau = 1 in [0.1, 6]\nstate u = 20\nu' = r*u*(1 - u(t - tau)/50)",
    "vary=r=1.7214285714285713:2; vary2=tau=5.1571428571428575:6; steps=2; curves=false",
    { IS ("status", "unresolved"), IS ("regime[1][0]", "undecided"), IS ("regime[1][1]", "undecided") } },
  { "patch-under-a-kernel",
    "simulate",
    "domain x in [0, 4] neumann\nstate u = 1\nu' = laplacian(u) + u*(if(x < 1.3, 1, -1) - nearby(u, 1))",
    "time=1; grid=64; samples=2",
    { IS ("notices[-1]", "A rate jumps from place to place, and a grid of 64 knows where only to half a cell. A "
                         "finer grid shows how much that matters.") } },
  { "switch-is-no-blow-up",
    "simulate",
    release,
    "time=200; samples=2",
    { IS ("status", "ok"), DIGITS ("states.N[1]", 900), DIGITS ("states.P[1]", 500) } },

  /* 1 + 5^1.73 */
  { "trial-step-below-zero",
    "simulate",
    late_dose,
    "time=400; samples=2",
    { IS ("status", "ok"), DIGITS ("states.n[1]", 17.18892859) } },
  { "source-away-from-the-middle",
    "simulate",
    faint_source,
    "time=22; samples=2; positions=2",
    { NEAR ("states.u[1][1]", 0.7818933459, 7e-4) } },
  { "twenty-thousandth-pulse",
    "simulate",
    daily_dose,
    "time=20000; samples=2",
    { DIGITS ("states.z[1]", 9.513087696) } },
};

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  bw_test_add_cases (cases, G_N_ELEMENTS (cases));
  return g_test_run ();
}
