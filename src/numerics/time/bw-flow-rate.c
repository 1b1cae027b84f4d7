/* The right-hand side of a flow: looks up its delayed values and runs the model's program. */
#include "numerics/time/bw-flow-sensitivity.h"
#include "numerics/time/bw-flow.h"

#include <math.h>
#include <string.h>

#define SHARED_POINTS (16 * BW_LANES) /* that a member of a team takes at a time */

static void
set_cells (const BwRectangle *rectangle, double *position, guint first, guint count)
{
  const double *x = bw_rectangle_places (rectangle, BW_ALONG_X), *y = bw_rectangle_places (rectangle, BW_ALONG_Y);
  const guint columns = bw_rectangle_n_cells (rectangle, BW_ALONG_X);

  for (guint j = 0, column = first % columns, row = first / columns; j < count; j++)
    {
      position[j] = x[column];
      position[BW_LANES + j] = y[row];
      if (++column == columns)
        {
          column = 0;
          row++;
        }
    }
}

static void
set_place (const BwFlow *flow, BwLanes *lanes, double t, guint first, guint count)
{
  double *time = bw_lanes_time (lanes), *position = bw_lanes_position (lanes);

  for (guint j = 0; j < count; j++)
    time[j] = t;
  if (flow->rectangle != NULL)
    set_cells (flow->rectangle, position, first, count);
  else
    for (guint j = 0; j < count; j++)
      position[j] = bw_flow_position (flow, first + j);
}

void
bw_flow_initial (BwFlow *flow, double t, double *y)
{
  const guint points = flow->n_points;
  const guint fields = flow->n_states * (flow->options.with_sensitivities ? flow->n_copies : 1);

  for (guint first = 0; first < points; first += BW_LANES)
    {
      const guint count = MIN (BW_LANES, points - first);

      set_place (flow, flow->initial, t, first, count);
      bw_lanes_run (flow->initial, count);
      for (guint i = 0; i < fields; i++)
        for (guint j = 0; j < count; j++)
          y[(gsize) i * points + first + j] =
              flow->start != NULL ? flow->start[i] : bw_lanes_outputs (flow->initial)[i][j];
      for (gsize i = 0; i < flow->n_states && flow->options.with_sensitivities; i++)
        memcpy (flow->sensitivity->history_rates + i * points + first, bw_lanes_outputs (flow->initial)[fields + i],
                count * sizeof (double));
    }
  for (double *field = y; flow->grid != NULL && flow->rectangle == NULL && field < y + (gsize) fields * points;
       field += points)
    if (flow->model->space->mirror < 0 && flow->field == NULL)
      field[0] = field[points - 1] = 0;
    else if (flow->model->space->wraps)
      field[points - 1] = field[0];
}

static inline void
evaluate (const BwSegment *segment, gsize size, double t, double *restrict out)
{
  const double theta = (t - segment->t) * segment->inverse_h;

  for (gsize i = 0; i < size; i++)
    out[i] = bw_quartic (segment->terms + i, size, theta);
}

BW_VECTORISED static void
look_back (BwFlow *flow, BwLag *lag, double t, const double *y, double *out)
{
  const double then = t - lag->length;

  if (lag->length == 0)
    memcpy (out, y, flow->size * sizeof (double));
  else if (lag->initial)
    {
      if (flow->n_copies > 1 && !flow->options.with_sensitivities)
        evaluate (bw_history_find (&flow->history, &lag->cursor, fmin (then, -G_MINDOUBLE)), flow->size, then, out);
      bw_flow_initial (flow, fmin (then, -G_MINDOUBLE), out);
    }
  else if (flow->history.end == 0 || (flow->overlapping && then > flow->t))
    {
      evaluate (flow->guess, flow->size, then, out);
      flow->read_guess = TRUE;
    }
  else
    evaluate (bw_history_find (&flow->history, &lag->cursor, CLAMP (then, lag->earliest, lag->latest)), flow->size,
              then, out);

  /* y (t − τ) = y (t) − [y (t) − y (t − τ)], with only the small bracket taken from the guess. The step then tends
   * to the undelayed one as τ does, stiffness included. */
  if (lag->tiny)
    for (gsize i = 0; i < flow->size; i++)
      out[i] += y[i] - bw_quartic (flow->guess->terms + i, flow->size, (t - flow->t) * flow->guess->inverse_h);
}

