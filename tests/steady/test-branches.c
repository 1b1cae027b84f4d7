#include "bw-steady-test.h"

typedef struct
{
  BwSpecialType type;
  double value;
  double omega; /* 0 to leave unchecked */
  guint mode;
} Expected;

/* Every special point of a model, in order. */
typedef struct
{
  const char *name, *model, *options, *parameter;
  double lo, hi;
  guint n_branches, n_points;
  Expected points[5];
} Case;

#define FOLD BW_SPECIAL_FOLD
#define BRANCH BW_SPECIAL_BRANCH
#define HOPF BW_SPECIAL_HOPF
#define FLIP BW_SPECIAL_FLIP
#define TORUS BW_SPECIAL_NEIMARK_SACKER
#define LINE(RATE) "param p = 0\nstate u = 1 in [-3, 3]\nu' = " RATE
#define PLANE(X, Y) "param p = 0\nstate x = 1 in [-3, 3]\nstate y = 0 in [-3, 3]\nx' = " X "\ny' = " Y

static const Case cases[] = {
  { "ludwig", "ludwig", NULL, "R", 0.05, 1, 2, 2, { { FOLD, 0.3240662589 }, { FOLD, 0.5479787817 } } },
  { "narrow-range", "ludwig", NULL, "R", 0.5479787, 0.5479788, 3, 1, { { FOLD, 0.5479787817 } } },
  { "undefined-end", "ludwig", NULL, "C", 0, 8, 2, 0 },
  { "pitchfork", "pitchfork", NULL, "alpha", -4, 4, 2, 1, { { BRANCH, 0 } } },
  { "constant-harvest", "harvest-constant", NULL, "H", 0, 6, 1, 1, { { FOLD, 4.8 } } },
  { "proportional-harvest", "harvest-proportional", NULL, "H", 0, 2.5, 2, 1, { { BRANCH, 1.6 } } },
  { "forest-delay",
    "forest-delay",
    NULL,
    "tau",
    0,
    3,
    2,
    2,
    { { HOPF, 1.542194404, 0.9872229228 }, { HOPF, G_PI_2, 1 } } },
  { "forest-map", "forest-map", NULL, "h", 0.01, 0.6, 2, 1, { { FLIP, 0.2621222703 } } },
  { "strip",
    "ludwig-diffusion",
    NULL,
    "L",
    1,
    9,
    1,
    2,
    { { BRANCH, G_PI *G_SQRT2, 0, 1 }, { BRANCH, 2 * G_PI *G_SQRT2, 0, 2 } } },
  { "lorenz", LORENZ, NULL, "r", 0, 50, 2, 3, { { BRANCH, 1 }, { HOPF, 470.0 / 19 }, { HOPF, 470.0 / 19 } } },
  { "hutchinson",
    HUTCHINSON,
    NULL,
    "r",
    0,
    10,
    2,
    2,
    { { HOPF, G_PI_2, G_PI_2 }, { HOPF, 5 * G_PI_2, 5 * G_PI_2 } } },

  /* ω = √0.15 and τ = arccos (−1/4)/ω */
  { "mackey-glass",
    "param tau = 17\nstate u = 0.5 in [0, 5]\nu' = 0.2*u(t - tau)/(1 + u(t - tau)^10) - 0.1*u",
    NULL,
    "tau",
    0,
    17,
    2,
    1,
    { { HOPF, 4.70819628936, 0.387298334621 } } },
  { "rosenzweig-macarthur",
    "param K = 2\nstate u = 1 in [0, 9]\nstate v = 1 in [0, 9]\nu' = u*(1 - u/K) - u*v/(1 + u)\nv' = u*v/(1 + u) - "
    "v/2",
    NULL,
    "K",
    0.1,
    8,
    3,
    2,
    { { BRANCH, 1 }, { HOPF, 3 } } },
  { "logistic",
    "param r = 3\nstate x = 0.2 in [0, 1]\nnext x = r*x*(1 - x)",
    NULL,
    "r",
    0,
    4,
    2,
    2,
    { { BRANCH, 1 }, { FLIP, 3 } } },
  { "ricker",
    "param r = 1\nstate x = 0.2 in [0, 9]\nnext x = x*exp(r*(1 - x))",
    NULL,
    "r",
    0,
    4,
    2,
    1,
    { { FLIP, 2 } } },
  { "henon",
    "param a = 1.4\nstate x = 0\nstate y = 0\nnext x = 1 - a*x^2 + y\nnext y = 0.3*x",
    NULL,
    "a",
    -0.5,
    1.5,
    2,
    2,
    { { FOLD, -0.1225 }, { FLIP, 0.3675 } } },
  { "delayed-logistic",
    "param r = 2\nstate x = 0.2 in [0, 1]\nstate y = 0.2 in [0, 1]\nnext x = r*x*(1 - y)\nnext y = x",
    NULL,
    "r",
    0.5,
    2.5,
    2,
    2,
    { { BRANCH, 1 }, { TORUS, 2, G_PI / 3 } } },

  /* λ + p (e^{−λ} + e^{−2λ}) = 0 at ω = π/3 and p = π/3√3. */
  { "two-delays",
    LINE ("-p*(u(t - 1) + u(t - 2))"),
    NULL,
    "p",
    0.1,
    2,
    1,
    1,
    { { HOPF, 0.604599788078, G_PI / 3 } } },
  { "isola", LINE ("0.01 - (u - 1)^2 - (p - 1)^2"), NULL, "p", -2, 2, 1, 2, { { FOLD, 0.9 }, { FOLD, 1.1 } } },
  { "near-miss", LINE ("2e-6 + p*u - u^3"), NULL, "p", -2, 2, 2, 1, { { FOLD, 3e-4 } } },
  { "close-folds", LINE ("p + 3e-4*u - u^3"), NULL, "p", -2, 2, 1, 2, { { FOLD, -2e-6 }, { FOLD, 2e-6 } } },
  { "bubble",
    LINE ("u*(1e-6 - (p - 0.3)^2 - u^2)"),
    NULL,
    "p",
    -2,
    2,
    2,
    2,
    { { BRANCH, 0.299 }, { BRANCH, 0.301 } } },
  { "subcritical",
    LINE ("p*u + u^3 - u^5"),
    NULL,
    "p",
    -2,
    2,
    2,
    3,
    { { FOLD, -0.25 }, { FOLD, -0.25 }, { BRANCH, 0 } } },
  { "pole-beside-zero", "param p = 1\nstate u = 1 in [0, 3]\nu' = p - u - u/(1e-7 + u)", NULL, "p", 0, 3, 1, 0 },
  { "corner", LINE ("p - min(u, 1) - 0.3*u"), NULL, "p", 0, 1.8, 1, 0 },
  { "close-hopf-points",
    PLANE ("(1e-8 - (p - 0.3)^2)*x - y", "x + (1e-8 - (p - 0.3)^2)*y"),
    NULL,
    "p",
    -2,
    2,
    1,
    2,
    { { HOPF, 0.2999, 1 }, { HOPF, 0.3001, 1 } } },
  { "neutral-saddle", PLANE ("p*x + y", "4*x - y"), NULL, "p", -2, 2, 1, 0 },
  { "centre", PLANE ("p*x - x*y", "x*y - y"), NULL, "p", 0.1, 2, 2, 0 },
};

