/* Chooses where branches start, follows them in rounds, and keeps each once.
 *
 * A branch often joins two starting points. So a round takes only every other one, in parallel, and the next round
 * takes those that no branch has reached. What a round takes does not depend on the number of threads. */
#include "numerics/cycles/bw-cycles.h"

#include "kernel/bw-totals.h"
#include "numerics/cycles/bw-cycle-continuation.h"
#include "numerics/cycles/bw-cycle-gaps.h"
#include "numerics/cycles/bw-cycle-seed.h"
#include "numerics/cycles/bw-forced.h"
#include "numerics/cycles/bw-mesh.h"

#include <math.h>
#include <string.h>

#define USUAL_ROUND 8
#define MAX_BRANCHES 200
#define MAX_WORK 6000000 /* after which no round begins */
#define DEFAULT_TOLERANCE 1e-6

/* Runs look for more cycles at this many places across the sweep, and then in as many gaps. One takes at most so
 * many steps, since most find nothing. */
#define SEED_PLACES 8
#define END_PLACE 0.05 /* of their spacing, that the outermost of a forced model keep from the ends */
#define SEED_STEPS 200000
#define FORCED_SEED_STEPS 1000000 /* these are all that a forced model has to start from */

typedef struct
{
  BwCycleStart start;
  gboolean late;         /* waits for the second round */
  gboolean done;         /* has been followed or reached, or is not to be */
  BwCycleBranch *branch; /* during its round */
} Entry;

/* A run from the initial values. */
typedef struct
{
  double value;
  gboolean is_current; /* it is the one that the user is looking at */
  const double *start; /* NULL for the initial values */
  BwCycleSeed found;
} Seed;

typedef struct
{
  BwCycleTask task;
  const BwCyclesOptions *options;
  BwCycles *result;
  GPtrArray *entries; /* every start so far */
  GPtrArray *round;
  GPtrArray *queue;    /* the round, longest orbits first, so that the threads finish together */
  GPtrArray *finished; /* for partial results: the kept branches, then this round's */
  GMutex lock;
  BwCycleTraits traits;
  GArray *seeds; /* of Seed: runs that the next round makes beside its branches */
  gsize work;
} Search;

static void
free_entry (gpointer data)
{
  Entry *entry = data;

  bw_cycle_free (entry->start.cycle);
  g_free (entry);
}

static Entry *
add_entry (Search *search, BwCycleStart start)
{
  Entry *entry = g_new0 (Entry, 1);

  entry->start = start;
  g_ptr_array_add (search->entries, entry);
  return entry;
}

static void
add_equilibrium (Search *search, const BwSpecial *point)
{
  gboolean hopf = point->type == BW_SPECIAL_HOPF;
  guint n = search->task.n_states;
  BwCycle *cycle =
      bw_cycle_new (&search->traits, hopf ? BW_CYCLE_DEGREE : 0, hopf ? BW_MIN_INTERVALS + 4 : 2, NULL);

  for (guint node = 0; node < cycle->n_nodes; node++)
    memcpy (cycle->x + node * n, point->state, n * sizeof (double));
  bw_cycle_set (cycle, hopf ? 2 * G_PI / point->omega : 2, point->value);

  Entry *entry = add_entry (search, (BwCycleStart){ .origin = hopf ? BW_CYCLE_ORIGIN_HOPF : BW_CYCLE_ORIGIN_FLIP,
                                                    .doublings = !hopf,
                                                    .hopf = point,
                                                    .cycle = cycle });

  entry->late = point->crossing < 0;
  entry->done = !point->interior;
  search->result->n_outside += !point->interior;
}

static gboolean
is_open_to_invasion (const BwCycle *cycle)
{
  for (guint a = 0; a < cycle->n_states && bw_cycle_is_forced (cycle); a++)
    if ((cycle->traits.one_sided >> a & 1) != 0 && bw_cycle_lacks (cycle, a))
      return TRUE;
  return FALSE;
}

