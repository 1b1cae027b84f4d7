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

/* Files that XPPAUT runs although they are not well formed. Each gets a notice. */
static void
test_sloppy (void)
{
  const struct
  {
    const char *lines;
    double value;
    const char *notice;
  } cases[] = {
    { "logistic growth\ny=x", 2, "Line 3: “logistic growth” has no effect" },
    { "y=x\n + 1", 2, "“+ 1” has no effect" },
    { "time in days\nwritten by me\nexp data\n-----\nend\ny=x", 2, "“time in days” has no effect" },
    { "u[1..3]'=0\ninit u[1...3]=5\ny=u3", 5, "three dots" },
    { "u[3..1]=[j]\ny=shift(u3,1)*[2.5]", 4, "“[2.5]” as 2" },
    { "d2B/dt=0\ninit 2B=4\ny=3*2B+2", 14, "“2B” is called v2B" },
    { "y=k-1+k-10\npar k=5,k-1=2", -3, "“k-1” is called k_1" },
    { "par Ca+=3,Ca=5,α=2\ny=Ca+*Ca-α", 13, "“Ca+” is called Ca_1" },
    { "2f(3q)=3q+1\ny=2f(3)", 4, "“2f” is called v2f" },
    { "par b=inf,c=-Inf\ny=min(b,7)+max(c,1)+exp(-b)+x/b", 8, "b is infinite" },
    { "par x(0)=3\ny=x", 2, "sets no starting value" },
    { "par b=3 (per day)\ny=b", 3, "“(per” has no effect" },
    { "par b=1,5\ny=b+5", 1, "“5” is given no value" },
    { "dz/dtau=0\nz(0)=3,\ny=z", 3, "first derivative of z" },
    { "x(0)=.3;\ny=x", 0, "“.3;” as x = 0" },
    { "y=1\n#par a=1,\\\ny=2", 1, "continues this comment" },
  };
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autofree char *text = g_strconcat ("x'=0\ninit x=2\n", cases[i].lines, NULL);
      g_autoptr (BwXppautImport) import = import_text (text);
      g_autofree char *notices = g_strjoinv ("\n", import->notices);
      g_assert_cmpfloat (value_of_y (text, 0), ==, cases[i].value);
      g_assert_nonnull (strstr (notices, cases[i].notice));
    }
}

static void
test_sloppy_runs (void)
{
  const struct
  {
    const char *text, *path;
    double value;
  } cases[] = {
    { "x[1..3]'=-x[j]\ninit x[1...3]=2", "states.x2[1]", 2 / G_E },
    { "logistic growth\nx'=x*(1-x)\ninit x=0.1", "states.x[1]", G_E / (9 + G_E) },
    { "d2B/dt=-2B\ny'=3*2B\ninit 2B=1", "states.y[1]", 3 - 3 / G_E },
    { "x'=x*(1-x/K)\npar K=inf\ninit x=1", "states.x[1]", G_E },
  };
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (BwXppautImport) import = import_text (cases[i].text);
      g_autoptr (JsonNode) json = bw_test_json ("simulate", import->text, "time=1; samples=2");
      g_assert_cmpfloat_with_epsilon (bw_json_path_number (json, cases[i].path), cases[i].value, 1e-7);
    }
}

static void
test_readable (void)
{
  g_autoptr (BwXppautImport) import =
      import_text ("# Logistic\npar r=.5,K=300\ndN/dt=R*n*(1-n/k)\nN(0)=1\n@ total=4,yp=n\n");
  g_assert_cmpstr (import->text, ==,
                   "title \"test\"\n# Logistic\nparam r = 0.5 in [0, 1]\nparam K = 300 in [0, 1000]\nstate N = 1\n"
                   "N' = r*N*(1 - N/K)\n");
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
    { "x'=-.1*(y-1)*(y-4)*(y-9)+y-x\ny'=5*(x-y)\ninit x=1.1,y=1.1", 3 },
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
    { "x'=1\npar a= 1", "would misread" },
    { "x[1..2]'=[2*j]", "would misread “2*j”" },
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
    { "y'=noise^2\nw noise", BW_ERROR_UNSUPPORTED, "linear" },
    { "!y=ran(1)", BW_ERROR_UNSUPPORTED, "at random" },
    { "markov z 2", BW_ERROR_UNSUPPORTED, "Markov" },
    { "u(t)=int[.5]{1#u}", BW_ERROR_UNSUPPORTED, "Volterra" },
    { "global 1 x-1 {x=0}\n@ meth=discrete", BW_ERROR_UNSUPPORTED, "events in a map" },
    { "global 1 x-1 {z=0}", BW_ERROR_VALUE, "neither" },
    { "global 1 {x=0}", BW_ERROR_SYNTAX, "Expected" },
    { "table f % 1 0 1 t", BW_ERROR_SYNTAX, "at least 2" },
    { "table f f.tab", BW_ERROR_UNSUPPORTED, "table" },
    { "0=x", BW_ERROR_UNSUPPORTED, "algebraic" },
    { "#include a.ode", BW_ERROR_UNSUPPORTED, "include" },

    { "y=shift(x,t)", BW_ERROR_UNSUPPORTED, "index that changes" },
    { "y=shift(x,5)", BW_ERROR_VALUE, "past the variables" },
    { "par X=1", BW_ERROR_VALUE, "already defined" },
    { "y=sine(x)", BW_ERROR_VALUE, "sine" },
    { "y=(x", BW_ERROR_SYNTAX, "ends early" },
    { "y[1..2]=[j", BW_ERROR_SYNTAX, "not closed" },
    { "y' -y", BW_ERROR_SYNTAX, "no “=”" },
    { "glbl 2 x-1 {x=0}", BW_ERROR_SYNTAX, "sign" },
    { "par a=nan", BW_ERROR_VALUE, "finite" },
    { "y[1..n]=1", BW_ERROR_SYNTAX, "not an index" },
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
  g_test_add_func ("/xppaut/sloppy", test_sloppy);
  g_test_add_func ("/xppaut/sloppy-runs", test_sloppy_runs);
  g_test_add_func ("/xppaut/readable", test_readable);
  g_test_add_func ("/xppaut/ranges", test_ranges);
  g_test_add_func ("/xppaut/notices", test_notices);
  g_test_add_func ("/xppaut/refusals", test_refusals);
  g_test_add_func ("/xppaut/export-refusal", test_export_refusal);
  return g_test_run ();
}
