/* Stage i removes u_i from the rows of link i and the n + 2 rows that the stage before has left. Its columns are
 *
 *   u_i | u_{i+1} | u_0 | p | tails,
 *
 * where a row's tails say how much it holds of each row of the border beyond u_{i+1}. So those rows take part in
 * the reflections, and yet nothing fills in. */
#include "numerics/algebra/bw-ring.h"

#include "kernel/bw-lanes.h"
#include "numerics/algebra/bw-matrix.h"
#include "numerics/algebra/bw-octet.h"

#include <math.h>
#include <string.h>

#define FLUSHED 1e-150 /* to zero, since products would be subnormal, and those are slow */

/* Calls @function with the commonest sizes as constants, so that its short loops are unrolled. */
#define WITH_SIZE(function, n, ...)                                                                                \
  ((n) == 2   ? function (2, __VA_ARGS__)                                                                          \
   : (n) == 3 ? function (3, __VA_ARGS__)                                                                          \
   : (n) == 4 ? function (4, __VA_ARGS__)                                                                          \
              : function (n, __VA_ARGS__))

struct _BwRing
{
  guint n, n_links, capacity;
  double *links, *border;
  double *uppers;  /* [stage]: the n rows that give u_i, with reciprocals on the diagonal */
  double *mirrors; /* [stage][n]: v and then τ, for the reflection I − τ v vᵀ */
  BwOctet *stage;
  double *last; /* the factors of what is left in the end, for u_0 and p */
  int *pivots;
  double *work;
};

static gsize
link_width (gsize n)
{
  return 2 * n + BW_RING_BORDER;
}

static gsize
stage_height (gsize n)
{
  return 2 * n + BW_RING_BORDER;
}

/* A whole number of vectors. */
static gsize
stage_width (gsize n)
{
  return (3 * n + 2 * (gsize) BW_RING_BORDER + BW_OCTET - 1) / BW_OCTET * BW_OCTET;
}

BwRing *
bw_ring_new (guint n)
{
  BwRing *self = g_new (BwRing, 1);
  const gsize left = n + BW_RING_BORDER;

  *self = (BwRing){ .n = n,
                    .stage = bw_octet_new (stage_height (n) * stage_width (n) / BW_OCTET),
                    .last = g_new (double, left *left),
                    .pivots = g_new (int, left),
                    .work = g_new (double, stage_width (n)) };
  return self;
}

void
bw_ring_free (BwRing *self)
{
  if (self == NULL)
    return;
  g_free (self->links);
  g_free (self->border);
  g_free (self->uppers);
  g_free (self->mirrors);
  g_aligned_free (self->stage);
  g_free (self->last);
  g_free (self->pivots);
  g_free (self->work);
  g_free (self);
}

void
bw_ring_begin (BwRing *self, guint n_links)
{
  const gsize n = self->n, count = n * n_links;

  g_return_if_fail (n_links >= 2);
  self->n_links = n_links;
  if (n_links > self->capacity)
    {
      self->capacity = n_links;
      self->links = g_renew (double, self->links, count *link_width (n));
      self->border = g_renew (double, self->border, (count + BW_RING_BORDER) * BW_RING_BORDER);
      self->uppers = g_renew (double, self->uppers, count *stage_width (n));
      self->mirrors = g_renew (double, self->mirrors, count *(stage_height (n) + 1));
    }
  memset (self->border, 0, (count + BW_RING_BORDER) * BW_RING_BORDER * sizeof (double));
}

double *
bw_ring_link (BwRing *self, guint link)
{
  return self->links + (gsize) link * self->n * link_width (self->n);
}

double *
bw_ring_border (BwRing *self, guint row)
{
  return self->border + row * ((gsize) self->n * self->n_links + BW_RING_BORDER);
}

