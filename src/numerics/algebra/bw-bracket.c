#include "numerics/algebra/bw-bracket.h"

#include <float.h>
#include <math.h>

/* Every fourth step at least halves the bracket, so this reaches the last bit of a double. */
#define MAX_STEPS (4 * DBL_MANT_DIG)

/* False position with the Anderson–Björck weight, and a bisection whenever three steps fail to halve the bracket.
 */
double
bw_bracket_zero (BwScalarFunc func, gpointer data, double a, double at_a, double b, double at_b, double tolerance)
{
  if (at_a == 0 || at_b == 0)
    return at_b == 0 ? b : a;

  double width = fabs (b - a);
  for (int i = 1; i <= MAX_STEPS && fabs (b - a) > tolerance; i++)
    {
      double x = b - at_b * (b - a) / (at_b - at_a);
      if (i % 4 == 0)
        {
          if (fabs (b - a) > width / 2)
            x = (a + b) / 2;
          width = fabs (b - a);
        }
      if (fabs (x - b) < tolerance / 2)
        x = b + copysign (tolerance / 2, a - b);
      if (!((x - a) * (x - b) < 0))
        x = (a + b) / 2;
      if (x == a || x == b)
        break;

      double at_x = func (x, data);
      if (isnan (at_x))
        return NAN;
      if (at_x == 0)
        return x;
      if ((at_x > 0) != (at_b > 0))
        {
          a = b;
          at_a = at_b;
        }
      else
        at_a *= at_x / at_b < 1 ? 1 - at_x / at_b : 0.5;
      b = x;
      at_b = at_x;
    }
  return b;
}

double
bw_bracket_maximum (BwScalarFunc func, gpointer data, double a, double b, guint steps)
{
  const double ratio = (sqrt (5) - 1) / 2;
  double left = b - ratio * (b - a), at_left = func (left, data);
  double right = a + ratio * (b - a), at_right = func (right, data);
  for (guint i = 0; i < steps; i++)
    if (at_left >= at_right)
      {
        b = right;
        right = left;
        at_right = at_left;
        left = b - ratio * (b - a);
        at_left = func (left, data);
      }
    else
      {
        a = left;
        left = right;
        at_left = at_right;
        right = a + ratio * (b - a);
        at_right = func (right, data);
      }
  return (a + b) / 2;
}

double
bw_bracket_edge (BwConditionFunc holds, gpointer data, double inside, double outside, guint halvings)
{
  for (guint i = 0; i < halvings && inside != outside; i++)
    {
      double middle = (inside + outside) / 2;
      if (holds (middle, data))
        inside = middle;
      else
        outside = middle;
    }
  return inside;
}
