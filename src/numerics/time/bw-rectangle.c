/* FFTW's cosine and sine transforms have no vector code, so each boundary's is made of a complex Fourier transform
 * Z of the same length N, with two neighbouring lines as its real and imaginary parts. Coefficient k is then w_k
 * Z_k + w̄_k Z_{N−k}, up to a factor:
 *
 *   cosines  w_k = e^{−iπk/2N}, with the even cells first and then the odd ones backwards (Makhoul, 1980)
 *   sines    the same with the odd cells negated, which gives mode N − k
 *   a ring   w_k = e^{iπ/4}, which is Hartley's transform into waves cos + sin */
#include "numerics/time/bw-rectangle.h"

#include "kernel/bw-lanes.h"
#include "numerics/time/bw-fftw.h"

#include <math.h>
#include <string.h>

#define LINES 16 /* that are transformed together: few enough to stay in the first cache */
#define TILE ((gsize) LINES * LINES)

/* A strip's short side keeps this share of the cells, and this many, so that a finer grid is finer across it too.
 */
#define LEAST_SHARE 0.125
#define LEAST_CELLS 8

typedef struct
{
  guint n;
  double *places, *squares;
  guint *slots;            /* by cell: its place in the Fourier transform */
  double odd_sign;         /* of the odd cells */
  double complex *weights; /* by coefficient: w_k, scaled */
  fftw_plan forward, backward;
} Side;

struct _BwRectangle
{
  Side sides[2];
  BwTeam *team;
  double *between; /* fields that are transformed along one side only */
  guint room;      /* for so many */
  double *buffers; /* two for each member of the team */
  gsize buffer_size;
};

/* A transform along the slow index of some fields, which have @width lines each. The first of the two passes
 * reads @in, and leaves tiles that are transposed, in the order in which the second reads them. That writes @out.
 */
typedef struct
{
  const BwRectangle *rectangle;
  const Side *side;
  gsize width;
  gboolean is_forward, is_first;
  const double *in;
  double *out;
} Pass;

/* The next length that FFTW is quick at. */
static guint
round_to_smooth (guint count)
{
  for (;; count++)
    {
      guint rest = count;

      for (guint prime = 2; prime <= 5; prime++)
        while (rest % prime == 0)
          rest /= prime;
      if (rest == 1 && count % 2 == 0)
        return count;
    }
}

void
bw_rectangle_count_cells (guint grid, const double lengths[2], guint cells[2])
{
  for (guint side = 0; side < 2; side++)
    {
      const double share = fmax (lengths[side] / fmax (lengths[0], lengths[1]), LEAST_SHARE);

      cells[side] = MIN (grid, round_to_smooth (MAX ((guint) lround (share * grid), LEAST_CELLS)));
    }
}

