/* Makes a flow's events happen, and carries its tangents across them. */
#include "kernel/bw-calendar.h"
#include "numerics/time/bw-flow-past.h"
#include "numerics/time/bw-flow-sensitivity.h"

#include <math.h>
#include <string.h>

/* An event chatters once so many waits in a row are below this share of its longest, or that share of the run. */
#define BRIEF_WAITS 3
#define BRIEF_WAIT 1e-6
#define BRIEF_IN_RUN 1e-9

/* A population that has fallen out of the range of doubles should be back once it has grown by this factor, which
 * no one season gives. */
#define COMEBACK 1e20

typedef struct
{
  guint64 count;  /* of its turns so far */
  double next;    /* of a timed event */
  gboolean holds; /* the condition of a `when` */
  double last, longest_wait;
  guint brief_waits;
} Progress;

typedef struct
{
  BwInterlude parent;
  const BwModel *model;
  gboolean has_triggers;
  Progress *events;
  double *levels, *slopes;        /* by trigger */
  double *direction, *velocities; /* as the arguments */
  double *after, *rate;           /* by state */
  double *shifts;                 /* by copy: how much later the event comes along that tangent */
  double *gains;                  /* by state: the logarithm of its growth since it vanished, or NaN */
  double before;                  /* the time of the last pause */
} Events;

static double
next_stop (BwInterlude *interlude, const BwFlow *flow)
{
  const Events *self = (Events *) interlude;
  double next = INFINITY;

  for (guint e = 0; e < self->model->events->len; e++)
    next = fmin (next, self->events[e].next);
  return next;
}

static gboolean
is_unchanged (const double *levels, gpointer data)
{
  const Events *self = data;

  for (guint e = 0; e < self->model->events->len; e++)
    if (bw_model_event (self->model, e)->kind == BW_EVENT_WHEN
        && (levels[bw_model_event (self->model, e)->trigger] > 0) != self->events[e].holds)
      return FALSE;
  return TRUE;
}

static double
find_cut (BwInterlude *interlude, BwFlow *flow, const BwSegment *segment)
{
  const BwWatch watch = { .system = flow->system,
                          .list = BW_FORMULAS_TRIGGERS,
                          .n_levels = bw_model_formulas (flow->model, BW_FORMULAS_TRIGGERS)->len,
                          .is_unchanged = is_unchanged,
                          .user_data = interlude };

  return ((Events *) interlude)->has_triggers ? bw_past_find_change (flow, segment, &watch) : 1;
}

/* Just before an event. Returns the arguments, and leaves the past recalled. */
static const double *
find_velocities (Events *self, BwFlow *flow)
{
  const double *arguments = bw_past_arguments (flow, flow->motion, flow->t, BW_JUMP_BEFORE, flow->y);

  bw_system_rate (flow->motion, arguments, self->rate);
  bw_past_velocities (flow, flow->t, self->rate, self->velocities);
  bw_system_set_place (flow->system, flow->t, 0);
  return arguments;
}

/* Along a tangent v, a condition with the level g turns true later by −∇g · v / ġ. */
static void
shift_trigger (Events *self, BwFlow *flow, const BwEvent *event, const double *arguments)
{
  bw_system_differentiate (flow->system, BW_FORMULAS_TRIGGERS, arguments, self->velocities, 1, self->slopes);

  const double speed = self->slopes[event->trigger];

  for (guint copy = 1; copy < flow->n_copies; copy++)
    {
      bw_past_pick (flow, copy, 0, self->direction);
      bw_flow_differentiate (flow, copy, BW_FORMULAS_TRIGGERS, arguments, self->direction, 0, self->slopes);
      self->shifts[copy] = speed > 0 ? -self->slopes[event->trigger] / speed : 0;
    }
}

/* A timed event moves only with a parameter. */
static void
shift_timed (Events *self, BwFlow *flow, guint e, const double *arguments)
{
  const BwEvent *event = bw_model_event (self->model, e);
  g_autofree double *slopes = g_new (double, bw_model_formulas (self->model, BW_FORMULAS_TIMES)->len);

  for (guint copy = 1; copy < flow->n_copies; copy++)
    {
      bw_flow_differentiate (flow, copy, BW_FORMULAS_TIMES, arguments, self->velocities, 0, slopes);
      self->shifts[copy] = slopes[event->first] + (double) self->events[e].count * slopes[event->period];
    }
}

/* The jump G takes a tangent v to ∇G (v + f δt) + G_t δt, less the new rate times δt. The last is left to the
 * caller. */
