/* Solves the equations of each interval in one mode, and marches a history through them. */
#include "numerics/cycles/bw-monodromy-private.h"

#include "numerics/algebra/bw-matrix.h"

#include <math.h>
#include <string.h>

#define FLUSHED 1e-250 /* to zero, since products would be subnormal, and those are slow */

/* The couplings of an octet of intervals, laid out as their Jacobians are. */
BW_VECTORISED static void
set_couplings (const BwMonodromy *self, guint first, const BwOctet *steps, BwOctet *couplings)
{
  const gsize n = self->n, width = n * self->n_blocks, count = self->basis.degree * n * width;
  const BwOctet *jacobians = jacobians_at (self, first / BW_OCTET, 0);

  for (gsize i = 0; i < count; i++)
    couplings[i] = *steps * jacobians[i];
  for (gsize row = 0; row < self->basis.degree * n && self->kind == BW_MONODROMY_MAJORANT; row++)
    for (gsize j = 0, a = row % n; j < width; j++)
      for (guint lane = 0; lane < MIN (BW_OCTET, self->n_intervals - first); lane++)
        {
          const double entry = couplings[row * width + j][lane];

          if (j != a)
            couplings[row * width + j][lane] = fabs (entry);
          else if (self->is_jump[first + lane])
            couplings[row * width + j][lane] = fabs (entry + 1) - 1;
        }
}

/* The equations of an octet of intervals in their own nodes. Their right sides are those of the value at the start
 * if it is plain, and otherwise those that give the inverse. @flowing is 0 at a jump, and else 1. */
BW_VECTORISED static void
set_equations (const BwMonodromy *self, BwOctetShape shape, const BwOctet *steps, const BwOctet *flowing,
               const BwOctet *couplings, BwOctet *matrix)
{
  const gsize n = self->n, m = self->basis.degree;
  const BwOctet zero = { 0 };

  memset (matrix, 0, (gsize) shape.rows * shape.columns * sizeof *matrix);
  for (gsize k = 0; k < m; k++)
    for (gsize a = 0; a < n; a++)
      {
        BwOctet *row = matrix + (k * n + a) * shape.columns;

        for (gsize j = 0; j < m; j++)
          row[j * n + a] = zero + self->left[k][j + 1];
        row[k * n + a] += *flowing * *steps * self->wavenumber * self->wavenumber * self->diffusion[a];
        for (gsize b = 0; b < n; b++)
          row[k * n + b] -= *flowing * couplings[(k * n + a) * n * self->n_blocks + b];
        if (self->is_plain)
          row[m * n + a] = zero - self->left[k][0];
        else
          row[m * n + k * n + a] = zero + 1;
      }
}

/* Keeps the couplings of one interval for the march. A delay shorter than the step reaches its own nodes too. */
static void
add_terms (BwMonodromy *self, guint interval, const BwOctet *couplings, BwOctetShape shape, BwOctet *matrix)
{
  const gsize n = self->n, m = self->basis.degree, width = n * self->n_blocks, lane = interval % BW_OCTET;

  for (gsize i = 0; i < m * n * width; i++)
    self->couplings[interval * m * n * width + i] = couplings[i][lane];
  for (gsize k = 0; k < m; k++)
    for (gsize block = self->is_jump[interval] ? 0 : 1; block < self->n_blocks; block++)
      {
        const Term *term = &self->terms[(interval * m + k) * self->n_blocks + block];

        for (gsize row = k * n; row < (k + 1) * n && term->first == (self->n_history + interval) * m; row++)
          for (gsize j = 0; j < m * n; j++)
            matrix[row * shape.columns + j][lane] -=
                couplings[row * width + block * n + j % n][lane] * term->weights[j / n + 1];
      }
}

static gboolean
prepare_octet (BwMonodromy *self, guint first, BwOctetShape shape, BwOctet *couplings, BwOctet *matrix)
{
  const gsize count = MIN (BW_OCTET, self->n_intervals - first), width = shape.columns - shape.pivots;
  double *kept = (self->is_plain ? self->transfers : self->inverses) + first * width * width;
  BwOctet steps, flowing;

  for (gsize lane = 0; lane < BW_OCTET; lane++)
    {
      steps[lane] = self->steps[first + MIN (lane, count - 1)];
      flowing[lane] = !self->is_jump[first + MIN (lane, count - 1)];
    }
  set_couplings (self, first, &steps, couplings);
  set_equations (self, shape, &steps, &flowing, couplings, matrix);
  for (guint lane = 0; lane < count && !self->is_plain; lane++)
    add_terms (self, first + lane, couplings, shape, matrix);
  bw_octet_eliminate (shape, matrix, NULL);
  bw_octet_solve_columns (shape, matrix, width);
  for (gsize lane = 0; lane < count; lane++)
    for (gsize i = 0; i < width; i++)
      for (gsize j = 0; j < width; j++)
        kept[(lane * width + i) * width + j] =
            matrix[(shape.rows - width + i) * shape.columns + shape.pivots + j][lane];
  return bw_all_finite (kept, count * width * width);
}

