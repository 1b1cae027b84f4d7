#include "numerics/time/bw-tangents.h"

#include <math.h>

/* The logarithm of a growth so slight that the tangents may be left alone for as long as is allowed. */
#define LEAST_STRETCH 1e-3
#include <string.h>

/* The change in log length that is aimed at between two orthonormalisations. */
#define STRETCH 3.0

struct _BwTangents
{
  BwFlow *flow;
  BwExponent *exponents;
  guint count, n_samples;
  gsize length;    /* of one copy */
  double *samples; /* the vector at each of the times over which the inner product is taken */
  double *r;
  double from, last, interval;
  double doublings; /* that were taken out of the first tangent since the last time */
  int part;         /* −1 in the transient */
};

static void
add_waves (const BwFlow *flow, const double *sizes, guint count, double *y)
{
  for (guint point = 0; point < flow->n_points; point++)
    {
      const double angle = (flow->model->space->wraps ? 2 : 1) * G_PI * bw_grid_place (flow->grid, point);

      y[point] = 0;
      for (guint k = 0; k < count; k++)
        y[point] += sizes[k] * cos (k * (angle + 1));
    }
}

/* Smooth in space, so that it needs no small steps, and with some of every low mode. */
static void
draw_random (BwTangents *self, GRand *random, double *y)
{
  BwFlow *flow = self->flow;
  const guint count = flow->field != NULL  ? flow->field->elements.count
                      : flow->grid != NULL ? bw_grid_n_coefficients (flow->grid)
                                           : 1;
  g_autofree double *modes = g_new0 (double, count);

  for (gsize at = self->length; at < flow->size; at += flow->n_points)
    {
      for (guint k = 0; k < count; k++)
        modes[k] = g_rand_double_range (random, 0.2, 1) * (g_rand_boolean (random) ? 1 : -1)
                   * exp (-(double) k / (2 + self->count));
      if (flow->field != NULL)
        add_waves (flow, modes, count, y + at);
      else if (flow->grid != NULL)
        bw_grid_to_points (flow->grid, modes, y + at);
      else
        y[at] = modes[0];
    }
}

/* A history of straight pieces, enough of them to make the tangents independent. */
static void
seed (BwTangents *self)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  BwFlow *flow = self->flow;
  const guint pieces = flow->longest > 0 ? self->count : 0;

  draw_random (self, random, flow->y);
  for (guint piece = 0; piece < pieces; piece++)
    {
      BwSegment *segment = bw_history_push (&flow->history, -INFINITY);

      if (segment == NULL)
        {
          flow->end.status = BW_STATUS_MEMORY_LIMIT;
          return;
        }
      memset (segment, 0, flow->history.bytes);
      segment->h = flow->longest / pieces;
      segment->inverse_h = 1 / segment->h;
      segment->t = -segment->h * (pieces - piece);
      memcpy (segment->terms, flow->y, flow->size * sizeof (double));
      draw_random (self, random, flow->y);
      for (gsize i = 0; i < flow->size; i++)
        segment->terms[flow->size + i] = flow->y[i] - segment->terms[i];
    }
}

/* Column k of Gram–Schmidt, on one vector: v_k ← (v_k − Σ r_jk v_j) / r_kk. */
static void
subtract (const BwTangents *self, double *y, guint k, guint j)
{
  double *v = y + (k + 1) * self->length;
  const double *u = y + (j + 1) * self->length, r = self->r[j * self->count + k];

  for (gsize i = 0; i < self->length; i++)
    v[i] = j == k ? v[i] / r : v[i] - r * u[i];
}

static void
transform (const BwTangents *self, double *y)
{
  for (guint k = 0; k < self->count; k++)
    for (guint j = 0; j <= k; j++)
      subtract (self, y, k, j);
}

static void
transform_shifts (const BwTangents *self, double *shifts)
{
  for (guint k = 0; k < self->count; k++)
    {
      for (guint j = 0; j < k; j++)
        shifts[k] -= self->r[j * self->count + k] * shifts[j];
      shifts[k] /= self->r[k * self->count + k];
    }
}

