/* The expected values are those that XPPAUT 6.11 prints. */
#include "support/bw-test.h"
#include "xppaut/bw-xppaut.h"

#include <math.h>
#include <string.h>

static BwXppautImport *
import_text (const char *text)
{
  g_autoptr (GError) error = NULL;
  BwXppautImport *import = bw_xppaut_import (text, "folder/test.ode", &error);
  g_assert_no_error (error);
  g_test_message ("%s", import->text);
  return import;
}

/* The named expression y at time @t, with the states at their initial values for that time. */
static double
value_of_y (const char *text, double t)
{
  g_autoptr (BwXppautImport) import = import_text (text);
  g_autoptr (BwSystem) system = bw_test_system (import->text, NULL);
  const BwModel *model = bw_system_get_model (system);
  double state[16], arguments[64], named[16];
  bw_system_set_place (system, t, 0);
  bw_system_initial (system, state);
  bw_system_repeat_state (system, state, arguments);
  bw_system_named (system, arguments, named);
  int y = bw_model_find_named (model, "y", NULL);
  g_assert_cmpint (y, >=, 0);
  return named[y];
}

static void
test_formulas (void)
{
  const struct
  {
    const char *formula;
    double value;
  } cases[] = {
    { "2^3^2", 64 },
    { "-2^2", -4 },
    { "1+2<2", 1 },
    { "2*3>4", 0 },
    { "3>2^2", 1 },
    { "-1<0", 0 },
    { "1|0+1", 2 },
    { "2&3*2", 2 },
    { "1|0&0", 1 },
    { "not(0)*3", 3 },
    { "not(1)^0", 0 },
    { "mod(-1,3)", 2 },
    { "flr(-1.5)", -2 },
    { "heav(0)", 1 },
    { "1 2", 12 },
    { "A**B", 8 },
    { "LOG(exp(2))", 2 },
    { "2*if(0)then(2)else(3)^2", 18 },
    { "sum(1,3)of(i')^2", 36 },
    { "sum(1.7,3.7)of(i')", 6 },
    { "sum(3,1)of(1)", 0 },
    { "sum(1,1000)of(i')", 500500 },
    { "shift(a,1)", 3 },
    { "shift(u2,-1.9)", 11 },
    { "shift(x,2)", 11 },
    { "sum(0,b)of(shift(u0,i'))", 46 },
    { "erfc(1)", 0.15729920705028513 },
    { "f(2)", 12 },
    { "g(5)", 8 },
  };
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autofree char *text = g_strconcat (
          "x'=0\nu[0..3]'=0\ninit x=3 u0=10,u1=11,u2=12,u3=13\npar a=2,b=3\nf(k)=shift(u0,k)\ng(t)=t+b\naux y=",
          cases[i].formula, NULL);
      g_assert_cmpfloat_with_epsilon (value_of_y (text, 0), cases[i].value, 1e-14);
    }
}

static void
test_statements (void)
{
  const struct
  {
    const char *text;
    double t, value;
  } cases[] = {
    { "dX/dT=0\nparams a=2\nnum b=3\n!c=a*b\ni x=1\naux y=c+x\nd\nanything", 0, 7 },
    { "x'=0\np = 2\nd=3\ny=p*\\ rest\nd", 0, 6 },
    { "x'=0\npar a=1/2,b=pi,c\ny=a+b+c", 0, 1 },
    { "x'=0\nx(0)=2*3\ny=x", 0, 2 },
    { "u[1..3]'=0\nu[1..3](0)=a*[j]\npar a=2\ny=u3", 0, 6 },
    { "%[1..3]\nu[j]'=0\nv[j]=[j*2]+u[j]\n%\ninit u[1..3]=[j]\ny=v3", 0, 9 },
    { "x'=0\nu[1..3]=[j-3]^2\ny=u1", 0, -4 },
    { "x'=0\ny=t\n@ t0=5", 1, 6 },
    { "x'=delay(x,1)\ninit x=3\ny=x\n@ delay=2", -0.5, 0 },
    { "x'=delay(x,1)\ninit x=3\ny=x\n@ delay=2", 0, 3 },
    { "x'=delay(x,1)\nx(0)=3+t\ny=x\n@ delay=2", -0.5, 2.5 },
    { "x'=delay(x,1)\nx(0)=2\ninit x=3\ny=x\n@ delay=2", -0.5, 2 },
    { "floor'=0\npar laplacian=2,in=3,state=4\naux P.E.=1\ny=laplacian*in+floor+state", 0, 10 },
  };
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    g_assert_cmpfloat (value_of_y (cases[i].text, cases[i].t), ==, cases[i].value);
}

static void
test_readable (void)
{
  g_autoptr (BwXppautImport) import =
      import_text ("# Logistic\npar r=.5,K=300\ndN/dt=R*n*(1-n/k)\nN(0)=1\n@ total=4,yp=n\n");
  g_assert_cmpstr (import->text, ==,
                   "title \"test\"\n# Logistic\nparam r = 0.5 in [0, 1]\nparam K = 300 in [0, 1000]\nstate N = 1 "
                   "in [0, 500]\nN' = r*N*(1 - N/K)\n");
  g_assert_cmpfloat (import->duration, ==, 4);
  g_assert_null (import->plotted[0]);
  g_assert_cmpstr (import->plotted[1], ==, "N");
}