static void
test_case (gconstpointer data)
{
  const Case *c = data;
  g_autoptr (BwBranches) branches = compute_branches (c->model, c->options, c->parameter, c->lo, c->hi);
  g_assert_cmpint (branches->status, ==, BW_STATUS_OK);
  g_assert_cmpuint (branches->jumps->len, ==, 0);
  g_assert_cmpuint (branches->branches->len, ==, c->n_branches);
  g_assert_cmpuint (branches->points->len, ==, c->n_points);
  for (guint i = 0; i < c->n_points; i++)
    {
      const BwSpecial *point = point_at (branches, i);
      g_assert_cmpint (point->type, ==, c->points[i].type);
      g_assert_cmpuint (point->mode, ==, c->points[i].mode);
      bw_assert_close (point->value, c->points[i].value, 1e-9);
      if (c->points[i].omega > 0)
        bw_assert_close (point->omega, c->points[i].omega, 1e-9);
    }
}

static void
test_stage_models (void)
{
  g_autoptr (BwBranches) fixed = compute_branches ("stage-delay", NULL, "tau", 0, 3);
  for (guint k = 0; k < 4; k++)
    bw_assert_close (find_point (fixed, HOPF, TRUE, k)->value, 0.2025223079 + 2 * G_PI * k / 8.155369261, 1e-9);
  g_assert_null (find_point (fixed, HOPF, TRUE, 4));

  g_autoptr (BwBranches) branches = compute_branches ("stage-diffusion", NULL, "tau", 0, 15);
  const BwSpecial *first = find_point (branches, HOPF, TRUE, 0), *last = find_point (branches, HOPF, TRUE, 33);
  g_assert_null (find_point (branches, HOPF, TRUE, 34));
  bw_assert_close (first->value, 0.1893942219, 1e-9);
  bw_assert_close (last->value, 10.6222765, 1e-8);
  g_assert_true (first->crossing == 1 && last->crossing == -1 && first->other_unstable == 0);
  bw_assert_close (point_at (branches, branches->points->len - 1)->value, 13.63830591, 1e-9);

  const BwBranch *positive = g_ptr_array_index (branches->branches, first->branch);
  for (guint i = 0; i + 1 < positive->n_points; i++)
    {
      double middle = (positive->values[i] + positive->values[i + 1]) / 2;
      g_assert_cmpint (positive->stability[i] == BW_STABILITY_UNSTABLE, ==,
                       middle > first->value && middle < last->value);
    }
}

