/* Models of the field in natural units and with no ranges, against closed forms and separate integrations. */
#include "support/bw-test-cases.h"

#include <math.h>

static const char measles[] = "param beta=1250\n"
                              "param sigma=365/8\n"
                              "param gamma=365/5\n"
                              "param mu=0.02\n"
                              "param N=5e7\n"
                              "state S=3e6\n"
                              "state E=100\n"
                              "state I=100\n"
                              "state R=N-3000200\n"
                              "S'=mu*N-beta*S*I/N-mu*S\n"
                              "E'=beta*S*I/N-(sigma+mu)*E\n"
                              "I'=sigma*E-(gamma+mu)*I\n"
                              "R'=gamma*I-mu*R\n";

static const char virus[] = "param lambda=1e4\n"
                            "param d=0.01\n"
                            "param k=2.4e-8\n"
                            "param delta=1\n"
                            "param p=3000\n"
                            "param c=23\n"
                            "state T=1e6\n"
                            "state I=0\n"
                            "state V=1e-3\n"
                            "T'=lambda-d*T-k*V*T\n"
                            "I'=k*V*T-delta*I\n"
                            "V'=p*I-c*V\n";

static const char malaria[] = "param a=0.3\n"
                              "param b=0.5\n"
                              "param c=0.5\n"
                              "param m=2\n"
                              "param r=0.01\n"
                              "param g=0.1\n"
                              "state h=0.001\n"
                              "state z=0\n"
                              "h'=m*a*b*z*(1-h)-r*h\n"
                              "z'=a*c*h*(1-z)-g*z\n";

static const char hassell[] = "param lambda=75\n"
                              "param a=0.003\n"
                              "param b=3.4\n"
                              "state N=100\n"
                              "next N=lambda*N/(1+a*N)^b\n";

static const char clumped_attacks[] = "param R=2\n"
                                      "param a=0.068\n"
                                      "param k=0.6\n"
                                      "state H=25\n"
                                      "state P=10\n"
                                      "next H=R*H*(1+a*P/k)^(-k)\n"
                                      "next P=H*(1-(1+a*P/k)^(-k))\n";

static const char whales[] = "param mu=0.05\n"
                             "param T=8\n"
                             "param q=2\n"
                             "param K=4e5\n"
                             "param z=2.39\n"
                             "state N=1e5\n"
                             "N'=-mu*N+mu*N(t-T)*(1+q*(1-(N(t-T)/K)^z))\n";

static const char blood_cells[] = "param s=0.4\n"
                                  "param p=5e9\n"
                                  "param g=1e-9\n"
                                  "param tau=6\n"
                                  "state N=1e9\n"
                                  "N'=-s*N+p*exp(-g*N(t-tau))\n";

static const char droop[] = "param D=0.5\n"
                            "param Sin=2e-6\n"
                            "param Vm=1e-14\n"
                            "param K=2e-7\n"
                            "param mu=1.3\n"
                            "param q0=1.6e-15\n"
                            "state S=2e-6\n"
                            "state Q=3e-15\n"
                            "state N=1e5\n"
                            "S'=D*(Sin-S)-N*Vm*S/(K+S)\n"
                            "Q'=Vm*S/(K+S)-mu*(Q-q0)\n"
                            "N'=mu*(1-q0/Q)*N-D*N\n";

static const char plankton[] = "param Vm=2\n"
                               "param ks=1\n"
                               "param m=0.1\n"
                               "param g=0.2\n"
                               "param gam=0.3\n"
                               "param Rm=1.5\n"
                               "param L=1\n"
                               "state N=1.6\n"
                               "state P=0.3\n"
                               "state Z=0.1\n"
                               "let G=Rm*(1-exp(-L*P))\n"
                               "N'=-Vm*N*P/(ks+N)+m*P+g*Z+gam*G*Z\n"
                               "P'=Vm*N*P/(ks+N)-m*P-G*Z\n"
                               "Z'=(1-gam)*G*Z-g*Z\n";

static const char patches[] = "param c1=0.2\n"
                              "param c2=0.8\n"
                              "param m=0.1\n"
                              "param D=0.1\n"
                              "state p1=0.1\n"
                              "state p2=0.1\n"
                              "p1'=c1*p1*(1-D-p1)-m*p1\n"
                              "p2'=c2*p2*(1-D-p1-p2)-m*p2-c1*p1*p2\n";

