/* Normal numbers that are drawn together are those that GSL draws one by one. */
#include "kernel/bw-normal.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

#define COUNT 300001 /* some hundreds fall in the tails, and the last lanes are not full */

static void
test_many (void)
{
  g_autofree guint64 *keys = g_new (guint64, COUNT);
  g_autofree double *draws = g_new (double, COUNT);
  const guint64 offset = G_MAXUINT64 - 1000;

  for (guint k = 0; k < COUNT; k++)
    keys[k] = k;
  bw_normal_draw_many (keys, offset, COUNT, draws);
  for (guint k = 0; k < COUNT; k++)
    g_assert_cmpfloat (draws[k], ==, bw_normal_draw (k + offset));
  for (int level = -3; level <= 3; level++)
    {
      const double share = gsl_cdf_ugaussian_P (level);
      guint below = 0;

      for (guint k = 0; k < COUNT; k++)
        below += draws[k] < level;
      g_assert_cmpfloat_with_epsilon (below, share * COUNT, 4 * sqrt (share * (1 - share) * COUNT));
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/normal/many", test_many);
  return g_test_run ();
}
