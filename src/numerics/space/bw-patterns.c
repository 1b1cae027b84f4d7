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

/* Takes @branch. One that holds nothing new has been followed before, from elsewhere. */
static void
add_branch (Survey *self, BwPatternBranch *branch)
{
  BwPatterns *patterns = self->patterns;
  const guint n_earlier = patterns->points->len, n_samples = patterns->samples->len;

  if (branch == NULL)
    return;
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
  BwPatterns *patterns = g_new (BwPatterns, 1);
  g_autoptr (GArray) all = g_array_new (FALSE, FALSE, sizeof (double));
  g_autoptr (GPtrArray) seeds = g_ptr_array_new (), forks = g_ptr_array_new ();
  const double budget = is_draft ? DRAFT_WORK : WORK;
  const BwJob searching = bw_job_stage (job, 0, 0.1);
  double lowest = bw_habitat_find_low_end (system, sweep);

  for (guint k = 0; k < n_values; k++)
    lowest = values[k] > sweep.lo ? fmin (lowest, values[k]) : lowest;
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
  g_ptr_array_sort (patterns->points, by_value);
  for (guint k = 0; k < MOST_SEARCHES; k++)
    g_clear_pointer (&self.found[k], g_ptr_array_unref);
  return patterns;
}

void
bw_patterns_free (BwPatterns *self)
{
  g_ptr_array_unref (self->points);
  g_ptr_array_unref (self->branches);
  g_ptr_array_unref (self->samples);
  bw_habitat_free (self->habitat);
  g_free (self);
}
