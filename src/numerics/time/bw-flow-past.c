#include "numerics/time/bw-flow-past.h"

#include "numerics/algebra/bw-bracket.h"
#include "numerics/time/bw-flow-sensitivity.h"
#include "numerics/time/bw-piece.h"

#include <math.h>
#include <string.h>

/* A level's zero on its quartic is within this share of a step of the true one, or the two levels count as one. */
#define PAST_ZERO 1e-6

static const BwSegment *
find_segment (const BwFlow *flow, double t)
{
  gsize lo = flow->history.first, hi = flow->history.end;

  while (hi - lo > 1)
    {
      const gsize middle = lo + (hi - lo) / 2;

      if (bw_history_at (&flow->history, middle)->t <= t)
        lo = middle;
      else
        hi = middle;
    }
  return bw_history_at (&flow->history, lo);
}

void
bw_past_read (BwFlow *flow, double t, BwJumpSide side, double *y)
{
  const double nudged = t + side * bw_flow_slack (flow);

  if (flow->history.end == 0 || nudged > flow->t)
    memmove (y, flow->y, flow->size * sizeof (double));
  else
    {
      const BwSegment *segment = find_segment (flow, nudged);

      for (gsize i = 0; i < flow->size; i++)
        y[i] = bw_quartic (segment->terms + i, flow->size, (t - segment->t) * segment->inverse_h);
    }
  if (nudged < 0)
    bw_flow_initial (flow, fmin (t, -G_MINDOUBLE), y);
}

void
bw_past_pick (const BwFlow *flow, guint copy, guint point, double *arguments)
{
  const gsize n = flow->n_states;

  for (gsize block = 0; block <= flow->n_lags; block++)
    for (gsize i = 0; i < n; i++)
      arguments[block * n + i] = flow->recalled[block * flow->size + (copy * n + i) * flow->n_points + point];
}

void
bw_past_recall (BwFlow *flow, double t, BwJumpSide side, const double *y)
{
  memmove (flow->recalled, y, flow->size * sizeof (double));
  for (gsize j = 0; j < flow->n_lags; j++)
    {
      double *out = flow->recalled + (j + 1) * flow->size;

      /* A delay may depend on the values that earlier ones gave. */
      if (flow->has_varying_lags)
        {
          bw_past_pick (flow, 0, 0, flow->picked);
          bw_system_set_place (flow->system, t, 0);
          bw_system_evaluate (flow->system, BW_FORMULAS_LAGS, flow->picked, flow->lengths);
        }
      else
        flow->lengths[j] = flow->lags[j].length;
      if (flow->lengths[j] > 0)
        bw_past_read (flow, t - flow->lengths[j], side, out);
      else
        memcpy (out, flow->recalled, flow->size * sizeof (double));
      if (flow->lengths[j] > 0 && bw_flow_moves_lags (flow))
        {
          const double then = t - flow->lengths[j], nudged = then + side * bw_flow_slack (flow);

          bw_flow_shift_tangents (flow, j,
                                  nudged < 0 || flow->history.end == 0 ? NULL : find_segment (flow, nudged), then,
                                  flow->recalled, flow->recalled + flow->size);
        }
    }
}

void
bw_past_velocities (BwFlow *flow, double t, const double *rate, double *velocities)
{
  const gsize n = flow->n_states;

  for (gsize block = 0; block <= flow->n_lags; block++)
    {
      const double then = block > 0 ? t - flow->lengths[block - 1] : t;
      const BwSegment *segment = then < t && then > 0 ? find_segment (flow, then - bw_flow_slack (flow)) : NULL;

      for (gsize i = 0; i < n; i++)
        if (segment != NULL)
          velocities[block * n + i] = bw_segment_rate (segment, flow->size, i, then);
        else
          velocities[block * n + i] = then < t ? 0 : rate[i];
    }
}

const double *
bw_past_arguments (BwFlow *flow, BwSystem *system, double t, BwJumpSide side, const double *y)
{
  bw_past_recall (flow, t, side, y);
  bw_past_pick (flow, 0, 0, flow->picked);
  bw_system_set_place (system, t, 0);
  return flow->picked;
}

