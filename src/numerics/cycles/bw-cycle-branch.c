#include "numerics/cycles/bw-cycle-problem.h"

#include <glib/gi18n.h>
#include <math.h>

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
bw_cycle_branch_new (const BwCycleStart *start)
{
  BwCycleBranch *branch = g_new0 (BwCycleBranch, 1);

  branch->origin = start->origin;
  branch->doublings = start->doublings;
  branch->ends[0] = start->origin == BW_CYCLE_ORIGIN_HOPF ? BW_CYCLE_END_HOPF : BW_CYCLE_END_CYCLE;
  branch->outlines = owning_array (sizeof (BwCycleOutline), clear_outline);
  branch->points = owning_array (sizeof (BwCyclePoint), clear_point);
  branch->samples = owning_array (sizeof (BwCycleSample), clear_sample);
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

static BwCycleOutline
outline_of (const BwCycle *cycle)
{
  BwCycleOutline outline = {
    bw_cycle_value (cycle), bw_cycle_period (cycle),           g_new (double, 2 * cycle->n_states),
    .error = NAN,           .stability = BW_STABILITY_UNKNOWN, .n_unstable = -1
  };

  outline.max = outline.min + cycle->n_states;
  bw_cycle_extremes (cycle, outline.min, outline.max);
  return outline;
}

BwCycleOutline *
bw_cycle_branch_add (BwCycleBranch *branch, const BwCycle *cycle)
{
  BwCycleOutline outline = outline_of (cycle);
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

double
bw_cycle_difference (const BwCycle *cycle, const BwCycleOutline *outline, const double *slack)
{
  BwCycleOutline own = outline_of (cycle);
  double difference = fabs (log (own.period / outline->period)), largest = 1e-300;

  for (guint a = 0; a < cycle->n_states; a++)
    largest = fmax (largest, fmax (fabs (own.min[a]), fabs (own.max[a])));
  for (guint a = 0; a < cycle->n_states; a++)
    {
      double size = fmax (fabs (own.min[a]), fabs (own.max[a])) + 1e-6 * largest + (slack != NULL ? slack[a] : 0);
      double gap = fmax (fabs (own.min[a] - outline->min[a]), fabs (own.max[a] - outline->max[a]));

      difference = fmax (difference, gap / size);
    }
  clear_outline (&own);
  return difference;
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
  static const char *const names[] = { "hopf", "flip", "period-doubling", "simulation" };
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
