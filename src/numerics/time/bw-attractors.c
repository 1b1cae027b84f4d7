#include "numerics/time/bw-attractors.h"

#include <math.h>
#include <string.h>

/* A chaotic run fills its attractor's extent only roughly, hence the share of the width. */
static double
margin (BwExtent a, BwExtent b, double scale)
{
  return 0.12 * fmax (a.hi - a.lo, b.hi - b.lo) + 0.01 * fmax (fabs (a.lo + a.hi), fabs (b.lo + b.hi))
         + 1e-3 * scale;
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
bw_footprint_take (const BwTail *tail, const double *scales, BwFootprint *footprint)
{
  BwFootprint early = { tail->n_tracked };
  gboolean shrinking = TRUE;

  if (tail->end.status != BW_STATUS_OK)
    return tail->end.status == BW_STATUS_DIVERGED ? BW_FATE_DIVERGED : BW_FATE_UNDECIDED;
  footprint->n_states = tail->n_tracked;
  memcpy (early.extents, tail->extents[0], sizeof early.extents);
  memcpy (footprint->extents, tail->extents[1], sizeof early.extents);
  for (guint i = 0; i < tail->n_tracked; i++)
    {
      const double before = early.extents[i].hi - early.extents[i].lo,
                   after = footprint->extents[i].hi - footprint->extents[i].lo;

      if (!isfinite (before + after))
        return BW_FATE_UNDECIDED;
      shrinking &= after <= 0.5 * before || after < 1e-6 * scales[i];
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
