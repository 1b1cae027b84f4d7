/* Models and short cuts that the tests of equilibria share. */
#pragma once

#include "numerics/steady/bw-branches.h"
#include "support/bw-test.h"

#include <math.h>

#define LORENZ                                                                                                     \
  "param r = 28 in [0, 50]\nstate x = 1\nstate y = 1\nstate z = 1\n"                                               \
  "x' = 10*(y - x)\ny' = x*(r - z) - y\nz' = x*y - 8/3*z\n"

#define HUTCHINSON "param r = 1 in [0, 10]\nstate u = 0.9 in [0, 5]\nu' = r*u*(1 - u(t - 1))\n"

#define BRUSSELATOR(BOUNDARY)                                                                                      \
  "param b = 3\nparam L = 10\nparam D = 8\ndomain x in [0, L] " BOUNDARY "\n"                                      \
  "state u = 2 + 0.01*cos(3*pi*x/L) in [0, 20]\nstate v = b/2 in [0, 20]\n"                                        \
  "u' = laplacian(u) + 2 - (b + 1)*u + u^2*v\nv' = D*laplacian(v) + b*u - u^2*v\n"

/* Both frequencies of |P| = |Q| are positive, so stability is lost and regained several times. */
#define OSCILLATOR "param tau = 1\nstate x = 0.1\nstate y = 0\nx' = y\ny' = -x - 0.1*y - 0.3*x(t - tau) - x^3\n"

static inline BwBranches *
compute_branches (const char *model, const char *options, const char *name, double lo, double hi)
{
  g_autoptr (BwSystem) system = bw_test_system (model, options);
  int parameter = bw_model_find_parameter (bw_system_get_model (system), name, NULL);
  g_assert_cmpint (parameter, >=, 0);
  return bw_branches_compute (system, parameter, lo, hi, NULL);
}

/* Point @index, by rising value, among those of one type that are inside the ranges or else on an edge. */
static inline const BwSpecial *
find_point (const BwBranches *branches, BwSpecialType type, gboolean interior, guint index)
{
  for (guint i = 0; i < branches->points->len; i++)
    {
      const BwSpecial *point = g_ptr_array_index (branches->points, i);
      if (point->type == type && point->interior == interior && index-- == 0)
        return point;
    }
  return NULL;
}

static inline const BwSpecial *
point_at (const BwBranches *branches, guint index)
{
  g_assert_cmpuint (index, <, branches->points->len);
  return g_ptr_array_index (branches->points, index);
}