/* Along a tangent a delay may change, and so read the past at another time. */
static void
look_back_moved (BwFlow *flow, guint j, double t, const double *y)
{
  BwLag *lag = &flow->lags[j];
  const double then = t - lag->length;

  look_back (flow, lag, t, y, flow->delayed + j * flow->size);
  if (lag->length == 0 || !bw_flow_moves_lags (flow))
    return;

  const gboolean is_guessed = flow->history.end == 0 || (flow->overlapping && then > flow->t);

  bw_flow_shift_tangents (flow, j,
                          lag->initial ? NULL
                          : is_guessed ? flow->guess
                                       : bw_history_at (&flow->history, lag->cursor),
                          then, y, flow->delayed);
}

/* Fills flow->delayed where the delays vary. Each may depend on the values that earlier ones gave. */
static void
look_back_varying (BwFlow *flow, double t, const double *y)
{
  const gsize n = flow->n_states;

  bw_system_set_place (flow->system, t, 0);
  memcpy (flow->picked, y, n * sizeof (double));
  for (guint j = 0; j < flow->n_lags; j++)
    {
      BwLag *lag = &flow->lags[j];
      double *out = flow->delayed + j * flow->size;

      bw_system_evaluate (flow->system, BW_FORMULAS_LAGS, flow->picked, flow->lengths);
      *lag = (BwLag){ .length = flow->lengths[j] < 0 ? 0 : flow->lengths[j],
                      .cursor = lag->cursor,
                      .initial = t < flow->lengths[j],
                      .latest = INFINITY };
      look_back_moved (flow, j, t, y);
      memcpy (flow->picked + (j + 1) * n, out, n * sizeof (double));
    }
}

/* In the arguments of the solution, which are @stride apart and have @count lanes each. */
static void
clamp_arguments (const BwFlow *flow, double *arguments, gsize stride, gsize count)
{
  for (gsize k = 0; k < (1 + (gsize) flow->n_lags) * flow->n_states; k++)
    for (gsize lane = 0; lane < count && flow->clamped[k % flow->n_states]; lane++)
      if (arguments[k * stride + lane] < 0)
        arguments[k * stride + lane] = 0;
}

static void
rate_on_elements (BwFlow *flow, double t, const double *y, double *rate)
{
  bw_field_rate (flow->field, t, y, flow->delayed, flow->size, rate);
  if (flow->n_copies > 1)
    bw_field_linearise (flow->field);
  for (gsize at = flow->field->size; at < flow->size; at += flow->field->size)
    bw_field_apply (flow->field, y + at, flow->n_lags > 0 ? flow->delayed + at : NULL, flow->size, FALSE,
                    rate + at);
}

typedef struct
{
  const BwFlow *flow;
  double t;
  const double *y;
  double *rate;
} Evaluation;

/* A copy of known length is made in a few vector moves. */
static inline void
copy_lanes (double *restrict to, const double *restrict from, gsize count)
{
  if (count == BW_LANES)
    for (gsize lane = 0; lane < BW_LANES; lane += 8)
      memcpy (to + lane, from + lane, 8 * sizeof (double));
  else
    memcpy (to, from, count * sizeof (double));
}

BW_VECTORISED static void
rate_of_points (guint item, guint member, gpointer data)
{
  const Evaluation *self = data;
  const BwFlow *flow = self->flow;
  const gsize n = flow->n_states, points = flow->n_points, end = MIN ((item + 1) * SHARED_POINTS, points);
  BwLanes *lanes = member == 0 ? flow->rates : g_ptr_array_index (flow->shared_rates, member - 1);
  double *arguments = bw_lanes_arguments (lanes);
  const double *const *outputs = bw_lanes_outputs (lanes);

  if (member > 0)
    memcpy (bw_lanes_noises (lanes), bw_lanes_noises (flow->rates),
            sizeof (double) * flow->model->n_noises * BW_LANES);
  for (guint first = item * SHARED_POINTS; first < end; first += BW_LANES)
    {
      const guint count = MIN (BW_LANES, points - first);
      double *in = arguments;

      if (flow->model->uses_time || flow->model->uses_position)
        set_place (flow, lanes, self->t, first, count);
      for (gsize copy = 0; copy < flow->n_copies; copy++)
        for (gsize block = 0; block <= flow->n_lags; block++)
          for (gsize i = 0; i < n; i++, in += BW_LANES)
            copy_lanes (in,
                        (block == 0 ? self->y : flow->delayed + (block - 1) * flow->size) + (copy * n + i) * points
                            + first,
                        count);
      if (flow->clamped != NULL)
        clamp_arguments (flow, arguments, BW_LANES, count);
      bw_lanes_run (lanes, count);
      for (gsize field = 0; field < flow->n_copies * n; field++)
        copy_lanes (self->rate + field * points + first, outputs[field], count);
    }
}