/* The Brusselator's mode with wavenumber k turns at b = 1 + k² + (4/D)(1 + 1/k²). */
static void
test_turing (void)
{
  static const struct
  {
    const char *model;
    double k1;
    guint count;
  } domains[] = { { BRUSSELATOR ("neumann"), G_PI / 10, 6 }, { BRUSSELATOR ("periodic"), G_PI / 5, 3 } };
  for (gsize d = 0; d < G_N_ELEMENTS (domains); d++)
    {
      g_autoptr (BwBranches) branches = compute_branches (domains[d].model, NULL, "b", 1, 6.5);
      for (guint i = 0; i < domains[d].count; i++)
        {
          const BwSpecial *point = find_point (branches, BRANCH, TRUE, i);
          double k2 = pow (point->mode * domains[d].k1, 2);
          bw_assert_close (point->value, 1 + k2 + 0.5 * (1 + 1 / k2), 1e-10);
          g_assert_cmpint (point->turing, ==, point->value < 5);
        }
      g_assert_null (find_point (branches, BRANCH, TRUE, domains[d].count));
      bw_assert_close (find_point (branches, HOPF, TRUE, 0)->value, 5, 1e-10);
    }

  /* Schnakenberg's, at (1, 0.9), in the inhibitor's diffusion: D = (1 + k²)/(k² (0.8 − k²)). On so long a domain
   * hundreds of modes follow the first within one step. */
  g_autoptr (BwBranches) branches =
      compute_branches ("param D = 5\ndomain x in [0, 2000] neumann\nstate u = 1 in [0, 9]\nstate v = 1 in [0, 9]\n"
                        "u' = laplacian(u) + 0.1 - u + u^2*v\nv' = D*laplacian(v) + 0.9 - u^2*v",
                        NULL, "D", 1, 100);
  double least = INFINITY;
  for (int n = 1; n < 560; n++)
    {
      double k2 = pow (n * G_PI / 2000, 2);
      least = fmin (least, (1 + k2) / (k2 * (0.8 - k2)));
    }
  bw_assert_close (point_at (branches, 0)->value, least, 1e-10);
  g_assert_true (point_at (branches, 0)->turing && point_at (branches, 0)->other_unstable == 0);
}

static void
test_symmetry (void)
{
  g_autoptr (BwBranches) ring =
      compute_branches ("param a = 1\nstate x = 0\nstate y = 0\nstate z = 0\nx' = a*(tanh(y) + tanh(z)) - x\n"
                        "y' = a*(tanh(z) + tanh(x)) - y\nz' = a*(tanh(x) + tanh(y)) - z",
                        NULL, "a", -3, 0);
  g_assert_cmpint (ring->status, ==, BW_STATUS_OK);
  g_assert_cmpuint (ring->points->len, ==, 1);
  g_assert_cmpuint (point_at (ring, 0)->multiplicity, ==, 2);
  g_assert_cmpint (point_at (ring, 0)->form.criticality, ==, BW_CRITICALITY_NONE);
}

