/* What happens within one step of a branch.
 *
 * With the multipliers of a mode ranked by modulus, log |μ| of each rank is continuous along the branch, whichever
 * multipliers meet or overtake. So a change in the number outside the unit circle is a zero of one of these, and
 * the multiplier at that zero tells its kind. */
#include "numerics/cycles/bw-cycle-problem.h"
#include "numerics/cycles/bw-cycle-seed.h"

#include <math.h>

#define MAX_SPLITS 10
#define TRUSTED_ERROR 0.02 /* of the multipliers, for their crossings to be reported */
#define UPRIGHT 1e-4       /* a tangent with less of the parameter in it is turning, or is noise */

typedef struct
{
  double fraction;
  BwCyclePoint point;
  int change; /* in the number of unstable multipliers */
} Event;

typedef struct
{
  BwCycleProblem *problem;
  BwContinuation *continuation;
  guint size;
  double *x, *tangent; /* of the latest trial */
  GArray *events;
  double turn;              /* the fraction at which the parameter turns back, or NaN */
  double steepness;         /* the parameter's larger share in the tangents at the two ends */
  BwFloquetOptions options; /* with the refinement fixed, so that the test functions are smooth */
  guint mode, rank;
  double complex multiplier; /* of that mode and rank, at the latest trial */
  double error;
} Step;

/* How many multipliers of a mode are outside the circle, and whether an odd number are above 1 and below −1. */
typedef struct
{
  guint count;
  gboolean above, below;
} Census;

static BwFloquet *
floquet_of (BwCycleProblem *self, const BwCycle *cycle, guint mode, BwFloquetOptions *options)
{
  bw_system_set_parameter (self->system, self->task->parameter, bw_cycle_value (cycle));

  BwFloquet *floquet = bw_floquet_compute (self->system, cycle, mode, options, self->job);

  self->branch->work += floquet->work;
  return floquet;
}

static BwCycle *
trial_orbit (const Step *step)
{
  return bw_collocation_cycle (step->problem->collocation, step->x);
}

static BwFloquet *
trial_floquet (Step *step)
{
  g_autoptr (BwCycle) trial = trial_orbit (step);

  return floquet_of (step->problem, trial, step->mode, &step->options);
}

static Census
take_census (const BwFloquet *floquet, guint mode)
{
  Census census = { 0 };

  for (double complex mu; cabs (mu = bw_floquet_get (floquet, mode, census.count)) > 1; census.count++)
    {
      census.above ^= cimag (mu) == 0 && creal (mu) > 0;
      census.below ^= cimag (mu) == 0 && creal (mu) < 0;
    }
  return census;
}

static double
growth_of (double complex multiplier)
{
  return log (CLAMP (cabs (multiplier), 0.25, 1e6));
}

static double
growth_test (gpointer data, const double *x, const double *tangent)
{
  Step *step = data;
  g_autoptr (BwFloquet) floquet = trial_floquet (step);

  step->multiplier = bw_floquet_get (floquet, step->mode, step->rank);
  if (floquet->n_modes == 0)
    return NAN;
  return fabs (growth_of (step->multiplier)) < 1e-2 * step->problem->task->tolerance ? 0
                                                                                     : growth_of (step->multiplier);
}

static double
slope_of (const Step *step, const double *tangent)
{
  return tangent[step->size - 1] / (step->problem->task->hi - step->problem->task->lo);
}

static double
slope_test (gpointer data, const double *x, const double *tangent)
{
  return slope_of (data, tangent);
}

/* At the trial orbit. Repeated multipliers that cross together make one point. */
static void
add_event (Step *step, double fraction, BwCyclePointType type, int change)
{
  Event event = { fraction,
                  { type, .mode = step->mode, .theta = fabs (carg (step->multiplier)), .error = step->error },
                  change };

  if (step->mode > 0 && bw_system_get_model (step->problem->system)->boundary == BW_BOUNDARY_PERIODIC)
    event.change *= 2;
  for (guint i = 0; i < step->events->len; i++)
    {
      Event *other = &g_array_index (step->events, Event, i);

      if (other->point.type == type && other->point.mode == step->mode && fabs (other->fraction - fraction) < 1e-5)
        {
          other->change += event.change;
          return;
        }
    }
  event.point.cycle = trial_orbit (step);
  g_array_append_val (step->events, event);
}

static void
add_turn (Step *step, BwCyclePointType type, int change)
{
  bw_continuation_inside (step->continuation, step->turn, step->x, NULL);
  step->mode = 0;
  step->multiplier = 1;
  add_event (step, step->turn, type, change);
}

