/* XPPAUT's random numbers, in terms of the model language's noises and random (). */
#include "xppaut/bw-ode.h"

#include "base/bw-number.h"

#include <glib/gi18n.h>
#include <math.h>

#define DEFAULT_STEP 0.05

/* XPPAUT knows a method by its first letter, and its default is Runge–Kutta. */
static char
method_of (const BwOde *ode)
{
  const char *method = g_hash_table_lookup (ode->options, "meth");

  return method != NULL ? g_ascii_tolower (*method) : 'r';
}

double
bw_ode_step (const BwOde *ode)
{
  const double step = fabs (bw_ode_option (ode, "dt", DEFAULT_STEP));

  return step > 0 ? step : DEFAULT_STEP;
}

/* A "wiener" is constant over a step. Euler's method then converges to Itô's solution, and one of higher order to
 * Stratonovich's. */
gboolean
bw_ode_is_stratonovich (const BwOde *ode)
{
  return !ode->is_map && method_of (ode) != 'e';
}

/* The sum of the squared weights of a step's stages, each of which draws anew. */
static double
variance_kept (const BwOde *ode)
{
  return method_of (ode) == 'e' ? 1 : method_of (ode) == 'm' ? 0.5 : 10.0 / 36;
}

static BwExpr *
new_noise (BwOde *ode)
{
  const char *alias = bw_ode_new_alias (ode, "draw", NULL);

  g_ptr_array_add (ode->draws, (gpointer) alias);
  return bw_ode_name (ode, alias);
}

static BwExpr *
times (BwOde *ode, BwExpr *a, BwExpr *b)
{
  return a != NULL && a->kind == BW_EXPR_NUMBER && a->value == 1 ? b : bw_ode_operator (ode, BW_OP_MULTIPLY, a, b);
}

static BwExpr *
call (BwOde *ode, const char *name, BwExpr *operand)
{
  return bw_ode_call (ode, name, &operand, operand != NULL ? 1 : 0);
}

/* Of unit variance. In a rate, a draw at every step dt moves the state as white noise of intensity √dt does. */
static BwExpr *
standard_draw (BwOde *ode, BwOdeDraw when)
{
  if (when == BW_ODE_DRAW_ONCE)
    return new_noise (ode);
  if (when == BW_ODE_DRAW_IN_RATE)
    {
      bw_ode_notice (ode,
                     _ ("In XPPAUT the effect of “ran” and “normal” on a rate shrinks with the step. The model has "
                        "white noise as strong as they are at dt = %s."),
                     bw_number_exact (bw_ode_step (ode)).text);
      return times (ode, call (ode, "sqrt", bw_ode_number (ode, variance_kept (ode) * bw_ode_step (ode))),
                    new_noise (ode));
    }

  /* Box and Muller's transform. */
  BwExpr *positive = bw_ode_operator (ode, BW_OP_SUBTRACT, bw_ode_number (ode, 1), call (ode, "random", NULL));
  BwExpr *radius = call (ode, "sqrt", times (ode, bw_ode_number (ode, -2), call (ode, "log", positive)));
  BwExpr *turn = times (ode, bw_ode_number (ode, 2), bw_ode_name (ode, "pi"));

  return times (ode, radius, call (ode, "cos", times (ode, turn, call (ode, "random", NULL))));
}

static BwExpr *
uniform_draw (BwOde *ode, BwOdeDraw when)
{
  if (when == BW_ODE_DRAW_AT_START)
    return call (ode, "random", NULL);

  /* (1 + z)/2, where z is uniform on (−1, 1), or in a rate has the variance of that. */
  BwExpr *root = call (ode, "sqrt", bw_ode_number (ode, when == BW_ODE_DRAW_IN_RATE ? 3 : 2));
  BwExpr *scaled = bw_ode_operator (ode, BW_OP_DIVIDE, standard_draw (ode, when), root);
  BwExpr *z = when == BW_ODE_DRAW_IN_RATE ? scaled : call (ode, "erf", scaled);

  return bw_ode_operator (ode, BW_OP_DIVIDE, bw_ode_operator (ode, BW_OP_ADD, bw_ode_number (ode, 1), z),
                          bw_ode_number (ode, 2));
}

BwExpr *
bw_ode_draw (BwOde *ode, BwOdeDraw when, gboolean is_normal, BwExpr *const *operands)
{
  if (!is_normal)
    return times (ode, operands[0], uniform_draw (ode, when));
  return bw_ode_operator (ode, BW_OP_ADD, operands[0], times (ode, operands[1], standard_draw (ode, when)));
}
