#include "numerics/steady/bw-degenerate.h"

#include "numerics/steady/bw-sighting.h"

#include <math.h>

/* Branches that meet at a symmetric point differ in the fifth power of their distance from it, and so are lost in
 * the corrector's error this far away. */
#define MULTIPLE_BLUR (5 * BW_BRANCH_STEP)

static BwSighting *
sighting_at (const GPtrArray *sightings, guint index)
{
  return g_ptr_array_index (sightings, index);
}

static double
width_of (const BwMetric *metric)
{
  return metric->hi - metric->lo;
}

static void
drop_jumps (GArray *jumps, double value, double reach)
{
  for (guint i = jumps->len; i-- > 0;)
    if (fabs (g_array_index (jumps, double, i) - value) < reach)
      g_array_remove_index (jumps, i);
}

static gboolean
is_multiple (const BwSpecial *point)
{
  return point->type == BW_SPECIAL_BRANCH && point->multiplicity > 1 && point->mode == 0;
}

static gboolean
is_beside_multiple_point (const GPtrArray *sightings, const double *x, const BwMetric *metric)
{
  for (guint i = 0; i < sightings->len; i++)
    {
      const BwSighting *sighting = sighting_at (sightings, i);
      if (is_multiple (sighting->point)
          && fabs (sighting->point->value - x[metric->n]) < BW_BRANCH_BLUR * width_of (metric)
          && bw_metric_distance (metric, sighting->place->x, x) < MULTIPLE_BLUR)
        return TRUE;
    }
  return FALSE;
}

void
bw_degenerate_settle_multiple (BwBranchShapes *shapes, GPtrArray *sightings, GArray *jumps)
{
  const BwMetric *metric = &shapes->metric;
  for (guint i = sightings->len; i-- > 0;)
    {
      const BwSighting *sighting = sighting_at (sightings, i);
      if (is_multiple (sighting->point))
        drop_jumps (jumps, sighting->point->value, BW_BRANCH_BLUR * width_of (metric));
      else if (sighting->point->mode == 0 && sighting->point->multiplicity == 1
               && is_beside_multiple_point (sightings, sighting->place->x, metric))
        g_ptr_array_remove_index (sightings, i);
    }
  for (guint k = 0; k < 2 * shapes->shapes->len; k++)
    {
      BwBranchShape *shape = g_ptr_array_index (shapes->shapes, k / 2);
      if (shape->ends[k % 2] == BW_STOP_STEP_TOO_SMALL
          && is_beside_multiple_point (sightings, bw_branch_shape_end (shape, k % 2)->x, metric))
        shape->ends[k % 2] = BW_STOP_PROBLEM;
    }
}

/* Whether @shape gets from @from to about @to with no change in the parameter beyond @slack. */
static gboolean
is_level_between (const BwBranchShape *shape, const BwMetric *metric, const double *from, const double *to,
                  double slack)
{
  int start = (int) bw_branch_shape_find_nearest (shape, metric, from), count = (int) shape->nodes->len;
  for (int way = -1; way <= 1; way += 2)
    for (int i = start; i >= 0 && i < count; i += way)
      {
        const double *x = bw_branch_shape_node (shape, i)->x;
        if (bw_metric_distance (metric, to, x) < BW_BRANCH_STEP)
          return TRUE;
        if (fabs (x[metric->n] - to[metric->n]) > slack)
          break;
      }
  return FALSE;
}

void
bw_degenerate_settle_flat (const BwBranchShapes *shapes, GPtrArray *sightings, GArray *jumps)
{
  const BwMetric *metric = &shapes->metric;
  for (guint k = 0; k < sightings->len; k++)
    {
      const BwSighting *origin = sighting_at (sightings, k);
      double value = origin->point->value, slack = BW_BRANCH_NOISE * fmax (width_of (metric), fabs (value));
      if (origin->point->type != BW_SPECIAL_BRANCH || origin->point->mode > 0
          || fabs (origin->point->form.quadratic) > 0)
        continue;
      for (guint i = sightings->len; i-- > 0;)
        {
          const BwSighting *other = sighting_at (sightings, i);
          if (other->point->type != BW_SPECIAL_FOLD || fabs (other->point->value - value) > slack
              || !is_level_between (g_ptr_array_index (shapes->shapes, other->point->branch), metric,
                                    other->place->x, origin->place->x, slack))
            continue;
          g_ptr_array_remove_index (sightings, i);
          k -= i < k;
        }
      drop_jumps (jumps, value, 10 * BW_BRANCH_SLACK * width_of (metric));
    }
}

static gboolean
are_coincident (const BwSighting *a, const BwSighting *b, const BwMetric *metric)
{
  return fabs (a->point->value - b->point->value) <= a->point->error + b->point->error
         && bw_metric_distance (metric, a->place->x, b->place->x) < BW_BRANCH_DOUBLE;
}

