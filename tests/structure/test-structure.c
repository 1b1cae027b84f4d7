#include "../model/random-expression.h"
#include "kernel/bw-system.h"
#include "structure/bw-bounds.h"

#include <float.h>

static BwSystem *
system_of (const char *text)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (BwModel) model = bw_model_parse (text, "test", NULL, &error);
  g_autoptr (BwKernel) kernel = NULL;

  g_assert_no_error (error);
  kernel = bw_kernel_new (model);
  return bw_system_new (kernel, NULL);
}

/* @expected has a y or an n for each state. */
static void
check_flags (const char *text, const gboolean *flags, const char *expected)
{
  for (guint i = 0; expected[i] != '\0'; i++)
    if (flags[i] != (expected[i] == 'y'))
      g_error ("State %u is not “%c” in:\n%s", i, expected[i], text);
}

static void
test_signs (void)
{
  static const struct
  {
    const char *text, *vanishing, *nonnegative;
  } cases[] = {
    { "state N=5\nstate P=1\nN'=N*(1-N/9)-N*P/(1+N)\nP'=N*P/(1+N)-P", "yy", "yy" },
    { "param n=2.5\nstate m=0\nstate p=0\nm'=1-p^n/(1+p^n)-m\np'=m^n/(2+m^n)-p", "nn", "yy" },
    { "state N=9\nN'=8*N(t-15)*exp(-N(t-15)/600)-N", "y", "y" },
    { "state N=9\nN'=N-N(t-1)", "y", "n" },
    { "state N=9\nN'=N*(1-N(t-1))", "y", "y" },
    { "state N=1+t\nN'=N*(1-N(t-2))", "y", "n" },
    { "param a=1\nstate S=1\nS'=1+a*cos(t)-S", "n", "y" },
    { "param a=1.01\nstate S=1\nS'=1+a*cos(t)-S", "n", "n" },
    { "state u=1\nu'=u*log(5/u)", "y", "y" },
    { "state u=1\nu'=-sin(u)/u", "n", "n" },
    { "state u=1\nu'=u*(1-u)-0.1", "n", "n" },
    { "param h=0\nstate u=1\nu'=u*(1-u)-h", "y", "y" },
    { "state u=-1\nstate v=1\nu'=-u\nv'=u-v", "yn", "nn" },
    { "state x=1\nstate y=1\nx'=y\ny'=-x", "nn", "nn" },
    { "state H=5\nstate P=2\nnext H=H*exp(1-H-P)\nnext P=H*(1-exp(-2*P))", "yy", "yy" },
    { "state H=5\nstate P=2\nnext H=2*H*(1+P/2)^-0.5\nnext P=H-H*exp(-P)", "yy", "yy" },
    { "param d=0.3\nstate u=1\nnext u=u-d*u", "y", "y" },
    { "state u=0.2\nnext u=3*u*(1-u)", "y", "n" },
    { "domain x in [0,100] neumann\nstate u=1\nu'=laplacian(u)+u*(1-u)+1e-9*heaviside(x-80)", "n", "y" },
    { "domain x in [0,70] neumann\nstate u=1\nu'=laplacian(u)+u*(1-u)+1e-9*heaviside(x-80)", "y", "y" },
    { "param L=2.7\ndomain x in [0,L] dirichlet\nstate u=sin(pi*x/L)\nu'=laplacian(u)+u", "y", "y" },
    { "state u=1\nu'=-u+if(t>5&&t<5.1,1,0)", "n", "y" },
  };

  for (gsize k = 0; k < G_N_ELEMENTS (cases); k++)
    {
      g_autoptr (BwSystem) system = system_of (cases[k].text);
      g_autofree gboolean *vanishing = bw_system_find_vanishing (system);
      g_autofree gboolean *nonnegative = bw_system_find_nonnegative (system);

      check_flags (cases[k].text, vanishing, cases[k].vanishing);
      check_flags (cases[k].text, nonnegative, cases[k].nonnegative);
    }
}

static void
test_sweep (void)
{
  g_autoptr (BwSystem) system = system_of ("param c=1\nstate u=1\nu'=c-u");
  g_autofree gboolean *above = bw_signs_find_nonnegative (bw_system_get_structure (system), &(BwInterval){ 0, 2 });
  g_autofree gboolean *across =
      bw_signs_find_nonnegative (bw_system_get_structure (system), &(BwInterval){ -1, 2 });

  g_assert_true (above[0]);
  g_assert_false (across[0]);
}

