#include "numerics/waves/bw-wave.h"

#include "numerics/algebra/bw-bracket.h"
#include "numerics/waves/bw-wave-transform.h"

#include <math.h>
#include <string.h>

/* An extreme is first sought among so many phases for each harmonic. The steps then leave a ten-thousandth of their
 * spacing, and so the square of that in its value. */
#define PHASES_PER_HARMONIC 6
#define EXTREME_STEPS 20

/* Of the whole range, by which a resolved crest can rise between nodes. */
#define NODE_SHORTFALL 0.02

BwWave *
bw_wave_new (const BwSpace *space, guint n_states, BwWaveMesh mesh)
{
  BwWave *wave = g_new (BwWave, 1);

  *wave = (BwWave){ .space = space,
                    .n_states = n_states,
                    .n_harmonics = mesh.n_harmonics,
                    .elements = bw_elements_make (mesh.n_elements) };
  wave->n_free = wave->elements.n_nodes - space->wraps;
  wave->order = n_states * wave->n_free;
  wave->size = 2 * (mesh.n_harmonics + 1) * wave->order + 2;
  wave->x = g_new0 (double, wave->size);
  return wave;
}

BwWave *
bw_wave_with (const BwWave *wave, const double *x)
{
  BwWave *copy = g_memdup2 (wave, sizeof *wave);

  copy->x = g_memdup2 (x, wave->size * sizeof *x);
  return copy;
}

BwWave *
bw_wave_resample (const BwWave *wave, const double *x, BwWaveMesh mesh)
{
  BwWave *moved = bw_wave_new (wave->space, wave->n_states, mesh);
  const gsize n_rows = (gsize) (MIN (wave->n_harmonics, mesh.n_harmonics) + 1) * wave->n_states;

  if (mesh.n_elements == wave->elements.count)
    moved->elements = wave->elements;
  else
    bw_elements_cut (&moved->elements, wave->elements.cuts, wave->elements.n_cuts);
  for (guint node = 0; node < moved->n_free; node++)
    {
      double weights[BW_ELEMENT_POINTS];
      const guint first =
          bw_elements_stencil (&wave->elements, bw_elements_place (&moved->elements, node), weights);

      for (gsize row = 0; row < n_rows; row++)
        for (guint a = 0; a <= BW_DEGREE; a++)
          bw_wave_harmonic (moved, 0)[row * moved->n_free + node] +=
              weights[a] * ((const double complex *) x)[row * wave->n_free + (first + a) % wave->n_free];
    }
  memcpy (moved->x + moved->size - 2, x + wave->size - 2, 2 * sizeof *x);
  return moved;
}

void
bw_wave_free (BwWave *wave)
{
  if (wave == NULL)
    return;
  g_free (wave->x);
  g_free (wave);
}

BwWaveMesh
bw_wave_get_mesh (const BwWave *wave)
{
  return (BwWaveMesh){ .n_harmonics = wave->n_harmonics, .n_elements = wave->elements.count };
}

double
bw_wave_period (const BwWave *wave)
{
  return exp (wave->x[wave->size - 2]);
}

double
bw_wave_value (const BwWave *wave)
{
  return wave->x[wave->size - 1];
}

void
bw_wave_set (BwWave *wave, double period, double value)
{
  wave->x[wave->size - 2] = log (period);
  wave->x[wave->size - 1] = value;
}

double
bw_wave_node_weight (const BwWave *wave, guint node)
{
  return bw_elements_weight (&wave->elements, node) * (node == 0 && wave->space->wraps ? 2 : 1);
}

void
bw_wave_slice (const BwWave *wave, double s, double *slice)
{
  const double complex turn = cexp (2 * G_PI * I * s);
  double complex factor = 2;

  for (guint i = 0; i < wave->order; i++)
    slice[i] = creal (bw_wave_harmonic (wave, 0)[i]);
  for (guint k = 1; k <= wave->n_harmonics; k++)
    {
      const double complex *harmonic = bw_wave_harmonic (wave, k);

      factor *= turn;
      for (guint i = 0; i < wave->order; i++)
        slice[i] += creal (factor) * creal (harmonic[i]) - cimag (factor) * cimag (harmonic[i]);
    }
}

void
bw_wave_expand (const BwWave *wave, const double *slice, double *y)
{
  /* From the last state back, so that it also works in place. */
  for (gsize a = wave->n_states; a-- > 0;)
    {
      double *row = y + a * wave->elements.n_nodes;

      memmove (row, slice + a * wave->n_free, wave->n_free * sizeof *y);
      if (wave->space->wraps)
        row[wave->n_free] = row[0];
    }
}

void
bw_wave_reduce (const BwWave *wave, const double *y, double *slice)
{
  for (gsize a = 0; a < wave->n_states; a++)
    memmove (slice + a * wave->n_free, y + a * wave->elements.n_nodes, wave->n_free * sizeof *y);
}

void
bw_wave_field (const BwWave *wave, double s, double *y)
{
  bw_wave_slice (wave, s, y);
  bw_wave_expand (wave, y, y);
}

