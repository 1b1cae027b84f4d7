/* Approximate inverses of a wave's linearised equation, v′ − Σ A_b(t) v(t − τ_b) = r, to precondition it. Neither
 * knows of means and kernels. */
#pragma once

#include "numerics/waves/bw-wave-jacobian.h"
#include "numerics/waves/bw-wave-transform.h"

typedef enum
{
  /* Exact with each coefficient at its mean over the period, where the harmonics are apart. It suits a gentle wave,
   * with any delay. */
  BW_WAVE_INVERSE_MEAN,

  /* One march through the period from a history of zeros. It follows coefficients that change by any amount, and
   * leaves about one direction to find for each multiplier that is not small. */
  BW_WAVE_INVERSE_MARCH,
} BwWaveInverseKind;

typedef struct _BwWaveInverse BwWaveInverse;

/* @jacobian is at the phases of @transform, and both outlive it. NULL where a matrix is singular. */
BwWaveInverse *bw_wave_inverse_new (BwWaveInverseKind kind, const BwWaveJacobian *jacobian, const BwWave *wave,
                                    BwWaveTransform *transform, guint n_phases);
void bw_wave_inverse_free (BwWaveInverse *self);

/* On the harmonics of r, in place. */
void bw_wave_inverse_apply (BwWaveInverse *self, double *harmonics);

/* The inverse applied to the equation's left side for the harmonics @v. @remainder has the harmonics of
 * Σ (A_b(t) − Ā_b) v(t − τ_b), and gets the result. */
void bw_wave_inverse_apply_to_equation (BwWaveInverse *self, const double *v, double *remainder);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwWaveInverse, bw_wave_inverse_free)