typedef struct
{
  BwFlow *flow;
  const BwSegment *segment;
  const BwWatch *watch;
  double *values;
} Search;

static gboolean
is_changed (double theta, gpointer data)
{
  const Search *search = data;
  const BwWatch *watch = search->watch;
  BwFlow *flow = search->flow;

  for (gsize i = 0; i < flow->size; i++)
    flow->scratch[i] = bw_quartic (search->segment->terms + i, flow->size, theta);
  bw_system_evaluate (watch->system, watch->list,
                      bw_past_arguments (flow, watch->system, search->segment->t + theta * search->segment->h,
                                         theta > 0 ? BW_JUMP_BEFORE : BW_JUMP_AFTER, flow->scratch),
                      search->values);
  return !watch->is_unchanged (search->values, watch->user_data);
}

/* The quartic through five values at even places, @stride apart, from their differences. */
static BwPiece
fit_quartic (const double *values, gsize stride)
{
  double d[BW_TERMS];

  for (gsize k = 0; k < BW_TERMS; k++)
    d[k] = values[k * stride];
  for (guint order = 1; order < BW_TERMS; order++)
    for (guint k = BW_TERMS - 1; k >= order; k--)
      d[k] -= d[k - 1];
  return (BwPiece){ .h = 1,
                    .terms = { d[0], 4 * (d[1] - d[2] / 2 + d[3] / 3 - d[4] / 4),
                               16 * (d[2] / 2 - d[3] / 2 + 11 * d[4] / 24), 64 * (d[3] / 6 - d[4] / 4),
                               256 * d[4] / 24 } };
}

static double
height (double theta, gpointer piece)
{
  return bw_quartic (((const BwPiece *) piece)->terms, 1, theta);
}

/* A level may cross zero and come back between two readings. So just past each of its zeros, and where it turns, is
 * tried too. Returns the earliest change before @first. */
static double
try_level (Search *search, BwPiece *level, double first)
{
  const double *c = level->terms;
  double places[BW_MOST_TURNS + 2] = { 0 };
  guint count;

  if (!(fabs (c[0]) <= fabs (c[1]) + fabs (c[2]) + fabs (c[3]) + fabs (c[4])))
    return first;
  count = 1 + bw_piece_find_turns (level, places + 1);
  places[count++] = 1;
  for (guint k = 1; k < count; k++)
    {
      const double before = height (places[k - 1], level), after = height (places[k], level);

      if ((before > 0) == (after > 0))
        continue;

      const double past =
          PAST_ZERO + bw_bracket_zero (height, level, places[k - 1], before, places[k], after, PAST_ZERO / 2);

      if (past < first && is_changed (past, search))
        return past;
      if (places[k] < first && is_changed (places[k], search))
        return places[k];
    }
  return first;
}

double
bw_past_find_change (BwFlow *flow, const BwSegment *segment, const BwWatch *watch)
{
  const gsize count = bw_model_formulas (bw_system_get_model (watch->system), watch->list)->len;
  const double finest = 4 * DBL_EPSILON * flow->t * segment->inverse_h;
  g_autofree double *values = g_new (double, (BW_TERMS + 1) * count);
  Search search = { .flow = flow, .segment = segment, .watch = watch };
  double first = INFINITY;

  for (gsize k = 0; k < BW_TERMS; k++)
    {
      const double theta = (double) k / (BW_TERMS - 1);

      search.values = values + k * count;
      if (is_changed (theta, &search) && k > 0)
        first = fmin (first, theta);
    }
  search.values = values + BW_TERMS * count;
  for (gsize k = 0; k < watch->n_levels; k++)
    {
      BwPiece level = fit_quartic (values + k, count);

      first = try_level (&search, &level, first);
    }
  if (!isfinite (first) || finest >= first)
    return fmin (first, 1);
  return bw_bracket_edge (is_changed, &search, first, 0, (guint) log2 (first / finest));
}
