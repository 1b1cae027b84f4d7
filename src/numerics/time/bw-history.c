#include "numerics/time/bw-history.h"

#include "base/bw-limits.h"

#include <string.h>

BwSegment *
bw_segment_new (gsize size)
{
  return g_malloc0 (sizeof (BwSegment) + BW_TERMS * size * sizeof (double));
}

void
bw_history_init (BwHistory *history, gsize size)
{
  *history =
      (BwHistory){ .size = size, .bytes = sizeof (BwSegment) + BW_TERMS * size * sizeof (double), .capacity = 2 };
  history->data = g_malloc_n (history->capacity, history->bytes);
}

void
bw_history_clear (BwHistory *history)
{
  g_clear_pointer (&history->data, g_free);
}

static gboolean
grow (BwHistory *history)
{
  const BwHistory old = *history;

  if (2 * old.capacity * old.bytes > BW_MAX_WORK_BYTES)
    return FALSE;
  history->data = g_try_realloc_n (old.data, 2 * old.capacity, old.bytes);
  if (history->data == NULL)
    {
      *history = old;
      return FALSE;
    }
  history->capacity *= 2;
  for (gsize number = old.first; number < old.end; number++)
    if ((number & old.capacity) != 0)
      memcpy (bw_history_at (history, number), bw_history_at (history, number - old.capacity), old.bytes);
  return TRUE;
}

BwSegment *
bw_history_push (BwHistory *history, double oldest)
{
  while (history->first + 1 < history->end && bw_history_at (history, history->first + 1)->t < oldest)
    history->first++;
  if (history->end - history->first == history->capacity && !grow (history))
    return NULL;
  return bw_history_at (history, history->end++);
}
