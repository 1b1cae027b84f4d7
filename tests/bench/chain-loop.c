/* The yardstick for sweeps of flows: the orbit diagram of the food chain of Hastings and Powell, by the pair of
 * Dormand and Prince, as someone would write it for one paper. It prints each value of b₁, and the largest z at the
 * end of a step in the second half of its run.
 *
 *   cc -O2 chain-loop.c -lm                                            one run at a time
 *   cc -O3 -march=native -fno-math-errno -DLANES=16 chain-loop.c -lm   sixteen, each with its own step */
#include <math.h>
#include <stdio.h>

#ifndef LANES
#define LANES 1
#endif

enum
{
  VALUES = 1024,
  SPECIES = 3
};

static const double duration = 5000, tolerance = 1e-6;

typedef struct
{
  double of[SPECIES];
} Chain;

typedef struct
{
  double b1[LANES], t[LANES], h[LANES], highest[LANES];
  double x[LANES], y[LANES], z[LANES], dx[LANES], dy[LANES], dz[LANES];
} Runs;

static inline Chain
rates (Chain u, double b1)
{
  const double x = u.of[0], y = u.of[1], z = u.of[2];
  const double to_y = 5 * x * y / (1 + b1 * x), to_z = 0.1 * y * z / (1 + 2 * y);

  return (Chain){ { x * (1 - x) - to_y, to_y - (to_z + 0.4 * y), to_z - 0.01 * z } };
}

static inline Chain
add (Chain u, double weight, Chain k)
{
  return (Chain){ { u.of[0] + weight * k.of[0], u.of[1] + weight * k.of[1], u.of[2] + weight * k.of[2] } };
}

static inline Chain
add_three (Chain u, double a, Chain ka, double b, Chain kb, double c, Chain kc)
{
  return add (add (add (u, a, ka), b, kb), c, kc);
}

static inline double
square (double x)
{
  return x * x;
}

static void
try_steps (Runs *r)
{
  for (int l = 0; l < LANES; l++)
    {
      const double h = r->h[l], b1 = r->b1[l];
      const Chain u = { { r->x[l], r->y[l], r->z[l] } }, k1 = { { r->dx[l], r->dy[l], r->dz[l] } },
                  none = { { 0 } };
      const Chain k2 = rates (add (u, h * 0.2, k1), b1);
      const Chain k3 = rates (add (add (u, h * 0.075, k1), h * 0.225, k2), b1);
      const Chain k4 = rates (add_three (u, h * (44.0 / 45), k1, h * (-56.0 / 15), k2, h * (32.0 / 9), k3), b1);
      const Chain to5 =
          add_three (u, h * (19372.0 / 6561), k1, h * (-25360.0 / 2187), k2, h * (64448.0 / 6561), k3);
      const Chain k5 = rates (add (to5, h * (-212.0 / 729), k4), b1);
      const Chain to6 = add_three (u, h * (9017.0 / 3168), k1, h * (-355.0 / 33), k2, h * (46732.0 / 5247), k3);
      const Chain k6 = rates (add (add (to6, h * (49.0 / 176), k4), h * (-5103.0 / 18656), k5), b1);
      const Chain to7 = add_three (u, h * (35.0 / 384), k1, h * (500.0 / 1113), k3, h * (125.0 / 192), k4);
      const Chain next = add (add (to7, h * (-2187.0 / 6784), k5), h * (11.0 / 84), k6), k7 = rates (next, b1);
      const Chain early = add_three (none, 71.0 / 57600, k1, -71.0 / 16695, k3, 71.0 / 1920, k4);
      const Chain miss = add_three (early, -17253.0 / 339200, k5, 22.0 / 525, k6, -0.025, k7);
      const double squared_error =
          (square (miss.of[0] / u.of[0]) + square (miss.of[1] / u.of[1]) + square (miss.of[2] / u.of[2]))
          * (h * h * (1 / (SPECIES * tolerance * tolerance)));
      const double wanted = h * 0.9 / sqrt (sqrt (sqrt (squared_error + 1e-20)));
      const double passes = squared_error <= 1, t = r->t[l] + passes * h;
      const double floored = wanted > 0.2 * h ? wanted : 0.2 * h, capped = floored < 5 * h ? floored : 5 * h;

      r->x[l] += passes * (next.of[0] - u.of[0]);
      r->y[l] += passes * (next.of[1] - u.of[1]);
      r->z[l] += passes * (next.of[2] - u.of[2]);
      r->dx[l] += passes * (k7.of[0] - k1.of[0]);
      r->dy[l] += passes * (k7.of[1] - k1.of[1]);
      r->dz[l] += passes * (k7.of[2] - k1.of[2]);
      r->t[l] = t;
      r->h[l] = capped < duration - t ? capped : duration - t;
      r->highest[l] = t > duration / 2 && r->z[l] > r->highest[l] ? r->z[l] : r->highest[l];
    }
}

static int
count_unfinished (const Runs *r)
{
  int count = 0;

  for (int l = 0; l < LANES; l++)
    count += r->t[l] < duration;
  return count;
}

int
main (void)
{
  for (int first = 0; first < VALUES; first += LANES)
    {
      Runs r = { 0 };

      for (int l = 0; l < LANES; l++)
        {
          const double b1 = 2 + 4.2 * (first + l) / (VALUES - 1);
          const Chain start = { { 0.8, 0.2, 8 } }, slope = rates (start, b1);

          r.b1[l] = b1;
          r.h[l] = 0.01;
          r.x[l] = start.of[0], r.y[l] = start.of[1], r.z[l] = start.of[2];
          r.dx[l] = slope.of[0], r.dy[l] = slope.of[1], r.dz[l] = slope.of[2];
        }
      while (count_unfinished (&r) > 0)
        try_steps (&r);
      for (int l = 0; l < LANES; l++)
        printf ("%.6f %.6f\n", r.b1[l], r.highest[l]);
    }
  return 0;
}
