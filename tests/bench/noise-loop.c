/* The yardstick for an ensemble: a budworm population with proportional noise, one run after another on one thread,
 * with GSL's ziggurat. It takes Budworm's steps, Heun's in the logarithm, and prints the mean and its standard
 * error at each whole time.
 *
 *   du = (0.5 u (1 − u/12) − u²/(1 + u²)) dt + 0.3 u dW, as Itô reads it, from u = 0.7 */
#include <gsl/gsl_randist.h>
#include <math.h>
#include <stdio.h>

enum
{
  RUNS = 1000,
  DURATION = 200,
  STEPS_IN_UNIT_TIME = 32
};

static const double sigma = 0.3;

static double
rate_of_logarithm (double u)
{
  return 0.5 - sigma * sigma / 2 - u * (0.5 / 12) - u / (1 + u * u);
}

int
main (void)
{
  static double sums[DURATION], squares[DURATION];
  const double h = 1.0 / STEPS_IN_UNIT_TIME, spread = sigma * sqrt (h);
  gsl_rng *random = gsl_rng_alloc (gsl_rng_mt19937);

  for (int run = 0; run < RUNS; run++)
    {
      double u = 0.7;

      for (int t = 0; t < DURATION; t++)
        {
          for (int step = 0; step < STEPS_IN_UNIT_TIME; step++)
            {
              const double kick = gsl_ran_gaussian_ziggurat (random, spread), first = rate_of_logarithm (u);
              const double second = rate_of_logarithm (u * exp (h * first + kick));

              u *= exp (h / 2 * (first + second) + kick);
            }
          sums[t] += u;
          squares[t] += u * u;
        }
    }
  for (int t = 0; t < DURATION; t++)
    {
      const double mean = sums[t] / RUNS;

      printf ("%d %.6g %.3g\n", t + 1, mean, sqrt ((squares[t] / RUNS - mean * mean) / (RUNS - 1)));
    }
  gsl_rng_free (random);
  return 0;
}
