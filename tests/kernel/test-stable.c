/* Forms that cancel or overflow as they are typed. */
#include "support/bw-test.h"

#include <math.h>

/* With a = 1.5 and n = 200: the value and three derivatives, from arithmetic with 700 digits. */
static const struct
{
  const char *expression;
  double u, exact[4];
} forms[] = {
  { "1 - exp(-a*u)", 1e-30, { 1.5e-30, 1.5, -2.25, 3.375 } },
  { "1 - exp(-a*u)", 50, { 1, 4.01795544271212e-33, -6.02693316406818e-33, 9.04039974610226e-33 } },
  { "exp(u) - 1", 1e-20, { 1e-20, 1, 1, 1 } },
  { "a - a*exp(-u)", 1e-20, { 1.5e-20, 1.5, -1.5, 1.5 } },
  { "log(1 + u)", 1e-20, { 1e-20, 1, -1, 2 } },
  { "1 - (1 + u/a)^-a", 1e-20, { 1e-20, 1, -1.66666666666667, 3.88888888888889 } },
  { "1 - (1 + u/a)^-a", 3, { 0.807549910270125, 0.0641500299099584, -0.0356389055055325, 0.0277191487265252 } },
  { "1 - (1 + u)^-2", 1e-20, { 2e-20, 2, -6, 24 } },
  { "1 - (1 + u)^-2", -3, { 0.75, -0.25, -0.375, -0.75 } },
  { "1 - 1/(1 + a*u)", 1e-20, { 1.5e-20, 1.5, -4.5, 20.25 } },
  { "1 - (a/(a + u))^0.7", 1e-18, { 4.66666666666667e-19, 0.466666666666667, -0.528888888888889, 0.952 } },
  { "sqrt(1 + u) - 1", 1e-20, { 5e-21, 0.5, -0.25, 0.375 } },
  { "(1 - exp(-a*u))/u", 0, { 1.5, -1.125, 1.125, -1.265625 } },
  { "(1 - exp(-a*u))/u", 1e-9, { 1.499999998875, -1.124999998875, 1.12499999873438, -1.26562499848125 } },
  { "(1 - exp(-a*u))/u", 0.04, { 1.45588666039378, -1.08099650043523, 1.07557000764751, -1.20636805239202 } },
  { "(1 - exp(-a*u))/u", 0.05, { 1.44513027342894, -1.07030087872226, 1.06357826410537, -1.1920105191451 } },
  { "(u + 40)/(1 - exp(-(u + 40)/10))", -40, { 10, 0.5, 0.0166666666666667, 0 } },
  { "(u + 40)/(1 - exp(-(u + 40)/10))",
    -39.5,
    { 10.2520832465329, 0.508332638950888, 0.0166625006199674, -1.66617072171445e-05 } },
  { "(u + 40)/(1 - exp(-(u + 40)/10))",
    -30,
    { 15.8197670686933, 0.661303112661534, 0.0150947578709403, -0.00029628495261798 } },
  { "log(1 + a*u)/u", 0, { 1.5, -1.125, 2.25, -7.59375 } },
  { "log(1 + a*u)/u", 0.04, { 1.45672270309939, -1.04070908691882, 1.9731545951401, -6.30084062380668 } },
  { "1/(1 + exp(1000*u))", -0.5, { 1, -7.12457640674129e-215, -7.12457640674129e-212, -7.12457640674129e-209 } },
  { "1/(1 + exp(1000*u))", 0, { 0.5, -250, 0, 125000000 } },
  { "1/(1 + exp(1000*u))",
    0.5,
    { 7.12457640674129e-218, -7.12457640674129e-215, 7.12457640674129e-212, -7.12457640674129e-209 } },
  { "u + 1/(1 + exp(1000*u))", -2, { -1, 1, 0, 0 } },
  { "u + 1/(1 + exp(1000*u))", 2, { 2, 1, 0, 0 } },
  { "exp(u)/(1 + exp(u))", 100, { 1, 3.72007597602084e-44, -3.72007597602084e-44, 3.72007597602084e-44 } },
  { "u + a*exp(u)/(2 + exp(u))^2", 900, { 900, 1, 0, 0 } },
  { "u + (1 + exp(u))^-a", 900, { 900, 1, 0, 0 } },
  { "u + (1 + exp(u))^-a", 0, { 0.353553390593274, 0.734834957055045, 0.0662912607362388, 0.149155336656537 } },
  { "u^2 + log(1 + exp(u))", 900, { 810900, 1801, 2, 0 } },
  { "exp(u)/(exp(u) + exp(800*a))",
    1201,
    { 0.731058578630005, 0.196611933241482, -0.0908577476729484, -0.0353255805162356 } },
  { "tanh(u)", 0, { 0, 1, 0, -2 } },
  { "tanh(u)", 30, { 1, 3.50260430507861e-26, -7.00520861015722e-26, 1.40104172203144e-25 } },
  { "tanh(u)", -30, { -1, 3.50260430507861e-26, 7.00520861015722e-26, 1.40104172203144e-25 } },
  { "u + 1/cosh(u)^2", 900, { 900, 1, 0, 0 } },
  { "u + 1/cosh(u)^2", 0, { 1, 1, -2, 0 } },
  { "u^n/(a^n + u^n)", 1.5, { 0.5, 33.3333333333333, -22.2222222222222, -296266.666666667 } },
  { "u^n/(a^n + u^n)", 2, { 1, 1.02861458579159e-23, -1.03375765872055e-21, 1.04409523530775e-19 } },
  { "u^n/(a^n + u^n)",
    1,
    { 6.04989989819375e-36, 1.20997997963875e-33, 2.40786015948111e-31, 4.7675631157726e-29 } },
  { "u + u^n/(a^n + u^n)", 1e6, { 1000001, 1, 0, 0 } },
  { "3*u^10/(1 + u^10)", 1000, { 3, 3e-32, -3.3e-34, 3.96e-36 } },
  { "u + (2 + 3*u^n)/(1 + u^n)", 1e6, { 1000003, 1, 0, 0 } },
  { "1/(1 + (a/u)^n)", 1.6, { 0.999997521127421, 0.000309858304274993, -0.0389257574497325, 4.91432875198835 } },
  { "1/(1 + u^-n)", 2, { 1, 6.22301527786114e-59, -6.25413035425045e-57, 6.31667165779295e-55 } },
};

