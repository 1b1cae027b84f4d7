/* Reads a flow between its steps: at even times, at its extremes, and closely enough to draw. */
#include "numerics/time/bw-run-methods.h"

#include "base/bw-number.h"
#include "numerics/time/bw-flow-past.h"
#include "numerics/time/bw-flow-run.h"

#include <math.h>
#include <string.h>

/* An outline holds this many numbers with the bends of the curves, and then as many again with only their turns. */
#define OUTLINE_VALUES 400000

/* A drawn chord strays from the curve by at most this share of the state's range so far, in up to so many parts. */
#define OUTLINE_ERROR 2e-4
#define MOST_PARTS 16

typedef struct
{
  BwObserver parent;
  BwTrajectory *trajectory;
  guint wanted;
  BwGridStencil *stencils;
  double *named;      /* room for one place */
  guint outline_room; /* in samples */
} Sampler;

static void
take_sample (const Sampler *sampler, BwTrajectory *trajectory, BwFlow *flow, const double *y)
{
  double *row =
      trajectory->values + (gsize) trajectory->n_samples++ * trajectory->n_states * trajectory->n_positions;

  for (guint i = 0; i < trajectory->n_states; i++, y += flow->n_points)
    for (guint j = 0; j < trajectory->n_positions; j++, row++)
      {
        const BwGridStencil *stencil = &sampler->stencils[j];

        *row = 0;
        for (guint a = 0; a < stencil->count; a++)
          *row += stencil->weights[a] * y[stencil->points[a]];
      }
}

/* For the sample that has just been taken, from @y. */
static void
take_named (const Sampler *sampler, const BwTrajectory *trajectory, BwFlow *flow, const double *y)
{
  const gsize sample = trajectory->n_samples - 1, n = flow->n_states, positions = trajectory->n_positions;

  if (trajectory->n_named == 0)
    return;
  bw_past_recall (flow, trajectory->t[sample], BW_JUMP_AFTER, y);
  for (gsize j = 0; j < positions; j++)
    {
      const BwGridStencil *stencil = &sampler->stencils[j];

      for (gsize k = 0; k < bw_system_n_arguments (flow->system); k++)
        {
          flow->picked[k] = 0;
          for (guint a = 0; a < stencil->count; a++)
            flow->picked[k] += stencil->weights[a]
                               * flow->recalled[k / n * flow->size + k % n * flow->n_points + stencil->points[a]];
        }

      for (gsize i = 0; i < trajectory->n_states; i++)
        flow->picked[i] = trajectory->values[(sample * trajectory->n_states + i) * positions + j];
      bw_system_set_place (flow->system, trajectory->t[sample], trajectory->x[j]);
      bw_system_named (flow->system, flow->picked, sampler->named);
      for (gsize k = 0; k < flow->model->n_named; k++)
        trajectory->named[(sample * flow->model->n_named + k) * positions + j] = sampler->named[k];
    }
}

/* The first sample is the model's own formula, which the grid only comes near if it has a step. */
static void
restore_initial (Sampler *sampler, BwFlow *flow)
{
  BwTrajectory *trajectory = sampler->trajectory;
  const gsize positions = trajectory->n_positions,
              edge = flow->model->space->wraps || flow->model->space->mirror < 0;

  for (gsize j = edge; j + edge < positions; j++)
    {
      bw_system_set_place (flow->system, 0, trajectory->x[j]);
      bw_system_initial (flow->system, flow->picked);
      for (gsize i = 0; i < trajectory->n_states; i++)
        trajectory->values[i * positions + j] = flow->picked[i];
    }
}

static void
begin (BwObserver *observer, BwFlow *flow)
{
  Sampler *sampler = (Sampler *) observer;
  BwTrajectory *trajectory = sampler->trajectory;

  bw_trajectory_restart (trajectory, flow->jumped);
  for (guint j = 0; j < trajectory->n_positions; j++)
    sampler->stencils[j] = bw_grid_stencil (flow->grid, bw_number_spaced (0, 1, j, trajectory->n_positions));
  if (trajectory->t[0] > 0)
    return;
  take_sample (sampler, trajectory, flow, flow->y);
  if (flow->grid != NULL && flow->options.start == NULL && !flow->jumped)
    restore_initial (sampler, flow);
  take_named (sampler, trajectory, flow, flow->y);
}

/* At the time that @trajectory lists next. */
static void
read_segment (const Sampler *sampler, BwTrajectory *trajectory, BwFlow *flow, const BwSegment *segment)
{
  const double theta = (trajectory->t[trajectory->n_samples] - segment->t) * segment->inverse_h;

  for (gsize i = 0; i < flow->size; i++)
    flow->scratch[i] = bw_quartic (segment->terms + i, flow->size, theta);
  for (gsize i = 0; flow->clamped != NULL && i < (gsize) flow->n_states * flow->n_points; i++)
    if (flow->clamped[i / flow->n_points] && flow->scratch[i] < 0)
      flow->scratch[i] = 0;
  take_sample (sampler, trajectory, flow, flow->scratch);
  take_named (sampler, trajectory, flow, flow->scratch);
}

static void
read_present (const Sampler *sampler, BwTrajectory *trajectory, BwFlow *flow)
{
  take_sample (sampler, trajectory, flow, flow->y);
  take_named (sampler, trajectory, flow, flow->y);
}

