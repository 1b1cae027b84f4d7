#include "numerics/space/bw-patterns.h"

#include "base/bw-limits.h"

#include <math.h>

/* As in BwPatternTask: about ten seconds. */
#define WORK 3e9
#define DRAFT_WORK 2e7
#define LAST_WORK 0.05 /* as a share: too little to start a branch with */
#define MOST_SEARCHES 16
/* Two branches locate one point this well; the tip of a pitchfork is singular, and less sharp. */
#define SAME_POINT 1e-3
#define SAME_VALUE 1e-5
#define SAME_TIP 2e-2

typedef struct
{
  BwPatterns *patterns;
  BwPatternTask task;
  GArray *values;
  GPtrArray *found[MOST_SEARCHES];
  GPtrArray *seeds, *forks; /* still to start from; neither is owned */
} Survey;

static void
search_item (guint index, const BwJob *job, gpointer data)
{
  Survey *self = data;

  self->found[index] = bw_pattern_search (self->task.habitat, g_array_index (self->values, double, index), job);
}

/* The point of an earlier branch that this is too. */
static BwPatternPoint *
find_twin (const Survey *self, const BwPatternPoint *point, guint n_earlier)
{
  const BwHabitat *habitat = self->task.habitat;
  BwPatternPoint *twin = NULL;
  double least = INFINITY;

  for (guint k = 0; k < n_earlier; k++)
    {
      BwPatternPoint *other = self->patterns->points->pdata[k];
      const gboolean is_tip = point->is_end || other->is_end;
      const double gap =
          fabs (other->pattern->value - point->pattern->value) / (habitat->sweep.hi - habitat->sweep.lo);

      if (other->type == point->type && gap < fmin (least, is_tip ? SAME_POINT : SAME_VALUE)
          && bw_pattern_distance (habitat, other->pattern, point->pattern) < (is_tip ? SAME_TIP : SAME_POINT))
        {
          twin = other;
          least = gap;
        }
    }
  return twin;
}

static void
add_point (Survey *self, BwPatternPoint *point, guint n_earlier)
{
  BwPatternPoint *twin = find_twin (self, point, n_earlier);

  if (twin != NULL && (!twin->is_end || point->is_end))
    {
      while (point->arms->len > 0)
        g_ptr_array_add (twin->arms, g_ptr_array_steal_index (point->arms, 0));
      return;
    }

  /* A branch's own arms are not those of the one that crosses it, however near in direction. */
  guint index = self->patterns->points->len;

  if (!point->is_end)
    g_ptr_array_set_size (point->arms, 0);
  while (twin != NULL && twin->arms->len > 0)
    g_ptr_array_add (point->arms, g_ptr_array_steal_index (twin->arms, 0));
  if (twin == NULL || !g_ptr_array_find (self->patterns->points, twin, &index))
    g_ptr_array_add (self->patterns->points, point);
  self->patterns->points->pdata[index] = point;
  if (point->shape != NULL)
    g_ptr_array_add (self->forks, point);
}

/* Unless the @list has it. */
static void
add_judged (const BwHabitat *habitat, GPtrArray *list, const BwPattern *pattern, const BwJob *job)
{
  if (pattern != NULL && !bw_job_is_cancelled (job) && !bw_pattern_is_listed (habitat, list, pattern))
    g_ptr_array_add (list, bw_pattern_new_judged (habitat, pattern, job));
}

/* From a fold or a pitchfork a state moves like the square root of the parameter, and from any other point evenly.
 */
static void
add_between (const BwHabitat *habitat, GPtrArray *list, const BwPattern *a, const BwPattern *b, double value,
             const BwJob *job)
{
  const double share = (value - a->value) / (b->value - a->value),
               shares[] = { share, sqrt (share), 1 - sqrt (1 - share) };
  const gboolean is_wanted[] = { TRUE, a->stability == BW_STABILITY_CRITICAL,
                                 b->stability == BW_STABILITY_CRITICAL };

  for (gsize k = 0; k < G_N_ELEMENTS (shares) && share >= 0 && share <= 1; k++)
    {
      g_autoptr (BwPattern) pattern =
          is_wanted[k] ? bw_pattern_solve_between (habitat, a, b, shares[k], value, job) : NULL;

      add_judged (habitat, list, pattern, job);
    }
}