/* Returns how many ranks the crossing accounts for. */
static guint
locate_crossing (Step *step, double from, const BwFloquet *before, double to, const BwFloquet *after)
{
  double at_from = growth_of (bw_floquet_get (before, step->mode, step->rank));
  double at_to = growth_of (bw_floquet_get (after, step->mode, step->rank));
  int sign = at_to > at_from ? 1 : -1;

  if (fabs (at_from) < bw_floquet_margin (before) && fabs (at_to) < bw_floquet_margin (after))
    return 1;

  double fraction = bw_continuation_locate (step->continuation, growth_test, step, from, at_from, to, at_to,
                                            step->x, step->tangent);

  if (isnan (fraction) || fabs (growth_of (step->multiplier)) > 0.05)
    {
      step->problem->branch->unlocated++;
      return 1;
    }
  if (cimag (step->multiplier) != 0)
    {
      add_event (step, fraction, BW_CYCLE_TORUS, 2 * sign);
      return 2;
    }
  if (creal (step->multiplier) < 0)
    add_event (step, fraction, BW_CYCLE_DOUBLING, sign);
  else if (step->mode > 0)
    add_event (step, fraction, BW_CYCLE_BRANCH_POINT, sign);
  else if (step->steepness > UPRIGHT && fabs (step->turn - fraction) < 0.05)
    add_turn (step, BW_CYCLE_FOLD, sign);
  else
    add_event (step, fraction,
               fabs (slope_of (step, step->tangent)) < UPRIGHT ? BW_CYCLE_FOLD : BW_CYCLE_BRANCH_POINT, sign);
  return 1;
}

static gboolean
resolves (const BwFloquet *floquet, guint mode)
{
  return floquet->error < TRUSTED_ERROR && (mode < floquet->n_modes || floquet->bounded);
}

/* Splits the stretch where the count hides a crossing: one multiplier has gone out and another has come in. */
static void
examine (Step *step, double from, const BwFloquet *before, double to, const BwFloquet *after, guint splits)
{
  Census a = take_census (before, step->mode), b = take_census (after, step->mode);

  if (!resolves (before, step->mode) || !resolves (after, step->mode)
      || (step->problem->task->samples_only && a.below == b.below))
    return;
  if (a.above != b.above && a.below != b.below && splits < MAX_SPLITS)
    {
      double middle = (from + to) / 2;

      bw_continuation_inside (step->continuation, middle, step->x, NULL);

      g_autoptr (BwFloquet) between = trial_floquet (step);

      examine (step, from, before, middle, between, splits + 1);
      examine (step, middle, between, to, after, splits + 1);
      return;
    }
  for (step->rank = MIN (a.count, b.count);
       step->rank < MAX (a.count, b.count) && !bw_job_is_cancelled (step->problem->job);)
    step->rank += locate_crossing (step, from, before, to, after);
}

static void
find_turn (Step *step, double end)
{
  double slopes[2];

  for (guint i = 0; i < 2; i++)
    {
      bw_continuation_inside (step->continuation, i * end, step->x, step->tangent);
      slopes[i] = slope_of (step, step->tangent);
    }
  step->steepness = fmax (fabs (slopes[0]), fabs (slopes[1]));
  step->turn = NAN;
  if (slopes[0] * slopes[1] < 0 && step->steepness > 1e-2 * UPRIGHT)
    step->turn = bw_continuation_locate (step->continuation, slope_test, step, 0, slopes[0], end, slopes[1],
                                         step->x, step->tangent);
}

/* A turn that no crossing explains. Where the multipliers are sound, one only touches 1: the tip of a pitchfork. */
static void
explain_turn (Step *step, const BwFloquet *before, const BwFloquet *after)
{
  if (isnan (step->turn) || step->steepness <= UPRIGHT)
    return;
  for (guint i = 0; i < step->events->len; i++)
    if (g_array_index (step->events, Event, i).point.type == BW_CYCLE_FOLD)
      return;

  /* Where the trivial multiplier is off, the orbits themselves are in doubt, and so is their turn. */
  if (fabs (before->trivial - 1) > TRUSTED_ERROR || fabs (after->trivial - 1) > TRUSTED_ERROR)
    return;

  gboolean touches =
      resolves (before, 0) && resolves (after, 0) && take_census (before, 0).above == take_census (after, 0).above;

  add_turn (step, touches ? BW_CYCLE_BRANCH_POINT : BW_CYCLE_FOLD, 0);
}

void
bw_cycle_problem_sample (BwCycleProblem *self, const BwCycle *cycle)
{
  const BwCycleTask *task = self->task;
  BwFloquetOptions options = { .thorough = TRUE };
  BwCycleSample sample = { bw_cycle_refine (self->system, task->parameter, cycle,
                                            fmax (task->tolerance / 100, 1e-12), self->job) };

  /* Right at a fold, Newton's method may cross to the other orbit. */
  if (sample.cycle == NULL || bw_cycle_distance (sample.cycle, cycle) > 1e-3)
    {
      bw_cycle_free (sample.cycle);
      sample.cycle = bw_cycle_with (cycle, cycle->x);
    }
  sample.floquet = floquet_of (self, sample.cycle, BW_ALL_MODES, &options);
  g_array_append_val (self->branch->samples, sample);
}

