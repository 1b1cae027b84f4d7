#include "numerics/steady/bw-branches.h"

#include "numerics/steady/bw-degenerate.h"
#include "numerics/steady/bw-sighting.h"

#include <math.h>

/* Shares of a step to which the reach of the counts is found: where many roots are unstable anyway, and where the
 * count only fails. */
#define MANY_UNSTABLE 20
#define COARSE_REACH 0.3
#define USUAL_REACH 1e-3

#define STEPS_A_CHUNK 12
#define MAX_ROUNDS 8 /* of switching from the branch points of new branches */

/* Some steps of one shape, which one thread examines. */
typedef struct
{
  const BwBranchShape *shape;
  guint branch, first, end;
  GArray *points;    /* of double: the x of each mark */
  GArray *stretches; /* of Stretch, from each mark to the next */
  GArray *jumps;
  GPtrArray *sightings;
} Chunk;

typedef struct
{
  BwStability stability;
  int n_unstable;
} Stretch;

typedef struct
{
  const BwMetric *metric;
  GArray *chunks;
} Examination;

static Stretch
stretch_of (int count, gboolean neutral)
{
  if (count < 0)
    return (Stretch){ .stability = count == BW_ROOTS_TOO_MANY ? BW_STABILITY_UNSTABLE : BW_STABILITY_UNKNOWN,
                      .n_unstable = -1 };
  return (Stretch){ .stability = count > 0 ? BW_STABILITY_UNSTABLE
                                 : neutral ? BW_STABILITY_CRITICAL
                                           : BW_STABILITY_STABLE,
                    .n_unstable = count };
}

/* A mark where the last one is takes its place. */
static void
add_mark (Chunk *chunk, const BwMetric *metric, const double *x, Stretch stretch)
{
  guint side = metric->n + 1, count = chunk->stretches->len;
  if (count > 0
      && bw_metric_distance (metric, &g_array_index (chunk->points, double, (count - 1) * side), x)
             < BW_BRANCH_NOISE)
    g_array_index (chunk->stretches, Stretch, count - 1) = stretch;
  else
    {
      g_array_append_vals (chunk->points, x, side);
      g_array_append_val (chunk->stretches, stretch);
    }
}

static void
add_sighting (Chunk *chunk, BwSampler *sampler, const BwCrossing *crossing, int other_unstable)
{
  BwSighting *sighting = bw_sighting_new (sampler, crossing, other_unstable);
  if (!sighting)
    return;
  sighting->point->branch = chunk->branch;
  sighting->from_negative = chunk->shape->negative;
  g_ptr_array_add (chunk->sightings, sighting);
}

/* The pairs of a rectangle that share a wavenumber cross together, so none is unstable before another. This is the
 * change that those of them make which are listed before crossing @index, or with @sign −1 after it. */
static int
change_with_twins (const BwSampler *sampler, const GPtrArray *crossings, guint index, int sign)
{
  const BwCrossing *own = g_ptr_array_index (crossings, index);
  int change = 0;
  for (guint i = index - sign; sampler->linear->space->is_rectangle && i < crossings->len; i -= sign)
    {
      const BwCrossing *other = g_ptr_array_index (crossings, i);
      if (bw_metric_distance (sampler->problem.metric, own->x, other->x) >= BW_BRANCH_DOUBLE)
        break;
      change += other->change * own->change > 0 ? other->change : 0;
    }
  return change;
}

static void
examine_counted (Chunk *chunk, BwSampler *sampler, const BwSample *a, double from, const BwSample *b, double to)
{
  const BwMetric *metric = sampler->problem.metric;
  g_autoptr (GPtrArray) crossings = bw_crossings_find (&sampler->source, a, from, b, to);
  int count = a->n_unstable;
  gboolean neutral = a->neutral && b->neutral;
  add_mark (chunk, metric, a->x, stretch_of (count, neutral));

  for (guint i = 0; i < crossings->len; i++)
    {
      const BwCrossing *crossing = g_ptr_array_index (crossings, i);
      int others = crossing->change > 0 ? count - change_with_twins (sampler, crossings, i, 1)
                                        : count + crossing->change + change_with_twins (sampler, crossings, i, -1);
      if (crossing->weight > 0)
        add_sighting (chunk, sampler, crossing, MAX (0, others));
      else if (bw_metric_share_from_end (metric, crossing->x[metric->n]) > 10 * BW_BRANCH_SLACK)
        g_array_append_val (chunk->jumps, crossing->x[metric->n]);
      count += crossing->change;
      if (bw_metric_distance (metric, crossing->x, b->x) >= BW_BRANCH_NOISE)
        add_mark (chunk, metric, crossing->x, stretch_of (MAX (count, 0), neutral));
    }
}

