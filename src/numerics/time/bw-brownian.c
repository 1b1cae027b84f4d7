#include "numerics/time/bw-brownian.h"

#include "model/bw-random.h"

#include <gsl/gsl_randist.h>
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
  double *increments; /* [level][path]: over the interval of that level which holds the present step */
};

double
bw_noise_step (BwNoiseSteps steps)
{
  return ldexp (steps.root, -(int) steps.depth);
}

static unsigned long
next_bits (void *state)
{
  guint64 *key = state;

  *key = bw_random_mix (*key, 1);
  return *key >> 32;
}

static double
next_uniform (void *state)
{
  return ldexp ((double) next_bits (state), -32);
}

/* GSL's ziggurat, on the stream that @key starts. */
static double
normal (guint64 key)
{
  static const gsl_rng_type counter = {
    .name = "counter", .max = G_MAXUINT32, .size = sizeof key, .get = next_bits, .get_double = next_uniform
  };

  return gsl_ran_gaussian_ziggurat (&(gsl_rng){ .type = &counter, .state = &key }, 1);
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
                        .increments = g_new (double, (steps.depth + 1) * count + 1) };
  for (gsize k = 0; k < count; k++)
    self->keys[k] = path_key (seed, first_run + k % n_runs, k / n_runs);
  return self;
}

void
bw_brownian_free (BwBrownian *self)
{
  if (self == NULL)
    return;
  g_free (self->keys);
  g_free (self->increments);
  g_free (self);
}

/* Which interval of a level holds the next step. */
static guint64
interval_at (const BwBrownian *self, guint level)
{
  return self->steps.depth - level < 64 ? self->next >> (self->steps.depth - level) : 0;
}

const double *
bw_brownian_next (BwBrownian *self)
{
  const gsize count = self->count;
  const guint depth = self->steps.depth;
  const guint level = self->next > 0 ? depth - MIN ((guint) __builtin_ctzll (self->next), depth) : 0;
  double *own = self->increments + level * count;

  if (level == 0)
    {
      const guint64 place = bw_random_mix (bw_random_mix (0, ROOT_DRAW), interval_at (self, 0));

      for (gsize k = 0; k < count; k++)
        own[k] = sqrt (self->steps.root) * normal (self->keys[k] + place);
    }
  for (gsize k = 0; k < count && level > 0; k++)
    own[k] = (own - count)[k] - own[k];
  for (guint parent = level; parent < depth; parent++, own += count)
    {
      const guint64 place = bw_random_mix (bw_random_mix (0, parent), interval_at (self, parent));
      const double spread = 0.5 * sqrt (ldexp (self->steps.root, -(int) parent));

      for (gsize k = 0; k < count; k++)
        own[count + k] = 0.5 * own[k] + spread * normal (self->keys[k] + place);
    }
  self->next++;
  return own;
}

double
bw_brownian_draw_for_event (guint seed, guint run, guint noise, guint event, guint64 count)
{
  return normal (path_key (seed, run, noise) + bw_random_mix (bw_random_mix (0, EVENT_DRAWS + event), count));
}

double
bw_brownian_draw_for_step (guint seed, guint run, guint64 step)
{
  return next_uniform (&(guint64){ path_key (seed, run, 0) + bw_random_mix (bw_random_mix (0, STEP_DRAW), step) });
}
