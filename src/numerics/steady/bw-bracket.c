#include "numerics/steady/bw-bracket.h"

#include <math.h>

/* False position with the Anderson–Björck weight, and a bisection whenever three steps fail to halve the bracket.
 */
double
bw_bracket_zero (BwScalarFunc func, gpointer data, double a, double at_a, double b, double at_b, double tolerance)
{
  if (at_a == 0 || at_b == 0)
    return at_b == 0 ? b : a;

  double width = fabs (b - a);
  for (int i = 1; i <= 200 && fabs (b - a) > tolerance; i++)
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
