/* How a model with a domain acts on small disturbances e^{μx} of a constant state.
 *
 * There each derivative, mean and kernel is a multiplication, so the pointwise model's derivatives give all that is
 * needed. A *lifted* disturbance has the changes in those terms too, laid out as that model's arguments are. */
#pragma once

#include "kernel/bw-system.h"

typedef struct
{
  BwSystem *system; /* of the pointwise model */
  const GArray *terms;
  guint n, m, wide; /* states, delays, and pointwise states */
  double *arguments, *outputs, *jacobian;
  int envelope; /* ±1 puts that sign times a bound on its size in place of a kernel's factor; else 0 */
} BwWaves;

BwWaves *bw_waves_new (const BwSystem *system);
void bw_waves_free (BwWaves *self);

/* At the parameters of @system. FALSE where a derivative is not finite. */
gboolean bw_waves_update (BwWaves *self, const BwSystem *system, const double *state);

/* The same about a state that is constant in space only, with @arguments laid out as the model's. */
gboolean bw_waves_update_moving (BwWaves *self, const BwSystem *system, const double *arguments);

/* The change in the n rates, for a @direction laid out as the model's arguments and a @source added to the
 * pointwise outputs. Either may be NULL. */
void bw_waves_lift (const BwWaves *self, double complex mu, const double complex *direction,
                    const double complex *source, double complex *lifted, double complex *rates);

/* As bw_system_jacobian (), where that is real: for a real μ, or an imaginary one in a mirrored model. */
void bw_waves_jacobian (const BwWaves *self, double complex mu, double *jacobian);

/* The shortest reach of a kernel, or infinity. */
double bw_waves_least_reach (const BwWaves *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwWaves, bw_waves_free)
