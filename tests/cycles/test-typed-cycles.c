/* Cycles of models as people type them, and what is said where none is known. */
#include "support/bw-test-cases.h"

#include <math.h>

static const char budworm_1978[] = "param rB = 1.52\n"
                                   "param K = 355\n"
                                   "param beta = 43200\n"
                                   "param alpha = 1.11\n"
                                   "param rS = 0.095\n"
                                   "param KS = 25440\n"
                                   "param KE = 1\n"
                                   "param rE = 0.92\n"
                                   "param P = 0.00195\n"
                                   "param TE = 0.03\n"
                                   "state B = 10\n"
                                   "state S = 7000\n"
                                   "state E = 1\n"
                                   "B' = rB*B*(1 - B/(K*S)*(TE^2+E^2)/E^2) - beta*B^2/((alpha*S)^2 + B^2)\n"
                                   "S' = rS*S*(1 - S*KE/(E*KS))\n"
                                   "E' = rE*E*(1 - E/KE) - P*B/S*E^2/(TE^2+E^2)\n";

static const char juveniles[] = "param tau = 1 in [0, 12]\n"
                                "param dj = 0.1\n"
                                "state x1 = 0.5 in [0, 2]\n"
                                "state y = 0.5 in [0, 5]\n"
                                "state yj = 0 in [0, 20]\n"
                                "x1' = x1*(1 - x1) - x1*y\n"
                                "y' = 10*exp(-dj*tau)*x1(t-tau)*y(t-tau) - 0.5*y\n"
                                "yj' = 10*x1*y - 10*exp(-dj*tau)*x1(t-tau)*y(t-tau) - dj*yj\n";

static const char blowflies_in_days[] = "param P = 8\n"
                                        "param N0 = 600\n"
                                        "param delta = 0.175\n"
                                        "param TD = 14.8\n"
                                        "state N = 100\n"
                                        "N' = P*N(t-TD)*exp(-N(t-TD)/N0) - delta*N\n";

static const char food_chain[] = "param b = 3 in [2, 6.2]\n"
                                 "state x = 0.8\n"
                                 "state y = 0.2\n"
                                 "state z = 8\n"
                                 "x' = x*(1 - x) - 5*x*y/(1 + b*x)\n"
                                 "y' = 5*x*y/(1 + b*x) - 0.1*y*z/(1 + 2*y) - 0.4*y\n"
                                 "z' = 0.1*y*z/(1 + 2*y) - 0.01*z\n";

#define LOGISTIC "param r = 3.2\nstate u = 0.3\nnext u = r*u*(1 - u)"

/* The orbit u² + v² = m has the multiplier exp (−4πm), and w makes up the total. */
#define CLOSED                                                                                                     \
  "param m = 0.1\nstate u = 0.5\nstate v = 0\nstate w = 3\nlet g = m - u^2 - v^2\nu' = g*u - v + (u + w - "        \
  "3.5)\nv' = g*v + u\nw' = v - g*u - (u + w - 3.5)"

/* The circles (R − 2)² + m² = 1, where R = u² + v², form a closed branch. The origin is stable all along. */
#define ISOLA                                                                                                      \
  "param m = 1.8\nstate u = 2\nstate v = 0\nlet g = 1 - m^2 - (u^2 + v^2 - 2)^2\nu' = g*u - v\nv' = g*v + u"

static const BwTestCase cases[] = {
  { "wherever-the-slider-is",
    "cycles",
    budworm_1978,
    "set rB=0.5; vary=rB=0.1:3; at=1.52",
    { DIGITS ("at[unstable=0][0].period", 51.32987), DIGITS ("at[unstable=0][0].max.B", 5867706) } },
  { "beside-a-stable-equilibrium",
    "cycles",
    ISOLA,
    "vary=m=-2:2; at=0",
    { NEAR ("branches.length", 1, 0.5), DIGITS ("at[unstable=0][0].max.u", 1.7320508),
      DIGITS ("at[unstable=1][0].max.u", 1), NEAR ("no_attractor.length", 0, 0.5) } },
  { "passive-state",
    "cycles",
    juveniles,
    "vary=tau=0:3; at=1",
    { IS ("status", "ok"), DIGITS ("at[unstable=0][0].period", 32.2713366) } },
  { "none-from-negative-populations",
    "cycles",
    blowflies_in_days,
    NULL,
    { IS ("status", "ok"), NEAR ("branches[min.N[0]<0].length", 0, 0.5) } },
  { "within-a-total",
    "cycles",
    CLOSED,
    "vary=m=-0.1:0.2; at=0.1",
    { IS ("at[0].stability", "stable"), NEAR ("at[0].multipliers.length", 1, 0.5),
      DIGITS ("at[0].multipliers[0].re", 0.2846095433), DIGITS ("at[0].max.w", 3.8162278) } },

  /* The logistic map doubles at 3, 1 + √6, 3.544090, 3.564407 and 3.568759. */
  { "more-doublings",
    "cycles",
    LOGISTIC,
    "vary=r=2.9:3.58; doublings=4; simulation=false",
    { DIGITS ("points[3].value", 3.568759), DIGITS ("no_attractor.length", 1) } },
  /* The values are AUTO-07p's. */
  { "food-chain",
    "cycles",
    food_chain,
    "doublings=0; simulation=false",
    { NEAR ("points.length", 9, 0.5), NEAR ("points[type=period-doubling][0].value", 2.29088, 1e-5),
      NEAR ("points[type=period-doubling][4].value", 2.69142, 1e-5),
      NEAR ("points[type=cycle-fold][2].value", 2.89576, 1e-5) } },
  { "gap",
    "cycles",
    LOGISTIC,
    "vary=r=2.9:3.56; doublings=1; simulation=false",
    { DIGITS ("no_attractor[0].from", 3.4494897), DIGITS ("no_attractor[0].to", 3.56),
      NEAR ("notices.length", 1, 0.5) } },
  { "centre",
    "cycles",
    "param a = 1\nstate u = 1\nstate v = 0.5\nu' = u*(a - v)\nv' = v*(u - 1)",
    "vary=a=0.5:2",
    { NEAR ("branches.length", 0, 0.5), NEAR ("notices.length", 1, 0.5) } },
};

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  bw_test_add_cases (cases, G_N_ELEMENTS (cases));
  return g_test_run ();
}
