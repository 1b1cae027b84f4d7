/* The mean over a window is integrated as a state, from what enters and what leaves it. That would keep every error
 * for ever, and add an exponent of zero. So from time to time it is taken afresh from the past itself. */
#include "numerics/time/bw-flow-past.h"
#include "numerics/time/bw-flow-sensitivity.h"

#include <math.h>
#include <string.h>

#define HISTORY_PANELS 64

/* A mean that has fallen by this factor holds that much more of its old errors. */
#define FALL 4

typedef struct
{
  double from, to;
  double due, size; /* when it is next taken, and its largest size since it last was */
} Window;

typedef struct
{
  BwInterlude parent;
  Window *windows;
  double *sums; /* [copy][point] */
  double *then, *direction, *values;
} Windows;

/* Three Gauss points, which are as exact as a step. */
static void
add_stretch (Windows *self, BwFlow *flow, guint hidden, double from, double to)
{
  static const double places[] = { 0.1127016653792583, 0.5, 0.8872983346207417 },
                      weights[] = { 5 / 18.0, 8 / 18.0, 5 / 18.0 };

  for (gsize k = 0; k < G_N_ELEMENTS (places) && to > from; k++)
    {
      const double t = from + (to - from) * places[k];

      bw_past_read (flow, t, BW_JUMP_BEFORE, self->then);
      bw_past_recall (flow, t, BW_JUMP_BEFORE, self->then);
      for (guint at = 0; at < flow->n_copies * flow->n_points; at++)
        {
          const guint copy = at / flow->n_points, point = at % flow->n_points;

          bw_flow_place (flow, t, point);
          bw_past_pick (flow, 0, point, flow->picked);
          bw_past_pick (flow, copy, point, self->direction);
          if (copy == 0)
            bw_system_evaluate (flow->system, BW_FORMULAS_RECALLED, flow->picked, self->values);
          else
            bw_flow_differentiate (flow, copy, BW_FORMULAS_RECALLED, flow->picked, self->direction, 0,
                                   self->values);
          self->sums[at] += (to - from) * weights[k] * self->values[hidden];
        }
    }
}

static void
take_mean (Windows *self, BwFlow *flow, guint state, const Window *window)
{
  const double first = flow->t - window->to, last = flow->t - window->from, early = fmin (last, 0) - first;
  const guint hidden = state - flow->model->n_listed;

  memset (self->sums, 0, (gsize) flow->n_copies * flow->n_points * sizeof (double));
  for (guint k = 0; k < HISTORY_PANELS && early > 0; k++)
    add_stretch (self, flow, hidden, first + early * k / HISTORY_PANELS, first + early * (k + 1) / HISTORY_PANELS);
  for (gsize number = flow->history.first; number < flow->history.end; number++)
    {
      const BwSegment *segment = bw_history_at (&flow->history, number);

      add_stretch (self, flow, hidden, fmax (fmax (segment->t, first), 0), fmin (segment->t + segment->h, last));
    }
  for (gsize copy = 0; copy < flow->n_copies; copy++)
    for (gsize point = 0; point < flow->n_points; point++)
      flow->y[(copy * flow->n_states + state) * flow->n_points + point] =
          self->sums[copy * flow->n_points + point] / (last - first);
  flow->stale = TRUE;
}

static void
act (BwInterlude *interlude, BwFlow *flow)
{
  Windows *self = (Windows *) interlude;

  for (guint k = 0; k < flow->model->n_integrals; k++)
    {
      const guint state = flow->n_states - flow->model->n_integrals + k;
      const double size = fabs (flow->y[(gsize) state * flow->n_points + flow->n_points / 2]);
      Window *window = &self->windows[k];

      window->size = fmax (window->size, size);
      if (window->to - window->from <= bw_flow_slack (flow)
          || (flow->t < window->due && FALL * size >= window->size))
        continue;
      take_mean (self, flow, state, window);
      window->due = flow->t + window->to - window->from;
      window->size = 0;
    }
}

static void
free_windows (BwInterlude *interlude)
{
  Windows *self = (Windows *) interlude;

  g_free (self->windows);
  g_free (self->sums);
  g_free (self->then);
  g_free (self->direction);
  g_free (self->values);
  g_free (self);
}

BwInterlude *
bw_interlude_new_windows (BwFlow *flow)
{
  const BwModel *model = flow->model;
  Windows *self;

  if (model->n_integrals == 0)
    return NULL;
  self = g_new (Windows, 1);
  *self = (Windows){ .parent = { .act = act, .free = free_windows },
                     .windows = g_new0 (Window, model->n_integrals),
                     .sums = g_new (double, (gsize) flow->n_copies * flow->n_points),
                     .then = g_new (double, flow->size),
                     .direction = g_new (double, bw_system_n_arguments (flow->system)),
                     .values = g_new (double, model->kernels->len) };
  for (guint k = 0; k < model->n_integrals; k++)
    {
      const BwSpan span = g_array_index (model->kernels, BwSpan, model->kernels->len - model->n_integrals + k);
      const double a = bw_system_time (flow->system, span.from), b = bw_system_time (flow->system, span.to);

      self->windows[k] = (Window){ .from = fmin (a, b), .to = fmax (a, b) };
    }
  return &self->parent;
}
