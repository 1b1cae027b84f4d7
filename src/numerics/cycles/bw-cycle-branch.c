#include "numerics/cycles/bw-cycle-branch.h"

#include <glib/gi18n.h>
#include <math.h>

/* An absent state is measured by this share of its likely size, which is far above its rounding errors. */
#define LEAST_SIZE 1e-9

/* The way along a step is at most this many times the longest of it and its neighbours, end to end. */
#define DETOUR 2

static void
clear_outline (gpointer data)
{
  g_free (((BwCycleOutline *) data)->min);
}
static void
clear_point (gpointer data)
{
  bw_cycle_free (((BwCyclePoint *) data)->cycle);
}
static void
clear_sample (gpointer data)
{
  BwCycleSample *sample = data;

  bw_cycle_free (sample->cycle);
  bw_floquet_free (sample->floquet);
}

static GArray *
owning_array (guint size, GDestroyNotify clear)
{
  GArray *array = g_array_new (FALSE, FALSE, size);

  g_array_set_clear_func (array, clear);
  return array;
}

BwCycleBranch *
bw_cycle_branch_new_empty (BwCycleOrigin origin)
{
  BwCycleBranch *branch = g_new0 (BwCycleBranch, 1);

  branch->origin = origin;
  branch->ends[0] = origin == BW_CYCLE_ORIGIN_HOPF ? BW_CYCLE_END_HOPF : BW_CYCLE_END_CYCLE;
  branch->outlines = owning_array (sizeof (BwCycleOutline), clear_outline);
  branch->points = owning_array (sizeof (BwCyclePoint), clear_point);
  branch->samples = owning_array (sizeof (BwCycleSample), clear_sample);
  return branch;
}

BwCycleBranch *
bw_cycle_branch_new (const BwCycleStart *start)
{
  BwCycleBranch *branch = bw_cycle_branch_new_empty (start->origin);

  branch->doublings = start->doublings;
  branch->laps = start->cycle->forcing.laps;
  branch->absent = branch->laps > 0 ? G_MAXUINT64 : 0;
  return branch;
}

void
bw_cycle_branch_free (BwCycleBranch *branch)
{
  if (branch == NULL)
    return;
  g_array_unref (branch->outlines);
  g_array_unref (branch->points);
  g_array_unref (branch->samples);
  g_free (branch);
}

BwCycleOutline
bw_cycle_outline_make (guint n_states, double value, double period)
{
  BwCycleOutline outline = { .value = value,
                             .period = period,
                             .min = g_new (double, 2 * n_states),
                             .error = NAN,
                             .stability = BW_STABILITY_UNKNOWN,
                             .n_unstable = -1 };

  outline.max = outline.min + n_states;
  return outline;
}

static BwCycleOutline
outline_of (const BwCycle *cycle)
{
  BwCycleOutline outline = bw_cycle_outline_make (cycle->n_states, bw_cycle_value (cycle), bw_cycle_period (cycle));

  bw_cycle_extremes (cycle, outline.min, outline.max);
  for (guint a = 0; a < cycle->n_states && bw_cycle_is_forced (cycle); a++)
    if (bw_cycle_lacks (cycle, a))
      outline.min[a] = outline.max[a] = 0;
  return outline;
}

BwCycleOutline *
bw_cycle_branch_add (BwCycleBranch *branch, const BwCycle *cycle)
{
  for (guint a = 0; a < 64 && branch->absent != 0; a++)
    if (a >= cycle->n_states || !bw_cycle_lacks (cycle, a))
      branch->absent &= ~((guint64) 1 << a);
  return bw_cycle_branch_append (branch, outline_of (cycle));
}

BwCycleOutline *
bw_cycle_branch_append (BwCycleBranch *branch, BwCycleOutline outline)
{
  BwCycleOutline *added;

  g_array_append_val (branch->outlines, outline);
  added = bw_cycle_branch_end (branch, 1);
  if (branch->outlines->len > 1)
    {
      added->stability = added[-1].stability;
      added->n_unstable = added[-1].n_unstable;
    }
  return added;
}

