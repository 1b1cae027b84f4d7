/* The core finds where multipliers cross the unit circle, by their rank in modulus, and the multiplier there tells
 * the kind of point. */
#include "numerics/cycles/bw-orbit-step.h"

#include "numerics/continuation/bw-crossings.h"

#include <math.h>

#define TRUSTED_ERROR 0.02 /* of the multipliers, for their crossings to be reported */
#define UPRIGHT 1e-4       /* a tangent with less of the parameter in it is turning, or is noise */
#define SAME_FRACTION 1e-5 /* of a step: nearer crossings differ by no more than their multipliers' errors */

/* Far from the unit circle only the side matters, and the growth is held within these for the sake of the search.
 */
#define LEAST_MODULUS 0.25
#define GREATEST_MODULUS 1e6

typedef struct
{
  double fraction;
  BwCyclePoint point;
  double *x;
  int change; /* in the number of unstable multipliers */
} Event;

typedef struct
{
  const BwOrbitStep *of;
  double *x, *tangent; /* of the latest trial */
  GArray *events;
  double turn;      /* the fraction at which the parameter turns back, or NaN */
  double steepness; /* the parameter's larger share in the tangents at the two ends */
  double error;     /* of the multipliers */
} Step;

static double
slope_of (const Step *step, const double *tangent)
{
  return tangent[step->of->size - 1] / (step->of->task->hi - step->of->task->lo);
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
  g_autoptr (BwFloquet) floquet = step->of->methods->multipliers (step->of->data, sample->x, mode);
  sample->first_mode = mode;
  add_mode (sample, floquet, mode);
  sample->n_unstable = bw_sample_mode (sample, mode).n_unstable;
}

static double
follow_multiplier (gpointer data, const double *x, guint mode, guint rank, double complex *multiplier)
{
  Step *step = data;
  g_autoptr (BwFloquet) floquet = step->of->methods->multipliers (step->of->data, x, mode);
  *multiplier = bw_floquet_get (floquet, mode, rank);
  if (floquet->n_modes == 0)
    return NAN;
  double growth = growth_of (*multiplier);
  return fabs (growth) < step->of->task->tolerance / 100 ? 0 : growth;
}

static const BwStabilityMethods methods = { .matching = BW_MATCH_BY_RANK,
                                            .sample = fill_sample,
                                            .follow = follow_multiplier };

/* Repeated multipliers that cross together make one point. */
static void
add_event (Step *step, const BwCrossing *crossing, BwCyclePointType type)
{
  gboolean twice = bw_system_get_model (step->of->task->system)->space->multiplicity (crossing->mode) > 1;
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
  event.x = g_memdup2 (crossing->x, step->of->size * sizeof (double));
  g_array_append_val (step->events, event);
}

static void
add_turn (Step *step, BwCyclePointType type, int change)
{
  bw_continuation_inside (step->of->continuation, step->turn, step->x, NULL);
  add_event (step, &(BwCrossing){ .fraction = step->turn, .change = change, .root = 1, .x = step->x }, type);
}

static void
add_crossing (Step *step, const BwCrossing *crossing)
{
  if (crossing->weight == 0)
    step->of->branch->unlocated++;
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
  bw_continuation_inside (step->of->continuation, fraction, step->x, step->tangent);
  BwSample *sample = bw_sample_new (step->of->size, step->x, step->tangent);
  for (guint mode = 0; mode < n_modes; mode++)
    add_mode (sample, floquet, mode);
  return sample;
}