static void
side_init (Side *side, const BwSpace *space, guint n, double length, double *buffers, gsize buffer_size)
{
  fftw_complex *in = (fftw_complex *) buffers, *out = (fftw_complex *) (buffers + buffer_size);
  const int size = (int) n;

  *side = (Side){ .n = n,
                  .places = g_new (double, n),
                  .squares = g_new (double, n),
                  .slots = g_new (guint, n),
                  .odd_sign = space->mirror,
                  .weights = g_new (double complex, n) };
  for (guint k = 0; k < n; k++)
    {
      const guint mode = space->wraps ? MIN (k, n - k) : space->mirror < 0 ? n - k : k;

      side->places[k] = length * (k + 0.5) / n;
      side->squares[k] = pow (space->wavenumber (mode, length), 2);
      side->slots[k] = space->wraps ? k : k % 2 == 0 ? k / 2 : n - 1 - k / 2;
      side->weights[k] = G_SQRT2 / 2 * cexp (I * G_PI * (space->wraps || k == 0 ? 0.25 : -0.5 * k / n));
    }
  bw_fftw_lock ();
  side->forward = fftw_plan_many_dft (1, &size, LINES / 2, in, NULL, LINES / 2, 1, out, NULL, LINES / 2, 1,
                                      FFTW_FORWARD, FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
  side->backward = fftw_plan_many_dft (1, &size, LINES / 2, in, NULL, LINES / 2, 1, out, NULL, LINES / 2, 1,
                                       FFTW_BACKWARD, FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
  bw_fftw_unlock ();
}

BwRectangle *
bw_rectangle_new (const BwSpace *space, guint grid, const double lengths[2], BwTeam *team)
{
  BwRectangle *self = g_new0 (BwRectangle, 1);
  guint cells[2];

  bw_rectangle_count_cells (grid, lengths, cells);
  self->team = team;
  self->buffer_size = (gsize) MAX (grid, LINES) * LINES;
  self->buffers =
      g_aligned_alloc0 (2 * self->buffer_size * bw_team_size (team), sizeof (double), BW_RECTANGLE_ALIGNMENT);
  for (guint side = 0; side < 2; side++)
    side_init (&self->sides[side], space, cells[side], lengths[side], self->buffers, self->buffer_size);
  return self;
}

void
bw_rectangle_free (BwRectangle *self)
{
  if (self == NULL)
    return;
  for (Side *side = self->sides; side < self->sides + 2; side++)
    {
      bw_fftw_lock ();
      fftw_destroy_plan (side->forward);
      fftw_destroy_plan (side->backward);
      bw_fftw_unlock ();
      g_free (side->places);
      g_free (side->squares);
      g_free (side->slots);
      g_free (side->weights);
    }
  g_aligned_free (self->buffers);
  g_aligned_free (self->between);
  g_free (self);
}

guint
bw_rectangle_n_cells (const BwRectangle *self, BwAlong side)
{
  return self->sides[side].n;
}

const double *
bw_rectangle_places (const BwRectangle *self, BwAlong side)
{
  return self->sides[side].places;
}

const double *
bw_rectangle_squares (const BwRectangle *self, BwAlong side)
{
  return self->sides[side].squares;
}

double
bw_rectangle_finest_square (const BwRectangle *self, BwAlong side)
{
  double finest = 0;

  for (guint k = 0; k < self->sides[side].n; k++)
    finest = fmax (finest, self->sides[side].squares[k]);
  return finest;
}

/* Of the cells in their order for the Fourier transform, or else of the coefficients. */
static inline gsize
slot_of (const Side *side, gboolean of_cells, gsize k)
{
  return (gsize) LINES * (of_cells ? side->slots[k] : k);
}

static inline void
copy_lines (double *restrict to, const double *restrict from, double factor, gsize count)
{
  if (count == LINES)
    for (gsize line = 0; line < LINES; line++)
      to[line] = factor * from[line];
  else
    for (gsize line = 0; line < count; line++)
      to[line] = factor * from[line];
}

/* out_k = a_k in_k + b_k in_{N−k}. The inverse has the conjugates of the factors, transposed. */
static inline void
mix (const Side *side, gboolean is_forward, const double *restrict in, double *restrict out)
{
  for (gsize k = 0; k < side->n; k++, out += LINES)
    {
      const gsize mirror = k == 0 ? 0 : side->n - k;
      const double complex a = is_forward ? side->weights[k] : conj (side->weights[k]),
                           b = is_forward ? conj (side->weights[k]) : side->weights[mirror];
      const double *own = in + k * LINES, *other = in + mirror * LINES;
      double turned[LINES];

      for (gsize line = 0; line < LINES; line++)
        turned[line] = cimag (a) * own[line] + cimag (b) * other[line];
      for (gsize line = 0; line < LINES; line += 2)
        {
          out[line] = creal (a) * own[line] + creal (b) * other[line] - turned[line + 1];
          out[line + 1] = creal (a) * own[line + 1] + creal (b) * other[line + 1] + turned[line];
        }
    }
}

static inline gsize
count_blocks (gsize lines)
{
  return (lines + LINES - 1) / LINES;
}

static inline void
transpose (double *restrict to, const double *restrict from)
{
  for (gsize k = 0; k < LINES; k++)
#pragma GCC unroll 16
    for (gsize line = 0; line < LINES; line++)
      to[line * LINES + k] = from[k * LINES + line];
}

BW_VECTORISED static void
transform_lines (guint item, guint member, gpointer data)
{
  const Pass *pass = data;
  const Side *side = pass->side;
  const gsize n = side->n, width = pass->width, blocks = count_blocks (width);
  const gsize field = item / blocks, block = item % blocks, count = MIN (LINES, width - block * LINES);
  const gsize in_field = field * n * width + block * LINES, tiles = count_blocks (n);
  double *between = pass->rectangle->between + field * blocks * tiles * TILE;
  const double *in = pass->is_first ? pass->in + in_field : between + block * tiles * TILE;
  double *a = pass->rectangle->buffers + 2 * pass->rectangle->buffer_size * member,
         *b = a + pass->rectangle->buffer_size;
  const double scale = pass->is_forward ? 1.0 / (double) n : 1;
  const gsize stride = pass->is_first ? width : LINES;

  if (count < LINES)
    memset (a, 0, n * LINES * sizeof (double));
  for (gsize k = 0; k < n; k++)
    copy_lines (a + slot_of (side, pass->is_forward, k), in + k * stride,
                pass->is_forward && k % 2 == 1 ? side->odd_sign * scale : scale, count);
  if (pass->is_forward)
    {
      fftw_execute_dft (side->forward, (fftw_complex *) a, (fftw_complex *) b);
      mix (side, TRUE, b, a);
    }
  else
    {
      mix (side, FALSE, a, b);
      fftw_execute_dft (side->backward, (fftw_complex *) b, (fftw_complex *) a);
    }
  for (gsize k = 0; k < n; k++)
    {
      copy_lines (pass->is_first ? b + k % LINES * LINES : pass->out + in_field + k * width,
                  a + slot_of (side, !pass->is_forward, k), !pass->is_forward && k % 2 == 1 ? side->odd_sign : 1,
                  count);
      if (pass->is_first && (k % LINES == LINES - 1 || k + 1 == n))
        transpose (between + (k / LINES * blocks + block) * TILE, b);
    }
}

/* Of as many fields as the team has members, so that what lies between the passes can stay in the cache. */
static void
transform_some (BwRectangle *self, BwAlong slow, guint n_fields, const double *in, double *out)
{
  const Side *first = &self->sides[slow], *second = &self->sides[1 - slow];
  Pass pass = { .rectangle = self,
                .side = first,
                .width = second->n,
                .is_forward = slow == BW_ALONG_Y,
                .is_first = TRUE,
                .in = in };

  if (self->room < n_fields)
    {
      g_aligned_free (self->between);
      self->between = g_aligned_alloc (n_fields * count_blocks (first->n) * count_blocks (second->n),
                                       TILE * sizeof (double), BW_RECTANGLE_ALIGNMENT);
      self->room = n_fields;
    }
  bw_team_run (self->team, n_fields * count_blocks (pass.width), transform_lines, &pass);
  pass.side = second;
  pass.width = first->n;
  pass.is_first = FALSE;
  pass.out = out;
  bw_team_run (self->team, n_fields * count_blocks (pass.width), transform_lines, &pass);
}

static void
transform (BwRectangle *self, BwAlong slow, guint n_fields, const double *in, double *out)
{
  const gsize cells = (gsize) self->sides[0].n * self->sides[1].n;
  const guint most = bw_team_size (self->team);

  for (guint field = 0; field < n_fields; field += most)
    transform_some (self, slow, MIN (most, n_fields - field), in + field * cells, out + field * cells);
}

void
bw_rectangle_to_modes (BwRectangle *self, guint n_fields, const double *values, double *coefficients)
{
  transform (self, BW_ALONG_Y, n_fields, values, coefficients);
}

void
bw_rectangle_to_points (BwRectangle *self, guint n_fields, const double *coefficients, double *values)
{
  transform (self, BW_ALONG_X, n_fields, coefficients, values);
}