/* Takes @branch. One that holds nothing new has been followed before, from elsewhere. */
static void
add_branch (Survey *self, BwPatternBranch *branch)
{
  BwPatterns *patterns = self->patterns;
  const guint n_earlier = patterns->points->len, n_samples = patterns->samples->len;

  if (branch == NULL)
    return;

  /* No step covers the way from a branch point to the first pattern. */
  for (guint k = 0; k < self->values->len && branch->stops[0] == BW_STOP_PROBLEM && branch->patterns->len > 1; k++)
    add_between (patterns->habitat, branch->samples, branch->patterns->pdata[0], branch->patterns->pdata[1],
                 g_array_index (self->values, double, k), self->task.job);
  for (guint k = 0; k < branch->samples->len; k++)
    if (!bw_pattern_is_listed (patterns->habitat, patterns->samples, branch->samples->pdata[k]))
      g_ptr_array_add (patterns->samples, bw_pattern_ref (branch->samples->pdata[k]));
  if (branch->samples->len > 0 && patterns->samples->len == n_samples)
    {
      bw_pattern_branch_free (branch);
      return;
    }
  g_ptr_array_add (patterns->branches, branch);
  for (guint k = 0; k < branch->points->len; k++)
    add_point (self, branch->points->pdata[k], n_earlier);
}

static void
drop_known_seeds (Survey *self)
{
  for (guint k = self->seeds->len; k-- > 0;)
    if (bw_pattern_is_listed (self->task.habitat, self->patterns->samples, self->seeds->pdata[k]))
      g_ptr_array_remove_index (self->seeds, k);
}

/* Constant states come first, then the branch points at which stability changes, then the other states, and then
 * the other branch points by how unstable they are. */
static void
follow_next (Survey *self)
{
  BwPatternPoint *fork = NULL;
  const BwPattern *seed = NULL;
  gboolean failed = FALSE;

  for (guint k = 0; k < self->forks->len; k++)
    if (fork == NULL || ((BwPatternPoint *) self->forks->pdata[k])->n_unstable < fork->n_unstable)
      fork = self->forks->pdata[k];
  for (guint k = 0; k < self->seeds->len; k++)
    if (seed == NULL || ((BwPattern *) self->seeds->pdata[k])->is_constant > seed->is_constant)
      seed = self->seeds->pdata[k];
  if (seed != NULL && (seed->is_constant || fork == NULL || fork->n_unstable > 0))
    {
      BwPatternBranch *branch = bw_pattern_branch_through (&self->task, seed);

      failed = branch == NULL;
      g_ptr_array_remove (self->seeds, (gpointer) seed);
      add_branch (self, branch);
    }
  else
    {
      g_ptr_array_remove (self->forks, fork);
      add_branch (self, bw_pattern_branch_from (&self->task, fork, 1, &failed));
      add_branch (self, bw_pattern_branch_from (&self->task, fork, -1, &failed));
    }
  self->patterns->n_failed += failed;
  drop_known_seeds (self);
}

static int
by_value (gconstpointer a, gconstpointer b)
{
  const double gap =
      (*(BwPatternPoint *const *) a)->pattern->value - (*(BwPatternPoint *const *) b)->pattern->value;

  return (gap > 0) - (gap < 0);
}