static void
add_offshoots (Search *search, const BwCycleBranch *branch)
{
  const int most = search->options->doublings != 0 ? search->options->doublings : BW_DEFAULT_DOUBLINGS;
  gboolean late = FALSE;

  for (guint i = 0; i < branch->points->len; i++)
    {
      const BwCyclePoint *point = &g_array_index (branch->points, BwCyclePoint, i);

      if (point->type == BW_CYCLE_BRANCH_POINT && point->mode == 0 && is_open_to_invasion (point->cycle))
        add_entry (search, (BwCycleStart){ .origin = BW_CYCLE_ORIGIN_INVASION,
                                           .doublings = branch->doublings,
                                           .cycle = bw_cycle_with (point->cycle, point->cycle->x) });
      if (point->type != BW_CYCLE_DOUBLING || point->mode > 0)
        continue;
      if ((int) branch->doublings >= most)
        {
          search->result->n_undoubled++;
          continue;
        }

      Entry *entry = add_entry (search, (BwCycleStart){ .origin = BW_CYCLE_ORIGIN_DOUBLING,
                                                        .doublings = branch->doublings + 1,
                                                        .cycle = bw_cycle_double (point->cycle) });

      entry->late = late;
      late = !late;
    }
}

/* The starting point that an extrapolated @end of the branch stands for, or NULL. */
static Entry *
find_reached (const Search *search, const BwCycleBranch *branch, guint end)
{
  const BwCycleOutline *last = bw_cycle_branch_end (branch, end);
  const BwCycleOutline *before = branch->outlines->len < 2 ? last : end == 0 ? last + 1 : last - 1;
  g_autofree double *slack = g_new (double, search->task.n_states);
  double nearest =
      fabs (before->value - last->value) + 10 * search->task.tolerance * (search->task.hi - search->task.lo);
  Entry *best = NULL;

  for (guint a = 0; a < search->task.n_states; a++)
    slack[a] = 20 * (before->max[a] - before->min[a]) * (last->max[a] == last->min[a]);
  for (guint i = 0; i < search->entries->len; i++)
    {
      Entry *entry = g_ptr_array_index (search->entries, i);
      double gap = fabs (bw_cycle_value (entry->start.cycle) - last->value);

      if (entry->start.origin != BW_CYCLE_ORIGIN_SIMULATION && gap < nearest
          && bw_cycle_difference (entry->start.cycle, last, slack) < 0.02)
        {
          nearest = gap;
          best = entry;
        }
    }
  return best;
}

/* A branch reads from where it is born to where it is lost, and between like ends by rising parameter. */
static gboolean
runs_backwards (const BwCycleBranch *branch)
{
  static const int order[] = { [BW_CYCLE_END_HOPF] = 0,
                               [BW_CYCLE_END_CYCLE] = 1,
                               [BW_CYCLE_END_RANGE] = 2,
                               [BW_CYCLE_END_HOMOCLINIC] = 3,
                               [BW_CYCLE_END_FAILED] = 4 };

  if (branch->ends[0] == branch->ends[1])
    return bw_cycle_branch_end (branch, 0)->value > bw_cycle_branch_end (branch, 1)->value;
  return branch->origin == BW_CYCLE_ORIGIN_SIMULATION && order[branch->ends[0]] > order[branch->ends[1]];
}

/* The starting points at the branch's ends need no following. */
static void
join_ends (Search *search, BwCycleBranch *branch)
{
  for (guint end = branch->origin == BW_CYCLE_ORIGIN_SIMULATION ? 0 : 1; end < 2 && !branch->closed; end++)
    {
      gboolean joins = branch->ends[end] == BW_CYCLE_END_HOPF || branch->ends[end] == BW_CYCLE_END_CYCLE;
      Entry *reached = joins ? find_reached (search, branch, end) : NULL;
      BwCycleOutline *last = bw_cycle_branch_end (branch, end);

      if (reached == NULL)
        continue;
      reached->done = TRUE;
      last->value = bw_cycle_value (reached->start.cycle);
      last->period = bw_cycle_period (reached->start.cycle);
      bw_cycle_extremes (reached->start.cycle, last->min, last->max);
    }
}

static void
keep (Search *search, BwCycleBranch *branch)
{
  join_ends (search, branch);
  if (runs_backwards (branch))
    bw_cycle_branch_reverse (branch);
  g_ptr_array_add (search->result->branches, branch);
  add_offshoots (search, branch);

  /* A run may have found an offshoot before the branch that it grows from. */
  for (guint i = 0; i + 1 < search->result->branches->len; i++)
    {
      BwCycleBranch *earlier = g_ptr_array_index (search->result->branches, i);

      if (earlier->origin == BW_CYCLE_ORIGIN_SIMULATION)
        join_ends (search, earlier);
    }
}

