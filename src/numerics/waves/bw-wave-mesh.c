#include "numerics/waves/bw-wave-mesh.h"

#include "base/bw-limits.h"

#include <math.h>

/* The highest Legendre terms are about this many times the error at the nodes. */
#define SPACE_TAIL 10

/* A mesh is refined above the first share of the allowed error, which leaves room for the next step. It is
 * coarsened where the error would stay below the second. */
#define REFINE_ABOVE 0.5
#define COARSEN_BELOW 0.05

/* The harmonics whose size stands for the error: one in so many, and two at least, since a symmetric wave lacks
 * every other one. */
#define TAIL_SHARE 12

/* Sizes go up by 4, 5, 6 and 8 times a power of two, which transform quickly. */
static guint
round_up (guint size, guint least_unit)
{
  guint unit = least_unit;

  while (size > 8 * unit)
    unit *= 2;

  const guint count = (size + unit - 1) / unit;

  return (count == 7 ? 8 : count) * unit;
}

static guint
previous_size (guint size, guint least_unit)
{
  guint smaller = size - 1;

  while (smaller > 0 && round_up (smaller, least_unit) >= size)
    smaller--;
  return smaller;
}

BwWaveMesh
bw_wave_mesh_round (BwWaveMesh mesh)
{
  return (BwWaveMesh){ .n_harmonics = round_up (MAX (mesh.n_harmonics, BW_LEAST_HARMONICS), BW_LEAST_HARMONICS / 2),
                       .n_elements = round_up (MAX (mesh.n_elements, 1), BW_LEAST_ELEMENTS) };
}

gboolean
bw_wave_mesh_fits (BwWaveMesh mesh, guint n_states)
{
  return mesh.n_harmonics <= BW_MAX_WAVE_HARMONICS
         && (2.0 * mesh.n_harmonics + 1) * (BW_DEGREE * (double) mesh.n_elements + 1) * n_states
                <= BW_MAX_WAVE_UNKNOWNS;
}

/* As if the wave had only so many harmonics. */
static double
excess_in_time (const BwWave *wave, const double *allowed, guint n_harmonics)
{
  double square = 0;

  for (guint k = n_harmonics + 1 - MAX (2, n_harmonics / TAIL_SHARE); k <= wave->n_harmonics; k++)
    for (guint i = 0; i < wave->order; i++)
      {
        const double complex share = 2 * bw_wave_harmonic (wave, k)[i] / allowed[i / wave->n_free];

        square = MAX (square, creal (share) * creal (share) + cimag (share) * cimag (share));
      }
  return sqrt (square);
}

static double
excess_in_space (const BwWave *wave, const double *allowed)
{
  const guint count = 2 * wave->n_harmonics;
  g_autofree double *y = g_new (double, (gsize) wave->n_states * wave->elements.n_nodes);
  double excess = 0;

  for (guint j = 0; j < count; j++)
    {
      bw_wave_field (wave, (double) j / count, y);
      for (gsize a = 0; a < wave->n_states; a++)
        excess = fmax (excess, bw_elements_tail (&wave->elements, y + a * wave->elements.n_nodes)
                                   / (SPACE_TAIL * allowed[a]));
    }
  return excess;
}

BwWaveExcess
bw_wave_excess (const BwWave *wave, const double *allowed)
{
  return (BwWaveExcess){ .time = excess_in_time (wave, allowed, wave->n_harmonics),
                         .space = excess_in_space (wave, allowed) };
}

BwWaveMesh
bw_wave_mesh_choose (const BwWave *wave, const double *allowed)
{
  const BwWaveExcess excess = bw_wave_excess (wave, allowed);
  const BwWaveMesh now = bw_wave_get_mesh (wave);
  const BwWaveMesh finer =
      bw_wave_mesh_round ((BwWaveMesh){ .n_harmonics = now.n_harmonics + 1, .n_elements = now.n_elements + 1 });
  const BwWaveMesh coarser =
      bw_wave_mesh_round ((BwWaveMesh){ .n_harmonics = previous_size (now.n_harmonics, BW_LEAST_HARMONICS / 2),
                                        .n_elements = previous_size (now.n_elements, BW_LEAST_ELEMENTS) });
  BwWaveMesh mesh = now;

  if (excess_in_time (wave, allowed, coarser.n_harmonics) < COARSEN_BELOW)
    mesh.n_harmonics = coarser.n_harmonics;
  if (coarser.n_elements > wave->elements.n_cuts
      && excess.space * pow ((double) now.n_elements / coarser.n_elements, BW_DEGREE) < COARSEN_BELOW)
    mesh.n_elements = coarser.n_elements;

  /* Where there is room for one refinement only, the worse direction has it. */
  for (guint turn = 0; turn < 2; turn++)
    {
      const gboolean in_time = (excess.time > excess.space) == (turn == 0);
      const BwWaveMesh wanted = { .n_harmonics = in_time ? finer.n_harmonics : mesh.n_harmonics,
                                  .n_elements = in_time ? mesh.n_elements : finer.n_elements };

      if ((in_time ? excess.time : excess.space) > REFINE_ABOVE && bw_wave_mesh_fits (wanted, wave->n_states))
        mesh = wanted;
    }
  return mesh;
}
