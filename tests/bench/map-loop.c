/* The yardstick for the Lyapunov sweep: the forest map and its hand-derived tangent in a plain loop on one thread,
 * as someone would write it for one paper. */
#include <math.h>
#include <stdio.h>

enum
{
  VALUES = 8192,
  ITERATIONS = 10000,
  RESCALE_EVERY = 16
};

static double
largest_exponent (double h)
{
  const double r = 10, k = 1000, beta = 0.96, eta = 7.54, rho = 0.9, s_max = 50, delta = 0.6;
  double budworm = 1.5, spruce = 0.0016, tangent[2] = { 1, 1 }, growth = 0;

  for (int block = 0; block < ITERATIONS / RESCALE_EVERY; block++)
    {
      double length;

      for (int i = 0; i < RESCALE_EVERY; i++)
        {
          const double crowding = budworm / (k * spruce), share = 1 / (eta * spruce + budworm);
          const double bend = beta * eta * share * share, regrowth = rho * spruce / s_max;
          const double jacobian[2][2] = {
            { r * (1 - 2 * crowding) - bend * spruce, r * k * crowding * crowding + bend * budworm },
            { -delta * spruce, rho - 2 * regrowth - delta * budworm },
          };
          const double first = jacobian[0][0] * tangent[0] + jacobian[0][1] * tangent[1];

          tangent[1] += h * (jacobian[1][0] * tangent[0] + jacobian[1][1] * tangent[1]);
          tangent[0] += h * first;
          spruce += h * spruce * (rho - regrowth - delta * budworm);
          budworm += h * budworm * (r * (1 - crowding) - beta * share);
        }
      length = sqrt (tangent[0] * tangent[0] + tangent[1] * tangent[1]);
      tangent[0] /= length;
      tangent[1] /= length;
      growth += log (length);
    }
  return growth / ITERATIONS;
}

int
main (void)
{
  for (int i = 0; i < VALUES; i++)
    printf ("%.6f\n", largest_exponent (0.25 + 0.1 * i / (VALUES - 1)));
  return 0;
}