/* The rows as a stage before the first would have left them: link 0 and the border, with u_1 in second place. */
static void
begin_stages (BwRing *self)
{
  const gsize n = self->n, width = stage_width (n);
  double *stage = (double *) self->stage;

  memset (stage, 0, stage_height (n) * width * sizeof (double));
  for (gsize a = 0; a < n; a++)
    {
      const double *link = self->links + a * link_width (n);
      double *row = stage + (n + a) * width;

      memcpy (row + n, link + n, n * sizeof (double));
      memcpy (row + 2 * n, link, n * sizeof (double));
      memcpy (row + 3 * n, link + 2 * n, BW_RING_BORDER * sizeof (double));
    }
  for (guint d = 0; d < BW_RING_BORDER; d++)
    {
      const double *border = bw_ring_border (self, d);
      double *row = stage + (2 * n + d) * width;

      memcpy (row + n, border + n, n * sizeof (double));
      memcpy (row + 2 * n, border, n * sizeof (double));
      memcpy (row + 3 * n, border + n * self->n_links, BW_RING_BORDER * sizeof (double));
      row[3 * n + BW_RING_BORDER + d] = 1;
    }
}

/* Puts link @i in the first rows, and moves the others on by one place. */
G_ALWAYS_INLINE static inline void
enter_stage (gsize n, BwRing *self, guint i)
{
  const gsize width = stage_width (n);
  const double *first = bw_ring_border (self, 0) + (i + 1) * n, *second = bw_ring_border (self, 1) + (i + 1) * n;
  const gboolean is_last = i + 1 == self->n_links;
  double *stage = (double *) self->stage;

  for (gsize a = 0; a < n; a++)
    {
      const double *link = self->links + (i * n + a) * link_width (n);

      memcpy (stage + a * width, link, 2 * n * sizeof (double));
      memset (stage + a * width + 2 * n, 0, (width - 2 * n) * sizeof (double));
      memcpy (stage + a * width + 3 * n, link + 2 * n, BW_RING_BORDER * sizeof (double));
    }
  for (gsize r = n; r < stage_height (n); r++)
    {
      double *row = stage + r * width;
      const double *tails = row + 3 * n + BW_RING_BORDER;

      for (gsize a = 0; a < n; a++)
        {
          row[a] = row[n + a];
          row[n + a] = is_last ? 0 : tails[0] * first[a] + tails[1] * second[a];
        }
    }
}

/* Empties column @k below the diagonal, keeps the reflection in @v, and returns the diagonal entry. */
G_ALWAYS_INLINE static inline double
reflect (gsize n, BwOctet *stage, gsize k, double *restrict v)
{
  const gsize height = stage_height (n), width = stage_width (n), vectors = width / BW_OCTET;
  double square = 0;

  for (gsize r = k; r < height; r++)
    {
      v[r] = ((const double *) stage)[r * width + k];
      square += v[r] * v[r];
    }

  const double length = copysign (sqrt (square), v[k]), tau = 1 / (square + length * v[k]);

  v[k] += length;
  v[height] = tau;
  for (gsize j = k / BW_OCTET; j < vectors; j++)
    {
      double sums[BW_OCTET] = { 0 };

      for (gsize r = height; r > k; r--)
        bw_octet_accumulate (sums, v[r - 1], (const double *) &stage[(r - 1) * vectors + j]);
      for (gsize r = k; r < height; r++)
        bw_octet_accumulate ((double *) &stage[r * vectors + j], -tau * v[r], sums);
    }
  return -length;
}

G_ALWAYS_INLINE static inline void
run_stages (gsize n, BwRing *self)
{
  const gsize height = stage_height (n), width = stage_width (n);
  double *stage = (double *) self->stage;

  for (guint i = 1; i < self->n_links; i++)
    {
      double *upper = self->uppers + i * n * width;

      enter_stage (n, self, i);
#pragma GCC unroll 4
      for (gsize k = 0; k < n; k++)
        {
          const double diagonal = reflect (n, self->stage, k, self->mirrors + (i * n + k) * (height + 1));

          memcpy (upper + k * width, stage + k * width, width * sizeof (double));
          upper[k * width + k] = 1 / diagonal;
        }
#pragma omp simd
      for (gsize j = n * width; j < height * width; j++)
        stage[j] = fabs (stage[j]) < FLUSHED ? 0 : stage[j];
    }
}