/* Where only one end has a count, halving finds how far counts reach. The first few crossings out of a stable
 * state matter most, and with little diffusion a hundred more can follow within a millionth of the step. */
static void
examine (Chunk *chunk, BwSampler *sampler, const BwSample *a, double from, const BwSample *b, double to)
{
  int most = MAX (a->n_unstable, b->n_unstable), least = MIN (a->n_unstable, b->n_unstable);
  double narrowest = most > MANY_UNSTABLE         ? COARSE_REACH
                     : least == BW_ROOTS_TOO_MANY ? BW_BRANCH_SLACK
                                                  : USUAL_REACH;
  if (least >= 0)
    examine_counted (chunk, sampler, a, from, b, to);
  else if (most >= 0 && to - from > narrowest && !bw_job_is_cancelled (sampler->job))
    {
      g_autoptr (BwSample) middle = bw_sample_inside (&sampler->source, (from + to) / 2, to - from, BW_ALL_MODES);
      examine (chunk, sampler, a, from, middle, (from + to) / 2);
      examine (chunk, sampler, middle, (from + to) / 2, b, to);
    }
  else
    {
      /* An end of the range where the model has no value says nothing about the stretch beside it. */
      const BwMetric *metric = sampler->problem.metric;
      gboolean at_end = least == BW_ROOTS_UNKNOWN && most >= 0 && (a->n_unstable < 0 ? from == 0 : to == 1);
      if (most == 0 && least == BW_ROOTS_TOO_MANY)
        g_array_append_val (chunk->jumps, a->x[metric->n]);
      add_mark (chunk, metric, a->x, stretch_of (at_end ? most : least, FALSE));
    }
}

static BwSample *
sample_node (Chunk *chunk, BwSampler *sampler, guint index)
{
  const BwShapeNode *node = bw_branch_shape_node (chunk->shape, index);
  BwSample *sample =
      bw_sample_take (&sampler->source, node->x, node->tangent, BW_USUAL_NUDGE, BW_ALL_MODES, node->crossing);
  if (node->crossing)
    {
      g_autoptr (BwCrossing) crossing = bw_crossing_new (sampler->linear->n + 1, node->x, node->tangent);
      crossing->weight = 1;
      crossing->root = sampler->linear->dynamics->still_root;
      add_sighting (chunk, sampler, crossing, MAX (sample->n_unstable, -1));
    }
  return sample;
}

static void
examine_chunk (guint index, const BwJob *job, gpointer data)
{
  const Examination *examination = data;
  Chunk *chunk = &g_array_index (examination->chunks, Chunk, index);
  g_auto (BwSampler) sampler = { 0 };
  bw_sampler_init (&sampler, examination->metric, job);

  g_autoptr (BwSample) a = sample_node (chunk, &sampler, chunk->first);
  for (guint i = chunk->first; i < chunk->end; i++)
    {
      BwSample *b = sample_node (chunk, &sampler, i + 1);
      bw_branch_shape_recall (chunk->shape, i, &sampler.problem);
      examine (chunk, &sampler, a, 0, b, 1);
      bw_sample_free (a);
      a = b;
    }
}

static void
chunk_clear (gpointer data)
{
  Chunk *chunk = data;
  g_array_unref (chunk->points);
  g_array_unref (chunk->stretches);
  g_array_unref (chunk->jumps);
  g_ptr_array_unref (chunk->sightings);
}