/* Two oscillators that share nothing. Where both start at once, each cycle is unstable to the other's. */
static void
test_coincident_roots (void)
{
  static const char *const text = "param p = 0\nparam q = 0\nstate a = 0 in [-2, 2]\nstate b = 0 in [-2, 2]\n"
                                  "state c = 0 in [-2, 2]\nstate d = 0 in [-2, 2]\n"
                                  "a' = (p - a^2 - b^2)*a - b\nb' = (p - a^2 - b^2)*b + a\n"
                                  "c' = (p - q - c^2 - d^2)*c - 1.7*d\nd' = (p - q - c^2 - d^2)*d + 1.7*c";
  g_autoptr (BwBranches) together = compute_branches (text, NULL, "p", -1, 1);
  g_autoptr (BwBranches) apart = compute_branches (text, "set q=0.000001", "p", -1, 1);

  g_assert_cmpuint (together->points->len, ==, 2);
  g_assert_cmpuint (apart->points->len, ==, 2);
  for (guint i = 0; i < 2; i++)
    {
      g_assert_cmpint (point_at (together, i)->form.criticality, ==, BW_CRITICALITY_DEGENERATE);
      g_assert_cmpint (point_at (apart, i)->form.criticality, ==, BW_CRITICALITY_SUPERCRITICAL);
    }
}

static void
test_honesty (void)
{
  g_autoptr (BwBranches) kink = compute_branches (LINE ("p - abs(u)"), NULL, "p", -1, 1);
  g_assert_cmpuint (kink->jumps->len, ==, 1);
  g_autoptr (BwBranches) root = compute_branches (LINE ("sqrt(p) - u"), NULL, "p", -1, 1);
  g_assert_cmpint (root->status, ==, BW_STATUS_UNDEFINED);
  g_autoptr (BwBranches) curve = compute_branches (PLANE ("y - p*x", "x*(p*x - y)"), NULL, "p", 1, 2);
  g_assert_cmpint (curve->status, ==, BW_STATUS_SINGULAR);

  g_autoptr (BwSystem) system = bw_test_system ("stage-diffusion", NULL);
  g_autoptr (GCancellable) cancellable = g_cancellable_new ();
  g_cancellable_cancel (cancellable);
  g_autoptr (BwBranches) cancelled = bw_branches_compute (system, 0, 0, 15, &(BwJob){ .cancellable = cancellable });
  g_assert_cmpint (cancelled->status, ==, BW_STATUS_CANCELLED);
}

static void
test_threads (void)
{
  g_autoptr (BwSystem) system = bw_test_system ("stage-diffusion", NULL);
  g_autoptr (BwBranches) one = bw_branches_compute (system, 0, 0, 15, NULL);
  g_autoptr (BwBranches) many = bw_branches_compute (system, 0, 0, 15, &(BwJob){ .threads = 5 });
  g_assert_cmpuint (one->points->len, ==, many->points->len);
  for (guint i = 0; i < one->points->len; i++)
    g_assert_cmpfloat (point_at (one, i)->value, ==, point_at (many, i)->value);
}

/* The positive branch leaves 0 as b − 0.1 = 0.1 uⁿ: flat within rounding, or with 0 × ∞ in the derivative. */
static void
test_powers (void)
{
  static const char *const options[] = { "set n=0.5", "set n=0.7", "set n=4", "set n=9.65", "set n=10" };
  for (gsize i = 0; i < G_N_ELEMENTS (options); i++)
    {
      g_autoptr (BwBranches) branches = compute_branches (
          "param b = 0.2\nparam n = 10\nstate u = 1 in [0, 9]\nu' = b*u(t - 2)/(1 + u(t - 2)^n) - 0.1*u",
          options[i], "b", 0, 0.3);
      g_assert_cmpint (branches->status, ==, BW_STATUS_OK);
      g_assert_cmpuint (branches->branches->len, ==, 2);
      g_assert_cmpuint (branches->jumps->len, ==, 0);
      g_assert_cmpuint (branches->points->len, ==, 1);
      g_assert_cmpint (point_at (branches, 0)->type, ==, BW_SPECIAL_BRANCH);
      bw_assert_close (point_at (branches, 0)->value, 0.1, 1e-9);
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autofree char *path = g_strconcat ("/branches/", cases[i].name, NULL);
      g_test_add_data_func (path, &cases[i], test_case);
    }
  g_test_add_func ("/branches/stage-models", test_stage_models);
  g_test_add_func ("/branches/turing", test_turing);
  g_test_add_func ("/branches/symmetry", test_symmetry);
  g_test_add_func ("/branches/coincident-roots", test_coincident_roots);
  g_test_add_func ("/branches/powers", test_powers);
  g_test_add_func ("/branches/honesty", test_honesty);
  g_test_add_func ("/branches/threads", test_threads);
  return g_test_run ();
}
