/* All three boundary conditions are one real Fourier transform: a field is continued evenly past a wall and oddly
 * past a zero. FFTW does that faster than its own cosine and sine transforms, which have no vector code. */
#include "numerics/time/bw-grid.h"

#include "base/bw-limits.h"
#include "kernel/bw-lanes.h"
#include "numerics/time/bw-fftw.h"

#include <float.h>
#include <math.h>
#include <string.h>

struct _BwGrid
{
  const BwSpace *space;
  guint intervals, period;
  BwElements elements; /* with a count of 0 where the points are evenly spaced */
  BwRectangle *rectangle;
  double *field, *spectrum; /* the spectrum as real and imaginary parts in turn */
  fftw_plan forward, backward;
};

BwGrid *
bw_grid_new (const BwSpace *space, guint intervals)
{
  BwGrid *grid = g_new0 (BwGrid, 1);

  grid->space = space;
  grid->intervals = intervals;
  grid->period = space->wraps ? intervals : 2 * intervals;
  grid->field = g_aligned_alloc0 (grid->period + 1, sizeof (double), 64);
  grid->spectrum = g_aligned_alloc0 (grid->period + 2, sizeof (double), 64);
  bw_fftw_lock ();
  grid->forward =
      fftw_plan_dft_r2c_1d ((int) grid->period, grid->field, (fftw_complex *) grid->spectrum, FFTW_ESTIMATE);
  grid->backward =
      fftw_plan_dft_c2r_1d ((int) grid->period, (fftw_complex *) grid->spectrum, grid->field, FFTW_ESTIMATE);
  bw_fftw_unlock ();
  return grid;
}

BwGrid *
bw_grid_new_on_elements (const BwSpace *space, const BwElements *elements)
{
  BwGrid *grid = g_new (BwGrid, 1);

  *grid = (BwGrid){ .space = space, .intervals = elements->n_nodes - 1, .elements = *elements };
  return grid;
}

BwGrid *
bw_grid_new_on_rectangle (BwRectangle *rectangle)
{
  BwGrid *grid = g_new (BwGrid, 1);

  *grid = (BwGrid){ .rectangle = rectangle };
  return grid;
}

BwRectangle *
bw_grid_get_rectangle (const BwGrid *grid)
{
  return grid->rectangle;
}

void
bw_grid_free (BwGrid *grid)
{
  if (grid == NULL)
    return;
  if (grid->forward != NULL)
    {
      bw_fftw_lock ();
      fftw_destroy_plan (grid->forward);
      fftw_destroy_plan (grid->backward);
      bw_fftw_unlock ();
    }
  bw_rectangle_free (grid->rectangle);
  g_aligned_free (grid->field);
  g_aligned_free (grid->spectrum);
  g_free (grid);
}

guint
bw_grid_n_points (const BwGrid *grid)
{
  return grid->intervals + 1;
}

double
bw_grid_place (const BwGrid *grid, guint point)
{
  return grid->elements.count > 0 ? bw_elements_place (&grid->elements, point) : (double) point / grid->intervals;
}

double
bw_grid_weight (const BwGrid *grid, guint point)
{
  return grid->elements.count > 0 ? bw_elements_weight (&grid->elements, point)
                                  : (point % grid->intervals == 0 ? 0.5 : 1) / grid->intervals;
}

guint
bw_grid_n_coefficients (const BwGrid *grid)
{
  return (grid->period / 2 + 1) * (grid->space->wraps ? 2 : 1);
}

guint
bw_grid_mode (const BwGrid *grid, guint coefficient)
{
  return grid->space->wraps ? coefficient / 2 : coefficient;
}

/* The constant and the finest wave appear once in the full transform, and every other wave twice. */
static void
scale_unpaired (const BwGrid *grid, double *spectrum, double factor)
{
  spectrum[0] *= factor;
  if (grid->period % 2 == 0)
    spectrum[grid->period] *= factor;
}

BW_VECTORISED void
bw_grid_to_modes (BwGrid *grid, const double *values, double *coefficients)
{
  const gsize n = grid->intervals, count = bw_grid_n_coefficients (grid), odd = grid->space->mirror < 0;
  const double sign = odd ? -1 : 1, scale = sign * 2 / grid->period;
  double *field = grid->field;
  const double *spectrum = grid->spectrum;

  memcpy (field, values, (n + 1) * sizeof (double));
  if (!grid->space->wraps)
    for (gsize j = 1; j < n; j++)
      field[n + j] = sign * values[n - j];
  if (odd)
    field[0] = field[n] = 0;
  fftw_execute (grid->forward);
  scale_unpaired (grid, grid->spectrum, 0.5);
  if (grid->space->wraps)
    for (gsize k = 0; k < count; k++)
      coefficients[k] = scale * spectrum[k];
  else
    for (gsize k = 0; k < count; k++)
      coefficients[k] = scale * spectrum[2 * k + odd];
}

BW_VECTORISED void
bw_grid_to_points (BwGrid *grid, const double *coefficients, double *values)
{
  const gsize n = grid->intervals, count = bw_grid_n_coefficients (grid);
  const gboolean odd = grid->space->mirror < 0;
  const double cosine = odd ? 0 : 0.5, sine = odd ? -0.5 : 0;
  double *spectrum = grid->spectrum;

  if (grid->space->wraps)
    for (gsize k = 0; k < count; k++)
      spectrum[k] = 0.5 * coefficients[k];
  else
    for (gsize k = 0; k < count; k++)
      {
        spectrum[2 * k] = cosine * coefficients[k];
        spectrum[2 * k + 1] = sine * coefficients[k];
      }
  scale_unpaired (grid, spectrum, 2);
  fftw_execute (grid->backward);
  memcpy (values, grid->field, (n + 1) * sizeof (double));
  if (odd)
    values[0] = values[n] = 0;
  else if (grid->space->wraps)
    values[n] = values[0];
}

static BwGridStencil
stencil_on_elements (const BwElements *elements, double fraction)
{
  BwGridStencil stencil = { .count = BW_ELEMENT_POINTS };
  const guint first = bw_elements_stencil (elements, fraction, stencil.weights);

  for (guint a = 0; a < stencil.count; a++)
    stencil.points[a] = first + a;
  return stencil;
}

BwGridStencil
bw_grid_stencil (const BwGrid *grid, double fraction)
{
  const double place = grid != NULL ? fraction * grid->intervals : 0;
  BwGridStencil stencil = { 1, { (guint) lround (place) }, { 1 } };
  const int first = (int) place - BW_GRID_STENCIL / 2 + 1;

  if (grid != NULL && grid->elements.count > 0)
    return stencil_on_elements (&grid->elements, fraction);
  if (grid == NULL || fabs (place - round (place)) < 4 * DBL_EPSILON * BW_MAX_GRID)
    return stencil;
  stencil.count = BW_GRID_STENCIL;
  for (int a = 0; a < BW_GRID_STENCIL; a++)
    {
      const guint point = (guint) (first + a + BW_GRID_STENCIL * (int) grid->period) % grid->period;
      const gboolean mirrored = point > grid->intervals;

      stencil.points[a] = mirrored ? grid->period - point : point;
      stencil.weights[a] = mirrored ? grid->space->mirror : 1;
      for (int b = 0; b < BW_GRID_STENCIL; b++)
        if (b != a)
          stencil.weights[a] *= (place - first - b) / (a - b);
    }
  return stencil;
}