static BwPiece
piece_of (BwFlow *flow, const BwSegment *segment, gsize component)
{
  BwPiece piece = { .t = segment->t, .h = segment->h };

  for (gsize k = 0; k < BW_TERMS; k++)
    piece.terms[k] = segment->terms[k * flow->size + component];
  return piece;
}

static int
compare_places (gconstpointer a, gconstpointer b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

/* The θ at which to draw a step, ascending: every state's turns, and with @bends enough between them. */
static GArray *
choose_places (const BwTrajectory *trajectory, BwFlow *flow, const BwSegment *segment, gboolean bends)
{
  GArray *places = g_array_new (FALSE, FALSE, sizeof (double));
  double parts = bends || flow->jumped || flow->t >= flow->options.duration ? 1 : 0;

  for (guint i = 0; i < trajectory->n_states; i++)
    {
      const BwPiece piece = piece_of (flow, segment, i);
      const double range = trajectory->extremes[i].max - trajectory->extremes[i].min;
      const double bend = 2 * fabs (piece.terms[2]) + 6 * fabs (piece.terms[3]) + 12 * fabs (piece.terms[4]);
      double turns[BW_MOST_TURNS];

      g_array_append_vals (places, turns, bw_piece_find_turns (&piece, turns));
      if (bends && range > 0)
        parts = fmax (parts, fmin (ceil (sqrt (bend / (8 * OUTLINE_ERROR * range))), MOST_PARTS));
    }
  for (guint k = 1; k <= (guint) parts; k++)
    g_array_append_vals (places, &(double){ k / parts }, 1);
  g_array_sort (places, compare_places);
  return places;
}

static void
add_to_outline (Sampler *sampler, BwFlow *flow, const BwSegment *segment, double first)
{
  BwTrajectory *outline = sampler->trajectory->outline;
  g_autoptr (GArray) places =
      choose_places (sampler->trajectory, flow, segment, outline->n_samples < sampler->outline_room / 2);

  if (outline->n_samples == 0)
    g_array_prepend_val (places, first);
  if (outline->n_samples + places->len >= sampler->outline_room)
    {
      g_clear_pointer (&sampler->trajectory->outline, bw_trajectory_free);
      return;
    }
  for (guint k = 0; k < places->len; k++)
    if (g_array_index (places, double, k) >= first)
      {
        outline->t[outline->n_samples] = segment->t + g_array_index (places, double, k) * segment->h;
        read_segment (sampler, outline, flow, segment);
      }
  if (!flow->jumped)
    return;
  outline->t[outline->n_samples] = flow->t;
  read_present (sampler, outline, flow);
}

static void
step (BwObserver *observer, BwFlow *flow, const BwSegment *segment)
{
  Sampler *sampler = (Sampler *) observer;
  BwTrajectory *trajectory = sampler->trajectory;
  const double first = fmax ((trajectory->t[0] - segment->t) * segment->inverse_h, 0);

  const double slack = flow->jumped ? bw_flow_slack (flow) : 0;

  /* A sample at the very time of an event comes after it. */
  while (trajectory->n_samples < sampler->wanted && trajectory->t[trajectory->n_samples] <= flow->t + slack)
    if (trajectory->t[trajectory->n_samples] > flow->t - slack)
      read_present (sampler, trajectory, flow);
    else
      read_segment (sampler, trajectory, flow, segment);
  if (trajectory->extremes == NULL || first > 1)
    return;
  for (gsize i = 0, at = 0; i < trajectory->n_states; i++)
    for (gsize j = 0; j < flow->n_points; j++, at++)
      {
        bw_extremes_add_segment (&trajectory->extremes[i], segment, flow->size, at, first);
        if (flow->clamped != NULL && flow->clamped[i])
          trajectory->extremes[i].min = fmax (trajectory->extremes[i].min, 0);
      }
  if (flow->jumped)
    bw_trajectory_add_jump (trajectory, flow->t, flow->y, flow->n_points);
  if (trajectory->outline != NULL)
    add_to_outline (sampler, flow, segment, first);
}

void
bw_flow_sample (BwSystem *system, const BwRunOptions *options, BwTrajectory *trajectory, guint wanted,
                const BwJob *job)
{
  g_autofree BwGridStencil *stencils = g_new (BwGridStencil, trajectory->n_positions);

  g_autofree double *named = g_new (double, trajectory->n_named + 1);
  Sampler sampler = { .parent = { .begin = begin, .step = step },
                      .trajectory = trajectory,
                      .wanted = wanted,
                      .stencils = stencils,

                      .named = named,
                      .outline_room = 2 * OUTLINE_VALUES / (1 + trajectory->n_states + trajectory->n_named) };

  if (trajectory->extremes != NULL)
    trajectory->events = g_array_new (FALSE, TRUE, sizeof (double));
  if (options->with_outline && trajectory->extremes != NULL
      && (options->uniform || !bw_system_get_model (system)->space->has_domain))
    trajectory->outline = bw_trajectory_new (trajectory->n_states, trajectory->n_named, 1, sampler.outline_room);
  trajectory->end = bw_run_flow (system, options, &sampler.parent, 0, NULL, 0, job);
  if (trajectory->outline != NULL)
    trajectory->outline->end = trajectory->end;
}