static void
rate_on_grid (BwFlow *flow, double t, const double *y, double *rate)
{
  if (flow->field != NULL)
    {
      rate_on_elements (flow, t, y, rate);
      return;
    }
  bw_team_run (flow->options.team, (flow->n_points + SHARED_POINTS - 1) / SHARED_POINTS, rate_of_points,
               &(Evaluation){ .flow = flow, .t = t, .y = y, .rate = rate });
  if (flow->sensitivity != NULL && flow->sensitivity->moves_diffusion)
    bw_flow_spread_tangents (flow, y, rate);
}

static inline void
run_at_point (BwFlow *flow, double t, double *rate, gsize size)
{
  if (flow->model->uses_time)
    *bw_lanes_time (flow->rates) = t;
  if (G_UNLIKELY (flow->clamped != NULL))
    clamp_arguments (flow, flow->arguments, 1, 1);
  bw_lanes_run (flow->rates, 1);
  for (gsize i = 0; i < size; i++)
    rate[i] = *flow->outputs[i];
}

static inline void
rate_at_point (BwFlow *flow, double t, const double *y, double *rate, gsize n, gsize copies)
{
  const gsize set = (1 + flow->n_lags) * n, size = n * copies;
  double *in = flow->arguments;

  for (gsize copy = 0; copy < copies; copy++)
    for (gsize i = 0; i < n; i++)
      in[copy * set + i] = y[copy * n + i];
  for (guint j = 0; j < flow->n_lags; j++)
    {
      BwLag *lag = &flow->lags[j];
      double *out = copies == 1 ? in + (j + 1) * n : flow->delayed;

      if (lag->initial || lag->length == 0 || flow->overlapping)
        look_back (flow, lag, t, y, out);
      else
        evaluate (
            bw_history_find (&flow->history, &lag->cursor, CLAMP (t - lag->length, lag->earliest, lag->latest)),
            size, t - lag->length, out);
      for (gsize copy = 0; copies > 1 && copy < copies; copy++)
        for (gsize i = 0; i < n; i++)
          in[copy * set + (j + 1) * n + i] = out[copy * n + i];
    }
  run_at_point (flow, t, rate, size);
}

static void
rate_with_moving_lags (BwFlow *flow, double t, const double *y, double *rate)
{
  double *in = flow->arguments;

  if (flow->has_varying_lags)
    look_back_varying (flow, t, y);
  else
    for (guint j = 0; j < flow->n_lags; j++)
      look_back_moved (flow, j, t, y);
  if (flow->grid != NULL)
    {
      rate_on_grid (flow, t, y, rate);
      return;
    }
  for (gsize copy = 0; copy < flow->n_copies; copy++)
    for (gsize block = 0; block <= flow->n_lags; block++, in += flow->n_states)
      memcpy (in, (block == 0 ? y : flow->delayed + (block - 1) * flow->size) + copy * flow->n_states,
              flow->n_states * sizeof (double));
  run_at_point (flow, t, rate, flow->size);
}

void
bw_flow_rate (BwFlow *flow, double t, const double *y, double *rate)
{
  /* With one or two components the loops cost more than the model, unless the compiler knows their lengths. */
  if (G_UNLIKELY (flow->has_varying_lags || bw_flow_moves_lags (flow)))
    rate_with_moving_lags (flow, t, y, rate);
  else if (flow->size == 1)
    rate_at_point (flow, t, y, rate, 1, 1);
  else if (flow->size == 2 && flow->n_states == 2)
    rate_at_point (flow, t, y, rate, 2, 1);
  else if (flow->grid == NULL)
    rate_at_point (flow, t, y, rate, flow->n_states, flow->n_copies);
  else
    {
      for (guint j = 0; j < flow->n_lags; j++)
        look_back (flow, &flow->lags[j], t, y, flow->delayed + j * flow->size);
      rate_on_grid (flow, t, y, rate);
    }
}
