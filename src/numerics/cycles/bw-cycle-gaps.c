#include "numerics/cycles/bw-cycle-gaps.h"

/* Of the sweep. Less than a pixel, and the most by which a branch stops short of where it is born. */
#define NARROWEST_GAP 1e-3

static void
cover (GArray *covered, BwStability stability, double a, double b)
{
  if (stability == BW_STABILITY_STABLE || stability == BW_STABILITY_CRITICAL)
    g_array_append_vals (covered, &(BwInterval){ .lo = MIN (a, b), .hi = MAX (a, b) }, 1);
}

static int
by_start (gconstpointer a, gconstpointer b)
{
  const double first = ((const BwInterval *) a)->lo, second = ((const BwInterval *) b)->lo;

  return (first > second) - (first < second);
}

GArray *
bw_cycle_gaps_find (const BwBranches *equilibria, const BwPatterns *patterns, const GPtrArray *cycles,
                    BwInterval sweep)
{
  g_autoptr (GArray) covered = g_array_new (FALSE, FALSE, sizeof (BwInterval));
  GArray *gaps = g_array_new (FALSE, FALSE, sizeof (BwInterval));
  double reached = sweep.lo;

  for (guint k = 0; equilibria != NULL && k < equilibria->branches->len; k++)
    {
      const BwBranch *branch = g_ptr_array_index (equilibria->branches, k);

      for (guint i = 0; i + 1 < branch->n_points && !branch->negative; i++)
        cover (covered, branch->stability[i], branch->values[i], branch->values[i + 1]);
    }
  for (guint k = 0; patterns != NULL && k < patterns->branches->len; k++)
    {
      const BwPatternBranch *branch = g_ptr_array_index (patterns->branches, k);

      for (guint i = 1; i < branch->patterns->len; i++)
        cover (covered, bw_pattern_branch_stability (branch, i), bw_pattern_branch_at (branch, i - 1)->value,
               bw_pattern_branch_at (branch, i)->value);
    }
  for (guint k = 0; k < cycles->len; k++)
    {
      const BwCycleBranch *branch = g_ptr_array_index (cycles, k);

      for (guint i = 0; i + 1 < branch->outlines->len; i++)
        {
          const BwCycleOutline *outline = bw_cycle_branch_outline (branch, i);

          cover (covered, outline->stability, outline[0].value, outline[1].value);
        }
    }
  cover (covered, BW_STABILITY_STABLE, sweep.hi, sweep.hi);
  g_array_sort (covered, by_start);
  for (guint i = 0; i < covered->len; i++)
    {
      const BwInterval next = g_array_index (covered, BwInterval, i);

      if (next.lo - reached > NARROWEST_GAP * bw_interval_width (sweep))
        g_array_append_vals (gaps, &(BwInterval){ .lo = reached, .hi = next.lo }, 1);
      reached = MAX (reached, next.hi);
    }
  return gaps;
}