static void
test_graph (void)
{
  g_autoptr (BwSystem) system = system_of ("state S=1\nstate I=1\nstate R=0\nstate D=0\nstate z=1\n"
                                           "S'=-S*I\nI'=S*I-I\nR'=I(t-1)-R\nD'=max(R,1)\nz'=heaviside(t-1)-z");
  const BwStructure *structure = bw_system_get_structure (system);
  const GArray *inputs = bw_structure_get_inputs (structure, 2);

  g_assert_cmpmem (inputs->data, inputs->len * sizeof (guint), ((guint[]){ 1, 2 }), 2 * sizeof (guint));
  g_assert_cmpuint (bw_structure_get_switches (structure)->len, ==, 2);
  g_assert_true (bw_structure_jumps_with (structure, BW_USES_TIME));
  g_assert_false (bw_structure_jumps_with (structure, BW_USES_STATE));
}

/* No value of a random expression leaves its bounds. */
static void
test_enclosure (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (5);
  guint finite = 0;

  for (guint trial = 0; trial < 1500; trial++)
    {
      g_autofree char *expression = random_expression (random, 1 + trial % 3, FALSE);
      g_autofree char *text =
          g_strdup_printf ("param a=0.7\nparam tau=1\nstate u=1\nstate v=1\nu'=%s\nv'=v(t-tau)", expression);
      g_autoptr (BwSystem) system = system_of (text);
      const BwModel *model = bw_system_get_model (system);
      g_autofree BwInterval *parameters = bw_signs_pin_parameters (model, bw_system_get_parameters (system));
      g_autoptr (BwBounds) bounds = bw_bounds_new (model->graph);
      BwInterval box[4], bound;

      for (guint j = 0; j < 4; j++)
        {
          box[j].lo = g_rand_double_range (random, -3, 3);
          box[j].hi = box[j].lo + g_rand_double_range (random, 0, 2);
        }
      bw_bounds_compute (bounds, bw_structure_get_nodes (bw_system_get_structure (system), 0),
                         &(BwLeafBounds){ .parameters = parameters, .arguments = box });
      bound = bw_bounds_get (bounds, model->states[0].rate);
      finite += isfinite (bw_interval_width (bound));
      for (guint sample = 0; sample < 20; sample++)
        {
          double arguments[4], rates[2], slack;

          for (guint j = 0; j < 4; j++)
            arguments[j] = g_rand_double_range (random, box[j].lo, box[j].hi);
          bw_system_rate (system, arguments, rates);
          slack = 100 * DBL_EPSILON * (1 + fabs (rates[0]));
          if (rates[0] < bound.lo - slack || rates[0] > bound.hi + slack)
            g_error ("%s is %g, outside [%g, %g]", expression, rates[0], bound.lo, bound.hi);
        }
    }
  g_assert_cmpuint (finite, >, 1200);
}

/* Each eigenfunction has φ″ = −k²φ, and continues past an end as its space says. */
static void
test_spaces (void)
{
  static const char *const names[] = { "neumann", "dirichlet", "periodic" };
  const double length = 3, h = 1e-4, share = 0.23;

  for (gsize s = 0; s < G_N_ELEMENTS (names); s++)
    {
      const BwSpace *space = bw_space_find (names[s]);

      for (guint mode = space->first_mode; mode < 4; mode++)
        for (guint copy = 0; copy < space->multiplicity (mode); copy++)
          {
            const double value = space->eigenfunction (mode, copy, share);
            const double bend = space->eigenfunction (mode, copy, share + h) - 2 * value
                                + space->eigenfunction (mode, copy, share - h);

            g_assert_cmpfloat_with_epsilon (bend / pow (h * length, 2),
                                            -pow (space->wavenumber (mode, length), 2) * value, 1e-4);
            g_assert_cmpfloat_with_epsilon (space->eigenfunction (mode, copy, space->wraps ? share + 1 : -share),
                                            space->mirror * value, 1e-14);
          }
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/structure/signs", test_signs);
  g_test_add_func ("/structure/sweep", test_sweep);
  g_test_add_func ("/structure/graph", test_graph);
  g_test_add_func ("/structure/enclosure", test_enclosure);
  g_test_add_func ("/structure/spaces", test_spaces);
  return g_test_run ();
}