BW_VECTORISED gboolean
bw_ring_factor (BwRing *self)
{
  const gsize n = self->n, left = n + BW_RING_BORDER;

  begin_stages (self);
  WITH_SIZE (run_stages, n, self);
  for (gsize r = 0; r < left; r++)
    {
      const double *row = (const double *) self->stage + (n + r) * stage_width (n);

      for (gsize j = 0; j < left; j++)
        self->last[r * left + j] = row[2 * n + j] + (j < n ? row[n + j] : 0);
    }
  return bw_all_finite (self->last, left * left) && bw_matrix_factor (left, self->last, self->pivots);
}

/* @b starts with the right sides that begin_stages () lays out, and ends with those of the last rows. */
G_ALWAYS_INLINE static inline void
sweep_forward (gsize n, const BwRing *self, double *restrict rhs, double *restrict b)
{
  const gsize height = stage_height (n);

  for (gsize i = 1; i < self->n_links; i++)
    {
      for (gsize a = 0; a < n; a++)
        b[a] = rhs[i * n + a];
#pragma GCC unroll 4
      for (gsize k = 0; k < n; k++)
        {
          const double *v = self->mirrors + (i * n + k) * (height + 1);
          double sum = 0;

          for (gsize r = k; r < height; r++)
            sum += v[r] * b[r];
          sum *= v[height];
          for (gsize r = k; r < height; r++)
            b[r] -= sum * v[r];
          rhs[i * n + k] = b[k];
        }
    }
}

/* @u holds the unknowns of the last stage, in the order of its columns. */
G_ALWAYS_INLINE static inline void
sweep_back (gsize n, BwRing *self, double *restrict rhs, double *restrict u)
{
  const gsize width = stage_width (n);
  const double *first = bw_ring_border (self, 0), *second = bw_ring_border (self, 1);
  double *tails = u + 3 * n + BW_RING_BORDER;

  for (gsize i = self->n_links - 1; i > 0; i--)
    {
#pragma GCC unroll 4
      for (gsize done = 1; done <= n; done++)
        {
          const gsize k = n - done;
          const double *row = self->uppers + (i * n + k) * width;
          double sum = rhs[i * n + k];

          for (gsize j = 3 * n + 2 * (gsize) BW_RING_BORDER - 1; j > k; j--)
            sum -= row[j] * u[j];
          rhs[i * n + k] = u[k] = sum * row[k];
        }
      for (gsize a = 0; a < n && i + 1 < self->n_links; a++)
        {
          tails[0] += first[(i + 1) * n + a] * u[n + a];
          tails[1] += second[(i + 1) * n + a] * u[n + a];
        }
      for (gsize a = 0; a < n; a++)
        u[n + a] = u[a];
    }
}

/* Vectors would only pass these few numbers through memory. */
void
bw_ring_solve (BwRing *self, double *rhs)
{
  const gsize n = self->n;
  double *work = self->work, *end = rhs + n * self->n_links;

  memcpy (work + n, rhs, n * sizeof (double));
  memcpy (work + 2 * n, end, BW_RING_BORDER * sizeof (double));
  WITH_SIZE (sweep_forward, n, self, rhs, work);
  bw_matrix_solve_factored (n + BW_RING_BORDER, self->last, self->pivots, work + n);
  memcpy (rhs, work + n, n * sizeof (double));
  memcpy (end, work + 2 * n, BW_RING_BORDER * sizeof (double));
  memcpy (work + 2 * n, rhs, n * sizeof (double));
  memcpy (work + 3 * n, end, BW_RING_BORDER * sizeof (double));
  memset (work + 3 * n + BW_RING_BORDER, 0, BW_RING_BORDER * sizeof (double));
  WITH_SIZE (sweep_back, n, self, rhs, work);
}
