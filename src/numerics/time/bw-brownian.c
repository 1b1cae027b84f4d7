#include "numerics/time/bw-brownian.h"

#include "kernel/bw-lanes.h"
#include "kernel/bw-normal.h"
#include "model/bw-random.h"

#include <math.h>

/* Numbers for the draws that belong to no level of a path. */
enum
{
  ROOT_DRAW = 1 << 16,
  STEP_DRAW,
  EVENT_DRAWS,
};

struct _BwBrownian
{
  BwNoiseSteps steps;
  gsize count;
  guint64 next;
  guint64 *keys;
  double *spreads;    /* by level: of the draw that shares out an increment */
  double *increments; /* [level][path]: over the interval of that level which holds the present step */
};

double
bw_noise_step (BwNoiseSteps steps)
{
  return ldexp (steps.root, -(int) steps.depth);
}

static guint64
path_key (guint seed, guint run, guint noise)
{
  return bw_random_mix (bw_random_mix (bw_random_mix (0, seed), run), noise);
}

BwBrownian *
bw_brownian_new (BwNoiseSteps steps, guint seed, guint n_noises, guint first_run, guint n_runs)
{
  BwBrownian *self = g_new (BwBrownian, 1);
  const gsize count = (gsize) n_noises * n_runs;

  *self = (BwBrownian){ .steps = steps,
                        .count = count,
                        .keys = g_new (guint64, count + 1),
                        .spreads = g_new (double, steps.depth + 1),
                        .increments = g_new (double, (steps.depth + 1) * count + 1) };
  for (gsize k = 0; k < count; k++)
    self->keys[k] = path_key (seed, first_run + k % n_runs, k / n_runs);
  for (guint level = 0; level < steps.depth; level++)
    self->spreads[level] = 0.5 * sqrt (ldexp (steps.root, -(int) level));
  return self;
}

void
bw_brownian_free (BwBrownian *self)
{
  if (self == NULL)
    return;
  g_free (self->keys);
  g_free (self->spreads);
  g_free (self->increments);
  g_free (self);
}

/* Which interval of a level holds the next step. */
static guint64
interval_at (const BwBrownian *self, guint level)
{
  return self->steps.depth - level < 64 ? self->next >> (self->steps.depth - level) : 0;
}

BW_VECTORISED static const double *
advance (BwBrownian *self)
{
  const gsize count = self->count;
  const guint depth = self->steps.depth;
  const guint level = self->next > 0 ? depth - MIN ((guint) __builtin_ctzll (self->next), depth) : 0;
  double *own = self->increments + level * count;

  if (level == 0)
    {
      const guint64 place = bw_random_mix (bw_random_mix (0, ROOT_DRAW), interval_at (self, 0));
      const double spread = sqrt (self->steps.root);

      bw_normal_draw_many (self->keys, place, count, own);
      for (gsize k = 0; k < count; k++)
        own[k] *= spread;
    }
  else
    for (gsize k = 0; k < count; k++)
      own[k] = (own - count)[k] - own[k];
  for (guint parent = level; parent < depth; parent++, own += count)
    {
      const guint64 place = bw_random_mix (bw_random_mix (0, parent), interval_at (self, parent));
      const double spread = self->spreads[parent];

      bw_normal_draw_many (self->keys, place, count, own + count);
      for (gsize k = 0; k < count; k++)
        own[count + k] = 0.5 * own[k] + spread * own[count + k];
    }
  self->next++;
  return own;
}

const double *
bw_brownian_next (BwBrownian *self)
{
  return advance (self);
}

double
bw_brownian_draw_for_event (guint seed, guint run, guint noise, guint event, guint64 count)
{
  return bw_normal_draw (path_key (seed, run, noise)
                         + bw_random_mix (bw_random_mix (0, EVENT_DRAWS + event), count));
}

double
bw_brownian_draw_for_step (guint seed, guint run, guint64 step)
{
  return bw_uniform_draw (path_key (seed, run, 0) + bw_random_mix (bw_random_mix (0, STEP_DRAW), step));
}