BwPatterns *
bw_patterns_compute (const BwSystem *system, BwSweep sweep, const double *values, guint n_values, gboolean is_draft,
                     BwPatternsFunc partial, gpointer user_data, const BwJob *job)
{
  /* Irregular, so that none is a special value. */
  static const double shares[] = { 0.5317, 0.9871, 0.0193, 0.2689 };
  BwPatterns *patterns = g_atomic_rc_box_new (BwPatterns);
  g_autoptr (GArray) all = g_array_new (FALSE, FALSE, sizeof (double));
  g_autoptr (GPtrArray) seeds = g_ptr_array_new (), forks = g_ptr_array_new ();
  const double budget = is_draft ? DRAFT_WORK : WORK;
  const BwJob searching = bw_job_stage (job, 0, 0.1);
  double lowest = bw_habitat_find_low_end (system, sweep);

  for (guint k = 0; k < n_values; k++)
    lowest = values[k] >= sweep.lo ? fmin (lowest, values[k]) : lowest;
  sweep.lo = lowest;
  *patterns = (BwPatterns){ .habitat = bw_habitat_new (system, sweep),
                            .branches = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_pattern_branch_free),
                            .points = g_ptr_array_new (),
                            .samples = bw_pattern_list_new () };
  for (guint k = 0; k < (is_draft ? n_values == 0 : G_N_ELEMENTS (shares)); k++)
    g_array_append_vals (all, &(double){ sweep.lo + shares[k] * (sweep.hi - sweep.lo) }, 1);
  for (guint k = 0; k < n_values; k++)
    if (values[k] >= sweep.lo && values[k] <= sweep.hi)
      g_array_append_val (all, values[k]);

  Survey self = { .patterns = patterns,
                  .values = all,
                  .seeds = seeds,
                  .forks = forks,
                  .task = { .habitat = patterns->habitat,
                            .values = &g_array_index (all, double, 0),
                            .n_values = all->len,
                            .work = budget,
                            .job = job,
                            .is_draft = is_draft } };

  bw_job_for_each (&searching, MIN (all->len, MOST_SEARCHES), search_item, &self);
  for (guint k = 0; k < MOST_SEARCHES && self.found[k] != NULL; k++)
    g_ptr_array_extend (seeds, self.found[k], NULL, NULL);
  for (guint done = 1; seeds->len + forks->len > 0 && self.task.work > LAST_WORK * budget
                       && patterns->branches->len < BW_MAX_PATTERN_BRANCHES && !bw_job_is_cancelled (job);
       done++)
    {
      follow_next (&self);
      bw_job_report (job, 0.1
                              + 0.9
                                    * fmax (1 - self.task.work / budget,
                                            (double) done / (done + forks->len + MIN (seeds->len, 1))));
      if (partial != NULL)
        partial (patterns, user_data);
    }
  patterns->n_waiting = seeds->len + forks->len;
  for (guint k = 0; k < MOST_SEARCHES && self.found[k] != NULL && !is_draft; k++)
    for (guint j = 0; j < self.found[k]->len && k >= G_N_ELEMENTS (shares); j++)
      add_judged (patterns->habitat, patterns->samples, self.found[k]->pdata[j], job);
  g_ptr_array_sort (patterns->points, by_value);
  for (guint k = 0; k < MOST_SEARCHES; k++)
    g_clear_pointer (&self.found[k], g_ptr_array_unref);
  return patterns;
}

BwPatterns *
bw_patterns_ref (BwPatterns *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
patterns_clear (gpointer data)
{
  BwPatterns *self = data;

  g_ptr_array_unref (self->points);
  g_ptr_array_unref (self->branches);
  g_ptr_array_unref (self->samples);
  bw_habitat_free (self->habitat);
}

void
bw_patterns_free (BwPatterns *self)
{
  g_atomic_rc_box_release_full (self, patterns_clear);
}

GPtrArray *
bw_patterns_find_at (const BwPatterns *self, double value, const BwJob *job)
{
  GPtrArray *list = bw_pattern_list_new ();
  g_autoptr (GPtrArray) found = bw_pattern_search (self->habitat, value, job);

  for (guint b = 0; b < self->branches->len; b++)
    {
      const GPtrArray *along = ((const BwPatternBranch *) self->branches->pdata[b])->patterns;

      for (guint k = 1; k < along->len; k++)
        add_between (self->habitat, list, along->pdata[k - 1], along->pdata[k], value, job);
    }
  for (guint k = 0; k < found->len; k++)
    add_judged (self->habitat, list, found->pdata[k], job);
  return list;
}
