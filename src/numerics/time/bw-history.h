/* The recent past of a solution: one quartic for each step, kept only as far back as the delays reach. */
#pragma once

#include <glib.h>

#define BW_TERMS 5

/* A step beyond the shortest delay reads itself, and must be repeated. That pays only from this many such delays.
 */
#define BW_OVERLAP 2.5

/* Component i is Σ terms[k × size + i] θ^k at the time t + θh. */
typedef struct
{
  double t, h, inverse_h;
  double terms[];
} BwSegment;

/* A ring. Segments keep their numbers, first to end − 1, as it turns. */
typedef struct
{
  gsize size, bytes; /* components, and bytes a segment */
  gsize capacity, first, end;
  char *data;
} BwHistory;

void bw_history_init (BwHistory *history, gsize size);
void bw_history_clear (BwHistory *history);

/* Forgets what ended before @oldest, and returns room for one more segment, or NULL past the memory limit. */
BwSegment *bw_history_push (BwHistory *history, double oldest);

BwSegment *bw_segment_new (gsize size);

static inline BwSegment *
bw_history_at (const BwHistory *history, gsize number)
{
  return (BwSegment *) (gpointer) (history->data + (number & (history->capacity - 1)) * history->bytes);
}

/* The segment that holds @t, or the nearest. The search starts from @cursor, which it moves. */
static inline const BwSegment *
bw_history_find (const BwHistory *history, gsize *cursor, double t)
{
  gsize number = CLAMP (*cursor, history->first, history->end - 1);
  const BwSegment *segment = bw_history_at (history, number);

  while (t > segment->t + segment->h && number + 1 < history->end)
    segment = bw_history_at (history, ++number);
  while (t < segment->t && number > history->first)
    segment = bw_history_at (history, --number);
  *cursor = number;
  return segment;
}

/* @c points at a component's first term. */
static inline double
bw_quartic (const double *c, gsize size, double theta)
{
  const double square = theta * theta;

  return (c[0] + theta * c[size]) + square * ((c[2 * size] + theta * c[3 * size]) + square * c[4 * size]);
}

/* The rate of change of component @i at the time @t. */
static inline double
bw_segment_rate (const BwSegment *segment, gsize size, gsize i, double t)
{
  const double *c = segment->terms + i, theta = (t - segment->t) * segment->inverse_h;

  return (c[size] + theta * (2 * c[2 * size] + theta * (3 * c[3 * size] + 4 * theta * c[4 * size])))
         * segment->inverse_h;
}