static void
jump_at (Events *self, BwFlow *flow, guint e, guint point)
{
  const gsize n = flow->n_states;

  bw_flow_place (flow, flow->t, point);
  bw_past_pick (flow, 0, point, flow->picked);
  for (guint copy = 0; copy < flow->n_copies; copy++)
    {
      bw_past_pick (flow, copy, point, self->direction);
      for (gsize k = 0; k < bw_system_n_arguments (flow->system) && self->shifts[copy] != 0; k++)
        self->direction[k] += self->velocities[k] * self->shifts[copy];
      if (copy == 0)
        bw_system_evaluate (flow->system, BW_FORMULAS_JUMPS + e, flow->picked, self->after);
      else
        bw_flow_differentiate (flow, copy, BW_FORMULAS_JUMPS + e, flow->picked, self->direction, self->shifts[copy],
                               self->after);
      for (gsize i = 0; i < n; i++)
        flow->y[(copy * n + i) * flow->n_points + point] = self->after[i];
    }
}

static void
add_rate_times_shifts (const Events *self, BwFlow *flow, BwJumpSide side, const double *shifts, double sign)
{
  bw_system_rate (flow->motion, bw_past_arguments (flow, flow->motion, flow->t, side, flow->y), self->rate);
  for (gsize at = flow->n_states; at < flow->size; at++)
    if (shifts[at / flow->n_states] != 0)
      flow->y[at] += sign * self->rate[at % flow->n_states] * shifts[at / flow->n_states];
  flow->stale = TRUE;
}

/* A delay after a jump the rate jumps, and along a tangent that is shifted in time too. */
static void
expect_echoes (const Events *self, BwFlow *flow)
{
  for (guint j = 0; j < flow->n_lags && !flow->has_varying_lags; j++)
    {
      const guint at = flow->echoes->len;

      if (flow->lags[j].length == 0)
        continue;
      g_array_append_vals (flow->echoes, self->shifts, flow->n_copies);
      g_array_index (flow->echoes, double, at) = flow->t + flow->lags[j].length;
      for (guint copy = 1; copy < flow->n_copies && bw_flow_moves_lags (flow); copy++)
        g_array_index (flow->echoes, double, at + copy) += flow->sensitivity->lags[j * flow->n_copies + copy];
    }
}

static void
hear_echoes (const Events *self, BwFlow *flow)
{
  for (guint at = flow->echoes->len; at > 0; at -= flow->n_copies)
    {
      const double *echo = &g_array_index (flow->echoes, double, at - flow->n_copies);

      if (echo[0] > flow->t + bw_flow_slack (flow))
        continue;
      add_rate_times_shifts (self, flow, BW_JUMP_BEFORE, echo, 1);
      add_rate_times_shifts (self, flow, BW_JUMP_AFTER, echo, -1);
      g_array_remove_range (flow->echoes, at - flow->n_copies, flow->n_copies);
    }
}

/* In an event a noise is one standard normal draw. */
static void
draw_noises (const Events *self, BwFlow *flow, guint e)
{
  for (guint k = 0; k < self->model->n_noises; k++)
    bw_system_get_noises (flow->system)[k] = bw_brownian_draw_for_event (
        bw_system_get_seed (flow->system), flow->options.run, k, e, self->events[e].count);
}

/* Events may cut a population down faster than it grows, so its rate alone does not tell whether it comes back.
 * @event is −1 for the step just made. */
static void
follow_vanished (Events *self, BwFlow *flow, int event)
{
  for (guint i = 0; i < flow->n_states && flow->grid == NULL && !flow->end.underflow; i++)
    if (!isnan (self->gains[i]))
      {
        const double each = bw_run_when_rare (flow->system, event, flow->t, flow->y, i);

        self->gains[i] += event < 0 ? each * (flow->t - self->before) : log (fabs (each));
        flow->end.underflow = self->gains[i] > log (COMEBACK);
      }
    else if (flow->proportional[i] && flow->y[i] != 0 && fabs (flow->y[i]) < BW_VANISHED)
      self->gains[i] = 0;
  self->before = flow->t;
}

static void
fire (Events *self, BwFlow *flow, guint e)
{
  const BwEvent *event = bw_model_event (self->model, e);
  const gboolean shifts = flow->n_copies > 1 && flow->grid == NULL;
  const gboolean is_chained =
      event->kind == BW_EVENT_WHEN && flow->jumped; /* it moves with the one that set it off */
  const guint edge =
      flow->grid != NULL && flow->field == NULL && flow->rectangle == NULL && flow->model->space->mirror < 0;

  follow_vanished (self, flow, (int) e);
  if (!shifts)
    bw_past_recall (flow, flow->t, BW_JUMP_BEFORE, flow->y);
  else if (is_chained)
    find_velocities (self, flow);
  else if (event->kind == BW_EVENT_WHEN)
    shift_trigger (self, flow, event, find_velocities (self, flow));
  else
    shift_timed (self, flow, e, find_velocities (self, flow));
  draw_noises (self, flow, e);
  for (guint point = edge; point + edge < flow->n_points; point++)
    jump_at (self, flow, e, point);
  if (shifts)
    add_rate_times_shifts (self, flow, BW_JUMP_AFTER, self->shifts, -1);
  if (shifts && !is_chained)
    expect_echoes (self, flow);
  self->events[e].count++;
  flow->jumped = flow->stale = TRUE;
}