static void
test_forms (void)
{
  for (gsize k = 0; k < G_N_ELEMENTS (forms); k++)
    {
      g_autofree char *text =
          g_strconcat ("param a = 1.5\nparam n = 200\nstate u = 1\nu' = ", forms[k].expression, NULL);
      g_autoptr (BwSystem) system = bw_test_system (text, NULL);
      const double complex one = 1;
      double complex second, third;
      double found[4];

      bw_system_jacobian (system, &forms[k].u, &found[0], &found[1]);
      bw_system_second (system, &forms[k].u, &one, &one, &second);
      bw_system_third (system, &forms[k].u, &one, &one, &one, &third);
      found[2] = creal (second);
      found[3] = creal (third);
      for (guint order = 0; order < 4; order++)
        {
          const double exact = forms[k].exact[order];

          if (!(fabs (found[order] - exact) <= (exact != 0 ? 1e-9 * fabs (exact) : 1e-14)))
            g_error ("%s at %g: derivative %u is %.15g, not %.15g", forms[k].expression, forms[k].u, order,
                     found[order], exact);
        }
    }
}

/* Two draws at each of many places are uniform and unrelated, and follow the seed. */
static void
test_random (void)
{
  g_autoptr (BwSystem) system = bw_test_system (
      "domain x in [0, 1] neumann\nstate u = random()\nstate v = random() - random()\nu' = 0\nv' = 0", NULL);
  const guint count = 20000;
  double mean = 0, square = 0, cross = 0, spread = 0, before = 0.5, draw[2], again[2];

  for (guint j = 0; j < count; j++)
    {
      bw_system_set_place (system, 0, (double) j / count);
      bw_system_initial (system, draw);
      g_assert_true (draw[0] >= 0 && draw[0] < 1);
      mean += draw[0] / count;
      square += draw[0] * draw[0] / count;
      cross += (draw[0] - 0.5) * (draw[1] + before - 0.5) / count;
      spread += draw[1] * draw[1] / count;
      before = draw[0];
    }
  g_assert_cmpfloat_with_epsilon (mean, 0.5, 0.01);
  g_assert_cmpfloat_with_epsilon (square, 1.0 / 3, 0.01);
  g_assert_cmpfloat_with_epsilon (cross, 0, 0.005);
  g_assert_cmpfloat_with_epsilon (spread, 1.0 / 6, 0.01);
  bw_system_set_seed (system, 1);
  bw_system_initial (system, again);
  g_assert_cmpfloat (again[0], !=, draw[0]);
  bw_system_set_seed (system, 0);
  bw_system_initial (system, again);
  g_assert_cmpfloat (again[0], ==, draw[0]);
  g_assert_null (bw_model_parse ("state u = 1\nu' = random()", "test", NULL, NULL));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/stable/forms", test_forms);
  g_test_add_func ("/random/draws", test_random);
  return g_test_run ();
}