static void
sow (const BwCycleTask *task, Seed *seed, const BwJob *job)
{
  g_autoptr (BwSystem) system = bw_system_copy (task->system);

  bw_system_set_parameter (system, task->parameter, seed->value);
  if (!bw_system_check (system, NULL))
    return;
  if (bw_model_is_seasonal (bw_system_get_model (system)))
    seed->found = bw_forced_from_simulation (
        system, (BwSweep){ .parameter = task->parameter, .lo = task->lo, .hi = task->hi }, seed->start,
        task->tolerance, seed->is_current ? 0 : FORCED_SEED_STEPS, job);
  else
    seed->found = bw_cycle_from_simulation (system, task->parameter, BW_CYCLE_DEGREE, task->tolerance,
                                            seed->is_current ? 0 : SEED_STEPS, job);
}

static void
run_item (guint index, const BwJob *job, gpointer data)
{
  Search *search = data;
  const BwCycleTask *task = &search->task;

  if (index >= search->round->len)
    {
      sow (task, &g_array_index (search->seeds, Seed, index - search->round->len), job);
      return;
    }

  Entry *entry = g_ptr_array_index (search->queue, index);

  entry->branch = bw_cycle_branch_follow (task, &entry->start, job);
  if (search->options->partial != NULL && !bw_job_is_cancelled (job))
    {
      g_mutex_lock (&search->lock);
      g_ptr_array_add (search->finished, entry->branch);
      search->options->partial (&(BwCycles){ .branches = search->finished }, search->options->partial_data);
      g_mutex_unlock (&search->lock);
    }
}

static int
by_falling_size (gconstpointer a, gconstpointer b)
{
  return (int) (*(Entry *const *) b)->start.cycle->size - (int) (*(Entry *const *) a)->start.cycle->size;
}

/* Takes the early starts that are left, or if there are none the late ones. */
static void
choose_round (Search *search)
{
  const guint room =
      search->work < MAX_WORK && search->result->branches->len < MAX_BRANCHES ? search->entries->len : 0;

  g_ptr_array_set_size (search->round, 0);
  for (int late = 0; late < 2 && search->round->len == 0; late++)
    for (guint i = 0; i < room; i++)
      {
        Entry *entry = g_ptr_array_index (search->entries, i);

        if (!entry->done && entry->late == late)
          g_ptr_array_add (search->round, entry);
      }

  /* A last few would leave threads idle in a round of their own. */
  if (search->round->len >= USUAL_ROUND + USUAL_ROUND / 2)
    g_ptr_array_set_size (search->round, USUAL_ROUND);
  g_ptr_array_set_size (search->queue, 0);
  g_ptr_array_extend (search->queue, search->round, NULL, NULL);
  g_ptr_array_sort (search->queue, by_falling_size);
}

/* The first round also makes the first @n_runs runs of the seeds. Each reports the next share of the progress that
 * is left. */
static void
run_rounds (Search *search, guint n_runs, double *progress, const BwJob *job)
{
  for (choose_round (search); (search->round->len > 0 || n_runs > 0) && !bw_job_is_cancelled (job);
       choose_round (search))
    {
      BwJob stage = bw_job_stage (job, *progress, (*progress + 2) / 3);

      *progress = (*progress + 2) / 3;
      search->task.budget = CLAMP ((MAX_WORK - MIN (search->work, MAX_WORK)) / MAX (search->round->len, 2),
                                   MAX_WORK / 6, MAX_WORK / 2);
      g_ptr_array_set_size (search->finished, 0);
      g_ptr_array_extend (search->finished, search->result->branches, NULL, NULL);
      bw_job_for_each (&stage, search->round->len + n_runs, run_item, search);
      n_runs = 0;
      for (guint i = 0; i < search->round->len; i++)
        {
          Entry *entry = g_ptr_array_index (search->round, i);
          BwCycleBranch *branch = g_steal_pointer (&entry->branch);

          search->work += branch != NULL ? branch->work : 0;
          if (entry->done || branch == NULL)
            bw_cycle_branch_free (branch);
          else
            keep (search, branch);
          entry->done = TRUE;
        }
    }
}

/* Counts the starting points that the budget has not reached. */
static void
give_up (Search *search)
{
  for (guint i = 0; i < search->entries->len; i++)
    {
      Entry *entry = g_ptr_array_index (search->entries, i);

      search->result->n_left += !entry->done;
      entry->done = TRUE;
    }
}