void
bw_degenerate_mark_coincident (const BwMetric *metric, GPtrArray *sightings)
{
  for (guint i = 0; i < sightings->len; i++)
    {
      BwNormalForm *form = &sighting_at (sightings, i)->point->form;
      for (guint k = 0; k < sightings->len && form->criticality != BW_CRITICALITY_NONE; k++)
        if (k != i && are_coincident (sighting_at (sightings, i), sighting_at (sightings, k), metric))
          form->criticality = BW_CRITICALITY_DEGENERATE;
    }
}

static gboolean
is_on_line (const BwBranchShape *line, const BwMetric *metric, const double *x)
{
  const double *nearest = bw_branch_shape_node (line, bw_branch_shape_find_nearest (line, metric, x))->x;
  return fabs (nearest[metric->n] - x[metric->n]) <= BW_BRANCH_DOUBLE * width_of (metric)
         && bw_metric_distance (metric, nearest, x) < BW_BRANCH_STEP;
}

/* Where the line has a second root at zero, a pair arrives with a frequency that only rounding keeps above it. */
static gboolean
may_be_on_line (const BwSpecial *point)
{
  return point->mode == 0 && point->type != BW_SPECIAL_FLIP && !point->negative;
}

static void
make_continuum (BwSpecial *point, const BwBranchShape *line, const BwMetric *metric)
{
  point->type = BW_SPECIAL_BRANCH;
  point->continuum = TRUE;
  point->pitchfork = FALSE;
  point->value = bw_branch_shape_end (line, 0)->x[metric->n];
  point->root = bw_system_get_model (metric->system)->dynamics->still_root;
  point->omega = 0;
  point->form = BW_NO_NORMAL_FORM;
  point->form.criticality = BW_CRITICALITY_DEGENERATE;
  point->l1 = point->mu2 = point->beta2 = point->t2 = NAN;
}

/* Leaves one of the sightings on @line, or none at an end of the sweep. One that changes stability comes first. */
static void
absorb (const BwBranchShape *line, BwBranchShapes *shapes, GPtrArray *sightings)
{
  const BwMetric *metric = &shapes->metric;
  BwSighting *kept = NULL;
  for (guint i = sightings->len; i-- > 0;)
    {
      if (!may_be_on_line (sighting_at (sightings, i)->point)
          || !is_on_line (line, metric, sighting_at (sightings, i)->place->x))
        continue;
      BwSighting *sighting = g_ptr_array_steal_index (sightings, i);
      gboolean better =
          !kept || (sighting->point->other_unstable == 0 && (kept->point->other_unstable != 0 || sighting->exact));
      if (kept)
        bw_sighting_free (better ? kept : sighting);
      kept = better ? sighting : kept;
    }
  if (kept && bw_metric_share_from_end (metric, kept->point->value) > BW_BRANCH_DOUBLE)
    {
      make_continuum (kept->point, line, metric);
      g_ptr_array_insert (sightings, 0, kept);
    }
  else if (kept)
    bw_sighting_free (kept);

  for (guint k = 0; k < 2 * shapes->shapes->len; k++)
    {
      BwBranchShape *shape = g_ptr_array_index (shapes->shapes, k / 2);
      if (shape->ends[k % 2] == BW_STOP_STEP_TOO_SMALL
          && is_on_line (line, metric, bw_branch_shape_end (shape, k % 2)->x))
        shape->ends[k % 2] = BW_STOP_PROBLEM;
    }
}

GPtrArray *
bw_degenerate_settle_lines (BwBranchShapes *shapes, GPtrArray *sightings, GArray *jumps, const BwJob *job)
{
  const BwMetric *metric = &shapes->metric;
  GPtrArray *lines = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_branch_shape_free);
  g_autoptr (GPtrArray) places = g_ptr_array_new_with_free_func (g_free);
  for (guint i = 0; i < sightings->len; i++)
    if (may_be_on_line (sighting_at (sightings, i)->point))
      g_ptr_array_add (places, g_memdup2 (sighting_at (sightings, i)->place->x, (metric->n + 1) * sizeof (double)));

  for (guint i = 0; i < places->len; i++)
    {
      gboolean known = FALSE;
      for (guint k = 0; k < lines->len && !known; k++)
        known = is_on_line (g_ptr_array_index (lines, k), metric, g_ptr_array_index (places, i));
      BwBranchShape *line = known ? NULL : bw_branch_shape_follow_line (metric, g_ptr_array_index (places, i), job);
      if (!line)
        continue;
      g_ptr_array_add (lines, line);
      absorb (line, shapes, sightings);
      drop_jumps (jumps, bw_branch_shape_end (line, 0)->x[metric->n], BW_BRANCH_DOUBLE * width_of (metric));
    }
  return lines;
}
