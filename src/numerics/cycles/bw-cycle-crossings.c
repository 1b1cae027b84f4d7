/* What happens within one step of a branch. The core finds where multipliers cross the unit circle, by their rank
 * in modulus, and the multiplier there tells the kind of point. */
#include "numerics/cycles/bw-cycle-crossings.h"

#include "numerics/continuation/bw-crossings.h"
#include "numerics/cycles/bw-cycle-seed.h"

#include <math.h>

#define TRUSTED_ERROR 0.02     /* of the multipliers, for their crossings to be reported */
#define UPRIGHT 1e-4           /* a tangent with less of the parameter in it is turning, or is noise */
#define OTHER_ORBIT 1e-3       /* a refinement that moves an orbit by more, at the loosest tolerance, has left it */
#define FINEST_TOLERANCE 1e-12 /* that rounding errors let a mesh reach */
#define SAME_FRACTION 1e-5     /* of a step: nearer crossings differ by no more than their multipliers' errors */

/* Far from the unit circle only the side matters, and the growth is held within these for the sake of the search.
 */
#define LEAST_MODULUS 0.25
#define GREATEST_MODULUS 1e6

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
  double error;             /* of the multipliers */
} Step;

static BwFloquet *
floquet_of (BwCycleProblem *self, const BwCycle *cycle, guint mode, BwFloquetOptions *options)
{
  bw_system_set_parameter (self->system, self->task->parameter, bw_cycle_value (cycle));

  BwFloquet *floquet = bw_floquet_compute (self->system, cycle, mode, options, self->job);

  self->branch->work += floquet->work;
  return floquet;
}

