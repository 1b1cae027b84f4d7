#include "numerics/time/bw-attractors.h"

#include <math.h>

/* Values below this share of a state's typical size are alike, and a swing below its square has ended. */
#define NEAR_ZERO 1e-3

/* A chaotic run fills its attractor's extent only roughly, hence the share of the width. */
static double
margin (BwExtent a, BwExtent b, double scale)
{
  return 0.12 * fmax (a.hi - a.lo, b.hi - b.lo) + 0.01 * fmax (fabs (a.lo + a.hi), fabs (b.lo + b.hi))
         + NEAR_ZERO * scale;
}

double
bw_footprint_distance (const BwFootprint *a, const BwFootprint *b, const double *scales)
{
  double worst = 0;

  for (guint i = 0; i < a->n_states; i++)
    worst =
        fmax (worst, fmax (fabs (a->extents[i].lo - b->extents[i].lo), fabs (a->extents[i].hi - b->extents[i].hi))
                         / margin (a->extents[i], b->extents[i], scales[i]));
  return worst;
}

gboolean
bw_footprint_is_point (const BwFootprint *footprint, const double *scales)
{
  for (guint i = 0; i < footprint->n_states; i++)
    if (footprint->extents[i].hi - footprint->extents[i].lo
        > 0.3 * margin (footprint->extents[i], footprint->extents[i], scales[i]))
      return FALSE;
  return TRUE;
}

int
bw_footprint_take (const BwLongTerm *late_run, const double *scales, BwFootprint *footprint)
{
  BwFootprint early = { .n_states = late_run->n_tracked };
  gboolean shrinking = TRUE;

  if (late_run->end.status != BW_STATUS_OK)
    return bw_run_end_has_diverged (&late_run->end) ? BW_FATE_DIVERGED : BW_FATE_UNDECIDED;
  footprint->n_states = late_run->n_tracked;
  for (guint i = 0; i < late_run->n_tracked; i++)
    {
      early.extents[i] = bw_long_term_half (late_run, i, 0);
      footprint->extents[i] = bw_long_term_half (late_run, i, 1);

      const double before = early.extents[i].hi - early.extents[i].lo,
                   after = footprint->extents[i].hi - footprint->extents[i].lo;

      if (!isfinite (before + after))
        return BW_FATE_UNDECIDED;
      shrinking &= after <= 0.5 * before || after < NEAR_ZERO * NEAR_ZERO * scales[i];
    }
  if (shrinking && bw_footprint_is_point (footprint, scales))
    return 0;
  return bw_footprint_distance (&early, footprint, scales) < 0.5 ? 0 : BW_FATE_UNDECIDED;
}

int
bw_footprint_find (const GArray *known, const BwFootprint *footprint, const double *scales, double reach)
{
  int nearest = -1;

  for (guint k = 0; k < known->len; k++)
    {
      const double distance = bw_footprint_distance (&g_array_index (known, BwFootprint, k), footprint, scales);

      if (distance < reach)
        {
          reach = distance;
          nearest = (int) k;
        }
    }
  return nearest;
}
