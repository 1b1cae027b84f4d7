/* A branch often joins two starting points. So a first round takes every other one, in parallel, and a second takes
 * those that no branch has reached. What a round takes does not depend on the number of threads. */
#include "numerics/waves/bw-wave-search.h"

#include "base/bw-limits.h"

#include <math.h>

#define BRANCH_WORK 1e10 /* in the units of bw-wave-work.h */

/* A branch's end is a starting point within these shares of the sweep and of the period. Its own error is about a
 * hundredth of that. */
#define SAME_VALUE 1e-4
#define SAME_PERIOD 1e-3

typedef struct
{
  BwWaveStart *start;
  gboolean is_late, is_done;
  gboolean is_reached;  /* by the end of another branch */
  BwWaveBranch *branch; /* during its round */
  BwWaveBranch *kept;   /* and after it, among the results */
} Entry;

typedef struct
{
  BwWaveTask task;
  const BwWaveOptions *options;
  BwWaveSet *result;
  GPtrArray *entries, *round;
  GPtrArray *finished; /* for partial results */
  GMutex lock;
} Search;

static void
free_entry (gpointer data)
{
  Entry *entry = data;

  bw_wave_start_free (entry->start);
  g_free (entry);
}

static gboolean
is_wanted (Search *search, guint mode)
{
  search->result->n_higher += mode > search->options->modes;
  return mode == search->options->modes || (mode < search->options->modes && isnan (search->options->born));
}

static void
add_entry (Search *search, BwWaveStart *start, gboolean is_late)
{
  g_ptr_array_add (search->entries, g_memdup2 (&(Entry){ .start = start, .is_late = is_late }, sizeof (Entry)));
}

static void
add_constant_states (Search *search, const BwBranches *equilibria)
{
  const BwSpace *space = bw_system_get_model (search->task.cycles.system)->space;

  for (guint i = 0; i < equilibria->points->len; i++)
    {
      const BwSpecial *point = g_ptr_array_index (equilibria->points, i);

      if (point->type != BW_SPECIAL_HOPF || point->mode == 0 || point->negative)
        continue;
      search->result->n_outside += !point->interior && point->mode <= search->options->modes;
      if (!point->interior || !is_wanted (search, point->mode))
        continue;
      for (guint copy = 0; copy < space->multiplicity (point->mode); copy++)
        add_entry (search, bw_wave_start_from_hopf (search->task.habitat, point, copy > 0), point->crossing < 0);
    }
}

static void
add_cycles (Search *search, const BwCycleBranch *branch)
{
  g_autofree gboolean *is_late = g_new0 (gboolean, search->options->modes + 1);

  for (guint i = 0; i < branch->points->len; i++)
    {
      const BwCyclePoint *point = &g_array_index (branch->points, BwCyclePoint, i);

      if (!bw_wave_starts_at (point) || !is_wanted (search, point->mode))
        continue;
      for (guint side = 0; side < bw_wave_count_sides (search->task.habitat, point); side++)
        add_entry (search,
                   bw_wave_start_from_cycle (search->task.habitat, point, side > 0 ? -1 : 1,
                                             search->task.cycles.tolerance),
                   is_late[point->mode]);
      is_late[point->mode] = !is_late[point->mode];
    }
}

/* Whether steady states that vary in space are to be expected. */
static gboolean
has_patterns (const BwModel *model, const BwBranches *equilibria)
{
  for (guint i = 0; i < equilibria->points->len; i++)
    {
      const BwSpecial *point = g_ptr_array_index (equilibria->points, i);

      if (point->type == BW_SPECIAL_BRANCH && point->mode > 0 && point->interior)
        return TRUE;
    }
  return !model->space->has_constant_states;
}

/* A population cannot swing about zero, but the others can swing without it. */
static gboolean
stirs_absent (const Search *search, const BwPattern *pattern, const BwWave *arm)
{
  const double *sizes = search->task.habitat->sizes;
  double absent = 0, present = 0;

  for (guint i = 0; i < arm->order; i++)
    {
      const guint a = i / arm->n_free;
      const double swing = cabs (bw_wave_harmonic (arm, 1)[i]) / sizes[a];

      if (search->task.populations[a] && pattern->max[a] <= search->task.cycles.tolerance * sizes[a])
        absent = fmax (absent, swing);
      else
        present = fmax (present, swing);
    }
  return absent > BW_WAVE_ARM_ERROR * present;
}

