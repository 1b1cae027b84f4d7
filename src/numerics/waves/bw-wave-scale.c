#include "numerics/waves/bw-wave-scale.h"

#include <math.h>

/* As shares of a state's largest value: its least scale, and its least on the rest of the branch. */
#define LEAST_SCALE 0.1
#define LEAST_FLOOR 0.01

/* Below this share of its likely size, a state is zero but for rounding. */
#define ABSENT 1e-9

/* A place where a state never reaches this share of its peak is a hostile edge, or the like, and has no trough. */
#define OCCUPIED 0.01

#define HARMONICS_WEIGHT 2   /* a standing wave's swing is four times its root mean square */
#define PARAMETER_WEIGHT 2.5 /* at least 17 steps across the range */
#define PHASES_PER_HARMONIC 2

/* A new array of each node's range of values. */
static BwInterval *
find_ranges (const BwWave *wave)
{
  const guint count = PHASES_PER_HARMONIC * wave->n_harmonics;
  BwInterval *ranges = g_new0 (BwInterval, wave->order);
  g_autofree double *slice = g_new (double, wave->order);

  for (guint j = 0; j < count; j++)
    {
      bw_wave_slice (wave, (double) j / count, slice);
      for (guint i = 0; i < wave->order; i++)
        ranges[i] = (BwInterval){ .lo = j > 0 ? MIN (ranges[i].lo, slice[i]) : slice[i],
                                  .hi = j > 0 ? MAX (ranges[i].hi, slice[i]) : slice[i] };
    }
  return ranges;
}

static BwInterval
range_of (const BwWave *wave, const BwInterval *ranges, gsize state)
{
  BwInterval range = ranges[state * wave->n_free];

  for (gsize node = 1; node < wave->n_free; node++)
    range = bw_interval_join (range, ranges[state * wave->n_free + node]);
  return range;
}

void
bw_wave_find_floors (const BwWave *wave, const double *sizes, double *floors)
{
  g_autofree BwInterval *ranges = find_ranges (wave);

  for (guint a = 0; a < wave->n_states; a++)
    {
      const BwInterval range = range_of (wave, ranges, a);
      const double largest = fmax (range.hi, -range.lo);

      floors[a] = LEAST_FLOOR * (largest > ABSENT * sizes[a] ? largest : sizes[a]);
    }
}

void
bw_wave_find_scales (const BwWave *wave, const double *floors, double *scales)
{
  g_autofree BwInterval *ranges = find_ranges (wave);

  for (guint a = 0; a < wave->n_states; a++)
    {
      const BwInterval range = range_of (wave, ranges, a);

      scales[a] = fmax (fmax (range.hi - range.lo, LEAST_SCALE * fmax (range.hi, -range.lo)), floors[a]);
    }
}

double
bw_wave_depth (const BwWave *wave, guint state)
{
  g_autofree BwInterval *ranges = find_ranges (wave);
  const double peak = range_of (wave, ranges, state).hi;
  double depth = 1;

  for (gsize i = (gsize) state * wave->n_free; i < (gsize) (state + 1) * wave->n_free; i++)
    if (ranges[i].hi > OCCUPIED * peak && peak > 0)
      depth = fmin (depth, ranges[i].lo / ranges[i].hi);
  return depth;
}

double *
bw_wave_new_weights (const BwWave *wave, const double *scales, BwSweep sweep)
{
  double *weights = g_new (double, wave->size);

  for (guint i = 0; i < wave->order; i++)
    {
      const double weight =
          HARMONICS_WEIGHT * sqrt (bw_wave_node_weight (wave, i % wave->n_free)) / scales[i / wave->n_free];

      for (gsize k = 0; k <= wave->n_harmonics; k++)
        weights[2 * (k * wave->order + i)] = weights[2 * (k * wave->order + i) + 1] =
            weight * (k > 0 ? G_SQRT2 : 1);
    }
  weights[wave->size - 2] = 1;
  weights[wave->size - 1] = PARAMETER_WEIGHT / (sweep.hi - sweep.lo);
  return weights;
}