static void
factorise (BwTangents *self)
{
  BwFlow *flow = self->flow;
  gsize cursor = flow->history.end;

  memcpy (self->samples, flow->y, flow->size * sizeof (double));
  for (guint s = 1; s < self->n_samples; s++)
    {
      const double t = flow->t - flow->longest * s / (self->n_samples - 1);
      const BwSegment *segment = bw_history_find (&flow->history, &cursor, t);

      for (gsize i = self->length; i < flow->size; i++)
        self->samples[s * flow->size + i] =
            bw_quartic (segment->terms + i, flow->size, (t - segment->t) * segment->inverse_h);
    }
  for (guint k = 0; k < self->count; k++)
    for (guint j = 0; j <= k; j++)
      {
        double sum = 0;

        for (const double *y = self->samples; y < self->samples + self->n_samples * flow->size; y += flow->size)
          for (gsize i = 0; i < self->length; i++)
            sum += y[(j + 1) * self->length + i] * y[(k + 1) * self->length + i];
        sum /= (double) self->n_samples * flow->n_points;
        self->r[j * self->count + k] = j == k ? fmax (sqrt (sum), 1 / BW_DIVERGED) : sum;
        for (guint s = 0; s < self->n_samples; s++)
          subtract (self, self->samples + s * flow->size, k, j);
      }
}

static void
orthonormalise (BwTangents *self)
{
  BwFlow *flow = self->flow;

  factorise (self);
  transform (self, flow->y);
  for (gsize number = flow->history.first; number < flow->history.end; number++)
    for (guint term = 0; term < BW_TERMS; term++)
      transform (self, bw_history_at (&flow->history, number)->terms + term * flow->size);
  for (guint at = 0; at < flow->echoes->len; at += flow->n_copies)
    transform_shifts (self, &g_array_index (flow->echoes, double, at + 1));
  flow->stale = TRUE;
}

BwTangents *
bw_tangents_new (BwFlow *flow, double from, BwExponent *exponents)
{
  BwTangents *self = g_new0 (BwTangents, 1);

  self->flow = flow;
  self->exponents = exponents;
  self->count = flow->n_copies - 1;
  self->n_samples = flow->longest > 0 ? 9 + 4 * self->count : 1;
  self->length = (gsize) flow->n_states * flow->n_points;
  self->samples = g_new0 (double, self->n_samples * flow->size);
  self->r = g_new0 (double, self->count * self->count);
  self->from = from;
  self->part = from > 0 ? -1 : 0;
  memset (exponents, 0, self->count * sizeof *exponents);
  seed (self);
  if (flow->end.status == BW_STATUS_OK)
    orthonormalise (self);
  return self;
}

void
bw_tangents_free (BwTangents *self)
{
  if (self == NULL)
    return;
  g_free (self->samples);
  g_free (self->r);
  g_free (self);
}

void
bw_tangents_follow (BwTangents *self)
{
  const double t = self->flow->t, span = t - self->last;
  const int part =
      t < self->from ? -1
                     : (int) (BW_EXPONENT_PARTS * ((t - self->from) / (self->flow->options.duration - self->from)));
  double stretch = LEAST_STRETCH;

  if (part == self->part && span < self->interval)
    return;
  orthonormalise (self);
  for (guint k = 0; k < self->count; k++)
    {
      const double growth = log (self->r[k * self->count + k]) + (k == 0 ? G_LN2 * self->doublings : 0);

      stretch = fmax (stretch, fabs (growth));
      if (self->part < 0)
        continue;
      self->exponents[k].growth[self->part] += growth;
      self->exponents[k].span[self->part] += span;
    }
  if (span >= self->interval || stretch > STRETCH)
    self->interval = span * fmin (STRETCH / stretch, 1.5);
  self->last = t;
  self->doublings = 0;
  self->part = MIN (part, BW_EXPONENT_PARTS - 1);
}

double
bw_tangents_next_due (const BwTangents *self, gboolean is_rescaled)
{
  return fmin (is_rescaled ? INFINITY : self->last + self->interval,
               self->from + (self->flow->options.duration - self->from) * (self->part + 1) / BW_EXPONENT_PARTS);
}

void
bw_tangents_add_doublings (BwTangents *self, double doublings)
{
  self->doublings += doublings;
}