static void
add_patterns (Search *search, const BwJob *job)
{
  const BwHabitat *habitat = search->task.habitat;
  const BwPatterns *patterns = search->result->patterns =
      bw_patterns_compute (habitat->system, habitat->sweep, NULL, 0, FALSE, NULL, NULL, job);

  for (guint i = 0; i < patterns->points->len && !bw_job_is_cancelled (job); i++)
    {
      const BwPatternPoint *point = g_ptr_array_index (patterns->points, i);

      if (point->type != BW_PATTERN_HOPF || (search->options->has_modes && point->pattern->is_constant))
        continue;

      BwWaveStart *start = bw_wave_start_from_pattern (habitat, point, job);

      /* A state that varies in space may have any mode in the disturbance by which it loses its stability. */
      const gboolean is_first = point->n_unstable == 0 && isnan (search->options->born);

      if (!stirs_absent (search, point->pattern, start->probe) && (is_first || is_wanted (search, start->mode)))
        add_entry (search, start, FALSE);
      else
        bw_wave_start_free (start);
    }
}

static double
distance_from_birth (const Search *search, guint index)
{
  return fabs (bw_wave_value (((const Entry *) g_ptr_array_index (search->entries, index))->start->orbit)
               - search->options->born);
}

static void
keep_nearest (Search *search)
{
  double least = INFINITY;

  for (guint i = 0; i < search->entries->len; i++)
    least = fmin (least, distance_from_birth (search, i));
  for (guint i = search->entries->len; i-- > 0;)
    if (distance_from_birth (search, i) > least)
      g_ptr_array_remove_index (search->entries, i);
}

static int
by_mode (gconstpointer a, gconstpointer b)
{
  return (int) (*(Entry *const *) a)->start->mode - (int) (*(Entry *const *) b)->start->mode;
}

static void
follow (guint index, const BwJob *job, gpointer data)
{
  Search *search = data;
  Entry *entry = g_ptr_array_index (search->round, index);

  entry->branch = bw_wave_branch_follow (&search->task, entry->start, job);
  if (search->options->partial != NULL && !bw_job_is_cancelled (job))
    {
      g_mutex_lock (&search->lock);
      g_ptr_array_add (search->finished, entry->branch);
      search->options->partial (&(BwWaveSet){ .branches = search->finished, .patterns = search->result->patterns },
                                search->options->partial_data);
      g_mutex_unlock (&search->lock);
    }
}

/* How far the end of @course is from an @entry, in the errors allowed; infinite past those. Modes can lie closer
 * together than that, so the branch's own mode comes first; and of two sides, the one that is not yet reached. */
static double
distance_from_end (const Search *search, const BwCycleBranch *course, const Entry *entry)
{
  const BwWaveStart *start = entry->start;
  const BwCycleOutline *last = bw_cycle_branch_end (course, 1);
  const double span = search->task.cycles.hi - search->task.cycles.lo;
  const double distance = fmax (fabs (last->value - bw_wave_value (start->orbit)) / (SAME_VALUE * span),
                                fabs (log (last->period / bw_wave_period (start->orbit))) / SAME_PERIOD);

  if (course->ends[1] != (start->origin == BW_CYCLE_ORIGIN_HOPF ? BW_CYCLE_END_HOPF : BW_CYCLE_END_CYCLE)
      || start->travels != course->travels || !(distance <= 1))
    return INFINITY;
  return distance + entry->is_reached + 2 * (start->mode != course->mode);
}

/* The starting point at the branch's end needs no following, and gives that end its exact values. What was followed
 * from there and failed on the way is a part of this branch. */
static void
join_end (Search *search, const Entry *own, BwCycleBranch *course)
{
  BwCycleOutline *last = bw_cycle_branch_end (course, 1);
  Entry *nearest = NULL;
  double least = INFINITY;

  for (guint i = 0; i < search->entries->len; i++)
    {
      Entry *entry = g_ptr_array_index (search->entries, i);
      const double distance = entry != own ? distance_from_end (search, course, entry) : INFINITY;

      nearest = distance < least ? entry : nearest;
      least = fmin (least, distance);
    }
  if (nearest == NULL)
    return;
  nearest->is_done = nearest->is_reached = TRUE;
  if (nearest->kept != NULL && nearest->kept->course->ends[1] == BW_CYCLE_END_FAILED)
    g_ptr_array_remove (search->result->branches, g_steal_pointer (&nearest->kept));
  last->value = bw_wave_value (nearest->start->orbit);
  last->period = bw_wave_period (nearest->start->orbit);
  bw_wave_extremes (nearest->start->orbit, last->min, last->max);
}

