#include "numerics/time/bw-lane-past.h"

#include "numerics/time/bw-dormand-prince.h"

#include <string.h>

/* The first stage is the last of the step before, and the last two share a time. */
#define TIMES (BW_STAGES - 2)

struct _BwLanePast
{
  gsize n_lanes, n_states, n_lags, size;
  double *values; /* [time][delay][component][lane] */
};

BwLanePast *
bw_lane_past_new (const BwFlow *flow, guint n_lanes)
{
  BwLanePast *self = g_new (BwLanePast, 1);

  *self = (BwLanePast){ .n_lanes = n_lanes,
                        .n_states = flow->n_states,
                        .n_lags = flow->n_lags,
                        .size = flow->size,
                        .values = g_new0 (double, flow->size *TIMES * flow->n_lags * n_lanes) };
  return self;
}

void
bw_lane_past_free (BwLanePast *self)
{
  if (self == NULL)
    return;
  g_free (self->values);
  g_free (self);
}

gboolean
bw_lane_past_suits (const BwFlow *flow)
{
  for (guint j = 0; j < flow->n_lags; j++)
    if (flow->lags[j].length == 0 || flow->lags[j].length >= flow->t)
      return FALSE;
  return MIN (flow->h, flow->longest_step) < BW_OVERLAP * flow->shortest;
}

void
bw_lane_past_face (BwFlow *flow)
{
  flow->overlapping = FALSE;
  for (BwLag *lag = flow->lags; lag < flow->lags + flow->n_lags; lag++)
    *lag = (BwLag){ .length = lag->length, .cursor = lag->cursor, .latest = INFINITY };
}

G_ALWAYS_INLINE static inline void
recall_sized (BwLanePast *self, BwFlow *const *flows, guint count, const double *t, const double *h, gsize size)
{
  const gsize n_lanes = self->n_lanes, n_lags = self->n_lags;

  for (gsize lane = 0; lane < count; lane++)
    for (gsize j = 0; j < n_lags; j++)
      {
        const BwHistory history = flows[lane]->history;
        BwLag *lag = &flows[lane]->lags[j];
        const double from = t[lane] - lag->length, step = h[lane];
        const BwSegment *segment = bw_history_find (&history, &lag->cursor, from);
        gsize number = lag->cursor;

#pragma GCC unroll 5
        for (gsize k = 0; k < TIMES; k++)
          {
            const double then = from + bw_pair_nodes[k + 1] * step;
            double *out = self->values + (k * n_lags + j) * size * n_lanes + lane;

            while (then > segment->t + segment->h && number + 1 < history.end)
              segment = bw_history_at (&history, ++number);
            for (gsize i = 0; i < size; i++)
              out[i * n_lanes] = bw_quartic (segment->terms + i, size, (then - segment->t) * segment->inverse_h);
          }
        lag->cursor = number;
      }
}

void
bw_lane_past_recall (BwLanePast *self, BwFlow *const *flows, guint count, const double *t, const double *h)
{
  /* With one or two components the loops cost more than the sums, unless the compiler knows their lengths. */
  if (self->size == 1)
    recall_sized (self, flows, count, t, h, 1);
  else if (self->size == 2)
    recall_sized (self, flows, count, t, h, 2);
  else
    recall_sized (self, flows, count, t, h, self->size);
}

void
bw_lane_past_give (const BwLanePast *self, guint s, double *arguments)
{
  const gsize n = self->n_states, set = (1 + self->n_lags) * n;
  const double *row = self->values + (MIN (s, TIMES) - 1) * self->n_lags * self->size * self->n_lanes;

  for (gsize block = n; block < set; block += n)
    for (gsize first = 0, done = 0; done < self->size; first += set, done += n)
      for (gsize i = 0; i < n; i++, row += self->n_lanes)
        memcpy (arguments + (first + block + i) * BW_LANES, row, self->n_lanes * sizeof (double));
}
