/* Watches delays that vary, and stops the run where one turns negative. */
#include "numerics/time/bw-flow-past.h"

#include <math.h>

/* The whole past is kept up to this many bytes. After that, so many times the longest delay so far. */
#define WHOLE_PAST (32 << 20)
#define KEPT_DELAYS 4

static gboolean
none_is_negative (const double *lengths, gpointer data)
{
  const BwFlow *flow = data;

  for (guint j = 0; j < flow->n_lags; j++)
    if (lengths[j] < -bw_flow_slack (flow))
      return FALSE;
  return TRUE;
}

static double
find_cut (BwInterlude *interlude, BwFlow *flow, const BwSegment *segment)
{
  const BwWatch watch = { .system = flow->system,
                          .list = BW_FORMULAS_LAGS,
                          .n_levels = flow->n_lags,
                          .is_unchanged = none_is_negative,
                          .user_data = flow };

  return bw_past_find_change (flow, segment, &watch);
}

typedef struct
{
  BwInterlude parent;
  double longest;
} Lags;

static void
act (BwInterlude *interlude, BwFlow *flow)
{
  Lags *self = (Lags *) interlude;
  const BwHistory *history = &flow->history;

  bw_past_recall (flow, flow->t, BW_JUMP_AFTER, flow->y);
  for (guint j = 0; j < flow->n_lags; j++)
    {
      self->longest = fmax (self->longest, flow->lengths[j]);
      if (history->first > 0 && flow->t - flow->lengths[j] < bw_history_at (history, history->first)->t)
        flow->end.status = BW_STATUS_MEMORY_LIMIT;
    }
  flow->reach =
      flow->n_copies == 1 && history->end * history->bytes < WHOLE_PAST ? INFINITY : KEPT_DELAYS * self->longest;
  if (none_is_negative (flow->lengths, flow))
    return;
  flow->end.status = BW_STATUS_UNDEFINED;
  flow->end.cause = BW_RUN_CAUSE_NEGATIVE_DELAY;
}

static void
free_lags (BwInterlude *interlude)
{
  g_free (interlude);
}

BwInterlude *
bw_interlude_new_lags (BwFlow *flow)
{
  Lags *self;

  if (!flow->has_varying_lags)
    return NULL;
  self = g_new (Lags, 1);
  *self = (Lags){ .parent = { .find_cut = find_cut, .act = act, .free = free_lags }, .longest = flow->longest };
  return &self->parent;
}
