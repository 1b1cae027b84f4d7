#include "base/bw-error.h"
#include "base/bw-limits.h"
#include "kernel/bw-system.h"
#include "model/bw-symbol.h"
#include "random-expression.h"

#include <math.h>
#include <string.h>

static BwModel *
parse (const char *text)
{
  g_autoptr (GError) error = NULL;
  BwModel *model = bw_model_parse (text, "m", NULL, &error);

  g_assert_no_error (error);
  return model;
}

/* The first state's rate, where every argument is 3. */
static double
rate_of (const char *text)
{
  g_autoptr (BwModel) model = parse (text);
  g_autoptr (BwKernel) kernel = bw_kernel_new (model);
  g_autoptr (BwSystem) system = bw_system_new (kernel, NULL);
  double rate[4];

  bw_system_rate (system, (double[]){ 3, 3, 3, 3, 3, 3 }, rate);
  return rate[0];
}

static void
test_values (void)
{
  static const struct
  {
    const char *expression;
    double value;
  } cases[] = {
    { "-u^2", -9 },
    { "2^u^2", 512 },
    { "2**-1*u", 1.5 },
    { "u - 1 - 1", 1 },
    { "12/u/2", 2 },
    { "1 + 2*u < 8", 1 },
    { "u >= 4", 0 },
    { "if(u > 2 && !(u == 4), 5, 6)", 5 },
    { "min(u, 7, 2) + max(u, 1)", 5 },
    { "sign(-u) + heaviside(u - 3)", 0 },
    { "mod(-1, u)", 2 },
    { "ceil(u/2) + floor(u/2)", 3 },
    { "cos(pi*u)", -1 },
    { "log10(1000)/u", 1 },
    { "(-u)^3", -27 },
    { "u^-2", 1.0 / 9 },
    { "2·u − u² × τ", -12 },
    { "u\u00a0+\u200912e−1", 4.2 },
    { "u⁻¹·[1 + r₁]", 2 },
    { "√(u + 1)/π", 2 / G_PI },
    { "(u +\n  1)", 4 },
    { "u \\\n + 1", 4 },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autofree char *text =
          g_strdup_printf ("u′ = %s # note\nparam tau = 2\nparam r1 = 5\nstate u = 1", cases[i].expression);

      g_assert_cmpfloat_with_epsilon (rate_of (text), cases[i].value, 1e-14);
    }
}

static void
test_only_the_documented_names_are_reserved (void)
{
  g_assert_cmpfloat (rate_of ("state state = 1\nparam in = 2 in [0, 3]\nparam x = 1\nparam mod = 4\nlet next = "
                              "in*x\nstate' = next*state + mod"),
                     ==, 10);
  g_assert_cmpfloat (rate_of ("state title = 1\nlet floor(v) = v + 1\ndtitle/dt = floor(title)"), ==, 4);
  g_assert_cmpfloat (rate_of ("param τ = 1\nparam tau = 2\nstate 虫 = 1\n虫' = τ + 10*tau + 虫"), ==, 24);
}

static void
test_structure (void)
{
  g_autoptr (BwModel) model =
      parse ("v' = 2*laplacian(v)/d + u(t - a - 1) + v(t - 2*a)\r\n∂u/∂t = u(t - a - 1) - lag(0) + x\r\n"
             "let lag(s) = u(t - s)\nstate u = cos(x) in [0, 2*a] \"A \\\"b\\\"\"\nstate v = t\nparam a = 3\nparam "
             "d = 4\ndomain x in [0, a*pi] periodic\ntimescale 2 “years”");
  g_autoptr (BwKernel) kernel = bw_kernel_new (model);
  g_autoptr (BwSystem) system = bw_system_new (kernel, NULL);

  g_assert_cmpstr (model->states[0].name, ==, "v");
  g_assert_cmpstr (model->states[1].description, ==, "A \"b\"");
  g_assert_cmpstr (model->time_unit, ==, "years");
  g_assert_cmpfloat (model->states[1].hi, ==, 6);
  g_assert_cmpuint (model->n_delays, ==, 2);
  g_assert_true (model->uses_position && !model->uses_time);
  g_assert_cmpfloat (bw_system_delay (system, 0), ==, 4);
  g_assert_cmpfloat (bw_system_delay (system, 1), ==, 6);
  g_assert_cmpfloat (bw_system_diffusion (system, 0), ==, 0.5);
  g_assert_cmpfloat (bw_system_diffusion (system, 1), ==, 0);
  g_assert_cmpfloat_with_epsilon (bw_system_wavenumber (system, 3), 2, 1e-15);
}