BwWave *
bw_wave_differentiate_in_time (const BwWave *wave)
{
  BwWave *slope = bw_wave_with (wave, wave->x);

  for (guint k = 0; k <= wave->n_harmonics; k++)
    for (guint i = 0; i < wave->order; i++)
      bw_wave_harmonic (slope, k)[i] *= 2 * G_PI * I * k;
  return slope;
}

BwWave *
bw_wave_differentiate_in_space (const BwWave *wave)
{
  BwWave *slope = bw_wave_with (wave, wave->x);

  memset (slope->x, 0, (wave->size - 2) * sizeof (double));
  for (gsize row = 0; row < (gsize) (wave->n_harmonics + 1) * wave->n_states; row++)
    for (guint point = 0; point < wave->elements.n_points; point++)
      {
        const guint a = point % BW_ELEMENT_POINTS, first = bw_elements_node_of (point - a);
        const guint node = (first + a) % wave->n_free;

        /* The two sides of a joint each give half. */
        const double share = wave->elements.weights[a] / bw_wave_node_weight (wave, node);

        for (guint b = 0; b <= BW_DEGREE; b++)
          bw_wave_harmonic (slope, 0)[row * wave->n_free + node] +=
              share * wave->elements.slopes[a][b]
              * bw_wave_harmonic (wave, 0)[row * wave->n_free + (first + b) % wave->n_free];
      }
  return slope;
}

gboolean
bw_wave_is_uniform (const BwWave *wave, const double *scales, double share)
{
  double largest = 0, difference = 0;

  for (gsize row = 0; row < (gsize) (wave->n_harmonics + 1) * wave->n_states; row++)
    {
      const double complex *values = bw_wave_harmonic (wave, 0) + row * wave->n_free;

      for (guint node = 0; node < wave->n_free; node++)
        {
          largest = fmax (largest, cabs (values[node]) / scales[row % wave->n_states]);
          difference = fmax (difference, cabs (values[node] - values[0]) / scales[row % wave->n_states]);
        }
    }
  return difference <= share * largest;
}

typedef struct
{
  const BwWave *wave;
  gsize state;
  double sign;
  double *y;
} Crest;

static double
crest_at (double s, gpointer data)
{
  const Crest *crest = data;
  const BwElements *elements = &crest->wave->elements;

  bw_wave_field (crest->wave, s, crest->y);

  const BwInterval range = bw_elements_extremes (elements, crest->y + crest->state * elements->n_nodes);

  return crest->sign > 0 ? range.hi : -range.lo;
}

/* The highest of a state's values between the nodes, among @count @slices. Nodes alone would favour a lower crest
 * that happens to lie on one, and so only rule out the slices that are far below. */
static guint
find_best_slice (Crest *crest, const double *slices, guint count)
{
  const BwWave *wave = crest->wave;
  g_autofree double *heights = g_new (double, count);
  double lowest = INFINITY, highest = -INFINITY, best = -INFINITY;
  guint found = 0;

  for (gsize j = 0; j < count; j++)
    {
      heights[j] = -INFINITY;
      for (gsize node = 0; node < wave->n_free; node++)
        {
          const double height = crest->sign * slices[j * wave->order + crest->state * wave->n_free + node];

          heights[j] = MAX (heights[j], height);
          lowest = MIN (lowest, height);
        }
      highest = MAX (highest, heights[j]);
    }
  for (guint j = 0; j < count; j++)
    {
      if (heights[j] < heights[(j + 1) % count] || heights[j] < heights[(j + count - 1) % count]
          || heights[j] < highest - NODE_SHORTFALL * (highest - lowest))
        continue;

      const double height = crest_at ((double) j / count, crest);

      found = height > best ? j : found;
      best = fmax (best, height);
    }
  return found;
}

static double
find_highest (Crest crest, const double *slices, guint count)
{
  const double middle = find_best_slice (&crest, slices, count);

  return crest_at (bw_bracket_maximum (crest_at, &crest, (middle - 1) / count, (middle + 1) / count, EXTREME_STEPS),
                   &crest);
}

void
bw_wave_extremes (const BwWave *wave, double *min, double *max)
{
  const guint count = PHASES_PER_HARMONIC * wave->n_harmonics;
  g_autoptr (BwWaveTransform) transform = bw_wave_transform_new (wave->order, wave->n_harmonics, count);
  g_autofree double *y = g_new (double, (gsize) wave->n_states * wave->elements.n_nodes);
  g_autofree double *slices = bw_wave_transform_new_slices (transform);

  bw_wave_transform_sample (transform, bw_wave_harmonic (wave, 0), 0, slices);
  for (guint a = 0; a < wave->n_states; a++)
    {
      min[a] = 0 - find_highest ((Crest){ .wave = wave, .state = a, .sign = -1, .y = y }, slices, count);
      max[a] = find_highest ((Crest){ .wave = wave, .state = a, .sign = 1, .y = y }, slices, count);
    }
}