static void
test_ranges (void)
{
  const struct
  {
    const char *text;
    guint equilibria;
  } cases[] = {
    { "x'=x-x^3+.1\ninit x=1", 3 },
    { "n'=n*(n/20-1)*(1-n/5000)\ninit n=1", 3 },
    { "x'=-x+tanh(2*y)\ny'=x-y\ninit x=1,y=1", 3 },
    { "u'=u*(1-u/9)-u*v/(1+u)\nv'=v*(u/(1+u)-.8)\ninit u=1,v=1", 3 },
  };
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (BwXppautImport) import = import_text (cases[i].text);
      g_autoptr (JsonNode) json = bw_test_json ("equilibria", import->text, NULL);
      g_assert_cmpfloat (bw_json_path_number (json, "equilibria.length"), ==, cases[i].equilibria);
    }
}

static void
test_notices (void)
{
  const char *cases[][2] = {
    { "x'=1\nb x-x'", "Line 2: A boundary condition" },
    { "x'=1\npar a=1/2", "“1/2” as a = 1" },
    { "x'=x+1<2", "compares before" },
    { "x'=a\na=b\nb=x", "before it is defined" },
    { "x'=1\naux r=ran(1)", "was skipped" },
    { "x'=1\n@ nmesh=4", "nmesh" },
    { "x'=1\ndt 0.1\ny'=1", "rest of the file" },
    { "x'=sum(1,n)of(x)\npar n=3", "n sets a size" },
    { "x'=delay(x,1)\ninit x=1\n@ delay=1", "history is zero" },
  };
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (BwXppautImport) import = import_text (cases[i][0]);
      g_assert_nonnull (strstr (import->notices[0], cases[i][1]));
    }
}

static void
test_refusals (void)
{
  const struct
  {
    const char *line;
    BwError code;
    const char *word;
  } cases[] = {
    { "w noise", BW_ERROR_UNSUPPORTED, "wiener" },
    { "y=ran(1)", BW_ERROR_UNSUPPORTED, "noise" },
    { "markov z 2", BW_ERROR_UNSUPPORTED, "Markov" },
    { "u(t)=int[.5]{1#u}", BW_ERROR_UNSUPPORTED, "Volterra" },
    { "global 1 x-1 {x=0}", BW_ERROR_UNSUPPORTED, "events" },
    { "table f f.tab", BW_ERROR_UNSUPPORTED, "table" },
    { "0=x", BW_ERROR_UNSUPPORTED, "algebraic" },
    { "#include a.ode", BW_ERROR_UNSUPPORTED, "include" },
    { "y=delay(x,x)", BW_ERROR_UNSUPPORTED, "delay that changes" },
    { "y=shift(x,t)", BW_ERROR_UNSUPPORTED, "index that changes" },
    { "y=shift(x,5)", BW_ERROR_VALUE, "past the variables" },
    { "par X=1", BW_ERROR_VALUE, "already defined" },
    { "y=sine(x)", BW_ERROR_VALUE, "sine" },
    { "y=(x", BW_ERROR_SYNTAX, "ends early" },
    { "y[1..2]=[j", BW_ERROR_SYNTAX, "not closed" },
    { "hello there", BW_ERROR_SYNTAX, "hello" },
    { "y[1..999999999]=1", BW_ERROR_LIMIT, "arrays" },
    { "y=sum(1,1e8)of(x)", BW_ERROR_LIMIT, "operations" },
    { "y=sum(1,n)of(x)\n!n=n", BW_ERROR_LIMIT, "themselves" },
  };
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (GError) error = NULL;
      g_autofree char *text = g_strconcat ("x'=1\n", cases[i].line, NULL);
      g_assert_null (bw_xppaut_import (text, "test.ode", &error));
      g_assert_error (error, BW_ERROR, (int) cases[i].code);
      g_assert_true (g_str_has_prefix (error->message, "test.ode:2: "));
      g_assert_nonnull (strstr (error->message, cases[i].word));
    }
}

static void
test_export_refusal (void)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (BwModel) model = bw_test_model ("stage-diffusion");
  g_assert_null (bw_xppaut_export (model, NULL, 0, &error));
  g_assert_error (error, BW_ERROR, BW_ERROR_UNSUPPORTED);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/xppaut/formulas", test_formulas);
  g_test_add_func ("/xppaut/statements", test_statements);
  g_test_add_func ("/xppaut/readable", test_readable);
  g_test_add_func ("/xppaut/ranges", test_ranges);
  g_test_add_func ("/xppaut/notices", test_notices);
  g_test_add_func ("/xppaut/refusals", test_refusals);
  g_test_add_func ("/xppaut/export-refusal", test_export_refusal);
  return g_test_run ();
}
