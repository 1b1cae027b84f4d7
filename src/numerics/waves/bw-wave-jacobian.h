/* A model linearised along a wave, at some phases: v′ = Σ A_b(t) v(t − τ_b), where block 0 is the present.
 *
 * The local part of each A_b is a list of entries. Most are diffusion's, and the same at all phases. What means and
 * kernels add would fill the matrices, so it is only applied. */
#pragma once

#include "numerics/space/bw-field.h"
#include "numerics/waves/bw-wave.h"

typedef struct
{
  guint row, column; /* in a slice */
  guint block;
} BwWaveEntry;

typedef struct
{
  guint n_blocks;
  double *lags; /* by block, as shares of the period */
  guint n_entries, n_varying;
  BwWaveEntry *entries; /* those that vary come first */
  double *means;        /* of each, over the phases */
  double *deviations;   /* [phase][varying entry] */
  guint n_delayed;
  guint *delayed; /* the entries of blocks above 0 */
  gboolean is_nonlocal;

  /* Private. */
  BwField *field;
  BwWave *wave;
  GPtrArray *snapshots; /* of the field at each phase, where it is nonlocal */
  double *vectors, *whole, *local;
} BwWaveJacobian;

/* A field for the mesh and the parameter of @wave. */
BwField *bw_wave_field_new (const BwSystem *system, guint parameter, const BwWave *wave);

/* Moves the cuts of @wave, and its nodes with them, to where the equations jump with x at its parameter. FALSE
 * where the number of those places has changed. */
gboolean bw_wave_follow_patches (const BwSystem *system, guint parameter, BwWave *wave);

/* Takes the rate of @field, which has the wave's parameter, at one phase, and linearises it there. */
void bw_wave_linearise_field (const BwWave *wave, double s, BwField *field);

/* @field has the wave's parameter. It is borrowed, and serves nothing else meanwhile. NULL where a derivative is
 * not finite or a delay is negative. */
BwWaveJacobian *bw_wave_jacobian_new (BwField *field, const BwWave *wave, const double *phases, guint n_phases);
void bw_wave_jacobian_free (BwWaveJacobian *self);

static inline double
bw_wave_jacobian_value (const BwWaveJacobian *self, gsize phase, guint entry)
{
  return self->means[entry] + (entry < self->n_varying ? self->deviations[phase * self->n_varying + entry] : 0);
}

/* Adds to @out what means and kernels make of a slice for each block, which stand @stride apart. */
void bw_wave_jacobian_add_nonlocal (BwWaveJacobian *self, guint phase, const double *slices, gsize stride,
                                    double *out);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwWaveJacobian, bw_wave_jacobian_free)
