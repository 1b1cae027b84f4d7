/* The monodromy operator of a wave, which carries a history of a small disturbance once round it. Applying it is
 * one march through equal steps, by Radau collocation at three points. */
#pragma once

#include "base/bw-job.h"
#include "numerics/space/bw-steady-field.h"
#include "numerics/waves/bw-wave.h"

typedef struct _BwWaveMarch BwWaveMarch;

/* States are measured in their @scales. Work is added to *@work. NULL where a derivative is not finite, a step
 * cannot be solved, or the history is too long to hold; and after a cancel. */
BwWaveMarch *bw_wave_march_new (const BwHabitat *habitat, const BwWave *wave, const double *scales, guint n_steps,
                                gsize *work, const BwJob *job);
void bw_wave_march_free (BwWaveMarch *self);

/* How many numbers a history has. */
guint bw_wave_march_size (const BwWaveMarch *self);

/* The history of a periodic disturbance, which is given as a wave on the same mesh. */
void bw_wave_march_read (const BwWaveMarch *self, const BwWave *disturbance, double *history);

/* A change in a conserved total is dropped. @out is not finite where a step fails. */
void bw_wave_march_apply (BwWaveMarch *self, const double *in, double *out);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwWaveMarch, bw_wave_march_free)
