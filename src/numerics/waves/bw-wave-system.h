/* The equations of a wave on one mesh, with its period and one parameter free: harmonic balance,
 *
 *   iωk c_k = harmonic k of the field's rate,
 *
 * and a phase condition. Linear systems go to GMRES, with whichever preconditioner has needed fewer directions. One
 * thread uses a system. */
#pragma once

#include "base/bw-job.h"
#include "numerics/space/bw-steady-field.h"
#include "numerics/waves/bw-wave-inverse.h"

typedef struct _BwWaveSystem BwWaveSystem;

/* What the systems of one branch keep count of, from mesh to mesh. It starts at zero. */
typedef struct
{
  gsize work;
  BwWaveInverseKind inverse;
  guint directions[2]; /* that a solution needed when each kind was last used */
} BwWaveEffort;

/* For the mesh of @wave. */
BwWaveSystem *bw_wave_system_new (const BwHabitat *habitat, const BwWave *wave, BwWaveEffort *effort,
                                  const BwJob *job);
void bw_wave_system_free (BwWaveSystem *self);

/* Later solutions keep the phase of @wave, and are measured with these @weights, one an unknown. */
void bw_wave_system_refer (BwWaveSystem *self, const BwWave *wave, const double *weights);

/* On a circle, later solutions also keep the place of @wave, which must have a mirror symmetry. */
void bw_wave_system_pin (BwWaveSystem *self, const BwWave *wave);

/* As in bw-problem.h. */
gboolean bw_wave_system_residual (BwWaveSystem *self, const double *x, double *f);
gboolean bw_wave_system_factor (BwWaveSystem *self, const double *x, const double *border);
gboolean bw_wave_system_solve (BwWaveSystem *self, double *rhs);

/* A disturbance of the orbit @x that has its period and is no shift in time: the direction in which a branch leaves
 * it. Where there are several, it is the one with the symmetries of @probe. The system must refer to a wave that
 * changes in time: the orbit, or for a steady state the probe. */
gboolean bw_wave_system_find_arm (BwWaveSystem *self, const double *x, const double *probe, double *arm);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwWaveSystem, bw_wave_system_free)