static void
check_error (const char *text, const char *place, const char *words)
{
  g_autoptr (GError) error = NULL;

  g_assert_null (bw_model_parse (text, "m", NULL, &error));
  g_assert_cmpuint (error->domain, ==, BW_ERROR);
  if (!g_str_has_prefix (error->message, place) || strstr (error->message, words) == NULL)
    g_error ("wanted %s … %s, got %s", place, words, error->message);
}

static void
test_errors (void)
{
  static const struct
  {
    const char *line, *place, *words;
  } cases[] = {
    { "u' = alhpa*u", "m:3:6:", "did you mean “alpha”" },
    { "u' = (1 + u\nlet b = 2", "m:3:12:", "expected “)”" },
    { "u' = 2u", "m:3:7:", "a product needs" },
    { "u' = alpha(1 - u)", "m:3:6:", "not a function" },
    { "u' = u(1 - u)", "m:3:6:", "delayed value" },
    { "u' = u(t + 1)", "m:3:6:", "negative" },
    { "u' = memory(u, u, 2)", "m:3:16:", "only on parameters" },
    { "u' = memory(u, 1, 2.5)", "m:3:19:", "whole number" },
    { "u' = w^2\nnoise w", "m:3:", "linear" },
    { "u' = 1\nevery 0: u = 1", "m:4:7:", "positive" },
    { "u' = 1\nat u: u = 1", "m:4:4:", "only on parameters" },
    { "u' = 1\nwhen u == 1: u = 0", "m:4:", "in place of" },
    { "u' = 1\nwhen u > 1: u = 0, u = 2", "m:4:20:", "already changes" },
    { "u' = 1\nat 1: t = 0", "m:4:7:", "t" },
    { "u' = exp(u, 1)", "m:3:6:", "takes 1 argument" },
    { "u' = é +", "m:3:9:", "the line ends" },
    { "u' = 1\nu' = 2", "m:4:1:", "already has" },
    { "u' = 1\nnext v = 1", "m:4:6:", "all maps" },
    { "u' = a\nlet a = b\nlet b = a", "m:5:9:", "itself" },
    { "u' = laplacian(u)", "m:3:6:", "domain" },
    { "", "m:2:7:", "no equation" },
    { "u' = grad(laplacian(u))\ndomain x in [0, 1] neumann", "m:3:6:", "up to the second" },
    { "parm b = 1", "m:3:1:", "“param”" },
    { "param b = 0,5", "m:3:12:", "with a point" },
    { "param t = 1", "m:3:7:", "reserved" },
    { "param u = 1", "m:3:7:", "line 2" },
    { "u' = 1\nparam b = 1 in [2, 1]", "m:4:17:", "smaller to a larger" },
    { "u' = 1\nlet f(v) = w", "m:4:12:", "unknown name" },
    { "title \"open", "m:3:7:", "closing" },
    { "u' = 1 < u < 2", "m:3:12:", "do not chain" },
    { "u' = 1e999", "m:3:6:", "too large" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autofree char *text = g_strconcat ("param alpha = 1\nstate u = 1\n", cases[i].line, NULL);

      check_error (text, cases[i].place, cases[i].words);
    }
}

static void
test_limits (void)
{
  g_autofree char *brackets = g_strnfill (100000, '(');
  g_autofree char *nested = g_strconcat ("state u = 1\nu' = ", brackets, NULL);
  g_autofree char *huge = g_strnfill (BW_MAX_MODEL_BYTES + 1, ' ');
  g_autoptr (GString) doubling = g_string_new ("state u = 1\nu' = f60(u)\nlet f0(v) = v\n");
  g_autoptr (GString) sum = g_string_new ("state u = 1\nu' = u");
  g_autoptr (GString) chain = g_string_new ("state u = 1\nu' = a0\n");

  for (guint i = 1; i <= 60; i++)
    g_string_append_printf (doubling, "let f%u(v) = f%u(v) + f%u(v)\n", i, i - 1, i - 1);
  for (guint i = 0; i < BW_MAX_TERMS - 10; i++)
    g_string_append (sum, " + u");
  g_assert_cmpfloat (rate_of (sum->str), ==, 3 * (BW_MAX_TERMS - 9));
  for (guint i = 0; i < 2 * BW_MAX_TERMS; i++)
    {
      g_string_append (sum, " + u");
      g_string_append_printf (chain, "let a%u = sin(a%u)\n", i, i + 1);
    }
  check_error (nested, "m:2:", "limit");
  check_error (huge, "m:1:1:", "limit");
  check_error (doubling->str, "m:", "limit");
  check_error (sum->str, "m:2:", "limit");
  check_error (chain->str, "m:", "limit");
}

static void
assert_same_tree (const BwExpr *a, const BwExpr *b)
{
  g_assert_true (a->kind == b->kind && a->op == b->op && a->value == b->value && a->n_operands == b->n_operands);
  g_assert_cmpstr (a->name, ==, b->name);
  for (guint i = 0; i < a->n_operands; i++)
    assert_same_tree (a->operands[i], b->operands[i]);
}

static void
test_print_then_parse (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (2);

  for (guint i = 0; i < 1000; i++)
    {
      g_autofree char *expression = random_expression (random, 1 + i % 4, FALSE);
      g_autofree char *text = g_strdup_printf (
          "let f(p, q) = %s \"\\\\ \\\"\"\nparam a = -1 in [-2, 1e-9]\ndomain x in [0, 2*pi] neumann\nnext u = 1\n",
          expression);
      g_autoptr (GPtrArray) first = bw_syntax_parse (text, NULL, NULL);
      g_autofree char *printed = bw_syntax_print (first);
      g_autoptr (GPtrArray) second = bw_syntax_parse (printed, NULL, NULL);
      g_autofree char *again = bw_syntax_print (second);

      assert_same_tree (((BwStatement *) first->pdata[0])->value, ((BwStatement *) second->pdata[0])->value);
      g_assert_cmpstr (((BwStatement *) second->pdata[0])->text, ==, "\\ \"");
      g_assert_cmpstr (printed, ==, again);
    }
}

static void
test_symbols (void)
{
  static const char *const pairs[][2] = { { "tau", "τ" },
                                          { "r1", "r₁" },
                                          { "alpha2", "α₂" },
                                          { "S_max", "S_{max}" },
                                          { "tau_hat", "τ̂" },
                                          { "b_0", "b₀" },
                                          { "growth_rate", "growth_rate" },
                                          { "taurus", "taurus" },
                                          { "_a", "_a" },
                                          { "x1_a", "x_{1,a}" },
                                          { "alpha2_cusp", "α_{2,cusp}" } };

  for (guint i = 0; i < G_N_ELEMENTS (pairs); i++)
    {
      g_autofree char *symbol = bw_symbol_from_name (pairs[i][0]);

      g_assert_cmpstr (symbol, ==, pairs[i][1]);
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/model/values", test_values);
  g_test_add_func ("/model/reserved", test_only_the_documented_names_are_reserved);
  g_test_add_func ("/model/structure", test_structure);
  g_test_add_func ("/model/errors", test_errors);
  g_test_add_func ("/model/limits", test_limits);
  g_test_add_func ("/model/print-then-parse", test_print_then_parse);
  g_test_add_func ("/model/symbols", test_symbols);
  return g_test_run ();
}
