/* Bare equations, as people type and paste them. */
#include "fixes/bw-fixes.h"
#include "model/bw-model.h"

typedef struct
{
  const char *typed;
  const char *meant; /* its definitions and equations, in the model language */
  const char *parameters;
} Case;

static const Case cases[] = {
  { "u' = r u + s u w\nnoise w\nevery T from 1: u = (1 - p) u\nwhen u > K: u = 2u", "u' = r*u + s*u*w",
    "r s T p K" },
  /* Missing signs */
  { "x' = 2x - 3x^2", "x' = 2*x - 3*x^2", "" },
  { "x' = r x (1 - x)", "x' = r*x*(1 - x)", "r" },
  { "x' = r(1-x)x", "x' = r*(1 - x)*x", "r" },
  { "x' = (a)(b) - [x + 1][x - 1]", "x' = a*b - (x + 1)*(x - 1)", "a b" },
  { "dN/dt = rN(1 − N/K) − aNP\ndP/dt = eaNP − mP", "N' = r*N*(1 - N/K) - a*N*P\nP' = e*a*N*P - m*P", "r K a e m" },
  { "dS/dt = −βSI/N\ndI/dt = βSI/N − γI", "S' = -β*S*I/N\nI' = β*S*I/N - γ*I", "β N γ" },
  { "S' = -betaSI\nI' = betaSI - gammaI", "S' = -beta*S*I\nI' = beta*S*I - gamma*I", "beta gamma" },
  { "dB/dt = r·B × (1 − B/K) − βB²/(α² + B²)", "B' = r*B*(1 - B/K) - β*B^2/(α^2 + B^2)", "r K β α" },
  { "N1' = r1N1(1 - N1 - a12N2)\nN2' = r_2N2 - N1N2", "N1' = r1*N1*(1 - N1 - a12*N2)\nN2' = r_2*N2 - N1*N2",
    "r1 a12 r_2" },
  { "param r = 1\nparam K = 2\nstate N = 1\nN' = rN - NNK", "N' = r*N - N*N*K", "r K" },
  { "x' = a sin(2πt) + cos(ωt)x", "x' = a*sin(2*π*t) + cos(ω*t)*x", "a ω" },
  /* What binds tighter in print than its sign would */
  { "B' = B(1 - B/KS)\nS' = 1/2S - B/2K", "B' = B*(1 - B/(K*S))\nS' = 1/2*S - B/(2*K)", "K" },
  { "N' = e^-aN - Ne^(-bN) + 2e^N", "N' = exp(-a*N) - N*exp(-b*N) + 2*exp(N)", "a b" },
  /* Names that stay whole */
  { "u' = mu - nu*u - tau + growth", "u' = mu - nu*u - tau + growth", "mu nu tau growth" },
  { "x' = Vmax x/(Km + x) - decay x", "x' = Vmax*x/(Km + x) - decay*x", "Vmax Km decay" },
  { "B' = rB B (1 - B/N0) - rB", "B' = rB*B*(1 - B/N0) - rB", "rB N0" },
  { "S' = r*S*(1 - S/KS)", "S' = r*S*(1 - S/KS)", "r KS" },
  /* Delays and functions */
  { "dN(t)/dt = rN(t)[1 − N(t − τ)/K]", "N' = r*N(t)*(1 - N(t - τ)/K)", "r τ K" },
  { "f(v) = v/(h + v)\nx' = x - a f(x)", "let f(v) = v/(h + v)\nx' = x - a*f(x)", "h a" },
  { "N' = PN(t-T)exp(-N(t-T)/N0) - δN", "N' = P*N(t - T)*exp(-N(t - T)/N0) - δ*N", "P T N0 δ" },
  /* Maps */
  { "x_{n+1} = r x_n (1 - x_n)", "next x = r*x*(1 - x)", "r" },
  { "N(t+1) = N(t) exp(r(1 - N(t)/K))", "next N = N*exp(r*(1 - N/K))", "r K" },
  { "Nt+1 = λNt e^(−aPt)\nPt+1 = cNt(1 − e^(−aPt))", "next N = λ*N*exp(-a*P)\nnext P = c*N*(1 - exp(-a*P))",
    "λ a c" },
  /* Print and LaTeX */
  { "d x / d t = ax − bxy,   (2.1)\nẏ = cxy − dy.   (2)", "x' = a*x - b*x*y\ny' = c*x*y - d*y", "a b c d" },
  { "𝑑𝑁/𝑑𝑡 = 𝑟𝑁 − ℎ", "N' = r*N - h", "r h" },
  { "\\begin{align}\n\\frac{dN}{dt} &= r N \\left(1 - \\frac{N}{K}\\right) - \\frac{\\alpha N P}{1 + h N} \\\\\n"
    "\\dot{P} &= \\beta_{1} N \\cdot P e^{-\\mu P}\n\\end{align}",
    "N' = r*N*(1 - N/K) - alpha*N*P/(1 + h*N)\nP' = beta_1*N*P*exp(-mu*P)", "r K alpha h beta_1 mu" },
  { "∂u/∂t = D∂²u/∂x² + ru(1 − u(x, t − τ))", "u' = D*laplacian(u) + r*u*(1 - u(t - τ))", "D r τ" },
  { "u' = d∇²u + u", "u' = d*laplacian(u) + u", "d" },
  { "x' = y, y' = -kx", "x' = y\ny' = -k*x", "k" },
};

static BwModel *
mend (const char *typed, guint choice)
{
  g_autoptr (GPtrArray) fixes = bw_fixes_suggest (typed);
  g_autoptr (GError) error = NULL;
  const char *text = choice < fixes->len ? ((const BwFix *) fixes->pdata[choice])->text : typed;
  BwModel *model = bw_model_parse (text, "", NULL, &error);

  if (model == NULL)
    g_test_fail_printf ("“%s” became “%s”%s", typed, text, error->message);
  return model;
}