gboolean
bw_monodromy_prepare (BwMonodromy *self, double wavenumber, BwMonodromyKind kind, const BwJob *job)
{
  const guint size = self->n * self->basis.degree;
  const BwOctetShape shape = {
    .rows = size, .columns = size + (self->is_plain ? self->n : size), .candidates = size, .pivots = size
  };
  const gboolean is_ready =
      wavenumber == self->wavenumber && (kind == BW_MONODROMY_MAJORANT) == (self->kind == BW_MONODROMY_MAJORANT);
  gboolean solved = TRUE;

  self->kind = kind;
  if (is_ready)
    return TRUE;

  BwOctet *couplings = bw_octet_new ((gsize) size * self->n * self->n_blocks);
  BwOctet *matrix = bw_octet_new ((gsize) shape.rows * shape.columns);

  self->wavenumber = wavenumber;
  for (guint first = 0; solved && first < self->n_intervals; first += BW_OCTET)
    solved = prepare_octet (self, first, shape, couplings, matrix) && !bw_job_is_cancelled (job);
  if (!solved)
    self->wavenumber = NAN;
  g_aligned_free (couplings);
  g_aligned_free (matrix);
  return solved;
}

/* Fills the nodes of one interval, which are still zero, from those before them. */
static void
march (BwMonodromy *self, guint interval)
{
  gsize n = self->n, m = self->basis.degree, size = n * m, n_blocks = self->n_blocks;
  double *start = self->line + (self->n_history + interval) * size, *rhs = self->work;
  const double *inverse = self->inverses + interval * size * size;

  for (gsize k = 0; k < m; k++)
    {
      gsize point = interval * m + k;
      const double *couplings = self->couplings + point * n * n * n_blocks;

      for (gsize a = 0; a < n; a++)
        rhs[k * n + a] = -self->left[k][0] * start[a];
      for (gsize block = self->is_jump[interval] ? 0 : 1; block < n_blocks; block++)
        for (gsize b = 0; b < n; b++)
          {
            const Term *term = &self->terms[point * n_blocks + block];
            const double *nodes = self->line + term->first * n + b;
            double v = 0;

            for (gsize j = 0; j <= m; j++)
              v += term->weights[j] * nodes[j * n];
            for (gsize a = 0; a < n; a++)
              rhs[k * n + a] += couplings[(a * n_blocks + block) * n + b] * v;
          }
    }
  for (gsize i = 0; i < size; i++)
    {
      double sum = 0;

      for (gsize j = 0; j < size; j++)
        sum += inverse[i * size + j] * rhs[j];
      start[n + i] = fabs (sum) < FLUSHED ? 0 : sum;
    }
}

static void
project (const BwMonodromy *self, guint interval, double *v)
{
  const double *flow = self->flow + 2 * interval * self->n;
  double share = 0;

  if (self->kind != BW_MONODROMY_ACROSS && self->kind != BW_MONODROMY_ALONG)
    return;
  for (guint a = 0; a < self->n; a++)
    share += flow[self->n + a] * v[a];
  for (guint a = 0; a < self->n; a++)
    v[a] = self->kind == BW_MONODROMY_ALONG ? share * flow[a] : v[a] - share * flow[a];
}

static void
apply_plain (const BwMonodromy *self, const double *in, double *out)
{
  const gsize n = self->n;
  const double *row = self->transfers;
  double *v = self->work, *next = v + n;

  for (gsize a = 0; a < n; a++)
    v[a] = in[a] * self->depths[a];
  project (self, self->n_intervals - 1, v);
  for (guint i = 0; i < self->n_intervals; i++)
    {
      double *before = v;

      for (gsize a = 0; a < n; a++, row += n)
        {
          double sum = 0;

          for (gsize b = 0; b < n; b++)
            sum += row[b] * v[b];
          next[a] = fabs (sum) < FLUSHED ? 0 : sum;
        }
      v = next;
      next = before;
      project (self, i, v);
    }
  for (gsize a = 0; a < n; a++)
    out[a] = v[a] / self->depths[a];
}

void
bw_monodromy_apply (BwMonodromy *self, const double *in, double *out)
{
  gsize size = bw_monodromy_size (self), stride = (gsize) self->n * self->basis.degree;

  if (self->is_plain)
    {
      apply_plain (self, in, out);
      return;
    }
  for (gsize i = 0; i < size; i++)
    self->line[i] = in[i] * self->depths[i];
  memset (self->line + size, 0, self->n_intervals * stride * sizeof *in);
  project (self, self->n_intervals - 1, self->line);
  for (guint i = 0; i < self->n_intervals; i++)
    {
      march (self, i);
      project (self, i, self->line + (i + 1) * stride);
    }
  for (gsize i = 0; i < size; i++)
    out[i] = self->line[self->n_intervals * stride + i] / self->depths[i];
}