/* Between two fractions with no turn between them. A value at @from belongs to the stretch before. */
static void
take_samples (Step *step, double from, double at_from, double to, double at_to)
{
  const GArray *at = step->problem->task->at;

  for (guint i = 0; i < at->len && !bw_job_is_cancelled (step->problem->job); i++)
    {
      double value = g_array_index (at, double, i);

      if (value == at_from || (value - at_from) * (value - at_to) > 0)
        continue;
      if (value == at_to
          || isnan (
              bw_continuation_locate_value (step->continuation, step->size - 1, value, from, to, step->x, NULL)))
        bw_continuation_inside (step->continuation, fabs (value - at_to) < fabs (value - at_from) ? to : from,
                                step->x, NULL);
      step->x[step->size - 1] = value;

      g_autoptr (BwCycle) trial = trial_orbit (step);

      bw_cycle_problem_sample (step->problem, trial);
    }
}

static int
by_fraction (gconstpointer a, gconstpointer b)
{
  double difference = ((const Event *) a)->fraction - ((const Event *) b)->fraction;

  return (difference > 0) - (difference < 0);
}

static void
set_stability (BwCycleOutline *outline, const BwFloquet *floquet)
{
  outline->stability = floquet->stability;
  outline->n_unstable = floquet->complete ? (int) floquet->n_unstable : -1;
}

/* Adds the special points' outlines. The stability between two of them follows from the running count. */
static void
add_events (Step *step, const BwFloquet *before, const BwFloquet *after)
{
  BwCycleBranch *branch = step->problem->branch;
  int count = (int) before->n_unstable;

  g_array_sort (step->events, by_fraction);
  for (guint i = 0; i < step->events->len; i++)
    {
      Event *event = &g_array_index (step->events, Event, i);
      BwCycleOutline *outline = bw_cycle_branch_add (branch, event->point.cycle);

      count += event->change;
      outline->n_unstable = before->complete && count >= 0 ? count : -1;
      outline->stability = count > 0                  ? BW_STABILITY_UNSTABLE
                           : outline->n_unstable == 0 ? BW_STABILITY_STABLE
                                                      : BW_STABILITY_UNKNOWN;
      event->point.outline = branch->outlines->len - 1;
      g_array_append_val (branch->points, event->point);
    }

  BwCycleOutline *last = bw_cycle_branch_end (branch, 1);

  /* Just after its birth an orbit has a multiplier at 1 within the error, and the first that is clear of it
   * decides. */
  for (guint i = 0; i < branch->outlines->len && branch->outlines->len <= 4 && branch->points->len == 0
                    && bw_cycle_branch_outline (branch, i)->stability == BW_STABILITY_CRITICAL;
       i++)
    set_stability (bw_cycle_branch_outline (branch, i), after);
  if (step->events->len > 0 || last->stability == BW_STABILITY_CRITICAL || after->stability == BW_STABILITY_UNKNOWN)
    set_stability (last, after);
  else if (after->stability != BW_STABILITY_CRITICAL && after->stability != last->stability)
    {
      last->stability = BW_STABILITY_UNKNOWN;
      last->n_unstable = -1;
    }
}

static void
look_inside (BwCycleProblem *self, BwContinuation *continuation, double end, const BwCycle *to,
             const BwFloquet *after)
{
  const BwFloquet *before = self->floquet;
  g_autofree double *x = g_new (double, 2 * to->size);
  g_autoptr (GArray) events = g_array_new (FALSE, FALSE, sizeof (Event));
  Step step = { self,
                continuation,
                to->size,
                x,
                x + to->size,
                events,
                .options = self->floquet_options,
                .error = fmax (before->error, after->error) };
  double at_from = bw_cycle_branch_end (self->branch, 1)->value, from = 0;

  step.options.refinement = MAX (before->refinement, after->refinement);
  find_turn (&step, end);
  if (!isnan (step.turn))
    {
      double at_turn = x[to->size - 1];

      take_samples (&step, 0, at_from, step.turn, at_turn);
      from = step.turn;
      at_from = at_turn;
    }
  take_samples (&step, from, at_from, end, bw_cycle_value (to));
  for (step.mode = 0; step.mode < MAX (before->n_modes, after->n_modes); step.mode++)
    examine (&step, 0, before, end, after, 0);
  explain_turn (&step, before, after);
  add_events (&step, before, after);
}

void
bw_cycle_problem_record_step (BwCycleProblem *self, BwContinuation *continuation, double end, const BwCycle *to)
{
  BwFloquet *floquet = floquet_of (self, to, self->task->samples_only ? 0 : BW_ALL_MODES, &self->floquet_options);

  if (self->floquet != NULL)
    look_inside (self, continuation, end, to, floquet);
  else if (self->branch->outlines->len > 0)
    set_stability (bw_cycle_branch_end (self->branch, 1), floquet);

  BwCycleOutline *outline = bw_cycle_branch_add (self->branch, to);

  set_stability (outline, floquet);
  outline->error = floquet->error;
  bw_floquet_free (self->floquet);
  self->floquet = floquet;
}