static void
reverse_array (GArray *array)
{
  guint size = g_array_get_element_size (array);

  for (guint i = 0; i < array->len / 2; i++)
    for (char *a = array->data + i * size, *b = array->data + (array->len - 1 - i) * size, *end = a + size; a < end;
         a++, b++)
      {
        char kept = *a;
        *a = *b;
        *b = kept;
      }
}

void
bw_cycle_branch_reverse (BwCycleBranch *branch)
{
  guint count = branch->outlines->len;
  BwCycleBranch before = *branch;

  reverse_array (branch->outlines);
  reverse_array (branch->points);
  for (guint i = 0; i + 1 < count; i++)
    {
      BwCycleOutline *outline = bw_cycle_branch_outline (branch, i);

      outline->stability = outline[1].stability;
      outline->n_unstable = outline[1].n_unstable;
    }
  for (guint i = 0; i < branch->points->len; i++)
    {
      BwCyclePoint *point = &g_array_index (branch->points, BwCyclePoint, i);
      point->outline = count - 1 - point->outline;
    }
  for (guint end = 0; end < 2; end++)
    {
      branch->ends[end] = before.ends[1 - end];
      branch->reasons[end] = before.reasons[1 - end];
    }
}

static double
compare_outlines (const BwCycleTraits *traits, const BwCycleOutline *a, const BwCycleOutline *b,
                  const double *slack)
{
  double difference = fabs (log (a->period / b->period));

  for (guint i = 0; i < traits->n_states; i++)
    {
      double size = fmax (fmax (a->max[i], -a->min[i]), fmax (b->max[i], -b->min[i]))
                    + LEAST_SIZE * traits->sizes[i] + (slack != NULL ? slack[i] : 0);
      double gap = fmax (fabs (a->min[i] - b->min[i]), fabs (a->max[i] - b->max[i]));

      difference = fmax (difference, gap / size);
    }
  return difference;
}

double
bw_cycle_difference (const BwCycle *cycle, const BwCycleOutline *outline, const double *slack)
{
  BwCycleOutline own = outline_of (cycle);
  double difference = compare_outlines (&cycle->traits, &own, outline, slack);

  clear_outline (&own);
  return difference;
}

gboolean
bw_cycle_branch_passes_through (const BwCycleBranch *branch, const BwCycle *cycle, double tolerance)
{
  BwCycleOutline own = outline_of (cycle);
  gboolean passes = FALSE;

  for (guint i = 0; i + 1 < branch->outlines->len && !passes; i++)
    {
      const BwCycleOutline *from = bw_cycle_branch_outline (branch, i), *to = from + 1;
      double reach = tolerance;

      /* Where an extreme turns, a step's ends are alike, and the steps beside it tell how far it bulges. */
      for (guint k = MAX (i, 1); k <= i + 2 && k < branch->outlines->len; k++)
        reach = fmax (reach, compare_outlines (&cycle->traits, bw_cycle_branch_outline (branch, k - 1),
                                               bw_cycle_branch_outline (branch, k), NULL));

      passes =
          (own.value - from->value) * (own.value - to->value) <= 0
          && compare_outlines (&cycle->traits, &own, from, NULL) + compare_outlines (&cycle->traits, &own, to, NULL)
                 < DETOUR * reach;
    }
  clear_outline (&own);
  return passes;
}

double
bw_cycle_distance (const BwCycle *a, const BwCycle *b)
{
  BwCycleOutline outline = outline_of (b);
  double difference = bw_cycle_difference (a, &outline, NULL);

  clear_outline (&outline);
  return difference;
}

const char *
bw_cycle_end_name (BwCycleEnd end)
{
  static const char *const names[] = { "hopf", "range", "homoclinic", "cycle", "failed" };
  return names[end];
}

const char *
bw_cycle_origin_name (BwCycleOrigin origin)
{
  static const char *const names[] = { "hopf", "flip", "period-doubling", "simulation", "cycle-branch" };
  return names[origin];
}

const char *
bw_cycle_point_name (BwCyclePointType type)
{
  static const char *const names[] = { "cycle-fold", "cycle-branch", "period-doubling", "torus" };
  return names[type];
}

const char *
bw_cycle_point_describe (BwCyclePointType type)
{
  static const char *const words[] = { N_ ("fold of cycles"), N_ ("branch point of cycles"), N_ ("period doubling"),
                                       N_ ("torus") };
  return _ (words[type]);
}