static gboolean
is_known (const Search *search, const BwCycle *cycle)
{
  for (guint i = 0; i < search->result->branches->len; i++)
    if (bw_cycle_branch_passes_through (g_ptr_array_index (search->result->branches, i), cycle,
                                        bw_cycle_task_sameness (&search->task)))
      return TRUE;
  return FALSE;
}

/* Follows the cycles that the runs have found, one by one, since several may lie on one branch. */
static void
reap (Search *search, double *progress, const BwJob *job)
{
  for (guint i = 0; i < search->seeds->len; i++)
    {
      const Seed *seed = &g_array_index (search->seeds, Seed, i);
      g_autoptr (BwCycle) cycle = seed->found.cycle;

      if (seed->found.kind == BW_SEED_LOST && seed->start == NULL)
        g_array_append_val (search->result->lost, seed->value);
      if (seed->found.kind == BW_SEED_NEUTRAL)
        g_array_append_val (search->result->neutral, seed->value);
      if (cycle == NULL || is_known (search, cycle))
        continue;

      /* The cycle that the user is looking at is followed even when the budget is spent. */
      if (seed->is_current)
        search->work = MIN (search->work, MAX_WORK / 2);
      add_entry (search, (BwCycleStart){ .origin = BW_CYCLE_ORIGIN_SIMULATION, .cycle = g_steal_pointer (&cycle) });
      run_rounds (search, 0, progress, job);
      give_up (search);
    }
  g_array_set_size (search->seeds, 0);
}

/* First wherever no stable cycle is known, since one may coexist with a stable equilibrium; then in the middle of
 * what is left with no attractor at all. */
static void
seed_across (Search *search, const BwBranches *equilibria, double *progress, const BwJob *job)
{
  const BwInterval sweep = { .lo = search->task.lo, .hi = search->task.hi };
  g_autoptr (GArray) without_cycle = bw_cycle_gaps_find (NULL, NULL, search->result->branches, sweep);

  for (guint k = 0; k < SEED_PLACES; k++)
    {
      const Seed seed = { .value = sweep.lo + bw_interval_width (sweep) * (k + 0.5) / SEED_PLACES };

      for (guint i = 0; i < without_cycle->len; i++)
        if (seed.value > g_array_index (without_cycle, BwInterval, i).lo
            && seed.value < g_array_index (without_cycle, BwInterval, i).hi)
          g_array_append_val (search->seeds, seed);
    }
  run_rounds (search, search->seeds->len, progress, job);
  reap (search, progress, job);

  g_autoptr (GArray) gaps = bw_cycle_gaps_find (equilibria, NULL, search->result->branches, sweep);

  for (guint i = 0; i < MIN (gaps->len, SEED_PLACES); i++)
    {
      const BwInterval gap = g_array_index (gaps, BwInterval, i);

      g_array_append_vals (search->seeds, &(Seed){ .value = (gap.lo + gap.hi) / 2 }, 1);
    }
  run_rounds (search, search->seeds->len, progress, job);
  reap (search, progress, job);
}

/* A forced model has no Hopf points, and a stable orbit does not rule out another. So runs start from every place:
 * first with populations left out, to find the thresholds of invasion, and then from the initial values and from
 * far off. */
static void
seed_forced (Search *search, double *progress, const BwJob *job)
{
  const double lo = search->task.lo, width = search->task.hi - lo;
  g_autoptr (GPtrArray) absent = bw_forced_list_starts (search->task.system, &search->traits, TRUE);
  g_autoptr (GPtrArray) far = bw_forced_list_starts (search->task.system, &search->traits, FALSE);

  for (guint k = 0; k < 2 * absent->len; k++)
    g_array_prepend_vals (search->seeds,
                          &(Seed){ .value = lo + width * (k % 2 == 0 ? 0.25 : 0.75),
                                   .start = absent->pdata[absent->len - 1 - k / 2] },
                          1);
  for (guint k = 0; k <= far->len; k++)
    for (guint place = 0; place <= SEED_PLACES; place++)
      g_array_append_vals (search->seeds,
                           &(Seed){ .value = lo + width * (place + END_PLACE) / (SEED_PLACES + 2 * END_PLACE),
                                    .start = k > 0 ? far->pdata[k - 1] : NULL },
                           1);
  run_rounds (search, search->seeds->len, progress, job);
  reap (search, progress, job);
}

static void
ask_at (GArray *at, double value)
{
  guint place = 0;

  while (place < at->len && g_array_index (at, double, place) < value)
    place++;
  if (place == at->len || g_array_index (at, double, place) != value)
    g_array_insert_val (at, place, value);
}