static const char critical_patch[] = "param L=100\n"
                                     "param r=0.5\n"
                                     "param D=200\n"
                                     "param K=1e4\n"
                                     "domain x in [0,L] dirichlet\n"
                                     "state u=10*sin(pi*x/L)\n"
                                     "u'=D*laplacian(u)+r*u*(1-u/K)\n";

static const char tanner[] = "param r=1\n"
                             "param K=7\n"
                             "param m=6/7\n"
                             "param D=1\n"
                             "param s=0.2\n"
                             "param h=0.5\n"
                             "state N=5\n"
                             "state P=2\n"
                             "N'=r*N*(1-N/K)-m*N*P/(D+N)\n"
                             "P'=s*P*(1-h*P/N)\n";

static const char crowded[] = "param alpha = 0.3 in [0, 1]\n"
                              "param delta = 0.05 in [0, 0.5]\n"
                              "state x = 5 in [0, 110]\n"
                              "state y = 1 in [0, 50]\n"
                              "x' = x - x*y/(1 + alpha*x) - 0.01*x^2\n"
                              "y' = -y + x*y/(1 + alpha*x) - delta*y^2\n";

static const BwTestCase cases[] = {
  /* β = (σ + μ)(γ + μ)/σ */
  { "measles",
    "bifurcations",
    measles,
    NULL,
    { IS ("status", "ok"), DIGITS ("points[type=branch][0].value", 73.052009) } },
  /* λ = dδc/kp */
  { "virus",
    "bifurcations",
    virus,
    NULL,
    { IS ("status", "ok"), DIGITS ("points[type=branch][-1].value", 3194.4444) } },
  /* a² = rg/mbc */
  { "malaria", "bifurcations", malaria, NULL, { DIGITS ("points[type=branch][-1].value", 0.04472136) } },
  /* λ = (1 − 2/b)^−b */
  { "hassell", "bifurcations", hassell, NULL, { DIGITS ("points[type=flip][0].value", 20.426455) } },
  /* P = k(R^(1/k) − 1)/a, and H = PR/(R − 1) */
  { "clumped-attacks",
    "equilibria",
    clumped_attacks,
    NULL,
    { DIGITS ("equilibria[type=spiral-sink][0].state.H", 38.378861) } },
  /* With b = 1 − qz, T = arccos (1/b)/μ√(b² − 1) */
  { "whales", "bifurcations", whales, NULL, { DIGITS ("points[type=hopf][0].value", 10.087076) } },
  { "blood-cells", "bifurcations", blood_cells, NULL, { DIGITS ("points[type=hopf][0].value", 3.3193327) } },
  /* Q = μq₀/(μ − D) */
  { "droop",
    "equilibria",
    droop,
    NULL,
    { DIGITS ("equilibria[type=sink][0].state.Q", 2.6e-15),
      NEAR ("equilibria[type=sink][0].roots[0].re", -0.5, 1e-8) } },
  /* The period is from SciPy's DOP853 at a tolerance of 10⁻¹². */
  { "plankton",
    "cycles",
    plankton,
    "vary=Vm=0.2:3; at=1.5",
    { IS ("at[0].stability", "stable"), DIGITS ("at[0].period", 16.973389), DIGITS ("conserved[0].total", 2) } },
  { "tanner", "period", tanner, NULL, { DIGITS ("period", 19.135982) } },
  /* The weaker competitor is lost at c₁ = √(mc₂/(1 − D)). */
  { "patches", "bifurcations", patches, NULL, { DIGITS ("points[unstable=0][-1].value", 0.29814240) } },
  /* L = π√(D/r) */
  { "critical-patch", "bifurcations", critical_patch, NULL, { DIGITS ("points[0].value", 62.831853) } },

  /* It starts nearer to the state without infection, and goes to T = δc/kp. */
  { "where-the-run-goes", "roots", virus, "follow=true", { DIGITS ("state.T", 319444.44) } },

  /* Its Hopf curve is reached only from a Bogdanov–Takens point. */
  { "crowded-predators",
    "curves",
    crowded,
    "vary=alpha=0:1; vary2=delta=0:2; regions=false",
    { NEAR ("points[type=bautin][-1].values.alpha", 0.956623, 1e-5) } },
  /* The roots are 1, 4 and 9, and the last lies beyond ten times the start. */
  { "beyond-a-guessed-range",
    "equilibria",
    "state u = 0.5\nu' = -0.1*(u - 1)*(u - 4)*(u - 9)",
    NULL,
    { DIGITS ("equilibria[2].state.u", 9) } },
};

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  bw_test_add_cases (cases, G_N_ELEMENTS (cases));
  return g_test_run ();
}