static void
check_chatter (Events *self, BwFlow *flow, guint e)
{
  Progress *own = &self->events[e];
  const double wait = own->count > 0 ? flow->t - own->last : NAN;

  own->last = flow->t;
  own->longest_wait = fmax (own->longest_wait, wait);
  own->brief_waits = wait < fmax (BRIEF_WAIT * own->longest_wait, BRIEF_IN_RUN * flow->options.duration)
                         ? own->brief_waits + 1
                         : 0;
  if (own->brief_waits < BRIEF_WAITS)
    return;
  flow->end.status = BW_STATUS_STEP_LIMIT;
  flow->end.cause = BW_RUN_CAUSE_CHATTER;
  flow->end.line = bw_model_event (self->model, e)->line;
}

static void
read_levels (Events *self, BwFlow *flow, BwJumpSide side)
{
  bw_system_evaluate (flow->system, BW_FORMULAS_TRIGGERS,
                      bw_past_arguments (flow, flow->system, flow->t, side, flow->y), self->levels);
}

/* One event may turn the condition of another true, or its own again. */
static void
fire_triggered (Events *self, BwFlow *flow)
{
  guint e = 0;

  read_levels (self, flow, flow->jumped ? BW_JUMP_AFTER : BW_JUMP_BEFORE);
  while (e < self->model->events->len && flow->end.status == BW_STATUS_OK)
    {
      const BwEvent *event = bw_model_event (self->model, e);
      const gboolean held = self->events[e].holds;

      self->events[e].holds = event->kind == BW_EVENT_WHEN && self->levels[event->trigger] > 0;
      if (held || !self->events[e].holds)
        {
          e++;
          continue;
        }
      check_chatter (self, flow, e);
      fire (self, flow, e);
      read_levels (self, flow, BW_JUMP_AFTER);
      e = 0;
    }
}

static void
act (BwInterlude *interlude, BwFlow *flow)
{
  Events *self = (Events *) interlude;

  follow_vanished (self, flow, -1);
  hear_echoes (self, flow);
  if (self->has_triggers)
    fire_triggered (self, flow);
  for (guint e = 0; e < self->model->events->len; e++)
    while (self->events[e].next <= flow->t + bw_flow_slack (flow) && flow->end.status == BW_STATUS_OK)
      {
        check_chatter (self, flow, e);
        fire (self, flow, e);
        self->events[e].next = bw_calendar_event_time (flow->system, e, self->events[e].count);
      }
  if (self->has_triggers && flow->jumped)
    fire_triggered (self, flow);
}

static void
free_events (BwInterlude *interlude)
{
  Events *self = (Events *) interlude;

  g_free (self->events);
  g_free (self->levels);
  g_free (self->slopes);
  g_free (self->direction);
  g_free (self->velocities);
  g_free (self->after);
  g_free (self->rate);
  g_free (self->shifts);
  g_free (self->gains);
  g_free (self);
}

BwInterlude *
bw_interlude_new_events (BwFlow *flow)
{
  const BwModel *model = flow->model;
  const guint n_triggers = bw_model_formulas (model, BW_FORMULAS_TRIGGERS)->len;
  const gboolean may_echo = bw_flow_moves_lags (flow) && flow->grid == NULL; /* a jump from the history, at t = 0 */
  Events *self;

  if (model->events->len == 0 && !may_echo)
    return NULL;
  self = g_new (Events, 1);
  *self = (Events){ .parent = { .next_stop = next_stop, .find_cut = find_cut, .act = act, .free = free_events },
                    .model = model,
                    .has_triggers = n_triggers > 0,
                    .events = g_new0 (Progress, model->events->len),
                    .levels = g_new (double, n_triggers),
                    .slopes = g_new (double, n_triggers),
                    .direction = g_new (double, bw_system_n_arguments (flow->system)),
                    .velocities = g_new0 (double, bw_system_n_arguments (flow->system)),
                    .after = g_new (double, flow->n_states),
                    .rate = g_new (double, flow->n_states),
                    .shifts = g_new0 (double, flow->n_copies),
                    .gains = g_new (double, flow->n_states) };
  for (guint i = 0; i < flow->n_states; i++)
    self->gains[i] = NAN;
  if (may_echo)
    expect_echoes (self, flow);
  if (self->has_triggers)
    read_levels (self, flow, BW_JUMP_AFTER);
  for (guint e = 0; e < model->events->len; e++)
    {
      const BwEvent *event = bw_model_event (model, e);

      self->events[e].next = bw_calendar_event_time (flow->system, e, 0);
      self->events[e].holds = event->kind == BW_EVENT_WHEN && self->levels[event->trigger] > 0;
      if (self->events[e].holds && flow->end.held_line == 0)
        flow->end.held_line = event->line;
    }
  return &self->parent;
}