static GArray *
make_chunks (const BwBranchShapes *shapes, guint first_shape)
{
  GArray *chunks = g_array_new (FALSE, FALSE, sizeof (Chunk));
  g_array_set_clear_func (chunks, chunk_clear);
  for (guint k = first_shape; k < shapes->shapes->len; k++)
    {
      const BwBranchShape *shape = g_ptr_array_index (shapes->shapes, k);
      for (guint i = 0; i + 1 < shape->nodes->len; i += STEPS_A_CHUNK)
        {
          Chunk chunk = { .shape = shape,
                          .branch = k,
                          .first = i,
                          .end = MIN (i + STEPS_A_CHUNK, shape->nodes->len - 1),
                          .points = g_array_new (FALSE, FALSE, sizeof (double)),
                          .stretches = g_array_new (FALSE, FALSE, sizeof (Stretch)),
                          .jumps = g_array_new (FALSE, FALSE, sizeof (double)),
                          .sightings = g_ptr_array_new () };
          g_array_append_val (chunks, chunk);
        }
    }
  return chunks;
}

static void
extend_branch (BwBranch *branch, guint n, const double *x, Stretch stretch)
{
  gsize i = branch->n_points++;
  branch->values[i] = x[n];
  for (gsize j = 0; j < n; j++)
    branch->states[i * n + j] = x[j];
  branch->stability[i] = stretch.stability;
  branch->n_unstable[i] = stretch.n_unstable;
}

static BwBranch *
branch_new (gsize room, gsize n)
{
  BwBranch *branch = g_new (BwBranch, 1);
  *branch = (BwBranch){ .values = g_new (double, room),
                        .states = g_new (double, room *n),
                        .stability = g_new (BwStability, room),
                        .n_unstable = g_new (int, room) };
  return branch;
}

/* From the @count chunks of one shape. */
static BwBranch *
assemble_branch (const Chunk *chunks, guint count, guint n)
{
  const BwBranchShape *shape = chunks->shape;
  gsize total = 1;
  for (guint k = 0; k < count; k++)
    total += chunks[k].stretches->len;
  BwBranch *branch = branch_new (total, n);
  branch->negative = shape->negative;

  Stretch stretch = stretch_of (BW_ROOTS_UNKNOWN, FALSE);
  for (guint k = 0; k < count; k++)
    for (guint i = 0; i < chunks[k].stretches->len; i++)
      {
        stretch = g_array_index (chunks[k].stretches, Stretch, i);
        extend_branch (branch, n, &g_array_index (chunks[k].points, double, i *(n + 1)), stretch);
      }
  extend_branch (branch, n, bw_branch_shape_end (shape, 1)->x, stretch);
  return branch;
}

static void
branch_free (gpointer data)
{
  BwBranch *branch = data;
  g_free (branch->values);
  g_free (branch->states);
  g_free (branch->stability);
  g_free (branch->n_unstable);
  g_free (branch);
}

/* Adds a branch for each shape that has none yet. */
static void
judge_shapes (BwBranches *self, const BwBranchShapes *shapes, GPtrArray *sightings, const BwJob *job)
{
  g_autoptr (GArray) chunks = make_chunks (shapes, self->branches->len);
  Examination examination = { .metric = &shapes->metric, .chunks = chunks };
  bw_job_for_each (job, chunks->len, examine_chunk, &examination);

  guint first = 0;
  for (guint k = 0; k < chunks->len; k++)
    {
      const Chunk *chunk = &g_array_index (chunks, Chunk, k);
      for (guint i = 0; i < chunk->sightings->len; i++)
        bw_sightings_add (sightings, g_ptr_array_index (chunk->sightings, i), &shapes->metric);
      if (!chunk->shape->negative)
        g_array_append_vals (self->jumps, chunk->jumps->data, chunk->jumps->len);
      if (chunk->end + 1 == chunk->shape->nodes->len)
        {
          g_ptr_array_add (self->branches,
                           assemble_branch (&g_array_index (chunks, Chunk, first), k + 1 - first, self->n_states));
          first = k + 1;
        }
    }
}

static int
compare_points (gconstpointer a, gconstpointer b)
{
  double first = (*(BwSpecial *const *) a)->value, second = (*(BwSpecial *const *) b)->value;
  return (first > second) - (first < second);
}

static BwBranch *
branch_from_line (const BwBranchShape *line, guint n)
{
  BwBranch *branch = branch_new (line->nodes->len, n);
  for (guint i = 0; i < line->nodes->len; i++)
    extend_branch (branch, n, bw_branch_shape_node (line, i)->x, stretch_of (BW_ROOTS_UNKNOWN, FALSE));
  branch->ends[0] = line->ends[0];
  branch->ends[1] = line->ends[1];
  return branch;
}

