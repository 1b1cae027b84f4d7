/* Between the harmonics of a wave and its slices at evenly spaced phases. One thread uses a transform. */
#pragma once

#include <complex.h>
#include <glib.h>

typedef struct _BwWaveTransform BwWaveTransform;

/* For slices of @order numbers at @n_phases phases, which are more than twice the harmonics. */
BwWaveTransform *bw_wave_transform_new (guint order, guint n_harmonics, guint n_phases);
void bw_wave_transform_free (BwWaveTransform *self);

/* Room for [phase][order]. */
double *bw_wave_transform_new_slices (const BwWaveTransform *self);

/* The slices as they were a @lag earlier, which is a share of the period. */
void bw_wave_transform_sample (BwWaveTransform *self, const double complex *harmonics, double lag, double *slices);

/* The harmonics of the slices. Higher ones are dropped. */
void bw_wave_transform_analyse (BwWaveTransform *self, const double *slices, double complex *harmonics);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwWaveTransform, bw_wave_transform_free)