static void
add_starts (Search *search, const BwBranches *equilibria)
{
  const BwCycleTask *task = &search->task;

  for (guint i = 0; i < equilibria->points->len; i++)
    {
      const BwSpecial *point = g_ptr_array_index (equilibria->points, i);

      if ((point->type != BW_SPECIAL_HOPF && point->type != BW_SPECIAL_FLIP) || point->negative)
        continue;
      if (point->mode == 0)
        add_equilibrium (search, point);
      else
        search->result->n_spatial += point->interior;
    }
  for (guint i = 0; i < search->options->n_at; i++)
    ask_at (task->at, search->options->at[i]);
}

static void
free_branch (gpointer data)
{
  bw_cycle_branch_free (data);
}

/* In the middle of the sweep, so that they do not depend on the parameter's current value. */
static BwCycleTraits
find_traits (const BwSystem *system, BwSweep sweep)
{
  g_autoptr (BwSystem) own = bw_system_copy (system);

  bw_system_set_parameter (own, sweep.parameter, (sweep.lo + sweep.hi) / 2);
  return bw_cycle_traits_find (own);
}

BwCycles *
bw_cycles_compute (const BwSystem *system, const BwBranches *equilibria, const BwCyclesOptions *options,
                   const BwJob *job)
{
  const BwSweep sweep = { .parameter = equilibria->parameter, .lo = equilibria->lo, .hi = equilibria->hi };
  const double current = bw_system_get_parameters (system)[sweep.parameter];

  /* Between zero boundaries no solution but 0 is homogeneous. */
  const gboolean simulates = !options->no_simulation && bw_system_get_model (system)->space->has_constant_states;
  const gboolean is_forced = bw_model_is_seasonal (bw_system_get_model (system));
  g_autoptr (BwSystem) held = bw_totals_hold (system, &sweep, 1, NULL);
  g_autoptr (GArray) at = g_array_new (FALSE, FALSE, sizeof (double));
  g_autoptr (GArray) seeds = g_array_new (FALSE, FALSE, sizeof (Seed));
  g_autoptr (GPtrArray) entries = g_ptr_array_new_with_free_func (free_entry);
  g_autoptr (GPtrArray) round = g_ptr_array_new ();
  g_autoptr (GPtrArray) queue = g_ptr_array_new ();
  g_autoptr (GPtrArray) finished = g_ptr_array_new ();
  BwCycles *result = g_new0 (BwCycles, 1);
  Search search = { .task = { .system = held,
                              .parameter = sweep.parameter,
                              .n_states = equilibria->n_states,
                              .lo = sweep.lo,
                              .hi = sweep.hi,
                              .tolerance = options->tolerance > 0 ? options->tolerance : DEFAULT_TOLERANCE,
                              .at = at,
                              .samples_only = options->samples_only },
                    .options = options,
                    .result = result,
                    .entries = entries,
                    .round = round,
                    .queue = queue,
                    .finished = finished,
                    .traits = find_traits (system, sweep),
                    .seeds = seeds };
  double progress = 0;

  result->branches = g_ptr_array_new_with_free_func (free_branch);
  result->lost = g_array_new (FALSE, FALSE, sizeof (double));
  result->neutral = g_array_new (FALSE, FALSE, sizeof (double));
  g_mutex_init (&search.lock);
  add_starts (&search, equilibria);
  if (simulates && current >= sweep.lo && current <= sweep.hi)
    g_array_append_vals (seeds, &(Seed){ .value = current, .is_current = TRUE }, 1);
  if (is_forced)
    seed_forced (&search, &progress, job);
  run_rounds (&search, seeds->len, &progress, job);
  give_up (&search);
  reap (&search, &progress, job);
  if (simulates && !is_forced && result->n_left == 0)
    seed_across (&search, equilibria, &progress, job);
  g_mutex_clear (&search.lock);
  result->status = bw_job_is_cancelled (job) ? BW_STATUS_CANCELLED
                   : result->n_left > 0      ? BW_STATUS_STEP_LIMIT
                                             : BW_STATUS_OK;
  return result;
}

void
bw_cycles_free (BwCycles *cycles)
{
  if (cycles == NULL)
    return;
  g_ptr_array_unref (cycles->branches);
  g_array_unref (cycles->lost);
  g_array_unref (cycles->neutral);
  g_free (cycles);
}
