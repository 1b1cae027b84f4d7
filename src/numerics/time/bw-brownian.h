/* Brownian paths that are fixed functions of time. Each is built by halving: the increment over an interval is
 * shared between its halves by a draw that is keyed to that interval. So a finer step sees the same path, on any
 * thread. */
#pragma once

#include <glib.h>

/* The steps of a noisy run: @root halved @depth times. A root of 0 stands for no noise. */
typedef struct
{
  double root;
  guint depth;
} BwNoiseSteps;

double bw_noise_step (BwNoiseSteps steps);

typedef struct _BwBrownian BwBrownian;

/* For the @n_noises noises of the @n_runs runs from number @first_run on. */
BwBrownian *bw_brownian_new (BwNoiseSteps steps, guint seed, guint n_noises, guint first_run, guint n_runs);
void bw_brownian_free (BwBrownian *self);

/* The increments over the next step, as [noise][run]. Valid until the next call. */
const double *bw_brownian_next (BwBrownian *self);

/* A standard normal draw for turn @count of an event, and a uniform one for a step. Neither is part of a path. */
double bw_brownian_draw_for_event (guint seed, guint run, guint noise, guint event, guint64 count);
double bw_brownian_draw_for_step (guint seed, guint run, guint64 step);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwBrownian, bw_brownian_free)
