/* Two neighbours in a slice go through one complex transform, as its real and imaginary parts. FFTW then works on
 * many columns at once with vector instructions, which its real transforms do not. */
#include "numerics/waves/bw-wave-transform.h"

#include "numerics/algebra/bw-matrix.h"
#include "numerics/time/bw-fftw.h"

#include <math.h>
#include <string.h>

struct _BwWaveTransform
{
  gsize order, n_pairs, n_harmonics, n_phases;
  double complex *spectrum, *signal; /* [harmonic][pair] and [phase][pair] */
  fftw_plan backward, forward;
};

static fftw_plan
plan (const BwWaveTransform *self, double complex *in, double complex *out, int sign)
{
  const int length = (int) self->n_phases, width = (int) self->n_pairs;

  return fftw_plan_many_dft (1, &length, width, in, NULL, width, 1, out, NULL, width, 1, sign, FFTW_ESTIMATE);
}

BwWaveTransform *
bw_wave_transform_new (guint order, guint n_harmonics, guint n_phases)
{
  BwWaveTransform *self = g_new (BwWaveTransform, 1);

  g_assert (n_phases > 2 * n_harmonics);
  *self = (BwWaveTransform){
    .order = order, .n_pairs = (order + 1) / 2, .n_harmonics = n_harmonics, .n_phases = n_phases
  };
  self->spectrum = fftw_alloc_complex (self->n_pairs * n_phases);
  self->signal = fftw_alloc_complex (self->n_pairs * n_phases);
  bw_fftw_lock ();
  self->backward = plan (self, self->spectrum, self->signal, FFTW_BACKWARD);
  self->forward = plan (self, self->signal, self->spectrum, FFTW_FORWARD);
  bw_fftw_unlock ();
  return self;
}

void
bw_wave_transform_free (BwWaveTransform *self)
{
  if (self == NULL)
    return;
  bw_fftw_lock ();
  fftw_destroy_plan (self->backward);
  fftw_destroy_plan (self->forward);
  bw_fftw_unlock ();
  fftw_free (self->spectrum);
  fftw_free (self->signal);
  g_free (self);
}

double *
bw_wave_transform_new_slices (const BwWaveTransform *self)
{
  return g_new (double, self->order * self->n_phases);
}

static double complex *
spectrum_at (const BwWaveTransform *self, gsize k)
{
  return self->spectrum + k % self->n_phases * self->n_pairs;
}

/* Without the C library's care for infinities, which stops the compiler from using vectors. */
static inline double complex
multiply (double complex a, double complex b)
{
  return CMPLX (creal (a) * creal (b) - cimag (a) * cimag (b), creal (a) * cimag (b) + cimag (a) * creal (b));
}

void
bw_wave_transform_sample (BwWaveTransform *self, const double complex *harmonics, double lag, double *slices)
{
  memset (spectrum_at (self, self->n_harmonics + 1), 0,
          (self->n_phases - 2 * self->n_harmonics - 1) * self->n_pairs * sizeof (double complex));
  for (gsize k = 0; k <= self->n_harmonics; k++)
    {
      const double complex shift = cexp (-2 * G_PI * I * (double) k * lag), *row = harmonics + k * self->order;
      double complex *positive = spectrum_at (self, k), *negative = spectrum_at (self, self->n_phases - k);

      for (gsize pair = 0; pair < self->n_pairs; pair++)
        {
          const double complex a = multiply (shift, row[2 * pair]);
          const double complex b = 2 * pair + 1 < self->order ? multiply (shift, row[2 * pair + 1]) : 0;

          negative[pair] = CMPLX (creal (a) + cimag (b), creal (b) - cimag (a));
          positive[pair] = CMPLX (creal (a) - cimag (b), creal (b) + cimag (a));
        }
    }
  fftw_execute (self->backward);
  for (gsize j = 0; j < self->n_phases; j++)
    memcpy (slices + j * self->order, self->signal + j * self->n_pairs, self->order * sizeof (double));
}

void
bw_wave_transform_analyse (BwWaveTransform *self, const double *slices, double complex *harmonics)
{
  const double half = 0.5 / (double) self->n_phases;

  for (gsize j = 0; j < self->n_phases; j++)
    {
      self->signal[(j + 1) * self->n_pairs - 1] = 0;
      memcpy (self->signal + j * self->n_pairs, slices + j * self->order, self->order * sizeof (double));
    }
  fftw_execute (self->forward);
  for (gsize k = 0; k <= self->n_harmonics; k++)
    {
      const double complex *positive = spectrum_at (self, k), *negative = spectrum_at (self, self->n_phases - k);
      double complex *row = harmonics + k * self->order;

      for (gsize pair = 0; pair < self->n_pairs; pair++)
        {
          const double complex p = positive[pair], n = negative[pair];

          row[2 * pair] = half * CMPLX (creal (p) + creal (n), cimag (p) - cimag (n));
          if (2 * pair + 1 < self->order)
            row[2 * pair + 1] = half * CMPLX (cimag (p) + cimag (n), creal (n) - creal (p));
        }
    }
}