static void
run_round (Search *search, gboolean is_late, const BwJob *job)
{
  GPtrArray *kept = search->result->branches;

  g_ptr_array_set_size (search->round, 0);
  for (guint i = 0; i < search->entries->len; i++)
    {
      Entry *entry = g_ptr_array_index (search->entries, i);

      if (!entry->is_done && entry->is_late == is_late && kept->len + search->round->len < BW_MAX_WAVE_BRANCHES)
        g_ptr_array_add (search->round, entry);
    }
  g_ptr_array_set_size (search->finished, 0);
  g_ptr_array_extend (search->finished, kept, NULL, NULL);
  bw_job_for_each (job, search->round->len, follow, search);
  for (guint i = 0; i < search->round->len; i++)
    {
      Entry *entry = g_ptr_array_index (search->round, i);
      BwWaveBranch *branch = g_steal_pointer (&entry->branch);

      if (entry->is_done || branch == NULL)
        bw_wave_branch_free (branch);
      else
        {
          join_end (search, entry, branch->course);
          entry->kept = branch;
          g_ptr_array_add (kept, branch);
        }
      entry->is_done = TRUE;
    }
}

static int
by_value (gconstpointer a, gconstpointer b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

static GArray *
list_values (const BwCyclesOptions *options)
{
  GArray *at = g_array_new (FALSE, FALSE, sizeof (double));

  g_array_append_vals (at, options->at, options->n_at);
  g_array_sort (at, by_value);
  for (guint i = at->len; i-- > 1;)
    if (g_array_index (at, double, i) == g_array_index (at, double, i - 1))
      g_array_remove_index (at, i);
  return at;
}

BwWaveSet *
bw_wave_set_compute (const BwSystem *system, const BwBranches *equilibria, const BwCycles *cycles,
                     const BwCyclesOptions *shared, const BwWaveOptions *options, const BwJob *job)
{
  const BwSweep sweep = { .parameter = equilibria->parameter, .lo = equilibria->lo, .hi = equilibria->hi };
  const BwJob searching = bw_job_stage (job, 0, 0.05), early = bw_job_stage (job, 0.05, 0.7),
              late = bw_job_stage (job, 0.7, 1);
  g_autoptr (GArray) at = list_values (shared);
  g_autofree gboolean *populations = bw_system_find_nonnegative (system);
  g_autoptr (GPtrArray) entries = g_ptr_array_new_with_free_func (free_entry);
  g_autoptr (GPtrArray) round = g_ptr_array_new ();
  g_autoptr (GPtrArray) finished = g_ptr_array_new ();
  BwWaveSet *result = g_new0 (BwWaveSet, 1);

  result->habitat = bw_habitat_new (system, sweep);
  result->branches = g_ptr_array_new_with_free_func ((GDestroyNotify) bw_wave_branch_free);

  Search search = { .task = { .cycles = { .system = system,
                                          .parameter = sweep.parameter,
                                          .n_states = result->habitat->n,
                                          .lo = sweep.lo,
                                          .hi = sweep.hi,
                                          .tolerance = shared->tolerance,
                                          .at = at,
                                          .samples_only = shared->samples_only,
                                          .budget = (gsize) fmin (BRANCH_WORK, (double) (G_MAXSIZE / 2)) },
                              .habitat = result->habitat,
                              .populations = populations },
                    .options = options,
                    .result = result,
                    .entries = entries,
                    .round = round,
                    .finished = finished };

  add_constant_states (&search, equilibria);
  for (guint i = 0; i < cycles->branches->len; i++)
    add_cycles (&search, g_ptr_array_index (cycles->branches, i));
  if (!options->has_modes || has_patterns (bw_system_get_model (system), equilibria))
    add_patterns (&search, &searching);
  if (!isnan (options->born))
    keep_nearest (&search);
  g_ptr_array_sort (entries, by_mode);
  g_mutex_init (&search.lock);
  run_round (&search, FALSE, &early);
  run_round (&search, TRUE, &late);
  g_mutex_clear (&search.lock);
  for (guint i = 0; i < entries->len; i++)
    result->n_left += !((const Entry *) g_ptr_array_index (entries, i))->is_done;
  result->status = bw_job_is_cancelled (job) ? BW_STATUS_CANCELLED
                   : result->n_left > 0      ? BW_STATUS_STEP_LIMIT
                                             : BW_STATUS_OK;
  return result;
}

void
bw_wave_set_free (BwWaveSet *self)
{
  if (self == NULL)
    return;
  g_ptr_array_unref (self->branches);
  bw_habitat_free (self->habitat);
  g_clear_pointer (&self->patterns, bw_patterns_free);
  g_free (self);
}