static char *
print_equations (const GPtrArray *statements)
{
  g_autoptr (GPtrArray) kept = g_ptr_array_new ();

  for (guint i = 0; i < statements->len; i++)
    {
      const BwStatement *statement = statements->pdata[i];

      if (statement->kind == BW_STATEMENT_RATE || statement->kind == BW_STATEMENT_NEXT
          || statement->kind == BW_STATEMENT_LET)
        g_ptr_array_add (kept, statements->pdata[i]);
    }
  return bw_syntax_print (kept);
}

static void
check_case (const Case *sample, guint choice)
{
  g_autoptr (BwModel) model = mend (sample->typed, choice);
  g_autoptr (GPtrArray) statements = bw_syntax_parse (sample->meant, NULL, NULL);
  g_autoptr (GString) parameters = g_string_new (NULL);

  if (model == NULL)
    return;

  g_autofree char *have = print_equations (model->statements), *want = print_equations (statements);

  for (guint i = 0; i < model->n_parameters; i++)
    g_string_append_printf (parameters, "%s%s", i > 0 ? " " : "", model->parameters[i].name);
  if (!g_str_equal (have, want) || !g_str_equal (parameters->str, sample->parameters))
    g_test_fail_printf ("“%s” became “%s”", sample->typed, model->text);
}

static void
test_case (gconstpointer sample)
{
  check_case (sample, 0);
}

static void
test_second_reading (void)
{
  check_case (&(Case){ "N' = r*N - aNN", "N' = r*N - aNN", "r aNN" }, 0);
  check_case (&(Case){ "N' = r*N - aNN", "N' = r*N - a*N*N", "r a" }, 1);
}

static void
test_given_values (void)
{
  g_autoptr (BwModel) model = mend ("N' = rN(1 - N/K)\nwhere r = 0.25, K = 1e4 and N(0) = 7.\nhalf = K/2", 0);

  g_assert_nonnull (model);
  g_assert_cmpfloat (model->parameters[0].value, ==, 0.25);
  g_assert_cmpfloat (model->parameters[1].value, ==, 1e4);
  g_assert_cmpstr (model->states[0].initial_text, ==, "7");
  g_assert_cmpstr (model->named[0].name, ==, "half");
}

static void
test_keeps_the_rest (void)
{
  g_autoptr (GPtrArray) fixes = bw_fixes_suggest (
      "title \"2x, r = 1 (2)\" # a b\r\nparam r = 1 in [0, 2] \"r x\"\r\n  x'  =  r x - m # r x\r\n");

  g_assert_cmpuint (fixes->len, ==, 2);
  g_assert_cmpstr (((const BwFix *) fixes->pdata[0])->label, ==, "Insert “*” and declare m, x");
  g_assert_cmpstr (((const BwFix *) fixes->pdata[1])->text, ==,
                   "title \"2x, r = 1 (2)\" # a b\r\nparam r = 1 in [0, 2] \"r x\"\r\n  x'  =  r*x - m # r x\r\n");
}

/* A guess here would give a model that runs, and is not the user's. */
static void
test_leaves_doubts (void)
{
  static const char *const texts[] = { "x' = 10 000 - x", "N' = r N - N 2", "x' = f(x) - x", "x' = g(x, 2)",
                                       "x' = sin x",      "x' = (1 - x",    "x' = 1,5 x",    "x' = e^" };

  for (guint i = 0; i < G_N_ELEMENTS (texts); i++)
    {
      g_autoptr (GPtrArray) fixes = bw_fixes_suggest (texts[i]);

      for (guint k = 0; k < fixes->len; k++)
        {
          g_autoptr (BwModel) model = bw_model_parse (((const BwFix *) fixes->pdata[k])->text, "", NULL, NULL);

          if (model != NULL)
            g_test_fail_printf ("“%s” became “%s”", texts[i], model->text);
        }
    }
}

/* The cases cut short and spliced: whatever is offered is valid text, and changes something. */
static void
test_fragments (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  for (guint round = 0; round < 200; round++)
    {
      g_autoptr (GString) text = g_string_new (NULL);

      for (guint part = 0; part < 3; part++)
        {
          const char *typed = cases[g_rand_int_range (random, 0, G_N_ELEMENTS (cases))].typed;
          const int length = (int) g_utf8_strlen (typed, -1);
          const int start = part == 0 ? 0 : g_rand_int_range (random, 0, length);
          g_autofree char *piece = g_utf8_substring (typed, start, g_rand_int_range (random, start, length) + 1);

          g_string_append (text, piece);
        }

      g_autoptr (GPtrArray) fixes = bw_fixes_suggest (text->str);

      for (guint k = 0; k < fixes->len; k++)
        {
          g_assert_true (g_utf8_validate (((const BwFix *) fixes->pdata[k])->text, -1, NULL));
          g_assert_cmpstr (((const BwFix *) fixes->pdata[k])->text, !=, text->str);
        }
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autofree char *path = g_strdup_printf ("/fixes/case/%u", i);

      g_test_add_data_func (path, &cases[i], test_case);
    }
  g_test_add_func ("/fixes/second-reading", test_second_reading);
  g_test_add_func ("/fixes/given-values", test_given_values);
  g_test_add_func ("/fixes/keeps-the-rest", test_keeps_the_rest);
  g_test_add_func ("/fixes/leaves-doubts", test_leaves_doubts);
  g_test_add_func ("/fixes/fragments", test_fragments);
  return g_test_run ();
}