static void
add_crossings (Step *step, double end, const BwFloquet *before, const BwFloquet *after)
{
  const BwCycleTask *task = step->of->task;
  if (task->samples_only && has_odd_beyond (before, -1) == has_odd_beyond (after, -1))
    return;

  guint n_modes = MAX (before->n_modes, after->n_modes);
  BwRootSource source = { .methods = &methods,
                          .data = step,
                          .continuation = step->of->continuation,
                          .n_unknowns = step->of->size,
                          .still_root = 1,
                          .precision = task->tolerance / 10,
                          .job = step->of->job };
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
      bw_continuation_inside (step->of->continuation, i * end, step->x, step->tangent);
      slopes[i] = slope_of (step, step->tangent);
    }
  step->steepness = fmax (fabs (slopes[0]), fabs (slopes[1]));
  step->turn = NAN;
  if (slopes[0] * slopes[1] < 0 && step->steepness > UPRIGHT / 100)
    step->turn = bw_continuation_locate (step->of->continuation, slope_test, step, 0, slopes[0], end, slopes[1],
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

/* Between two fractions with no turn between them. A value at @from belongs to the stretch before. */
static void
take_samples (Step *step, double from, double at_from, double to, double at_to)
{
  const GArray *at = step->of->task->at;

  for (guint i = 0; i < at->len && !bw_job_is_cancelled (step->of->job); i++)
    {
      double value = g_array_index (at, double, i);

      if (value == at_from || (value - at_from) * (value - at_to) > 0)
        continue;
      if (value == at_to
          || isnan (bw_continuation_locate_value (step->of->continuation, step->of->size - 1, value, from, to,
                                                  step->x, NULL)))
        bw_continuation_inside (step->of->continuation, fabs (value - at_to) < fabs (value - at_from) ? to : from,
                                step->x, NULL);
      step->x[step->of->size - 1] = value;
      step->of->methods->sample (step->of->data, step->x);
    }
}

static int
by_fraction (gconstpointer a, gconstpointer b)
{
  double difference = ((const Event *) a)->fraction - ((const Event *) b)->fraction;

  return (difference > 0) - (difference < 0);
}

void
bw_cycle_outline_judge (BwCycleOutline *outline, const BwFloquet *floquet)
{
  outline->stability = floquet->stability;
  outline->n_unstable = floquet->complete ? (int) floquet->n_unstable : -1;
}

/* Adds the special points' outlines. The stability between two of them follows from the running count. */
static void
add_events (Step *step, const BwFloquet *before, const BwFloquet *after)
{
  BwCycleBranch *branch = step->of->branch;
  int count = (int) before->n_unstable;

  g_array_sort (step->events, by_fraction);
  for (guint i = 0; i < step->events->len; i++)
    {
      Event *event = &g_array_index (step->events, Event, i);

      step->of->methods->add_point (step->of->data, event->x, &event->point);
      g_free (event->x);

      BwCycleOutline *outline = bw_cycle_branch_end (branch, 1);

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
    bw_cycle_outline_judge (bw_cycle_branch_outline (branch, i), after);
  if (step->events->len > 0 || last->stability == BW_STABILITY_CRITICAL || after->stability == BW_STABILITY_UNKNOWN)
    bw_cycle_outline_judge (last, after);
  else if (after->stability != BW_STABILITY_CRITICAL && after->stability != last->stability)
    {
      last->stability = BW_STABILITY_UNKNOWN;
      last->n_unstable = -1;
    }
}

void
bw_orbit_step_record (const BwOrbitStep *step)
{
  g_autofree double *x = g_new (double, step->size);
  g_autofree double *tangent = g_new (double, step->size);
  g_autoptr (GArray) events = g_array_new (FALSE, FALSE, sizeof (Event));
  Step inside = { .of = step,
                  .x = x,
                  .tangent = tangent,
                  .events = events,
                  .error = fmax (step->before->error, step->after->error) };
  double at_from = bw_cycle_branch_end (step->branch, 1)->value, from = 0;

  find_turn (&inside, step->end);
  if (!isnan (inside.turn))
    {
      double at_turn = x[step->size - 1];

      take_samples (&inside, 0, at_from, inside.turn, at_turn);
      from = inside.turn;
      at_from = at_turn;
    }
  take_samples (&inside, from, at_from, step->end, step->at_end);
  add_crossings (&inside, step->end, step->before, step->after);
  explain_turn (&inside, step->before, step->after);
  add_events (&inside, step->before, step->after);
}