static void
settle (BwBranches *self, BwBranchShapes *shapes, GPtrArray *sightings, const BwJob *job)
{
  g_autoptr (GPtrArray) lines = bw_degenerate_settle_lines (shapes, sightings, self->jumps, job);
  bw_degenerate_settle_multiple (shapes, sightings, self->jumps);
  bw_degenerate_settle_flat (shapes, sightings, self->jumps);
  bw_degenerate_mark_coincident (&shapes->metric, sightings);
  for (guint k = 0; k < lines->len; k++)
    g_ptr_array_add (self->lines, branch_from_line (g_ptr_array_index (lines, k), self->n_states));

  self->status = bw_job_is_cancelled (job) ? BW_STATUS_CANCELLED : shapes->status;
  for (guint k = 0; k < 2 * self->branches->len; k++)
    {
      const BwBranchShape *shape = g_ptr_array_index (shapes->shapes, k / 2);
      ((BwBranch *) g_ptr_array_index (self->branches, k / 2))->ends[k % 2] = shape->ends[k % 2];
      if (self->status == BW_STATUS_OK && !shape->negative)
        self->status = bw_stop_status (shape->ends[k % 2]);
    }
}

static BwBranches *
branches_new (guint n_states, BwSweep sweep, GArray *totals)
{
  BwBranches *self = g_new (BwBranches, 1);

  *self = (BwBranches){ .parameter = sweep.parameter,
                        .n_states = n_states,
                        .lo = sweep.lo,
                        .hi = sweep.hi,
                        .branches = g_ptr_array_new_with_free_func (branch_free),
                        .points = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_special_free),
                        .lines = g_ptr_array_new_with_free_func (branch_free),
                        .totals = g_array_ref (totals),
                        .jumps = g_array_new (FALSE, FALSE, sizeof (double)) };
  return self;
}

BwBranches *
bw_branches_new_empty (const BwSystem *system, BwSweep sweep)
{
  g_autoptr (GArray) totals = NULL;

  bw_system_free (bw_totals_hold (system, &sweep, 1, &totals));
  return branches_new (bw_system_get_model (system)->n_states, sweep, totals);
}

BwBranches *
bw_branches_compute (const BwSystem *system, guint parameter, double lo, double hi, const BwJob *job)
{
  BwJob stage = bw_job_stage (job, 0, 0.4);
  g_autoptr (BwBranchShapes) shapes =
      bw_branch_shapes_find (system, (BwSweep){ .parameter = parameter, .lo = lo, .hi = hi }, &stage);
  g_autoptr (GPtrArray) sightings = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_sighting_free);
  BwBranches *self =
      branches_new (shapes->metric.n, (BwSweep){ .parameter = parameter, .lo = lo, .hi = hi }, shapes->totals);

  self->narrowed = shapes->narrowed;

  for (guint round = 0, switched = 0; self->branches->len < shapes->shapes->len; round++)
    {
      stage = bw_job_stage (job, 1 - ldexp (0.6, -3 * (int) round), 1 - ldexp (0.6, -3 * (int) round - 3));
      judge_shapes (self, shapes, sightings, &stage);
      for (; switched < sightings->len && round < MAX_ROUNDS; switched++)
        {
          const BwSighting *sighting = g_ptr_array_index (sightings, switched);
          if (sighting->point->type == BW_SPECIAL_BRANCH && sighting->point->mode == 0)
            bw_branch_shapes_switch (shapes, sighting->place->x, sighting->place->tangent,
                                     sighting->point->multiplicity, job);
        }
    }

  settle (self, shapes, sightings, job);
  for (guint i = 0; i < sightings->len; i++)
    g_ptr_array_add (self->points, g_steal_pointer (&((BwSighting *) g_ptr_array_index (sightings, i))->point));
  g_ptr_array_sort (self->points, compare_points);
  return self;
}

void
bw_branches_free (BwBranches *self)
{
  if (!self)
    return;
  g_ptr_array_unref (self->branches);
  g_ptr_array_unref (self->points);
  g_ptr_array_unref (self->lines);
  g_array_unref (self->totals);
  g_array_unref (self->jumps);
  g_free (self);
}
