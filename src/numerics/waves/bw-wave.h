/* One periodic orbit that may vary in space: a Fourier series in its phase s = t / period, on spectral elements.
 *
 *   u(s) = Σ c_k e^{2πiks} over |k| ≤ K, where c_{−k} is the conjugate of c_k.
 *
 * The numbers lie in one vector as continuation wants them: c_0 to c_K, each as [state][node] of complex numbers,
 * then the logarithm of the period, then the parameter. A tangent has the same layout. A *slice* is the orbit at
 * one phase, as [state][node]. A circle's last node is its first, and is in neither. */
#pragma once

#include "model/bw-space.h"
#include "numerics/algebra/bw-matrix.h"
#include "numerics/space/bw-elements.h"

typedef struct
{
  guint n_harmonics, n_elements;
} BwWaveMesh;

typedef struct
{
  const BwSpace *space;
  guint n_states, n_harmonics;
  BwElements elements;
  guint n_free; /* nodes of one state */
  guint order;  /* numbers in a slice */
  guint size;
  double *x;
} BwWave;

/* All zero. */
BwWave *bw_wave_new (const BwSpace *space, guint n_states, BwWaveMesh mesh);

/* With the numbers @x of @wave: on the same mesh, and on another, which has the same cuts and so more elements. */
BwWave *bw_wave_with (const BwWave *wave, const double *x);
BwWave *bw_wave_resample (const BwWave *wave, const double *x, BwWaveMesh mesh);
void bw_wave_free (BwWave *wave);

BwWaveMesh bw_wave_get_mesh (const BwWave *wave);
double bw_wave_period (const BwWave *wave);
double bw_wave_value (const BwWave *wave);
void bw_wave_set (BwWave *wave, double period, double value);

/* c_k. */
static inline double complex *
bw_wave_harmonic (const BwWave *wave, guint k)
{
  return (double complex *) wave->x + (gsize) k * wave->order;
}

/* The share of the domain that a node stands for. */
double bw_wave_node_weight (const BwWave *wave, guint node);

/* @s is any real number. */
void bw_wave_slice (const BwWave *wave, double s, double *slice);

/* Between a slice and a vector of the field (bw-field.h), which has every node. */
void bw_wave_expand (const BwWave *wave, const double *slice, double *y);
void bw_wave_reduce (const BwWave *wave, const double *y, double *slice);

/* The slice at a phase, as such a vector. */
void bw_wave_field (const BwWave *wave, double s, double *y);

/* The derivative by the phase, and by the share of the domain. Its period and parameter are those of @wave. */
BwWave *bw_wave_differentiate_in_time (const BwWave *wave);
BwWave *bw_wave_differentiate_in_space (const BwWave *wave);

/* Whether no term differs from place to place by more than a @share of the largest, with states in their @scales.
 */
gboolean bw_wave_is_uniform (const BwWave *wave, const double *scales, double share);

/* The least and greatest value of each state, over space and time. */
void bw_wave_extremes (const BwWave *wave, double *min, double *max);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (BwWave, bw_wave_free)