static BwCycle *
orbit_at (const Step *step, const double *x)
{
  return bw_collocation_cycle (step->problem->collocation, x);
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

static double
growth_of (double complex multiplier)
{
  return log (CLAMP (cabs (multiplier), LEAST_MODULUS, GREATEST_MODULUS));
}

static gboolean
resolves (const BwFloquet *floquet, guint mode)
{
  return floquet->error < TRUSTED_ERROR && (mode < floquet->n_modes || floquet->bounded);
}

/* Whether an odd number of the real multipliers of mode 0 lie beyond @side, which is 1 or −1. */
static gboolean
has_odd_beyond (const BwFloquet *floquet, double side)
{
  gboolean odd = FALSE;
  for (guint rank = 0; cabs (bw_floquet_get (floquet, 0, rank)) > 1; rank++)
    {
      double complex multiplier = bw_floquet_get (floquet, 0, rank);
      odd ^= cimag (multiplier) == 0 && side * creal (multiplier) > 0;
    }
  return odd;
}

/* Adds the multipliers of a mode, down to the first that was too small to be listed. */
static void
add_mode (BwSample *sample, const BwFloquet *floquet, guint mode)
{
  BwModeRoots roots = { .first = sample->movers->len };
  BwMover mover = { .tolerance = bw_floquet_margin (floquet), .weight = 1 };
  do
    {
      mover.root = bw_floquet_get (floquet, mode, roots.count++);
      mover.growth = growth_of (mover.root);
      mover.sign = mover.growth > 0 ? 1 : -1;
      roots.n_unstable += mover.sign > 0;
      g_array_append_val (sample->movers, mover);
    }
  while (mover.root != 0);
  if (!resolves (floquet, mode))
    roots.n_unstable = BW_ROOTS_UNKNOWN;
  g_array_append_val (sample->modes, roots);
}

static void
fill_sample (gpointer data, BwSample *sample, guint mode)
{
  Step *step = data;
  g_autoptr (BwCycle) orbit = orbit_at (step, sample->x);
  g_autoptr (BwFloquet) floquet = floquet_of (step->problem, orbit, mode, &step->options);
  sample->first_mode = mode;
  add_mode (sample, floquet, mode);
  sample->n_unstable = bw_sample_mode (sample, mode).n_unstable;
}

static double
follow_multiplier (gpointer data, const double *x, guint mode, guint rank, double complex *multiplier)
{
  Step *step = data;
  g_autoptr (BwCycle) orbit = orbit_at (step, x);
  g_autoptr (BwFloquet) floquet = floquet_of (step->problem, orbit, mode, &step->options);
  *multiplier = bw_floquet_get (floquet, mode, rank);
  if (floquet->n_modes == 0)
    return NAN;
  double growth = growth_of (*multiplier);
  return fabs (growth) < step->problem->task->tolerance / 100 ? 0 : growth;
}

static const BwStabilityMethods methods = { .matching = BW_MATCH_BY_RANK,
                                            .sample = fill_sample,
                                            .follow = follow_multiplier };

/* Repeated multipliers that cross together make one point. */
static void
add_event (Step *step, const BwCrossing *crossing, BwCyclePointType type)
{
  gboolean twice = bw_system_get_model (step->problem->system)->space->multiplicity (crossing->mode) > 1;
  Event event = {
    .fraction = crossing->fraction,
    .point = { .type = type, .mode = crossing->mode, .theta = fabs (carg (crossing->root)), .error = step->error },
    .change = crossing->change * (twice ? 2 : 1)
  };
  for (guint i = 0; i < step->events->len; i++)
    {
      Event *other = &g_array_index (step->events, Event, i);
      if (other->point.type == type && other->point.mode == crossing->mode
          && fabs (other->fraction - event.fraction) < SAME_FRACTION)
        {
          other->change += event.change;
          return;
        }
    }
  event.point.cycle = orbit_at (step, crossing->x);
  g_array_append_val (step->events, event);
}

static void
add_turn (Step *step, BwCyclePointType type, int change)
{
  bw_continuation_inside (step->continuation, step->turn, step->x, NULL);
  add_event (step, &(BwCrossing){ .fraction = step->turn, .change = change, .root = 1, .x = step->x }, type);
}

static void
add_crossing (Step *step, const BwCrossing *crossing)
{
  if (crossing->weight == 0)
    step->problem->branch->unlocated++;
  else if (cimag (crossing->root) != 0)
    add_event (step, crossing, BW_CYCLE_TORUS);
  else if (creal (crossing->root) < 0)
    add_event (step, crossing, BW_CYCLE_DOUBLING);
  else if (crossing->mode > 0)
    add_event (step, crossing, BW_CYCLE_BRANCH_POINT);
  else if (step->steepness > UPRIGHT && fabs (step->turn - crossing->fraction) < 0.05)
    add_turn (step, BW_CYCLE_FOLD, crossing->change);
  else
    add_event (step, crossing,
               fabs (slope_of (step, crossing->tangent)) < UPRIGHT ? BW_CYCLE_FOLD : BW_CYCLE_BRANCH_POINT);
}

static BwSample *
sample_end (Step *step, double fraction, const BwFloquet *floquet, guint n_modes)
{
  bw_continuation_inside (step->continuation, fraction, step->x, step->tangent);
  BwSample *sample = bw_sample_new (step->size, step->x, step->tangent);
  for (guint mode = 0; mode < n_modes; mode++)
    add_mode (sample, floquet, mode);
  return sample;
}

static void
add_crossings (Step *step, double end, const BwFloquet *before, const BwFloquet *after)
{
  const BwCycleTask *task = step->problem->task;
  if (task->samples_only && has_odd_beyond (before, -1) == has_odd_beyond (after, -1))
    return;

  guint n_modes = MAX (before->n_modes, after->n_modes);
  BwRootSource source = { .methods = &methods,
                          .data = step,
                          .continuation = step->continuation,
                          .n_unknowns = step->size,
                          .still_root = 1,
                          .precision = task->tolerance / 10,
                          .job = step->problem->job };
  g_autoptr (BwSample) first = sample_end (step, 0, before, n_modes);
  g_autoptr (BwSample) last = sample_end (step, end, after, n_modes);
  g_autoptr (GPtrArray) crossings = bw_crossings_find (&source, first, 0, last, end);
  for (guint i = 0; i < crossings->len; i++)
    add_crossing (step, g_ptr_array_index (crossings, i));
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
  if (slopes[0] * slopes[1] < 0 && step->steepness > UPRIGHT / 100)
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
      resolves (before, 0) && resolves (after, 0) && has_odd_beyond (before, 1) == has_odd_beyond (after, 1);

  add_turn (step, touches ? BW_CYCLE_BRANCH_POINT : BW_CYCLE_FOLD, 0);
}

void
bw_cycle_problem_sample (BwCycleProblem *self, const BwCycle *cycle)
{
  const BwCycleTask *task = self->task;
  BwFloquetOptions options = { .thorough = TRUE };
  BwCycleSample sample = { bw_cycle_refine (self->system, task->parameter, cycle,
                                            fmax (task->tolerance / 100, FINEST_TOLERANCE), self->job) };

  /* Right at a fold, Newton's method may cross to the other orbit. */
  if (sample.cycle == NULL || bw_cycle_distance (sample.cycle, cycle) > OTHER_ORBIT)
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

      g_autoptr (BwCycle) trial = orbit_at (step, step->x);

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
  g_autofree double *x = g_new (double, to->size);
  g_autofree double *tangent = g_new (double, to->size);
  g_autoptr (GArray) events = g_array_new (FALSE, FALSE, sizeof (Event));
  Step step = { .problem = self,
                .continuation = continuation,
                .size = to->size,
                .x = x,
                .tangent = tangent,
                .events = events,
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
  add_crossings (&step, end, before, after);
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
